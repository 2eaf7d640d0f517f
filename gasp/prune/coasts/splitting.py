"""Which boxes of a coast to cut, and across which axis. These are only guides: any choice leaves the bounds true.

Speed and pump come first, since every cut in them tightens a bound. Cuts in date and crank pay only once a box is
narrow enough to be surveyed, so the more of them that would take, the longer they wait.
"""

from typing import NamedTuple

import numpy as np

from gasp.prune.arcs.tiling import SWEEP_RAD
from gasp.prune.coasts.boxes import CRANK, DATE, PUMP, SPEED, Boxes, speed_cuts_kms
from taylor.interval import TINY

SPEED_WEIGHT = 3.0  # a speed is lost at the encounter and at the burn, and through the direction too
DATE_WEIGHT, CRANK_WEIGHT = 0.5, 0.25  # these turn an orbit, and leave its energy alone
DRIFT_KMS = 3.0  # for each radian that the planet moves, besides the turning of the excess velocity
WIDEST_RAD = 1.0  # past this, a range of dates or cranks says nothing more
BRISK_KMS = 5.0  # above this speed, widths are measured as shares of it


class Cuts(NamedTuple):
    chosen: np.ndarray
    axes: np.ndarray
    sizes_kms: np.ndarray


def best_cuts(boxes: Boxes, count: int, threshold_kms: float, rate_rad_per_day: float, is_dated: bool) -> Cuts:
    """Of the boxes that are wide, far under the threshold, and more to blame for that than their partners are.

    `is_dated`: a plain leg lies beyond the planet, so that every cut in date pays too.
    """
    by_axis_kms = _sizes_kms(boxes.ranges, rate_rad_per_day)
    own_kms, sweeps_rad = by_axis_kms.sum(axis=1), _sweeps_rad(boxes.ranges, rate_rad_per_day)
    by_axis_kms[:, DATE] *= np.maximum(sweeps_rad / WIDEST_RAD, 1.0) ** (1 if is_dated else -1)
    sizes_kms = by_axis_kms.max(axis=1) * (boxes.next_bits > 0)
    blames = own_kms / np.maximum(own_kms + boxes.partners_kms, TINY)
    priorities = sizes_kms * (blames * (threshold_kms - boxes.cells["bound_kms"])) ** 2
    chosen = np.argsort(-priorities, kind="stable")[:count]
    chosen = chosen[sizes_kms[chosen] > 0]
    return Cuts(chosen, by_axis_kms[chosen].argmax(axis=1), sizes_kms[chosen])


def losses_kms(boxes: Boxes, rate_rad_per_day: float) -> np.ndarray:
    """Roughly what a bound loses to each box."""
    return _sizes_kms(boxes.ranges, rate_rad_per_day).sum(axis=1)


def _sweeps_rad(ranges: np.ndarray, rate_rad_per_day: float) -> np.ndarray:
    return (ranges[:, DATE, 1] - ranges[:, DATE, 0]) * rate_rad_per_day


def _sizes_kms(ranges: np.ndarray, rate_rad_per_day: float) -> np.ndarray:
    """[box, axis]: roughly what a bound loses to each width."""
    low, high = ranges.transpose(2, 0, 1)
    widths, speeds_kms = high - low, speed_cuts_kms(ranges[:, SPEED])
    sweeps_rad, sines = _sweeps_rad(ranges, rate_rad_per_day), np.sin(np.clip(np.pi / 2, low[:, PUMP], high[:, PUMP]))
    sizes_kms = (
        DATE_WEIGHT * np.minimum(sweeps_rad, WIDEST_RAD) * (speeds_kms + DRIFT_KMS),
        SPEED_WEIGHT * np.minimum(widths[:, SPEED], 4 * speeds_kms),
        widths[:, PUMP] * speeds_kms * (0.5 + sines),
        CRANK_WEIGHT * np.minimum(widths[:, CRANK], WIDEST_RAD) * (sweeps_rad <= SWEEP_RAD) * speeds_kms * sines,
    )
    return np.column_stack(sizes_kms) / np.maximum(low[:, SPEED] / BRISK_KMS, 1.0)[:, None]
