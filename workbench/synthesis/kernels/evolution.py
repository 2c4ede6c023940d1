"""Differential evolution's generation step, alone and fused with a compiled cost."""

from typing import NamedTuple

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.candidates import Problem, Scratch, point_cost
from workbench.synthesis.kernels.random_bits import below, uniform

BEST_1, RAND_1, RAND_TO_BEST_1, BEST_2, RAND_2 = range(5)


class Rule(NamedTuple):
    mutation: int
    binomial: bool
    least_scale: float
    most_scale: float
    crossover_rate: float


@kernel
def propose(rule: Rule, population: Floats, costs: Floats, random: Integers, trials: Floats) -> None:
    """Fill `trials`: one mutated and crossed point for each member."""
    size, dimension = population.shape
    best, picks = np.argmin(costs), np.empty(6, np.int64)
    scale = rule.least_scale + uniform(random) * (rule.most_scale - rule.least_scale)
    for member in range(size):
        picks[0], count = member, 1
        while count < 6:
            picks[count] = below(random, size)
            fresh = True
            for earlier in range(count):
                fresh &= picks[earlier] != picks[count]
            count += fresh
        a, b, c, d, e = picks[1], picks[2], picks[3], picks[4], picks[5]
        start, length = below(random, dimension), 1
        while not rule.binomial and length < dimension and uniform(random) < rule.crossover_rate:
            length += 1
        for gene in range(dimension):
            own = population[member, gene]
            if rule.binomial:
                crossed = (gene == start) | (uniform(random) < rule.crossover_rate)
            else:
                crossed = (gene - start if gene >= start else gene - start + dimension) < length
            step = population[a, gene] - population[b, gene]
            if rule.mutation in (BEST_2, RAND_2):
                step += population[c, gene] - population[d, gene]
            if rule.mutation == RAND_TO_BEST_1:
                value = own + scale * (population[best, gene] - own + step)
            else:
                value = population[best if rule.mutation in (BEST_1, BEST_2) else e, gene] + scale * step
            # Going half way to a bound keeps the population diverse, and still reaches an optimum that lies on it.
            value = own / 2 if value < 0 else (own + 1) / 2 if value > 1 else value
            trials[member, gene] = value if crossed else own


@kernel
def evolve(
    rule: Rule,
    population: Floats,
    costs: Floats,
    random: Integers,
    problem: Problem,
    scratch: Scratch,
    generations: int,
) -> None:
    trials = np.empty_like(population)
    for _ in range(generations):
        propose(rule, population, costs, random, trials)
        for member in range(len(population)):
            cost = point_cost(problem, trials[member], scratch)
            if cost <= costs[member]:
                costs[member] = cost
                for gene in range(population.shape[1]):
                    population[member, gene] = trials[member, gene]
