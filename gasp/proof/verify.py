"""Check a certificate. Nothing here searches, and no number in the file is believed."""

from math import inf
from typing import NamedTuple

import numpy as np

from gasp.errors import CertificateError
from gasp.mission.case import Case
from gasp.mission.catalog import load_case
from gasp.mission.files import FilePath
from gasp.mission.objectives import LeastTime, objective_of
from gasp.proof.afresh import bound_afresh, is_ruled_out, unmet_claims
from gasp.proof.certificate import Certificate, load_certificate
from gasp.proof.cover import (
    BOUND,
    Cover,
    Slice,
    gaps_in,
    least_bound_kms,
    least_days,
    sequences_to_cover,
    within_days,
)
from gasp.proof.question import first_difference
from gasp.proof.survival import Footprint, footprints_of, may_launch, survives
from gasp.proof.warmup import compile_proof_kernels
from gasp.proof.witness import most_days, upper_bound_kms
from gasp.prune.cascade import Cascade
from gasp.runtime.workers import Workers


class Verified(NamedTuple):
    case: Case
    lower_bound_kms: float  # these two hold any objective as a speed
    upper_bound_kms: float
    pieces: int

    @property
    def bounds(self) -> tuple[float, float]:
        """On the best value of the case's objective, in its own unit."""
        return objective_of(self.case).enclosure(self.lower_bound_kms, self.upper_bound_kms)


def verify(path: FilePath, *, case: Case | FilePath | None = None, threads: int | None = None) -> Verified:
    """What the certificate proves. Raises CertificateError if it does not, or if it is not of the given `case`."""
    certificate, is_untouched = load_certificate(path)
    wanted = case if case is None or isinstance(case, Case) else load_case(case)
    if wanted is not None and (difference := first_difference(certificate.case, wanted)):
        raise CertificateError(f"the certificate is of another case: {difference}")
    case, lower_kms, upper_kms, witness, covers = certificate
    _check_shapes(certificate)
    for cover in covers:
        gap = next(gaps_in(_bounded_case(certificate, cover), cover.slices), "")
        _need(not gap, gap + _place(case, cover))
    cost_kms = upper_bound_kms(case, witness)
    _need(cost_kms <= upper_kms, "its trajectory breaks a limit or may cost more than the upper bound")
    is_timed = case.objective == "days"
    _need(is_timed or lower_kms <= least_bound_kms(covers), "its lower bound is above those of its pieces")
    compile_proof_kernels()
    footprints, check = footprints_of(case, witness), _check_time if is_timed else _check_cost
    with Workers(threads) as workers:
        for cover in covers:
            own = footprints if cover.sequence == witness.sequence else []
            if not check(certificate, cover, own, cost_kms, workers) and own:
                raise CertificateError(
                    "the recomputed bounds rule out the certificate's own trajectory, so nothing is verified; "
                    "this is a fault in GASP, so please report it with the file"
                )
    _need(is_untouched, "it was changed after it was written")
    pieces = sum(part.size for cover in covers for part in cover.slices)
    return Verified(case, lower_kms, upper_kms, pieces)


def _bounded_case(certificate: Certificate, cover: Cover) -> Case:
    """The one that the pieces must cover. For time, it allows only the days of the lower bound."""
    objective = objective_of(certificate.case.along(cover.sequence))
    if isinstance(objective, LeastTime):
        return within_days(objective.priced, objective.enclosure(0.0, certificate.lower_bound_kms)[1])
    return objective.priced


def _check_cost(
    certificate: Certificate, cover: Cover, footprints: list[Footprint], cost_kms: float, workers: Workers
) -> bool:
    """Reproduce each piece's bound. Returns whether the footprints, if any, survive."""
    has_survived = False
    for part in cover.slices:
        cascade = _reproduced(certificate, cover, part, workers)
        has_survived = has_survived or bool(footprints and survives(footprints, cost_kms, [cascade]))
    return has_survived


def _reproduced(certificate: Certificate, cover: Cover, part: Slice, workers: Workers) -> Cascade:
    """Each claim as far as the lower bound, which rests on no more: another version may have bounded more tightly."""
    case, upper_kms = _bounded_case(certificate, cover), certificate.upper_bound_kms
    cascade = bound_afresh(case, part, cover.guide, upper_kms, workers)
    claims_kms = [np.minimum(leg.pieces[:, BOUND], certificate.lower_bound_kms) for leg in part.legs]
    unmet = unmet_claims(cascade, claims_kms, (cover.guide, case.max_total_days), upper_kms, workers)
    for leg, pieces in enumerate(unmet, start=1):
        if len(pieces):
            fault = f"piece {pieces[0] + 1} of leg {leg}{_place(certificate.case, cover)}"
            raise CertificateError(f"the certificate is wrong: the bound of {fault} could not be reproduced")
    return cascade


def _check_time(
    certificate: Certificate, cover: Cover, footprints: list[Footprint], _cost_kms: float, workers: Workers
) -> bool:
    """Rule out every slice within the lower bound's days. Returns whether the footprints survive within their own."""
    case, priced = _bounded_case(certificate, cover), objective_of(certificate.case.along(cover.sequence)).priced
    budget_kms, slower = objective_of(priced).most_kms, within_days(priced, most_days(certificate.witness))
    for count, part in enumerate(cover.slices if least_days(case) <= case.max_total_days else (), start=1):
        is_out = is_ruled_out(bound_afresh(case, part, cover.guide, budget_kms, workers))
        _need(is_out, f"its lower bound could not be reproduced in slice {count}{_place(certificate.case, cover)}")
    own = (part for part in cover.slices if footprints and may_launch(footprints, part.window_mjd2000))
    return any(
        survives(footprints, inf, [bound_afresh(slower, part, cover.guide, budget_kms, workers)]) for part in own
    )


def _check_shapes(certificate: Certificate) -> None:
    case, _, _, witness, covers = certificate
    sequences = [cover.sequence for cover in covers]
    _need(sequences == sequences_to_cover(case), "its sequences are not those of its case")
    _need(witness.sequence in sequences, "its trajectory is of no sequence of its case")
    own = case.along(witness.sequence)
    fits = len(witness.centre) == len(witness.spread) == len(own.times)
    fits = fits and len(witness.remainder) in (0, len(own.times)) and len(witness.ways) in (0, len(own.legs))
    for sequence, guide, slices in covers:
        fits = fits and guide.slopes_kms_per_day.shape == (len(sequence) - 1, 2)
        fits = fits and all(len(part.legs) == len(sequence) - 1 for part in slices)
    _need(fits, "its legs are not those of its case")


def _place(case: Case, cover: Cover) -> str:
    return f" in {'-'.join(cover.sequence)}" if case.route else ""


def _need(holds: bool, fault: str) -> None:
    if not holds:
        raise CertificateError(f"the certificate is wrong: {fault}")
