"""One flight, event by event. Vectors are heliocentric, in the ecliptic frame of J2000."""

from dataclasses import dataclass
from typing import Literal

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


@dataclass(frozen=True)
class Trajectory:
    events: tuple[Event, ...]
    broken_limits: tuple[str, ...] = ()

    @property
    def dv_kms(self) -> float:
        return sum(event.dv_kms for event in self.events)

    @property
    def days(self) -> float:
        return self.events[-1].mjd2000 - self.events[0].mjd2000
