"""A problem laid out for the candidate kernels. Read-only, and shared by a run's lanes.

Main lobes are measured on coarse cuts, since the papers' fitness functions need their figures. Every other condition
comes from the same table that `auto` reads.
"""

import math
from collections.abc import Callable

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.generators.spacings import candidate_spacings_wl
from workbench.model.value import Floats
from workbench.pattern.sampling.cuts import Lines
from workbench.synthesis.kernels import figures
from workbench.synthesis.kernels.candidates import CandidateTables, Genome, Limits, Scratch, decode_point
from workbench.synthesis.kernels.stages import Stages
from workbench.synthesis.kernels.vectors import aligned_zeros
from workbench.synthesis.problem import conditions
from workbench.synthesis.problem.columns import FeedColumns, distinct_rows
from workbench.synthesis.problem.error_room import first_sigmas
from workbench.synthesis.problem.ranking import DB_PER_RELATIVE_WIDTH
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.problem.states import state_table

_MOST_LAYOUTS = 96
_MOST_TERMS_PER_CANDIDATE = 2_000_000
_MOST_STORED_TERMS = 25_000_000
# Coarse figures are a little off, so the search aims this far inside each limit. In a region no parabola finds the
# top of a lobe, and more can hide between its samples.
_GUARD_DEG, _GUARD_DB, _REGION_GUARD_DB = 0.01, 0.02, 0.15
_REGION_DENSITY = Density(on_cuts=12, on_sky=5)
_NO_CUTS = Lines.through([]), 5


