"""Fill in cells: expand the arc over each, and keep models of the excess speed and direction at both ends.

The search expands in series, and the proof in Taylor models.
"""

from typing import NamedTuple

import numpy as np

from gasp.model.encounters import allowed_dates, is_flyby
from gasp.model.problem import Problem
from gasp.physics import lambert
from gasp.physics.compiled import kernel
from gasp.physics.ephemeris import is_known_at, lies_in_reference_plane
from gasp.physics.leg import Place, arc, heading, short_way_northward
from gasp.physics.vector import Vector
from gasp.prune.arcs.roots import fold_reaches
from gasp.prune.arcs.spread import Spread, spread_of
from gasp.prune.arcs.tilts import allowed_tilts, possible_tilts, without_gap
from gasp.prune.cells import (
    ARRIVAL,
    DATE,
    DAYS,
    DEPARTURE,
    TILT,
    Cell,
    axis_range,
    axis_series,
    date_at,
    load_end,
    store_end,
    way_of,
)
from gasp.prune.excess import (
    FIRST_ORDER_WEIGHT,
    flat_speed_and_direction,
    is_flat,
    looseness_kms,
    speed_and_direction,
    swing_kms,
)
from gasp.prune.places import place_over
from gasp.prune.truncation import (
    CUBIC,
    MOST_REACH,
    axis_length,
    axis_swing,
    polynomial,
    remainder,
    smooth_range,
    term_length,
    vector_tail,
)
from taylor.functions import centre, constant_like
from taylor.generic import Number, formula
from taylor.interval import overlap, width
from taylor.model import as_model
from taylor.series import Series, term

SAFE_REACH = 0.3  # below this, an expansion that has not failed is tighter than ranges
MOST_DATE_SHARE = 0.4  # of a cell's looseness, for its tilt to be worth splitting
FIXED_KMS = 1e-6  # a cell with fixed dates has no slopes, but no error to speak of either
FOLD_DISCOUNT = 0.3  # at a fold, halving the looseness takes four times the cells, so less is asked
UNBOUNDED_KMS = 1e3  # the looseness of a cell on which the calculation failed: it is split, never lost


class Strain(NamedTuple):
    """What each of the two axes of dates does to an expansion. These only guide the splitting."""

    reaches: tuple[float, float]  # the share of the way to a singularity
    blames: tuple[float, float]  # for a Taylor model's remainder


@kernel
def expand(cells: np.ndarray, problem: Problem, leg: int) -> None:
    for index in range(len(cells)):
        cell = cells[index]
        if not cell["turns"]:
            expand_cell(cell, problem, leg, anchor_series(cell, problem, leg), axis_series(cell, DAYS, CUBIC))


@formula
def anchor_series(cell: Cell, problem: Problem, leg: int) -> Series:
    """NaN where the cell's centre lies past an end of the ephemeris, so that it is split and not believed."""
    anchor_mjd2000, days = axis_series(cell, DATE, CUBIC), centre(axis_range(cell, DAYS))
    for side in range(2):
        if not is_known_at(problem.ephemeris, leg + side, date_at(cell, side, centre(anchor_mjd2000), days)):
            return np.nan * anchor_mjd2000
    return anchor_mjd2000


