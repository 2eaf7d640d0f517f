"""The bounds of a slice's pieces, from nothing but their outlines. A proof and its verifier take the same steps."""

from math import inf

import numpy as np

from gasp.mission.case import Case
from gasp.model.problem import pose
from gasp.proof.cover import Slice
from gasp.proof.focus import Focused
from gasp.proof.guided import Guide, guided_sweep
from gasp.prune.arcs.stage import Arcs
from gasp.prune.cascade import Cascade
from gasp.prune.cells import from_outlines, join, select, split
from gasp.prune.links import Links
from gasp.prune.splitting import Aim
from gasp.runtime.workers import Workers

SWEEPS, UNGUIDED_SWEEPS = 5, 2  # a piece that only a guided sweep rules out holds its neighbours down until then
MOST_CUTS, SWEEPS_PER_CUT = 12, 2
MOST_GROWTH, SPARE_PARTS = 1.5, 2000  # of the count of all pieces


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


@np.errstate(all="ignore")
def unmet_claims(
    cascade: Cascade, claims_kms: list[np.ndarray], guided: tuple[Guide, float], threshold_kms: float, workers: Workers
) -> list[np.ndarray]:
    """[leg]: the pieces with a part that is still short of their claim, after some cuts of the cascade's cells.

    A piece that was ruled out by what it inherited may need those, to be ruled out from nothing. `guided` is the guide
    and the limit on total days.
    """
    owners = [np.arange(len(cells)) for cells in cascade.legs]
    most_parts = MOST_GROWTH * sum(map(len, owners)) + SPARE_PARTS
    for cuts in range(MOST_CUTS, -1, -1):
        legs = zip(cascade.legs, claims_kms, owners, strict=True)
        is_short = [~(kms[own] <= np.minimum(cells["bound_kms"], threshold_kms)) for cells, kms, own in legs]
        if not cuts or not any(map(np.any, is_short)) or sum(map(len, owners)) > most_parts:
            break
        is_cut = _with_cheapest_ways(cascade, is_short)
        owners = [_cut(cascade, leg, is_cut[leg], own, workers) for leg, own in enumerate(owners)]
        for _ in range(SWEEPS_PER_CUT):
            cross_both_ways(cascade, threshold_kms, workers)
            guided_sweep(cascade, *guided, threshold_kms, workers)
    return [np.unique(own[short]) for own, short in zip(owners, is_short, strict=True)]


def _with_cheapest_ways(cascade: Cascade, is_chosen: list[np.ndarray]) -> list[np.ndarray]:
    """These cells of each leg, and those on the cheapest ways through them."""
    links, seeds = Links(cascade), np.flatnonzero(np.concatenate(is_chosen))
    is_on_way = np.isin(np.arange(links.offsets[-1]), np.append(seeds, links.through(seeds)))
    return np.split(is_on_way, links.offsets[1:-1])


def _cut(cascade: Cascade, leg: int, is_cut: np.ndarray, owners: np.ndarray, workers: Workers) -> np.ndarray:
    """Returns the piece that each cell is now a part of."""
    stage = cascade.arcs[leg]
    counts = Aim(inf, inf, inf, 0).pieces(chosen := select(stage.cells, is_cut))
    parts = stage.expanded(split(chosen, counts), cascade.problem.between(leg, leg + 1), workers)
    stage.cells = join([select(stage.cells, ~is_cut), parts])
    return np.append(owners[~is_cut], owners[is_cut].repeat(counts.prod(axis=1)))


def cross_both_ways(cascade: Cascade, threshold_kms: float, workers: Workers) -> None:
    """Without splitting."""
    cascade.forwards_whole(threshold_kms, workers)
    cascade.backwards(threshold_kms, workers)


def is_ruled_out(cascade: Cascade) -> bool:
    """After a sweep: whether it has no trajectory under that sweep's threshold."""
    return cascade.lower_bound_kms == inf
