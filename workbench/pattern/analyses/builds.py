"""The yield that a design's `tolerances` ask for: a seeded Monte Carlo, quick enough to run inside a search.

All builds are summed at once, and only where a limit could be broken. Each figure is then moved by what the same
shortcut gets wrong for the design without errors.
"""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.beam_limits import Limit, beam_limits
from workbench.model.sky.direction import direction_uv, front_vectors
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Complexes, Floats
from workbench.model.yield_goal import YieldGoal
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.measure.cuts import Lines, cut_angles_deg
from workbench.pattern.measure.difference import axis_line, difference_lobes
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.measure.lobes import Lobes, find_lobes
from workbench.pattern.measure.sky import WHOLE_SKY, Level, Sky
from workbench.pattern.measure.survey import Checkpoint

SEED = 1
MOST_BUILDS, LEAST_BUILDS = 2000, 100
_MOST_TERMS = 1e10  # elements × directions × builds: about a second
_MOST_DENSE_ELEMENTS = 2500  # beyond this, a transform for each build is quicker than one matrix for all
_TERMS_PER_BATCH = 1_000_000
_REACH_SIGMAS = 3.2  # of the complex error: a direction further than this from its limit hardly ever breaks it
_CUTS, _PER_LOBE = 6, 10


@dataclass(frozen=True, eq=False)
class Builds:
    """`excess[beam's name, limit]` is, for each build, how far the figure is on the wrong side."""

    excess: dict[tuple[str, Limit], Floats]

    @property
    def count(self) -> int:
        return len(next(iter(self.excess.values())))

    @property
    def yield_percent(self) -> float:
        return float(100 * np.all([excess <= 0 for excess in self.excess.values()], axis=0).mean())


def simulate_builds(
    goal: YieldGoal, measured: list[tuple[Beam, Aperture, BeamFigures]], checkpoint: Checkpoint | None = None
) -> Builds:
    elements, lobes_across = len(measured[0][1].given), 2 * measured[0][1].radius_wl + 1
    directions = sum(
        (_PER_LOBE * lobes_across) ** 2 if beam.planes_deg == "all" else 3 * _PER_LOBE * lobes_across
        for beam, _, _ in measured
    )
    count = int(np.clip(_MOST_TERMS / (min(elements, _MOST_DENSE_ELEMENTS) * directions), LEAST_BUILDS, MOST_BUILDS))
    level, turn = np.random.default_rng(SEED).standard_normal((2, count + 1, elements), np.float32)
    errors = 10 ** (goal.amplitude_db * level / 20) * np.exp(1j * np.radians(goal.phase_deg * turn))
    errors[0] = 1
    excess: dict[tuple[str, Limit], Floats] = {}
    for beam, aperture, exact in measured:
        built = _BuiltBeam(beam, aperture, errors, goal.relative_error, checkpoint).figures() if exact.radiates else {}
        for limit in beam_limits(beam):
            figure, nominal = built.get(limit.worst_key), exact.value(limit.worst_key)
            if figure is None:
                excess[beam.name, limit] = np.full(count, np.inf)
                continue
            # A level far under its limit is not among the directions summed, and says nothing of the shortcut.
            is_comparable = nominal is not None and abs(nominal - figure[0]) < 0.5
            figure = figure[1:] + (nominal - figure[0] if is_comparable else 0)
            own = limit.wanted - figure if limit.at_least else figure - limit.wanted
            excess[beam.name, limit] = np.maximum(excess.get((beam.name, limit), own), own)  # over a band
    return Builds(excess)


