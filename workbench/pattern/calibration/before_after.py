"""A beam on the array as it really is: with the codes from before a calibration, and with those from after."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Reading
from workbench.model.calibration.shifters import sent_to
from workbench.model.design import Design
from workbench.model.sky.direction import front_vectors
from workbench.model.value import Floats
from workbench.pattern.calibration.one_probe import rough_fields
from workbench.pattern.calibration.paths import channel_paths
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.views.beam_cut import BeamCut, beam_cut
from workbench.pattern.views.circle_cut import CircleCut, circle_cut, home_ways
from workbench.pattern.views.sphere_map import SphereView

CUT_TITLES = {"intended": "Intended", "before": "Before", "after": "After"}


@dataclass(frozen=True, eq=False)
class Comparison:
    """One cut. Its levels are against the peak that the design counted on before it was calibrated."""

    beam: Beam
    axis_title: str
    angle_deg: Floats
    levels_db: dict[str, Floats]  # by the keys of `CUT_TITLES`


def before_and_after(real: Design, before: Design, after: Design | None, beam: int) -> Comparison:
    """What the `real` array makes of each design's codes."""
    designs = {"intended": before, "before": sent_to(real, before)} | ({"after": sent_to(real, after)} if after else {})
    cut: BeamCut | CircleCut
    if before.is_spherical and (view := SphereView.of(before, beam)):
        cut = circle_cut(view, home_ways(before, beam)[0])
        towards = cut.circle.towards(cut.angle_deg)[:, 0]
    else:
        cut = beam_cut(before, beam, "own")
        towards = front_vectors(*(each.ravel() for each in cut.line.uv(cut.angle_deg)))
    apertures = {key: Aperture.of_beam(design, beam) for key, design in designs.items()}
    power = {key: aperture.power_at(towards) * aperture.scale**2 for key, aperture in apertures.items()}
    levels_db = {key: decibels(each / max(power["intended"].max(), 1e-30)) for key, each in power.items()}
    return Comparison(before.beams[beam], f"{cut.angle_title} (°), {cut.title}", cut.angle_deg, levels_db)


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
