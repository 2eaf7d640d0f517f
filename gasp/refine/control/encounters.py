"""The table of a transcription, inside a programme: its dates, its encounters, its limits and its objective.

Each row that is needed gets a variable, which an equation ties to it. A speed whose best value may be zero is a cone.
"""

from collections.abc import Sequence
from math import hypot, inf, tau

import numpy as np

from gasp.mission import quantities as q
from gasp.model.constraints import NARROWEST
from gasp.model.encounters import FLYBY, MASSLESS_FLYBY
from gasp.model.legs.thrust.leg import ThrustLeg
from gasp.model.objective import Sum
from gasp.physics.shape import unit_days, unit_kms
from gasp.refine.control.programme import Entries, Form, Programme
from gasp.refine.guesses import Start
from gasp.refine.refiner import Refiner

NUDGE = 1e-6  # in canonical units: the step over which the exact slopes give the curvature
INSET = 1e-10  # by which limits are tightened, for rounding
Cell = tuple[int, int]  # of the table: a stop, and a quantity


class Encounters:
    def __init__(self, programme: Programme, refiner: Refiner, start: Start) -> None:
        self.programme, self.refiner, self.model, self.free = programme, refiner, refiner.model, refiner.free
        model, gm_km3s2 = self.model, refiner.model.problem.ephemeris.gm_km3s2
        self.unit_kms, self.unit_days = unit_kms(gm_km3s2), unit_days(gm_km3s2)
        units = np.full(len(start.point), self.unit_kms)
        units[: model.times], units[[k for leg in model.manoeuvres for k in leg.coasts]] = self.unit_days, 1 / tau
        if model.case.has_goal:
            units[-1] = 1.0  # the azimuth of the last flyby
        lows, highs, self.units = model.lows[self.free], model.highs[self.free], units[self.free]
        room = np.minimum(programme.room * self.units, (highs - lows) / 4)
        self.origin, self.senses = start.point.copy(), start.senses.copy()
        self.origin[self.free] = np.clip(start.point[self.free], lows + room, highs - room)
        self.coordinates = [Form(value) for value in self.origin]
        unbounded = {k for leg in model.legs if isinstance(leg, ThrustLeg) for k in leg.excesses}
        for k, unit in zip(self.free, self.units, strict=True):
            self.coordinates[k] = form = programme.scalar(self.origin[k], unit)
            for end, sign in () if k in unbounded else ((model.lows[k], 1), (model.highs[k], -1)):
                programme.cone(form.plus(-end).times(sign / unit))
        self.columns = np.array([self.coordinates[k].terms[0][0] for k in self.free], int)
        refiner.fill(self.origin.copy(), self.senses)
        self.first = refiner.table.copy()
        self.forms: dict[Cell, Form] = {}
        self.ties: list[tuple[int, int, float, bool]] = []  # the table's row, its equation, a factor, and if an angle
        programme.curved.append(self)

    def tie(self, cell: Cell, form: Form, unit: float = 1.0, is_angle: bool = False) -> None:
        """The form must equal this row. An angle may differ by whole turns."""
        equation = self.programme.equations.add(form.times(1 / unit))
        self.ties.append((cell[0] * self.first.shape[1] + cell[1], equation, -1 / unit, is_angle))

    def row(self, stop: int, quantity: int, unit: float | None = None) -> Form:
        """A variable for it, by default in the unit of speed."""
        if (stop, quantity) not in self.forms:
            unit = unit or self.unit_kms
            self.forms[stop, quantity] = self.programme.scalar(self.first[stop, quantity, 0], unit, 0.0)
            self.tie((stop, quantity), self.forms[stop, quantity], unit)
        return self.forms[stop, quantity]

    def speed(self, stop: int, quantity: int) -> Form:
        """A row in km/s as the costs take it: the length of a vector, or the magnitude of a signed burn."""
        key, most_kms = (stop, -quantity), self._most_kms(stop, quantity)
        if key not in self.forms and (vector := self._vector(stop, quantity)) is not None:
            self.forms[key] = self._length(vector, most_kms)
        return self.forms[key] if key in self.forms else self.row(stop, quantity)

    def total(self, own: Sum) -> Form:
        total, quantities = Form(), self.first.shape[1]
        kinked = ((row, own.kink_weight) for row in self.refiner.kinked)
        for row, weight in (*zip(own.rows, own.weights, strict=True), *kinked):
            stop, quantity = divmod(int(row), quantities)
            total = total.plus(
                self.row(stop, quantity, self.unit_days) if quantity == q.ELAPSED_DAYS else self.speed(stop, quantity),
                weight,
            )
        return total

    def hold_limits(self) -> None:
        """A row that no variable moves is left to the flight to check."""
        allowed = self.model.layout.allowed[:, : q.FIRST_IMPULSE]
        for stop, quantity in np.argwhere((allowed["low"] > -inf) | (allowed["high"] < inf)).tolist():
            (low, high, _), slopes = allowed[stop, quantity], self.first[stop, quantity, 1 + self.free]
            if self._is_length(stop, quantity) and not (low > 0 and high - low <= 2 * NARROWEST):
                if high < inf:
                    self.speed(stop, quantity)  # its cone holds that limit
                low, high = low if low > 0 else -inf, inf
            if not (unit := float(np.linalg.norm(slopes * self.units))) or (low, high) == (-inf, inf):
                continue
            form = self.row(stop, quantity, unit).times(1 / unit)
            if high - low <= 2 * NARROWEST:
                self.programme.equations.add(form.plus(-(low + high) / 2 / unit))
                continue
            for end, sign in ((end, sign) for end, sign in ((low, 1), (high, -1)) if abs(end) < inf):
                self.programme.keep_positive(form.plus(-end / unit).times(sign).plus(-INSET))

    def _is_length(self, stop: int, quantity: int) -> bool:
        is_massless = self.model.layout.encounters["kind"][stop] == MASSLESS_FLYBY
        return quantity in (q.VINF_IN_KMS, q.VINF_OUT_KMS) or (quantity == q.BURN_KMS and is_massless)

    def _most_kms(self, stop: int, quantity: int) -> float:
        if quantity > q.FIRST_IMPULSE:
            return self.model.case.legs[stop].max_dsm_kms
        return self.model.layout.allowed["high"][stop, quantity] if self._is_length(stop, quantity) else inf

    def _vector(self, stop: int, quantity: int) -> list[Form] | None:
        """That of which a row is the length; None if the row is smooth."""
        encounter, last = self.model.layout.encounters[stop], len(self.model.legs)

        def rows(stop: int, first: int) -> list[Form]:
            return [self.row(stop, first + k) for k in range(3)]

        if quantity > q.FIRST_IMPULSE:  # a manoeuvre's size
            return rows(stop, quantity - q.SIZE_KMS + q.IMPULSE_KMS)
        if quantity in (q.VINF_IN_KMS, q.VINF_OUT_KMS):
            is_arriving = stop == last or (stop and quantity == q.VINF_IN_KMS)
            return rows(stop - 1, q.ARRIVAL_KMS) if is_arriving else rows(stop, q.DEPARTURE_KMS)
        if quantity != q.BURN_KMS:
            return None
        if encounter["kind"] == FLYBY:
            return [self.row(stop, quantity)]
        if encounter["kind"] == MASSLESS_FLYBY:
            pairs = zip(rows(stop, q.DEPARTURE_KMS), rows(stop - 1, q.ARRIVAL_KMS), strict=True)
            return [after.plus(before, -1) for after, before in pairs]
        if not encounter["escape_km2s2"]:
            sides = [q.VINF_IN_KMS] * (stop > 0) + [q.VINF_OUT_KMS] * (stop < last)
            self.forms[stop, -quantity] = Form()
            for side in sides if encounter["weight"] else ():
                self.forms[stop, -quantity] = self.forms[stop, -quantity].plus(self.speed(stop, side))
        return None

    def _length(self, vector_kms: Sequence[Form], most_kms: float) -> Form:
        programme, vector = self.programme, [form.times(1 / self.unit_kms) for form in vector_kms]
        if most_kms <= NARROWEST:
            for form in vector:
                programme.equations.add(form)
            return Form()
        first, most = np.array([form.at(programme.first) for form in vector]), most_kms / self.unit_kms - INSET
        room = min(programme.room, most / 4)
        first *= min(1.0, (most - 2 * room) / (hypot(*first) + 1e-300))
        length = programme.scalar(hypot(*first) + room, weight=0.0)
        programme.cone(length, *map(programme.copy_of, vector, first))
        if most < inf:
            programme.cone(Form(most).plus(length, -1))
        return length.times(self.unit_kms)

    def point(self, x: np.ndarray) -> np.ndarray:
        point = self.origin.copy()
        point[self.free] += self.units * x[self.columns]
        return point

    def _slopes(self, point: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        table = self.refiner.fill(point, self.senses)[rows]
        return table[:, 0], table[:, 1 + self.free] * self.units

    def add_to(self, residuals: np.ndarray, x: np.ndarray) -> Entries:
        rows, equations, factors, are_angles = map(np.array, zip(*self.ties, strict=True))
        self.latest = self.point(x)
        values, slopes = self._slopes(self.latest.copy(), rows)
        residuals[equations] += factors * values
        turning = equations[are_angles]
        residuals[turning] -= tau * np.rint(residuals[turning] / tau)
        tie, column = np.nonzero(slopes)
        return Entries(equations[tie], self.columns[column], factors[tie] * slopes[tie, column])

    def curvature(self, multipliers: np.ndarray) -> Entries:
        rows, equations, factors, _ = map(np.array, zip(*self.ties, strict=True))
        points = np.tile(self.latest, (1 + len(self.free), 1))
        points[1 + np.arange(len(self.free)), self.free] += NUDGE * self.units
        gradients = np.array([(factors * multipliers[equations]) @ self._slopes(point, rows)[1] for point in points])
        changes = (gradients[1:] - gradients[0]) / NUDGE
        return Entries(self.columns[:, None], self.columns, (changes + changes.T) / 2)

    def correct(self, x: np.ndarray) -> None:
        """The table is exact."""
