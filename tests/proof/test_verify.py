import json
import re
from contextlib import nullcontext
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from proof.cases import FIXTURE, varied

import gasp
from gasp.cli.main import main
from gasp.proof import afresh
from gasp.proof.certificate import digest
from gasp.proof.cover import BOUND, WAY, covers
from gasp.proof.warmup import compile_proof_kernels

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # a warning would be a second line


@pytest.fixture
def keys():
    return json.loads(FIXTURE.read_text())


@pytest.fixture(scope="module")
def sliced_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("sliced") / "proof.json"
    gasp.prove(varied("EM", 40, max_total_days=300), 1e-3, certificate=path)
    return path.read_text()


@pytest.fixture
def verdict(tmp_path, capsys):
    """The status and message of `gasp verify`, on text, or on keys with their digest made to match."""
    compile_proof_kernels()

    def run(content):
        if isinstance(content, dict):
            content = json.dumps(content | {"sha256": digest({k: v for k, v in content.items() if k != "sha256"})})
        (tmp_path / "proof.json").write_text(content)
        status = main(["verify", str(tmp_path / "proof.json"), "--threads", "1"])
        output, message = capsys.readouterr()
        assert ("Proved" in output, message.count("\n")) == ((True, 0) if status == 0 else (False, 1))
        return status, message

    return run


def pieces_of(keys, leg=0):
    return keys["slices"][0]["legs"][leg]["pieces"]


def claim(keys, lower_kms):
    keys["lower_bound_kms"] = lower_kms
    for piece in (piece for part in keys["slices"] for leg in part["legs"] for piece in leg["pieces"]):
        piece[BOUND] = max(piece[BOUND], lower_kms)


def test_the_certificate_of_the_first_release_still_verifies():
    verified = gasp.verify(FIXTURE)
    assert verified.lower_bound_kms <= gasp.load_case("EVM").reference["best_known_dv_kms"] <= verified.upper_bound_kms


@pytest.mark.parametrize("is_inherited", [False, True])
def test_a_piece_that_this_version_bounds_less_tightly_is_cut_until_its_parts_meet_its_claim(monkeypatch, is_inherited):
    guided_sweep, weak = afresh.guided_sweep, []

    def weakened(cascade, *arguments):
        guided_sweep(cascade, *arguments)
        cells = cascade.legs[0]
        weak.append(cells["box"][cells["bound_kms"].argmin(), :2].copy())
        (lows, highs), boxes = weak[0].T, cells["box"][:, :2]
        is_inside = ((lows <= boxes[..., 0]) & (boxes[..., 1] <= highs)).all(axis=1)
        cells["bound_kms"][is_inside if is_inherited else (boxes == weak[0]).all(axis=(1, 2))] = 0

    monkeypatch.setattr(afresh, "guided_sweep", weakened)
    with pytest.raises(gasp.CertificateError, match="could not be reproduced") if is_inherited else nullcontext():
        gasp.verify(FIXTURE)
    assert len(weak) > afresh.SWEEPS - afresh.UNGUIDED_SWEEPS


def test_layout_and_line_ends_do_not_matter(keys, verdict):
    assert verdict("\ufeff" + json.dumps(keys, indent=2, sort_keys=True).replace("\n", "\r\n")) == (0, "")


def test_even_a_true_change_is_rejected_unless_the_digest_matches(keys, verdict):
    keys["lower_bound_kms"] -= 1
    assert verdict(json.dumps(keys)) == (1, "gasp: the certificate is wrong: it was changed after it was written\n")
    assert verdict(keys) == (0, "")


