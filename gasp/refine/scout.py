"""Quick first trajectories, so that pruning has a threshold from the start. Nothing rests on them being good.

This is dynamic programming on a lattice of dates. A missed limit costs a penalty, for the refinement to remove.
"""

from itertools import product
from math import ceil, inf, sqrt
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case, Range
from gasp.mission.limits import DAYS
from gasp.mission.network import Network, network_of
from gasp.model.encounters import STAY, Encounter, is_flyby, passing
from gasp.model.launcher import least_loss_kms
from gasp.model.legs.arc import Sheet
from gasp.model.points import excesses_kms
from gasp.model.problem import Problem, pose
from gasp.physics.burns import periapsis_speed_kms
from gasp.physics.compiled import kernel
from gasp.physics.vector import Vector, length
from gasp.prune.arcs.resonance import has_ridges, return_days
from gasp.prune.arcs.tiling import rate_rad_per_day
from gasp.refine.guesses import Guess, Resonance, Return
from gasp.refine.ridges import planar_returns_kms
from gasp.runtime.workers import Workers
from taylor.generic import formula

STEP_RAD = 0.22  # a planet's motion between two of its dates
FEWEST_STEPS = 8  # across a range of dates or flight times
MOST_ARCS, MOST_ROUTE_ARCS = 400_000, 1_500_000  # about a microsecond each; past these the lattice is coarser
ROUTE_DATES = 250  # a route goes on from each stop on only its cheapest dates
MOST_GUESSES, LAUNCHES_PER_GUESS = 256, 4  # nearer dates of launch lead to the same optimum
MORE_THAN_STOPS = 101  # a base in which to number sequences
RETURN = -1  # in place of a branch
PENALTY = 2.0  # km/s of cost for each km/s by which a limit is missed
SURE_SHARE = 0.9  # of the Oberth factor at the lowest periapsis: a change of speed seldom costs less
Source = tuple[int, int, int]  # the stop that arcs leave, their branch and their spin


class Arcs(NamedTuple):
    """Arcs, each with the cheapest way from launch to its end."""

    starts: np.ndarray  # indices of the lattice dates at both ends
    ends: np.ndarray
    days: np.ndarray
    excesses_kms: np.ndarray
    costs_kms: np.ndarray
    previous: np.ndarray  # among the arcs to its origin
    origins: np.ndarray
    branches: np.ndarray
    spins: np.ndarray
    stay_days: np.ndarray  # at its end, which is then the date of leaving
    launches: np.ndarray  # the index of the launch date
    elapsed_days: np.ndarray
    families: np.ndarray  # equal for equal sequences


def scout(case: Case, workers: Workers, problem: Problem | None = None) -> list[Guess]:
    """Cheapest first: the best for each sequence and each few dates of launch."""
    network, problem = network_of(case), problem or pose(case)
    lattices, reached = _lattices(case, network, problem), dict[int, Arcs]()
    for stop in range(1, len(network.stops)):
        parts, spare_days = [], case.max_total_days - network.least_days(stop)
        for (start, end), leg in zip(network.edges, network.legs, strict=True):
            if end == stop:
                before, dates = reached.get(start), (lattices[start], lattices[end])
                starts = _cheapest_dates(before) if before and case.route else np.arange(len(lattices[start]))
                for sheet in product(range(2 * leg.revolutions + 1), (leg.spin,) if leg.spin else (1, -1)):
                    arcs = _arcs(problem.between(start, end), (start, *sheet), starts, leg.days, dates, workers)
                    parts.append(_linked(problem.between(start, end), before, arcs, workers))
                names = network.stops[start], network.stops[end]
                if has_ridges(case, leg, names):
                    for days in return_days(leg, body := case.body(names[0])):
                        arcs = _returns(
                            planar_returns_kms(body, days, problem.ephemeris.gm_km3s2), start, starts, days, dates
                        )
                        parts.append(_linked(problem.between(start, end), before, arcs, workers))
        arcs = Arcs(*map(np.concatenate, zip(*parts, strict=True)))
        arcs.costs_kms[:] += DAYS.kms_in(case.scales) * np.maximum(arcs.elapsed_days - spare_days, 0)
        reached[stop] = _chosen(arcs, np.lexsort((arcs.costs_kms, arcs.ends)))
        if problem.encounters[stop]["kind"] == STAY:
            reached[stop] = _stayed(reached[stop], lattices[stop], network.stay_days(stop))

    order = np.argsort((last := reached[len(network.stops) - 1]).costs_kms, kind="stable")
    kinds = last.families[order] * len(lattices[0]) + last.launches[order] // LAUNCHES_PER_GUESS
    best = order[np.sort(np.unique(kinds, return_index=True)[1])][:MOST_GUESSES]
    return [_guess(case, network, reached, lattices[0][last.launches[index]], index) for index in best]


