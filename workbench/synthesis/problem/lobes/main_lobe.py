"""Lay a beam's cuts among its constraints: the top and the skirts of the main lobe, and the sidelobes beyond them."""

import math
from functools import partial

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.pattern.sampling.cuts import Lines
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky
from workbench.synthesis.problem.beam_constraints import BeamConstraints
from workbench.synthesis.problem.columns import as_vectors, distinct_rows
from workbench.synthesis.problem.lobes.lobe_cut import LobeCut
from workbench.synthesis.problem.samples import sky_samples
from workbench.synthesis.problem.samples.adaptive_grid import CrestTracker
from workbench.synthesis.problem.samples.edges import Edges, even_planes_deg, extent_wl, find_edges, pencil_stretch

_TRACKED_WITHIN_DB = 2.5
_SLOPE_STEP = 0.02  # in the sine of the angle
_OUTLINE_LINES = 12


def needs_cuts(constraints: BeamConstraints) -> bool:
    return constraints.beam.has_widths and (
        not constraints.regions or bool(constraints.lobe.widths_deg or constraints.lobe.ripple_db)
    )


class MainLobe:
    """`reach` and `skew` are as for `find_edges`."""

    def __init__(self, constraints: BeamConstraints, reach: float, skew: float) -> None:
        self.constraints, self.builder, self.columns = constraints, constraints.builder, constraints.columns
        self.beam = self.columns.wiring.squinted(constraints.beam, self.columns.frequency_ratio)
        self.mirrored = sky_samples.is_mirrored(self.columns, constraints.number)
        self.reach, self.skew = reach, 0 if self.mirrored else skew
        beam, xy_wl = self.beam, self.columns.xy_wl
        lines = self._fan(_OUTLINE_LINES) if beam.planes_deg == "all" else Lines.through(beam.planes_deg)
        lowers_sidelobes = self.columns.design.objective in ("margin", "fewest_elements")
        constraints.lobe.stretch = pencil_stretch(
            beam, constraints.lobe, lines, extent_wl(xy_wl, lines), lowers_sidelobes
        )

    def lay(self) -> None:
        beam = self.beam
        lines = self._lines_through_beam() if beam.planes_deg == "all" else Lines.through(beam.planes_deg)
        edges = self._edges(lines)
        cuts = [self._cut(lines[[at]], edges.row(at)) for at in range(len(lines))]
        if self.constraints.regions:
            sidelobes = [(0, 0)] * len(lines)
        elif beam.planes_deg == "all":
            sidelobes = self._sky_sidelobes(lines, edges)
        else:
            sidelobes = [cut.lay_sidelobes() for cut in cuts]
        for cut, own in zip(cuts, sidelobes, strict=True):
            self.columns.checkpoint()
            cut.lay(own)

    def _cut(self, line: Lines, edges: Edges) -> LobeCut:
        beam, aimed = self.constraints.beam, self.constraints.beam.aim
        if beam.planes_deg != "all":
            aimed = as_vectors(*_on(line, line.nearest_sine(beam.steer_uv)))[:, 0]
        return LobeCut(self.constraints, partial(_on, line), self._lobes_per_sine(line), edges, aimed, self.mirrored)

    def _edges(self, lines: Lines) -> Edges:
        across_wl, slope = extent_wl(self.columns.xy_wl, lines), self._element_slope(lines)
        return find_edges(self.beam, self.constraints.lobe, lines, across_wl, self.reach, self.skew, slope)

    def _element_slope(self, lines: Lines) -> Floats | None:
        """The element pulls a steered pencil towards broadside. Phases can point it back; amplitudes cannot."""
        is_free = self.mirrored or self.columns.has_phases(self.constraints.number) or not self.beam.steer_deg[0]
        if is_free or self.beam.shape != "pencil" or self.beam.hpbw_deg is None:
            return None
        sines = (lines.nearest_sine(self.beam.steer_uv)[:, None] + [-_SLOPE_STEP, _SLOPE_STEP]).clip(-0.999, 0.999)
        u, v = lines.uv(np.degrees(np.arcsin(sines)))
        level = np.log(self.columns.element_field(u.ravel(), v.ravel()) + 1e-9).reshape(-1, 2)
        return (level[:, 1] - level[:, 0]) / _SLOPE_STEP

    def _fan(self, count: int) -> Lines:
        if self.beam.coverage_deg or self.columns.are_rings:
            return Lines.through(np.arange(count) * 180 / count, self.beam.steer_uv)
        return Lines.through(even_planes_deg(self.columns.xy_wl, count), self.beam.steer_uv)

    def _lobes_per_sine(self, line: Lines) -> float:
        along = self.columns.xy_wl @ [math.cos(line.phi_rad[0]), math.sin(line.phi_rad[0])]
        return (float(np.ptp(along)) + sky_samples.extra_extent_wl(self.columns)) * max(float(line.radius[0]), 0.05)

    def _lines_through_beam(self) -> Lines:
        columns, beam = self.columns, self.beam
        edges = self._edges(self._fan(_OUTLINE_LINES))
        half_width = float(np.ptp(edges.sidelobes.clip(-1, 1), axis=1).max()) / 2
        count = 4 * min(max(math.ceil(half_width * columns.radius_wl * (4 if beam.coverage_deg else 2.5)), 4), 16)
        lines = self._fan(count)
        if columns.are_rings and beam.steer_deg[0] == 0:
            left, right = edges.sidelobes[0].clip(-1, 1)
            basis = columns.basis(
                self.constraints.number, *lines.uv(np.degrees(np.arcsin(np.linspace(left, right, 9))))
            )
            lines = lines[
                distinct_rows(basis.reshape(columns.count, count, -1).swapaxes(0, 1), 4e-4 * len(columns.xy_wl))
            ]
        return lines

    def _sky_sidelobes(self, lines: Lines, edges: Edges) -> list[tuple[int, int]]:
        """Directions outside the main lobe, shared out among the lines whose peaks they are held against."""
        constraints, beam, builder, aim = self.constraints, self.beam, self.builder, self.beam.steer_uv
        if self.columns.are_rings:
            nearest = np.abs(edges.sidelobes - lines.nearest_sine(aim)[:, None]) * lines.radius[:, None]
            uv = sky_samples.circles(
                self.columns, constraints.number, float(nearest.min()) + 1e-9, constraints.density.on_cuts
            )
        else:
            uv = sky_samples.lattice(self.columns, constraints.density.on_sky)
            uv = uv[:, uv[1] >= -1e-9] if self.mirrored else uv

        def through(uv: Floats) -> Lines:
            return Lines.through(np.degrees(np.arctan2(uv[1] - aim[1], uv[0] - aim[0])) % 180, aim)

        def home(uv: Floats) -> Integers:
            """A pencil's cuts all have the same peak."""
            nearest = np.searchsorted(lines.phi_rad, through(uv).phi_rad + 1e-9) - 1
            return nearest if beam.coverage_deg else np.zeros_like(nearest)

        own, fine = through(uv), Lines.through(np.linspace(0, 180, 361), aim)
        sine = (uv[0] * np.cos(own.phi_rad) + uv[1] * np.sin(own.phi_rad)) / np.maximum(own.radius, 1e-9)
        outline = self._edges(fine).sidelobes
        left, right = (np.interp(own.phi_rad, fine.phi_rad, side) for side in outline.T)
        rims = [_on(lines[[at]], ends[np.abs(ends) < 1]) for at, ends in enumerate(edges.sidelobes)]
        uv = uv[:, (sine <= left) | (sine >= right)]
        homes = np.concatenate(
            [home(uv), *(np.full(rim.shape[1], at if beam.coverage_deg else 0) for at, rim in enumerate(rims))]
        )
        uv, is_adaptive = np.hstack([uv, *rims]), constraints.density.is_adaptive and not self.columns.are_rings
        ranges, spares = [], []
        for at in range(len(lines)):
            first, own_uv = builder.pad(), uv[:, homes == at]
            count = (
                sky_samples.spare_count(own_uv.shape[1] / constraints.density.on_sky**2)
                if is_adaptive and own_uv.size
                else 0
            )
            builder.add(own_uv)
            spares.append(builder.add(sky_samples.spread_copies(own_uv, count)))
            ranges.append((first, builder.pad()))
        corners = self._fan(3 * _OUTLINE_LINES)
        region, mirrored = sky_samples.beyond(corners, self._edges(corners).sidelobes), self.mirrored

        def find(sky: Sky | SphereSky) -> Floats:
            crests, level_db = sky.above(region, None, _TRACKED_WITHIN_DB)
            return sky_samples.folded(crests[:, np.argsort(-level_db)], mirrored)

        if any(spares):
            constraints.trackers.append(
                CrestTracker(constraints.number, find, spares, home, holds=partial(region.holds, aim=aim))
            )
        return ranges


def _on(line: Lines, sines: Floats) -> Floats:
    return np.vstack(line.uv(np.degrees(np.arcsin(np.clip(sines, -1, 1)))))