FORGERIES = {
    "a raised lower bound": (lambda k: k.update(lower_bound_kms=8.52266), "above those of its pieces"),
    "raised bounds throughout": (lambda k: claim(k, 8.52266), "could not be reproduced"),
    "a lowered upper bound": (lambda k: k.update(upper_bound_kms=8.5226598), "may cost more"),
    "a moved witness": (lambda k: k["witness"].update(centre=[5611, 157, 255]), "may cost more"),
    "a witness of many dimensions": (lambda k: k["witness"].update(spread=[[1e-9] * 500] * 3), "may cost more"),
    "a wider window": (lambda k: k["case"]["launch"].update(window=[5000, 6000]), "do not cover the launch window"),
    "a longer leg": (lambda k: k["case"]["leg"][1].update(days=[100, 1000]), "leg 2 do not cover"),
    "a free arrival": (lambda k: k["case"]["arrival"].update(cost="free"), "could not be reproduced"),
    "a tighter limit": (lambda k: k["case"]["launch"].update(max_vinf_kms=1), "breaks a limit"),
    "more revolutions": (lambda k: k["case"]["leg"][1].update(revolutions=1), "leg 2 do not cover"),
    "a missing piece": (lambda k: pieces_of(k, 1).pop(), "leg 2 do not cover"),
    "a piece in place of another": (lambda k: pieces_of(k).__setitem__(-1, pieces_of(k)[-2]), "leg 1 do not cover"),
    "a piece with some tilts missing": (lambda k: pieces_of(k)[-1].__setitem__(4, 0.5), "leg 1 do not cover"),
    "a piece that goes neither way": (lambda k: pieces_of(k)[-1].__setitem__(WAY, 0.5), "leg 1 do not cover"),
    "a missing leg": (lambda k: k["slices"][0]["legs"].pop(), "not those of its case"),
    "no slices": (lambda k: k["slices"].clear(), "do not cover the launch window"),
    "a slice so wide that dates round away": (
        lambda k: k["slices"][0]["window_mjd2000"].__setitem__(0, -1e20),
        "outside the launch window",
    ),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_recomputed_digest_does_not_save(forgery, keys, verdict):
    forge, fault = FORGERIES[forgery]
    forge(keys)
    status, message = verdict(keys)
    assert status == 1
    assert fault in message


@pytest.mark.parametrize("size", [-1e308, -1.0, 1e-3, 1e20, 1e308])
def test_no_guide_makes_a_false_bound_verify(size, sliced_text, keys, verdict):
    for each in (keys, json.loads(sliced_text)):
        each["upper_bound_kms"] += 1
        claim(each, each["upper_bound_kms"] - 0.999)
        slopes = np.array(each["guide"]["slopes_kms_per_day"])
        for guide in ((slopes, size), (np.full_like(slopes, size), 0.0)):
            each["guide"] = {"slopes_kms_per_day": guide[0].tolist(), "price_kms_per_day": guide[1]}
            assert "could not be reproduced" in verdict(each)[1]


@pytest.mark.parametrize("index", [0, 1, -1])
def test_a_missing_slice_is_rejected(index, sliced_text, verdict):
    keys = json.loads(sliced_text)
    assert verdict(keys) == (0, "")
    del keys["slices"][index]
    assert verdict(keys) == (1, "gasp: the certificate is wrong: its slices do not cover the launch window\n")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: "[" * 100_000, "not JSON"),
        (lambda text: "[]", "not a GASP certificate"),
        (lambda text: text.replace("certificate/1", "certificate/2"), "upgrade GASP"),
        (lambda text: text.replace('"witness"', '"fitness"'), "damaged"),
    ],
    ids=["truncated", "empty", "deep", "another file", "newer", "no witness"],
)
def test_an_unreadable_file_gives_one_line_and_status_2(spoil, cause, verdict):
    status, message = verdict(spoil(FIXTURE.read_text()))
    assert status == 2
    assert cause in message


@pytest.mark.parametrize("key", ["case", "cost", "centre", "anchor"])
def test_a_key_that_is_given_twice_is_refused_at_any_depth(key, verdict):
    status, message = verdict(FIXTURE.read_text().replace(f'"{key}":', f'"{key}": 0, "{key}":', 1))
    assert status == 2
    assert f"'{key}' is given twice" in message


LIMITED = """
sequence = ["Earth", "Venus", "Mars"]
ephemeris = "gtop"
max_total_days = 500.25
max_total_dv_kms = 20.125
launch = { window = [5611.25, 5611.75], cost = "parking", parking_altitude_km = 201.5, max_c3_km2s2 = 41.5 }
leg = [{ days = [157.25, 157.75] }, { days = [255.25, 255.75] }]
flyby = { min_radius_km = 6300.5, max_radius_km = 90000.5, min_vinf_kms = 1.375, max_dv_kms = 3.625 }
arrival = { cost = "capture", periapsis_km = 4000.5, eccentricity = 0.875, max_vinf_kms = 9.0000001, max_dv_kms = 7.25 }
"""


