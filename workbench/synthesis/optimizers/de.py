"""Differential evolution with Storn and Price's ten classic strategies."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.value import Number, Whole
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.operators import keep_better
from workbench.synthesis.optimizers.optimizer import ISLANDS, Optimizer
from workbench.synthesis.optimizers.space import SearchSpace

Strategy = Literal[
    "best/1/bin", "rand/1/bin", "rand-to-best/1/bin", "best/2/bin", "rand/2/bin",
    "best/1/exp", "rand/1/exp", "rand-to-best/1/exp", "best/2/exp", "rand/2/exp",
]  # fmt: skip
_MUTATIONS = ("best/1", "rand/1", "rand-to-best/1", "best/2", "rand/2")


class DifferentialEvolution(Optimizer):
    name: ClassVar[str] = "de"
    title: ClassVar[str] = "Differential evolution"

    islands: Whole = Field(2, ge=1, le=256, description=ISLANDS)
    strategy: Strategy = Field("rand-to-best/1/bin", description="Base vector / difference pairs / crossover.")
    population: Whole = Field(80, ge=6, le=2000, description="Members of each island.")
    scale: Number = Field(0.6, gt=0, le=2, description="F, the factor on the differences.")
    dither: Number = Field(0.2, ge=0, le=1, description="Each generation draws F from scale ± dither.")
    crossover_rate: Number = Field(0.9, ge=0, le=1, description="CR, the chance that a gene comes from the mutant.")

    def kernel_groups(self, design: Design | None, budget: Budget | None) -> list[str]:
        return ["candidates", "evolution"]

    def search(self, space: SearchSpace, rng: np.random.Generator) -> Iterator[int]:
        from workbench.synthesis.kernels.evolution import Rule, evolve, propose
        from workbench.synthesis.kernels.random_bits import new_state

        mutation, _, crossover = self.strategy.rpartition("/")
        scales = max(self.scale - self.dither, 0.0), self.scale + self.dither
        rule = Rule(_MUTATIONS.index(mutation), crossover == "bin", *scales, self.crossover_rate)
        members, random = space.sample(self.population, rng), new_state(rng)
        costs, trials, done = space.costs(members), np.empty_like(members), 0
        while True:
            # The first steps are short, so that the quick early progress is streamed too.
            generations = min(space.generations_at_once(self.population), done + 1)
            if space.compiled and generations:
                evolve(rule, members, costs, random, trials, *space.compiled, generations)
                space.record(members, costs, generations * self.population)
            else:
                propose(rule, members, costs, random, trials)
                keep_better(members, costs, trials, space.costs(trials))
                generations = 1
            done += generations
            yield generations
