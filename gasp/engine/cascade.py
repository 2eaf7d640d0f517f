"""The cells of all legs, for launches in one window."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gasp.engine.cells import ARRIVAL, DEPARTURE, join, outlines, select, split
from gasp.engine.expansion import expand
from gasp.engine.problem import Problem, encounter_dates
from gasp.engine.screen import plant
from gasp.engine.splitting import Aim
from gasp.engine.sweep import Crossing, sweep
from gasp.engine.workers import Workers
from gasp.mission.case import Case

MOST_LEVELS = 12  # of splitting in one round
COARSE_KMS = 5.0  # above this tolerance the end legs go first: their own costs rule out much of the rest


@dataclass
class Cascade:
    problem: Problem
    legs: list[np.ndarray]
    expander: Callable[[np.ndarray, Problem, int], None] = expand
    ruled_out: list[list[np.ndarray]] | None = None  # [leg]: outlines of the cells dropped, if they are to be kept

    @property
    def window_mjd2000(self) -> tuple[float, float]:
        launch = self.problem.encounters[0]
        return float(launch["first_mjd2000"]), float(launch["last_mjd2000"])

    @property
    def lower_bound_kms(self) -> float:
        """Every trajectory crosses every leg, so the leg with the highest least bound decides."""
        return float(max(cells["bound_kms"].min(initial=np.inf) for cells in self.legs))

    def expand(self, cells: np.ndarray, leg: int, workers: Workers) -> np.ndarray:
        """Fill in the cells. One that holds no arc gets an infinite bound."""
        workers.over(cells, lambda part: self.expander(part, self.problem, leg))
        workers.counts["expansions"] += len(cells)
        return cells

    def sweep(self, aim: Aim, workers: Workers) -> None:
        """Forwards from launch, splitting cells on the way; then backwards from arrival."""
        last = len(self.legs) - 1
        if last > 1 and aim.tolerance_kms > COARSE_KMS:
            self._sweep([0, last], aim, workers)
        self._sweep(range(last + 1), aim, workers)

    def _sweep(self, legs_to_split: Iterable[int], aim: Aim, workers: Workers) -> None:
        for leg in legs_to_split:
            self._deepen(leg, aim, workers)
        for leg in reversed(range(len(self.legs))):
            cross(self.legs[leg], self.crossing(leg, ARRIVAL, aim.threshold_kms), workers)

    def _deepen(self, leg: int, aim: Aim, workers: Workers) -> None:
        """Split a leg's cells until they are as tight as the aim. If time runs out, the leg stays as it was.

        Each level is bounded against the neighbouring legs, which rules most of it out. So a thin feature is followed
        down many levels, without a sweep of the whole cascade for each.
        """
        before, after = (self.crossing(leg, side, aim.threshold_kms) for side in (DEPARTURE, ARRIVAL))
        cells = self.legs[leg]
        done: list[np.ndarray] = []
        dropped: list[np.ndarray] = []
        for level in range(MOST_LEVELS + 1):
            cross(cells, before, workers)
            is_loose = aim.chosen(cells, sum(map(len, done))) & (level < MOST_LEVELS)
            done.append(self._sift(select(cells, ~is_loose), np.inf, dropped))
            cells = select(cells, is_loose)
            if level:
                cells = self._sift(cross(cells, after, workers), np.inf, dropped)
            if not len(cells):
                break
            cells = self.expand(split(cells, aim.pieces(cells)), leg, workers)
        self._replace_leg(leg, join(done), dropped)

    def crossing(self, leg: int, side: int, threshold_kms: float) -> Crossing:
        encounter, beyond = self.problem.encounters[leg + side], leg + 2 * side - 1
        is_terminal = not 0 <= beyond < len(self.legs)
        tree = plant(self.legs[leg][:0] if is_terminal else self.legs[beyond], 1 - side, encounter)
        return Crossing(encounter, side, tree, is_terminal, float(threshold_kms))

    def prune(self, threshold_kms: float) -> None:
        """Drop the cells that are ruled out. This breaks their links until the next sweep."""
        for leg, cells in enumerate(self.legs):
            dropped: list[np.ndarray] = []
            self._replace_leg(leg, self._sift(cells, threshold_kms, dropped), dropped)

    def _sift(self, cells: np.ndarray, threshold_kms: float, dropped: list[np.ndarray]) -> np.ndarray:
        is_out = (cells["bound_kms"] > threshold_kms) | (cells["bound_kms"] == np.inf)
        if self.ruled_out is not None:
            dropped.append(outlines(cells)[is_out])
        return select(cells, ~is_out) if is_out.any() else cells

    def _replace_leg(self, leg: int, cells: np.ndarray, dropped: list[np.ndarray]) -> None:
        self.legs[leg] = cells
        if self.ruled_out is not None:
            self.ruled_out[leg] += dropped

    def chains(self, leg: int, indices: np.ndarray) -> np.ndarray:
        """[chain, leg]: the cells of the cheapest way through each of these. Broken chains are left out."""
        chains = np.zeros((len(indices), len(self.legs)), int)
        chains[:, leg] = indices
        for side, step, last in ((DEPARTURE, -1, 0), (ARRIVAL, 1, len(self.legs) - 1)):
            for k in range(leg, last, step):
                chains[:, k + step] = self.legs[k]["links"][chains[:, k], side]
                chains = chains[chains[:, k + step] >= 0]
        return chains

    def within(self, case: Case, window_mjd2000: tuple[float, float]) -> Self:
        """A copy for part of the launch window."""
        encounters = self.problem.encounters.copy()
        encounters["first_mjd2000"], encounters["last_mjd2000"] = encounter_dates(case, window_mjd2000).T
        return replace(
            self,
            problem=self.problem._replace(encounters=encounters),
            legs=[join([cells]) for cells in self.legs],
            ruled_out=self.ruled_out and [list(parts) for parts in self.ruled_out],
        )


def cross(cells: np.ndarray, crossing: Crossing, workers: Workers) -> np.ndarray:
    workers.counts["flyby_bounds"] += sum(workers.over(cells, lambda part: sweep(part, crossing)))
    return cells
