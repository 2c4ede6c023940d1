"""The S-curve of a monopulse: the difference over the sum, against the angle off boresight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.direction import front_vectors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.measure.band import BeamInBand
from workbench.pattern.measure.difference import axis_line
from workbench.pattern.sampling.cuts import Lines, cut_power
from workbench.pattern.sampling.lobes import find_lobes_around

_SAMPLES, _CUT_SAMPLES = 321, 18_001
_REACH = 0.8  # of the sum's half-power width, to either side. A uniform sum has its first null at 1.13.


@dataclass(frozen=True, eq=False)
class SCurve:
    """`ratio` is the part of Δ/Σ that is in phase with its slope on boresight, which is what a tracker detects."""

    difference: str
    sum: str
    angle_deg: Floats  # off the aim, along the difference beam's axis
    ratio: Floats
    sum_width_deg: float  # at half power, along that axis
    slope_per_deg: float  # on the aim
    null_deg: float | None  # where the ratio passes 0: the boresight error. None if it never does.

    @property
    def slope_per_beamwidth(self) -> float:
        return self.slope_per_deg * self.sum_width_deg

    @property
    def text(self) -> str:
        null = "no null" if self.null_deg is None else f"null at {self.null_deg:z.3f}°"
        return f"slope {self.slope_per_deg:.4f} per degree, or {self.slope_per_beamwidth:.2f} per beamwidth; {null}"

    def rows(self) -> Iterator[dict[str, str | float]]:
        for angle_deg, ratio in zip(self.angle_deg.round(5).tolist(), self.ratio.round(6).tolist(), strict=True):
            yield {"beam": self.difference, "angle_deg": angle_deg, "ratio": ratio}


def monopulse_pairs(design: Design) -> dict[int, int]:
    """For each difference beam, the first pencil that has its aim."""
    pairs: dict[int, int] = {}
    for at, beam in enumerate(design.beams):
        for other, pencil in enumerate(design.beams):
            if (beam.shape, pencil.shape) == ("difference", "pencil") and math.dist(beam.aim, pencil.aim) < 1e-9:
                pairs.setdefault(at, other)
    return pairs


def s_curves(design: Design, frequency_hz: float | None = None) -> list[SCurve]:
    """One for each difference beam that shares its aim with a pencil, at the design's frequency unless one is given.

    Raises `InputError` if there is no such pair, or if its sum radiates nothing towards its aim.
    """
    if not (pairs := monopulse_pairs(design)):
        raise InputError("an S-curve needs a difference beam, and a pencil with the same aim as its sum", "beams")
    low_hz, high_hz = design.band_hz or (design.frequency_hz or 0,) * 2
    if frequency_hz is not None and not 0 < low_hz * (1 - 1e-9) <= frequency_hz <= high_hz * (1 + 1e-9):
        raise InputError(f"should be the design's own or lie in its band, not {frequency_hz:g} Hz", "frequency_hz")
    ratio = frequency_hz / design.frequency_hz if frequency_hz and design.frequency_hz else 1.0
    return [_s_curve(design, *pair, ratio) for pair in pairs.items()]


def _s_curve(design: Design, difference: int, pencil: int, frequency_ratio: float) -> SCurve:
    delta, sigma = (BeamInBand(design, design.settings, at).aperture(frequency_ratio) for at in (difference, pencil))
    beam, name = design.beams[difference], design.beams[pencil].name
    if not len(sigma.weights) or sigma.power_towards(beam.aim) < 1e-12:
        raise InputError(f"'{name}' radiates nothing towards its aim, so there is no S-curve", "beams")
    line = axis_line(beam)
    lobes = find_lobes_around(cut_power(sigma, line, _CUT_SAMPLES), line, beam.steer_uv)
    edges_deg, aim_deg = lobes.half_power_deg[0], math.degrees(math.asin(line.nearest_sine(beam.steer_uv)[0]))
    reach_deg = max(min(_REACH * float(np.ptp(edges_deg)), 90 - abs(aim_deg)), 1e-3)
    along_deg = aim_deg + np.linspace(-reach_deg, reach_deg, _SAMPLES)
    angle_deg, middle = line.span_deg(np.array(aim_deg), along_deg), _SAMPLES // 2
    sum_field = _field(sigma, sigma, line, along_deg)
    quotient = (_field(sigma, delta, line, along_deg) * sum_field.conj()).sum(axis=0)
    quotient /= np.maximum((np.abs(sum_field) ** 2).sum(axis=0), 1e-30)
    slope = np.gradient(quotient, angle_deg)[middle]
    ratio = (quotient * np.exp(-1j * np.angle(slope))).real
    rising = np.flatnonzero((ratio[:-1] <= 0) & (ratio[1:] > 0))
    nulls_deg = (float(np.interp(0, ratio[at : at + 2], angle_deg[at : at + 2])) for at in rising)
    width_deg = float(line.span_deg(*edges_deg[:, None])[0])
    return SCurve(
        beam.name, name, angle_deg, ratio, width_deg, float(abs(slope)), min(nulls_deg, key=abs, default=None)
    )


def _field(receiver: Aperture, beam: Aperture, line: Lines, along_deg: Floats) -> Complexes:
    """[part, angle], on the scale and about the origin that all beams share, unlike an aperture's own field."""
    u, v = line.uv(along_deg)
    return receiver.antenna.fields.driven(beam.given)(front_vectors(u[0], v[0]))[receiver.antenna.wanted_parts]
