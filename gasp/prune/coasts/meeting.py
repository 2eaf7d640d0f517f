"""The least burn that takes a coast of one tube onto a coast of another: they must meet, in space and in time.

A part is a stretch of a sector, as shares of the way from its first edge to its last. It is empty if reversed.
"""

from typing import NamedTuple

import numpy as np

from gasp.model.records import HIGH, LOW, stored
from gasp.prune.coasts.tubes import DATE, INVERSE, NORTHWARD, RADIAL, SECTORS, SLOPE, Tube
from taylor.generic import formula
from taylor.interval import Interval, hull, overlap

Line = tuple[float, float]  # its values at the two edges of a sector
WHOLE, NOWHERE, NO_LAG = Interval(0.0, 1.0), Interval(1.0, 0.0), Interval(0.0, 0.0)


class Rules(NamedTuple):
    """Of a leg."""

    days: Interval
    fractions: Interval
    max_burn_kms: float
    turns: int  # the coast after the burn makes less than this many
    gm_km3s2: float


class Pair(NamedTuple):
    """What two tubes allow in every sector."""

    mjd2000: Interval  # of the burn
    per_km: Interval
    polar_gap_km2s: float
    polar_reach_km2s: float  # the most that they may differ
    swing_gap_kms: float
    mean_per_km: float  # the most of GM / (h₁ h₂)
    energy_gap_km2s2: Interval  # one coast has no more than the first, and the other no less than the second


@formula
def least_burn(a: Tube, b: Tube, sectors: int, rules: Rules, ceiling_kms: float) -> tuple[float, int]:
    """From `a` onto `b`, in these sectors; and those of them that allow a burn of at most the ceiling."""
    pair, least_kms, kept = _pair(a, b, rules), np.inf, 0
    sectors &= a["sectors"] & b["sectors"]
    if not sectors or _is_empty(pair.mjd2000) or _is_empty(pair.per_km):
        return least_kms, kept
    anywhere_kms = _burn_kms(pair, pair.per_km, 0.0, 0.0, rules.gm_km3s2)
    if anywhere_kms > ceiling_kms:
        return least_kms, kept
    if not (a["is_surveyed"] and b["is_surveyed"]):
        return anywhere_kms, sectors
    for sector in range(SECTORS):
        if sectors >> sector & 1:
            p, q = a["bands"][sector], b["bands"][sector]
            part = _apart_by(_apart_by(WHOLE, p[INVERSE], q[INVERSE], NO_LAG), p[SLOPE], q[SLOPE], NO_LAG)
            part = part if _is_empty(part) else _on_time(part, a, b, sector, pair.mjd2000, rules.turns)
            if not _is_empty(part):
                per_km = overlap(pair.per_km, overlap(_values(part, p[INVERSE]), _values(part, q[INVERSE])))
                gaps = _gap(part, p[RADIAL], q[RADIAL]), _gap(part, p[NORTHWARD], q[NORTHWARD])
                burn_kms = _burn_kms(pair, per_km, gaps[0], gaps[1], rules.gm_km3s2)
                if not _is_empty(per_km) and burn_kms <= ceiling_kms:
                    least_kms, kept = min(least_kms, burn_kms), kept | 1 << sector
    return least_kms, kept


@formula
def _pair(a: Tube, b: Tube, rules: Rules) -> Pair:
    (opens, closes), (first, last), (early, late) = stored(a["mjd2000"]), stored(b["mjd2000"]), rules.fractions
    shortest, longest = overlap(Interval(first - closes, last - opens), rules.days)
    soonest = max(opens + early * shortest, first - min((1 - early) * longest, rules.turns * b["period_days"][HIGH]))
    latest = min(closes + late * longest, last - (1 - late) * shortest)
    polar_km2s = overlap(stored(a["polar_km2s"]), stored(b["polar_km2s"]))
    energy_km2s2 = overlap(stored(a["energy_km2s2"]), stored(b["energy_km2s2"]))
    swing_kms = overlap(stored(a["swing_kms"]), stored(b["swing_kms"]))
    return Pair(
        Interval(soonest, latest) if shortest <= longest else NOWHERE,
        overlap(stored(a["per_km"]), stored(b["per_km"])),
        max(polar_km2s.low - polar_km2s.high, 0.0),
        max(a["polar_km2s"][HIGH] - b["polar_km2s"][LOW], b["polar_km2s"][HIGH] - a["polar_km2s"][LOW]),
        max(swing_kms.low - swing_kms.high, 0.0),
        rules.gm_km3s2 / (a["polar_km2s"][LOW] * b["polar_km2s"][LOW]),
        Interval(energy_km2s2.high, energy_km2s2.low),
    )


