"""The Lagrange multipliers of an optimum: those that best cancel the gradient of its cost (Karush–Kuhn–Tucker)."""

from math import inf

import numpy as np

from gasp.refine.guesses import Start
from gasp.refine.programme import constraints_of
from gasp.refine.refiner import Refiner

ACTIVE, ACTIVE_DAYS = 1e-6, 1e-7  # nearer than this to a limit, or to an end of its range, is on it


def lagrangian(refiner: Refiner, start: Start) -> np.ndarray:
    """[stop, quantity]: the weight of each row of the refiner's table in the Lagrangian."""
    table, weights = refiner.fill(*start), refiner.weights.flatten()
    constraints, burns_kms = constraints_of(refiner.model.layout.allowed), table[refiner.kinked, 0]
    is_active, is_at_kink = np.abs(constraints.spares(refiner.table)) < ACTIVE, np.abs(burns_kms) < ACTIVE
    weights[refiner.kinked] = np.sign(burns_kms) * ~is_at_kink
    rows, signs, _, is_equality = (column[is_active] for column in constraints)
    lows, highs = np.where(is_equality | (signs > 0), -inf, 0.0), np.where(is_equality | (signs < 0), inf, 0.0)
    unknown, ones = np.r_[rows, refiner.kinked[is_at_kink]], np.ones(is_at_kink.sum())

    columns, gradient = table[unknown, 1:], weights[weights != 0] @ table[weights != 0, 1:]
    scales = refiner.scales(inside(refiner, start.point))
    if scales.size and len(unknown) and np.isfinite(columns.sum() + gradient.sum()):
        ranges = np.r_[lows, -ones], np.r_[highs, ones]
        np.add.at(weights, unknown, _least_squares((columns @ scales).T, -gradient @ scales, *ranges))
    return weights.reshape(refiner.weights.shape)


def _least_squares(matrix: np.ndarray, right: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
    """At a true optimum the ranges hardly ever bind, and SciPy's solver for them is slow to import."""
    free = np.linalg.lstsq(matrix, right, rcond=-1)[0]
    if ((lows <= free) & (free <= highs)).all():
        return free
    from scipy.optimize import lsq_linear

    return lsq_linear(matrix, right, (lows, highs), "bvls", tol=1e-14).x


def inside(refiner: Refiner, point: np.ndarray) -> np.ndarray:
    """The coordinates that are at neither end of their ranges."""
    return np.flatnonzero((point > refiner.model.lows + ACTIVE_DAYS) & (point < refiner.model.highs - ACTIVE_DAYS))
