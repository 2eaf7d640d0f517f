"""The bounds of a slice's pieces, from nothing but their outlines. A proof's claims are what a verifier finds here."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case
from gasp.model.problem import pose
from gasp.proof.cover import Slice
from gasp.proof.focus import Focused
from gasp.proof.guided import Guide, guided_sweep
from gasp.prune.arcs.stage import Arcs
from gasp.prune.cascade import Cascade
from gasp.prune.cells import alive, from_outlines, join, split
from gasp.prune.splitting import Aim
from gasp.runtime.workers import Workers

SWEEPS, UNGUIDED_SWEEPS = 5, 2  # a piece that only a guided sweep rules out holds its neighbours down until then
MOST_CUTS, SWEEPS_PER_CUT = 12, 2
SPARE_PAIRS = 100_000  # the cuts may bound so many more pairs than the first sweeps did
CUT_SHARE, FEWEST_CUT = 0.05, 2000  # of a leg's pieces, that one step may cut; or else so many


class Reckoning(NamedTuple):
    cascade: Cascade
    bounds_kms: list[np.ndarray]  # [leg][piece]: the least of its parts' bounds


@np.errstate(all="ignore")  # a file's numbers may overflow, which only weakens a bound
def bound_afresh(case: Case, part: Slice, guide: Guide, threshold_kms: float, workers: Workers) -> Cascade:
    """One cell for each piece. No trajectory through it costs less than both its bound and the threshold."""
    problem, expanders = pose(case), [Focused()] * len(part.legs)
    for focus in part.foci:
        expanders[focus.leg] = expanders[focus.leg].also(focus, part.legs[focus.leg].anchor, problem)
    legs = [
        Arcs(from_outlines(pieces, anchor), own) for (anchor, pieces), own in zip(part.legs, expanders, strict=True)
    ]
    cascade = Cascade(problem, legs).within(case, part.window_mjd2000)
    cascade.expand(workers)
    for count in range(SWEEPS):
        cross_both_ways(cascade, threshold_kms, workers)
        if count >= UNGUIDED_SWEEPS:
            guided_sweep(cascade, guide, case.max_total_days, threshold_kms, workers)
    return cascade


def reckonings(case: Case, part: Slice, guide: Guide, threshold_kms: float, workers: Workers) -> Iterator[Reckoning]:
    """Ever tighter. A piece that was ruled out by what it inherited may need a few cuts to be ruled out from nothing.

    The cuts do not depend on what is claimed, so a verifier takes the same steps as the proof did.
    """
    before = workers.counts["flyby_bounds"]
    cascade = bound_afresh(case, part, guide, threshold_kms, workers)
    owners = [np.arange(len(leg.pieces)) for leg in part.legs]
    most_pairs = 2 * workers.counts["flyby_bounds"] - before + SPARE_PAIRS
    for cuts in range(MOST_CUTS + 1):
        if workers.counts["flyby_bounds"] > most_pairs:
            return
        if cuts:
            with np.errstate(all="ignore"):
                owners = [_cut(cascade, leg, own, workers) for leg, own in enumerate(owners)]
                for _ in range(SWEEPS_PER_CUT):
                    cross_both_ways(cascade, threshold_kms, workers)
                    guided_sweep(cascade, guide, case.max_total_days, threshold_kms, workers)
        bounds_kms = [np.full(len(leg.pieces), inf) for leg in part.legs]
        for least_kms, own, cells in zip(bounds_kms, owners, cascade.legs, strict=True):
            np.minimum.at(least_kms, own, cells["bound_kms"])
        yield Reckoning(cascade, bounds_kms)


def _cut(cascade: Cascade, leg: int, owners: np.ndarray, workers: Workers) -> np.ndarray:
    """The lowest of the cells that are left. Returns the piece that each cell is now a part of."""
    stage, most = cascade.arcs[leg], max(int(CUT_SHARE * len(owners)), FEWEST_CUT)
    chosen, others = np.split(np.argsort(stage.cells["bound_kms"], kind="stable"), [min(len(alive(stage.cells)), most)])
    counts = Aim(inf, inf, inf, 0).pieces(cut := stage.cells.take(chosen))
    parts = stage.expanded(split(cut, counts), cascade.problem.between(leg, leg + 1), workers)
    stage.cells = join([stage.cells.take(others), parts])
    return np.append(owners[others], owners[chosen].repeat(counts.prod(axis=1)))


def cross_both_ways(cascade: Cascade, threshold_kms: float, workers: Workers) -> None:
    """Without splitting."""
    cascade.forwards_whole(threshold_kms, workers)
    cascade.backwards(threshold_kms, workers)


def is_ruled_out(cascade: Cascade) -> bool:
    """After a sweep: whether it has no trajectory under that sweep's threshold."""
    return cascade.lower_bound_kms == inf
