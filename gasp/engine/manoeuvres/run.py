"""Generations of hops and descents until the best stops improving; then a polish of the minima in the margin."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf

import numpy as np

from gasp.engine.manoeuvres.archive import Archive
from gasp.engine.manoeuvres.descent import descend
from gasp.engine.manoeuvres.hops import Hops
from gasp.engine.manoeuvres.layout import layout_of
from gasp.engine.manoeuvres.polish import OMITTED_KMS, SHARP_KMS, Polisher
from gasp.engine.optima import DISTINCT_DAYS
from gasp.engine.primer import with_primer
from gasp.engine.problem import pose
from gasp.engine.refine import Optimum
from gasp.engine.scout import scout
from gasp.engine.workers import OutOfTimeError, Workers
from gasp.errors import NoTrajectoryError
from gasp.mission.case import Case
from gasp.mission.result import Round
from gasp.mission.trajectory import Trajectory

HOPS, FRESH_STARTS, MOST_SCOUTED = 224, 32, 128  # in each generation; the first has only scouted and fresh starts
DESCENTS_PER_CELL = 0.01
HEADROOM_KMS = 4.0  # a minimum this far above the best may still lead to a better one
IMPROVEMENT_KMS = 2e-3
PATIENCE, PATIENCE_PER_MANOEUVRE, PATIENCE_PER_LEG = 6, 1.6, 1.3  # generations without improvement, and its factors
MOST_PATIENCE = 400
ROUGHNESS_KMS = 0.05  # how far a rough minimum's merit may be from its exact cost
FEWEST_POLISHED, MOST_POLISHED = 4, 40


def search_manoeuvres(
    case: Case, margin_kms: float, plain: Sequence[Trajectory], workers: Workers, progress: Callable[[Round], None]
) -> tuple[tuple[Trajectory, ...], bool]:
    """The solutions, and whether the search ended by itself. `plain` are solutions that have no manoeuvre."""
    hunt, is_complete = Hunt(case, margin_kms, plain), True
    try:
        for best_kms in hunt.generations(workers):
            progress(Round((), (), 0.0, best_kms))
        hunt.polish(MOST_POLISHED, workers)
    except OutOfTimeError:
        is_complete, workers.deadline = False, inf
        hunt.polish(0 if hunt.found else 1, workers)
    if is_complete and not hunt.found:
        raise NoTrajectoryError(hunt.failure())
    return hunt.solutions(), is_complete


class Hunt:
    def __init__(self, case: Case, margin_kms: float, plain: Sequence[Trajectory]) -> None:
        self.case, self.margin_kms, self.problem, self.layout = case, margin_kms, pose(case), layout_of(case)
        self.archive, self.polisher = Archive(len(case.sequence), len(self.layout.lows)), Polisher(case, self.problem)
        self.found: list[tuple[Trajectory, Optimum | None]] = [(trajectory, None) for trajectory in plain]

    @property
    def threshold_kms(self) -> float:
        best_kms = min((trajectory.dv_kms for trajectory, _ in self.found), default=inf)
        return min(best_kms + self.margin_kms, self.case.max_total_dv_kms)

    def generations(self, workers: Workers) -> Iterator[float]:
        """Yields the best merit after each. The wait for an improvement is at least as long as the search so far."""
        hops, archive = Hops(self.case, self.layout), self.archive
        dates = [*([t.events[0].mjd2000, *t.leg_days] for t, _ in self.found), *scout(self.case, self.problem, workers)]
        trials = np.vstack([hops.at_dates(np.array(dates[:MOST_SCOUTED])), hops.fresh(HOPS + FRESH_STARTS)])
        burns = sum(bool(leg.dsm) for leg in self.case.legs)
        patience = PATIENCE * PATIENCE_PER_MANOEUVRE**burns * PATIENCE_PER_LEG ** len(self.case.legs)
        best_kms, generation, improved = inf, 0, 0
        while generation <= improved + min(max(patience, improved), MOST_PATIENCE):
            ceiling_kms = best_kms + HEADROOM_KMS + self.margin_kms
            task = partial(descend, self.problem, self.layout, ceiling_kms=ceiling_kms)
            archive.add(np.vstack(workers.over(trials, task, DESCENTS_PER_CELL)))
            workers.counts["descents"] += len(trials)
            if not len(archive.points):
                return
            if archive.merits_kms[0] < best_kms - IMPROVEMENT_KMS:
                best_kms, improved = float(archive.merits_kms[0]), generation
            yield best_kms
            partners = archive.points[(len(archive.points) * hops.random.random(HOPS) ** 2).astype(int)]
            trials = np.vstack([hops.away_from(archive.parents(HOPS), partners), hops.fresh(FRESH_STARTS)])
            generation += 1

    def polish(self, most: int, workers: Workers) -> None:
        for count, (merit_kms, rough) in enumerate(
            zip(self.archive.merits_kms[:most], self.archive.points, strict=False)
        ):
            if count >= FEWEST_POLISHED and (merit_kms > self.threshold_kms + ROUGHNESS_KMS or self._has_enough(count)):
                return
            workers.check_time()
            workers.counts["refinements"] += 1
            optimum = self.polisher.polish(rough, self.threshold_kms)
            if optimum.dv_kms < inf and not (flown := self.polisher.trajectory(optimum.point)).broken_limits:
                self.found.append((flown, optimum))

    def _has_enough(self, polished: int) -> bool:
        return self.margin_kms == 0 and polished >= 3 * FEWEST_POLISHED and bool(self.found)

    def solutions(self) -> tuple[Trajectory, ...]:
        kept: list[Trajectory] = []
        for trajectory, optimum in sorted(self.found, key=lambda pair: pair[0].dv_kms):
            if trajectory.dv_kms <= self.threshold_kms and all(_are_distinct(trajectory, other) for other in kept):
                kept.append(trajectory if optimum is None else self._with_primer(trajectory, optimum))
        return tuple(kept)

    def _with_primer(self, trajectory: Trajectory, optimum: Optimum) -> Trajectory:
        self.polisher.pin(self.polisher.small_manoeuvres(optimum.point, optimum.ways, OMITTED_KMS), SHARP_KMS)
        return with_primer(trajectory, self.polisher, optimum)

    def failure(self) -> str:
        faults = [fault for rough in self.archive.points[:1] for fault in self.polisher.trajectory(rough).broken_limits]
        nearest = f": in the nearest, {'; '.join(faults)}" if faults else ""
        return f"no trajectory was found that meets the limits{nearest}; relax that, or widen the dates"


def _are_distinct(a: Trajectory, b: Trajectory) -> bool:
    return any(abs(p.mjd2000 - q.mjd2000) > DISTINCT_DAYS for p, q in zip(a.visits, b.visits, strict=True))
