"""Bounds that rule out the best trajectory end a proof, and its check, with an error."""

import numpy as np
import pytest
from proof.cases import FIXTURE, varied

import gasp
from gasp.cli.main import main
from gasp.proof import focus, state
from gasp.proof.afresh import bound_afresh
from gasp.proof.enclosure import enclose
from gasp.proof.warmup import compile_proof_kernels

BEST = np.array(gasp.load_case("EVM").reference["best_known_at"])
ONE_RADIUS = {"min_radius_km": 6576.6, "max_radius_km": 6576.6}  # the best's own; its witness is then a box


def drop_all(cells):
    cells["bound_kms"] = np.inf


def drop_around_the_best(cells):
    """Of the second leg, once they are small. Others stay, so the lower bound alone would not show it."""
    low, high = cells["box"][:, 1].T
    cells["bound_kms"][(low <= BEST[2] + 0.01) & (BEST[2] - 0.01 <= high) & (high - low < 1)] = np.inf


def overcharge(cells):
    cells["floors_kms"] += 10


FAULTS = pytest.mark.parametrize("fault", [drop_all, drop_around_the_best, overcharge])


def spoil(monkeypatch, fault):
    def faulty(cells, problem, leg):
        enclose(cells, problem, leg)
        fault(cells)

    compile_proof_kernels()
    monkeypatch.setattr(focus, "enclose", faulty)


@FAULTS
@pytest.mark.parametrize("changes", [{}, {"flyby": ONE_RADIUS}, {"max_total_dv_kms": 9}], ids=["point", "box", "cap"])
def test_a_proof_fails_and_writes_nothing(fault, changes, monkeypatch, tmp_path):
    spoil(monkeypatch, fault)
    with pytest.raises(gasp.UnsoundError, match=r"ruled out a known trajectory of 8\.52"):
        gasp.prove(varied("EVM", 2, **changes), 1e-6, certificate=tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())


@FAULTS
def test_so_does_one_whose_fault_shows_only_in_its_certificate(fault, monkeypatch, tmp_path):
    def spoiled(*arguments):
        spoil(monkeypatch, fault)
        return bound_afresh(*arguments)

    monkeypatch.setattr(state, "bound_afresh", spoiled)
    with pytest.raises(gasp.UnsoundError):
        gasp.prove(varied("EVM", 2), 1e-6, certificate=tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())


def test_a_trajectory_with_no_witness_is_not_said_not_to_exist(monkeypatch):
    spoil(monkeypatch, drop_all)
    monkeypatch.setattr(state, "find_witness", lambda *_: (np.inf, None))
    with pytest.raises(gasp.UnsoundError):
        gasp.prove(varied("EVM", 2))


@FAULTS
def test_the_verifier_fails_too(fault, monkeypatch):
    spoil(monkeypatch, fault)
    with pytest.raises(gasp.CertificateError, match="rule out the certificate's own trajectory"):
        gasp.verify(FIXTURE)


def test_the_command_says_so_in_one_line_with_status_1(monkeypatch, capsys):
    spoil(monkeypatch, drop_all)
    assert main(["prove", "EM"]) == 1
    output, message = capsys.readouterr()
    assert (output, message.count("\n")) == ("", 1)
    assert "nothing is proved" in message
