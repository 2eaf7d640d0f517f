"""The search of a case with manoeuvres or thrust: a population of rough minima for each sequence, and their polish.

The sequences of a route compete by successive halving: at each stage the dearer half stop, and the rest get twice the
generations.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from gasp.errors import NoTrajectoryError
from gasp.mission.case import Case
from gasp.mission.network import network_of, sequences_of
from gasp.mission.trajectory import Trajectory
from gasp.model.flight import fly
from gasp.model.legs.thrust.reach import within_reach
from gasp.model.points import point_of
from gasp.refine.evolution.population import FEWEST_TO_GROW, Population
from gasp.refine.family import Course, Family
from gasp.refine.guesses import Start
from gasp.refine.scout import scout
from gasp.refine.survivors import Survivors
from gasp.runtime.workers import Workers
from gasp.searches.optima import Optima

MOST_SCOUTED = 128  # half of a first generation
MOST_SEEDS = 8  # of the optima with one manoeuvre on a leg, those to which the primer adds more
ROUGHNESS_KMS = 0.05  # how far a rough minimum's merit may be from its exact cost
ENOUGH = 3  # times the fewest to polish, when only the best is asked for
FINALISTS, LAST_GENERATIONS = 4, 16  # of a stage of halving
FEW_SEQUENCES = 8  # so few all run until they stop improving, as they would alone
MOST_ROUTE_POLISHED, MOST_SEQUENCES = 6, 12  # a route lists many sequences, so it needs few minima of each
STRICTNESS = 100.0  # of the penalties, in a second search, if the first found nothing within the limits
HASTE = 0.005  # of the flight time: enough to leave the soonest's own family behind
FIRST_LOOK, LOOKS_APART = 2, 4  # a long search polishes its leader after so many patiences, and then ever more seldom
Survey = Callable[[list[tuple[str, ...]]], list[Survivors]]


class Contender:
    """One sequence."""

    def __init__(self, case: Case, margin_kms: float, known: Sequence[tuple[float, Trajectory]] = ()) -> None:
        """`known` are trajectories from another search, with their costs."""
        self.case, self.population = case, Population(case, margin_kms)
        self.known = [(cost_kms, each) for cost_kms, each in known if each.sequence == case.sequence]
        self.polished: set[bytes] = set()
        self.seeds = []  # with further manoeuvres allowed, the points of those trajectories
        if case.has_further_manoeuvres:
            self.seeds = [self.population.model.point_flying(each) for _, each in self.known[:MOST_SEEDS]]
            self.population.must_grow &= not self.seeds

    @property
    def promise_kms(self) -> float:
        """A rough minimum's merit, which is no trajectory's cost: it may still miss a limit."""
        return min([self.population.best_kms, *(cost_kms for cost_kms, _ in self.known)])

    def hope_kms(self, merit_kms: float) -> float:
        """The least to which a polish may bring this merit."""
        return (1 - self.population.effort.roughness) * merit_kms - ROUGHNESS_KMS

    def advance(self, generations: int, workers: Workers) -> "Contender":
        for _ in range(generations):
            if not self.population.has_started:
                points = [
                    *(point_of(each) for _, each in self.known),
                    *(guess.point for guess in scout(self.case, workers)),
                ]
                self.population.start(np.array(points[:MOST_SCOUTED]), workers)
                if self.seeds:
                    self.population.descend(np.array(self.seeds)[:, None], workers)
            elif not self.population.is_spent:
                self.population.advance(workers)
        return self

    def steer(self, survivors: Survivors, workers: Workers) -> "Contender":
        self.population.steer(survivors, workers)
        return self

    def starts(self, most: int) -> list[tuple[float, Start]]:
        """The best rough minima, with their merits."""
        archive, senses = self.population.archive, np.zeros(len(self.case.legs))
        return [(archive.merits_kms[k], Start(point.copy(), senses)) for k, point in enumerate(archive.points[:most])]

    def polish(self, optima: Optima, most: int, workers: Workers) -> Optima:
        family, (fewest, at_most) = optima.family(Course(self.case.sequence)), self.population.effort.polished
        for point in self.seeds[:most]:
            self._refine(optima, family, Start(point.copy(), np.zeros(len(self.case.legs))), workers)
        for count, (merit_kms, start) in enumerate(self.starts(min(most, at_most))):
            is_enough = optima.margin_kms == 0 and count >= ENOUGH * fewest and optima.best_kms < inf
            if count >= fewest and (self.hope_kms(merit_kms) > optima.ceiling_kms or is_enough):
                break
            self._refine(optima, family, start, workers)
        return optima

    def _refine(self, optima: Optima, family: Family, start: Start, workers: Workers) -> None:
        if (key := start.point.tobytes()) not in self.polished:
            optima.refine(family, start, workers)
            self.polished.add(key)


class Evolution:
    def __init__(self, optima: Optima) -> None:
        case, self.optima = optima.case, optima
        cases = within_reach([each for each in map(case.along, sequences_of(case)) if _has_time(each)])
        known = [(optima.priced_kms(each), each) for each in optima.known]
        self.contenders = [Contender(optima.priced(each), optima.margin_kms, known) for each in cases]
        for contender in self.contenders if len(cases) > FEW_SEQUENCES else ():  # most will stop after a generation
            contender.population.must_grow &= len(contender.population.model.manoeuvres) > FEWEST_TO_GROW

    @property
    def ranked(self) -> list[Contender]:
        return sorted(self.contenders, key=lambda contender: contender.promise_kms)

    def run(self, workers: Workers, progress: Callable[[], None], survey: Survey | None = None) -> None:
        self._halve(workers, progress, survey)
        self._polish(workers)
        if self.optima.best_kms == inf and not self.optima.case.has_thrust:
            self._insist(workers, progress)
        if self.optima.best_kms == inf:
            raise NoTrajectoryError(self._failure())
        while self.optima.case.objective == "days" and self._hasten(workers, progress):
            pass

    def _insist(self, workers: Workers, progress: Callable[[], None]) -> None:
        """Where a limit costs far more to meet than its penalty, every rough minimum misses it. So raise them all."""
        self.contenders = [Contender(each.case, self.optima.margin_kms) for each in self.ranked[:FINALISTS]]
        for contender in self.contenders:
            contender.population.model.layout.allowed["kms_per_unit"] *= STRICTNESS
        self._halve(workers, progress)
        self._polish(workers)

    def _hasten(self, workers: Workers, progress: Callable[[], None]) -> bool:
        """Seek the cheapest again, among those that beat the soonest so far. Returns whether any kept to the limits."""
        last_kms, faster = self.optima.best_kms, []
        most_days = (1 - HASTE) * self.optima.objective.value_at(last_kms)
        for slower in self.ranked[:MOST_SEQUENCES]:
            if _has_time(case := replace(slower.case, max_total_days=most_days)):
                faster.append(Contender(case, 0.0))
                faster[-1].population.inherit(slower.population, workers)
        if faster:
            self.contenders = faster
            self._halve(workers, progress)
            self._polish(workers)
        return self.optima.best_kms < (1 - HASTE / 2) * last_kms

    def salvage(self, workers: Workers) -> None:
        """Turn the best rough minimum into a trajectory, or failing that one of the next."""
        leader = self.ranked[0]
        for count in range(1, 1 + ENOUGH):
            if count == 1 or self.optima.best_kms == inf:
                leader.polish(self.optima, count, workers)

    def _steer(self, survey: Survey, workers: Workers) -> None:
        """Prune under the best of the first generation, and go on from what survives."""
        self.salvage(workers)
        if self.optima.best_flown and (survivors := survey([each.case.sequence for each in self.contenders])):
            self.contenders[:] = workers.map(Contender.steer, list(zip(self.contenders, survivors, strict=True)))

    def _halve(self, workers: Workers, progress: Callable[[], None], survey: Survey | None = None) -> None:
        contenders, running, generations = self.contenders, list(range(len(self.contenders))), 1
        stage, look = 0, FIRST_LOOK * contenders[0].population.effort.patience
        while running:
            advanced = workers.map(Contender.advance, [(contenders[k], generations) for k in running])
            for index, contender in zip(running, advanced, strict=True):
                contenders[index] = contender
            if survey and not stage:
                self._steer(survey, workers)
            if len(contenders) > FEW_SEQUENCES:
                count = max(len(running) // 2, FINALISTS) if generations < LAST_GENERATIONS else 0
                running, generations = sorted(running, key=lambda k: contenders[k].promise_kms)[:count], 2 * generations
            running = [index for index in running if not contenders[index].population.is_spent]
            if (stage := stage + 1) == look:
                look *= LOOKS_APART
                self.ranked[0].polish(self.optima, 1, workers)
            progress()

    def _polish(self, workers: Workers) -> None:
        """The most promising until one meets the limits, and then together all that may come within its margin."""
        optima, waiting = self.optima, self.ranked[:MOST_SEQUENCES]
        while waiting:
            first = waiting.pop(0)
            first.polish(
                optima, MOST_ROUTE_POLISHED if self.contenders[1:] else first.population.effort.polished[1], workers
            )
            if optima.best_kms < inf:
                break
        near = [each for each in waiting if each.hope_kms(each.promise_kms) <= optima.ceiling_kms]
        jobs = [(each, optima.along(each.case.sequence), MOST_ROUTE_POLISHED) for each in near]
        for part in workers.map(Contender.polish, jobs):
            optima.absorb(part)

    def _failure(self) -> str:
        leader = self.ranked[0]
        refiner = self.optima.family(Course(leader.case.sequence)).refiner
        refiner.check_strength(start for _, start in leader.starts(ENOUGH))
        nearest = next((fly(leader.population.model, start.point) for _, start in leader.starts(1)), None)
        faults = f": in the nearest, {'; '.join(nearest.broken_limits)}" if nearest and nearest.broken_limits else ""
        return f"no trajectory was found that meets the limits{faults}; relax that, or widen the dates"

    def cost_kms(self, case: Case, workers: Workers) -> float | None:
        """The least found for another sequence, for comparison. A contender that flies it goes on from where it is."""
        contender = next((each for each in self.contenders if each.case == case), None) or Contender(case, 0.0)
        family = self.optima.families.get(Course(case.sequence))
        if contender.population.is_spent and family and family.best:
            return family.best_kms
        while not contender.population.is_spent:
            contender.advance(1, workers)
        contender.polished = set()
        found = contender.polish(Optima(case, 0.0), MOST_ROUTE_POLISHED, workers)
        best_kms = min(found.best_kms, family.best_kms if family else inf)
        return best_kms if best_kms < inf else None


def _has_time(case: Case) -> bool:
    most_days = min(case.max_total_days, case.arrival.latest_mjd2000 - case.launch.window_mjd2000[0])
    return network_of(case).least_days() <= most_days + 1e-9
