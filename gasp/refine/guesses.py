"""What refinement starts from, and what it ends with."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gasp.model.legs.arc import Sheet
from gasp.model.legs.thrust.steering import Steering


class Resonance(NamedTuple):
    leg: int
    days: float
    turns: float  # of the spacecraft


class Return(NamedTuple):
    """A leg that is a resonance, or lies on the ridge beside one."""

    resonance: Resonance
    leaving_kms: np.ndarray  # along the planet's own axes


class Guess(NamedTuple):
    """An initial guess, from the scout's lattice or from a chain of cells."""

    sequence: tuple[str, ...]
    point: np.ndarray  # the launch date, then the days of each leg and stay
    senses: np.ndarray  # [leg], as in `gasp.physics.leg`; or 0, for that of its sheet
    sheets: tuple[Sheet, ...]
    returns: tuple[Return, ...] = ()
    leeway: float = 0.0  # how far a leg may turn against its direction and still keep its sense
    tilted_kms: Mapping[int, np.ndarray] | None = None  # how each leg leaves whose cell is a slice of tilts


class Start(NamedTuple):
    point: np.ndarray  # of a transcription
    senses: np.ndarray


class Optimum(NamedTuple):
    cost_kms: float  # of the objective; infinite if the limits were not met
    point: np.ndarray
    senses: np.ndarray
    is_settled: bool
    steerings: Mapping[int, Steering] | None = None  # of the legs under thrust, by their index

    @property
    def start(self) -> Start:
        return Start(self.point.copy(), self.senses)
