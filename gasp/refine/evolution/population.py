"""Generations of variation and descent, until the best merit stops improving."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from gasp.mission.case import Arrival, Case
from gasp.model.transcription import Transcription
from gasp.refine.evolution.archive import Archive
from gasp.refine.evolution.descent import Ceilings, Minima, descend
from gasp.refine.evolution.variation import Variation
from gasp.refine.ladders import is_tour, ladders
from gasp.refine.survivors import Survivors
from gasp.runtime.workers import Workers

SEED = 0  # the benchmark tries others
TOUR_STARTS, TOUR_PATIENCE = 768, 10  # from the sweep, which finds nearly all that variation would
DESCENTS_PER_CELL = 0.01  # in the time that one cell takes, which sizes the threads' slices
LONG_POINT = 120  # coordinates, or five legs under thrust: a longer point slows a descent by the square
HEADROOM_KMS = 4.0  # a minimum this far above the best may still lead to a better one
PATIENCE_PER_BURN, MOST_PATIENCE = 1.8, 100  # each leg that burns multiplies the count of minima
FEWEST_TO_GROW = 4  # manoeuvres; with fewer, variation alone finds the ladders of resonances
GROWN_PATIENCE = 25  # growing has then tried each leg on every good start
ARRANGING_KMS = 2e-4  # a smaller gain is only the same arrangement, descended further
LEVERAGE = 0.4  # about what later manoeuvres pay to shed 1 km/s of excess speed
STAGE_GENERATIONS, STAGE_EXTENSIONS = 3, 4  # for each leg of a shorter sequence; and generations that add the next


class Population:
    def __init__(self, case: Case, margin_kms: float) -> None:
        if vehicle := case.launch.vehicle:  # a descent would stall at the foot of a cliff
            case = replace(case, launch=replace(case.launch, vehicle=vehicle.before_cliff()))
        self.model, self.margin_kms, self.speed = Transcription(case, is_fine=False), margin_kms, case.scales.speed
        self.effort, self.variation = self.model.effort, Variation(self.model, SEED)
        self.is_tour, self.must_grow = is_tour(case), len(self.model.manoeuvres) >= FEWEST_TO_GROW and not is_tour(case)
        turns = [coordinate for leg in self.model.legs for coordinate in leg.turns]
        self.archive = Archive(self.model.times, len(self.model.lows), case.scales, turns)
        self.survivors: Survivors | None = None
        self.arranged_kms = inf
        self.has_started, self.generation, self.improved, self.record_kms = False, 0, 0, inf

    @property
    def best_kms(self) -> float:
        return float(self.archive.merits_kms.min(initial=inf))

    @property
    def is_spent(self) -> bool:
        patience = self.effort.patience * PATIENCE_PER_BURN ** sum(bool(leg.impulses) for leg in self.model.legs)
        most = TOUR_PATIENCE if self.is_tour else GROWN_PATIENCE if self.must_grow else MOST_PATIENCE
        return self.generation > self.improved + min(max(patience, self.improved), most / _slowness(self.model))

    def start(self, times: np.ndarray, workers: Workers) -> None:
        """From these and from fresh points."""
        count = self.effort.offspring + self.effort.immigrants
        if self.is_tour and len(swept := ladders(self.model, self.variation.fresh(TOUR_STARTS), workers)):
            for first in range(0, len(swept), count):  # the first set a ceiling for the rest
                self.descend(swept[first : first + count], workers)
        self.descend(np.vstack([self.variation.at_dates(times[:count]), self.variation.fresh(count)]), workers)
        self.has_started = True

    def steer(self, survivors: Survivors, workers: Workers) -> None:
        """Start once in each family, lowest bound first, and from now on only at the dates that are left."""
        for first in range(0, len(survivors.leads), self.effort.offspring):
            self.descend(self.variation.within(survivors.leads[first : first + self.effort.offspring]), workers)
        self.survivors = survivors

    def inherit(self, other: "Population", workers: Workers) -> None:
        """Start from the minima of the same sequence under other limits."""
        if len(points := other.archive.points[: self.effort.offspring // 2]):
            self.descend(points[:, None], workers)

    def advance(self, workers: Workers) -> None:
        if self.generation == 0 and self.must_grow:
            self.grow(workers)
        self.breed(workers)
        self._rearrange(workers)
        if self.best_kms < self.record_kms - self.effort.improvement_kms * self.speed:
            self.record_kms, self.improved = self.best_kms, self.generation
        self.generation += 1

    def grow(self, workers: Workers) -> None:
        """Add a last leg to the minima of the sequence without it, whose excess speed at its end is given a price."""
        case, count = self.model.case, self.effort.offspring
        if len(case.legs) == 1:
            self.descend(self.variation.fresh(count), workers)
            return
        shorter = replace(case, sequence=case.sequence[:-1], legs=case.legs[:-1])
        shorter = replace(shorter, flybys=case.flybys[: len(shorter.flyby_stops)])
        stage = Population(replace(shorter, arrival=Arrival(), final_orbit=None), 0.0)
        stage.model.layout.encounters["weight"][-1] = LEVERAGE
        stage.grow(workers)
        for _ in range(STAGE_GENERATIONS * (len(shorter.legs) - 1)):
            stage.breed(workers)
        for _ in range(STAGE_EXTENSIONS if len(stage.archive.points) else 0):
            self.descend(self.variation.extended(stage.archive.parents(count), stage.model.times), workers)

    def breed(self, workers: Workers) -> None:
        trials, points, count = self.variation.fresh(self.effort.immigrants), self.archive.points, self.effort.offspring
        if len(points):
            partners = points[(len(points) * self.variation.random.random(count) ** 2).astype(int)]  # mostly good ones
            trials = np.vstack([self._bred(self.archive.parents(count), partners), trials])
        if len(trials := self._inside(trials)):
            self.descend(trials, workers)

    def _bred(self, parents: np.ndarray, partners: np.ndarray) -> np.ndarray:
        variation, trials = self.variation, self.variation.offspring(parents, partners)
        if self.model.times > 2 and self.effort.spliced + self.effort.repeated:  # they need a stop in mid-flight
            draws = variation.random.random(len(parents))
            is_spliced, is_repeated = draws < self.effort.spliced, draws > 1 - self.effort.repeated
            trials[is_spliced] = variation.spliced(parents[is_spliced], self.archive.points)
            trials[is_repeated] = variation.repeated(parents[is_repeated])
        return trials

    def _rearrange(self, workers: Workers) -> None:
        """The dates of a new best hold many arrangements of the manoeuvres, some m/s apart, so those are tried."""
        while self.model.manoeuvres and self.best_kms < self.arranged_kms - ARRANGING_KMS * self.speed:
            self.arranged_kms = self.best_kms
            self.descend(self.variation.rearranged(self.archive.points[0], self.effort.offspring), workers)

    def _inside(self, trials: np.ndarray) -> np.ndarray:
        """A trial whose dates are ruled out gives way to another of its start. A start with none is dropped."""
        if self.survivors is None:
            return trials
        is_held = self.survivors.hold(self.model.case, trials)
        firsts = trials[np.arange(len(trials)), is_held.argmax(axis=1)]
        return np.where(is_held[..., None], trials, firsts[:, None])[is_held.any(axis=1)]

    def descend(self, trials: np.ndarray, workers: Workers) -> None:
        rooms_kms = HEADROOM_KMS, self.effort.near_kms
        ceilings = Ceilings(*(self.best_kms + self.margin_kms + self.speed * room_kms for room_kms in rooms_kms))
        shares = workers.shares(trials, 1, DESCENTS_PER_CELL)
        self.archive.add(_joined(workers.map(_descended, [(self.model, share, ceilings) for share in shares])))
        workers.counts["descents"] += len(trials)


def _descended(model: Transcription, trials: np.ndarray, ceilings: Ceilings, workers: Workers) -> Minima:
    grain = DESCENTS_PER_CELL / _slowness(model)
    return _joined(workers.over(trials, partial(descend, model, ceilings=ceilings), grain))


def _slowness(model: Transcription) -> float:
    return max(len(model.lows) / LONG_POINT, 1.0) ** 2


def _joined(parts: Sequence[Minima]) -> Minima:
    return Minima(*map(np.concatenate, zip(*parts, strict=True)))
