"""The one evaluator: from a point to the table of a trajectory's quantities, on floats or on series.

On series it also gives their exact slopes. `fly` is the formula of a leg: `fly_leg`, or `fly_arc` where all are plain,
so that the other kinds need not be compiled.
"""

from collections.abc import Callable

import numpy as np

from gasp.mission import quantities as q
from gasp.model.encounters import FLYBY, STAY, passing
from gasp.model.goal import AIM, aimed_kms, has_goal, orbit_quantities
from gasp.model.launcher import lost_mass_kms, mass_share
from gasp.model.layout import (
    DATE,
    DAYS,
    LINEAR,
    Evaluation,
    Layout,
    LegRecord,
    held,
    impulse_rows,
    is_limited,
    slope,
    variable,
    variable_vector,
    write_length,
)
from gasp.model.legs.arc import Ends, fly_arc
from gasp.model.legs.manoeuvre import MANOEUVRE, fly_manoeuvre
from gasp.model.legs.thrust.leg import THRUST
from gasp.model.legs.thrust.nodes import fly_thrust
from gasp.physics.burns import periapsis_km
from gasp.physics.compiled import kernel
from gasp.physics.geometry import declination_deg
from gasp.physics.leg import Place, place
from gasp.physics.vector import Vector
from taylor.functions import centre
from taylor.generic import Number, formula

BEFORE, AFTER = DATE + 1, DATE + 4  # the first variables of an encounter's two excess velocities


@kernel
def differentiate_arcs(layout: Layout, at: Evaluation) -> None:
    evaluate(LINEAR, fly_arc, layout, at)


@kernel
def differentiate(layout: Layout, at: Evaluation) -> None:
    evaluate(LINEAR, fly_leg, layout, at)
    for leg in range(len(layout.legs)):
        for impulse in range(layout.legs[leg]["impulses"]):
            own = at.table[leg][impulse_rows(impulse)]
            write_length(own[q.SIZE_KMS], own[q.IMPULSE_KMS :], layout.impulses[leg, impulse]["tip_kms"])


@formula
def fly_leg(like: Number, layout: Layout, leg: LegRecord, ends: Ends, at: Evaluation) -> None:
    if leg["kind"] == THRUST:
        fly_thrust(like, layout, leg, ends, at)
    elif leg["kind"] == MANOEUVRE:
        fly_manoeuvre(like, layout, leg, ends, at)
    else:
        fly_arc(like, layout, leg, ends, at)
    if leg["index"] + 1 == len(layout.legs) and has_goal(layout):
        _fly_past(like, layout, leg, _as_departure(ends[1]), at)


@formula
def _fly_past(like: Number, layout: Layout, leg: LegRecord, body: Place, at: Evaluation) -> None:
    """The last flyby and the orbit after it. Its aim takes the place of an encounter's second velocity."""
    before, rows, aim = at.table[leg["index"], q.ARRIVAL_KMS :], at.table[leg["index"] + 1], len(at.point) - AIM
    escape_kms, azimuth_rad = variable(like, at.point[aim], AFTER), variable(like, at.point[aim + 1], AFTER + 1)
    after_kms = aimed_kms(variable_vector(like, before[:, 0], BEFORE), escape_kms, azimuth_rad)
    perihelion_au, inclination_deg, binding = orbit_quantities(body, after_kms, layout.ephemeris.gm_km3s2)
    found = after_kms.x, after_kms.y, after_kms.z, perihelion_au, inclination_deg, binding
    for k in range(len(found)):
        row = rows[q.DEPARTURE_KMS + k if k < 3 else q.FINAL_PERIHELION_AU + k - 3]
        _chain(row, held(held(found[k], AFTER), AFTER + 1), (before, before, leg["days"]))
        for coordinate in range(AIM if len(row) > 1 else 0):
            row[1 + aim + coordinate] = slope(found[k], AFTER + coordinate)


@formula
def evaluate(like: Number, fly: Callable, layout: Layout, at: Evaluation) -> None:
    mjd2000 = at.point[0]
    start = place(layout.ephemeris, 0, variable(like, mjd2000, DATE))
    for leg in range(len(layout.legs)):
        days, reached = at.point[layout.legs[leg]["days"]], start
        if layout.encounters[leg]["kind"] == STAY:
            mjd2000 += at.point[layout.legs[leg]["days"] - 1]
            start = place(layout.ephemeris, leg, variable(like, mjd2000, DATE))
        end = place(layout.ephemeris, leg + 1, variable(like, mjd2000, DATE) + variable(like, days, DAYS))
        fly(like, layout, layout.legs[leg], (start, end), at)
        meet(like, layout, leg, reached, at)
        mjd2000, start = mjd2000 + days, _as_departure(end)
    meet(like, layout, len(layout.legs), start, at)


