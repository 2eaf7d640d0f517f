"""Rough local minima in a millisecond or two each: Levenberg–Marquardt steps on the merit, ever less rounded."""

from typing import NamedTuple

import numpy as np

from gasp.model.evaluator import evaluate, fly_leg
from gasp.model.layout import LINEAR, Evaluation, Layout
from gasp.model.transcription import Transcription
from gasp.physics.compiled import kernel
from gasp.refine.evolution.merit import Quadratic, add_square, merit_kms
from taylor.generic import formula

MOST_STEPS = 60  # at each softness
LEAST_GAIN = 5e-4  # of the softness: a few steps that each gain less end the stage
PATIENCE_STEPS = 25  # a descent is given up if at its present rate it would need more to reach the ceiling
MEMORY, LONGEST_MEMORY = 0.4, 30  # the rate keeps this share of its past, but forgets what is so far above a new gain
LEAST_DAMPING, MOST_DAMPING = 1e-5, 1e5
EASING, STIFFENING = 3, 5  # of the damping, after a step that gains and after one that does not
UNFLYABLE_KMS = 1e6


class Workspace(NamedTuple):
    table: np.ndarray
    senses: np.ndarray
    model: Quadratic
    factor: np.ndarray  # the damped curvature, as it is eliminated
    step: np.ndarray
    trial: np.ndarray
    softnesses_kms: np.ndarray
    wildness: float


class Minima(NamedTuple):
    merits_kms: np.ndarray  # infinite where the descent was given up
    points: np.ndarray


class Ceilings(NamedTuple):
    kept_kms: float = np.inf  # a dearer descent is given up
    settled_kms: float = np.inf  # and one that is dearer after its first softness goes no further


def descend(model: Transcription, trials: np.ndarray, ceilings: Ceilings) -> Minima:
    """From the best of each group of `trials[group, trial]`."""
    found = Minima(np.empty(len(trials)), np.empty((len(trials), len(model.lows))))
    _descend_all(model.layout, trials, found, _workspace(model), Ceilings(*map(float, ceilings)))
    return found


def merits_kms(model: Transcription, points: np.ndarray) -> np.ndarray:
    """At the least softness, and with no descent."""
    found = Minima(np.empty(len(points)), np.array(points, order="C"))
    _evaluate_all(model.layout, found, _workspace(model))
    return np.minimum(found.merits_kms, UNFLYABLE_KMS)


def _workspace(model: Transcription) -> Workspace:
    size = len(model.lows)
    (gradient, step, trial), (curvature, stiffness, factor) = np.zeros((3, size)), np.zeros((3, size, size))
    quadratic = Quadratic(gradient, curvature, stiffness, np.zeros((2, 1 + size)), model.times, True)
    softnesses_kms = model.case.scales.speed * np.array(model.effort.softnesses_kms)
    senses = np.zeros(len(model.legs))
    return Workspace(model.table(), senses, quadratic, factor, step, trial, softnesses_kms, model.effort.wildness)


@kernel
def _evaluate_all(layout: Layout, found: Minima, work: Workspace) -> None:
    for index in range(len(found.points)):
        found.merits_kms[index] = _evaluate(layout, found.points[index], work, work.softnesses_kms[-1])


@kernel
def _descend_all(layout: Layout, trials: np.ndarray, found: Minima, work: Workspace, ceilings: Ceilings) -> None:
    for group in range(len(trials)):
        best, least_kms, point = 0, np.inf, found.points[group]
        for k in range(trials.shape[1]):
            value_kms = _evaluate(layout, trials[group, k], work, work.softnesses_kms[0])
            if value_kms < least_kms:
                best, least_kms = k, value_kms
        for k in range(len(point)):
            point[k] = min(max(trials[group, best, k], layout.lows[k]), layout.highs[k])
        for softness_kms in work.softnesses_kms:
            value_kms = _settle(layout, point, work, softness_kms, ceilings.kept_kms)
            if not value_kms <= ceilings.kept_kms:
                break
            value_kms = _evaluate(layout, point, work, work.softnesses_kms[-1])
            if value_kms > ceilings.settled_kms:
                break
        found.merits_kms[group] = value_kms if value_kms <= ceilings.kept_kms else np.inf


