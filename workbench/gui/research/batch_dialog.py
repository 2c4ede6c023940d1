"""What the study and trade-off dialogs share: settings on the left, results on the right, and a batch between."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QProgressBar

from workbench.exchange.store.journal import FileJournal
from workbench.gui.saving import Writers, ask_to_save
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.dialogs import file_stem
from workbench.gui.widgets.fields import ChoiceField, NumberField, TextField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import beside, button, holder, scrolled, stacked, strip
from workbench.gui.widgets.text import Label, readout, shortened
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError, naming_field
from workbench.synthesis.experiments.batch import Batch, Ending
from workbench.synthesis.experiments.trial import Trial
from workbench.synthesis.lanes.budget import Budget

_FIRST_BUDGETS = {"evaluations": 20_000, "seconds": 5, "generations": 200}
_POLL_MS = 250


class BatchDialog(QDialog):
    """A subclass fills `form`, `settings` and `results`, and says what to run and how to show it."""

    manual_page = "studies"

    def __init__(self, window: MainWindow, workspace: Workspace, title: str) -> None:
        super().__init__(window)
        self.setWindowTitle(title)
        self.main, self.workspace = window, workspace
        self.batch: Batch | None = None  # while it runs
        self.outcome: Any = None
        self.form, self.banner, self.heading, self.progress = Form(), Banner(), readout(), QProgressBar()
        self.failures, self.count = Label(tone="bad", wrap=True), Label(tone="muted")
        self.waiting, self._trouble = Label(tone="caution", wrap=True), ""
        self.start_button = button(
            "Start", "Run on the open design; go on from any runs that were cut short", self.start
        )
        self.cancel_button = button(
            "Cancel", "End the runs in progress. Finished ones are kept for Start.", self.cancel
        )
        self.save_button = button("Save Results…", "Write the results as CSV or JSON", self.ask_to_save)
        self.progress.setTextVisible(False)
        self._shown_done, self._poll = 0, QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._show_progress)
        self._lay_out()
        self._show_state()
        self._is_same_document = False
        self.workspace.document.opened.connect(self._set_same_document)
        self.workspace.theme_changed.connect(self.redraw)
        self.resize(1100, 640)

    def plan(self) -> tuple[Sequence[Trial], Callable[[Sequence[Ending]], Any]]:
        """The trials that the settings ask for, and what makes an outcome of their endings. Raises `InputError`."""
        raise NotImplementedError

    def finished_outcome(self, outcome: Any, batch: Batch) -> Any:
        """Slow last work, on a worker."""
        return outcome

    def redraw(self) -> None:
        raise NotImplementedError

    def writers(self) -> Writers:
        raise NotImplementedError

    def add_run_rows(self, runs_tip: str, runs: int, unit: str) -> None:
        add, units = self.form.add_row, ChoiceField({key: key for key in _FIRST_BUDGETS})
        add("Runs", runs_tip, runs=NumberField(whole=True))
        add("Budget", "Of each run. Counted budgets are repeatable.", budget=NumberField(), unit=units)
        more = self.form.add_fold("more", "Seed, processes and clusters", "seed", "workers", "scheduler")
        add("First seed", "The runs count up from it", seed=NumberField(whole=True))
        add("Processes", "How many runs go at once", workers=NumberField(whole=True, empty="every core", start=1))
        add("Dask scheduler", "A cluster's address, such as tcp://host:8786", scheduler=TextField("this machine"))
        more.set_open(False)
        self.form.set_values(runs=runs, budget=_FIRST_BUDGETS[unit], unit=unit, seed=1)
        units.edited.connect(lambda: self.form.set_values(budget=_FIRST_BUDGETS[units.value()]))

    def run_fields(self) -> dict[str, Any]:
        with naming_field("budget"):
            budget = Budget.parse({self.form.entered("unit"): self.form.entered("budget")})
        return {"budget": budget, "runs": self.form.entered("runs"), "seed": self.form.entered("seed")}

    def start(self) -> None:
        commit_typing()
        self.form.clear_error()
        self.banner.hide()
        try:
            trials, self._outcome_of = self.plan()
            place = {"workers": self.form.entered("workers"), "scheduler": self.form.entered("scheduler")}
        except InputError as error:
            self._show_error(error)
            return
        journal, self._is_same_document = FileJournal(), True
        self.batch = batch = Batch(trials, journal)
        self.outcome, self._shown_done, self._trouble = self._outcome_of(batch.endings), 0, ""

        def work() -> Any:
            batch.recall()
            endings = batch.complete(**place, tell=partial(setattr, self, "_trouble"))
            outcome = self.finished_outcome(self._outcome_of(endings), batch)
            if not batch.stopping.is_set():
                batch.close_journal()
            return outcome

        self.workspace.jobs.start(work, partial(self._finish, batch, journal), self._fail, batch.stop)
        self._poll.start()
        self._show_state()
        self.redraw()

    def cancel(self) -> None:
        if self.batch:
            self.batch.stop()

    def reject(self) -> None:
        self.cancel()
        super().reject()

    def load_design(self, design: Design, text: str) -> None:
        """As an edit that can be undone, unless another document has been opened since the start."""
        if self._is_same_document:
            self.workspace.document.edit(text, design)
        else:
            self.main.files.open_design(design, modified=True, then=partial(self._set_same_document, True))

    def ask_to_save(self) -> None:
        stem = file_stem(f"{self.workspace.shown.name} {self.windowTitle()}")
        ask_to_save(self, self.workspace, "Save Results", stem, self.writers(), self.banner.show_error)

    def _set_same_document(self, is_same: bool = False) -> None:
        self._is_same_document = is_same

    def _lay_out(self) -> None:
        self.settings, self.results = stacked(self.form), stacked(self.heading, self.failures, self.waiting)
        body = beside(scrolled(holder(self.settings, 6), 25 * self.fontMetrics().height()), self.results)
        close = button("Close", "Runs in progress end; the results stay", self.reject)
        running = self.start_button, self.cancel_button, self.progress, self.count
        self.setLayout(stacked(self.banner, body, strip(*running, None, self.save_button, close), grow=[body]))
        self.progress.setFixedWidth(300)

    def _show_progress(self) -> None:
        self.waiting.say(self._trouble)
        if self.batch and self.batch.done != self._shown_done:
            self._shown_done, self.outcome = self.batch.done, self._outcome_of(list(self.batch.endings))
            self._show_state()
            self.redraw()

    def _show_state(self) -> None:
        self.start_button.setEnabled(self.batch is None)
        self.cancel_button.setEnabled(self.batch is not None)
        self.save_button.setEnabled(self.batch is None and self.outcome is not None)
        self.waiting.say(self._trouble if self.batch else "")
        self.progress.setVisible(self.batch is not None)
        if self.batch:
            self.progress.setMaximum(len(self.batch.trials))
            self.progress.setValue(self.batch.done)
        self.count.say(f"{self.batch.done:,} of {counted(len(self.batch.trials), 'run')}" if self.batch else "")
        lines = self.outcome.failure_lines if self.outcome else []
        self.failures.say(f"{counted(len(lines), 'run')} failed. {shortened(lines[0], 200)}" if lines else "")

    def _finish(self, batch: Batch, journal: FileJournal, outcome: Any) -> None:
        self._end(outcome)
        if journal.trouble:
            self.banner.show_error(f"Warning: {journal.trouble}")
        done = f"{batch.done:,} of {counted(len(batch.trials), 'run')}"
        done += f", {batch.recalled:,} of them from before" if batch.recalled else ""
        self.count.say(
            f"Finished: {done}." if batch.is_complete else f"Cancelled after {done}. Start goes on from there."
        )

    def _fail(self, error: Exception) -> None:
        self._end(self.outcome if self._shown_done else None)
        self._show_error(error)

    def _end(self, outcome: Any) -> None:
        self._poll.stop()
        self.batch, self.outcome = None, outcome
        self._show_state()
        self.redraw()

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, InputError) and error.field in self.form.fields:
            self.form.show_error(error.field, error.cause)
        else:
            self.banner.show_error(error)
