"""Differential evolution's generation step, alone and fused with a compiled cost."""

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import kernel, small_kernel
from workbench.synthesis.kernels.candidates import CandidateTables, Scratch, point_cost
from workbench.synthesis.kernels.random_bits import below, take, uniform, uniform_at
from workbench.synthesis.kernels.records import Record

BEST_1, RAND_1, RAND_TO_BEST_1, BEST_2, RAND_2 = range(5)


class Rule(Record):
    mutation: int
    binomial: bool
    least_scale: float
    most_scale: float
    crossover_rate: float


@small_kernel
def _other(random: Integers, size: int, a: int, b: int, c: int, d: int, e: int) -> int:
    """A member that is none of those given."""
    while True:
        pick = below(random, size)
        if (pick != a) & (pick != b) & (pick != c) & (pick != d) & (pick != e):
            return pick


@kernel
def propose(rule: Rule, population: Floats, costs: Floats, random: Integers, trials: Floats) -> None:
    """Fill `trials`: one mutated and crossed point for each member."""
    size, dimension = population.shape
    best = 0
    for member in range(size):
        best = member if costs[member] < costs[best] else best
    scale = rule.least_scale + uniform(random) * (rule.most_scale - rule.least_scale)
    pull = scale * (rule.mutation == RAND_TO_BEST_1)
    for member in range(size):
        a = _other(random, size, member, -1, -1, -1, -1)
        b = c = d = _other(random, size, member, a, -1, -1, -1)
        if rule.mutation == BEST_2 or rule.mutation == RAND_2:
            c = _other(random, size, member, a, b, -1, -1)
            d = _other(random, size, member, a, b, c, -1)
        base = member if rule.mutation == RAND_TO_BEST_1 else best
        if rule.mutation == RAND_1 or rule.mutation == RAND_2:
            base = _other(random, size, member, a, b, c, d)
        start, length = below(random, dimension), 1
        while not rule.binomial and length < dimension and uniform(random) < rule.crossover_rate:
            length += 1
        rate, key = rule.crossover_rate * rule.binomial, take(random, dimension)
        for gene in range(dimension):
            own = population[member, gene]
            step = population[a, gene] - population[b, gene] + (population[c, gene] - population[d, gene])
            value = population[base, gene] + scale * step + pull * (population[best, gene] - own)
            # Going half way to a bound keeps the population diverse, and still reaches an optimum that lies on it.
            value = own / 2 if value < 0 else value
            value = (own + 1) / 2 if value > 1 else value
            crossed = (gene - start + dimension * (gene < start) < length) | (uniform_at(key, gene) < rate)
            trials[member, gene] = value if crossed else own


@kernel
def evolve(
    rule: Rule,
    population: Floats,
    costs: Floats,
    random: Integers,
    trials: Floats,
    problem: CandidateTables,
    scratch: Scratch,
    generations: int,
) -> None:
    for _ in range(generations):
        propose(rule, population, costs, random, trials)
        for member in range(len(population)):
            cost = point_cost(problem, trials[member], scratch)
            if cost <= costs[member]:
                costs[member] = cost
                for gene in range(population.shape[1]):
                    population[member, gene] = trials[member, gene]
