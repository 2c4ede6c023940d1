"""What the maps and the cuts share in drawing, selecting, dragging and deleting regions."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QWidget

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.colour_scales import MAP_INK, MASK_INK
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.sketch import DASHED
from workbench.gui.theme import faded
from workbench.gui.widgets.parts import filled, menu_button, tool_button
from workbench.gui.widgets.text import sentence
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, naming_regions, regions_of, usual_mask, with_region, with_regions
from workbench.model.edits.region_moves import STEP_DEG
from workbench.model.errors import InputError
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Floats

GRAB_PIXELS = 6
_SHADOW = faded("#000000", 0.55)


class Pen(NamedTuple):
    """One entry of the Draw menu."""

    purpose: str  # low, cover or sidelobes
    form: str
    instruction: str

    def region(self, beam: Beam, where: dict[str, Any], level_db: float | None = None) -> Region:
        """A mask has the usual level, unless it was drawn at one."""
        if self.purpose == "sidelobes":
            return Region.parse(where)
        levels = usual_mask(beam, is_coverage=self.purpose == "cover")
        return Mask.parse(where | (levels if level_db is None else dict.fromkeys(levels, min(round(level_db, 1), 0))))

    def cone_deg(self, radius_deg: float) -> tuple[float, float]:
        """The angles off its axis: inside the circle for a mask, and outside it for the sidelobes."""
        radius_deg = min(max(round(radius_deg, 1), STEP_DEG), 180 - STEP_DEG)
        return (radius_deg, 180.0) if self.purpose == "sidelobes" else (0.0, radius_deg)


class Grip(NamedTuple):
    """A part of a region. `changed` gives the region, or the sidelobe goal, for a position of the pointer."""

    place: Place
    action: str
    changed: Callable[[float, float], Any] | None
    cursor: Qt.CursorShape = Qt.CursorShape.SizeAllCursor


class RegionTools(QWidget):
    """A Draw menu, and a Delete button while a region is selected."""

    def __init__(self, plot: PlotPanel, pens: Mapping[str, Pen]) -> None:
        super().__init__()
        self.workspace, self.canvas, self._plot = plot.workspace, plot.canvas, plot
        self.pen: Pen | None = None
        self._selected: tuple[int, Place, Region] | None = None
        self.draw_button = menu_button("Draw ▾", "Draw what is wanted of the pattern", checkable=True)
        self.delete_button = tool_button("Delete", "Delete the selected region (Del)", self.delete_selected)
        self.menu = self.draw_button.menu()
        for text, pen in pens.items():
            self.menu.addAction(text, partial(self.take_pen, pen))
        row = filled(QHBoxLayout(self), self.draw_button, self.delete_button)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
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

    def grip_at(self, x: float, y: float) -> Grip | None:
        """What is under the pointer."""
        raise NotImplementedError

    def stroke(self, pen: Pen, x: float, y: float) -> Drag | None:
        """What draws a new region from this point."""
        raise NotImplementedError

    def drag_at(self, x: float, y: float) -> Drag | None:
        if self.pen:
            return self.stroke(self.pen, x, y)
        grip = self.grip_at(x, y)
        return self._dragging(grip.place, grip.cursor, grip.changed) if grip and grip.changed else None

    def select_at(self, x: float, y: float) -> bool:
        """Whether there is a region there."""
        grip = self.grip_at(x, y)
        self.select(grip.place if grip else None)
        return grip is not None

    def draw_border(self, place: Place, border: Floats) -> str:
        """On a map. Gives its colour."""
        ink, width = MASK_INK if place.key == "masks" else MAP_INK, 2.6 if place == self.selected else 1.4
        self.canvas.sketch.line(border[0], border[1], _SHADOW, width + 1.6)
        self.canvas.sketch.line(border[0], border[1], ink, width)
        return ink

    def drawing(
        self, region: Callable[[float, float], Region], lines: Callable[[float, float], Iterable[Any]], colour: str
    ) -> Drag:
        """For a position of the pointer, `region` gives what would be added, and `lines` the curves that show it."""
        sketch = self.canvas.pointer_sketch

        def move(x: float, y: float) -> None:
            sketch.clear()
            with suppress(InputError):  # It has no size yet.
                for across, up in lines(x, y):
                    sketch.line(across, up, colour, 1.4, DASHED)

        return Drag(move, Qt.CursorShape.CrossCursor, lambda x, y: self.add(lambda: region(x, y)))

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

    def _dragging(self, place: Place, cursor: Qt.CursorShape, changed: Callable[[float, float], Any]) -> Drag:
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
        return self.workspace.try_change(text, naming_regions()(lambda old: revise(old, self.workspace.view.beam)))
