"""From a refined optimum to the two things that a proof needs of it. Both are checked where they are used."""

from math import inf

import numpy as np
from scipy.optimize import lsq_linear

from gasp.engine import gradients as row
from gasp.engine.gradients import differentiate
from gasp.engine.problem import Problem
from gasp.engine.refine import INSET, Optimum, Refiner, Start
from gasp.mission.case import Case
from gasp.proof.guided import Guide
from gasp.proof.witness import Witness, upper_bound_kms

INSETS = INSET * np.logspace(0, 5, 11)  # tried in turn, until the limits are met with room for the rounding
SPREAD_PER_INSET = 0.05
ACTIVE, ACTIVE_DAYS = 1e-6, 1e-7


def find_witness(case: Case, problem: Problem, optimum: Optimum) -> tuple[float, Witness]:
    """With its upper bound, which is infinite if none could be verified."""
    for inset in INSETS:
        refiner = Refiner(case, problem, inset)
        centre = optimum.point if inset == INSET else refiner.refine(Start(optimum.point, optimum.ways), inf, []).point
        differentiate(problem, centre, optimum.ways, refiner.rows)
        refiner.free = np.flatnonzero(_is_inside(refiner, centre))
        spread = np.zeros((len(centre), refiner.equalities))
        if refiner.equalities and len(refiner.free):
            scales, slopes = refiner.scales(), refiner.rows[refiner.limited][: refiner.equalities, 1:]
            spread = scales @ np.linalg.pinv(slopes @ scales) * (SPREAD_PER_INSET * inset)
        witness = Witness(centre, spread)
        if (upper_kms := upper_bound_kms(case, witness)) < inf:
            break
    return upper_kms, witness


def find_guide(case: Case, problem: Problem, optimum: Optimum) -> Guide:
    """The multipliers are those that best cancel the gradient of the cost (Karush–Kuhn–Tucker)."""
    refiner, count = Refiner(case, problem), len(optimum.point)
    differentiate(problem, optimum.point, optimum.ways, refiner.rows)
    burns_kms = refiner.rows[:, row.BURN, 0]
    is_kink = (np.abs(burns_kms) < ACTIVE) & (np.arange(count) % (count - 1) > 0)
    gradients = np.where(is_kink, 0, np.sign(burns_kms))[:, None] * refiner.rows[:, row.BURN, 1:]

    # The encounter that owns each term whose weight is to be found, its gradient, and the weight's range.
    terms: list[tuple] = [(index, refiner.rows[index, row.BURN, 1:], -1.0, 1.0) for index in np.flatnonzero(is_kink)]
    for k, (index, values) in enumerate(zip(refiner.limited[0], refiner.rows[refiner.limited], strict=True)):
        if abs(values[0] - refiner.limits[k]) < ACTIVE:
            terms.append((index, -refiner.signs[k] * values[1:], -inf if k < refiner.equalities else 0.0, inf))
    is_longest = optimum.point[1:].sum() > case.max_total_days - ACTIVE_DAYS
    terms.append((0, np.r_[0.0, np.ones(count - 1)] * is_longest, 0.0, inf))
    owners, columns, lows, highs = map(np.array, zip(*terms, strict=True))

    weights, refiner.free = np.zeros(len(terms)), np.flatnonzero(_is_inside(refiner, optimum.point))
    if len(refiner.free) and np.isfinite(columns.sum() + gradients.sum()):
        scales = refiner.scales()
        weights = lsq_linear((columns @ scales).T, -gradients.sum(axis=0) @ scales, (lows, highs), "bvls", tol=1e-14).x
    np.add.at(gradients, owners[:-1], weights[:-1, None] * columns[:-1])
    price = weights[-1] * is_longest
    beyond = gradients[::-1].cumsum(axis=0)[::-1][1:] + price
    return Guide(
        np.nan_to_num(np.column_stack([beyond[:, 0], beyond[:, 1:].diagonal()]), posinf=0, neginf=0), float(price)
    )


def _is_inside(refiner: Refiner, point: np.ndarray) -> np.ndarray:
    return (point > refiner.lows + ACTIVE_DAYS) & (point < refiner.highs - ACTIVE_DAYS)
