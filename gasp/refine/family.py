"""The local optima of one course: a sequence, with a given choice of resonant legs."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case
from gasp.mission.trajectory import Trajectory
from gasp.physics.leg import LONG
from gasp.prune.arcs.resonance import return_days
from gasp.refine.backflips import onto_backflip, returning_legs
from gasp.refine.chains import Chain
from gasp.refine.guesses import Guess, Optimum, Resonance, Start
from gasp.refine.primer import with_primer
from gasp.refine.refiner import Refiner
from gasp.refine.ridges import onto_ridges

DISTINCT_DAYS = 1.0  # optima whose dates all agree this well are one, among the planets
BETTER_KMS = 1e-9  # a smaller gain is not worth flying
SAME_KMS, ENOUGH_STARTS = 1e-6, 3  # optima this close in cost are one; and so many starts outline its basin


class Course(NamedTuple):
    sequence: tuple[str, ...]
    resonances: tuple[Resonance, ...] = ()


def course_of(guess: Guess, case: Case) -> Course:
    legs = case.along(guess.sequence).legs
    return Course(guess.sequence, tuple(each.resonance for each in guess.returns if legs[each.resonance.leg].resonant))


def distinct_days(case: Case) -> float:
    return DISTINCT_DAYS * case.scales.time


class Family:
    def __init__(self, refiner: Refiner) -> None:
        self.refiner, self.model, self.times = refiner, refiner.model, refiner.model.times
        self.cost_kms, self.distinct_days = self.model.objective.cost_kms, distinct_days(self.model.case)
        self.best: Optimum | None = None
        self.best_flown: Trajectory | None = None
        self.found: list[Optimum] = []
        self._basins: dict[int, list[np.ndarray]] = {}  # by its cost: the dates of an optimum, and of its starts
        self._visited = np.empty((0, self.times + 2 * len(self.model.legs)))  # a point's times, senses and branches

    @property
    def best_kms(self) -> float:
        return self.cost_kms(self.best_flown) if self.best_flown else inf

    def days_of(self, start: Start | Optimum) -> float:
        return float(start.point[1 : self.times].sum())

    def has_visited(self, chain: Chain, radii: float) -> bool:
        (weights, targets), cells = chain.fit_terms(), chain.cells
        is_near = np.abs(weights @ self._visited[:, : self.times].T - targets[:, None]).max(axis=0) <= radii
        senses, branches = self._visited[is_near, self.times :].reshape(-1, 2, len(cells)).transpose(1, 0, 2)
        is_alike = ((senses == cells["sense"]) & (branches == cells["branch"])) | (cells["turns"] > 0)
        return bool(is_alike.all(axis=1).any())

    def has_drained(self, guess: Guess) -> bool:
        """Whether its dates lie among those of many starts that all led to one optimum on a ridge.

        A ridge's cells are thin, and their neighbours so unlike in shape that a great many look like minima.
        """
        dates, basins = guess.point.cumsum(), (own for own in self._basins.values() if len(own) > ENOUGH_STARTS)
        outside_days = (np.maximum(np.min(own, axis=0) - dates, dates - np.max(own, axis=0)).max() for own in basins)
        return any(days <= self.distinct_days for days in outside_days)

    def _note_basin(self, start: Start, optimum: Optimum) -> None:
        case, (first, last) = self.model.case, (each.point[: self.times].cumsum() for each in (start, optimum))
        legs = zip(case.legs, pairwise(case.bodies), optimum.point[list(case.leg_times)], strict=True)
        if any(a == b and return_days(replace(leg, days=(days, days)), a) for leg, (a, b), days in legs):
            self._basins.setdefault(round(optimum.cost_kms / SAME_KMS), [last]).append(first)

    def start(self, guess: Guess) -> Start:
        return self.refiner.directed(*self.arcs_of(guess), guess.leeway)

    def arcs_of(self, guess: Guess) -> Start:
        """Its dates, branches and senses. On a leg that allows no resonance, a return is a ridge of plain arcs."""
        point, senses, model = guess.point.copy(), guess.senses.copy(), self.model
        if ridges := [each for each in guess.returns if not model.case.legs[each.resonance.leg].resonant]:
            onto_ridges(model, ridges, point)
            senses[[ridge.resonance.leg for ridge in ridges]] = LONG
            self._mark(Start(model.point(guess.point, guess.sheets), senses))
        for leg in returning_legs(model):
            days, leaving_kms = point[leg.days], (guess.tilted_kms or {}).get(leg.index)
            if leaving_kms is not None and (sense := onto_backflip(model, leg, point, leaving_kms)):
                self._mark(Start(model.point(guess.point, guess.sheets), guess.senses))
                senses[leg.index] = sense
                point[leg.days + 1 : leg.days + 2] += days - point[leg.days]
        return Start(np.clip(model.point(point, guess.sheets), model.lows, model.highs), senses)

    def visit(self, start: Start, ceiling_kms: float) -> Optimum:
        optimum = self.refiner.optimise(start, ceiling_kms, self.found)
        self._mark(start)
        self._mark(start._replace(point=optimum.point))
        return optimum

    def _mark(self, start: Start) -> None:
        row = np.concatenate([start.point[: self.times], start.senses, self.model.branches(start.point)])
        self._visited = np.vstack([self._visited, row])

    def refine(self, start: Start, ceiling_kms: float) -> None:
        """It counts as the best only once it has been flown, and has met every limit."""
        optimum = self.visit(start, ceiling_kms)
        if optimum.cost_kms <= ceiling_kms and optimum.cost_kms < inf:
            self._note_basin(start, optimum)
            self.found.append(optimum)
            if optimum.cost_kms < self.best_kms - BETTER_KMS:
                flown = self.refiner.flown(optimum)
                if not flown.broken_limits and self.cost_kms(flown) < self.best_kms:
                    self.best, self.best_flown = optimum, flown

    def solutions(self, threshold_kms: float) -> list[Trajectory]:
        """After the best, only points at which the refinement came to rest count as optima."""
        if self.best is None or self.best_flown is None or self.best_kms > threshold_kms:
            return []
        kept, optima = [self.reported(self.best, self.best_flown)], [self.best]
        for optimum in sorted(self.found, key=lambda found: found.cost_kms):
            is_wanted = optimum.is_settled and optimum.cost_kms <= threshold_kms
            if is_wanted and all(self._are_distinct(optimum, other) for other in optima):
                flown = self.refiner.flown(optimum)
                if not flown.broken_limits and self.best_kms <= self.cost_kms(flown) <= threshold_kms:
                    kept.append(self.reported(optimum, flown))
                    optima.append(optimum)
        return kept

    def _are_distinct(self, a: Optimum, b: Optimum) -> bool:
        """With impulses, one trajectory may be written with either sense, as its burn comes earlier or later."""
        has_other_arcs = (a.senses != b.senses) | (self.model.branches(a.point) != self.model.branches(b.point))
        days_apart = np.abs((a.point - b.point)[: self.times].cumsum()).max()
        return bool(days_apart > self.distinct_days or (has_other_arcs.any() and not self.model.has_impulses))

    def reported(self, optimum: Optimum, flown: Trajectory) -> Trajectory:
        return with_primer(flown, self.refiner, optimum)
