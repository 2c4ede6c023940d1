"""A beam's directivity along one cut through its aim, on which two versions of a design can be compared."""

from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.circles import Circles
from workbench.pattern.sampling.cuts import cut_angles_deg
from workbench.pattern.sampling.principal_cuts import power_along
from workbench.pattern.views.beam_cut import cut_line, cut_phi_deg

_SAMPLES = 1801


@dataclass(frozen=True, eq=False)
class GainCut:
    title: str  # of the angle
    angle_deg: Floats
    gain_dbi: Floats
    aim_deg: float
    aim_dbi: float


def gain_cut(design: Design, beam: int) -> GainCut | None:
    """None if nothing is radiated."""
    aperture, wanted = Aperture.of_beam(design, beam), design.beams[beam]
    if not design.weights[beam].any() or (aim_dbi := aperture.directivity_dbi(wanted.aim)) is None:
        return None
    if design.sky == "whole":
        # A ring's beam is narrow in the ring's plane only, so of two cuts the livelier is shown.
        powers = Circles.through(wanted.aim, [0, 90]).power(aperture, _SAMPLES)
        power = powers[np.abs(np.diff(np.sqrt(powers))).sum(axis=1).argmax()]
        title, angle_deg, aim_deg = "Angle from the aim (°)", np.linspace(-180, 180, _SAMPLES), 0.0
    else:
        line, angle_deg = cut_line(wanted, "own"), cut_angles_deg(_SAMPLES)
        power = power_along(aperture, line, _SAMPLES)[0]
        title = f"Angle in the cut at φ = {cut_phi_deg(wanted, 'own'):g}° (°)"
        aim_deg = float(np.degrees(np.arcsin(np.clip(line.nearest_sine(wanted.steer_uv)[0], -1, 1))))
    return GainCut(title, angle_deg, decibels(power / aperture.mean_power), aim_deg, aim_dbi)
