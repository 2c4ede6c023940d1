"""Settings on the left, results on the right, and the work off the GUI thread."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from workbench.gui.plots.canvas import Canvas
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import beside, button, stacked, strip
from workbench.gui.widgets.text import Label, shortened
from workbench.model.design import Design
from workbench.model.errors import InputError

_POLL_MS = 100


class AnalysisDialog(QDialog):
    """A subclass fills `form` and `results`, and gives `settings`, `draw` and `save`.

    `analyse` is called on a worker with the design, a progress function, a checkpoint and the settings.
    """

    def __init__(
        self, parent: QWidget, workspace: Workspace, title: str, about: str, analyse: Callable[..., Any]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.workspace, self._analyse = workspace, analyse
        self.result_shown: Any = None
        self.analysed: Design | None = None
        self._share_done = 0.0
        self.form, self.results, self.beam = Form(), QVBoxLayout(), ChoiceField({})
        self.headline, self.outdated = Label(wrap=True), Label(tone="caution", wrap=True)
        self.run_button = button("Run", "Analyse the design as it is now", self.run)
        self.stop_button = button("Stop", "Give up this run", self.stop)
        self.save_button = button("Save…", "Save the plot, or its numbers", self.save)
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self._beam_row = strip(Label("Beam"), self.beam, None)
        self._work = Latest(workspace.jobs, self._finish, self._fail)
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(lambda: self.bar.setValue(round(1000 * self._share_done)))
        self.beam.setMinimumContentsLength(20)
        self.beam.edited.connect(self.redraw)
        self._lay_out(about)
        self._set_running(False)
        workspace.changed.connect(self._mark_if_outdated)
        workspace.theme_changed.connect(self.redraw)

    def settings(self) -> dict[str, Any]:
        """Raises `InputError`, with the key of the field at fault."""
        return {key: self.form.entered(key) for key in self.form.fields}

    def draw(self) -> None:
        raise NotImplementedError

    def save(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        for canvas in self.findChildren(Canvas):
            canvas.set_theme(self.workspace.theme)
            canvas.sketch.clear()
        self.draw()
        if self.result_shown is None:
            for canvas in self.findChildren(Canvas):
                canvas.sketch.veil("Press Run.")
        self.save_button.setEnabled(self.result_shown is not None)
        self._mark_if_outdated()

    def run(self) -> None:
        commit_typing()
        self.form.clear_error()
        try:
            design, settings = self.workspace.shown, self.settings()
        except InputError as error:
            self._fail(error)
            return
        self._share_done = 0.0
        self._set_running(True)
        settings |= {"progress": self._progress, "checkpoint": self._work.checkpoint}
        self._work.request(lambda: (design, self._analyse(design, **settings)))

    def stop(self) -> None:
        self._work.cancel()
        self._set_running(False)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # Closed, not minimized.
            self.stop()
        super().hideEvent(event)

    def _lay_out(self, about: str) -> None:
        settings = self.form, strip(self.run_button, self.stop_button), self.bar, Label(about, "muted", wrap=True)
        for widget in settings:
            widget.setFixedWidth(250)
        for widget in self.headline, self.outdated, self._beam_row:
            self.results.addWidget(widget)
            widget.hide()
        closing = strip(self.save_button, button("Close", "Close this window", self.reject))
        self.setLayout(beside(stacked(*settings, None, closing), self.results))
        self.bar.setFixedHeight(6)
        self.resize(1040, 620)

    def _progress(self, share: float) -> None:
        self._share_done = share  # Set on the worker, and read by a timer.

    def _set_running(self, running: bool) -> None:
        self.run_button.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self.bar.setValue(0)
        if running:
            self._poll.start()
        else:
            self._poll.stop()

    def _finish(self, outcome: tuple[Design, Any]) -> None:
        self._set_running(False)
        self.analysed, self.result_shown = outcome
        beams = self.analysed.beams
        chosen = self.beam.value() if self.beam.count() else self.workspace.view.beam
        self.beam.set_choices({at: shortened(beam.name, 60) for at, beam in enumerate(beams)})
        self.beam.set_value(min(chosen, len(beams) - 1))
        self._beam_row.setVisible(len(beams) > 1)
        self.redraw()

    def _fail(self, error: Exception) -> None:
        self._set_running(False)
        if isinstance(error, InputError):
            self.form.show_error(error.field, error.cause)
        else:
            self.workspace.show_error(error)

    def _mark_if_outdated(self) -> None:
        if self.analysed is not None and self.analysed is not self.workspace.shown:
            self.outdated.say("The design has changed since this was run.")
        else:
            is_unsolved = self.analysed is not None and self.analysed.excitation is None
            self.outdated.say("The design is not solved: this is a uniform excitation." if is_unsolved else "")
