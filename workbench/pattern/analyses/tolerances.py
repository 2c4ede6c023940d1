"""Will it work when built? The Monte Carlo of the yield, with any errors, each figure's spread, and a cut's bands."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.size_limits import MOST_TRIALS
from workbench.model.sky.direction import front_vectors
from workbench.model.value import Booleans, Floats, Number, Whole
from workbench.model.yield_goal import BuildErrors, YieldEstimate
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.measure.band import designed_cases
from workbench.pattern.measure.built_aperture import BuiltAperture
from workbench.pattern.measure.built_arrays import built_arrays, failing_count
from workbench.pattern.measure.checks import Check, check_beam
from workbench.pattern.measure.evaluation import measure
from workbench.pattern.measure.monte_carlo import VERDICT_SEED, Builds, simulate_builds
from workbench.pattern.sampling.survey import Checkpoint
from workbench.pattern.views.beam_cut import BeamCut, beam_cut, home_plane_deg, region_plane_deg, sidelobe_plane_deg

PERCENTILES = 5, 25, 50, 75, 95
_MOST_BUILDS_IN_BANDS, _MOST_WEIGHTS_IN_BANDS = 1000, 4_000_000
_PLANE_BIN_DEG = 5


class Tolerances(BuildErrors):
    """Without `trials`, there are as many as it takes to judge `yield_percent`."""

    amplitude_db: Number = Field(0.5, ge=0, le=20)
    phase_deg: Number = Field(5.0, ge=0, le=180)
    yield_percent: Number | None = Field(None, ge=0, le=100)
    trials: Whole | None = Field(None, ge=1, le=MOST_TRIALS)
    seed: Whole = Field(VERDICT_SEED, ge=0)
    plane_deg: Number | None = Field(None, ge=-360, le=360)  # of the bands; None is where each beam fails most


@dataclass(frozen=True, eq=False)
class Bands:
    """One beam's cut. Every level is in dB below the peak of the cut as designed, so a loss of gain shows."""

    nominal: BeamCut
    mean_db: Floats  # of the power
    percentile_db: dict[int, Floats]


@dataclass(frozen=True, eq=False)
class Spread:
    """One line of the specification, over the trials."""

    nominal: Check
    passed: Booleans
    obtained: Floats  # NaN where the figure is undefined

    def percentile(self, percent: float) -> float | None:
        defined = self.obtained[~np.isnan(self.obtained)]
        return float(np.percentile(defined, percent)) if len(defined) else None

    def percentile_text(self, percent: float) -> str:
        """A mask's is a level, as its designed figure is; over a floor, that falls as the excess rises."""
        is_reversed = self.nominal.mask_limit is not None and self.nominal.mask_limit.key == "at_least_db"
        return replace(self.nominal, obtained=self.percentile(100 - percent if is_reversed else percent)).obtained_text


@dataclass(frozen=True, eq=False)
class ToleranceResult:
    design: Design
    tolerances: Tolerances  # with the number of trials that there were
    failing: int  # elements in each trial, beside those that are marked as failed
    bands: tuple[Bands, ...]
    spreads: tuple[Spread, ...]
    estimate: YieldEstimate

    @property
    def yield_share(self) -> float:
        """Of the trials, those in which every beam meets its goal and all its limits."""
        return float(np.all([spread.passed for spread in self.spreads], axis=0).mean())

    @property
    def yield_interval(self) -> tuple[float, float]:
        """Wilson's 95% confidence interval."""
        low, high = self.estimate.interval_percent
        return low / 100, high / 100

    def holds(self, yield_percent: float) -> bool:
        """Whether the design meets its specification, and the whole interval of its yield reaches this goal."""
        return all(spread.nominal.passed for spread in self.spreads) and self.estimate.holds(yield_percent)

    @property
    def summary(self) -> str:
        sentences = [self.estimate.sentence(self.tolerances.yield_percent, "trials")]
        if self.tolerances.failed_percent:
            sentences.append(f"{counted(self.failing, 'element fails', 'elements fail')} in each.")
        if missing := dict.fromkeys(f"'{each.nominal.beam}'" for each in self.spreads if not each.nominal.passed):
            sentences.append(f"Even without errors the specification is missed, by {', '.join(missing)}.")
        return " ".join(sentences)


