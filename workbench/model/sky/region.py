"""Parts of the visible sky, and the levels wanted in them."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_CORNERS, MOST_MASK_ANGLES
from workbench.model.sky.direction import Phi, Theta, direction_uv
from workbench.model.sky.polygon import checked_polygon, in_polygon
from workbench.model.value import Booleans, Flag, Floats, Number, Value, single_or_list

Aim = tuple[float, float]  # (u, v)
LEVEL_KEYS = "at_most_db", "at_most_dbi", "at_least_db", "template_db"
_ROUNDING_DEG = 1e-6
_CHECKED_PER_UV = 40


def _rising(angles_deg: tuple[float, ...]) -> tuple[float, ...]:
    for at in np.flatnonzero(np.diff(angles_deg) <= 0)[:1]:
        raise ValueError(
            f"must rise from each angle to the next, but {angles_deg[at + 1]:g} follows {angles_deg[at]:g}"
        )
    return angles_deg


_Listed = Field(min_length=2, max_length=MOST_MASK_ANGLES)
_Coordinate = Annotated[Number, Field(ge=-10, le=10)]
_Decibels = Annotated[Number, Field(ge=-200, le=100)]
Levels = Annotated[
    Annotated[_Decibels, Tag("<single>")] | Annotated[tuple[_Decibels, ...], _Listed, Tag("<list>")],
    Discriminator(single_or_list),
]


class Region(Value):
    """One of: a cone or the band between two (`off_axis_deg`), a sector of a plane (`theta_deg`), or a polygon."""

    off_axis_deg: (
        Annotated[tuple[Annotated[Number, Field(ge=0, le=180)], ...], _Listed, AfterValidator(_rising)] | None
    ) = None
    around_deg: tuple[Theta, Phi] | None = None
    plane_deg: Phi | None = None
    theta_deg: Annotated[tuple[Theta, ...], _Listed, AfterValidator(_rising)] | None = None
    polygon_uv: (
        Annotated[
            tuple[tuple[_Coordinate, _Coordinate], ...],
            Field(min_length=3, max_length=MOST_CORNERS),
            AfterValidator(checked_polygon),
        ]
        | None
    ) = None
    outside: Flag = False

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.plane_deg is None) != (self.theta_deg is None):
            missing = "plane_deg" if self.plane_deg is None else "theta_deg"
            raise InputError("is missing: a sector of a plane needs both plane_deg and theta_deg", missing)
        if [self.off_axis_deg, self.theta_deg, self.polygon_uv].count(None) != 2:
            raise ValueError("give just one of off_axis_deg, plane_deg with theta_deg, and polygon_uv")
        if self.around_deg is not None and self.off_axis_deg is None:
            raise InputError("belongs with off_axis_deg", "around_deg")
        if self.outside and self.polygon_uv is None:
            raise InputError("belongs with polygon_uv", "outside")
        return self

    @property
    def place_key(self) -> str:
        """The key that says where the region is."""
        return "polygon_uv" if self.polygon_uv else "theta_deg" if self.theta_deg else "off_axis_deg"

    @property
    def listed_deg(self) -> tuple[float, ...]:
        """The angles that a list of levels goes with; none for a polygon."""
        return self.theta_deg or self.off_axis_deg or ()

    def centre_uv(self, aim: Aim) -> Aim:
        return aim if self.around_deg is None else direction_uv(self.around_deg)

    def angle_deg(self, u: Floats, v: Floats, aim: Aim) -> Floats:
        """Of each direction, on the scale of `listed_deg`."""
        if self.plane_deg is not None:
            cos, sin = direction_uv((90, self.plane_deg))
            return np.degrees(np.arcsin(np.clip(u * cos + v * sin, -1, 1)))
        u0, v0 = self.centre_uv(aim)
        chord = np.sqrt((u - u0) ** 2 + (v - v0) ** 2 + (_height(u, v) - _height(u0, v0)) ** 2)
        return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))

    def contains(self, u: Floats, v: Floats, aim: Aim) -> Booleans:
        """For visible directions."""
        if self.polygon_uv:
            return in_polygon(np.array(self.polygon_uv), u, v) != self.outside
        angle_deg = self.angle_deg(u, v, aim)
        inside = (angle_deg >= self.listed_deg[0] - _ROUNDING_DEG) & (angle_deg <= self.listed_deg[-1] + _ROUNDING_DEG)
        if self.plane_deg is None:
            return inside
        cos, sin = direction_uv((90, self.plane_deg))
        return inside & (np.abs(v * cos - u * sin) < 1e-9)

    def edges(self, aim: Aim, per_uv: float) -> Iterator[Floats]:
        """[2, point] for each visible stretch of the border, the horizon included, with `per_uv` points a unit.

        A sector of a plane is all edge.
        """
        if self.plane_deg is not None:
            low, high = np.radians([self.listed_deg[0], self.listed_deg[-1]])
            theta = np.union1d(
                np.linspace(low, high, math.ceil(per_uv * (high - low)) + 2), np.radians(self.listed_deg)
            )
            yield np.outer(direction_uv((90, self.plane_deg)), np.sin(theta))
            return
        yield from self._on_horizon(aim, per_uv)
        if self.polygon_uv:
            yield from _visible_sides(np.array(self.polygon_uv), per_uv)
        else:
            for angle_deg in self.listed_deg[0], self.listed_deg[-1]:
                yield from cone(self.centre_uv(aim), angle_deg, per_uv)

    def _on_horizon(self, aim: Aim, per_uv: float) -> Iterator[Floats]:
        turn = np.linspace(0, 2 * np.pi, 8 * math.ceil(per_uv * np.pi / 4) + 1)
        horizon = np.array([np.cos(turn), np.sin(turn)])
        return stretches(horizon, self.contains(horizon[0], horizon[1], aim))

    def some_points(self, aim: Aim) -> Floats:
        """[2, point], on its edges and inside it; none if it is out of sight."""
        u, v = np.mgrid[-1 : 1 : _CHECKED_PER_UV * 1j, -1 : 1 : _CHECKED_PER_UV * 1j].reshape(2, -1)
        inside = (np.hypot(u, v) < 1) & self.contains(u, v, aim)
        return np.hstack([np.array([u, v])[:, inside], *self.edges(aim, _CHECKED_PER_UV)])


class Mask(Region):
    """Levels in dB are relative to the beam's peak. A list has a level for each listed angle."""

    at_most_db: Levels | None = None
    at_most_dbi: Levels | None = None
    at_least_db: Levels | None = None
    ripple_db: Number | None = Field(default=None, gt=0, le=100)
    template_db: Levels | None = None

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if self.template_db is not None and self.ripple_db is None:
            raise InputError("is missing: template_db needs it", "ripple_db")
        if (self.at_most_db, self.at_most_dbi, self.at_least_db, self.ripple_db).count(None) == 4:
            raise ValueError("sets no level: give at_most_db, at_most_dbi, at_least_db or ripple_db")
        for key in LEVEL_KEYS:
            if isinstance(levels := getattr(self, key), tuple) and len(levels) != len(self.listed_deg):
                cause = f"has {len(levels)} levels for {len(self.listed_deg)} angles"
                raise InputError("must be one number for a polygon" if self.polygon_uv else cause, key)
        if self.at_least_db is not None and np.max(self.at_least_db) > 0:
            raise InputError("cannot be above 0 dB, which is the beam's peak", "at_least_db")
        return self

    @property
    def is_coverage(self) -> bool:
        return self.at_least_db is not None or self.ripple_db is not None

    def level_db(self, key: str, u: Floats, v: Floats, aim: Aim) -> Floats:
        """One of `LEVEL_KEYS` in each direction; 0 if the mask does not have it."""
        levels = getattr(self, key) or 0.0
        if isinstance(levels, tuple):
            return np.interp(self.angle_deg(u, v, aim), self.listed_deg, levels)
        return np.full(np.shape(u), levels)

    def allowed_db(self, u: Floats, v: Floats, aim: Aim) -> tuple[Floats, Floats]:
        """(least, most) that the level relative to the peak can be."""
        least, most = np.full(np.shape(u), -np.inf), np.zeros(np.shape(u))
        if self.at_least_db is not None:
            least = self.level_db("at_least_db", u, v, aim)
        if self.at_most_db is not None:
            most = np.minimum(most, self.level_db("at_most_db", u, v, aim))
        if self.ripple_db is not None:
            template_db = self.level_db("template_db", u, v, aim)
            least, most = (
                np.maximum(least, template_db - self.ripple_db),
                np.minimum(most, template_db + self.ripple_db),
            )
        return least, most


