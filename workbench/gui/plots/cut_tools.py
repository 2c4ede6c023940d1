"""The row above a cut: its plane, its depth and what is laid over it."""

import math
from functools import partial
from itertools import count
from typing import Any

from workbench.gui.panel import Panel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import AngleSlider, ChoiceField, NumberField
from workbench.gui.widgets.parts import described, menu_button, strip
from workbench.gui.widgets.text import Label, menu_text
from workbench.model.errors import InputError
from workbench.pattern.views.beam_cut import sidelobe_plane_deg

_OVERLAYS = {
    "shows_other_beams": "Other &Beams",
    "shows_uniform": "&Uniform Array",
    "shows_envelope": "&Envelope of All Planes",
    "shows_band": "Edges and Envelope of the Ban&d",
}
_CUTS = {
    "own": "Beam's plane",
    "azimuth": "Azimuth",
    "elevation": "Elevation",
    "worst": "Worst sidelobe",
    "plane": "Plane at φ",
}
_PLANE_TIP = "The plane of the cut, φ, in degrees from the x axis"
RANGES_DB = (30.0, 40.0, 50.0, 60.0, 80.0, 100.0, 120.0)


class PlaneTools(Panel):
    """A choice of cut, and a field for the plane of one that has no name."""

    def __init__(self, workspace: Workspace, cuts: dict[Any, str], tip: str) -> None:
        super().__init__(workspace)
        self.choice = described(ChoiceField(cuts), "Cut", tip)
        self.phi = described(NumberField("°", 5), "Plane of the cut", _PLANE_TIP)
        self.phi.setFixedWidth(72)
        self.choice.edited.connect(self.take_choice)
        self.phi.edited.connect(self._take_typed_plane)

    def take_choice(self) -> None:
        raise NotImplementedError

    def _take_typed_plane(self) -> None:
        try:
            self.workspace.look(phi_deg=math.fmod(self.phi.value(), 360))
        except InputError as error:
            self.workspace.show_error(f"The plane of the cut {error.cause}.")
        self.redraw()


class CutTools(PlaneTools):
    def __init__(self, workspace: Workspace, overlays: bool = True) -> None:
        tip = "Which cut is shown. The azimuth and elevation cuts pass through the beam's aim."
        super().__init__(workspace, _CUTS, tip)
        self._has_overlays = overlays
        self.slider = described(AngleSlider(0, 180), "Plane of the cut", _PLANE_TIP)
        self.slider.edited.connect(lambda: workspace.look(phi_deg=self.slider.angle_deg))
        self.choice.setMinimumContentsLength(11)
        show = menu_button("Show ▾", "Lay other patterns over this one, and choose the depth of the plot")
        self.menu = show.menu()
        self.menu.aboutToShow.connect(self.fill_menu)
        self.column.addWidget(strip(Label(" Cut"), self.choice, self.phi, self.slider, None, show))
        workspace.measurement.changed.connect(self.invalidate)

    def redraw(self) -> None:
        view = self.workspace.view
        self.choice.set_value(view.cut if view.phi_deg is None else "plane")
        for field in self.phi, self.slider:
            field.setVisible(view.phi_deg is not None)
        self.phi.set_value(self.workspace.phi_deg)
        self.slider.set_value(180 if self.workspace.phi_deg == 180 else self.workspace.phi_deg % 180)

    def fill_menu(self) -> None:
        workspace, menu = self.workspace, self.menu
        menu.clear()
        if self._has_overlays:
            self._list_overlays()
        for range_db in RANGES_DB:
            action = menu.addAction(f"Down to −{range_db:g} dB", partial(workspace.look, range_db=range_db))
            action.setCheckable(True)
            action.setChecked(range_db == workspace.view.range_db)

    def _list_overlays(self) -> None:
        workspace, menu = self.workspace, self.menu
        for key, text in _OVERLAYS.items():
            if key == "shows_band" and workspace.band_ratios is None:
                continue
            action = menu.addAction(text, partial(workspace.look, **{key: not getattr(workspace.view, key)}))
            action.setCheckable(True)
            action.setChecked(getattr(workspace.view, key))
        menu.addSeparator()
        taken = {pin.label for pin in self.document.pins}
        label = next(label for number in count(1) if (label := f"Pinned {number}") not in taken)
        menu.addAction("&Pin This Pattern", lambda: self.document.pin(label, workspace.shown))
        for pin in self.document.pins:
            menu.addAction(f"Unpin {menu_text(pin.label)}", partial(self.document.unpin, pin))
        menu.addSeparator()

    def take_choice(self) -> None:
        match self.choice.value():
            case "worst":
                self._go_to_worst()
            case "plane":
                self.workspace.look(phi_deg=self.workspace.phi_deg)
            case named:
                self.workspace.look(cut=named, phi_deg=None)
        self.invalidate()

    def _go_to_worst(self) -> None:
        beam, evaluation = self.workspace.shown.beams[self.workspace.view.beam], self.workspace.measurement.evaluation
        if evaluation is None:
            self.workspace.notify("The design is still being measured.")
        elif (worst_uv := evaluation.beams[beam.name].sidelobe_uv) is None:
            self.workspace.notify("This beam has no sidelobes.")
        else:
            self.workspace.look(phi_deg=sidelobe_plane_deg(beam, worst_uv))
            if worst_hz := evaluation.beams[beam.name].worst_hz.get("sll_db"):
                self.workspace.look(frequency_ratio=worst_hz / (evaluation.design.frequency_hz or worst_hz))
