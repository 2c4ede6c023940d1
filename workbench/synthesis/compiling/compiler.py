"""Have the kernels that a run needs compiled, side by side in child processes, and loaded.

Compiling holds the GIL, so in this process it would use one core and freeze everything else.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from workbench.synthesis.caching.kernel_cache import kernel_folder
from workbench.synthesis.compiling.groups import GROUPS

COMPILE_FLAG = "--compile-kernels"
_MOST_CHILDREN = 4  # each needs about 300 MB


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _mark(group: str) -> Path:
    return kernel_folder(GROUPS[group].module) / f"{group}.compiled"


class Compiler:
    """Safe from any thread. A group that no child could compile is compiled here, when it is loaded."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._waiting: list[str] = []
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._steps: dict[str, int] = {}
        self._loaded: set[str] = set()
        atexit.register(self.stop)

    def is_compiled(self, group: str) -> bool:
        return group in self._loaded or _mark(group).exists()

    def request(self, groups: Iterable[str]) -> None:
        """Begin on those that are not compiled, ahead of earlier requests."""
        with self._lock:
            new = [each for each in groups if not self.is_compiled(each) and each not in self._steps]
            can_keep = [each for each in new if os.access(_mark(each).parent, os.W_OK)]
            self._waiting = list(dict.fromkeys([*can_keep, *self._waiting]))
            self._start_children()

    def progress(self, groups: Iterable[str] = GROUPS) -> tuple[int, int] | None:
        """(done, total) steps of those groups that children are at or will come to; None if there are none."""
        with self._lock:
            groups = [each for each in groups if each in self._steps or each in self._waiting]
            busy = {*self._children, *self._waiting}
            if not busy.intersection(groups):
                return None
            totals = {each: GROUPS[each].steps for each in groups}
            done = (
                min(self._steps.get(each, 0), total - 1) if each in busy else total for each, total in totals.items()
            )
            return sum(done), sum(totals.values())

    def load(self, groups: Iterable[str]) -> None:
        for group in groups:
            if group not in self._loaded:
                GROUPS[group].load()
                self._loaded.add(group)
                with suppress(OSError):
                    _mark(group).touch()

    def stop(self) -> None:
        with self._lock:
            self._waiting, children, self._children = [], self._children, {}
            for group, child in children.items():
                child.kill()
                child.wait()
                del self._steps[group]

    def _start_children(self) -> None:
        while self._waiting and len(self._children) < min(core_count(), _MOST_CHILDREN):
            group = self._waiting.pop(0)
            self._steps[group] = 0
            program = [sys.executable] + ([] if getattr(sys, "frozen", False) else ["-P", "-m", "workbench"])
            path = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, sys.path)])
            with suppress(OSError):
                self._children[group] = child = subprocess.Popen(
                    [*program, COMPILE_FLAG, group],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"PYTHONPATH": path},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                threading.Thread(target=self._follow, args=(group, child), name="kernels", daemon=True).start()

    def _follow(self, group: str, child: "subprocess.Popen[bytes]") -> None:
        with child:
            while child.stdout and child.stdout.read(1):
                with self._lock:
                    if group in self._steps:
                        self._steps[group] += 1
        with self._lock:
            if self._children.get(group) is child:
                del self._children[group]
                self._start_children()


COMPILER = Compiler()


def compile_in_child(group: str) -> None:
    """What a child does. It writes a byte for each function that it has compiled."""
    import gc

    from numba.core import event

    from workbench.synthesis.caching.shortcuts import hasten_typing

    class Steps(event.Listener):
        def on_start(self, _: object) -> None:
            """Only ends count."""

        def on_end(self, _: object) -> None:
            with suppress(OSError):
                os.write(1, b".")

    gc.disable()  # numba makes a great many objects that stay alive; looking for garbage among them is wasted.
    hasten_typing()
    with event.install_listener("numba:compile", Steps()):
        COMPILER.load([group])
