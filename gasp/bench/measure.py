"""One figure of the benchmark, and ways to take one."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from math import inf
from typing import NamedTuple

WORK_ALLOWANCE, TIME_ALLOWANCE = 1.25, 2.0


class Measure(NamedTuple):
    name: str
    value: float
    at_most: float = inf  # the target, with `at_least`
    at_least: float = -inf
    allowance: float | None = None  # the factor by which it may be worse than the baseline; None: it is not compared
    is_vital: bool = False  # whether missing the target is a regression in itself

    @property
    def meets_target(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def has_regressed(self, baseline: float | None) -> bool:
        if self.is_vital and not self.meets_target:
            return True
        if baseline is None or self.allowance is None:
            return False
        if self.at_least > -inf:
            return not self.value * self.allowance >= baseline
        return not self.value <= baseline * self.allowance


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def least_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The quickest of a few runs, since noise only ever adds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_gasp(*arguments: str, **environment: str) -> Process:
    """A whole process. A child's peak memory starts from its parent's, so a small launcher stands between."""
    launcher = (
        "import resource, subprocess, sys, time; started = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL); "
        "print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", launcher, sys.executable, "-m", "gasp", *arguments]
    output, _, usage = (
        subprocess.check_output(command, env=os.environ | environment, text=True).rstrip().rpartition("\n")
    )
    seconds, peak = map(float, usage.split())
    return Process(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), output)
