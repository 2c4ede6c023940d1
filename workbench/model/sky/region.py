"""Parts of the visible sky, and the levels wanted in them."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_CORNERS, MOST_MASK_ANGLES
from workbench.model.sky.box import IN_FRONT, SkyBox, frame_about, in_front, stretches
from workbench.model.sky.direction import (
    Direction,
    FrontTheta,
    Phi,
    Theta,
    as_vector,
    direction_uv,
    front_vectors,
    unit_vector,
)
from workbench.model.sky.outlines import cone, visible_sides
from workbench.model.sky.polygon import checked_polygon, in_polygon
from workbench.model.value import Booleans, Flag, Floats, Number, Value, single_or_list

Aim = tuple[float, float]  # (u, v)
_PAIRS = {"az_deg": "el_deg", "el_deg": "az_deg", "phi_deg": "theta_deg", "plane_deg": "theta_deg"}
LEVEL_KEYS = "at_most_db", "at_most_dbi", "at_least_db", "template_db", "cross_at_most_db"
_CHECKED_PER_UV = 40
_CHECKED = unit_vector((np.degrees(np.arccos(np.linspace(1, -1, 2400))), np.arange(2400) * 137.508))  # an even spiral


def _rising(angles_deg: tuple[float, ...]) -> tuple[float, ...]:
    for at in np.flatnonzero(np.diff(angles_deg) <= 0)[:1]:
        raise ValueError(
            f"must rise from each angle to the next, but {angles_deg[at + 1]:g} follows {angles_deg[at]:g}"
        )
    return angles_deg


def _rising_or_equal(angles_deg: tuple[float, ...]) -> tuple[float, ...]:
    if angles_deg[-1] - angles_deg[0] > 360:
        raise ValueError(f"spans {angles_deg[-1] - angles_deg[0]:g}°, which is more than a whole turn")
    return angles_deg if angles_deg == angles_deg[:1] * 2 else _rising(angles_deg)


_Listed = Field(min_length=2, max_length=MOST_MASK_ANGLES)
_Turns = Annotated[tuple[Annotated[Number, Field(ge=-720, le=720)], ...], _Listed, AfterValidator(_rising_or_equal)]
_Coordinate = Annotated[Number, Field(ge=-10, le=10)]
_Decibels = Annotated[Number, Field(ge=-200, le=100)]
Levels = Annotated[
    Annotated[_Decibels, Tag("<single>")] | Annotated[tuple[_Decibels, ...], _Listed, Tag("<list>")],
    Discriminator(single_or_list),
]


class Region(Value):
    """One of: a cone or the band between two (`off_axis_deg`), a sector of a plane (`plane_deg` with `theta_deg`),
    a polygon, or a box (`az_deg` with `el_deg`, or `theta_deg` with `phi_deg`).

    An aim is (u, v) or a unit vector. The methods that take (u, v) are for the front half.
    """

    off_axis_deg: (
        Annotated[tuple[Annotated[Number, Field(ge=0, le=180)], ...], _Listed, AfterValidator(_rising)] | None
    ) = None
    around_deg: tuple[Theta, Phi] | None = None
    plane_deg: Phi | None = None
    theta_deg: Annotated[tuple[Theta, ...], _Listed, AfterValidator(_rising_or_equal)] | None = None
    phi_deg: _Turns | None = None
    az_deg: _Turns | None = None
    el_deg: Annotated[tuple[FrontTheta, ...], _Listed, AfterValidator(_rising_or_equal)] | None = None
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
        for key, other in _PAIRS.items():
            if getattr(self, key) is not None and getattr(self, other) is None:
                kind = "a sector of a plane" if key == "plane_deg" else "a box"
                raise InputError(f"is missing: {kind} needs both {key} and {other}", other)
        if self.theta_deg and self.plane_deg is None and self.phi_deg is None:
            raise InputError("is missing: theta_deg needs plane_deg for a sector, or phi_deg for a box", "plane_deg")
        if [self.off_axis_deg, self.plane_deg, self.polygon_uv, self.az_deg, self.phi_deg].count(None) != 4:
            boxes = "az_deg with el_deg, and theta_deg with phi_deg"
            raise ValueError(f"give just one of off_axis_deg, plane_deg with theta_deg, polygon_uv, {boxes}")
        if self.listed_deg and self.listed_deg[0] == self.listed_deg[-1]:
            cause = "must rise from each angle to the next; only one of a box's two pairs may be equal"
            raise InputError(cause, self.place_key)
        if self.phi_deg and self.theta_deg and self.theta_deg[0] < 0:
            raise InputError("runs from 0° to 180° in a box; only a sector of a plane has a signed θ", "theta_deg")
        if self.around_deg is not None and self.off_axis_deg is None:
            raise InputError("belongs with off_axis_deg", "around_deg")
        if self.outside and self.polygon_uv is None:
            raise InputError("belongs with polygon_uv", "outside")
        return self

    @property
    def box_keys(self) -> tuple[str, ...]:
        """Empty unless the region is given as a box."""
        return ("az_deg", "el_deg") if self.az_deg else ("theta_deg", "phi_deg") if self.phi_deg else ()

    @property
    def place_key(self) -> str:
        """The key that says where the region is. Of a box's two, that which lists more angles, or else the first."""
        if self.box_keys:
            return max(self.box_keys, key=lambda key: len(set(getattr(self, key))))
        return "polygon_uv" if self.polygon_uv else "theta_deg" if self.theta_deg else "off_axis_deg"

    @property
    def listed_deg(self) -> tuple[float, ...]:
        """The angles that a list of levels goes with; none for a polygon."""
        return () if self.polygon_uv else getattr(self, self.place_key) or ()

    @property
    def is_arc(self) -> bool:
        """Whether it is a line, with no area."""
        return self.plane_deg is not None or any(len(set(getattr(self, key))) == 1 for key in self.box_keys)

    def centre_uv(self, aim: Aim) -> Aim:
        """Of a cone or a box."""
        if self.box_keys:
            frame, polar_deg, turn_deg = self._box(aim)
            u, v, _ = frame.T @ unit_vector([(each[0] + each[-1]) / 2 for each in (polar_deg, turn_deg)])
            return float(u), float(v)
        return aim if self.around_deg is None else direction_uv(self.around_deg)

    def _box(self, aim: Direction) -> SkyBox:
        if self.az_deg and self.el_deg:
            return SkyBox(np.eye(3)[[2, 0, 1]], tuple(90 - each for each in self.el_deg[::-1]), self.az_deg)
        if self.phi_deg and self.theta_deg:
            return SkyBox(np.eye(3), self.theta_deg, self.phi_deg)
        if self.plane_deg is not None:
            return SkyBox(unit_vector(([0, 90, 90], self.plane_deg + np.array([0, 0, 90]))).T, (90.0,), self.listed_deg)
        centre = as_vector(aim) if self.around_deg is None else unit_vector(self.around_deg)
        return SkyBox(frame_about(centre), self.listed_deg)

    def angle_at(self, towards: Floats, aim: Direction) -> Floats:
        """Of each direction, on the scale of `listed_deg`."""
        polar_deg, turn_deg = self._box(aim).angles_deg(towards)
        if self.plane_deg is not None or self.place_key in ("az_deg", "phi_deg"):
            return turn_deg
        return 90 - polar_deg if self.place_key == "el_deg" else polar_deg

    def holds(self, towards: Floats, aim: Direction) -> Booleans:
        """A polygon lies in front, so all that is behind is outside it."""
        if self.polygon_uv:
            return (in_polygon(np.array(self.polygon_uv), *towards[:2]) & (towards[2] >= IN_FRONT)) != self.outside
        return self._box(aim).holds(towards)

    def border(
        self, aim: Direction, per_rad: float, is_whole: bool = True, with_inner: bool = False
    ) -> Iterator[Floats]:
        """[3, point] for each stretch of the border; in front alone, the horizon is part of it. An arc is all border.

        `with_inner` adds the curves on which a list of levels turns sharply.
        """
        horizon = unit_vector((90, np.linspace(0, 360, 8 * math.ceil(per_rad * np.pi / 4) + 1))) * [[1], [1], [0]]
        if self.polygon_uv:
            # Near the horizon a step in (u, v) is a much larger one on the sphere.
            yield from (front_vectors(*side) for side in visible_sides(np.array(self.polygon_uv), 4 * per_rad))
            inside = in_polygon(np.array(self.polygon_uv), *horizon[:2])
            yield from stretches(horizon, inside if is_whole else inside != self.outside)
            return
        for curve in self._box(aim).border(per_rad, with_inner):
            yield from [curve] if is_whole else in_front(curve)
        if not (is_whole or self.is_arc):
            yield from stretches(horizon, self.holds(horizon, aim))

    def lattice(self, aim: Direction, step_rad: float, is_whole: bool = True) -> Floats:
        """[3, point], about a step apart, with the border."""
        box = SkyBox(np.eye(3), (0.0, 180.0)) if self.polygon_uv else self._box(aim)
        points = box.lattice(step_rad)
        points = points[:, self.holds(points, aim) & (is_whole | (points[2] >= IN_FRONT))]
        if self.polygon_uv:
            return np.hstack([points, *self.border(aim, 0.5 / step_rad, is_whole)])
        borders = [] if is_whole else [curve[:, curve[2] < 1e-9] for curve in self.border(aim, 1 / step_rad, False)]
        return np.hstack([points, *borders])

    def some_vectors(self, aim: Direction, is_whole: bool) -> Floats:
        """[3, point], on its border and inside it; none if it is out of sight."""
        sky = _CHECKED if is_whole else _CHECKED[:, : _CHECKED.shape[1] // 2]
        return np.hstack([sky[:, self.holds(sky, aim)], *self.border(aim, _CHECKED_PER_UV, is_whole)])

    def angle_deg(self, u: Floats, v: Floats, aim: Aim) -> Floats:
        if self.plane_deg is not None:  # Off the plane, that of the nearest point in (u, v).
            cos, sin = direction_uv((90, self.plane_deg))
            return np.degrees(np.arcsin(np.clip(u * cos + v * sin, -1, 1)))
        return self.angle_at(_in_sight(u, v), aim)

    def contains(self, u: Floats, v: Floats, aim: Aim) -> Booleans:
        return self.holds(_in_sight(u, v), aim) if not self.polygon_uv else self.holds(np.array([u, v, 0 * u]), aim)

    def edges(self, aim: Aim, per_uv: float) -> Iterator[Floats]:
        """[2, point] for each visible stretch of the border, the horizon included, with `per_uv` points a unit.

        A sector of a plane is all edge.
        """
        if self.box_keys or (self.plane_deg is not None and np.abs(self.listed_deg).max() > 90):
            yield from (curve[:2] for curve in self.border(aim, per_uv, is_whole=False))
            return
        if self.plane_deg is not None:
            low, high = np.radians([self.listed_deg[0], self.listed_deg[-1]])
            theta = np.union1d(
                np.linspace(low, high, math.ceil(per_uv * (high - low)) + 2), np.radians(self.listed_deg)
            )
            yield np.outer(direction_uv((90, self.plane_deg)), np.sin(theta))
            return
        yield from self._on_horizon(aim, per_uv)
        if self.polygon_uv:
            yield from visible_sides(np.array(self.polygon_uv), per_uv)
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
    cross_at_most_db: Levels | None = None

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if self.template_db is not None and self.ripple_db is None:
            raise InputError("is missing: template_db needs it", "ripple_db")
        if (self.at_most_db, self.at_most_dbi, self.at_least_db, self.ripple_db, self.cross_at_most_db).count(
            None
        ) == 5:
            raise ValueError("sets no level: give at_most_db, at_most_dbi, at_least_db, ripple_db or cross_at_most_db")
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

    def _levels(self, key: str, shape: tuple[int, ...], angle_deg: Callable[[], Floats]) -> Floats:
        levels = getattr(self, key) or 0.0
        return np.interp(angle_deg(), self.listed_deg, levels) if isinstance(levels, tuple) else np.full(shape, levels)

    def level_at(self, key: str, towards: Floats, aim: Direction) -> Floats:
        """One of `LEVEL_KEYS` in each direction; 0 if the mask does not have it."""
        return self._levels(key, towards.shape[1:], lambda: self.angle_at(towards, aim))

    def level_db(self, key: str, u: Floats, v: Floats, aim: Aim) -> Floats:
        return self._levels(key, np.shape(u), lambda: self.angle_deg(u, v, aim))

    def allowed_at(self, towards: Floats, aim: Direction) -> tuple[Floats, Floats]:
        """(least, most) that the level relative to the peak can be."""
        least, most = np.full(towards.shape[1:], -np.inf), np.zeros(towards.shape[1:])
        if self.at_least_db is not None:
            least = self.level_at("at_least_db", towards, aim)
        if self.at_most_db is not None:
            most = np.minimum(most, self.level_at("at_most_db", towards, aim))
        if self.ripple_db is not None:
            template_db = self.level_at("template_db", towards, aim)
            least = np.maximum(least, template_db - self.ripple_db)
            most = np.minimum(most, template_db + self.ripple_db)
        return least, most

    def allowed_db(self, u: Floats, v: Floats, aim: Aim) -> tuple[Floats, Floats]:
        return self.allowed_at(_in_sight(u, v), aim)


def _in_sight(u: Floats, v: Floats) -> Floats:
    return front_vectors(*np.broadcast_arrays(u, v))
