"""The part of the plane where elements may stand. Lengths are in wavelengths."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from workbench.model.errors import InputError
from workbench.model.layout.array import Coordinate
from workbench.model.size_limits import MOST_CORNERS, MOST_RADIUS_WL, MOST_REGIONS
from workbench.model.sky.polygon import checked_polygon, polygon_area
from workbench.model.value import Floats, Length, Number, Value

Position = tuple[Coordinate, Coordinate]
Polygon = Annotated[tuple[Position, ...], Field(min_length=3, max_length=MOST_CORNERS), AfterValidator(checked_polygon)]
_Side = Annotated[Number, Field(ge=0, le=2 * MOST_RADIUS_WL)]
_CELL = math.sqrt(3) / 2  # the area that an element takes in the densest packing, in spacings squared
_RASTER, _LINE_RASTER = 120, 20_001
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 181))


class Trespass(NamedTuple):
    """How far each point is on the wrong side of one border (negative on the right side), and that depth's slope."""

    where: str
    depth_wl: Floats  # [point]
    slope: Floats  # [point, 2]


class KeepOut(Value):
    """A disc (`radius_wl` about `center_wl`) or a polygon."""

    center_wl: Position = (0.0, 0.0)
    radius_wl: Length | None = None
    polygon_wl: Polygon | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.radius_wl is None) == (self.polygon_wl is None):
            raise ValueError("give either radius_wl or polygon_wl")
        if self.polygon_wl and any(self.center_wl):
            raise InputError("belongs with radius_wl", "center_wl")
        return self

    def border_wl(self) -> Floats:
        """[point, 2], closed."""
        return _closed(self.polygon_wl) if self.polygon_wl else _circle(self.radius_wl or 0) + self.center_wl


