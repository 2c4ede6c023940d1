"""One beam's part of a condition table, as its conditions see it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from workbench.model.sky.box import frame_about
from workbench.model.sky.direction import front_vectors, unit_vector
from workbench.model.sky.region import Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.ports import CO_POLAR
from workbench.pattern.sampling.cuts import Lines
from workbench.pattern.sampling.sky import WHOLE_SKY, Sky
from workbench.pattern.sampling.sphere import SphereSky
from workbench.synthesis.kernels.table import NORMS, peak_term
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.samples import difference_samples, sky_samples, sphere_samples
from workbench.synthesis.problem.samples.adaptive_grid import CrestTracker, Density
from workbench.synthesis.problem.samples.edges import LobeDemands, extent_wl
from workbench.synthesis.problem.table_builder import BOTH_POLARIZATIONS, Profile, TableBuilder

# A coverage is held within a dB or so, and what hides between its samples must be well under that.
_COVERAGE_DENSITY_FACTOR = 1.6
# Crests this far under the worst of a region may be the worst after the next round.
TRACKED_WITHIN_DB = 2.5
_PEAK_SPARES = 24
# Many rows over one region are together as stiff as this many single ones.
_ROWS_AT_FULL_STIFFNESS = 100
Level = Callable[[Floats], Floats]  # dB at towards[3, direction]


def amplitude_ratio(level_db: Floats | float) -> Floats:
    return 10 ** (np.asarray(level_db) / 20)


class BeamConstraints:
    """Levels are in dB, as numbers or as functions of the direction. `is_between` keeps only the sidelobes' borders.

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
        self.builder, self.trackers, self.columns = builder, trackers, columns
        self.number, self.density, self.is_spherical = number, density, columns.antenna.is_spherical
        self.beam = beam = columns.design.beams[number]
        self.goal, self.lobe = amplitude_ratio(beam.sll_db), LobeDemands()
        self._in_region: dict[tuple[Region, int | None], tuple[range, range]] = {}
        self._sky_cut: int | None = None
        self.wanted = CO_POLAR if beam.polarization else None  # the part that counts as gain; None for the whole
        self.regions, self._is_between = beam.sidelobe_regions, is_between
        if beam.shape == "difference" and not (self.regions or is_between):
            self.regions = difference_samples.sidelobe_regions(beam, columns.xy_wl, reach)
        if self.regions or beam.masks or beam.cross_polar_db is not None or not beam.has_widths:
            self._lay_sky()

    @cached_property
    def aim(self) -> int:
        return self.add_direction(self.beam.aim, self.wanted)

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
        antenna = self.columns.antenna_of(self.number)
        basis = antenna.basis(self.beam.aim)[: 1 if self.beam.polarization else None]
        return max(float(np.linalg.norm(basis, axis=0).sum()) * self.columns.unit_gain, 1e-9)

    def gain_directions(self) -> Floats:
        """[3, direction]: where the gain may be taken. A custom beam's peak is somewhere in its coverage."""
        beam, density = self.beam, self.density.on_sky
        coverages = [] if beam.has_widths else [mask for mask in beam.masks if mask.is_coverage]
        found = [sphere_samples.in_region(self.columns, mask, beam.aim, density)[0] for mask in coverages]
        return np.hstack(found or [beam.aim[:, None]])

    def add_direction(self, towards: Floats, polarization: int | None = None) -> int:
        return self.add(np.reshape(towards, (3, 1)), polarization).start

    def add(self, directions: Floats, polarization: int | None = None) -> range:
        return self.builder.add(directions, polarization=BOTH_POLARIZATIONS if polarization is None else polarization)

    def samples_in(
        self, region: Region, sign: int, level: Level | None = None, polarization: int | None = None
    ) -> range:
        """Samples of a region, some of which go where the pattern is most above (+1) or below a level."""
        samples, spares = self._region(region, polarization)

        def limit(*cosines: Floats) -> Floats:
            assert level
            return level(front_vectors(*cosines) if len(cosines) == 2 else np.array(cosines))

        def find(sky: Sky | SphereSky) -> Floats:
            places, excess_db = (sky.above if sign > 0 else sky.below)(region, level and limit, TRACKED_WITHIN_DB)
            return sky_samples.folded(places[:, np.argsort(-excess_db)], self._is_halved(region))

        if spares:
            holds = partial(region.holds, aim=self.beam.aim)
            self.trackers.append(CrestTracker(self.number, find, [spares], polarization=polarization, holds=holds))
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
            builder.add(across := difference_samples.null_line(beam, self.columns.xy_wl))
            if self.density.is_adaptive and not beam.sidelobe_regions:
                self._track(partial(difference_samples.lobes_within, beam, self.regions), across)
        sidelobes, self._in_region = (first, builder.pad()), {}
        aim = self.aim
        if beam.shape == "difference":
            self.difference_tops = builder.add(difference_samples.usual_tops(beam, self.columns.xy_wl))
            if self.density.is_adaptive:
                find = partial(difference_samples.found_tops, beam)
                self.trackers.append(CrestTracker(self.number, find, [self.difference_tops], keeps_used=False))
        for mask in beam.masks:
            if mask.is_coverage:
                self._region(mask, self.wanted)
        builder.add(self._elsewhere())
        if self.density.is_adaptive:
            self._track(_highest_crests, beam.aim[:, None])
        self._sky_cut = builder.add_cut(sidelobes, range(aim, builder.count))

    def _track(self, find: Callable[[Sky | SphereSky], Floats], waiting: Floats) -> None:
        spares = self.builder.add(sky_samples.spread_copies(waiting, _PEAK_SPARES))
        self.trackers.append(CrestTracker(self.number, find, [spares]))

    def _region(self, region: Region, polarization: int | None) -> tuple[range, range]:
        """(all its samples, the spare ones)"""
        if (key := (region, polarization)) not in self._in_region:
            per_lobe = self.density.on_sky * (_COVERAGE_DENSITY_FACTOR if getattr(region, "is_coverage", False) else 1)
            if self._is_between and region in self.regions:
                points, lobes = sphere_samples.on_border(self.columns, region, self.beam.aim, per_lobe)
            elif self.is_spherical:
                points, lobes = sphere_samples.in_region(self.columns, region, self.beam.aim, per_lobe)
            else:
                points, lobes = sky_samples.in_region(
                    self.columns, region, self.beam.steer_uv, per_lobe, self._is_halved(region), self._ring_beam(region)
                )
            lobes *= 2 if getattr(region, "ripple_db", None) else 1
            spares = sky_samples.spare_count(lobes) if self.density.is_adaptive else 0
            samples = self.add(np.hstack([points, sky_samples.spread_copies(points, spares)]), polarization)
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
        if self.is_spherical:
            return self._elsewhere_on_sphere()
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

    def _elsewhere_on_sphere(self) -> Floats:
        """The peak is that of the total power, which the samples of a wanted polarization do not show."""
        beam, off_axis_deg = self.beam, math.degrees(0.25 / (2 * self.columns.radius_wl + 1))
        near = frame_about(beam.aim).T @ unit_vector((off_axis_deg * (np.arange(9) > 0), np.arange(9) * 45))
        near = near[:, self.columns.antenna.is_whole_sky | (near[2] >= 0)]
        coverages = [mask for mask in beam.masks if mask.is_coverage]
        points = sphere_samples.lattice(self.columns, self.density.on_sky)
        is_open = np.full(points.shape[1], bool(self.regions))
        for region in *self.regions, *coverages:
            is_open &= ~region.holds(points, beam.aim)
        totals = [sphere_samples.in_region(self.columns, mask, beam.aim, self.density.on_sky)[0] for mask in coverages]
        return np.hstack([near, points[:, is_open], *(totals if beam.polarization else ())])


def _highest_crests(sky: Sky | SphereSky) -> Floats:
    uv, level_db = sky.above(WHOLE_SKY, None, 1.0)
    return uv[:, np.argsort(-level_db)[: _PEAK_SPARES // 3]]
