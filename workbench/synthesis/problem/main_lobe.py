"""Lay a beam's cuts among its constraints: the top and the skirts of the main lobe, and the sidelobes beyond them."""

import math

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.pattern.measure.cuts import Lines
from workbench.pattern.measure.sky import Sky
from workbench.synthesis.kernels.table import peak_term
from workbench.synthesis.problem import sky_samples
from workbench.synthesis.problem.adaptive_grid import CrestTracker
from workbench.synthesis.problem.beam_constraints import BeamConstraints, amplitude_ratio
from workbench.synthesis.problem.columns import PHASE, distinct_rows
from workbench.synthesis.problem.edges import Edges, even_planes_deg, extent_wl, find_edges, pencil_stretch

_HALF_POWER = math.sqrt(0.5)
_MOST_SKIRT_SAMPLES, _MOST_SKIRT_DENSITY = 60, 16
_COVERAGE_DENSITY = 20  # a ripple may hide 0.0075 dB between such samples
# A width changes slowly with the weights; this brings its rows to the sidelobes' scale.
_WIDTH_WEIGHT = 3.0
# The top of a skirt lies between samples, which may use only this share of the pointing loss.
_POINTING_SHARE = 0.94
# A null must be plain enough to last from one line to the next, and to show on samples 0.1° apart.
_LEAST_RISE_EVERYWHERE, _LEAST_RISE_LISTED = 0.04, 0.002
_TRACKED_WITHIN_DB = 2.5
_OUTLINE_LINES = 12


def needs_cuts(constraints: BeamConstraints) -> bool:
    return constraints.beam.has_widths and (
        not constraints.regions or bool(constraints.lobe.widths_deg or constraints.lobe.ripple_db)
    )


