"""The full-screen view for an audience: the pattern, the layout and a few figures, in large type."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QPalette, QShortcut
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QWidget

from workbench.gui.figure_rows import figure_rows, remark, verdict
from workbench.gui.panel import Panel
from workbench.gui.plots.layout.layout_texts import switching_text
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.screens import screen_of
from workbench.gui.widgets.text import Label, shortened

_MOST_FIGURES = 5
_MOST_WARNINGS = 3
_ALWAYS_SHOWN = "sll_db", "sky_sll_db", "net_gain_dbi", "eirp_dbm", "azimuth_width_deg", "elevation_width_deg"
_KEYS = "1–9 or ← →  switch beams      Space  cycle      Esc  leave"


class Presentation(Panel):
    """It shows the kind of plot that the window does. `actions` are the window's commands that work here too."""

    def __init__(
        self, window: QWidget, workspace: Workspace, plot: Any, layout: Any, cycle: QAction, actions: Sequence[QAction]
    ) -> None:
        super().__init__(workspace, margin=24)
        self.setParent(window, Qt.WindowType.Window)
        self._screen_height = screen_of(window).size().height()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Presentation")
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.plot, self.layout_plot = plot(workspace, presenting=True), layout(workspace, presenting=True)
        self.beam_name, self.design_name = self._label(42, bold=True), self._label(22, "muted")
        self.verdict, self.switching = self._label(22, bold=True), self._label(18, "muted")
        self.warnings, self.error = self._label(16, "caution"), self._label(18, "bad", bold=True)
        for label in self.verdict, self.warnings, self.error:
            label.setWordWrap(True)
            (policy := label.sizePolicy()).setVerticalPolicy(QSizePolicy.Policy.Preferred)
            label.setSizePolicy(policy)
        self.error.hide()
        self._error_topic = ""
        self.switching.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.switching.setWordWrap(True)
        self.switching.setFixedHeight(round(4 * self._points(18)))
        self.figures = [
            (self._label(18, "muted"), self._label(38, bold=True), self._label(18)) for _ in range(_MOST_FIGURES)
        ]
        self._arrange()
        self.addActions([cycle, *actions])
        for keys, act in {
            "Esc": self.close,
            "F11": self.close,
            "Space": cycle.trigger,
            "Right": workspace.next_beam,
            "Left": lambda: workspace.next_beam(-1),
        }.items():
            QShortcut(QKeySequence(keys), self).activated.connect(act)
        workspace.measurement.changed.connect(self.invalidate)
        workspace.failed.connect(self._show_error)  # The window's banner is out of sight.
        workspace.mended.connect(self._withdraw_error)

    def redraw(self) -> None:
        design, view = self.workspace.shown, self.workspace.view
        self.beam_name.setText(shortened(design.beams[view.beam].name, 30))
        place = f"{self.workspace.sequence.caption} · " if self.workspace.sequence else ""
        self.design_name.setText(place + shortened(design.name, 70))
        self.verdict.say(*verdict(self.workspace))
        if self.workspace.measurement.covers_sky:  # Until then the last stay, so that the plots do not jump.
            self.warnings.say("\n".join(_warning_lines(self.workspace)))
        self.switching.setText(switching_text(design, view, *self.workspace.length_unit))
        rows = [row for row in figure_rows(self.workspace) if row.key in _ALWAYS_SHOWN or row.wanted]
        # What fails is never the one left out.
        rows = [row for row in rows if row.key != "pointing_loss_db" or row.passed is False]
        kept = sorted(rows, key=lambda row: row.passed is not False)[:_MOST_FIGURES]
        rows = [row for row in rows if row in kept]
        for at, (title, obtained, wanted) in enumerate(self.figures):
            row = rows[at] if at < len(rows) else None
            title.setText(row.title if row else "")
            obtained.setText(row.obtained if row else "")
            mark, tone = {True: ("✓ ", "good"), False: ("✗ ", "bad"), None: ("", "muted")}[row.passed if row else None]
            wanted.say(mark + row.wanted if row and row.wanted else " ", tone)

    def _show_error(self, error: BaseException | str, topic: str) -> None:
        self._error_topic = topic
        self.error.say(shortened(str(error), 240))

    def _withdraw_error(self, topic: str) -> None:
        if topic == self._error_topic:
            self.error.hide()

    def _points(self, size: float) -> float:
        """Type is sized for a screen 1080 pixels high."""
        return size * max(self._screen_height, 600) / 1080

    def _label(self, size: float, tone: str = "", bold: bool = False) -> Label:
        label = Label(tone=tone)
        label.setStyleSheet(f"font-size: {self._points(size):.0f}pt; font-weight: {'bold' if bold else 'normal'};")
        label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return label

    def _arrange(self) -> None:
        grid, figures, keys = QGridLayout(), QGridLayout(), self._label(12, "muted")
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        keys.setAlignment(Qt.AlignmentFlag.AlignRight)
        keys.setText(_KEYS)
        for left, right in (self.beam_name, self.verdict), (self.design_name, keys):
            line = QHBoxLayout()
            line.addWidget(left, 1)
            line.addWidget(right, 1)
            self.column.addLayout(line)
        self.column.addWidget(self.error)
        grid.addWidget(self.plot, 0, 0, 2, 1)
        grid.addWidget(self.layout_plot, 0, 1)
        grid.addWidget(self.switching, 1, 1)
        for at, plot in enumerate((self.plot, self.layout_plot)):
            plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.setColumnStretch(at, 5 - 2 * at)
        grid.setRowStretch(0, 1)
        for at, labels in enumerate(self.figures):
            figures.setColumnStretch(at, 1)
            for row, label in enumerate(labels):
                figures.addWidget(label, row, at)
        self.column.addSpacing(12)
        self.column.addLayout(grid, 1)
        self.column.addLayout(figures)
        self.column.addWidget(self.warnings)


def _warning_lines(workspace: Workspace) -> list[str]:
    evaluation = workspace.measurement.evaluation
    warnings = evaluation.warnings if evaluation else []
    lines = [f"⚠ {remark(workspace.shown, warning)}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        lines[-1] += f" The window lists {len(warnings) - _MOST_WARNINGS} more."
    return lines
