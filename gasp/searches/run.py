"""The search: which method a case needs, and the result that it gives."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from math import inf
from threading import Event
from typing import Any, NamedTuple

from gasp.errors import InputError, NoTrajectoryError, blaming
from gasp.mission.case import Case
from gasp.mission.network import sequences_of
from gasp.mission.plain import is_boundable, require_boundable
from gasp.mission.result import Front, Ranking, Result, Round
from gasp.mission.trajectory import Trajectory
from gasp.mission.values import non_negative, positive
from gasp.model.final_orbit import with_final_orbit
from gasp.model.legs.thrust.reach import direct_flight
from gasp.runtime.hiring import hire
from gasp.runtime.workers import OutOfTimeError, Workers
from gasp.searches.bounding import Bounding, with_closing_burns
from gasp.searches.diagnosis import check_total_days, explain_failure
from gasp.searches.evolution import Evolution
from gasp.searches.front import FrontOptima
from gasp.searches.gap import narrow
from gasp.searches.optima import Optima
from gasp.searches.routes import RoutePruning
from gasp.searches.sequence import Progress, Pruning
from gasp.searches.soonest import optima_for
from gasp.searches.warmup import compile_kernels_for

MARGIN_KMS, FRONT_MARGIN_KMS = 0.5, 5.0


class Asked(NamedTuple):
    margin_kms: float
    front_kms: float | None  # the margin of a front, if one is wanted
    gap_kms: float | None = None


def search(
    case: Case,
    margin_kms: float | None = None,
    *,
    pareto: bool = False,
    gap_kms: float | None = None,
    seconds: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> Result:
    """The best trajectory, and each other local optimum found within `margin_kms` of it (by default 0.5).

    With `pareto`, the solutions are the front of cost against flight time, up to the margin (by default 5).
    For mass the margin is taken through the rocket equation, and for time each km/s stands for 200 days.
    With `gap_kms`, the bound is tightened until it is that near the best, or as far as it can be.
    `scheduler` is the address of a Dask cluster. If `seconds` end or `stop` is set, the result holds what is known,
    and is not `complete`.
    """
    with blaming("margin_kms"):
        usual_kms = (FRONT_MARGIN_KMS if pareto else MARGIN_KMS) * case.scales.speed
        margin_kms = usual_kms if margin_kms is None else non_negative(margin_kms)
    if gap_kms is not None:
        with blaming("gap_kms"):
            gap_kms = positive(gap_kms)
            require_boundable(case, "gap")
    check_budget(seconds, threads)
    check_total_days(case)
    plain = _plain_pruning(case, 0.0 if pareto else margin_kms)  # refuses at once
    with hire(threads, scheduler, stop) as workers:
        compile_kernels_for(case)
        started, progress = workers.start_clock(seconds), progress or _ignore
        if pareto and case.objective == "days":
            result = _front_from_soonest(
                _searched(case, plain, Asked(0.0, None, gap_kms), workers, progress), margin_kms, workers
            )
        else:
            asked = Asked(margin_kms * (not pareto), margin_kms if pareto else None, gap_kms)
            result = _searched(case, plain, asked, workers, progress)
    if case.final_orbit:
        aimed = (with_final_orbit(solution, case.along(solution.sequence)) for solution in result.solutions)
        result = replace(result, solutions=tuple(aimed))
    return replace(result, case=case, margin_kms=margin_kms, work=workers.work(started)).reviewed()


def check_budget(seconds: float | None, threads: int | None) -> None:
    with blaming("seconds"):
        positive(1 if seconds is None else seconds)
    with blaming("threads"):
        if not positive(1 if threads is None else threads).is_integer():
            raise InputError(f"expected a whole number, not {threads}")


def _plain_pruning(case: Case, margin_kms: float) -> Pruning | None:
    """Of the case without its burns, if the cascade can search that. If it has any, only the best of that is wanted."""
    plain = case.without_burns()
    return None if plain.is_evolved else _pruning(optima_for(plain, 0.0 if case.is_evolved else margin_kms))


def _searched(case: Case, plain: Pruning | None, asked: Asked, workers: Workers, progress: Progress) -> Result:
    """A case is first searched without what is optional in it, which must never make matters worse."""
    if plain and not case.is_evolved:
        if case.route:  # its result holds no cells, so those need never leave a cluster
            return workers.lead(_pruned, (plain, asked), progress)
        return _pruned(plain, asked, workers, progress)
    optima = optima_for(with_closing_burns(case), asked.margin_kms)
    if plain and all(leg.dsm in (False, "auto") and not leg.thrust for leg in case.possible_legs):
        with suppress(NoTrajectoryError):
            optima.learn(_pruned(plain, asked._replace(gap_kms=None), workers, _ignore).solutions)
    if case.has_further_manoeuvres:
        optima.learn((*_with_single_manoeuvres(optima, workers, progress), *optima.known))
    return _evolved(optima, asked, workers, progress)


def _with_single_manoeuvres(optima: Optima, workers: Workers, progress: Progress) -> tuple[Trajectory, ...]:
    """Within the usual margin, since a further manoeuvre may change their order."""
    case = optima.case.with_legs(lambda leg, _: replace(leg, max_dsms=1))
    single = optima_for(case, MARGIN_KMS * case.scales.speed)
    single.learn(optima.known)
    evolution = Evolution(single)
    try:
        evolution.run(workers, lambda: progress(_searching(single)))
    except OutOfTimeError:
        evolution.salvage(copy(workers).unhurried())
    except NoTrajectoryError:
        return ()
    return single.solutions()


def _searching(optima: Optima, bounding: Bounding | None = None) -> Round:
    last = bounding.rounds[-1] if bounding and bounding.rounds else Round((), (), 0.0, None)
    return replace(last, best_kms=optima.best_kms if optima.best_flown else None)


def _front_from_soonest(soonest: Result, margin_kms: float, workers: Workers) -> Result:
    """The soonest, and then the front of delta-v from there on."""
    if not soonest.complete:
        return replace(soonest, front=Front(None))
    case, first = replace(soonest.case, objective="dv"), soonest.best
    front = _searched(case, _plain_pruning(case, 0.0), Asked(0.0, margin_kms), workers, _ignore)
    slower = (each for each in reversed(front.solutions) if each.days > first.days and each.dv_kms < first.dv_kms)
    solutions = (first, *slower)
    is_open = {each.sequence for each in front.sequences if each.status != "ruled_out"}.__contains__
    rankings = _rankings(case, solutions, is_open, None)
    return replace(soonest, solutions=solutions, front=front.front, complete=front.complete, sequences=rankings)


def _pruning(optima: Optima) -> Pruning:
    return RoutePruning(optima) if optima.case.route else Pruning(optima)


def _ignore(_: Round) -> None:
    pass


def _pruned(pruning: Pruning, asked: Asked, workers: Workers, progress: Progress) -> Result:
    """The cells and rounds of a front are those of its cheapest point."""
    pruning.run(workers, progress)
    if pruning.is_complete and pruning.optima.best_kms == inf:
        is_certain = not any(space.cascades for space in pruning.spaces)
        raise NoTrajectoryError(explain_failure(pruning.case, is_certain))
    result, front_kms = _bounded(pruning, asked.gap_kms, workers, progress), asked.front_kms
    if front_kms is None or not result.complete:
        return result if front_kms is None else replace(result, solutions=result.solutions[:1], front=Front(None))
    front = FrontOptima(pruning.optima, result.best, front_kms, is_bounded=True)
    faster, tolerance_kms, last = _pruning(front), None, result.rounds[-1]
    with suppress(OutOfTimeError):
        front.trace_seeds(workers)
        faster.run(workers, lambda state: progress(replace(last, cells=state.cells, surviving_fractions=())))
        if faster.is_complete:
            tolerance_kms = front.stated_tolerance_kms([c for space in faster.spaces for c in space.cascades], workers)
    return _with_front(replace(result, complete=tolerance_kms is not None), front, tolerance_kms, faster.is_open)


def _evolved(optima: Optima, asked: Asked, workers: Workers, progress: Progress) -> Result:
    evolution, front, direct_kms, is_complete = Evolution(optima), None, None, False
    bounding = Bounding(optima) if is_boundable(optima.case) else None
    # A front is traced from minima far above the threshold, so its search is not confined.
    survey = partial(bounding.survey, workers=workers, progress=progress) if bounding and not asked.front_kms else None
    try:
        evolution.run(workers, lambda: progress(_searching(optima, bounding)), survey)
        if direct := direct_flight(optima.case):
            direct_kms = evolution.cost_kms(direct, workers)
        if asked.front_kms is not None:
            front = FrontOptima(optima, optima.solutions()[0], asked.front_kms, is_bounded=False)
            front.trace_seeds(workers)
            front.evolve(evolution.ranked, workers)
        is_complete = True
    except OutOfTimeError:
        evolution.salvage(workers.unhurried())
    if bounding and (is_complete or bounding.rounds):
        if front:  # its cheapest point may beat the search's own
            optima.learn((*optima.known, *front.solutions()[:1]))
        if is_complete:
            bounding.run(workers, progress)
        else:
            bounding.break_off()
        has_bounded = bounding.is_complete or len(bounding.rounds) > 1
        result = _bounded(bounding, asked.gap_kms, workers, progress) if has_bounded else _result(optima, False, _any)
    else:
        result = replace(_result(optima, is_complete, _any), without_flybys_kms=direct_kms)
    if asked.front_kms is None:
        return result
    if not result.solutions:
        return replace(result, front=Front(None))
    front = front or FrontOptima(optima, result.best, asked.front_kms, is_bounded=False)
    result = _with_front(result, front, None, _any)
    return replace(result, threshold_kms=front.best_kms) if result.guarantee == "heuristic" else result


def _any(_: tuple[str, ...]) -> bool:
    return True


def _result(optima: Optima, is_complete: bool, is_open: Callable[[tuple[str, ...]], bool]) -> Result:
    solutions = optima.solutions()
    return Result(
        case=optima.case,
        sun_gm_km3s2=optima.problem.ephemeris.gm_km3s2,
        solutions=solutions,
        guarantee="heuristic",
        complete=is_complete,
        lower_bound_kms=None,
        margin_kms=optima.margin_kms,
        threshold_kms=optima.threshold_kms,
        cells=(),
        rounds=(),
        work={},
        sequences=_rankings(
            optima.case, solutions, is_open, optima.threshold_kms if optima.case.objective == "dv" else None
        ),
    )


def _bounded(pruning: Pruning, gap_kms: float | None, workers: Workers, progress: Progress) -> Result:
    """Once its usual rounds have run. Further ones use up the cells, so those are read first."""
    cells = pruning.space.public_cells()
    is_open: Callable[[tuple[str, ...]], bool] = pruning.is_open
    if pruning.is_complete and (gap_kms is not None or pruning.case.is_evolved):
        is_open = set(filter(is_open, sequences_of(pruning.case))).__contains__
        narrow(pruning, gap_kms, workers, progress)
    result, rounds = _result(pruning.optima, pruning.is_complete, is_open), tuple(pruning.rounds)
    bound: dict[str, Any] = pruning.optima.objective.bound(rounds[-1].lower_bound_kms, result.solutions[:1])
    return replace(result, guarantee="pruned", cells=cells, rounds=rounds, **bound)


def _with_front(result: Result, front: FrontOptima, tolerance_kms: float | None, is_open: Callable) -> Result:
    rankings = _rankings(front.case, front.solutions(), is_open, None)
    return replace(result, solutions=front.solutions(), front=Front(tolerance_kms), sequences=rankings)


def _rankings(
    case: Case, solutions: tuple[Trajectory, ...], is_open: Callable, threshold_kms: float | None
) -> tuple[Ranking, ...]:
    """Of a route: the sequences found, in their order; then those that the bounds leave open; then the rest."""
    found = dict.fromkeys(solution.sequence for solution in solutions) if case.route else {}
    rest = {each: is_open(each) for each in sequences_of(case) if case.route and each not in found}
    return (
        *(Ranking(each, "found", None) for each in found),
        *(Ranking(each, "open", None) for each in rest if rest[each]),
        *(Ranking(each, "ruled_out", threshold_kms) for each in rest if not rest[each]),
    )
