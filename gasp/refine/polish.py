"""From a rough minimum with impulses to an exact one.

An impulse's size is a cone with its tip at zero, where many optima lie. So the tip is first rounded. A manoeuvre that
then stays small is pinned to zero by three equalities, and the cost of the others is made exact.
"""

from collections.abc import Collection
from dataclasses import replace
from math import hypot, inf

from gasp.mission import quantities as q
from gasp.mission.trajectory import Trajectory
from gasp.model.constraints import NARROWEST
from gasp.model.flight import fly
from gasp.model.layout import impulse_rows
from gasp.model.legs.manoeuvre import ROUNDED_KMS
from gasp.model.transcription import Transcription
from gasp.refine.evolution.descent import UNFLYABLE_KMS
from gasp.refine.guesses import Optimum, Start
from gasp.refine.primer import peaks_of
from gasp.refine.refiner import HOPELESS_MISS, Refiner

SHARP_KMS = 1e-7  # the tip at the end, which moves no cost by as much
PINNED_KMS = 8e-3  # smaller than this with a rounded tip, a manoeuvre gains under 1% of its size
TINY_KMS, OMITTED_KMS = 1e-4, 1e-6  # worth a try at pinning; and not worth reporting
NEAR_LIMIT = 0.9  # a manoeuvre at this share of its limit is small only because it must be
PAYING_PEAK, WORTHWHILE_KMS = 1.001, 1e-5  # of the primer; and what a further manoeuvre on a leg must save
Burn = tuple[int, int]  # a leg, and one of its manoeuvres


def refiner_for(model: Transcription) -> Refiner:
    if model.case.has_thrust:
        from gasp.refine.control.polish import ControlPolisher  # only thrust needs sparse matrices

        return ControlPolisher(model)
    if model.case.has_further_manoeuvres:
        return PrimerPolisher(model)
    return Polisher(model) if model.has_impulses else Refiner(model)


