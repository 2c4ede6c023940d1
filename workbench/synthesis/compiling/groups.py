"""The kernels in groups that compile apart. Loading a group calls each of its kernels once, on a tiny design."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.model.design import Design

if TYPE_CHECKING:
    from workbench.synthesis.problem.sampling import SampledProblem

_SMALLEST = {
    "array": {"kind": "grid", "columns": 3, "rows": 1, "dx": 0.5, "dy": 0.5},
    "feed": {"amplitude": {"per": "element", "shared": True, "bits": 2}},
    "beams": [{"name": "any", "shape": "pencil", "planes_deg": [0], "sll_db": -10, "hpbw_deg": 60}],
}


def _sampled() -> "SampledProblem":
    from workbench.synthesis.problem.columns import FeedColumns
    from workbench.synthesis.problem.conditions import Problem
    from workbench.synthesis.problem.samples.adaptive_grid import Density
    from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem

    design = Design.parse(_SMALLEST)
    return SampledProblem(Problem.of(design), FeedColumns(design), LobeOutline.usual(1), Density(4, 4))


def _relaxation() -> None:
    from workbench.synthesis.solvers.relaxation import Relaxation

    Relaxation(_sampled()).load(np.ones((3, 3)), 0)


def _crests() -> None:
    from workbench.pattern.field.antenna import Antenna
    from workbench.pattern.sampling.sky import WHOLE_SKY
    from workbench.synthesis.problem.quick.sky import QuickSky, SkyLattice

    antenna = Antenna.of(Design.parse(_SMALLEST))
    QuickSky(SkyLattice(antenna), antenna.driven(np.ones(3, complex)), (0.0, 0.0)).above(WHOLE_SKY)


def _field_cost() -> None:
    from workbench.synthesis.kernels.lagrangian import field_cost
    from workbench.synthesis.solvers.multipliers import Multipliers

    multipliers = Multipliers(_sampled())
    field_cost(multipliers.table, multipliers.state, multipliers.field)


def _annealing() -> None:
    from workbench.synthesis.solvers.annealer import Annealer

    Annealer(_sampled(), np.random.default_rng(0)).load(np.ones((3, 3)))


def _candidates() -> None:
    from workbench.synthesis.kernels import candidates, figures
    from workbench.synthesis.problem.candidate_problem import CandidateProblem

    problem, found = CandidateProblem(Design.parse(_SMALLEST)).problem, np.zeros((1, 1, figures.FIGURE_COUNT))
    scratch = candidates.new_scratch(problem)
    candidates.measure_points(problem, np.ones((1, 3)), False, scratch, found)
    candidates.figures_costs(problem.limits, found, np.ones(1))
    candidates.decode_point(problem.genome, np.ones(3), scratch)


def _evolution() -> None:
    from workbench.synthesis.kernels import candidates, evolution
    from workbench.synthesis.problem.candidate_problem import CandidateProblem

    problem, rule = CandidateProblem(Design.parse(_SMALLEST)).problem, evolution.Rule(0, True, 0.5, 0.5, 0.5)
    state = rule, np.ones((6, 3)), np.zeros(6), np.ones(1, np.uint64), np.ones((6, 3))
    evolution.evolve(*state, problem, candidates.new_scratch(problem), 1)
    evolution.propose(*state)


def _descent() -> None:
    from workbench.synthesis.kernels.quasi_newton import advance_smoothly, new_lbfgs

    advance_smoothly(new_lbfgs(np.ones(2), 2), 1.0, np.ones(2))


def _flight() -> None:
    from workbench.synthesis.kernels.flight import fly

    fly(np.ones((4, 2)), np.arange(4), 0, 4, 0.2, 0.2, 0.2, np.ones(1, np.uint64), np.ones((4, 2)))


class Group(NamedTuple):
    module: str  # of `kernels`: the one whose source, with those that it imports, the group is made from
    load: Callable[[], None]
    steps: int  # about how many functions numba compiles for it, to show progress by


# The most often needed come first.
GROUPS = {
    "relaxation": Group("relaxed", _relaxation, 46),
    "crests": Group("crests", _crests, 20),
    "annealing": Group("annealing", _annealing, 52),
    "candidates": Group("candidates", _candidates, 62),
    "evolution": Group("evolution", _evolution, 72),
    "field_cost": Group("lagrangian", _field_cost, 20),
    "descent": Group("quasi_newton", _descent, 10),
    "flight": Group("flight", _flight, 6),
}
EVOLVING_GROUPS = "candidates", "evolution"