@formula
def _as_departure(at: Place) -> Place:
    """One leg's end is the next one's start, where it does not move with the days."""
    axes = _held(at.radial), _held(at.transverse), _held(at.normal)
    return Place(_held(at.r_km), *axes, held(at.radial_kms, DAYS), held(at.transverse_kms, DAYS))


@formula
def _held(v: Vector) -> Vector:
    return Vector(held(v.x, DAYS), held(v.y, DAYS), held(v.z, DAYS))


@formula
def meet(like: Number, layout: Layout, stop: int, body: Place, at: Evaluation) -> None:
    """The quantities of an encounter, once the legs on both sides of it have been flown."""
    rows, allowed, encounter = at.table[stop], layout.allowed[stop], layout.encounters[stop]
    before = at.table[stop - 1, q.ARRIVAL_KMS :] if stop else rows[q.DEPARTURE_KMS :]
    after = rows[q.DEPARTURE_KMS :] if stop < len(layout.legs) else before
    time = layout.legs[stop - 1]["days"] if stop else 0  # the last coordinate that moves the arrival here
    leaving_kms, sides = variable_vector(like, after[:, 0], AFTER), (before, after, time)
    passed = passing(encounter, variable_vector(like, before[:, 0], BEFORE), leaving_kms, True)
    _chain(rows[q.BURN_KMS], passed.burn_kms, sides)
    _chain(rows[q.VINF_IN_KMS], passed.vinf_in_kms, sides)
    _chain(rows[q.VINF_OUT_KMS], passed.vinf_out_kms, sides)
    in_kms, out_kms = rows[q.VINF_IN_KMS, 0], rows[q.VINF_OUT_KMS, 0]
    if encounter["kind"] == FLYBY:
        _chain(rows[q.TURN_TO_SPARE], passed.turn_to_spare, sides)
        rows[q.PERIAPSIS_KM, 0] = periapsis_km(in_kms, out_kms, centre(passed.oberth), encounter["gm_km3s2"])
    if is_limited(allowed[q.TURN_PAST_LEAST]):
        _chain(rows[q.TURN_PAST_LEAST], passed.turn_past_least, sides)
    launcher = encounter["launcher"]
    if is_limited(allowed[q.DECLINATION_DEG]) or launcher["exhaust_kms"]:
        north_deg = declination_deg(body, leaving_kms)
        _chain(rows[q.DECLINATION_DEG], north_deg, sides)
        if launcher["exhaust_kms"]:
            share = mass_share(launcher, passed.vinf_out_kms, north_deg)
            _chain(rows[q.LOST_MASS_KMS], lost_mass_kms(launcher, share), sides)
    for column in range(rows.shape[1] if is_limited(allowed[q.VINF_GAIN_KMS]) else 0):
        rows[q.VINF_GAIN_KMS, column] = rows[q.VINF_OUT_KMS, column] - rows[q.VINF_IN_KMS, column]
    rows[q.C3_KM2S2, 0] = out_kms**2
    rows[q.STAY_DAYS, 0] = at.point[time + 1] if encounter["kind"] == STAY else 0.0
    _write_dates(at.table, stop, time, at.point)


@formula
def _write_dates(table: np.ndarray, stop: int, time: int, point: np.ndarray) -> None:
    elapsed, date = table[stop, q.ELAPSED_DAYS], table[stop, q.DATE_MJD2000]
    if stop:
        table[stop - 1, q.LEG_DAYS, 0] = point[time]
        elapsed[0] = table[stop - 1, q.ELAPSED_DAYS, 0] + table[stop - 1, q.STAY_DAYS, 0] + point[time]
    date[0] = elapsed[0] + point[0]
    for k in range(time + 1 if len(date) > 1 else 0):
        elapsed[1 + k], date[1 + k] = min(k, 1), 1.0


@formula
def _chain(row: np.ndarray, x: Number, sides: tuple[np.ndarray, np.ndarray, int]) -> None:
    """A function of an encounter's variables, by the chain rule."""
    before, after, time = sides
    row[0] = centre(x)
    a, b, c = slope(x, BEFORE), slope(x, BEFORE + 1), slope(x, BEFORE + 2)
    d, e, f = slope(x, AFTER), slope(x, AFTER + 1), slope(x, AFTER + 2)
    for k in range(np.uint64(1), np.uint64(len(row))):  # unsigned, so that it is done in the vector lanes
        by_before = a * before[0, k] + b * before[1, k] + c * before[2, k]
        row[k] = by_before + (d * after[0, k] + e * after[1, k] + f * after[2, k])
    for column in range(1, min(2 + time, len(row)) if slope(x, DATE) else 0):
        row[column] += slope(x, DATE)
