"""The figures that only a beam on the whole sphere, or a polarized one, has."""

from typing import Any

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.direction import direction_text, theta_phi_text
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.field.levels import plain
from workbench.pattern.measure.beam_warnings import STRONGER_DB
from workbench.pattern.measure.widths import cut_widths_deg, width_figures
from workbench.pattern.sampling.circles import RoundSurvey, specified_circles, survey_all_round
from workbench.pattern.sampling.sphere import SphereSky

Found = dict[str, Any]  # some fields of `BeamFigures`, with the warnings as a list
MOST_RATIO_DB = 100.0  # stands for a linear polarization's axial ratio, and for nothing at all behind


def located(name: str, towards: Floats | None) -> Found:
    """The fields of `BeamFigures` that say where something is."""
    vector = None if towards is None else tuple(towards.tolist())
    return {f"{name}_uv": vector and vector[:2], f"{name}_towards": vector}


def axial_ratio_db(aperture: Aperture, towards: Floats, field: Complexes) -> Floats:
    """Of a vector field: the long axis of its ellipse over the short one. NaN where there is no field."""
    polarization = aperture.antenna.fields.polarization
    assert polarization is not None
    vector = (polarization_axes(polarization, towards).conj() * field[:, None]).sum(axis=0)
    right, left = np.abs((polarization_axes("rhcp", towards) * vector).sum(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(20 * np.log10((right + left) / np.abs(right - left)), MOST_RATIO_DB)


def add_ratios(found: Found, aperture: Aperture, beam: Beam, towards: Floats) -> None:
    """In the direction that the beam's gain refers to."""
    antenna, power, column = aperture.antenna, aperture.power_towards(towards), towards.reshape(3, -1)
    if np.any(power) and (beam.axial_ratio_db is not None or antenna.fields.polarization in ("rhcp", "lhcp")):
        found["axial_ratio_db"] = plain(
            axial_ratio_db(aperture, column, aperture.field(column)).reshape(np.shape(power))
        )
    if np.any(power) and antenna.is_whole_sky:
        ratio_db = decibels(power) - decibels(aperture.power_towards(-towards))
        found["front_to_back_db"] = plain(np.minimum(ratio_db, MOST_RATIO_DB))


def pointing_loss_db(sphere: SphereSky, beam: Beam, in_cuts_db: Any) -> Any:
    """The wanted part at the aim, below the peak: that of the cuts, if the beam is specified in some alone."""
    wanted_db = decibels(sphere.aperture.wanted.power_towards(beam.aim))
    if beam.has_listed_cuts:
        return plain(in_cuts_db + decibels(sphere.aperture.power_towards(beam.aim)) - wanted_db)
    return plain(np.maximum(decibels(sphere.peak_power) - wanted_db, 0.0))


def add_pointing_loss(found: Found, sphere: SphereSky, beam: Beam) -> None:
    aperture = sphere.aperture
    total_db, wanted_db = (float(decibels(each.power_towards(beam.aim))) for each in (aperture, aperture.wanted))
    if beam.polarization:
        found["polarization_loss_db"] = total_db - wanted_db
    if total_db - wanted_db > beam.most_pointing_loss_db:
        loss = f"{min(total_db - wanted_db, MOST_RATIO_DB):.1f} dB"
        found["warnings"].append(
            f"at the aim the wanted polarization is {loss} below the total, which counts as pointing loss"
        )
    found["pointing_loss_db"] = pointing_loss_db(sphere, beam, found.get("pointing_loss_db"))


def add_main_lobe_all_round(found: Found, sphere: SphereSky, beam: Beam, centre: Floats, whole_sky: bool) -> None:
    """A pencil's widths and sidelobes, on cuts that go right round. All planes pass through `centre`."""
    circles = specified_circles(beam)
    specified = (
        RoundSurvey.of(sphere.aperture, beam.aim, circles)
        if circles
        else survey_all_round(sphere, centre, bool(beam.fnbw_deg))
    )
    lobes = specified.lobes
    found |= width_figures(cut_widths_deg(lobes, None))
    assert lobes.pointing_loss_db is not None
    found["pointing_loss_db"] = float(lobes.pointing_loss_db.max())
    if not beam.sidelobe_regions:
        found |= _sidelobes(specified, "") | {"cut_sll_db": tuple(decibels(lobes.sidelobe).tolist())}
    if whole_sky or not circles:
        found |= _sidelobes(survey_all_round(sphere, centre) if circles else specified, "sky_")
    if circles and (excess_db := float(decibels(sphere.peak_power / max(lobes.peak_power.max(), 1e-30)))) > STRONGER_DB:
        where = (theta_phi_text if beam.cut == "horizon" else direction_text)(*sphere.peak_towards)
        found["warnings"].append(
            f"the strongest lobe lies off the specified cuts, at {where}, {excess_db:.1f} dB above them"
        )


def _sidelobes(survey: RoundSurvey, prefix: str) -> Found:
    if (level := survey.lobes.sidelobe.max()) <= 0:
        return {f"{prefix}sll_db": None}
    return {f"{prefix}sll_db": float(decibels(level))} | located(f"{prefix}sidelobe", survey.sidelobe_towards)
