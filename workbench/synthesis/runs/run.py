"""A run: one optimizer on one design. The caller owns the threads, and gives each one of the run's `tasks`."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from workbench.model.design import Design
from workbench.model.design_keys import Provenance
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import Evaluation, evaluate, measure, with_main_beams
from workbench.pattern.measure.layout_warnings import check_elements_fit
from workbench.synthesis.compiling.compiler import COMPILER, core_count
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS, Budget
from workbench.synthesis.lanes.lane import POLL_SECONDS, Lane, Method, Stopped
from workbench.synthesis.lanes.warm_start import Optimum, WarmStart
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, make_optimizer
from workbench.synthesis.problem.bound import Bound
from workbench.synthesis.problem.ranking import SLACK_USED, Rank, rank
from workbench.synthesis.problem.search_size import affordable_workers
from workbench.synthesis.runs.blas import single_threaded_blas
from workbench.synthesis.runs.closing_advice import closing_advice
from workbench.version import __version__

MOST_WORKERS = 256


@dataclass(frozen=True)
class Result:
    """The best design so far, with its exact figures and what it took."""

    design: Design
    evaluation: Evaluation
    seconds: float
    generations: int
    evaluations: int
    fitness: float | None = None  # the exact value of a paper's function, if the run minimised one
    bound: Bound | None = None
    optimum: Optimum | None = field(default=None, compare=False, repr=False)  # for `near`, once the run has ended

    @property
    def bound_text(self) -> str:
        """How near the result is to the best possible; empty if no bound is tight enough to tell."""
        return self.bound.text(self.evaluation) if self.bound and self.bound.is_telling(self.evaluation) else ""

    @property
    def bound_assumptions(self) -> str:
        return self.bound.assumptions if self.bound and self.bound_text else ""


class Run:
    """`on_update` gets each improvement, on a worker's thread and without the whole-sky figures.

    With `resume`, the search starts from the design's excitation and never returns a worse one. `near` makes no such
    promise, and so need not measure its start.
    """

    # Gets a population's best point between improvements, for a study's curves. It has no effect on the result.
    on_glimpse: Callable[[Excitation], None] | None = None

    def __init__(
        self,
        design: Design,
        optimizer: str | Method,
        budget: Budget,
        seed: int = 1,
        workers: int | None = None,
        resume: bool = False,
        on_update: Callable[[Result], None] | None = None,
        near: WarmStart | None = None,
    ) -> None:
        workers = core_count() if workers is None else workers
        if not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"should be from 1 to {MOST_WORKERS}, not {workers}", "workers")
        if seed < 0:
            raise InputError(f"should be 0 or more, not {seed}", "seed")
        workers = min(workers, affordable_workers(design))
        self.method = make_optimizer(optimizer) if isinstance(optimizer, str) else optimizer
        if design.placement and not self.method.places_elements:
            cause = f"only '{DEFAULT_OPTIMIZER}' moves elements; use it, or remove the design's placement"
            raise InputError(cause, "optimizer")
        check_elements_fit(design)
        self.design = design.replace(excitation=None, found_by=None)
        self.start = design.settings if resume else None
        self.budget, self.seed, self.on_update = budget, seed, on_update
        self.deadline, self.stopping = math.inf, threading.Event()
        count = self.method.lane_count(workers, budget)
        self.lanes = [Lane(self, number, count, seed) for number in range(count)]
        for lane in self.lanes:
            lane.warm_start = near and near.for_design(design)
        self.tasks = [partial(self._work, self.lanes[first::workers]) for first in range(min(workers, count))]
        self.best: Result | None = None
        self.bound: Bound | None = None
        self._best_order: tuple[Rank, int, int] | None = None
        self._advice, self._groups = "", self.method.kernel_groups(design, budget)
        self._start_evaluation: Evaluation | None = None
        self._start_rank: Rank | None = None
        self._began_at: float | None = None
        self._ended_at: float | None = None
        self._shared: dict[Hashable, Any] = {}
        self._best_lock, self._build_lock = threading.Lock(), threading.RLock()

    @property
    def seconds(self) -> float:
        """Searching time: compiling kernels is not counted."""
        return 0.0 if self._began_at is None else (self._ended_at or time.monotonic()) - self._began_at

    @property
    def is_met(self) -> bool:
        return self.best is not None and self.best.evaluation.meets_spec

    @property
    def preparing(self) -> tuple[int, int] | None:
        """(done, total) while the run waits for kernels to be compiled."""
        return None if self._began_at else COMPILER.progress(self._groups)

    @property
    def progress(self) -> float:
        return sum(lane.progress for lane in self.lanes) / len(self.lanes)

    @property
    def generations(self) -> int:
        return max(lane.generations for lane in self.lanes)

    @property
    def evaluations(self) -> int:
        return sum(lane.evaluations for lane in self.lanes)

    @property
    def optimum(self) -> Optimum | None:
        """Of the lane that leads. Not while another thread works on it."""
        return self.lanes[min(max(self._best_order[1], 0), len(self.lanes) - 1) if self._best_order else 0].optimum()

    def stop(self) -> None:
        """Ask the tasks to end soon. Safe from any thread."""
        self.stopping.set()

    def result(self) -> Result:
        """Once the tasks have ended: the best found, with the whole-sky figures too."""
        self._ended_at = self._ended_at or time.monotonic()
        self._shared.clear()
        design = self.best.design if self.best else self.design
        start = self.start or (near.excitation if (near := self.lanes[0].warm_start) else None)
        design = self._solved(design, design.settings if self.best else start or design.settings)
        has_every_figure = not design.coupling and all(b.planes_deg == "all" and b.has_widths for b in design.beams)
        quick = self.best.evaluation if self.best and has_every_figure and not design.tolerances else None
        if quick and any(got.sky_sll_db is None for got in quick.beams.values()):
            quick = None  # The search looked at one round cut, or at regions, alone.
        evaluation = with_main_beams(quick, design.settings) if quick else evaluate(design)
        advice = closing_advice(evaluation, self.bound, self._advice)
        optimum = self.optimum
        for lane in self.lanes:  # That frees the lanes' solvers.
            lane.optimum = lambda: optimum
        return replace(self._result(design, replace(evaluation, design=design, advice=advice)), optimum=optimum)

    def complete(self, on_tick: Callable[[], None] | None = None) -> Result:
        """Run the tasks on threads of their own and wait for them, calling `on_tick` ten times a second."""
        with ThreadPoolExecutor(len(self.tasks), "search") as pool:
            futures = [pool.submit(task) for task in self.tasks]
            try:
                while wait(futures, 0.1).not_done:
                    if on_tick:
                        on_tick()
            finally:
                self.stop()
            for future in futures:
                future.result()
        return self.result()

    def steps(self, checkpoint: Callable[[], None] | None = None) -> Iterator[None]:
        """In place of the tasks: search on this thread, a slice at a time. `checkpoint` may raise to give up."""
        for lane in self.lanes:
            lane.on_checkpoint = checkpoint
        self.shared("begin", self._begin)
        turns, has_ended = self._turns(self.lanes), self.stopping.is_set()
        while not has_ended:
            with single_threaded_blas():
                has_ended = not next(turns, False)
            yield

    def shared(self, key: Hashable, build: Callable[[], Any]) -> Any:
        with self._build_lock:
            if key not in self._shared:
                self._shared[key] = build()
            return self._shared[key]

    def confirm(self, lane: Lane, excitation: Excitation, interruptible: bool, moved: Design | None) -> Evaluation:
        checkpoint = lane.checkpoint if interruptible else None
        evaluation = self._start_evaluation if moved is None and excitation == self.start else None
        evaluation = evaluation or measure(moved or self.design, excitation, whole_sky=False, checkpoint=checkpoint)
        if self._start_rank is None or self._rank(evaluation, 1) <= self._start_rank:
            # Ties go by lane and not by who came first, so the result does not depend on the threads' timing.
            self._keep_if_best((self._rank(evaluation), lane.number, lane.offers), excitation, evaluation)
        return evaluation

    def prove(self, bound: Bound) -> None:
        with self._best_lock:
            self.bound = bound.tighter(self.bound)
            self.best = self.best and replace(self.best, bound=self.bound)

    def advise(self, text: str) -> None:
        self._advice = text

    def _rank(self, evaluation: Evaluation, slack_used: float = SLACK_USED) -> Rank:
        fitness = self.method.fitness_of(evaluation)
        return rank(evaluation, slack_used) if fitness is None else Rank(0, 0, fitness)

    def _result(self, design: Design, evaluation: Evaluation) -> Result:
        fitness = self.method.fitness_of(evaluation)
        return Result(design, evaluation, self.seconds, self.generations, self.evaluations, fitness, self.bound)

    def _keep_if_best(self, order: tuple[Rank, int, int], excitation: Excitation, evaluation: Evaluation) -> None:
        with self._best_lock:
            if evaluation.feed_faults or (self._best_order is not None and order >= self._best_order):
                return
            design = self._solved(evaluation.design, excitation)
            self._best_order = order
            self.best = self._result(design, replace(evaluation, design=design))
            if self.on_update:
                self.on_update(self.best)

    def _solved(self, design: Design, excitation: Excitation) -> Design:
        found_by = Provenance(
            optimizer=self.method.name,
            parameters=self.method.model_dump(mode="json"),
            seed=self.seed,
            generations=self.generations,
            evaluations=self.evaluations,
            seconds_allowed=self.budget.seconds,
            continued=self.start is not None,
            version=__version__,
        )
        return design.replace(excitation=excitation, found_by=found_by)

    def _begin(self) -> None:
        self._wait_for_kernels()
        if self.stopping.is_set():
            return
        self.method.import_search()
        COMPILER.load(self._groups)
        self._began_at = time.monotonic()
        self.deadline = self._began_at + (self.budget.seconds or math.inf)
        if self.start is not None:
            evaluation = self._start_evaluation = measure(self.design, self.start, whole_sky=False)
            self._start_rank = self._rank(evaluation, 1)
            self._keep_if_best((self._rank(evaluation), -1, 0), self.start, evaluation)

    def _wait_for_kernels(self) -> None:
        COMPILER.request(self._groups)
        if not self.preparing:
            return
        with suppress(Stopped), single_threaded_blas():
            for _ in () if self.start else self.method.meanwhile(Lane(self, len(self.lanes), 1, self.seed)):
                if not self.preparing:
                    break
        while self.preparing and not self.stopping.wait(POLL_SECONDS):
            if checkpoint := self.lanes[0].on_checkpoint:
                checkpoint()
        if not self.budget.seconds:  # A counted run must end as it would have without the wait.
            self._best_order = None

    def _work(self, lanes: list[Lane]) -> None:
        try:
            if not self.stopping.is_set():
                self.shared("begin", self._begin)
                with single_threaded_blas():
                    all(self._turns(lanes))
        except BaseException:
            self.stop()
            raise

    def _turns(self, lanes: list[Lane]) -> Iterator[bool]:
        searches = {lane: self.method.drive(lane) for lane in lanes}
        while searches:
            for lane, search in list(searches.items()):
                try:
                    lane.checkpoint()
                    if lane.generations_left <= 0 or lane.evaluations_left <= 0:
                        raise Stopped
                    next(search)
                except (Stopped, StopIteration):
                    # Closing lets the search offer what it has not shown yet.
                    searches.pop(lane).close()
                yield True


def optimize(
    design: Design,
    optimizer: str | Method = DEFAULT_OPTIMIZER,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    resume: bool = False,
    on_update: Callable[[Result], None] | None = None,
    near: Result | None = None,
) -> Result:
    """Search for the design's excitation, for ten seconds unless another budget is given.

    `near` is the result for a slightly different design. `auto` then goes on from where that search ended.
    """
    if seconds is None and generations is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    budget = Budget.parse({"seconds": seconds, "generations": generations, "evaluations": evaluations})
    warm_start = WarmStart(design.excitation, near.optimum) if near else None
    return Run(design, optimizer, budget, seed, workers, resume, on_update, warm_start).complete()
