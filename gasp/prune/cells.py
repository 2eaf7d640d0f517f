"""Cells: the boxes that tile a leg, and what the cascade knows about each.

A box is a range of flight time and a range of the date at the leg's faster planet, its anchor. The slower planet
then moves little across a cell that is long in flight time, and a return to the same planet can be cut into slices
that are thin in flight time alone. Inside a cell, both are scaled to variables on [-1, 1].

An exact resonance has a fixed flight time, to within a thin strip. Its second variable is the pump angle, between the
spacecraft's and the planet's velocities, and it may also be split in the crank angle about the planet's.
"""

from typing import Annotated, NamedTuple, TypedDict

import numpy as np

from gasp.model.records import dtype_of, stored
from gasp.physics.compiled import kernel
from gasp.physics.leg import Way
from gasp.physics.vector import Vector
from taylor.functions import centre
from taylor.generic import Number, formula
from taylor.interval import EPSILON, Interval, magnitude, overlap
from taylor.model import Model, load_model, store_model, within
from taylor.series import Series, variables, with_term

DEPARTURE, ARRIVAL = 0, 1  # the two sides of a leg
DATE, DAYS, TILT, PUMP, CRANK = AXES = range(5)  # of a box
OUTLINE_AXES = 3  # those of a plain arc
QUADRATIC = variables(2, order=2)[0]  # the basis of a cell's models
SIGNED = Interval(-1.0, 1.0)
MOST_TILT = 1.25  # 102.7°: a prograde arc leans less than 90° plus its planet's inclination


class Cell(TypedDict):
    # [axis, low or high]. The tilt is what swings freely where Lambert's problem is singular, and is worth splitting on
    # only there: tan(angle / 2) of the arc's plane at departure; or, if both planets keep to one plane, the chord's
    # radial share.
    box: Annotated[np.ndarray, float, (len(AXES), 2)]
    tilts: Annotated[np.ndarray, float, (2,)]  # the part of the tilt's range that the dates allow
    anchor: int  # the side whose date is the first axis
    sense: np.int16  # as in `gasp.physics.leg`
    branch: np.int16
    turns: np.int32  # of the spacecraft in a resonance; else 0
    return_days: float  # of a resonance; else 0
    speeds_kms: Annotated[np.ndarray, float, (2, QUADRATIC.size + 1)]  # [side]: a model of the excess speed
    directions: Annotated[np.ndarray, float, (2, 3, QUADRATIC.size + 1)]  # and of its direction
    looseness_kms: Annotated[np.ndarray, float, (len(AXES),)]  # [axis]: roughly what its bounds lose to its width
    # [side]: lower bounds on the cost of that encounter and all beyond it. A plane over the cell (value at the centre,
    # two slopes), and a constant. Both hold for every trajectory under the threshold.
    planes_kms: Annotated[np.ndarray, float, (2, 3)]
    floors_kms: Annotated[np.ndarray, float, (2,)]
    links: Annotated[np.ndarray, np.int32, (2,)]  # [side]: the neighbouring leg's cell that gave the bound
    bound_kms: float  # on the whole cost; infinite once the cell is ruled out


CELL = dtype_of(Cell)


class End(NamedTuple):
    """One side of a cell, as models over it or as ranges."""

    mjd2000: Number
    vinf_kms: Number
    direction: Vector


@formula
def axis_range(cell: Cell, axis: int) -> Interval:
    return stored(cell["box"][axis])


@formula
def axis_series(cell: Cell, axis: int, like: Series) -> Series:
    """The coordinate as a function of the cell's variables."""
    return series_over(axis_range(cell, axis), min(axis, 1), like)


@formula
def series_over(values: Interval, variable: int, like: Series) -> Series:
    """It covers the range as this variable goes from -1 to 1."""
    return with_term(0.0 * like + centre(values), 1 + variable, magnitude(values - centre(values)))


@formula
def way_of(cell: Cell) -> Way:
    return Way(np.float64(cell["sense"]), np.int64(cell["branch"]))  # type: ignore[arg-type]


@formula
def date_at(cell: Cell, side: int, anchor_mjd2000: Number, days: Number) -> Number:
    return anchor_mjd2000 if side == cell["anchor"] else anchor_mjd2000 + (days if side == ARRIVAL else -days)


@formula
def load_end(cell: Cell, side: int) -> End:
    anchor, days = Model(axis_series(cell, DATE, QUADRATIC), 0.0), Model(axis_series(cell, DAYS, QUADRATIC), 0.0)
    if cell["turns"]:
        days = within(axis_range(cell, DAYS), QUADRATIC)
    rows = cell["directions"][side]
    direction = Vector(load_model(rows[0], QUADRATIC), load_model(rows[1], QUADRATIC), load_model(rows[2], QUADRATIC))
    return End(date_at(cell, side, anchor, days), load_model(cell["speeds_kms"][side], QUADRATIC), direction)


