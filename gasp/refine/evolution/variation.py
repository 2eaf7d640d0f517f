"""Mutation and crossover: new starts for the descent, made from the local minima found so far.

A fixed seed makes them the same every time. Every method returns points as [start, trial, coordinate].
"""

from collections.abc import Sequence

import numpy as np

from gasp.model.goal import AIM
from gasp.model.transcription import Transcription
from gasp.physics.bodies import described
from gasp.refine.survivors import Lead

TRIALS = 8  # of each start; the descent takes the one of least merit
NUDGE, JUMP, WHOLE_PERIODS, CROSSOVER, REDRAW, MOVES = 0, 1, 2, 3, 4, 6  # redrawing legs is twice as likely as the rest
UP_TO, FROM, PAIR, RUNS = 0, 1, 2, 4  # which dates move, beside the chosen one; in the last, none
JUMP_SPREAD, TRIAL_SPREAD, NUDGE_SHARE = 0.35, 0.05, 0.15  # of a date's range; and a nudge, of a jump
PERIODS = (-2, -1, -1, -0.5, 0.5, 1, 1, 2)  # by which a date may move and find its body in the same place, or opposite
STRETCHED_ODDS, FRESH_ODDS = 0.7, 0.5  # that a leg is redrawn: if its days have changed, and in a fresh start
REDRAWN_LEGS = 1.5  # on average, beside the chosen one
SPLICED_DAYS, UNWANTED = 12.0, 1e3  # dates that agree this well are alike; and the misfit of a half that is not new
JOINTS = (0, 1 / 3, 2 / 3, 1)  # of the way from a parent's date to its donor's, where they are spliced
RESONANT_ODDS, RESONANT_SPREAD = 0.6, 0.02  # that a new return takes whole periods; and to within how many


