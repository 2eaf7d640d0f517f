import numpy as np
import pytest
from taylor_truth import mp

from taylor import implicit_root, minimise
from taylor.interval_functions import PI


def camel(x, y):
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def rosenbrock(x, y):
    return (1 - x) ** 2 + 100 * (y - x**2) ** 2


def branin(x, y):
    return (y - 5.1 * x**2 / (4 * PI**2) + 5 * x / PI - 6) ** 2 + 10 * (1 - 1 / (8 * PI)) * np.cos(x) + 10


def camels_minimiser():
    return mp.findroot(lambda *at: [mp.diff(camel, at, along) for along in ((1, 0), (0, 1))], (0.09, -0.71))


X, Y = camels_minimiser()
# Each is a function, its box, its minimum and all its minimisers.
TEXTBOOK = {
    "camel": (camel, [(-3, 3), (-2, 2)], camel(X, Y), [(X, Y), (-X, -Y)]),
    "rosenbrock": (rosenbrock, [(-2, 2.5), (-1, 3.5)], 0, [(1, 1)]),
    "branin": (branin, [(-5, 10), (0, 15)], 5 / (4 * mp.pi), [(-mp.pi, 12.275), (mp.pi, 2.275), (3 * mp.pi, 2.475)]),
    "needle": (lambda x: -np.exp(-(((x - 0.3) * 1e5) ** 2)), [(-100, 100)], -1, [(0.3,)]),
    "corner": (lambda x, y: np.exp(x) - np.log(y) + x * y, [(0, 1), (1, 2)], 1 - mp.ln2, [(0, 2)]),
    "kink": (lambda x: abs(x - 0.3) + 1, [(-1, 1)], 1, [(0.3,)]),
    "fixed side": (lambda x, y: (x - y) ** 2, [(0, 3), (1, 1)], 0, [(1, 1)]),
    "constant": (lambda x: 2.0, [(0, 1)], 2, [(0,), (1,)]),
    "implicit": (lambda p: implicit_root(lambda x, p: x**3 + x - p * p - 2, 0.0, (p,)), [(-0.2, 0.3)], 1, [(0,)]),
}


def is_in(point, box):
    return all(low <= x <= high for x, (low, high) in zip(point, box, strict=True))


@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_minimum_is_enclosed_and_every_minimiser_is_kept(name):
    function, box, least, minimisers = TEXTBOOK[name]
    found = minimise(function, box, 1e-9, most_boxes=1000)
    assert found.converged
    assert found.value.low <= least <= found.value.high <= found.value.low + 1e-9
    assert is_in(found.point, box)
    assert all(any(is_in(minimiser, kept) for kept in found.boxes) for minimiser in minimisers)


def test_a_compiled_search_proves_rastrigins_minimum_among_a_thousand_others():
    def rastrigin(x, y, z):
        return 30 + x**2 + y**2 + z**2 - 10 * (np.cos(2 * np.pi * x) + np.cos(2 * np.pi * y) + np.cos(2 * np.pi * z))

    found = minimise(rastrigin, [(-5.12, 4), (-4, 5.12), (-5, 5.5)], 1e-10, order=2, compiled=True)
    assert found.converged
    assert found.value.low <= 0 <= found.value.high
    assert found.point == pytest.approx((0, 0, 0), abs=1e-6)


def test_a_search_cut_short_is_wider_but_true():
    found = minimise(camel, [(-3, 3), (-2, 2)], most_boxes=9)
    assert (found.converged, found.examined) == (False, 9)
    assert found.value.low <= camel(X, Y) <= camel(*map(mp.mpf, found.point)) <= found.value.high


def test_a_pole_is_never_passed_over():
    found = minimise(lambda x: 1 / (x - 0.3), [(0, 1)], most_boxes=300)
    assert (found.converged, found.value.low) == (False, -np.inf)


def test_an_upper_bound_comes_only_from_where_the_function_is_defined():
    found = minimise(lambda x: np.sqrt(x) + x, [(-1, 1)], most_boxes=50)
    assert found.value.low <= 0 <= found.value.high
    assert found.point is None or found.point[0] >= 0


@pytest.mark.parametrize(
    "option", [{"tolerance": -1}, {"tolerance": np.nan}, {"most_boxes": 0}, {"order": 0}], ids=lambda o: str(*o)
)
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=str(*option)):
        minimise(camel, [(0, 1), (0, 1)], **option)
