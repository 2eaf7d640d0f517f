"""The plain leg: one conic, from Lambert's problem. The other kinds of leg build on it."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from gasp.mission import quantities as q
from gasp.mission.case import Case, Range
from gasp.mission.limits import SINE, Applied, Limit
from gasp.mission.trajectory import Event, Manoeuvre
from gasp.model.layout import (
    DAYS,
    FIXED,
    Evaluation,
    Impulse,
    Layout,
    LegRecord,
    is_limited,
    variable,
    write,
    write_vector,
)
from gasp.model.problem import Problem
from gasp.physics.bodies import AU_KM
from gasp.physics.geometry import closest_km, motion_of
from gasp.physics.leg import Arc, Place, Way, arc, directed_arc, place_of, prograde_sense
from gasp.physics.vector import Vector, length
from taylor.functions import centre
from taylor.generic import Number, formula

ARC = 0
PROGRADE = Limit("", "that of a prograde arc", "leg", (q.NORTHWARD,), "least", SINE, "the northward spin of {}")
ALMOST_ONE = 0.999  # a discrete coordinate is drawn from a range, and only its whole part counts
Ends = tuple[Place, Place]


class Sheet(NamedTuple):
    """One of the arcs that join a leg's ends in its time."""

    branch: int = 0  # Lambert's
    is_retrograde: bool = False  # this counts only where the leg may go either way


class Effort(NamedTuple):
    """How hard the optimisers work on a sequence. It takes that of its last kind of leg, in the order of their tags."""

    slsqp_steps: int = 60
    precision_kms: float = 1e-11
    inset: float = 2e-10  # limits are tightened by this much, so that SLSQP's end point is inside them
    offspring: int = 224  # in each generation of the evolutionary search
    immigrants: int = 32  # fresh starts in each
    spliced: float = 0.1  # the shares of the offspring that come of these two moves
    repeated: float = 0.3
    patience: int = 8  # generations that it waits for an improvement, before the factor for each leg that burns
    improvement_kms: float = 2e-3
    polished: tuple[int, int] = (4, 40)  # the fewest and the most rough minima
    # Of a descent: the first hides small kinks, and the last is what a polish can take over from.
    softnesses_kms: tuple[float, ...] = (0.25, 0.01)
    near_kms: float = 1.5  # to the best, for a descent to go on past its first softness
    roughness: float = 0.0  # the share of a rough minimum's merit that a polish may save
    wildness: float = 1.0  # the share of a start's merit that its descent is at first trusted to shed in a step


