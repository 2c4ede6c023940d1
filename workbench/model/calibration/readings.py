"""What a probe read, state by state."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from workbench.model.sky.direction import Phi, unit_vector
from workbench.model.value import Floats, Number, Value


class Probe(Value):
    """Where the source or the detector stands. Its distance is from the array's origin; None is the far field."""

    direction_deg: tuple[Annotated[Number, Field(ge=-180, le=180)], Phi] = (0.0, 0.0)
    distance_wl: Number | None = Field(None, gt=0)

    @property
    def towards(self) -> Floats:
        return np.asarray(unit_vector(self.direction_deg))

    def is_at(self, other: "Probe") -> bool:
        return bool(np.allclose(self.towards, other.towards, atol=1e-4)) and self.distance_wl == other.distance_wl

    def __str__(self) -> str:
        return "θ = {:g}°, φ = {:g}°".format(*self.direction_deg)


class Reading(NamedTuple):
    state: int  # its place in the plan, from 0
    probe: Probe
    power_db: float
    phase_deg: float | None = None
    run: int = 1  # a run that goes on after a pause may do so at another level


@dataclass(frozen=True)
class Readings:
    rows: tuple[Reading, ...]
    are_simulated: bool = False
    notes: tuple[str, ...] = ()
