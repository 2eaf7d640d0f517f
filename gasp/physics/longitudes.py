"""A prograde conic as a function of ecliptic longitude, which rises steadily along it.

Nothing here is singular at 180° or at whole turns, as Lambert's problem is, and no equation has to be solved. Two
conics that differ by a small burn differ little at every longitude, however far apart they have drifted in time.
"""

from typing import NamedTuple

import numpy as np

from gasp.physics.leg import Place
from gasp.physics.vector import Vector
from taylor.functions import sqrt, square
from taylor.generic import Number, formula
from taylor.interval import Interval


class Conic(NamedTuple):
    """Along a unit vector in its plane, both 1 / r and the radial speed are linear in that vector."""

    momentum_km2s: Vector
    pole: tuple[Number, Number]  # the momentum's x and y, over its z
    mean_per_km: Number  # 1 / semi-latus rectum
    wave_per_km: Vector  # the eccentricity vector, times that
    wave_kms: Vector


class Passage(NamedTuple):
    """A conic at one longitude."""

    per_km: Number  # 1 / r; not positive where an open orbit never comes
    slope: Number  # the tangent of the latitude
    radial_kms: Number
    northward_km2s: Number  # r times the northward speed


@formula
def conic_from(at: Place, r_km: Number, v_kms: Vector, gm_km3s2: float) -> Conic:
    """`v_kms` is heliocentric, but along the planet's own axes."""
    h_km2s = r_km * (v_kms.y * at.normal - v_kms.z * at.transverse)
    per_km, per_km2s2 = 1.0 / r_km, 1.0 / (square(v_kms.y) + square(v_kms.z))
    circularity = gm_km3s2 * per_km * per_km2s2  # r / semi-latus rectum
    across_kms = v_kms.y * at.transverse + v_kms.z * at.normal
    return Conic(
        h_km2s,
        (h_km2s.x / h_km2s.z, h_km2s.y / h_km2s.z),
        circularity * per_km,
        per_km * ((1.0 - circularity) * at.radial - (v_kms.x * per_km2s2) * across_kms),
        v_kms.x * at.radial + (1.0 - circularity) * across_kms,
    )


@formula
def latitude_cosine(slope: Number) -> Number:
    return 1.0 / sqrt(1.0 + square(slope))


@formula
def passage(conic: Conic, cosine: float, sine: float) -> tuple[Passage, Number]:
    """At the longitude with this cosine and sine; and the distance there from the ecliptic's axis."""
    h, f, g = conic.momentum_km2s, conic.wave_per_km, conic.wave_kms
    slope = -(conic.pole[0] * cosine + conic.pole[1] * sine)
    level = latitude_cosine(slope)
    per_km = conic.mean_per_km + (f.x * cosine + f.y * sine + f.z * slope) * level
    radial_kms = (g.x * cosine + g.y * sine + g.z * slope) * level
    return Passage(per_km, slope, radial_kms, h.x * sine - h.y * cosine), level / per_km


@formula
def time_bend_s(at: Passage, polar_km2s: Number) -> Number:
    """The second derivative of time in longitude. `polar_km2s` is the momentum's z."""
    outward_kms = (at.radial_kms - at.slope * at.northward_km2s * at.per_km) / square(1.0 + square(at.slope))
    return 2.0 * outward_kms / (square(polar_km2s * at.per_km) * at.per_km)


@formula
def sector_ratio(radii_km: tuple, cosine: Interval, triangle_s: Interval, gm_km3s2: float) -> Interval:
    """The time along an arc of less than half a turn, over the time in which it would sweep its triangle's area.

    By Gauss's equations that is 1 + q X(x), where X = 4/3 ₂F₁(3, 1; 5/2; x) rises with x. Two hyperbolas enclose X.
    """
    first_km, last_km = radii_km
    kappa_km, spread = sqrt(2.0 * first_km * last_km * (1.0 + cosine)), sqrt(first_km / last_km)
    q = gm_km3s2 * square(triangle_s) / (kappa_km * square(kappa_km))
    x = q + 0.5 - (spread + 1.0 / spread) / sqrt(8.0 * (1.0 + cosine))
    most = 1 / (0.75 - 0.9 * max(x.high, 0.0)) if x.high < 0.8 else np.inf
    return 1.0 + q * Interval(1 / (0.75 - min(x.low, 0.0)), most)
