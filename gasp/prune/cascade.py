"""The stages of all legs, for launches in one window. In a route, every sequence that flies a leg shares its cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Self

import numpy as np

from gasp.mission.case import Case
from gasp.mission.network import Edge, chain, layers
from gasp.model.encounters import Encounter
from gasp.model.problem import Problem, encounter_dates
from gasp.prune.arcs.stage import Arcs
from gasp.prune.blocks import Tree
from gasp.prune.cells import ARRIVAL, DEPARTURE, date_ranges, join
from gasp.prune.splitting import Aim
from gasp.prune.stage import Stage, Surroundings
from gasp.prune.sweep import Crossing, cross
from gasp.prune.time_penalty import NO_PENALTY, NO_STEPS, STEEPEST_KMS_PER_DAY, TimePenalty
from gasp.runtime.workers import Workers

ROUNDING_KMS = 1e-6  # by which a bound may pass a true cost
COARSE_KMS = 5.0  # above this tolerance the end legs go first: their own costs rule out much of the rest
LARGE, SMALL_SHARE = 2000, 0.3  # loose cells on the fullest leg; and the share of its cells on a small one


@dataclass
class Cascade:
    problem: Problem
    stages: Sequence[Stage]  # [leg]
    edges: tuple[Edge, ...] = ()  # [leg]: its two encounters; a chain, unless given
    steps: np.ndarray = field(default_factory=NO_STEPS.copy)  # of `gasp.prune.time_penalty`
    gates: tuple[int, ...] = ()  # flybys with no cells beyond them yet: for now, trajectories end there for free
    steepest_kms_per_day: float = STEEPEST_KMS_PER_DAY
    is_timely: bool = False  # whether the last sweep showed that the limit on flight time hardly matters

    def __post_init__(self) -> None:
        self.edges = self.edges or chain(len(self.stages))

    @property
    def arcs(self) -> list[Arcs]:
        """The plain stages. Only where all are can a cascade be sliced, shared by a route, or yield chains."""
        return [stage for stage in self.stages if isinstance(stage, Arcs)]

    @property
    def legs(self) -> list[np.ndarray]:
        """Their cells."""
        return [stage.cells for stage in self.arcs]

    @property
    def window_mjd2000(self) -> tuple[float, float]:
        launch = self.problem.encounters[0]
        return float(launch["first_mjd2000"]), float(launch["last_mjd2000"])

    @property
    def launches_mjd2000(self) -> tuple[float, float]:
        """The part of the window that the cells reach."""
        dates = np.vstack([date_ranges(self.stages[k].ends(DEPARTURE), DEPARTURE) for k in self.end_legs(DEPARTURE)])
        first, last = np.clip((dates.min(), dates.max()), *self.window_mjd2000) if len(dates) else self.window_mjd2000
        return float(first), float(last)

    @property
    def lower_bound_kms(self) -> float:
        """A trajectory costs at least the least bound of each of its legs."""
        bounds_kms = [-np.inf] + [np.inf] * (len(self.problem.encounters) - 1)
        for (start, end), stage in zip(self.edges, self.stages, strict=True):
            bounds_kms[end] = min(bounds_kms[end], max(bounds_kms[start], stage.lower_bound_kms()))
        return float(min(bounds_kms[stop] for stop in (-1, *self.gates)))

    @property
    def least_days(self) -> float:
        """Of any trajectory through its cells: by its first and last dates, or leg by leg."""
        if self.gates:
            return 0.0
        reached_days = [0.0] + [np.inf] * (len(self.problem.encounters) - 1)
        for (start, end), stage in zip(self.edges, self.stages, strict=True):
            days = self.problem.encounters[start]["min_stay_days"] + stage.public_cells()["min_days"].min(
                initial=np.inf
            )
            reached_days[end] = min(reached_days[end], reached_days[start] + days)
        arrivals = (date_ranges(self.stages[leg].ends(ARRIVAL), ARRIVAL) for leg in self.end_legs(ARRIVAL))
        first_mjd2000 = min(dates.min(initial=np.inf) for dates in arrivals)
        return float(max(reached_days[-1], first_mjd2000 - self.launches_mjd2000[1]))

    def linked_days(self) -> np.ndarray:
        """Of a chain of plain legs, after a sweep: for each last cell, the longest flight along its links."""
        launches = date_ranges(self.legs[0], DEPARTURE)[:, 0]
        for cells in self.legs[1:]:
            launches = np.r_[launches, -np.inf].take(cells["links"][:, DEPARTURE], mode="wrap")
        return date_ranges(self.legs[-1], ARRIVAL)[:, 1] - launches

    def end_legs(self, side: int) -> list[int]:
        """Those from launch, or those to arrival."""
        return [leg for leg, edge in enumerate(self.edges) if edge[side] == side * (len(self.problem.encounters) - 1)]

    def neighbours(self, leg: int, side: int) -> list[int]:
        return [other for other, edge in enumerate(self.edges) if edge[1 - side] == self.edges[leg][side]]

    def legs_through(self, stops: Sequence[int]) -> list[int]:
        return [self.edges.index(edge) for edge in pairwise(stops)]

    def expand(self, workers: Workers) -> None:
        """Fill in the first cells of the plain stages."""
        for stage, edge in zip(self.stages, self.edges, strict=True):
            if isinstance(stage, Arcs):
                stage.expanded(stage.cells, self.problem.between(*edge), workers)

    def sweep(self, aim: Aim, workers: Workers) -> None:
        """Forwards from launch, splitting cells on the way; then backwards from arrival."""
        in_order = layers(self.edges)
        if len(in_order) > 2 and aim.tolerance_kms > COARSE_KMS:
            last = [leg for leg in self.end_legs(ARRIVAL) if leg not in in_order[0]]
            self._sweep([in_order[0], last], aim, workers)
        elif len(self.arcs) == len(in_order) == len(self.stages):
            self._sweep_small_legs(aim, workers)
        self._sweep(in_order, aim, workers)

    def _sweep_small_legs(self, aim: Aim, workers: Workers) -> None:
        """Of a chain. They are quick to tighten, and may rule out most of a large leg before that is split."""
        counts = [len(cells) for cells in self.legs]
        small = [leg for leg, count in enumerate(counts) if count < SMALL_SHARE * max(counts)]
        if small and np.count_nonzero(aim.chosen(self.legs[np.argmax(counts)], 0)[0]) > LARGE:
            for leg in range(small[0], len(counts)):
                self.forwards([leg], aim if leg in small else aim._replace(tolerance_kms=np.inf), workers)
            self.backwards(aim.threshold_kms, workers)

    def _sweep(self, in_order: Iterable[list[int]], aim: Aim, workers: Workers) -> None:
        for layer in in_order:
            self.forwards(layer, aim, workers)
        self.backwards(aim.threshold_kms, workers)

    def forwards(self, layer: list[int], aim: Aim, workers: Workers, is_open: bool = False) -> None:
        """`is_open`: the legs that follow have no cells yet."""
        layer = [leg for leg in layer if len(self.stages[leg].ends(DEPARTURE))]
        sides = (self._crossings(layer, side, aim.threshold_kms) for side in (DEPARTURE, ARRIVAL))
        jobs = [
            (self.stages[leg], Surroundings(self.problem.between(*self.edges[leg]), before, after, is_open))
            for leg, before, after in zip(layer, *sides, strict=True)
        ]
        for kind, own in groupby(jobs, lambda job: type(job[0])):
            kind.forwards(list(own), aim, workers)

    def forwards_whole(self, threshold_kms: float, workers: Workers) -> None:
        """Along a chain of plain legs, with no cell split."""
        for leg, cells in enumerate(self.legs):
            cross(cells, self.crossing(leg, DEPARTURE, threshold_kms), workers)

    def backwards(self, threshold_kms: float, workers: Workers) -> None:
        for layer in reversed(layers(self.edges)):
            layer = [leg for leg in layer if len(self.stages[leg].ends(DEPARTURE))]
            for leg, crossing in zip(layer, self._crossings(layer, ARRIVAL, threshold_kms), strict=True):
                self.stages[leg].backwards(crossing, workers)

    def crossing(self, leg: int, side: int, threshold_kms: float) -> Crossing:
        return self._crossings([leg], side, threshold_kms)[0]

    def _crossings(self, legs: list[int], side: int, threshold_kms: float) -> list[Crossing]:
        trees: dict[int, Tree] = {}
        crossings, last = [], len(self.problem.encounters) - 1
        # A time penalty is no delta-v, and the bounds after a leg then hold both.
        onboard_kms = np.inf if len(self.steps) else float(self.problem.encounters[0]["max_onboard_kms"]) + ROUNDING_KMS
        for leg in legs:
            (start, end), stop, own = self.edges[leg], self.edges[leg][side], self.stages[leg]
            encounter, beyond = self.problem.encounters[stop], [self.stages[k] for k in self.neighbours(leg, side)]
            if side == ARRIVAL and stop in self.gates:
                encounter, beyond = _free_end(encounter), []
            if stop not in trees:
                ends = [stage.ends(1 - side) for stage in beyond]
                trees[stop] = [*beyond, own][0].tree(ends[0] if len(ends) == 1 else join(ends), 1 - side, encounter)
            penalty, has_models = NO_PENALTY, all(stage.has_models for stage in (own, *beyond))
            if end == last and len(self.steps):
                penalty = TimePenalty(self.steps, self.launches_mjd2000, start == 0, self.steepest_kms_per_day)
            crossings.append(
                Crossing(
                    encounter, side, trees[stop], not beyond, float(threshold_kms), penalty, has_models, onboard_kms
                )
            )
        return crossings

    def prune(self, threshold_kms: float) -> None:
        for stage in self.stages:
            stage.prune(threshold_kms)

    def dated(self, case: Case, window_mjd2000: tuple[float, float]) -> Problem:
        """Its problem, with the dates that this case allows after a launch in this window."""
        encounters = self.problem.encounters.copy()
        encounters["first_mjd2000"], encounters["last_mjd2000"] = encounter_dates(case, window_mjd2000).T
        return self.problem._replace(encounters=encounters)

    def within(self, case: Case, window_mjd2000: tuple[float, float]) -> Self:
        """A copy for part of the launch window."""
        problem = self.dated(case, window_mjd2000)
        stages = [own.within(problem.leg_dates_mjd2000(*edge)) for own, edge in zip(self.arcs, self.edges, strict=True)]
        return replace(self, problem=problem, stages=stages)

    def along(self, stops: Sequence[int]) -> Self:
        """The chain through these encounters. It shares its stages with this cascade, until `within` copies them."""
        stages = [self.stages[leg] for leg in self.legs_through(stops)]
        return replace(self, problem=self.problem.between(*stops), stages=stages, edges=(), gates=())


def _free_end(encounter: Encounter) -> Encounter:
    end = np.array([encounter])
    end["escape_km2s2"] = end["weight"] = 0.0
    return end[0]
