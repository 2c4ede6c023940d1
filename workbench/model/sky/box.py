"""A part of the sphere between two angles from a pole and two turns about it. Every region but a polygon is one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.model.sky.direction import unit_vector, vector_deg
from workbench.model.value import Booleans, Floats

_ROUNDING_DEG = 1e-5
_LEAST_POINTS = 33  # of a curve, however short
IN_FRONT = -1e-9  # the least z of a direction that is in sight from the front


class SkyBox(NamedTuple):
    frame: Floats  # rows: towards the turn of 0°, towards that of 90°, and the pole
    polar_deg: tuple[float, ...]  # rising, as are the turns
    turn_deg: tuple[float, ...] = (0.0, 360.0)

    @property
    def _is_round(self) -> bool:
        return self.turn_deg[-1] - self.turn_deg[0] >= 360

    def angles_deg(self, towards: Floats) -> tuple[Floats, Floats]:
        """(from the pole, turn). The turn is the one nearest to the box's own."""
        polar_deg, turn_deg = vector_deg(np.tensordot(self.frame, towards, 1))
        least_deg = (self.turn_deg[0] + self.turn_deg[-1]) / 2 - 180
        return polar_deg, (turn_deg - least_deg) % 360 + least_deg

    def holds(self, towards: Floats) -> Booleans:
        x, y, z = np.tensordot(self.frame, towards, 1)
        sine = np.sqrt(x * x + y * y)
        inside = _between(np.degrees(np.arctan2(sine, z)), self.polar_deg)
        if self._is_round:
            return inside
        return inside & (_between(self.angles_deg(towards)[1], self.turn_deg) | (sine < math.radians(_ROUNDING_DEG)))

    def _at(self, polar_deg: Floats | float, turn_deg: Floats | float) -> Floats:
        return self.frame.T @ unit_vector((polar_deg, turn_deg))

    def _circle(self, polar_deg: float, per_rad: float, least: int = _LEAST_POINTS) -> Floats:
        return self._at(polar_deg, _steps(self.turn_deg, per_rad * math.sin(math.radians(polar_deg)), least))

    def border(self, per_rad: float, with_inner: bool) -> Iterator[Floats]:
        """[3, point] for each side; `with_inner` adds the curves at the angles that are listed between."""
        polars, turns = (sorted({*(each if with_inner else (each[0], each[-1]))}) for each in self[1:])
        if len(turns) > 1 or len(polars) == 1:
            yield from (self._circle(polar_deg, per_rad) for polar_deg in polars)
        if len(polars) > 1 and not (self._is_round and len(turns) == 2 and not with_inner):
            yield from (self._at(_steps(self.polar_deg, per_rad, _LEAST_POINTS), turn_deg) for turn_deg in turns)

    def lattice(self, step_rad: float) -> Floats:
        """[3, point], with the sides."""
        return np.hstack([self._circle(each, 1 / step_rad, 2) for each in _steps(self.polar_deg, 1 / step_rad, 2)])


def frame_about(pole: Floats) -> Floats:
    """Rows: two directions across the pole, and the pole."""
    (x, y, z), phi = pole, math.atan2(pole[1], pole[0])
    cos, sin = math.cos(phi), math.sin(phi)
    return np.array([[z * cos, z * sin, -x * cos - y * sin], [-sin, cos, 0], [x, y, z]])


def in_front(curve: Floats) -> Iterator[Floats]:
    """Each stretch of `curve[3, point]` that is in sight, to the very horizon: a level can be worst just there."""
    z = curve[2]
    at = np.flatnonzero(((z[1:] > 0) & (z[:-1] < IN_FRONT)) | ((z[:-1] > 0) & (z[1:] < IN_FRONT)))
    crossings = (curve[:, at] * np.abs(z[at + 1]) + curve[:, at + 1] * np.abs(z[at])) * [[1], [1], [0]]
    curve = np.insert(curve, at + 1, crossings / np.linalg.norm(crossings, axis=0), axis=1)
    return stretches(np.array([*curve[:2], np.maximum(curve[2], 0)]), curve[2] >= IN_FRONT)


def stretches(points: Floats, kept: Booleans) -> Iterator[Floats]:
    """Each unbroken run of the points that are kept."""
    for first, last in np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2):
        yield points[:, first:last]


def _between(angle_deg: Floats, listed_deg: tuple[float, ...]) -> Booleans:
    return (angle_deg >= listed_deg[0] - _ROUNDING_DEG) & (angle_deg <= listed_deg[-1] + _ROUNDING_DEG)


def _steps(listed_deg: tuple[float, ...], per_rad: float, least: int) -> Floats:
    """Even steps from the first listed angle to the last."""
    count = math.ceil(math.radians(listed_deg[-1] - listed_deg[0]) * per_rad - 1e-9) + 1
    return np.linspace(listed_deg[0], listed_deg[-1], max(count, least) if count > 1 else 1)
