"""Ranges of a series over the box [-1, 1]ⁿ. Both bounders enclose the polynomial, rounding included."""

from taylor.generic import formula
from taylor.interval import EPSILON, TINY, Interval, down
from taylor.series import Series, norm, term


@formula
def rounding(x: Series) -> float:
    """Bounds the relative error of a sum with one rounded term for each coefficient of `x`, and a few more."""
    return (x.size + 8) * EPSILON


@formula
def quadratic_term(x: Series, i: int, j: int) -> float:
    """The coefficient of variable i times variable j."""
    first, second = min(i, j), max(i, j)
    return term(x, 1 + x.variables + first * (2 * x.variables - first - 1) // 2 + second)


@formula
def quadratic_minimum(x: Series) -> float:
    """A lower bound from the parabola along each variable: its vertex if that is in the box (report §3.5).

    A cross term is shared out as c x y ≥ -|c| (x² + y²) / 2, and higher terms count in full.
    """
    least = term(x, 0) - norm(x, 3, x.order)
    for i in range(x.variables if x.order >= 1 else 0):
        slope, curvature = abs(term(x, 1 + i)), 0.0
        for j in range(x.variables if x.order >= 2 else 0):
            curvature += quadratic_term(x, i, i) if i == j else -0.5 * abs(quadratic_term(x, i, j))
        least += -0.25 * slope * (slope / curvature) if slope < 2 * curvature else curvature - slope
    return least - (2 * rounding(x) * norm(x, 0, x.order) + TINY)


@formula
def quadratic_bounds(x: Series) -> Interval:
    return Interval(down(quadratic_minimum(x)), -down(quadratic_minimum(-x)))  # `down` also turns NaN into -∞
