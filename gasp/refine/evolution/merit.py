"""The cost with its kinks rounded and its limits as penalties, and a quadratic model of it for Gauss–Newton steps.

Within `softness` of zero a magnitude is a parabola (Huber's function), and beyond it a line.
"""

from typing import NamedTuple

import numpy as np

from gasp.mission import quantities as q
from gasp.model.encounters import Encounter, is_flyby
from gasp.model.layout import Layout, impulse_rows, write_length
from gasp.model.legs.thrust.leg import THRUST
from gasp.model.objective import has_kink
from taylor.generic import formula

PENALTY = 4.0  # km/s of cost for each km/s by which a limit is missed: more than meeting it ever costs
OVERSPENDING_PENALTY = 2.0  # less, or it would pay to miss the other limits
EXCESS_STIFFNESS = 0.1  # per km/s: the curvature of a speed of 10 km/s across its own direction


class Quadratic(NamedTuple):
    """Only the lower triangles are filled. A step solves (curvature + damping × stiffness) step = -gradient."""

    gradient: np.ndarray
    curvature: np.ndarray
    stiffness: np.ndarray
    lines: np.ndarray  # room for two rows
    times: int  # the first coordinates, on which every leg depends
    is_wanted: bool  # otherwise only the merit is computed


@formula
def merit_kms(layout: Layout, table: np.ndarray, model: Quadratic, softness_kms: float) -> float:
    total_kms, legs, price = 0.0, len(layout.legs), min(layout.prices[1], PENALTY)
    for stop in range(legs + 1):
        rows, allowed, encounter = table[stop], layout.allowed[stop], layout.encounters[stop]
        if not is_flyby(encounter):
            total_kms += _terminal(model, encounter, table, stop, price if stop else layout.prices[0])
        total_kms += _penalties(model, allowed[: q.FIRST_OF_LEG], rows, softness_kms)
        if has_kink(encounter, allowed):
            total_kms += _above(
                model, rows[q.BURN_KMS], np.copysign(1.0, rows[q.BURN_KMS, 0]), 0.0, price, softness_kms
            )
    for stop in range(legs + 1):
        rows, allowed = table[stop], layout.allowed[stop, q.FIRST_OF_LEG : q.FIRST_IMPULSE]
        for impulse in range(layout.legs[stop]["impulses"] if stop < legs else 0):
            own_kms = softness_kms * layout.impulses[stop, impulse]["weight"]
            total_kms += _impulse(
                model, rows[impulse_rows(impulse)], own_kms, 1.0 if layout.legs[stop]["kind"] == THRUST else price
            )
        total_kms += _penalties(model, allowed, rows[q.FIRST_OF_LEG :], softness_kms)
        for quantity in range(q.DEPARTURE_KMS, q.ARRIVAL_KMS + 3):
            add_square(model, model.stiffness, rows[quantity], EXCESS_STIFFNESS)
    if layout.encounters[0]["max_onboard_kms"] < np.inf:
        total_kms += _overspent(layout, table, model, softness_kms)
    return total_kms if total_kms < np.inf else np.inf


@formula
def _overspent(layout: Layout, table: np.ndarray, model: Quadratic, softness_kms: float) -> float:
    """The penalty on the burns after launch, all together."""
    line, total, most_kms = (
        model.lines[0, : _width(model)],
        model.lines[1, : _width(model)],
        layout.encounters[0]["max_onboard_kms"],
    )
    total.fill(0.0)
    for leg in range(len(layout.legs)):
        _add_magnitude(total, table[leg + 1, q.BURN_KMS], softness_kms)
        for impulse in range(layout.legs[leg]["impulses"]):
            write_length(line, table[leg][impulse_rows(impulse)][q.IMPULSE_KMS :], 0.0)
            _add_magnitude(total, line, softness_kms * layout.impulses[leg, impulse]["weight"])
    return _above(model, total, 1.0, most_kms, OVERSPENDING_PENALTY, softness_kms) if total[0] > most_kms else 0.0


@formula
def _width(model: Quadratic) -> int:
    """Of a line."""
    return model.lines.shape[1] if model.is_wanted else 1


@formula
def _add_magnitude(total: np.ndarray, row: np.ndarray, softness_kms: float) -> None:
    rounded_kms = np.hypot(row[0], softness_kms)
    total[0] += rounded_kms - softness_kms
    for k in range(1, len(total)):
        total[k] += row[0] / rounded_kms * row[k]


