"""A check on the bounding code itself: true bounds never rule out the witness, so its own pieces must survive."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from gasp.mission.case import Case, Range
from gasp.model.problem import pose
from gasp.physics.leg import Way, heading, place
from gasp.physics.vector import Vector
from gasp.proof.witness import Witness, flown
from gasp.prune.arcs.expansion import keeps_to_one_plane
from gasp.prune.arcs.tilts import possible_tilts
from gasp.prune.cascade import Cascade
from gasp.prune.cells import DEPARTURE, OUTLINE_AXES
from gasp.prune.truncation import CUBIC
from taylor.functions import constant_like
from taylor.interval import enclosure
from taylor.model import within


class Footprint(NamedTuple):
    """Where a witness crosses one leg."""

    boxes: np.ndarray  # [anchor, axis, low or high], on the axes of a piece
    way: Way


@np.errstate(all="ignore")
def footprints_of(case: Case, witness: Witness) -> list[Footprint]:
    """The witness must have been verified."""
    case, footprints = case.along(witness.sequence), []
    problem, flight = pose(case), flown(case, witness)
    assert flight
    for leg, conic in enumerate(flight.conics):
        dates = list(map(enclosure, conic.dates_mjd2000))
        start, end = (place(problem.ephemeris, leg + side, within(date, CUBIC)) for side, date in enumerate(dates))
        along, across = heading(start, end, conic.way.sense)
        course = Vector(along, across, constant_like(along, 0.0))
        tilts = possible_tilts(start, end, course, keeps_to_one_plane(problem, leg))
        boxes = [[(x.low, x.high) for x in (date, enclosure(conic.days), tilts)] for date in dates]
        footprints.append(Footprint(np.array(boxes), conic.way))
    return footprints


def may_launch(footprints: list[Footprint], window_mjd2000: Range) -> bool:
    first_mjd2000, last_mjd2000 = footprints[0].boxes[DEPARTURE, 0]
    return bool(window_mjd2000[0] <= last_mjd2000 and first_mjd2000 <= window_mjd2000[1])


def survives(footprints: list[Footprint], cost_kms: float, cascades: Iterable[Cascade]) -> bool:
    """Whether, in a slice that holds its launch, each leg has a piece through it whose bound allows this cost."""
    return any(
        all(_is_allowed(footprint, cost_kms, cells) for footprint, cells in zip(footprints, each.legs, strict=True))
        for each in cascades
        if may_launch(footprints, each.window_mjd2000)
    )


def _is_allowed(footprint: Footprint, cost_kms: float, cells: np.ndarray) -> bool:
    boxes, own, bounds_kms = cells["box"][:, :OUTLINE_AXES], footprint.boxes[cells["anchor"]], cells["bound_kms"]
    is_met = ((boxes[..., 0] <= own[..., 1]) & (own[..., 0] <= boxes[..., 1])).all(axis=1)
    is_met &= (cells["sense"] == footprint.way.sense) & (cells["branch"] == footprint.way.branch)
    return bool((is_met & (bounds_kms <= cost_kms) & (bounds_kms < inf)).any())
