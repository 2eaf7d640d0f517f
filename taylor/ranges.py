"""Sharp bounds of a series or a model (report §6.4). All are rigorous; `taylor.bounders` has the quick one."""

import numpy as np

from taylor.bounders import quadratic_term
from taylor.boxes import restrict, stretched
from taylor.calculus import evaluate, solve_linear
from taylor.functions import centre, square
from taylor.generic import Number, formula, generic, implements
from taylor.interval import EPSILON, Interval, down, up
from taylor.model import Model, as_model, minimum, rounded, size
from taylor.series import Series, derivative, filled, norm, term, with_term
from taylor.tables import variables_of
from taylor.tuples import each, replaced

MOST_SHRINKINGS = 8


@formula
def linear_dominated_minimum(x: Number) -> float:
    """A lower bound on [-1, 1]ⁿ that closes in on the true minimum where the slopes outweigh the higher terms.

    Those terms vary by at most 2 s, so along a variable of slope l the minimum is within 2 s / |l| of the lower end.
    """
    model = as_model(x)
    least = minimum(model)
    if model.series.order < 2:
        return least
    for _ in range(MOST_SHRINKINGS):
        series = model.series
        spread = rounded(series, norm(series, 2, series.order)).error
        part, shrinks = each(as_model, variables_of(series)), False
        for k in range(len(part)):
            slope = term(series, 1 + k)
            if spread < 0.9 * abs(slope):
                end = up(up(2 * spread / abs(slope)) - 1)
                low, high = (-1.0, end) if slope > 0 else (-end, 1.0)
                part, shrinks = replaced(part, k, stretched(part[k].series, low, high)), True
        if not shrinks or spread <= EPSILON * size(series):
            break
        smaller = evaluate(series, part)
        model = Model(smaller.series, up(model.error + smaller.error))
        least = max(least, minimum(model))
    return least


@formula
def _quadratic_part(x: Series) -> Series:
    for k in range((x.variables + 1) * (x.variables + 2) // 2, x.size):
        x = with_term(x, k, 0.0)
    return x


@formula
def _affine_value(x: Series, at: tuple) -> float:
    value = term(x, 0)
    for k in range(len(at)):
        value += term(x, 1 + k) * at[k]
    return value


@formula
def _descend_along_axes(slopes: tuple, at: tuple) -> tuple:
    for k in range(len(at)):
        slope, curvature = _affine_value(slopes[k], at), term(slopes[k], 1 + k)
        best = at[k] - slope / curvature if curvature > 0 else np.copysign(1.0, curvature * at[k] - slope)
        if not np.isnan(best):
            at = replaced(at, k, min(max(best, -1.0), 1.0))
    return at


@formula
def _descend_within_face(slopes: tuple, at: tuple) -> tuple:
    """Newton's step in the variables that are not at an end, as far as the box allows."""
    rows, values = variables_of(slopes[0]), at
    for k in range(len(at)):
        free = abs(at[k]) < 1 and term(slopes[k], 1 + k) > 0
        rows = replaced(rows, k, slopes[k] if free else rows[k])
        values = replaced(values, k, -_affine_value(slopes[k], at) if free else 0.0)
    step, share = solve_linear(rows, values), 1.0
    for k in range(len(at)):
        if not np.isfinite(step[k]):
            return at
        if abs(at[k]) < 1 < abs(at[k] + share * step[k]):
            share = (np.copysign(1.0, step[k]) - at[k]) / step[k]
    for k in range(len(at)):
        moved = at[k] + share * step[k]
        at = replaced(at, k, moved if abs(moved) < 1 - 4 * EPSILON else np.copysign(1.0, moved))
    return at


@formula
def quadratic_minimiser(x: Series) -> tuple:
    """A point of [-1, 1]ⁿ: where the quadratic part of `x` is least, if that part is convex."""
    quadratic, slopes = _quadratic_part(x), variables_of(x)
    at = each(centre, slopes)
    for k in range(len(at)):
        slopes = replaced(slopes, k, derivative(quadratic, k))
    for _ in range(len(at) + 1):
        at = _descend_along_axes(slopes, at)
        for _ in range(len(at)):
            at = _descend_within_face(slopes, at)
    return _descend_along_axes(slopes, at)


@formula
def quadratic_fast_minimum(x: Number) -> float:
    """A lower bound on [-1, 1]ⁿ that is sharp where the quadratic part is convex, however narrow its valley.

    Squares that vanish at that part's minimiser are taken away. No square is negative, so none need be accurate.
    """
    rest = as_model(x)
    least = minimum(rest)
    if rest.series.order < 2:
        return least
    at = quadratic_minimiser(rest.series)
    for i in range(len(at)):
        pivot = quadratic_term(rest.series, i, i)
        if pivot > 0:
            root = np.sqrt(pivot)
            line = with_term(filled(rest.series, 0.0), 1 + i, root)
            for j in range(i + 1, len(at)):
                line = with_term(line, 1 + j, quadratic_term(rest.series, i, j) / (2 * root))
            rest = rest - square(Model(line - _affine_value(line, at), 0.0))
    return max(least, minimum(rest))


@formula
def sharp_minimum(x: Number) -> float:
    return max(linear_dominated_minimum(x), quadratic_fast_minimum(x))


@formula
def bounds(x: Number) -> Interval:
    """Every value of a model, or of a series' polynomial, on [-1, 1]ⁿ."""
    return Interval(sharp_minimum(x), -sharp_minimum(-x))


@generic
def _error_over(x: Number, box: tuple) -> float:
    raise TypeError("only a series or a model has bounds over a box")


implements(_error_over, Series)(lambda _x, _box: 0.0)


@implements(_error_over, Model)
def _model_error_over(x: Model, box: tuple) -> float:
    for low, high in box:
        if low < -1 or high > 1:
            return np.inf
    return x.error


@formula
def bounds_over(x: Number, box: tuple) -> Interval:
    """`bounds`, with a (low, high) pair for each variable. A model says nothing outside [-1, 1]ⁿ."""
    error, values = _error_over(x, box), bounds(restrict(as_model(x).series, box))
    return Interval(down(values.low - error), up(values.high + error))