@formula
def store_end(cell: Cell, side: int, vinf_kms: Model, direction: Vector) -> None:
    store_model(cell["speeds_kms"][side], vinf_kms)
    for k in range(3):
        store_model(cell["directions"][side, k], direction[k])


def central_ends(cells: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """The excess speed and its direction, at the centre of each cell."""
    return cells["speeds_kms"][:, side, 0], cells["directions"][:, side, :, 0]


def alive(cells: np.ndarray) -> np.ndarray:
    """The indices of those that are not ruled out."""
    return np.flatnonzero(cells["bound_kms"] < np.inf)


def date_ranges(cells: np.ndarray, side: int) -> np.ndarray:
    """[cell, first or last]"""
    anchors, days = cells["box"][:, DATE], cells["box"][:, DAYS]
    shifted = anchors + days if side == ARRIVAL else anchors - days[:, ::-1]
    return np.where(cells["anchor"][:, None] == side, anchors, shifted)


def meets(ranges: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Whether each of [..., first or last] overlaps any of the others."""
    started, ended = np.sort(others, axis=0).T
    return np.searchsorted(started, ranges[..., 1], "right") > np.searchsorted(ended, ranges[..., 0], "left")


def select(cells: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """`cells[is_wanted]`, but many times faster, since whole records are copied."""
    return cells.take(np.flatnonzero(is_wanted))


def join(parts: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]).view(CELL)


def split(cells: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Cut each cell into `pieces[cell, axis]` equal parts, which inherit its bounds. With no pieces it has no parts."""
    children = np.empty(pieces.prod(axis=1).sum(), CELL)
    _fill_children(cells, np.ascontiguousarray(pieces, np.int64), children)
    return children


@kernel
def _fill_children(cells: np.ndarray, pieces: np.ndarray, children: np.ndarray) -> None:
    done = 0
    for index in range(len(cells)):
        counts = pieces[index]
        for serial in range(counts[DATE] * counts[DAYS] * counts[TILT] * counts[PUMP] * counts[CRANK]):
            children[done], rest = cells[index], serial
            for axis in range(len(counts)):
                if counts[axis] > 1:
                    _narrow(children[done], axis, rest % counts[axis], counts[axis])
                    rest //= counts[axis]
            done += 1


@formula
def _narrow(cell: Cell, axis: int, place: int, count: int) -> None:
    """To one of so many parts."""
    low, high = axis_range(cell, axis)
    for end in range(2):
        if 0 < place + end < count:
            share = (place + end) / count
            cut = tilt_at(stored(cell["tilts"]), share) if axis == TILT else low + share * (high - low)
            cell["box"][axis, end] = min(max(cut, low), high)
    # The cuts are rounded, so a child's variables may be off by this much of its parent's.
    slip = 16 * EPSILON * (1 + (abs(low) + abs(high)) / max(high - low, 1e-100))
    for side in range(0 if axis in (TILT, CRANK) else 2):  # the planes have no such variables
        plane, variable = cell["planes_kms"][side], 1 + min(axis, 1)
        slope_kms = plane[variable]
        plane[0] += slope_kms * ((2 * place + 1) / count - 1) - abs(slope_kms) * slip - 4 * EPSILON * abs(plane[0])
        plane[variable] = slope_kms / count


@formula
def tilt_at(tilts: Interval, share: float) -> float:
    """Past a right angle the cuts are even in the angle, since the tilt grows without bound."""
    if magnitude(tilts) <= MOST_TILT:
        return tilts.low + share * (tilts.high - tilts.low)
    return np.tan(np.arctan(tilts.low) + share * (np.arctan(tilts.high) - np.arctan(tilts.low)))


def outlines(cells: np.ndarray) -> np.ndarray:
    """[cell]: the six edges of a plain arc's box, and its sense times one more than its branch."""
    return np.column_stack([cells["box"][:, :OUTLINE_AXES].reshape(-1, 6), cells["sense"] * (1 + cells["branch"])])


def from_outlines(rows: np.ndarray, anchor: int) -> np.ndarray:
    cells = np.zeros(len(rows), CELL)
    cells["box"][:, :OUTLINE_AXES], cells["anchor"] = rows[:, :6].reshape(-1, 3, 2), anchor
    cells["sense"], cells["branch"] = np.sign(rows[:, 6]), abs(rows[:, 6]) - 1
    return cells


@formula
def common(a: Interval, b: Interval) -> Interval:
    """Where they do not meet, the cell holds no arc, and any range will do."""
    both = overlap(a, b)
    return both if both.low <= both.high else b
