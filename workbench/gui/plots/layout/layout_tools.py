"""What clicks and drags on the layout do."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from workbench.gui.plots.canvas import Canvas, Drag
from workbench.gui.plots.layout.layout_shape import LayoutShape
from workbench.gui.plots.sketch import DASHED
from workbench.gui.state.workspace import Workspace
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.edits.hand_edits import (
    with_failure_toggled,
    with_moved,
    with_pin_toggled,
    with_settings,
    with_switches,
)
from workbench.model.edits.revision import rings_in_force, with_ring
from workbench.model.generators.subarrays import with_members
from workbench.model.layout.array import Points, Rings
from workbench.model.value import Floats

# By the name of the icon.
TOOLS = {
    "pointer": (
        "Pointer",
        "Click an element to switch it; drag a ring or a free point to move it; drag elsewhere to pan",
    ),
    "move": ("Move", "Drag one element. A grid or rings become free points."),
    "paint": ("Paint", "Click or drag over elements to switch them off; start on one that is off to switch on"),
    "box": ("Box", "Drag a box to switch its elements off, or on if all are off"),
    "ring": ("Ring", "Click a ring to switch it in the current beam"),
    "subarray": ("Subarray", "Click or drag over elements to put them in a subarray"),
    "pin": ("Pin", "Click an element to pin it where it is, or to let the placement move it again"),
    "failed": ("Mark failed", "Click an element to mark or unmark it as failed"),
}
_TOGGLES = {"failed": ("Mark failed element", with_failure_toggled), "pin": ("Pin element", with_pin_toggled)}


def switch_elements(
    workspace: Workspace, elements: Any, on: bool | None = None, per: str = "element", gesture: object = None
) -> None:
    """In the current beam. Without `on`, they go off, or on if all are off."""
    beam, had_switches = workspace.view.beam, workspace.shown.feed.switch is not None
    on = not workspace.shown.settings.on[beam, elements].any() if on is None else on

    def revise(design: Design) -> Design:
        return with_settings(with_switches(design, per), beam, "switch", elements, on)

    if workspace.try_change(f"Switch {'on' if on else 'off'}", revise, gesture) and not had_switches:
        workspace.notify(f"The feed had no switches, so it was given one for each {per}.")


class LayoutTools:
    def __init__(self, workspace: Workspace, canvas: Canvas) -> None:
        self._workspace, self._canvas, self.chosen = workspace, canvas, "pointer"
        self.subarray: Callable[[], int | None] = lambda: None  # the one that is painted; None for a new one
        self.dragged: int | None = None
        self._shape = LayoutShape(workspace.shown)
        canvas.drag_at = self._drag_at
        canvas.clicked.connect(self._click)

    @property
    def shape(self) -> LayoutShape:
        if not self._shape.fits(self._workspace.shown):
            self._shape = LayoutShape(self._workspace.shown)
        return self._shape

    def element_at(self, x: float, y: float) -> int | None:
        distance_wl = np.hypot(*(self._workspace.shown.layout.xy_wl - (x, y)).T)
        return int(distance_wl.argmin()) if distance_wl.min() <= self._reach_wl() else None

    def ring_radius_at(self, x: float, y: float) -> float | None:
        """Of the ring that the chosen tool would act on."""
        ring = self._ring_at(x, y) if self.chosen in ("pointer", "ring") else None
        return None if ring is None else rings_in_force(self._workspace.shown)[ring].radius

    def _reach_wl(self) -> float:
        return max(0.5 * self.shape.pitch_wl, 2 * self._canvas.pixel_size()[0])

    def _ring_at(self, x: float, y: float) -> int | None:
        if not isinstance(self._workspace.shown.array, Rings):
            return None
        distance_wl = np.abs([ring.radius - math.hypot(x, y) for ring in rings_in_force(self._workspace.shown)])
        return int(distance_wl.argmin()) if distance_wl.min() <= 0.8 * self._reach_wl() else None

    def _click(self, x: float, y: float) -> None:
        design, element, ring = self._workspace.shown, self.element_at(x, y), self._ring_at(x, y)
        switch = design.feed.switch
        if self.chosen in _TOGGLES:
            text, toggled = _TOGGLES[self.chosen]
            if element is not None:
                self._workspace.try_change(text, lambda old: toggled(old, element))
        elif self.chosen in ("subarray", "move"):
            if element is not None and self.chosen == "subarray":
                self._group([element])
        elif self.chosen == "ring" or (switch and switch.per == "ring" and ring is not None):
            if ring is not None:
                switch_elements(self._workspace, np.flatnonzero(design.layout.ring == ring + 1), per="ring")
            elif not isinstance(design.array, Rings):
                self._workspace.notify("This array has no rings.")
        elif element is not None and (switch or self.chosen != "pointer"):
            switch_elements(self._workspace, element)
        elif element is not None:
            self._workspace.notify("The feed has no switches. Paint, Box and Ring add them, as does the Feed panel.")

    def _drag_at(self, x: float, y: float) -> Drag | None:
        drags: dict[str, Callable[[float, float], Drag | None]] = {
            "pointer": self._element_drag if isinstance(self._workspace.shown.array, Points) else self._ring_drag,
            "move": self._element_drag,
            "paint": self._switch_stroke,
            "subarray": self._group_stroke,
            "box": self._box,
        }
        return drags[self.chosen](x, y) if self.chosen in drags else None

    def _ring_drag(self, x: float, y: float) -> Drag | None:
        if (ring := self._ring_at(x, y)) is None:
            return None
        workspace, gesture, free = self._workspace, object(), self._workspace.shown.feed.spacing
        offset_wl = rings_in_force(workspace.shown)[ring].radius - math.hypot(x, y)

        def move(x: float, y: float) -> None:
            if free and free.keeps == "counts":
                workspace.notify("The feed's free spacing sets the radii, so they cannot be dragged.")
                return
            radius_wl, (unit, per_wl) = max(round(math.hypot(x, y) + offset_wl, 2), 0.01), workspace.length_unit
            if workspace.try_change("Drag ring", lambda design: with_ring(design, ring, radius=radius_wl), gesture):
                workspace.notify(f"Ring {ring + 1}: radius {radius_wl * per_wl:.2f} {unit}")

        # The view is held still during the drag, and fitted to the array afterwards.
        return Drag(move, Qt.CursorShape.SizeAllCursor, lambda *_: workspace.changed.emit())

    def _element_drag(self, x: float, y: float) -> Drag | None:
        if (element := self.element_at(x, y)) is None:
            return None
        workspace, gesture, start = self._workspace, object(), self._workspace.shown
        offset_wl = start.layout.xy_wl[element] - (x, y)

        def move(x: float, y: float) -> None:
            self.dragged, to_wl, (unit, per_wl) = element, np.add(offset_wl, (x, y)).round(3), workspace.length_unit
            if workspace.try_change("Drag element", lambda design: with_moved(design, element, to_wl), gesture):
                x, y = workspace.shown.layout.xy_wl[element] * per_wl
                freed = "" if isinstance(start.array, Points) else ". The array is free points now."
                workspace.notify(f"Element {element + 1}: {x:z.2f}, {y:z.2f} {unit}{freed}")

        def drop(*_: float) -> None:
            self.dragged = None
            workspace.changed.emit()

        return Drag(move, Qt.CursorShape.SizeAllCursor, drop)

    def _switch_stroke(self, x: float, y: float) -> Drag:
        was_on = self._workspace.shown.settings.on[self._workspace.view.beam]
        switch = partial(switch_elements, self._workspace, gesture=object())
        return self._stroke(x, y, lambda touched: switch(touched, not was_on[touched[0]]))

    def _group_stroke(self, x: float, y: float) -> Drag:
        return self._stroke(x, y, partial(self._group, gesture=object()))

    def _group(self, elements: list[int], gesture: object = None) -> None:
        workspace = self._workspace
        if workspace.try_change("Paint subarray", lambda old: with_members(old, elements, self.subarray()), gesture):
            groups = workspace.shown.array.groups or ()
            number = groups[elements[0]]
            workspace.look(colour_by="group")
            workspace.notify(f"Subarray {number} has {counted(groups.count(number), 'element')}.")

    def _stroke(self, x: float, y: float, paint: Callable[[list[int]], None]) -> Drag:
        """`paint` gets all the elements that the stroke has touched so far, in order."""
        xy_wl, reach_wl, last, touched = self.shape.xy_wl, self._reach_wl(), complex(x, y), dict[int, None]()

        def move(x: float, y: float) -> None:
            nonlocal last
            # The pointer is reported in jumps, so everything along each jump is painted.
            places, jump, count = xy_wl @ [1, 1j] - last, complex(x, y) - last, len(touched)
            share = np.clip((places * jump.conjugate()).real / (abs(jump) ** 2 or 1), 0, 1)
            crossed = np.flatnonzero(np.abs(places - share * jump) <= reach_wl)
            last += jump
            touched.update(dict.fromkeys(crossed[np.argsort(np.abs(places[crossed]))].tolist()))
            if len(touched) > count:
                paint(list(touched))

        return Drag(move, Qt.CursorShape.PointingHandCursor)

    def _box(self, first_x: float, first_y: float) -> Drag:
        sketch = self._canvas.pointer_sketch

        def move(x: float, y: float) -> None:
            sketch.clear()
            corners = [first_x, x, x, first_x, first_x], [first_y, first_y, y, y, first_y]
            sketch.line(*corners, self._workspace.theme.text, 1, DASHED)

        def drop(x: float, y: float) -> None:
            sketch.clear()
            xy_wl: Floats = self._workspace.shown.layout.xy_wl
            low, high = np.sort([[first_x, first_y], [x, y]], axis=0)
            if len(inside := np.flatnonzero(((xy_wl >= low) & (xy_wl <= high)).all(axis=1))):
                switch_elements(self._workspace, inside)

        return Drag(move, Qt.CursorShape.CrossCursor, drop)
