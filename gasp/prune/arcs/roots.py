"""The range of the root of Lambert's equation, over ranges of λ and of the scaled time.

The time falls as λ rises. In x it falls steadily; or, with whole turns, it falls to one minimum, the fold, and rises
again. So the roots at two corners bound all the others. A search believes them, and a proof checks them on intervals.
"""

import numpy as np

from gasp.physics import lambert
from gasp.physics.bodies import DAY_S
from gasp.physics.vector import Vector
from gasp.prune.cells import DATE, DAYS, SIGNED
from gasp.prune.truncation import axis_swing
from taylor.functions import centre
from taylor.generic import Number, formula, generic, implements
from taylor.interval import Interval, overlap, point, up
from taylor.model import Model
from taylor.series import Series

ROOT_STEP = 1e-9  # past a root: more than Newton's method leaves
STEP_GROWTH = 10  # until the step is proved to pass the root
NO_ROOT = Interval(1.0, -1.0)


@generic
def root_range(like: Number, lam: Interval, time: Interval, branch: int) -> Interval:
    """Reversed if the time is too short for the branch's turns."""
    return SIGNED


@formula
def _inside(lam: float) -> tuple[float, float]:
    """λ and 1 - λ², for the solvers on floats."""
    lam = min(max(lam, -1 + 1e-15), 1 - 1e-15)
    return lam, (1 - lam) * (1 + lam)


@formula
def _root(lam: float, time: float, branch: int) -> float:
    lam, chord_ratio = _inside(lam)
    return lambert.branch_root(lam, chord_ratio, time, branch)


@implements(root_range, Series)
def _estimated_range(_like: Series, lam: Interval, time: Interval, branch: int) -> Interval:
    if branch and not 0 < time.high < np.inf:
        return SIGNED
    outer, inner = _root(lam.high, time.high, branch), _root(lam.low, time.low, branch)
    if not branch:
        return Interval(outer - ROOT_STEP, inner + ROOT_STEP)
    if np.isnan(outer):
        return NO_ROOT
    if np.isnan(inner):  # the fold crosses the cell, and lies between the outer roots
        other = _root(lam.high, time.high, branch + 1 if branch % 2 else branch - 1)
        inner = min(other, lambert.fold_limit(lambert.turns_of(branch))) if branch % 2 else max(other, 0.0)
    return Interval(min(inner, outer) - ROOT_STEP, max(inner, outer) + ROOT_STEP)


@implements(root_range, Model)
def _proved_range(_like: Model, lam: Interval, time: Interval, branch: int) -> Interval:
    if not branch:
        return Interval(_outside(lam.high, time.high, 0), _within(lam.low, time.low, 0))
    turns = lambert.turns_of(branch)
    if _is_too_short(lam.high, time.high, turns):
        return NO_ROOT
    outer, inner = _outside(lam.high, time.high, branch), _within(lam.low, time.low, branch)
    if abs(inner) == np.inf:  # the fold may cross the cell
        other = _outside(lam.high, time.high, branch + 1 if branch % 2 else branch - 1)
        inner = min(other, up(up(up(lambert.fold_limit(turns))))) if branch % 2 else max(other, 0.0)
    return Interval(outer, inner) if branch % 2 else Interval(inner, outer)


@formula
def _flown(x: Interval, lam: float, turns: float) -> tuple[Interval, Interval]:
    """The time and its slope."""
    chord_ratio = overlap((1.0 - point(lam)) * (1.0 + point(lam)), Interval(0.0, 1.0))
    return lambert.flight_time(x, point(lam), chord_ratio, turns)


@formula
def _outward(branch: int) -> float:
    """The way in which x moves as the time grows."""
    return 1.0 if branch and not branch % 2 else -1.0


@formula
def _fold_x(lam: float, turns: float) -> float:
    lam, chord_ratio = _inside(lam)
    return lambert.fold(lam, chord_ratio, turns)[0]


@formula
def _outside(lam: float, time: float, branch: int) -> float:
    """An x from which on, outwards along the branch, no arc is quicker than this time."""
    root, turns, outward, step = _root(lam, time, branch), lambert.turns_of(branch), _outward(branch), ROOT_STEP
    if branch and np.isnan(root):
        root = _fold_x(lam, turns)
    while step < 1 and outward * root + step < 1:
        x = root + outward * step
        flown, slope = _flown(point(x), lam, turns)
        if flown.low >= time and (not branch or (outward * slope).low > 0):
            return x
        step *= STEP_GROWTH
    return outward


@formula
def _within(lam: float, time: float, branch: int) -> float:
    """An x, just inwards of the root, whose arc is no slower than this time. Infinite if none is found."""
    root, turns, outward, step = _root(lam, time, branch), lambert.turns_of(branch), _outward(branch), ROOT_STEP
    while step < 1 and -1 < root - outward * step < (1 if branch else np.inf):
        x = root - outward * step
        if _flown(point(x), lam, turns)[0].high <= time:
            return x
        step *= STEP_GROWTH
    return np.inf


@formula
def _is_too_short(lam: float, time: float, turns: float) -> bool:
    """Each turn takes at least π. Past that, the least time lies where the slope changes sign."""
    if time < 3.14 * turns:
        return True
    if not np.isnan(_root(lam, time, int(2 * turns))):
        return False
    middle, step = _fold_x(lam, turns), ROOT_STEP
    while abs(middle) + step < 1:
        low, high = middle - step, middle + step
        if _flown(point(low), lam, turns)[1].high < 0 < _flown(point(high), lam, turns)[1].low:
            return _flown(Interval(low, high), lam, turns)[0].low > time
        step *= STEP_GROWTH
    return False


@formula
def fold_reaches(shape: lambert.Triangle, days: Series, branch: int, gm_km3s2: float) -> tuple[float, float]:
    """How far each axis of a cell goes towards the least time for so many turns, where two branches meet."""
    lam, chord_ratio, time = lambert.scaled_problem(shape, days * DAY_S, gm_km3s2)
    x, least_time = lambert.fold(centre(lam), centre(chord_ratio), lambert.turns_of(branch))
    per_lam = 2 * centre(lam) ** 2 / np.sqrt(centre(chord_ratio) + (centre(lam) * x) ** 2)  # how fast that time falls
    spare = time - least_time + per_lam * (lam - centre(lam))
    as_vector, room = Vector(spare, 0.0 * spare, 0.0 * spare), max(centre(spare), 1e-12)
    return axis_swing(as_vector, DATE) / room, axis_swing(as_vector, DAYS) / room
