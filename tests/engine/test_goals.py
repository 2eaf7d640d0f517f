"""Limits on the orbit after the last flyby, and the ladders of resonances that reach them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import gasp
from gasp.mission.case import FinalOrbit
from gasp.mission.case_writer import case_to_keys
from gasp.model.goal import slowest_arrival_kms
from gasp.model.problem import pose
from gasp.physics.bodies import AU_KM, DAY_S, PLANETS, SUN_GM_KM3S2
from gasp.physics.ephemeris import state
from gasp.refine import ladders
from gasp.refine.evolution import population
from gasp.searches.evolution import Evolution

ULYSSES = gasp.load_case("ulysses")


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr(population, "MOST_PATIENCE", 1)
    monkeypatch.setattr(population, "TOUR_PATIENCE", 0)


@cache
def searched(**goal):
    return gasp.search(replace(ULYSSES, final_orbit=FinalOrbit(**goal)), 0)


def elements(r_km, v_kms):
    """By the textbook, for [..., axis]."""
    h, per_km = np.cross(r_km, v_kms), 2 / np.linalg.norm(r_km) - np.square(v_kms).sum(axis=-1) / SUN_GM_KM3S2
    latus_km = np.square(h).sum(axis=-1) / SUN_GM_KM3S2
    return {
        "perihelion_au": latus_km / (1 + np.sqrt(1 - latus_km * per_km)) / AU_KM,
        "inclination_deg": np.degrees(np.arccos(h[..., 2] / np.linalg.norm(h, axis=-1))),
        "period_days": 2 * np.pi / np.sqrt(SUN_GM_KM3S2 * np.maximum(per_km, 1e-99) ** 3) / DAY_S,
    }


@pytest.mark.parametrize(
    ("key", "limit"), [("min_inclination_deg", 75.0), ("max_perihelion_au", 0.05), ("max_period_days", 1600.0)]
)
def test_a_goal_binds_and_an_unpowered_flyby_meets_it(key, limit):
    result = searched(**{key: limit})
    arrival, orbit = result.best.events[-1], result.best.final_orbit
    assert elements(arrival.r_km, orbit.v_out_kms)[key[4:]] == pytest.approx(limit, rel=1e-6)
    assert getattr(orbit, key[4:]) == pytest.approx(limit, rel=1e-6)
    before, after = (np.subtract(v_kms, arrival.body_v_kms) for v_kms in (arrival.v_in_kms, orbit.v_out_kms))
    half_sine = 1 / (1 + orbit.periapsis_km * (before @ before) / arrival.gm_km3s2)
    assert (after @ after, before @ after) == pytest.approx(before @ before * np.array([1, 1 - 2 * half_sine**2]))
    assert orbit.periapsis_km >= ULYSSES.lowest_periapsis_km("Jupiter")
    assert 8 < result.lower_bound_kms < result.best.dv_kms


def test_a_goal_that_costs_far_more_than_its_penalty_is_met_by_the_second_search(monkeypatch):
    polish, searches = Evolution._polish, []
    monkeypatch.setattr(Evolution, "_steer", lambda *_: None)
    monkeypatch.setattr(Evolution, "_polish", lambda *given: polish(*given) if searches else searches.append(given))
    result = gasp.search(replace(ULYSSES, final_orbit=FinalOrbit(max_period_days=1600.0)), 0)
    assert result.best.final_orbit.period_days == pytest.approx(1600)
    assert result.best.dv_kms < 37.16


def test_a_goal_holds_beside_observing_time_and_survives_the_result_file(tmp_path):
    for result in (
        searched(min_inclination_deg=75.0),
        searched(min_height_au=1, lifetime_years=9, max_period_days=2500),
    ):
        gasp.save_result(result, tmp_path / "result.json")
        loaded = gasp.load_result(tmp_path / "result.json")
        assert (loaded.case.final_orbit, loaded.solutions) == (result.case.final_orbit, result.solutions)
    assert result.best.final_orbit.period_days <= 2500 + 1e-5
    assert result.best.final_orbit.observing_years > 0


def test_one_flight_is_aimed_at_the_goal_and_names_it_if_it_misses():
    assert not gasp.evaluate(ULYSSES, [-3374, 470]).broken_limits
    assert "min_inclination_deg" in " ".join(gasp.evaluate(ULYSSES, [-3374, 900]).broken_limits)


@pytest.mark.parametrize("planet", PLANETS)
def test_no_orbit_leaves_a_planet_more_slowly_than_the_bound_that_its_elements_imply(planet):
    random, shares = np.random.default_rng(0), []
    case = gasp.make_case(
        {"sequence": [planet, planet], "launch": {"window": [-20000, 20000]}, "leg": [{"days": [1, 2]}]}
    )
    ephemeris = pose(case).ephemeris
    for mjd2000 in random.uniform(-20000, 20000, 12):
        r_km, body_kms = map(np.array, state(ephemeris, 0, mjd2000))
        excesses_kms = random.normal(0, 0.4 * np.linalg.norm(body_kms), (15, 3)) - 0.3 * body_kms
        for excess_kms in excesses_kms:
            found = elements(r_km, body_kms + excess_kms)
            for key in ("max_perihelion_au", "min_inclination_deg", "max_period_days"):
                least_kms = slowest_arrival_kms(replace(case, final_orbit=FinalOrbit(**{key: found[key[4:]]})))
                shares.append(least_kms / np.linalg.norm(excess_kms))
    assert 0.6 < max(shares) <= 1


def test_a_ladder_of_resonances_is_found_from_wide_ranges(monkeypatch):
    """Parker's first three flybys of Venus, which took it to 0.13 au from a launch at 12.4 km/s."""
    monkeypatch.setattr(ladders, "MOST_STATES", 500)
    monkeypatch.setattr(population, "TOUR_STARTS", 64)
    keys = case_to_keys(gasp.load_case("parker"))
    keys |= {"sequence": keys["sequence"][:4], "leg": keys["leg"][:3], "final_orbit": {"max_perihelion_au": 0.13}}
    best = gasp.search(gasp.make_case(keys), 0).best
    assert best.final_orbit.perihelion_au <= 0.13 + 1e-8
    assert best.dv_kms < 12.3


@pytest.mark.parametrize(
    ("orbit", "message"),
    [
        ({}, "lacks min_height_au and lifetime_years"),
        ({"max_period_days": 900, "min_height_au": 1}, "lacks lifetime_years"),
        ({"min_perihelion_au": 2, "max_perihelion_au": 1}, "is below min_perihelion_au"),
        ({"min_inclination_deg": 180}, "less than 180"),
    ],
)
def test_a_final_orbit_that_makes_no_sense_is_refused(orbit, message):
    with pytest.raises(gasp.InputError, match=message):
        gasp.make_case(case_to_keys(ULYSSES) | {"final_orbit": orbit})
