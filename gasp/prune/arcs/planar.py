"""Ranges for a cell over which the arc's plane swings, from series of the speeds within that plane.

By Lambert's theorem those do not depend on the plane, and they are smooth through 180°. So they are expanded for the
far end's shadow on the first body's plane, over cells far larger than a series of the whole arc could describe. Their
errors are estimated, so a proof has no use for them.
"""

from typing import NamedTuple

import numpy as np

from gasp.physics import lambert
from gasp.physics.bodies import DAY_S
from gasp.physics.leg import Place, Tilt, Way, plane_overlaps
from gasp.physics.vector import Vector, dot
from gasp.prune.arcs.roots import fold_reaches
from gasp.prune.arcs.tilts import angle_sines, end_tilts, tilt_of
from gasp.prune.cells import DATE, DAYS, QUADRATIC, common
from gasp.prune.truncation import NOISE, SMOOTH_REACH, axis_swing, smooth_model, smooth_range, vector_tail
from taylor.functions import centre, hypot, sqrt, square
from taylor.generic import Number, formula, generic, implements
from taylor.interval import Interval, enclosure, magnitude, overlap, width
from taylor.model import Model
from taylor.series import Series, norm, recast, term
from taylor.tuples import each

MOST_PLANAR_REACH = 0.7  # past this the estimated tail is wider than intervals would be
TAIL_SAFETY = 1.5  # on that tail, which was made for smaller cells: beside a fold it can fall a little short
MOST_HEIGHT = 0.3  # the sine of the far end's latitude over the plane
MOST_SHIFT_RAD = 0.15  # between the true angle of transfer and the shadow's
SHIFT_SAFETY, LEAST_SENSITIVITY = 2.0, 0.3  # on what that does at the cell's centre; and in speeds for each radian
LEAST_STRIPPED_RAD = 0.02  # a smaller cell would look tight by its strip, while its neighbours used all its dates
ANGLE_SCALE_RAD = 2.0  # no angle of transfer is counted as further than this from a singularity


class Shadow(NamedTuple):
    r1_km: Number
    r2_km: Number
    cosine: Number  # of the angle of transfer, times the shadow's share of its radius
    sine: Number


class InPlane(NamedTuple):
    """Ranges at one end. The first three are of the excess velocity, as if there were no tilt."""

    outward_kms: Interval
    onward_kms: Interval
    speed_kms: Interval
    body_kms: Interval  # the body's transverse speed


class Planar(NamedTuple):
    doubt: float  # the share of its ranges that is error; infinite if no series would do
    ends: tuple[InPlane, InPlane]
    overlaps: tuple  # of the bodies' planes


ANY = Interval(-np.inf, np.inf)
ANY_BOX = Vector(ANY, ANY, ANY)
UNKNOWN = Planar(np.inf, (InPlane(ANY, ANY, ANY, ANY),) * 2, (ANY,) * 4)


@generic
def planar_arcs(days: Number, ends: tuple, tilts: Interval, way: Way, gm_km3s2: float) -> Planar:
    """`ends` are the two places, and the course between them."""
    return UNKNOWN


implements(planar_arcs, Model)(lambda days, ends, tilts, way, gm_km3s2: UNKNOWN)


@implements(planar_arcs, Series)
def _expanded(days: Series, ends: tuple, tilts: Interval, way: Way, gm_km3s2: float) -> Planar:
    """The true sine of the angle exceeds the shadow's by the height times the tangent of half the tilt."""
    start, end, course = ends
    height = magnitude(smooth_range(course.y)) + NOISE
    shift_rad = height * magnitude(tilts)
    if not (height < MOST_HEIGHT and shift_rad < MOST_SHIFT_RAD):
        return UNKNOWN
    r1_km, r2_km = dot(start.r_km, start.radial), dot(end.r_km, end.radial)
    shadow = Shadow(r1_km, r2_km, dot(end.radial, start.radial), dot(end.radial - start.radial, start.transverse))
    shape = _triangle(shadow, way.sense)
    reach = _reach(shape, days, shift_rad)
    if way.branch and reach < MOST_PLANAR_REACH:
        to_fold = fold_reaches(shape, days, way.branch, gm_km3s2)
        reach = max(reach, to_fold[DATE] + to_fold[DAYS])
    if not reach < MOST_PLANAR_REACH:
        return UNKNOWN
    v = lambert.branch_speeds(shape, days * DAY_S, gm_km3s2, way.branch)
    shifted = _triangle(_shifted(shadow, shift_rad, way.sense), way.sense)
    w = lambert.branch_speeds(shifted, centre(days) * DAY_S, gm_km3s2, way.branch)
    strip = _strip(course, tilts)
    first, first_doubt = _at_end(start, (v[0], v[1]), (w[0], w[1]), reach, shift_rad, strip)
    last, last_doubt = _at_end(end, (v[2], v[3]), (w[2], w[3]), reach, shift_rad, strip)
    if not width(first.speed_kms) + width(last.speed_kms) < np.inf:
        return UNKNOWN
    return Planar(max(first_doubt, last_doubt), (first, last), each(smooth_range, plane_overlaps(start, end)))


