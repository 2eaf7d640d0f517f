import numpy as np
import pytest
from scipy.optimize import brentq

from gasp.physics import burns
from gasp.physics.vector import Vector
from taylor import bounds, evaluate, models, variables

GM = 324860.0


def textbook_flyby(in_kms, out_kms, turn_rad):
    """The periapsis at which the two hyperbolas bend by `turn_rad`, and the change of speed there."""

    def excess_turn(radius_km):
        return sum(np.arcsin(1 / (1 + radius_km * speed**2 / GM)) for speed in (in_kms, out_kms)) - turn_rad

    radius_km = brentq(excess_turn, 1e-9, 1e15, xtol=1e-14, rtol=1e-15, maxiter=500)
    return radius_km, np.sqrt(out_kms**2 + 2 * GM / radius_km) - np.sqrt(in_kms**2 + 2 * GM / radius_km)


def our_flyby(in_kms, out_kms, sine, cosine):
    oberth = burns.oberth_factor(in_kms, out_kms, sine, cosine)
    return burns.periapsis_km(in_kms, out_kms, oberth, GM), oberth * (out_kms - in_kms)


def random_flybys():
    rng = np.random.default_rng(6)
    return [*rng.uniform((0.5, 0.5, 0.01), (30, 30, 3.1), (300, 3)), (5.0, 5.0, 1.0), (5.0, 6.0, 1e-5)]


def test_periapsis_and_burn_solve_the_textbook_bending_equation():
    for in_kms, out_kms, turn_rad in random_flybys():
        sine, cosine = burns.half_turn(Vector(1.0, 0.0, 0.0), Vector(np.cos(turn_rad), 0.0, np.sin(turn_rad)))
        expected = textbook_flyby(in_kms, out_kms, turn_rad)
        assert our_flyby(in_kms, out_kms, sine, cosine) == pytest.approx(expected, rel=1e-8)


def test_the_turn_at_a_periapsis_is_the_turn_that_needs_it():
    for in_kms, out_kms, turn_rad in random_flybys():
        escape_km2s2 = 2 * GM / textbook_flyby(in_kms, out_kms, turn_rad)[0]
        assert burns.half_turn_sine_at(in_kms, out_kms, escape_km2s2) == pytest.approx(np.sin(turn_rad / 2), rel=1e-10)


def test_the_least_oberth_factor_is_a_lower_bound():
    for in_kms, out_kms, turn_rad in random_flybys():
        half = np.sin(turn_rad / 2), np.cos(turn_rad / 2)
        assert burns.least_oberth_factor(*half) <= burns.oberth_factor(in_kms, out_kms, *half) + 1e-15


def test_no_turn_costs_the_whole_change_of_speed_and_a_reversal_costs_nothing():
    assert burns.oberth_factor(4.0, 6.0, 0.0, 1.0) == pytest.approx(1, abs=1e-14)
    assert burns.oberth_factor(4.0, 6.0, 1.0, 0.0) == pytest.approx(0, abs=1e-14)


def test_leaving_a_circular_orbit_on_a_parabola_costs_root_two_less_one():
    assert burns.orbit_burn_kms(0.0, 2 * 7.0**2, 7.0) == pytest.approx(7 * (np.sqrt(2) - 1))


def test_a_flybys_series_agrees_with_finite_differences():
    h, at, (x, y, z) = 1e-5, np.array([5.0, 7.0, 0.9]), variables(3, 1)
    ours = our_flyby(at[0] + x, at[1] + y, np.sin((at[2] + z) / 2), np.cos((at[2] + z) / 2))
    differences = [np.subtract(textbook_flyby(*at + step), textbook_flyby(*at - step)) for step in h * np.eye(3)]
    np.testing.assert_allclose([part.coefficients[1:] for part in ours], np.transpose(differences) / (2 * h), rtol=1e-7)


def test_a_flybys_model_holds_the_textbook_burn():
    in_kms, out_kms, sine = models([(4.9, 5.1), (6.9, 7.1), (0.39, 0.41)], 3)
    burn_kms = our_flyby(in_kms, out_kms, sine, np.sqrt(1 - sine * sine))[1]
    assert burn_kms.error < 1e-4 * bounds(burn_kms).low
    for x, y, z in np.random.default_rng(7).uniform(-1, 1, (20, 3)):
        low, high = evaluate(burn_kms, (x, y, z))
        assert low <= textbook_flyby(5 + x / 10, 7 + y / 10, 2 * np.arcsin(0.4 + z / 100))[1] <= high
