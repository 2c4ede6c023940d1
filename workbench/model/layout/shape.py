"""What every shape of array has: a few numbers, from which each element gets its place and its frame."""

import math
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_ELEMENTS
from workbench.model.value import Floats, Number, Value

USUAL_SPACING_WL = 0.5
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Poses(NamedTuple):
    """Each is [element, 3]."""

    positions_wl: Floats
    facing: Floats
    axis: Floats


class Shape(Value):
    title: ClassVar[str]
    about: ClassVar[str]
    is_curved: ClassVar[bool] = True
    turn_deg: Number = Field(
        0.0, ge=-180, le=180, description="Of each element about its normal: 0 is level, and 90 is upright."
    )

    @property
    def count(self) -> float:
        raise NotImplementedError

    @property
    def is_crossed(self) -> bool:
        return False

    @property
    def text(self) -> str:
        raise NotImplementedError

    def _placed(self) -> Poses:
        raise NotImplementedError

    def placed(self) -> Poses:
        positions_wl, facing, axis = self._placed()
        turn = np.full(len(facing), math.radians(self.turn_deg))
        if self.is_crossed:
            positions_wl, facing, axis = (np.repeat(each, 2, axis=0) for each in (positions_wl, facing, axis))
            turn = (turn[:, None] + [0, np.pi / 2]).ravel()
        axis = axis * np.cos(turn)[:, None] + np.cross(facing, axis) * np.sin(turn)[:, None]
        return Poses(*(each.round(9) + 0.0 for each in (positions_wl, facing, axis)))

    @property
    def lengths_wl(self) -> dict[str, float]:
        """By key, with any that are left out as they are in force."""
        return {key: getattr(self, key) for key in type(self).model_fields if key.endswith("_wl")}

    def scaled(self, scale: float) -> Self:
        return self.replace(**{key: length * scale for key, length in self.lengths_wl.items()})

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        if (count := self.count * (1 + self.is_crossed)) > MOST_ELEMENTS:
            raise InputError(f"{count:,.0f} elements are more than the limit of {MOST_ELEMENTS:,}")
        return self


def columns_and_rows(columns: int, rows: int) -> tuple[Floats, Floats]:
    """Each element's column and row, counted from the middle."""
    row, column = np.indices((rows, columns)).reshape(2, -1)
    return column - (columns - 1) / 2, row - (rows - 1) / 2
