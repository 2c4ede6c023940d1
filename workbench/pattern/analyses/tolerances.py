"""Will it work when built? Many arrays with random errors, each measured exactly against the specification."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_TRIALS
from workbench.model.value import Booleans, Complexes, Floats, Number, Value, Whole
from workbench.pattern.field.antenna import Antenna, Aperture, decibels
from workbench.pattern.measure.checks import Check, check_beam
from workbench.pattern.measure.cuts import cut_power
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.measure.survey import Checkpoint
from workbench.pattern.views.beam_cut import BeamCut, beam_cut, home_plane_deg, region_plane_deg, sidelobe_plane_deg

PERCENTILES = 5, 25, 50, 75, 95
_MOST_STORED_LEVELS = 60_000_000
_PLANE_BIN_DEG = 5
_Z_95 = 1.959964


class Tolerances(Value):
    """Standard deviations of independent normal errors at each element; the position's applies to x and to y."""

    amplitude_db: Number = Field(0.5, ge=0, le=20)
    phase_deg: Number = Field(5.0, ge=0, le=180)
    position_wl: Number = Field(0.0, ge=0, le=1)
    failed_percent: Number = Field(0.0, ge=0, le=100)
    trials: Whole = Field(200, ge=1, le=MOST_TRIALS)
    seed: Whole = Field(1, ge=0)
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


@dataclass(frozen=True, eq=False)
class ToleranceResult:
    design: Design
    tolerances: Tolerances
    failing: int  # elements in each trial, beside those that are marked as failed
    bands: tuple[Bands, ...]
    spreads: tuple[Spread, ...]

    @property
    def yield_share(self) -> float:
        """Of the trials, those in which every beam meets its goal and all its limits."""
        return float(np.all([spread.passed for spread in self.spreads], axis=0).mean())

    @property
    def yield_interval(self) -> tuple[float, float]:
        """Wilson's 95% confidence interval."""
        share, pull = self.yield_share, _Z_95**2 / self.tolerances.trials
        centre, half = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
        return max((centre - half) / (1 + pull), 0.0), min((centre + half) / (1 + pull), 1.0)

    @property
    def summary(self) -> str:
        low, high = self.yield_interval
        trials = f"{self.tolerances.trials:,} trials"
        text = f"Yield {self.yield_share:.1%} in {trials} (95% confidence: {low:.1%} to {high:.1%})."
        text += f" {self.failing:,} element(s) fail in each." * bool(self.tolerances.failed_percent)
        missing = dict.fromkeys(f"'{each.nominal.beam}'" for each in self.spreads if not each.nominal.passed)
        return text + f" Even without errors the specification is missed, by {', '.join(missing)}." * bool(missing)


def failing_count(design: Design, failed_percent: float) -> int:
    """Of the elements that are not marked as failed already."""
    return math.floor(design.working(len(design.layout)).sum() * failed_percent / 100 + 0.5)


def built_array(design: Design, tolerances: Tolerances, trial: int) -> tuple[Floats, Complexes]:
    """(positions, each element's complex gain) of one built array. All its beams share these."""
    rng, count = np.random.default_rng([tolerances.seed, trial]), len(design.layout)
    level, turn, *shift = rng.standard_normal((4, count))
    gain = 10 ** (tolerances.amplitude_db * level / 20) * np.exp(1j * np.radians(tolerances.phase_deg * turn))
    gain[rng.permutation(np.flatnonzero(design.working(count)))[: failing_count(design, tolerances.failed_percent)]] = 0
    return design.layout.xy_wl + tolerances.position_wl * np.column_stack(shift), gain


