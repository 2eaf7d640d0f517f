"""Tours and goals, the gap on request, and whether the evolutionary search depends on its seed."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf

import numpy as np

import gasp
from gasp.bench.manoeuvres import TARGETS
from gasp.bench.measure import Measure, run_gasp
from gasp.refine.evolution import population
from gasp.searches.warmup import compile_kernels_for

# The most km/s, and seconds.
TOURS = {"four-impulses": (5.937928, 30), "ulysses": (inf, inf), "parker": (12.0, 120), "europa-tour": (inf, 120)}
TANDEM_KG, TANDEM_SECONDS = 1500.46 - 1.5, 120
GAP_SECONDS, GAP_SHARE = 60, 0.05
RETURN_YEARS, RETURN_GAP_KMS = ("1989", "2026", "2031"), 0.05
WITH_ONE = ("EdM", "EMdJ", "EMdMJ", "EVdVEJ", "EVdVEJS", "EVEdEJ", "juno")
WITH_SEVERAL = {"EdVdM": 2.88, "EVdMdE": 6.35, "EVdVEJdS": 4.26, "cassini2": 4.41}  # the release's gaps
SEEDS, LEAST_SUCCESSES = 10, {"cassini2": 10, "rosetta": 10, "messenger": 10, "messenger-full": 8}
LONG_CASES, LONG_SEEDS, AGREED_KMS = 4, 3, 0.01


def tours(quick: bool) -> Iterator[Measure]:
    compile_kernels_for(gasp.load_case("EdM"))
    for name, (most_kms, most_s) in list(TOURS.items())[: 2 if quick else None]:
        process = run_gasp("run", name, "--margin", "0", "--json", "-")
        cost_kms = json.loads(process.output)["solutions"][0]["dv_kms"]
        yield Measure(f"{name}: km/s", cost_kms, most_kms, allowance=1.001, is_vital=True)
        yield Measure(f"{name}: seconds", process.seconds, most_s)
    if not quick:
        tour = gasp.load_case("europa-tour")
        direct = replace(tour, sequence=("Ganymede", "Europa"), legs=tour.legs[-1:], flybys=())
        yield Measure(
            "europa-tour: km/s under the direct capture", gasp.search(direct, 0).best.dv_kms - cost_kms, at_least=0
        )
        process = run_gasp("run", "tandem", "--margin", "0", "--json", "-")
        yield Measure("tandem: kg", json.loads(process.output)["solutions"][0]["final_mass_kg"], at_least=TANDEM_KG)
        yield Measure("tandem: seconds", process.seconds, TANDEM_SECONDS)


def gaps(quick: bool) -> Iterator[Measure]:
    for year in RETURN_YEARS:
        result = gasp.search(gasp.load_case("Earth-Venus-Earth-Earth-Jupiter", launch=year))
        yield Measure(f"Galileo's route in {year}: gap, km/s", result.gap_kms or 0.0, RETURN_GAP_KMS)
    for name in WITH_ONE[: 1 if quick else None]:
        case = gasp.load_case(name)
        best_kms = case.reference.get("best_known_dv_kms") or gasp.search(case, 0).best.dv_kms
        result = gasp.search(case, 0, gap_kms=GAP_SHARE * best_kms, seconds=GAP_SECONDS)
        yield Measure(f"{name} --gap: share of the best", (result.gap_kms or inf) / best_kms, GAP_SHARE)
        yield Measure(f"{name} --gap: seconds", result.work["seconds"])
    for name, usual_kms in () if quick else WITH_SEVERAL.items():
        result = gasp.search(gasp.load_case(name), 0, gap_kms=usual_kms / 2, seconds=GAP_SECONDS)
        yield Measure(f"{name} --gap: km/s", result.gap_kms or inf, usual_kms / 2)


def seeds(quick: bool) -> Iterator[Measure]:
    for name, least in () if quick else LEAST_SUCCESSES.items():
        case = gasp.load_case(name)
        most_kms = case.reference["best_known_dv_kms"] + TARGETS["cassini2"][0]
        count = sum(cost_kms(case, seed) <= most_kms for seed in range(SEEDS))
        yield Measure(f"{name}: seeds of {SEEDS} that reach the record", count, at_least=least)
    for index in () if quick else range(LONG_CASES):
        case = long_case(index)
        spread_kms = np.ptp([cost_kms(case, seed) for seed in range(LONG_SEEDS)])
        yield Measure(f"{len(case.legs)} random manoeuvres: km/s between seeds", spread_kms, AGREED_KMS)


def cost_kms(case: gasp.Case, seed: int) -> float:
    with _seeded(seed):
        return gasp.search(case, 0).best.dv_kms


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    usual, population.SEED = population.SEED, seed
    try:
        yield
    finally:
        population.SEED = usual


def long_case(index: int) -> gasp.Case:
    """With five to eight manoeuvres, so that the search grows it leg by leg."""
    random, count = np.random.default_rng(index), 5 + index % 4
    sequence = ["Earth", *random.choice(["Venus", "Earth", "Mars"], count - 1), random.choice(["Mercury", "Jupiter"])]
    legs = [{"days": [80, 700], "dsm": True}] * (count - 1) + [{"days": [100, 1500], "dsm": True}]
    opens = random.uniform(0, 9000)
    keys = {"sequence": list(map(str, sequence)), "leg": legs, "launch": {"window": [opens, opens + 700]}}
    return gasp.make_case(keys | {"ephemeris": "gtop", "flyby": {"max_dv_kms": 0}})