class _BuiltBeam:
    """Arrays are [build] or [build, direction]; the first build has no errors."""

    def __init__(
        self, beam: Beam, aperture: Aperture, errors: Complexes, relative_error: float, checkpoint: Checkpoint | None
    ) -> None:
        self.beam, self.aperture, self.checkpoint = beam, aperture, checkpoint or (lambda: None)
        self.weights = (errors * (aperture.given / aperture.scale)).astype(np.complex64)
        self.sky, self.relative_error = Sky(aperture, beam.steer_uv), relative_error
        self.peak = self._most(WHOLE_SKY, lambda u, v: np.zeros(len(u)), reach=0.25)
        self.mean = self._mean_power()

    def figures(self) -> dict[str, Floats]:
        beam, aperture, sky = self.beam, self.aperture, self.sky
        at_aim, *nulls = self._power(
            np.array([beam.steer_uv, *(direction_uv(n.direction_deg) for n in beam.nulls)]).T
        ).T
        gain_uv, gain = (beam.steer_uv, at_aim) if beam.has_widths else (sky.peak_uv, self.peak)
        found = {
            "directivity_dbi": decibels(gain / self.mean),
            "eirp_db": aperture.eirp_db(gain_uv) + decibels(gain / gain[0]),
            "boresight_db": decibels(at_aim / self.peak),
            "pointing_loss_db": decibels(self.peak / at_aim),
        }
        found |= {f"null_{number}_db": decibels(power / gain) for number, power in enumerate(nulls, 1)}
        found |= {f"mask_{number}_db": self._mask_excess_db(mask) for number, mask in enumerate(beam.masks, 1)}
        if beam.coverage_dbi is not None:
            least = np.min([self._least(mask, lambda u, v: 0 * u) for mask in beam.masks if mask.is_coverage], axis=0)
            found["coverage_dbi"] = decibels(least / self.mean)
        if beam.shape == "difference":
            found["imbalance_db"] = decibels(self.peak / self._power(difference_lobes(sky, beam).tops_uv).min(axis=1))
        if (scattering := aperture.antenna.scattering) is not None:
            reflected = np.linalg.norm(self.weights @ scattering.T, axis=1) / np.linalg.norm(self.weights, axis=1)
            found["reflected_db"] = decibels(reflected**2)
        if beam.cross_polar_db is not None and (cross := aperture.polarized(CROSS_POLAR)):
            crests = Sky(cross, beam.steer_uv).above(WHOLE_SKY, None, 10).uv
            co_polar = self._power(np.array([sky.peak_uv]).T, CO_POLAR)[:, 0]
            found["cross_polar_db"] = decibels(self._power(crests, CROSS_POLAR).max(axis=1) / co_polar)
        needs_cuts = beam.hpbw_deg or beam.fnbw_deg or beam.ripple_db or (beam.planes_deg != "all" and beam.has_widths)
        if needs_cuts or not beam.sidelobe_regions:
            found |= self._cut_figures()
        if beam.sidelobe_regions:
            highest = [self._most(region, lambda u, v: 0 * u + beam.sll_db) for region in beam.sidelobe_regions]
            found["sll_db"] = beam.sll_db + decibels(np.max(highest, axis=0) / self.peak)
        return found

    def _mask_excess_db(self, mask: Mask) -> Floats:
        def level(key: str, shift_db: float = 0.0) -> Level:
            return lambda u, v: mask.level_db(key, u, v, self.beam.steer_uv) - shift_db

        peak_dbi, excess_db = decibels(self.peak / self.mean), []
        if mask.at_most_db is not None:
            excess_db.append(decibels(self._most(mask, level("at_most_db")) / self.peak))
        if mask.at_most_dbi is not None:
            over = self._most(mask, level("at_most_dbi", peak_dbi[0]))
            excess_db.append(decibels(over / self.peak) + peak_dbi - peak_dbi[0])
        if mask.at_least_db is not None:
            excess_db.append(decibels(self.peak / self._least(mask, level("at_least_db"))))
        if mask.ripple_db is not None:
            most, least = self._most(mask, level("template_db"), reach=1.0), self._least(mask, level("template_db"))
            excess_db.append(decibels(np.maximum(most, self.peak) / np.minimum(least, self.peak)) - mask.ripple_db)
        return np.max(excess_db, axis=0)

    def _cut_figures(self) -> dict[str, Floats]:
        """A few cuts give the main lobe's figures. Over all planes, the sidelobes beyond it come from the lattice."""
        beam, is_everywhere = self.beam, self.beam.planes_deg == "all"
        if not is_everywhere:
            lines = Lines.through(beam.planes_deg)
        else:
            lines = Lines.through(beam.steer_deg[1] + np.arange(_CUTS) * 180 / _CUTS, beam.steer_uv)
            lines = lines if beam.has_widths else axis_line(beam)
        angle_deg = cut_angles_deg(2 * max(math.ceil(_PER_LOBE * self.sky.lobes_per_uv * 1.2), 90) + 1)
        each: list[tuple[Lines, Lobes]] = []
        for line in (lines[[at]] for at in range(len(lines))):
            power = self._power(np.vstack(line.uv(angle_deg))).astype(float)
            each.append((line, find_lobes(power, line[[0] * len(power)], beam)))
        found = {"sll_db": decibels(np.max([lobes.sidelobe for _, lobes in each], axis=0))}
        for key, name in ("hpbw_deg", "half_power_deg"), ("fnbw_deg", "first_null_deg"):
            widths_deg = [line.span_deg(*getattr(lobes, name).T) for line, lobes in each]
            found |= {key: np.max(widths_deg, axis=0), f"least_{key}": np.min(widths_deg, axis=0)}
        for key in ("ripple_db",) if beam.coverage_deg else ("pointing_loss_db",) if beam.has_widths else ():
            found[key] = np.max([getattr(lobes, key) for _, lobes in each], axis=0)
        if is_everywhere and not beam.sidelobe_regions:
            beyond = self._most(self._beyond_main_lobe(len(angle_deg)), lambda u, v: 0 * u + beam.sll_db)
            found["sll_db"] = np.maximum(found["sll_db"], beam.sll_db + decibels(beyond / self.peak))
        return found

    def _beyond_main_lobe(self, samples: int) -> Region:
        """Outside the outline of the first nulls, as designed."""
        lines = Lines.through(np.arange(0, 180, 3), self.beam.steer_uv)
        lobes = find_lobes(self.aperture.power(*lines.uv(cut_angles_deg(samples))), lines, self.beam)
        outline = np.array(lines.uv(lobes.first_null_deg)).transpose(2, 1, 0).reshape(-1, 2)
        outline *= np.where(np.hypot(*outline.T) > 1 - 1e-6, 1.01, 1)[:, None]  # The horizon there is main lobe.
        return Region.model_construct(polygon_uv=tuple(map(tuple, outline)), outside=True)

    def _directions(self, region: Region) -> tuple[Floats, Floats]:
        """([2, direction], the power there as designed)"""
        sky = self.sky
        edges = np.hstack([np.empty((2, 0)), *region.edges(sky.aim, 2 * _PER_LOBE * sky.lobes_per_uv)])
        u, v = (each[sky.visible] for each in np.meshgrid(sky.axis_u, sky.axis_v))
        inside = region.contains(u, v, sky.aim) & (region.plane_deg is None)
        power = np.concatenate([sky.lattice_power[sky.visible][inside], self.aperture.power(edges[0], edges[1])])
        return np.hstack([np.array([u[inside], v[inside]]), edges]), power

    def _most(self, region: Region, level_db: Level, reach: float = 0.0) -> Floats:
        """The highest power over a level, among directions that are within the errors and a share `reach` of it."""
        uv, power = self._directions(region)
        limit = 10 ** (level_db(uv[0], uv[1]) / 10)
        ports = self.aperture.antenna.ports
        # A port's pattern seldom rises to more than eight times its mean.
        one_element = 8 * np.diag(ports.overlap).real.mean() if ports else self.aperture.element.power(uv[0], uv[1])
        noise = _REACH_SIGMAS * self.relative_error * np.linalg.norm(self.aperture.weights) * np.sqrt(one_element)
        kept = np.sqrt(power) + noise >= (1 - reach) * np.sqrt(limit * self.sky.peak_power)
        highest = np.full(len(self.weights), 1e-30)
        for some in self._batches(np.flatnonzero(kept)):
            highest = np.maximum(highest, (self._power(uv[:, some]) / limit[some].astype(np.float32)).max(axis=1))
        return highest

    def _least(self, region: Region, level_db: Level) -> Floats:
        uv, _ = self._directions(region)
        limit, lowest = 10 ** (level_db(uv[0], uv[1]) / 10), np.full(len(self.weights), np.inf)
        for some in self._batches(np.arange(len(limit))):
            lowest = np.minimum(lowest, (self._power(uv[:, some]) / limit[some]).min(axis=1))
        return np.maximum(lowest, 1e-30)

    def _batches(self, directions: Floats) -> list[Floats]:
        builds, elements = self.weights.shape
        size = (
            _TERMS_PER_BATCH // max(builds, elements)
            if elements <= _MOST_DENSE_ELEMENTS
            else 20 * _TERMS_PER_BATCH // builds
        )
        return [directions[start : start + size] for start in range(0, len(directions), size)]

    def _power(self, uv: Floats, polarization: int | None = None) -> Floats:
        self.checkpoint()
        antenna = self.aperture.antenna
        if self.weights.shape[1] > _MOST_DENSE_ELEMENTS and not antenna.ports:
            return np.array(
                [antenna.driven(each).power(uv[0], uv[1]) * np.abs(each).max() ** 2 for each in self.weights],
                np.float32,
            )
        basis = antenna.basis(front_vectors(*uv)).astype(np.complex64, copy=False)
        fields = (self.weights @ part for part in (basis if polarization is None else basis[[polarization]]))
        return np.asarray(sum(field.real**2 + field.imag**2 for field in fields) + np.float32(1e-30))

    def _mean_power(self) -> Floats:
        antenna, weights = self.aperture.antenna, self.weights
        if weights.shape[1] <= _MOST_DENSE_ELEMENTS // 2 or antenna.ports:
            return ((weights @ antenna.overlap.T) * weights.conj()).sum(axis=1).real
        # With this many elements a build radiates what the average one does: the design's pattern, and its errors'.
        common = (weights @ weights[0].conj()) / np.vdot(weights[0], weights[0])
        scattered = np.linalg.norm(weights - np.outer(common, weights[0]), axis=1) ** 2
        one_element = Aperture.of(np.zeros((1, 2)), np.ones(1), antenna.element).mean_power
        return np.abs(common) ** 2 * self.aperture.mean_power + scattered * one_element
