"""Will it work when built? Many arrays with random errors, each measured exactly against the specification."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.limits import MOST_TRIALS
from workbench.model.value import Booleans, Complexes, Floats, Number, Value, Whole
from workbench.pattern.beam_cut import BeamCut, beam_cut, home_plane_deg
from workbench.pattern.checks import Check, check_beam
from workbench.pattern.cuts import cut_power
from workbench.pattern.field import Aperture, decibels
from workbench.pattern.figures import measure_beam
from workbench.pattern.survey import Checkpoint

PERCENTILES = 5, 25, 50, 75, 95
_MOST_STORED_LEVELS = 60_000_000
_Z_95 = 1.959964


class Tolerances(Value):
    """Standard deviations of independent normal errors at each element; the position's applies to x and to y."""

    amplitude_db: Number = Field(0.5, ge=0, le=20)
    phase_deg: Number = Field(5.0, ge=0, le=180)
    position_wl: Number = Field(0.0, ge=0, le=1)
    failed_percent: Number = Field(0.0, ge=0, le=100)
    trials: Whole = Field(200, ge=1, le=MOST_TRIALS)
    seed: Whole = Field(1, ge=0)
    plane_deg: Number | None = Field(None, ge=-360, le=360)  # of the bands; None is each beam's own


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
    """A seeded Monte Carlo. `errors` are the fields of `Tolerances`.

    `progress` gets the share that is done. `checkpoint` is called often, and may raise to give up.
    """
    tolerances, numbers = Tolerances.parse(errors), range(len(design.beams))
    planes_deg = [
        home_plane_deg(beam) if tolerances.plane_deg is None else tolerances.plane_deg for beam in design.beams
    ]
    cuts = [beam_cut(design, beam, planes_deg[beam]) for beam in numbers]
    if tolerances.trials > (most := _MOST_STORED_LEVELS // sum(len(cut.angle_deg) for cut in cuts)):
        raise InputError(f"at most {most:,} fit in memory for this design", "trials")
    powers = [np.empty((tolerances.trials, len(cut.angle_deg)), np.float32) for cut in cuts]
    nominal, nominal_powers = _measure(design, design.layout.xy_wl, design.weights, cuts, checkpoint)
    passed, obtained = np.empty((len(nominal), tolerances.trials), bool), np.empty((len(nominal), tolerances.trials))
    for trial in range(tolerances.trials):
        xy_wl, gain = built_array(design, tolerances, trial)
        checks, trial_powers = _measure(design, xy_wl, design.weights * gain, cuts, checkpoint)
        passed[:, trial] = [check.passed for check in checks]
        obtained[:, trial] = [np.nan if check.obtained is None else check.obtained for check in checks]
        for beam in numbers:
            powers[beam][trial] = trial_powers[beam] / nominal_powers[beam].max() if cuts[beam].lobes else np.nan
        if progress:
            progress((trial + 1) / tolerances.trials)
    bands = tuple(_bands(cut, power) for cut, power in zip(cuts, powers, strict=True))
    spreads = tuple(map(Spread, nominal, passed, obtained))
    return ToleranceResult(design, tolerances, failing_count(design, tolerances.failed_percent), bands, spreads)


def _measure(
    design: Design, xy_wl: Floats, weights: Complexes, cuts: list[BeamCut], checkpoint: Checkpoint | None
) -> tuple[list[Check], list[Floats]]:
    checks, powers = [], []
    for beam, beam_weights, cut in zip(design.beams, weights, cuts, strict=True):
        aperture = Aperture.of(xy_wl, beam_weights, design.element)
        checks += check_beam(beam, measure_beam(aperture, beam, 0, False, checkpoint), sidelobes_are_limit=True)
        # An aperture scales its largest weight to 1, which would hide the errors' effect on the level.
        powers.append(cut_power(aperture, cut.line, len(cut.angle_deg))[0] * np.abs(beam_weights).max() ** 2)
        if checkpoint:
            checkpoint()
    return checks, powers


def _bands(cut: BeamCut, power: Floats) -> Bands:
    levels_db = decibels(np.percentile(power, PERCENTILES, axis=0).astype(float))
    return Bands(cut, decibels(power.mean(axis=0, dtype=float)), dict(zip(PERCENTILES, levels_db, strict=True)))
