"""Lawden's primer vector: where its length passes 1, a small extra burn along it saves more than it costs.

Along a conic it changes as a small displacement does. So on each arc it is fixed by its two end values, which are the
slopes of the Lagrangian in the velocities there; at a manoeuvre that is the burn's own direction.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.trajectory import Event, Manoeuvre, Trajectory
from gasp.model.encounters import Encounter, passing
from gasp.model.layout import LINEAR, slope, variable_vector
from gasp.physics.bodies import DAY_S
from gasp.physics.compiled import kernel
from gasp.physics.kepler import coast
from gasp.refine.guesses import Optimum
from gasp.refine.multipliers import lagrangian
from gasp.refine.refiner import Refiner
from taylor.series import filled

SAMPLES = 100  # on each arc, which puts a peak within 0.001
LEAST_BURN_KMS = 1e-6  # a smaller manoeuvre has no direction, and the primer runs straight through it


class Peak(NamedTuple):
    length: float
    mjd2000: float


def with_primer(trajectory: Trajectory, refiner: Refiner, optimum: Optimum) -> Trajectory:
    return replace(trajectory, primer_peaks=tuple(peak.length for peak in peaks_of(trajectory, refiner, optimum)))


def peaks_of(trajectory: Trajectory, refiner: Refiner, optimum: Optimum) -> list[Peak]:
    """One for each leg, or none."""
    if trajectory.thrust_arcs or refiner.model.case.objective != "dv" or refiner.terms.budgets:
        return []  # these formulas are those of conics, and of burns that all have the same price
    refiner.recall(optimum)
    weights, (ephemeris, encounters) = lagrangian(refiner, optimum.start), refiner.model.problem
    ends = trajectory.leg_ends
    arrivals, departures = (None, *(end for _, end in ends)), (*(start for start, _ in ends), None)
    slopes = map(_slopes, arrivals, departures, encounters, weights)
    nodes: list[tuple] = []  # the event, and the primer before and after it
    for event in trajectory.events:
        if isinstance(event, Event):
            if event.kind != "stay_departure":
                before, after = next(slopes)
            nodes.append((event, -before, after))
        elif event.dv_kms > LEAST_BURN_KMS:
            direction = np.subtract(event.v_out_kms, event.v_in_kms) / event.dv_kms
            nodes.append((event, direction, direction))
    peaks: list[Peak] = []
    for (start, _, first), (end, last, _) in pairwise(nodes):
        if start.kind != "stay_arrival":
            peak = _peak(start, end, np.append(first, last), ephemeris.gm_km3s2)
            peaks.append(max(peak, peaks.pop()) if isinstance(start, Manoeuvre) else peak)
    return peaks if np.isfinite(peaks).all() else []


def _slopes(arrival: Event | None, departure: Event | None, encounter: Encounter, weights: np.ndarray) -> np.ndarray:
    """Of this encounter's terms, in the velocity before it and after it."""
    given = [np.subtract(arrival.v_in_kms or (), arrival.body_v_kms)] if arrival else []
    given += [np.subtract(departure.v_out_kms or (), departure.body_v_kms)] if departure else []
    slopes = np.zeros((q.FIRST_OF_LEG, 6))
    _fill_slopes(encounter, np.append(given[0], given[-1]), slopes)
    total = (weights[: q.FIRST_OF_LEG] @ np.nan_to_num(slopes)).reshape(2, 3)
    return total if arrival else total[::-1]


def _peak(start: Event | Manoeuvre, end: Event | Manoeuvre, primers: np.ndarray, gm_km3s2: float) -> Peak:
    time_s, displacements = (end.mjd2000 - start.mjd2000) * DAY_S, np.empty((SAMPLES, 3, 6))
    _fill_displacements(np.array([*start.r_km, *(start.v_out_kms or ())]), time_s, gm_km3s2, displacements)
    displacements[..., 3:] /= time_s
    if not np.isfinite(displacements.sum() + primers.sum()):
        return Peak(np.nan, np.nan)
    first = np.linalg.lstsq(np.vstack([displacements[0], displacements[-1]]), primers, rcond=1e-9)[0]
    lengths = np.linalg.norm(displacements @ first, axis=1)
    return Peak(float(lengths.max()), start.mjd2000 + int(lengths.argmax()) / (SAMPLES - 1) * time_s / DAY_S)


@kernel
def _fill_slopes(encounter: Encounter, excesses_kms: np.ndarray, slopes: np.ndarray) -> None:
    before, after = variable_vector(LINEAR, excesses_kms, 0), variable_vector(LINEAR, excesses_kms[3:], 3)
    passed = passing(encounter, before, after, True)
    for k in range(6):
        slopes[q.BURN_KMS, k], slopes[q.TURN_TO_SPARE, k] = slope(passed.burn_kms, k), slope(passed.turn_to_spare, k)
        slopes[q.VINF_IN_KMS, k], slopes[q.VINF_OUT_KMS, k] = (
            slope(passed.vinf_in_kms, k),
            slope(passed.vinf_out_kms, k),
        )
        slopes[q.VINF_GAIN_KMS, k] = slopes[q.VINF_OUT_KMS, k] - slopes[q.VINF_IN_KMS, k]
        slopes[q.TURN_PAST_LEAST, k] = slope(passed.turn_past_least, k)


@kernel
def _fill_displacements(state: np.ndarray, time_s: float, gm_km3s2: float, displacements: np.ndarray) -> None:
    """[sample, axis, k]: how the position along the arc answers to each part of the first state."""
    for sample in range(len(displacements)):
        elapsed_s = filled(LINEAR, time_s * sample / (len(displacements) - 1))
        r_km, _ = coast(variable_vector(LINEAR, state, 0), variable_vector(LINEAR, state[3:], 3), elapsed_s, gm_km3s2)
        for axis in range(3):
            for k in range(6):
                displacements[sample, axis, k] = slope(r_km[axis], k)


def compile_primer(encounter: Encounter) -> None:
    _fill_slopes(encounter, np.ones(6), np.zeros((q.FIRST_OF_LEG, 6)))
    _fill_displacements(np.arange(6.0), 1.0, 1.0, np.empty((2, 3, 6)))
