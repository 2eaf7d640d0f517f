"""The comparisons with the oracle can fail. Each runs in plain Python: intact, and then without one safeguard."""

from functools import cache, partial
from math import inf

import numpy as np
import pytest
from proof import boxes, oracle, tilings
from proof.cases import MASS, varied
from proof.oracle import mp

import taylor
from gasp.model import launcher
from gasp.model.problem import pose
from gasp.physics import burns, chebyshev, lambert
from gasp.physics.bodies import AU_KM
from gasp.physics.ephemeris import state
from gasp.physics.vector import Vector
from gasp.proof import afresh, conditions, guided
from gasp.proof.enclosure import _enclose
from gasp.proof.witness import Witness, upper_bound_kms
from gasp.prune import blocks, encounters, excess, pairs, programme, screen, sweep, tree, truncation
from gasp.prune.arcs import exclusion, expansion, roots, singular, spread, tilts
from gasp.prune.cells import TILT, End, tilt_at
from taylor import implicit, interval, precise, precise_model
from taylor.functions import centre, constant_like
from taylor.model import Model
from taylor.series import recast

SEEDS = (0, 1, 7)  # between them, they show each sabotage of a sweep
FOLD_X = lambert.fold(0.5, 0.75, 1.0)[0]


def cells_enclose_their_arcs():
    problem, random = boxes.one_leg("gtop", "Earth", "Mars"), np.random.default_rng(1)
    for _ in range(12):
        cells, samples = boxes.cell_around(problem, (3573.0, 324.0), random, exponents=(0.5, 1.5))
        _enclose.py_func(cells, problem, 0)
        if any(boxes.escapes(cells[0], sample) for sample in samples):
            return False
    return True


def _position_is_enclosed(name, body, first_mjd2000, last_mjd2000, order):
    ephemeris = boxes.one_leg(name, body, "Mars").ephemeris
    x_km = state(ephemeris, 0, *taylor.models([(first_mjd2000, last_mjd2000)], order=order))[0].x
    ends = [(taylor.evaluate(x_km, [z]), date) for z, date in ((-1.0, first_mjd2000), (1.0, last_mjd2000))]
    return all(low <= oracle.state(ephemeris, 0, date)[0][0] <= high for (low, high), date in ends)


def de440_is_enclosed_across_a_join():
    return _position_is_enclosed("de440", "Earth", 1012.0, 1020.0, order=4)


def keplers_equation_is_enclosed():
    return all(_position_is_enclosed("gtop", "Mercury", day, day + 2.0, order=3) for day in range(1000, 1088, 4))


def battins_series_is_enclosed():
    low, high = lambert._battin_series(interval.point(0.45))[0]
    return low <= mp.hyp2f1(3, 1, 2.5, 0.45) * 4 / 3 <= high


def de440_is_enclosed_at_an_instant():
    ephemeris = boxes.one_leg("de440", "Earth", "Mars").ephemeris
    low, high = state(ephemeris, 0, interval.point(1000.3))[0].x
    return low <= oracle.state(ephemeris, 0, 1000.3)[0][0] <= high


def sweeps_keep_their_invariant(name="EVM", seeds=SEEDS):
    """One sweep of each kind, on tilings that are small enough for plain Python."""
    case = varied(name, 10)
    trials = (tilings.trial(case, (1, 0.01)[seed % 2], 3, np.random.default_rng(seed)) for seed in seeds)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "sweep", sweep.sweep.py_func)
        patch.setattr(blocks, "_build", blocks._build.py_func)
        patch.setattr(guided, "_sweep", guided._sweep.py_func)
        for module in (sweep, guided, tree):
            patch.setattr(module, "scratch", lambda *shape: np.zeros(shape))
        patch.setattr(afresh, "SWEEPS", 1)
        patch.setattr(afresh, "UNGUIDED_SWEEPS", 0)
        return all(tilings.slacks_after_sweeps(trial).min() >= 0 for trial in trials)


stays_keep_the_invariant = partial(sweeps_keep_their_invariant, "mars-round-trip", (1,))


def _scaled_time(x, lam, turns):
    """Lagrange's equation, on an ellipse."""
    x, root = mp.mpf(x), mp.sqrt(1 - mp.mpf(x) ** 2)
    alpha, beta = 2 * mp.acos(x), 2 * mp.asin(lam * root)
    return (alpha - mp.sin(alpha) - beta + mp.sin(beta) + 2 * mp.pi * turns) / (2 * root**3)


