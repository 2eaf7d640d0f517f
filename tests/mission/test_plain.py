import json

import pytest

import gasp
from gasp.cli.main import main
from gasp.mission.case_writer import case_to_keys


def test_a_proof_refuses_manoeuvres_and_names_their_legs():
    with pytest.raises(gasp.InputError, match=r"a proof cannot bound deep-space manoeuvres; .* legs 2, 3 and 4$"):
        gasp.prove(gasp.load_case("EVEEJ-auto"))


def test_the_fixed_grid_refuses_manoeuvres():
    with pytest.raises(gasp.InputError, match=r"the fixed grid cannot bound deep-space manoeuvres; .* leg 1$"):
        gasp.prune_grid(gasp.load_case("EdM"), [50, 50], [5, 5], 10)


def test_a_certificate_of_a_case_with_manoeuvres_is_bad_input(tmp_path, capsys):
    path = tmp_path / "proof.json"
    path.write_text(json.dumps({"format": "gasp-certificate/1", "case": case_to_keys(gasp.load_case("EdM"))}))
    assert main(["verify", str(path)]) == 2
    assert "a proof cannot bound deep-space manoeuvres" in capsys.readouterr().err
