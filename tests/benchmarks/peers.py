"""Other tools' optimizers on this program's designs. Each returns its best excitation and when it found it.

They get this program's compiled cost, which is far quicker than one written with NumPy: only the search is theirs.
"""

import contextlib
import time

import numpy as np

from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import measure
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.design_space import DesignSpace
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Run

POPULATION = 100


class TimeUp(Exception):
    pass


class TimedCost:
    """Raises `TimeUp` when the seconds are spent. An improvement counts from 0.01 dB."""

    def __init__(self, design, seconds):
        self.space = DesignSpace(Run(design, "de", Budget(generations=1)).lanes[0])
        self.seconds, self.began_at, self.found_s, self.found_cost = seconds, time.perf_counter(), 0.0, np.inf

    def __call__(self, points):
        if time.perf_counter() - self.began_at > self.seconds:
            raise TimeUp
        costs = self.space.costs(points)
        if self.space.best_cost < self.found_cost - 0.01:
            self.found_s, self.found_cost = time.perf_counter() - self.began_at, self.space.best_cost
        return costs

    def outcome_of(self, search):
        with contextlib.suppress(TimeUp):
            search()
        return self.space.sampled.excitation(self.space.best_point, self.space.scratch), self.found_s


def scipy_de(design, seconds):
    from scipy.optimize import differential_evolution

    cost = TimedCost(design, seconds)
    first = np.random.default_rng(1).random((POPULATION, cost.space.dimension))
    options = {"maxiter": 10**9, "tol": 0, "rng": 1, "polish": False, "vectorized": True, "updating": "deferred"}
    bounds = [(0, 1)] * cost.space.dimension
    return cost.outcome_of(lambda: differential_evolution(lambda x: cost(x.T), bounds, init=first, **options))


def pymoo_ga(design, seconds):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def _evaluate(self, points, out, *_, **__):
            out["F"] = cost(points)

    cost = TimedCost(design, seconds)
    problem = Wrapped(n_var=cost.space.dimension, xl=0.0, xu=1.0)
    return cost.outcome_of(lambda: minimize(problem, GA(POPULATION), ("n_gen", 10**9), seed=1))


def thinning_ga(design, seconds):
    import phased_array

    def objective(geometry):
        on = np.zeros(len(x))
        on[[element_at[place] for place in zip(geometry.x, geometry.y, strict=True)]] = 1
        return cost(on)[0]

    cost, (x, y) = TimedCost(design, seconds), design.layout.xy_wl.T
    element_at = {place: number for number, place in enumerate(zip(x, y, strict=True))}
    geometry, kept = phased_array.ArrayGeometry(x=x, y=y), len(x) - design.feed.switch.min_off
    return cost.outcome_of(
        lambda: phased_array.thin_array_genetic_algorithm(geometry, kept, objective, n_generations=10**9, seed=1)
    )


def rounded_taylor(design, _seconds):
    """The best of the tapers designed for 25, 26, ... 45 dB, steered and rounded to the hardware."""
    import phased_array

    began_at, uniform, tried = time.perf_counter(), design.wiring.uniform(), []
    for sll_db in range(25, 46):
        taper = phased_array.taylor_taper_2d(design.array.rows, design.array.columns, -sll_db, nbar=5)
        excitation = design.wiring.snap(Excitation(taper / taper.max(), uniform.phase_deg, uniform.on))
        evaluation = measure(design, excitation, whole_sky=False)
        # A taper cannot place a null, so nulls are left out of the choice.
        missed = sum(not each.passed for each in evaluation.checks if each.is_limit and "null" not in each.key)
        tried.append((missed, rank(evaluation).minus_objective_db, time.perf_counter() - began_at, excitation))
    *_, found_s, excitation = min(tried, key=lambda each: each[:2])
    return excitation, found_s
