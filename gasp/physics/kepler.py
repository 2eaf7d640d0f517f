"""Motion on a conic."""

import numpy as np

from gasp.physics.vector import Vector, dot, length
from taylor.functions import centre, constant_like, cos, cosh, sin, sinh, sqrt, square
from taylor.generic import Number, formula
from taylor.implicit import solve

ROUND_ENOUGH = 0.1  # of the inverse axis, and of the time, for the mean anomaly to be a fair guess


@formula
def keplers_equation(anomaly_rad: Number, parameters: tuple) -> tuple[Number, Number]:
    eccentricity, mean_anomaly_rad = parameters
    return anomaly_rad - eccentricity * sin(anomaly_rad) - mean_anomaly_rad, 1.0 - eccentricity * cos(anomaly_rad)


@formula
def eccentric_anomaly_rad(eccentricity: Number, mean_anomaly_rad: Number) -> Number:
    mean_rad = centre(mean_anomaly_rad)
    guess_rad = mean_rad + centre(eccentricity) * sin(mean_rad)
    return solve(keplers_equation, (eccentricity, mean_anomaly_rad), mean_rad - 1.5, mean_rad + 1.5, guess_rad)


@formula
def ellipse_state(elements: tuple, gm_km3s2: float) -> tuple[Vector, Vector]:
    """Position in km and velocity in km/s."""
    axis_km, eccentricity, inclination_rad, node_rad, argument_rad, mean_anomaly_rad = elements
    cos_i, cos_node, sin_node = cos(inclination_rad), cos(node_rad), sin(node_rad)
    to_node = Vector(cos_node, sin_node, constant_like(cos_node, 0.0))
    past_node = Vector(-cos_i * sin_node, cos_i * cos_node, sin(inclination_rad))
    cos_argument, sin_argument = cos(argument_rad), sin(argument_rad)
    major = cos_argument * to_node + sin_argument * past_node
    minor = sqrt(1.0 - square(eccentricity)) * (cos_argument * past_node - sin_argument * to_node)

    anomaly_rad = eccentric_anomaly_rad(eccentricity, mean_anomaly_rad)
    cos_e, sin_e = cos(anomaly_rad), sin(anomaly_rad)
    rate_kms = sqrt(gm_km3s2 / axis_km) / (1.0 - eccentricity * cos_e)
    return axis_km * ((cos_e - eccentricity) * major + sin_e * minor), rate_kms * (cos_e * minor - sin_e * major)


@formula
def _stumpff(z: Number) -> tuple[Number, Number]:
    """(1 - cos √z) / z and (√z - sin √z) / √z³, continued through zero."""
    if centre(z) > 1:
        root = sqrt(z)
        return (1.0 - cos(root)) / z, (root - sin(root)) / (z * root)
    if centre(z) < -1:
        root = sqrt(-z)
        return (1.0 - cosh(root)) / z, (root - sinh(root)) / (z * root)
    c = s = constant_like(z, 1.0)
    for k in range(14, 0, -1):
        c, s = 1.0 - z * c / ((2 * k + 1) * (2 * k + 2)), 1.0 - z * s / ((2 * k + 2) * (2 * k + 3))
    return c / 2, s / 6


@formula
def _universal_equation(chi: Number, parameters: tuple) -> tuple[Number, Number]:
    """Kepler's equation for every conic, in units where the first radius and GM are 1. Its slope is the radius."""
    inverse_axis, radial_speed, time = parameters
    z = inverse_axis * square(chi)
    c, s = _stumpff(z)
    elapsed = chi + square(chi) * (radial_speed * c + (1.0 - inverse_axis) * chi * s)
    return elapsed - time, 1.0 + radial_speed * chi * (1.0 - z * s) + (1.0 - inverse_axis) * square(chi) * c


@formula
def _bracket(parameters: tuple) -> tuple[float, float, float]:
    """Two anomalies that hold the root between them, and a guess at it."""
    inverse_axis, radial_speed, time = parameters
    if inverse_axis > ROUND_ENOUGH and abs(time) * inverse_axis**2 > ROUND_ENOUGH:
        middle, reach = inverse_axis * time - radial_speed, 1 / np.sqrt(inverse_axis)  # |E - M| is under 1
        return middle - reach, middle + reach, middle
    # Double the anomaly until it passes the time, starting low enough that a hyperbola's cosh cannot overflow.
    near, far = 0.0, np.copysign(1 / np.sqrt(1 + abs(inverse_axis)), time)
    while _universal_equation(far, parameters)[0] * far < 0:
        near, far = far, 2 * far
    return min(near, far), max(near, far), time


@formula
def coast(r_km: Vector, v_kms: Vector, time_s: Number, gm_km3s2: float) -> tuple[Vector, Vector]:
    """The state after `time_s`, forwards or backwards, on any conic."""
    radius_km = length(r_km)
    unit_s = radius_km * sqrt(radius_km / gm_km3s2)
    inverse_axis = 2.0 - dot(v_kms, v_kms) * radius_km / gm_km3s2
    radial_speed, time = dot(r_km, v_kms) * unit_s / square(radius_km), time_s / unit_s

    low, high, guess = _bracket((centre(inverse_axis), centre(radial_speed), centre(time)))
    chi = solve(_universal_equation, (inverse_axis, radial_speed, time), low, high, guess)

    z = inverse_axis * square(chi)
    c, s = _stumpff(z)
    new_r_km = (1.0 - square(chi) * c) * r_km + ((time - chi * square(chi) * s) * unit_s) * v_kms
    shrink = radius_km / length(new_r_km)
    return new_r_km, (shrink * chi * (z * s - 1.0) / unit_s) * r_km + (1.0 - shrink * square(chi) * c) * v_kms
