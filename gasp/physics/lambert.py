"""Lambert's problem for every conic, in the variables of Izzo, "Revisiting Lambert's problem" (2015).

x is below 1 on an ellipse and above it on a hyperbola. λ is positive the short way round and negative the long way,
and λ² = 1 - chord / semiperimeter. Time is in units of √(semiperimeter³ / 2 GM).

Branch 0 is the arc of less than one turn. With n whole turns there are two, 2n - 1 at the lower x and 2n at the higher.
"""

from typing import NamedTuple

import numpy as np

from gasp.physics.vector import Vector, length
from taylor.functions import asinh, atan2, centre, constant_like, sqrt, square
from taylor.generic import Number, formula, generic, implements
from taylor.implicit import find_root, follow_root
from taylor.interval import Interval, enclosure, magnitude
from taylor.interval_functions import PI
from taylor.model import Model
from taylor.series import Series

NEAR_PARABOLA = 0.1
BATTIN_TERMS = 24  # enough for doubles, and their first few derivatives, within NEAR_PARABOLA


class Triangle(NamedTuple):
    """The Sun and both ends of an arc. Half angles keep it accurate at 0°, 180° and 360°."""

    r1_km: Number
    r2_km: Number
    chord_km: Number
    half_cosine: Number  # of half the transfer angle: negative the long way round
    half_sine: Number


class Speeds(NamedTuple):
    radial1_kms: Number
    transverse1_kms: Number
    radial2_kms: Number
    transverse2_kms: Number


@formula
def triangle(r1_km: Vector, r2_km: Vector, way: float) -> Triangle:
    """`way` is 1 for the short way round and -1 for the long way."""
    radius1_km, radius2_km = length(r1_km), length(r2_km)
    out1, out2 = (1.0 / radius1_km) * r1_km, (1.0 / radius2_km) * r2_km
    half_cosine, half_sine = 0.5 * way * length(out1 + out2), 0.5 * length(out2 - out1)
    return Triangle(radius1_km, radius2_km, length(r2_km - r1_km), half_cosine, half_sine)


@formula
def chord_of_km(fall_km: Number, product_km2: Number, half_sine: Number) -> Number:
    """From r1 - r2 and r1 r2, by the law of cosines."""
    return sqrt(square(fall_km) + 4.0 * product_km2 * square(half_sine))


@formula
def semiperimeter_km(shape: Triangle) -> Number:
    return 0.5 * (shape.r1_km + shape.r2_km + shape.chord_km)


@formula
def scaled_problem(shape: Triangle, time_s: Number, gm_km3s2: float) -> tuple[Number, Number, Number]:
    """λ, 1 - λ² and the scaled time."""
    per_km = 1.0 / semiperimeter_km(shape)
    lam = sqrt(shape.r1_km * shape.r2_km) * shape.half_cosine * per_km
    return lam, shape.chord_km * per_km, time_s * per_km * sqrt(2 * gm_km3s2 * per_km)


@formula
def _y_and_eta(x: Number, lam: Number, chord_ratio: Number) -> tuple[Number, Number]:
    """y, and η = y - λ x without cancellation."""
    lam_x = lam * x
    y = sqrt(chord_ratio + square(lam_x))
    return y, chord_ratio / (y + lam_x) if centre(lam_x) > 0 else y - lam_x


@formula
def flight_time(x: Number, lam: Number, chord_ratio: Number, turns: float) -> tuple[Number, Number]:
    """The scaled time and its derivative in x."""
    y, eta = _y_and_eta(x, lam, chord_ratio)
    s = 0.5 * (1.0 - lam - x * eta)
    if turns == 0 and abs(centre(s)) < NEAR_PARABOLA:  # the closed form cancels here; Battin's series does not
        q, q_slope = _battin_series(s)
        time = 0.5 * eta * (square(eta) * q + 4.0 * lam)
        return time, -0.5 * eta / y * (square(eta) * (3.0 * lam * q + 0.5 * square(eta) * q_slope) + 4.0 * square(lam))
    energy = (1.0 - x) * (1.0 + x)
    if centre(energy) > 0:
        root = sqrt(energy)
        angle_rad = with_turns(atan2(eta * root, 1.0 - 2.0 * s), turns)
    else:
        root = sqrt(-energy)
        angle_rad = asinh(eta * root)
    time = (angle_rad / root - x + lam * y) / energy
    return time, (3.0 * time * x - 2.0 + 2.0 * lam * square(lam) * x / y) / energy


