"""Blocking work, done on a QThread pool and awaited through qasync."""

import asyncio
import os
import sys
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QThread, Signal
from qasync import QThreadExecutor

Outcome = TypeVar("Outcome")
Stop = Callable[[], None]
_THREADS = 10
_NICENESS = 7


class Superseded(Exception):
    """Raised by a checkpoint in work whose outcome is no longer wanted."""


class Jobs(QObject):
    """Whatever is started here is stopped and awaited when the window closes."""

    failed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.closing = False
        self._pool = QThreadExecutor(_THREADS)
        self._stops: dict[asyncio.Task[None], Stop | None] = {}

    @property
    def busy(self) -> bool:
        return bool(self._stops)

    def start(
        self,
        work: Callable[[], Outcome],
        on_done: Callable[[Outcome], object] | None = None,
        on_error: Callable[[Exception], object] | None = None,
        stop: Stop | None = None,
    ) -> None:
        """Call `work` on a worker, then `on_done` or `on_error` on the GUI thread. Errors are shown by default.

        Long work must give a `stop` that makes it return soon. Once the window is closing, neither callback is called.
        """

        async def job() -> None:
            try:
                outcome = await self.call(work)
            except Exception as error:
                if not self.closing:
                    (on_error or self.failed.emit)(error)
            else:
                if on_done and not self.closing:
                    on_done(outcome)

        self.spawn(job(), stop)

    def spawn(self, coroutine: Coroutine[Any, Any, None], stop: Stop | None = None) -> None:
        """Run a coroutine on the GUI thread. It must never call a dialog's `exec`."""
        if self.closing:
            coroutine.close()
            return
        task = asyncio.ensure_future(coroutine)
        self._stops[task] = stop
        task.add_done_callback(self._finished)

    async def call(self, work: Callable[[], Outcome]) -> Outcome:
        return await asyncio.wrap_future(self._pool.submit(work))

    async def call_all(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Give each task a thread of its own, so that none waits for another while its clock runs."""
        with QThreadExecutor(len(tasks)) as pool:
            futures = [asyncio.wrap_future(pool.submit(_in_background, task)) for task in tasks]
            outcomes = await asyncio.gather(*futures, return_exceptions=True)
        for outcome in outcomes:
            if isinstance(outcome, BaseException):
                raise outcome

    async def shut_down(self) -> None:
        self.closing = True
        for stop in list(self._stops.values()):
            if stop:
                stop()
        await asyncio.gather(*self._stops, return_exceptions=True)
        self._pool.shutdown()

    def _finished(self, task: asyncio.Task[None]) -> None:
        del self._stops[task]
        if not task.cancelled() and (error := task.exception()) and not self.closing:
            self.failed.emit(error)


def _in_background(task: Callable[[], None]) -> None:
    """When every core is searching, the GUI thread must still come first."""
    QThread.currentThread().setPriority(QThread.Priority.LowPriority)
    if sys.platform == "linux":  # which ignores Qt's priorities, but keeps a niceness for each thread
        with suppress(OSError):
            os.nice(_NICENESS)
    task()


class Latest(Generic[Outcome]):
    """Does one piece of work at a time, and skips all but the newest that waits.

    `on_done` gets the outcome of the newest request. With `takes_outdated` it gets the earlier ones too, while `busy`.
    """

    def __init__(
        self,
        jobs: Jobs,
        on_done: Callable[[Outcome], object],
        on_error: Callable[[Exception], None] | None = None,
        takes_outdated: bool = False,
    ) -> None:
        self._jobs, self._on_done, self._on_error = jobs, on_done, on_error or jobs.failed.emit
        self._waiting: Callable[[], Outcome] | None = None
        self._takes_outdated, self._cancelled, self.busy = takes_outdated, False, False

    def request(self, work: Callable[[], Outcome]) -> None:
        self._waiting = work
        if not self.busy:
            self._start_next()

    def cancel(self) -> None:
        self._waiting, self._cancelled = None, True

    def checkpoint(self) -> None:
        """For the work to call now and then, if it is to be given up when a newer request comes."""
        if self._waiting or self._cancelled or self._jobs.closing:
            raise Superseded

    def _start_next(self) -> None:
        work, self._waiting = self._waiting, None
        self.busy, self._cancelled = work is not None, False
        if work:
            self._jobs.start(work, self._finish, self._fail)

    def _finish(self, outcome: Outcome) -> None:
        wanted = not self._cancelled and (self._waiting is None or self._takes_outdated)
        self._start_next()
        if wanted:
            self._on_done(outcome)

    def _fail(self, error: Exception) -> None:
        wanted = not self._cancelled and self._waiting is None
        self._start_next()
        if wanted and not isinstance(error, Superseded):
            self._on_error(error)
