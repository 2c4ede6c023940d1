"""Run a study."""

from concurrent.futures import Executor

from workbench.model.design import Design
from workbench.synthesis.experiments.batch import Batch
from workbench.synthesis.experiments.study_plan import DEFAULT_EVALUATIONS, DEFAULT_RUNS, Contenders, Study, budget_of
from workbench.synthesis.experiments.study_result import StudyResult
from workbench.synthesis.problem.fitness import Fitness


def study(
    design: Design,
    optimizers: Contenders,
    runs: int = DEFAULT_RUNS,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    generations: int | None = None,
    fitness: Fitness | None = None,
    seed: int = 1,
    executor: Executor | None = None,
) -> StudyResult:
    """Compare optimizers, at 20,000 evaluations a run unless another budget is given.

    `optimizers` lists names or instances, or maps labels to instances or to parameters. The runs go to `executor`,
    or to a process on each core.
    """
    budget = budget_of(seconds, generations, evaluations, {"evaluations": DEFAULT_EVALUATIONS})
    plan = Study.of(design, optimizers, budget=budget, runs=runs, seed=seed, fitness=fitness)
    return StudyResult(plan, Batch(plan.trials).complete(executor))
