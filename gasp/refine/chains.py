"""Chains of cells, one on each leg from launch to arrival, and the point that best fits one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gasp.model.encounters import STAY
from gasp.model.legs.arc import Sheet
from gasp.prune.cascade import Cascade
from gasp.prune.cells import ARRIVAL, DATE, DAYS, DEPARTURE, TILT, central_ends, date_ranges
from gasp.prune.links import Links
from gasp.prune.local_minima import likely_kms, local_minima
from gasp.refine.guesses import Guess, Resonance, Return

LEEWAY = 0.5  # a cell may straddle the jump between the ways, with its centre on the wrong side


class Numbered(NamedTuple):
    links: Links
    rows: np.ndarray  # [chain, place] of cell numbers
    scores: np.ndarray  # [chain]: its likely cost, or its days


class Chain(NamedTuple):
    stops: tuple[int, ...]
    cells: np.ndarray
    likely_kms: float
    leg_times: np.ndarray  # the coordinate of each leg's days

    def fit_terms(self) -> tuple[np.ndarray, np.ndarray]:
        """`weights @ point - targets` gives a point's place in each cell, from -1 to 1 inside it."""
        cells = self.cells
        times, coordinates = self.leg_times[:, None], np.arange(self.leg_times[-1] + 1)
        boxes = cells["box"][:, [DATE, DAYS]]
        picks = np.stack([coordinates < times + cells["anchor"][:, None], coordinates == times], axis=1)
        radii_days = np.maximum((boxes[..., 1] - boxes[..., 0]) / 2, 1e-7)
        return (picks / radii_days[..., None]).reshape(-1, len(coordinates)), (boxes.mean(axis=2) / radii_days).ravel()

    def guess(self, names: tuple[str, ...]) -> Guess:
        """`names` are those of all the stops."""
        cells, (speeds_kms, directions) = self.cells, central_ends(self.cells, DEPARTURE)
        returns = tuple(
            Return(Resonance(leg, float(cell["return_days"]), float(cell["turns"])), speeds_kms[leg] * directions[leg])
            for leg, cell in enumerate(cells)
            if cell["turns"]
        )
        sequence, point = tuple(names[stop] for stop in self.stops), np.linalg.lstsq(*self.fit_terms(), None)[0]
        sheets, is_sliced = tuple(map(Sheet, cells["branch"].tolist())), np.isfinite(cells["box"][:, TILT]).any(axis=1)
        tilted_kms = {int(leg): speeds_kms[leg] * directions[leg] for leg in np.flatnonzero(is_sliced)}
        return Guess(sequence, point, cells["sense"].astype(float), sheets, returns, LEEWAY, tilted_kms)


def promising_chains(cascades: list[Cascade], ceiling_kms: float) -> tuple[Iterator[Chain], Iterator[Chain]]:
    """The cheapest way through each local minimum of each leg, likeliest first: plain chains, and resonant ones.

    They are kept apart because a resonant cell's bound is looser, so its chains would crowd out the others.
    """
    plain, resonant = zip(*(_numbered_chains(Links(cascade), ceiling_kms) for cascade in cascades), strict=True)
    return _in_order(plain), _in_order(resonant)


def soonest_chains(cascades: list[Cascade], ceiling_kms: float) -> Iterator[Chain]:
    """The cheapest way to each earliest arrival that is likely to be under the ceiling, quickest first."""
    return _in_order([_timed_chains(Links(cascade), ceiling_kms) for cascade in cascades], is_by_cost=False)


def _timed_chains(links: Links, ceiling_kms: float) -> Numbered:
    firsts, lasts = ([date_ranges(cells, side).mean(axis=1) for cells in links.parts] for side in (DEPARTURE, ARRIVAL))
    seeds = []
    for leg in links.cascade.end_legs(ARRIVAL):
        dates = np.where(likely_kms(links.parts[leg]) <= ceiling_kms, lasts[leg], np.inf)
        seeds.append(local_minima(links.parts[leg], ceiling_kms, dates) + links.offsets[leg])
    rows = links.through(np.concatenate(seeds))
    launches = np.concatenate([*firsts, [np.inf]])[rows].min(axis=1)
    return Numbered(links, rows, np.concatenate(lasts)[rows[:, -1]] - launches)


def _in_order(found: Sequence[Numbered], is_by_cost: bool = True) -> Iterator[Chain]:
    owners = np.concatenate([np.full(len(each.rows), owner) for owner, each in enumerate(found)])
    firsts, scores = np.searchsorted(owners, owners), np.concatenate([each.scores for each in found])
    for index in np.argsort(scores, kind="stable"):
        links, rows, _ = found[owners[index]]
        cascade, (legs, cells) = links.cascade, links.chain(rows[index - firsts[index]])
        stops = [0, *(cascade.edges[leg][ARRIVAL] for leg in legs)]
        leg_times = np.cumsum(1 + (cascade.problem.encounters["kind"][stops[:-1]] == STAY))
        yield Chain(tuple(stops), cells, scores[index] if is_by_cost else -np.inf, leg_times)


def _numbered_chains(links: Links, ceiling_kms: float) -> tuple[Numbered, Numbered]:
    seeds = [local_minima(cells, ceiling_kms) + links.offsets[leg] for leg, cells in enumerate(links.parts)]
    rows = links.through(np.concatenate(seeds))
    guesses_kms = np.concatenate([*map(likely_kms, links.parts), [-np.inf]])[rows].max(axis=1)
    is_resonant = np.concatenate([*(cells["turns"] for cells in links.parts), [0]])[rows].any(axis=1)
    plain, resonant = (Numbered(links, rows[own], guesses_kms[own]) for own in (~is_resonant, is_resonant))
    return plain, resonant