class Area(Value):
    """Inside every outline that is given, and outside every keep-out. A box with one side of 0 is a line."""

    radius_wl: Length | None = None
    box_wl: tuple[_Side, _Side] | None = None
    outline_wl: Polygon | None = None
    keep_outs: tuple[KeepOut, ...] = Field((), max_length=MOST_REGIONS)

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.radius_wl is None and self.box_wl is None and self.outline_wl is None:
            raise ValueError("needs radius_wl, box_wl or outline_wl")
        if self.box_wl and not any(self.box_wl):
            raise InputError("needs a width or a height", "box_wl")
        return self

    @property
    def clearance(self) -> float:
        """How far a centre must stay from a polygon's outline and from the keep-outs."""
        return 0.0

    @property
    def line_axis(self) -> int | None:
        """0 or 1 if the elements lie along x or y."""
        return int(self.box_wl[0] == 0) if self.box_wl and 0 in self.box_wl else None

    def outlines_wl(self) -> list[Floats]:
        """[point, 2] for each outline, closed."""
        outlines = [_circle(self.radius_wl)] if self.radius_wl else []
        outlines += [_closed([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * self.box_wl / 2] if self.box_wl else []
        return outlines + ([_closed(self.outline_wl)] if self.outline_wl else [])

    def bounds_wl(self) -> tuple[Floats, Floats]:
        """The lowest and the highest (x, y)."""
        outlines = self.outlines_wl()
        return np.max([each.min(axis=0) for each in outlines], 0), np.min([each.max(axis=0) for each in outlines], 0)

    def trespasses(self, xy_wl: Floats) -> Iterator[Trespass]:
        if self.radius_wl:
            yield Trespass("outside the radius", *_beyond_circle(xy_wl, self.radius_wl))
        for axis, side_wl in enumerate(self.box_wl or ()):
            # On a line the other coordinate is exactly 0, which is well inside.
            depth_wl = np.abs(xy_wl[:, axis]) - side_wl / 2 if side_wl else np.where(xy_wl[:, axis], 0, -np.inf)
            depth_wl = depth_wl if side_wl else depth_wl + np.abs(xy_wl[:, axis])
            yield Trespass("outside the box", depth_wl, np.sign(xy_wl) * np.eye(2)[axis])
        if self.outline_wl:
            depth_wl, slope = _beyond_polygon(xy_wl, self.outline_wl)
            yield Trespass("outside the outline", depth_wl + self.clearance, slope)
        for number, each in enumerate(self.keep_outs, 1):
            if each.polygon_wl:
                depth_wl, slope = _beyond_polygon(xy_wl, each.polygon_wl)
            else:
                depth_wl, slope = _beyond_circle(xy_wl - each.center_wl, each.radius_wl or 0)
            yield Trespass(f"in keep-out {number}", self.clearance - depth_wl, -slope)

    def depth_wl(self, xy_wl: Floats) -> Floats:
        """How far each point is outside the area, at least; negative inside."""
        return np.max([each.depth_wl for each in self.trespasses(xy_wl)], axis=0)

    @property
    def raster_step_wl(self) -> float:
        """No place within the bounds is further than this from a sample of the raster."""
        low, high = self.bounds_wl()
        return float(np.hypot(*(high - low))) / ((_RASTER if self.line_axis is None else _LINE_RASTER) - 1)

    def raster_wl(self) -> Floats:
        """[point, 2]: even samples of the bounds."""
        low, high = self.bounds_wl()
        if self.line_axis is not None:
            return np.linspace(low, high, _LINE_RASTER)
        return low + (high - low) * np.mgrid[0 : 1 : _RASTER * 1j, 0 : 1 : _RASTER * 1j].reshape(2, -1).T


@lru_cache(maxsize=16)
def capacity(area: Area, spacing_wl: float) -> int:
    """No more elements than this fit. In a plane, the most that really do can be some per cent fewer."""
    low, high = area.bounds_wl()
    if (high < low).any():
        return 0
    raster = area.raster_wl()
    depth_wl, step_wl = area.depth_wl(raster), (high - low) / (_RASTER - 1)
    if area.line_axis is not None:
        along, step = raster[:, area.line_axis], float((high - low).max()) / (_LINE_RASTER - 1)
        count, next_wl = 0, -math.inf
        for first, last in np.flatnonzero(np.diff(depth_wl <= step, prepend=False, append=False)).reshape(-1, 2):
            start_wl = max(along[first], next_wl)
            fitted = max(math.floor((along[last - 1] - start_wl) / spacing_wl + 1e-9) + 1, 0)
            count, next_wl = count + fitted, start_wl + fitted * spacing_wl
        return count
    if depth_wl.min() > np.hypot(*step_wl):
        return 0
    # Oler's inequality bounds a convex container. Its parts that are a spacing clear of the area could be packed too.
    is_clear = depth_wl >= spacing_wl + np.hypot(*step_wl)
    containers = [(np.prod(high - low), 2 * (high - low).sum(), is_clear)]
    if radius := area.radius_wl:
        containers.append((np.pi * radius**2, 2 * np.pi * radius, is_clear & (np.hypot(*raster.T) < radius)))
    if area.outline_wl and _is_convex(corners := np.array(area.outline_wl)):
        is_inside = _beyond_polygon(raster, area.outline_wl)[0] < 0
        perimeter = np.hypot(*(corners - np.roll(corners, 1, axis=0)).T).sum()
        containers.append((polygon_area(corners), perimeter, is_clear & is_inside))
    cell = np.prod(high - low) / len(raster)
    return min(
        math.floor((size - cell * clear.sum()) / (_CELL * spacing_wl**2) + perimeter / (2 * spacing_wl) + 1 + 1e-9)
        for size, perimeter, clear in containers
    )


def _circle(radius_wl: float) -> Floats:
    return radius_wl * np.column_stack([_CIRCLE.real, _CIRCLE.imag])


def _closed(corners: "tuple[Position, ...] | list[tuple[int, int]]") -> Floats:
    return np.array([*corners, corners[0]], float)


def _is_convex(corners: Floats) -> bool:
    side = np.diff(np.vstack([corners, corners[:2]]) @ [1, 1j])
    bend = (side[:-1].conj() * side[1:]).imag
    return bool((bend >= 0).all() or (bend <= 0).all())


def _beyond_circle(xy_wl: Floats, radius_wl: float) -> tuple[Floats, Floats]:
    distance_wl = np.sqrt(xy_wl[:, 0] ** 2 + xy_wl[:, 1] ** 2)
    return distance_wl - radius_wl, xy_wl / (distance_wl[:, None] + 1e-30)


def _beyond_polygon(xy_wl: Floats, corners: tuple[Position, ...]) -> tuple[Floats, Floats]:
    """The distance to the nearest side, negative inside, and its slope."""
    start = np.array(corners) @ [1, 1j]
    side = np.roll(start, -1) - start
    start, side = start[side != 0], side[side != 0]
    offset = (xy_wl[:, 0] + 1j * xy_wl[:, 1])[:, None] - start
    along = offset / side
    away = offset - along.real.clip(0, 1) * side
    nearest = away[np.arange(len(away)), (away.real**2 + away.imag**2).argmin(axis=1)]
    is_above = offset.imag >= 0
    crossings = (is_above != np.roll(is_above, -1, axis=1)) & ((along.imag > 0) == is_above)
    sign, distance_wl = 1 - 2 * (crossings.sum(axis=1) % 2), np.abs(nearest)
    slope = sign * nearest / (distance_wl + 1e-30)
    return sign * distance_wl, np.column_stack([slope.real, slope.imag])
