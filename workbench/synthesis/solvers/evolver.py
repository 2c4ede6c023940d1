"""Differential evolution on the figures themselves.

Samples describe patterns that meet the specification or nearly do. Where none has been found, this search assumes
nothing about the main lobe, and weighs the missed limits just as results are ranked.
"""

import math

import numpy as np

from workbench.model.excitation import Excitation
from workbench.synthesis.kernels.candidates import figures_costs, measure_points, new_scratch
from workbench.synthesis.kernels.evolution import RAND_TO_BEST_1, Rule, evolve
from workbench.synthesis.kernels.figures import FIGURE_COUNT
from workbench.synthesis.kernels.random_bits import new_state
from workbench.synthesis.problem.candidate_problem import CandidateProblem
from workbench.synthesis.solvers.work import SLICE_SECONDS, Work, Working

_POPULATION = 48


def can_evolve(candidates: CandidateProblem) -> bool:
    return candidates.is_stored and _POPULATION * candidates.seconds_per_candidate < 2 * SLICE_SECONDS


class Evolver:
    def __init__(self, candidates: CandidateProblem, rng: np.random.Generator) -> None:
        self.candidates, self.problem, self.rng = candidates, candidates.problem, rng
        self.scratch = new_scratch(candidates.problem)
        self.members, self.costs = np.zeros((_POPULATION, candidates.dimension)), np.zeros(_POPULATION)

    @property
    def best(self) -> Excitation:
        return self.candidates.excitation(self.members[self.costs.argmin()], self.scratch)

    def scatter(self, around: Excitation | None) -> None:
        rng, centre = self.rng, self.candidates.point(around) if around else None
        self.members = rng.random(self.members.shape)
        if centre is not None:
            self.members = np.clip(centre + rng.choice([0.1, 0.3, 0.8]) * (self.members - 0.5), 0, 1)
        figures = np.zeros((_POPULATION, len(self.problem.table.goal), FIGURE_COUNT))
        measure_points(self.problem, self.members, False, self.scratch, figures)
        figures_costs(self.candidates.limits, figures, self.costs)

    def evolve(self, seconds: float) -> Working:
        """For about `seconds`, or until the members are alike."""
        rule, random = Rule(RAND_TO_BEST_1, True, 0.4, 0.8, self.rng.choice([0.5, 0.9])), new_state(self.rng)
        trials, per_generation = np.empty_like(self.members), _POPULATION * self.candidates.seconds_per_candidate
        generations = math.ceil(SLICE_SECONDS / per_generation)
        for _ in range(math.ceil(seconds / (generations * per_generation))):
            evolve(rule, self.members, self.costs, random, trials, self.problem, self.scratch, generations)
            yield Work(generations * per_generation, generations * _POPULATION)
            if np.ptp(self.costs) < 1e-3:
                return
