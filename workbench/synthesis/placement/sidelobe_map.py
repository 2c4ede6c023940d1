"""Where the array factor must be low, for all beams at once.

With real weights, steering only shifts the array factor, and its size is the same at opposite offsets from the aim.
So every beam's sidelobe regions, goal and element pattern fold into one weight on half of the plane of offsets.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Floats
from workbench.pattern.sampling.sky import WHOLE_SKY
from workbench.synthesis.placement.sizing import main_lobe_uv
from workbench.synthesis.problem.band_cases import whole_cases

_NEGLIGIBLE = 1e-3  # of the largest weight
_RAYS, _LINE_SAMPLES = 48, 65


class Samples(NamedTuple):
    """Weights multiply the power, relative to the aim's, so that 1 is on the goal.

    The lattice has its points at (±(column + ½) · step[0], (row + ½) · step[1]). A line's one axis is wound into such
    a lattice too: its offset is the sum of the two.
    """

    step: tuple[float, float]
    lattice: Floats  # [sign, row, column]
    offsets: Floats  # [2, point] on edges and in planes
    weights: Floats  # [point]


class SidelobeMap:
    """A beam with no sidelobe regions is taken to have an elliptic main lobe, `widening` times the usual one.

    A pencil stands in for a shaped beam: a layout that is good for one is a good start for the other.
    """

    def __init__(self, design: Design, count: int, widening: float = 1.0) -> None:
        assert design.rules
        self.element, self.line_axis = design.element, design.rules.line_axis
        self._main_lobes_uv = {
            beam.name: widening * main_lobe_uv(beam, design.rules, count, design.objective == "directivity")[:, None]
            for beam in design.beams
            if not (beam.sidelobe_regions and beam.shape == "pencil")
        }
        # The factor grows about the aim with the frequency. The search that follows allows for a squint.
        self._zones = [
            (design.beams[case.beam], region, case.frequency_ratio)
            for case in whole_cases(design)
            for region in _regions(design.beams[case.beam])
        ]
        self._samples: dict[tuple[int, int], Samples] = {}
        self.reach_uv = design.band_ratios[1] * (1 + np.abs([beam.steer_uv for beam in design.beams]).max(axis=0))

    def samples(self, size_wl: Floats, per_lobe: float) -> Samples:
        """For layouts of this width and height."""
        # Sizes go in steps of a tenth, so that few sets of samples are ever made.
        across, up = (math.ceil(1.1 ** math.ceil(math.log(per_lobe * (each + 1), 1.1))) for each in size_wl)
        if (across, up) not in self._samples:
            if len(self._samples) > 12:
                del self._samples[next(iter(self._samples))]
            self._samples[across, up] = self._sampled(across, up)
        return self._samples[across, up]

    def radial(self, offset_uv: Floats) -> Floats:
        """The largest weight at each distance from the aim."""
        turn = np.pi * np.arange(_RAYS)[:, None] / _RAYS
        weight = self._weight(offset_uv * np.cos(turn), offset_uv * np.sin(turn)).max(axis=0)
        offsets, weights = self._edges(2 * len(offset_uv), only_planes=True)
        at = np.searchsorted(offset_uv, np.hypot(offsets[0], offsets[1]))
        np.maximum.at(weight, at[at < len(weight)], weights[at < len(weight)])
        return weight

    def nearest_uv(self) -> Floats:
        """How close to the aim the sidelobes begin: (about along u, about along v)."""
        offsets = np.abs(self._edges(200)[0])
        distance = np.hypot(*offsets)
        nearest = np.array([distance[own >= other].min(initial=2) for own, other in (offsets, offsets[::-1])])
        return np.maximum(np.where(nearest == 2, nearest.min(), nearest), 1e-3)

    def _sampled(self, across: int, up: int) -> Samples:
        if self.line_axis is not None:
            return self._sampled_line((across, up)[self.line_axis])
        u, v = (
            (np.arange(math.ceil(n * reach)) + 0.5) / n for n, reach in zip((across, up), self.reach_uv, strict=True)
        )
        lattice = np.array([self._weight(*np.meshgrid(sign * u, v)) for sign in (1, -1)])
        offsets, weights = self._edges(max(across, up))
        # Where another beam covers the place as strictly, the lattice sees it.
        steps = np.array([[1, -1, 0, 0], [0, 0, 1, -1]]) / [[across], [up]]
        kept = weights > self._weight(*(offsets[:, None] + steps[..., None])).min(axis=0) * 1.05
        kept &= weights > _NEGLIGIBLE * max(weights.max(initial=0), lattice.max())
        rows, columns = (np.flatnonzero(lattice.any(axis=(0, other))).max(initial=0) + 1 for other in (2, 1))
        lattice = lattice[:, :rows, :columns].astype(np.float32)
        return Samples((1 / across, 1 / up), lattice, offsets[:, kept], weights[kept].astype(np.float32))

    def _sampled_line(self, per_uv: int) -> Samples:
        """A line's factor is the same all across the sky, so each offset takes the largest weight on that chord."""
        axis = self.line_axis or 0
        half = math.ceil(math.sqrt(per_uv * self.reach_uv[axis] / 2))
        rows = math.ceil(per_uv * self.reach_uv[axis] / (2 * half))
        along = (np.arange(rows * 2 * half) + 0.5) / per_uv
        chords = np.meshgrid(along, np.linspace(-1, 1, _LINE_SAMPLES) * self.reach_uv[1 - axis])
        weight = self._weight(*(chords[::-1] if axis else chords)).max(axis=0)
        offsets, weights = self._edges(3 * per_uv)
        offset = np.abs(offsets[axis])
        cell = np.minimum((offset * per_uv).astype(int), len(along) - 1)
        covered = np.zeros((2, len(along)))  # A cell counts if edges cover it on both sides of its middle.
        np.maximum.at(covered, ((offset > along[cell]).astype(int), cell), weights)
        weight = np.maximum(weight, covered.min(axis=0))
        beside = np.pad(weight, 1)
        is_end = weights > 1.3 * np.minimum(beside[cell], beside[cell + 2])
        ends, weights = _outermost(offset[is_end], weights[is_end], 2 / per_uv)
        wound = weight.reshape(rows, 2 * half).astype(np.float32)
        lattice = np.array([wound[:, half:], wound[:, half - 1 :: -1]])
        offsets = np.outer(np.eye(2)[axis], ends)
        return Samples((1 / per_uv, 2 * half / per_uv), lattice, offsets, weights.astype(np.float32))

    def _weight(self, offset_u: Floats, offset_v: Floats) -> Floats:
        weight = np.zeros(np.shape(offset_u))
        for beam, region, ratio in self._zones:
            for sign in (1, -1) if region.plane_deg is None else ():
                u, v = beam.steer_uv[0] + sign / ratio * offset_u, beam.steer_uv[1] + sign / ratio * offset_v
                inside = u * u + v * v <= 1
                inside[inside] = region.contains(u[inside], v[inside], beam.steer_uv)
                weight[inside] = np.maximum(weight[inside], self._zone_weight(beam, region, u[inside], v[inside]))
        return weight

    def _zone_weight(self, beam: Beam, region: Region, u: Floats, v: Floats) -> Floats:
        aim = np.array(beam.steer_uv)[:, None]
        weight = self.element.power(u, v) / max(self.element.power(*aim)[0], 1e-6)
        if isinstance(region, Mask):
            return weight / 10 ** (region.level_db("at_most_db", u, v, beam.steer_uv) / 10)
        if (lobe_uv := self._main_lobes_uv.get(beam.name)) is not None:
            weight = weight * (np.hypot(*((np.array([u, v]) - aim) / lobe_uv)) >= 1 - 1e-9)
        return weight / 10 ** (beam.sll_db / 10)

    def _edges(self, per_uv: float, only_planes: bool = False) -> tuple[Floats, Floats]:
        """(offsets[2, point], weights[point]), each offset once."""
        found = [np.zeros((3, 0))]
        for beam, region, ratio in self._zones:
            if only_planes and region.plane_deg is None:
                continue
            aim = np.array(beam.steer_uv)[:, None]
            uv = np.hstack([np.zeros((2, 0)), *region.edges(beam.steer_uv, per_uv)])
            if beam.name in self._main_lobes_uv and not isinstance(region, Mask):
                rim = aim + _rim(self._main_lobes_uv[beam.name], region, per_uv)
                uv = np.hstack([uv, rim[:, (np.hypot(*rim) <= 1) & region.contains(rim[0], rim[1], beam.steer_uv)]])
            found.append(np.vstack([ratio * (uv - aim), self._zone_weight(beam, region, *uv)]))
        table = np.hstack(found)
        table = table[:, np.argsort(-table[2], kind="stable")[: np.count_nonzero(table[2])]]
        rounded = table[:2].round(7)
        folded = rounded * np.where((rounded[1] < 0) | ((rounded[1] == 0) & (rounded[0] < 0)), -1, 1)
        first = np.unique(folded[0] + 1j * folded[1], return_index=True)[1]
        return table[:2, first], table[2, first]


