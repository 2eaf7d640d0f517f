import numpy as np
import pytest
from taylor_truth import mp

from taylor import estimates
from taylor.interval import EPSILON, TINY
from taylor.interval_functions import PI

RNG = np.random.default_rng(8)
COUNT = 1500


def spread(lowest_decade, highest_decade):
    return 10 ** RNG.uniform(lowest_decade, highest_decade, COUNT)


SMALL = RNG.uniform(-1, 1, COUNT)
ANGLES = np.r_[7 * SMALL, 1e8 * SMALL, spread(-320, 8), np.pi / 4 * RNG.integers(-(10**6), 10**6, COUNT)]
CASES = {
    "sin": (lambda x: estimates.sine(x, 0), mp.sin, ANGLES),
    "cos": (lambda x: estimates.sine(x, 1), mp.cos, ANGLES),
    "sinh": (estimates.small_hyperbolic_sine, mp.sinh, np.r_[SMALL, spread(-320, 0)]),
    "exp": (estimates.exponential, mp.exp, np.r_[SMALL, 709 * SMALL, -spread(-20, 4)]),
    "log": (estimates.logarithm, mp.log, np.r_[1.5 + SMALL, spread(-323, 308), 1 + SMALL * spread(-16, 0)]),
    "asinh": (estimates.area_sine, mp.asinh, np.r_[SMALL, spread(-320, 308), -spread(-11, 11)]),
    "atan": (lambda y: estimates.angle(y, 0.7), lambda y: mp.atan2(y, 0.7), np.r_[2 * SMALL, spread(-320, 308)]),
    "atan2": (lambda y: estimates.angle(y, -0.7), lambda y: mp.atan2(y, -0.7), np.r_[2 * SMALL, -spread(-20, 20)]),
}


@pytest.mark.parametrize("name", CASES)
def test_an_estimate_is_within_its_error_and_that_is_a_few_roundings(name):
    estimate, truth, points = CASES[name]
    for x in points.tolist():
        value, error = estimate(x)
        assert abs(value - truth(mp.mpf(x))) <= error + TINY
        assert error <= 7 * EPSILON * abs(value) + 1e-31 * abs(x) * (name in ("sin", "cos")) + TINY


def test_the_constants_are_correctly_rounded():
    assert abs(mp.fsum(estimates.HALF_PI_PARTS) - mp.pi / 2) <= 2.0**-107
    assert abs(mp.fsum(estimates.LOG_2_PARTS) - mp.ln2) <= 2.0**-86
    assert list(estimates.ARCTANGENTS_OF_EIGHTHS) == [float(mp.atan(k / 8)) for k in range(9)]
    assert PI.low < mp.pi < PI.high


def test_the_leading_parts_of_the_constants_have_exact_multiples():
    assert (estimates.HALF_PI_PARTS[0] * 2**25).is_integer()
    assert (estimates.HALF_PI_PARTS[1] * 2**51).is_integer()
    assert (estimates.LOG_2_PARTS[0] * 2**32).is_integer()
    assert estimates.LARGEST_ANGLE / (np.pi / 2) < 2**26 - 1
