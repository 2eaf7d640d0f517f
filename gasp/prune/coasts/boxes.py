"""The boxes of a coast: the date at its planet, and the speed, pump and crank of the excess velocity there.

The pump is its angle from the planet's transverse axis. The crank turns about that axis, from the normal one to the
radial one. Speed and pump nearly fix an orbit's energy and momentum; date and crank decide where it is, and when.
"""

from dataclasses import dataclass, replace
from math import pi
from typing import Self

import numpy as np

from gasp.model.encounters import Encounter
from gasp.model.records import stored
from gasp.physics.vector import Vector
from gasp.prune.cells import CELL
from gasp.prune.coasts.tubes import TUBE
from taylor.functions import cos, sin
from taylor.generic import formula

DATE, SPEED, PUMP, CRANK = range(4)
LIGHT_KMS = 3e5  # where a case sets no limit
FIRST_SPEED_KMS = 4.0  # a long range of speeds is cut at this, and then at each doubling
MOST_CUTS = 60


@dataclass
class Boxes:
    """The coasts that leave a leg's first planet, or those that reach its second."""

    ranges: np.ndarray  # [box, axis, low or high]
    cells: np.ndarray  # each box as its planet's encounter sees it, with its bounds; anchored on the planet's side
    tubes: np.ndarray
    paths: np.ndarray  # rising, with a bit for each cut, from the highest down
    next_bits: np.ndarray  # zero once there are no more
    partners_kms: np.ndarray  # the size of the box across the manoeuvre that gave each its bound

    def take(self, indices: np.ndarray) -> Self:
        return replace(self, **{name: values.take(indices, 0) for name, values in vars(self).items()})

    def halved(self, chosen: np.ndarray, axes: np.ndarray) -> Self:
        """The halves inherit their box's bounds, and have yet to be filled in."""
        counts = 1 + np.bincount(chosen, minlength=len(self.cells))
        halves, lower = self.take(np.arange(len(counts)).repeat(counts)), (counts.cumsum() - counts)[chosen]
        ranges, both = halves.ranges[lower, axes], np.r_[lower, lower + 1]
        cuts = np.where(axes == SPEED, speed_cuts_kms(ranges), ranges.mean(axis=1))
        halves.ranges[lower, axes, 1] = halves.ranges[lower + 1, axes, 0] = cuts
        halves.paths[lower + 1] += halves.next_bits[lower]
        halves.next_bits[both] //= 2
        halves.tubes["is_filled"][both] = False
        return halves


def speed_cuts_kms(ranges_kms: np.ndarray) -> np.ndarray:
    return np.minimum(ranges_kms.mean(axis=1), ranges_kms[:, 0] + np.maximum(ranges_kms[:, 0], FIRST_SPEED_KMS))


def whole(encounter: Encounter, dates_mjd2000: np.ndarray, side: int) -> Boxes:
    """One box of all that the encounter allows."""
    speeds_kms = encounter["min_vinf_kms"], min(encounter["max_vinf_kms"], LIGHT_KMS)
    cells = np.zeros(1, CELL)
    cells["anchor"] = side
    ranges = np.array([[dates_mjd2000, speeds_kms, (0, pi), (-pi, pi)]])
    return Boxes(ranges, cells, np.zeros(1, TUBE), np.zeros(1, np.int64), np.full(1, 1 << MOST_CUTS - 1), np.zeros(1))


@formula
def directions(box: np.ndarray) -> Vector:
    """Their ranges, along the planet's own axes."""
    pumps_rad, cranks_rad = stored(box[PUMP]), stored(box[CRANK])
    return Vector(sin(pumps_rad) * sin(cranks_rad), cos(pumps_rad), sin(pumps_rad) * cos(cranks_rad))
