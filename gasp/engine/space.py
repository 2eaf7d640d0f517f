"""All that is left of a case's dates: one cascade, or one for each slice of the launch window.

A limit on total flight time ties the last date to the first, which one bound per cell cannot express. Within a
narrow slice of launches it is nearly a limit on the last date alone, so slices are cut finer wherever it matters.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, inf

import numpy as np

from gasp.engine.cascade import Cascade
from gasp.engine.cells import ARRIVAL, DATE, DAYS, DEPARTURE, date_ranges, join
from gasp.engine.problem import Problem
from gasp.engine.splitting import Aim
from gasp.engine.workers import Workers
from gasp.mission.case import Case
from gasp.mission.result import CELL

SLICE_DAYS_PER_KMS = 100.0  # a typical trade of flight time against cost
MOST_SLICES, MOST_PARTS = 64, 4


class Space:
    def __init__(self, case: Case, problem: Problem, tiles: list[np.ndarray]) -> None:
        self.case, self.cascades = case, [Cascade(problem, tiles)]
        self._areas = [_area(cells) for cells in tiles]

    @property
    def lower_bound_kms(self) -> float:
        return min((cascade.lower_bound_kms for cascade in self.cascades), default=inf)

    def expand(self, workers: Workers) -> None:
        for cascade in self.cascades:
            cascade.legs = [cascade.expand(cells, leg, workers) for leg, cells in enumerate(cascade.legs)]

    def sweep(self, aim: Aim, workers: Workers) -> None:
        if self.case.max_total_days < inf:
            most_parts = min(MOST_SLICES // len(self.cascades), MOST_PARTS)
            self.cascades = [part for cascade in self.cascades for part in self._slices(cascade, aim, most_parts)]
        for cascade in self.cascades:
            cascade.sweep(aim._replace(most_cells=aim.most_cells // len(self.cascades)), workers)

    def prune(self, threshold_kms: float) -> None:
        for cascade in self.cascades:
            cascade.prune(threshold_kms)
        self.cascades = [cascade for cascade in self.cascades if all(map(len, cascade.legs))]

    def _slices(self, cascade: Cascade, aim: Aim, most_parts: int) -> Iterator[Cascade]:
        launches, (opens, closes) = date_ranges(cascade.legs[0], DEPARTURE), cascade.window_mjd2000
        first, last = max(launches.min(initial=closes), opens), min(launches.max(initial=opens), closes)
        may_be_late = date_ranges(cascade.legs[-1], ARRIVAL).max(initial=-inf) - first > self.case.max_total_days
        widest_days = SLICE_DAYS_PER_KMS * aim.tolerances_kms(np.array(cascade.lower_bound_kms))
        count = min(max(ceil((last - first) / widest_days), 1), most_parts) if may_be_late else 1
        for window in pairwise(np.linspace(first, max(first, last), count + 1)):
            yield cascade.within(self.case, window)

    def legs(self) -> list[np.ndarray]:
        if len(self.cascades) == 1:
            return self.cascades[0].legs
        return [join([cascade.legs[leg] for cascade in self.cascades]) for leg in range(len(self.case.legs))]

    def surviving_fractions(self) -> tuple[float, ...]:
        return tuple(min(_area(cells) / whole, 1.0) for cells, whole in zip(self.legs(), self._areas, strict=True))

    def public_cells(self) -> tuple[np.ndarray, ...]:
        return tuple(map(_public, self.legs()))


def _area(cells: np.ndarray) -> float:
    """A box that holds several cells, for both ways round or several tilts, counts once."""
    (first, last), (shortest, longest) = cells["box"][:, DATE].T, cells["box"][:, DAYS].T
    areas = np.maximum(last - first, 1e-12) * np.maximum(longest - shortest, 1e-12)
    return float(areas[np.unique(first + np.e * last + np.pi * shortest + 10 * longest, return_index=True)[1]].sum())


def _public(cells: np.ndarray) -> np.ndarray:
    """Each box once, with its least bound."""
    dates = [date_ranges(cells, side) for side in (DEPARTURE, ARRIVAL)]
    rows = np.column_stack([*dates, cells["box"][:, DAYS], np.maximum(cells["bound_kms"], 0.0)])
    rows = rows[np.lexsort(rows.T[::-1])]
    is_first = np.ones(len(rows), bool)
    is_first[1:] = (rows[1:, :-1] != rows[:-1, :-1]).any(axis=1)
    return rows[is_first].view(CELL).ravel()