class ArcLeg:
    tag, effort, variables = ARC, Effort(), 0
    follows_dates = False  # whether its own variables mean nothing at other dates

    def __init__(self, case: Case, problem: Problem, index: int, first: int, is_fine: bool) -> None:
        """Its own variables start at coordinate `first`. `is_fine`: for a polish, and not for a rough descent."""
        self.case, self.problem, self.leg, self.index, self.first = case, problem, case.legs[index], index, first
        self.impulses: list[Impulse] = []
        self.ranges: list[Range] = []
        self.discrete: list[int] = []  # the coordinates that no descent changes
        self.turns: list[int] = []  # those whose values, half a unit apart, mark other minima at the same dates
        self.days, self.branch, self.direction = case.leg_times[index], FIXED, FIXED
        self.declare(is_fine)
        self.own = slice(first, first + len(self.ranges))

    def declare(self, is_fine: bool) -> None:
        """Add its variables and impulses."""
        if self.leg.revolutions:
            self.branch = self._choice(2 * self.leg.revolutions)
        if not self.leg.spin:
            self.direction = self._choice(1)

    def _choice(self, highest: int) -> int:
        self.discrete.append(self.first + len(self.ranges))
        self.ranges.append((0.0, highest + ALMOST_ONE))
        return self.discrete[-1]

    @property
    def sheets(self) -> list[Sheet]:
        directions = (False,) if self.leg.spin else (False, True)
        return [Sheet(*each) for each in product(range(2 * self.leg.revolutions + 1), directions)]

    def choose(self, point: np.ndarray, sheet: Sheet) -> None:
        """Or the nearest that it has."""
        if self.branch != FIXED:
            point[self.branch] = min(sheet.branch, 2 * self.leg.revolutions)
        if self.direction != FIXED:
            point[self.direction] = sheet.is_retrograde

    def follow(self, point: np.ndarray, events: Sequence[Event | Manoeuvre], idle_mjd2000: float | None = None) -> None:
        """Set its own variables so that it flies these events, or as nearly as it can."""
        first, *_, last = events
        start = place_of(Vector(*first.r_km), Vector(*first.v_out_kms or ()))
        self._choose_nearest(point, start, last, last.mjd2000 - first.mjd2000)

    @np.errstate(all="ignore")
    def _choose_nearest(self, point: np.ndarray, start: Place, last: Event | Manoeuvre, days: float) -> None:
        """The sheet whose arc from there arrives most nearly as this event does."""
        end, gm_km3s2 = place_of(Vector(*last.r_km), Vector(*last.v_in_kms or ())), self.problem.ephemeris.gm_km3s2

        def miss_kms(sheet: Sheet) -> float:
            spin = self.leg.spin or (-1.0 if sheet.is_retrograde else 1.0)
            arrival_kms = directed_arc(start, end, np.float64(days), gm_km3s2, sheet.branch, spin).arrival_kms
            return np.nan_to_num(length(arrival_kms), nan=np.inf)

        self.choose(point, min(self.sheets, key=miss_kms) if self.discrete else Sheet())

    def rules(self) -> Iterator[Applied]:
        """The limits that come with the kind."""
        return self._directed(PROGRADE)

    def _directed(self, prograde: Limit) -> Iterator[Applied]:
        if self.leg.spin:
            retrograde = prograde._replace(key="that of a retrograde arc", side="most")
            yield (prograde if self.leg.spin > 0 else retrograde).at(self.index, 0.0)

    def clear(self, points: np.ndarray) -> None:
        """Make the variables of [..., coordinate], which were drawn evenly from their ranges, a fair first guess."""

    def redraw(self, points: np.ndarray, chosen: np.ndarray, random: np.random.Generator) -> None:
        """Mutate the leg in `points[chosen]`, which is [start, trial, coordinate]."""
        for choice in self.discrete:
            points[chosen, :, choice] = random.uniform(
                *self.ranges[choice - self.first], (len(chosen), points.shape[1])
            )

    def scaling_rows(self, rows: np.ndarray) -> np.ndarray:
        """Those that a unit step of SLSQP should change by about 1."""
        return rows[q.DEPARTURE_KMS : q.ARRIVAL_KMS + 3]

    def flown(self, at: Evaluation, start: Place, visits: tuple[Event, Event]) -> tuple[Manoeuvre, ...]:
        """What happens on the leg, once it has been evaluated on floats."""
        return ()


@formula
def fly_arc(like: Number, layout: Layout, leg: LegRecord, ends: Ends, at: Evaluation) -> None:
    at.table[leg["index"], q.LEAST_DISTANCE_AU, 0] = np.inf
    flight = fly_last_conic(layout, leg, ends, variable(like, at.point[leg["days"]], DAYS), at)
    write_vector(at.table[leg["index"], q.DEPARTURE_KMS :], flight.departure_kms, leg)


@formula
def branch_of(leg: LegRecord, point: np.ndarray) -> int:
    return 0 if leg["branch"] == FIXED else int(point[leg["branch"]])


@formula
def spin_of(layout: Layout, leg: LegRecord, point: np.ndarray) -> float:
    if leg["direction"] == FIXED:
        return layout.encounters[leg["index"]]["spin"]
    return 1.0 if point[leg["direction"]] < 1 else -1.0


@formula
def fly_last_conic(layout: Layout, leg: LegRecord, ends: Ends, days: Number, at: Evaluation) -> Arc:
    """The Lambert arc that brings a leg to its body."""
    (start, end), index, rows = ends, leg["index"], at.table[leg["index"]]
    if at.senses[index] == 0:
        at.senses[index] = spin_of(layout, leg, at.point) * prograde_sense(start, end)
    flight = arc(start, end, days, Way(at.senses[index], branch_of(leg, at.point)), layout.ephemeris.gm_km3s2)
    write_vector(rows[q.ARRIVAL_KMS :], flight.arrival_kms, leg)
    write(rows[q.NORTHWARD], flight.northward, leg)
    measure_conic(layout, leg, ends, flight, centre(days), rows)
    return flight


@formula
def measure_conic(layout: Layout, leg: LegRecord, ends: Ends, conic: Arc, days: float, rows: np.ndarray) -> None:
    """Take one more of the leg's conics into the quantities that are found along it."""
    if is_limited(layout.allowed[leg["index"], q.LEAST_DISTANCE_AU]):
        first, last = motion_of(ends[0], conic.departure_kms), motion_of(ends[1], conic.arrival_kms)
        least_au = closest_km(first, last, days, layout.ephemeris.gm_km3s2) / AU_KM
        if not centre(least_au) >= rows[q.LEAST_DISTANCE_AU, 0]:
            write(rows[q.LEAST_DISTANCE_AU], least_au, leg)
