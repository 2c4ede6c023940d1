"""The run that makes a book: its searches on an executor, with progress, cancelling, and a journal to resume from."""

import heapq
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress

import numpy as np

from workbench.model.codebook import MOST_BOOK_BEAMS, Aim, BookBeam, Codebook
from workbench.model.design_keys import Provenance
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.pattern.codebook.measuring import with_joint_yield
from workbench.synthesis.codebook.ordering import NO_NEIGHBOUR, neighbours, spread
from workbench.synthesis.codebook.plan import BookPlan, Pace
from workbench.synthesis.codebook.shared_settings import SharedSettings, has_common_choices, has_own_choices
from workbench.synthesis.codebook.tasks import BeamTask, CompileTask, SolvedBeam, SolvedTogether, TogetherTask
from workbench.synthesis.experiments.dispatch import Dispatch, Journal, dispatching
from workbench.synthesis.experiments.executors import Tell
from workbench.synthesis.runs.run import core_count
from workbench.version import __version__

_FIRST_BEAMS = 5  # the middle and the corners of a sector
_COLD_SHARES = 1.5  # of the budget, for a beam that has no neighbour to start from
_TOGETHER_TRIES = 2
_TOGETHER_SHARES, _TOGETHER_PART = 8.0, 0.08  # each try gets the larger: these shares, or this part of the beams'
_MOST_TOGETHER_SHARES = 100.0
_COUNTED_WARM_UP = 0.1  # this much of a book's seconds may go on starting workers; compiling kernels takes longer


