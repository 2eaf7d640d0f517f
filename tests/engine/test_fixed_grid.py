from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import gasp
from gasp.mission.case import Leg
from gasp.model.points import costs
from gasp.model.transcription import Transcription
from gasp.searches.fixed_grid import STEPS, Link, _count_chains

EVM = gasp.load_case("EVM")


@cache
def evm_grid(pieces):
    return gasp.prune_grid(EVM, [50, 50, 50], [5, 2, 5], 12, pieces=pieces)


def test_evm_has_the_reports_number_of_chains_and_pieces_prune_them_to_fewer_than_its_survivors():
    assert evm_grid(1).chains == 14400
    assert evm_grid(1).surviving_chains > evm_grid(8).surviving_chains
    assert 18 <= evm_grid(8).surviving_chains < 100  # sampling finds trajectories in 18; the report keeps 165


@pytest.mark.parametrize("pieces", [1, 8])
def test_every_sampled_trajectory_within_the_cutoffs_lies_in_surviving_boxes_with_lower_bounds(pieces):
    limited = replace(
        EVM,
        launch=replace(EVM.launch, max_vinf_kms=5),
        flybys=(replace(EVM.flybys[0], max_dv_kms=2),),
        arrival=replace(EVM.arrival, max_dv_kms=5),
    )
    points = np.random.default_rng(0).uniform((1000, 100, 100), (6000, 250, 400), (400_000, 3))
    dv_kms, miss = costs(Transcription(limited), points)
    is_within = (miss == 0) & (dv_kms <= 12)
    assert is_within.sum() > 50
    for dates, cost_kms in zip(points[is_within].cumsum(axis=1), dv_kms[is_within], strict=True):
        for leg, cells in enumerate(evm_grid(pieces).cells):
            rows = np.array(cells.tolist())
            holds = ((rows[:, 0:4:2] <= dates[leg : leg + 2]) & (dates[leg : leg + 2] <= rows[:, 1:4:2])).all(axis=1)
            assert rows[holds, -1].min(initial=np.inf) <= cost_kms


def test_chains_are_counted_as_listing_them_would():
    rng = np.random.default_rng(0)
    first, middle, last = (rng.integers(0, STEPS * 2 // 3, shape) for shape in ((1, 5), (5, 6), (6, 1)))
    stages = [[Link(*pair, steps) for pair, steps in np.ndenumerate(stage)] for stage in (first, middle, last)]
    listed = sum(first[0, a] + middle[a, b] + last[b, 0] <= STEPS for a, b in product(range(5), range(6)))
    assert 0 < _count_chains(stages) == listed < 30


def test_a_fixed_launch_and_flight_time_make_one_chain():
    case = replace(gasp.load_case("EM", launch="3573.0"), legs=(Leg((324.0, 324.0)),))
    assert gasp.prune_grid(case, [50, 50], [5, 5], 10)[:2] == (1, 1)
    assert gasp.prune_grid(case, [50, 50], [1, 5], 10)[:2] == (1, 0)


@pytest.mark.parametrize(
    ("sizes_days", "pieces", "message"),
    [
        ([50, 50], 1, "one for each body"),
        ([50, 0, 50], 1, "more than 0"),
        ([0.1] * 3, 1, "larger"),
        ([50] * 3, 1.5, "whole"),
    ],
)
def test_a_bad_grid_is_named(sizes_days, pieces, message):
    with pytest.raises(gasp.InputError, match=message):
        gasp.prune_grid(EVM, sizes_days, [5, 2, 5], 12, pieces=pieces)
