"""Fill in cells: expand the arc over each, and keep models of the excess speed and direction at both ends."""

import numpy as np

from gasp.engine.cells import (
    ARRIVAL,
    DATE,
    DAYS,
    DEPARTURE,
    QUADRATIC,
    TILT,
    Cell,
    axis_range,
    axis_series,
    date_at,
    store_end,
)
from gasp.engine.problem import Problem
from gasp.engine.singular import SIGNED, excess_ranges, tilt_range, untilted_ranges
from gasp.engine.truncation import (
    CUBIC,
    MOST_REACH,
    axis_length,
    axis_swing,
    smooth_range,
    term_length,
    vector_tail,
)
from gasp.physics.compiled import kernel
from gasp.physics.leg import Place, arc, heading, place, short_way_northward
from gasp.physics.vector import Vector, centre_of, dot, length
from taylor.functions import centre, constant_like, sqrt, square
from taylor.generic import formula
from taylor.interval import Interval, enclosure, overlap, point, width
from taylor.model import Model, minimum, within
from taylor.series import Series, norm, recast, term

SAFE_REACH = 0.3  # below this, a series is always tighter than ranges
MOST_DATE_SHARE = 0.4  # of a cell's looseness, for its tilt to be worth splitting
FIRST_ORDER_WEIGHT = 0.02  # planes pass most of a slope on to the next leg, but not all
LEAST_TURN_PRICE_KMS = 3.0  # per radian: even a slow flyby's direction decides the next leg's burn


@kernel
def expand(cells: np.ndarray, problem: Problem, leg: int) -> None:
    for index in range(len(cells)):
        _expand_cell(cells[index], problem, leg)


@formula
def _expand_cell(cell: Cell, problem: Problem, leg: int) -> None:
    anchor, days, way = axis_series(cell, DATE, CUBIC), axis_series(cell, DAYS, CUBIC), cell["way"]
    start = place(problem.ephemeris, leg, date_at(cell, DEPARTURE, anchor, days))
    end = place(problem.ephemeris, leg + 1, date_at(cell, ARRIVAL, anchor, days))
    along, across = heading(start, end, way)
    tilts = overlap(tilt_range(smooth_range(along), smooth_range(across)), axis_range(cell, TILT))
    if smooth_range(way * short_way_northward(start, end)).high < 0 or tilts.low > tilts.high:
        cell["bound_kms"] = np.inf  # no prograde arc of the cell goes this way round with this tilt
        return

    course = Vector(along, across, constant_like(along, 0.0))
    reaches = _reach(start, end, course, days, DATE), _reach(start, end, course, days, DAYS)
    flybys = leg > 0, leg + 2 < len(problem.encounters)
    gm_km3s2 = problem.ephemeris.sun_gm_km3s2
    reach, looseness_kms = reaches[DATE] + reaches[DAYS], cell["looseness_kms"]
    if reach < MOST_REACH:
        flight = arc(start, end, days, way, gm_km3s2)
        _keep_series(cell, (flight.departure_kms, flight.arrival_kms), reaches, flybys)
        if reach < SAFE_REACH:
            return
    arcs = untilted_ranges(start, end, axis_range(cell, DAYS), way, gm_km3s2)
    excesses_kms = excess_ranges(arcs, tilts)
    if _keep_ranges(cell, excesses_kms, reaches, flybys, reach < MOST_REACH):
        cell["box"][TILT, 0], cell["box"][TILT, 1] = tilts
        # Near 180° a slice of tilts is a strip that runs along the ridge, which boxes of dates can only cover.
        share = _size_kms(excess_ranges(arcs, point(centre(tilts)))) / _size_kms(excesses_kms)
        if share < MOST_DATE_SHARE and reach >= MOST_REACH:
            looseness_kms[TILT] = (1 - share) * (looseness_kms[DATE] + looseness_kms[DAYS])
            looseness_kms[DATE], looseness_kms[DAYS] = share * looseness_kms[DATE], share * looseness_kms[DAYS]


@formula
def _size_kms(excesses_kms: tuple) -> float:
    total_kms = 0.0
    for v in excesses_kms:
        total_kms += np.sqrt(width(v.x) ** 2 + width(v.y) ** 2 + width(v.z) ** 2)
    return total_kms


@formula
def _reach(start: Place, end: Place, course: Vector, days: Series, axis: int) -> float:
    """One axis's share of the way to a singularity: no transfer plane, no chord, no time, or a radian of motion."""
    chord_km = end.r_km - start.r_km
    return max(
        axis_swing(course, axis) / (term_length(course, 0) + 1e-300),
        axis_swing(chord_km, axis) / (term_length(chord_km, 0) + 1e-300),
        term(days, 1 + axis) / term(days, 0),
        axis_length(start.radial, 1, axis),
        axis_length(end.radial, 1, axis),
    )


@formula
def _keep_series(cell: Cell, excesses_kms: tuple, reaches: tuple, flybys: tuple) -> None:
    cell["looseness_kms"][DATE] = cell["looseness_kms"][DAYS] = cell["looseness_kms"][TILT] = 0.0
    for side in range(2):
        v_kms = excesses_kms[side]
        vinf_kms, direction = _speed_and_direction(v_kms, vector_tail(v_kms, reaches[DATE] + reaches[DAYS]))
        store_end(cell, side, vinf_kms, direction)
        shares = _curvature_kms(v_kms, reaches, DATE), _curvature_kms(v_kms, reaches, DAYS)
        _share_out(cell, _looseness_kms(vinf_kms, direction, flybys[side]), shares)