class MainLobe:
    """`reach` and `skew` are as for `find_edges`."""

    def __init__(self, constraints: BeamConstraints, reach: float, skew: float) -> None:
        self.constraints, self.builder, self.columns, self.beam = (
            constraints,
            constraints.builder,
            constraints.columns,
            constraints.beam,
        )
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
        if self.constraints.regions:
            sidelobes = [(0, 0)] * len(lines)
        elif beam.planes_deg == "all":
            sidelobes = self._sky_sidelobes(lines, edges)
        else:
            sidelobes = [self._cut_sidelobes(lines[[at]], ends) for at, ends in enumerate(edges.sidelobes)]
        for at in range(len(lines)):
            self.columns.checkpoint()
            self._lay_cut(lines[[at]], edges.row(at), sidelobes[at])

    def _edges(self, lines: Lines) -> Edges:
        return find_edges(
            self.beam, self.constraints.lobe, lines, extent_wl(self.columns.xy_wl, lines), self.reach, self.skew
        )

    def _fan(self, count: int) -> Lines:
        if self.beam.coverage_deg or self.columns.are_rings:
            return Lines.through(np.arange(count) * 180 / count, self.beam.steer_uv)
        return Lines.through(even_planes_deg(self.columns.xy_wl, count), self.beam.steer_uv)

    def _lobes_per_sine(self, line: Lines) -> float:
        along = self.columns.xy_wl @ [math.cos(line.phi_rad[0]), math.sin(line.phi_rad[0])]
        return (float(np.ptp(along)) + sky_samples.extra_extent_wl(self.columns)) * max(float(line.radius[0]), 0.05)

    def _cut_sidelobes(self, line: Lines, ends: Floats) -> tuple[int, int]:
        per_sine, sines = self.constraints.density.on_cuts * self._lobes_per_sine(line), [np.empty(0)]
        for side, horizon in [(1, 1)] if self.mirrored else [(0, -1), (1, 1)]:
            if (length := (horizon - ends[side]) * horizon) > 0:
                # The first sidelobes beside a tapered beam are the narrowest, so samples are closest there.
                share = np.linspace(0, 1, math.ceil(per_sine * length) + 3)
                sines.append(ends[side] + horizon * length * share * (0.7 + 0.3 * share))
        first = self.builder.pad()
        self.builder.add(_on(line, np.concatenate(sines)))
        return first, self.builder.pad()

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
            return (np.searchsorted(lines.phi_rad, through(uv).phi_rad + 1e-9) - 1) * bool(beam.coverage_deg)

        own, fine = through(uv), Lines.through(np.linspace(0, 180, 361), aim)
        sine = (uv[0] * np.cos(own.phi_rad) + uv[1] * np.sin(own.phi_rad)) / np.maximum(own.radius, 1e-9)
        outline = self._edges(fine).sidelobes
        left, right = (np.interp(own.phi_rad, fine.phi_rad, side) for side in outline.T)
        rims = [_on(lines[[at]], ends[np.abs(ends) < 1]) for at, ends in enumerate(edges.sidelobes)]
        uv = uv[:, (sine <= left) | (sine >= right)]
        homes = np.concatenate(
            [home(uv), *(np.full(rim.shape[1], at * bool(beam.coverage_deg)) for at, rim in enumerate(rims))]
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

        def find(sky: Sky) -> Floats:
            crests, level_db = sky.above(region, None, _TRACKED_WITHIN_DB)
            return sky_samples.folded(crests[:, np.argsort(-level_db)], mirrored)

        if any(spares):
            constraints.trackers.append(CrestTracker(constraints.number, find, spares, home))
        return ranges

    def _lay_cut(self, line: Lines, edges: Edges, sidelobes: tuple[int, int]) -> None:
        builder, beam, demands, first = self.builder, self.beam, self.constraints.lobe, self.builder.count
        is_pencil, over_template = beam.coverage_deg is None, np.empty(0)
        if is_pencil:
            builder.add(_on(line, edges.top[:1]))
        else:
            low, high = 0 if self.mirrored else edges.top[0], edges.top[1]
            per_sine = max(self.constraints.density.on_cuts, _COVERAGE_DENSITY) * self._lobes_per_sine(line)
            sines = np.linspace(low, high, math.ceil(per_sine * (high - low)) + 2)
            over_template = amplitude_ratio(-beam.template_db(np.degrees(np.arcsin(sines))))
            builder.add(_on(line, sines))
        # Where regions say what is sidelobe, a pencil's skirts matter only for its nulls.
        is_free = is_pencil and self.constraints.regions and edges.null_least is None and edges.null_most is None
        skirts = [self._lay_skirt(line, edges, side, bool(is_free) or (self.mirrored and not side)) for side in (0, 1)]
        peak = range(first, builder.count if not is_pencil or edges.half_power_least is not None else first + 1)
        cut = builder.add_cut(
            sidelobes,
            peak,
            skirts=[(skirt.start, skirt.stop) for skirt in skirts],
            has_shoulders=is_pencil and not self.constraints.regions,
            ends_in_null=[False, False] if edges.null_most is None else np.abs(edges.null_most) < 0.9999,
            least_rise=_LEAST_RISE_EVERYWHERE if beam.planes_deg == "all" else _LEAST_RISE_LISTED,
        )
        if demands.ripple_db:
            beyond = len(peak) - len(over_template)
            down = np.pad(over_template * amplitude_ratio(demands.ripple_db), (0, beyond))
            builder.add_band(cut, np.pad(over_template, (0, beyond), constant_values=1), down, bears_errors=True)
        for limit, sign in (edges.half_power_most, 1), (edges.half_power_least, -1):
            for sine in () if limit is None else limit[int(self.mirrored) :]:
                if sign < 0 or abs(sine) < 1 - 1e-9:
                    sample = builder.add(_on(line, np.array([sine])))
                    builder.add_rows(
                        sample, peak_term(cut), _HALF_POWER, sign * _WIDTH_WEIGHT / _HALF_POWER, 1, sign / 2
                    )
        can_squint = not self.mirrored or (self.columns.index[PHASE, self.constraints.number] >= 0).any()
        if demands.pointing_loss_db is not None and can_squint:
            most = float(amplitude_ratio(_POINTING_SHARE * demands.pointing_loss_db))
            for skirt in skirts:
                builder.add_rows(skirt[1 : len(skirt) // 2], first, most, _WIDTH_WEIGHT / most, 1, 0)

    def _lay_skirt(self, line: Lines, edges: Edges, side: int, is_left_out: bool) -> range:
        outward, lobes_per_sine, top = 2 * side - 1, self._lobes_per_sine(line), edges.top[side]
        end = np.clip((edges.sidelobes if edges.null_most is None else edges.null_most)[side], -1, 1)
        length, hair = (end - top) * outward, 0.004 / lobes_per_sine
        if is_left_out or length < 4 * hair:
            return range(self.builder.count, self.builder.count)
        density = min(self.constraints.density.on_cuts, _MOST_SKIRT_DENSITY)
        # Close pairs read the slope just where it matters: leaving the top, and at each limit on the first null.
        distance = np.linspace(0, length, min(math.ceil(density * lobes_per_sine * length) + 4, _MOST_SKIRT_SAMPLES))[
            :-1
        ]
        marks = [hair, length]
        earliest = -1 if edges.null_least is None else (edges.null_least[side] - top) * outward
        if 4 * hair < earliest < length - 4 * hair:
            marks.append(earliest)
        distance = distance[np.abs(distance[:, None] - marks).min(axis=1) > 3 * hair]
        distance = np.sort(np.concatenate([distance, np.subtract(marks, hair), np.add(marks, hair)]))
        distance = distance[top * outward + distance <= 1]
        step = np.diff(distance, prepend=-1) * min(math.pi * lobes_per_sine, 5 / length)
        uv = _on(line, top + outward * distance)
        return self.builder.add(uv, distance=distance, step=step, must_fall=distance < earliest + 2 * hair)


def _on(line: Lines, sines: Floats) -> Floats:
    return np.vstack(line.uv(np.degrees(np.arcsin(np.clip(sines, -1, 1)))))
