"""Elementary functions of one double, each with a proved bound on its error. No platform function is trusted.

The arguments are reduced exactly or nearly so, and each series is cut where its next term is under u / 1000.
In the comments u is EPSILON / 2, the relative error of one operation; a fused multiply-add only lessens the errors.
Underflow may add less than TINY, which every user of an estimate allows for.
"""

import math

import numpy as np

from taylor.generic import formula
from taylor.interval import EPSILON, TINY, Interval, down, up

Estimate = tuple[float, float]  # a value, and how far it may be from the truth

LARGEST_ANGLE = 1e8  # under 2²⁶ quarter turns
LARGEST_EXPONENT = 709.0
# Each constant is a sum whose leading parts are short, so that their whole multiples are exact.
HALF_PI_PARTS = tuple(map(float.fromhex, ("0x1.921fb5p+0", "0x1.110b46p-26", "0x1.1a62633145c07p-54")))
LOG_2_PARTS = tuple(map(float.fromhex, ("0x1.62e42feep-1", "0x1.a39ef35793c76p-33")))
ARCTANGENTS_OF_EIGHTHS = (
    0.0, 0.12435499454676144, 0.24497866312686414, 0.35877067027057225, 0.4636476090008061,
    0.5585993153435624, 0.6435011087932844, 0.7188299996216245, 0.7853981633974483,
)  # fmt: skip

_ODD_FACTORIALS = tuple(1 / math.factorial(k) for k in range(19, 2, -2))
_EVEN_FACTORIALS = tuple(1 / math.factorial(k) for k in range(18, 1, -2))
_FACTORIALS = tuple(1 / math.factorial(k) for k in range(15, 1, -1))
_ODD_NUMBERS = tuple(1 / k for k in range(23, 2, -2))


@formula
def around(estimate: Estimate) -> Interval:
    value, error = estimate
    return Interval(down(value - error), up(value + error))


@formula
def _horner(reciprocals: tuple, z: float) -> float:
    total = 0.0
    for coefficient in reciprocals:
        total = total * z + coefficient
    return total


@formula
def sine(x: float, quarter_turns: int) -> Estimate:
    """Of x + quarter_turns π/2.

    The reduced angle r is under 0.79, and only its last product and subtraction round: by u |r| + 2⁻¹⁰⁶ |turns|.
    With that u |r|, the sine's series errs by 3 u of its value and the cosine's by 3.4 u.
    """
    if not abs(x) <= LARGEST_ANGLE:
        return 0.0, 1.0 if abs(x) < np.inf else np.inf
    turns = math.floor(x * (2 / np.pi) + 0.5)
    r = ((x - turns * HALF_PI_PARTS[0]) - turns * HALF_PI_PARTS[1]) - turns * HALF_PI_PARTS[2]
    z, quadrant = -r * r, turns + quarter_turns
    value = 1.0 + z * _horner(_EVEN_FACTORIALS, z) if quadrant & 1 else r + r * z * _horner(_ODD_FACTORIALS, z)
    return -value if quadrant & 2 else value, 2 * EPSILON * abs(value) + abs(turns) * 2.0**-104


@formula
def small_hyperbolic_sine(x: float) -> Estimate:
    """For |x| ≤ 1. The terms after x are under 0.15 of the value and err by 6 u; their sum with x adds u."""
    value = x + x * (x * x) * _horner(_ODD_FACTORIALS, x * x)
    return value, 1.5 * EPSILON * abs(value)


@formula
def exponential(x: float) -> Estimate:
    """With r = x - n log 2 under 0.35, eʳ - 1 errs by 4 u of at most 0.42 of the value; adding 1 adds u."""
    if not x <= LARGEST_EXPONENT:
        return 0.0, np.inf
    if x < -700:
        return 0.0, TINY
    doublings = math.floor(x * 1.4426950408889634 + 0.5)
    r = (x - doublings * LOG_2_PARTS[0]) - doublings * LOG_2_PARTS[1]
    value = math.ldexp(1.0 + (r + r * r * _horner(_FACTORIALS, r)), doublings)
    return value, 2 * EPSILON * value


@formula
def logarithm(x: float) -> Estimate:
    """With x = 2ⁿ m and m within √2 of 1, log m = 2 atanh s errs by 3.2 u and is no larger than the value.

    The two sums add 2 u.
    """
    if not 0 < x < np.inf:
        return 0.0, np.inf
    m, doublings = math.frexp(x)
    if m < 0.7071067811865476:
        m, doublings = 2 * m, doublings - 1
    s = (m - 1) / (m + 1)
    near_one = 2 * (s + s * (s * s) * _horner(_ODD_NUMBERS, s * s))
    value = doublings * LOG_2_PARTS[0] + (doublings * LOG_2_PARTS[1] + near_one)
    return value, 3 * EPSILON * abs(value)


@formula
def area_sine(x: float) -> Estimate:
    """asinh |x| = log(1 + t), where t errs by 3.5 u and so does the logarithm.

    What 1 + t loses to rounding is exact, and is put back to first order; that and the last sum add 3.5 u.
    """
    a = abs(x)
    if a < 2.0**-30:
        return x, EPSILON * a
    if a < 2.0**30:
        t = a + a * a / (1 + math.sqrt(1 + a * a))
        argument = 1 + t
        rest = (t - (argument - 1)) / argument
    else:
        argument, rest = a, LOG_2_PARTS[0] + LOG_2_PARTS[1]
    value, error = logarithm(argument)
    return math.copysign(value + rest, x), error + 3.5 * EPSILON * (value + rest)


@formula
def angle(y: float, x: float) -> Estimate:
    """atan2, in (-π, π]. Infinite or zero coordinates of equal size are taken as a diagonal.

    In the first octant it is a table's entry plus atan s, with 0 ≤ s ≤ 1/8, and errs by 4.7 u. Reflecting adds 1.7 u.
    """
    if math.isnan(x) or math.isnan(y):
        return 0.0, np.inf
    across, along = abs(y), abs(x)
    t = 1.0 if across == along else min(across, along) / max(across, along)
    eighths = int(8 * t)
    s = (t - eighths / 8) / (1 + t * (eighths / 8))
    value = ARCTANGENTS_OF_EIGHTHS[eighths] + (s - s * (s * s) * _horner(_ODD_NUMBERS, -s * s))
    if across > along:
        value = np.pi / 2 + (value if x < 0 else -value)
    elif x < 0:
        value = np.pi - value
    return -value if y < 0 else value, 3.5 * EPSILON * value
