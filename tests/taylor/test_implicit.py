import numpy as np
import pytest
from taylor_truth import holds, mp

from taylor import Interval, Model, evaluate, implicit_root, implicit_roots, models, variables
from taylor.implicit import find_root, follow_root, solve


def kepler(anomaly, eccentricity, mean):
    return anomaly - eccentricity * np.sin(anomaly) - mean


def kepler_with_slope(anomaly, parameters):
    return kepler(anomaly, *parameters), 1.0 - parameters[0] * np.cos(anomaly)


def polar(radius, angle, x, y):
    return radius * np.cos(angle) - x, radius * np.sin(angle) - y


SOLVERS = [
    lambda parameters: implicit_root(kepler, 0.0, parameters),
    lambda parameters: solve(kepler_with_slope, parameters, -1.0, 4.0, 0.0),
]


def test_the_root_of_x_exp_x_has_the_coefficients_of_lamberts_w():
    w = implicit_root(lambda w, z: w * np.exp(w) - z, 0.5, variables(1, 6))
    np.testing.assert_allclose(w.coefficients, [0, 1, -1, 3 / 2, -8 / 3, 125 / 24, -54 / 5], atol=1e-13)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("order", [1, 2, 4, 7])
def test_a_root_satisfies_its_equation_to_every_order(solver, order):
    x, y = variables(2, order)
    parameters = 0.4 + 0.1 * x, 1.0 + y
    assert np.abs(kepler(solver(parameters), *parameters).coefficients).max() < 1e-14


def test_a_system_gives_the_series_of_its_closed_form():
    x, y = variables(2, 5)
    radius, angle = implicit_roots(polar, (1, 1), (3 + x, 4 + y))
    np.testing.assert_allclose(radius.coefficients, np.hypot(3 + x, 4 + y).coefficients, atol=1e-14)
    np.testing.assert_allclose(angle.coefficients, np.arctan2(4 + y, 3 + x).coefficients, atol=1e-14)


def test_floats_give_a_float_even_where_newtons_plain_steps_diverge():
    assert implicit_root(lambda x, p: np.arctan(x) - p, 30.0, (0.5,)) == pytest.approx(np.tan(0.5), rel=1e-15)


def test_a_bracketed_search_steps_past_a_level_guess():
    root = find_root(lambda x, p: (x**3 - p[0], 3 * x**2), (8.0,), -1.0, 5.0, 0.0)
    assert root == pytest.approx(2, rel=1e-15)


def test_an_equation_without_a_root_says_so():
    with np.errstate(all="ignore"), pytest.raises(ValueError, match="no simple root"):
        implicit_root(lambda x, p: x * x + p, 0.7, (1.0,))


def test_a_system_needs_as_many_equations_as_unknowns():
    with pytest.raises(ValueError, match="as many equations"):
        implicit_roots(lambda a, b, p: (a + b - p,), (0.0, 0.0), (1.0,))


def test_a_system_of_models_holds_the_true_roots():
    radius, angle = implicit_roots(polar, (4.0, 1.0), models([(2.875, 3.125), (3.875, 4.125)], 3))
    assert max(radius.error, angle.error) < 1e-4
    for s, t in [(-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0), (0.5, -0.25)]:
        for model, truth in ((radius, mp.hypot), (angle, mp.atan2)):
            low, high = evaluate(model, (s, t))
            assert low <= truth(4 + t / 8, 3 + s / 8) <= high


@pytest.mark.parametrize("low", [-0.5, 0.0])
def test_a_model_of_a_root_that_vanishes_within_the_box_is_unbounded(low):
    parameters = models([(low, 1.0)], 3)
    with np.errstate(all="ignore"):
        assert implicit_root(lambda x, p: x * x - p, 1.0, parameters).error == np.inf
        assert solve(lambda x, p: (x * x - p[0], 2.0 * x), parameters, 0.0, 2.0, 1.0).error == np.inf


def test_no_root_is_claimed_past_the_edge_of_the_equations_domain():
    maybe_negative = Model(0.01 + 0 * variables(1, 2)[0], 0.015)
    root = follow_root(lambda x, p: (np.sqrt(x) - p[0], 0.5 / np.sqrt(x)), (maybe_negative,), 1e-4)
    assert root.error == np.inf


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_model_of_a_root_holds_it_and_shrinks_with_the_power_after_the_order(solver, order):
    errors = []
    for half in (2.0**-5, 2.0**-6):
        root = solver(models([(0.5 - half, 0.5 + half), (1 - half, 1 + half)], order))
        errors.append(root.error)
        for s, t in [(-1, -1), (-1, 1), (1, -1), (1, 1), (0.5, -0.25)]:
            assert holds(root, (s, t), true_anomaly(0.5 + half * s, 1 + half * t))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order + 1, abs=0.3)


def true_anomaly(eccentricity, mean):
    return mp.findroot(lambda x: x - eccentricity * mp.sin(x) - mean, 1)


def test_a_float_may_stand_among_the_parameters():
    assert holds(implicit_root(kepler, 0.0, (0.5, *models([(0.875, 1.125)], 3))), [1], true_anomaly(0.5, 1.125))
    low, high = implicit_root(kepler, 0.0, (0.5, Interval(1.0, 1.01)))
    assert low <= true_anomaly(0.5, 1) < true_anomaly(0.5, 1.01) <= high < low + 0.011
