"""A case in the form that kernels take: its ephemeris, and one record of costs and limits for each encounter."""

from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np

from gasp.mission.case import Arrival, Case, Flyby, Launch
from gasp.physics.bodies import EPHEMERIDES, PLANETS
from gasp.physics.burns import orbit_burn_kms
from gasp.physics.ephemeris import Ephemeris, load_ephemeris
from taylor.generic import Number, formula

Encounter = Any  # one record of ENCOUNTER
ENCOUNTER = np.dtype(
    [
        ("first_mjd2000", float),
        ("last_mjd2000", float),
        ("min_vinf_kms", float),
        ("max_vinf_kms", float),
        ("max_burn_kms", float),  # of a flyby; an arrival's is folded into max_vinf_kms
        ("escape_km2s2", float),  # 2 GM / r at the lowest periapsis, or at the orbit left or entered; else 0
        ("far_escape_km2s2", float),  # the same at a flyby's highest periapsis
        ("orbit_kms", float),  # periapsis speed of the orbit left or entered
        ("weight", float),  # 0 if the launch or arrival is free
    ]
)


class Problem(NamedTuple):
    ephemeris: Ephemeris
    encounters: np.ndarray


def pose(case: Case) -> Problem:
    encounters = encounters_of(case)
    first, last = encounters["first_mjd2000"][0], encounters["last_mjd2000"].max()
    return Problem(load_ephemeris(case.ephemeris, case.sequence, first, last), encounters)


def encounters_of(case: Case) -> np.ndarray:
    gm_km3s2 = [EPHEMERIDES[case.ephemeris].gm_km3s2[body] for body in case.sequence]
    encounters = np.zeros(len(case.sequence), ENCOUNTER)
    encounters["max_vinf_kms"] = encounters["max_burn_kms"] = inf
    _set_launch(encounters[0], case.launch, gm_km3s2[0], PLANETS[case.sequence[0]].radius_km)
    for encounter, flyby, gm in zip(encounters[1:-1], case.flybys, gm_km3s2[1:-1], strict=True):
        _set_flyby(encounter, flyby, gm)
    _set_arrival(encounters[-1], case.arrival, gm_km3s2[-1])
    encounters["first_mjd2000"], encounters["last_mjd2000"] = date_ranges(case, case.launch.window_mjd2000).T
    return encounters


def date_ranges(case: Case, window_mjd2000: tuple[float, float]) -> np.ndarray:
    """The first and last possible date of each encounter, after a launch in this window."""
    dates = np.cumsum([window_mjd2000, *(leg.days for leg in case.legs)], axis=0, dtype=float)
    spare_days = max(case.max_total_days - sum(leg.days[0] for leg in case.legs), 0.0)
    dates[:, 1] = np.minimum(dates[:, 1], dates[:, 0] + (window_mjd2000[1] - window_mjd2000[0]) + spare_days)
    dates[0] = window_mjd2000
    return dates


@formula
def terminal_burn_kms(encounter: Encounter, vinf_kms: Number) -> Number:
    """The cost of launch or arrival."""
    if encounter["escape_km2s2"] == 0:
        return encounter["weight"] * vinf_kms
    return orbit_burn_kms(vinf_kms, encounter["escape_km2s2"], encounter["orbit_kms"])


def _set_orbit(encounter: Encounter, gm_km3s2: float, periapsis_km: float, eccentricity: float) -> None:
    encounter["escape_km2s2"] = 2 * gm_km3s2 / periapsis_km
    encounter["orbit_kms"] = sqrt(gm_km3s2 * (1 + eccentricity) / periapsis_km)


def _set_launch(encounter: Encounter, launch: Launch, gm_km3s2: float, radius_km: float) -> None:
    encounter["weight"] = launch.cost != "free"
    encounter["min_vinf_kms"] = launch.min_vinf_kms
    encounter["max_vinf_kms"] = min(launch.max_vinf_kms, sqrt(launch.max_c3_km2s2))
    if launch.cost == "parking":
        _set_orbit(encounter, gm_km3s2, radius_km + (launch.parking_altitude_km or 0.0), 0.0)


def _set_flyby(encounter: Encounter, flyby: Flyby, gm_km3s2: float) -> None:
    encounter["min_vinf_kms"], encounter["max_burn_kms"] = flyby.min_vinf_kms, flyby.max_dv_kms
    encounter["escape_km2s2"] = 2 * gm_km3s2 / max(flyby.min_radius_km, 1e-3)
    encounter["far_escape_km2s2"] = 2 * gm_km3s2 / flyby.max_radius_km


def _set_arrival(encounter: Encounter, arrival: Arrival, gm_km3s2: float) -> None:
    encounter["weight"] = arrival.cost != "free"
    if arrival.cost == "capture":
        _set_orbit(encounter, gm_km3s2, arrival.periapsis_km or inf, arrival.eccentricity or 0.0)
    # The burn rises with the excess speed, so a limit on one is a limit on the other.
    room_km2s2 = (arrival.max_dv_kms + encounter["orbit_kms"]) ** 2 - encounter["escape_km2s2"]
    affordable_kms = np.copysign(sqrt(abs(room_km2s2)), room_km2s2) if encounter["weight"] else inf
    encounter["max_vinf_kms"] = min(arrival.max_vinf_kms, affordable_kms)
