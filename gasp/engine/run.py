"""The search: rounds of splitting, bounding, refining and pruning, each tighter than the last."""

import time
from collections.abc import Callable, Iterator
from math import inf

from gasp.engine.diagnosis import check_total_days, explain_failure
from gasp.engine.optima import ROUNDING_KMS, Optima
from gasp.engine.problem import date_ranges, pose
from gasp.engine.scout import scout
from gasp.engine.space import Space
from gasp.engine.splitting import Aim
from gasp.engine.tiling import tile
from gasp.engine.warmup import compile_kernels
from gasp.engine.workers import OutOfTimeError, Workers
from gasp.errors import InputError, NoTrajectoryError, blaming
from gasp.mission.case import Case
from gasp.mission.result import Result, Round
from gasp.mission.values import non_negative, positive
from gasp.physics.bodies import EPHEMERIDES

FIRST_TOLERANCE_KMS = 24.0
TIGHTENING = 4
FINEST_KMS = 6e-3  # the refinement supplies the digits below this
FINEST_WITHOUT_TRAJECTORY_KMS = 1e-5
REFINEMENTS_PER_ROUND, MOST_LAST_REFINEMENTS = 2, 400
EXPANSIONS_PER_SPARE_REFINEMENT = 15_000  # a long round can afford a few long shots at a lower threshold
MOST_CELLS = 400_000


def search(
    case: Case,
    margin_kms: float = 0.5,
    *,
    seconds: float | None = None,
    threads: int | None = None,
    progress: Callable[[Round], None] | None = None,
) -> Result:
    """The best trajectory, and each other local optimum found within `margin_kms` of it."""
    margin_kms = _checked(margin_kms, seconds, threads)
    check_total_days(case)
    tiles = tile(case, date_ranges(case, case.launch.window_mjd2000))
    compile_kernels()
    started, problem = time.perf_counter(), pose(case)
    space, optima = Space(case, problem, tiles), Optima(case, problem, margin_kms)
    rounds: list[Round] = []
    with Workers(threads, seconds) as workers:
        try:
            optima.try_points(scout(case, problem, workers), workers)
            space.expand(workers)
            for state in _rounds(space, optima, workers):
                rounds.append(state)
                if progress:
                    progress(state)
            is_complete = True
        except OutOfTimeError:
            space.prune(optima.threshold_kms + ROUNDING_KMS)
            rounds.append(_state(space, optima))
            is_complete = False
    if is_complete and optima.best_kms == inf:
        raise NoTrajectoryError(explain_failure(case, is_certain=not space.cascades))
    solutions = optima.solutions()
    counts = {name: workers.counts[name] for name in ("expansions", "flyby_bounds", "refinements")}
    return Result(
        case=case,
        sun_gm_km3s2=EPHEMERIDES[case.ephemeris].sun_gm_km3s2,
        solutions=solutions,
        guarantee="pruned",
        complete=is_complete,
        lower_bound_kms=rounds[-1].lower_bound_kms,
        margin_kms=margin_kms,
        threshold_kms=optima.threshold_kms,
        cells=space.public_cells(),
        rounds=tuple(rounds),
        work={"seconds": time.perf_counter() - started, **counts},
    )


def _checked(margin_kms: float, seconds: float | None, threads: int | None) -> float:
    with blaming("seconds"):
        positive(1 if seconds is None else seconds)
    with blaming("threads"):
        if not positive(1 if threads is None else threads).is_integer():
            raise InputError(f"expected a whole number, not {threads}")
    with blaming("margin_kms"):
        return non_negative(margin_kms)


def _rounds(space: Space, optima: Optima, workers: Workers) -> Iterator[Round]:
    tolerance_kms, most_cells = FIRST_TOLERANCE_KMS, MOST_CELLS // len(space.case.legs)
    while space.cascades:
        expanded = workers.counts["expansions"]
        space.sweep(Aim(tolerance_kms, optima.best_kms, optima.threshold_kms + ROUNDING_KMS, most_cells), workers)
        if tolerance_kms > FINEST_KMS:
            spare = (workers.counts["expansions"] - expanded) // EXPANSIONS_PER_SPARE_REFINEMENT
            optima.explore(space.cascades, REFINEMENTS_PER_ROUND, spare, workers)
        else:
            optima.complete(space.cascades, MOST_LAST_REFINEMENTS, workers)
        space.prune(optima.threshold_kms + ROUNDING_KMS)
        yield _state(space, optima)
        if tolerance_kms <= (FINEST_KMS if optima.best_kms < inf else FINEST_WITHOUT_TRAJECTORY_KMS):
            return
        tolerance_kms /= TIGHTENING


def _state(space: Space, optima: Optima) -> Round:
    return Round(
        cells=tuple(map(len, space.legs())),
        surviving_fractions=space.surviving_fractions(),
        lower_bound_kms=float(min(max(space.lower_bound_kms, 0.0), optima.best_kms, optima.threshold_kms)),
        best_kms=optima.best_kms if optima.best_kms < inf else None,
    )
