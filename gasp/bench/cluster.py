"""One route on local Dask clusters of one worker and of two, and the sizes of its tasks."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from statistics import median
from typing import Any

import gasp
from gasp.bench.measure import Measure
from gasp.bench.searches import findings


def cluster(quick: bool) -> Iterator[Measure]:
    if quick or not find_spec("distributed"):
        return
    case = gasp.plan_case("Earth", "Jupiter", "2030..2036")
    (one, tasks_s), (two, _) = _on_workers(case, 1), _on_workers(case, 2)
    yield Measure("cluster: results that differ", findings(one) != findings(two), 0, is_vital=True)
    yield Measure("cluster: one worker, seconds", one.work["seconds"])
    yield Measure("cluster: one worker / two, time", one.work["seconds"] / two.work["seconds"], at_least=1.6)
    yield Measure("cluster: tasks", len(tasks_s))
    yield Measure("cluster: median task, seconds", median(tasks_s))
    yield Measure("cluster: longest task, seconds", max(tasks_s))
    yield Measure("cluster: outside the tasks, seconds", one.work["seconds"] - sum(tasks_s))


@contextmanager
def local_cluster(count: int) -> Iterator[Any]:
    """A client of so many one-thread workers on loopback. It is not the default, since a user's process has none."""
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=count, threads_per_worker=1, **options) as workers,
        Client(workers, set_as_default=False) as client,
    ):
        yield client


def _on_workers(case: gasp.Case, count: int) -> tuple[gasp.Result, list[float]]:
    """The result, and each task's seconds. The client has one thread, so that it takes no second core for itself."""
    from distributed import get_task_stream

    with local_cluster(count) as client:
        gasp.search(gasp.load_case("galileo"), 0.0, scheduler=client.scheduler.address)  # they load the kernels
        with get_task_stream(client) as stream:
            result = gasp.search(case, threads=1, scheduler=client.scheduler.address)
    stream.data = [task for task in stream.data if "lead" not in task["key"]]  # the leader's lasts the whole run
    spans = (span for task in stream.data for span in task["startstops"] if span["action"] == "compute")
    return result, [span["stop"] - span["start"] for span in spans]
