import json
from math import isnan, nan

import manoeuvre_result
import pytest
import sample_result

import gasp
from gasp.mission.result_file import result_text


def keys_of(result):
    return json.loads("".join(result_text(result)))


def test_manoeuvres_and_primer_peaks_survive_the_result_file(tmp_path):
    result = manoeuvre_result.result()
    gasp.save_result(result, tmp_path / "result.json")
    loaded = gasp.load_result(tmp_path / "result.json")
    assert (loaded.case, loaded.solutions) == (result.case, result.solutions)


def test_a_manoeuvre_is_written_without_the_keys_of_a_body():
    event = keys_of(manoeuvre_result.result())["solutions"][0]["events"][2]
    assert list(event) == ["kind", "date", "mjd2000", "r_km", "v_in_kms", "v_out_kms", "dv_kms"]
    assert event["kind"] == "dsm"


def test_primer_peaks_are_written_only_where_there_are_some():
    first, second = keys_of(manoeuvre_result.result())["solutions"]
    assert first["primer_peaks"] == [1.25, 1.0]
    assert "primer_peaks" not in second


def test_an_unknown_primer_peak_stays_unknown(tmp_path):
    result = manoeuvre_result.result(solutions=(manoeuvre_result.trajectory(primer_peaks=(nan, 1.0)),))
    gasp.save_result(result, tmp_path / "result.json")
    assert isnan(gasp.load_result(tmp_path / "result.json").best.primer_peaks[0])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda best: best["events"].pop(), "does not lie between two bodies"),
        (lambda best: best["events"].insert(2, best["events"][2]), "does not lie between two bodies"),
        (lambda best: best["events"][2].pop("v_in_kms"), "it has no 'v_in_kms'"),
        (lambda best: best["primer_peaks"].pop(), "primer_peaks do not match its legs"),
    ],
)
def test_a_damaged_manoeuvre_is_refused_with_the_reason(tmp_path, damage, message):
    keys = keys_of(manoeuvre_result.result())
    damage(keys["solutions"][0])
    (tmp_path / "result.json").write_text(json.dumps(keys))
    with pytest.raises(gasp.InputError, match=message):
        gasp.load_result(tmp_path / "result.json")


@pytest.mark.parametrize("result", [manoeuvre_result.result, lambda: sample_result.result(cells=())])
def test_a_result_without_cells_never_writes_an_empty_cover(tmp_path, result):
    with pytest.raises(gasp.InputError, match="has no cells"):
        gasp.save_cells(result(), tmp_path / "cells.json")
    assert list(tmp_path.iterdir()) == []


def test_the_solution_array_holds_each_legs_manoeuvre_and_primer_peak():
    result = manoeuvre_result.result()
    (best, other), burn = result.solution_array, result.best.events[2]
    assert (best["leg1_dsm_kms"], best["leg2_dsm_kms"], best["leg2_dsm_mjd2000"]) == (0, burn.dv_kms, burn.mjd2000)
    assert (best["leg1_primer_peak"], best["leg2_days"]) == pytest.approx((1.25, 255.6))
    assert isnan(other["leg2_dsm_mjd2000"])
    assert isnan(other["leg1_primer_peak"])
