"""The whole programme of a sequence: its encounters, its steered legs, and the mass that passes along them."""

from collections.abc import Mapping
from math import tau
from typing import NamedTuple

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.objectives import LeastTime
from gasp.model.layout import impulse_rows
from gasp.model.legs.thrust.leg import ThrustLeg
from gasp.model.legs.thrust.steering import Mode, Steering, engine_of
from gasp.physics.equinoctial import LONGITUDE, SPENT, TIME, P
from gasp.refine.control.encounters import INSET, Encounters
from gasp.refine.control.interior import Solver
from gasp.refine.control.legs import SteeredLeg
from gasp.refine.control.programme import Form, Programme
from gasp.refine.guesses import Start
from gasp.refine.refiner import Refiner

Steerings = Mapping[int, Steering]

STRENGTH_KMS = 100.0  # the price of twice the thrust. That it may be bought makes every start feasible
ALMOST_FULL = 1 - 1e-5  # of the thrust, that is free: the barrier keeps the strength a little above this
LEAD = 1.1  # of the first strength on the first throttles
GAP_SHARE = 0.3  # of what that strength costs: a smaller barrier would pin the throttles to their limits too soon
DAY_TIE_KMS = 5e-6  # the price of a day, or a rendezvous would coast on beside its body for no gain
THRUST_TIE = 1e-3  # the price of thrust when time is the objective, which settles the legs that do not set the pace


class Schedule(NamedTuple):
    room: float  # of the start inside each limit, in canonical units
    first_gap_kms: float
    last_gap_kms: float


class Posed:
    def __init__(self, refiner: Refiner, start: Start, steerings: Steerings, schedule: Schedule) -> None:
        self.programme = programme = Programme(schedule.room)
        self.model, self.table = refiner.model, Encounters(programme, refiner, start)
        self.legs: dict[int, SteeredLeg] = {}
        phases = (phase for steering in steerings.values() for phase in steering if phase.mode is Mode.THROTTLED)
        first = max([1 + schedule.room, *(LEAD * phase.controls[:, 0].max() for phase in phases)])
        self.strength, unit_kms = programme.scalar(first, first), self.table.unit_kms
        objective, budgets, _ = refiner.terms
        programme.cone(bought := self.strength.plus(-ALMOST_FULL))
        spent_kms = self._add_legs(steerings)
        self.table.hold_limits()
        for budget in budgets:
            spare_kms = Form(budget.most_kms).plus(self.table.total(budget), -1)
            programme.keep_positive(spare_kms.times(1 / unit_kms).plus(-INSET))

        cost_kms = self.table.total(objective).plus(bought, STRENGTH_KMS / first)
        if isinstance(self.model.objective, LeastTime):
            cost_kms = cost_kms.plus(spent_kms, THRUST_TIE)
        for days in self.table.coordinates[1 : self.model.times]:
            cost_kms = cost_kms.plus(Form(0.0, days.terms), DAY_TIE_KMS)
        programme.cost = cost_kms.times(1 / unit_kms)
        gap_kms = schedule.first_gap_kms + GAP_SHARE * STRENGTH_KMS * (1 - (1 + schedule.room) / first)
        self.solver = Solver(programme, gap_kms / unit_kms)

    def minimise(self, last_gap_kms: float, ceiling_kms: float = np.inf) -> bool:
        return self.solver.minimise(last_gap_kms / self.table.unit_kms, ceiling_kms / self.table.unit_kms)

    @property
    def multiple(self) -> float:
        """Of the spacecraft's thrust, that is used."""
        return self.strength.at(self.solver.at.x)

    @property
    def cost_kms(self) -> float:
        return self.solver.cost * self.table.unit_kms

    @property
    def start(self) -> Start:
        point = self.table.point(self.solver.at.x)
        for index, own in self.legs.items():
            point[self.model.legs[index].turns] = own.change(LONGITUDE).at(self.solver.at.x) / tau
        return Start(point, self.table.senses)

    @property
    def steerings(self) -> Steerings:
        return {index: leg.steering(self.solver.at.x) for index, leg in self.legs.items()}

    def _add_legs(self, steerings: Steerings) -> Form:
        """Returns the mass that is lost from the heaviest launch, as the delta-v of thrust that would spend it."""
        table, case = self.table, self.model.case
        assert case.spacecraft
        spent_kms = table.row(0, q.LOST_MASS_KMS) if case.launch.vehicle else Form()
        burn_price = case.spacecraft.exhaust_kms / case.spacecraft.burn_exhaust_kms
        for leg in self.model.legs:
            is_barred = self.model.layout.allowed["kms_per_unit"][leg.index, q.VINF_GAIN_KMS]
            if leg.index and burn_price and not is_barred:
                spent_kms = spent_kms.plus(table.speed(leg.index, q.BURN_KMS), burn_price)
            if isinstance(leg, ThrustLeg):
                self.legs[leg.index] = own = self._steered(leg, steerings[leg.index], spent_kms)
                table.forms[leg.index, q.LEG_DV_KMS] = own.change(SPENT).times(table.unit_kms)
                spent_kms = own.end(1, SPENT).times(table.unit_kms)
            for impulse in range(len(leg.impulses)):
                spent_kms = spent_kms.plus(table.speed(leg.index, impulse_rows(impulse).start + q.SIZE_KMS), burn_price)
        return spent_kms

    def _steered(self, leg: ThrustLeg, steering: Steering, spent_kms: Form) -> SteeredLeg:
        """It starts with what has been spent, and joins its two bodies in its days."""
        programme, table, case = self.programme, self.table, self.model.case
        assert case.spacecraft
        spent = spent_kms.times(1 / table.unit_kms)
        if self.legs:  # tied directly, each leg's band would carry the encounters of all the legs before it
            spent = programme.copy_of(spent, spent.at(programme.first))
        shift = np.eye(LONGITUDE + 1)[SPENT] * (spent.at(programme.first) - steering[0].nodes[0, SPENT])
        shifted = tuple(phase._replace(nodes=phase.nodes + shift) for phase in steering)
        own, equate = SteeredLeg(programme, shifted, engine_of(case), self.strength), programme.equations.add
        ends = ((side, column) for side in range(2) for column in (*range(P, SPENT), LONGITUDE))
        for row, (side, column) in enumerate(ends, start=q.ELEMENTS):
            table.tie((leg.index, row), own.end(side, column), is_angle=column == LONGITUDE)
        equate(own.end(0, SPENT).plus(spent, -1))
        equate(own.end(0, TIME))
        equate(own.end(1, TIME).plus(table.coordinates[leg.days], -1 / table.unit_days))
        for time in own.forced_times():
            equate(time.plus(-case.spacecraft.coast_days / table.unit_days))
        programme.keep_positive(Form(tau * (leg.leg.revolutions + 1) - INSET).plus(own.change(LONGITUDE), -1))
        if (least_au := self.model.layout.allowed["low"][leg.index, q.LEAST_DISTANCE_AU]) > 0:
            own.keep_beyond(least_au)
        return own
