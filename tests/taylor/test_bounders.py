import itertools

import numpy as np
import pytest
from scipy.optimize import lsq_linear
from taylor_truth import polynomial_at

from taylor import Model, bounds, bounds_over, models, variables
from taylor.bounders import quadratic_bounds, quadratic_minimum
from taylor.ranges import linear_dominated_minimum, quadratic_fast_minimum
from taylor.series import load

BOUNDERS = [quadratic_minimum, linear_dominated_minimum, quadratic_fast_minimum]


@pytest.mark.parametrize("bounder", BOUNDERS)
@pytest.mark.parametrize("shape", [(1, 6), (2, 1), (2, 2), (2, 4), (3, 3)])
def test_no_sampled_value_is_under_the_bound(bounder, shape):
    rng, like = np.random.default_rng(3), variables(*shape)[0]
    grid = np.array(list(itertools.product(np.linspace(-1, 1, 21), repeat=shape[0]))).T
    for _ in range(25):
        series = load(rng.normal(size=like.size) * rng.choice([0.02, 0.3, 1]) ** like.basis.degrees, like)
        series = series + rng.choice([0, 1]) * sum(v * v for v in variables(*shape))
        assert bounder(series) <= series(*grid).min()


@pytest.mark.parametrize("bounder", BOUNDERS)
def test_rounding_never_lifts_a_sharp_bound_over_the_exact_minimum(bounder):
    rng, (x, y) = np.random.default_rng(9), variables(2, 2)
    for a, b, c in rng.uniform(0.1, 1, (60, 3)):
        slope, bowl = 1e3 * c + a * x + b * y + 1e-3 * c * x * y, c + a * x * x + 0.1 * b * x
        assert bounder(slope) <= polynomial_at(slope, (-1, -1))
        assert bounder(bowl) <= polynomial_at(bowl, (-0.05 * b / a, 0))


def test_the_quadratic_bounder_finds_the_vertex_of_a_bowl():
    x, y = variables(2, 2)
    assert quadratic_bounds((x - 0.5) ** 2 + 2 * (y + 0.25) ** 2) == pytest.approx((0, 5.375), abs=1e-12)


def test_the_linear_dominated_bounder_is_sharp_on_a_slope():
    x, y = variables(2, 3)
    f = x - 2 * y + 0.1 * x * y * y - 0.2 * x * y - 0.1 * x**3
    assert quadratic_minimum(f) < f(-1, 1) - 0.1
    assert linear_dominated_minimum(f) == pytest.approx(f(-1, 1), abs=1e-11)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_quadratic_fast_bounder_is_sharp_on_narrow_convex_valleys(count):
    rng = np.random.default_rng(4)
    for _ in range(15):
        matrix = rng.normal(size=(count, count)) * np.logspace(0, -2, count)[:, None]
        target = matrix @ rng.uniform(-2, 2, count)
        f = sum((matrix @ np.array(variables(count, 2)) - target) ** 2)
        least = 2 * lsq_linear(matrix, target, (-1, 1), method="bvls", tol=1e-15).cost
        assert least - 1e-10 <= quadratic_fast_minimum(f) <= least


def test_bounds_over_a_box_are_those_of_the_polynomial_there():
    x, y = variables(2, 3)
    low, high = bounds_over(x**3 + x * y, [(2, 3), (10, 11)])
    assert 28 - 1e-10 < low <= 28
    assert 60 <= high < 60 + 1e-10


def test_a_models_bounds_count_its_error_and_end_with_its_box():
    model = Model(variables(1, 2)[0], 0.25)
    assert bounds(model) == pytest.approx((-1.25, 1.25))
    assert bounds_over(model, [(0, 1)]) == pytest.approx((-0.25, 1.25))
    assert bounds_over(model, [(0, 1.5)]) == (-np.inf, np.inf)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("index", range(6))
def test_a_coefficient_that_is_not_finite_gives_the_whole_line(bad, index):
    series = load(np.where(np.arange(6) == index, bad, 1.0), variables(2, 2)[0])
    with np.errstate(all="ignore"):
        assert bounds(series) == quadratic_bounds(series) == (-np.inf, np.inf)


def test_the_vertex_is_found_next_to_overflow():
    (x,) = variables(1, 2)
    assert quadratic_minimum(5e307 * x * x + 5e307 * x) <= -1.25e307


@pytest.mark.parametrize("box", [[], [(1, 0)], [(0, np.inf)], [(0, np.nan)], (0, 1)])
def test_a_bad_box_is_refused(box):
    with pytest.raises(ValueError, match="a box"):
        models(box, 2)
