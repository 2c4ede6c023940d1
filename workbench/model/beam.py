"""What is wanted of one beam."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from workbench.model.errors import InputError
from workbench.model.limits import MOST_NULLS, MOST_PLANES
from workbench.model.value import Flag, Floats, Name, Number, Value

MOST_POINTING_LOSS_DB = 0.5
LEAST_COVERAGE_DEG = 0.1


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"the first value, {pair[0]:g}, is above the second, {pair[1]:g}")
    return pair


def _form(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<single>"


Theta = Annotated[Number, Field(ge=-90, le=90)]
Phi = Annotated[Number, Field(ge=-360, le=360)]
Level = Annotated[Number, Field(ge=-200, le=0)]
Width = Annotated[Number, Field(gt=0, le=180)]
WidthLimit = Annotated[
    Annotated[Width, Tag("<single>")]
    | Annotated[tuple[Annotated[Number, Field(ge=0, le=180)], Width], AfterValidator(_ascending), Tag("<list>")],
    Discriminator(_form),
]
Planes = Annotated[
    Annotated[Literal["all"], Tag("<single>")]
    | Annotated[tuple[Phi, ...], Field(min_length=1, max_length=MOST_PLANES), Tag("<list>")],
    Discriminator(_form),
]


def direction_uv(direction_deg: tuple[float, float]) -> tuple[float, float]:
    theta, phi = map(math.radians, direction_deg)
    return math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)


def direction_deg(u: float, v: float) -> tuple[float, float]:
    """(θ, φ), with φ from 0° to 360°."""
    return math.degrees(math.asin(min(math.hypot(u, v), 1))), math.degrees(math.atan2(v, u)) % 360


class Null(Value):
    direction_deg: tuple[Theta, Phi]
    depth_db: Level


class Beam(Value):
    name: Name
    shape: Literal["pencil", "flat_top", "cosecant"]
    steer_deg: tuple[Theta, Phi] = (0.0, 0.0)
    planes_deg: Planes = "all"
    zero_phase: Flag = False
    sll_db: Level
    hpbw_deg: WidthLimit | None = None
    fnbw_deg: WidthLimit | None = None
    coverage_deg: Annotated[tuple[Theta, Theta], AfterValidator(_ascending)] | None = None
    ripple_db: Number | None = Field(None, gt=0, le=100)
    directivity_dbi: Number | None = Field(None, ge=-100, le=100)
    nulls: tuple[Null, ...] = Field((), max_length=MOST_NULLS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.name.strip():
            raise InputError("must not be empty", "name")
        if self.shape == "pencil":
            for field in ("coverage_deg", "ripple_db"):
                if getattr(self, field) is not None:
                    raise InputError("belongs to a flat_top or cosecant beam, not to a pencil", field)
        elif self.coverage_deg is None:
            raise InputError(f"is missing: a {self.shape} beam needs it", "coverage_deg")
        elif self.coverage_deg[1] - self.coverage_deg[0] < LEAST_COVERAGE_DEG - 1e-9:
            raise InputError(f"must span at least {LEAST_COVERAGE_DEG}°", "coverage_deg")
        elif self.shape == "cosecant" and self.coverage_deg[0] < 1e-6 and self.coverage_deg[1] > -1e-6:
            raise InputError("must not include 0°, where a cosecant is infinite", "coverage_deg")
        return self

    @property
    def steer_uv(self) -> tuple[float, float]:
        return direction_uv(self.steer_deg)

    def width_range_deg(self, name: str) -> tuple[float | None, float | None]:
        """(least, most) of `hpbw_deg` or `fnbw_deg`; None where there is no limit."""
        limit = getattr(self, name)
        return (limit[0] or None, limit[1]) if isinstance(limit, tuple) else (None, limit)

    def template_db(self, angle_deg: Floats) -> Floats:
        """The wanted level at angles inside the coverage: 0 dB at its first edge."""
        if self.shape != "cosecant" or self.coverage_deg is None:
            return np.zeros(np.shape(angle_deg))
        return 20 * np.log10(math.sin(math.radians(self.coverage_deg[0])) / np.sin(np.radians(angle_deg)))