class Variation:
    def __init__(self, model: Transcription, seed: int = 0) -> None:
        self.model, self.times, self.random = model, model.times, np.random.default_rng(seed)
        self.periods_days = np.array([described(model.case.body(name)).period_days for name in model.case.visited])
        laps_per_day = np.abs(np.diff(1 / self.periods_days))
        self.synodic_days = 1 / laps_per_day[laps_per_day > 0] if (laps_per_day > 0).any() else np.ones(1)
        self.follows_dates = np.isin(np.arange(1, self.times), [leg.days for leg in model.legs if leg.follows_dates])

    def fresh(self, count: int) -> np.ndarray:
        points = self.random.uniform(self.model.lows, self.model.highs, (count, TRIALS, len(self.model.lows)))
        for leg in self.model.legs:
            leg.clear(points)
        return self._redrawn(points, (self.random.random((count, self.times - 1)) < FRESH_ODDS) | self.follows_dates)

    def at_dates(self, times: np.ndarray) -> np.ndarray:
        points = self.fresh(len(times))
        points[..., : self.times] = times[:, None]
        return self._redrawn(points, np.tile(self.follows_dates, (len(points), 1)))

    def within(self, leads: Sequence[Lead]) -> np.ndarray:
        """At dates in their ranges. Half the trials leave each body as the lead does."""
        ranges = np.tile([-np.inf, np.inf], (len(leads), self.times, 1))
        dates, leaving_kms = map(np.array, zip(*leads, strict=True))
        for leg in self.model.legs:
            both = ranges[:, leg.days - 1 : leg.days + 1]
            both[..., 0] = np.maximum(both[..., 0], dates[:, leg.index, :, 0])
            both[..., 1] = np.minimum(both[..., 1], dates[:, leg.index, :, 1])
        points, shares = self.fresh(len(leads)), self.random.random((len(leads), TRIALS, self.times))
        drawn = (1 - shares) * ranges[:, None, :, 0] + shares * ranges[:, None, :, 1]
        points[..., : self.times] = np.diff(drawn, prepend=0, axis=-1)
        for leg in self.model.manoeuvres:
            points[:, : TRIALS // 2, leg.excess] = leaving_kms[:, None, leg.index]
        return np.clip(points, self.model.lows, self.model.highs)

    def extended(self, prefixes: np.ndarray, kept: int) -> np.ndarray:
        """Points of the sequence without its last leg, which has `kept` times, with the rest drawn afresh."""
        points, last, period_days = self.fresh(len(prefixes)), self.times - 1, self.periods_days[-1]
        points[..., :kept] = prefixes[:, None, :kept]
        points[..., self.times : self.times + prefixes.shape[1] - kept] = prefixes[:, None, kept:]
        periods = np.round(points[..., last] / period_days) + self.random.normal(0, RESONANT_SPREAD, points.shape[:2])
        is_resonant = (period_days == self.periods_days[-2]) & (self.random.random((len(points), 1)) < RESONANT_ODDS)
        points[..., last] = np.where(is_resonant, periods * period_days, points[..., last])
        is_last = np.tile(np.arange(last) == last - 1, (len(points), 1))
        return self._redrawn(np.clip(points, self.model.lows, self.model.highs), is_last)

    def rearranged(self, point: np.ndarray, count: int) -> np.ndarray:
        """At the same dates, with one leg drawn afresh. Half the starts change only when its manoeuvre comes."""
        legs, points = len(self.model.legs), np.tile(point, (count, TRIALS, 1))
        for leg in self.model.manoeuvres:
            retimed, redrawn = np.array_split(np.arange(leg.index, count, legs), 2)
            points[retimed, :, leg.fraction] = self.random.uniform(*leg.leg.dsm_fraction, (len(retimed), 1))
            leg.redraw(points, redrawn, self.random)
        return points

    def offspring(self, parents: np.ndarray, partners: np.ndarray) -> np.ndarray:
        """Each makes one move with a run of dates around a chosen stop, and then draws some legs afresh."""
        count, random, stops, legs = len(parents), self.random, np.arange(self.times), self.times - 1
        chosen, moves, runs = (random.integers(most, size=(count, 1)) for most in (self.times, MOVES, RUNS))
        is_in_run = np.select(
            [runs == UP_TO, runs == FROM, runs == PAIR],
            [stops <= chosen, stops >= chosen, (stops == chosen) | (stops == chosen + 1)],
            stops == chosen,
        )
        points, is_crossed = parents[:, None].repeat(TRIALS, axis=1), is_in_run & (moves == CROSSOVER)
        dates = points[..., : self.times].cumsum(axis=-1) + self._shifts_days(chosen, moves) * is_in_run[:, None]
        dates = np.where(is_crossed[:, None], partners[:, None, : self.times].cumsum(axis=-1), dates)
        points[..., : self.times] = np.diff(dates, prepend=0, axis=-1)
        for leg in self.model.legs:
            points[is_crossed[:, leg.days - 1], :, leg.own] = partners[is_crossed[:, leg.days - 1], None, leg.own]

        is_stretched = (is_in_run[:, :-1] != is_in_run[:, 1:]) & (random.random((count, legs)) < STRETCHED_ODDS)
        is_picked = (random.random((count, legs)) < REDRAWN_LEGS / self.times) | (stops[:-1] == chosen % legs)
        is_redrawn = np.where(moves < REDRAW, is_stretched, is_picked)
        return self._redrawn(np.clip(points, self.model.lows, self.model.highs), is_redrawn)

    def spliced(self, parents: np.ndarray, minima: np.ndarray) -> np.ndarray:
        """Each keeps its flight on one side of a stop. The rest is that of others, which are there at nearly its date.

        Two such halves interact only at that stop, so good ones from different minima often make a better whole.
        """
        count, random, stops = len(parents), self.random, np.arange(self.times)
        own, others = (each[:, : self.times].cumsum(axis=1) for each in (parents, minima))
        joints, is_tail = random.integers(1, self.times - 1, (count, 1)), random.random((count, 1)) < 0.5
        is_taken = np.where(is_tail, stops > joints, stops < joints)
        apart = np.abs(others - own[:, None]) / (SPLICED_DAYS * self.model.case.scales.time)  # [parent, other, stop]
        misfits = np.take_along_axis(apart, joints[..., None], axis=2)[..., 0] + np.log1p(np.arange(len(minima))) / 2
        misfits += random.gumbel(size=misfits.shape) + UNWANTED * ((apart * is_taken[:, None]).max(axis=2) < 1)
        donors = np.argsort(misfits, axis=1, kind="stable")[:, np.arange(TRIALS) // len(JOINTS) % len(minima)]
        shares = (stops == joints)[:, None] * np.resize(JOINTS, (TRIALS, 1)) + is_taken[:, None]
        points, dates = parents[:, None].repeat(TRIALS, axis=1), own[:, None] + shares * (others[donors] - own[:, None])
        points[..., : self.times] = np.diff(dates, prepend=0, axis=-1)
        for leg in self.model.legs:
            is_given = is_taken[:, leg.days - 1 : leg.days + 1].any(axis=1)
            points[is_given, :, leg.own] = minima[donors[is_given], leg.own]
        return np.clip(points, self.model.lows, self.model.highs)

    def repeated(self, parents: np.ndarray) -> np.ndarray:
        """Each flies one end as before, but whole synodic periods of that end's bodies away. The rest is new."""
        count, random, stops = len(parents), self.random, np.arange(self.times)
        joints, keeps_head = random.integers(1, self.times - 1, (count, 1)), random.random((count, 1)) < 0.5
        is_new = np.where(keeps_head, stops > joints, (stops > 0) & (stops <= joints))
        is_new &= random.random(is_new.shape) < STRETCHED_ODDS
        fresh, points = self.fresh(count), parents[:, None].repeat(TRIALS, axis=1)
        points[..., : self.times] = np.where(is_new[:, None], fresh[..., : self.times], points[..., : self.times])
        longer_days = (points - parents[:, None])[..., : self.times].sum(axis=-1)
        periods_days = np.where(keeps_head, self.synodic_days[0], self.synodic_days[-1])
        repeats = np.round((fresh[:, :1, 0] - parents[:, :1]) / periods_days)
        points[..., 0] += repeats * periods_days - longer_days * ~keeps_head
        return self._redrawn(np.clip(points, self.model.lows, self.model.highs), is_new[:, 1:])

    def _shifts_days(self, chosen: np.ndarray, moves: np.ndarray) -> np.ndarray:
        count, random, spans_days = len(chosen), self.random, self.model.highs - self.model.lows
        widest_days = np.maximum(spans_days[chosen], spans_days[np.minimum(chosen + 1, self.times - 1)])
        jump_days = widest_days * random.normal(0, JUMP_SPREAD, (count, 1))
        jump_days = jump_days + widest_days * random.normal(0, TRIAL_SPREAD, (count, TRIALS))
        period_days = self.periods_days[np.clip(chosen + random.integers(-1, 2, (count, 1)), 0, self.times - 1)]
        shifts_days = NUDGE_SHARE * jump_days, jump_days, period_days * random.choice(PERIODS, (count, 1))
        return np.select([moves == NUDGE, moves == JUMP, moves == WHOLE_PERIODS], shifts_days, 0.0)[..., None]

    def _redrawn(self, points: np.ndarray, is_chosen: np.ndarray) -> np.ndarray:
        for leg in self.model.legs:
            leg.redraw(points, np.flatnonzero(is_chosen[:, leg.days - 1]), self.random)
        if self.model.case.has_goal:  # half the trials aim the last flyby afresh
            aims = points[:, TRIALS // 2 :, -AIM:]
            aims[:] = self.random.uniform(self.model.lows[-AIM:], self.model.highs[-AIM:], aims.shape)
        return points