@formula
def _evaluate(layout: Layout, point: np.ndarray, work: Workspace, softness_kms: float) -> float:
    """The merit alone, with every leg in its direction."""
    work.senses.fill(0.0)
    evaluate(LINEAR, fly_leg, layout, Evaluation(point, work.senses, work.table))
    gradient, curvature, stiffness, lines, times, _ = work.model
    return merit_kms(layout, work.table, Quadratic(gradient, curvature, stiffness, lines, times, False), softness_kms)


@formula
def _settle(layout: Layout, point: np.ndarray, work: Workspace, softness_kms: float, ceiling_kms: float) -> float:
    value_kms, damping, has_moved = _evaluate(layout, point, work, softness_kms), 1.0, True
    rate_kms = max(work.wildness * value_kms, 1.0)
    for _ in range(MOST_STEPS if value_kms < np.inf else 0):
        if has_moved:
            _clear(work.model, layout)
            merit_kms(layout, work.table, work.model, softness_kms)
        _step(layout, point, damping, work)
        trial_kms = _evaluate(layout, work.trial, work, softness_kms)
        has_moved = trial_kms < value_kms
        damping = max(damping / EASING, LEAST_DAMPING) if has_moved else damping * STIFFENING
        if has_moved:
            gain_kms, value_kms = value_kms - trial_kms, trial_kms
            rate_kms = MEMORY * min(rate_kms, LONGEST_MEMORY * gain_kms) + gain_kms
            for k in range(len(point)):
                point[k] = work.trial[k]
        is_hopeless = value_kms - PATIENCE_STEPS * rate_kms > ceiling_kms
        if rate_kms < LEAST_GAIN * softness_kms or damping > MOST_DAMPING or is_hopeless:
            break
    return value_kms


@formula
def _clear(model: Quadratic, layout: Layout) -> None:
    """A coordinate that nothing depends on, such as the time of a manoeuvre of no size, is still held a little."""
    for i in range(len(model.gradient)):
        model.gradient[i] = 0.0
        for j in range(i + 1):
            model.curvature[i, j] = model.stiffness[i, j] = 0.0
        model.stiffness[i, i] = 1 / ((layout.highs[i] - layout.lows[i]) ** 2 + 1e-12)


@formula
def _step(layout: Layout, point: np.ndarray, damping: float, work: Workspace) -> None:
    """Fill in the trial point. A coordinate that presses on an end of its range stays there.

    Gauss's elimination runs from the last leg's variables to the times, so that far legs never become coupled.
    """
    model, factor, step, line = work.model, work.factor, work.step, work.model.lines[0]
    for i in range(len(point)):
        step[i] = -model.gradient[i]
        for j in range(np.uint64(i + 1)):
            factor[i, j] = model.curvature[i, j] + damping * model.stiffness[i, j]
    for i in range(len(point) - 1, -1, -1):
        is_held = point[i] <= layout.lows[i] if model.gradient[i] > 0 else point[i] >= layout.highs[i]
        factor[i, i] = 0.0 if is_held or not factor[i, i] > 0 else 1 / factor[i, i]  # a zero takes the coordinate out
        for j in range(np.uint64(i)):
            line[j + np.uint64(1)] = factor[i, j]
            step[j] -= factor[i, j] * factor[i, i] * step[i]
        add_square(model, factor, line[: 1 + i], -factor[i, i])
    for i in range(len(point)):
        rest = step[i]
        for j in range(np.uint64(i)):
            rest -= factor[i, j] * step[j]
        step[i] = rest * factor[i, i]
        work.trial[i] = min(max(point[i] + step[i], layout.lows[i]), layout.highs[i])
