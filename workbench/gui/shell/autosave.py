"""A copy of unsaved work, beside a lock. A copy whose lock has no living owner is from a window that was killed."""

import secrets
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from workbench.exchange.files import read_text, write_atomically
from workbench.exchange.store.design_file import load, save
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import Answers, Role, ask
from workbench.gui.widgets.text import shortened
from workbench.model.design import Design
from workbench.model.errors import InputError

_DELAY_MS = 2000


class _Copy:
    def __init__(self, path: Path) -> None:
        self.path, self._origin = path, path.with_suffix(".origin")
        self.lock = QLockFile(str(path.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # A lock's age says nothing; only its owner's death frees it.

    def write(self, design: Design, origin: Path | None) -> None:
        write_atomically(self._origin, str(origin or "").encode(errors="replace"))
        save(design, self.path)

    def read(self) -> tuple[Design, Path | None]:
        origin = ""
        with suppress(InputError):
            origin = read_text(self._origin)
        return load(self.path), Path(origin) if origin.isprintable() and Path(origin).is_absolute() else None

    def erase(self) -> None:
        for path in self.path, self._origin:
            with suppress(OSError):
                path.unlink()

    def give_up(self) -> None:
        self.erase()
        self.lock.unlock()


class Autosave(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, folder: Path) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document, self._folder = window, workspace, workspace.document, folder
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        self._copy = _Copy(folder / f"{secrets.token_hex(8)}.json")
        self._copy.lock.tryLock(0)
        self._recovered: list[_Copy] = []
        self._writer = Latest[None](workspace.jobs, self._written, self._warn)
        self._due = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._due.timeout.connect(self.write_now)
        self._document.edited.connect(self._schedule)
        self._document.modified_changed.connect(self._schedule)

    def write_now(self) -> None:
        self._due.stop()
        write = partial(self._copy.write, self._document.design, self._document.path)
        self._writer.request(write if self._document.is_modified else self._copy.erase)

    def offer_recovery(self) -> None:
        """Of the newest readable copy. Any older one is offered at the next start."""
        try:
            paths = sorted(self._folder.glob("*.json"), key=lambda path: -path.stat().st_mtime)
        except OSError:
            return
        for copy in map(_Copy, paths):
            if copy.path == self._copy.path or not copy.lock.tryLock(0):
                continue
            try:
                design, origin = copy.read()
            except InputError as error:
                with suppress(OSError):  # It is kept, in case it can be mended by hand.
                    copy.path.replace(copy.path.with_suffix(".damaged"))
                copy.give_up()
                self._workspace.notify(f"An autosaved design could not be recovered: it {error.cause}.")
                continue
            answers: Answers = {
                "Recover": (Role.AcceptRole, partial(self._recover, copy, design, origin)),
                "Discard": (Role.DestructiveRole, copy.give_up),
                "Later": (Role.RejectRole, copy.lock.unlock),
            }
            name = shortened(design.name, 60)
            text = f"Array Workbench did not close properly. Recover the unsaved changes to '{name}'?"
            ask(self._window, "Recover Unsaved Work", text, answers)
            return

    def end(self) -> None:
        """After an orderly close, once the jobs have ended."""
        self._due.stop()
        for copy in self._copy, *self._recovered:
            copy.give_up()

    def _recover(self, copy: _Copy, design: Design, origin: Path | None) -> None:
        self._document.open(design, origin, modified=True)
        self._recovered.append(copy)  # It goes only once this window has its own copy.
        self.write_now()

    def _schedule(self) -> None:
        if not self._document.is_modified:
            self.write_now()
        elif not self._due.isActive():
            self._due.start()

    def _written(self, _: None) -> None:
        while self._recovered:
            self._recovered.pop().give_up()

    def _warn(self, error: Exception) -> None:
        self._workspace.notify(f"Autosave failed, so save your work yourself. {error}")
