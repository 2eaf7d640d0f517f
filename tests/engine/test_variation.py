"""The moves that keep one part of a flight and change the rest."""

import numpy as np
import pytest

import gasp
from gasp.model.transcription import Transcription
from gasp.refine.evolution.variation import Variation

EARTH_VENUS_DAYS, VENUS_MERCURY_DAYS = 583.92, 144.57  # synodic periods


@pytest.fixture
def variation():
    return Variation(Transcription(gasp.load_case("messenger"), is_fine=False))


def flight(variation, times, excess_kms):
    point = variation.model.lows.copy()
    point[: len(times)] = times
    for leg in variation.model.manoeuvres:
        leg.aim(point, 0.5, [excess_kms] * 3)
    return point


def test_a_repeat_moves_the_launch_or_the_arrival_by_whole_synodic_periods(variation):
    parent = flight(variation, [2500, 300, 200, 200, 200], 1.0)
    points = variation.repeated(np.tile(parent, (200, 1)))[:, 0]
    points = points[(points[:, 0] > 1000) & (points[:, 0] < 4000)]
    launches = (points[:, 0] - parent[0]) / EARTH_VENUS_DAYS
    arrivals = (points[:, :5].sum(axis=1) - parent[:5].sum()) / VENUS_MERCURY_DAYS
    assert (np.minimum(abs(launches - launches.round()), abs(arrivals - arrivals.round())) < 0.01).all()
    assert len(set(launches.round())) > 3


def test_a_splice_takes_its_new_half_from_a_flight_that_is_at_the_stop_on_the_same_date(variation):
    parent = flight(variation, [2000, 300, 200, 200, 200], 1.0)
    meeting = flight(variation, [1950, 250, 300, 300, 300], 2.0)  # only its first Venus is the parent's
    minima = np.array([parent, flight(variation, [3000, 300, 200, 200, 200], 3.0), meeting])
    points = variation.spliced(np.tile(parent, (60, 1)), minima)[:, 0]
    for times, legs in (([2000, 300, 200, 300, 300], [1, 1, 2, 2]), ([1950, 250, 300, 200, 200], [2, 2, 1, 1])):
        own = points[(points[:, :5] == times).all(axis=1)]
        assert legs in own[:, [leg.excess.start for leg in variation.model.manoeuvres]].tolist()
