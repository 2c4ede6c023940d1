"""One lane's search space for a design."""

import math

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.kernels import figures as quick
from workbench.synthesis.kernels.candidates import decode_point, figures_costs, measure_points, new_scratch
from workbench.synthesis.lanes.lane import Lane, Stopped
from workbench.synthesis.optimizers.space import SearchSpace
from workbench.synthesis.problem.candidate_problem import CandidateProblem
from workbench.synthesis.problem.fitness import FUNCTIONS, Figures, Fitness, Wanted
from workbench.synthesis.problem.transform import Transform

SLICE_SECONDS = 0.02


def _worst_of_beams(figures: Floats, beam_of_case: list[int]) -> Floats:
    """[point, beam, figure] from those of the cases."""
    beams, owners = max(beam_of_case) + 1, np.array(beam_of_case)
    if beams == len(owners):
        return figures
    return np.stack([figures[:, owners == beam].max(axis=1) for beam in range(beams)], axis=1)


class DesignSpace(SearchSpace):
    """The cost is the design's own objective or a paper's fitness, from figures on coarse cuts."""

    def __init__(self, lane: Lane, fitness: Fitness = "objective") -> None:
        self.lane, self._fitness, self._wanted = lane, FUNCTIONS.get(fitness), Wanted(lane.design)
        self.sampled = sampled = lane.shared(CandidateProblem, lambda: CandidateProblem(lane.design, lane.checkpoint))
        self.scratch = new_scratch(sampled.problem)
        self._elements = sampled.genome.size.sum(axis=1)  # [layout]
        self._transforms: dict[int, Transform] = {}
        self._points_per_slice = math.ceil(SLICE_SECONDS / sampled.seconds_per_candidate)
        super().__init__(
            sampled.dimension, self._costs, lambda: lane.progress, sampled.point(lane.start) if lane.start else None
        )
        if sampled.is_stored and not self._fitness:
            self.compiled = sampled.problem, self.scratch

    def checkpoint(self) -> None:
        self.lane.checkpoint()

    def generations_at_once(self, population: int) -> int:
        """0 if even one generation is more than a slice of work, or than the budget has left."""
        allowed = min(self.lane.generations_left, self.lane.evaluations_left / population)
        return int(min(self._points_per_slice // population, allowed))

    def record(self, points: Floats, costs: Floats, evaluations: int) -> None:
        if evaluations > self.lane.evaluations_left:
            # What lies beyond the budget is ignored, so that populations of any size get equal evaluations.
            evaluations = math.ceil(self.lane.evaluations_left)
            points, costs = points[:evaluations], costs[:evaluations]
        super().record(points, costs, evaluations)
        self.lane.evaluations = self.evaluations

    def figures(self, points: Floats) -> Floats:
        """[point, case, figure]"""
        figures = np.empty((len(points), len(self.scratch.figures), quick.FIGURE_COUNT))
        for start in range(0, len(points), self._points_per_slice):
            some = slice(start, start + self._points_per_slice)
            self.lane.checkpoint()
            if self.sampled.is_stored:
                measure_points(
                    self.sampled.problem, points[some], self._fitness is not None, self.scratch, figures[some]
                )
            else:
                figures[some] = [self._measure_by_transform(point) for point in points[some]]
        return figures

    def _costs(self, points: Floats) -> Floats:
        if self.lane.evaluations_left <= 0:
            raise Stopped
        figures, costs = self.figures(points), np.empty(len(points))
        if self._fitness:
            return self._fitness(self._named(figures, points), self._wanted)
        figures_costs(self.sampled.limits, figures, costs)
        return costs

    def _named(self, figures: Floats, points: Floats) -> Figures:
        layout = (points[:, -1:] * len(self._elements)).astype(int).clip(max=len(self._elements) - 1)
        figures = _worst_of_beams(figures, self.sampled.sampled.beam_of_case)
        return Figures(
            sll_db=figures[..., quick.SLL],
            hpbw_deg=figures[..., quick.HPBW],
            fnbw_deg=figures[..., quick.FNBW],
            ripple_db=figures[..., quick.RIPPLE],
            off=figures[..., quick.OFF],
            elements=self._elements[layout],
            mean_sll_db=figures[..., quick.MEAN_SLL],
            mean_squared_sll_db=figures[..., quick.MEAN_SQUARED_SLL],
            mean_deviation_db=figures[..., quick.MEAN_DEVIATION],
            is_exact=False,
        )

    def _measure_by_transform(self, point: Floats) -> Floats:
        sampled, scratch = self.sampled, self.scratch
        layout = decode_point(sampled.genome, point, scratch)
        if layout not in self._transforms:
            self._transforms = {layout: Transform(sampled.sampled, sampled.layouts[layout])}
        self._transforms[layout].forward(scratch.weights, scratch.field, scratch.norms)
        figures = np.empty((1, *scratch.figures.shape))
        measure_points(sampled.problem, point[None], self._fitness is not None, scratch, figures)
        return figures[0]
