import itertools
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy

import taylor
from taylor import antiderivative, coefficient, compose, derivative, evaluate, from_sympy, invert, to_sympy, variables
from taylor.series import load

X, Y = sympy.symbols("x y")
SHAPES = [(1, 8), (2, 5), (3, 3), (5, 2), (2, 1)]
FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
FUNCTIONS += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]


def assert_close(a, b, tolerance=1e-11):
    np.testing.assert_allclose(a.coefficients, b.coefficients, rtol=tolerance, atol=tolerance)


def assert_expands(series, expression, at=(0, 0)):
    for i, j in series.basis.exponents:
        exact = expression.diff(X, i, Y, j).evalf(30, subs={X: at[0], Y: at[1]}) / math.factorial(i) / math.factorial(j)
        assert coefficient(series, (i, j)) == pytest.approx(float(exact), rel=1e-12, abs=1e-13)


def random_series(rng, like, centre):
    return load(np.r_[centre, rng.uniform(-0.5, 0.5, like.size - 1)], like)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_numpy_functions_give_sympys_coefficients(name):
    x, y = variables(2, 4)
    start = 1.75 if name == "acosh" else 0.375
    ours = getattr(np, name.replace("a", "arc", 1) if name[0] == "a" else name)(start + x - y / 2)
    assert_expands(ours, getattr(sympy, name)(start + X - Y / 2))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: (1 + x) / (2 - x * y) - 3 / (y + 4),
        lambda x, y: (x + y) ** 3 + (x - 2) ** -2 + x**0,
        lambda x, y: (2 + x) ** 1.5 + 2**y + (3 + x) ** (1 + y),
    ],
)
def test_operators_give_sympys_coefficients(formula):
    assert_expands(formula(*variables(2, 3)), formula(X, Y))


@pytest.mark.parametrize(("y0", "x0"), [(1, 2), (1, -2), (-1, -2), (-1, 2), (1, 0)])
def test_atan2_is_right_in_every_quadrant(y0, x0):
    x, y = variables(2, 3)
    assert_expands(np.arctan2(y0 + y, x0 + x), sympy.atan2(Y, X), (x0, y0))


@pytest.mark.parametrize("shape", SHAPES)
def test_random_series_obey_the_laws_of_algebra_and_calculus(shape):
    rng, like = np.random.default_rng(1), variables(*shape)[0]
    for k in rng.integers(shape[0], size=10):
        a, b, c = (random_series(rng, like, rng.uniform(1, 2)) for _ in range(3))
        assert_close((a * b) * c, a * (c * b))
        assert_close(a * (b + c), a * b + a * c)
        assert_close(a / b * b, a)
        assert_close(np.exp(np.log(a) + np.log(b)), a * b)
        assert_close(np.hypot(a * np.sin(b), a * np.cos(b)), a)
        product_rule = derivative(a, k) * b + a * derivative(b, k)
        assert_close(antiderivative(derivative(a * b, k), k), antiderivative(product_rule, k))


def test_derivative_and_antiderivative_agree_with_sympy():
    polynomial = 2 + X - 3 * X * Y + 5 * X**2 * Y + Y**3
    series = from_sympy(polynomial, (X, Y), 4)
    for k, symbol in enumerate((X, Y)):
        assert_expands(derivative(series, k), polynomial.diff(symbol))
        assert_expands(antiderivative(series, k), polynomial.integrate(symbol))