class CandidateProblem:
    """Unless `is_stored`, the array is too large for a basis, and its fields must come from a `Transform`."""

    def __init__(self, design: Design, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.design = design
        most = 33 if design.feed.spacing and design.feed.spacing.keeps == "counts" else _MOST_LAYOUTS
        self.layouts = [FeedColumns(design, spacing, checkpoint) for spacing in candidate_spacings_wl(design, most)]
        wanted = conditions.Problem.of(design).tightened(self._guard)
        widest = max(self.layouts, key=lambda layout: layout.radius_wl)
        cuts = [self._cuts(beam) for beam in range(len(design.beams))]
        directions = [np.reshape(lines.uv(_angles_deg(samples)), (2, -1)) for lines, samples in cuts]
        self.sampled = sampled = SampledProblem(
            wanted, widest, LobeOutline.usual(len(cuts)), _REGION_DENSITY, directions
        )
        self.genome = _genome(self.layouts, sampled)
        self.dimension = int(self.genome.first_gene[-1]) + (len(self.layouts) > 1)
        self.limits = _limits(design, wanted, sampled, len(self.layouts[0].xy_wl))
        cuts = [cuts[case.beam] for case in wanted.cases] + [_NO_CUTS] * len(wanted.cases_between)
        columns, cases = self.genome.size.shape[1], len(cuts)
        terms = columns * (len(sampled) * widest.polarizations + 2 * columns * cases * len(sampled.table.forms))
        is_quick = columns <= 100 or terms <= _MOST_TERMS_PER_CANDIDATE * cases
        self.is_stored = bool(widest.antenna.ports) or (is_quick and terms * len(self.layouts) <= _MOST_STORED_TERMS)
        self.problem = self._problem(_sampling(sampled, cuts))
        # Estimated, never timed: how work is sliced must not depend on the machine, or results would.
        self.seconds_per_candidate = 4e-7 + (
            terms * 1e-10 + len(sampled) * 1e-9 if self.is_stored else len(sampled) * 8e-8 + columns * 1e-7
        )

    def _guard(self, beam: int, condition: conditions.Condition) -> float:
        limit = condition.limit
        if limit.kind == "mask" or (limit.kind == "sll_db" and self.design.beams[beam].sidelobe_regions):
            return _REGION_GUARD_DB
        return _GUARD_DEG if limit.kind.endswith("deg") else _GUARD_DB * (not limit.at_least)

    def _cuts(self, number: int) -> tuple[Lines, int]:
        beam, highest = self.design.beams[number], self.design.band_ratios[1] / self.layouts[0].frequency_ratio
        across_wl = 2 * highest * max(layout.radius_wl for layout in self.layouts) + 1
        few = len(self.layouts) == 1 and self.layouts[0].count <= 64
        if self.design.sky == "whole":  # Its cuts are circles, which the table holds.
            return _NO_CUTS
        if not beam.has_widths or (beam.sidelobe_regions and not (beam.hpbw_deg or beam.fnbw_deg or beam.ripple_db)):
            return _NO_CUTS
        if beam.planes_deg != "all":
            return Lines.through(beam.planes_deg), 2 * math.ceil(10 * across_wl) + 1
        planes = 8 * math.ceil(across_wl * (1 + math.hypot(*beam.steer_uv)))
        lines = Lines.through(np.arange(planes) * 180 / planes, beam.steer_uv)
        samples = 2 * math.ceil((10 if few and across_wl < 16 else 5) * across_wl) + 1
        if few and across_wl < 16 and self.layouts[0].is_plain:
            basis = self.layouts[0].basis(number, *lines.uv(_angles_deg(samples // 3)))[0]
            rows = basis.reshape(len(basis), planes, -1).swapaxes(0, 1)
            lines = lines[distinct_rows(rows, 3e-4 * len(self.layouts[0].xy_wl))]
        return lines, samples

    def _problem(self, sampling: figures.Sampling) -> CandidateTables:
        sampled, (_, _, cases, columns) = self.sampled, self.genome.setting.shape
        layouts, kinds = self.layouts if self.is_stored else [], len(sampled.table.forms)
        basis = aligned_zeros(len(layouts), sampled.columns.polarizations, 2 * columns, len(sampled))
        forms = np.zeros((len(layouts), cases, kinds, columns, columns), complex)
        for at, layout in enumerate(layouts):
            sampled.fill_basis(basis[at, :, : 2 * layout.count], np.arange(len(sampled)), layout)
            if kinds:
                forms[at, :, :, : layout.count, : layout.count] = sampled.forms(layout)
        has_imaginary = [
            np.abs(basis[:, :, 1::2, sampled.samples_of(case)]).max(initial=0) > 1e-5 for case in range(cases)
        ]
        sigmas = first_sigmas(self.design)
        return CandidateTables(
            self.genome, sampling, self.limits, sampled.table, sigmas, basis, np.array(has_imaginary, np.int64), forms
        )

    def excitation(self, point: Floats, scratch: Scratch) -> Excitation:
        return self.layouts[decode_point(self.genome, point, scratch)].excitation(scratch.values)

    def point(self, excitation: Excitation) -> Floats | None:
        """The point that stands for an excitation; None if its layout is not among those searched."""
        spacings = np.array([layout.wiring.spacing_wl or 0 for layout in self.layouts])
        fitting = [at for at, layout in enumerate(self.layouts) if layout.wiring.shape == excitation.on.shape]
        if not fitting:
            return None
        at = min(fitting, key=lambda at: abs(spacings[at] - (excitation.spacing_wl or 0)))
        layout, point = self.layouts[at], np.full(self.dimension, (at + 0.5) / len(self.layouts))
        for stage, values, first, count in zip(
            layout.stages, layout.values(excitation), self.genome.first_gene, layout.settings, strict=False
        ):
            if stage:
                genes = (stage.nearest(values[:count]) + 0.5) / len(stage)
            else:
                genes = (values[:count] - stage.least) / max(stage.most - stage.least, 1e-12)
            half = len(stage) // 2 / len(stage) if stage else 0.5
            point[first : first + count] = (genes - half) % 1 if stage.is_phase else genes
        return point.clip(0, 1)


def _angles_deg(samples: int) -> Floats:
    return np.degrees(np.arcsin(np.linspace(-1, 1, samples)))


def _genome(layouts: list[FeedColumns], sampled: SampledProblem) -> Genome:
    columns, any_one = max(layout.count for layout in layouts), layouts[0]
    index = np.full((len(layouts), len(any_one.stages), len(sampled.cases), columns), -1, np.int32)
    size = np.zeros((len(layouts), columns), np.int64)
    for at, layout in enumerate(layouts):
        index[at, ..., : layout.count], size[at, : layout.count] = layout.index[:, sampled.beam_of_case], layout.size
    first_gene = np.cumsum([0, *np.max([layout.settings for layout in layouts], axis=0)], dtype=np.int64)
    stages = Stages(*state_table(any_one.stages, sampled.frequencies_hz))
    return Genome(first_gene, index, size, stages, float(any_one.least_amplitude), any_one.min_off)


def _sampling(sampled: SampledProblem, cuts: list[tuple[Lines, int]]) -> figures.Sampling:
    beams = [sampled.columns.design.beams[number] for number in sampled.beam_of_case]
    demands, most_cuts = sampled.demands, max(len(lines) for lines, _ in cuts)
    radius, aim = np.zeros((2, len(beams), most_cuts))
    coverage = np.full((len(beams), 2), -1.0)
    for at, (beam, (lines, samples)) in enumerate(zip(beams, cuts, strict=True)):
        radius[at, : len(lines)] = lines.radius
        aim[at, : len(lines)] = (lines.nearest_sine(beam.steer_uv) + 1) * (samples - 1) / 2
        if beam.coverage_deg:
            coverage[at] = (np.sin(np.radians(beam.coverage_deg)) + 1) * (samples - 1) / 2
    return figures.Sampling(
        cuts=np.array([len(lines) for lines, _ in cuts], np.int64),
        samples=np.array([samples for _, samples in cuts], np.int64),
        radius=radius,
        aim=aim,
        coverage=coverage,
        cosecant=np.array([beam.shape == "cosecant" for beam in beams], np.int64),
        limits_width=np.array([[any(each.width_range_deg(key)) for key in conditions.Width.kinds] for each in demands]),
    )


def _limits(design: Design, wanted: conditions.Problem, sampled: SampledProblem, elements: int) -> Limits:
    shape, fewest = (len(sampled.cases), figures.FIGURE_COUNT), design.objective == "fewest_elements"
    least, most, weight = np.full(shape, -1e9), np.full(shape, 1e9), np.ones(shape)
    for at, (own, beam) in enumerate(zip(sampled.demands, sampled.beam_of_case, strict=True)):
        for key, width_deg in own.widths_deg.items():
            figure = getattr(figures, key.removesuffix("_deg").upper())
            (least if key.startswith("least") else most)[at, figure] = width_deg
            weight[at, figure] = DB_PER_RELATIVE_WIDTH / width_deg
        most[at, [figures.RIPPLE, figures.POINTING_LOSS, figures.EXCESS]] = (
            own.ripple_db or 1e9,
            own.pointing_loss_db or 1e9,
            0,
        )
        if design.objective != "margin":
            most[at, figures.SLL] = wanted.conditions[beam][0].limit.wanted - _GUARD_DB * fewest
    goals_db = np.array([beam.sll_db for beam in design.beams])[sampled.beam_of_case]
    return Limits(least, most, weight, goals_db, 20 / elements * fewest, wanted.gain_weight)