@formula
def expand_cell(cell: Cell, problem: Problem, leg: int, anchor_mjd2000: Number, days: Number) -> None:
    for side in range(2):
        dates = date_at(cell, side, axis_range(cell, DATE), axis_range(cell, DAYS))
        if width(overlap(dates, allowed_dates(problem.encounters[leg + side]))) < 0:
            cell["bound_kms"] = np.inf
            return
    ephemeris, gm_km3s2, way = problem.ephemeris, problem.ephemeris.gm_km3s2, way_of(cell)
    start = place_over(date_at(cell, DEPARTURE, anchor_mjd2000, days), ephemeris, leg)
    end = place_over(date_at(cell, ARRIVAL, anchor_mjd2000, days), ephemeris, leg + 1)
    along, across = heading(start, end, way.sense)
    course = Vector(along, across, constant_like(along, 0.0))
    spin = problem.encounters[leg]["spin"]
    is_coplanar = keeps_to_one_plane(problem, leg)
    tilts = allowed_tilts(overlap(possible_tilts(start, end, course, is_coplanar), axis_range(cell, TILT)), start, spin)
    tilts = tilts if is_coplanar else without_gap(tilts, course)
    is_backwards = spin != 0 and smooth_range(spin * way.sense * short_way_northward(start, end)).high < 0
    if is_backwards or tilts.low > tilts.high:
        cell["bound_kms"] = np.inf  # no arc of the leg's direction goes this way round with this tilt
        return
    cell["tilts"][0], cell["tilts"][1] = tilts

    strain = _strain(start, end, course, days)
    is_folded = False
    if way.branch and strain.reaches[DATE] + strain.reaches[DAYS] < MOST_REACH:
        shape = lambert.triangle(polynomial(start.r_km), polynomial(end.r_km), way.sense)
        to_fold, (by_date, by_days) = fold_reaches(shape, as_model(days).series, way.branch, gm_km3s2), strain.reaches
        strain = Strain((max(by_date, to_fold[DATE]), max(by_days, to_fold[DAYS])), strain.blames)
        is_folded = strain.reaches[DATE] + strain.reaches[DAYS] >= MOST_REACH
    reach = strain.reaches[DATE] + strain.reaches[DAYS]
    flybys = is_flyby(problem.encounters[leg]), is_flyby(problem.encounters[leg + 1])
    loose_kms = np.inf
    if reach < MOST_REACH:
        flight = arc(start, end, days, way, gm_km3s2)
        loose_kms, has_failed = _keep_expansions(cell, (flight.departure_kms, flight.arrival_kms), strain, flybys)
        if not has_failed and (reach < SAFE_REACH or loose_kms < _least_flat_kms(cell, flybys)):
            return
    spread = spread_of((start, end, course), (days, axis_range(cell, DAYS)), tilts, way, gm_km3s2, is_coplanar)
    if not spread.has_arcs:
        cell["bound_kms"] = np.inf  # too short for its turns
        return
    _keep_ranges_if_tighter(cell, spread, strain, flybys, loose_kms)
    for axis in range(3 if is_folded else 0):
        cell["looseness_kms"][axis] *= FOLD_DISCOUNT


@formula
def keeps_to_one_plane(problem: Problem, leg: int) -> bool:
    """Whether both bodies do, and so every arc of the leg has no tilt."""
    are_level = lies_in_reference_plane(problem.ephemeris, leg) and lies_in_reference_plane(problem.ephemeris, leg + 1)
    return are_level and problem.encounters[leg]["spin"] > 0


@formula
def _strain(start: Place, end: Place, course: Vector, days: Number) -> Strain:
    """The singularities are: no transfer plane, no chord, no time, and a radian of a planet's motion."""
    chord_km, first, last = polynomial(end.r_km - start.r_km), polynomial(start.radial), polynomial(end.radial)
    time, blur = as_model(days).series, remainder(course) / (term_length(polynomial(course), 0) + 1e-300)
    date_rad, days_rad = (
        max(axis_length(first, 1, DATE), axis_length(last, 1, DATE)),
        max(axis_length(first, 1, DAYS), axis_length(last, 1, DAYS)),
    )
    reaches = blames = (0.0, 0.0)
    for axis in range(2):
        motion_rad = days_rad if axis else date_rad
        own_blur = blur * motion_rad / (date_rad + days_rad + 1e-300)
        reach = max(
            axis_swing(polynomial(course), axis) / (term_length(polynomial(course), 0) + 1e-300) + 2 * own_blur,
            axis_swing(chord_km, axis) / (term_length(chord_km, 0) + 1e-300),
            term(time, 1 + axis) / term(time, 0),
            motion_rad,
        )
        reaches, blames = (reaches[1], reach), (blames[1], reach**4 + own_blur)
    return Strain(reaches, blames)


