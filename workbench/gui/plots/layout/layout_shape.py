"""What the layout view needs to know of the elements' places. It is worked out once for each geometry."""

import math
from functools import cached_property

import numpy as np

from workbench.model.design import Design
from workbench.model.layout.array import Grid, Rings
from workbench.model.value import Floats, Integers

_AROUND = np.exp(2j * np.pi * np.arange(12) / 12)
_AROUND_ON_A_GRID = np.array([x + 1j * y for x in (-1, 0, 1) for y in (-1, 0, 1)])
# In pitches: a place this far from every element is outside the array.
_CLEAR = 0.9


class LayoutShape:
    def __init__(self, design: Design) -> None:
        self._design, self.xy_wl = design, design.layout.xy_wl

    def fits(self, design: Design) -> bool:
        own = self._design
        return design is own or (design.placement == own.placement and np.array_equal(design.layout.xy_wl, self.xy_wl))

    @cached_property
    def pitch_wl(self) -> float:
        """About how far apart neighbours are. Under placement it stays the same while the elements move."""
        array, layout = self._design.array, self._design.layout
        if self._design.placement:
            return self._design.placement.least_spacing_wl
        if isinstance(array, Grid):
            return min(array.dx if array.columns > 1 else array.dy, array.dy if array.rows > 1 else array.dx)
        if isinstance(array, Rings):
            counts = np.bincount(layout.ring)[1:]
            radii_wl = np.hypot(*self.xy_wl[np.searchsorted(layout.ring, np.arange(len(counts)) + 1)].T)
            across_wl = np.median(np.diff(np.unique(radii_wl.round(9)), prepend=0))
            return max(float(min(np.median(2 * np.pi * radii_wl / counts), across_wl)), 1e-3)
        sample = self.xy_wl[:: len(layout) // 16 + 1]
        distance_wl = np.abs(self.xy_wl @ [1, 1j] - (sample @ [1, 1j])[:, None])
        nearest_wl = float(np.median(np.where(distance_wl > 0, distance_wl, np.inf).min(axis=1)))
        return max(nearest_wl, 1e-3) if math.isfinite(nearest_wl) else 0.5

    @cached_property
    def bounds_wl(self) -> tuple[list[float], list[float]]:
        """The lowest and highest (x, y) to show: a placement's whole area, so that a search does not rescale it."""
        low, high = self.xy_wl.min(axis=0), self.xy_wl.max(axis=0)
        if placement := self._design.placement:
            area_low, area_high = placement.bounds_wl()
            # An element on the border may stand a rounding error beyond it.
            low, high = np.minimum(low + self.pitch_wl / 2, area_low), np.maximum(high - self.pitch_wl / 2, area_high)
        return (low - self.pitch_wl).tolist(), (high + self.pitch_wl).tolist()

    def borders_wl(self, group: Integers) -> Floats:
        """[2, point]: the lines around the subarrays, parted by NaN."""
        sides, ends = self._walls
        label = np.append(group, 0)[np.minimum(sides, len(group))]
        ends = ends[label[:, 0] != label[:, 1]]
        return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2).T

    @cached_property
    def _walls(self) -> tuple[Integers, Floats]:
        """The walls of the elements' Voronoi cells: which two points each parts, and its ends. Made-up points around
        the array close the outer cells."""
        from scipy.spatial import KDTree, Voronoi

        array, unit_wl, steps = self._design.array, np.full(2, 1.1 * self.pitch_wl), _AROUND
        if isinstance(array, Grid):
            unit_wl = np.where([array.columns > 1, array.rows > 1], [array.dx, array.dy], self.pitch_wl)
            steps = _AROUND_ON_A_GRID
        places = self.xy_wl / unit_wl
        around = ((places @ [1, 1j])[:, None] + steps).ravel().round(6)
        around = np.column_stack([around.real, around.imag])
        around = np.unique(around[KDTree(places).query(around, distance_upper_bound=_CLEAR)[0] > _CLEAR], axis=0)
        cells = Voronoi(np.vstack([places, around]))
        sides, corners = cells.ridge_points, np.array(cells.ridge_vertices)
        kept = (sides.min(axis=1) < len(places)) & (corners.min(axis=1) >= 0)
        return sides[kept], cells.vertices[corners[kept]] * unit_wl
