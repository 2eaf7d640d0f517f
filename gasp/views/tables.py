"""Cases and trajectories as tables."""

from collections.abc import Mapping, Sequence

from gasp.mission.case import Case
from gasp.mission.dates import calendar_day, timestamp
from gasp.mission.trajectory import Event, Trajectory
from gasp.views.layout import columns, counted, fixed, printable

YEAR_DAYS = 365.25
MOST_ALTERNATIVES = 10
SOLUTION_HEADINGS = ("Rank", "Launch", "Arrival", "Delta-v, km/s", "C3, km2/s2", "Days", "By leg")


def catalog_table(cases: Mapping[str, Case]) -> str:
    rows = [
        (name, printable(case.title), "-".join(case.sequence), fixed(case.reference.get("best_known_dv_kms"), 6))
        for name, case in cases.items()
    ]
    return columns([("Name", "Title", "Sequence", "Best known, km/s"), *rows], left=3)


def case_table(case: Case) -> str:
    return f"{case_heading(case)}\n{columns(case_rows(case), left=2)}"


def case_heading(case: Case) -> str:
    route = f"{'-'.join(case.sequence)} on {case.ephemeris}"
    return f"{printable(case.title)} ({route})" if case.title else route


def case_rows(case: Case) -> list[tuple[str, str]]:
    """The ranges that are searched, so that chosen ones are seen too."""
    first, last = map(calendar_day, case.launch.window_mjd2000)
    rows = [("Launch", f"{first} to {last}")]
    rows += [(leg_name(case, index), f"{leg.days[0]:g} to {leg.days[1]:g} days") for index, leg in enumerate(case.legs)]
    return rows


def leg_name(case: Case, index: int) -> str:
    return f"Leg {index + 1}, {case.sequence[index]} to {case.sequence[index + 1]}"


def trajectory_table(trajectory: Trajectory, label: str) -> str:
    return f"{trajectory_heading(trajectory, label)}\n\n{columns(event_rows(trajectory), left=3)}"


def trajectory_heading(trajectory: Trajectory, label: str) -> str:
    return (
        f"{label}: {trajectory.dv_kms:.6f} km/s in {trajectory.days:.1f} days "
        f"({trajectory.days / YEAR_DAYS:.2f} years), launch C3 {trajectory.c3_km2s2:.3f} km2/s2"
    )


def event_rows(trajectory: Trajectory) -> list[tuple[str, ...]]:
    """After two rows of headings: names, then units."""
    return [
        ("Event", "Body", "Date", "MJD2000", "Leg", "Vinf in", "Vinf out", "Altitude", "Delta-v"),
        ("", "", "TDB", "", "days", "km/s", "km/s", "km", "km/s"),
        *map(_event_row, trajectory.events, (None, *trajectory.leg_days)),
    ]


def alternatives_table(solutions: Sequence[Trajectory]) -> str:
    """The solutions after the best, a line each."""
    alternatives = solutions[1:]
    if not alternatives:
        return ""
    rows = [solution_row(rank, other) for rank, other in enumerate(alternatives[:MOST_ALTERNATIVES], start=2)]
    table = columns([SOLUTION_HEADINGS, *rows], left=3)
    hidden = len(alternatives) - len(rows)
    ending = f"\n... and {hidden:,} more; --json writes them all." if hidden else ""
    return f"{counted(len(alternatives), 'alternative')}:\n\n{table}{ending}"


def _event_row(event: Event, leg_days: float | None) -> tuple[str, ...]:
    return (
        event.kind,
        event.body or "",
        timestamp(event.mjd2000)[:16].replace("T", " "),
        fixed(event.mjd2000, 3),
        fixed(leg_days, 3),
        fixed(event.vinf_in_kms, 3),
        fixed(event.vinf_out_kms, 3),
        fixed(event.altitude_km, 0),
        fixed(event.dv_kms, 6),
    )


def solution_row(rank: int, trajectory: Trajectory) -> tuple[str, ...]:
    return (
        str(rank),
        calendar_day(trajectory.events[0].mjd2000),
        calendar_day(trajectory.events[-1].mjd2000),
        fixed(trajectory.dv_kms, 6),
        fixed(trajectory.c3_km2s2, 3),
        fixed(trajectory.days, 1),
        " + ".join(fixed(days, 0) for days in trajectory.leg_days),
    )
