"""Port data and measured parts on the left, and what they do to the beam on screen on the right."""

from typing import Any, NamedTuple

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from workbench.gui.coupling.data_form import DataForm
from workbench.gui.coupling.pages import CouplingPage, PolarizationPage, PortsPage, ScanPage
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import beside, button, scrolled, stacked, strip
from workbench.gui.widgets.text import Label, readout, sentence
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.frequencies import frequency_text
from workbench.pattern.field.kinds import port_fields


class _PageResult(NamedTuple):
    page: CouplingPage
    design: Design
    beam: int
    found: Any
    warnings: tuple[str, ...]


class CouplingDialog(QDialog):
    """It follows the window's design and beam, and each change here is one step of undo."""

    manual_page = "coupling"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Coupling and Measured Parts")
        self._workspace, self.data, self.tabs = workspace, DataForm(workspace), QTabWidget()
        self.pages = [kind(workspace.theme) for kind in (PortsPage, ScanPage, PolarizationPage)]
        self.warnings, self._beam = Label(tone="caution", wrap=True), readout()
        self.save_button = button("Save…", "Save the plot, or its numbers", self._save)
        self._shown: _PageResult | None = None
        self._work = Latest(workspace.jobs, self._draw, takes_outdated=True)
        for page in self.pages:
            self.tabs.addTab(page, page.title)
            for field in page.fields.values():
                field.edited.connect(self._refresh)
        closing = strip(self._beam, self.save_button, button("Close", "Close this window", self.reject))
        self.setLayout(beside(scrolled(self.data, 330), stacked(self.tabs, self.warnings, closing, grow=[self.tabs])))
        self.resize(1080, 620)
        self.tabs.currentChanged.connect(self._refresh)
        self.finished.connect(self._work.cancel)
        workspace.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self.data.redraw()
        page, design, beam = self.pages[self.tabs.currentIndex()], self._workspace.shown, self._workspace.view.beam
        ratio, title = self._workspace.frequency_ratio, f"Beam: {design.beams[beam].name}"
        if design.band_hz and design.frequency_hz:
            title += f", at {frequency_text(ratio * design.frequency_hz)}"
        self._beam.setText(title if design.excitation else f"{title} (not solved: uniform)")
        try:
            values = {title: field.value() for title, field in page.fields.items()}
        except InputError as error:
            page.headline.say(sentence(error.cause), "bad")
            return
        work = page.work if page.applies(design) and design.weights[beam].any() else lambda *_: None

        def outcome() -> _PageResult:
            fields = port_fields(design)
            return _PageResult(
                page, design, beam, work(design, beam, values.get("Plane"), ratio), fields.warnings if fields else ()
            )

        self._work.request(outcome)

    def _draw(self, outcome: _PageResult) -> None:
        """Also one that is already overtaken, so that a running search is seen to move."""
        page, design, beam, found, warnings = self._shown = outcome
        page.canvas.set_theme(self._workspace.theme)
        page.clear()
        self.save_button.setEnabled(found is not None)
        self.warnings.say(" ".join(f"{sentence(warning)}." for warning in warnings))
        if found is None:
            page.canvas.sketch.veil("No port is driven." if page.applies(design) else page.needs)
            return
        try:
            page.draw(design, beam, found)
        except InputError as error:  # A field was spoilt meanwhile.
            page.headline.say(sentence(error.cause), "bad")

    def _save(self) -> None:
        assert self._shown
        page, design, beam, found, _ = self._shown
        ask_to_save_plot(self._workspace, page.canvas, page.title, lambda: page.rows(design, beam, found))
