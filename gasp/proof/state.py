"""A proof in progress. It is a true enclosure at every moment, so it may be stopped, saved and taken up again."""

from functools import partial
from math import inf

import numpy as np

from gasp.errors import UnsoundError
from gasp.mission.case import Case
from gasp.mission.objectives import objective_of
from gasp.mission.result import Round
from gasp.proof.afresh import bound_afresh, unmet_claims
from gasp.proof.certificate import Certificate
from gasp.proof.cover import Cover, Slice, least_bound_kms, sequences_to_cover
from gasp.proof.hints import find_witness
from gasp.proof.pieces import Pieces, with_claims
from gasp.proof.survival import Footprint, footprints_of, survives
from gasp.proof.witness import Witness
from gasp.prune.cascade import Cascade
from gasp.prune.space import ROUNDING_KMS
from gasp.prune.splitting import Aim, looseness_kms
from gasp.runtime.workers import Workers
from gasp.searches.rounds import TIGHTENING, explore
from gasp.searches.soonest import optima_for

FINE_KMS, FINE_TIGHTENING = 0.1, 2.5  # below this tolerance the survivors cluster, and smaller steps waste less
MOST_CELLS, SPARE_CELLS, FINE_GROWTH = 1_000_000, 100_000, 6
WORTH_A_NEW_WITNESS_KMS = 1e-9
FOCUSING_KMS = 3e-6  # at a wider gap, the pieces left lie too far apart for one precise model
FIRST_TOLERANCE_KMS = 24.0  # a proof's first pieces are looser than a search's cells
REOPENED_KMS = FIRST_TOLERANCE_KMS / TIGHTENING


