"""A leg under thrust. In a rough descent it follows a shape of `gasp.physics.shape`, whose thrust is an impulse at each
node of Gauss's rule. In a polish it is steered, and gives the table only its two ends.

Its variables are its turns about the centre, the excess velocities at both ends, and the shape's free coefficients.
"""

from collections.abc import Iterator, Sequence
from math import ceil, tau

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.case import Case
from gasp.mission.flight_times import hohmann_days
from gasp.mission.limits import Applied, Limit, Unit
from gasp.mission.trajectory import Event, Manoeuvre, ThrustArc
from gasp.model.layout import Evaluation, Spirals
from gasp.model.legs.arc import ArcLeg, Effort
from gasp.model.legs.manoeuvre import FASTEST_KMS
from gasp.model.legs.thrust.history import history
from gasp.model.legs.thrust.nodes import FREE, LEAVING, TURNS
from gasp.model.legs.thrust.steering import Steering
from gasp.physics import shape
from gasp.physics.bodies import AU_KM
from gasp.physics.equinoctial import LONGITUDE
from gasp.physics.leg import in_own_axes, place_of
from gasp.physics.vector import Vector

THRUST = 2
NODES_PER_TERM = 2.2
LARGEST_COEFFICIENT = 10.0  # in canonical units; flyable shapes stay under 1
NODE_SOFTNESS = 4.0  # of all the nodes of a leg together, against one manoeuvre
DRAWN_EXCESS_KMS, DRAWN_SPREAD = 3.0, (1, 1, 0.2) * 2  # modest, and near the bodies' planes
DRAWN_TURNS_SPREAD = 0.3  # of their logarithm
PLAIN_TURNS = 1.5  # over more, a cubic strays too far from an eccentric orbit to start from
TURN, MISS = Unit("turns", 1e-9, 100.0), Unit("", 1e-7, 0.0)  # the second is 15 km at 1 au
FEW_TURNS = Limit("", "revolutions", "leg", (q.TURNS_TO_SPARE,), "least", TURN, "the turns to spare on {}")
ON_TARGET = Limit("", "rounding", "leg", (q.STEERED_MISS,), "most", MISS, "the miss of {}", is_constraint=False)


def _terms(case: Case) -> int:
    return shape.terms_for(max((leg.revolutions for leg in case.legs if leg.thrust), default=0))


def spirals_of(case: Case) -> Spirals:
    if not (case.has_thrust and (craft := case.spacecraft)):
        return Spirals(np.empty(0), np.empty((0, 3, 0)), 0.0, 0.0, 0.0)
    shares, weights = shape.quadrature(ceil(NODES_PER_TERM * _terms(case)))
    engine = craft.usable_n / case.heaviest_kg / 1000, craft.exhaust_kms, float(craft.sun_exponent)
    return Spirals(weights, shape.basis(shares, _terms(case)).copy(), *engine)


class ThrustLeg(ArcLeg):
    tag, follows_dates = THRUST, True
    # Its descents are some thirty times as slow as a manoeuvre's, and its merit is only as exact as its shape.
    effort = Effort(
        offspring=32,
        immigrants=16,
        spliced=0.0,  # a spiral means nothing at other dates
        repeated=0.0,
        patience=3,
        improvement_kms=0.02,
        polished=(1, 4),
        softnesses_kms=(0.25, 0.05, 0.01),
        near_kms=np.inf,
        roughness=0.15,
        wildness=0.0,  # a wild coast often fails its first steps and then falls far, but a wild spiral seldom recovers
    )

    def declare(self, is_fine: bool) -> None:
        sizes = [*np.minimum(self.problem.encounters["max_vinf_kms"][self.index :][:2], FASTEST_KMS).repeat(3)]
        sizes += [LARGEST_COEFFICIENT] * shape.free_mask(_terms(self.case)).sum()
        self.ranges += [(0.0, self.leg.revolutions + 1.0), *((-size, size) for size in sizes)]
        self.excesses = range(self.first + LEAVING, self.first + FREE)
        self.discrete.append(self.first + TURNS)
        self.turns.append(self.first + TURNS)
        if is_fine:
            self.discrete += range(self.first + FREE, self.first + len(self.ranges))
        else:
            weights = spirals_of(self.case).weights
            self.impulses += [{"weight": NODE_SOFTNESS * each, "tip_kms": 0.0} for each in weights]

    def rules(self) -> Iterator[Applied]:
        yield FEW_TURNS.at(self.index, 0.0)
        yield ON_TARGET.at(self.index, 0.0)

    def redraw(self, points: np.ndarray, chosen: np.ndarray, random: np.random.Generator) -> None:
        """The plainest shape, or a blend of the two orbits, with about the turns that its time suggests."""
        own = np.zeros((len(chosen), points.shape[1], len(self.ranges)))
        turns = points[chosen, :, self.days] / (2 * hohmann_days(*self.case.bodies[self.index :][:2]))
        own[..., TURNS] = turns * random.lognormal(0, DRAWN_TURNS_SPREAD, turns.shape)
        own[..., LEAVING:FREE] = random.normal(0, DRAWN_EXCESS_KMS, (*turns.shape, FREE - LEAVING)) * DRAWN_SPREAD
        lows, highs = np.transpose(self.ranges)
        lows[TURNS], highs[TURNS] = 0.5, highs[TURNS] - 0.5  # the nearest sweep is then in range
        own = np.clip(own, lows, highs)
        own[own[..., TURNS] > PLAIN_TURNS, FREE:] = np.nan
        points[chosen, :, self.own] = own

    def follow(self, point: np.ndarray, events: Sequence[Event | Manoeuvre], idle_mjd2000: float | None = None) -> None:
        """Only its ends: the flight between them is a steering, which no point holds."""
        first, last = (event for event in events if isinstance(event, Event))
        excesses_kms: list[float] = []
        for event, v_kms in ((first, first.v_out_kms), (last, last.v_in_kms)):
            body_kms = Vector(*event.body_v_kms)
            excesses_kms += in_own_axes(place_of(Vector(*event.r_km), body_kms), Vector(*v_kms or ()) - body_kms)
        point[self.excesses] = np.clip(excesses_kms, *np.transpose(self.ranges[LEAVING:FREE]))

    def path(self, point: np.ndarray, visits: tuple[Event, Event]) -> shape.Path:
        """That of its shape."""
        own, (first, last), gm_km3s2 = point[self.own], visits, self.problem.ephemeris.gm_km3s2
        leaving = shape.end_of(Vector(*first.r_km), Vector(*first.v_out_kms or ()), gm_km3s2)
        arriving = shape.end_of(Vector(*last.r_km), Vector(*last.v_in_kms or ()), gm_km3s2)
        days = last.mjd2000 - first.mjd2000
        return shape.path_of(shape.shape_between(leaving, arriving, days, own[TURNS], own[FREE:], gm_km3s2), gm_km3s2)

    def steered(self, at: Evaluation, visits: tuple[Event, Event], steering: Steering, mass_kg: float) -> ThrustArc:
        """Its flight from this mass, once it has been evaluated on floats."""
        rows = at.table[self.index]
        arc, rows[q.STEERED_MISS] = history(self.case, self.index, steering, visits, mass_kg)
        sweep_rad = steering[-1].nodes[-1, LONGITUDE] - steering[0].nodes[0, LONGITUDE]
        rows[q.LEG_DV_KMS], rows[q.TURNS_TO_SPARE] = arc.dv_kms, self.leg.revolutions + 1 - sweep_rad / tau
        rows[q.LEAST_DISTANCE_AU] = np.linalg.norm(arc.r_km, axis=1).min() / AU_KM
        return arc
