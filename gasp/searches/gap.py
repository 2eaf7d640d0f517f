"""Rounds beyond the usual ones, until the bound is within a given gap of the best.

They prune under the best cost less the gap. Far fewer cells survive that than survive the margin, and once none is left
the gap is closed. So the result keeps the cells of the usual rounds, and takes only the bound from these.

The boxes of a manoeuvre multiply so fast with the threshold that it is raised in steps, each from the usual rounds'
boxes. The work then goes where the bound is lowest, and whatever step has been reached when the time ends is kept.
"""

from collections import Counter
from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import replace
from itertools import zip_longest
from math import inf

from gasp.mission.network import layers, network_of
from gasp.prune.coasts.stage import Coasts
from gasp.prune.space import Space
from gasp.prune.splitting import Aim
from gasp.runtime.workers import OutOfTimeError, Workers
from gasp.searches.optima import Optima
from gasp.searches.rounds import (
    FINEST_BESIDE_COASTS_KMS,
    FIRST_BOXES,
    MOST_CELLS,
    effort_of,
    explore,
    rounds,
    usual_effort,
)
from gasp.searches.sequence import Progress, Pruning

INSIDE = 1 - 1e-6  # of the gap, so that rounding leaves the bound within it
FIRST_SHARE, LAST_SHARE = 1 / 2, 1 / 256  # of the gap: the tolerances of plain cells. Past the last, none would gain
STEP_SHARE = 0.12  # of the usual gap; each such step takes about three times the work of the last
UNASKED_SHARE = 1.5  # of the usual rounds' work: the first steps gain more than any other round
BOX_GROWTH = 0.5  # of the fullest side of a manoeuvre, in each round
MOST_BOXES = 300_000  # of all sides together: about 1.5 GB at the peak
FEWEST_NEW = 0.03  # of the boxes: a round that has room for fewer costs more than it can gain


class Narrowing:
    """The schedule. `optima` holds the true best, and the rounds get a copy whose best is lower by the gap."""

    def __init__(self, optima: Optima, space: Space, gap_kms: float) -> None:
        self.optima, self.gap_kms, self.share = optima, gap_kms, FIRST_SHARE
        self.short = copy(optima) if space.case.route else optima.along(space.case.sequence)
        self.short.margin_kms = 0.0
        self._follow_best()

    def _follow_best(self) -> None:
        self.optima.absorb(self.short)
        self.short.best_kms, self.short.best_flown = self.optima.best_kms - INSIDE * self.gap_kms, None

    def aim(self, space: Space, short: Optima) -> Aim:
        tolerance_kms = self.share * self.gap_kms / space.case.scales.speed
        most_cells = MOST_CELLS // len(layers(network_of(space.case).edges))
        if counts := _box_counts(space):  # plain legs need be no tighter than the coasts
            least_kms = min(FINEST_BESIDE_COASTS_KMS, FIRST_SHARE**2 * self.gap_kms)
            return short.aim(max(tolerance_kms, least_kms), most_cells, _new_boxes(counts))
        return short.aim(tolerance_kms, most_cells)

    def conclude(self, space: Space, short: Optima, work: Counter[str], workers: Workers) -> bool:
        self.share /= 2
        if counts := _box_counts(space):
            return _new_boxes(counts) > FEWEST_NEW * max(counts)
        if not space.case.is_evolved:  # what holds the bound down may be a better trajectory
            explore(space, short, work["expansions"], workers)
            self._follow_best()
        return self.share >= LAST_SHARE


def _box_counts(space: Space) -> list[int]:
    stages = (stage for cascade in space.cascades for stage in cascade.stages if isinstance(stage, Coasts))
    return [len(side.cells) for stage in stages for side in stage.sides]


def _new_boxes(counts: list[int]) -> int:
    """For each side."""
    room = (MOST_BOXES - sum(counts)) // max(sum(map(bool, counts)), 1)
    return min(max(round(BOX_GROWTH * max(counts)), FIRST_BOXES), room)


def narrow(pruning: Pruning, gap_kms: float | None, workers: Workers, progress: Progress) -> None:
    """Add its rounds to those of a complete pruning, whose cells it may use up. It ends early if they can do no more.

    With no gap asked, only the boxes of manoeuvres get any, and for a fixed count of work.
    """
    optima, has_boxes = pruning.optima, any(map(_box_counts, pruning.spaces))
    most_effort = effort_of(workers.counts) + usual_effort() * UNASKED_SHARE if gap_kms is None else inf
    if gap_kms is None and not has_boxes:
        return

    def left_kms() -> float:
        return optima.best_kms - pruning.rounds[-1].lower_bound_kms

    step_kms = STEP_SHARE * left_kms() if has_boxes else inf
    while left_kms() > (gap_kms or 0.0):
        next_kms = max(left_kms() - step_kms, gap_kms or 0.0)
        for _ in _closing(pruning, deepcopy(pruning.spaces) if has_boxes else pruning.spaces, next_kms, workers):
            progress(pruning.rounds[-1])
            if effort_of(workers.counts) > most_effort:
                return
        if left_kms() > next_kms or not pruning.is_complete:
            return


def _closing(pruning: Pruning, spaces: list[Space], gap_kms: float, workers: Workers) -> Iterator[None]:
    """Rounds under one threshold. Each that raises the bound joins the pruning's own."""
    optima, runs = pruning.optima, []
    for space in spaces:
        schedule = Narrowing(optima, space, gap_kms)
        space.prune(schedule.short.ceiling_kms)
        runs.append(rounds(space, schedule.short, schedule, workers))

    def record() -> None:
        last = pruning.rounds[-1]
        bound_kms = min([optima.best_kms - INSIDE * gap_kms, *map(optima.bound_kms, spaces)])
        bound_kms = min(max(bound_kms, last.lower_bound_kms), optima.best_kms)
        if (state := replace(last, lower_bound_kms=bound_kms, best_kms=optima.best_kms)) != last:
            pruning.rounds.append(state)

    try:
        for _ in zip_longest(*runs):
            record()
            yield
    except OutOfTimeError:
        pruning.is_complete = False
        for space in spaces:
            space.prune(optima.ceiling_kms)
    record()
