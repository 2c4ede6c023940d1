"""An array of turned elements as lines on a plane, seen from any side. The array fills a circle of radius 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.design import Design
from workbench.model.generators.curved import is_curved
from workbench.model.layout.array import centred
from workbench.model.sky.direction import vector_azimuth_elevation_deg, vector_deg
from workbench.model.value import Floats, Integers
from workbench.pattern.measure.layout_warnings import typical_gap_wl
from workbench.pattern.measure.upright import is_z_up
from workbench.pattern.views.balloon import camera

_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
_TURN = np.linspace(0, 2 * np.pi, 11)
# An element's outline along its own x and y, in gaps between the elements.
_OUTLINES = {None: 0.36 * _SQUARE, "linear": [0.43, 0.15] * _SQUARE}
_DISC = 0.4 * np.column_stack([np.cos(_TURN), np.sin(_TURN)])
_NORMAL_GAPS = 0.7
_ASIDE_DEG, _ABOVE_DEG = 30, 22  # from the aim, so that the aim and the normals have a length on the screen


def upright_camera(turn_deg: float, tilt_deg: float, has_z_up: bool) -> Floats:
    """As `camera`; but with y up, the turn is the azimuth."""
    return camera(turn_deg, tilt_deg) if has_z_up else camera(turn_deg, tilt_deg)[:, [1, 2, 0]]


def first_camera_deg(design: Design) -> tuple[float, float]:
    """(turn, tilt). It follows the first beam alone, so that the array stands still while beams are switched."""
    if not is_curved(design.layout):
        return (-90.0, 90.0) if is_z_up(design) else (0.0, 0.0)
    aim = design.beams[0].aim
    turn_deg = vector_deg(aim)[1] if is_z_up(design) else vector_azimuth_elevation_deg(aim)[0]
    return 90 * round(float(turn_deg) / 90) - _ASIDE_DEG, _ABOVE_DEG


@dataclass(frozen=True, eq=False)
class ElementMarks:
    """What does not depend on the side that the array is seen from."""

    source: tuple[object, ...]
    centres: Floats
    frames: Floats
    gap: float
    outline: Floats  # [corner, (own x, own y)]
    twin: Integers  # 0 for the first element at a place, 1 for the second of a crossed pair

    @classmethod
    def of(cls, design: Design) -> "ElementMarks":
        layout, xyz_wl = design.layout, centred(design.layout.xyz_wl)
        gap_wl = typical_gap_wl(xyz_wl)
        radius_wl = float(np.linalg.norm(xyz_wl, axis=1).max()) + gap_wl
        twin = np.ones(len(layout), int)
        twin[np.unique(xyz_wl.round(6), axis=0, return_index=True)[1]] = 0
        frames = np.tile(np.eye(3), (len(layout), 1, 1)) if layout.frames is None else layout.frames
        outline = _OUTLINES.get(design.element.polarization, _DISC) * gap_wl / radius_wl
        return cls(cls._source(design), xyz_wl / radius_wl, frames, gap_wl / radius_wl, outline, twin)

    def fits(self, design: Design) -> bool:
        return all(old is new for old, new in zip(self.source, self._source(design), strict=True))

    @staticmethod
    def _source(design: Design) -> tuple[object, ...]:
        return design.array, design.element, design.wiring.spacing_wl


@dataclass(frozen=True, eq=False)
class ArrayPicture:
    marks: ElementMarks
    camera: Floats
    centres: Floats  # [element, (right, up, towards the viewer)]
    frames: Floats  # [element, (own x, y, z), (right, up, towards the viewer)]

    @classmethod
    def of(cls, marks: ElementMarks, seen_from: Floats) -> "ArrayPicture":
        return cls(marks, seen_from, marks.centres @ seen_from.T, marks.frames @ seen_from.T)

    @cached_property
    def layers(self) -> list[tuple[bool, Integers]]:
        """(whether they face the viewer, elements), in the order of drawing. On a convex surface that is by depth."""
        is_near = self.frames[:, 2, 2] > -1e-9
        groups = ((near, (is_near == near) & (self.marks.twin == twin)) for near in (False, True) for twin in (0, 1))
        return [(near, np.flatnonzero(members)) for near, members in groups if members.any()]

    def outlines(self, elements: ArrayLike) -> tuple[Floats, Floats]:
        return self._lines(elements, np.column_stack([self.marks.outline, np.zeros(len(self.marks.outline))]))

    def normals(self, elements: ArrayLike) -> tuple[Floats, Floats]:
        return self._lines(elements, self.marks.gap * np.array([[0, 0, 0], [0, 0, _NORMAL_GAPS]]))

    def crosses(self, elements: ArrayLike) -> tuple[Floats, Floats]:
        corners = [[-1, -1, 0], [1, 1, 0], [np.nan] * 3, [-1, 1, 0], [1, -1, 0]]
        return self._lines(elements, 0.36 * self.marks.gap * np.array(corners))

    def surface_along(self, towards: Floats) -> float:
        """How far the array reaches in a direction of the picture."""
        return max(float((self.centres @ towards).max()), 0)

    def element_at(self, x: float, y: float, least_reach: float) -> int | None:
        """That on top. Of a crossed pair, the one whose bar is nearer."""
        offset, along = (x, y) - self.centres[:, :2], self.frames[:, 0, :2] * self.marks.outline[:, 0].max()
        share = np.clip((offset * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-12), -1, 1)
        distance = np.linalg.norm(offset - share[:, None] * along, axis=1) + 0.3 * np.linalg.norm(offset, axis=1)
        reach = max(0.55 * self.marks.gap, least_reach)
        for is_near in True, False:
            among = np.where((self.frames[:, 2, 2] > -1e-9) == is_near, distance, np.inf)
            if among.min() <= reach:
                return int(among.argmin())
        return None

    def _lines(self, elements: ArrayLike, own: Floats) -> tuple[Floats, Floats]:
        """Points [point, 3] in each element's own frame, as one line that is broken between the elements."""
        chosen, broken = np.asarray(elements, int), np.vstack([own, [np.nan] * 3])
        points = (self.centres[chosen, None] + broken @ self.frames[chosen]).reshape(-1, 3)
        return points[:, 0], points[:, 1]
