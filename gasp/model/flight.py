"""A point, flown and told as a Trajectory. All that a search reports has passed through here."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from math import isfinite, sqrt
from typing import NamedTuple

import numpy as np

from gasp.errors import InputError
from gasp.mission import quantities as q
from gasp.mission.case import Case, Spacecraft
from gasp.mission.coverage import read_point
from gasp.mission.limits import KMS, LATITUDE
from gasp.mission.review import reviewed
from gasp.mission.trajectory import Event, Kind, Manoeuvre, Masses, ThrustArc, Trajectory
from gasp.model.constraints import faults, miss_kms
from gasp.model.encounters import (
    ARRIVAL,
    FLYBY,
    LAUNCH,
    MASSLESS_FLYBY,
    STAY,
    entry_escape_km2s2,
    is_flyby,
    terminal_burn_kms,
)
from gasp.model.evaluator import fly_leg, meet
from gasp.model.final_orbit import best_orbit, orbit_after
from gasp.model.launcher import mass_share
from gasp.model.layout import Evaluation
from gasp.model.legs.arc import Ends, Sheet
from gasp.model.legs.thrust.leg import ThrustLeg
from gasp.model.legs.thrust.steering import Steering
from gasp.model.objective import total_dv_kms
from gasp.model.points import places_at
from gasp.model.problem import pose
from gasp.model.transcription import Transcription
from gasp.physics.bodies import YEAR_DAYS
from gasp.physics.burns import periapsis_speed_kms
from gasp.physics.leg import AT_REST, Place, inertial_kms, place
from gasp.physics.vector import Vector, plain

# The kind of event that starts a leg at each kind of encounter, and that which ends one.
KINDS: dict[int, tuple[Kind, Kind]] = {
    LAUNCH: ("launch", "launch"),
    FLYBY: ("flyby", "flyby"),
    MASSLESS_FLYBY: ("flyby", "flyby"),
    STAY: ("stay_departure", "stay_arrival"),
    ARRIVAL: ("arrival", "arrival"),
}


def evaluate(case: Case, at: Iterable[float]) -> Trajectory:
    """Fly plain legs, from the launch in MJD2000 and the days of each leg and stay. It names any limit that it breaks.

    Where revolutions or directions leave a choice of arcs, it takes the cheapest.
    """
    if case.route:
        raise InputError("a route has no fixed legs to fly; give one sequence in its place")
    times, case = read_point(case, at), case.without_burns()
    model = Transcription(case, pose(case, (times[0], sum(times))))
    trajectory = fly(model, model.point(times, _cheapest_sheets(model, times)))
    if not isfinite(trajectory.dv_kms):
        raise InputError("no arc joins the planets at these dates; change a flight time")
    if case.has_goal:
        trajectory = fly(model, model.point_flying(replace(trajectory, final_orbit=best_orbit(trajectory, case))))
    return reviewed(trajectory, case)


class Flight(NamedTuple):
    at: Evaluation
    ends: list[Ends]  # [leg]

    def reached(self, stop: int) -> Place:
        return self.ends[stop - 1][1] if stop else self.ends[0][0]


@np.errstate(all="ignore")
def fly(
    model: Transcription, point: np.ndarray, steerings: Mapping[int, Steering] | None = None, is_compiled: bool = False
) -> Trajectory:
    """A leg under thrust is flown only if it has a steering, by its index.

    `is_compiled`: by the kernels that a refinement has loaded, which is some twenty times as fast.
    """
    (at, ends), case = (_differentiated if is_compiled else _evaluated)(model, point), model.case
    events, arcs = list[Event | Manoeuvre](), list[ThrustArc]()
    for leg, (start, end) in zip(model.legs, ends, strict=True):
        visits = _event(model, leg.index, start, at.table, False), _event(model, leg.index + 1, end, at.table, True)
        events += [] if visits[0].kind == "flyby" else [visits[0]]
        if steerings and isinstance(leg, ThrustLeg):
            mass_kg = _masses(model, Trajectory(tuple(events), thrust_arcs=tuple(arcs)), 0.0).final_kg
            arcs.append(leg.steered(at, visits, steerings[leg.index], mass_kg))
        events += [*leg.flown(at, start, visits), visits[1]]
    last = at.table[-1]
    last[q.TOTAL_DV_KMS] = total_dv_kms(at.table)
    last[q.ONBOARD_DV_KMS] = last[q.TOTAL_DV_KMS] - at.table[0, q.BURN_KMS]
    escape_km2s2 = entry_escape_km2s2(case.arrival, case.gm_km3s2(case.sequence[-1]), case.radius_km(case.sequence[-1]))
    last[q.ENTRY_KMS] = periapsis_speed_kms(last[q.VINF_IN_KMS, 0], escape_km2s2.low)
    last[q.FINAL_PERIOD_DAYS] = YEAR_DAYS / np.maximum(last[q.FINAL_BINDING], 0.0) ** 1.5
    broken_limits, gm_km3s2 = tuple(faults(case, model.limits, at.table)), model.problem.ephemeris.gm_km3s2
    flown = Trajectory(tuple(events), broken_limits, thrust_arcs=tuple(arcs), centre_gm_km3s2=gm_km3s2)
    if case.has_goal:
        v_kms = inertial_kms(ends[-1][1], Vector(*last[q.DEPARTURE_KMS :][:3, 0]))
        flown = replace(flown, final_orbit=orbit_after(flown, case, np.array(v_kms)))
    reserve_kms = (case.spacecraft or Spacecraft()).reserve_dv_kms
    return replace(flown, masses=_masses(model, flown, reserve_kms)) if case.has_masses else flown


def _evaluated(model: Transcription, point: np.ndarray) -> Flight:
    """As `evaluator.evaluate` does, but keeping the bodies' places, which take long in Python."""
    layout, at = model.layout, Evaluation(point, np.zeros(len(model.legs)), model.table(has_slopes=False))
    dates, place_at = point[: model.times].cumsum(), cache(partial(place, layout.ephemeris))
    ends = [(place_at(k, dates[leg.days - 1]), place_at(k + 1, dates[leg.days])) for k, leg in enumerate(model.legs)]
    flight = Flight(at, ends)
    for leg, own in zip(layout.legs, ends, strict=True):
        fly_leg(0.0, layout, leg, own, at)
    for stop in range(len(ends) + 1):
        meet(0.0, layout, stop, flight.reached(stop), at)
    return flight


