"""Proofs, as whole processes."""

import json
from collections.abc import Iterator
from math import inf

import gasp
from gasp.bench.measure import WORK_ALLOWANCE, Measure, run_gasp

# The case, the gap in km/s, and the target in seconds.
PROOFS = [
    ("EM", 1e-8, 3),
    ("EV", 1e-8, 3),
    ("EJ", 1e-8, 3),
    ("EVM", 1e-6, 20),
    ("EMJ", 1e-6, 60),
    ("EVME", 1e-6, 60),
    ("Earth-Venus-Mars --launch 2028..2034", 1e-5, 60),
    ("cassini1", 1e-5, 600),
    ("EVVEJS", 1e-5, 600),
]
QUICK = ("EM", "EVME")


def proofs(quick: bool) -> Iterator[Measure]:
    gasp.prove(gasp.load_case("EM"), 1.0)  # fills the cache
    megabytes = 0.0
    for case, gap_kms, target_s in (proof for proof in PROOFS if not quick or proof[0] in QUICK):
        process = run_gasp("prove", *case.split(), "--gap", str(gap_kms), "--json", "-")
        result, name = json.loads(process.output), f"proof of {case.split()[0]}"
        width_kms = (result["upper_bound_kms"] or inf) - result["lower_bound_kms"]
        yield Measure(f"{name}: gap, km/s", width_kms, gap_kms, is_vital=True)
        yield Measure(f"{name}: seconds", process.seconds, target_s)
        yield Measure(f"{name}: expansions", result["work"]["expansions"], allowance=WORK_ALLOWANCE)
        megabytes = max(megabytes, process.megabytes)
    yield Measure("proofs: peak MB", megabytes, 4000)
