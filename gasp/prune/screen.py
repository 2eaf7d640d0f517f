"""The cheap test of a flyby, on ranges of date, speed and direction."""

from typing import NamedTuple

import numpy as np

from gasp.model.encounters import (
    FLYBY,
    MASSLESS_FLYBY,
    STAY,
    Encounter,
    allowed_dates,
    least_terminal_kms,
    terminal_burn_kms,
)
from gasp.physics.burns import half_turn_sine_at, least_oberth_factor, periapsis_speed_kms
from gasp.physics.vector import Vector
from gasp.prune.cells import (
    DATE,
    DAYS,
    QUADRATIC,
    SIGNED,
    Cell,
    End,
    axis_range,
    date_at,
    load_end,
)
from taylor.generic import formula
from taylor.interval import Interval, down, enclosure, overlap
from taylor.model import Model, is_bounded, minimum
from taylor.series import filled, with_term

SLACK = 1e-12  # far above the rounding in the few operations of a screen


class Screen(NamedTuple):
    burn_kms: float  # the least; infinite if the limits cannot be met
    least_oberth: float
    sines: Interval  # of half the turn
    may_bind: tuple[bool, bool]  # the lowest periapsis, and the highest


@formula
def least_with_burn_kms(encounter: Encounter, end: End, ranges: End, plane: tuple) -> float:
    """Of a plane over a cell, plus the burn at one end of a stay."""
    added_kms = Model(with_term(with_term(filled(QUADRATIC, plane[0]), 1, plane[1]), 2, plane[2]), 0.0)
    total_kms = added_kms + terminal_burn_kms(encounter, end.vinf_kms)
    roughly_kms = down(minimum(added_kms) + least_terminal_kms(encounter, ranges.vinf_kms))
    return max(minimum(total_kms), roughly_kms) if is_bounded(total_kms) else roughly_kms


@formula
def end_ranges(cell: Cell, side: int, encounter: Encounter) -> End:
    """Cut to what the encounter allows, so a range may come out reversed."""
    end = load_end(cell, side)
    dates = date_at(cell, side, axis_range(cell, DATE), axis_range(cell, DAYS))
    x, y, z = end.direction
    return End(
        overlap(dates, allowed_dates(encounter)),
        overlap(enclosure(end.vinf_kms), Interval(encounter["min_vinf_kms"], encounter["max_vinf_kms"])),
        Vector(overlap(enclosure(x), SIGNED), overlap(enclosure(y), SIGNED), overlap(enclosure(z), SIGNED)),
    )


@formula
def is_possible(end: End) -> bool:
    return end.mjd2000.low <= end.mjd2000.high and end.vinf_kms.low <= end.vinf_kms.high


@formula
def least_burn_kms(a: End, b: End, encounter: Encounter) -> float:
    """Infinite if the limits cannot be met.

    The sine of half the turn is half the chord between the directions, and the turn allowed falls with the speeds.
    """
    if a.mjd2000.low > b.mjd2000.high or b.mjd2000.low > a.mjd2000.high:
        return np.inf
    if encounter["kind"] == STAY:
        return least_terminal_kms(encounter, a.vinf_kms)  # the node's floor has the other burn
    u, v, least_sine = a.vinf_kms, b.vinf_kms, _least_sine(a.direction, b.direction)
    burn_kms = gap(u, v)
    if encounter["kind"] == MASSLESS_FLYBY:
        burn_kms = np.sqrt(burn_kms**2 + 4 * u.low * v.low * max(least_sine, 0.0) ** 2) * (1 - SLACK)
        return np.inf if burn_kms > encounter["max_burn_kms"] else burn_kms
    if least_sine > 0 and least_sine > half_turn_sine_at(u.low, v.low, encounter["escape_km2s2"]):
        return np.inf
    if burn_kms == 0 and not encounter["far_escape_km2s2"]:
        return 0.0
    most_sine, far_escape_km2s2 = _most_sine(a.direction, b.direction), encounter["far_escape_km2s2"]
    if far_escape_km2s2 and most_sine < 1 and most_sine < half_turn_sine_at(u.high, v.high, far_escape_km2s2):
        return np.inf
    burn_kms *= _least_oberth(u.low, v.low, most_sine, encounter) if burn_kms else 0.0
    return np.inf if burn_kms > encounter["max_burn_kms"] else burn_kms


@formula
def screen(a: End, b: End, encounter: Encounter) -> Screen:
    """Of a flyby."""
    burn_kms = least_burn_kms(a, b, encounter)
    sines = Interval(_least_sine(a.direction, b.direction), _most_sine(a.direction, b.direction))
    oberth = _least_oberth(a.vinf_kms.low, b.vinf_kms.low, sines.high, encounter) if encounter["kind"] == FLYBY else 1.0
    u, v, near_km2s2, far_km2s2 = a.vinf_kms, b.vinf_kms, encounter["escape_km2s2"], encounter["far_escape_km2s2"]
    is_sharp = encounter["kind"] == FLYBY and not sines.high < half_turn_sine_at(u.high, v.high, near_km2s2)
    is_gentle = far_km2s2 > 0 and not sines.low > half_turn_sine_at(u.low, v.low, far_km2s2)
    return Screen(burn_kms, oberth, sines, (is_sharp, is_gentle))


@formula
def _least_sine(a: Vector, b: Vector) -> float:
    return 0.5 * np.sqrt(gap(a.x, b.x) ** 2 + gap(a.y, b.y) ** 2 + gap(a.z, b.z) ** 2) - SLACK


@formula
def _most_sine(a: Vector, b: Vector) -> float:
    return min(0.5 * np.sqrt(span(a.x, b.x) ** 2 + span(a.y, b.y) ** 2 + span(a.z, b.z) ** 2) + SLACK, 1.0)


@formula
def gap(a: Interval, b: Interval) -> float:
    return max(a.low - b.high, b.low - a.high, 0.0)


@formula
def span(a: Interval, b: Interval) -> float:
    return max(a.high - b.low, b.high - a.low)


@formula
def _least_oberth(in_kms: float, out_kms: float, most_sine: float, encounter: Encounter) -> float:
    """It is least at the lowest periapsis and the lowest speeds, and also at the greatest turn."""
    escape_km2s2 = encounter["escape_km2s2"]
    at_lowest = (in_kms + out_kms) / (
        periapsis_speed_kms(in_kms, escape_km2s2) + periapsis_speed_kms(out_kms, escape_km2s2)
    )
    oberth = max(at_lowest, least_oberth_factor(most_sine, np.sqrt(1 - most_sine**2))) * (1 - SLACK)
    return oberth if 0 < oberth <= 1 else 0.0
