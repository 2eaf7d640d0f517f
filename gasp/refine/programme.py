"""One run of SLSQP on a transcription, from one origin and in variables that are scaled there.

Each kink of the objective gets a slack variable, which is at least its signed burn and at least the negative of that.
"""

from collections.abc import Callable
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from gasp.model.constraints import NARROWEST
from gasp.model.legs.arc import Effort
from gasp.model.objective import Terms
from gasp.physics.compiled import kernel
from gasp.runtime.slsqp import Posed, minimised
from taylor.generic import formula

UNFLYABLE_KMS = 1e6  # the cost of a point with no arc, from which the line search backs away
RESTORING_STEPS = 3  # Newton's method squares a miss of 1e-2 to rounding in so many
STILL, MOST_STILL = 1e-6, 14  # so many trials this near one point are more than a line search: only rounding is left


class StillError(Exception):
    """SLSQP would go on until its steps ran out."""


class Constraints(NamedTuple):
    """sign × (a row's value - limit) must be zero for an equality, and else not negative. Equalities come first."""

    rows: np.ndarray  # of the table, with its stops and quantities in one axis
    signs: np.ndarray
    limits: np.ndarray
    is_equality: np.ndarray

    def spares(self, table: np.ndarray) -> np.ndarray:
        """Negative where a limit is missed."""
        values = self.signs * (table[..., 0].ravel()[self.rows] - self.limits)
        return np.where(self.is_equality, -np.abs(values), values)


def constraints_of(allowed: np.ndarray) -> Constraints:
    lows, highs = allowed["low"].ravel(), allowed["high"].ravel()
    is_equal = np.abs(highs - lows) <= 2 * NARROWEST
    equal, floored, capped = map(np.flatnonzero, (is_equal, ~is_equal & (lows > -np.inf), ~is_equal & (highs < np.inf)))
    rows = np.concatenate([equal, floored, capped])
    limits = np.concatenate([(lows[equal] + highs[equal]) / 2, lows[floored], highs[capped]])
    places = np.arange(len(rows))
    return Constraints(rows, np.where(places < len(rows) - len(capped), 1.0, -1.0), limits, places < len(equal))


class Ranges(NamedTuple):
    lows: np.ndarray
    highs: np.ndarray
    bounded: np.ndarray  # the coordinates that SLSQP must keep inside them


