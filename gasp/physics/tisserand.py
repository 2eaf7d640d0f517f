"""Tisserand's criterion under thrust (Maiwald, equations 1, 6 and 7), for planets on circles in one plane.

It is Jacobi's integral about the Sun alone. In axes that turn with a planet, the squared speed less a potential stays
the same on a coast, and at the planet that speed is the excess speed. Thrust adds twice its work in those axes.
"""

from math import inf, sqrt

import numpy as np

SMALLEST_DIRECT_RATIO = 0.21  # nearer the Sun than this share of the radius, it is cheaper to climb first


def _potential_km2s2(r_km: float, planet_km: float, gm_km3s2: float) -> float:
    return gm_km3s2 * (2 / r_km + r_km**2 / planet_km**3)


def parameter(r_km: np.ndarray, v_kms: np.ndarray, planet_km: float, gm_km3s2: float) -> float:
    """R / a + 2 √(a (1 − e²) / R) cos i, which a flyby of the planet at radius R leaves as it is."""
    inverse_axis = 2 / np.linalg.norm(r_km) - np.dot(v_kms, v_kms) / gm_km3s2
    return float(planet_km * inverse_axis + 2 * np.cross(r_km, v_kms)[2] / sqrt(gm_km3s2 * planet_km))


def thrust_correction(times_s: np.ndarray, states: tuple[np.ndarray, ...], planet_km: float, gm_km3s2: float) -> float:
    """What thrust adds to the parameter. `states` holds the positions, velocities and thrust accelerations."""
    from scipy.integrate import simpson  # slow to import, and only thrust needs it

    r_km, v_kms, acceleration_kms2 = states
    turning_kms = v_kms - np.cross([0, 0, sqrt(gm_km3s2 / planet_km**3)], r_km)
    return float(-2 * planet_km / gm_km3s2 * simpson((turning_kms * acceleration_kms2).sum(axis=1), x=times_s))


def reach_km(planet_km: float, dv_kms: float, gm_km3s2: float) -> tuple[float, float]:
    """The least and greatest distance from the Sun that this much excess speed and thrust together can bring."""
    share = dv_kms / sqrt(gm_km3s2 / planet_km)
    slowest, fastest = max(1 - share, 0.0) ** 2, (1 + share) ** 2
    least, most = slowest / (2 - slowest), fastest / (2 - fastest) if fastest < 2 else inf
    return planet_km * least * (least > SMALLEST_DIRECT_RATIO), planet_km * most


def fastest_arrival_kms(radii_km: tuple[float, float], excess_kms: float, thrust_kms: float, gm_km3s2: float) -> float:
    """The greatest excess speed at the second planet, after leaving the first with this much, and thrusting."""
    (start_km, end_km), (least_km, most_km) = radii_km, reach_km(radii_km[0], excess_kms + thrust_kms, gm_km3s2)
    if least_km == 0 or most_km == inf:
        return inf
    start, end, *extremes = (_potential_km2s2(r_km, end_km, gm_km3s2) for r_km in (*radii_km, least_km, most_km))
    first_kms = abs(sqrt(gm_km3s2 / start_km) - start_km * sqrt(gm_km3s2 / end_km**3)) + excess_kms
    # Thrust does most work where the speed in the turning axes is greatest, which is where the potential is.
    peak_kms = sqrt(first_kms**2 + max(extremes) - start) + thrust_kms
    return sqrt(max(peak_kms**2 - max(extremes) + end, 0.0))


def apsides_km(planet_km: float, excess_kms: float, pumps_rad: np.ndarray, gm_km3s2: float) -> np.ndarray:
    """[perihelion or aphelion, ...] with the excess velocity this far from the planet's own. NaN for an open orbit."""
    share = excess_kms / sqrt(gm_km3s2 / planet_km)
    forward = 1 + share * np.cos(pumps_rad)
    inverse_axis = 2 - forward**2 - (share * np.sin(pumps_rad)) ** 2
    e = np.sqrt(np.maximum(1 - forward**2 * inverse_axis, 0))
    is_shown = (inverse_axis > 0) & (forward > 0)
    return planet_km * np.array([1 - e, 1 + e]) / np.where(is_shown, inverse_axis, np.nan)
