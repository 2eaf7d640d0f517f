"""The local optima found so far, and the choice of where to look for more."""

from collections.abc import Iterator
from itertools import islice
from math import inf

import numpy as np

from gasp.engine.cascade import Cascade
from gasp.engine.cells import DATE, DAYS, join
from gasp.engine.flight import fly
from gasp.engine.hollows import hollows, likely_kms
from gasp.engine.primer import with_primer
from gasp.engine.problem import Problem
from gasp.engine.refine import Optimum, Refiner, Start
from gasp.engine.workers import Workers
from gasp.mission.case import Case
from gasp.mission.trajectory import Trajectory

DISTINCT_DAYS = 1.0
NEAR_RADII, LAST_NEAR_RADII = 6.0, 3.0  # a chain this close to a point already tried or found would lead there again
FEWEST_SCOUTED, MOST_SCOUTED = 2, 6
ROUNDING_KMS = 1e-6


class Optima:
    def __init__(self, case: Case, problem: Problem, margin_kms: float) -> None:
        self.case, self.margin_kms, self.refiner = case, margin_kms, Refiner(case, problem)
        self.best_kms = inf
        self.best: Optimum | None = None
        self._found: list[Optimum] = []
        self._visited = np.empty((0, 2 * len(case.legs) + 1))  # a point and its ways

    @property
    def threshold_kms(self) -> float:
        return min(self.best_kms + self.margin_kms, self.case.max_total_dv_kms)

    def try_points(self, points: np.ndarray, workers: Workers) -> None:
        """Refine a few of these, in order; and a few more while none has met the limits."""
        for count, point in enumerate(points[:MOST_SCOUTED]):
            if count < FEWEST_SCOUTED or self.best is None:
                self._refine(Start(point, self.refiner.prograde_ways(point)), workers)

    def explore(self, cascades: list[Cascade], most: int, spare: int, workers: Workers) -> None:
        """Refine up to `most` chains that are likely to beat the best, or `spare` that merely might."""
        for count, (chain, guess_kms) in enumerate(self._new_chains(cascades, self.best_kms, NEAR_RADII)):
            if count >= spare and (count >= most or guess_kms > self.best_kms):
                break
            self._refine(self._start(chain), workers)

    def complete(self, cascades: list[Cascade], most: int, workers: Workers) -> None:
        """Refine every hollow under the threshold."""
        for chain, _ in islice(self._new_chains(cascades, self.threshold_kms, LAST_NEAR_RADII), most):
            self._refine(self._start(chain), workers)

    def _new_chains(
        self, cascades: list[Cascade], ceiling_kms: float, radii: float
    ) -> Iterator[tuple[np.ndarray, float]]:
        for chain, guess_kms in _promising_chains(cascades, ceiling_kms + ROUNDING_KMS):
            (weights, targets), (points, ways) = _fit_terms(chain), np.hsplit(self._visited, [len(chain) + 1])
            is_near = np.abs(points @ weights.T - targets).max(axis=1) <= radii
            is_visited = is_near & (ways == chain["way"]).all(axis=1)
            if not is_visited.any() and chain["bound_kms"].max() <= self.threshold_kms:
                yield chain, guess_kms

    def _start(self, chain: np.ndarray) -> Start:
        """The point that best fits the chain. A cell may straddle the jump, with its centre on the wrong side."""
        point = np.clip(np.linalg.lstsq(*_fit_terms(chain))[0], self.refiner.lows, self.refiner.highs)
        return Start(point, self.refiner.prograde_ways(point, chain["way"]))

    def _refine(self, start: Start, workers: Workers) -> None:
        workers.check_time()
        workers.counts["refinements"] += 1
        optimum = self.refiner.refine(start, self.threshold_kms, self._found)
        self._visited = np.vstack([self._visited, np.r_[start.point, start.ways], np.r_[optimum.point, start.ways]])
        if optimum.dv_kms <= self.threshold_kms and optimum.dv_kms < inf:
            self._found.append(optimum)
            if optimum.dv_kms < self.best_kms - 1e-9:
                flown = fly(self.case, optimum.point)
                if not flown.broken_limits and flown.dv_kms < self.best_kms:
                    self.best, self.best_kms = optimum, flown.dv_kms

    def solutions(self) -> tuple[Trajectory, ...]:
        """Best first. After the best, only points at which the refinement came to rest count as optima."""
        if self.best is None:
            return ()
        kept = [with_primer(fly(self.case, self.best.point), self.refiner, self.best)]
        places = [(self.best.point.cumsum(), self.best.ways)]
        for optimum in sorted(self._found, key=lambda found: found.dv_kms):
            dates = optimum.point.cumsum()
            if not optimum.is_settled or optimum.dv_kms > self.threshold_kms:
                continue
            if all((ways != optimum.ways).any() or np.abs(dates - at).max() > DISTINCT_DAYS for at, ways in places):
                flown = fly(self.case, optimum.point)
                if not flown.broken_limits and self.best_kms <= flown.dv_kms <= self.threshold_kms:
                    kept.append(with_primer(flown, self.refiner, optimum))
                    places.append((dates, optimum.ways))
        return tuple(sorted(kept, key=lambda trajectory: trajectory.dv_kms))


def _promising_chains(cascades: list[Cascade], ceiling_kms: float) -> Iterator[tuple[np.ndarray, float]]:
    """The cheapest way through each hollow of each leg, as one cell per leg, with its likely cost. Likeliest first."""
    parts = []
    for cascade in cascades:
        indices = np.vstack([cascade.chains(k, hollows(cells, ceiling_kms)) for k, cells in enumerate(cascade.legs)])
        parts.append(
            [cells.take(column) for cells, column in zip(cascade.legs, np.unique(indices, axis=0).T, strict=True)]
        )
    chains = join([join(list(column)) for column in zip(*parts, strict=True)]).reshape(len(parts[0]), -1).T.copy()
    guesses_kms = likely_kms(chains.ravel()).reshape(chains.shape).max(axis=1)
    return ((chains[index], guesses_kms[index]) for index in np.argsort(guesses_kms, kind="stable"))


def _fit_terms(chain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`weights @ point - targets` gives a point's place in each cell of the chain, from -1 to 1 inside it."""
    legs, boxes = np.arange(len(chain)), chain["box"][:, [DATE, DAYS]]
    coordinates = np.arange(len(chain) + 1)
    picks = np.stack([coordinates <= (legs + chain["anchor"])[:, None], coordinates == legs[:, None] + 1], axis=1)
    radii_days = np.maximum((boxes[..., 1] - boxes[..., 0]) / 2, 1e-7)
    return (picks / radii_days[..., None]).reshape(-1, len(coordinates)), (boxes.mean(axis=2) / radii_days).ravel()
