"""Curved arrays, and flat ones with turned elements, each from a few numbers.

A surface stands upright about the y axis, so that azimuth runs round it and its middle faces +z; or else about z.
Elements go row by row from the bottom, in the order of rising azimuth. Each one's axis is level, as on a flat panel.
"""

import math
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_ELEMENTS, MOST_RADIUS_WL
from workbench.model.value import Flag, Floats, Number, Value, Whole

USUAL_SPACING_WL = 0.5
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_Count = Annotated[Whole, Field(ge=1, le=MOST_ELEMENTS)]
_Length = Annotated[Number, Field(gt=0, le=MOST_RADIUS_WL)]
_RADIUS = "Left out, it puts the elements half a wavelength apart."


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


def _lattice(columns: int, rows: int) -> tuple[Floats, Floats]:
    """Each element's column and row, counted from the middle."""
    row, column = np.indices((rows, columns)).reshape(2, -1)
    return column - (columns - 1) / 2, row - (rows - 1) / 2


class Arc(_Revolved):
    title = "Arc"
    about = "Elements on part of a circle, or in several rows on part of a cylinder."
    kind: Literal["arc"] = "arc"
    columns: Whole = Field(16, ge=2, le=MOST_ELEMENTS, description="Elements along the arc.")
    rows: _Count = Field(1, description="Arcs above each other.")
    span_deg: Number = Field(90.0, gt=0, lt=360, description="From the first element to the last.")
    radius_wl: _Length | None = Field(None, description=_RADIUS)
    row_spacing_wl: _Length = Field(USUAL_SPACING_WL, description="Between the rows.")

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
        column, row = _lattice(self.columns, self.rows)
        turn = column * math.radians(self.span_deg) / (self.columns - 1)
        return self._revolved(turn, self.radius_in_force_wl, row * self.row_spacing_wl)


class Cylinder(_Revolved):
    title = "Cylinder"
    about = "Rings of elements that face outward, above each other."
    kind: Literal["cylinder"] = "cylinder"
    columns: Whole = Field(24, ge=2, le=MOST_ELEMENTS, description="Elements around each ring.")
    rows: _Count = Field(4, description="Rings above each other.")
    radius_wl: _Length | None = Field(None, description=_RADIUS)
    row_spacing_wl: _Length = Field(USUAL_SPACING_WL, description="Between the rings.")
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
        column, row = _lattice(self.columns, self.rows)
        shift = (row - row[0]) % 2 / 2 if self.staggered else 0
        turn = 2 * np.pi * (column + shift) / self.columns
        return self._revolved(turn, self.radius_in_force_wl, row * self.row_spacing_wl)


class Cone(_Revolved):
    title = "Cone"
    about = "Rings of elements on a cone, each with as many as its size allows."
    kind: Literal["cone"] = "cone"
    rows: Whole = Field(5, ge=2, le=500, description="Rings, from the base to the top.")
    base_radius_wl: _Length = Field(2.0, description="Of the lowest ring.")
    top_radius_wl: _Length = Field(1.0, description="Of the highest ring.")
    height_wl: _Length = Field(1.75, description="From the lowest ring to the highest.")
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
        turn = np.concatenate([2 * np.pi * _lattice(count, 1)[0] / count for count in counts])
        heights_wl = np.linspace(-0.5, 0.5, self.rows) * self.height_wl
        lean = math.atan2(self.base_radius_wl - self.top_radius_wl, self.height_wl)
        return self._revolved(turn, np.repeat(radii_wl, counts), np.repeat(heights_wl, counts), lean)


class Sphere(_Round):
    title = "Sphere"
    about = "Elements spread evenly over a sphere, on a spiral that starts at +z."
    kind: Literal["sphere"] = "sphere"
    elements: Whole = Field(120, ge=4, le=MOST_ELEMENTS, description="How many places there are.")
    radius_wl: _Length | None = Field(None, description=_RADIUS)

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
        z, turn = 1 - self._depth * (number + 0.5) / self.elements, _GOLDEN_ANGLE * number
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
    columns: _Count = Field(6, description="Of each panel.")
    rows: _Count = Field(4, description="Of each panel.")
    spacing_wl: _Length = Field(USUAL_SPACING_WL, description="Between the elements of a panel.")
    step_deg: Number | None = Field(None, gt=0, le=180, description="Between panels. Left out, they go all round.")
    tilt_deg: Number = Field(0.0, ge=-80, le=80, description="How far each panel looks up.")
    radius_wl: _Length | None = Field(None, description="To each panel's middle. Left out, the panels just meet.")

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
        column, row = (np.tile(each, self.faces) for each in _lattice(self.columns, self.rows))
        face = np.repeat(np.arange(self.faces), self.columns * self.rows)
        turn = self._step * (face - (self.faces - 1) / 2 if self.step_deg else face)
        middle_wl, facing, axis = self._revolved(turn, self.radius_in_force_wl, 0 * turn, math.radians(self.tilt_deg))
        offset = axis * column[:, None] + np.cross(facing, axis) * row[:, None]
        return Poses(middle_wl + self.spacing_wl * offset, facing, axis)


class _Flat(Shape):
    is_curved = False
    columns: _Count = Field(8, description="Places along x.")
    rows: _Count = Field(8, description="Places along y.")
    spacing_wl: _Length = Field(USUAL_SPACING_WL, description="Between the columns.")
    row_spacing_wl: _Length = Field(USUAL_SPACING_WL, description="Between the rows.")

    @property
    def count(self) -> float:
        return self.columns * self.rows

    def _placed(self) -> Poses:
        column, row = _lattice(self.columns, self.rows)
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


AnyShape = Annotated[
    Arc | Cylinder | Cone | Dome | Sphere | Faces | CrossedPairs | SequentialRotation, Field(discriminator="kind")
]
SHAPES: dict[str, type[Shape]] = {
    kind.model_fields["kind"].default: kind
    for kind in (Arc, Cylinder, Cone, Dome, Sphere, Faces, CrossedPairs, SequentialRotation)
}
