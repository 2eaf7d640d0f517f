import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gasp.physics import kepler
from gasp.physics.kepler import coast, eccentric_anomaly_rad, ellipse_state
from gasp.physics.vector import Vector
from taylor import coefficient, variables


@pytest.mark.parametrize("eccentricity", [0.0, 0.2, 0.985, 0.999, 1 - 1e-12, 1.0])
def test_keplers_equation_is_solved_in_a_bounded_number_of_steps(eccentricity, monkeypatch):
    calls, equation = [], kepler.keplers_equation
    monkeypatch.setattr(kepler, "keplers_equation", lambda *given: calls.append(1) or equation(*given))
    for mean in [*np.linspace(-7, 7, 57), *(np.pi + np.linspace(-0.2, 0.2, 41)), 1e-9, 2 * np.pi, 1e4]:
        calls.clear()
        anomaly = eccentric_anomaly_rad(eccentricity, mean)
        assert anomaly - eccentricity * np.sin(anomaly) == pytest.approx(mean, rel=1e-15, abs=1e-15)
        assert 1 <= len(calls) <= 60


@pytest.mark.parametrize("eccentricity", [0.0, 0.5, 0.985, 1 - 1e-10, 1.0, 1 + 1e-10, 3.0])
@pytest.mark.parametrize("time", [0.3, -2.0, 25.0])
def test_coasting_on_any_conic_agrees_with_integrating_newtons_law(eccentricity, time):
    def gravity(_time, state):
        return np.r_[state[3:], -state[:3] / np.linalg.norm(state[:3]) ** 3]

    start = np.r_[1, 0, 0, np.sqrt(1 + eccentricity) * np.array([0, 0.8, 0.6])]
    flown = solve_ivp(gravity, (0, time), start, method="DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    np.testing.assert_allclose(np.ravel(coast(Vector(*start[:3]), Vector(*start[3:]), time, 1.0)), flown, atol=1e-8)


def test_coasting_for_no_time_changes_nothing():
    start = Vector(1.0, 0.2, 0.0), Vector(0.1, 0.9, 0.3)
    np.testing.assert_allclose(coast(*start, 0.0, 1.0), start, atol=1e-15)


@pytest.mark.parametrize("eccentricity", [0.0, 0.3, 0.985, 0.9999])
def test_elements_and_coasting_agree_across_apoapsis(eccentricity):
    before, after = (ellipse_state((1.0, eccentricity, 0.4, 1.0, 2.0, mean), 1.0) for mean in (3.0, 3.3))
    np.testing.assert_allclose(coast(*before, 0.3, 1.0), after, atol=1e-13)


def test_the_series_of_a_coast_has_the_velocity_and_the_pull_as_its_derivatives():
    (t,) = variables(1, 2)
    r, v = coast(Vector(1.0 + 0 * t, 0 * t, 0 * t), Vector(0.1 + 0 * t, 1.1 + 0 * t, 0.2 + 0 * t), 2.0 + t, 1.0)
    position, velocity, half_pull = np.array([part.coefficients for part in r]).T
    assert velocity == pytest.approx([coefficient(part, (0,)) for part in v], abs=1e-13)
    assert 2 * half_pull == pytest.approx(-position / np.linalg.norm(position) ** 3, abs=1e-13)
