"""Pieces that rounding in doubles would leave too loose take their models from one of 200 bits, over a box around them.

On a near return to one planet, the rounding of two positions is divided by the short chord between them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gasp.model.problem import Problem
from gasp.physics.compiled import kernel
from gasp.physics.leg import Way, arc, place
from gasp.physics.vector import length
from gasp.proof.enclosure import enclose
from gasp.proof.precise import precise_variable
from gasp.prune.cells import (
    ARRIVAL,
    DATE,
    DAYS,
    DEPARTURE,
    QUADRATIC,
    TILT,
    Cell,
    axis_series,
    date_at,
    from_outlines,
    load_end,
)
from gasp.prune.excess import looseness_kms
from gasp.prune.truncation import polynomial, term_length
from taylor.functions import centre, constant_like
from taylor.generic import formula
from taylor.interval import Interval, magnitude, up
from taylor.model import Model, store_model
from taylor.precise_model import ORDER, POWERS
from taylor.series import term

LEAST_RADIUS_DAYS = 1e-9  # so that a fixed date can be scaled too


class Focus(NamedTuple):
    """A box on one leg, in the coordinates of that leg's pieces."""

    leg: int
    way: int
    box: tuple[tuple[float, float], ...]  # [date or days, low or high]


class Lens(NamedTuple):
    """The models over a focus, in variables that go from -1 to 1."""

    middles: tuple[float, ...]
    radii: tuple[float, ...]
    coefficients: np.ndarray  # [side, speed or a component of the direction, power of the date, power of the days]
    errors: np.ndarray


@dataclass(frozen=True)
class Focused:
    """An expander of one leg's cells."""

    lenses: tuple[tuple[Focus, Lens], ...] = ()

    def __call__(self, cells: np.ndarray, problem: Problem, leg: int) -> None:
        enclose(cells, problem, leg)
        self.sharpen(cells)

    def sharpen(self, cells: np.ndarray) -> None:
        for (_, way, box), lens in self.lenses:
            lows, highs = np.transpose(box)
            is_inside = ((lows <= cells["box"][:, :2, 0]) & (cells["box"][:, :2, 1] <= highs)).all(axis=1)
            is_inside &= (cells["sense"] * (1 + cells["branch"]) == way) & (cells["bound_kms"] < np.inf)
            _sharpen(cells, np.flatnonzero(is_inside), lens)

    @np.errstate(all="ignore")
    def also(self, focus: Focus, anchor: int, problem: Problem) -> "Focused":
        """A focus that cannot be modelled adds nothing."""
        try:
            return Focused((*self.lenses, (focus, _lens(focus, anchor, problem))))
        except ArithmeticError:
            return self


def _lens(focus: Focus, anchor: int, problem: Problem) -> Lens:
    ranges = [Interval(*sorted(ends)) for ends in focus.box]
    middles = tuple(float(centre(values)) for values in ranges)
    radii = tuple(float(max(magnitude(values - centre(values)), LEAST_RADIUS_DAYS)) for values in ranges)
    anchor_mjd2000, days = map(precise_variable, middles, radii, (DATE, DAYS))
    dates = (date_at({"anchor": anchor}, side, anchor_mjd2000, days) for side in (DEPARTURE, ARRIVAL))  # type: ignore[typeddict-item]
    start, end = (place(problem.ephemeris, focus.leg + side, date) for side, date in enumerate(dates))
    flight = arc(start, end, days, Way(float(np.sign(focus.way)), abs(focus.way) - 1), problem.ephemeris.gm_km3s2)
    coefficients, errors = np.zeros((2, 4, ORDER + 1, ORDER + 1)), np.zeros((2, 4))
    for side, excess_kms in enumerate((flight.departure_kms, flight.arrival_kms)):
        speed_kms = length(excess_kms)
        for row, model in enumerate((speed_kms, *(1.0 / speed_kms) * excess_kms)):
            coefficients[side, row][*np.transpose(POWERS)], errors[side, row] = model.in_doubles()
    return Lens(middles, radii, coefficients, errors)


@kernel
def _sharpen(cells: np.ndarray, chosen: np.ndarray, lens: Lens) -> None:
    """Both models of a quantity enclose it, so the one with the smaller error is kept."""
    for index in chosen:
        cell = cells[index]
        x = (Model(axis_series(cell, DATE, QUADRATIC), 0.0) - lens.middles[DATE]) / lens.radii[DATE]
        y = (Model(axis_series(cell, DAYS, QUADRATIC), 0.0) - lens.middles[DAYS]) / lens.radii[DAYS]
        for side in range(2):
            for row in range(4):
                stored = cell["directions"][side, row - 1] if row else cell["speeds_kms"][side]
                model = _polynomial(lens.coefficients[side, row], x, y)
                error = up(model.error + lens.errors[side, row])
                if error < stored[QUADRATIC.size]:
                    store_model(stored, Model(model.series, error))
        _reckon_looseness(cell)


@formula
def _reckon_looseness(cell: Cell) -> None:
    """By its new models. No cut would mend the rounding of the old ones."""
    total_kms = date_kms = 0.0
    for side in range(2):
        _, vinf_kms, direction = load_end(cell, side)
        turning, own_kms = polynomial(direction), looseness_kms(vinf_kms, direction, True)
        by_date = abs(term(vinf_kms.series, 1 + DATE)) / centre(vinf_kms) + term_length(turning, 1 + DATE)
        by_days = abs(term(vinf_kms.series, 1 + DAYS)) / centre(vinf_kms) + term_length(turning, 1 + DAYS)
        total_kms, date_kms = total_kms + own_kms, date_kms + own_kms * by_date / (by_date + by_days)
    by_axis_kms = cell["looseness_kms"]
    if date_kms <= total_kms < by_axis_kms[DATE] + by_axis_kms[DAYS] + by_axis_kms[TILT]:
        by_axis_kms[DATE], by_axis_kms[DAYS], by_axis_kms[TILT] = date_kms, total_kms - date_kms, 0.0


@formula
def _polynomial(coefficients: np.ndarray, x: Model, y: Model) -> Model:
    total = constant_like(x, 0.0)
    for first in range(ORDER, -1, -1):
        inner = constant_like(x, 0.0)
        for second in range(ORDER - first, -1, -1):
            inner = inner * y + coefficients[first, second]
        total = total * x + inner
    return total


def rounding_kms(focus: Focus, anchor: int, problem: Problem) -> float:
    """What doubles lose of the excess velocities at its middle."""
    cells = from_outlines(np.array([[*np.mean(focus.box, axis=1).repeat(2), -np.inf, np.inf, focus.way]]), anchor)
    enclose(cells, problem, focus.leg)
    speeds_kms, directions = cells["speeds_kms"][0], cells["directions"][0]
    return float((speeds_kms[:, -1] + speeds_kms[:, 0] * directions[..., -1].max(axis=1)).max())


def compile_sharpening(cells: np.ndarray) -> None:
    _sharpen(cells, np.arange(0), Lens((0.0, 0.0), (1.0, 1.0), np.zeros((2, 4, 1, 1)), np.zeros((2, 4))))
