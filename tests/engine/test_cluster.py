"""On a real Dask cluster of local processes, on the loopback address."""

import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import gasp
from gasp.bench.cluster import local_cluster
from gasp.bench.searches import findings
from gasp.bench.targets import write_catalogue
from gasp.cli.main import main

ROUTE = {
    "route": {"from": "Earth", "to": "Jupiter", "via": ["Venus", "Mars"], "max_flybys": 2},
    "launch": {"window": [11000, 11600]},
}


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as connected:
        yield connected


def tasks_done(client):
    return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


@pytest.mark.parametrize(
    ("method", "name"), [(gasp.search, "EVM"), (gasp.search, "EdM"), (gasp.prove, "EVM")], ids=["run", "dsm", "prove"]
)
def test_the_result_is_the_local_one(client, method, name):
    local, before = method(gasp.load_case(name)), tasks_done(client)
    assert findings(method(gasp.load_case(name), scheduler=client.scheduler.address)) == findings(local)
    assert tasks_done(client) > before


def route(_, **options):
    return findings(gasp.search(gasp.make_case(ROUTE), **options))


def targets(folder, **options):
    shortlist = gasp.rank_targets("rendezvous", write_catalogue(folder / "few.csv", 8), 2, launch="2031", **options)
    return shortlist.targets, shortlist.tally


@pytest.mark.parametrize("find", [route, targets])
def test_a_worker_killed_in_the_middle_of_a_task_changes_nothing(client, tmp_path, find):
    local, pids = find(tmp_path), client.run(os.getpid)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(find, tmp_path, scheduler=client.scheduler.address)
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert not run.done()
            time.sleep(0.002)
        os.kill(pids[busy[0]], signal.SIGKILL)
        assert run.result() == local
    client.wait_for_workers(2, 60)
    assert pids[busy[0]] not in client.run(os.getpid).values()


def scheduler_bytes(client):
    """Of the data that it passes on, from now."""

    def watch(dask_scheduler):
        dask_scheduler.sizes = sizes = []

        def counted(handler):
            async def handle(*arguments, **message):
                outcome = await handler(*arguments, **message)
                sizes.append(sizeof(outcome) + sizeof(message))
                return outcome

            return handle

        for name in ("gather", "scatter"):
            dask_scheduler.handlers[name] = counted(getattr(dask_scheduler, name))

    from dask.sizeof import sizeof

    client.run_on_scheduler(watch)
    return lambda: client.run_on_scheduler(lambda dask_scheduler: sum(dask_scheduler.sizes))


def test_a_route_keeps_its_cells_on_the_workers_and_still_reports_its_rounds(client):
    def passed_between_workers():
        return sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())

    through_scheduler, before, rounds = scheduler_bytes(client), passed_between_workers(), []
    result = gasp.search(gasp.make_case(ROUTE), scheduler=client.scheduler.address, progress=rounds.append)
    assert tuple(rounds) == result.rounds
    assert 0 < through_scheduler() < 0.05 * (passed_between_workers() - before)


def test_a_route_that_is_stopped_gives_what_is_known(client):
    case, stop = gasp.plan_case("Earth", "Jupiter", "2030..2031"), Event()
    result = gasp.search(case, scheduler=client.scheduler.address, progress=lambda _: stop.set(), stop=stop)
    assert not result.complete
    assert result.best.dv_kms <= result.rounds[0].best_kms


def test_a_worker_with_another_version_is_named(client, capsys):
    def release(version):
        import gasp

        gasp.__version__ = version

    worker = next(iter(client.nthreads()))
    client.run(release, "0.0.1", workers=[worker])
    try:
        assert main(["run", "EVM", "--scheduler", client.scheduler.address]) == 2
    finally:
        client.run(release, gasp.__version__, workers=[worker])
    assert f"{worker} has another version of GASP" in capsys.readouterr().err


def test_a_scheduler_that_does_not_answer_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main(["plan", "Earth", "Mars", "--launch", "2030", "--scheduler", address]) == 2
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
