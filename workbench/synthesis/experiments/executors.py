"""Where trials run: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from typing import Any

from workbench.model.errors import InputError
from workbench.synthesis.runs.run import MOST_WORKERS, core_count

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 1.0
NO_WORKERS = "The Dask scheduler has no workers, so nothing runs. Waiting for one: start it with `dask worker ADDRESS`."
Tell = Callable[[str], object]
_spawning = threading.Lock()


class LocalPool(Executor):
    """Spawned processes, each in a pool of its own: in a common pool, one that crashes would fail every task.

    Shutting down ends the tasks in progress at once, and so does the death of this process.
    """

    def __init__(self, workers: int | None = None) -> None:
        workers = core_count() if workers is None else workers
        if not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"should be from 1 to {MOST_WORKERS}, not {workers}", "workers")
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._minders = ThreadPoolExecutor(workers, "trials")
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._minders.submit(self._call, function, arguments, keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._minders.shutdown(wait=False, cancel_futures=True)
        self._held_end.close()
        self._minders.shutdown()
        for pool in self._pools.values():
            pool.shutdown()
        self._lifeline.close()

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        minder = threading.get_ident()
        if minder not in self._pools:
            self._pools[minder] = ProcessPoolExecutor(1, self._context, _become_worker, (self._lifeline,))
        try:
            with main_left_alone():
                future = self._pools[minder].submit(function, *arguments, **keywords)
            return future.result()
        except BrokenExecutor:
            self._pools.pop(minder).shutdown()
            raise RuntimeError("the worker process died") from None


@contextmanager
def main_left_alone() -> Iterator[None]:
    """A spawned process runs the user's script again, unless that is named __main__. Trials travel whole without it."""
    main = sys.modules["__main__"]
    with _spawning:
        usual, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
        try:
            yield
        finally:
            main.__spec__ = usual


def _become_worker(lifeline: Any) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threading.Thread(target=end_with_parent, daemon=True).start()


def _log(trouble: str) -> None:
    if trouble:
        logging.getLogger(__name__).warning(trouble)


@contextmanager
def watching_workers(client: Any, tell: Tell | None = None) -> Iterator[None]:
    """`tell` gets `NO_WORKERS` when a Dask client's cluster is empty, and "" once it is not, on another thread.

    That is no error: a cluster that grows on demand has no workers until it has tasks.
    """
    ended = threading.Event()

    def watch() -> None:
        told = ""
        with suppress(Exception):  # A lost scheduler fails the tasks themselves, which says more.
            while not ended.is_set():
                if (trouble := "" if client.nthreads() else NO_WORKERS) != told and not ended.is_set():
                    (tell or _log)(told := trouble)
                ended.wait(_WATCH_SECONDS)

    if client is not None:
        threading.Thread(target=watch, name="cluster watch", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def open_executor(
    workers: int | None = None, scheduler: str | None = None, tell: Tell | None = None
) -> Iterator[Executor]:
    """The Dask cluster at `scheduler`, or else a local pool. Without `tell`, an empty cluster is logged."""
    if not scheduler:
        with LocalPool(workers) as pool:
            yield pool
        return
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError("needs Dask: install the `cluster` extra, or `pip install distributed`", "scheduler") from None
    try:
        resolve_address(scheduler)  # A client that fails on a malformed address prints a traceback as it is freed.
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        raise InputError(f"no Dask scheduler answers at '{scheduler}' ({error})", "scheduler") from None
    with client, watching_workers(client, tell):
        yield client.get_executor(pure=False)
