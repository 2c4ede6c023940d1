"""The window's optimizer runs: those in progress, what they show, and what becomes of their results."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.objectives import standing_text
from workbench.gui.state.document import Document
from workbench.gui.state.jobs import Jobs
from workbench.gui.state.measurement import Measurement
from workbench.gui.state.warm_up import BackgroundCompiler
from workbench.gui.widgets.banner import Notice
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS, Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, make_optimizer
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Result, Run

MOST_AT_ONCE = 8
MOST_KEPT = 100
_FRAME_MS = 80


class Recipe(NamedTuple):
    """How to search."""

    method: Method
    budget: Budget
    seed: int = 1
    workers: int | None = None
    resume: bool = False


FIRST_RECIPE = Recipe(make_optimizer(DEFAULT_OPTIMIZER), Budget.parse({"seconds": DEFAULT_SECONDS}))
# For a run that the window starts by itself. Counted, so that a slow or busy machine ends with the same design.
COUNTED_RECIPE = FIRST_RECIPE._replace(budget=Budget.parse({"generations": 80}))


class Improvement(NamedTuple):
    seconds: float
    margin_db: float | None
    directivity_dbi: float | None
    eirp_db: float | None
    net_gain_dbi: float | None
    violation_db: float
    off: int
    holds_limits: bool


class Search:
    """One run, from start to result."""

    def __init__(self, number: int, design: Design, recipe: Recipe) -> None:
        self.number, self.recipe = number, recipe
        self.label = f"#{number} {recipe.method.name}, seed {recipe.seed}"
        self.improvements: list[Improvement] = []
        self.run: Run | None = Run(design, *recipe, on_update=self._record)
        self.result: Result | None = None
        # The result replaces the open design only if that is still `replaces`, and only if `rival` is no better:
        # that design's own excitation, or the result of a run that ended meanwhile.
        self.replaces: Design | None = design
        self.rival: Evaluation | None = None
        self.is_plotted, self.was_stopped = True, False

    @property
    def seconds(self) -> float:
        source = self.run or self.result
        return source.seconds if source else 0.0

    def _record(self, best: Result) -> None:
        figures = best.evaluation
        gains, violation_db = (
            (figures.directivity_dbi, figures.eirp_db, figures.net_gain_dbi),
            rank(figures, 1).violation_db,
        )
        self.improvements.append(
            Improvement(best.seconds, figures.margin_db, *gains, violation_db, figures.off, not figures.faults)
        )


class Searches(QObject):
    changed = Signal()  # a search began or ended, or the recipe changed
    began = Signal()
    progressed = Signal()
    noted = Signal(str)
    noticed = Signal(object)

    def __init__(self, document: Document, jobs: Jobs, measurement: Measurement) -> None:
        super().__init__(document)
        self._document, self._jobs, self._measurement = document, jobs, measurement
        self.recipe = FIRST_RECIPE
        self.all: list[Search] = []
        self.warm_up = BackgroundCompiler(jobs)
        self._started = self._holds = 0
        self._leader: Search | None = None  # whose best so far is on screen
        self._frames = QTimer(self, interval=_FRAME_MS)
        self._frames.timeout.connect(self._show_best)
        document.opened.connect(self._leave_design)

    @property
    def running(self) -> dict[Search, Run]:
        return {search: search.run for search in self.all if search.run}

    @property
    def preparing(self) -> tuple[int, int] | None:
        """(done, total) of the first run that waits for its kernels to be compiled."""
        runs = () if self.warm_up.is_asking else self.running.values()
        return next(filter(None, (run.preparing for run in runs)), None)

    @property
    def bound(self) -> tuple[str, str]:
        """How near the shown design is to the best possible, and what that assumes; empty if it is not known."""
        for search in self.all:
            best = search.run.best if search.run else search.result
            if best and best.design == self._document.shown:
                return best.bound_text, best.bound_assumptions
        return "", ""

    def set_recipe(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.changed.emit()

    def start(self, recipe: Recipe | None = None) -> Search:
        """Search for the open design's excitation. Raises `InputError`."""
        if len(self.running) >= MOST_AT_ONCE:
            raise InputError(f"At most {MOST_AT_ONCE} runs go at once. Stop them, or wait for one to end.")
        recipe, design = recipe or self.recipe, self._document.design
        # Pressing Optimize again would only repeat a run that is still going.
        while any(each.recipe == recipe and each.replaces is design for each in self.running):
            recipe = recipe._replace(seed=recipe.seed + 1)
        search = Search(self._started + 1, self._document.shown, recipe)
        assert search.run
        search.replaces = design
        self._started += 1
        self.all.append(search)
        self.forget(*self.all[:-MOST_KEPT])
        self._jobs.spawn(self._drive(search, search.run), search.run.stop)
        self._frames.start()
        self._document.confirm()
        self.began.emit()
        self.changed.emit()
        return search

    def stop(self) -> None:
        """End every run. Each keeps its best so far."""
        for search, run in self.running.items():
            search.was_stopped = True
            run.stop()

    def keep_best(self) -> None:
        """Make the best so far that is on screen the design's own. The runs go on."""
        held, best = self._document.design, self._document.shown
        if best is held or best is self._document.confirmed:
            return
        evaluation = self._measurement.known(best)
        self._document.edit("Optimize", best)
        for search in self.running:
            if search.replaces is held:
                search.replaces, search.rival = self._document.design, None if search is self._leader else evaluation

    def hold(self) -> Callable[[], None]:
        """Keep the best so far, and leave the screen as it is until the returned function is called."""
        self._document.confirm()
        self.keep_best()
        self._holds += 1

        def release() -> None:
            self._holds -= 1

        return release

    def restore(self, result: Result) -> None:
        self._measurement.learn(result.evaluation)
        self._document.edit("Restore result", result.design)

    def forget(self, *searches: Search) -> None:
        self.all = [search for search in self.all if search.run or search not in searches]
        self.changed.emit()

    async def _drive(self, search: Search, run: Run) -> None:
        try:
            if (held := search.replaces) and held.excitation is not None:
                rival = self._measurement.known(held) or await self._jobs.call(partial(evaluate, held))
                search.rival = search.rival or rival
            await self._jobs.call_all(run.tasks)
        finally:
            # What was found before a fault is still worth keeping.
            await self._conclude(search, run)

    async def _conclude(self, search: Search, run: Run) -> None:
        try:
            if run.best and not self._jobs.closing:
                result = await self._jobs.call(run.result)
                while self._holds and not self._jobs.closing:
                    await asyncio.sleep(_FRAME_MS / 1000)
                search.result = result
        finally:
            search.run = None
            if search.result and not self._jobs.closing:
                self._deliver(search, search.result)
            else:
                self.all.remove(search)
                self.noted.emit(f"Run {search.label} ended before it had found anything.")
            search.replaces = None
            self._show_best()
            self.changed.emit()

    def _deliver(self, search: Search, result: Result) -> None:
        if search.replaces is not self._document.design:
            self.noted.emit(f"The design was changed during run {search.label}, so its result is in the History only.")
        elif search.rival and not _matches_rival(search, result):
            kept, found = standing_text(search.rival), standing_text(result.evaluation)
            outcome = "did no better" if found == kept else f"did worse ({found})"
            if search.rival.faults and result.evaluation.faults and found != kept:  # Its objective may well be higher.
                outcome = "was further from the limits"
            text = f"Kept the better result ({kept}). Run {search.label} {outcome}, and is in the History."
            self.noticed.emit(Notice(text, "Use It Anyway", partial(self.restore, result)))
        else:
            self._measurement.learn(result.evaluation)
            self._document.edit("Optimize", result.design)
            for other in self.running:
                if other.replaces is search.replaces:
                    other.replaces, other.rival = self._document.design, result.evaluation
            fitness = "" if result.fitness is None else f" Fitness: {result.fitness:z.4f}."
            self.noted.emit(
                f"Run {search.label} ended after {result.seconds:.1f} s. {result.evaluation.verdict_text}.{fitness}"
            )

    def _show_best(self) -> None:
        if self._holds:
            return
        leaders = {
            search: best
            for search, run in self.running.items()
            if (best := run.best) and search.replaces is self._document.design and _matches_rival(search, best)
        }
        self._leader = min(leaders, key=lambda search: rank(leaders[search].evaluation), default=None)
        leader = leaders[self._leader] if self._leader else None
        if leader and leader.design is not self._document.shown:
            self._measurement.learn(leader.evaluation, streamed=True)
        self._document.preview(leader.design if leader else None)
        if not self.running:
            self._frames.stop()
        self.progressed.emit()

    def _leave_design(self) -> None:
        self.stop()
        for search in self.all:
            search.replaces, search.is_plotted = None, False
        self.changed.emit()


def _matches_rival(search: Search, result: Result) -> bool:
    # With all the slack that a check allows, so that a design which passes is not taken for one that breaks a limit.
    return search.rival is None or rank(result.evaluation, 1) <= rank(search.rival, 1)
