"""The range of flight times for a leg whose case gives none."""

import math
from collections.abc import Callable

from gasp.mission.case import Range
from gasp.physics.bodies import AU_KM, DAY_S, PLANETS

FASTEST_CROSSING_KMS = 30.0  # straight from one orbit to the other; New Horizons averaged 18 to Jupiter
MOST_HOHMANN_TIMES = 3.0
LONGEST_TRANSFER_DAYS = 15000.0  # a Hohmann transfer from Earth or Jupiter to Neptune still fits
RETURN_PERIODS = (0.5, 2.2)  # past the 2:1 resonance


def chosen_days(origin: str, destination: str) -> Range:
    shortest, longest = _return_days(origin) if origin == destination else _transfer_days(origin, destination)
    return _two_figures(shortest, math.floor), _two_figures(longest, math.ceil)


def _return_days(body: str) -> Range:
    fewest, most = RETURN_PERIODS
    return fewest * PLANETS[body].period_days, most * PLANETS[body].period_days


def _transfer_days(origin: str, destination: str) -> Range:
    start_au, end_au = PLANETS[origin].axis_au, PLANETS[destination].axis_au
    crossing_days = abs(end_au - start_au) * AU_KM / FASTEST_CROSSING_KMS / DAY_S
    hohmann_days = PLANETS["Earth"].period_days * ((start_au + end_au) / 2) ** 1.5 / 2
    return crossing_days, min(MOST_HOHMANN_TIMES * hohmann_days, LONGEST_TRANSFER_DAYS)


def _two_figures(days: float, rounding: Callable[[float], int]) -> float:
    step = 10.0 ** (math.floor(math.log10(days)) - 1)
    return rounding(days / step) * step