@formula
def _keep_ranges(cell: Cell, excesses_kms: tuple, reaches: tuple, flybys: tuple, has_series: bool) -> bool:
    """Unless the series that the cell already holds is tighter."""
    first = _flat_speed_and_direction(excesses_kms[0], length(excesses_kms[0]))
    last = _flat_speed_and_direction(excesses_kms[1], length(excesses_kms[1]))
    looseness_kms = _looseness_kms(first[0], first[1], flybys[0]) + _looseness_kms(last[0], last[1], flybys[1])
    if has_series and not looseness_kms < cell["looseness_kms"][DATE] + cell["looseness_kms"][DAYS]:
        return False
    cell["looseness_kms"][DATE] = cell["looseness_kms"][DAYS] = cell["looseness_kms"][TILT] = 0.0
    for side in range(2):
        vinf_kms, direction = last if side else first
        store_end(cell, side, vinf_kms, direction)
    _share_out(cell, looseness_kms, reaches)
    return True


@formula
def _share_out(cell: Cell, looseness_kms: float, shares: tuple) -> None:
    looseness_kms = looseness_kms if looseness_kms < 1e3 else 1e3  # an unbounded cell must be split, never lost
    date_share = shares[DATE] / (shares[DATE] + shares[DAYS])
    date_share = 0.5 if np.isnan(date_share) else date_share
    cell["looseness_kms"][DATE] += looseness_kms * date_share
    cell["looseness_kms"][DAYS] += looseness_kms * (1 - date_share)


@formula
def _curvature_kms(v_kms: Vector, reaches: tuple, axis: int) -> float:
    slope_kms = axis_length(v_kms, 1, axis)
    bending = min(slope_kms / (term_length(v_kms, 0) + 1e-300), 1.0) + 0.1 * reaches[axis] ** 2
    return slope_kms * (FIRST_ORDER_WEIGHT + bending) + axis_length(v_kms, 2, axis) + 3 * axis_length(v_kms, 3, axis)


@formula
def _loss(x: Model) -> float:
    return FIRST_ORDER_WEIGHT * norm(x.series, 1, 1) + norm(x.series, 2, 2) + x.error


@formula
def _looseness_kms(vinf_kms: Model, direction: Vector, is_flyby: bool) -> float:
    turn_rad = np.sqrt(_loss(direction.x) ** 2 + _loss(direction.y) ** 2 + _loss(direction.z) ** 2)
    return _loss(vinf_kms) + (max(term(vinf_kms.series, 0), LEAST_TURN_PRICE_KMS) * turn_rad if is_flyby else 0.0)


@formula
def _speed_and_direction(v_kms: Vector, radius_kms: float) -> tuple[Model, Vector]:
    """Of every vector within `radius_kms` of the quadratic part of `v_kms`."""
    v = Vector(_quadratic(v_kms.x), _quadratic(v_kms.y), _quadratic(v_kms.z))
    # Divided by its part along its central direction, the vector is nearly a unit one, and the root converges fast.
    forward_kms = dot(((1 - 1e-15) / term_length(v_kms, 0)) * centre_of(v_kms), v)
    scaled = (1.0 / forward_kms) * v
    stretch = sqrt(dot(scaled, scaled))
    speed_kms, unit = forward_kms * stretch, (1.0 / stretch) * scaled
    least_kms = minimum(forward_kms) - radius_kms
    if least_kms > 0 and unit.x.error + unit.y.error + unit.z.error + radius_kms / least_kms < 0.5:
        slack = radius_kms / least_kms
        return _widen(speed_kms, radius_kms), Vector(
            _widen(unit.x, slack), _widen(unit.y, slack), _widen(unit.z, slack)
        )
    ball = Interval(-radius_kms, radius_kms)
    box = Vector(enclosure(v.x) + ball, enclosure(v.y) + ball, enclosure(v.z) + ball)
    return _flat_speed_and_direction(box, overlap(length(box), Interval(least_kms if least_kms > 0 else 0.0, np.inf)))


@formula
def _quadratic(x: Series) -> Model:
    return Model(recast(x, QUADRATIC, 0), 0.0)


@formula
def _widen(x: Model, error: float) -> Model:
    return Model(x.series, x.error + error)


@formula
def _flat_speed_and_direction(box_kms: Vector, speed_kms: Interval) -> tuple[Model, Vector]:
    x, y, z = box_kms
    return within(speed_kms, QUADRATIC), Vector(_cosine(x, y, z), _cosine(y, z, x), _cosine(z, x, y))


@formula
def _cosine(own: Interval, other: Interval, third: Interval) -> Model:
    """own / √(own² + rest), which rises with `own`."""
    rest = square(other) + square(third)
    low, high = Interval(own.low, own.low), Interval(own.high, own.high)
    cosines = Interval((low / sqrt(square(low) + rest)).low, (high / sqrt(square(high) + rest)).high)
    return within(overlap(cosines, SIGNED), QUADRATIC)
