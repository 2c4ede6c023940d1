"""The beam switcher."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy, QTabBar

from workbench.gui.panel import Panel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import commit_typing
from workbench.gui.widgets.text import menu_text, tip_text


class BeamBar(Panel):
    """A button for each beam. A cross marks a beam that misses its specification."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.buttons = QTabBar(expanding=False)
        self.buttons.setObjectName("beams")
        self.buttons.setAccessibleName("Beams")
        self.buttons.currentChanged.connect(self._switch)
        self.column.addWidget(self.buttons)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._drawn: object = None
        workspace.measurement.changed.connect(self.invalidate)

    def redraw(self) -> None:
        evaluation, theme, buttons = self.workspace.measurement.evaluation, self.workspace.theme, self.buttons
        names = [beam.name for beam in self.workspace.shown.beams]
        failing = {check.beam for check in evaluation.checks if not check.passed} if evaluation else set()
        with QSignalBlocker(buttons):
            if (names, failing, theme) != self._drawn:
                self._drawn = names, failing, theme
                while buttons.count() > len(names):
                    buttons.removeTab(0)
                for at, name in enumerate(names):
                    if at == buttons.count():
                        buttons.addTab("")
                    buttons.setTabText(at, f"{at + 1}  {menu_text(name, 22)}")
                    buttons.setTabIcon(at, _badge(theme.series_colour(at), theme.surface, name in failing))
                    tip = f"Switch to {name}" + (f" (key {at + 1})" if at < 9 else "")
                    buttons.setTabToolTip(
                        at, tip_text(tip + (". It misses its specification." if name in failing else ""))
                    )
            buttons.setCurrentIndex(self.workspace.view.beam)

    def _switch(self, beam: int) -> None:
        commit_typing()
        self.workspace.switch_beam(beam)


def _badge(colour: str, ink: str, crossed: bool) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(5, 5, 38, 38)
        if crossed:
            painter.setPen(QPen(QColor(ink), 5))
            painter.drawLine(16, 16, 32, 32)
            painter.drawLine(16, 32, 32, 16)
    return QIcon(pixmap)
