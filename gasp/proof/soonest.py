"""A proof of the least flight time.

The cells bound delta-v, against the case's limit on it, for flights no slower than the witness. A lower bound on the
time is a shorter time within which every piece is ruled out.
"""

from math import inf, nextafter

import numpy as np

from gasp.mission.case import Case
from gasp.mission.objectives import LeastTime, objective_of
from gasp.proof.afresh import bound_afresh, cross_both_ways, is_ruled_out
from gasp.proof.cover import Cover, Slice, least_days, within_days
from gasp.proof.guided import guided_sweep
from gasp.proof.pieces import Pieces, with_claims
from gasp.proof.state import FINE_KMS, Proof
from gasp.proof.witness import Witness, most_days
from gasp.prune.cascade import Cascade
from gasp.runtime.workers import Workers

GAP_STEP = 4  # each trial aims at a gap so many times narrower than the last that held
TRIAL_SWEEPS = 2
AIMED_SHARE = 0.99  # of the gap, so that rounding does not leave the last trial just short of it


class SoonestProof(Proof):
    objective: LeastTime

    def __init__(self, case: Case, is_polished: bool = False) -> None:
        super().__init__(case, is_polished)
        self._too_few_days = 0.0  # no trajectory takes so few
        self._is_reproduced = True

    @property
    def threshold_kms(self) -> float:
        return objective_of(self.objective.priced).most_kms

    @property
    def present_bound_kms(self) -> float:
        return inf if self.is_empty else max(nextafter(self.objective.kms_per_day * self._too_few_days, -inf), 0.0)

    def adopt(self, witness: Witness, upper_kms: float) -> None:
        super().adopt(witness, upper_kms)
        for pieces in self.sequences.values():
            pieces.space.limit_days(most_days(witness))

    def advance(self, aim_kms: float, workers: Workers) -> None:
        is_fine = self.tolerance_kms < FINE_KMS
        super().advance(aim_kms, workers)
        while is_fine and self.witness and self.open_gap_kms > aim_kms:
            days = self.objective.value_at(self.upper_kms - max(self.open_gap_kms / GAP_STEP, AIMED_SHARE * aim_kms))
            if not all(self._is_too_soon(pieces, days, workers) for pieces in self.sequences.values()):
                break
            self._too_few_days = days

    def _is_too_soon(self, pieces: Pieces, days: float, workers: Workers) -> bool:
        """On copies, since the cells themselves must keep every minimiser. Their bounds hold for any shorter time."""
        case = within_days(pieces.space.case, days)
        cascades = pieces.space.cascades if least_days(case) <= case.max_total_days else []
        for cascade in sorted(cascades, key=lambda each: each.lower_bound_kms):
            trial = cascade.within(case, cascade.window_mjd2000)
            for _ in range(TRIAL_SWEEPS):
                cross_both_ways(trial, self.threshold_kms, workers)
                guided_sweep(trial, pieces.guide, case.max_total_days, self.threshold_kms, workers)
            if not is_ruled_out(trial):
                return False
        return True

    def _afresh(
        self, pieces: Pieces, aim_kms: float, room_kms: float, workers: Workers, part: Slice
    ) -> tuple[Slice, Cascade]:
        """The claim is on the whole slice, so the pieces claim nothing."""
        slower, sooner = pieces.space.case, within_days(pieces.space.case, self._too_few_days)
        cascade = bound_afresh(slower, part, pieces.guide, self.threshold_kms, workers)
        if least_days(sooner) <= sooner.max_total_days:
            trial = bound_afresh(sooner, part, pieces.guide, self.threshold_kms, workers)
            for cells, tried in zip(cascade.legs, trial.legs, strict=True) if not is_ruled_out(trial) else ():
                self._loosen(cells, tried["bound_kms"] < inf)
                self._is_reproduced = False
        return with_claims(part, [np.zeros(len(cells)) for cells in cascade.legs]), cascade

    def _claim_kms(self, covers: list[Cover], room_kms: float) -> float:
        return self.present_bound_kms - room_kms if self._is_reproduced else 0.0

    def reopen(self) -> None:
        super().reopen()
        self._too_few_days, self._is_reproduced = 0.0, True
