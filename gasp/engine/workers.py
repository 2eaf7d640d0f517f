"""Run kernels on all cores in short slices, so that Ctrl-C and the time budget are noticed between them.

Each slice writes only its own cells, so the outcome does not depend on the number of threads.
"""

import os
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from math import ceil, inf
from threading import Event
from typing import Self, TypeVar

import numpy as np

Outcome = TypeVar("Outcome")
SHORTEST_SLICE, LONGEST_SLICE = 48, 2048


class OutOfTimeError(Exception):
    pass


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, threads: int | None = None, seconds: float | None = None, stop: Event | None = None) -> None:
        self.threads = int(threads or core_count())
        self.deadline = inf if seconds is None else time.monotonic() + seconds
        self.stop = stop or Event()
        self.counts: Counter[str] = Counter()
        self._pool = ThreadPoolExecutor(self.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def work(self, started: float) -> dict[str, float]:
        counts = {name: self.counts[name] for name in ("expansions", "flyby_bounds", "refinements", *self.counts)}
        return {"seconds": time.perf_counter() - started, **counts}

    def check_time(self) -> None:
        if time.monotonic() > self.deadline or self.stop.is_set():
            raise OutOfTimeError

    def over(self, items: np.ndarray, task: Callable[[np.ndarray], Outcome], grain: float = 1) -> list[Outcome]:
        """`grain` is how many items take as long as one cell. No slice is still running when this ends."""
        step = ceil(min(max(len(items) // (4 * self.threads) + 1, SHORTEST_SLICE * grain), LONGEST_SLICE * grain))
        firsts = range(0, len(items), step)
        waiting, outcomes = iter(firsts), {}

        def drain() -> None:
            for first in waiting:
                self.check_time()
                outcomes[first] = task(items[first : first + step])

        # This thread works too, since waking another takes as long as a short slice.
        others = [self._pool.submit(drain) for _ in range(min(self.threads, len(firsts)) - 1)]
        try:
            drain()
        finally:
            deque(waiting, maxlen=0)
            wait(others)
        for other in others:
            other.result()
        return [outcomes[first] for first in firsts]
