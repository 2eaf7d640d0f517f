"""Compile a search's kernels before its clock starts, by running each on a trivial case."""

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np

from gasp.mission.case import Case, Launch, Leg
from gasp.model.encounters import undated_encounters
from gasp.model.legs.thrust.segments import compile_segments
from gasp.model.points import places_at
from gasp.model.problem import pose
from gasp.model.transcription import Transcription
from gasp.physics.bodies import SUN_GM_KM3S2
from gasp.physics.motion import coasted
from gasp.prune.arcs.exclusion import exclude, has_exclusions
from gasp.prune.arcs.expansion import expand
from gasp.prune.arcs.resonance import expand_resonances
from gasp.prune.arcs.stage import Arcs
from gasp.prune.arcs.tiling import grid
from gasp.prune.blocks import tree_by_date
from gasp.prune.cascade import Cascade
from gasp.prune.cells import ARRIVAL, AXES, DEPARTURE, split
from gasp.prune.coasts.side import Side
from gasp.prune.local_minima import local_minima
from gasp.prune.splitting import Aim
from gasp.refine.evolution.descent import Ceilings, descend
from gasp.refine.evolution.variation import Variation
from gasp.refine.primer import compile_primer
from gasp.refine.refiner import Refiner
from gasp.refine.scout import scout
from gasp.runtime.compiling import Job, in_parallel
from gasp.runtime.workers import Workers
from gasp.searches.targets.planets import sampled

TRIVIAL = Case(("Earth", "Mars"), Launch((0.0, 1.0)), (Leg((200.0, 201.0)),), (), ephemeris="gtop")
BURNING = replace(TRIVIAL, legs=(replace(TRIVIAL.legs[0], dsm=True),))


def compile_kernels_for(case: Case) -> None:
    if case.has_thrust:  # it is never bounded
        compile_kernels("thrust")
        return
    wanted = {
        "manoeuvres": case.has_manoeuvres,
        "search": True,
        "impulses": case.may_burn or case.has_goal,
        "exclusions": has_exclusions(undated_encounters(case, lenient=True)[0]),
    }
    compile_kernels(*(task for task, is_wanted in wanted.items() if is_wanted))


@cache
def compile_kernels(*tasks: str) -> None:
    """Those of these keys of JOBS; with none, those of a plain search."""
    in_parallel({task: JOBS[task] for task in tasks or ("search",)})


def one_cell() -> np.ndarray:
    return grid(DEPARTURE, np.array(TRIVIAL.launch.window_mjd2000), np.array(TRIVIAL.legs[0].days))[:1]


def compile_expansions() -> None:
    """Resonances share most of their formulas, so they add little here."""
    for expander in (expand, expand_resonances):
        expander(one_cell(), pose(TRIVIAL), 0)


def compile_bounds() -> None:
    with Workers(threads=1) as workers:
        Cascade(pose(TRIVIAL), [Arcs(one_cell())]).sweep(Aim(inf, inf, inf, 1), workers)
    tree_by_date(one_cell(), DEPARTURE, pose(TRIVIAL).encounters[0])
    local_minima(split(one_cell(), np.ones((1, len(AXES)), int)), inf)


def compile_scout() -> None:
    with Workers(threads=1) as workers:
        scout(TRIVIAL, workers)
    places_at(pose(TRIVIAL).ephemeris, [(0, 0.0)])


def compile_refinement() -> None:
    refiner = Refiner(model := Transcription(TRIVIAL))
    refiner.descend(refiner.directed(model.lows))
    compile_primer(model.problem.encounters[0])


def compile_exclusions() -> None:
    exclude(one_cell(), pose(TRIVIAL), 0)


def compile_impulses() -> None:
    model = Transcription(BURNING)
    Refiner(model).directed(model.lows.copy())


def compile_descent() -> None:
    model = Transcription(BURNING)
    descend(model, Variation(model).fresh(1), Ceilings())
    compile_impulses()  # it shares nearly all its formulas


def compile_coasts() -> None:
    sides = [Side(BURNING, pose(BURNING), 0, side) for side in (DEPARTURE, ARRIVAL)]
    with Workers(threads=1) as workers:
        for side in sides:
            side.fill(workers)
        sides[DEPARTURE].meet(sides[ARRIVAL], inf, workers)


def compile_tables() -> None:
    coasted(np.array([[[1e8, 0.0, 0.0], [0.0, 30.0, 0.0]]]), np.ones(1), SUN_GM_KM3S2)
    sampled(pose(TRIVIAL), 0, "Earth")


JOBS: dict[str, tuple[Job, ...]] = {
    "manoeuvres": (compile_descent, compile_coasts),
    "thrust": (compile_descent, compile_segments, compile_refinement, compile_scout),
    "search": (compile_expansions, compile_bounds, compile_refinement, compile_scout),
    "impulses": (compile_impulses,),
    "exclusions": (compile_exclusions,),
    "tables": (compile_tables,),
}
