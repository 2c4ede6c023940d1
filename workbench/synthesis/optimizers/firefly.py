"""Yang's firefly algorithm, as Chatterjee, Mahanti and Chatterjee state it, with the sign of attraction mended."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.value import Floats, Number
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers import operators
from workbench.synthesis.optimizers.optimizer import Optimizer
from workbench.synthesis.optimizers.space import SearchSpace

_GENE_MOVES_PER_SLICE = 10_000_000


class Firefly(Optimizer):
    name: ClassVar[str] = "firefly"
    title: ClassVar[str] = "Firefly algorithm"

    population: operators.Population = 35
    attraction: Number = Field(0.2, gt=0, le=2, description="β0, the share of the way to a brighter firefly nearby.")
    absorption: Number = Field(0.25, ge=0, le=100, description="γ: attraction fades as exp(−γ·distance²).")
    randomness: Number = Field(1.0, ge=0, le=2, description="α, the width of the random step at the start.")
    randomness_left: Number = Field(
        1e-4, gt=0, le=1, description="α shrinks geometrically to this share by the end of the budget; 1 keeps it."
    )

    def kernel_groups(self, design: Design | None, budget: Budget | None) -> list[str]:
        return ["candidates", "flight"]

    def search(self, space: SearchSpace, rng: np.random.Generator) -> Iterator[None]:
        positions = space.sample(self.population, rng)
        costs = space.costs(positions)
        while True:
            positions = self.moved(positions, costs, space, rng)
            costs = space.costs(positions)
            yield

    def moved(self, positions: Floats, costs: Floats, space: SearchSpace, rng: np.random.Generator) -> Floats:
        """Each firefly steps towards every brighter one in turn; the brightest stays."""
        from workbench.synthesis.kernels.flight import fly
        from workbench.synthesis.kernels.random_bits import new_state

        rule = self.attraction, self.absorption, self.randomness * self.randomness_left**space.progress
        # Of equally bright fireflies the earlier leads, or a swarm on a plateau of quantized controls would freeze.
        dimmest_first = np.argsort(costs, kind="stable")[::-1].copy()
        moved, random, batch = positions.copy(), new_state(rng), max(_GENE_MOVES_PER_SLICE // positions.size, 1)
        for first in range(0, len(positions), batch):
            space.checkpoint()
            fly(positions, dimmest_first, first, min(first + batch, len(positions)), *rule, random, moved)
        return moved.clip(0, 1)
