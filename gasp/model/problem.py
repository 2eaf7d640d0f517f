"""A case in the form that kernels take: its ephemeris, and one record for each encounter."""

from math import inf
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case, Flyby, Range
from gasp.mission.network import Network, network_of
from gasp.model.encounters import undated_encounters
from gasp.physics.ephemeris import Ephemeris, load_ephemeris

DATE_ROUNDING_DAYS = 1e-8  # more than a sum of ten dates can lose


class Problem(NamedTuple):
    ephemeris: Ephemeris
    encounters: np.ndarray

    @property
    def dates_mjd2000(self) -> np.ndarray:
        """[encounter, first or last]"""
        return np.column_stack([self.encounters["first_mjd2000"], self.encounters["last_mjd2000"]])

    def leg_dates_mjd2000(self, start: int, end: int) -> np.ndarray:
        """[departure or arrival, first or last], of the leg between two encounters."""
        dates, (before_days, after_days) = (
            self.dates_mjd2000[[start, end]],
            self.encounters["min_stay_days"][[start, end]],
        )
        return np.sort(np.clip(dates + np.array([[before_days, 0.0], [0.0, -after_days]]), dates[:, :1], dates[:, 1:]))

    def between(self, *stops: int) -> "Problem":
        """The problem of these encounters alone."""
        (gm_km3s2, elements, segments, chebyshev_km), rows = self.ephemeris, np.array(stops)
        ephemeris = Ephemeris(gm_km3s2, elements.take(rows, 0), segments.take(rows, 0), chebyshev_km)
        return Problem(ephemeris, self.encounters.take(rows))


def pose(case: Case, span_mjd2000: Range | None = None) -> Problem:
    """The ephemeris covers the case's own dates, unless another span is given."""
    encounters = encounters_of(case)
    first, last = span_mjd2000 or (encounters["first_mjd2000"][0], encounters["last_mjd2000"].max())
    bodies = [case.body(name) for name in network_of(case).stops]
    return Problem(load_ephemeris(case.ephemeris, bodies, first, last), encounters)


def encounters_of(case: Case, lenient: bool = True) -> np.ndarray:
    encounters = undated_encounters(case, lenient)
    encounters["first_mjd2000"], encounters["last_mjd2000"] = encounter_dates(case, case.launch.window_mjd2000).T
    return encounters


def encounter_dates(case: Case, window_mjd2000: tuple[float, float]) -> np.ndarray:
    """The first and last possible date of each encounter, after a launch in this window."""
    network, (opens, closes) = network_of(case), window_mjd2000
    stops, shortest_days = range(len(network.stops)), network.reach(0, 0.0, 0)
    firsts, lasts = network.reach(0, opens, 0), network.reach(0, closes, 1)
    stays_days = np.array([network.stay_days(stop) for stop in stops])
    dates = np.array([(firsts[stop], lasts[stop] + stays_days[stop, 1]) for stop in stops], float)
    if case.max_total_days < inf:
        spare_days = [max(case.max_total_days - network.least_days(stop, shortest_days[stop]), 0.0) for stop in stops]
        dates[:, 1] = np.minimum(dates[:, 1], dates[:, 0] + (closes - opens) + spare_days + stays_days[:, 0])
    dates += (-DATE_ROUNDING_DAYS, DATE_ROUNDING_DAYS)
    dates[0] = window_mjd2000
    if case.arrival.latest_mjd2000 < inf:
        remaining_days = np.array([network.least_days(stop) for stop in stops]) - stays_days[:, 0]
        dates[:, 1] = np.clip(case.arrival.latest_mjd2000 + DATE_ROUNDING_DAYS - remaining_days, *dates.T)
    if any(flyby.earliest_mjd2000 > -inf or flyby.latest_mjd2000 < inf for _, flyby in case.named_flybys):
        dates[1:] = np.sort(np.clip(_within_flyby_dates(network, dates), dates[:, :1], dates[:, 1:]))[1:]
    return dates


def _within_flyby_dates(network: Network, dates: np.ndarray) -> np.ndarray:
    """Carry the flybys' own limits forwards along the legs, and then backwards. A range may come out reversed."""
    dates, slack_days = dates.copy(), np.array([-DATE_ROUNDING_DAYS, DATE_ROUNDING_DAYS])

    def narrow(stop: int, reaches: list[np.ndarray]) -> None:
        if reaches:
            firsts, lasts = np.transpose(reaches + slack_days)
            dates[stop] = max(dates[stop, 0], firsts.min()), min(dates[stop, 1], lasts.max())

    legs = [(a, b, np.array(leg.days)) for (a, b), leg in zip(network.edges, network.legs, strict=True)]
    stops = range(len(network.stops))
    for stop, flyby in enumerate(network.stopovers, start=1):
        if isinstance(flyby, Flyby):
            narrow(stop, [np.array([flyby.earliest_mjd2000, flyby.latest_mjd2000])])
    for stop in stops:
        narrow(stop, [dates[a] + days + (0, network.stay_days(b)[1]) for a, b, days in legs if b == stop])
    for stop in reversed(stops):
        narrow(stop, [dates[b] - days[::-1] - (network.stay_days(a)[1], 0) for a, b, days in legs if a == stop])
    return dates
