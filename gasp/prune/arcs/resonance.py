"""The cells of exact resonances: the planet makes m turns while the spacecraft makes n.

The period fixes the speed. Its direction is free: a pump angle from the planet's velocity, and a crank about that,
from the outward side towards the north. The spacecraft comes back as it left, but for the closing manoeuvre.
"""

from math import ceil, floor, pi, tau

import numpy as np

from gasp.mission.case import Case, Leg
from gasp.model.encounters import is_flyby
from gasp.model.problem import Problem
from gasp.physics.bodies import DAY_S, Body, described
from gasp.physics.compiled import kernel
from gasp.physics.leg import LONG, Place
from gasp.physics.vector import Vector, dot
from gasp.prune.arcs.expansion import UNBOUNDED_KMS
from gasp.prune.cells import (
    ARRIVAL,
    CELL,
    CRANK,
    DATE,
    DAYS,
    DEPARTURE,
    PUMP,
    Cell,
    axis_range,
    axis_series,
    store_end,
)
from gasp.prune.excess import looseness_kms, speed_and_direction
from gasp.prune.places import place_over
from gasp.prune.truncation import CUBIC, SMOOTH_REACH, axis_swing, smooth_range, vector_tail
from taylor.functions import centre, cos, hypot, sin, sqrt
from taylor.generic import Number, formula
from taylor.interval import Interval, enclosure, magnitude, overlap
from taylor.model import Model, within

RETURN_SLACK = 3e-4  # of a resonance's days: how far a planet's return may stray from whole periods
MOST_CLOSING_KMS = 0.05  # of the manoeuvre that meets a planet which has strayed: what an analyst books as navigation
DRIFT_KMS = 0.08  # how far the excess velocity may differ on return: that manoeuvre, and the Moon's pull on Earth
SLIP_KMS = 0.004  # and at departure, since the period need only be within RETURN_SLACK
MOST_TURNS_PER_PERIOD = 2.8  # an orbit of a shorter period cannot reach the planet
MOST_PUMP_RAD, PUMP_PIECES = 1.8, 6  # past a right angle, for an eccentric planet
CRANK_DISCOUNT = 0.05  # the crank matters only where a flyby is at its limit
LEAST_LOOSENESS_KMS = 0.03  # a tighter cell would gain nothing beside the drift


def has_ridges(case: Case, leg: Leg, names: tuple[str, str]) -> bool:
    """Whether these cells stand in for plain returns of whole periods.

    Beside a manoeuvre they are never replaced by plain ones, so there they serve only at Earth, which the Moon blurs.
    """
    body = case.body(names[0])
    is_blurred = body == "Earth" and case.ephemeris != "gtop"
    is_worth = len(case.sequence) > 2 and isinstance(body, str) and (is_blurred or not case.is_evolved)
    return names[0] == names[1] and leg.spin >= 0 and (leg.resonant or is_worth or case.route is not None)


def return_days(leg: Leg, body: Body) -> list[float]:
    """The whole periods that the leg's range admits."""
    period_days, (shortest, longest) = described(body).period_days, leg.days
    first, last = ceil(shortest / period_days / (1 + RETURN_SLACK)), floor(longest / period_days / (1 - RETURN_SLACK))
    return [periods * period_days for periods in range(first, last + 1)]


def resonant_tiles(leg: Leg, body: Body, date_edges: np.ndarray) -> np.ndarray:
    """Unless the leg is resonant, only those of one turn."""
    returns_days = return_days(leg, body)
    periods = [round(days / described(body).period_days) for days in returns_days]
    sheets = [
        (days, turns + 1)
        for days, count in zip(returns_days, periods, strict=True)
        for turns in range(floor(MOST_TURNS_PER_PERIOD * count) if leg.resonant else 1)
    ]
    cells, pump_edges = (
        np.zeros((len(date_edges) - 1, PUMP_PIECES, len(sheets)), CELL),
        np.linspace(0, 1, PUMP_PIECES + 1),
    )
    cells["return_days"], cells["turns"] = np.reshape(sheets, (-1, 2)).T
    cells["box"][..., DAYS, :] = cells["return_days"][..., None] * (1 - RETURN_SLACK, 1 + RETURN_SLACK)
    cells["sense"] = LONG  # that of the plain arcs on a ridge
    cells["box"][..., DATE, :] = np.column_stack([date_edges[:-1], date_edges[1:]])[:, None, None]
    cells["box"][..., PUMP, :] = MOST_PUMP_RAD * np.column_stack([pump_edges[:-1], pump_edges[1:]])[:, None] ** 2
    cells["box"][..., CRANK, :] = -pi, pi
    return cells.ravel()


