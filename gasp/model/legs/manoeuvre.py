"""A leg with deep-space manoeuvres: before each a coast of any number of turns, and after the last a Lambert arc.

Each coast has four variables: when it ends, and the velocity that starts it, in the own axes of what it leaves. For the
first those are a fraction of the leg and the body's excess velocity. For each other they are a share of the time that
is left for manoeuvres, which keeps them in order, and the manoeuvre before it.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.limits import Applied
from gasp.mission.trajectory import Event, Manoeuvre
from gasp.model.layout import (
    DAYS,
    FIRST_OWN,
    Evaluation,
    Layout,
    LegRecord,
    impulse_rows,
    variable,
    write,
    write_vector,
)
from gasp.model.legs.arc import PROGRADE, ArcLeg, Effort, Ends, branch_of, fly_last_conic, measure_conic, spin_of
from gasp.physics.leg import AT_REST, Arc, Place, after_coast, directed_arc, in_own_axes, inertial_kms, place_of
from gasp.physics.vector import Vector, length, plain
from taylor.functions import centre, constant_like
from taylor.generic import Number, formula

MANOEUVRE = 1
FRACTION, EXCESS, VARIABLES = 0, 1, 4  # of each coast
FASTEST_KMS = 60.0  # in each component of an excess velocity: more than any flyby can turn usefully
ROUNDED_KMS = 1e-3  # the tip of the manoeuvre's size, when a polish starts
APART = 1e-3  # of the time that is left for manoeuvres: no two are at one instant
DRAWN_SPEEDS_KMS = (1.5, 10.0)  # those of flown missions' flybys
DRAWN_SPREAD = (1, 1, 0.4)  # of directions: most useful ones lie near the body's plane
DRAWN_BRANCHES = (0, 0, 0, 1, 1, 2, 2, 3, 4)  # a coast of whole turns must be aimed too well to be hit by chance
NUDGE = 0.3  # of the excess speed
DRAWN_BURN_KMS = 0.5  # in each component of a manoeuvre before the last
PROGRADE_COAST = PROGRADE._replace(quantities=(q.COAST_NORTHWARD,), what="the northward spin before the burn of {}")


class ManoeuvreLeg(ArcLeg):
    tag, effort, variables = MANOEUVRE, Effort(slsqp_steps=250), VARIABLES

    def declare(self, is_fine: bool) -> None:
        (early, late), count = self.leg.dsm_fraction, self.leg.max_dsms
        for coast in range(count):
            low, high = (APART, 1.0) if coast else (early, late)
            self.ranges += [
                (low, high - APART * (high - low) * (coast + 1 < count)),
                *[(-FASTEST_KMS, FASTEST_KMS)] * 3,
            ]
            self.impulses.append({"weight": 1.0, "tip_kms": ROUNDED_KMS})
        self.fraction, self.excess = self.first + FRACTION, slice(self.first + EXCESS, self.first + VARIABLES)
        self.coasts = [self.first + VARIABLES * coast for coast in range(count)]  # the first coordinate of each
        super().declare(is_fine)

    def rules(self) -> Iterator[Applied]:
        yield from super().rules()
        yield from self._directed(PROGRADE_COAST)

    def aim(self, point: np.ndarray, fraction: float, excess_kms: Sequence[float] | np.ndarray) -> None:
        point[self.fraction], point[self.excess] = fraction, excess_kms

    def follow(self, point: np.ndarray, events: Sequence[Event | Manoeuvre], idle_mjd2000: float | None = None) -> None:
        """It takes the largest of the manoeuvres. Those that it has to spare have no size, and one is at this date."""
        first, *flown, last = events
        assert isinstance(first, Event)
        (early, late), days, body_kms = self.leg.dsm_fraction, last.mjd2000 - first.mjd2000, Vector(*first.body_v_kms)
        burns = [
            ((burn.mjd2000 - first.mjd2000) / days, Vector(*burn.v_out_kms or ()) - Vector(*burn.v_in_kms or ()))
            for burn in sorted(flown, key=lambda burn: -burn.dv_kms)[: len(self.coasts)]
        ]
        if idle_mjd2000 is not None and len(burns) < len(self.coasts):
            burns.append((np.clip((idle_mjd2000 - first.mjd2000) / days, early, late), AT_REST))
        while len(burns) < len(self.coasts):
            widest = max(pairwise(sorted([early, late, *(each for each, _ in burns)])), key=np.ptp)
            burns.append((sum(widest) / 2, AT_REST))
        there, change_kms, passed = (
            place_of(Vector(*first.r_km), body_kms),
            Vector(*first.v_out_kms or ()) - body_kms,
            0.0,
        )
        for coast, (fraction, burn_kms) in zip(self.coasts, sorted(burns, key=lambda burn: burn[0]), strict=True):
            share = (fraction - passed) / (late - passed) if passed else fraction
            point[coast + FRACTION] = share = np.clip(share, *self.ranges[coast - self.first])
            point[coast + EXCESS : coast + VARIABLES] = own_kms = in_own_axes(there, change_kms)
            step = share * (late - passed) if passed else share
            there = after_coast(there, own_kms, step * days, self.problem.ephemeris.gm_km3s2)
            change_kms, passed = burn_kms, passed + step
        self._choose_nearest(point, there, last, (1 - passed) * days)

    def clear(self, points: np.ndarray) -> None:
        points[..., self.excess] = np.nan
        for coast in self.coasts[1:]:
            points[..., coast + EXCESS : coast + VARIABLES] = 0.0

    def redraw(self, points: np.ndarray, chosen: np.ndarray, random: np.random.Generator) -> None:
        """A new time for the manoeuvre, and one of five changes to the excess velocity."""
        super().redraw(points, chosen, random)
        shape, old_kms = (len(chosen), points.shape[1]), points[chosen, :, self.excess]
        scatter = random.normal(size=(*shape, 3)) * DRAWN_SPREAD
        directions = scatter / np.linalg.norm(scatter, axis=-1, keepdims=True)
        speeds_kms = np.linalg.norm(old_kms, axis=-1, keepdims=True)
        direct, kept, nudged = np.full_like(old_kms, np.nan), old_kms, old_kms + NUDGE * speeds_kms * scatter
        direct[..., 1] = random.choice(DRAWN_BRANCHES, shape)
        changes = [direct, kept, nudged, speeds_kms * directions]
        picks = random.integers(len(changes) + 1, size=(len(chosen), 1, 1))
        anew = self.case.scales.speed * random.uniform(*DRAWN_SPEEDS_KMS, (*shape, 1)) * directions
        is_picked = [(picks == k) & ~np.isnan(speeds_kms) for k in range(len(changes))]
        points[chosen, :, self.excess] = np.select(is_picked, changes, anew)
        for coast in self.coasts:
            points[chosen, :, coast + FRACTION] = random.uniform(*self.ranges[coast - self.first], shape)
        for coast in self.coasts[1:]:  # half of these burns start from nothing
            sizes_kms = DRAWN_BURN_KMS * self.case.scales.speed * random.integers(2, size=(len(chosen), 1, 1))
            points[chosen, :, coast + EXCESS : coast + VARIABLES] = sizes_kms * random.normal(size=(*shape, 3))

    def burn_rows(self, rows: np.ndarray, impulse: int) -> np.ndarray:
        """Among those of its stop."""
        return rows[impulse_rows(impulse)][q.IMPULSE_KMS : q.IMPULSE_KMS + 3]

    def scaling_rows(self, rows: np.ndarray) -> np.ndarray:
        return np.vstack([super().scaling_rows(rows), *(self.burn_rows(rows, k) for k in range(len(self.coasts)))])

    def flown(self, at: Evaluation, start: Place, visits: tuple[Event, Event]) -> tuple[Manoeuvre, ...]:
        rows, burns, there, passed = at.table[self.index], [], start, 0.0
        for impulse, coast in enumerate(self.coasts):
            share, change_kms = at.point[coast + FRACTION], Vector(*at.point[coast + EXCESS : coast + VARIABLES])
            step = share * (self.leg.dsm_fraction[1] - passed) if impulse else share
            there = after_coast(there, change_kms, step * at.point[self.days], self.problem.ephemeris.gm_km3s2)
            passed, burn_kms = passed + step, Vector(*self.burn_rows(rows, impulse)[:, 0])
            before_kms, after_kms = (plain(inertial_kms(there, v_kms)) for v_kms in (AT_REST, burn_kms))
            mjd2000 = float(visits[0].mjd2000 + passed * at.point[self.days])
            burns.append(Manoeuvre(mjd2000, plain(there.r_km), before_kms, after_kms, float(length(burn_kms))))
        sizes_kms = np.array([burn.dv_kms for burn in burns])
        rows[q.LEG_DV_KMS], rows[q.LARGEST_DSM_KMS] = sizes_kms.sum(), sizes_kms.max()
        return tuple(burns)


@formula
def fly_manoeuvre(like: Number, layout: Layout, leg: LegRecord, ends: Ends, at: Evaluation) -> None:
    """An excess velocity of NaN in the point becomes the one that needs no manoeuvre. If its second component is a
    number, that is Lambert's branch for the whole leg, where the days allow it.

    A series has room for the variables of one coast. So the leg is flown once for each, last to first, and the slopes
    are moved from the first coast's columns to that coast's own.
    """
    own, rows, first = at.point[leg["first"] :], at.table[leg["index"]], 1 + leg["first"]
    if np.isnan(own[EXCESS]):
        days, gm_km3s2 = variable(like, at.point[leg["days"]], DAYS), layout.ephemeris.gm_km3s2
        branch, spin = branch_of(leg, at.point), spin_of(layout, leg, at.point)
        for tried in (int(own[EXCESS + 1]) if own[EXCESS + 1] > 0 else branch, branch):
            if np.isnan(own[EXCESS]):
                direct_kms = directed_arc(ends[0], ends[1], days, gm_km3s2, tried, spin).departure_kms
                for k in range(3):
                    own[EXCESS + k] = centre(direct_kms[k])
    for varied in range(leg["impulses"] - 1 if rows.shape[1] > 1 else 0, -1, -1):
        _fly_coasts(like, layout, leg, ends, at, varied)
        for row in range(q.FIRST_OF_LEG, len(rows) if varied else 0):
            for k in range(VARIABLES):
                rows[row, first + VARIABLES * varied + k] = rows[row, first + k]


@formula
def _own(like: Number, values: np.ndarray, k: int, is_varied: bool) -> Number:
    return variable(like, values[k], FIRST_OWN + k) if is_varied else constant_like(like, values[k])


@formula
def _fly_coasts(like: Number, layout: Layout, leg: LegRecord, ends: Ends, at: Evaluation, varied: int) -> None:
    """With slopes in the variables of one coast."""
    (there, end), rows, spin = ends, at.table[leg["index"]], spin_of(layout, leg, at.point)
    days, zero = variable(like, at.point[leg["days"]], DAYS), constant_like(like, 0.0)
    passed, rows[q.LEAST_DISTANCE_AU, 0] = zero, np.inf
    for coast in range(leg["impulses"]):
        own, is_varied = at.point[leg["first"] + VARIABLES * coast :], coast == varied
        x, y = _own(like, own, EXCESS, is_varied), _own(like, own, EXCESS + 1, is_varied)
        change_kms, step = Vector(x, y, _own(like, own, EXCESS + 2, is_varied)), _own(like, own, FRACTION, is_varied)
        if coast:
            step = step * (leg["latest_fraction"] - passed)
        start, there = there, after_coast(there, change_kms, step * days, layout.ephemeris.gm_km3s2)
        conic, passed = Arc(change_kms, Vector(zero, zero, zero), there.normal.z), passed + step
        measure_conic(layout, leg, (start, there), conic, centre(step * days), rows)
        if coast == 0 or not spin * centre(conic.northward) >= spin * rows[q.COAST_NORTHWARD, 0]:
            write(rows[q.COAST_NORTHWARD], conic.northward, leg)
        row = impulse_rows(coast - 1).start + q.IMPULSE_KMS if coast else q.DEPARTURE_KMS
        write_vector(rows[row:], change_kms, leg)
        rows[impulse_rows(coast)][q.CAPACITY_KMS, 0] = leg["max_impulse_kms"]
    flight = fly_last_conic(layout, leg, (there, end), (1.0 - passed) * days, at)
    write_vector(rows[impulse_rows(leg["impulses"] - 1)][q.IMPULSE_KMS :], flight.departure_kms, leg)
