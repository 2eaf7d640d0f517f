"""The pieces of one sequence, as a certificate holds them, and whether they cover it."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case, Launch, Range
from gasp.mission.network import sequences_of
from gasp.model.problem import encounter_dates
from gasp.proof.focus import Focus
from gasp.proof.guided import Guide

LOW_TILT, HIGH_TILT, WAY, BOUND = 4, 5, 6, 7  # the columns of a piece, after its ranges of date and of days


class Subdivision(NamedTuple):
    anchor: int  # 0 if the pieces' dates are departures, 1 if arrivals
    pieces: np.ndarray


class Slice(NamedTuple):
    window_mjd2000: Range
    legs: list[Subdivision]
    foci: tuple[Focus, ...] = ()

    @property
    def size(self) -> int:
        return sum(len(leg.pieces) for leg in self.legs)


class Cover(NamedTuple):
    sequence: tuple[str, ...]
    guide: Guide
    slices: list[Slice]


def least_days(case: Case) -> Fraction:
    """Of one sequence, by its ranges alone."""
    return sum((Fraction(time.days[0]) for time in case.times if not isinstance(time, Launch)), Fraction())


def sequences_to_cover(case: Case) -> list[tuple[str, ...]]:
    """The others cannot be flown in the time."""
    return [each for each in sequences_of(case) if least_days(case.along(each)) <= case.max_total_days]


def within_days(case: Case, most_days: float) -> Case:
    return replace(case, max_total_days=min(most_days, case.max_total_days))


def least_bound_kms(covers: list[Cover]) -> float:
    """Every trajectory is launched in one slice of its sequence, and crosses one piece of each of its legs."""
    slices = (part for cover in covers for part in cover.slices)
    return min(max(float(leg.pieces[:, BOUND].min()) for leg in part.legs) for part in slices)


def gaps_in(case: Case, slices: list[Slice]) -> Iterator[str]:
    """What the slices of one sequence fail to cover, in words."""
    windows, (opens, closes) = (
        np.reshape([part.window_mjd2000 for part in slices], (-1, 1, 2)),
        case.launch.window_mjd2000,
    )
    if not covers(windows, encounter_dates(case, (opens, closes))[:1]):
        yield "its slices do not cover the launch window"
    elif windows.min() < opens or closes < windows.max():  # `encounter_dates` allows for the rounding of no others
        yield "a slice reaches outside the launch window"
    for part in slices:
        dates_mjd2000 = encounter_dates(case, part.window_mjd2000)
        for index, (leg, (anchor, pieces)) in enumerate(zip(case.legs, part.legs, strict=True)):
            ways = [sense * (1 + branch) for branch in range(2 * leg.revolutions + 1) for sense in (1, -1)]
            dates, boxes = dates_mjd2000[index + anchor], pieces[:, :WAY].reshape(-1, 3, 2).copy()
            is_wanted, domain = reaches(pieces, dates), np.array([dates, leg.days, (-inf, inf)])
            if dates[0] < dates[1]:
                boxes[:, 0] = boxes[:, 0].clip(*dates)
            is_covered = all(covers(boxes[is_wanted & (pieces[:, WAY] == way)], domain) for way in ways)
            if not (is_covered and np.isin(pieces[:, WAY], ways).all() and (pieces[:, 0] <= pieces[:, 1]).all()):
                yield f"the pieces of leg {index + 1} do not cover its domain"


def reaches(pieces: np.ndarray, dates_mjd2000: np.ndarray) -> np.ndarray:
    """Those that a cover of these dates needs."""
    first, last = dates_mjd2000
    return ((pieces[:, 0] < last) & (first < pieces[:, 1])) | (first == last)


def covers(boxes: np.ndarray, domain: np.ndarray) -> bool:
    """Whether the boxes, [box, axis, low or high], tile a box that holds the domain. It only compares numbers.

    A box is a signed sum of the orthants at its corners. So the boxes add up to their hull exactly if the signs at
    every corner, with the hull's negated, cancel.
    """
    if not len(boxes) or not (boxes[..., 0] <= boxes[..., 1]).all():
        return False
    hull = np.column_stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)])
    axes, every = np.flatnonzero(hull[:, 0] < hull[:, 1]), np.vstack([boxes, hull[None]])
    if (hull[:, 0] > domain[:, 0]).any() or (hull[:, 1] < domain[:, 1]).any():
        return False
    if not len(axes):
        return True
    ends = list(product((0, 1), repeat=len(axes)))
    corners = np.vstack([every[:, axes, end] for end in ends])
    signs = np.concatenate([np.r_[np.ones(len(boxes)), -1] * (-1) ** sum(end) for end in ends])
    order = np.lexsort(corners.T)
    firsts = np.flatnonzero(np.r_[True, (corners[order[1:]] != corners[order[:-1]]).any(axis=1)])
    return not np.add.reduceat(signs[order], firsts).any()