class Proof:
    """Of the least delta-v or the most mass. Tolerances are those for the planets, and costs are speeds."""

    def __init__(self, case: Case, is_polished: bool = False) -> None:
        self.case, self.objective, self.optima = case, objective_of(case), optima_for(case, margin_kms=0.0)
        self.sequences = {
            each: Pieces(objective_of(case.along(each)).priced, bool(case.route)) for each in sequences_to_cover(case)
        }
        self.tolerance_kms, self.upper_kms, self._witnessed_kms = FIRST_TOLERANCE_KMS, inf, inf
        self.witness: Witness | None = None
        self._footprints: list[Footprint] = []
        self._is_polished = is_polished
        self.rounds: list[Round] = []

    @property
    def is_empty(self) -> bool:
        return not any(pieces.space.cascades for pieces in self.sequences.values())

    @property
    def threshold_kms(self) -> float:
        """Of the cells. It never rises, so no cell that was dropped can hold a minimiser."""
        return min(self.upper_kms, self.objective.most_kms)

    @property
    def present_bound_kms(self) -> float:
        """By the cells as they stand, which `certificate` may have weakened."""
        return min((pieces.space.lower_bound_kms for pieces in self.sequences.values()), default=inf)

    @property
    def lower_kms(self) -> float:
        """With every cell ruled out, all that is known is that nothing costs less than the case's own limit."""
        earlier_kms = self.rounds[-1].lower_bound_kms if self.rounds else 0.0
        return min(max(self.present_bound_kms, earlier_kms), self.objective.most_kms)

    @property
    def open_gap_kms(self) -> float:
        return self.upper_kms - self.present_bound_kms if self.witness else inf

    def expand(self, workers: Workers) -> None:
        for pieces in self.sequences.values():
            pieces.space.expand(workers)

    def advance(self, aim_kms: float, workers: Workers) -> None:
        """One round, towards this gap."""
        self.adopt_best()
        is_fine = self.tolerance_kms < FINE_KMS
        if self.witness and self._is_polished and self.open_gap_kms < FOCUSING_KMS:
            self.sequences[self.witness.sequence].focus(self.witness.ways, aim_kms)
        for sequence, pieces in self.sequences.items():
            if pieces.space.cascades:
                self._tighten(sequence, is_fine, workers)
        self.tolerance_kms /= FINE_TIGHTENING if is_fine else TIGHTENING

    def _tighten(self, sequence: tuple[str, ...], is_fine: bool, workers: Workers) -> None:
        pieces, expanded = self.sequences[sequence], workers.counts["expansions"]
        others = sum(each.count for each in self.sequences.values()) - pieces.count
        room = max(MOST_CELLS - others, SPARE_CELLS)
        room = min(FINE_GROWTH * pieces.count + SPARE_CELLS, room) if is_fine else room
        tolerance_kms, threshold_kms = self.tolerance_kms * self.case.scales.speed, self.threshold_kms
        pieces.space.sweep(Aim(tolerance_kms, threshold_kms, threshold_kms, room // (len(sequence) - 1)), workers)
        optima = self.optima.along(sequence)
        try:
            explore(pieces.space, optima, workers.counts["expansions"] - expanded, workers)
        finally:
            self.optima.absorb(optima)
        self.adopt_best()
        pieces.space.prune(self.threshold_kms)
        if is_fine:
            pieces.sweep_guided(optima.best, self.threshold_kms, workers)

    def record(self) -> Round:
        """A route has no legs of its own, so all its cells count as one leg's."""
        for pieces in self.sequences.values():
            pieces.space.prune(self.threshold_kms)
        self._check_soundness()
        if self.case.route or not self.sequences:
            count = sum(pieces.count for pieces in self.sequences.values())
            self.rounds.append(Round((count,), (), self.lower_kms, self.upper_kms if self.witness else None))
        else:
            self.rounds.append(self.sequences[self.case.sequence].space.state(self.lower_kms, self.upper_kms))
        return self.rounds[-1]

    def _check_soundness(self) -> None:
        """The refinement's best may have no witness, and then only its cost can be held against the bound."""
        cascades = self.sequences[self.witness.sequence].space.cascades if self.witness else []
        is_lost = self.witness is not None and not survives(self._footprints, self.threshold_kms, cascades)
        known_kms = min(self.upper_kms, self.optima.best_kms + ROUNDING_KMS)
        if is_lost or self.lower_kms > known_kms:
            raise UnsoundError(
                f"the bounds have ruled out a known trajectory of {self.objective.value_at(known_kms):.6f} "
                f"{self.objective.unit}, so nothing is proved; "
                "this is a fault in GASP, so please report it with the case"
            )

    def adopt(self, witness: Witness, upper_kms: float) -> None:
        self.witness, self.upper_kms, self._footprints = witness, upper_kms, footprints_of(self.case, witness)

    def adopt_best(self) -> None:
        """Verify the refinement's best trajectory, if it is new."""
        best, flown = self.optima.best, self.optima.best_flown
        if best and flown and best.cost_kms < self._witnessed_kms - WORTH_A_NEW_WITNESS_KMS:
            best = self.optima.along(flown.sequence).best or best
            upper_kms, witness = find_witness(self.case.along(flown.sequence), best, self._is_polished)
            self._witnessed_kms = best.cost_kms
            if upper_kms < self.upper_kms:
                self.adopt(witness, upper_kms)

    def certificate(self, witness: Witness, aim_kms: float, room_kms: float, workers: Workers) -> Certificate:
        """Each claim is `room_kms` weaker than was found, since another processor rounds differently.

        If the claims leave more than the gap aimed at, the next round splits the pieces that are to blame.
        """
        self._check_soundness()
        covers = []
        for sequence, pieces in self.sequences.items():
            afresh = partial(self._afresh, pieces, aim_kms, room_kms, workers)
            covers.append(Cover(sequence, pieces.guide, pieces.rebound(afresh, self.threshold_kms)))
        self._check_soundness()
        return Certificate(self.case, self._claim_kms(covers, room_kms), self.upper_kms + room_kms, witness, covers)

    def _afresh(
        self, pieces: Pieces, aim_kms: float, room_kms: float, workers: Workers, part: Slice
    ) -> tuple[Slice, Cascade]:
        """The slice with its claims, and its cells. It claims the gap only once the verifier's cuts have reached it."""
        case, threshold_kms, least_kms = pieces.space.case, self.upper_kms + room_kms, self.upper_kms - aim_kms
        cascade = bound_afresh(case, part, pieces.guide, threshold_kms, workers)
        claims_kms = [np.minimum(cells["bound_kms"], self.upper_kms) - room_kms for cells in cascade.legs]
        if cascade.lower_bound_kms < least_kms:
            wanted_kms = [np.maximum(own_kms, least_kms - room_kms) for own_kms in claims_kms]
            unmet = unmet_claims(cascade, wanted_kms, (pieces.guide, case.max_total_days), threshold_kms, workers)
            claims_kms = claims_kms if any(map(len, unmet)) else wanted_kms
        for cells in cascade.legs if cascade.lower_bound_kms < least_kms else ():
            self._loosen(cells, cells["bound_kms"] < least_kms)
        return with_claims(part, claims_kms), cascade

    def _claim_kms(self, covers: list[Cover], _room_kms: float) -> float:
        return least_bound_kms(covers)

    def _loosen(self, cells: np.ndarray, is_wanted: np.ndarray) -> None:
        """So that a reopened proof splits them."""
        scales = np.maximum(2 * REOPENED_KMS * self.case.scales.speed / (looseness_kms(cells) + 1e-100), 1)
        cells["looseness_kms"] *= np.where(is_wanted, scales, 1)[:, None]

    def reopen(self) -> None:
        """After a certificate that left too wide a gap: tighten from coarse again."""
        self.tolerance_kms = REOPENED_KMS
