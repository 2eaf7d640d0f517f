"""The bounds of a case that the evolutionary search solves. A route's sequences share their legs.

The first rounds run under the scout's threshold, and their survivors steer that search. The rest run under its best.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from gasp.mission.case import Case, Leg
from gasp.mission.network import network_of
from gasp.mission.result import Round
from gasp.prune.arcs.resonance import MOST_CLOSING_KMS
from gasp.prune.arcs.stage import Arcs
from gasp.prune.arcs.tiling import tile_leg
from gasp.prune.cascade import Cascade
from gasp.prune.coasts.stage import Coasts
from gasp.prune.space import Space
from gasp.prune.stage import Stage
from gasp.refine.survivors import Names, Survivors, survivors_of
from gasp.runtime.workers import Workers
from gasp.searches.optima import Optima
from gasp.searches.rounds import FixedEffort, rounds
from gasp.searches.sequence import Progress, Pruning

SURVEY_SHARE = 0.3  # of the usual effort: later rounds gain more under the best cost than under the scout's


def with_closing_burns(case: Case) -> Case:
    """To the evolutionary search and its bounds, a resonance is a return that may hold a small manoeuvre."""

    def closable(leg: Leg, bodies: tuple[str, str]) -> Leg:
        is_resonant = leg.resonant and not leg.dsm and bodies[0] == bodies[1]
        return replace(leg, dsm="auto", max_dsm_kms=MOST_CLOSING_KMS) if is_resonant else leg

    return case.with_legs(closable)


class Surveying(FixedEffort):
    """It reads the survivors of its last sweep, before pruning breaks their links."""

    def __init__(self) -> None:
        super().__init__()
        self.wanted: list[Names] = []
        self.survivors: list[Survivors] = []

    def conclude(self, space: Space, optima: Optima, work: Counter[str], workers: Workers) -> bool:
        goes_on = super().conclude(space, optima, work, workers)
        if self.wanted and not goes_on:
            self.survivors = survivors_of(space.case, space.cascades[0], self.wanted)
        return goes_on


class Bounding(Pruning):
    def __init__(self, optima: Optima) -> None:
        super().__init__(optima)
        self.schedule = Surveying()

    def survey(self, sequences: list[Names], workers: Workers, progress: Progress) -> list[Survivors]:
        """Of each, after the first rounds; or none at all, if those leave nothing."""
        self.schedule.share, self.schedule.wanted = SURVEY_SHARE, sequences
        try:
            self.record(workers, progress)
        finally:
            self.schedule.share, self.schedule.wanted = 1.0, []
        return self.schedule.survivors

    def first_cascade(self) -> Cascade:
        network, stages = network_of(self.case), list[Stage]()
        for index, ((start, end), leg) in enumerate(zip(network.edges, network.legs, strict=True)):
            if leg.dsm:
                stages.append(Coasts(self.case, self.problem, index))
            else:
                names, dates = (network.stops[start], network.stops[end]), self.problem.leg_dates_mjd2000(start, end)
                stages.append(Arcs(tile_leg(self.case, leg, names, dates, is_rigorous=False)))
        return Cascade(self.problem, stages, edges=network.edges)

    def tighten(self, workers: Workers) -> Iterator[None]:
        if self.rounds:
            self.space.prune(self.optima.ceiling_kms)
        else:
            self.space.expand(workers)
        yield from rounds(self.space, self.optima, self.schedule, workers)

    def state(self) -> Round:
        """A route has no legs of its own, so all its cells count as one leg's."""
        state = super().state()
        return replace(state, cells=(sum(state.cells),), surviving_fractions=()) if self.case.route else state

    def is_open(self, sequence: tuple[str, ...]) -> bool:
        stops = network_of(self.case).path(sequence)
        return any(cascade.along(stops).lower_bound_kms <= self.optima.ceiling_kms for cascade in self.space.cascades)