@formula
def squared_speed_km2s2(at: Place, period_days: float, gm_km3s2: float) -> Number:
    axis_km = (gm_km3s2 * (period_days * DAY_S / tau) ** 2) ** (1 / 3)
    return gm_km3s2 * (2.0 / dot(at.r_km, at.radial) - 1 / axis_km)


@formula
def resonant_excess_kms(at: Place, speed_kms: Number, pump_rad: Number, crank_rad: float) -> Vector:
    planet_kms, across_kms = hypot(at.radial_kms, at.transverse_kms), speed_kms * sin(pump_rad)
    along, outward = speed_kms * cos(pump_rad) / planet_kms - 1.0, cos(crank_rad) * across_kms / planet_kms
    return Vector(
        along * at.radial_kms + outward * at.transverse_kms,
        along * at.transverse_kms - outward * at.radial_kms,
        sin(crank_rad) * across_kms,
    )


@kernel
def expand_resonances(cells: np.ndarray, problem: Problem, leg: int) -> None:
    for index in range(len(cells)):
        if cells[index]["turns"]:
            _expand(cells[index], problem, leg)


@formula
def _expand(cell: Cell, problem: Problem, leg: int) -> None:
    ephemeris, cranks_rad, pump_rad = problem.ephemeris, axis_range(cell, CRANK), axis_series(cell, PUMP, CUBIC)
    at = place_over(axis_series(cell, DATE, CUBIC), ephemeris, leg)
    speed_km2s2 = squared_speed_km2s2(at, cell["return_days"] / cell["turns"], ephemeris.gm_km3s2)
    if smooth_range(speed_km2s2).high < 0:
        cell["bound_kms"] = np.inf
        return
    v_kms = resonant_excess_kms(at, sqrt(speed_km2s2), pump_rad, centre(cranks_rad))
    radius_kms = vector_tail(v_kms, SMOOTH_REACH)
    if not smooth_range(speed_km2s2).low > 0.4 * centre(speed_km2s2):  # too near aphelion for the root's series
        radius_kms = 2 * np.sqrt(smooth_range(speed_km2s2).high) + radius_kms
    vinf_kms, direction = speed_and_direction(v_kms, radius_kms)

    # The crank turns the excess velocity about the planet's, and leaves its speed alone.
    across_kms = magnitude(smooth_range(sqrt(speed_km2s2) * sin(pump_rad)))
    slowest_kms = max(enclosure(vinf_kms).low, 1e-100)
    across = across_kms / slowest_kms if across_kms < slowest_kms else 1.0
    outward = across * magnitude(cos(cranks_rad) - cos(centre(cranks_rad)))
    north = across * magnitude(sin(cranks_rad) - sin(centre(cranks_rad)))
    climb = magnitude(smooth_range(at.radial_kms / hypot(at.radial_kms, at.transverse_kms)))
    for side in (DEPARTURE, ARRIVAL):
        drift_kms = DRIFT_KMS if side == ARRIVAL else SLIP_KMS
        blur = drift_kms / slowest_kms
        errors = outward + blur, climb * outward + blur, north + blur
        cranked = Vector(_wider(direction.x, errors[0]), _wider(direction.y, errors[1]), _wider(direction.z, errors[2]))
        store_end(cell, side, Model(vinf_kms.series, vinf_kms.error + drift_kms), cranked)

    loose_kms = min(2 * looseness_kms(vinf_kms, direction, True), UNBOUNDED_KMS)
    date_share = (
        0.5 if not radius_kms < 1 else axis_swing(v_kms, DATE) / (axis_swing(v_kms, DATE) + axis_swing(v_kms, 1))
    )
    discount = CRANK_DISCOUNT if is_flyby(problem.encounters[leg]) else 0.0  # a launch may take any crank
    crank_kms = discount * min(across_kms, 1e2) * (outward + north) / max(across, 1e-100)
    worth = max(1 - LEAST_LOOSENESS_KMS / (loose_kms + crank_kms), 0.0)
    by_axis_kms = cell["looseness_kms"]
    by_axis_kms[DATE], by_axis_kms[PUMP] = worth * loose_kms * date_share, worth * loose_kms * (1 - date_share)
    by_axis_kms[CRANK] = worth * crank_kms
    if not by_axis_kms[DATE] + by_axis_kms[PUMP] + by_axis_kms[CRANK] < np.inf:
        by_axis_kms[DATE], by_axis_kms[PUMP], by_axis_kms[CRANK] = UNBOUNDED_KMS, UNBOUNDED_KMS, 0.0


@formula
def _wider(cosine: Model, error: float) -> Model:
    wider = Model(cosine.series, cosine.error + error)
    return wider if wider.error < 0.5 else within(overlap(enclosure(wider), Interval(-1.0, 1.0)), cosine.series)
