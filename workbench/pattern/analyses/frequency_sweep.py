"""A design across a band, steered by phase and by time delay.

One of the two is the design's own hardware. The other is what it would do with delays in place of its steering
shifters, or with shifters in place of its delays.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.beam import LEAST_COVERAGE_DEG, Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.cases import Case
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.layout.array import check_size
from workbench.model.size_limits import MOST_FREQUENCIES, MOST_FREQUENCY_RATIO
from workbench.model.sky.direction import unit_vector
from workbench.model.value import Floats, Number, Value, Whole
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.measure.checks import figure_title
from workbench.pattern.measure.figures import measure_beam
from workbench.pattern.sampling.cuts import Lines, cut_power
from workbench.pattern.sampling.lobes import find_lobes
from workbench.pattern.sampling.pointing import summit_deg
from workbench.pattern.sampling.survey import LISTED_SAMPLES, Checkpoint
from workbench.pattern.views.beam_cut import home_plane_deg, pivot_uv

Steering = Literal["phase", "time_delay"]
STEERINGS: dict[Steering, str] = {"phase": "Phase steering", "time_delay": "Time delay"}
SWEPT_TITLES = {
    "sll_db": "Sidelobe level (dB)",
    "hpbw_deg": "Half-power width (°)",
    "squint_deg": "Squint (°)",
    "directivity_dbi": "Directivity on aim (dBi)",
}
_POINTS_WITH_CUTS, _LEAST_POINTS, _PER_LOBE = 11, 31, 8


class Band(Value):
    """Its ends are ratios to the design's frequency."""

    low: Number = Field(default=0.9, ge=1 / MOST_FREQUENCY_RATIO, le=MOST_FREQUENCY_RATIO)
    high: Number = Field(default=1.1, ge=1 / MOST_FREQUENCY_RATIO, le=MOST_FREQUENCY_RATIO)
    points: Whole = Field(default=11, ge=2, le=MOST_FREQUENCIES)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise InputError("must be below the band's upper end", "low")
        return self


@dataclass(frozen=True)
class SweepPoint:
    """None where a figure is undefined, as when the beam has squinted past the horizon."""

    beam: str
    steering: Steering
    frequency_ratio: float
    frequency_hz: float | None
    sll_db: float | None = None
    hpbw_deg: float | None = None
    squint_deg: float | None = None  # from where it points in the middle of the band; positive is toward larger θ
    directivity_dbi: float | None = None  # on the aim, so squint costs; for a custom or difference beam, at its peak


@dataclass(frozen=True, eq=False)
class FigureSweep:
    key: str
    ratios: Floats
    values: dict[Steering, Floats]  # NaN where the figure is undefined


def sweep_frequency(
    design: Design,
    *,
    low: float | None = None,
    high: float | None = None,
    points: int = 11,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
) -> list[SweepPoint]:
    """Every beam at each frequency, under both kinds of steering.

    `low` and `high` are ratios to the design's frequency: by default the ends of its band, or else 0.9 and 1.1.
    """
    usual = usual_band(design)
    band = Band.parse(
        {"low": usual.low if low is None else low, "high": usual.high if high is None else high, "points": points}
    )
    check_sweep(design, band)
    cases, swept = design.cases(np.linspace(band.low, band.high, band.points).round(12)), []
    homes_deg = [_home_deg(design, number) for number in range(len(design.beams))]
    for done, case in enumerate(cases, 1):
        beam, ratio, figures = design.beams[case.beam], case.frequency_ratio, {}
        for steering in STEERINGS:
            if steering == "phase" or _steering_deg(design, case.beam).any():  # Without steering the two are the same.
                figures = _figures(design, case, steering, homes_deg[case.beam], checkpoint)
            swept.append(
                SweepPoint(beam.name, steering, ratio, design.frequency_hz and design.frequency_hz * ratio, **figures)
            )
        if progress:
            progress(done / len(cases))
    return swept


def swept_titles(beam: Beam) -> dict[str, str]:
    """The figures that `sweep_figure` gives for a beam, by key."""
    keys = ["sll_db", *(["squint_deg", "hpbw_deg"] if beam.has_widths else []), "directivity_dbi"]
    keys += [limit.key for limit in beam_limits(beam)]
    return {key: "Squint" if key == "squint_deg" else figure_title(key) for key in keys}


def sweep_figure(
    design: Design, number: int, key: str, band: tuple[float, float], checkpoint: Checkpoint | None = None
) -> FigureSweep:
    """One figure of one beam. The second kind of steering is left out if it makes no difference."""
    beam, own, home_deg = design.beams[number], own_steering(design), _home_deg(design, number)
    middle = Aperture.of_beam(design, number, sum(band) / 2)
    needs_cuts = key == "squint_deg" or measure_beam(middle, beam, 0, False, checkpoint, False).value(key) is None
    lobes = 2 * middle.radius_wl * (band[1] - band[0])
    count = _POINTS_WITH_CUTS if needs_cuts else min(max(math.ceil(_PER_LOBE * lobes), _LEAST_POINTS), MOST_FREQUENCIES)
    ratios = np.linspace(*band, count).round(12)

    def figure(case: Case, steering: Steering) -> float | None:
        if checkpoint:
            checkpoint()
        if key == "squint_deg" or (needs_cuts and key in SWEPT_TITLES and steering != own):
            return _figures(design, case, steering, home_deg, checkpoint).get(key)
        aperture, squinted = _aperture(design, case, steering), design.wiring.squinted(beam, case.frequency_ratio)
        return measure_beam(aperture, beam, 0, False, checkpoint, needs_cuts, squinted).value(key)

    kinds = [kind for kind in STEERINGS if kind == own or _steering_deg(design, number).any()]
    values = {kind: np.array([figure(design.case(number, ratio), kind) for ratio in ratios], float) for kind in kinds}
    return FigureSweep(key, ratios, values)