def _guess(case: Case, network: Network, reached: dict[int, Arcs], launch_mjd2000: float, index: int) -> Guess:
    stop, legs = len(network.stops) - 1, list[tuple[str, Arcs]]()
    while stop:
        legs.insert(0, (network.stops[stop], arc := _chosen(reached[stop], index)))
        stop, index = int(arc.origins), int(arc.previous)
    times, returns = [launch_mjd2000], []
    for count, (name, arc) in enumerate(legs):
        times += [float(arc.days), *[float(arc.stay_days)] * bool(case.stay(name) and count + 1 < len(legs))]
        if arc.branches == RETURN:
            returns.append(Return(Resonance(count, float(arc.days), 1.0), arc.excesses_kms[0]))
    sequence = network.stops[0], *(name for name, _ in legs)
    sheets = tuple(Sheet(max(int(arc.branches), 0), bool(arc.spins < 0)) for _, arc in legs)
    return Guess(sequence, np.array(times), np.zeros(len(legs)), sheets, tuple(returns))


def _stayed(arcs: Arcs, lattice: np.ndarray, stay_days: Range) -> Arcs:
    """For each date of leaving, the cheapest arc that arrives in time. The nearest stands in where none does."""
    ends, cheapest = np.unique(arcs.ends, return_index=True)
    arrivals, costs_kms = lattice[ends], np.nan_to_num(arcs.costs_kms[cheapest], nan=inf)
    lasts, firsts = (np.searchsorted((arrivals[1:] + arrivals[:-1]) / 2, lattice - days) for days in stay_days)
    picks = np.array([first + costs_kms[first : last + 1].argmin() for first, last in zip(firsts, lasts, strict=True)])
    chosen, days = _chosen(arcs, cheapest[picks]), np.clip(lattice - arrivals[picks], *stay_days)
    is_near = np.abs(lattice - arrivals[picks] - days) <= np.ptp(lattice[:2])
    costs_kms = np.where(is_near, chosen.costs_kms, inf)
    elapsed_days = chosen.elapsed_days + days
    return chosen._replace(ends=np.arange(len(lattice)), costs_kms=costs_kms, stay_days=days, elapsed_days=elapsed_days)


def _chosen(arcs: Arcs, indices: np.ndarray | slice | int) -> Arcs:
    return Arcs(*(column[indices] for column in arcs))


def _cheapest_dates(arcs: Arcs) -> np.ndarray:
    dates, firsts = np.unique(arcs.ends, return_index=True)
    return np.sort(dates[np.argsort(arcs.costs_kms[firsts], kind="stable")[:ROUTE_DATES]])


def _lattices(case: Case, network: Network, problem: Problem) -> list[np.ndarray]:
    firsts, lasts = problem.encounters["first_mjd2000"], problem.encounters["last_mjd2000"]
    (starts, ends), ranges_days = np.transpose(network.edges), np.array([np.ptp(leg.days) for leg in network.legs])
    spans_days = np.array([lasts[0] - firsts[0], *(ranges_days[ends == k].min() for k in range(1, len(firsts)))])
    steps_days = np.array([STEP_RAD / rate_rad_per_day(case.body(name)) for name in network.stops])
    steps_days = np.minimum(steps_days, np.maximum(spans_days / FEWEST_STEPS, steps_days / 16))
    dates = np.minimum((lasts - firsts) / steps_days, ROUTE_DATES if case.route else inf)
    count = (dates[starts] * (1 + ranges_days / steps_days[ends])).sum()
    steps_days *= sqrt(max(count / (MOST_ROUTE_ARCS if case.route else MOST_ARCS), 1.0))
    return [np.linspace(a, b, ceil((b - a) / step) + 1) for a, b, step in zip(firsts, lasts, steps_days, strict=True)]


def _arcs(problem: Problem, sheet: Source, starts: np.ndarray, span: Range, dates: tuple, workers: Workers) -> Arcs:
    """From each date to each later one in range. The nearest stands in where none is, so every date has an arc."""
    (_, branch, spin), (departures, arrivals) = sheet, dates
    middles = (arrivals[1:] + arrivals[:-1]) / 2
    firsts, lasts = (np.searchsorted(middles, departures[starts] + days) for days in span)
    counts = lasts - firsts + 1
    starts, ends = starts.repeat(counts), np.arange(counts.sum()) - (counts.cumsum() - counts - firsts).repeat(counts)
    days = np.clip(arrivals[ends] - departures[starts], *span)
    parts = workers.over(
        np.c_[departures[starts], days], lambda pairs: excesses_kms(problem, 0, pairs, branch, spin), 8
    )
    arcs = _unlinked(sheet, starts, ends, days, np.concatenate(parts))
    return _chosen(arcs, np.isfinite(arcs.excesses_kms[:, 0, 0])) if branch else arcs


