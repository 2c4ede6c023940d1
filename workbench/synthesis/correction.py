"""What the array's real responses cost if they are ignored, and what knowing them wins back."""

from collections.abc import Callable

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.coupling.correction import Correction
from workbench.pattern.coupling.facts import coupling_facts
from workbench.pattern.coupling.ideal import ideal_version
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.synthesis.experiments.study_plan import budget_of
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER
from workbench.synthesis.runs.run import Run


def compare_correction(
    design: Design,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
    checkpoint: Callable[[], None] | None = None,
) -> Correction:
    """Search twice, each time with the whole budget: for the ideal array, and for the array as it is built.

    The second search starts from the design's excitation, or else from the ideal codes, and never ends worse.
    """
    if not coupling_facts(design):
        raise InputError("the design has no port data, measured states or calibration, so there is nothing to correct")
    if design.placement or design.feed.spacing:
        raise InputError("the two searches would end on different layouts; fix the elements' positions first")
    budget = budget_of(seconds, generations, None, {"seconds": DEFAULT_SECONDS})

    def search(start: Design, done: float) -> Evaluation:
        run = Run(start, DEFAULT_OPTIMIZER, budget, seed, workers, resume=start.excitation is not None)

        def tick() -> None:
            if checkpoint:
                checkpoint()
            if progress:
                progress(done + run.progress / 2)

        return run.complete(tick).evaluation

    ideal = search(ideal_version(design).replace(excitation=None, found_by=None), 0)
    # A part with listed states is continuous in the ideal array.
    uncorrected = design.replace(excitation=design.wiring.snap(ideal.design.settings), found_by=None)
    return Correction(ideal, evaluate(uncorrected), search(design if design.excitation else uncorrected, 0.5))