def test_a_series_is_evaluated_at_floats_arrays_and_other_series():
    x, y = variables(2, 4)
    (t,) = variables(1, 4)
    f = 1 + x * y**2 - 3 * x**4
    assert f(2, 3) == evaluate(f, (2.0, 3.0)) == -29
    assert f(np.array([2.0, 0.0]), 3.0).tolist() == [-29, 1]
    assert_close(f(2, t), 2 * t**2 - 47)
    assert_expands(np.exp(x - y)(np.sin(y), x * y), sympy.exp(sympy.sin(Y) - X * Y))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_random_map_composed_with_its_inverse_is_the_identity(shape):
    rng, identity = np.random.default_rng(2), variables(*shape)
    forward = tuple(0.3 * random_series(rng, x, 0.0) + x for x in identity[::-1])
    inverse = invert(tuple(part + 7 for part in forward))
    for ours, x in zip(compose(forward, inverse) + compose(inverse, forward), identity * 2, strict=True):
        assert_close(ours, x)


def test_sympy_expressions_go_there_and_back():
    expression = sympy.sqrt(X) * sympy.atan2(Y, X) + sympy.pi * sympy.exp(-X * Y)
    series = from_sympy(expression, (X, Y), 3, at=(2, 1))
    assert_expands(series, expression, (2, 1))
    assert_close(from_sympy(to_sympy(series, (X, Y), at=(2, 1)), (X, Y), 3, at=(2, 1)), series)
    assert to_sympy(from_sympy((1 + X) * Y, (X, Y), 2)) == Y + X * Y
    assert to_sympy(from_sympy(3, (X,), 2)) == 3


def test_a_series_prints_as_a_polynomial():
    x, y = variables(2, 3)
    f = -1 + x - 2.5 * x * y**2 + 1e-9 * y
    assert repr(f) == "<Series -1 + x + 1e-09 y - 2.5 x y² + O(4)>"
    assert f._repr_latex_() == r"$-1 + x + 1 \cdot 10^{-9} y - 2.5 x y^{2} + \mathcal{O}(4)$"
    assert repr(x - x) == "<Series 0 + O(4)>"
    assert repr(np.exp(sum(variables(6, 5)))).endswith(" + … + O(6)>")


def test_series_broadcast_in_numpy_arrays_and_survive_pickling():
    x, y = variables(2, 3)
    assert_close((np.array([1.0, 2.0]) * x + y) @ np.array([x, y]), (x + y) * x + (2 * x + y) * y)
    assert_close(pickle.loads(pickle.dumps(x)) * y, x * y)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda x, y: x + variables(2, 4)[0], "cannot combine"),
        (lambda x, y: variables(0, 2), "at least 1 variable"),
        (lambda x, y: derivative(x, 2), "no variable 2"),
        (lambda x, y: antiderivative(x, -1), "no variable -1"),
        (lambda x, y: coefficient(x, (2, 2)), "more than the order"),
        (lambda x, y: coefficient(x, (-1, 0)), "negative"),
        (lambda x, y: coefficient(x, (1,)), "one exponent for each"),
        (lambda x, y: x(1.0), "one value for each"),
        (lambda x, y: invert((x,)), "as many series"),
        (lambda x, y: invert((x + y, x + y + x * y)), "singular"),
        (lambda x, y: from_sympy(X * Y, (X,), 2), "depends on y"),
        (lambda x, y: from_sympy(sympy.gamma(X), (X,), 2), "cannot expand gamma"),
        (lambda x, y: to_sympy(x, (X,)), "needs 2 symbols"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with np.errstate(all="ignore"), pytest.raises(ValueError, match=message):
        mistake(*variables(2, 3))


def test_two_threads_in_different_bases_get_the_answers_of_one():
    def work(shape):
        total = sum(variables(*shape))
        return (np.exp(np.sin(total)) / (2 + total)).coefficients.tolist()

    shapes = list(itertools.islice(itertools.cycle([(4, 6), (7, 3), (1, 11)]), 200))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, shapes)) == list(map(work, shapes))


def test_importing_loads_neither_sympy_nor_matplotlib_nor_scipys_solvers():
    code = "import sys, taylor; print({'sympy', 'mpmath', 'matplotlib', 'scipy.optimize'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_public_name_exists():
    assert [getattr(taylor, name).__name__ for name in taylor.__all__] == taylor.__all__
