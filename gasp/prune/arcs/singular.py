"""Excess velocities over a cell that no series describes: near 0°, 180° and 360°, or simply too large.

The formulas of `gasp.physics` run here on intervals. The ranges of the smooth ingredients come from their expansions.
The plane and the direction of the chord, which may swing freely, are given all the room they can have.
"""

from typing import NamedTuple

from gasp.physics import lambert
from gasp.physics.bodies import DAY_S
from gasp.physics.leg import Place, Way, excess_kms, plane_overlaps
from gasp.physics.vector import Vector, dot
from gasp.prune.arcs.roots import root_range
from gasp.prune.arcs.tilts import end_tilts
from gasp.prune.cells import SIGNED, common
from gasp.prune.truncation import smooth_length, smooth_range
from taylor.functions import sqrt, square
from taylor.generic import Number, formula
from taylor.interval import Interval, hull, overlap, point
from taylor.tuples import each

SHARE = Interval(0.0, 1.0)


class Untilted(NamedTuple):
    """The ranges of all that does not depend on a cell's tilt."""

    shape: lambert.Triangle
    solution: tuple  # Lambert's x, y and λ
    chord: tuple  # its radial and transverse shares
    overlaps: tuple
    start_kms: tuple  # the planet's radial and transverse speed
    end_kms: tuple
    gm_km3s2: float
    is_coplanar: bool


@formula
def _solution(like: Number, shape: lambert.Triangle, days: Interval, way: Way, gm_km3s2: float) -> tuple:
    lam, chord_ratio, time = lambert.scaled_problem(shape, days * DAY_S, gm_km3s2)
    size = sqrt(1.0 - overlap(chord_ratio, SHARE))
    lam = overlap(overlap(lam, size if way.sense > 0 else -size), SIGNED)
    x = root_range(like, lam, time, way.branch)
    return x, sqrt(1.0 - square(lam) * (1.0 - square(x))), lam


@formula
def untilted_ranges(ends: tuple, days: Interval, way: Way, gm_km3s2: float, is_coplanar: bool) -> Untilted:
    """`ends` are the two places, and the sines of the angle between them."""
    start, end, sines = ends
    r1_km, r2_km = dot(start.r_km, start.radial), dot(end.r_km, end.radial)
    shape = _triangle(start, end, (r1_km, r2_km), sines, way.sense)
    rho, sigma = lambert.chord_direction(shape, smooth_range(r1_km - r2_km))
    sigma = overlap(sigma, SHARE)
    return Untilted(
        shape,
        _solution(r1_km, shape, days, way, gm_km3s2),
        (overlap(overlap(rho, SIGNED), sqrt(1.0 - square(sigma)) * SIGNED), sigma),
        each(smooth_range, plane_overlaps(start, end)),
        each(smooth_range, (start.radial_kms, start.transverse_kms)),
        each(smooth_range, (end.radial_kms, end.transverse_kms)),
        gm_km3s2,
        is_coplanar,
    )


@formula
def excess_ranges(arcs: Untilted, tilts: Interval) -> tuple[Vector, Vector]:
    """At departure and at arrival, for those arcs whose tilt is in `tilts`."""
    rho, sigma = arcs.chord
    if arcs.is_coplanar:
        rho, tilts = common(rho, tilts), point(0.0)
    chord = rho, common(sigma, sqrt(1.0 - square(rho)))
    v, (first, last) = _speeds(arcs, chord), end_tilts(tilts, arcs.overlaps)
    return (
        excess_kms(v.radial1_kms, v.transverse1_kms, first, arcs.start_kms),
        excess_kms(v.radial2_kms, v.transverse2_kms, last, arcs.end_kms),
    )


@formula
def _speeds(arcs: Untilted, chord: tuple[Interval, Interval]) -> lambert.Speeds:
    """They are linear in the chord's radial share, so they lie between their values at its ends."""
    rho, sigma = chord
    a = lambert.speeds(arcs.shape, arcs.solution, (point(rho.low), sigma), arcs.gm_km3s2)
    b = lambert.speeds(arcs.shape, arcs.solution, (point(rho.high), sigma), arcs.gm_km3s2)
    return lambert.Speeds(hull(a[0], b[0]), a[1], hull(a[2], b[2]), a[3])


@formula
def _triangle(start: Place, end: Place, radii_km: tuple, sines: Interval, sense: float) -> lambert.Triangle:
    """Each side has two enclosures: one that is tight when it is short, and one from the cosine of the angle."""
    (r1_km, r2_km), cosine = radii_km, smooth_range(dot(start.radial, end.radial))
    size = sqrt(1.0 - square(sines))
    if cosine.low > -size.low or cosine.high < size.low:  # its sign is known
        cosine = common(size if cosine.low > -size.low else -size, cosine)
    half_cosine = common(sqrt(0.5 + 0.5 * cosine), 0.5 * smooth_length(end.radial + start.radial))
    half_sine = common(sqrt(0.5 - 0.5 * cosine), 0.5 * smooth_length(end.radial - start.radial))
    half_cosine, half_sine = overlap(half_cosine, SHARE), overlap(half_sine, SHARE)
    chord_km = lambert.chord_of_km(smooth_range(r1_km - r2_km), smooth_range(r1_km * r2_km), half_sine)
    return lambert.Triangle(smooth_range(r1_km), smooth_range(r2_km), chord_km, sense * half_cosine, half_sine)