def both_roots_are_bracketed(error=0.0):
    """With one turn, beside the fold and away from it. The solver on floats may be off by `error`."""
    lam, like = 0.5, Model(truncation.CUBIC, 0.0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(roots, "_root", lambda lam, *rest: lambert.branch_root(lam, 1 - lam * lam, *rest) + error)
        for x in FOLD_X + np.array([-0.5, -1e-4, 1e-4, 0.5]):
            time = _scaled_time(x, lam, 1)
            times = interval.Interval(tilings.below(time), tilings.above(time))
            low, high = roots.root_range(like, interval.point(lam), times, 1 + int(x > FOLD_X))
            if not low <= x <= high:
                return False
    return True


def a_root_is_of_its_branch():
    """Though the solver on floats gives the other."""
    shape, solver = lambert.Triangle(*map(interval.point, (1.0, 1.0, 1.2, 0.8, 0.6))), lambert.branch_root
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lambert, "branch_root", lambda *at: solver(*at[:3], 2))
        return interval.width(lambert.branch_speeds(shape, interval.point(15.0), 1.0, 1).radial1_kms) == inf


def a_steep_arc_keeps_its_tilt():
    problem = boxes.one_leg("gtop", "Earth", "Mars", direction="retrograde")
    cells, samples = boxes.cell_around(problem, (3573.0, 324.0), np.random.default_rng(2), (0, 1), spin=-1)
    _enclose.py_func(cells, problem, 0)
    return not any(boxes.escapes(cells[0], sample) for sample in samples)


def a_return_is_enclosed(body, seed):
    """Within days of being in line with the Sun, where only intervals will do."""
    bodies, random = (body, body), np.random.default_rng(seed)
    problem = boxes.one_leg("gtop", *bodies)
    cells, samples = boxes.cell_around(problem, boxes.same_body_return(problem, bodies, random), random, (-2, 0.5))
    _enclose.py_func(cells, problem, 0)
    return not any(boxes.escapes(cells[0], sample) for sample in samples)


def a_tilt_beside_the_gap_is_kept():
    """The arc is retrograde and nearly level, and its cell has headings on both sides of 180°."""
    problem, place = boxes.one_leg("gtop", "Earth", "Mars", direction="retrograde"), (3573.0, 324.0)
    cells, samples = boxes.cell_around(problem, place, np.random.default_rng(2), (-3, -2), spin=-1)
    tilt = float(samples[0].arc.tilt)
    cells["box"][0, TILT] = sorted((-tilt / 100, np.copysign(inf, tilt)))
    _enclose.py_func(cells, problem, 0)
    return not boxes.escapes(cells[0], samples[0])


def overlapping_speeds_pay_no_more_than_their_burn():
    """Each end has a speed of 5 ± 0.1 km/s. The slopes favour the corner where the two differ most."""
    encounter, (x, _) = pose(varied("EVM")).encounters[1], taylor.models([(-1.0, 1.0)] * 2, order=2)
    directions = (1.0, 0.0, 0.0), (0.6, 0.8, 0.0)
    fixed = partial(constant_like, x)
    ends = tuple(End(fixed(0.0), 5.0 + 0.1 * x, Vector(*map(fixed, each))) for each in directions)
    ranges = [
        End(interval.point(0.0), interval.enclosure(end.vinf_kms), Vector(*map(interval.point, each)))
        for end, each in zip(ends, directions, strict=True)
    ]
    work = programme.Workspace(
        np.zeros((programme.MOST_CONSTRAINTS, programme.MODEL_SIZE)),
        np.zeros((programme.TABLEAU_ROWS, programme.TABLEAU_COLUMNS)),
    )
    count = pairs.pose_flyby(work, ends, screen.screen(*ranges, encounter), encounter)
    bound = programme.lower_bound(work, count, encounters.objective((1.0, 0.0), (0.0, -1.0, 0.0)), inf)
    before_kms, after_kms = 4.9 * oracle.vector(*directions[0]), 5.1 * oracle.vector(*directions[1])
    return bound.value <= oracle.flyby(before_kms, after_kms, varied("EVM").gm_km3s2("Venus"))[0] - 2


