"""The base of every optimizer that works on a search space."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.value import Whole
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Lane, Method, Steps
from workbench.synthesis.optimizers.space import SearchSpace
from workbench.synthesis.problem.fitness import Fitness, exact_fitness

if TYPE_CHECKING:
    from workbench.synthesis.optimizers.design_space import DesignSpace

ISLANDS = "Independent populations. Workers share them out."
_GLIMPSE_SHARE = 0.05


class Optimizer(Method):
    """Subclass it with a `name`, parameters as pydantic fields, and a `search`."""

    islands: Whole = Field(1, ge=1, le=256, description=ISLANDS)
    fitness: Fitness = Field(
        "objective", description="What is minimised: the design's objective, or a paper's function."
    )

    def search(self, space: SearchSpace, rng: np.random.Generator) -> Iterator[int | None]:
        """Call `space.costs`, and yield after each generation, for ever: the run decides when to stop."""
        raise NotImplementedError

    def lane_count(self, workers: int, budget: Budget) -> int:
        return self.islands

    def fitness_of(self, evaluation: Evaluation) -> float | None:
        return None if self.fitness == "objective" else exact_fitness(self.fitness, evaluation)

    def kernel_groups(self, design: Design | None, budget: Budget | None) -> list[str]:
        return ["candidates"]

    def import_search(self) -> None:
        from workbench.synthesis.optimizers import design_space  # noqa: F401

    def make_space(self, lane: Lane) -> "DesignSpace":
        from workbench.synthesis.optimizers.design_space import DesignSpace

        return DesignSpace(lane, self.fitness)

    def drive(self, lane: Lane) -> Steps:
        space = self.make_space(lane)
        if space.dimension == 0:
            lane.offer(lane.design.settings)
            return
        # The exact measurement is slow, so it gets a few percent of the work, counted in evaluations to be repeatable.
        measure_seconds = sum(0.04 if beam.planes_deg == "all" else 0.004 for beam in lane.design.beams)
        interval = 25 * measure_seconds / space.sampled.seconds_per_candidate
        offered_cost, due, glimpsed_cost, glimpse_due = math.inf, 0.0, math.inf, _GLIMPSE_SHARE
        try:
            for generations in self.search(space, lane.rng):
                lane.generations += generations or 1
                if space.best_cost < offered_cost and space.evaluations >= due:
                    lane.offer(space.sampled.excitation(space.best_point, space.scratch))
                    offered_cost, due = space.best_cost, space.evaluations + min(interval, space.evaluations)
                elif (show := lane.host.on_glimpse) and lane.progress >= glimpse_due:
                    if space.best_cost < min(offered_cost, glimpsed_cost):
                        show(space.sampled.excitation(space.best_point, space.scratch))
                    glimpsed_cost, glimpse_due = space.best_cost, glimpse_due + _GLIMPSE_SHARE
                yield
        finally:
            if space.best_cost < offered_cost:
                lane.offer(space.sampled.excitation(space.best_point, space.scratch), interruptible=False)
