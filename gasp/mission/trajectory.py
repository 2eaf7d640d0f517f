"""One flight, event by event. Vectors are heliocentric, in the ecliptic frame of J2000."""

from dataclasses import dataclass
from itertools import pairwise
from math import dist
from typing import Literal

from gasp.mission.display import Displayed
from gasp.physics.bodies import PLANETS

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Event:
    kind: Literal["launch", "flyby", "arrival"]
    body: str
    mjd2000: float
    r_km: Vector
    v_in_kms: Vector | None
    v_out_kms: Vector | None
    body_v_kms: Vector
    gm_km3s2: float
    dv_kms: float
    periapsis_km: float | None = None

    @property
    def vinf_in_kms(self) -> float | None:
        return None if self.v_in_kms is None else dist(self.v_in_kms, self.body_v_kms)

    @property
    def vinf_out_kms(self) -> float | None:
        return None if self.v_out_kms is None else dist(self.v_out_kms, self.body_v_kms)

    @property
    def altitude_km(self) -> float | None:
        """Of a flyby's periapsis, above the equatorial radius."""
        return None if self.periapsis_km is None else self.periapsis_km - PLANETS[self.body].radius_km


@dataclass(frozen=True)
class Manoeuvre:
    mjd2000: float
    r_km: Vector
    v_in_kms: Vector
    v_out_kms: Vector
    dv_kms: float
    kind: Literal["dsm"] = "dsm"


@dataclass(frozen=True)
class Trajectory(Displayed):
    events: tuple[Event | Manoeuvre, ...]
    broken_limits: tuple[str, ...] = ()
    primer_peaks: tuple[float, ...] = ()  # one for each leg of an optimum: above 1, one more burn would pay

    @property
    def visits(self) -> tuple[Event, ...]:
        """The events at a body."""
        return tuple(event for event in self.events if isinstance(event, Event))

    @property
    def leg_manoeuvres(self) -> tuple[Manoeuvre | None, ...]:
        """The manoeuvre of each leg, or None."""
        before_visits = (before for before, event in pairwise(self.events) if isinstance(event, Event))
        return tuple(event if isinstance(event, Manoeuvre) else None for event in before_visits)

    @property
    def dv_kms(self) -> float:
        return sum(event.dv_kms for event in self.events)

    @property
    def days(self) -> float:
        return self.events[-1].mjd2000 - self.events[0].mjd2000

    @property
    def leg_days(self) -> tuple[float, ...]:
        return tuple(end.mjd2000 - start.mjd2000 for start, end in pairwise(self.visits))

    @property
    def c3_km2s2(self) -> float:
        """The launch energy: the square of the excess speed."""
        return (self.visits[0].vinf_out_kms or 0.0) ** 2
