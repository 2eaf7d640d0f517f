"""The cells of all legs, for launches in one window."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gasp.engine.cells import ARRIVAL, DEPARTURE, join, select, split
from gasp.engine.expansion import expand
from gasp.engine.problem import Problem, date_ranges
from gasp.engine.screen import plant
from gasp.engine.splitting import Aim
from gasp.engine.sweep import Crossing, sweep
from gasp.engine.workers import Workers
from gasp.mission.case import Case

MOST_LEVELS = 12  # of splitting in one round


@dataclass
class Cascade:
    problem: Problem
    legs: list[np.ndarray]

    @property
    def window_mjd2000(self) -> tuple[float, float]:
        launch = self.problem.encounters[0]
        return launch["first_mjd2000"], launch["last_mjd2000"]

    @property
    def lower_bound_kms(self) -> float:
        """Every trajectory crosses every leg, so the leg with the highest least bound decides."""
        return max(cells["bound_kms"].min(initial=np.inf) for cells in self.legs)

    def expand(self, cells: np.ndarray, leg: int, workers: Workers) -> np.ndarray:
        """Fill in the cells, and return those that hold an arc."""
        workers.over(cells, lambda part: expand(part, self.problem, leg))
        workers.counts["expansions"] += len(cells)
        return select(cells, cells["bound_kms"] < np.inf)

    def sweep(self, aim: Aim, workers: Workers) -> None:
        """Forwards from launch, splitting cells on the way; then backwards from arrival."""
        for leg in range(len(self.legs)):
            self._deepen(leg, aim, workers)
        for leg in reversed(range(len(self.legs))):
            _cross(self.legs[leg], self._crossing(leg, ARRIVAL, aim.threshold_kms), workers)

    def _deepen(self, leg: int, aim: Aim, workers: Workers) -> None:
        """Split a leg's cells until they are as tight as the aim.

        Each level is bounded against the neighbouring legs, which rules most of it out. So a thin feature is followed
        down many levels, without a sweep of the whole cascade for each.
        """
        before, after = (self._crossing(leg, side, aim.threshold_kms) for side in (DEPARTURE, ARRIVAL))
        cells = self.legs[leg]
        done: list[np.ndarray] = []
        for level in range(MOST_LEVELS + 1):
            _cross(cells, before, workers)
            is_loose = aim.chosen(cells, sum(map(len, done))) & (level < MOST_LEVELS)
            done.append(select(cells, ~is_loose & (cells["bound_kms"] < np.inf)))
            cells = select(cells, is_loose)
            if level:
                _cross(cells, after, workers)
                cells = select(cells, cells["bound_kms"] < np.inf)
            if not len(cells):
                break
            cells = self.expand(split(cells, aim.pieces(cells)), leg, workers)
        self.legs[leg] = join(done)

    def _crossing(self, leg: int, side: int, threshold_kms: float) -> Crossing:
        encounter, beyond = self.problem.encounters[leg + side], leg + 2 * side - 1
        is_terminal = not 0 <= beyond < len(self.legs)
        tree = plant(self.legs[leg][:0] if is_terminal else self.legs[beyond], 1 - side, encounter)
        return Crossing(encounter, side, tree, is_terminal, threshold_kms)

    def prune(self, threshold_kms: float) -> None:
        """Drop the cells that are ruled out. This breaks their links until the next sweep."""
        for leg, cells in enumerate(self.legs):
            self.legs[leg] = select(cells, (cells["bound_kms"] <= threshold_kms) & (cells["bound_kms"] < np.inf))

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
        encounters["first_mjd2000"], encounters["last_mjd2000"] = date_ranges(case, window_mjd2000).T
        return type(self)(self.problem._replace(encounters=encounters), [cells.copy() for cells in self.legs])


def _cross(cells: np.ndarray, crossing: Crossing, workers: Workers) -> None:
    workers.counts["flyby_bounds"] += sum(workers.over(cells, lambda part: sweep(part, crossing)))
