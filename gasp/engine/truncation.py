"""Estimates of what an expansion leaves out. These are the only inexact step in the pruning.

A cell is expanded to third order and modelled to second. Its cubic terms, and the geometric tail that they begin,
are the model's error. `reach` is the cell's size as a share of the distance to the nearest singularity.
"""

import numpy as np

from gasp.engine.cells import QUADRATIC
from gasp.physics.vector import Vector, centre_of, length
from taylor.generic import formula
from taylor.interval import Interval, enclosure
from taylor.model import Model
from taylor.series import Series, norm, recast, term, variables

CUBIC = variables(2, order=3)[0]  # the basis of a cell's expansions
MOST_REACH = 0.6  # beyond this, the terms shrink too slowly to predict the tail
NOISE = 1e-13  # rounding, relative to an expansion's size


@formula
def _tail(linear: float, quadratic: float, cubic: float, reach: float) -> float:
    """The lower degrees stand in for a cubic that is small by chance."""
    return cubic * (1.1 + 2 * reach / (1 - reach)) + 0.25 * reach**2 * (quadratic + 0.1 * reach * linear)


@formula
def smooth_range(x: Series) -> Interval:
    """Of a quantity with no singularity near the cell."""
    tail = _tail(norm(x, 1, 1), norm(x, 2, 2), norm(x, 3, 3), 0.4) + NOISE * abs(term(x, 0))
    return enclosure(Model(recast(x, QUADRATIC, 0), tail))


@formula
def term_length(v: Vector, index: int) -> float:
    return np.sqrt(term(v.x, index) ** 2 + term(v.y, index) ** 2 + term(v.z, index) ** 2)


@formula
def degree_length(v: Vector, degree: int) -> float:
    first = degree * (degree + 1) // 2
    total = 0.0
    for index in range(first, first + degree + 1):
        total += term_length(v, index)
    return total


@formula
def axis_length(v: Vector, degree: int, axis: int) -> float:
    """The share of `degree_length` that is due to one variable."""
    first = degree * (degree + 1) // 2
    total = 0.0
    for power in range(degree + 1):  # of the second variable
        total += term_length(v, first + power) * (power if axis else degree - power) / degree
    return total


@formula
def vector_tail(v: Vector, reach: float) -> float:
    """The radius of a ball around the quadratic part of `v`."""
    return _tail(degree_length(v, 1), degree_length(v, 2), degree_length(v, 3), reach) + NOISE * term_length(v, 0)


@formula
def axis_swing(v: Vector, axis: int) -> float:
    """How far one variable moves `v`."""
    return axis_length(v, 1, axis) + axis_length(v, 2, axis) + 2 * axis_length(v, 3, axis)


@formula
def smooth_length(v: Vector) -> Interval:
    """The range of the length of a smooth vector, which may pass through zero."""
    middle, swing = length(centre_of(v)), axis_swing(v, 0) + axis_swing(v, 1) + vector_tail(v, 0.4)
    return Interval(max(middle - swing, 0.0), middle + swing)