@formula
def _penalties(model: Quadratic, allowed: np.ndarray, rows: np.ndarray, softness_kms: float) -> float:
    total_kms = 0.0
    for quantity in range(len(allowed)):
        own, scale = allowed[quantity], allowed[quantity]["kms_per_unit"]
        if scale and not own["low"] <= rows[quantity, 0] <= own["high"]:
            scale, limit = (-scale, own["low"]) if rows[quantity, 0] < own["low"] else (scale, own["high"])
            total_kms += _above(model, rows[quantity], scale, scale * limit, PENALTY, softness_kms)
    return total_kms


@formula
def _terminal(model: Quadratic, encounter: Encounter, table: np.ndarray, stop: int, price: float) -> float:
    """A launch, an arrival or a stay. What a vehicle loses rises about as fast as the excess speed."""
    rows, weight = table[stop], 1.0 if encounter["launcher"]["exhaust_kms"] else price * encounter["weight"]
    _add_slope(model, rows[q.BURN_KMS], price)
    _add_slope(model, rows[q.LOST_MASS_KMS], 1.0)
    for side in range(0 if stop else 1, 2 if stop + 1 < len(table) else 1):
        vector = rows[q.DEPARTURE_KMS :] if side else table[stop - 1, q.ARRIVAL_KMS :]
        speed = rows[q.VINF_OUT_KMS if side else q.VINF_IN_KMS]
        _add_across(model, vector, speed, weight / np.sqrt(speed[0] ** 2 + encounter["escape_km2s2"]))
    return price * rows[q.BURN_KMS, 0] + rows[q.LOST_MASS_KMS, 0]


@formula
def _impulse(model: Quadratic, rows: np.ndarray, softness_kms: float, price: float) -> float:
    """Its size, and the penalty if that passes its capacity."""
    line, vector, capacity = model.lines[0, : _width(model)], rows[q.IMPULSE_KMS :], rows[q.CAPACITY_KMS]
    write_length(line, vector, 0.0)
    slope = price + (PENALTY if line[0] > capacity[0] else 0.0)
    _add_across(model, vector, line, slope / max(line[0], softness_kms))
    size_kms = _above(model, line, 1.0, 0.0, price, softness_kms)
    if line[0] < capacity[0]:
        return size_kms
    for k in range(len(line)):
        line[k] -= capacity[k]
    return size_kms + _above(model, line, 1.0, 0.0, PENALTY, softness_kms)


@formula
def _above(model: Quadratic, row: np.ndarray, scale: float, limit_kms: float, price: float, soft_kms: float) -> float:
    """The price of `scale × row` being above the limit, which it is."""
    excess_kms = scale * row[0] - limit_kms
    is_near, reach_kms = excess_kms < soft_kms, max(excess_kms, soft_kms)
    _add_slope(model, row, price * scale * excess_kms / reach_kms)
    add_square(model, model.curvature if is_near else model.stiffness, row, price * scale**2 / reach_kms)
    return price * (0.5 * excess_kms**2 / soft_kms if is_near else excess_kms - 0.5 * soft_kms)


@formula
def _add_across(model: Quadratic, vector: np.ndarray, length: np.ndarray, weight: float) -> None:
    """A length curves only across its vector."""
    for k in range(3):
        add_square(model, model.curvature, vector[k], weight)
    add_square(model, model.curvature, length, -weight)


@formula
def _add_slope(model: Quadratic, row: np.ndarray, weight: float) -> None:
    for k in range(len(model.gradient) if model.is_wanted else 0):
        model.gradient[k] += weight * row[1 + k]


@formula
def add_square(model: Quadratic, matrix: np.ndarray, row: np.ndarray, weight: float) -> None:
    """Past the times, a row has slopes only in the variables of a leg or two, so the zeros before those are skipped."""
    size, first = len(row) - 1 if model.is_wanted else 0, model.times
    while first < size and row[1 + first] == 0:
        first += 1
    for i in range(size):
        factor = weight * row[1 + i]
        if factor != 0:
            for j in range(np.uint64(min(i + 1, model.times))):
                matrix[i, j] += factor * row[j + np.uint64(1)]
            for j in range(np.uint64(first), np.uint64(i + 1)):
                matrix[i, j] += factor * row[j + np.uint64(1)]
