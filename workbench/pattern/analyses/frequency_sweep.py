"""A design across a band, steered by phase and by time delay.

The positions are fixed in metres, and the element pattern, the amplitudes and the shaping phases do not change.
Phase steering keeps the steering phases too; with time delays they grow in proportion to frequency.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.beam import LEAST_COVERAGE_DEG, Beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.layout.array import check_size
from workbench.model.size_limits import MOST_FREQUENCIES
from workbench.model.value import Number, Value, Whole
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.measure.cuts import Lines, cut_power
from workbench.pattern.measure.figures import measure_beam
from workbench.pattern.measure.lobes import find_lobes
from workbench.pattern.measure.pointing import summit_deg
from workbench.pattern.measure.survey import LISTED_SAMPLES, Checkpoint
from workbench.pattern.views.beam_cut import home_plane_deg, pivot_uv

Steering = Literal["phase", "time_delay"]
STEERINGS: dict[Steering, str] = {"phase": "Phase steering", "time_delay": "Time delay"}
SWEPT_TITLES = {
    "sll_db": "Sidelobe level (dB)",
    "hpbw_deg": "Half-power width (°)",
    "squint_deg": "Squint (°)",
    "directivity_dbi": "Directivity on aim (dBi)",
}


class Band(Value):
    """Its ends are ratios to the design's frequency."""

    low: Number = Field(default=0.9, ge=0.05, le=20)
    high: Number = Field(default=1.1, ge=0.05, le=20)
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
    squint_deg: float | None = None  # from where it points at the design's frequency; positive is toward larger θ
    directivity_dbi: float | None = None  # on the aim, so squint costs; for a custom or difference beam, at its peak


def sweep_frequency(
    design: Design,
    *,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
    **band: object,
) -> list[SweepPoint]:
    """Every beam at each frequency, under both kinds of steering. `band` holds the fields of `Band`."""
    limits, points = Band.parse(band), []
    if Antenna.of(design).ports:
        raise InputError("port patterns and coupling hold at one frequency, so this design cannot be swept", "coupling")
    check_size(0, np.hypot(*design.layout.xy_wl.T).max() * limits.high, "high")
    ratios = np.linspace(limits.low, limits.high, limits.points).round(12).tolist()
    for number, beam in enumerate(design.beams):
        home = Aperture.of_beam(design, number)
        home_deg, is_steered = _pointing_deg(home, beam), _is_steered(design, number)
        for at, ratio in enumerate(ratios):
            figures = {}
            for steering in STEERINGS:
                if is_steered or steering == "phase":  # Without steering the two are the same.
                    figures = _figures(design, number, ratio, steering == "time_delay", home_deg, checkpoint)
                frequency_hz = design.frequency_hz and design.frequency_hz * ratio
                points.append(SweepPoint(beam.name, steering, ratio, frequency_hz, **figures))
            if progress:
                progress((number + (at + 1) / len(ratios)) / len(design.beams))
    return points


def _is_steered(design: Design, beam: int) -> bool:
    feed = design.feed
    by_shifters = design.wiring.shifters_steer and not design.beams[beam].zero_phase
    return design.beams[beam].steer_deg[0] != 0 and (feed.steering == "ideal" or by_shifters)


def _figures(
    design: Design, number: int, ratio: float, delays: bool, home_deg: float | None, checkpoint: Checkpoint | None
) -> dict[str, float | None]:
    beam, weights = design.beams[number], design.weights[number]
    if delays:
        weights = weights * np.exp(1j * np.radians(design.wiring.pointing_phase_deg()[number] * (ratio - 1)))
    aperture = Aperture.of(Antenna.of(design).positions_wl * ratio, weights, design.element)
    on_aim = {"directivity_dbi": aperture.directivity_dbi(beam.steer_uv)} if beam.has_widths else {}
    if (moved := _moved(beam, ratio, delays)) is None:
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