def cone(centre_uv: Aim, angle_deg: float, per_uv: float) -> Iterator[Floats]:
    """[2, point] for each visible stretch of the directions at an angle from a centre."""
    angle, phi = math.radians(angle_deg), math.atan2(centre_uv[1], centre_uv[0])
    centre, across = np.array([*centre_uv, _height(*centre_uv)]), np.array([-math.sin(phi), math.cos(phi), 0])
    down = np.cross(across, centre)
    rise, dip = math.cos(angle) * centre[2], math.sin(angle) * math.hypot(*centre_uv)
    if rise < -dip - 1e-12:
        return
    # The turn, from the cone's lowest point, at which it clears the horizon.
    first = 0.0 if rise >= dip - 1e-12 else math.acos(max(rise / dip, -1))
    count = 8 * math.ceil(per_uv * math.sin(angle) * (math.pi - first) / 4 - 1e-9) + 1
    turn = np.linspace(first, 2 * math.pi - first, count)[:, None]
    yield (math.cos(angle) * centre + math.sin(angle) * (np.cos(turn) * down + np.sin(turn) * across))[:, :2].T


def _height(u: Floats | float, v: Floats | float) -> Floats:
    return np.sqrt(np.maximum(1 - u * u - v * v, 0))


def _visible_sides(corners: Floats, per_uv: float) -> list[Floats]:
    """[2, point] along the part of each side that is in sight, to the very horizon: a level can be worst just there."""
    start = corners @ [1, 1j]
    along = np.roll(start, -1) - start
    start, along = start[along != 0], along[along != 0]
    # As shares of each side: where it is nearest to broadside, and how far from there it meets the horizon.
    nearest = -(start / along).real
    reach = np.sqrt(np.maximum(1 - np.abs(start + nearest * along) ** 2, 0)) / np.abs(along)
    first, last = np.maximum(nearest - reach, 0), np.minimum(nearest + reach, 1)
    start, along = (start + first * along)[first < last], ((last - first) * along)[first < last]
    counts = np.ceil(per_uv * np.abs(along)).astype(int) + 2
    side, ends = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts)
    points = start[side] + along[side] * (np.arange(len(side)) - (ends - counts)[side]) / (counts[side] - 1)
    return np.split(np.array([points.real, points.imag]), ends, axis=1)[:-1]


def stretches(points: Floats, kept: Booleans) -> Iterator[Floats]:
    """Each unbroken run of the points that are kept."""
    for first, last in np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2):
        yield points[:, first:last]
