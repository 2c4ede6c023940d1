"""What the sky map and the cut share in drawing, selecting, dragging and deleting regions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.widgets.parts import tool_button
from workbench.gui.widgets.text import sentence
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, naming_regions, regions_of, with_region, with_regions
from workbench.model.errors import InputError
from workbench.model.sky.region import Region

GRAB_PIXELS = 6


class Pen(NamedTuple):
    """One entry of the Draw menu."""

    purpose: str  # low, cover or sidelobes
    form: str
    instruction: str


class RegionTools(QWidget):
    """A Draw menu, and a Delete button while a region is selected."""

    def __init__(self, plot: PlotPanel, pens: Mapping[str, Pen]) -> None:
        super().__init__()
        self.workspace, self.canvas, self._plot = plot.workspace, plot.canvas, plot
        self.pen: Pen | None = None
        self._selected: tuple[int, Place, Region] | None = None
        self.draw_button = tool_button("Draw ▾", "Draw what is wanted of the pattern", checkable=True)
        self.delete_button = tool_button("Delete", "Delete the selected region (Del)", self.delete_selected)
        self.menu = QMenu(self.draw_button)
        for text, pen in pens.items():
            self.menu.addAction(text, partial(self.take_pen, pen))
        self.draw_button.setMenu(self.menu)
        self.draw_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        row.addWidget(self.draw_button)
        row.addWidget(self.delete_button)
        self.delete_button.hide()
        for keys in "Del", "Backspace":
            self.on_keys(keys, self.delete_selected)
        self.on_keys("Esc", self._give_up)
        self.workspace.document.opened.connect(self._give_up)
        self.workspace.changed.connect(self._offer_delete)  # A lambda would outlive the presentation's plot.

    @property
    def beam(self) -> Beam:
        return self.workspace.shown.beams[self.workspace.view.beam]

    @property
    def selected(self) -> Place | None:
        """None once the region has changed by other means, so that Delete never takes one that was not meant."""
        if self._selected is None:
            return None
        beam, place, region = self._selected
        return place if beam == self.workspace.view.beam and regions_of(self.beam).get(place) == region else None

    @property
    def instruction(self) -> str:
        if self.pen:
            return f"{self.pen.instruction} Esc gives up."
        return f"{sentence(self.selected.title)} is selected. Del deletes it." if self.selected else ""

    def on_keys(self, keys: str, act: Callable[[], object]) -> None:
        QShortcut(QKeySequence(keys), self.canvas, context=Qt.ShortcutContext.WidgetShortcut).activated.connect(act)

    def take_pen(self, pen: Pen | None) -> None:
        self.pen = pen
        self.draw_button.setChecked(pen is not None)
        self.canvas.setFocus()
        self._plot.end_hover()

    def select(self, place: Place | None) -> None:
        before, region = self.selected, regions_of(self.beam).get(place) if place else None
        self._selected = (self.workspace.view.beam, place, region) if place and region else None
        self._offer_delete()
        if self.selected != before:
            self._plot.invalidate()

    def delete_selected(self) -> None:
        if place := self.selected:
            self._change("Delete region", lambda design, beam: with_regions(design, beam, removed=[place]))

    def add(self, drawn: Callable[[], Region]) -> None:
        before = regions_of(self.beam)
        self.take_pen(None)
        if self._change("Draw region", lambda design, beam: with_regions(design, beam, [drawn()])):
            self.select(next((place for place in regions_of(self.beam) if place not in before), None))

    def dragging(self, place: Place, cursor: Qt.CursorShape, changed: Callable[[float, float], Any]) -> Drag:
        """`changed` gives the region, or the sidelobe goal, for a position of the pointer."""
        beam, gesture = self.workspace.view.beam, object()

        def revise(x: float, y: float, design: Design) -> Design:
            if isinstance(new := changed(x, y), Region):
                return with_region(design, beam, place, new)
            return with_regions(design, beam, sll_db=new)

        def move(x: float, y: float) -> None:
            if self.workspace.view.beam != beam:  # A key was pressed during the drag.
                return
            try:
                with naming_regions():
                    self.workspace.document.change(f"Drag {place.title}", partial(revise, x, y), gesture)
            except InputError as error:  # It stays where it last could be. A banner would move the plot in mid-drag.
                self.workspace.notify(f"Not there: {error.cause}.")
            self.select(place)

        return Drag(move, cursor)

    def _offer_delete(self) -> None:
        self.delete_button.setVisible(self.selected is not None)

    def _give_up(self) -> None:
        self.select(None)
        if self.pen:
            self.take_pen(None)

    def _change(self, text: str, revise: Callable[[Design, int], Design]) -> bool:
        def named(design: Design) -> Design:
            with naming_regions():
                return revise(design, self.workspace.view.beam)

        return self.workspace.try_change(text, named)
