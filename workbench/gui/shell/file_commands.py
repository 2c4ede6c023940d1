"""Open and Save. A failure is shown, and changes nothing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QWidget

from workbench.exchange.coupling.takes import coupling_take, natural_order
from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.exchange.store.design_file import save
from workbench.gui.shell.preferences import Preferences
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import Answers, Role, ask, ask_path_to_open, ask_path_to_save, file_stem
from workbench.gui.widgets.text import shortened
from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.errors import InputError

Then = Callable[[], object]
FILE_TOPIC = "file"  # A file that was not written must not be forgotten at the next edit.


class Unsaved(Protocol):
    """Something that closing the window would lose."""

    @property
    def is_unsaved(self) -> bool: ...

    def unless_unsaved(self, then: Then) -> None:
        """Go on once it is saved or given up."""


class FileCommands:
    def __init__(self, window: QWidget, workspace: Workspace, preferences: Preferences) -> None:
        self._window, self._workspace, self._preferences = window, workspace, preferences
        self._document, self._jobs = workspace.document, workspace.jobs
        # How a file is opened or dropped, by its suffix. Any other is read as a design or a codebook.
        self.openers: dict[str, Callable[[Path], object]] = {}
        # Given several files, a folder or a Touchstone file.
        self.import_paths: Callable[..., object] = lambda *paths: self._read(paths[0])
        self.open_book: Callable[[Codebook, Path | None], object] = lambda book, _: self.open_design(book.design_of(0))
        self.work: list[Unsaved] = [self]

    @property
    def is_unsaved(self) -> bool:
        """A running search's best so far counts as a change."""
        return self._document.is_modified or self._document.shown is not self._document.confirmed

    def unless_any_unsaved(self, then: Then) -> None:
        for work in reversed(self.work):
            then = partial(work.unless_unsaved, then)
        then()

    def unless_unsaved(self, then: Then) -> None:
        if not self.is_unsaved:
            then()
            return
        answers: Answers = {
            "Save": (Role.AcceptRole, lambda: self.save(then)),
            "Discard": (Role.DestructiveRole, then),
            "Cancel": (Role.RejectRole, None),
        }
        ask(
            self._window,
            "Unsaved Changes",
            f"Save the changes to '{shortened(self._document.design.name, 60)}'?",
            answers,
        )

    def open_design(
        self, design: Design, path: Path | None = None, modified: bool = False, then: Then | None = None
    ) -> None:
        """Replace the open design, after asking about unsaved changes. `then` is called if it was replaced."""

        def replace() -> None:
            self._document.open(design, path, modified)
            if path:
                self.remember(path)
            if then:
                then()

        self.unless_unsaved(replace)

    def ask_to_open(self) -> None:
        ask_path_to_open(self._window, "Open", self._workspace.folder, "Designs and codebooks (*.json)", self.open_path)

    def open_path(self, *paths: Path) -> None:
        if coupling_take(paths):
            self.import_paths(*natural_order(paths))
        else:
            self.openers.get(paths[0].suffix.lower(), self._read)(paths[0])

    def save(self, then: Then | None = None) -> None:
        if self._document.path is None:
            self.save_as(then)
        else:
            self._write(self._document.path, then)

    def save_as(self, then: Then | None = None) -> None:
        suggested = self._document.path or self._workspace.folder / f"{file_stem(self._document.design.name)}.json"
        ask_path_to_save(self._window, "Save", suggested, {"Designs": ".json"}, lambda path, _: self._write(path, then))

    def remember(self, path: Path) -> None:
        self._workspace.folder = path.absolute().parent
        self._preferences.set_recent_files([path.absolute(), *self._preferences.recent_files])

    def _read(self, path: Path) -> None:
        def take(loaded: Design | Codebook) -> None:
            if isinstance(loaded, Codebook):
                self.open_book(loaded, path)
            else:
                self.open_design(loaded, path)

        self._jobs.start(partial(load_design_or_book, path), take)

    def _write(self, path: Path, then: Then | None) -> None:
        # Written here and now, so that nothing can be edited, opened or closed between the writing and the marking.
        self._workspace.searches.keep_best()
        try:
            save(self._document.design, path)
        except InputError as error:
            self._workspace.show_error(error, FILE_TOPIC)
            return
        self._workspace.withdraw_error(FILE_TOPIC)
        self._document.mark_saved(path)
        self.remember(path)
        self._workspace.notify(f"Saved {path}" + (", without the codebook" if self._workspace.sequence else ""))
        if then:
            then()