@formula
def _triangle(shadow: Shadow, sense: float) -> lambert.Triangle:
    """Its half angles go on smoothly past the ends of this way round."""
    r1_km, r2_km, cosine, sine = shadow
    scale, is_wide = 0.5 / hypot(cosine, sine), centre(cosine) < 0
    larger = sqrt(0.5 + (-1.0 if is_wide else 1.0) * scale * cosine)
    smaller = scale * sine / larger
    half_cosine, half_sine = (smaller, larger) if is_wide else (sense * larger, sense * smaller)
    chord_km = lambert.chord_of_km(r1_km - r2_km, r1_km * r2_km, half_sine)
    return lambert.Triangle(r1_km, r2_km, chord_km, half_cosine, half_sine)


@formula
def _shifted(shadow: Shadow, shift_rad: float, sense: float) -> Shadow:
    """At the cell's centre, and turned the way in which the true angle differs: towards a right angle."""
    cosine, sine = centre(shadow.cosine), centre(shadow.sine)
    turn = np.copysign(shift_rad, sense * cosine)
    return Shadow(centre(shadow.r1_km), centre(shadow.r2_km), cosine - turn * sine, sine + turn * cosine)


@formula
def _reach(shape: lambert.Triangle, days: Series, shift_rad: float) -> float:
    """The singularities are no chord and no time."""
    mean_km, zero = np.sqrt(centre(shape.r1_km) * centre(shape.r2_km)), 0.0 * days
    chord = Vector(2.0 * shape.half_sine, (shape.r1_km - shape.r2_km) / mean_km, zero)
    half = Vector(shape.half_cosine, shape.half_sine, zero)
    chord_reach = (axis_swing(chord, DATE) + axis_swing(chord, DAYS) + shift_rad) * mean_km / centre(shape.chord_km)
    angle_reach = (2 * (axis_swing(half, DATE) + axis_swing(half, DAYS)) + shift_rad) / ANGLE_SCALE_RAD
    return max(chord_reach, angle_reach, term(days, 1 + DAYS) / centre(days), SMOOTH_REACH)


@formula
def _strip(course: Vector, tilts: Interval) -> Model:
    """A model that can be zero wherever an arc has one of these tilts. Near 180°, that is only in a thin strip."""
    along = smooth_model(course.x)
    if norm(along.series, 1, 1) < LEAST_STRIPPED_RAD:
        return Model(along.series, np.inf)
    return along - angle_sines(course, tilts) * tilt_of(tilts).cosine


@formula
def _at_end(
    body: Place, v_kms: tuple, shifted_kms: tuple, reach: float, shift_rad: float, strip: Model
) -> tuple[InPlane, float]:
    radial_kms, transverse_kms = v_kms
    moved_kms = np.sqrt((shifted_kms[0] - centre(radial_kms)) ** 2 + (shifted_kms[1] - centre(transverse_kms)) ** 2)
    least_kms = LEAST_SENSITIVITY * shift_rad * np.sqrt(centre(radial_kms) ** 2 + centre(transverse_kms) ** 2)
    v = Vector(radial_kms - body.radial_kms, transverse_kms - body.transverse_kms, 0.0 * radial_kms)
    radius_kms = TAIL_SAFETY * vector_tail(v, reach) + (SHIFT_SAFETY * moved_kms + least_kms) / (1 - reach)
    x, y, ball = recast(v.x, QUADRATIC, 0), recast(v.y, QUADRATIC, 0), Interval(-radius_kms, radius_kms)
    outward_kms, onward_kms = _range(x, strip), _range(y, strip)
    # Along its central direction and across it, the two parts of a length hardly move together.
    angle_rad = np.arctan2(centre(y), centre(x))
    cosine, sine = np.cos(angle_rad), np.sin(angle_rad)
    turned_kms = hypot(_range(cosine * x + sine * y, strip), _range(cosine * y - sine * x, strip))
    speed_kms = overlap(hypot(outward_kms, onward_kms), turned_kms)
    ranges = InPlane(outward_kms + ball, onward_kms + ball, speed_kms + ball, smooth_range(body.transverse_kms))
    return ranges, 2 * radius_kms / max(width(ranges.outward_kms), width(ranges.onward_kms))


@formula
def _range(x: Series, strip: Model) -> Interval:
    """Any multiple of the strip's model may be taken off. The best is one that levels a variable."""
    values = enclosure(Model(x, 0.0))
    for slope in range(1, 3):
        if strip.error < abs(term(strip.series, slope)):
            weight = term(x, slope) / term(strip.series, slope)
            values = common(enclosure(Model(x - weight * strip.series, abs(weight) * strip.error)), values)
    return values


@formula
def tilted_ranges(planar: Planar, tilts: Interval) -> tuple[tuple[Vector, Vector], tuple[Interval, Interval]]:
    """The excess velocities and their speeds, at departure and at arrival."""
    if planar.doubt == np.inf:
        return (ANY_BOX, ANY_BOX), (ANY, ANY)
    first, last = end_tilts(tilts, planar.overlaps)
    (a, a_kms), (b, b_kms) = _tilted(planar.ends[0], first), _tilted(planar.ends[1], last)
    return (a, b), (a_kms, b_kms)


@formula
def _tilted(own: InPlane, tilt: Tilt) -> tuple[Vector, Interval]:
    """The speed is by the law of cosines."""
    transverse_kms = own.onward_kms + own.body_kms
    lost_kms = transverse_kms * (1.0 - tilt.cosine)
    box_kms = Vector(own.outward_kms, own.onward_kms - lost_kms, transverse_kms * tilt.sine)
    return box_kms, sqrt(square(own.speed_kms) + 2.0 * own.body_kms * lost_kms)
