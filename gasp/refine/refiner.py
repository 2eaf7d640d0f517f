"""From a start to a local optimum, by passes of SLSQP.

The variables are scaled so that a unit step in any direction changes the velocities by about 1 km/s, which makes a
valley that is a minute wide look like any other.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from math import copysign, inf

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.limits import DAYS
from gasp.mission.objectives import MostMass
from gasp.mission.trajectory import Trajectory
from gasp.model.constraints import NARROWEST
from gasp.model.flight import fly
from gasp.model.layout import FIXED, Evaluation
from gasp.model.objective import Terms, burn_weights, has_kink, terms_of
from gasp.model.transcription import Transcription
from gasp.refine.backflips import Strips
from gasp.refine.guesses import Optimum, Start
from gasp.refine.programme import Programme, Ranges, constraints_of

MOST_PASSES = 5  # each is scaled afresh; a start that needs more is far from any optimum
SETTLED_KMS = 1e-7  # a further pass that gains less than this confirms the optimum
HOPELESS_MISS, HOPELESS_KMS = 1e-2, 0.01  # no further pass mends a larger miss, or gains more after converging
NEAR_KINK = 0.01  # of the range of a vehicle's table
LONGEST_UNIT_DAYS = 1000.0  # of a scaled variable, where nothing depends on a date


class Refiner:
    def __init__(self, model: Transcription) -> None:
        """It takes the transcription as its own, and may change what that allows."""
        self.model, self.effort, self.table = model, model.effort, model.table()
        self.weights = burn_weights(model.layout)
        is_kinked = list(map(has_kink, model.layout.encounters, model.layout.allowed))
        self.kinked = np.flatnonzero(is_kinked) * self.table.shape[1] + q.BURN_KMS
        discrete = [coordinate for leg in model.legs for coordinate in leg.discrete]
        self.free = np.setdiff1d(np.flatnonzero(model.highs > model.lows), discrete)

    @property
    def terms(self) -> Terms:
        return terms_of(self.model.objective, self.weights, self.kinked)

    def fill(self, point: np.ndarray, senses: np.ndarray) -> np.ndarray:
        """Evaluate into the table. Returns it with its stops and quantities in one axis."""
        self.model.differentiate(Evaluation(point, senses, self.table))
        return self.table.reshape(-1, self.table.shape[2])

    def flown(self, optimum: Optimum) -> Trajectory:
        return fly(self.model, optimum.point, optimum.steerings, is_compiled=True)

    def limit_days(self, most_days: float) -> None:
        most_days = min(most_days, self.model.case.max_total_days)
        self.model.layout.allowed[-1, q.ELAPSED_DAYS] = -inf, most_days, DAYS.kms_in(self.model.case.scales)

    def directed(self, point: np.ndarray, senses: np.ndarray | None = None, leeway: float = 0.0) -> Start:
        """With each leg in its direction. Some leeway keeps a sense that barely turns against it, which SLSQP mends."""
        senses = np.zeros(len(self.model.legs)) if senses is None else np.array(senses, float)
        self.fill(point, senses)
        onward = self.model.layout.encounters["spin"][:-1] * self.table[:-1, q.NORTHWARD, 0]
        return Start(self._with_directions(Start(point, senses)), np.where(onward >= -leeway, senses, -senses))

    def _with_directions(self, start: Start) -> np.ndarray:
        """A leg that may go either way keeps its sense as it is refined, so it may pass from one to the other."""
        point, free = start.point, [leg for leg in self.model.legs if leg.direction != FIXED]
        if free:
            self.fill(point := point.copy(), start.senses)
        for leg in free:
            point[leg.direction] = self.table[leg.index, q.NORTHWARD, 0] < 0
        return point

    def optimise(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> Optimum:
        return self.refine(start, ceiling_kms, known)

    def recall(self, optimum: Optimum) -> None:
        """Take up the constraints under which this optimum was found."""

    def remember(self, point: np.ndarray, flown: Trajectory) -> None:
        """Take note of whatever of this trajectory its point does not hold."""

    def check_strength(self, starts: Iterable[Start]) -> None:
        """For a search that found nothing: refuse the spacecraft, if more thrust would make these starts fly."""

    def refine(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> Optimum:
        """A vehicle's table has kinks, at which SLSQP stalls and optima lie. So any that it ends near is tried too."""
        best, last = self._passes(start, ceiling_kms, known)
        allowed, kinks = self.model.layout.allowed[0], list(self._kinks_near(last))
        for pinned in (each for count in (1, 2) for each in combinations(kinks, count)):
            saved = allowed.copy()
            for quantity, value in pinned:
                allowed[quantity] = value, value, 0.0
            found, allowed[:] = self._passes(last, ceiling_kms, [])[0], saved
            best = found if found.cost_kms < best.cost_kms + SETTLED_KMS else best
        return best

    def _kinks_near(self, start: Start) -> Iterator[tuple[int, float]]:
        if not isinstance(self.model.objective, MostMass) or not (vehicle := self.model.case.launch.vehicle):
            return
        self.fill(*start)
        for quantity, knots in ((q.VINF_OUT_KMS, vehicle.speeds_kms), (q.DECLINATION_DEG, vehicle.declinations_deg)):
            value, (low, high, _) = self.table[0, quantity, 0], self.model.layout.allowed[0, quantity]
            knot = copysign(min(knots, key=lambda knot: abs(knot - abs(value)), default=inf), value)
            if low < knot < high and abs(knot - value) < NEAR_KINK * max(knots):
                yield quantity, knot

    def _passes(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> tuple[Optimum, Start]:
        """They repeat until one gains nothing, or the point is too dear or known. Returns the best, and the last."""
        best, last_kms = Optimum(inf, *start, False), inf
        last = start._replace(point=np.clip(start.point, self.model.lows, self.model.highs))
        for _ in range(MOST_PASSES):
            last, has_converged = self.descend(last)
            cost_kms, miss = self.measure(last)
            is_settled = has_converged and abs(last_kms - cost_kms) < SETTLED_KMS
            if miss <= 0 and cost_kms < best.cost_kms + SETTLED_KMS:
                best = Optimum(cost_kms, *last, is_settled)
            is_known = any(other.is_settled and abs(other.cost_kms - cost_kms) < SETTLED_KMS for other in known)
            is_dear = has_converged and cost_kms > ceiling_kms + HOPELESS_KMS
            if is_settled or is_known or is_dear or not miss < HOPELESS_MISS:
                break
            last_kms = cost_kms
        return best, last

    def measure(self, start: Start) -> tuple[float, float]:
        """The cost, and by how much the worst limit is missed."""
        table, terms = self.fill(*start), self.terms
        spares = constraints_of(self.model.layout.allowed).spares(self.table)
        spares = np.append(spares, [budget.most_kms - terms.value_kms(budget, table) for budget in terms.budgets])
        return terms.value_kms(terms.objective, table), -spares.min(initial=inf) - NARROWEST

    def scales(self, free: np.ndarray) -> np.ndarray:
        """[coordinate, variable], at the point that was last evaluated."""
        final = self.table[-1, q.DEPARTURE_KMS :][: 3 * self.model.case.has_goal]
        rows = np.vstack([*(leg.scaling_rows(self.table[leg.index]) for leg in self.model.legs), final])
        slopes = np.where(np.isfinite(rows), rows, 0.0)[:, 1 + free]
        spans = np.minimum((self.model.highs - self.model.lows)[free], LONGEST_UNIT_DAYS)
        scales = np.zeros((len(self.model.lows), len(free)))
        scales[free] = np.linalg.inv(np.linalg.qr(np.vstack([slopes, np.diag(1 / spans)]), "r"))
        return scales

    def programme(self, start: Start, table_at: Callable[[np.ndarray], np.ndarray]) -> Programme:
        """At the point that was last evaluated."""
        ranges = Ranges(self.model.lows, self.model.highs, self.free)
        constraints = constraints_of(self.model.layout.allowed)
        return Programme(table_at, start.point, self.scales(self.free), ranges, self.terms, constraints, self.effort)

    def descend(self, start: Start) -> tuple[Start, bool]:
        """One pass. Returns where it ends, and whether it converged."""
        self.fill(*start)
        if not len(self.free) or not np.isfinite(self.table[:, q.BURN_KMS, 0]).all():
            return start, not len(self.free)
        strips = Strips(self.model, self.fill, start)
        point, has_converged = self.programme(start, strips.table_at).minimised()
        end = strips.bent(point)
        return end._replace(point=self._with_directions(end)), has_converged
