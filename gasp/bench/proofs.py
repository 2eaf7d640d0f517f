"""Proofs, as whole processes."""

import json
from collections.abc import Iterator
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import gasp
from gasp.bench.measure import WORK_ALLOWANCE, Measure, least_seconds, run_gasp
from gasp.mission.objectives import objective_of
from gasp.searches.warmup import compile_kernels_for

STUDIES = (
    "galilean-moons",
    "mars-round-trip",
    "retrograde-comet",
    "sample-return",
    "star-emej",
    "voyager-2",
    "ganymed",
)
# The case, the gap in its objective's unit, and the target in seconds.
PROOFS = [
    ("EM", 1e-8, 3),
    ("EV", 1e-8, 3),
    ("EJ", 1e-8, 3),
    ("EVM", 1e-6, 20),
    ("EMJ", 1e-6, 60),
    ("EVME", 1e-6, 60),
    ("Earth-Venus-Mars --launch 2028..2034", 1e-5, 60),
    ("cassini1", 1e-9, 60),
    ("EVVEJS", 1e-5, 600),
    *((name, 1e-4, 120) for name in STUDIES),
    ("uranus-mass", 0.1, 120),
    ("neptune-soonest", 0.1, 120),
]
CERTIFIED = ("EM", "cassini1", "route")
QUICK = ("EM", "EVME")
ROUTE_GAP_KMS, ROUTE_SECONDS = 1e-3, 300
ROUTE = """
max_total_days = 3287.25
route = { from = "Earth", to = "Jupiter", max_flybys = 2 }
launch = { window = [2030-01-01, 2037-01-01], cost = "parking", parking_altitude_km = 200 }
flyby = { max_radius_km = { Venus = 611000, Earth = 908000, Mars = 523000 }, min_vinf_kms = 2 }
arrival = { cost = "capture", periapsis_km = 357460, eccentricity = 0.95 }
"""  # that of `gasp plan Earth Jupiter --launch 2030..2036 --max-flybys 2`


def proofs(quick: bool) -> Iterator[Measure]:
    gasp.prove(gasp.load_case("EM"), 1.0 if quick else 1e-9)  # fills the cache
    megabytes = 0.0
    with TemporaryDirectory() as folder:
        (route := Path(folder, "route.toml")).write_text(ROUTE, "utf-8")
        rows = [(case.split(), gap, target_s) for case, gap, target_s in PROOFS if not quick or case in QUICK]
        if not quick:
            compile_kernels_for(gasp.load_case(route))
            rows.append(([str(route)], ROUTE_GAP_KMS, ROUTE_SECONDS))
        for arguments, gap, target_s in rows:
            process = run_gasp("prove", *arguments, "--gap", str(gap), "--json", "-")
            result, name = json.loads(process.output), f"proof of {Path(arguments[0]).stem}"
            objective = objective_of(gasp.make_case(result["case"]))
            low, high = (result[key] for key in objective.enclosure_keys)
            yield Measure(f"{name}: gap, {objective.unit}", (high or inf) - low, gap, is_vital=True)
            yield Measure(f"{name}: seconds", process.seconds, target_s)
            yield Measure(f"{name}: expansions", result["work"]["expansions"], allowance=WORK_ALLOWANCE)
            megabytes = max(megabytes, process.megabytes)
            if Path(arguments[0]).stem in CERTIFIED:
                yield from _certified(name, [*arguments, "--gap", str(gap)], Path(folder, "proof.json"), target_s)
    yield Measure("proofs: peak MB", megabytes, 4000)


def _certified(name: str, arguments: list[str], path: Path, target_s: float) -> Iterator[Measure]:
    """A certificate that is missing or wrong ends the benchmark with that error."""
    seconds = run_gasp("prove", *arguments, "--certificate", str(path)).seconds
    yield Measure(f"{name}: seconds, with a certificate", seconds, target_s)
    yield Measure(f"{name}: seconds to verify", least_seconds(lambda: gasp.verify(path), 1))
    yield Measure(f"{name}: certificate, MB", path.stat().st_size / 1e6)
    path.unlink()
