"""Many points of plain legs at once, in compiled floats: for porkchop plots, and to check a search by sampling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.objectives import LeastTime
from gasp.mission.trajectory import Trajectory
from gasp.model.constraints import miss_kms
from gasp.model.evaluator import evaluate
from gasp.model.layout import Evaluation, Layout
from gasp.model.legs.arc import fly_arc
from gasp.model.objective import total_dv_kms
from gasp.model.problem import Problem
from gasp.model.transcription import Transcription
from gasp.physics.compiled import kernel
from gasp.physics.ephemeris import Ephemeris
from gasp.physics.leg import Place, directed_arc, place
from gasp.physics.vector import Vector


class Costs(NamedTuple):
    cost_kms: np.ndarray  # of the case's objective
    miss_kms: np.ndarray  # zero within the limits; else roughly what it would cost to meet them


class Totals(NamedTuple):
    dv_kms: np.ndarray
    launch_kms: np.ndarray
    lost_mass_kms: np.ndarray
    miss_kms: np.ndarray


def point_of(trajectory: Trajectory) -> np.ndarray:
    return np.array(trajectory.times)


def excesses_kms(problem: Problem, leg: int, pairs: np.ndarray, branch: int = 0, spin: float = 0.0) -> np.ndarray:
    """From [..., departure date or days] to [..., departure or arrival, axis], in each planet's own axes.

    With no `spin` the arcs go the leg's way, or prograde if it may go either.
    """
    spin = float(spin or problem.encounters[leg]["spin"] or 1.0)
    pairs = np.ascontiguousarray(pairs, float)
    vectors_kms = np.empty((*pairs.shape, 3))
    _fill_excesses(problem, leg, (branch, spin), pairs.reshape(-1, 2), vectors_kms.reshape(-1, 2, 3))
    return vectors_kms


def places_at(ephemeris: Ephemeris, visits: Sequence[tuple[int, float]]) -> list[Place]:
    """Of each body at its date."""
    rows = np.empty((len(visits), 14))
    _fill_places(ephemeris, np.array(visits, float), rows)
    return [Place(*(Vector(*row[k : k + 3]) for k in range(0, 12, 3)), *row[12:]) for row in rows.tolist()]


def costs(model: Transcription, points: np.ndarray) -> Costs:
    found, case, objective = Totals(*np.empty((4, len(points)))), model.case, model.objective
    senses, table = np.empty(len(model.legs)), model.table(has_slopes=False)
    _fill_totals(model.layout, np.array(points, float, order="C"), senses, table, found)
    excess_kms = np.maximum(
        found.dv_kms - case.max_total_dv_kms, found.dv_kms - found.launch_kms - case.max_onboard_dv_kms
    )
    cost_kms = found.dv_kms + found.lost_mass_kms
    if isinstance(objective, LeastTime):
        cost_kms = objective.time_cost_kms(points[:, 1 : model.times].sum(axis=1), found.dv_kms)
    return Costs(cost_kms, found.miss_kms + np.maximum(excess_kms, 0.0))


@kernel
def _fill_places(ephemeris: Ephemeris, visits: np.ndarray, rows: np.ndarray) -> None:
    for index in range(len(visits)):
        at, row = place(ephemeris, int(visits[index, 0]), visits[index, 1]), rows[index]
        for k in range(3):
            row[k], row[3 + k], row[6 + k], row[9 + k] = at.r_km[k], at.radial[k], at.transverse[k], at.normal[k]
        row[12], row[13] = at.radial_kms, at.transverse_kms


@kernel
def _fill_excesses(problem: Problem, leg: int, sheet: tuple, pairs: np.ndarray, vectors_kms: np.ndarray) -> None:
    ephemeris, (branch, spin) = problem.ephemeris, sheet
    for index in range(len(pairs)):
        mjd2000, days = pairs[index, 0], pairs[index, 1]
        if index == 0 or mjd2000 != pairs[index - 1, 0]:
            start = place(ephemeris, leg, mjd2000)
        end = place(ephemeris, leg + 1, mjd2000 + days)
        flight = directed_arc(start, end, days, ephemeris.gm_km3s2, branch, spin)
        for k in range(3):
            vectors_kms[index, 0, k], vectors_kms[index, 1, k] = flight.departure_kms[k], flight.arrival_kms[k]


@kernel
def _fill_totals(layout: Layout, points: np.ndarray, senses: np.ndarray, table: np.ndarray, found: Totals) -> None:
    for index in range(len(points)):
        senses.fill(0.0)
        evaluate(0.0, fly_arc, layout, Evaluation(points[index], senses, table))
        found.dv_kms[index], found.miss_kms[index] = total_dv_kms(table), 0.0
        found.launch_kms[index], found.lost_mass_kms[index] = table[0, q.BURN_KMS, 0], table[0, q.LOST_MASS_KMS, 0]
        for stop in range(len(table)):
            found.miss_kms[index] += miss_kms(layout.allowed[stop], table[stop])
