"""The one driver of rounds: split, bound, refine and prune. A schedule says what each round asks, and when to stop."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from math import inf
from typing import Protocol

from gasp.mission.network import layers, network_of
from gasp.prune.space import Space
from gasp.prune.splitting import Aim
from gasp.runtime.workers import Workers
from gasp.searches.optima import Optima

FIRST_TOLERANCE_KMS = 17.0  # looser than any first cell that is worth keeping whole
TIGHTENING = 4  # one halving of a cell's width gains about this
LAST_TIGHTENING = 2  # for one more round, where the bound lags only a little
FINEST_KMS = 6e-3  # the refinement supplies the digits below this
FINEST_WITHOUT_TRAJECTORY_KMS = 1e-5  # the limits may leave only a sliver, which coarser cells would not lead to
# A resonant cell is never tighter than its drift, and has many neighbours. Finer rounds would cost much for nothing.
ROUGH_KMS, RESONANT_FINEST_KMS, MOST_RESONANT_BOUNDS = 1.0, 0.03, 200_000
RIDGES_KMS = 6.0  # at this tolerance ridges have ruled out what they can, and give way to plain cells
REFINEMENTS_PER_ROUND, MOST_LAST_REFINEMENTS, MOST_RESONANT_REFINEMENTS = 2, 400, 24  # each takes some milliseconds
EXPANSIONS_PER_SPARE_REFINEMENT = 15_000  # a long round can afford a few long shots at a lower threshold
MOST_CELLS = 400_000  # of one sequence: some 300 MB

FIRST_BOXES = 320  # that a round adds to each side of a manoeuvre
GROWTH = 1.5  # of that from round to round, so that the last ones do most of the work
FIRST_BESIDE_COASTS_KMS, FINEST_BESIDE_COASTS_KMS = 1.0, 0.05  # plain legs need be no tighter than the coasts
# About how many microseconds each takes on one core. Work is counted and not timed, so that every run ends alike.
EFFORTS = {"burn_bounds": 0.15, "flyby_bounds": 1.5, "coast_boxes": 8.0, "expansions": 12.0, "surveys": 25.0}
MOST_EFFORT = 1.2e6  # the steps of `gasp.searches.gap` raise the bound sooner than further rounds would


class Schedule(Protocol):
    def aim(self, space: Space, optima: Optima) -> Aim: ...

    def conclude(self, space: Space, optima: Optima, work: Counter[str], workers: Workers) -> bool:
        """After a sweep that took this work. Returns whether another round is wanted."""


def rounds(space: Space, optima: Optima, schedule: Schedule, workers: Workers) -> Iterator[None]:
    """Yields as each ends."""
    goes_on = True
    while goes_on and space.cascades:
        before = workers.counts.copy()
        space.limit_days(optima.most_days)
        space.sweep(schedule.aim(space, optima), workers, optima.time_penalty())
        goes_on = schedule.conclude(space, optima, workers.counts - before, workers)
        space.prune(optima.ceiling_kms)
        optima.check(space)
        yield


class Tightening:
    """For plain legs, whose bounds can be driven up to the best cost. The survivors are refined on the way."""

    def __init__(self, tolerance_kms: float = FIRST_TOLERANCE_KMS, parting_kms: float | None = None) -> None:
        """With `parting_kms` it ends at that tolerance, and leaves the last refinements to a route's sequences."""
        self.tolerance_kms, self.parting_kms = tolerance_kms, parting_kms

    def aim(self, space: Space, optima: Optima) -> Aim:
        return optima.aim(self.tolerance_kms, MOST_CELLS // len(layers(network_of(space.case).edges)))

    def conclude(self, space: Space, optima: Optima, work: Counter[str], workers: Workers) -> bool:
        aim, tolerance_kms = self.aim(space, optima), self.tolerance_kms
        self.tolerance_kms /= TIGHTENING
        # As in most sequences of a route, no cell may hold the best, and all are as tight as the margin needs.
        is_spent = aim.tolerance_kms < aim.coarse_kms and space.lower_bound_kms >= aim.best_kms
        is_last = tolerance_kms <= FINEST_KMS or is_spent
        if tolerance_kms < ROUGH_KMS and space.has_resonances and any(leg.resonant for leg in space.case.legs):
            is_last = is_last or tolerance_kms <= RESONANT_FINEST_KMS or work["flyby_bounds"] > MOST_RESONANT_BOUNDS
        if optima.is_settled(optima.bound_kms(space)):
            return False
        if self.parting_kms is not None:
            explore(space, optima, 0, workers)
            return tolerance_kms > self.parting_kms and not (is_last and optima.best_kms < inf)
        if not is_last:
            explore(space, optima, work["expansions"], workers)
            if tolerance_kms <= RIDGES_KMS:
                space.prune(optima.ceiling_kms)
                space.resolve_ridges(workers)
            return True
        most = MOST_RESONANT_REFINEMENTS if space.has_resonances else MOST_LAST_REFINEMENTS
        optima.complete(space.cascades, most, workers)
        space.prune(optima.ceiling_kms)
        if is_spent:
            return False
        if tolerance_kms > FINEST_KMS and space.has_resonances:
            self._finish_plain(space, optima, workers)
        if tolerance_kms > FINEST_KMS / LAST_TIGHTENING and not space.has_resonances:
            if optima.lags(space, LAST_TIGHTENING * tolerance_kms):
                return True
            if optima.lags(space, tolerance_kms):
                self.tolerance_kms = tolerance_kms / LAST_TIGHTENING
                return True
        finest_kms = RESONANT_FINEST_KMS if space.has_resonances else FINEST_WITHOUT_TRAJECTORY_KMS
        return optima.best_kms == inf and tolerance_kms > finest_kms

    def _finish_plain(self, space: Space, optima: Optima, workers: Workers) -> None:
        """Resonances end the rounds early, but the other cells can still be followed down, and may hold the best."""
        plain, best = space.without_resonances(), copy(optima)
        best.margin_kms = 0.0
        plain.part(best.ceiling_kms, workers)
        try:
            for _ in rounds(plain, best, Tightening(self.tolerance_kms), workers):
                pass
        finally:
            optima.absorb(best)


class FixedEffort:
    """For manoeuvres. A coast has four variables, and its bounds tighten only in proportion to its boxes' size.

    They cannot be driven up to the best cost, so the rounds stop before the one that would be likely to overspend.
    """

    def __init__(self) -> None:
        self.share, self.growth, self.spent = 1.0, 1.0, 0.0  # the share of the usual effort at which to stop

    def aim(self, space: Space, optima: Optima) -> Aim:
        tolerance_kms = max(FIRST_BESIDE_COASTS_KMS / self.growth**2, FINEST_BESIDE_COASTS_KMS)
        return optima.aim(tolerance_kms, MOST_CELLS, round(FIRST_BOXES * self.growth))

    def conclude(self, space: Space, optima: Optima, work: Counter[str], workers: Workers) -> bool:
        self.spent, self.growth = self.spent + effort_of(work), self.growth * GROWTH
        if not work["coast_boxes"] and (self.growth / GROWTH) ** 2 > FIRST_BESIDE_COASTS_KMS / FINEST_BESIDE_COASTS_KMS:
            return False  # all its legs are plain, and as tight as they will be
        least = FIRST_BOXES * self.growth * EFFORTS["coast_boxes"]
        return max(self.spent + GROWTH * effort_of(work), least) < self.share * MOST_EFFORT


def effort_of(work: Counter[str]) -> float:
    return sum(work[name] * effort for name, effort in EFFORTS.items())


def usual_effort() -> float:
    return MOST_EFFORT


def explore(space: Space, optima: Optima, expansions: int, workers: Workers) -> None:
    optima.explore(space.cascades, REFINEMENTS_PER_ROUND, expansions // EXPANSIONS_PER_SPARE_REFINEMENT, workers)
