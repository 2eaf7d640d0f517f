import json

import pytest

from gasp.bench import command
from gasp.bench.measure import Measure
from gasp.cli.main import main


@pytest.mark.parametrize(
    ("measure", "has_regressed"),
    [
        (Measure("work", 120, allowance=1.25), False),
        (Measure("work", 130, allowance=1.25), True),
        (Measure("speed-up", 60, at_least=20, allowance=2), False),
        (Measure("speed-up", 40, at_least=20, allowance=2), True),
        (Measure("seconds", 500, at_most=1), False),
        (Measure("error", 2e-5, at_most=1e-5, is_vital=True), True),
        (Measure("error", float("nan"), at_most=1e-5, is_vital=True), True),
    ],
)
def test_a_measure_regresses_past_its_allowance_of_a_baseline_of_100_or_a_vital_target(measure, has_regressed):
    assert measure.has_regressed(100) is has_regressed


def test_a_regression_gets_status_1_until_the_baseline_is_updated(monkeypatch, tmp_path, capsys):
    baseline = tmp_path / "baseline.json"
    baseline.write_text('{"work": 100, "other": 7}')
    monkeypatch.setattr(command, "BASELINE", baseline)
    monkeypatch.setattr(command, "PARTS", {"part": lambda _quick: iter([Measure("work", 200, allowance=1.25)])})
    assert main(["bench", "--json", str(tmp_path / "found.json")]) == 1
    assert "REGRESSED" in capsys.readouterr().out
    assert json.loads((tmp_path / "found.json").read_text()) == {"work": 200}
    assert main(["bench", "--update-baseline"]) == main(["bench", "PART"]) == 0
    assert json.loads(baseline.read_text()) == {"work": 200, "other": 7}
    assert main(["bench", "prat"]) == 2