def _with_turns(angle_rad: Number, turns: float) -> Number:
    """Each whole turn adds π to this half angle."""
    return angle_rad + turns * np.pi


with_turns = generic(_with_turns)
implements(with_turns, Series)(_with_turns)


@implements(with_turns, Interval)
@implements(with_turns, Model)
def _with_enclosed_turns(angle_rad: Number, turns: float) -> Number:
    return angle_rad + np.rint(turns) * PI if turns else angle_rad


@formula
def _battin_series(s: Number) -> tuple[Number, Number]:
    """4/3 ₂F₁(3, 1; 5/2; s) and its derivative. Each factor is a double exactly, so that enclosures hold."""
    value = slope = battin_tail(s)
    for k in range(BATTIN_TERMS, -1, -1):
        value, slope = 1.0 + (k + 3.0) * (s * value) / (k + 2.5), (k + 3.0) * (value + s * slope) / (k + 2.5)
    return value / 0.75, slope / 0.75


@generic
def battin_tail(s: Number) -> Number:
    """The innermost bracket of the nested series, and its derivative: both are about 1."""
    return 1.0


implements(battin_tail, Series)(lambda s: constant_like(s, 1.0))


@implements(battin_tail, Interval)
@implements(battin_tail, Model)
def enclosed_tail(s: Number) -> Number:
    """Its terms shrink by 1.02 |s| at least, so for |s| ≤ ½ the sum is under 2.1 and its derivative under 4.3."""
    size = 5.0 if magnitude(enclosure(s)) <= 0.5 else np.inf
    return constant_like(s, 0.0) + Interval(-size, size)


@formula
def time_equation(x: Number, parameters: tuple) -> tuple[Number, Number]:
    lam, chord_ratio, time, turns = parameters
    flown, slope = flight_time(x, lam, chord_ratio, centre(turns))
    return flown - time, slope


@formula
def _bend(x: float, lam: float, chord_ratio: float, time: float, slope: float) -> float:
    """The time's second derivative in x (equation 22)."""
    y2 = chord_ratio + (lam * x) ** 2
    return (3 * time + 5 * x * slope + 2 * chord_ratio * lam**3 / (y2 * np.sqrt(y2))) / (1 - x * x)


@formula
def _halleys_equation(x: float, parameters: tuple) -> tuple[float, float]:
    """With the slope that makes Newton's step Halley's, wherever that is a small change."""
    (residual, slope), (lam, chord_ratio, time, _) = time_equation(x, parameters), parameters
    if not slope or abs(1 - x * x) < NEAR_PARABOLA**4:
        return residual, slope
    change = 0.5 * residual * _bend(x, lam, chord_ratio, residual + time, slope) / slope
    return residual, slope - change if abs(change) < 0.7 * abs(slope) else slope


@formula
def direct_root(lam: float, chord_ratio: float, time: float) -> float:
    """x for less than one turn, where the time falls steadily from infinity at x = -1."""
    at_zero, at_one = np.arctan2(np.sqrt(chord_ratio), lam) + lam * np.sqrt(chord_ratio), 2 * (1 - lam**3) / 3
    if time >= at_zero:
        guess = (max(at_zero, 1.0) / (time + max(1.0 - at_zero, 0.0))) ** (2 / 3) - 1
    elif time >= at_one:
        guess = 2 ** (np.log(time / at_zero) / np.log(at_one / at_zero)) - 1
    else:
        guess = 1 + 2.5 * at_one * (at_one - time) / (time * (1 - lam**5))
    return find_root(_halleys_equation, (lam, chord_ratio, time, 0.0), 2 + 4 / time, -1.0, guess)


