"""What a search says in the terminal, while it runs and when it ends."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from statistics import fmean

from gasp.mission.case import Case, Range
from gasp.mission.result import Result, Round
from gasp.mission.trajectory import Trajectory
from gasp.views.layout import counted, paragraphs
from gasp.views.tables import alternatives_table, case_table, leg_name, trajectory_table

EDGE_DAYS = 1e-3
SMALL_BURN_KMS = 1e-3  # the date of a smaller one hardly matters
PAYING_PEAK = 1.01  # the primer is 1 at every burn, so a peak just above it is rounding
ESTIMATED = "with estimated truncation errors; not a proof"


def result_summary(result: Result) -> str:
    """The case, the best trajectory, the alternatives, and how much was ruled out."""
    return paragraphs(case_table(result.case), _findings(result), "\n".join(_pruning(result)))


def result_notes(result: Result) -> Iterator[str]:
    """The summary's sentences, for a view that has tables of its own."""
    if result.solutions:
        if not result.complete:
            yield "The budget ended first, so a better trajectory may exist."
        yield from _advice(result.case, result.best)
    else:
        yield _findings(result)
    yield from _pruning(result)


def progress_line(count: int, state: Round, seconds: float) -> str:
    best = "no trajectory yet" if state.best_kms is None else f"best {state.best_kms:.4f} km/s"
    if not state.cells:
        return f"{seconds:.0f} s, round {count}: searching, {best}"
    return (
        f"{seconds:.0f} s, round {count}: {_pruned_share(state)} pruned, {counted(sum(state.cells), 'cell')} left, "
        f"lower bound {_rounded(state.lower_bound_kms, 4)} km/s, {best}"
    )


def gap_line(count: int, state: Round, seconds: float) -> str:
    bounds = _interval(state.lower_bound_kms, math.inf if state.best_kms is None else state.best_kms)
    return f"{seconds:.1f} s, round {count}: {bounds}, {counted(sum(state.cells), 'cell')} left"


def enclosure_line(lower_kms: float, upper_kms: float) -> str:
    return f"Proved: the least cost is in {_interval(lower_kms, upper_kms)}."


def _interval(lower_kms: float, upper_kms: float) -> str:
    """Rounded outward, so that what is printed is proved too."""
    if upper_kms == math.inf:
        return f"[{_rounded(lower_kms, 10)}, inf] km/s, with no trajectory verified yet"
    return (
        f"[{_rounded(lower_kms, 10)}, {_rounded(upper_kms, 10, ROUND_CEILING)}] km/s, gap {upper_kms - lower_kms:.1e}"
    )


def _findings(result: Result) -> str:
    if not result.solutions:
        return "No trajectory was found before the budget ended."
    return paragraphs(
        trajectory_table(result.best, "Best" if result.complete else "Best so far"),
        "\n".join(_advice(result.case, result.best)),
        alternatives_table(result.solutions),
    )


def _advice(case: Case, best: Trajectory) -> Iterator[str]:
    yield from _edges(case, best)
    yield from _manoeuvre_edges(case, best)
    yield from _further_burns(case, best)


def _edges(case: Case, best: Trajectory) -> Iterator[str]:
    advice = "a wider range may cost less."
    if edge := _edge(best.events[0].mjd2000, case.launch.window_mjd2000, ("start", "end")):
        yield f"The launch lies on the edge of its window, at the {edge}; {advice}"
    for index, (days, leg) in enumerate(zip(best.leg_days, case.legs, strict=True)):
        if edge := _edge(days, leg.days, ("shortest", "longest")):
            yield f"{leg_name(case, index)}, lies on the edge of its range, at the {edge}; {advice}"


def _manoeuvre_edges(case: Case, best: Trajectory) -> Iterator[str]:
    for index, (burn, days, leg) in enumerate(zip(best.leg_manoeuvres, best.leg_days, case.legs, strict=True)):
        if burn and burn.dv_kms > SMALL_BURN_KMS:
            ends = leg.dsm_fraction[0] * days, leg.dsm_fraction[1] * days
            if edge := _edge(burn.mjd2000 - best.visits[index].mjd2000, ends, ("earliest", "latest")):
                yield f"{leg_name(case, index)}, burns at the {edge} of its dsm_fraction; a wider range may cost less."


def _further_burns(case: Case, best: Trajectory) -> Iterator[str]:
    for index, peak in enumerate(best.primer_peaks):
        if peak > PAYING_PEAK:
            fix = "" if case.legs[index].dsm else '; try dsm = "auto" on it'
            yield f"{leg_name(case, index)}, has a primer peak of {peak:.3f}, so one more burn would pay{fix}."
    if best.primer_peaks and all(peak <= PAYING_PEAK for peak in best.primer_peaks):
        yield f"No leg's primer peak is above {PAYING_PEAK:g}, so one more small burn would gain little or nothing."


def _edge(value: float, ends: Range, names: tuple[str, str]) -> str | None:
    """The name of the end that a value touches. A value that the user fixed touches neither."""
    touched = [name for end, name in zip(ends, names, strict=True) if abs(value - end) <= EDGE_DAYS]
    return touched[0] if len(touched) == 1 else None


def _searching(result: Result) -> Iterator[str]:
    if result.solutions:
        took = f" in {result.work['seconds']:.2f} s" if "seconds" in result.work else ""
        reach = f" up to {result.threshold_kms:.6f} km/s" if math.isfinite(result.threshold_kms) else ""
        yield f"Found {counted(len(result.solutions), 'solution')}{reach}{took}."
    yield "The space was searched, not bounded: there is no lower bound, and a better trajectory may exist."


def _pruning(result: Result) -> Iterator[str]:
    was_only_flown = result.complete and result.threshold_kms == math.inf  # by gasp eval
    if result.guarantee == "heuristic" and not was_only_flown:
        yield from _searching(result)
    if result.rounds:
        last = result.rounds[-1]
        reach = f" up to {result.threshold_kms:.6f} km/s" if math.isfinite(result.threshold_kms) else ""
        yield (
            f"Pruned {_pruned_share(last)} of the legs' dates in {counted(len(result.rounds), 'round')} "
            f"and {result.work['seconds']:.2f} s."
        )
        what = "global minimiser" if result.guarantee == "proved" else f"trajectory{reach}"
        yield f"Every {what} lies in the {counted(sum(last.cells), 'cell')} left."
    if result.lower_bound_kms is not None and result.upper_bound_kms is not None:
        yield enclosure_line(result.lower_bound_kms, result.upper_bound_kms)
    elif result.lower_bound_kms is not None:
        yield f"Lower bound: {_rounded(result.lower_bound_kms, 6)} km/s ({ESTIMATED})."


def _pruned_share(state: Round) -> str:
    """The mean over the legs. It shows 100% only when nothing is left."""
    percent = 100 * max(1 - fmean(state.surviving_fractions), 0)
    return f"{_rounded(Decimal(str(percent)), 4)}%"  # by way of text, since the float 99.8 lies just under 99.8


def _rounded(value: float | Decimal, decimals: int, direction: str = ROUND_FLOOR) -> str:
    if not math.isfinite(value):
        return str(value)
    return f"{Decimal(value).quantize(Decimal(10) ** -decimals, direction, Context(prec=400)):f}"
