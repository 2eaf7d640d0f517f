"""Workers on a Dask cluster. A task gets copies and returns its outcome, so the scheduler may run one twice."""

import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import cycle
from math import inf
from threading import Event
from typing import Any
from uuid import uuid4

import numpy as np

from gasp.errors import InputError
from gasp.physics.compiled import release_digest
from gasp.runtime.connection import check_digest, check_workers, close, connected
from gasp.runtime.workers import Outcome, OutOfTimeError, Workers

IDLE_SECONDS, POLL_SECONDS = 20.0, 0.25
SHARES_PER_THREAD, SMALLEST_SHARE = 3, 400  # in cells: less work than that is not worth the journey


class Cluster(Workers):
    def __init__(self, client: Any, threads: int | None, stop: Event | None = None) -> None:
        super().__init__(threads, stop=stop)
        self.address, self._client, self._slots = client.scheduler.address, client, sum(client.nthreads().values())

    def shares(self, items: np.ndarray, rivals: int = 1, grain: float = 1) -> list[np.ndarray]:
        count = min(-(-SHARES_PER_THREAD * self._slots // rivals), int(len(items) / (SMALLEST_SHARE * grain)))
        return np.array_split(items, max(count, 1))

    def map(self, task: Callable[..., Outcome], jobs: Sequence[tuple]) -> list[Outcome]:
        if len(jobs) <= 1:
            return super().map(task, jobs)
        seconds = self.deadline - time.monotonic()
        parcels = [pickle.dumps((task, job, seconds), pickle.HIGHEST_PROTOCOL) for job in jobs]
        with self._explained():
            return self._gathered(self._submitted(parcels), self.check_time)

    def _submitted(self, parcels: list[bytes]) -> list:
        """The largest go first, so that no worker is left with one at the end."""
        return [self._client.submit(_work, release_digest(), each, pure=False, priority=len(each)) for each in parcels]

    def _gathered(self, futures: list, meanwhile: Callable[[], None]) -> list:
        seen = time.monotonic()
        while waiting := [future for future in futures if not future.done()]:
            meanwhile()
            try:
                waiting[0].exception(POLL_SECONDS)  # `distributed.wait` would need a default client
            except TimeoutError:
                seen = time.monotonic() if self._client.nthreads() else seen
            if time.monotonic() > seen + IDLE_SECONDS:
                raise InputError(f"every worker of {self.address} has left; start one, and run again") from None
        outcomes = []
        for parcel in self._client.gather(futures):
            outcome, counts = pickle.loads(parcel)
            self.counts.update(counts)
            outcomes.append(outcome)
        return outcomes

    @contextmanager
    def _explained(self) -> Iterator[None]:
        import distributed

        try:
            yield
        except distributed.KilledWorker:
            raise InputError(f"the workers of {self.address} keep dying on one task; give them more memory") from None
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError):
            raise InputError(f"the scheduler at {self.address} has gone; start it, and run again") from None


class Hired(Cluster):
    """As the user's process sees it."""

    def __init__(self, address: str, threads: int | None, stop: Event | None) -> None:
        client = connected(address)
        try:
            check_workers(client, address)
        except BaseException:
            close(client)
            raise
        super().__init__(client, threads, stop)
        self.address = address

    def __exit__(self, *_: object) -> None:
        close(self._client)
        super().__exit__()

    def lead(self, task: Callable[..., Outcome], job: tuple, progress: Callable) -> Outcome:
        """One worker leads the others. This process keeps the clock, so a leader that starts again gains no time."""
        import distributed

        def relay() -> None:
            for report in reports.get(batch=True):
                progress(pickle.loads(report))
            try:
                self.check_time()
            except OutOfTimeError:
                halt.set()

        with self._explained():
            name, parcel = f"gasp-{uuid4()}", pickle.dumps((task, job), pickle.HIGHEST_PROTOCOL)
            reports, halt = distributed.Queue(name, self._client), distributed.Event(name, self._client)
            try:
                future = self._client.submit(_lead, release_digest(), parcel, name, pure=False)
                (outcome,) = self._gathered([future], relay)
            except BaseException:
                with suppress(Exception):
                    halt.set()
                raise
            relay()
            halt.clear()
            reports.close()
        return outcome


class Led(Cluster):
    """As a worker sees it that leads the others. Parcels go from worker to worker, and never through the scheduler."""

    def __init__(self, client: Any, threads: int, halt: Any) -> None:
        super().__init__(client, threads)
        self._halt, self._next_look = halt, 0.0

    def check_time(self) -> None:
        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + POLL_SECONDS
            if self._halt.is_set():
                self.stop.set()
        super().check_time()

    def _submitted(self, parcels: list[bytes]) -> list:
        """They are dealt out, since Dask would run each where it lies. An idle worker takes from a busy one."""
        held, hands = self._client.scatter(parcels, hash=False), cycle(self._client.nthreads())
        submit, futures = partial(self._client.submit, _work, release_digest(), allow_other_workers=True), {}
        for k in sorted(range(len(parcels)), key=lambda k: -len(parcels[k])):
            futures[k] = submit(held[k], workers=next(hands), priority=len(parcels[k]))
        return [futures[k] for k in range(len(parcels))]


def _work(digest: str, parcel: bytes) -> bytes:
    """In one of a worker's threads. It checks again, since a worker may join in mid-run."""
    from distributed import get_worker

    check_digest(get_worker().address, digest, release_digest())
    task, job, seconds = pickle.loads(parcel)
    with Workers(1, None if seconds == inf else seconds) as workers:
        return pickle.dumps((task(*job, workers), Counter(workers.counts)), pickle.HIGHEST_PROTOCOL)


def _lead(digest: str, parcel: bytes, name: str) -> bytes:
    """In a thread that leaves the worker's pool, so that the worker takes tasks as well."""
    import distributed

    worker = distributed.get_worker()
    check_digest(worker.address, digest, release_digest())
    task, job = pickle.loads(parcel)
    with distributed.worker_client() as client:
        reports = distributed.Queue(name, client)
        with Led(client, worker.state.nthreads, distributed.Event(name, client)) as workers:
            outcome = task(*job, workers, lambda report: reports.put(pickle.dumps(report)))
        reports.close()
    return pickle.dumps((outcome, Counter(workers.counts)), pickle.HIGHEST_PROTOCOL)
