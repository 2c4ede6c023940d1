"""The bases of the panels that hold a plot."""

import threading
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from workbench.exchange.tables.csv_text import Row
from workbench.gui.icons import icon
from workbench.gui.panel import Panel
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import strip, tool_button
from workbench.gui.widgets.text import readout

Scene = TypeVar("Scene")
_PRESENTATION_MAGNIFICATION = 1.9
_OVERDUE_MS = 200


class PlotPanel(Panel):
    """A canvas between a row of tools and a read-out. When `presenting`, it is the canvas alone, in large type."""

    title = ""
    is_flat = True  # it can be saved as SVG and CSV too

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace)
        self.presenting = presenting
        self.canvas = Canvas(self.title, workspace.theme, _PRESENTATION_MAGNIFICATION if presenting else 1.0)
        self.readout = readout()
        self.readout.setIndent(6)
        self.save_button = tool_button("Save plot", "Save this plot as a picture or a table", self.ask_to_save)
        self._icon_names: dict[QToolButton | QAction, str] = {}
        self.give_icon(self.save_button, "picture")
        self.column.setSpacing(2)
        self.column.addWidget(self.canvas, 1)
        self.column.addWidget(self.readout)
        self.canvas.setEnabled(not presenting)
        self.canvas.hovered.connect(self.hover)
        self.canvas.departed.connect(self.end_hover)
        workspace.theme_changed.connect(self._recolour)
        self.document.opened.connect(self.canvas.go_home)

    def set_tools(self, *tools: QWidget | None) -> None:
        row = strip(*tools, self.save_button, margin=3)
        self.column.insertWidget(0, row)
        if self.presenting:
            row.hide()
            self.readout.hide()

    def give_icon(self, button: QToolButton | QAction, name: str) -> None:
        self._icon_names[button] = name
        button.setIcon(icon(name, self.workspace.theme.text))

    def rows(self) -> Iterable[Row]:
        """The plot's numbers. They are read on a worker, so a generator must not look at the panel."""
        raise NotImplementedError

    def hover(self, x: float, y: float) -> None:
        """Show what is under the pointer."""

    def end_hover(self) -> None:
        if self.canvas.pointer_sketch.is_drawn:
            self.canvas.pointer_sketch.clear()
        self.readout.setText(self.summary())

    def summary(self) -> str:
        """The read-out while the pointer is elsewhere."""
        return ""

    def catch_up(self) -> None:
        """Be up to date on return, whatever it takes."""
        self.redraw()

    def ask_to_save(self) -> None:
        rows = self.rows if self.is_flat else None
        ask_to_save_plot(self.workspace, self.canvas, self.title, rows, self.is_flat, self.catch_up)

    def _recolour(self) -> None:
        self.canvas.set_theme(self.workspace.theme)
        for button, name in self._icon_names.items():
            self.give_icon(button, name)


class ComputedPlot(PlotPanel, Generic[Scene]):
    """A plot that may take too long to work out on the GUI thread. It is veiled while it is out of date."""

    following_delay_ms = 5

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.scene: Scene | None = None
        self._latest = Latest[Scene](workspace.jobs, self._arrive, takes_outdated=True)
        self.destroyed.connect(self._latest.cancel)
        self._overdue = QTimer(self, singleShot=True, interval=_OVERDUE_MS)
        self._overdue.timeout.connect(self._veil)

    @property
    def pending(self) -> bool:
        return super().pending or self._latest.busy

    def plan(self) -> Callable[[], Scene]:
        """The work that gives the scene. It runs on a worker, so it must hold values only."""
        raise NotImplementedError

    def checkpoint(self) -> None:
        """For long work to call, so that it is given up once it is out of date."""
        if threading.current_thread() is not threading.main_thread():
            self._latest.checkpoint()

    def is_quick(self) -> bool:
        return False

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def rows(self) -> Iterable[Row]:
        scene: Any = self.scene
        return scene.rows()

    def redraw(self) -> None:
        self._overdue.start()
        if self.is_quick():
            self._draw_here()
        else:
            self._latest.request(self.plan())

    def catch_up(self) -> None:
        if self.pending or self.scene is None:
            self._draw_here()

    def invalidate(self) -> None:
        super().invalidate()
        if not self.isVisible() and self.scene is not None:
            self._latest.cancel()
            self._veil()

    def _draw_here(self) -> None:
        self._latest.cancel()
        self._arrive(self.plan()(), is_made_here=True)

    def _arrive(self, scene: Scene, is_made_here: bool = False) -> None:
        if is_made_here or not self._latest.busy:
            self._overdue.stop()
        else:
            self._overdue.start()
        self.scene = scene
        self.canvas.sketch.clear()
        self.draw(scene)
        self.end_hover()

    def _veil(self) -> None:
        sketch = self.canvas.sketch
        if self.scene is not None or not sketch.is_drawn:  # A plot that is still blank must say so too.
            self.scene = None
            sketch.veil("Updating…")
            self.end_hover()
