"""The array in three dimensions, with each element's normal and polarization. It is drawn in software."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.layout.element_plot import ElementPlot
from workbench.gui.plots.layout.layout_texts import element_text
from workbench.gui.plots.layout.layout_tools import switch_elements
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import blended, faded
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import described
from workbench.model.edits.hand_edits import with_failure_toggled
from workbench.model.generators.curved import is_curved
from workbench.model.sky.direction import vector_deg
from workbench.model.value import Floats, Integers
from workbench.pattern.views.array_picture import ArrayPicture, ElementMarks, first_camera_deg, upright_camera
from workbench.pattern.views.circle_cut import is_z_up

_CLICKS = {"pick": "Pick", "switch": "Switch", "failed": "Mark failed"}
_DEGREES_PER_UNIT = 90
_MOST_NORMALS = 1500  # More would hide the elements.
_BEHIND = 0.3  # of its colour is left to an element that faces away


class ArrayView(ElementPlot):
    manual_page = "curved#in-the-window"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting, lines=3)
        self.canvas.view.setLimits(minXRange=0.02, maxXRange=30)
        self.canvas.set_home((-1.15, 1.15), (-1.15, 1.15))
        self.click = described(ChoiceField(_CLICKS), "What a click on an element does")
        self.click.setMinimumContentsLength(8)
        self.set_tools(self.click, None, self.colour_by)
        self.picked: int | None = None
        self.picture: ArrayPicture | None = None
        self._marks: ElementMarks | None = None
        self._seen_from_deg: tuple[float, float] | None = None  # None until the user turns it
        self.canvas.drag_at = self._turn_from
        self.canvas.clicked.connect(self._take_click)
        self.document.opened.connect(self._look_afresh)

    def redraw(self) -> None:
        design, fills = self.workspace.shown, self.fills(self.offer_colourings())
        if self._marks is None or not self._marks.fits(design):
            is_same_count = self._marks is not None and len(self._marks.centres) == len(design.layout)
            self._marks, self.picked = ElementMarks.of(design), self.picked if is_same_count else None
        self.picture = ArrayPicture.of(self._marks, upright_camera(*self._camera_deg, is_z_up(design)))
        self.canvas.sketch.clear()
        self._draw(self.picture, fills)
        self.end_hover()

    def summary(self) -> str:
        design = self.workspace.shown
        if self.picked is not None and self.picked < len(design.layout):
            return self._described(self.picked)
        mark = {"linear": "Bars lie along the polarization", None: "Squares are elements"}.get(
            design.element.polarization, "Discs are circularly polarized"
        )
        return f"{super().summary()}.\n{mark}; whiskers are normals. Drag to turn."

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        if (element := self._element_at(x, y)) is not None and self.picture:
            self.canvas.pointer_sketch.line(*self.picture.outlines([element]), self.workspace.theme.text, 2)
            self.canvas.pointer_sketch.update()
            self.readout.setText(self._described(element))

    @property
    def _camera_deg(self) -> tuple[float, float]:
        return self._seen_from_deg or first_camera_deg(self.workspace.shown)

    def _described(self, element: int) -> str:
        design = self.workspace.shown
        text = element_text(design, self.workspace.view.beam, element, *self.workspace.length_unit)
        if (frames := design.layout.frames) is None:
            return text
        if is_curved(design.layout):
            return text + "\nIt faces θ = {:.1f}°, φ = {:.1f}°".format(*map(float, vector_deg(frames[element, 2])))
        return f"{text}\nIts axis is at φ = {float(vector_deg(frames[element, 0])[1]):.1f}°"

    def _element_at(self, x: float, y: float) -> int | None:
        if self.picture is None or len(self.picture.marks.centres) != len(self.workspace.shown.layout):
            return None
        return self.picture.element_at(x, y, 3 * self.canvas.pixel_size()[0])

    def _draw(self, picture: ArrayPicture, fills: Integers) -> None:
        design, theme, sketch = self.workspace.shown, self.workspace.theme, self.canvas.sketch
        beam, works = self.workspace.view.beam, design.working(len(design.layout)) == 1
        fills = np.where(design.settings.on[beam] & works, fills, QColor(theme.surface).rgba())
        aim = picture.camera @ design.beams[beam].aim
        if aim[2] < 0:
            self._draw_aim(aim)
        for is_near, layer in picture.layers:
            for fill in np.unique(fills[layer]).tolist():
                colour = QColor.fromRgba(fill)
                outlines = picture.outlines(layer[fills[layer] == fill])
                sketch.area(*outlines, colour if is_near else blended(colour.name(), theme.surface, _BEHIND))
            sketch.line(*picture.outlines(layer), faded(theme.text, 0.55 if is_near else 0.12))
            sketch.line(*picture.crosses(layer[~works[layer]]), faded(theme.bad, 1 if is_near else _BEHIND), 2)
            if is_near and len(design.layout) <= _MOST_NORMALS:
                sketch.line(*picture.normals(layer), faded(theme.text, 0.5))
        if aim[2] >= 0:
            self._draw_aim(aim)
        if self.picked is not None:
            sketch.line(*picture.outlines([self.picked]), theme.accent, 3)
        corner = np.array([-0.92, -0.92])
        for name, (across, up) in zip("xyz", picture.camera[:2].T, strict=True):
            tip = corner + 0.16 * np.array([across, up])
            sketch.line([corner[0], tip[0]], [corner[1], tip[1]], theme.muted, 1.3)
            sketch.text(tip[0], tip[1], name, theme.muted, (0.4 * across, 0.4 * up))

    def _draw_aim(self, aim: Floats) -> None:
        workspace, sketch = self.workspace, self.canvas.sketch
        if workspace.shown.beams[workspace.view.beam].shape == "custom" or not self.picture:
            return
        colour, start = workspace.theme.series_colour(workspace.view.beam), self.picture.surface_along(aim)
        sketch.line([start * aim[0], 1.1 * aim[0]], [start * aim[1], 1.1 * aim[1]], colour, 2)
        sketch.mark(1.1 * aim[0], 1.1 * aim[1], "circle", colour, hollow=aim[2] < 0, size=3)
        sketch.text(1.1 * aim[0], 1.1 * aim[1], "aim", colour, (0, 1))

    def _turn_from(self, first_x: float, first_y: float) -> Drag:
        turn_deg, tilt_deg = self._camera_deg

        def move(x: float, y: float) -> None:
            tilted_deg = min(max(tilt_deg - _DEGREES_PER_UNIT * (y - first_y), -90), 90)
            self._seen_from_deg = turn_deg - _DEGREES_PER_UNIT * (x - first_x), tilted_deg
            self.invalidate()

        return Drag(move, Qt.CursorShape.OpenHandCursor)

    def _take_click(self, x: float, y: float) -> None:
        workspace, element = self.workspace, self._element_at(x, y)
        self.picked = element
        self.invalidate()
        if element is None:
            return
        if self.click.value() == "failed":
            workspace.try_change("Mark failed element", lambda design: with_failure_toggled(design, element))
        elif self.click.value() == "switch":
            switch_elements(workspace, element)

    def _look_afresh(self) -> None:
        self.picked = self._seen_from_deg = None
