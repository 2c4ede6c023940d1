"""What the layout view draws behind the elements: subarrays, and the rules of a placement."""

import numpy as np
from PySide6.QtGui import QColor

from workbench.gui.plots.dots import DotStyle
from workbench.gui.plots.layout.layout_shape import LayoutShape
from workbench.gui.plots.sketch import DASHED, Sketch
from workbench.gui.theme import Theme, blended, faded
from workbench.model.design import Design
from workbench.model.placement.element_size import outlines_wl
from workbench.model.placement.rules import Placement
from workbench.model.value import Integers

_MOST_NUMBERED = 100
# In a narrower subarray, the number would hide the elements.
_LEAST_NUMBERED_PIXELS = 40


def draw_subarrays(sketch: Sketch, shape: LayoutShape, group: Integers, theme: Theme) -> None:
    x, y = shape.borders_wl(group)
    sketch.line(x, y, blended(theme.muted, theme.surface, 0.7))


def number_subarrays(sketch: Sketch, shape: LayoutShape, group: Integers, pixel_wl: float, theme: Theme) -> None:
    """Each at its centre; or, if that is another's ground, at its element nearest to there."""
    numbers, places = np.unique(group), shape.xy_wl @ [1, 1j]
    width_wl = shape.pitch_wl * (len(group) / len(numbers)) ** 0.5
    if len(numbers) > _MOST_NUMBERED or width_wl < _LEAST_NUMBERED_PIXELS * pixel_wl:
        return
    for number in numbers.tolist():
        own = places[group == number]
        at = own.mean()
        if group[np.abs(places - at).argmin()] != number:
            at = own[np.abs(own - at).argmin()]
        sketch.text(at.real, at.imag, str(number), theme.text)


def draw_bodies(sketch: Sketch, design: Design, theme: Theme) -> None:
    """Each element at its real size."""
    if design.element_size_wl is None:
        return
    outlines = outlines_wl(design.element_size_wl, design.layout)
    x, y = np.pad(outlines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    sketch.line(x, y, blended(theme.text, theme.surface, 0.55))


def draw_placement(sketch: Sketch, placement: Placement, diameter_wl: float, theme: Theme) -> None:
    """The outlines, dashed; the keep-outs, shaded; and a ring around each pinned element."""
    for x, y in map(np.transpose, placement.outlines_wl()):
        sketch.line(x, y, theme.muted, 1, DASHED)
    for keep_out in placement.keep_outs:
        x, y = keep_out.border_wl().T
        sketch.area(x, y, faded(theme.muted, 0.22))
        sketch.line(x, y, theme.muted)
    pin = DotStyle(rim=QColor(theme.text).rgba(), scale=1.6, least_pixels=8)
    sketch.dots(np.reshape(placement.pinned_wl, (-1, 2)), diameter_wl, pin)
