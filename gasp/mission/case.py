"""What is asked: bodies, dates, costs and limits. An absent upper limit is infinite."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal

from gasp.mission.display import Displayed
from gasp.physics.bodies import Body, SmallBody

Range = tuple[float, float]


@dataclass(frozen=True)
class Launch:
    window_mjd2000: Range
    cost: Literal["vinf", "free", "parking"] = "vinf"
    parking_altitude_km: float | None = None
    min_vinf_kms: float = 0.0
    max_vinf_kms: float = inf
    max_c3_km2s2: float = inf


@dataclass(frozen=True)
class Leg:
    days: Range
    dsm: bool | Literal["auto"] = False  # one deep-space manoeuvre; "auto": only if it pays
    dsm_fraction: Range = (0.01, 0.99)
    max_dsm_kms: float = inf


@dataclass(frozen=True)
class Flyby:
    min_radius_km: float
    max_radius_km: float = inf
    min_vinf_kms: float = 0.0
    max_dv_kms: float = inf


@dataclass(frozen=True)
class Arrival:
    cost: Literal["vinf", "free", "capture"] = "vinf"
    periapsis_km: float | None = None
    eccentricity: float | None = None
    max_vinf_kms: float = inf
    max_dv_kms: float = inf


@dataclass(frozen=True)
class Case(Displayed):
    sequence: tuple[str, ...]
    launch: Launch
    legs: tuple[Leg, ...]
    flybys: tuple[Flyby, ...]
    arrival: Arrival = Arrival()
    ephemeris: str = "de440"
    max_total_days: float = inf
    max_total_dv_kms: float = inf
    title: str = ""
    reference: dict[str, Any] = field(default_factory=dict, compare=False)
    small_bodies: tuple[SmallBody, ...] = ()

    @property
    def bodies(self) -> tuple[Body, ...]:
        """The sequence, with each small body's elements in place of its name."""
        small = {body.name: body for body in self.small_bodies}
        return tuple(small.get(name, name) for name in self.sequence)

    @property
    def has_manoeuvres(self) -> bool:
        return any(leg.dsm for leg in self.legs)