def test_every_cost_and_limit_is_printed_exactly(tmp_path, capsys):
    case, proof = tmp_path / "case.toml", tmp_path / "proof.json"
    case.write_text(LIMITED)
    gasp.prove(gasp.load_case(case), 0.01, certificate=proof)
    assert main(["verify", str(proof), "--case", str(case)]) == 0
    output = capsys.readouterr().out
    values = re.findall(r'\d+\.\d+|"\w+"|\w+(?= = )', LIMITED)
    assert len(values) > 40
    assert [value for value in values if value not in output] == []


def test_the_title_and_the_reference_are_no_part_of_the_case_asked_for(keys):
    wanted = gasp.make_case(keys["case"] | {"title": "Another", "reference": {"best_known_dv_kms": 1}})
    assert gasp.verify(FIXTURE, case=wanted).case.title == keys["case"]["title"]


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"arrival": {"max_vinf_kms": 5}}, "arrival.max_vinf_kms is not set in it, but 5.0 in"),
        ({"arrival": {"cost": "free"}}, 'arrival.cost is "vinf" in it, but "free" in'),
        ({"flyby": {"min_radius_km": 6353.550000001}}, "flyby.min_radius_km"),
        ({"leg": [{"days": [156.5, 158.5]}, {"days": [254, 257], "dsm": True}]}, "leg.2.dsm is not set in it"),
        ({"ephemeris": "de440"}, "ephemeris"),
    ],
)
def test_a_certificate_of_another_case_is_rejected_with_the_difference(changes, difference, keys):
    with pytest.raises(gasp.CertificateError, match=f"of another case: {difference}"):
        gasp.verify(FIXTURE, case=gasp.make_case(keys["case"] | changes))


def test_the_case_may_be_given_by_name():
    with pytest.raises(gasp.CertificateError, match=r"of another case: launch\.window"):
        gasp.verify(FIXTURE, case="EVM")


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--case EVM", 1, "of another case"),
        ("--case Earth-Mars --launch 2030", 1, "of another case: sequence"),
        ("--case missing.toml", 2, "cannot read"),
        ("--launch 2030", 2, "--case"),
    ],
)
def test_another_case_gives_status_1_and_an_unreadable_one_status_2(options, status, cause, capsys):
    assert main(["verify", str(FIXTURE), *options.split()]) == status
    output, message = capsys.readouterr()
    assert output == ""
    assert cause in message


def paths(node, path=()):
    """To every value, but only to the last item of a list of lists."""
    if path:
        yield path
    if isinstance(node, dict | list) and node:
        names = list(node) if isinstance(node, dict) else range(len(node))
        for name in names[-1:] if isinstance(node, list) and isinstance(node[-1], list | dict) else names:
            yield from paths(node[name], (*path, name))


@pytest.mark.parametrize(
    "junk", [None, "x", [], {}, [[1]], True, -1e308, 1e308, np.nan, np.inf, 10**400], ids="{!s:.8}".format
)
def test_junk_in_any_place_of_a_false_certificate_is_rejected_in_one_line(junk, keys, verdict):
    claim(keys, 8.52266)
    for *parents, last in list(paths(keys)):
        if last != "lower_bound_kms":
            holder = reduce(getitem, parents, keys)
            original, holder[last] = holder[last], junk
            assert verdict(keys)[0] in (1, 2), (parents, last)
            holder[last] = original


def test_random_tilings_cover_their_box_until_an_edge_moves_by_one_bit():
    random, domain = np.random.default_rng(6), np.array([[0.0, 1.0]] * 3)
    for _ in range(100):
        boxes = [domain.copy()]
        for axis in random.integers(3, size=30):
            first = boxes[random.integers(len(boxes))]
            boxes.append(first.copy())
            first[axis, 1] = boxes[-1][axis, 0] = random.uniform(*first[axis])
        assert covers(np.array(boxes), domain)
        edges = boxes[random.integers(len(boxes))][random.integers(3)]
        edges[1] = np.nextafter(edges[1], 0)
        assert not covers(np.array(boxes), domain)