def check_sweep(design: Design, band: Band) -> None:
    """Raises `InputError` if the design cannot be measured there."""
    check_size(0, np.hypot(*design.layout.xy_wl.T).max() * band.high, "high")
    if design.coupling and (data := design.coupling.patterns or design.coupling.scattering):
        band_hz = band.low * (design.frequency_hz or 1), band.high * (design.frequency_hz or 1)
        if not design.frequency_hz or set(data.open_doubts(band_hz)) - set(data.open_doubts(design.band_hz)):
            cause = "the port data do not cover these frequencies; give the design this band, and import them again"
            raise InputError(cause, "coupling")


def usual_band(design: Design) -> Band:
    return Band(low=design.band_ratios[0], high=design.band_ratios[1]) if design.band_hz else Band()


def own_steering(design: Design) -> Steering:
    """The kind that the design's hardware has. An ideal network is a true delay."""
    return "time_delay" if design.feed.delay or design.feed.steering == "ideal" else "phase"


def _home_deg(design: Design, number: int) -> float | None:
    return _pointing_deg(Aperture.of_beam(design, number, design.wiring.middle_ratio), design.beams[number])


def _steering_deg(design: Design, beam: int) -> Floats:
    """[element]: the phase, at the design's frequency, that is a delay's in one kind and a shifter's in the other."""
    wiring = design.wiring
    delayed_deg = -360e-12 * (design.frequency_hz or 0) * design.settings.delay_ps[beam]
    if design.feed.steering == "ideal":
        return delayed_deg + wiring.pointing_phase_deg()[beam]
    if design.feed.delay or not wiring.shifters_steer or design.beams[beam].zero_phase:
        return delayed_deg
    return wiring.device_means("phase", wiring.pointing_phase_deg())[beam]


def _aperture(design: Design, case: Case, steering: Steering) -> Aperture:
    aperture = Aperture.in_case(design, case)
    if steering == own_steering(design):
        return aperture
    offset = (case.frequency_ratio - design.wiring.middle_ratio) * (1 if steering == "time_delay" else -1)
    return aperture.antenna.driven(aperture.given * np.exp(1j * np.radians(_steering_deg(design, case.beam) * offset)))


def _figures(
    design: Design, case: Case, steering: Steering, home_deg: float | None, checkpoint: Checkpoint | None
) -> dict[str, float | None]:
    beam, aperture = design.beams[case.beam], _aperture(design, case, steering)
    on_aim = {"directivity_dbi": aperture.directivity_dbi(unit_vector(beam.steer_deg))} if beam.has_widths else {}
    if (moved := _moved(beam, case.frequency_ratio / design.wiring.middle_ratio, steering == "time_delay")) is None:
        return on_aim
    got, pointing_deg = measure_beam(aperture, moved, 0, False, checkpoint), _pointing_deg(aperture, moved)
    squint_deg = None if pointing_deg is None or home_deg is None else pointing_deg - home_deg
    figures = {key: got.value(key) for key in ("sll_db", "hpbw_deg", "directivity_dbi")}
    return figures | on_aim | {"squint_deg": squint_deg}


def _moved(beam: Beam, ratio: float, delays: bool) -> Beam | None:
    """The beam where it now lies, so that its main lobe is not taken for a sidelobe; None if that is out of sight.

    The array factor shrinks in (u, v) as frequency rises: about broadside, or with delays about the steering.
    """
    sine = math.sin(math.radians(beam.steer_deg[0])) / (1 if delays else ratio)
    if abs(sine) > 1:
        return None
    # Regions that are fixed in the sky stay there, even if the beam has squinted into one.
    moved = beam.model_copy(update={"steer_deg": (math.degrees(math.asin(sine)), beam.steer_deg[1])})
    if beam.coverage_deg is None:
        return moved
    centre = _home_line(beam).nearest_sine(beam.steer_uv)[0] if delays else 0
    sines = centre + (np.sin(np.radians(beam.coverage_deg)) - centre) / ratio
    first_deg, last_deg = np.degrees(np.arcsin(np.clip(sines, -1, 1))).tolist()
    if last_deg - first_deg < LEAST_COVERAGE_DEG:
        return None
    return moved.model_copy(update={"shape": "flat_top", "coverage_deg": (first_deg, last_deg)})


def _home_line(beam: Beam) -> Lines:
    return Lines.through(home_plane_deg(beam), pivot_uv(beam))


def _pointing_deg(aperture: Aperture, beam: Beam) -> float | None:
    """A pencil's peak, in the plane of its steering; the middle of a shaped beam's half-power points."""
    if not len(aperture.weights) or not beam.has_widths:
        return None
    if beam.coverage_deg is None:
        return summit_deg(aperture, beam.steer_deg[1], beam.steer_deg[0])
    line = _home_line(beam)
    return float(find_lobes(cut_power(aperture, line, LISTED_SAMPLES), line, beam).half_power_deg.mean())