@formula
def _keep_expansions(cell: Cell, excesses_kms: tuple, strain: Strain, flybys: tuple) -> tuple[float, bool]:
    """Returns the looseness, and whether an end could not be modelled."""
    total_kms = date_kms = 0.0
    has_failed = False
    for side in range(2):
        v_kms = excesses_kms[side]
        radius_kms = vector_tail(v_kms, strain.reaches[DATE] + strain.reaches[DAYS])
        vinf_kms, direction = speed_and_direction(polynomial(v_kms), radius_kms)
        store_end(cell, side, vinf_kms, direction)
        loose_kms = looseness_kms(vinf_kms, direction, flybys[side])
        total_kms, has_failed = total_kms + loose_kms, has_failed or is_flat(vinf_kms, FIXED_KMS)
        date_kms += loose_kms * _share((_curvature_kms(v_kms, strain, DATE), _curvature_kms(v_kms, strain, DAYS)))
    _set_looseness(cell, total_kms, _share((date_kms, total_kms - date_kms)), 0.0)
    return total_kms, has_failed


@formula
def _curvature_kms(v_kms: Vector, strain: Strain, axis: int) -> float:
    """What one axis adds to the looseness, roughly. Higher terms count thrice, since halving removes more of them."""
    v, blame = polynomial(v_kms), _share(strain.blames)
    slope_kms = axis_length(v, 1, axis)
    bending = FIRST_ORDER_WEIGHT + min(slope_kms / (term_length(v, 0) + 1e-300), 1.0) + 0.1 * strain.reaches[axis] ** 2
    blur_kms = 3 * remainder(v_kms) * (1 - blame if axis else blame)
    return slope_kms * bending + axis_length(v, 2, axis) + 3 * axis_length(v, 3, axis) + blur_kms


@formula
def _least_flat_kms(cell: Cell, flybys: tuple) -> float:
    """Ranges would be about as loose as the slopes of its models, at the least."""
    first, last = load_end(cell, DEPARTURE), load_end(cell, ARRIVAL)
    return swing_kms(first.vinf_kms, first.direction, flybys[0]) + swing_kms(last.vinf_kms, last.direction, flybys[1])


@formula
def _keep_ranges_if_tighter(cell: Cell, spread: Spread, strain: Strain, flybys: tuple, rival_kms: float) -> None:
    first = flat_speed_and_direction(spread.excesses_kms[0], spread.speeds_kms[0])
    last = flat_speed_and_direction(spread.excesses_kms[1], spread.speeds_kms[1])
    total_kms = looseness_kms(first[0], first[1], flybys[0]) + looseness_kms(last[0], last[1], flybys[1])
    if rival_kms < total_kms:
        return
    for side in range(2):
        vinf_kms, direction = last if side else first
        store_end(cell, side, vinf_kms, direction)
    # Near 180° a slice of tilts is a strip that runs along the ridge, which boxes of dates can only cover.
    is_ridge = spread.date_share < MOST_DATE_SHARE and strain.reaches[DATE] + strain.reaches[DAYS] >= MOST_REACH
    _set_looseness(cell, total_kms, _share(strain.reaches), 1 - spread.date_share if is_ridge else 0.0)


@formula
def _share(parts: tuple[float, float]) -> float:
    share = parts[0] / (parts[0] + parts[1])
    return 0.5 if np.isnan(share) else share


@formula
def _set_looseness(cell: Cell, total_kms: float, date_share: float, tilt_share: float) -> None:
    total_kms = total_kms if total_kms < UNBOUNDED_KMS else UNBOUNDED_KMS
    by_axis_kms, rest_kms = cell["looseness_kms"], total_kms * (1 - tilt_share)
    by_axis_kms[DATE], by_axis_kms[DAYS] = rest_kms * date_share, rest_kms * (1 - date_share)
    by_axis_kms[TILT] = total_kms * tilt_share
