"""A beam on the array as it really is: with the codes from before a calibration, and with those from after."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Reading
from workbench.model.calibration.shifters import sent_to
from workbench.model.design import Design
from workbench.model.sky.direction import unit_vector
from workbench.pattern.calibration.one_probe import rough_fields
from workbench.pattern.calibration.paths import channel_paths
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.views.beam_cut import BeamCut, beam_cut

CUT_TITLES = {"intended": "Intended", "before": "Before", "after": "After"}


def before_and_after(real: Design, before: Design, after: Design | None, beam: int) -> dict[str, BeamCut]:
    """What the `real` array makes of each design's codes. Levels are against the peak that `before` counted on."""
    designs = {"intended": before, "before": sent_to(real, before)} | ({"after": sent_to(real, after)} if after else {})
    cuts, peaks_db = {key: beam_cut(design, beam, "own") for key, design in designs.items()}, {}
    for key, cut in cuts.items():
        aperture, top = Aperture.of_beam(designs[key], beam), int(np.nan_to_num(cut.level_db, nan=-np.inf).argmax())
        power = aperture.power_at(unit_vector(cut.direction_at(cut.angle_deg[top]))[:, None])
        peaks_db[key] = decibels(power * aperture.scale**2).item() - cut.level_db[top]
    return {
        key: replace(cut, level_db=cut.level_db + peaks_db[key] - peaks_db["intended"]) for key, cut in cuts.items()
    }


def turned_back(before: Design, calibrated: Design) -> Design:
    """The old excitation with each channel's phase taken out: a first beam, before any search."""
    count, settings = len(before.layout), before.settings
    turn_deg = np.angle(calibrated.channel_gains(count) * before.channel_gains(count).conj(), deg=True)
    wanted = settings.with_settings({"phase": settings.phase_deg - turn_deg})
    return calibrated.replace(excitation=calibrated.wiring.snap(wanted), found_by=None)


def roughly_calibrated(plan: CalibrationPlan, rows: Sequence[Reading]) -> Design:
    """From the first readings of one direction, to watch the beam come together. Nothing has checked it."""
    phase_deg = np.angle(rough_fields(plan, rows) * channel_paths(plan, rows[0].probe).conj(), deg=True)
    return plan.target.replace(calibration=[(0.0, each) for each in phase_deg[plan.channels.of_element].tolist()])
