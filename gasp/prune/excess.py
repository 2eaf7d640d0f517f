"""An excess velocity over a cell, as rigorous models of its speed and its direction."""

import numpy as np

from gasp.physics.vector import Vector, centre_of, dot, length
from gasp.prune.cells import QUADRATIC, SIGNED, common
from gasp.prune.truncation import term_length
from taylor.functions import sqrt, square
from taylor.generic import formula
from taylor.interval import Interval, down, enclosure, overlap, point, up
from taylor.model import Model, minimum, within
from taylor.series import Series, filled, norm, recast, term

FIRST_ORDER_WEIGHT = 0.02  # planes pass most of a slope on to the next leg, but not all
LEAST_TURN_PRICE_KMS = 3.0  # per radian: even a slow flyby's direction decides the next leg's burn


@formula
def speed_and_direction(v_kms: Vector, radius_kms: float) -> tuple[Model, Vector]:
    """Of every vector within `radius_kms` of the quadratic part of `v_kms`."""
    v = Vector(_quadratic(v_kms.x), _quadratic(v_kms.y), _quadratic(v_kms.z))
    # Divided by its part along its central direction, the vector is nearly a unit one, and the root converges fast.
    forward_kms = dot(((1 - 1e-14) / (term_length(v_kms, 0) + 1e-100)) * centre_of(v_kms), v)
    scaled = (1.0 / forward_kms) * v
    stretch = sqrt(dot(scaled, scaled))
    speed_kms, unit = forward_kms * stretch, (1.0 / stretch) * scaled
    least_kms = down(minimum(forward_kms) - radius_kms)
    slack = up(radius_kms / least_kms)  # two unit vectors differ by no more than their vectors over the shorter one
    if least_kms > 0 and unit.x.error + unit.y.error + unit.z.error + slack < 0.5:
        direction = Vector(_widen(unit.x, slack), _widen(unit.y, slack), _widen(unit.z, slack))
        return _widen(speed_kms, radius_kms), direction
    ball = Interval(-radius_kms, radius_kms)
    box_kms = Vector(enclosure(v.x) + ball, enclosure(v.y) + ball, enclosure(v.z) + ball)
    return flat_speed_and_direction(box_kms, Interval(least_kms, np.inf))


@formula
def flat_speed_and_direction(box_kms: Vector, speeds_kms: Interval) -> tuple[Model, Vector]:
    """Of every vector in a box whose length is in this range."""
    (x, y, z), speeds_kms = box_kms, common(speeds_kms, length(box_kms))
    direction = Vector(_cosine(x, y, z, speeds_kms), _cosine(y, z, x, speeds_kms), _cosine(z, x, y, speeds_kms))
    return within(speeds_kms, QUADRATIC), direction


@formula
def is_flat(vinf_kms: Model, error_kms: float) -> bool:
    """Whether nothing is known of it but a range, and that only to more than this error."""
    return not (norm(vinf_kms.series, 1, 2) > 0 or vinf_kms.error <= error_kms)


@formula
def looseness_kms(vinf_kms: Model, direction: Vector, is_flyby: bool) -> float:
    """Roughly what a bound on an encounter loses to these models."""
    turn_rad = np.sqrt(_loss(direction.x) ** 2 + _loss(direction.y) ** 2 + _loss(direction.z) ** 2)
    return _loss(vinf_kms) + (max(term(vinf_kms.series, 0), LEAST_TURN_PRICE_KMS) * turn_rad if is_flyby else 0.0)


@formula
def swing_kms(vinf_kms: Model, direction: Vector, is_flyby: bool) -> float:
    """The looseness of ranges that held only their slopes."""
    swings = Vector(_swing(direction.x), _swing(direction.y), _swing(direction.z))
    return looseness_kms(_swing(vinf_kms), swings, is_flyby)


@formula
def _swing(x: Model) -> Model:
    return Model(filled(x.series, term(x.series, 0)), norm(x.series, 1, 1))


@formula
def _loss(x: Model) -> float:
    return FIRST_ORDER_WEIGHT * norm(x.series, 1, 1) + norm(x.series, 2, 2) + x.error


@formula
def _quadratic(x: Series) -> Model:
    return Model(recast(x, QUADRATIC, 0), 0.0)


@formula
def _widen(x: Model, error: float) -> Model:
    return Model(x.series, up(x.error + error))


@formula
def _cosine(own: Interval, other: Interval, third: Interval, lengths: Interval) -> Model:
    """own / √(own² + rest), which rises with `own`."""
    rest, low, high = square(other) + square(third), point(own.low), point(own.high)
    lowest, highest = (low / sqrt(square(low) + rest)).low, (high / sqrt(square(high) + rest)).high
    cosines = Interval(lowest if own.low > -np.inf else -1.0, highest if own.high < np.inf else 1.0)
    return within(common(own / lengths, overlap(cosines, SIGNED)), QUADRATIC)
