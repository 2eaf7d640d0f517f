"""The front of cost against flight time. The cheapest trajectory is known, so only faster ones are left.

Each family that reaches the front is traced along it. The cascade finds those families where it can, under the penalty
of `gasp.prune.time_penalty`. Elsewhere they are evolved, under ever shorter limits on the time.
"""

from copy import copy
from dataclasses import replace
from math import inf
from typing import Self

import numpy as np

from gasp.mission.network import network_of
from gasp.mission.trajectory import Trajectory
from gasp.prune.cascade import Cascade
from gasp.prune.cells import ARRIVAL, DAYS, DEPARTURE, date_ranges, join
from gasp.prune.sweep import cross
from gasp.prune.time_penalty import NO_PENALTY, STEP
from gasp.refine.family import Course, Family
from gasp.refine.guesses import Start
from gasp.runtime.workers import Workers
from gasp.searches.evolution import Contender
from gasp.searches.optima import Optima
from gasp.searches.pareto import ParetoArchive

TOLERANCE_SHARE, LEAST_TOLERANCE_KMS = 0.02, 0.01  # of the margin
SPACING_SHARE = 0.4  # of the tolerance; the rest is left to the cells' looseness
EVOLVED_SPACING_SHARE = 0.04  # of the margin, where each point takes a whole polish
REFINEMENTS_PER_ROUND = 24  # a front has many more local optima than one threshold has
TRACED_SEQUENCES = 3  # of a route: the cheapest, and as many with the fewest flybys, which tend to be the fastest
LEVELS, GENERATIONS, POLISHED = 8, 3, 2  # each family is traced both ways, so a level need only come upon it


class FrontOptima(Optima):
    """To the rounds, the best cost is the ceiling: whatever is under it after the time penalty is worth finding."""

    def __init__(self, cheapest: Optima, best: Trajectory, margin_kms: float, is_bounded: bool) -> None:
        super().__init__(replace(cheapest.case, max_total_days=best.days), 0.0)
        self.best_kms = min(self.objective.cost_kms(best) + margin_kms, self.objective.most_kms)
        least_kms = LEAST_TOLERANCE_KMS * self.case.scales.speed
        self.tolerance_kms = max(TOLERANCE_SHARE * margin_kms, least_kms)
        spacing_kms = SPACING_SHARE * self.tolerance_kms
        if not is_bounded:
            spacing_kms = self.tolerance_kms = max(EVOLVED_SPACING_SHARE * margin_kms, least_kms)
        self.archive = ParetoArchive(self.objective, best, self.best_kms, spacing_kms)
        self.archive.add(map(self.archive.point_of, cheapest.known))
        self.seeds = {course: family.best for course, family in cheapest.families.items() if family.best}

    def trace_seeds(self, workers: Workers) -> None:
        """The optima that the search for the cheapest came upon."""
        for course, seed in sorted(self.seeds.items(), key=lambda item: item[1].cost_kms):
            family = self.family(course)
            if seed.cost_kms < self.archive.cost_kms(family.days_of(seed)) + self.tolerance_kms:
                self.archive.trace(family, seed, workers)

    def evolve(self, ranked: list[Contender], workers: Workers) -> None:
        near = [each for each in ranked if each.promise_kms < self.best_kms]
        shortest = sorted(near[TRACED_SEQUENCES:], key=lambda each: len(each.case.legs))
        for last in [*near[:TRACED_SEQUENCES], *shortest[:TRACED_SEQUENCES]]:
            case, family = last.case, self.family(Course(last.case.sequence))
            slowest_days = min(self.case.max_total_days, network_of(case).reach(0, 0.0, 1)[len(case.legs)])
            for most_days in np.linspace(slowest_days, network_of(case).least_days(), LEVELS, endpoint=False)[1:]:
                faster = Contender(replace(case, max_total_days=float(most_days)), 0.0)
                faster.population.inherit(last.population, workers)
                if (last := faster.advance(GENERATIONS, workers)).promise_kms > self.best_kms:
                    break
                for merit_kms, start in last.starts(POLISHED):
                    if merit_kms < self.archive.cost_kms(most_days):
                        self.refine(family, start, workers)

    def time_penalty(self) -> np.ndarray:
        """A cell is dropped once nothing in it can beat the known front by the tolerance."""
        savings_kms = [(0.0, 0.0), *((days, self.best_kms - kms) for days, kms in self.archive.steps)]
        return np.array([(days, kms + self.tolerance_kms) for days, kms in savings_kms], STEP)

    def is_settled(self, lower_bound_kms: float) -> bool:
        return False

    def along(self, sequence: tuple[str, ...]) -> Self:
        part = super().along(sequence)
        part.archive = copy(self.archive)
        return part

    def absorb(self, part: Self) -> None:
        self.archive.add(part.archive.points)

    def explore(self, cascades: list[Cascade], most: int, spare: int, workers: Workers) -> None:
        super().explore(cascades, REFINEMENTS_PER_ROUND, spare, workers)

    def refine(self, family: Family, start: Start, workers: Workers) -> None:
        found = self.archive.solve(family, start, family.days_of(start), workers)
        if found.cost_kms < self.archive.cost_kms(family.days_of(found)) - self.tolerance_kms / 2:
            self.archive.trace(family, found, workers)

    def solutions(self) -> tuple[Trajectory, ...]:
        return self.archive.trajectories()

    def stated_tolerance_kms(self, cascades: list[Cascade], workers: Workers) -> float:
        """By how much a trajectory in the cells that are left might beat a slower point of the front."""
        front = np.array([*self.archive.steps, (inf, -inf)], STEP)
        gains_kms = [self.tolerance_kms]
        for cascade in cascades:
            for leg in cascade.end_legs(ARRIVAL):
                cells, is_direct = join([cascade.legs[leg]]), cascade.edges[leg][DEPARTURE] == 0
                cells["bound_kms"] = cells["floors_kms"][:, ARRIVAL] = 0.0
                cross(cells, cascade.crossing(leg, ARRIVAL, inf)._replace(penalty=NO_PENALTY), workers)
                days = cells["box"][:, DAYS] if is_direct else date_ranges(cells, ARRIVAL) - cascade.launches_mjd2000[1]
                slower_kms = front["kms"][np.searchsorted(front["days"], days[:, 0], "right")]
                gains_kms.append((slower_kms - cells["bound_kms"]).max(initial=0.0))
        return float(max(gains_kms))
