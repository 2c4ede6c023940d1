"""The pattern of one element.

Every kind gives its power towards (u, v) in front of the array's plane and at the mirror direction behind it,
on any scale, and says whether that is the same at every φ (`is_round`).
"""

from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.elements.element_grid import ElementGrid
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.value import Floats, Name, Number, Value


class Isotropic(Value):
    kind: Literal["isotropic"] = "isotropic"
    is_round: ClassVar[bool] = True

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.ones(np.shape(u))

    def power_behind(self, u: Floats, v: Floats) -> Floats:
        return self.power(u, v)


class Cosine(Value):
    """Field cos^exponent θ in front, nothing behind."""

    kind: Literal["cosine"] = "cosine"
    exponent: Number = Field(ge=0, le=50)
    is_round: ClassVar[bool] = True

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.clip(1 - u**2 - v**2, 0, 1) ** self.exponent

    def power_behind(self, u: Floats, v: Floats) -> Floats:
        return np.zeros(np.shape(u))


_Gains = Annotated[tuple[Annotated[Number, Field(ge=-300, le=300)], ...], Field(max_length=MOST_PATTERN_PHIS)]


class Tabulated(Value):
    """A simulated or measured pattern, `gain_db[θ][φ]`. One φ stands for all; nothing lies beyond the last θ."""

    kind: Literal["table"] = "table"
    name: Name = ""
    theta_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...] = Field(min_length=2, max_length=MOST_PATTERN_THETAS)
    phi_deg: tuple[Annotated[Number, Field(ge=0, lt=360)], ...] = Field(
        (0.0,), min_length=1, max_length=MOST_PATTERN_PHIS
    )
    gain_db: tuple[_Gains, ...] = Field(max_length=MOST_PATTERN_THETAS)

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        for name in "theta_deg", "phi_deg":
            if (np.diff(getattr(self, name)) < 1e-6).any():
                raise InputError("must rise from each angle to the next", name)
        if self.theta_deg[0] != 0 or self.theta_deg[-1] < 90:
            raise InputError("must run from 0° to at least 90°", "theta_deg")
        if [len(row) for row in self.gain_db] != [len(self.phi_deg)] * len(self.theta_deg):
            raise InputError("must hold a list for each theta_deg, with a level for each phi_deg", "gain_db")
        return self

    @property
    def is_round(self) -> bool:
        return len(self.phi_deg) == 1

    @cached_property
    def grid(self) -> ElementGrid:
        return ElementGrid.refined(np.array(self.theta_deg), np.array(self.phi_deg), np.array(self.gain_db))

    def power(self, u: Floats, v: Floats) -> Floats:
        return self.grid.power(u, v)

    def power_behind(self, u: Floats, v: Floats) -> Floats:
        return self.grid.power(u, v, behind=True)


Element = Annotated[Isotropic | Cosine | Tabulated, Field(discriminator="kind")]
