"""A quick first trajectory, so that pruning has a threshold from the start. Nothing rests on it being good.

This is dynamic programming on a lattice of dates. A missed limit costs a penalty, for the refinement to remove.
"""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from gasp.engine.points import excesses_kms, flyby_cost, terminal_cost
from gasp.engine.problem import Problem
from gasp.engine.tiling import rate_rad_per_day
from gasp.engine.workers import Workers
from gasp.mission.case import Case
from gasp.physics.compiled import kernel
from gasp.physics.vector import Vector
from taylor.generic import formula

STEP_RAD = 0.22  # a planet's motion between two of its dates
FEWEST_STEPS = 8  # across a range of dates or flight times
MOST_ARCS = 400_000
PENALTY = 2.0  # km/s of cost for each km/s by which a limit is missed
PENALTY_KMS_PER_DAY = 0.02


class Arcs(NamedTuple):
    """One leg's arcs, each with the cheapest way from launch to its start."""

    starts: np.ndarray  # indices of the lattice dates at both ends
    ends: np.ndarray
    days: np.ndarray
    excesses_kms: np.ndarray
    costs_kms: np.ndarray
    previous: np.ndarray


def scout(case: Case, problem: Problem, workers: Workers) -> np.ndarray:
    """Points (launch date, days of each leg), cheapest first: the best for each few dates of launch."""
    lattices = _lattices(case, problem)
    legs: list[Arcs] = []
    for leg in range(len(case.legs)):
        arcs = _arcs(problem, leg, case.legs[leg].days, lattices, workers)
        _link(problem, leg, legs[-1] if legs else arcs, arcs)
        order = np.lexsort((arcs.costs_kms, arcs.ends))
        legs.append(Arcs(*(column[order] for column in arcs)))

    indices = [np.arange(len(legs[-1].days))]
    for arcs in legs[:0:-1]:
        indices.insert(0, arcs.previous[indices[0]])
    days = np.column_stack([arcs.days[chosen] for arcs, chosen in zip(legs, indices, strict=True)])
    costs_kms = legs[-1].costs_kms + PENALTY_KMS_PER_DAY * np.maximum(days.sum(axis=1) - case.max_total_days, 0)
    order = np.argsort(costs_kms, kind="stable")
    best = order[np.sort(np.unique(legs[0].starts[indices[0][order]] // 4, return_index=True)[1])]
    return np.column_stack([lattices[0][legs[0].starts[indices[0][best]]], days[best]])


def _lattices(case: Case, problem: Problem) -> list[np.ndarray]:
    firsts, lasts = problem.encounters["first_mjd2000"], problem.encounters["last_mjd2000"]
    spans_days = np.array([lasts[0] - firsts[0], *(leg.days[1] - leg.days[0] for leg in case.legs)])
    steps_days = np.array([STEP_RAD / rate_rad_per_day(body) for body in case.bodies])
    steps_days = np.minimum(steps_days, np.maximum(spans_days / FEWEST_STEPS, steps_days / 16))
    count = ((lasts - firsts)[:-1] / steps_days[:-1] * (1 + spans_days[1:] / steps_days[1:])).sum()
    steps_days *= sqrt(max(count / MOST_ARCS, 1.0))
    return [np.linspace(a, b, ceil((b - a) / step) + 1) for a, b, step in zip(firsts, lasts, steps_days, strict=True)]


def _arcs(problem: Problem, leg: int, days_range: tuple, lattices: list[np.ndarray], workers: Workers) -> Arcs:
    """From each date to each later one in range. The nearest stands in where none is, so every date has an arc."""
    departures, arrivals = lattices[leg : leg + 2]
    middles = (arrivals[1:] + arrivals[:-1]) / 2
    firsts, lasts = (np.searchsorted(middles, departures + days) for days in days_range)
    counts = lasts - firsts + 1
    starts = np.arange(len(departures)).repeat(counts)
    ends = np.arange(len(starts)) - (counts.cumsum() - counts - firsts)[starts]
    days = np.clip(arrivals[ends] - departures[starts], *days_range)
    parts = workers.over(np.c_[departures[starts], days], lambda pairs: excesses_kms(problem, leg, pairs), grain=8)
    return Arcs(starts, ends, days, np.concatenate(parts), np.empty(len(days)), np.zeros(len(days), int))


@kernel
def _link(problem: Problem, leg: int, before: Arcs, arcs: Arcs) -> None:
    """`before` is in order of its end, and then of its cost."""
    encounters, first = problem.encounters, 0
    for index in range(len(arcs.days)):
        out, last = arcs.excesses_kms[index, 0], arcs.excesses_kms[index, 1]
        out_kms, best_kms = Vector(out[0], out[1], out[2]), np.inf
        if leg == 0:
            best_kms = _penalised(terminal_cost(encounters[leg], out_kms))
        else:
            while first < len(before.ends) and before.ends[first] < arcs.starts[index]:
                first += 1
            for other in range(first, len(before.ends)):
                if before.ends[other] != arcs.starts[index] or not before.costs_kms[other] < best_kms:
                    break
                v = before.excesses_kms[other, 1]
                step_kms = _penalised(flyby_cost(encounters[leg], Vector(v[0], v[1], v[2]), out_kms, False))
                if before.costs_kms[other] + step_kms < best_kms:
                    best_kms, arcs.previous[index] = before.costs_kms[other] + step_kms, other
        if leg + 2 == len(encounters):
            best_kms += _penalised(terminal_cost(encounters[-1], Vector(last[0], last[1], last[2])))
        arcs.costs_kms[index] = best_kms


@formula
def _penalised(cost: tuple[float, float]) -> float:
    return cost[0] + PENALTY * cost[1]
