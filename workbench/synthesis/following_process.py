"""A `Follower` in a child process. A step is mostly Python, so on a thread it and the window would wait for each other.

A design travels as the fields that have changed, and a result as its excitation and figures: port data stay behind.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Any, NamedTuple

from workbench.model.design import Design
from workbench.model.value import fields_of
from workbench.synthesis.compiling.compiler import COMPILER
from workbench.synthesis.experiments.executors import main_left_alone
from workbench.synthesis.following import DEFAULT_STEP_SECONDS, Follower, SingleLane
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.runs.run import Result

_POLL_S = 0.01
_KERNEL_POLL_S = 0.3


class _Order(NamedTuple):
    """It ends the step at hand. Without `fields`, it begins no other."""

    number: int
    fields: dict[str, Any] | None = None
    follower: Follower | None = None


class _Reply(NamedTuple):
    """A draft has no `result`, and a step's last reply has no `solved` either."""

    number: int
    solved: dict[str, Any] | None = None
    result: Result | None = None


class _Abandoned(Exception):
    pass


class _ChildLost(Exception):
    pass


class FollowerProcess:
    """Until the child has warmed up on `design`, and if it fails, steps are made on the caller's thread."""

    def __init__(self, follower: Follower, design: Design) -> None:
        self.is_ready = False
        self._number, self._told_fields = 0, fields_of(design)
        self._told_follower: Follower | None = follower
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._child = context.Process(target=_serve, args=(far_end,), name="follow", daemon=True)
        with far_end, suppress(OSError), main_left_alone():
            self._child.start()
        threading.Thread(target=self._greet, args=(_Order(0, fields_of(design), follower),), daemon=True).start()

    def close(self) -> None:
        """Safe during a step on another thread."""
        self.is_ready = False
        if self._child.is_alive():
            self._child.kill()
            self._child.join()

    def step(
        self, follower: Follower, design: Design, checkpoint: Callable[[], None], on_draft: Callable[[Design], None]
    ) -> Iterator[Result]:
        """As `follower.step`. The child goes on with its own copy for as long as it is given the same follower."""
        if self.is_ready:
            try:
                yield from self._step_in_child(follower, design, checkpoint, on_draft)
                return
            except _ChildLost:  # If the design is at fault, the same error is raised here, where it can be shown.
                self.is_ready = False
        self._told_follower = None
        checkpoint()
        yield from follower.step(design, checkpoint, on_draft)

    def _greet(self, order: _Order) -> None:
        with suppress(Exception):
            self._pipe.send(order)
            self.is_ready = self._pipe.recv() == _Reply(0)

    def _step_in_child(
        self, follower: Follower, design: Design, checkpoint: Callable[[], None], on_draft: Callable[[Design], None]
    ) -> Iterator[Result]:
        self._number += 1
        changed = {key: value for key, value in fields_of(design).items() if value is not self._told_fields[key]}
        self._send(_Order(self._number, changed, None if follower is self._told_follower else follower))
        self._told_fields, self._told_follower = fields_of(design), follower
        try:
            while (reply := self._receive(checkpoint)).solved:
                solved = design.replace(**reply.solved)
                if reply.result:
                    yield replace(reply.result, design=solved, evaluation=_with_design(reply.result.evaluation, solved))
                else:
                    on_draft(solved)
        finally:
            with suppress(_ChildLost):
                self._send(_Order(self._number))

    def _send(self, order: _Order) -> None:
        try:
            self._pipe.send(order)
        except Exception as error:
            raise _ChildLost from error

    def _receive(self, checkpoint: Callable[[], None]) -> _Reply:
        while True:
            checkpoint()
            try:
                if self._pipe.poll(_POLL_S) and (reply := self._pipe.recv()).number == self._number:
                    return reply
            except (EOFError, OSError) as error:
                raise _ChildLost from error


def _with_design(holder: Any, design: Design | None) -> Any:
    return replace(holder, design=design)


def _serve(pipe: Any) -> None:
    """The child. It ends with its parent, and at any error."""
    orders: SimpleQueue[_Order] = SimpleQueue()

    def listen() -> None:  # On a thread, or both ends could be stuck in writing to a full pipe.
        with suppress(Exception):
            while True:
                orders.put(pipe.recv())
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threading.Thread(target=listen, daemon=True).start()
    with suppress(Exception):
        _, fields, follower = orders.get()
        assert fields and follower
        _warm_up(follower, Design.parse(fields))
        pipe.send(_Reply(0))
        while True:
            order = orders.get()
            if order.fields is not None:
                fields, follower = fields | order.fields, order.follower or follower
                with suppress(_Abandoned):
                    _answer(pipe, order.number, follower, Design.parse(fields), orders.empty)
    os._exit(1)


def _warm_up(follower: Follower, design: Design) -> None:
    """A first result loads the kernels, and leaves an optimum for the first real step to begin from."""
    groups = SingleLane().kernel_groups(design, Budget.parse({"seconds": DEFAULT_STEP_SECONDS}))
    while not all(map(COMPILER.is_compiled, groups)):  # The parent has them compiled.
        time.sleep(_KERNEL_POLL_S)
    next(follower.step(design), None)
    gc.freeze()


def _answer(pipe: Any, number: int, follower: Follower, design: Design, is_wanted: Callable[[], bool]) -> None:
    def checkpoint() -> None:
        if not is_wanted():
            raise _Abandoned

    def send(solved: Design, result: Result | None = None) -> None:
        pipe.send(_Reply(number, {"excitation": solved.excitation, "found_by": solved.found_by}, result))

    for result in follower.step(design, checkpoint, send):
        send(result.design, replace(_with_design(result, None), evaluation=_with_design(result.evaluation, None)))
    pipe.send(_Reply(number))
