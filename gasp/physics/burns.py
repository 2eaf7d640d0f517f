"""What launch, a powered flyby and arrival cost.

A powered flyby is two hyperbolas with one periapsis, and a tangential burn there. With excess speeds s₁, s₂ and
periapsis speeds w₁, w₂, both have the same w² - s², so the burn is w₂ - w₁ = k (s₂ - s₁), where the Oberth factor is
k = (s₁ + s₂) / (w₁ + w₂). In k, the bending-angle equation (report equation 3.5) is a quartic with one root in [0, 1].
"""

from gasp.physics.vector import Vector, length
from taylor.functions import centre, sqrt, square
from taylor.generic import Number, formula
from taylor.implicit import solve


@formula
def periapsis_speed_kms(excess_kms: Number, escape_km2s2: float) -> Number:
    """`escape_km2s2` is the square of the escape speed at periapsis, 2 GM / radius."""
    return sqrt(square(excess_kms) + escape_km2s2)


@formula
def orbit_burn_kms(excess_kms: Number, escape_km2s2: float, orbit_kms: float) -> Number:
    """Between a hyperbola and a closed orbit whose speed at their common periapsis is `orbit_kms`."""
    return periapsis_speed_kms(excess_kms, escape_km2s2) - orbit_kms


@formula
def half_turn(direction_in: Vector, direction_out: Vector) -> tuple[Number, Number]:
    """The sine and cosine of half the angle between two unit vectors."""
    return 0.5 * length(direction_out - direction_in), 0.5 * length(direction_out + direction_in)


@formula
def half_turn_sine_at(in_kms: Number, out_kms: Number, escape_km2s2: Number) -> Number:
    """The sine of half the turn of a flyby with this periapsis. It falls as either speed rises."""
    in_km2s2, out_km2s2 = square(in_kms), square(out_kms)
    products = sqrt((in_km2s2 + escape_km2s2) * (out_km2s2 + escape_km2s2)) + in_kms * out_kms
    spread = sqrt((2.0 * in_km2s2 + escape_km2s2) * (2.0 * out_km2s2 + escape_km2s2))
    return escape_km2s2 * (in_km2s2 + out_km2s2 + escape_km2s2) / (products * spread)


@formula
def bending_equation(oberth: Number, parameters: tuple) -> tuple[Number, Number]:
    sine, cosine, imbalance = parameters
    k2 = square(oberth)
    skew = k2 * imbalance
    residual = (1.0 - k2) * (1.0 + skew) * cosine - 2.0 * oberth * (1.0 - skew) * sine
    return residual, -2.0 * (oberth * (1.0 - imbalance + 2.0 * skew) * cosine + (1.0 - 3.0 * skew) * sine)


@formula
def least_oberth_factor(sine: Number, cosine: Number) -> Number:
    """Exact for equal speeds. The factor rises with their imbalance, and falls with the turn."""
    return cosine / (1.0 + sine)


@formula
def oberth_factor(in_kms: Number, out_kms: Number, sine: Number, cosine: Number) -> Number:
    """`sine` and `cosine` are of half the turn."""
    imbalance = square((out_kms - in_kms) / (out_kms + in_kms))
    guess = least_oberth_factor(centre(sine), centre(cosine))
    return solve(bending_equation, (sine, cosine, imbalance), 1.0, 0.0, guess)


@formula
def periapsis_km(in_kms: Number, out_kms: Number, oberth: Number, gm_km3s2: float) -> Number:
    """From w² - s² = 2 GM / radius, with w - s factored so that a distant flyby keeps its digits."""
    total_kms, change_kms = in_kms + out_kms, out_kms - in_kms
    gain_kms = 0.5 * (1.0 - oberth) * (total_kms / oberth + change_kms)
    return 2.0 * gm_km3s2 / (gain_kms * (gain_kms + 2.0 * in_kms))
