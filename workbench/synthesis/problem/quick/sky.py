"""The crests of a flat array's pattern, found by kernels on a gridded lattice: ten times sooner than `Sky` finds them.

It steers a search's spare samples. What a user sees still comes from the exact measurement.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.model.sky.direction import front_vectors
from workbench.model.sky.region import Aim, Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.field.gridding import TAPS, positions, tap_polynomials
from workbench.pattern.sampling.sky import WHOLE_SKY, Extremes, Level, Sky, joined
from workbench.synthesis.kernels import crests
from workbench.synthesis.kernels.lattice import new_cells, new_lattice

# Beside a steep skirt a lobe is a third as wide as the array's size suggests. The largest arrays get fewer points.
_PER_LOBE, _LEAST_PER_LOBE, _MOST_POINTS_ACROSS = 7.0, 4.0, 900
_MARGIN = 4  # lattice points beyond the horizon or a region, as far as a climb can go
_LEAST_SIZE_WL = 3.0  # an element's own pattern has detail too


class _SkyRegion(NamedTuple):
    """What stays the same each time that one region is searched against one level."""

    edges: Floats  # [(u, v, scale), point], in the lattice's steps
    is_last: Booleans
    scale: Floats | None  # [u, v]; None if the region's crests are among the plain ones
    is_near: Booleans


class SkyLattice:
    """For one thread, and one pattern at a time."""

    def __init__(self, antenna: Antenna) -> None:
        self.element, self.gridding = antenna.element, antenna.gridded()
        size_wl = max(axis.size_wl for axis in self.gridding.axes)
        per_lobe = float(np.clip(_MOST_POINTS_ACROSS / (2 * size_wl + 1), _LEAST_PER_LOBE, _PER_LOBE))
        self.sines = self.gridding.sines(per_lobe, _LEAST_SIZE_WL, _MARGIN)
        self.u, self.v = np.meshgrid(*self.sines, indexing="ij", copy=False)
        self.first_uv = np.array([own[:1] for own in self.sines])
        self.step = np.array([np.diff(own[:2]) for own in self.sines])
        self._exponent = float(self.element.exponent) if self.element.kind == "cosine" else 0.0
        self.fine = crests.FinePattern(
            cells=new_cells(self.gridding),
            lattice=new_lattice(self.gridding, self.sines),
            polynomials=tap_polynomials(self.gridding.window),
            steps=self.step.ravel(),
            exponent=self._exponent,
            cosines=self._cosines(self.u, self.v),
            level=np.zeros(self.u.shape),
            taps=np.zeros((2, 3, TAPS)),
            patch=np.zeros((3, 3)),
        )
        self.scale = self._scale(self.u, self.v)
        self.is_visible = self.u**2 + self.v**2 <= (1 + self.step.max()) ** 2
        self._found = np.empty((3, self.u.size // 4))
        self._sought: dict[tuple[int, int, Level | None], tuple[Region, _SkyRegion]] = {}

    def _cosines(self, u: Floats, v: Floats) -> Floats:
        return np.maximum(1 - u * u - v * v, 0) ** (self._exponent / 2)

    def _scale(self, u: Floats, v: Floats, limit: Level | None = None) -> Floats:
        """From the gridded factor to the field, over a limit; but for a cosine's pattern."""
        scale = self.gridding.correction(u, v)
        if limit or self.element.kind not in ("isotropic", "cosine"):
            u, v = np.array([u, v]) / np.maximum(np.hypot(u, v), 1)
            scale = scale * (1 if self._exponent else self.element.strength(front_vectors(u, v)))
        return scale * 10 ** (-limit(u, v) / 20) if limit else scale

    def sought(self, sky: Sky, region: Region, sign: int, limit: Level | None) -> _SkyRegion:
        if (key := (id(region), sign, limit)) not in self._sought:
            uv, is_last = joined(sky.edge_curves(region, has_kinks=limit is not None), 2)
            edges = np.vstack([positions(self.sines, *uv), self._scale(uv[0], uv[1], limit) * self._cosines(*uv)])
            scale, is_near = None, self.is_visible
            if (limit or sign < 0) and uv.size and not region.is_arc:
                low = (edges[:2].min(axis=1) - _MARGIN).clip(0).astype(int)
                high = (edges[:2].max(axis=1) + _MARGIN + 2).astype(int)
                box, scale, is_near = np.s_[low[0] : high[0], low[1] : high[1]], 0 * self.scale, np.zeros_like(is_near)
                scale[box] = self._scale(self.u[box], self.v[box], limit)
                is_near[box][3:-3, 3:-3] = self.is_visible[box][3:-3, 3:-3]
            self._sought[key] = region, _SkyRegion(edges, is_last, scale, is_near)
        return self._sought[key][1]

    def on_edges(self, sought: _SkyRegion, sign: int) -> Extremes:
        level, found = np.empty(len(sought.is_last)), np.empty_like(sought.edges)
        count = crests.edge_extremes(self.fine, sought.edges, sought.is_last, float(sign), level, found)
        return self._extremes(found[:, :count], sign)

    def on_lattice(self, scale: Floats, is_near: Booleans, sign: int) -> Extremes:
        count = crests.lattice_extremes(self.fine, scale, is_near, float(sign), self._found)
        return self._extremes(self._found[:, :count], sign)

    def _extremes(self, found: Floats, sign: int) -> Extremes:
        return Extremes(self.first_uv + self.step * found[:2], sign * 20 * np.log10(found[2] + 1e-15))


class QuickSky(Sky):
    """Valid until its lattice is given another pattern."""

    def __init__(self, lattice: SkyLattice, aperture: Aperture, aim: Aim) -> None:
        self._lattice, self.aperture, self.aim = lattice, aperture, aim
        self.lobes_per_uv = 2 * aperture.antenna.radius_wl + 1
        self._found: dict[tuple[int, int, Level | None, float], Extremes] = {}
        crests.drive(lattice.fine, aperture.given / complex(aperture.scale))

    @cached_property
    def _tops(self) -> Extremes:
        return self._lattice.on_lattice(self._lattice.scale, self._lattice.is_visible, 1)

    def _extremes(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        if (key := (id(region), sign, limit, within_db)) not in self._found:
            self._found[key] = self._find(region, sign, limit, within_db)
        return self._found[key]

    def _find(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        lattice, sought = self._lattice, self._lattice.sought(self, region, sign, limit)
        uv, excess_db = lattice.on_edges(sought, sign)
        if not region.is_arc:
            tops, tops_db = (
                self._tops if sought.scale is None else lattice.on_lattice(sought.scale, sought.is_near, sign)
            )
            kept = np.flatnonzero((tops_db >= excess_db.max(initial=-np.inf) - within_db) & (np.hypot(*tops) <= 1))
            if region is not WHOLE_SKY:
                kept = kept[region.contains(tops[0, kept], tops[1, kept], self.aim)]
            uv, excess_db = np.hstack([uv, tops[:, kept]]), np.concatenate([excess_db, tops_db[kept]])
        return Extremes(uv / np.maximum(np.hypot(*uv), 1), excess_db).near_worst(within_db)
