"""The array seen from the front, which is also the map on which it is thinned."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from workbench.gui.plots.dots import DotStyle
from workbench.gui.plots.layout.element_plot import ElementPlot
from workbench.gui.plots.layout.layout_colours import active_reflections
from workbench.gui.plots.layout.layout_overlays import draw_bodies, draw_placement, draw_subarrays, number_subarrays
from workbench.gui.plots.layout.layout_texts import element_text, reflection_text
from workbench.gui.plots.layout.layout_tools import TOOLS, LayoutTools
from workbench.gui.plots.sketch import DASHED, circle
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import blended, faded
from workbench.gui.widgets.fields import NumberField
from workbench.gui.widgets.parts import described, menu_button
from workbench.model.edits.hand_edits import changed_between
from workbench.model.placement.element_size import sides_wl
from workbench.model.value import Integers
from workbench.pattern.measure.layout_warnings import least_spacing_wl, misplaced_elements

_DOT_SHARE = 0.72  # of the pitch


class LayoutPlot(ElementPlot):
    manual_page = "arrays#the-layout-view"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting, lines=2)
        self.canvas.view.setLimits(minXRange=0.2, maxXRange=5000)
        self.tools = LayoutTools(workspace, self.canvas)
        self.tool_choice = menu_button("", "What a click or a drag on the array does")
        self.tool_choice.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        (menu := self.tool_choice.menu()).setToolTipsVisible(True)
        self.tool_actions = {
            name: menu.addAction(text, partial(self.choose_tool, name)) for name, (text, _) in TOOLS.items()
        }
        for name, action in self.tool_actions.items():
            action.setToolTip(TOOLS[name][1])
            self.give_icon(action, name)
        tip = "The subarray to paint. Left empty, each stroke makes a new one."
        self.subarray = described(NumberField(whole=True, empty="new", start=1), "Subarray to paint", tip)
        self.tools.subarray = self.subarray.value
        self.set_tools(self.tool_choice, self.subarray, None, self.colour_by)
        self.choose_tool(self.tools.chosen)
        self.groups: dict[str, Integers] = {}  # the elements, from 0, that are drawn in each way
        self._drawn: tuple[Any, ...] = ()
        self.canvas.view.sigTransformChanged.connect(self._draw_labels)
        workspace.measurement.changed.connect(self.invalidate)

    def choose_tool(self, name: str) -> None:
        self.tools.chosen = name
        self.tool_choice.setText(f"{TOOLS[name][0]} ▾")
        self.tool_choice.setToolTip(TOOLS[name][1])
        self.give_icon(self.tool_choice, name)
        self.subarray.setVisible(name == "subarray")

    def redraw(self) -> None:
        design, view, colouring = self.workspace.shown, self.workspace.view, self.offer_colourings()
        low, high = self.tools.shape.bounds_wl
        self._offer_tools()
        self.canvas.set_home((low[0], high[0]), (low[1] - 0.06 * (high[1] - low[1]), high[1]))
        misplaced = self._misplaced()
        looks = view.beam, view.previous_beam, colouring, view.theme, view.millimetres
        drawn = design.layout, design.element_size_wl, looks, misplaced.tolist(), self.tools.dragged
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw(self.fills(colouring), misplaced)
            self._draw_labels()
            self.end_hover()

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        design, sketch, colour = self.workspace.shown, self.canvas.pointer_sketch, self.workspace.theme.text
        if (radius_wl := self.tools.ring_radius_at(x, y)) is not None:
            sketch.clear()
            sketch.line(*circle(radius_wl), faded(colour, 0.5))
        if (element := self.tools.element_at(x, y)) is not None:
            outline = np.array(circle(0.5 * self.tools.shape.pitch_wl)) + design.layout.xy_wl[element, :, None]
            sketch.line(outline[0], outline[1], colour, 1.5)
            sketch.update()
            text = element_text(design, self.workspace.view.beam, element, *self.workspace.length_unit)
            if (
                self.colour_by.value() in ("reflection", "vswr")
                and (sizes := active_reflections(self.workspace)) is not None
            ):
                text += reflection_text(sizes[element])
            self.readout.setText(text)

    def _offer_tools(self) -> None:
        design = self.workspace.shown
        has_points_to_pin = bool(design.placement and design.placement.moves == "points")
        for name, applies in ("ring", design.array.kind == "rings"), ("pin", has_points_to_pin):
            self.tool_actions[name].setVisible(applies)
            if not applies and self.tools.chosen == name:
                self.choose_tool("pointer")

    def _misplaced(self) -> Integers:
        """The measurement waits for a pause, which a drag or a search does not give it."""
        if warnings := self.workspace.measurement.layout_warnings:
            return warnings.overlapping
        is_moving = self.canvas.is_dragging or self.workspace.shown is not self.document.design
        return misplaced_elements(self.workspace.shown) if is_moving else np.zeros(0, int)

    def _draw(self, fills: Integers, misplaced: Integers) -> None:
        design, theme, shape = self.workspace.shown, self.workspace.theme, self.tools.shape
        sketch = self.canvas.backdrop
        sketch.clear()
        if design.placement:
            draw_placement(sketch, design.placement, _DOT_SHARE * shape.pitch_wl, theme)
        if design.layout.group is not None:
            draw_subarrays(sketch, shape, design.layout.group, theme)
        draw_bodies(sketch, design, theme)
        room_wl = min(shape.pitch_wl, *sides_wl(design.element_size_wl or shape.pitch_wl))
        self._draw_elements(_DOT_SHARE * room_wl, fills, misplaced)
        if (dragged := self.tools.dragged) is not None and dragged < len(shape.xy_wl):
            x, y = np.array(circle(least_spacing_wl(design))) + shape.xy_wl[dragged, :, None]
            sketch.line(x, y, theme.bad if dragged in misplaced else theme.muted, 1, DASHED)

    def _draw_elements(self, diameter_wl: float, fills: Integers, overlapping: Integers) -> None:
        design, view, theme = self.workspace.shown, self.workspace.view, self.workspace.theme
        xy_wl, on, works = design.layout.xy_wl, design.settings.on[view.beam], design.working(len(design.layout)) == 1
        other = view.beam if view.previous_beam is None else view.previous_beam
        self.groups = {
            "shifted": changed_between(design, "phase", view.beam, other)[0],
            "switched": changed_between(design, "switch", view.beam, other)[0],
            "on": np.flatnonzero(on & works),
            "off": np.flatnonzero(~on & works),
            "overlapping": overlapping,
            "failed": np.flatnonzero(~works),
        }
        alarm = QColor(theme.bad).rgba()
        styles = {
            "shifted": DotStyle(blended(theme.accent, theme.surface, 0.3).rgba(), scale=1.75),
            "switched": DotStyle(blended(theme.series[1], theme.surface, 0.45).rgba(), scale=1.45),
            "off": DotStyle(QColor(theme.surface).rgba(), faded(theme.muted, 0.75).rgba(), scale=0.85),
            "overlapping": DotStyle(rim=alarm, scale=1.4, least_pixels=6),
            "failed": DotStyle(rim=alarm, scale=1.1, least_pixels=8, is_cross=True),
        }
        dots = self.canvas.backdrop
        for name, elements in self.groups.items():
            if name in styles:
                dots.dots(xy_wl[elements], diameter_wl, styles[name])
                continue
            rim = faded(theme.text, 0.4).rgba()
            for fill in np.unique(fills[elements]).tolist():
                dots.dots(xy_wl[elements[fills[elements] == fill]], diameter_wl, DotStyle(fill, rim))

    def _draw_labels(self) -> None:
        """What depends on the zoom: the scale, and the subarrays' numbers."""
        (left, right), (bottom, _) = self.canvas.view.viewRange()
        (unit, per_wl), (pixel, _) = self.workspace.length_unit, self.canvas.pixel_size()
        decade = 10 ** np.floor(np.log10(most := (right - left) * per_wl / 7))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
        sketch, colour, x, y = self.canvas.sketch, self.workspace.theme.muted, left + 4 * pixel, bottom + 7 * pixel
        sketch.clear()
        sketch.line([x, x + length / per_wl], [y, y], colour, 2)
        sketch.text(x + length / per_wl, y, f"{length:g} {unit}", colour, (1, 0))
        if (group := self.workspace.shown.layout.group) is not None and self.colour_by.value() == "group":
            number_subarrays(sketch, self.tools.shape, group, pixel, self.workspace.theme)
