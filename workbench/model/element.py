"""The pattern of one element.

Every kind gives its power towards (u, v) in front of the array's plane and at the mirror direction behind it,
on any scale, and says whether that is the same at every φ (`is_round`).
"""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from workbench.model.value import Floats, Number, Value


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


Element = Annotated[Isotropic | Cosine, Field(discriminator="kind")]