class CodebookRun:
    """`solved` has a place for each beam. Other threads may read it, and `stop`, while the work is under way."""

    def __init__(self, plan: BookPlan, journal: Journal | None = None, stopping: threading.Event | None = None) -> None:
        self.plan, self._journal = plan, journal
        self.solved: list[SolvedBeam | None] = [None] * len(plan.aims)
        self.recalled, self.stopping = 0, stopping or threading.Event()
        self.stage = "Starting the workers"
        places = np.array([aim.vector if plan.design.sky == "whole" else aim.uv for aim in plan.aims])
        sound = np.flatnonzero(np.logical_not(plan.in_conflict) | all(plan.in_conflict))
        self._first = sound[spread(places[sound], _FIRST_BEAMS)].tolist()
        self._order, self._neighbour = neighbours(places, self._first)
        self._together: SolvedTogether | None = None
        self._common: SharedSettings | None = None
        if plan.keep_shared or not has_common_choices(plan.design):
            self._common = SharedSettings(plan.template.replace(placement=None), plan.design.settings.of_beam(0))

    @property
    def done(self) -> int:
        return sum(each is not None for each in self.solved)

    @property
    def flagged(self) -> int:
        return sum(each is not None and not each.record.meets_spec for each in self.solved)

    def stop(self) -> None:
        self.stopping.set()

    def recall(self) -> None:
        """Take over what an interrupted run left in the journal. A damaged entry is made again."""
        if self._journal is None:
            return
        if self._common is None:
            with suppress(InputError):
                self._hold(SolvedTogether.parse(self._journal.recall(self._key("shared"))))
        for place in range(len(self.solved)) if self._common else ():
            if entry := self._journal.recall(self._key(place)):
                with suppress(InputError):
                    self.solved[place] = self._checked(SolvedBeam.parse(entry))
        self.recalled = self.done

    def close_journal(self) -> None:
        """Once the book is delivered, or to begin afresh."""
        if self._journal:
            for name in "shared", *range(len(self.solved)):
                self._journal.forget(self._key(name))

    def complete(
        self,
        executor: Executor | None = None,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        on_tick: Callable[[], object] = lambda: None,
        tell: Tell | None = None,
    ) -> Codebook | None:
        """None if it was stopped. See `dispatching`; `workers` is also how many tasks a given executor runs at once."""
        if not self.recalled and self._together is None:
            self.close_journal()  # Beams of an earlier try may rest on other shared settings.
        with dispatching(executor, workers, scheduler, self.stopping, on_tick, tell) as tasks:
            if self.done < len(self.solved):
                self._search(tasks, workers or core_count())
        if self.done < len(self.solved):
            return None
        book = self.book_so_far()
        assert book
        self.stage = "Counting the yield of all beams at once"
        return with_joint_yield(book)

    def book_so_far(self) -> Codebook | None:
        """Of the finished beams."""
        finished = [(aim, each) for aim, each in zip(self.plan.aims, self.solved, strict=True) if each]
        if not finished or self._common is None:
            return None
        plan = self.plan
        found_by = Provenance(
            optimizer=plan.method.name,
            parameters=plan.method.model_dump(mode="json"),
            seed=plan.seed,
            generations=sum(each.generations for _, each in finished),
            evaluations=sum(each.evaluations for _, each in finished),
            seconds_allowed=None if plan.budget.generations else round(sum(each.seconds for _, each in finished), 1),
            continued=True,
            version=__version__,
        )
        beams = tuple(BookBeam(aim, each.excitation, each.record) for aim, each in finished)
        return Codebook(self._common.template, beams, found_by, sector=plan.sector)

    def _search(self, tasks: Dispatch, workers: int) -> None:
        plan, began = self.plan, time.monotonic()
        left = [place for place in self._order if self.solved[place] is None]
        warm_up = CompileTask(plan.template, plan.method, bool(plan.budget.generations))
        workers = max(filter(None, tasks.all([warm_up] * min(workers, len(left)))), default=workers)
        seconds = plan.budget.seconds and plan.budget.seconds * len(left) / len(self.solved)
        seconds = seconds and seconds - min(time.monotonic() - began, _COUNTED_WARM_UP * seconds)
        pace = Pace(plan, workers, seconds)
        if self._common is None:
            self.stage = "Choosing the settings that all beams share"
            self._choose_shared(tasks, pace, workers)
        self.stage = "Solving the beams"
        self._solve_beams(tasks, pace, workers, left)

    def _choose_shared(self, tasks: Dispatch, pace: Pace, workers: int) -> None:
        plan, count = self.plan, len(self.solved)
        shares = min(max(_TOGETHER_SHARES, _TOGETHER_PART * count), _MOST_TOGETHER_SHARES)
        # Workers that have no try wait, and beams that have nothing of their own to set are only measured.
        budget, _ = pace.budgets(
            shares, shares * max(workers, _TOGETHER_TRIES) + count * (1 if has_own_choices(plan.design) else 0.25)
        )
        aims = tuple(plan.aims[place] for place in self._first)
        seeds = range(self._seed(count), self._seed(count) + _TOGETHER_TRIES)
        tries = [TogetherTask(plan.template, aims, len(aims) == count, plan.method, budget, seed) for seed in seeds]
        best = min(tasks.all(tries), key=lambda each: each.rank)
        self._hold(best)
        self._keep("shared", best)

    def _solve_beams(self, tasks: Dispatch, pace: Pace, workers: int, left: list[int]) -> None:
        assert self._common
        plan, turn_of = self.plan, {place: turn for turn, place in enumerate(left)}
        waiting = defaultdict(list)
        for place in left:
            waiting[self._neighbour[place] if self._neighbour[place] in turn_of else NO_NEIGHBOUR].append(place)
        ready = [turn_of[place] for place in waiting[NO_NEIGHBOUR]]
        is_cold = self._together is None
        shares = {place: _COLD_SHARES if is_cold and place in self._first else 1.0 for place in left}
        while ready or tasks.running:
            # A share of the whole book's time is set as a beam starts. Otherwise a queue lets a cluster grow meanwhile.
            while ready and (len(tasks.running) < workers or (tasks.can_queue and not plan.budget.seconds)):
                place = left[heapq.heappop(ready)]
                # Those in progress are half done, on average.
                budgets = pace.budgets(shares[place], sum(shares.values()) + len(tasks.running) / 2)
                del shares[place]
                start = self._start_for(place)
                tasks.submit(
                    BeamTask(self._common, plan.aims[place], start, plan.method, *budgets, self._seed(place)), place
                )
            for place, task, solved in tasks.finished():
                self.solved[place] = solved
                self._keep(place, solved)
                pace.note(task.budget, solved.seconds, solved.record.meets_spec or plan.in_conflict[place])
                for follower in waiting[place]:
                    heapq.heappush(ready, turn_of[follower])

    def _start_for(self, place: int) -> tuple[Aim, Excitation] | None:
        """The neighbour; if it misses its limits, the nearest beam before it that holds them."""
        aims = self.plan.aims
        if place in self._first:
            together = self._together
            return (aims[place], together.excitation.of_beam(self._first.index(place))) if together else None
        earlier = []
        while (place := self._neighbour[place]) != NO_NEIGHBOUR and (solved := self.solved[place]):
            earlier.append((aims[place], solved.excitation))
            if solved.record.meets_spec:
                return earlier[-1]
        return earlier[0]

    def _hold(self, together: SolvedTogether) -> None:
        if len(together.excitation.on) != len(self._first):
            raise InputError("is not of this book")
        template = self.plan.template.replace(array=together.array, placement=None)
        settings = template.replace(excitation=together.excitation.of_beam(0)).settings
        self._together, self._common = together, SharedSettings(template, settings)

    def _checked(self, solved: SolvedBeam) -> SolvedBeam:
        assert self._common
        self._common.template.replace(excitation=solved.excitation)
        if self._common.with_shared(solved.excitation) != solved.excitation:
            raise InputError("has other shared settings")
        return solved

    def _seed(self, place: int) -> int:
        return self.plan.seed * (MOST_BOOK_BEAMS + _TOGETHER_TRIES) + place

    def _keep(self, name: int | str, entry: SolvedBeam | SolvedTogether) -> None:
        if self._journal:
            self._journal.keep(self._key(name), entry.model_dump(mode="json"))

    def _key(self, name: int | str) -> str:
        return f"{self.plan.key}-{name}"
