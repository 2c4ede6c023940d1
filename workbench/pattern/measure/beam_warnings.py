"""What a beam's figures alone would not tell."""

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.direction import direction_text, theta_phi_text
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.survey import Survey

MUCH_WORSE_DB = 3.0
STRONGER_DB = 0.5
GRATING_LOBE_WITHIN_DB = 1.0


def astray_warnings(beam: Beam, specified: Survey) -> list[str]:
    if not specified.is_astray:
        return []
    where = direction_text(*specified.peak_uv)
    return [f"the beam points elsewhere, and is measured where it is: at {where}, not {direction_text(*beam.steer_uv)}"]


def horizon_warnings(aperture: Aperture, specified: Survey) -> list[str]:
    lobes = specified.lobes
    one_sided = lobes.past_horizon.sum(axis=1) == 1
    if not one_sided.any():
        return []
    warning = "the main lobe goes on past the horizon, and its widths are measured only up to there"
    if aperture.is_mirrored_behind:
        across_deg = specified.lines.span_deg(np.zeros(1), 2 * np.ptp(lobes.half_power_deg, axis=1))[one_sided].max()
        warning += f"; across it the half-power width is {across_deg:.1f}°"
    return [warning]


def elsewhere_warnings(beam: Beam, sll_db: float | None, sky_sll_db: float, where: tuple[float, ...]) -> list[str]:
    if sll_db is None or sky_sll_db <= sll_db + MUCH_WORSE_DB:
        return []
    place = (theta_phi_text if beam.cut == "horizon" else direction_text)(*where)
    return [
        f"over the whole sky the worst sidelobe is {sky_sll_db:.2f} dB, at {place}: "
        f"{sky_sll_db - sll_db:.1f} dB worse than in the specified {'regions' if beam.sidelobe_regions else 'planes'}"
    ]


def sky_warnings(aperture: Aperture, beam: Beam, specified: Survey, sky: Survey) -> list[str]:
    warnings = []
    if beam.shape == "pencil" and sky.sll_db is not None:
        # A grating lobe repeats the beam: the array factor is about as strong in both, and falls between them.
        factor_db = decibels(np.abs(aperture.factor(*np.linspace(sky.sidelobe_uv, beam.steer_uv, 37).T)) ** 2)
        if abs(factor_db[0] - factor_db[-1]) < GRATING_LOBE_WITHIN_DB and factor_db.min() < factor_db[-1] - 3:
            warnings.append(f"a grating lobe of {sky.sll_db:z.1f} dB lies at {direction_text(*sky.sidelobe_uv)}")
    excess_db = float(decibels(sky.lobes.peak_power.max() / specified.lobes.peak_power.max()))
    if excess_db > STRONGER_DB:
        where = direction_text(*sky.peak_uv)
        warnings.append(f"the strongest lobe lies off the specified cuts, at {where}, {excess_db:.1f} dB above them")
    return warnings