def an_arc_on_its_limits_is_kept():
    """Those on declination and distance, at the corner of a large cell."""
    for seed in range(3):
        problem = boxes.one_leg("gtop", "Venus", "Mars")
        cells, (sample, *_) = boxes.cell_around(problem, (3500.0, 120.0), np.random.default_rng(seed), (0, 0.5))
        problem.encounters["min_distance_km"] = tilings.below(sample.arc.closest_km)
        problem.encounters["max_declination_sine"] = tilings.above(mp.sin(mp.radians(sample.arc.declination_deg)))
        _enclose.py_func(cells, problem, 0)
        if cells["bound_kms"][0] == inf:
            return False
    return True


def a_vehicle_loses_no_less_than_is_said():
    case = varied("EM", **MASS)
    vehicle, own = case.launch.vehicle, pose(case).encounters[0]["launcher"]

    def loss_kms(vinf_kms, north_deg=0):
        return -own["exhaust_kms"] * mp.log(oracle.launch_kg(vehicle, vinf_kms, north_deg) / vehicle.most_kg)

    model = launcher.least_loss_model(own, *taylor.models([(3.0, 4.0)], order=2), interval.Interval(3.0, 4.0))
    holds = [taylor.evaluate(model, [z]).low <= loss_kms(3.5 + z / 2) for z in (-1.0, -0.375, 0.25, 1.0)]
    for vinf_kms in np.linspace(1.8, 3.3, 20):
        low, high = launcher.losses_kms(own, interval.point(vinf_kms), interval.point(7.0))
        holds += [launcher.least_loss_kms(own, vinf_kms) <= loss_kms(vinf_kms), low <= loss_kms(vinf_kms, 7) <= high]
    return all(holds)


def a_witness_too_near_the_sun_is_refused():
    point = np.array([3700.0, 500.0])
    (arc,) = oracle.fly(varied("EV"), point).arcs
    case = varied(
        "EV",
        min_sun_distance_au=float(arc.closest_km / AU_KM) + 1e-9,
        leg=[{"days": [400, 600]}],
        launch={"window": [3600, 3800]},
    )
    return upper_bound_kms(case, Witness(point, np.empty((2, 0)))) == inf


