"""What a user waits for: whole processes, beside fcmaes, the fastest random optimiser on these problems."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from statistics import median

import gasp
from gasp.bench.measure import TIME_ALLOWANCE, WORK_ALLOWANCE, Measure, run_gasp
from gasp.mission.catalog import plain_cases

PEER_RUNS = 5
# The settings of fcmaes's own benchmark. A run that ends above 4.931 counts with the time that it took.
PEER = """
import time
from fcmaes import advretry, astro
from fcmaes.optimizer import de_cma
problem, started = astro.Cassini1(), time.perf_counter()
advretry.minimize(
    problem.fun, problem.bounds, value_limit=20, num_retries=4000, stop_fitness=4.931, optimizer=de_cma(1500)
)
print(time.perf_counter() - started)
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
        peer_s = median(_peer_seconds() for _ in range(PEER_RUNS))
        yield Measure("cassini1: fcmaes to 4.931, median seconds", peer_s)
        yield Measure("cassini1: fcmaes / gasp, time", peer_s / seconds, at_least=10, allowance=2 * TIME_ALLOWANCE)


def _peer_seconds() -> float:
    with tempfile.TemporaryDirectory() as folder:  # it may write a log
        output = subprocess.check_output([sys.executable, "-c", PEER], cwd=folder, stderr=subprocess.DEVNULL, text=True)
    return float(output.split()[-1])
