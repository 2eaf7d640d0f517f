"""The least cost of one encounter over a cell, or over the two cells that meet there, within all its limits.

The cell being bounded owns the first two variables, and its neighbour the last two.
"""

import numpy as np

from gasp.model.encounters import MASSLESS_FLYBY, Encounter, least_terminal_kms, terminal_burn_kms
from gasp.model.launcher import least_loss_model
from gasp.physics.burns import half_turn, half_turn_sine_at, oberth_factor
from gasp.physics.vector import Vector, centre_of, dot, length
from gasp.prune.cells import DEPARTURE, End
from gasp.prune.programme import PAIR, Bound, Workspace, lower_bound, require, start
from gasp.prune.screen import Screen
from taylor.functions import centre, constant_like
from taylor.generic import formula
from taylor.interval import Interval, width
from taylor.model import Model, is_bounded, within
from taylor.series import filled, norm, recast, with_term


@formula
def _own(x: Model) -> Model:
    return Model(recast(x.series, PAIR, 0), x.error)


@formula
def _neighbours(x: Model) -> Model:
    return Model(recast(x.series, PAIR, 2), x.error)


@formula
def objective(slopes: tuple, plane: tuple) -> Model:
    """A tilt on the cell's variables, plus a plane over its neighbour's."""
    series = with_term(with_term(filled(PAIR, plane[0]), 1, slopes[0]), 2, slopes[1])
    return Model(with_term(with_term(series, 3, plane[1]), 4, plane[2]), 0.0)


@formula
def bound_terminal(
    work: Workspace, ends: tuple[End, End], encounter: Encounter, tilt: Model, overspent: Model
) -> Bound:
    """Launch or arrival, from the models of a cell's end and their ranges. `overspent` must not be positive."""
    end, ranges = ends
    mjd2000, vinf_kms = _own(end.mjd2000), _own(end.vinf_kms)
    count = start(work, constant_like(vinf_kms, 0.0))
    count = require(work, count, encounter["first_mjd2000"] - mjd2000)
    count = require(work, count, mjd2000 - encounter["last_mjd2000"])
    count = require(work, count, encounter["min_vinf_kms"] - vinf_kms)
    count = require(work, count, vinf_kms - encounter["max_vinf_kms"])
    count = require(work, count, overspent)
    return lower_bound(work, count, tilt + _terminal_kms(encounter, vinf_kms, ranges.vinf_kms), np.inf)


@formula
def _terminal_kms(encounter: Encounter, vinf_kms: Model, speeds_kms: Interval) -> Model:
    if encounter["launcher"]["exhaust_kms"]:
        cost_kms = least_loss_model(encounter["launcher"], vinf_kms, speeds_kms)
    else:
        cost_kms = terminal_burn_kms(encounter, vinf_kms)
    return cost_kms if is_bounded(cost_kms) else constant_like(vinf_kms, least_terminal_kms(encounter, speeds_kms))


@formula
def bound_stay(
    work: Workspace, ends: tuple[End, End], speeds: tuple, encounter: Encounter, rest: Model, side: int
) -> Bound:
    """Of `rest` plus both burns. `speeds` are the two ends' ranges, and `side` is that of the cell's own end."""
    mine, other = ends
    days = (_own(mine.mjd2000) - _neighbours(other.mjd2000)) * (1.0 if side == DEPARTURE else -1.0)
    count = start(work, constant_like(days, 0.0))
    count = require(work, require(work, count, encounter["min_stay_days"] - days), days - encounter["max_stay_days"])
    burns_kms = _terminal_kms(encounter, _own(mine.vinf_kms), speeds[0])
    burns_kms = burns_kms + _terminal_kms(encounter, _neighbours(other.vinf_kms), speeds[1])
    return lower_bound(work, count, rest + burns_kms, np.inf)


@formula
def pose_flyby(work: Workspace, ends: tuple[End, End], seen: Screen, encounter: Encounter) -> int:
    """Begin its programme, and return the count of constraints. A model that fails gives way to the screen's range."""
    mine, other = ends
    u, v = _own(mine.vinf_kms), _neighbours(other.vinf_kms)
    a = Vector(_own(mine.direction.x), _own(mine.direction.y), _own(mine.direction.z))
    b = Vector(_neighbours(other.direction.x), _neighbours(other.direction.y), _neighbours(other.direction.z))
    if encounter["kind"] == MASSLESS_FLYBY:
        burn_kms = _shadow(v * b - u * a, 1.0)
    elif seen.burn_kms > 0:
        burn_kms = _oberth((u, v), (a, b), seen) * (v - u)
    else:  # the burn is of the first order, and so is what the factor loses
        burn_kms = seen.least_oberth * (v - u)
    count = start(work, burn_kms if is_bounded(burn_kms) else constant_like(u, seen.burn_kms))

    delay_days = _own(mine.mjd2000) - _neighbours(other.mjd2000)
    count = require(work, require(work, count, delay_days), -delay_days)
    if seen.may_bind[0]:
        count = require(work, count, _shadow(b - a, 0.5) - half_turn_sine_at(u, v, encounter["escape_km2s2"]))
    if seen.may_bind[1]:
        sine = _half_turn(a, b, seen.sines)[0]
        count = require(work, count, half_turn_sine_at(u, v, encounter["far_escape_km2s2"]) - sine)
    if encounter["min_vinf_kms"]:
        count = require(work, require(work, count, encounter["min_vinf_kms"] - u), encounter["min_vinf_kms"] - v)
    if encounter["max_vinf_kms"] < np.inf:
        count = require(work, require(work, count, u - encounter["max_vinf_kms"]), v - encounter["max_vinf_kms"])
    return count


@formula
def _half_turn(a: Vector, b: Vector, sines: Interval) -> tuple[Model, Model]:
    sine, cosine = half_turn(a, b)
    if not sine.error < 0.5 * width(sines):
        sine = within(sines, PAIR)
    if not cosine.error < 0.5 * width(sines):
        cosine = within(Interval(np.sqrt(1 - sines.high**2) - 1e-8, np.sqrt(1 - sines.low**2) + 1e-8), PAIR)
    return sine, cosine


@formula
def _oberth(speeds_kms: tuple[Model, Model], directions: tuple[Vector, Vector], seen: Screen) -> Model:
    sine, cosine = _half_turn(directions[0], directions[1], seen.sines)
    oberth = oberth_factor(speeds_kms[0], speeds_kms[1], sine, cosine)
    is_tighter = oberth.error < max(centre(oberth) - seen.least_oberth, norm(oberth.series, 1, 1))
    return oberth if is_tighter else constant_like(oberth, seen.least_oberth)


@formula
def _shadow(chord: Vector, scale: float) -> Model:
    """A vector is at least as long as its shadow on any line. Unlike the length, that is smooth through zero."""
    line = centre_of(chord)
    return dot((scale * (1 - 1e-14) / length(line)) * line, chord)
