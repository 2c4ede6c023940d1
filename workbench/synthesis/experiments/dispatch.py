"""Tasks on an executor, for studies and codebooks alike. A task is anything that has a `perform` method."""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Protocol

from workbench.model.errors import InputError
from workbench.synthesis.experiments.executors import Tell, open_executor, watching_workers

_TICK_SECONDS = 0.1
# Every task carries its design, and port patterns make that megabytes.
_MOST_QUEUED, _MOST_QUEUED_BYTES = 64, 100_000_000


class Journal(Protocol):
    def recall(self, key: str) -> Any: ...

    def keep(self, key: str, entry: Any) -> None: ...

    def forget(self, key: str) -> None: ...


class _DispatchStopped(Exception):
    pass


class Dispatch:
    def __init__(self, executor: Executor, stopping: threading.Event, on_tick: Callable[[], object]) -> None:
        self._executor, self._stopping, self._on_tick = executor, stopping, on_tick
        self.running: dict[Future[Any], tuple[int, Any]] = {}
        self._second_tries: set[Future[Any]] = set()
        self._task_bytes = 0

    @property
    def can_queue(self) -> bool:
        """Whether another task may wait for a worker."""
        return len(self.running) < _MOST_QUEUED and len(self.running) * self._task_bytes < _MOST_QUEUED_BYTES

    def submit(self, task: Any, number: int) -> Future[Any]:
        import cloudpickle  # It carries an optimizer that was defined in a script or a notebook.

        if self._stopping.is_set():
            raise _DispatchStopped
        pickled = cloudpickle.dumps(task)
        future, self._task_bytes = self._executor.submit(_perform, pickled), len(pickled)
        self.running[future] = number, task
        return future

    def ended(self) -> Iterator[tuple[int, Any, Future[Any]]]:
        """(number, task, future) of those that end within a tick, well or badly."""
        if self._stopping.is_set():
            raise _DispatchStopped
        wait(self.running, _TICK_SECONDS, FIRST_COMPLETED)
        for future in [future for future in self.running if future.done()]:
            yield *self.running.pop(future), future
        self._on_tick()

    def finished(self) -> Iterator[tuple[int, Any, Any]]:
        """(number, task, outcome). A task that fails is given a second try: its worker may only have been killed."""
        for number, task, future in self.ended():
            try:
                outcome = future.result()
            except CancelledError:
                cause = "gave the work up; its cluster may be gone. What is finished is kept"
                raise InputError(cause, "executor") from None
            except Exception as error:
                if future in self._second_tries or isinstance(error, InputError):
                    raise
                self._second_tries.add(self.submit(task, number))
            else:
                yield number, task, outcome

    def all(self, tasks: Sequence[Any]) -> list[Any]:
        for number, task in enumerate(tasks):
            self.submit(task, number)
        outcomes: dict[int, Any] = {}
        while self.running:
            outcomes |= {number: outcome for number, _, outcome in self.finished()}
        return [outcomes[number] for number in range(len(tasks))]


@contextmanager
def dispatching(
    executor: Executor | None,
    workers: int | None,
    scheduler: str | None,
    stopping: threading.Event,
    on_tick: Callable[[], object],
    tell: Tell | None,
) -> Iterator[Dispatch]:
    """On `executor`, or on one opened for the purpose. `stopping` ends the block, and what is left is cancelled.

    `on_tick` is called ten times a second. `tell` hears if a cluster has no workers, as in `watching_workers`.
    """
    with ExitStack() as stack, suppress(_DispatchStopped):
        if executor is None:
            executor = stack.enter_context(open_executor(workers, scheduler, tell))
        elif type(executor).__module__.startswith("distributed"):
            # Dask's executor has no public way back to its client.
            stack.enter_context(watching_workers(getattr(executor, "_client", None), tell))
        tasks = Dispatch(executor, stopping, on_tick)
        try:
            yield tasks
        finally:
            for future in tasks.running:
                future.cancel()


def _perform(pickled_task: bytes) -> Any:
    return pickle.loads(pickled_task).perform()