@formula
def turns_of(branch: int) -> float:
    return float((branch + 1) // 2)


@formula
def _least_time_equation(x: float, parameters: tuple) -> tuple[float, float]:
    lam, chord_ratio, turns = parameters
    time, slope = flight_time(x, lam, chord_ratio, turns)
    return slope, _bend(x, lam, chord_ratio, time, slope)


@formula
def fold_limit(turns: float) -> float:
    """The quickest x lies between 0 and this, since there 3 x time ≤ 4, and the time is at least π a turn."""
    return 4 / (3 * np.pi * turns)


@formula
def fold(lam: float, chord_ratio: float, turns: float) -> tuple[float, float]:
    """With whole turns the time is infinite at x = ±1. The x and the time of the minimum, where the branches meet."""
    x = find_root(_least_time_equation, (lam, chord_ratio, turns), 0.0, fold_limit(turns), 0.3 * fold_limit(turns))
    return x, flight_time(x, lam, chord_ratio, turns)[0]


@formula
def branch_root(lam: float, chord_ratio: float, time: float, branch: int) -> float:
    """NaN if the time is too short for the branch's turns."""
    if branch == 0:
        return direct_root(lam, chord_ratio, time)
    turns, between = turns_of(branch), 0.0
    if not time > np.pi * turns:
        return np.nan
    if flight_time(between, lam, chord_ratio, turns)[0] >= time:
        between, least_time = fold(lam, chord_ratio, turns)
        if least_time > time:
            return np.nan
    ratio = ((turns + 1) * np.pi / (8 * time) if branch % 2 else 8 * time / (turns * np.pi)) ** (2 / 3)  # equation 31
    end = -1.0 if branch % 2 else 1.0
    return find_root(_halleys_equation, (lam, chord_ratio, time, turns), between, end, (ratio - 1) / (ratio + 1))


def _as_it_is(x: Number, _lam: Number, _chord_ratio: Number, _branch: int) -> Number:
    return x


on_branch = generic(_as_it_is)
implements(on_branch, Series)(_as_it_is)


@implements(on_branch, Interval)
@implements(on_branch, Model)
def provably_on_branch(x: Number, lam: Number, chord_ratio: Number, branch: int) -> Number:
    """With whole turns there are two roots, and the sign of the slope says which this is. Unbounded if in doubt."""
    if not branch:
        return x
    slopes = flight_time(enclosure(x), enclosure(lam), enclosure(chord_ratio), turns_of(branch))[1]
    return x if (slopes.high < 0 if branch % 2 else slopes.low > 0) else x + Interval(-np.inf, np.inf)


@formula
def speeds(shape: Triangle, solution: tuple, chord: tuple, gm_km3s2: float) -> Speeds:
    """From x, y and λ, and `chord_direction`. By Lambert's theorem they do not depend on the plane."""
    (x, y, lam), (rho, sigma) = solution, chord
    scale_km2s = sqrt(0.5 * gm_km3s2 * semiperimeter_km(shape))
    scale1_kms, scale2_kms = scale_km2s / shape.r1_km, scale_km2s / shape.r2_km
    lam_y, less, more, momentum = lam * y, 1.0 - rho, 1.0 + rho, sigma * (y + lam * x)
    outward1, outward2 = lam_y * less - x * more, x * less - lam_y * more  # with x once in each, for intervals
    return Speeds(scale1_kms * outward1, scale1_kms * momentum, scale2_kms * outward2, scale2_kms * momentum)


@formula
def chord_direction(shape: Triangle, fall_km: Number) -> tuple[Number, Number]:
    """The shares of the chord that are radial and transverse, where `fall_km` is r1 - r2."""
    return fall_km / shape.chord_km, 2.0 * sqrt(shape.r1_km * shape.r2_km) * shape.half_sine / shape.chord_km


@formula
def branch_speeds(shape: Triangle, time_s: Number, gm_km3s2: float, branch: int) -> Speeds:
    lam, chord_ratio, time = scaled_problem(shape, time_s, gm_km3s2)
    root = branch_root(centre(lam), centre(chord_ratio), centre(time), branch)
    x = follow_root(time_equation, (lam, chord_ratio, time, constant_like(lam, turns_of(branch))), root)
    x = on_branch(x, lam, chord_ratio, branch)
    y, _ = _y_and_eta(x, lam, chord_ratio)
    return speeds(shape, (x, y, lam), chord_direction(shape, shape.r1_km - shape.r2_km), gm_km3s2)
