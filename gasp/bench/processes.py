"""What a user waits for: whole processes, beside fcmaes, the fastest random optimiser on these problems."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from math import inf
from statistics import median

import gasp
from gasp.bench.measure import TIME_ALLOWANCE, WORK_ALLOWANCE, Measure, run_gasp
from gasp.mission.catalog import plain_cases

PEER_RUNS = 5
# The settings of fcmaes's own benchmark. A run that ends above its aim counts with the time that it took.
PEER = """
import sys, time
from fcmaes import advretry, astro
from fcmaes.optimizer import de_cma
problem, (retries, aim, seconds) = getattr(astro, sys.argv[1])(), map(float, sys.argv[2:])
store = advretry.Store(problem.fun, problem.bounds, num_retries=int(retries))
started, optimizer = time.perf_counter(), de_cma(1500)

def minimize(fun, bounds, guess, *rest):
    if time.perf_counter() < started + seconds:
        return optimizer.minimize(fun, bounds, guess, *rest)
    return bounds.lb, 1e9, 0

found = advretry.retry(store, minimize, value_limit=20, stop_fitness=aim)
print(time.perf_counter() - started, found.fun)
"""


def process(quick: bool) -> Iterator[Measure]:
    gasp.search(gasp.load_case("EM"), 0.0)  # fills the cache
    yield Measure("gasp --help: seconds", min(run_gasp("--help").seconds for _ in range(5)), 0.3)
    megabytes = max(run_gasp("run", name).megabytes for name in (["cassini1"] if quick else plain_cases()))
    yield Measure("canned cases: peak MB", megabytes, 1000, allowance=WORK_ALLOWANCE)
    seconds = median(run_gasp("run", "cassini1", "--margin", "0").seconds for _ in range(5))
    yield Measure("cassini1: whole process, seconds", seconds)
    if quick:
        return
    with tempfile.TemporaryDirectory() as empty:
        yield Measure("first run, compiling: seconds", run_gasp("run", "EVVEJS", GASP_CACHE_DIR=empty).seconds, 60)
    if find_spec("fcmaes"):
        peer_s = median(fcmaes_run("Cassini1", 4000, 4.931)[0] for _ in range(PEER_RUNS))
        yield Measure("cassini1: fcmaes to 4.931, median seconds", peer_s)
        yield Measure("cassini1: fcmaes / gasp, time", peer_s / seconds, at_least=10, allowance=2 * TIME_ALLOWANCE)


def fcmaes_run(problem: str, retries: int, aim_kms: float, most_seconds: float = inf) -> tuple[float, float]:
    """Its seconds, and the cost that it reached."""
    command = [sys.executable, "-c", PEER, problem, str(retries), str(aim_kms), str(most_seconds)]
    with tempfile.TemporaryDirectory() as folder:  # it may write a log
        seconds, cost_kms = subprocess.check_output(command, cwd=folder, stderr=subprocess.DEVNULL).split()[-2:]
    return float(seconds), float(cost_kms)
