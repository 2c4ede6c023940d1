"""One cut of one beam, in its two polarizations."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import sky_of
from workbench.pattern.views.beam_cut import pivot_uv, plane_through_deg


@dataclass(frozen=True, eq=False)
class PolarizedCut:
    """Levels are in dB below the co-polar peak of the whole sky."""

    phi_deg: float
    passes_broadside: bool
    angle_deg: Floats
    co_db: Floats
    cross_db: Floats

    @property
    def range_db(self) -> tuple[float, float]:
        """For a plot. If the wrong polarization is called co-polar, the cross-polar level is above 0 dB."""
        top_db = float(self.cross_db.max())
        return float(np.clip(10 * np.floor(top_db / 10) - 20, -80, -60)), min(max(top_db, 0), 60) + 3


def polarized_cut(
    design: Design, beam: int, phi_deg: float | None = None, frequency_ratio: float = 1.0
) -> PolarizedCut | None:
    """By default through the cross-polar peak, which a principal plane usually misses. None if nothing is radiated."""
    if not design.has_polarizations:
        raise InputError("has no polarizations: import port patterns, or use dipoles", "coupling")
    aperture, wanted = Aperture.of_beam(design, beam, frequency_ratio), design.beams[beam]
    co, cross = aperture.polarized(CO_POLAR), aperture.polarized(CROSS_POLAR)
    if co is None or cross is None:
        return None
    if phi_deg is None:
        phi_deg = round(plane_through_deg(wanted, Sky(cross, wanted.steer_uv).peak_uv), 1)
    line, samples = Lines.through(phi_deg, pivot_uv(wanted)), 1800 * math.ceil(aperture.radius_wl / 25 + 1e-9) + 1
    peak = max(sky_of(co, wanted).peak_power, 1e-30)
    co_db, cross_db = (decibels(cut_power(each, line, samples)[0] / peak) for each in (co, cross))
    return PolarizedCut(phi_deg, bool(np.abs(line.offset[0]) < 1e-9), cut_angles_deg(samples), co_db, cross_db)