@formula
def _burn_kms(pair: Pair, per_km: Interval, radial_kms: float, northward_km2s: float, gm_km3s2: float) -> float:
    """The greater of two bounds, at a common point whose 1 / r lies in `per_km`.

    By parts. The eastward speed is at least h / r, where h is the momentum about the z axis, so the burn's eastward
    part is at least |Δh| / r. The rest is at least the gaps in the radial and northward speeds. It also follows
    from the swing w, where w² = 2 E + (GM / h)² is the squared length of the vector (h / r - GM / h, the rest of the
    speed). The first component changes by |Δh| (1 / r + GM / (h₁ h₂)) at most, and by the triangle inequality the
    vector changes by |Δw| at least. So the rest of the burn is at least the root of the difference of their squares.

    By speeds. The burn is at least the change in √(2 E + 2 GM / r), which is least where 1 / r is greatest.
    """
    rest_km2s2 = radial_kms**2 + (per_km.low * northward_km2s) ** 2
    swung_km2s2 = pair.swing_gap_kms**2 - (pair.polar_reach_km2s * (per_km.high + pair.mean_per_km)) ** 2
    squared_km2s2 = (per_km.low * pair.polar_gap_km2s) ** 2 + (swung_km2s2 if swung_km2s2 > rest_km2s2 else rest_km2s2)
    (slower, faster), well_km2s2 = pair.energy_gap_km2s2, gm_km3s2 * per_km.high
    if faster > slower:
        change = np.sqrt(max(faster + well_km2s2, 0.0)) - np.sqrt(max(slower + well_km2s2, 0.0))
        squared_km2s2 = max(squared_km2s2, 2 * change**2)
    return np.sqrt(squared_km2s2)


@formula
def _on_time(part: Interval, a: Tube, b: Tube, sector: int, mjd2000: Interval, turns: int) -> Interval:
    """Where both can be at once, within these dates, after any whole turns of the first and a few of the second."""
    p, q, found = a["bands"][sector, DATE], b["bands"][sector, DATE], NOWHERE
    (quick, slow), first_pass, last_pass = stored(a["period_days"]), _values(part, p), _values(part, q)
    for back in range(turns + 1):  # a tube's first sector starts before its planet, so one more turn may end there
        least_days, most_days = back * b["period_days"][LOW], back * b["period_days"][HIGH]
        soonest, latest = overlap(Interval(last_pass.low - most_days, last_pass.high - least_days), mjd2000)
        if soonest <= latest:
            fewest = max(np.ceil((soonest - first_pass.high) / slow), 0.0)
            most = np.floor((latest - first_pass.low) / quick)
            timely = _apart_by(part, p, q, Interval(fewest * quick + least_days, most * slow + most_days))
            if fewest <= most and not _is_empty(timely):
                found = hull(found, timely)
    return found


@formula
def _is_empty(span: Interval) -> bool:
    return span.low > span.high


@formula
def _lead(a: np.ndarray, b: np.ndarray, offset: float) -> Line:
    """At each edge, how far the top of band `a` is above the bottom of `b`, plus an offset."""
    return np.float64(a[HIGH, 0]) - b[LOW, 0] + offset, np.float64(a[HIGH, 1]) - b[LOW, 1] + offset


@formula
def _not_negative(part: Interval, line: Line) -> Interval:
    first, last = line
    if first < 0:
        return Interval(max(part.low, first / (first - last)), part.high) if last >= 0 else NOWHERE
    return Interval(part.low, min(part.high, first / (first - last))) if last < 0 else part


@formula
def _apart_by(part: Interval, a: np.ndarray, b: np.ndarray, lags: Interval) -> Interval:
    """Where a value of band `b`, less one of `a`, can be in this span."""
    return _not_negative(_not_negative(part, _lead(b, a, -lags.low)), _lead(a, b, lags.high))


@formula
def _highest(part: Interval, line: Line) -> float:
    share = part.high if line[0] < line[1] else part.low
    return (1 - share) * line[0] + share * line[1]


@formula
def _values(part: Interval, band: np.ndarray) -> Interval:
    return Interval(-_highest(part, (-band[LOW, 0], -band[LOW, 1])), _highest(part, (band[HIGH, 0], band[HIGH, 1])))


@formula
def _gap(part: Interval, a: np.ndarray, b: np.ndarray) -> float:
    return -min(_highest(part, _lead(a, b, 0.0)), _highest(part, _lead(b, a, 0.0)), 0.0)
