"""The ranges of a cell that no series of the whole arc describes: from series within its plane, or from intervals."""

from typing import NamedTuple

import numpy as np

from gasp.physics.leg import Way
from gasp.physics.vector import Vector
from gasp.prune.arcs.planar import planar_arcs, tilted_ranges
from gasp.prune.arcs.singular import excess_ranges, untilted_ranges
from gasp.prune.arcs.tilts import angle_sines
from gasp.prune.cells import common, tilt_at
from taylor.generic import formula
from taylor.interval import Interval, point, width

MOST_DOUBT = 0.3  # ranges from series that are less sure than this are worth narrowing with intervals
Boxes = tuple[Vector, Vector]  # of the excess velocities at departure and at arrival


class Spread(NamedTuple):
    has_arcs: bool
    excesses_kms: Boxes
    speeds_kms: tuple[Interval, Interval]
    date_share: float  # of the boxes' size, that a single tilt would have too. It only guides the splitting


@formula
def spread_of(ends: tuple, days: tuple, tilts: Interval, way: Way, gm_km3s2: float, is_coplanar: bool) -> Spread:
    """`ends` are the two places and the course between them, and `days` an expansion and a range."""
    (start, end, course), middle = ends, point(tilt_at(tilts, 0.5))
    leans, middle_lean = (point(0.0), point(0.0)) if is_coplanar else (tilts, middle)
    planar = planar_arcs(days[0], ends, leans, way, gm_km3s2)
    (whole_kms, speeds_kms), (single_kms, _) = tilted_ranges(planar, leans), tilted_ranges(planar, middle_lean)
    if not planar.doubt < MOST_DOUBT:
        arcs = untilted_ranges((start, end, angle_sines(course, leans)), days[1], way, gm_km3s2, is_coplanar)
        if way.branch and arcs.solution[0].low > arcs.solution[0].high:
            return Spread(False, whole_kms, speeds_kms, 0.0)
        whole_kms = _narrowed(excess_ranges(arcs, tilts), whole_kms)
        single_kms = _narrowed(excess_ranges(arcs, middle), single_kms)
    return Spread(True, whole_kms, speeds_kms, _size_kms(single_kms) / _size_kms(whole_kms))


@formula
def _narrowed(boxes: Boxes, others: Boxes) -> Boxes:
    return _common_box(others[0], boxes[0]), _common_box(others[1], boxes[1])


@formula
def _common_box(a: Vector, b: Vector) -> Vector:
    return Vector(common(a.x, b.x), common(a.y, b.y), common(a.z, b.z))


@formula
def _size_kms(boxes: Boxes) -> float:
    total_kms = 0.0
    for v in boxes:
        total_kms += np.sqrt(width(v.x) ** 2 + width(v.y) ** 2 + width(v.z) ** 2)
    return total_kms
