"""The parts that population optimizers share. Populations are [member, gene], in the unit cube."""

from typing import Annotated

import numpy as np
from pydantic import Field

from workbench.model.value import Booleans, Floats, Integers, Number, Whole

Population = Annotated[Whole, Field(ge=4, le=2000, description="Members of each island.")]
Chance = Annotated[Number, Field(ge=0, le=1)]


def pick_other(rng: np.random.Generator, count: int, *taken: Integers) -> Integers:
    """For each member, a uniform pick from 0 … count − 1 that is none of `taken`, which must differ from each other."""
    pick = rng.integers(count - len(taken), size=len(taken[0]))
    for skipped in np.sort(taken, axis=0):
        pick += pick >= skipped
    return pick


def pick_two_others(rng: np.random.Generator, count: int, own: Integers) -> tuple[Integers, Integers]:
    first = pick_other(rng, count, own)
    return first, pick_other(rng, count, own, first)


def pick_elite(rng: np.random.Generator, costs: Floats, elite_share: float) -> Integers:
    """For each member, one of the best few at random."""
    elite = np.argsort(costs, kind="stable")[: max(round(elite_share * len(costs)), 1)]
    return elite[rng.integers(len(elite), size=len(costs))]


def pulled_mutants(
    members: Floats, leaders: Floats, differences: Floats, pull: Floats | float, scale: Floats | float
) -> Floats:
    """The current-to-best family of mutations."""
    return members + pull * (leaders - members) + scale * differences


def back_inside(mutants: Floats, members: Floats) -> Floats:
    """A gene that left the cube goes half way from its parent to the bound."""
    return np.where(mutants < 0, members / 2, np.where(mutants > 1, (members + 1) / 2, mutants))


def one_gene_each(rng: np.random.Generator, shape: tuple[int, ...]) -> Booleans:
    return np.arange(shape[1]) == rng.integers(shape[1], size=(shape[0], 1))


def binomial_crossover(rng: np.random.Generator, members: Floats, mutants: Floats, rate: Floats | float) -> Floats:
    """At least one gene comes from the mutant."""
    return np.where((rng.random(members.shape) < rate) | one_gene_each(rng, members.shape), mutants, members)


def keep_better(members: Floats, costs: Floats, trials: Floats, trial_costs: Floats) -> None:
    """In place. A tie goes to the trial, so that a population can drift across the plateaus of quantized controls."""
    better = trial_costs <= costs
    members[better], costs[better] = trials[better], trial_costs[better]


def stop_at_walls(positions: Floats, velocities: Floats) -> None:
    """In place. With its speed kept, a particle would press against the wall for many generations."""
    velocities[(positions < 0) | (positions > 1)] = 0
    positions.clip(0, 1, out=positions)