def a_root_is_enclosed_in_160_bits():
    """After one step of Newton's method, which leaves more than the rounding."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(precise, "NEWTON_STEPS", 1)
        x = implicit.follow_root(lambda x, p: (x * x - p[0], 2.0 * x), (precise.Precise(2.0),), 2**0.5)
    return 0 in interval.enclosure(x * x - 2.0)


def a_focus_encloses_its_arcs():
    cells, samples = boxes.focused_cells("gtop", ("Earth", "Mars"), (3573.0, 324.0), 1.0)
    return not any(boxes.escapes(cells[0], sample) for sample in samples)


def _at_one_tilt(course, leans):
    return tilts.angle_sines(course, interval.point(tilt_at(leans, 0.5)))


def _at_one_share(arcs, chord):
    return lambert.speeds(arcs.shape, arcs.solution, (interval.point(chord[0].low), chord[1]), arcs.gm_km3s2)


def _at_one_sine(start, end, radii_km, sines, sense, triangle=singular._triangle):
    return triangle(start, end, radii_km, interval.point(sines.high), sense)


def _with_a_wider_gap(leans, course):
    return tilts.without_gap(leans, course._replace(x=1.1 * course.x))


def _with_more_oberth(work, ends, seen, encounter):
    return encounters.pose_flyby(work, ends, seen._replace(least_oberth=1.1 * seen.least_oberth), encounter)


def _without_the_last(cells, order, *at, build=blocks.tree_in_order):
    return build(cells, order[:-1], *at)


SWEEP_SABOTAGES = {
    "a cell's error in a sweep": (encounters, "_own", lambda x: Model(recast(x.series, programme.PAIR, 0), 0.0)),
    "the neighbour's slopes": (pairs, "objective", lambda own, plane: encounters.objective(own, (plane[0], 0.0, 0.0))),
    "the slopes of a pair's quick bound": (pairs, "_least_on_date", lambda *_: 0.0),
    "a thousandth of the turn": (encounters, "half_turn_sine_at", lambda *at: 0.999 * burns.half_turn_sine_at(*at)),
    "the Oberth factor of a block": (blocks, "periapsis_speed_kms", lambda speed_kms, _: speed_kms),
    "the last cell of a tree": (blocks, "tree_in_order", _without_the_last),
    "the screen's Oberth factor": (screen, "least_oberth_factor", lambda *_: 1.0),
    "the Lagrangian's range": (programme, "minimum", centre),
    "the refund of the price on days": (guided, "point", lambda _days: interval.point(0.0)),
}
SABOTAGES = {
    **{name: (sweeps_keep_their_invariant, *patch) for name, patch in SWEEP_SABOTAGES.items()},
    "the model's error": (cells_enclose_their_arcs, truncation, "remainder", lambda v: 0.0),
    "the cubic terms": (cells_enclose_their_arcs, truncation, "degree_length", lambda v, degree: 0.0),
    "the ball around the velocity": (cells_enclose_their_arcs, excess, "_widen", lambda x, error: x),
    "the DE440 piece error": (de440_is_enclosed_across_a_join, chebyshev, "pieces_over", lambda *_: (0, 0)),
    "the distance to a root": (keplers_equation_is_enclosed, implicit, "distance_to_root", lambda *_: 0.0),
    "Battin's tail": (battins_series_is_enclosed, lambert, "battin_tail", lambda s: constant_like(s, 1.0)),
    "the days of a stay": (stays_keep_the_invariant, blocks, "stay_days", lambda _: interval.point(0.0)),
    "the check of a root with turns": (
        partial(both_roots_are_bracketed, 1e-6),
        roots,
        "_flown",
        lambda x, *_: (interval.Interval(inf, -inf), x - FOLD_X),
    ),
    "the least time at the fold": (
        both_roots_are_bracketed,
        roots,
        "_is_too_short",
        lambda lam, time, turns: time < 1.000001 * lambert.fold(lam, 0.75, turns)[1],
    ),
    "the check of a root's branch": (a_root_is_of_its_branch, lambert, "on_branch", lambda x, *_: x),
    "the tilts of a retrograde arc": (a_steep_arc_keeps_its_tilt, tilts, "UPRIGHT", -2.0),
    "the edge of the gap in the tilts": (a_tilt_beside_the_gap_is_kept, expansion, "without_gap", _with_a_wider_gap),
    "the tilts that narrow an angle": (partial(a_return_is_enclosed, "Venus", 10), spread, "angle_sines", _at_one_tilt),
    "the range of that angle": (partial(a_return_is_enclosed, "Earth", 6), singular, "_triangle", _at_one_sine),
    "one end of the chord's share": (partial(a_return_is_enclosed, "Earth", 3), singular, "_speeds", _at_one_share),
    "the constant Oberth factor": (
        overlapping_speeds_pay_no_more_than_their_burn,
        pairs,
        "pose_flyby",
        _with_more_oberth,
    ),
    "the range of a declination": (an_arc_on_its_limits_is_kept, exclusion, "distance_from_zero", interval.magnitude),
    "the test for a perihelion": (an_arc_on_its_limits_is_kept, exclusion, "must_pass_perihelion", lambda *_: True),
    "the rounding of a vehicle's table": (a_vehicle_loses_no_less_than_is_said, launcher, "ROUNDING", -2e-15),
    "the lift of its line": (a_vehicle_loses_no_less_than_is_said, launcher, "_most_share", lambda *_: 0.1),
    "a witness's perihelion": (
        a_witness_too_near_the_sun_is_refused,
        conditions,
        "perihelion_km",
        lambda at, _: at.r_km,
    ),
    "the distance to a precise root": (a_root_is_enclosed_in_160_bits, precise, "distance_to_root", lambda *_: 0.0),
    "the error of a precise model": (a_focus_encloses_its_arcs, precise_model, "INFLATION", 1e-3),
    "outward rounding": (de440_is_enclosed_at_an_instant, interval, "down", lambda x: x),
}


@cache
def is_intact(holds):
    return holds()


@pytest.mark.parametrize("safeguard", SABOTAGES)
def test_the_oracle_notices_the_loss_of(safeguard, monkeypatch):
    holds, *patch = SABOTAGES[safeguard]
    with np.errstate(all="ignore"):
        assert is_intact(holds)
        monkeypatch.setattr(*patch)
        assert not holds()