def analyse_tolerances(
    design: Design,
    *,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
    **errors: object,
) -> ToleranceResult:
    """A seeded Monte Carlo. `errors` are the fields of `Tolerances`; the design's own `tolerances` are the defaults.

    `progress` gets the share that is done. `checkpoint` is called often, and may raise to give up.
    """
    tolerances, antenna = Tolerances.parse(stated_errors(design) | errors), Antenna.of(design)
    if tolerances.position_wl and antenna.ports:
        raise InputError("must be 0: port patterns hold only at the positions that they were found for", "position_wl")
    samples = sum(len(beam_cut(design, beam, 0).angle_deg) for beam in range(len(design.beams)))
    if tolerances.trials > (most := _MOST_STORED_LEVELS // samples):
        raise InputError(f"at most {most:,} fit in memory for this design", "trials")

    def built(trial: int) -> list[Aperture]:
        xy_wl, gain = built_array(design, tolerances, trial)
        moved = replace(antenna, positions_wl=np.hstack([xy_wl, antenna.positions_wl[:, 2:]]))
        return [moved.driven(weights * gain) for weights in design.weights]

    def measured(apertures: list[Aperture]) -> list[BeamFigures]:
        if checkpoint:
            checkpoint()
        return [measure_beam(*pair, 0, False, checkpoint) for pair in zip(apertures, design.beams, strict=True)]

    def checks(figures: list[BeamFigures]) -> list[Check]:
        return [check for pair in zip(design.beams, figures, strict=True) for check in check_beam(*pair, True)]

    trials, lobes = [], []
    for trial in range(tolerances.trials):
        figures = measured(built(trial))
        trials.append(checks(figures))
        lobes.append([_failing_planes_deg(*pair) for pair in zip(design.beams, figures, strict=True)])
        if progress:
            progress((trial + 1) / tolerances.trials)
    designed = [antenna.driven(weights) for weights in design.weights]
    spreads = tuple(
        Spread(nominal, np.array([each.passed for each in own]), np.array([each.obtained for each in own], float))
        for nominal, *own in zip(checks(measured(designed)), *trials, strict=True)
    )
    cuts = [
        beam_cut(design, at, _failing_plane_deg(beam, own) if tolerances.plane_deg is None else tolerances.plane_deg)
        for at, (beam, own) in enumerate(zip(design.beams, zip(*lobes, strict=True), strict=True))
    ]
    powers = [np.full((tolerances.trials, len(cut.angle_deg)), np.nan, np.float32) for cut in cuts]
    peaks = [
        _cut_power(aperture, cut).max() / 10 ** (cut.peak_db / 10) for aperture, cut in zip(designed, cuts, strict=True)
    ]
    for trial in range(tolerances.trials):
        if checkpoint:
            checkpoint()
        for aperture, cut, power, peak in zip(built(trial), cuts, powers, peaks, strict=True):
            power[trial] = _cut_power(aperture, cut) / peak if cut.lobes else np.nan
    bands = tuple(map(_bands, cuts, powers))
    return ToleranceResult(design, tolerances, failing_count(design, tolerances.failed_percent), bands, spreads)


def stated_errors(design: Design) -> dict[str, object]:
    return design.tolerances.model_dump(exclude={"yield_percent"}) if design.tolerances else {}


def _failing_planes_deg(beam: Beam, got: BeamFigures) -> list[float]:
    """The planes of one build's worst sidelobe and of its masks, where these fail."""
    planes_deg = [
        region_plane_deg(beam, mask)
        for mask, excess_db in zip(beam.masks, got.masks_db, strict=True)
        if (excess_db or 0) > 0
    ]
    if got.sidelobe_uv and got.sll_db is not None and got.sll_db > beam.sll_db:
        planes_deg.append(sidelobe_plane_deg(beam, got.sidelobe_uv))
    return planes_deg


def _failing_plane_deg(beam: Beam, of_builds: Sequence[list[float]]) -> float:
    """The plane in which the most builds fail; if none does, the beam's own."""
    planes_deg = np.concatenate(of_builds)
    if not len(planes_deg):
        return home_plane_deg(beam)
    tried_deg = np.unique(planes_deg.round() if beam.planes_deg == "all" else planes_deg)
    apart_deg = np.abs((planes_deg - tried_deg[:, None] + 90) % 180 - 90)
    worst_deg = float(tried_deg[np.maximum(1 - apart_deg / _PLANE_BIN_DEG, 0).sum(axis=1).argmax()])
    if beam.planes_deg != "all":
        return worst_deg
    # Of a plane's two names, the one that shows the beam on the same side as its own cut does.
    return home_plane_deg(beam) + math.remainder(worst_deg - home_plane_deg(beam), 180)


def _cut_power(aperture: Aperture, cut: BeamCut) -> Floats:
    """On the weights' own scale, so that a loss of gain shows."""
    return cut_power(aperture, cut.line, len(cut.angle_deg))[0] * aperture.scale**2


def _bands(cut: BeamCut, power: Floats) -> Bands:
    levels_db = decibels(np.percentile(power, PERCENTILES, axis=0).astype(float))
    return Bands(cut, decibels(power.mean(axis=0, dtype=float)), dict(zip(PERCENTILES, levels_db, strict=True)))
