"""The grating-lobe diagram, in the plane of (u, v)."""

import numpy as np

from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.sketch import DASHED, DOTTED, circle
from workbench.gui.theme import faded
from workbench.pattern.analyses.grating_lobes import REACH_UV, GratingLobes

_CIRCLE = np.array(circle(1))
_MOST_SHADED = 12


def draw_grating_lobes(canvas: Canvas, lobes: GratingLobes | None, aim: tuple[float, float]) -> None:
    """A beam that is steered into the shading about a lattice point has a grating lobe in sight."""
    sketch, theme = canvas.sketch, canvas.sketch.theme
    canvas.set_home((-REACH_UV, REACH_UV), (-REACH_UV, REACH_UV))
    if lobes is None:
        sketch.veil("The elements are not on a lattice, so the beam has no exact repeats.")
        return
    for offset in lobes.offsets_uv[:_MOST_SHADED]:
        border = offset[:, None] + _CIRCLE
        if lobes.is_line:
            along = offset / np.hypot(*offset)
            band = np.outer(along, [-1, 1, 1, -1, -1]) + np.outer([-along[1], along[0]], [-9, -9, 9, 9, -9])
            border = offset[:, None] + band
        sketch.area(border[0], border[1], faded(theme.bad, 0.1))
        sketch.line(border[0], border[1], theme.bad, 1, DOTTED)
    sketch.curve("Visible sky", _CIRCLE[0], _CIRCLE[1], theme.text, 1.4)
    sketch.legend([("Steering with a lobe", theme.bad, DOTTED)])
    if (free_deg := lobes.free_scan_deg) and free_deg < 90:
        u, v = np.sin(np.radians(free_deg)) * _CIRCLE
        sketch.curve(f"Free to {free_deg:.1f}°", u, v, theme.good, 1.4, DASHED)
    for u, v in lobes.places_uv(aim):
        sketch.mark(u, v, "circle", theme.bad, hollow=bool(np.hypot(u, v) > 1))
    sketch.mark(*aim, "circle", theme.accent)
    sketch.text(*aim, "Beam", theme.accent, (0, 1))
