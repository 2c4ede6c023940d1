from itertools import islice
from typing import get_args

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited
from tests.reference import assert_figures_confirmed, assert_obeys_feed, read_elements
from workbench import load_example, optimize
from workbench.exchange.formats.codes.element_table import element_table
from workbench.synthesis.kernels.evolution import Rule, propose
from workbench.synthesis.optimizers.de import DifferentialEvolution, Strategy
from workbench.synthesis.optimizers.space import SearchSpace


@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_every_strategy_solves_a_sphere(strategy):
    space = SearchSpace(6, lambda points: ((points - 0.3) ** 2).sum(axis=1))
    search = DifferentialEvolution(strategy=strategy, population=40).search(space, np.random.default_rng(1))
    assert sum(islice(search, 400)) == 400
    assert space.best_cost < 1e-8


@pytest.mark.parametrize(("mutation", "own", "best", "others"), [
    (0, 0, 1, [-0.01, 0.01]),
    (1, 0, 0, [-0.01, 0.01, 1]),
    (2, 0.99, 0.01, [-0.01, 0.01]),
    (3, 0, 1, [-0.01, -0.01, 0.01, 0.01]),
    (4, 0, 0, [-0.01, -0.01, 0.01, 0.01, 1]),
])  # fmt: skip
def test_mutation_formulas(mutation, own, best, others):
    # With one marked gene per member, a mutant spells out the factor on every member that went into it.
    population, trials = 0.5 + 0.1 * np.eye(200), np.empty((200, 200))
    propose(Rule(mutation, True, 0.01, 0.01, 1.0), population, np.arange(200.0), np.ones(1, np.uint64), trials)
    factors = ((trials[7] - 0.5) / 0.1).round(6)
    assert (factors[7], factors[0]) == (own, best)
    assert sorted(each for each in np.delete(factors, [0, 7]) if each) == others


@pytest.mark.parametrize(("binomial", "mean_crossed"), [(True, 1 + 0.5 * 19), (False, 2)])
def test_crossover(binomial, mean_crossed):
    population, trials = np.random.default_rng(1).random((2000, 20)), np.empty((2000, 20))
    propose(Rule(1, binomial, 0.5, 0.5, 0.5), population, np.zeros(2000), np.ones(1, np.uint64), trials)
    crossed = trials != population
    assert crossed.any(axis=1).all()
    assert crossed.sum(axis=1).mean() == pytest.approx(mean_crossed, rel=0.05)
    assert binomial or (crossed != np.roll(crossed, 1, axis=1)).sum(axis=1).max() == 2


def test_it_finds_the_chebyshev_optimum():
    # Dolph: 8 elements at -25 dB have their first null where x0·cos(ψ/2) is the largest root of T7.
    x0 = np.cosh(np.arccosh(10 ** (25 / 20)) / 7)
    fnbw_deg = 2 * np.degrees(np.arcsin(2 * np.arccos(np.cos(np.pi / 14) / x0) / np.pi))
    design = design_of(grid(8), pencil(fnbw_deg=fnbw_deg), feed={"amplitude": PER_ELEMENT})
    evaluation = optimize(design, "de", generations=600).evaluation
    assert evaluation.faults == []
    assert evaluation.beams["pencil"].sll_db == pytest.approx(-25, abs=0.1)


def test_the_seed_and_not_the_workers_decides_the_result():
    design = load_example("switched-pencil-flat")
    one, two, other = (
        optimize(design, "de", generations=40, seed=s, workers=w).design for s, w in [(3, 1), (3, 2), (4, 2)]
    )
    assert one == two
    assert one.excitation != other.excitation


@pytest.mark.parametrize("seed", range(100, 116))
@pytest.mark.few_seeds
def test_any_feed_mix(seed):
    start = randomly_excited(random_design(seed), seed)
    result = optimize(start, DifferentialEvolution(population=12), generations=8, resume=seed % 2 == 0)
    tables = read_elements(element_table(result.design))
    assert_obeys_feed(result.design, tables)
    assert_figures_confirmed(result.evaluation, tables)