class Polisher(Refiner):
    @property
    def burns(self) -> list[Burn]:
        return [(leg.index, impulse) for leg in self.model.manoeuvres for impulse in range(len(leg.impulses))]

    def pin(self, pinned: Collection[Burn], tip_kms: float) -> None:
        layout, legs = self.model.layout, self.model.case.legs
        for leg, impulse in self.burns:
            allowed, is_pinned = layout.allowed[leg][impulse_rows(impulse)], (leg, impulse) in pinned
            allowed[q.IMPULSE_KMS : q.IMPULSE_KMS + 3] = (0.0, 0.0, 0.0) if is_pinned else (-inf, inf, 0.0)
            allowed[q.SIZE_KMS] = -inf, inf if is_pinned else hypot(legs[leg].max_dsm_kms, tip_kms), 0.0
            self.weights[leg][impulse_rows(impulse)][q.SIZE_KMS] = not is_pinned
            layout.impulses["tip_kms"][leg, impulse] = tip_kms

    def sizes_kms(self, start: Start) -> dict[Burn, float]:
        self.fill(*start)
        rows = {(leg, impulse): self.table[leg][impulse_rows(impulse)] for leg, impulse in self.burns}
        return {burn: hypot(*own[q.IMPULSE_KMS : q.IMPULSE_KMS + 3, 0]) for burn, own in rows.items()}

    def small_manoeuvres(self, start: Start, most_kms: float) -> set[Burn]:
        legs, sizes_kms = self.model.case.legs, self.sizes_kms(start).items()
        return {k for k, size in sizes_kms if size < most_kms and not size > NEAR_LIMIT * legs[k[0]].max_dsm_kms}

    def optimise(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> Optimum:
        """An optimum that meets the limits counts as settled, since a flat cone never lets SLSQP come to rest."""
        barred = {burn for burn in self.burns if self.model.case.legs[burn[0]].max_dsm_kms <= NARROWEST}
        self.pin(barred, ROUNDED_KMS)
        start = self.directed(start.point.copy())
        start, _ = self.descend(start)
        rounded_kms, small = self.measure(start)[0], self.small_manoeuvres(start, PINNED_KMS)
        best = self._refine_pinned(barred | small, start, ceiling_kms)
        if small and not best.cost_kms <= rounded_kms:  # a resonant return needs its small burn, to meet the planet
            best = min(best, self._refine_pinned(barred, start, ceiling_kms), key=lambda found: found.cost_kms)
        if best.cost_kms < inf and (tiny := self.small_manoeuvres(best.start, TINY_KMS)) - small:
            tidier = self._refine_pinned(barred | tiny, best.start, ceiling_kms)
            best = tidier if tidier.cost_kms <= best.cost_kms + OMITTED_KMS else best
        return best._replace(is_settled=True)

    def recall(self, optimum: Optimum) -> None:
        self.pin(self.small_manoeuvres(optimum.start, OMITTED_KMS), SHARP_KMS)

    def _refine_pinned(self, pinned: Collection[Burn], start: Start, ceiling_kms: float) -> Optimum:
        self.pin(pinned, SHARP_KMS)
        return self.refine(start, ceiling_kms, [])

    def flown(self, optimum: Optimum) -> Trajectory:
        """An optional manoeuvre of no size is left out, unless the leg then has no plain arc of the same cost."""
        case, cost_kms, flown = self.model.case, self.model.objective.cost_kms, fly(self.model, optimum.point)
        for index, _ in sorted(self.small_manoeuvres(optimum.start, OMITTED_KMS)):
            if (leg := case.legs[index]).max_dsms > 1 or leg.dsm == "auto":
                leg = replace(leg, max_dsms=leg.max_dsms - 1) if leg.max_dsms > 1 else replace(leg, dsm=False)
                fewer = replace(case, legs=(*case.legs[:index], leg, *case.legs[index + 1 :]))
                model = Transcription(fewer, self.model.problem)
                plainer = fly(model, model.point_flying(flown))
                if not plainer.broken_limits and cost_kms(plainer) <= cost_kms(flown) + OMITTED_KMS:
                    flown, case = plainer, fewer
        return flown


class PrimerPolisher(Polisher):
    """For legs that may have several manoeuvres. One of no size is moved to where the primer says that it would pay."""

    def optimise(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> Optimum:
        best = super().optimise(start, inf, known)
        for _ in self.burns:
            moved = self._with_burns_at_peaks(best) if best.cost_kms < inf else None
            found = super().optimise(moved, best.cost_kms, known) if moved else best
            if not found.cost_kms < best.cost_kms - WORTHWHILE_KMS:
                break
            best = found
        for leg in self.model.manoeuvres if best.cost_kms <= min(ceiling_kms, UNFLYABLE_KMS) else ():
            best = self._thinned(best, leg.index)
        return best

    def _with_burns_at_peaks(self, optimum: Optimum) -> Start | None:
        flown, point = fly(self.model, optimum.point).without_zero_manoeuvres, optimum.point.copy()
        legs = zip(self.model.legs, flown.leg_events, peaks_of(flown, self, optimum), strict=False)
        for leg, events, peak in legs:
            if peak.length > PAYING_PEAK and len(events[1:-1]) < len(leg.impulses):
                leg.follow(point, events, peak.mjd2000)
        return None if (point == optimum.point).all() else self.directed(point)

    def _thinned(self, best: Optimum, leg: int) -> Optimum:
        """A burn can be split in two at almost no cost. So the leg's smallest is pinned, if that loses nothing."""
        while True:
            sizes_kms, pinned = self.sizes_kms(best.start), self.small_manoeuvres(best.start, OMITTED_KMS)
            if len(own := [burn for burn in sizes_kms if burn[0] == leg and burn not in pinned]) < 2:
                return best
            fewer = self._refine_pinned({*pinned, min(own, key=sizes_kms.__getitem__)}, best.start, best.cost_kms)
            is_fewer = len(self.small_manoeuvres(fewer.start, OMITTED_KMS)) > len(pinned)
            if not (is_fewer and fewer.cost_kms <= best.cost_kms + WORTHWHILE_KMS):
                return best
            best = fewer._replace(is_settled=True)


class UnpinnedPolisher(Polisher):
    """For manoeuvres that are needed however small they are, as that which closes a resonance is."""

    def optimise(self, start: Start, ceiling_kms: float, known: list[Optimum]) -> Optimum:
        self.pin([], ROUNDED_KMS)
        start, _ = self.descend(start)
        cost_kms, miss = self.measure(start)
        if not miss < HOPELESS_MISS or cost_kms > ceiling_kms + PINNED_KMS:
            return Optimum(inf, *start, False)
        return self._refine_pinned([], start, ceiling_kms)

    def recall(self, optimum: Optimum) -> None:
        self.pin([], SHARP_KMS)
