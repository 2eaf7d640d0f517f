"""All that is left of a case's dates: one cascade, or one for each slice of the launch window.

A limit on total flight time ties the last date to the first, which one bound per cell cannot express. Within a
narrow slice of launches it is nearly a limit on the last date alone, so slices are cut finer wherever it matters.
"""

from itertools import pairwise
from math import ceil, inf

import numpy as np

from gasp.engine.cascade import Cascade
from gasp.engine.cells import ARRIVAL, DATE, DAYS, DEPARTURE, date_ranges, join
from gasp.engine.splitting import Aim
from gasp.engine.workers import Workers
from gasp.mission.case import Case
from gasp.mission.result import CELL, Round

SLICE_DAYS_PER_KMS = 100.0  # a typical trade of flight time against cost
MOST_SLICES, MOST_PARTS = 64, 4


class Space:
    def __init__(self, case: Case, whole: Cascade) -> None:
        self.case, self.cascades = case, [whole]
        self.emptied: list[Cascade] = []  # kept only if they record what they ruled out
        self._areas = [_area(cells) for cells in whole.legs]

    @property
    def lower_bound_kms(self) -> float:
        return min((cascade.lower_bound_kms for cascade in self.cascades), default=inf)

    def expand(self, workers: Workers) -> None:
        for cascade in self.cascades:
            for leg, cells in enumerate(cascade.legs):
                cascade.expand(cells, leg, workers)

    def sweep(self, aim: Aim, workers: Workers) -> None:
        if self.case.max_total_days < inf and self.cascades:
            most_parts = min(MOST_SLICES // len(self.cascades), MOST_PARTS)
            self.cascades = [part for cascade in self.cascades for part in self._slices(cascade, aim, most_parts)]
        for cascade in self.cascades:
            cascade.sweep(aim._replace(most_cells=aim.most_cells // len(self.cascades)), workers)

    def prune(self, threshold_kms: float) -> None:
        for cascade in self.cascades:
            cascade.prune(threshold_kms)
        self.emptied += [each for each in self.cascades if each.ruled_out and not all(map(len, each.legs))]
        self.cascades = [each for each in self.cascades if all(map(len, each.legs))]

    def _slices(self, cascade: Cascade, aim: Aim, most_parts: int) -> list[Cascade]:
        opens, closes = cascade.window_mjd2000
        longest_days = date_ranges(cascade.legs[-1], ARRIVAL).max(initial=-inf) - opens
        widest_days = SLICE_DAYS_PER_KMS * aim.tolerances_kms(np.array(cascade.lower_bound_kms))
        count = min(ceil((closes - opens) / widest_days), most_parts)
        if count <= 1 or longest_days <= self.case.max_total_days:
            return [cascade]
        return [cascade.within(self.case, window) for window in pairwise(np.linspace(opens, closes, count + 1))]

    def legs(self) -> list[np.ndarray]:
        if len(self.cascades) == 1:
            return self.cascades[0].legs
        return [join([cascade.legs[leg] for cascade in self.cascades]) for leg in range(len(self.case.legs))]

    def state(self, lower_bound_kms: float, best_kms: float) -> Round:
        legs = self.legs()
        return Round(
            cells=tuple(map(len, legs)),
            surviving_fractions=tuple(
                min(_area(cells) / all_, 1.0) for cells, all_ in zip(legs, self._areas, strict=True)
            ),
            lower_bound_kms=lower_bound_kms,
            best_kms=best_kms if best_kms < inf else None,
        )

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