class Programme:
    """The objective, the equalities and the inequalities, as one matrix of values and slopes."""

    def __init__(
        self,
        table_at: Callable[[np.ndarray], np.ndarray],
        origin: np.ndarray,
        scales: np.ndarray,
        ranges: Ranges,
        terms: Terms,
        constraints: Constraints,
        effort: Effort,
    ) -> None:
        """`scales[coordinate, variable]` is the change that a unit of each of SLSQP's variables stands for."""
        self.table_at, self.origin, self.ranges, self.effort = table_at, origin, ranges, effort
        self.scales = np.ascontiguousarray(scales)
        table, free, slacks = table_at(origin), scales.shape[1], len(terms.kinked)

        # A limit that no variable moves would stop SLSQP, and one on days is so steep that it would never count as met.
        steepness = np.linalg.norm(table[constraints.rows, 1:] @ scales, axis=1)
        steepness[np.isnan(steepness)] = 1.0
        rows, signs, limits, is_equality = (column[steepness > 0] for column in constraints)
        weights = 1 / np.maximum(steepness[steepness > 0], 1.0)
        self.equalities, self.rows = int(is_equality.sum()), np.concatenate([rows, terms.kinked, terms.kinked])
        self.factors = np.concatenate([signs * weights, np.ones(slacks), -np.ones(slacks)])

        lows, highs, bounded = ranges
        above, below = np.column_stack([origin - lows, scales]), np.column_stack([highs - origin, -scales])
        inside = np.vstack([above[bounded], below[bounded]])
        end = 1 + len(self.rows) + len(terms.budgets)
        self.linear = np.zeros((end + len(inside), 1 + free + slacks))  # all that needs no evaluation
        self.linear[0, 1 + free :] = terms.objective.kink_weight
        for row, budget in zip(self.linear[1 + len(self.rows) :], terms.budgets, strict=False):
            row[0], row[1 + free :] = budget.most_kms - (1 + slacks) * effort.inset, -budget.kink_weight
        self.linear[1 : 1 + len(rows), 0] = -weights * (signs * limits + effort.inset * ~is_equality)
        self.linear[1 + len(rows) : 1 + len(self.rows), 1 + free :] = np.vstack([np.eye(slacks)] * 2)
        self.linear[end:, : 1 + free] = inside / np.linalg.norm(inside[:, 1:], axis=1)[:, None]
        self.first = np.append(np.zeros(free), np.fmax(np.abs(table[terms.kinked, 0]), 0.0))
        self.sums = np.zeros((1 + len(terms.budgets), len(table)))
        for row, own, sign in zip(self.sums, (terms.objective, *terms.budgets), chain([1], repeat(-1)), strict=False):
            row[own.rows] = sign * own.weights
        self._latest: tuple[bytes, np.ndarray] = b"", self.linear
        self._trials: list[tuple[np.ndarray, np.ndarray]] = []  # those near the first of them, and their values

    def point(self, z: np.ndarray) -> np.ndarray:
        moved = self.origin + self.scales @ z[: self.scales.shape[1]]
        return np.fmin(np.fmax(moved, self.ranges.lows), self.ranges.highs)

    def at(self, z: np.ndarray) -> np.ndarray:
        if (key := z.tobytes()) != self._latest[0]:
            matrix = self.linear.copy()
            _fill_matrix(matrix, z, self.table_at(self.point(z)), self.sums, self.rows, self.factors, self.scales)
            self._latest = key, matrix
        return self._latest[1]

    def minimised(self) -> tuple[np.ndarray, bool]:
        """The end point, and whether it converged."""
        if self.equalities > self.scales.shape[1]:  # nothing is left to minimise, and SLSQP cannot take so many
            return self.restored(), True
        posed = Posed(
            self.at, self.first, self.equalities, self.effort.precision_kms, self.effort.slsqp_steps, self._tried
        )
        try:
            z, has_converged = minimised(posed)
        except StillError:
            z, values = min(self._trials, key=lambda trial: (self._miss(trial[1]), trial[1][0]))
            has_converged = self._miss(values) < STILL
        return self.point(z), has_converged

    def _tried(self, z: np.ndarray) -> None:
        if self._trials and abs(z - self._trials[0][0]).max() > STILL:
            self._trials.clear()
        self._trials.append((z.copy(), self.at(z)[:, 0]))
        if len(self._trials) > MOST_STILL:
            raise StillError

    def _miss(self, values: np.ndarray) -> float:
        """Of the worst limit, or the part of their inset that does no harm."""
        equalities, others = values[1 : 1 + self.equalities], values[1 + self.equalities :]
        return max(np.abs(equalities).max(initial=self.effort.inset / 2), -others.min(initial=0.0))

    def restored(self) -> np.ndarray:
        """The nearest point on the limits that the origin just misses, by Newton's method."""
        z = self.first
        for _ in range(RESTORING_STEPS):
            matrix = self.at(z)[1:]
            is_missed = (np.arange(len(matrix)) < self.equalities) | (matrix[:, 0] < 0)
            is_held = is_missed | (matrix[:, 0] < self.effort.inset)
            z = z - np.linalg.lstsq(matrix[is_held, 1:], (matrix[:, 0] * is_missed)[is_held], 1e-10)[0]
        return self.point(z)


@kernel
def _fill_matrix(
    matrix: np.ndarray,
    z: np.ndarray,
    table: np.ndarray,
    sums: np.ndarray,
    rows: np.ndarray,
    factors: np.ndarray,
    scales: np.ndarray,
) -> None:
    """Add to its linear part the objective, the limits' rows and then the budgets, in the scaled variables."""
    total = 0.0
    for row in range(len(matrix)):
        for k in range(len(z)):
            matrix[row, 0] += matrix[row, 1 + k] * z[k]
    for row in range(len(rows)):
        total += _add_row(matrix[1 + row], table[rows[row]], factors[row], scales)
    for own in range(len(sums)):
        for row in range(len(table)):
            if sums[own, row]:
                total += _add_row(matrix[len(rows) + own if own else 0], table[row], sums[own, row], scales)
    if not np.isfinite(total):
        for row in range(len(rows) + len(sums)):
            for k in range(1 + scales.shape[1]):
                matrix[row, k] = 0.0
        matrix[0, 0] = UNFLYABLE_KMS


@formula
def _add_row(scaled: np.ndarray, row: np.ndarray, factor: float, scales: np.ndarray) -> float:
    """Returns a sum that is finite if the row is."""
    scaled[0] += factor * row[0]
    total = row[0]
    for coordinate in range(len(scales)):
        if row[1 + coordinate]:
            total += row[1 + coordinate]
            for k in range(np.uint64(scales.shape[1])):
                scaled[np.uint64(1) + k] += factor * row[1 + coordinate] * scales[coordinate, k]
    return total
