"""One lane's search space for a design."""

import math
from collections.abc import Callable

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.kernels.candidates import decode, figures_costs, measure_points, new_scratch
from workbench.synthesis.kernels.figures import FIGURE_COUNT, measure_field
from workbench.synthesis.lane import Lane
from workbench.synthesis.sampled_design import SampledDesign
from workbench.synthesis.space import SearchSpace
from workbench.synthesis.transform import Transform

SLICE_SECONDS = 0.02
Fitness = Callable[[Floats], Floats]


class DesignSpace(SearchSpace):
    """`fitness` turns figures[point, beam, figure] into costs, in place of the design's own objective."""

    def __init__(self, lane: Lane, fitness: Fitness | None = None) -> None:
        self.lane, self._fitness = lane, fitness
        self.sampled = sampled = lane.shared(SampledDesign, lambda: SampledDesign(lane.design, lane.checkpoint))
        self.scratch = new_scratch(sampled.genome, sampled.sampling)
        self._transforms: dict[int, list[Transform]] = {}
        self._points_per_slice = math.ceil(SLICE_SECONDS / sampled.seconds_per_candidate)
        super().__init__(
            sampled.dimension, self._costs, lambda: lane.progress, sampled.point(lane.start) if lane.start else None
        )
        if sampled.problem and not fitness:
            self.compiled = sampled.problem, self.scratch

    def generations_at_once(self, population: int) -> int:
        """0 if even one generation is more than a slice of work."""
        allowed = min(self.lane.generations_left, max(self.lane.evaluations_left / population, 1))
        return int(min(self._points_per_slice // population, allowed))

    def record(self, points: Floats, costs: Floats, evaluations: int) -> None:
        super().record(points, costs, evaluations)
        self.lane.evaluations = self.evaluations

    def figures(self, points: Floats) -> Floats:
        """[point, beam, figure]"""
        figures = np.empty((len(points), len(self.sampled.directions), FIGURE_COUNT))
        for start in range(0, len(points), self._points_per_slice):
            some = slice(start, start + self._points_per_slice)
            self.lane.checkpoint()
            if self.sampled.problem:
                measure_points(
                    self.sampled.problem, points[some], self._fitness is not None, self.scratch, figures[some]
                )
            else:
                figures[some] = [self._measure_by_transform(point) for point in points[some]]
        return figures

    def _costs(self, points: Floats) -> Floats:
        figures, costs = self.figures(points), np.empty(len(points))
        if self._fitness:
            return self._fitness(figures)
        figures_costs(self.sampled.limits, figures, costs)
        return costs

    def _measure_by_transform(self, point: Floats) -> Floats:
        sampled, scratch = self.sampled, self.scratch
        layout = decode(sampled.genome, point, scratch)
        if layout not in self._transforms:
            self._transforms = {layout: self._plan(layout)}
        for beam, transform in enumerate(self._transforms[layout]):
            field, count = transform.field(scratch.weights[beam]), transform.directions
            scratch.field[:, :count] = field.real[:count], field.imag[:count]
            mean_power = transform.mean_power(field)
            detailed = self._fitness is not None
            measure_field(
                sampled.sampling, beam, scratch.field, mean_power, detailed, scratch.power, scratch.figures[beam]
            )
        return scratch.figures.copy()

    def _plan(self, layout: int) -> list[Transform]:
        columns = self.sampled.layouts[layout]
        return [
            Transform(columns, beam, u, v, columns.element_field(u, v), self.sampled.needs_directivity)
            for beam, (u, v) in enumerate(self.sampled.directions)
        ]
