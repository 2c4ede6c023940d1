"""Curved arrays, each from a few numbers, and the list of all shapes.

A surface stands upright about the y axis, so that azimuth runs round it and its middle faces +z; or else about z.
Elements go row by row from the bottom, in the order of rising azimuth. Each one's axis is level, as on a flat panel.
"""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.layout.shape import GOLDEN_ANGLE, USUAL_SPACING_WL, Poses, Shape, columns_and_rows
from workbench.model.layout.turned_grids import CrossedPairs, SequentialRotation
from workbench.model.size_limits import MOST_ELEMENTS, MOST_RADIUS_WL
from workbench.model.value import Count, Flag, Floats, Length, Number, Whole

_RADIUS = "Left out, it puts the elements half a wavelength apart."


class _Round(Shape):
    crossed: Flag = Field(False, description="Two elements at each place, at right angles.")

    @property
    def is_crossed(self) -> bool:
        return self.crossed

    @property
    def lengths_wl(self) -> dict[str, float]:
        return {key: length or self.radius_in_force_wl for key, length in super().lengths_wl.items()}

    @property
    def radius_in_force_wl(self) -> float:
        return getattr(self, "radius_wl", None) or round(self._usual_radius_wl, 6)

    @property
    def _usual_radius_wl(self) -> float:
        raise NotImplementedError


class _Revolved(_Round):
    upright: Literal["y", "z"] = Field(
        "y", description="The surface's own axis. About y, azimuth runs round it; about z, φ does."
    )

    def _revolved(self, turn: Floats, radius_wl: Floats | float, height_wl: Floats, lean: Floats | float = 0) -> Poses:
        """`lean` is how far each normal is raised above the level."""
        ahead, beside, up = np.eye(3)[[2, 0, 1] if self.upright == "y" else [0, 1, 2]]
        outward = np.outer(np.cos(turn), ahead) + np.outer(np.sin(turn), beside)
        radius_wl, lean = (np.broadcast_to(each, turn.shape)[:, None] for each in (radius_wl, lean))
        facing = outward * np.cos(lean) + up * np.sin(lean)
        return Poses(outward * radius_wl + np.outer(height_wl, up), facing, np.cross(up, outward))


class Arc(_Revolved):
    title = "Arc"
    about = "Elements on part of a circle, or in several rows on part of a cylinder."
    kind: Literal["arc"] = "arc"
    columns: Whole = Field(16, ge=2, le=MOST_ELEMENTS, description="Elements along the arc.")
    rows: Count = Field(1, description="Arcs above each other.")
    span_deg: Number = Field(90.0, gt=0, lt=360, description="From the first element to the last.")
    radius_wl: Length | None = Field(None, description=_RADIUS)
    row_spacing_wl: Length = Field(USUAL_SPACING_WL, description="Between the rows.")

    @property
    def count(self) -> float:
        return self.columns * self.rows

    @property
    def text(self) -> str:
        return (
            f"{self.columns} × {self.rows} on an arc of {self.span_deg:g}°, {self.radius_in_force_wl:.4g} λ in radius"
        )

    @property
    def _usual_radius_wl(self) -> float:
        return USUAL_SPACING_WL * (self.columns - 1) / math.radians(self.span_deg)

    def _placed(self) -> Poses:
        column, row = columns_and_rows(self.columns, self.rows)
        turn = column * math.radians(self.span_deg) / (self.columns - 1)
        return self._revolved(turn, self.radius_in_force_wl, row * self.row_spacing_wl)


class Cylinder(_Revolved):
    title = "Cylinder"
    about = "Rings of elements that face outward, above each other."
    kind: Literal["cylinder"] = "cylinder"
    columns: Whole = Field(24, ge=2, le=MOST_ELEMENTS, description="Elements around each ring.")
    rows: Count = Field(4, description="Rings above each other.")
    radius_wl: Length | None = Field(None, description=_RADIUS)
    row_spacing_wl: Length = Field(USUAL_SPACING_WL, description="Between the rings.")
    staggered: Flag = Field(False, description="Every second ring is turned by half a step.")

    @property
    def count(self) -> float:
        return self.columns * self.rows

    @property
    def text(self) -> str:
        return f"{self.columns} × {self.rows} round a cylinder, {self.radius_in_force_wl:.4g} λ in radius"

    @property
    def _usual_radius_wl(self) -> float:
        return USUAL_SPACING_WL * self.columns / (2 * math.pi)

    def _placed(self) -> Poses:
        column, row = columns_and_rows(self.columns, self.rows)
        shift = (row - row[0]) % 2 / 2 if self.staggered else 0
        turn = 2 * np.pi * (column + shift) / self.columns
        return self._revolved(turn, self.radius_in_force_wl, row * self.row_spacing_wl)


