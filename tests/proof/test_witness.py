from math import inf

import numpy as np
import pytest
from proof import oracle
from proof.cases import varied
from scipy.optimize import brentq

from gasp.proof.witness import Witness, upper_bound_kms

AT = np.array([5611.0, 158.0, 256.0])
CAPTURE = {"cost": "capture", "periapsis_km": 4000, "eccentricity": 0.9}
UNPOWERED = {"max_dv_kms": 0}


def bound_at(case, point=AT):
    return upper_bound_kms(case, Witness(point, np.empty((len(point), 0))))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"ephemeris": "de440"},
        {"launch": {"cost": "parking", "parking_altitude_km": 200}, "arrival": CAPTURE},
        {"launch": {"cost": "free"}, "arrival": {"cost": "free"}},
    ],
    ids=["gtop", "de440", "orbits", "free"],
)
def test_the_upper_bound_is_just_above_the_true_cost(changes):
    case = varied("EVM", flyby={"min_radius_km": 5500}, **changes)
    for point in AT + np.random.default_rng(5).uniform(-0.1, 0.1, (4, 3)):
        assert 0 <= bound_at(case, point) - sum(oracle.fly(case, point).burns_kms) < 1e-8


@pytest.fixture(scope="module")
def values():
    """Of each limited quantity, at AT."""
    arcs, burns_kms, (radius_km,), _ = oracle.fly(varied("EVM", arrival=CAPTURE), AT)
    launch, before, after, arrival = (oracle.norm(excess) for arc in arcs for excess in arc.excesses_kms)
    return {
        ("launch", "min_vinf_kms"): launch,
        ("launch", "max_vinf_kms"): launch,
        ("launch", "max_c3_km2s2"): launch**2,
        ("flyby", "min_radius_km"): radius_km,
        ("flyby", "max_radius_km"): radius_km,
        ("flyby", "min_vinf_kms"): min(before, after),
        ("flyby", "max_dv_kms"): burns_kms[1],
        ("arrival", "max_vinf_kms"): arrival,
        ("arrival", "max_dv_kms"): burns_kms[2],
        ("", "max_total_days"): AT[1:].sum(),
        ("", "max_total_dv_kms"): sum(burns_kms),
    }


def test_a_witness_that_breaks_any_limit_by_a_hair_is_refused(values):
    for (table, key), value in values.items():
        for margin, is_met in ((1e-6, True), (-1e-15, False)):
            limit = {key: float(value * (1 + (margin if key.startswith("max") else -margin)))}
            changes = {"arrival": CAPTURE | limit} if table == "arrival" else {table: limit} if table else limit
            assert (bound_at(varied("EVM", **{"arrival": CAPTURE} | changes)) < inf) == is_met, (table, key)


def test_a_witness_outside_the_window_is_refused():
    assert bound_at(varied("EVM", launch={"window": [5000, np.nextafter(AT[0], 0)]})) == inf


def unpowered_point(case, flyby_mjd2000):
    """With the launch date that makes the burn vanish."""

    def point(launch_mjd2000):
        return np.array([launch_mjd2000, flyby_mjd2000 - launch_mjd2000, 255.6])

    def change_kms(launch_mjd2000):
        before, after = oracle.fly(case, point(launch_mjd2000)).arcs
        return float(oracle.norm(after.excesses_kms[0]) - oracle.norm(before.excesses_kms[1]))

    dates = np.arange(5580.0, 5640.0, 5)
    first = np.flatnonzero(np.diff(np.sign([change_kms(date) for date in dates])))[-1]
    return point(brentq(change_kms, *dates[first : first + 2]))


def test_an_equality_needs_a_box_across_which_it_changes_sign():
    case, spread = varied("EVM", flyby=UNPOWERED), np.array([[0.0], [0.0], [1e-6]])
    point = unpowered_point(case, 5769.0)
    assert 0 <= upper_bound_kms(case, Witness(point, spread)) - sum(oracle.fly(case, point).burns_kms) < 1e-6
    assert bound_at(case, point) == inf
    assert upper_bound_kms(case, Witness(point + 1.1 * spread[:, 0], spread)) == inf


@pytest.mark.parametrize(("flyby_mjd2000", "is_proved"), [(5768.0, False), (5768.5, True)])
def test_a_change_of_sign_across_a_join_of_de440_proves_nothing(flyby_mjd2000, is_proved):
    case = varied("EVM", ephemeris="de440", flyby=UNPOWERED)
    witness = Witness(unpowered_point(case, flyby_mjd2000), np.array([[0.0], [1e-5], [0.0]]))
    assert (upper_bound_kms(case, witness) < inf) == is_proved
