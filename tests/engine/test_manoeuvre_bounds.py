import numpy as np
import pytest

import gasp
from gasp.bench.manoeuvres import lost_with_manoeuvres, with_manoeuvres
from gasp.bench.soundness import count_lost
from gasp.engine.coasts import cascade
from gasp.engine.workers import OutOfTimeError


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 7, 12])
def test_narrow_ranges_around_any_trajectory_keep_it_under_a_threshold_just_above_it(seed):
    assert lost_with_manoeuvres(with_manoeuvres(seed), 2) == 0


def test_every_listed_solution_lies_in_the_cells_and_most_dates_do_not():
    result = gasp.search(gasp.load_case("EVdVEJS"), 1.0)
    points = np.array([[each.events[0].mjd2000, *each.leg_days] for each in result.solutions])
    assert len(points) > 2
    assert count_lost(result, points, [each.dv_kms for each in result.solutions]) == 0
    assert max(result.rounds[-1].surviving_fractions) < 0.5
    assert [state.lower_bound_kms for state in result.rounds] == sorted(
        state.lower_bound_kms for state in result.rounds
    )


def test_the_bound_sees_that_fixed_dates_are_out_of_season(varied, monkeypatch):
    """The orbits alone would allow a transfer of under 6 km/s."""
    monkeypatch.setattr(cascade, "MOST_EFFORT", 3e6)
    result = gasp.search(varied("EdM", launch={"window": [1400, 1400]}, leg=[{"days": [300, 300], "dsm": True}]), 0)
    assert 12 < result.lower_bound_kms < result.best.dv_kms


@pytest.mark.parametrize(("sweeps", "guarantee"), [(0, "heuristic"), (1, "pruned")])
def test_a_budget_that_ends_in_the_rounds_claims_only_those_that_were_whole(monkeypatch, varied, sweeps, guarantee):
    allowed = iter([cascade.ManoeuvreCascade.sweep] * sweeps)

    def sweep(*arguments):
        if (whole := next(allowed, None)) is None:
            raise OutOfTimeError
        whole(*arguments)

    monkeypatch.setattr(cascade.ManoeuvreCascade, "sweep", sweep)
    result = gasp.search(varied("EdM", launch={"window": [1240, 1245]}), 0)
    assert (result.guarantee, result.complete, len(result.rounds)) == (guarantee, False, sweeps)
    assert (result.lower_bound_kms is None, len(result.cells)) == (not sweeps, sweeps)
    assert result.solutions
