"""Each limit binds: the best trajectory lies on it, and no restart of a stochastic optimiser does better."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gasp
from gasp.bench.soundness import count_lost, sample_under_threshold
from gasp.bench.stochastic import restarts
from gasp.model.points import point_of
from gasp.physics.bodies import AU_KM, DAY_S, EPHEMERIDES
from gasp.refine import programme

CAPTURE = {"cost": "capture", "periapsis_km": 4000, "eccentricity": 0.5}


def nearest_au(trajectory):
    """By integration, which stops at each perihelion."""

    def rates(_, y):
        return np.r_[y[3:], -EPHEMERIDES["gtop"].centre.gm_km3s2 * y[:3] / np.linalg.norm(y[:3]) ** 3]

    places_km = [event.r_km for event in trajectory.events]
    for start, end in pairwise(trajectory.events):
        span_s, state = (0, (end.mjd2000 - start.mjd2000) * DAY_S), np.r_[start.r_km, start.v_out_kms]
        flown = solve_ivp(rates, span_s, state, "DOP853", events=lambda _, y: y[:3] @ y[3:], rtol=1e-12)
        places_km += [each[:3] for each in flown.y_events[0]]
    return np.linalg.norm(places_km, axis=1).min() / AU_KM


BINDING = {
    "window": ("EVM", {"launch": {"window": [5000, 5605]}}, lambda t: t.events[0].mjd2000, 5605),
    "days": ("EM", {"leg": [{"days": [100, 150]}]}, lambda t: t.days, 150),
    "fixed date": ("EVM", {"launch": {"window": [5600, 5600]}}, lambda t: t.events[0].mjd2000, 5600),
    "fixed days": ("EVM", {"leg": [{"days": [160, 160]}, {"days": [100, 900]}]}, lambda t: t.leg_days[0], 160),
    "total days": ("EVM", {"max_total_days": 405}, lambda t: t.days, 405),
    "least launch speed": ("EM", {"launch": {"min_vinf_kms": 4.5}}, lambda t: t.events[0].vinf_out_kms, 4.5),
    "greatest launch speed": ("EM", {"launch": {"max_vinf_kms": 2.9}}, lambda t: t.events[0].vinf_out_kms, 2.9),
    "C3": ("EM", {"launch": {"max_c3_km2s2": 8.5}}, lambda t: t.c3_km2s2, 8.5),
    "lowest flyby": ("EVME", {}, lambda t: t.events[2].periapsis_km, 3558.45),
    "highest flyby": ("EVM", {"flyby": {"max_radius_km": 6400}}, lambda t: t.events[1].periapsis_km, 6400),
    "flyby burn": ("EVME", {"flyby": {"max_dv_kms": 0.5}}, lambda t: t.events[2].dv_kms, 0.5),
    "unpowered": ("EVM", {"flyby": {"max_dv_kms": 0}}, lambda t: t.events[1].dv_kms, 0),
    "flyby speed": (
        "EVM",
        {"launch": {"window": [5400, 5800]}, "flyby": {"min_vinf_kms": 6}},
        lambda t: t.events[1].vinf_in_kms,
        6,
    ),
    "arrival speed": ("EM", {"arrival": {"max_vinf_kms": 2.4}}, lambda t: t.events[1].vinf_in_kms, 2.4),
    "declination": ("EM", {"launch": {"max_declination_deg": 3}}, lambda t: abs(t.asymptote_deg[1]), 3),
    "distance from the Sun": ("EVM", {"min_sun_distance_au": 0.722}, nearest_au, 0.722),
    "latest arrival": ("EVM", {"arrival": {"latest": 6015}}, lambda t: t.events[-1].mjd2000, 6015),
    "capture burn": ("EM", {"arrival": CAPTURE | {"max_dv_kms": 1.2}}, lambda t: t.events[1].dv_kms, 1.2),
}


@pytest.mark.parametrize(("name", "changes", "measure", "limit"), BINDING.values(), ids=BINDING)
def test_a_binding_limit_is_met_exactly_and_at_the_least_cost(varied, name, changes, measure, limit):
    case = varied(name, **changes)
    result, rivals = gasp.search(case, margin_kms=0.1), restarts(case, 2)
    assert measure(result.best) == pytest.approx(limit, rel=1e-7, abs=1e-7)
    assert all(not solution.broken_limits for solution in result.solutions)
    assert all(result.best.dv_kms <= dv_kms + 1e-6 for dv_kms, _ in rivals)
    assert result.lower_bound_kms > result.best.dv_kms - 0.05  # so the limit has ruled cells out
    points, costs_kms = sample_under_threshold(result, [point_of(result.best)], 200)
    if changes.get("flyby") == {"max_dv_kms": 0}:  # no random step meets an equality, but an optimiser does
        known = [(result.best.dv_kms, point_of(result.best)), *(k for k in rivals if k[0] <= result.threshold_kms)]
        costs_kms, points = map(np.array, zip(*known, strict=True))
    else:
        assert len(points) == 200
    assert count_lost(result, points, costs_kms) == 0


def test_the_reports_arrival_cut_off_gives_the_independently_known_cost(varied):
    assert gasp.search(varied("EVM", arrival={"max_vinf_kms": 5}), 0).best.dv_kms == pytest.approx(9.389576, abs=1e-6)


def test_a_limit_on_total_cost_caps_the_threshold(varied):
    result = gasp.search(varied("EM", max_total_dv_kms=5.668))
    assert (result.threshold_kms, len(result.solutions)) == (5.668, 1)


@pytest.mark.parametrize(
    ("name", "changes", "named"),
    [
        ("EM", {"launch": {"max_c3_km2s2": 1}}, "[launch] max_c3_km2s2:"),
        ("EM", {"launch": {"max_vinf_kms": 30}, "arrival": {"max_vinf_kms": 1}}, "meets [arrival] max_vinf_kms:"),
        ("EM", {"arrival": CAPTURE | {"max_dv_kms": 0.1}}, "[arrival] max_dv_kms"),
        ("EM", {"max_total_dv_kms": 5}, "max_total_dv_kms"),
        ("EVM", {"min_sun_distance_au": 0.8}, "min_sun_distance_au: in one of"),
        ("EVM", {"max_total_days": 150}, "max_total_days"),
        ("EVME", {"flyby": {"min_vinf_kms": 400}}, "[flyby] min_vinf_kms"),
    ],
)
def test_an_impossible_case_names_the_limit_that_rules_it_out(varied, name, changes, named):
    with pytest.raises(gasp.NoTrajectoryError) as failure:
        gasp.search(varied(name, **changes))
    assert named in str(failure.value)


@pytest.mark.parametrize("is_met", [True, False])
def test_more_equalities_than_free_dates_never_reach_slsqp(varied, monkeypatch, is_met):
    """An unpowered flyby at one radius is two equalities, and here only the launch date is free."""
    known, minimised = gasp.search(varied("EVM", flyby={"max_dv_kms": 0}), 0).best, programme.minimised

    def checked(posed):
        assert posed.equalities <= len(posed.first)
        return minimised(posed)

    monkeypatch.setattr(programme, "minimised", checked)
    launch, radius_km = known.events[0].mjd2000, known.events[1].periapsis_km + 500 * (not is_met)
    flyby = {"max_dv_kms": 0, "min_radius_km": radius_km, "max_radius_km": radius_km}
    legs = [{"days": [days, days]} for days in known.leg_days]
    case = varied("EVM", launch={"window": [launch - 3, launch + 4]}, leg=legs, flyby=flyby)
    if is_met:
        assert gasp.search(case).best.dv_kms == pytest.approx(known.dv_kms, abs=1e-6)
    else:
        with pytest.raises(gasp.NoTrajectoryError, match=r"\[flyby\]"):
            gasp.search(case)