def _differentiated(model: Transcription, point: np.ndarray) -> Flight:
    """The same, from the values of the series."""
    if model.case.has_thrust:  # on series, such a leg is only its nodes
        return _evaluated(model, point)
    at, dates = Evaluation(point, np.zeros(len(model.legs)), model.table()), point[: model.times].cumsum()
    model.differentiate(at)
    visits = [(leg.index + side, dates[leg.days - 1 + side]) for leg in model.legs for side in range(2)]
    places = places_at(model.problem.ephemeris, visits)
    return Flight(at._replace(table=at.table[..., :1]), list(zip(places[::2], places[1::2], strict=True)))


def _event(model: Transcription, stop: int, body: Place, table: np.ndarray, is_reached: bool) -> Event:
    """That at the end of a leg, or else at its start. They differ only at a stay."""
    values, encounter, name = table[stop, :, 0], model.problem.encounters[stop], model.case.sequence[stop]
    before_kms, after_kms = (
        Vector(*rows[:3, 0].tolist()) for rows in (table[stop - 1, q.ARRIVAL_KMS :], table[stop, q.DEPARTURE_KMS :])
    )
    kind, burn_kms, is_passed = KINDS[encounter["kind"]][is_reached], values[q.BURN_KMS], is_flyby(encounter)
    if encounter["kind"] == STAY:
        burn_kms = terminal_burn_kms(encounter, values[q.VINF_IN_KMS if is_reached else q.VINF_OUT_KMS])
    return Event(
        kind=kind,
        body=name,
        mjd2000=float(values[q.DATE_MJD2000] + (0.0 if is_reached else values[q.STAY_DAYS])),
        r_km=plain(body.r_km),
        v_in_kms=plain(inertial_kms(body, before_kms)) if is_reached or is_passed else None,
        v_out_kms=plain(inertial_kms(body, after_kms)) if not is_reached or is_passed else None,
        body_v_kms=plain(inertial_kms(body, AT_REST)),
        gm_km3s2=float(encounter["gm_km3s2"]),
        dv_kms=float(abs(burn_kms)),
        periapsis_km=float(values[q.PERIAPSIS_KM]) if encounter["kind"] == FLYBY else None,
        radius_km=None if isinstance(model.case.body(name), str) else model.case.radius_km(name) or None,
    )


def _masses(model: Transcription, flown: Trajectory, reserve_kms: float) -> Masses:
    """The reserve is spent last, by the same engine as the burns."""
    craft, vehicle = model.case.spacecraft or Spacecraft(), model.case.launch.vehicle
    launch_kg, speed_kms, north_deg = craft.mass_kg, sqrt(flown.c3_km2s2), abs(flown.asymptote_deg[1])
    if (
        vehicle
        and speed_kms < vehicle.max_vinf_kms + KMS.slack
        and north_deg < vehicle.max_declination_deg + LATITUDE.slack
    ):
        launch_kg = vehicle.most_kg * max(
            mass_share(model.problem.encounters[0]["launcher"], speed_kms, north_deg), 0.0
        )
    burnt = (flown.onboard_dv_kms - flown.thrust_dv_kms + reserve_kms) / craft.burn_exhaust_kms
    burnt += flown.thrust_dv_kms / craft.exhaust_kms if flown.thrust_arcs else 0.0
    return Masses(float(launch_kg), float(launch_kg * np.exp(-burnt)))


@np.errstate(all="ignore")
def _cheapest_sheets(model: Transcription, times: list[float]) -> list[Sheet]:
    """Those that miss the limits least, and then cost least: by dynamic programming, from each leg on each sheet."""
    layout, legs = model.layout, len(model.legs)
    if len(model.sheets) == 1:
        return model.sheets * legs
    flights = {sheet: _evaluated(model, model.point(times, [sheet] * legs)) for sheet in model.sheets}
    flight, tables = flights[Sheet()], {sheet: each.at.table.copy() for sheet, each in flights.items()}

    def extended(stop: int, miss: float, cost_kms: float, sheets: list[Sheet]) -> tuple[float, float, list[Sheet]]:
        for leg, sheet in enumerate(sheets):
            flight.at.table[leg] = tables[sheet][leg]
        meet(0.0, layout, stop, flight.reached(stop), flight.at)
        rows = flight.at.table[stop]
        miss += np.nan_to_num(miss_kms(layout.allowed[stop], rows), nan=np.inf)
        return miss, cost_kms + abs(rows[q.BURN_KMS, 0]) + rows[q.LOST_MASS_KMS, 0], sheets

    ways: list[tuple[float, float, list[Sheet]]] = [(0.0, 0.0, [])]
    for stop, leg in enumerate(model.legs):
        flyable = [k for k in leg.sheets if not k.branch or np.isfinite(tables[k][stop, q.DEPARTURE_KMS, 0])]
        ways = [min(extended(stop, miss, cost_kms, [*taken, k]) for miss, cost_kms, taken in ways) for k in flyable]
    return min(extended(legs, *way) for way in ways)[-1]