def analyse_tolerances(
    design: Design,
    *,
    amplitude_db: float | None = None,
    phase_deg: float | None = None,
    position_wl: float | None = None,
    failed_percent: float | None = None,
    yield_percent: float | None = None,
    trials: int | None = None,
    seed: int = VERDICT_SEED,
    plane_deg: float | None = None,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
) -> ToleranceResult:
    """A seeded Monte Carlo. What is left out is taken from the design's `tolerances`, so the yield is its verdict's.

    The errors are standard deviations at each element; without any, they are 0.5 dB and 5°. Unless `trials` is given,
    there are as many as it takes to judge `yield_percent`. `plane_deg` is the cut of the bands, by default where each
    beam fails most. `progress` gets the share that is done. `checkpoint` is called often, and may raise to give up.
    """
    given = {"amplitude_db": amplitude_db, "phase_deg": phase_deg, "position_wl": position_wl}
    given |= {"failed_percent": failed_percent, "yield_percent": yield_percent}
    given |= {"trials": trials, "seed": seed, "plane_deg": plane_deg}
    stated = design.tolerances.model_dump() if design.tolerances else {}
    asked = Tolerances.parse(stated | {key: value for key, value in given.items() if value is not None})
    asked.check_for(design.coupling)
    nominal = measure(design.replace(tolerances=None), design.settings, whole_sky=False, checkpoint=checkpoint).beams
    builds = simulate_builds(
        design,
        asked,
        designed_cases(design, nominal, checkpoint),
        asked.yield_percent or None,
        trials=asked.trials,
        seed=asked.seed,
        progress=progress,
        checkpoint=checkpoint,
    )
    tolerances, bands, spreads = asked.model_copy(update={"trials": builds.count}), [], []
    for number, beam in enumerate(design.beams):
        for limit, check in zip(beam_limits(beam), check_beam(beam, nominal[beam.name], True), strict=True):
            excess = builds.excess[beam.name, limit]
            obtained = np.where(np.isfinite(excess), limit.wanted + (-excess if limit.at_least else excess), np.nan)
            spreads.append(Spread(check, builds.holding((beam.name, limit)), obtained))
        cut = beam_cut(design, number, _failing_plane_deg(beam, builds) if asked.plane_deg is None else asked.plane_deg)
        bands.append(_bands(design, tolerances, Aperture.of_beam(design, number), cut, checkpoint))
    failing = failing_count(int(design.working(len(design.layout)).sum()), asked.failed_percent)
    return ToleranceResult(design, tolerances, failing, tuple(bands), tuple(spreads), builds.estimate)


def _failing_planes_deg(beam: Beam, builds: Builds) -> list[float]:
    """The planes of each build's worst sidelobe and of its masks, where these fail."""
    failed = {limit: ~builds.holding((beam.name, limit)) for limit in beam_limits(beam)}
    towards = builds.sidelobe_towards[beam.name][:, next(iter(failed.values()))]
    planes_deg = [sidelobe_plane_deg(beam, (u, v)) for u, v, _ in towards.T if np.isfinite(u)]
    for limit, has_failed in failed.items():
        if limit.kind == "mask":
            planes_deg += [region_plane_deg(beam, beam.masks[limit.number - 1])] * has_failed.sum()
    return planes_deg


def _failing_plane_deg(beam: Beam, builds: Builds) -> float:
    """The plane in which the most builds fail; if none does, the beam's own."""
    if not len(planes_deg := np.array(_failing_planes_deg(beam, builds))):
        return home_plane_deg(beam)
    tried_deg, counts = np.unique(planes_deg.round(0 if beam.planes_deg == "all" else 6), return_counts=True)
    apart_deg = np.abs((tried_deg - tried_deg[:, None] + 90) % 180 - 90)
    worst_deg = float(tried_deg[(np.maximum(1 - apart_deg / _PLANE_BIN_DEG, 0) @ counts).argmax()])
    if beam.planes_deg != "all":
        return worst_deg
    # Of a plane's two names, the one that shows the beam on the same side as its own cut does.
    return home_plane_deg(beam) + math.remainder(worst_deg - home_plane_deg(beam), 180)


def _bands(
    design: Design, tolerances: Tolerances, designed: Aperture, cut: BeamCut, checkpoint: Checkpoint | None
) -> Bands:
    """At the design's own frequency, from the first of the trials."""
    elements, power = len(designed.given), np.full((1, len(cut.angle_deg)), np.nan)
    count = min(tolerances.trials or 1, _MOST_BUILDS_IN_BANDS, _MOST_WEIGHTS_IN_BANDS // elements)
    if cut.lobes:
        built = built_arrays(design, tolerances, elements, range(count), tolerances.seed)
        aperture = BuiltAperture.like(designed, built, 1.0, False, checkpoint or (lambda: None))
        towards = front_vectors(*cut.line.uv(cut.angle_deg))
        peak = designed.power_at(towards).max() * designed.scale**2 / 10 ** (cut.peak_db / 10)
        power = aperture.power_at(towards) / np.float32(peak)
    levels_db = decibels(np.percentile(power, PERCENTILES, axis=0).astype(float))
    return Bands(cut, decibels(power.mean(axis=0, dtype=float)), dict(zip(PERCENTILES, levels_db, strict=True)))
