"""Run kernels on all cores in short slices, so that Ctrl-C and the time budget are noticed between them.

Each slice writes only its own cells, so the outcome does not depend on the number of threads.
"""

import os
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from copy import copy
from math import ceil, inf
from threading import Event
from typing import Self, TypeVar

import numpy as np

from gasp.runtime.blas import one_blas_thread
from gasp.runtime.threads import Threads

Outcome = TypeVar("Outcome")
SHORTEST_SLICE, LONGEST_SLICE = 32, 2048  # in cells: worth a call, and short enough to notice Ctrl-C


class OutOfTimeError(Exception):
    pass


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, threads: int | None = None, seconds: float | None = None, stop: Event | None = None) -> None:
        self.threads = int(threads or core_count())
        self.start_clock(seconds)
        self.stop = stop or Event()
        self.counts: Counter[str] = Counter()
        self._threads = Threads(self.threads)
        self._held = ExitStack()

    def __enter__(self) -> Self:
        self._held.enter_context(one_blas_thread())
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.close()
        self._held.close()

    def start_clock(self, seconds: float | None) -> float:
        """The budget counts from now. Returns what `work` needs."""
        self.deadline = inf if seconds is None else time.monotonic() + seconds
        return time.perf_counter()

    def unhurried(self) -> Self:
        """With no budget and no way to stop, for the little that must still be done once the time has run out."""
        self.deadline, self.stop = inf, Event()
        return self

    def work(self, started: float) -> dict[str, float]:
        counts = {name: self.counts[name] for name in ("expansions", "flyby_bounds", "refinements", *self.counts)}
        return {"seconds": time.perf_counter() - started, **counts}

    def check_time(self) -> None:
        if time.monotonic() > self.deadline or self.stop.is_set():
            raise OutOfTimeError

    def over(self, items: np.ndarray, task: Callable[[np.ndarray], Outcome], grain: float = 1) -> list[Outcome]:
        """`grain` is how many items take as long as one cell. No slice is still running when this ends."""
        count = 4 * self.threads if self.threads > 1 else 1  # several for each thread, so that they end together
        step = ceil(min(max(len(items) / count, SHORTEST_SLICE * grain), LONGEST_SLICE * grain))
        return self._each(ceil(len(items) / step), lambda k: task(items[k * step : (k + 1) * step]))

    def map(self, task: Callable[..., Outcome], jobs: Sequence[tuple]) -> list[Outcome]:
        """`task(*job, workers)` for each job. A cluster gets copies, so only what a task returns is sure to last."""
        if len(jobs) == 1:
            return [task(*jobs[0], self)]
        crews = [copy(self) for _ in jobs]
        for crew in crews:
            crew.counts = Counter()
        try:
            return self._each(len(jobs), lambda index: task(*jobs[index], crews[index]))
        finally:
            for crew in crews:
                self.counts.update(crew.counts)

    def lead(self, task: Callable[..., Outcome], job: tuple, progress: Callable) -> Outcome:
        """`task(*job, workers, progress)`, from where its data can stay with the workers. Stopped, it must return."""
        return task(*job, self, progress)

    def shares(self, items: np.ndarray, rivals: int = 1, grain: float = 1) -> list[np.ndarray]:
        """The parts in which to `map` these, beside so many like them. Threads share within a task, so need none."""
        return [items]

    def _each(self, count: int, task: Callable[[int], Outcome]) -> list[Outcome]:
        def timely(index: int) -> Outcome:
            self.check_time()
            return task(index)

        return self._threads.run(timely, count)