def _rim(lobe_uv: Floats, region: Region, per_uv: float) -> Floats:
    """The offsets of a main lobe's edge."""
    if region.plane_deg is not None:
        towards = np.outer(direction_uv((90, region.plane_deg)), [1, -1])
        return towards / np.hypot(*(towards / lobe_uv))
    count = 8 * math.ceil(per_uv * min(lobe_uv.max(), 1))
    turn = 2 * np.pi * np.arange(count) / count
    return np.array([np.cos(turn), np.sin(turn)]).round(15) * lobe_uv


def _regions(beam: Beam) -> list[Region]:
    planes = () if beam.planes_deg == "all" else beam.planes_deg
    implied = [Region(plane_deg=plane, theta_deg=(-90.0, 90.0)) for plane in planes] or [WHOLE_SKY]
    if beam.shape != "pencil":
        return implied
    return [*(beam.sidelobe_regions or implied), *(mask for mask in beam.masks if mask.at_most_db is not None)]


def _outermost(offset: Floats, weights: Floats, gap: float) -> tuple[Floats, Floats]:
    """The first and last of each run of offsets that have about one weight."""
    order = np.argsort(offset)
    offset, weights = offset[order], weights[order]
    breaks = (np.diff(offset) > gap) | (np.abs(np.diff(weights)) > 0.2 * weights[1:])
    kept = np.append(True, breaks)[: len(offset)] | np.append(breaks, True)[: len(offset)]
    return offset[kept], weights[kept]
