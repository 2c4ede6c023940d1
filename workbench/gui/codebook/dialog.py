"""The Codebook window: settings on the left, the book on the right, and its progress between."""

import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QProgressBar

from workbench.exchange.files import check_not_source
from workbench.exchange.formats.registry import BOOK_FORMATS
from workbench.exchange.store.codebook_file import load_codebook, save_codebook
from workbench.exchange.store.journal import FileJournal
from workbench.gui.codebook.book_view import BookView
from workbench.gui.codebook.settings import BookSettings
from workbench.gui.files.export_dialog import BookExportDialog
from workbench.gui.shell.file_commands import Then
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.dialogs import Answers, Role, ask, ask_path_to_open, ask_path_to_save, file_stem, show_once
from workbench.gui.widgets.fields import commit_typing
from workbench.gui.widgets.parts import beside, button, scrolled, stacked, strip
from workbench.gui.widgets.text import readout, sentence, shortened
from workbench.model.codebook import Codebook
from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.synthesis.codebook.book_run import CodebookRun

_POLL_MS = 250
_BEAMS_DRAWN_PER_SECOND = 400  # so a large book is redrawn less often while it is made


class CodebookDialog(QDialog):
    """A made book's beams stay in the journal until it is saved, so that Make brings an unsaved one back at once."""

    manual_page = "codebooks"

    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(window)
        self.setWindowTitle("Codebook")
        self._window, self.workspace = window, workspace
        self.book_run: CodebookRun | None = None  # of the book on screen, until that is saved
        self.path: Path | None = None
        self._stopping: threading.Event | None = None  # while work is under way
        self._cluster_trouble = ""
        self._drawn = 0, 0.0  # how many beams, and when
        self.settings, self.view = BookSettings(self.workspace), BookView(self.workspace)
        self.banner, self.progress, self.status = Banner(), QProgressBar(textVisible=False), readout()
        self.make_button = button("Make", "Solve every beam; go on from any that are finished already", self.make)
        self.cancel_button = button("Cancel", "Finished beams are kept for Make", self.cancel)
        self.open_button = button("Open…", "A codebook file", self._ask_to_open)
        self.save_button = button("Save…", "As a codebook file", self._ask_to_save)
        self.export_button = button("Export…", "Tables, a C header, a summary, or words for chips", self._ask_to_export)
        self.present_button = button("Present", "Sweep through the beams on the full screen", self.present)
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._show_progress)
        self._lay_out()
        self._show_state()
        self.resize(1240, 700)
        window.files.work.append(self)

    @property
    def book(self) -> Codebook | None:
        """The whole one on screen."""
        return self.view.sweep.book

    @property
    def is_busy(self) -> bool:
        return self._stopping is not None

    @property
    def is_unsaved(self) -> bool:
        return self.book is not None and self.path is None

    def unless_unsaved(self, then: Then) -> None:
        if not (self.book and self.is_unsaved):
            then()
            return
        self.show()  # A failure to save is shown here.
        answers: Answers = {
            "Save": (Role.AcceptRole, lambda: self._ask_to_save(then)),
            "Discard": (Role.DestructiveRole, then),
            "Cancel": (Role.RejectRole, None),
        }
        text = f"Save the codebook of {counted(len(self.book), 'beam')} for '{shortened(self.book.name, 60)}'?"
        ask(self, "Unsaved Codebook", text, answers)

    def make(self) -> None:
        commit_typing()
        self.settings.clear_error()
        self.banner.hide()
        try:
            plan = self.settings.planner()
            place = {key: self.settings.entered(key) for key in ("workers", "scheduler")}
            place["tell"] = partial(setattr, self, "_cluster_trouble")
        except InputError as error:
            self._show_error(error)
            return
        stopping = self._stopping = threading.Event()
        journal, jobs = FileJournal(), self.workspace.jobs

        def prepare() -> CodebookRun:
            book_run = CodebookRun(plan(), journal, stopping)
            book_run.recall()
            return book_run

        def begin(book_run: CodebookRun) -> None:
            if stopping.is_set():
                self._end(stopping, "Cancelled.")
                return
            self.book_run, self.path, self._drawn = book_run, None, (0, 0.0)
            self.view.show_book(None)
            self._poll.start()
            jobs.start(
                partial(book_run.complete, **place), partial(self._finish, book_run, journal), fail, stopping.set
            )

        def fail(error: Exception) -> None:
            if self._end(stopping, ""):
                self._show_error(error)

        self.status.setText("Laying out the directions…")
        self.progress.setMaximum(0)
        self._show_state()
        jobs.start(prepare, begin, fail, stopping.set)

    def cancel(self) -> None:
        if self._stopping:
            self._stopping.set()

    def open_book(self, book: Codebook, path: Path | None) -> None:
        self.unless_unsaved(partial(self._take_book, book, path))

    def _take_book(self, book: Codebook, path: Path | None) -> None:
        """Any run is given up; its finished beams are kept."""
        self.cancel()
        self._end(self._stopping, "")
        self.book_run, self.path = None, path
        self.banner.hide()
        self.view.show_book(book)
        self.view.select(0)
        if path:
            self._window.files.remember(path)
        self.status.setText(f"Opened {path}" if path else "Imported, and not yet saved.")
        self._show_state()

    def present(self) -> None:
        if self.view.sweep.selected is None:
            self.view.select(0)
        self._window.present()
        if not (cycle := self._window.commands.actions["Cycle Beams"]).isChecked():
            cycle.trigger()

    def reject(self) -> None:
        self.cancel()
        self.view.sweep.leave()
        super().reject()

    def _lay_out(self) -> None:
        self.progress.setFixedWidth(180)
        body = beside(scrolled(self.settings, 20 * self.fontMetrics().height()), self.view)
        close = button("Close", "The main window goes back to the open design; the book stays here", self.reject)
        using = self.open_button, self.save_button, self.export_button, self.present_button, close
        making = self.make_button, self.cancel_button, self.progress, self.status
        self.setLayout(stacked(self.banner, body, strip(*making, *using), grow=[body]))

    def _show_state(self) -> None:
        for each in self.make_button, self.open_button:
            each.setEnabled(not self.is_busy)
        self.cancel_button.setEnabled(self.is_busy)
        self.progress.setVisible(self.is_busy)
        for each in self.save_button, self.export_button, self.present_button:
            each.setEnabled(self.book is not None)

    def _show_progress(self) -> None:
        if (book_run := self.book_run) is None:
            return
        done, count, (drawn, drawn_at) = book_run.done, len(book_run.solved), self._drawn
        self.progress.setRange(0, count if done else 0)
        self.progress.setValue(done)
        flagged = f", {book_run.flagged:,} flagged" if book_run.flagged else ""
        self.status.setText(self._cluster_trouble or f"{book_run.stage}: {done:,} of {count:,}{flagged}")
        if done != drawn and time.monotonic() > drawn_at + done / _BEAMS_DRAWN_PER_SECOND:
            self._drawn = done, time.monotonic()
            self.view.show_book(book_run.book_so_far(), is_whole=False)
        self._show_state()

    def _finish(self, book_run: CodebookRun, journal: FileJournal, book: Codebook | None) -> None:
        done = f"{book_run.done:,} of {counted(len(book_run.solved), 'beam')}"
        made = f"Made {counted(book_run.done, 'beam')}" + (
            f", {book_run.recalled:,} from before" if book_run.recalled else ""
        )
        if self._end(
            book_run.stopping, f"{made}. Not saved yet." if book else f"Cancelled after {done}. Make goes on."
        ):
            self.view.show_book(book or book_run.book_so_far(), is_whole=book is not None)
            self._show_state()
            if notes := [*self.settings.notes, *book_run.plan.notes, *filter(None, [journal.trouble])]:
                self.banner.show_error(" ".join(f"⚠ {sentence(note).rstrip('.')}." for note in notes))

    def _end(self, stopping: threading.Event | None, status: str) -> bool:
        """False if that work was given up for a book that was opened meanwhile."""
        if stopping is not self._stopping:
            return False
        self._stopping, self._cluster_trouble = None, ""
        self._poll.stop()
        self.status.setText(status)
        self._show_state()
        return True

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, InputError) and error.field in self.settings.fields and not error.file:
            self.settings.show_error(error.field, error.cause)
        else:
            self.banner.show_error(error)

    def _ask_to_open(self) -> None:
        def read(path: Path) -> None:
            self.status.setText(f"Opening {path}…")
            self._on_file(partial(load_codebook, path), partial(self.open_book, path=path))

        ask_path_to_open(self, "Open Codebook", self.workspace.folder, "Codebooks (*.json)", read)

    def _ask_to_save(self, then: Then | None = None) -> None:
        book, book_run = self.book, self.book_run
        assert book

        def write(path: Path) -> Path:
            check_not_source(path, self.workspace.document.path)
            save_codebook(book, path)
            if book_run:
                book_run.close_journal()
            return path

        def saved(path: Path) -> None:
            self._window.files.remember(path)
            if book is self.book:
                self.book_run, self.path = None, path
                self.status.setText(f"Saved {path}")
            if then:
                then()

        suggested = self.path or self.workspace.folder / f"{file_stem(book.name)}-codebook.json"
        kinds = {"Codebooks": ".json"}
        ask_path_to_save(
            self, "Save Codebook", suggested, kinds, lambda path, _: self._on_file(partial(write, path), saved)
        )

    def _ask_to_export(self) -> None:
        assert self.book
        dialog = BookExportDialog(self, self.workspace, self.book, BOOK_FORMATS.values())
        dialog.verdict.say(self.view.verdict.text(), self.view.verdict.property("tone"))
        dialog.sources["the codebook"] = self.path
        dialog.accepted.connect(lambda: self.status.setText(f"Exported {dialog.path}"))
        show_once(dialog)

    def _on_file(self, work: Callable[[], object], then: Callable[..., object]) -> None:
        def fail(error: Exception) -> None:
            self.status.setText("")
            self.banner.show_error(error)

        self.banner.hide()
        self.workspace.jobs.start(work, then, fail)
