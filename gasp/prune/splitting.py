"""Which cells to cut, and how."""

from functools import reduce
from typing import NamedTuple

import numpy as np

MARGIN_STEPS = 10  # a cell that cannot hold the best need only be this much tighter than the margin
LEAST_SHARE = 0.35  # an axis is halved if its looseness is this share of the loosest one's
LONE_SHARE = 0.85  # an axis with this share of a very loose cell's looseness is cut in four
VERY_LOOSE = 4  # tolerances: more than one halving can mend


class Aim(NamedTuple):
    """What one round asks of the cells."""

    tolerance_kms: float
    best_kms: float
    threshold_kms: float
    most_cells: int  # on each leg
    new_boxes: int = 0  # that each side of a manoeuvre adds

    @property
    def coarse_kms(self) -> float:
        """The tolerance of a cell that cannot hold the best."""
        margin_kms = self.threshold_kms - self.best_kms if self.best_kms < np.inf else 0.0
        return max(self.tolerance_kms, margin_kms / MARGIN_STEPS)

    def tolerances_kms(self, bounds_kms: np.ndarray) -> np.ndarray:
        return np.where(bounds_kms < self.best_kms, self.tolerance_kms, self.coarse_kms)

    def chosen(self, cells: np.ndarray, others: int) -> tuple[np.ndarray, int]:
        """The cells that are too loose, and the room that the leg needs. Short of that, those with the least bounds."""
        bounds_kms = cells["bound_kms"]
        is_loose = (looseness_kms(cells) > self.tolerances_kms(bounds_kms)) & (bounds_kms < np.inf)
        taken, loose = others + int(np.count_nonzero(bounds_kms < np.inf)), int(np.count_nonzero(is_loose))
        if loose > (room := max(self.most_cells - taken, 0) // 3):
            is_loose[np.argsort(np.where(is_loose, bounds_kms, np.inf), kind="stable")[room:]] = False
        return is_loose, taken + 3 * loose

    def pieces(self, cells: np.ndarray) -> np.ndarray:
        """[cell, axis]"""
        by_axis_kms, total_kms = cells["looseness_kms"], looseness_kms(cells)
        most_kms = reduce(np.maximum, by_axis_kms.T)
        is_lone = (total_kms > VERY_LOOSE * self.tolerance_kms) & (most_kms > LONE_SHARE * total_kms)
        return np.where(by_axis_kms > LEAST_SHARE * most_kms[:, None], np.where(is_lone, 4, 2)[:, None], 1)


def looseness_kms(cells: np.ndarray) -> np.ndarray:
    return reduce(np.add, cells["looseness_kms"].T)  # numpy is slow to sum along a short axis