def _returns(leaving_kms: np.ndarray, origin: int, starts: np.ndarray, days: float, dates: tuple) -> Arcs:
    """From each date with each of these excess velocities, which come back as they left."""
    departures, arrivals = dates
    starts = starts[departures[starts] + days <= arrivals[-1]]
    excesses_kms = np.tile(leaving_kms[:, None], (len(starts), 2, 1))
    starts = starts.repeat(len(leaving_kms))
    ends = np.searchsorted((arrivals[1:] + arrivals[:-1]) / 2, departures[starts] + days)
    return _unlinked((origin, RETURN, 1), starts, ends, np.full(len(starts), days), excesses_kms)


def _unlinked(sheet: Source, starts: np.ndarray, ends: np.ndarray, days: np.ndarray, kms: np.ndarray) -> Arcs:
    origins, branches, spins, previous, families = (np.full(len(days), value) for value in (*sheet, 0, 0))
    return Arcs(starts, ends, days, kms, 0 * days, previous, origins, branches, spins, 0 * days, starts, days, families)


def _linked(problem: Problem, before: Arcs | None, arcs: Arcs, workers: Workers) -> Arcs:
    def link(indices: np.ndarray) -> None:
        _link(problem.encounters, before or arcs, _chosen(arcs, slice(indices[0], indices[-1] + 1)))

    workers.over(np.arange(len(arcs.days)), link, 8)
    if before is None:
        return arcs
    if problem.encounters[0]["kind"] == STAY:  # `before` has one arc for each date
        arcs = arcs._replace(previous=arcs.starts, costs_kms=arcs.costs_kms + before.costs_kms[arcs.starts])
    return arcs._replace(
        launches=before.launches[arcs.previous],
        elapsed_days=before.elapsed_days[arcs.previous] + arcs.days,
        families=before.families[arcs.previous] * MORE_THAN_STOPS + arcs.origins,
    )


@kernel
def _link(encounters: np.ndarray, before: Arcs, arcs: Arcs) -> None:
    """`before` is in order of its end, and then of its cost."""
    first = 0
    for index in range(len(arcs.days)):
        out, last = arcs.excesses_kms[index, 0], arcs.excesses_kms[index, 1]
        out_kms, best_kms = Vector(out[0], out[1], out[2]), np.inf
        if not is_flyby(encounters[0]):
            best_kms = _penalised_kms(encounters[0], out_kms, out_kms)
        else:
            while first < len(before.ends) and before.ends[first] < arcs.starts[index]:
                first += 1
            speed_kms = length(out_kms)
            oberth = SURE_SHARE * speed_kms / periapsis_speed_kms(speed_kms, encounters[0]["escape_km2s2"])
            for other in range(first, len(before.ends)):
                if before.ends[other] != arcs.starts[index] or not before.costs_kms[other] < best_kms:
                    break
                v = before.excesses_kms[other, 1]
                in_kms = Vector(v[0], v[1], v[2])
                if before.costs_kms[other] + oberth * abs(length(in_kms) - speed_kms) > best_kms:
                    continue
                step_kms = _penalised_kms(encounters[0], in_kms, out_kms)
                if before.costs_kms[other] + step_kms < best_kms:
                    best_kms, arcs.previous[index] = before.costs_kms[other] + step_kms, other
        if not is_flyby(encounters[1]):
            in_kms = Vector(last[0], last[1], last[2])
            best_kms += _penalised_kms(encounters[1], in_kms, in_kms)
        arcs.costs_kms[index] = best_kms


@formula
def _penalised_kms(encounter: Encounter, before_kms: Vector, after_kms: Vector) -> float:
    """Of a stay, the cost of one end."""
    burn_kms, u, v, to_spare, past_least, _ = passing(encounter, before_kms, after_kms, False)
    burn_kms = burn_kms / 2 if encounter["kind"] == STAY else burn_kms + least_loss_kms(encounter["launcher"], v)
    too_slow_kms, too_fast_kms = encounter["min_vinf_kms"] - min(u, v), max(u, v) - encounter["max_vinf_kms"]
    miss_kms = (u + v) * max(-to_spare, -past_least, 0.0) + max(too_slow_kms, too_fast_kms, 0.0)
    return abs(burn_kms) + PENALTY * (miss_kms + max(abs(burn_kms) - encounter["max_burn_kms"], 0.0))
