"""Returns of half a turn, which meet their planet across the centre and so may have any tilt.

As plain arcs they take their tilt from the planet's slight drift out of its own plane. All of them then lie in a strip
of flight times that is seconds wide, and that bends with the date. No start falls in it by chance and no straight step
stays in it, so points are put back on it.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gasp.mission import quantities as q
from gasp.model.legs.arc import ARC, ArcLeg
from gasp.model.points import places_at
from gasp.model.transcription import Transcription
from gasp.physics.bodies import DAY_S
from gasp.physics.leg import LONG, SHORT, Place, heading
from gasp.physics.vector import dot, length
from gasp.refine.guesses import Start

OPPOSITE = -0.7  # the cosine of an angle of transfer from which the strip can be reached
ON_STRIP_RAD = 2e-3  # from 180°: further off, straight steps do well enough
LEAST_TILT_RAD = 1e-3  # a flatter arc is no backflip
MOST_STEPS, STILL_DAYS = 6, 1e-9  # of Newton's method
NORTHWARD_KMS = q.DEPARTURE_KMS + 2


def onto_backflip(model: Transcription, leg: ArcLeg, point: np.ndarray, leaving_kms: np.ndarray) -> float | None:
    """Set the leg's days so that it leaves with the tilt of this excess velocity. Returns its sense, if it can."""
    start, end = _ends(model, leg, point)
    tilt_rad = np.arctan2(leaving_kms[2], leaving_kms[1] + start.transverse_kms)
    if dot(start.radial, end.radial) > OPPOSITE or abs(tilt_rad) < LEAST_TILT_RAD:
        return None
    normal = np.cos(tilt_rad) * start.normal - np.sin(tilt_rad) * start.transverse
    for _ in range(MOST_STEPS):
        rate_rad_per_day = dot(end.transverse, normal) * end.transverse_kms * DAY_S / length(end.r_km)
        step_days = -dot(end.radial, normal) / rate_rad_per_day
        if not leg.leg.days[0] <= point[leg.days] + step_days <= leg.leg.days[1]:
            return None
        point[leg.days] += step_days
        start, end = _ends(model, leg, point)
        if abs(step_days) < STILL_DAYS:
            break
    return SHORT if heading(start, end, SHORT)[0] * np.cos(tilt_rad) > 0 else LONG


def returning_legs(model: Transcription) -> list[ArcLeg]:
    pairs = zip(model.legs, pairwise(model.case.sequence), strict=True)
    return [leg for leg, (a, b) in pairs if a == b and leg.tag == ARC and leg.leg.days[0] < leg.leg.days[1]]


def _ends(model: Transcription, leg: ArcLeg, point: np.ndarray) -> list[Place]:
    dates = point[: leg.days + 1].cumsum()[-2:]
    return places_at(model.problem.ephemeris, [(leg.index + side, dates[side]) for side in range(2)])


class Strips:
    """Those on which a point lies, made straight: each arc leaves as far north as its slopes there foretell."""

    def __init__(self, model: Transcription, fill: Callable[..., np.ndarray], origin: Start) -> None:
        """`fill` is a refiner's."""
        self.model, self.fill, self.origin = model, fill, origin
        ends = ((leg, _ends(model, leg, origin.point)) for leg in returning_legs(model))
        self.legs = [leg for leg, (start, end) in ends if length(start.radial + end.radial) < ON_STRIP_RAD]
        self.rows = np.array([leg.index * model.layout.allowed.shape[1] + NORTHWARD_KMS for leg in self.legs], int)
        self.columns = np.array([leg.days for leg in self.legs], int)
        self.first = fill(*origin)[self.rows[:, None] + np.arange(-2, 1)] if self.legs else np.empty(0)

    def table_at(self, straight: np.ndarray) -> np.ndarray:
        """At the point that this one stands for, with slopes in this one."""
        table = self.fill(*self.bent(straight))
        if not self.legs:
            return table
        own = table[self.rows, 1:]
        added = table[:, 1 + self.columns] @ _solved(own[:, self.columns], self.first[:, 2, 1:] - own)
        return np.column_stack([table[:, 0], table[:, 1:] + added])

    def bent(self, straight: np.ndarray) -> Start:
        """A leg's sense changes where its planet's drift does."""
        if not self.legs:
            return Start(straight, self.origin.senses)
        point, senses = straight.copy(), self.origin.senses.copy()
        leaving_kms = self.first[..., 0] + self.first[..., 1:] @ (straight - self.origin.point)
        for leg, own_kms in zip(self.legs, leaving_kms, strict=True):
            if not (sense := onto_backflip(self.model, leg, point, own_kms)):
                return Start(point, senses)
            senses[leg.index] = sense
        for _ in range(MOST_STEPS):
            own = self.fill(point, senses)[self.rows]
            steps_days = _solved(own[:, 1 + self.columns], leaving_kms[:, 2] - own[:, 0])
            point[self.columns] += steps_days
            point = np.clip(point, self.model.lows, self.model.highs)
            if not np.abs(steps_days).max() > STILL_DAYS:
                break
        return Start(point, senses)


def _solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Zero where the arcs have failed."""
    is_sound = np.isfinite(matrix).all() and np.isfinite(right).all() and matrix.diagonal().all()
    return np.linalg.solve(matrix, right) if is_sound else np.zeros_like(right)
