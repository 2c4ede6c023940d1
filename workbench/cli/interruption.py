"""Ctrl-C, or a polite kill, ends a search instead of the process, so that the best so far can be saved.

A second one raises `KeyboardInterrupt`, to cut short the last measurement of a large array. Any more are ignored.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from workbench.synthesis.runs.run import Run


@contextmanager
def handling(handler: Callable[..., object], *numbers: signal.Signals) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()  # Only that thread may handle signals.
    usual = {number: signal.signal(number, handler) for number in numbers if is_main}
    try:
        yield
    finally:
        for number, before in usual.items():
            signal.signal(number, before)


class Interruption:
    def __init__(self, search: Run) -> None:
        self.count = 0
        self._search = search

    def stop(self, *_: object) -> None:
        self.count += 1
        self._search.stop()
        if self.count == 2:
            raise KeyboardInterrupt
