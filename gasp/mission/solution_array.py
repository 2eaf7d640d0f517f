"""Solutions as one flat numpy record each."""

from collections.abc import Sequence

import numpy as np

from gasp.mission.case import Case
from gasp.mission.dates import timestamp
from gasp.mission.trajectory import Trajectory

NUMBERS = ("dv_kms", "days", "c3_km2s2", "arrival_vinf_kms", "launch_mjd2000", "arrival_mjd2000")


def solution_array(solutions: Sequence[Trajectory], case: Case) -> np.ndarray:
    by_leg = ["days", "dsm_kms", "dsm_mjd2000"] if case.has_manoeuvres else ["days"]
    if case.has_manoeuvres or any(solution.primer_peaks for solution in solutions):
        by_leg.append("primer_peak")
    numbers = [*NUMBERS, *(f"leg{leg}_{name}" for name in by_leg for leg in range(1, len(case.legs) + 1))]
    fields = [("rank", "i8"), ("launch", "M8[s]"), ("arrival", "M8[s]"), *((name, "f8") for name in numbers)]
    return np.array([(rank, *_record(solution, by_leg)) for rank, solution in enumerate(solutions, start=1)], fields)


def _record(solution: Trajectory, by_leg: list[str]) -> tuple:
    launch, arrival, burns = solution.visits[0], solution.visits[-1], solution.leg_manoeuvres
    dates = launch.mjd2000, arrival.mjd2000
    numbers = solution.dv_kms, solution.days, solution.c3_km2s2, arrival.vinf_in_kms, *dates
    legs: dict[str, Sequence[float]] = {
        "days": solution.leg_days,
        "dsm_kms": [burn.dv_kms if burn else 0.0 for burn in burns],
        "dsm_mjd2000": [burn.mjd2000 if burn else np.nan for burn in burns],
        "primer_peak": solution.primer_peaks or [np.nan] * len(burns),
    }
    return *map(timestamp, dates), *numbers, *(value for name in by_leg for value in legs[name])
