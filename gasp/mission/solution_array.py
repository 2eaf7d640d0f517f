"""Solutions as one flat numpy record each."""

from collections.abc import Sequence

import numpy as np

from gasp.mission.dates import timestamp
from gasp.mission.trajectory import Trajectory

NUMBERS = ("dv_kms", "days", "c3_km2s2", "arrival_vinf_kms", "launch_mjd2000", "arrival_mjd2000")


def solution_array(solutions: Sequence[Trajectory], legs: int) -> np.ndarray:
    numbers = [*NUMBERS, *(f"leg{leg}_days" for leg in range(1, legs + 1))]
    fields = [("rank", "i8"), ("launch", "M8[s]"), ("arrival", "M8[s]"), *((name, "f8") for name in numbers)]
    return np.array([(rank, *_record(solution)) for rank, solution in enumerate(solutions, start=1)], fields)


def _record(solution: Trajectory) -> tuple:
    dates = [event.mjd2000 for event in solution.events if event.body]
    numbers = solution.dv_kms, solution.days, solution.c3_km2s2, solution.events[-1].vinf_in_kms, dates[0], dates[-1]
    return timestamp(dates[0]), timestamp(dates[-1]), *numbers, *np.diff(dates)
