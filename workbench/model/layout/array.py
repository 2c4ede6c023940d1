"""Where the elements are. Lengths are in wavelengths; the array is seen from +z, x right and y up."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.layout.frames import frames_of
from workbench.model.layout.shapes import AnyShape
from workbench.model.size_limits import MOST_ELEMENTS, MOST_RADIUS_WL, MOST_RINGS
from workbench.model.value import Count, Flag, Floats, Integers, Length, Number, Value

Coordinate = Annotated[Number, Field(ge=-MOST_RADIUS_WL, le=MOST_RADIUS_WL)]
_PLACED_KEYS = "positions", "facing", "axis"
_ROUNDING = 1e-6
_Component = Annotated[Number, Field(ge=-1e9, le=1e9)]
Vectors = Annotated[
    tuple[Annotated[tuple[_Component, ...], Field(min_length=3, max_length=3)], ...], Field(max_length=MOST_ELEMENTS)
]


@dataclass(frozen=True, eq=False)
class Layout:
    """The elements in their numbered order. `ring` and `group` count from 1; `ring` is 0 for an element on none."""

    xy_wl: Floats
    ring: Integers
    group: Integers | None = None
    z_wl: Floats | None = None  # None if the array is flat
    frames: Floats | None = None  # [element, (own x, y, z), 3]; None if every element faces +z with its axis along +x

    def __post_init__(self) -> None:
        self.xy_wl.flags.writeable = self.ring.flags.writeable = False

    def __len__(self) -> int:
        return len(self.xy_wl)

    @property
    def xyz_wl(self) -> Floats:
        return np.column_stack([self.xy_wl, np.zeros(len(self)) if self.z_wl is None else self.z_wl])


def centred(positions_wl: Floats) -> Floats:
    return positions_wl - (positions_wl.min(axis=0) + positions_wl.max(axis=0)) / 2


def check_size(elements: float, radius_wl: float, field: str) -> None:
    if elements > MOST_ELEMENTS:
        raise InputError(f"{elements:,.0f} elements are more than the limit of {MOST_ELEMENTS:,}", field)
    if radius_wl > MOST_RADIUS_WL:
        cause = f"an element {radius_wl:.4g} wavelengths from the origin is beyond the limit of {MOST_RADIUS_WL:g}"
        raise InputError(cause, field)


class Ring(Value):
    count: Count
    radius: Length
    turn_deg: Number = Field(0.0, ge=-360, le=360)


class _Grouped(Value):
    """`groups` gives each element's subarray, from 1."""

    groups: tuple[Count, ...] | None = Field(None, max_length=MOST_ELEMENTS)

    def _check_groups(self, elements: int) -> None:
        if self.groups is not None and len(self.groups) != elements:
            raise InputError(f"has {len(self.groups):,} entries, but the array has {elements:,} elements", "groups")

    def _group(self) -> Integers | None:
        return None if self.groups is None else np.array(self.groups)


