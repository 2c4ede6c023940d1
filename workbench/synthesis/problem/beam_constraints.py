"""One beam's part of a condition table, as its conditions see it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.direction import front_vectors
from workbench.model.sky.region import Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.measure.cuts import Lines
from workbench.pattern.measure.difference import axis_line, difference_lobes, other_lobes
from workbench.pattern.measure.sky import WHOLE_SKY, Sky
from workbench.synthesis.kernels.table import NORMS, peak_term
from workbench.synthesis.problem import sky_samples
from workbench.synthesis.problem.adaptive_grid import CrestTracker, Density
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.edges import LobeDemands, extent_wl
from workbench.synthesis.problem.table_builder import BOTH_POLARIZATIONS, Profile, TableBuilder

# A coverage is held within a dB or so, and what hides between its samples must be well under that.
_COVERAGE_DENSITY_FACTOR = 1.6
# Crests this far under the worst of a region may be the worst after the next round.
_TRACKED_WITHIN_DB = 2.5
_PEAK_SPARES, _NULL_LINE_SAMPLES = 24, 16
# A crest this strong is half of a main lobe that has split, and holding it down would flatten the lobe.
_HIGHEST_SIDELOBE_DB = -6.0
# In units of 1/(the array's length), a tapered difference beam has its tops here, and its sidelobes from here on.
_DIFFERENCE_TOP, _DIFFERENCE_REACH = 0.85, 2.0
# Many rows over one region are together as stiff as this many single ones.
_ROWS_AT_FULL_STIFFNESS = 100
Level = Callable[[Floats], Floats]  # dB at towards[3, direction]


def amplitude_ratio(level_db: Floats | float) -> Floats:
    return 10 ** (np.asarray(level_db) / 20)


class BeamConstraints:
    """Levels are in dB, as numbers or as functions of the direction. `is_between` leaves the sidelobes out.

    If anything refers to the peak of the whole sky, the beam's first cut is the sky. Its peak range holds the aim,
    the coverages, and what no sidelobe region covers.
    """

    def __init__(
        self,
        builder: TableBuilder,
        trackers: list[CrestTracker],
        columns: FeedColumns,
        number: int,
        density: Density,
        reach: float,
        is_between: bool = False,
    ) -> None:
        self.builder, self.trackers, self.columns, self.number, self.density = (
            builder,
            trackers,
            columns,
            number,
            density,
        )
        self.beam = beam = columns.design.beams[number]
        self.goal, self.lobe = amplitude_ratio(beam.sll_db), LobeDemands()
        self._in_region: dict[tuple[Region, int | None], tuple[range, range]] = {}
        self._sky_cut: int | None = None
        self.regions = beam.sidelobe_regions or (self._around_difference(reach) if beam.shape == "difference" else ())
        if is_between:
            self.regions = ()
        if self.regions or beam.masks or beam.cross_polar_db is not None or not beam.has_widths:
            self._lay_sky()

    @cached_property
    def aim(self) -> int:
        return self.add_direction(self.beam.aim)

    @property
    def has_sky(self) -> bool:
        return self._sky_cut is not None

    @property
    def sky_peak(self) -> int:
        assert self._sky_cut is not None
        return peak_term(self._sky_cut)

    @property
    def gain_term(self) -> int:
        """What the beam's gain and its nulls refer to."""
        return self.aim if self.beam.has_widths else self.sky_peak

    @cached_property
    def full_field(self) -> float:
        """At the aim, with every element at full amplitude and in phase."""
        basis = self.columns.antenna.basis(front_vectors(*self.beam.steer_uv))
        return max(float(np.linalg.norm(basis, axis=0).sum()) * self.columns.unit_gain, 1e-9)

    def add_direction(self, towards: Floats) -> int:
        return self.builder.add(np.reshape(towards, (3, 1))).start

    def samples_in(
        self, region: Region, sign: int, level: Level | None = None, polarization: int | None = None
    ) -> range:
        """Samples of a region, some of which go where the pattern is most above (+1) or below a level."""
        samples, spares = self._region(region, polarization)

        def find(sky: Sky) -> Floats:
            uv, excess_db = (sky.above if sign > 0 else sky.below)(
                region, level and (lambda u, v: level(front_vectors(u, v))), _TRACKED_WITHIN_DB
            )
            return sky_samples.folded(uv[:, np.argsort(-excess_db)], self._is_halved(region))

        if spares:
            self.trackers.append(CrestTracker(self.number, find, [spares], polarization=polarization))
        return samples

    def bound(
        self, terms: Sequence[int], over: int, level: Level | float, at_least: bool = False, is_objective: bool = False
    ) -> None:
        """Each term over `over` is at most, or at least, a level."""
        sign, is_gain = -1.0 if at_least else 1.0, -NORMS <= over < 0

        def weight(bound: Floats) -> Floats:
            if is_gain:
                return sign * 2 / bound
            # A deep null moves as fast as the sidelobes do, so weighing it by its own depth would make it too stiff.
            return sign * 0.5 / np.sqrt(np.maximum(bound, self.goal / 40) * np.maximum(bound, self.goal))

        share = 0.0 if is_objective else min(_ROWS_AT_FULL_STIFFNESS / len(terms), 1)
        noise = sign * (not is_objective and terms[0] >= 0)
        bound = amplitude_ratio(0.0 if callable(level) else level)
        first = self.builder.add_rows(terms, over, float(bound), float(weight(bound)), share, noise)
        if callable(level):
            at, samples = level, range(terms[0], terms[-1] + 1)
            self.builder.profiles += [
                Profile("row_bound", first, samples, lambda towards: amplitude_ratio(at(towards))),
                Profile("row_weight", first, samples, lambda towards: weight(amplitude_ratio(at(towards)))),
            ]

    def band(
        self, samples: range, floor: Level | float, ceiling: Level | None = None, bears_errors: bool = True
    ) -> None:
        """Samples of the sky's peak range stay between two levels, which may move together but not below the peak."""
        assert self._sky_cut is not None
        first = self.builder.add_band(self._sky_cut, 1.0, 0.0, bears_errors) + samples.start
        down = Profile(
            "band_down", first, samples, lambda at: amplitude_ratio(-floor(at) if callable(floor) else -floor)
        )
        self.builder.profiles.append(down)
        if ceiling:
            up = Profile("band_up", first, samples, lambda at: np.maximum(amplitude_ratio(-ceiling(at)), 1))
            self.builder.profiles.append(up)

    def _lay_sky(self) -> None:
        builder, beam, first = self.builder, self.beam, self.builder.pad()
        for region in self.regions:
            self.samples_in(region, 1)
        if beam.shape == "difference" and beam.planes_deg == "all":
            self._lay_between_lobes()
        sidelobes, self._in_region = (first, builder.pad()), {}
        aim = self.aim
        if beam.shape == "difference":
            self._lay_difference_tops()
        for mask in beam.masks:
            if mask.is_coverage:
                self._region(mask, None)
        builder.add(self._elsewhere())
        if self.density.is_adaptive:
            spares = builder.add(np.tile(np.array([beam.steer_uv]).T, _PEAK_SPARES))
            self.trackers.append(CrestTracker(self.number, _highest_crests, [spares]))
        self._sky_cut = builder.add_cut(sidelobes, range(aim, builder.count))

    def _region(self, region: Region, polarization: int | None) -> tuple[range, range]:
        """(all its samples, the spare ones)"""
        if (key := (region, polarization)) not in self._in_region:
            per_lobe = self.density.on_sky * (_COVERAGE_DENSITY_FACTOR if getattr(region, "is_coverage", False) else 1)
            uv, lobes = sky_samples.in_region(
                self.columns, region, self.beam.steer_uv, per_lobe, self._is_halved(region), self._ring_beam(region)
            )
            spares = (
                sky_samples.spare_count(lobes * (2 if getattr(region, "ripple_db", None) else 1))
                * self.density.is_adaptive
            )
            selected = BOTH_POLARIZATIONS if polarization is None else polarization
            samples = self.builder.add(np.hstack([uv, sky_samples.spread_copies(uv, spares)]), polarization=selected)
            self._in_region[key] = samples, samples[len(samples) - spares :]
        return self._in_region[key]

    def _ring_beam(self, region: Region) -> int | None:
        is_round = region.off_axis_deg is not None and region.centre_uv(self.beam.steer_uv) == self.beam.steer_uv == (
            0,
            0,
        )
        return self.number if is_round and self.columns.are_rings else None

    def _is_halved(self, region: Region) -> bool:
        is_centred = region.off_axis_deg is not None and region.centre_uv(self.beam.steer_uv) == (0, 0)
        return is_centred and sky_samples.is_mirrored(self.columns, self.number)

    def _elsewhere(self) -> Floats:
        """Directions that could hold the peak, beside the aim and the coverages."""
        beam, aim = self.beam, self.beam.steer_uv
        near = [np.empty((2, 0))]
        if beam.coverage_deg:
            lines = (
                Lines.through(np.arange(0, 180, 30), aim)
                if beam.planes_deg == "all"
                else Lines.through(beam.planes_deg)
            )
            near.append(np.reshape(lines.uv(np.linspace(*beam.coverage_deg, 15)), (2, -1)))
        elif beam.shape == "pencil":  # A ring well inside the main lobe shows which way it leans.
            lines = Lines.through(np.arange(0, 180, 45), aim)
            for share in -0.25, 0.25:
                sines = lines.nearest_sine(aim) + share / extent_wl(self.columns.xy_wl, lines)
                near.append(np.array(lines.uv(np.degrees(np.arcsin(sines.clip(-1, 1)))[:, None]))[..., 0])
        if not self.regions:
            return np.hstack(near)
        u, v = sky_samples.lattice(self.columns, self.density.on_sky * _COVERAGE_DENSITY_FACTOR)
        covered: Booleans = np.zeros(len(u), bool)
        for region in (*self.regions, *(mask for mask in beam.masks if mask.is_coverage)):
            covered |= region.contains(u, v, aim)
        return np.hstack([*near, np.array([u, v])[:, ~covered]])

    def _lay_between_lobes(self) -> None:
        """The null must run right across the axis, or else a ring about it would pass for two lobes."""
        beam, line = self.beam, Lines.through((self.beam.axis_deg or 0) + 90, self.beam.steer_uv)
        offsets = np.linspace(-1, 1, _NULL_LINE_SAMPLES) * _DIFFERENCE_REACH / extent_wl(self.columns.xy_wl, line)
        across = np.vstack(line.uv(np.degrees(np.arcsin((line.nearest_sine(beam.steer_uv) + offsets).clip(-1, 1)))))
        self.builder.add(across)
        if self.density.is_adaptive and not beam.sidelobe_regions:  # Lobes may rise inside the outline too.
            spares = self.builder.add(sky_samples.spread_copies(across, _PEAK_SPARES))
            self.trackers.append(CrestTracker(self.number, partial(_lobes_within, beam, self.regions), [spares]))

    def _lay_difference_tops(self) -> None:
        line = axis_line(self.beam)
        sines = line.nearest_sine(self.beam.steer_uv) + np.array([-1, 1]) * _DIFFERENCE_TOP / extent_wl(
            self.columns.xy_wl, line
        )
        self.difference_tops = self.builder.add(np.vstack(line.uv(np.degrees(np.arcsin(sines.clip(-1, 1))))))
        if self.density.is_adaptive:
            beam, tops = self.beam, [self.difference_tops]
            self.trackers.append(
                CrestTracker(self.number, lambda sky: difference_lobes(sky, beam).tops_uv, tops, keeps_used=False)
            )

    def _around_difference(self, reach: float) -> tuple[Region, ...]:
        """Where the sidelobes of a difference beam are taken to be: beyond both lobes, as far out as `reach` says."""
        beam, is_everywhere = self.beam, self.beam.planes_deg == "all"
        lines = (
            Lines.through(np.arange(0, 180, 7.5), beam.steer_uv) if is_everywhere else Lines.through(beam.planes_deg)
        )
        half = reach * _DIFFERENCE_REACH / extent_wl(self.columns.xy_wl, lines) / np.maximum(lines.radius, 1e-3)
        sines = lines.nearest_sine(beam.steer_uv)[:, None] + half[:, None] * [-1, 1]
        if is_everywhere:
            regions = [sky_samples.beyond(lines, sines)]
        else:
            regions = [
                Region.model_construct(
                    plane_deg=math.degrees(phi), theta_deg=tuple(sorted((horizon, math.degrees(math.asin(end)))))
                )
                for phi, ends in zip(lines.phi_rad, sines, strict=True)
                for horizon, end in zip((-90, 90), ends, strict=True)
                if abs(end) < 1
            ]
        return tuple(region for region in regions if region.some_points(beam.steer_uv).size)


def _highest_crests(sky: Sky) -> Floats:
    uv, level_db = sky.above(WHOLE_SKY, None, 1.0)
    return uv[:, np.argsort(-level_db)[: _PEAK_SPARES // 3]]


def _lobes_within(beam: Beam, regions: Sequence[Region], sky: Sky) -> Floats:
    uv, level_db = other_lobes(sky, difference_lobes(sky, beam).tops_uv)
    is_covered = np.any([region.contains(uv[0], uv[1], sky.aim) for region in regions], axis=0)
    return uv[:, ~is_covered.astype(bool) & (level_db < _HIGHEST_SIDELOBE_DB)]
