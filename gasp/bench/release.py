"""Speed against the first release, which is unpacked from this checkout's history and run in turn with it."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from math import inf
from os import environ
from pathlib import Path

from gasp.bench.measure import TIME_ALLOWANCE, Measure, Process, run_gasp

RELEASE = "837ba66"
CHECKOUT = Path(__file__).parents[2]
RETURNS = "Earth-Venus-Venus-Mercury-Mercury --launch 2004..2005 --ephemeris gtop"
# The arguments, how many times as fast as the release it should be, and the runs of which the quickest counts.
QUICK = [("run EM --margin 0", 1.4, 5), ("run star-emej --margin 0", 3, 2), ("run voyager-2 --pareto", 4, 1)]
LONG = [
    (f"run {RETURNS}", 4, 1),
    ("plan Earth Jupiter --launch 2030..2036", 5, 1),
    ("plan saturn-route", 5, 1),
    *((f"run {name} --margin 0", 3, 1) for name in ("EVdVEJS", "messenger", "cassini2", "rosetta")),
    *((f"run {name}", 1, 1) for name in ("low-thrust-mars", "low-thrust-jupiter")),
]
WARM = """
import gasp, json, sys
case = gasp.load_case("cassini1")
print(json.dumps([min(gasp.search(case, 0.0, threads=n).work["seconds"] for _ in range(5)) for n in (1, 2)]))
"""
IMPORTS = "import gasp, numba, scipy.optimize; gasp.search; numba.njit(lambda: 0)()"
SAME_KMS = 1e-6


def release(quick: bool) -> Iterator[Measure]:
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", RELEASE], capture_output=True, check=False)
    if archive.returncode:
        return  # an installed copy has no history
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(Path(folder, "release"), filter="data")
        trees = [_settings(Path(folder), tree) for tree in (Path(folder, "release"), CHECKOUT)]
        for tree in trees:  # or the first to run would write the bytecode of the libraries for both
            subprocess.run([sys.executable, "-c", IMPORTS], env=environ | tree, check=True)
        old, new = (run_gasp("run", "EVVEJS", **tree).seconds for tree in trees)
        yield from _gain("first run", old, new, 2.5)
        yield from _warm(trees)
        for arguments, target, repeats in QUICK + LONG * (not quick):
            for tree in trees:  # a moment of the search, so that all its kernels are compiled
                run_gasp(*arguments.split(), "--seconds", "0.1", **tree)
            runs = [[run_gasp(*arguments.split(), "--json", "-", **tree) for tree in trees] for _ in range(repeats)]
            quickest = [min(own) for own in zip(*runs, strict=True)]
            yield from _compared(arguments.removeprefix("run ").split(" --")[0], quickest[0], quickest[1], target)


def _settings(folder: Path, tree: Path) -> dict[str, str]:
    """Each has its own empty cache, and keeps its bytecode as an installed copy does."""
    own = {"PYTHONPATH": tree, "GASP_CACHE_DIR": folder / "cache", "PYTHONPYCACHEPREFIX": folder / "bytecode"}
    return {name: str(path) for name, path in own.items()} | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONSAFEPATH": "1"}


def _warm(trees: list[dict[str, str]]) -> Iterator[Measure]:
    old, new = (json.loads(subprocess.check_output([sys.executable, "-c", WARM], env=environ | tree)) for tree in trees)
    yield from _gain("cassini1, warm", old[1], new[1], 4)
    yield Measure("cassini1, warm: two threads / one, speed", new[0] / new[1], at_least=1.7)


def _gain(label: str, old_s: float, new_s: float, target: float) -> Iterator[Measure]:
    yield Measure(f"{label}: seconds", new_s)
    yield Measure(f"{label}: speed / release's", old_s / new_s, at_least=target, allowance=TIME_ALLOWANCE)


def _compared(label: str, old: Process, new: Process, target: float) -> Iterator[Measure]:
    yield from _gain(label, old.seconds, new.seconds, target)
    old_kms, new_kms = (json.loads(run.output)["solutions"][0]["dv_kms"] for run in (old, new))
    if not RETURNS.startswith(label):  # there the release's best trails its planet, which is no longer a flyby
        yield Measure(f"{label}: km/s above the release", new_kms - old_kms, SAME_KMS, is_vital=True)
    yield Measure(f"{label}: peak MB", new.megabytes, 1000 if label.startswith("plan") else inf)