class Rings(_Grouped):
    """Elements that face outward have their axis `upright`, along z, or `around` the ring. A centre one faces up."""

    kind: Literal["rings"] = "rings"
    facing: Literal["up", "outward"] = "up"
    axis: Literal["upright", "around"] = "upright"
    center_element: Flag = False
    rings: tuple[Ring, ...] = Field(min_length=1, max_length=MOST_RINGS)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        elements = sum(ring.count for ring in self.rings) + self.center_element
        check_size(elements, 0, "rings")
        self._check_groups(elements)
        return self

    def counts_and_radii(self, spacing_wl: float | None = None, keeps: str | None = None) -> tuple[Floats, Floats]:
        """Each ring's count and radius, as written or at a free arc spacing."""
        counts = np.array([ring.count for ring in self.rings], float)
        radii = np.array([ring.radius for ring in self.rings])
        if spacing_wl is None:
            return counts, radii
        if keeps == "radii":
            return np.floor(2 * np.pi * radii / spacing_wl + 1e-9), radii
        return counts, counts * spacing_wl / (2 * np.pi)

    def layout(self, spacing_wl: float | None = None, keeps: str | None = None) -> Layout:
        counts, radii = self.counts_and_radii(spacing_wl, keeps)
        ring = np.repeat(np.arange(len(counts)), counts.astype(int))
        angle = 2 * np.pi * np.concatenate([np.arange(1, count + 1) / count for count in counts])
        angle += np.radians([each.turn_deg for each in self.rings])[ring]
        xy = radii[ring, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        frames = None
        if self.facing == "outward":
            outward = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
            frames = frames_of(outward, [[0, 0, 1]] if self.axis == "upright" else np.cross([0, 0, 1], outward))
        if self.center_element:
            frames = None if frames is None else np.concatenate([np.eye(3)[None], frames])
            return Layout(np.vstack([[0.0, 0.0], xy]), np.concatenate([[0], ring + 1]), self._group(), frames=frames)
        return Layout(xy, ring + 1, self._group(), frames=frames)


class Grid(_Grouped):
    """Row by row, x fastest, centred on the origin. A triangular lattice shifts every second row by dx/2."""

    kind: Literal["grid"] = "grid"
    columns: Count
    rows: Count
    dx: Length
    dy: Length
    lattice: Literal["rectangular", "triangular"] = "rectangular"
    outline: Literal["rectangle", "circle"] = "rectangle"

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        # A circular outline drops corners, so its lattice may be larger than the limit before it is cut.
        if self.outline == "rectangle" or self.columns * self.rows > 2 * MOST_ELEMENTS:
            check_size(self.columns * self.rows, 0, "columns")
        xy = self.layout().xy_wl
        check_size(len(xy), np.hypot(*xy.T).max(), "columns")
        self._check_groups(len(xy))
        return self

    def layout(self) -> Layout:
        row, column = np.indices((self.rows, self.columns)).reshape(2, -1)
        shift = 0.5 * (row % 2) if self.lattice == "triangular" else 0
        xy = np.column_stack([(column + shift) * self.dx, row * self.dy])
        xy -= xy.max(axis=0) / 2
        if self.outline == "circle":
            distance = np.hypot(*xy.T)
            radius = min(self.columns * self.dx, self.rows * self.dy) / 2
            xy = xy[distance <= max(radius, distance.min()) + 1e-9]
        return Layout(xy, np.zeros(len(xy), int), self._group())


class _ShapeAlone(Value):
    shape: AnyShape


class Points(_Grouped):
    """Each position is (x, y), or (x, y, z) with a height. `facing` and `axis` are each element's own z and x.

    `shape` holds the few numbers that these three were made from, and makes them if they are left out.
    """

    kind: Literal["points"] = "points"
    shape: AnyShape | None = None
    positions: tuple[Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)], ...] = Field(
        (), min_length=1, max_length=MOST_ELEMENTS
    )
    facing: Vectors | None = None
    axis: Vectors | None = None

    def replace(self, **changes: Any) -> Self:
        if changes.get("shape") is not None and "positions" not in changes:
            return self.parse({"groups": self.groups} | changes)
        return super().replace(**({"shape": None} if changes.keys() & set(_PLACED_KEYS) else {}) | changes)

    @model_validator(mode="before")
    @classmethod
    def _placed_by_the_shape(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("shape") is None or data.keys() & set(_PLACED_KEYS):
            return data
        shape = _ShapeAlone.parse({"shape": data["shape"]}).shape
        placed = shape.placed()
        check_size(0, np.linalg.norm(placed.positions_wl, axis=1).max(), "shape")
        return data | {key: vectors.tolist() for key, vectors in zip(_PLACED_KEYS, placed, strict=True)}

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if not self.positions:
            raise InputError("is missing", "positions")
        check_size(0, np.linalg.norm(self._xyz_wl(), axis=1).max(), "positions")
        self._check_groups(len(self.positions))
        for key, vectors in ("facing", self.facing), ("axis", self.axis):
            if vectors is not None and len(vectors) != len(self.positions):
                raise InputError(
                    f"has {len(vectors):,} vectors, but the array has {len(self.positions):,} elements", key
                )
        frames_of(self.facing, self.axis)
        if self.shape:
            stated = self._xyz_wl(), np.array(self.facing or ()), np.array(self.axis or ())
            for key, own, made in zip(_PLACED_KEYS, stated, self.shape.placed(), strict=True):
                if len(own) != len(made) or np.abs(own - made).max() > _ROUNDING:
                    advice = "remove 'shape' to keep them, or remove positions, facing and axis to have them made anew"
                    raise InputError(f"differs from what 'shape' gives; {advice}", key)
        return self

    def _xyz_wl(self) -> Floats:
        return np.array([(*position, 0.0)[:3] for position in self.positions])

    def layout(self) -> Layout:
        xyz = self._xyz_wl()
        z_wl, frames = xyz[:, 2] if xyz[:, 2].any() else None, frames_of(self.facing, self.axis)
        return Layout(xyz[:, :2].copy(), np.zeros(len(xyz), int), self._group(), z_wl, frames)


Array = Annotated[Rings | Grid | Points, Field(discriminator="kind")]
