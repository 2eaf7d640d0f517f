"""The coasts on one side of a manoeuvre."""

from functools import partial

import numpy as np

from gasp.mission.case import Case, Leg
from gasp.mission.network import network_of
from gasp.model.problem import Problem
from gasp.physics.bodies import described
from gasp.prune.arcs.resonance import MOST_CLOSING_KMS
from gasp.prune.arcs.tiling import SWEEP_RAD, rate_rad_per_day
from gasp.prune.cells import ARRIVAL, DEPARTURE, alive
from gasp.prune.coasts.boxes import whole
from gasp.prune.coasts.expansion import Origin, fill_ends, fill_tubes
from gasp.prune.coasts.junction import join, junction_with
from gasp.prune.coasts.meeting import Rules
from gasp.prune.coasts.orbits import almanac_of
from gasp.prune.coasts.splitting import best_cuts, losses_kms
from gasp.prune.sweep import Crossing, cross
from gasp.runtime.workers import Workers
from taylor.interval import Interval

LEVELS, FEW_BOXES = 3, 256  # of splitting in one round; and more levels, until there are this many
SLACK_SHARE, MOST_SLACK_KMS = 0.02, 0.2  # of the boxes' size: what a junction may give away, to end its search early


class Side:
    def __init__(self, case: Case, problem: Problem, leg: int, side: int) -> None:
        """`leg` is an edge of the case's network."""
        network = network_of(case)
        problem, stop = problem.between(*network.edges[leg]), network.edges[leg][side]
        body, legs = case.body(network.stops[stop]), zip(network.edges, network.legs, strict=True)
        self.side, self.encounter, self.rate_rad_per_day = side, problem.encounters[side], rate_rad_per_day(body)
        self.is_dated = any(edge[1 - side] == stop and not beyond.dsm for edge, beyond in legs)
        self.rules = _rules(network.legs[leg], problem.ephemeris.gm_km3s2)
        dates, period_days = problem.leg_dates_mjd2000(DEPARTURE, ARRIVAL)[side], described(body).period_days
        almanac = almanac_of(problem.ephemeris, side, dates, period_days, self.rate_rad_per_day)
        (early, late), longest_days = self.rules.fractions, self.rules.days.high
        longest_days *= late if side == DEPARTURE else 1 - early
        self.origin = Origin(problem.ephemeris, side, almanac, SWEEP_RAD / self.rate_rad_per_day, longest_days)
        self.boxes, self.slack_kms = whole(self.encounter, dates, side), MOST_SLACK_KMS
        fill_ends(self.cells, self.boxes.ranges)

    @property
    def cells(self) -> np.ndarray:
        return self.boxes.cells

    def prune(self) -> None:
        if len(living := alive(self.cells)) < len(self.cells):
            self.boxes = self.boxes.take(living)

    def cross(self, crossing: Crossing, workers: Workers) -> None:
        """Bound the body's encounter and all beyond it."""
        workers.counts["coast_boxes"] += len(cross(self.cells, crossing, workers))

    def split(self, count: int, threshold_kms: float) -> None:
        """Add about this many boxes."""
        self.prune()
        level = 0
        while level < LEVELS or (len(self.cells) < FEW_BOXES and level < 4 * LEVELS):
            cuts = best_cuts(self.boxes, count // LEVELS, threshold_kms, self.rate_rad_per_day, self.is_dated)
            if not len(cuts.chosen):
                break
            self.boxes, level = self.boxes.halved(cuts.chosen, cuts.axes), level + 1
            self.slack_kms = min(SLACK_SHARE * float(np.median(cuts.sizes_kms)), MOST_SLACK_KMS)
        fill_ends(self.cells, self.boxes.ranges)

    def fill(self, workers: Workers) -> None:
        new = np.flatnonzero(~self.boxes.tubes["is_filled"])
        task = partial(fill_tubes, tubes=self.boxes.tubes, boxes=self.boxes.ranges, origin=self.origin)
        workers.counts["surveys"] += sum(workers.over(new, task))

    def meet(self, other: "Side", threshold_kms: float, workers: Workers) -> None:
        """Bound the manoeuvre and all beyond it. Both sides must be filled in."""
        far, slack_kms = other.boxes, min(self.slack_kms, other.slack_kms)
        if not len(far.cells):
            self.cells["bound_kms"] = np.inf
            return
        floors_kms = far.cells["floors_kms"][:, other.side]
        far.tubes["floor_kms"] = np.where(far.cells["bound_kms"] < np.inf, floors_kms, np.inf)
        junction = junction_with(far, self.rules, threshold_kms, slack_kms)
        task = partial(join, cells=self.cells, tubes=self.boxes.tubes, junction=junction)
        workers.counts["burn_bounds"] += sum(workers.over(alive(self.cells), task))
        self.boxes.partners_kms = losses_kms(far, other.rate_rad_per_day).take(
            self.cells["links"][:, other.side], mode="clip"
        )


def _rules(leg: Leg, gm_km3s2: float) -> Rules:
    """A leg that leaves its manoeuvre out is one whose burn is zero."""
    days, fractions = Interval(*map(float, leg.days)), Interval(*map(float, leg.dsm_fraction))
    return Rules(
        days, fractions, max(float(leg.max_dsm_kms), MOST_CLOSING_KMS * leg.resonant), leg.revolutions + 1, gm_km3s2
    )
