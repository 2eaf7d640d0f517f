"""The range of a cell's tilt, which swings freely near 0°, 180° and 360°."""

import numpy as np

from gasp.physics.leg import Place, Tilt, arrival_tilt
from gasp.physics.vector import Vector, dot
from gasp.prune.cells import MOST_TILT, SIGNED, common
from gasp.prune.truncation import NOISE, smooth_length, smooth_range
from taylor.functions import hypot, square
from taylor.generic import formula
from taylor.interval import TINY, Interval, distance_from_zero, down, hull, magnitude, overlap, point, up

UPRIGHT = 0.976  # cos 12.6°: an orbit inclined less than this keeps prograde arcs within MOST_TILT


@formula
def possible_tilts(start: Place, end: Place, course: Vector, is_coplanar: bool) -> Interval:
    """Of the plane; or, where both planets keep to one plane, of the chord: its radial share."""
    if is_coplanar:
        fall_km = dot(start.r_km, start.radial) - dot(end.r_km, end.radial)
        return overlap(smooth_range(fall_km) / smooth_length(end.r_km - start.r_km), SIGNED)
    return tilt_range(*_headings(course))


@formula
def _headings(course: Vector) -> tuple[Interval, Interval]:
    """Along and across. They come from unit vectors, so where two bodies share a plane the second is all rounding."""
    return smooth_range(course.x), smooth_range(course.y) + Interval(-NOISE, NOISE)


@formula
def allowed_tilts(tilts: Interval, start: Place, spin: float) -> Interval:
    """Those that a leg of this direction may have. They come out reversed if there are none."""
    northward = spin * smooth_range(start.normal.z)
    if northward.low > UPRIGHT:
        return overlap(tilts, Interval(-MOST_TILT, MOST_TILT))
    if northward.high < -UPRIGHT and magnitude(tilts) < 1 / MOST_TILT:  # it must turn against its body's own motion
        return Interval(np.inf, -np.inf)
    return tilts


@formula
def without_gap(tilts: Interval, course: Vector) -> Interval:
    """Headings on both sides of 180° have tilts near both infinities, and none between, where |tilt| < 2 |x| / |y|."""
    along, across = _headings(course)
    if not along.high < 0:
        return tilts
    least = down(-2 * along.high / magnitude(across))
    low, high = max(tilts.low, least) if tilts.low > -least else tilts.low, tilts.high
    return Interval(low, min(high, -least) if high < least else high)


@formula
def tilt_range(along: Interval, across: Interval) -> Interval:
    """tan(angle / 2) over a box of headings."""
    if along.low <= 0 and across.low <= 0 <= across.high:
        return Interval(-np.inf, np.inf)
    tilts = Interval(np.inf, -np.inf)
    for x in (point(along.low), point(along.high)):
        for y in (point(across.low), point(across.high)):
            tilts = hull(tilts, y / (hypot(x, y) + x) if x.low > 0 else (hypot(x, y) - x) / y)
    return tilts


@formula
def tilt_of(half_tangent: Interval) -> Tilt:
    """The sine turns back at ±90°, and is monotone elsewhere."""
    low, high = hull(_tilt_sine(half_tangent.low), _tilt_sine(half_tangent.high))
    low = -1.0 if half_tangent.low <= -1 <= half_tangent.high else low
    high = 1.0 if half_tangent.low <= 1 <= half_tangent.high else high
    return Tilt(2.0 / (1.0 + square(half_tangent)) - 1.0, Interval(low, high))


@formula
def _tilt_sine(half_tangent: float) -> Interval:
    return 2.0 * point(half_tangent) / (1.0 + square(point(half_tangent))) if abs(half_tangent) < np.inf else point(0.0)


@formula
def end_tilts(tilts: Interval, overlaps: tuple) -> tuple[Tilt, Tilt]:
    """At departure and at arrival, from the ranges of `plane_overlaps`."""
    first = tilt_of(tilts)
    last = arrival_tilt(first, overlaps)
    return first, Tilt(overlap(last.cosine, SIGNED), overlap(last.sine, SIGNED))


@formula
def angle_sines(course: Vector, tilts: Interval) -> Interval:
    """Of the angle between the two ends, for arcs with these tilts. A heading is this sine times the tilt."""
    headings, tilt, sines = _headings(course), tilt_of(tilts), Interval(0.0, 1.0)
    for k in range(2):
        least = down(distance_from_zero(headings[k]) / up(magnitude(tilt[k]) + TINY))
        sines = common(headings[k] / tilt[k] if distance_from_zero(tilt[k]) else Interval(least, 1.0), sines)
    return sines