class Cone(_Revolved):
    title = "Cone"
    about = "Rings of elements on a cone, each with as many as its size allows."
    kind: Literal["cone"] = "cone"
    rows: Whole = Field(5, ge=2, le=500, description="Rings, from the base to the top.")
    base_radius_wl: Length = Field(2.0, description="Of the lowest ring.")
    top_radius_wl: Length = Field(1.0, description="Of the highest ring.")
    height_wl: Length = Field(1.75, description="From the lowest ring to the highest.")
    spacing_wl: Number = Field(USUAL_SPACING_WL, ge=1e-3, le=MOST_RADIUS_WL, description="The least, along a ring.")

    @property
    def count(self) -> float:
        return float(self._rings()[1].sum())

    @property
    def text(self) -> str:
        radii = f"{self.base_radius_wl:.4g} to {self.top_radius_wl:.4g} λ"
        return f"{self.rows} rings on a cone, {radii} in radius and {self.height_wl:.4g} λ high"

    def _rings(self) -> tuple[Floats, Floats]:
        radii_wl = np.linspace(self.base_radius_wl, self.top_radius_wl, self.rows)
        return radii_wl, np.maximum(np.floor(2 * np.pi * radii_wl / self.spacing_wl + 1e-9), 1).astype(int)

    def _placed(self) -> Poses:
        radii_wl, counts = self._rings()
        turn = np.concatenate([2 * np.pi * columns_and_rows(count, 1)[0] / count for count in counts])
        heights_wl = np.linspace(-0.5, 0.5, self.rows) * self.height_wl
        lean = math.atan2(self.base_radius_wl - self.top_radius_wl, self.height_wl)
        return self._revolved(turn, np.repeat(radii_wl, counts), np.repeat(heights_wl, counts), lean)


class Sphere(_Round):
    title = "Sphere"
    about = "Elements spread evenly over a sphere, on a spiral that starts at +z."
    kind: Literal["sphere"] = "sphere"
    elements: Whole = Field(120, ge=4, le=MOST_ELEMENTS, description="How many places there are.")
    radius_wl: Length | None = Field(None, description=_RADIUS)

    @property
    def count(self) -> float:
        return self.elements

    @property
    def text(self) -> str:
        return f"a sphere, {self.radius_in_force_wl:.4g} λ in radius"

    @property
    def _depth(self) -> float:
        """From the top to the rim, in radii."""
        return 2.0

    @property
    def _usual_radius_wl(self) -> float:
        return USUAL_SPACING_WL * math.sqrt(self.elements / (2 * math.pi * self._depth))

    def _placed(self) -> Poses:
        number = np.arange(self.elements)
        z, turn = 1 - self._depth * (number + 0.5) / self.elements, GOLDEN_ANGLE * number
        facing = np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])
        level = np.column_stack([-np.sin(turn), np.cos(turn), 0 * z])
        return Poses(self.radius_in_force_wl * facing, facing, level)


class Dome(Sphere):
    title = "Dome"
    about = "Elements spread evenly over the top of a sphere, about +z."
    kind: Literal["dome"] = "dome"  # type: ignore[assignment]
    elements: Whole = Field(100, ge=4, le=MOST_ELEMENTS, description="How many places there are.")
    rim_deg: Number = Field(90.0, ge=5, le=175, description="How far from the top it reaches: 90 is a half sphere.")

    @property
    def text(self) -> str:
        return f"a dome down to θ = {self.rim_deg:g}°, {self.radius_in_force_wl:.4g} λ in radius"

    @property
    def _depth(self) -> float:
        return 1 - math.cos(math.radians(self.rim_deg))


class Faces(_Revolved):
    title = "Flat faces"
    about = "Several like panels about one axis, as on a mast or a pyramid."
    kind: Literal["faces"] = "faces"
    faces: Whole = Field(4, ge=2, le=64, description="How many panels there are.")
    columns: Count = Field(6, description="Of each panel.")
    rows: Count = Field(4, description="Of each panel.")
    spacing_wl: Length = Field(USUAL_SPACING_WL, description="Between the elements of a panel.")
    step_deg: Number | None = Field(None, gt=0, le=180, description="Between panels. Left out, they go all round.")
    tilt_deg: Number = Field(0.0, ge=-80, le=80, description="How far each panel looks up.")
    radius_wl: Length | None = Field(None, description="To each panel's middle. Left out, the panels just meet.")

    @model_validator(mode="after")
    def _goes_round_once(self) -> Self:
        if self.step_deg and self.step_deg * self.faces > 360 + 1e-9:
            raise InputError(f"can be {360 / self.faces:g}° at most, with {self.faces} faces", "step_deg")
        return self

    @property
    def count(self) -> float:
        return self.faces * self.columns * self.rows

    @property
    def text(self) -> str:
        return f"{self.faces} faces of {self.columns} × {self.rows}, {math.degrees(self._step):.4g}° apart"

    @property
    def _step(self) -> float:
        return math.radians(self.step_deg or 360 / self.faces)

    @property
    def _usual_radius_wl(self) -> float:
        leaning = self.rows * abs(math.sin(math.radians(self.tilt_deg)))
        return self.spacing_wl / 2 * (max(self.columns / math.tan(self._step / 2), 1) + leaning)

    def _placed(self) -> Poses:
        """Face by face. If they go all round, the first looks straight ahead."""
        column, row = (np.tile(each, self.faces) for each in columns_and_rows(self.columns, self.rows))
        face = np.repeat(np.arange(self.faces), self.columns * self.rows)
        turn = self._step * (face - (self.faces - 1) / 2 if self.step_deg else face)
        middle_wl, facing, axis = self._revolved(turn, self.radius_in_force_wl, 0 * turn, math.radians(self.tilt_deg))
        offset = axis * column[:, None] + np.cross(facing, axis) * row[:, None]
        return Poses(middle_wl + self.spacing_wl * offset, facing, axis)


AnyShape = Annotated[
    Arc | Cylinder | Cone | Dome | Sphere | Faces | CrossedPairs | SequentialRotation, Field(discriminator="kind")
]
SHAPES: dict[str, type[Shape]] = {
    kind.model_fields["kind"].default: kind
    for kind in (Arc, Cylinder, Cone, Dome, Sphere, Faces, CrossedPairs, SequentialRotation)
}
