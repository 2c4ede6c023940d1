"""Solve a design again after each small edit, from where the last search ended."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import ClassVar

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.lanes.warm_start import Optimum, WarmStart
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Result, Run

DEFAULT_STEP_SECONDS = 3.0
# Once the specification is met, a step ends when this many generations, and as many as before, win less than this.
_PATIENCE, _LEAST_GAIN_DB = 20, 0.02


class SingleLane(Auto):
    """`auto` on one thread, whatever the budget."""

    name: ClassVar[str] = "auto"

    def lane_count(self, workers: int, budget: Budget) -> int:
        return 1


class _DraftingRun(Run):
    on_draft: Callable[[Design], None] | None = None

    def confirm(self, lane: Lane, excitation: Excitation, interruptible: bool, moved: Design | None) -> Evaluation:
        if self.on_draft and interruptible and self.best is None and moved is None:
            self.on_draft(self._solved(self.design, excitation))
        return super().confirm(lane, excitation, interruptible, moved)


class Follower:
    """Keeps the last search's unrounded optimum, outline and multipliers, and starts the next one from them.

    `near` is a result to begin from. Each step gets at most three seconds, unless another budget is given; with
    `generations`, the same steps give the same results. For one thread at a time.
    """

    def __init__(
        self, near: Result | None = None, *, seconds: float | None = None, generations: int | None = None, seed: int = 1
    ) -> None:
        if seconds is None and generations is None:
            seconds = DEFAULT_STEP_SECONDS
        self._budget, self._seed = Budget.parse({"seconds": seconds, "generations": generations}), seed
        self._optimum: Optimum | None = near.optimum if near else None

    def step(
        self,
        design: Design,
        checkpoint: Callable[[], None] | None = None,
        on_draft: Callable[[Design], None] | None = None,
    ) -> Iterator[Result]:
        """Ever better results for an edited design, each exactly measured, but without the whole-sky figures.

        The work is done on the caller's thread as it asks for them, and ends when it has settled. The caller may stop
        asking at any time, or have `checkpoint` raise; the next step still gains from the work. `on_draft` gets the
        first result's design before it is measured, and may raise too: measuring is a third of the wait.
        """
        near = WarmStart(design.excitation, self._optimum)
        run = _DraftingRun(design, SingleLane(), self._budget, self._seed, 1, near=near)
        run.on_draft = on_draft
        shown, counted, gained_at = None, None, 0
        try:
            for _ in run.steps(checkpoint):
                self._optimum = run.optimum or self._optimum
                if run.best and (shown is None or run.best.evaluation is not shown.evaluation):
                    shown = run.best
                    # A search's own yield is of the builds that it is tuned on.
                    yield replace(shown, evaluation=evaluate(shown.design)) if design.tolerances else shown
                    ranked = rank(shown.evaluation)
                    if counted is None or ranked._replace(minus_objective_db=ranked[2] + _LEAST_GAIN_DB) < counted:
                        counted, gained_at = ranked, run.generations
                if run.is_met and run.generations > max(gained_at + _PATIENCE, 2 * gained_at):
                    return
            if shown is None:  # The budget ended first, and the design's own excitation is all there is.
                yield run.result()
        finally:
            run.stop()
            self._optimum = run.optimum or self._optimum

    def solve(self, design: Design) -> Result:
        """The first result of a step that meets the specification, or else its last."""
        for found in self.step(design):
            if found.evaluation.meets_spec:
                break
        return found
