"""The first cells of a leg: as large as its planets' motion allows a cubic to describe."""

from math import ceil, log, tau

import numpy as np

from gasp.engine.cells import ARRIVAL, CELL, DATE, DAYS, DEPARTURE, TILT
from gasp.errors import InputError
from gasp.mission.case import Case
from gasp.physics.bodies import Body, described

SWEEP_RAD = 0.8  # how far a planet may move along either axis of a cell
DAYS_RATIO = 2.0  # between a cell's longest and shortest flight
MOST_TILES = 500_000


def tile(case: Case, dates_mjd2000: np.ndarray) -> list[np.ndarray]:
    """The cells of each leg, given the range of dates of each encounter."""
    plans = [_plan(case, leg, dates_mjd2000) for leg in range(len(case.legs))]
    count = sum(columns * (len(days) - 1) for _, columns, days in plans)
    if count > MOST_TILES:
        raise InputError(
            f"these ranges need {count:,} first cells, and the limit is {MOST_TILES:,}; "
            "shorten the launch window or the longest flight times"
        )
    tiles = []
    for leg, (anchor, columns, days) in enumerate(plans):
        first, last = dates_mjd2000[leg + anchor]
        tiles.append(grid(anchor, np.linspace(first, last, columns + 1), days))
    return tiles


def grid(anchor: int, date_edges: np.ndarray, day_edges: np.ndarray) -> np.ndarray:
    """Both ways round of each box."""
    cells = np.zeros((len(date_edges) - 1, len(day_edges) - 1, 2), CELL)
    cells["anchor"], cells["way"], cells["box"][..., TILT, :] = anchor, (1, -1), (-np.inf, np.inf)
    cells["box"][..., DATE, :] = np.column_stack([date_edges[:-1], date_edges[1:]])[:, None, None]
    cells["box"][..., DAYS, :] = np.column_stack([day_edges[:-1], day_edges[1:]])[:, None]
    return cells.ravel()


def rate_rad_per_day(body: Body) -> float:
    """At perihelion."""
    planet = described(body)
    return tau / planet.period_days * (1 + planet.eccentricity) ** 0.5 / (1 - planet.eccentricity) ** 1.5


def anchor_side(case: Case, leg: int) -> int:
    """That of the faster planet."""
    origin, destination = map(rate_rad_per_day, case.bodies[leg : leg + 2])
    return DEPARTURE if origin >= destination else ARRIVAL


def _plan(case: Case, leg: int, dates_mjd2000: np.ndarray) -> tuple[int, int, np.ndarray]:
    """The anchor, the number of date columns, and the edges in flight time."""
    rates = [rate_rad_per_day(body) for body in case.bodies[leg : leg + 2]]
    anchor = anchor_side(case, leg)
    first, last = dates_mjd2000[leg + anchor]
    shortest, longest = case.legs[leg].days

    widest_days = SWEEP_RAD / min(rates)
    knee = min(max(widest_days / (DAYS_RATIO - 1), shortest), longest)
    short = np.geomspace(shortest, knee, ceil(log(knee / shortest, DAYS_RATIO)) + 1)
    long = np.linspace(knee, longest, ceil((longest - knee) / widest_days) + 1)
    days = np.concatenate([short[:-1], long]) if longest > shortest else np.array([shortest, longest], dtype=float)
    return anchor, max(ceil((last - first) * max(rates) / SWEEP_RAD), 1), days
