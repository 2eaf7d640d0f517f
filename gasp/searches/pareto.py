"""The Pareto archive of cost against flight time, and the tracing of one family of optima along it."""

from bisect import bisect_right
from collections.abc import Iterable
from math import inf
from operator import attrgetter
from typing import NamedTuple

from gasp.mission.objectives import Objective
from gasp.mission.trajectory import Trajectory
from gasp.refine.family import Family
from gasp.refine.guesses import Optimum, Start
from gasp.runtime.workers import Workers

FIRST_STEP_SHARE = 0.01  # of the flight time
SHORTEST_STEP_DAYS, LOOSE_DAYS = 0.01, 1e-3  # a jump is located no better than the first; the second is no difference
MOST_STEPS = 400  # either way: several times what the spacing needs
LEAST_GROWTH, MOST_GROWTH, LONGEST_STRIDE = 0.3, 3.0, 1.5  # of a step; and its change of cost, in spacings
LEAST_GAIN_KMS = 1e-6


class Point(NamedTuple):
    days: float
    cost_kms: float
    flown: Trajectory
    source: tuple[Family, Optimum, float] | None = None  # with the limit on its days, if it has yet to be reported

    def reported(self) -> Trajectory:
        """Most points are beaten before the search ends, so this is left until then."""
        if self.source is None:
            return self.flown
        family, optimum, most_days = self.source
        family.refiner.limit_days(most_days)
        return family.reported(optimum, self.flown)


class ParetoArchive:
    def __init__(self, objective: Objective, best: Trajectory, ceiling_kms: float, spacing_kms: float) -> None:
        self.cost_of, self.ceiling_kms, self.spacing_kms = objective.cost_kms, ceiling_kms, spacing_kms
        self.shortest_days, self.loose_days = (objective.case.scales.time * k for k in (SHORTEST_STEP_DAYS, LOOSE_DAYS))
        self.points: tuple[Point, ...] = (self.point_of(best),)  # fastest first, so dearest first

    def point_of(self, flown: Trajectory) -> Point:
        return Point(flown.days, self.cost_of(flown), flown)

    @property
    def steps(self) -> list[tuple[float, float]]:
        return [(point.days, point.cost_kms) for point in self.points]

    def cost_kms(self, days: float) -> float:
        """Of the cheapest point that is so fast; or else the ceiling."""
        count = bisect_right(self.points, days, key=attrgetter("days"))
        return self.points[count - 1].cost_kms if count else self.ceiling_kms

    def gains(self, cost_kms: float, days: float) -> bool:
        return cost_kms < self.cost_kms(days + self.loose_days) - LEAST_GAIN_KMS

    def add(self, found: Iterable[Point]) -> None:
        for new in found:
            if not new.flown.broken_limits and self.gains(new.cost_kms, new.days):
                kept = (old for old in self.points if old.days < new.days or old.cost_kms < new.cost_kms)
                self.points = tuple(sorted((*kept, new), key=attrgetter("days")))

    def trajectories(self) -> tuple[Trajectory, ...]:
        """Cheapest first."""
        self.points = tuple(self.point_of(point.reported()) for point in self.points)
        return tuple(point.flown for point in reversed(self.points))

    def solve(self, family: Family, near: Start, most_days: float, workers: Workers) -> Optimum:
        """The family's optimum that takes at most so long. On plain legs, one pass that converges is enough."""
        workers.check_time()
        workers.counts["refinements"] += 1
        family.refiner.limit_days(most_days)
        return family.visit(near, self.ceiling_kms + 2 * self.spacing_kms if family.model.has_impulses else -inf)

    def trace(self, family: Family, seed: Optimum, workers: Workers) -> None:
        """Faster and then slower, in steps of about the spacing, for as long as the family is on the front."""
        self._offer(family, seed, family.days_of(seed))
        for sense in (-1, 1):
            before, last, step_days = seed, seed, FIRST_STEP_SHARE * family.days_of(seed)
            for _ in range(MOST_STEPS):
                most_days = family.days_of(last) + sense * step_days
                found = self.solve(family, _predicted(family, before, last, most_days), most_days, workers)
                change_kms, is_least = abs(found.cost_kms - last.cost_kms), step_days <= self.shortest_days
                if change_kms <= LONGEST_STRIDE * self.spacing_kms or (is_least and change_kms < inf):
                    has_moved = sense * (family.days_of(found) - family.days_of(last)) >= self.loose_days
                    if not self._offer(family, found, most_days) or not has_moved:
                        break
                    before, last = last, found
                elif is_least:
                    break
                growth = min(max(self.spacing_kms / (change_kms + 1e-12), LEAST_GROWTH), MOST_GROWTH)
                step_days = max(step_days * growth, self.shortest_days)

    def _offer(self, family: Family, optimum: Optimum, most_days: float) -> bool:
        if gains := self.gains(optimum.cost_kms, family.days_of(optimum)):
            family.refiner.limit_days(most_days)
            self.add([self.point_of(family.refiner.flown(optimum))._replace(source=(family, optimum, most_days))])
        return gains


def _predicted(family: Family, before: Optimum, last: Optimum, days: float) -> Start:
    """Along the secant, where only dates are free: the variables of a burn may jump between two near optima."""
    passed_days = family.days_of(last) - family.days_of(before)
    if not passed_days or family.model.has_impulses or (before.senses != last.senses).any():
        return last.start
    point, times = last.point.copy(), slice(family.times)
    point[times] += (last.point - before.point)[times] * (days - family.days_of(last)) / passed_days
    return Start(point, last.senses)
