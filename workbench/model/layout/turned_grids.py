"""Flat grids whose elements are turned."""

from typing import Literal

import numpy as np
from pydantic import Field

from workbench.model.layout.shape import USUAL_SPACING_WL, Poses, Shape, columns_and_rows
from workbench.model.value import Count, Length


class _Flat(Shape):
    is_curved = False
    columns: Count = Field(8, description="Places along x.")
    rows: Count = Field(8, description="Places along y.")
    spacing_wl: Length = Field(USUAL_SPACING_WL, description="Between the columns.")
    row_spacing_wl: Length = Field(USUAL_SPACING_WL, description="Between the rows.")

    @property
    def count(self) -> float:
        return self.columns * self.rows

    def _placed(self) -> Poses:
        column, row = columns_and_rows(self.columns, self.rows)
        positions_wl = np.column_stack([column * self.spacing_wl, row * self.row_spacing_wl, 0 * row])
        return Poses(positions_wl, *(np.tile(each, (len(row), 1)) for each in np.eye(3)[[2, 0]]))


class CrossedPairs(_Flat):
    title = "Crossed pairs"
    about = "A flat grid with two elements at each place, at right angles, each on a channel of its own."
    kind: Literal["crossed"] = "crossed"

    @property
    def is_crossed(self) -> bool:
        return True

    @property
    def text(self) -> str:
        return f"{self.columns} × {self.rows} crossed pairs"


class SequentialRotation(_Flat):
    title = "Sequential rotation"
    about = "A flat grid whose elements are turned by 0°, 90°, 180° and 270°, anticlockwise round each block of four."
    kind: Literal["rotated"] = "rotated"

    @property
    def text(self) -> str:
        return f"{self.columns} × {self.rows}, turned in sequence"

    def _placed(self) -> Poses:
        row, column = np.indices((self.rows, self.columns)).reshape(2, -1) % 2
        turn = np.pi / 2 * np.array([[0, 1], [3, 2]])[row, column]
        return super()._placed()._replace(axis=np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]))
