"""Rough figures from a few coarse cuts, to choose among many excitations those that are worth measuring."""

from typing import Any

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.sky.direction import front_vectors, unit_vector
from workbench.model.value import Complexes
from workbench.pattern.field.antenna import Antenna, decibels
from workbench.pattern.measure.checks import check_beam
from workbench.pattern.measure.difference import axis_line
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg
from workbench.pattern.sampling.lobes import find_lobes
from workbench.synthesis.problem.samples.edges import even_planes_deg

_PLANES, _SAMPLES_PER_WL, _LEAST_SAMPLES = 8, 50, 240  # the samples of a cut go by the array's radius
_SECONDS_PER_BEAM = 1e-3


class Screen:
    """For pencils and difference beams, at the design's own frequency. For one thread."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._beams = [_BeamScreen(design, beam) for beam in design.beams]
        self.seconds = sum(_SECONDS_PER_BEAM + each.field.seconds / 2 for each in self._beams)

    def evaluation(self, excitation: Excitation) -> Evaluation:
        """Without the checks that cuts do not show."""
        design = self.design
        weights = design.wiring.weights(excitation) * design.channel_gains(len(design.layout))
        beams = {each.beam.name: each.figures(own) for each, own in zip(self._beams, weights, strict=True)}
        is_limit = design.objective != "margin"
        checks = [check for beam in design.beams for check in check_beam(beam, beams[beam.name], is_limit)]
        return Evaluation(design, beams, tuple(check for check in checks if check.obtained is not None))


class _BeamScreen:
    def __init__(self, design: Design, beam: Beam) -> None:
        self.beam, antenna = beam, Antenna.of(design).for_beam(beam)
        if isinstance(beam.planes_deg, tuple):
            self.lines = Lines.through(beam.planes_deg)
        elif beam.has_widths:
            self.lines = Lines.through(even_planes_deg(design.layout.xy_wl, _PLANES), beam.steer_uv)
        else:
            self.lines = axis_line(beam)
        samples = max(round(_SAMPLES_PER_WL * antenna.radius_wl), _LEAST_SAMPLES) | 1
        u, v = (each.ravel() for each in self.lines.uv(cut_angles_deg(samples)))
        self._in_regions = np.any([region.contains(u, v, beam.steer_uv) for region in beam.sidelobe_regions], axis=0)
        points = np.column_stack(
            [unit_vector(beam.steer_deg), *(unit_vector(null.direction_deg) for null in beam.nulls)]
        )
        self._ends = len(u), len(u) + points.shape[1]
        with_mean = design.objective == "directivity" or beam.directivity_dbi is not None
        self.field = antenna.planned(np.hstack([front_vectors(u, v), points]), with_mean=with_mean)
        self._full_power = max(
            float(np.linalg.norm(antenna.basis(unit_vector(beam.steer_deg)), axis=0).sum()) ** 2, 1e-30
        )

    def figures(self, weights: Complexes) -> BeamFigures:
        field = self.field.forward(weights)
        on_cuts, at_points, mean = np.split((field.real**2 + field.imag**2).sum(axis=0) + 1e-30, self._ends)
        lobes = find_lobes(on_cuts.reshape(len(self.lines), -1), self.lines, self.beam)
        sidelobe = lobes.sidelobe.max()
        if self.beam.sidelobe_regions:
            sidelobe = on_cuts[self._in_regions].max(initial=0) / on_cuts.max()
        power = at_points[0] if self.beam.has_widths else on_cuts.max()
        found: dict[str, Any] = {
            "sll_db": float(decibels(sidelobe)),
            "eirp_db": float(decibels(power / self._full_power)),
            "directivity_dbi": float(decibels(power / mean.sum())) if len(mean) else None,
            "nulls_db": tuple(decibels(at_points[1:] / power).tolist()),
            "masks_db": (None,) * len(self.beam.masks),
        }
        for key, ends in ("hpbw_deg", lobes.half_power_deg), ("fnbw_deg", lobes.first_null_deg):
            widths_deg = self.lines.span_deg(*ends.T)
            found |= {key: float(widths_deg.max()), f"least_{key}": float(widths_deg.min())}
        return BeamFigures(0, True, **found)
