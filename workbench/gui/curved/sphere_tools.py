"""The row above a round cut or the sphere's map: which cut, which part of the field, and how deep."""

import math

from workbench.gui.panel import Panel
from workbench.gui.plots.cut_tools import RANGES_DB
from workbench.gui.state.view import View
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, NumberField
from workbench.gui.widgets.parts import strip
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.views.circle_cut import WAY_TITLES, Way, home_ways
from workbench.pattern.views.sphere_map import QUANTITY_TITLES, Quantity

MOST_AXIAL_RATIO_DB = 20.0  # that is drawn; beyond it a polarization is as good as linear


def has_parts(design: Design) -> bool:
    return design.element.is_polarized or bool(design.coupling and design.coupling.has_polarizations)


def quantity_in_force(design: Design, view: View) -> Quantity:
    return view.quantity if has_parts(design) else "total"


def way_in_force(design: Design, view: View) -> Way:
    if view.phi_deg is not None:
        return view.phi_deg
    return home_ways(design, view.beam)[0] if view.round_cut == "own" else view.round_cut


class SphereTools(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.choice = ChoiceField({"own": "Beam's own", **WAY_TITLES, "plane": "Plane at φ"})
        self.phi, self.quantity = NumberField("°", 5), ChoiceField(QUANTITY_TITLES)
        self.range = ChoiceField({range_db: f"−{range_db:g} dB" for range_db in RANGES_DB})
        for field, name, tip in (
            (self.choice, "Cut", "Which circle is cut. All but a plane of φ pass through the beam."),
            (self.phi, "Plane of the cut", "The plane of the cut, φ, in degrees from the x axis"),
            (self.quantity, "Quantity", "The whole field, the beam's wanted polarization, the other, or their ellipse"),
            (self.range, "Depth", "How far below the peak the plot reaches"),
        ):
            field.setAccessibleName(name)
            field.setToolTip(tip)
        self.phi.setFixedWidth(72)
        for choice in self.choice, self.quantity:
            choice.setMinimumContentsLength(10)
        self.choice.edited.connect(self._take_choice)
        self.phi.edited.connect(self._take_plane)
        self.quantity.edited.connect(lambda: workspace.look(quantity=self.quantity.value()))
        self.range.edited.connect(lambda: workspace.look(range_db=self.range.value()))
        self.column.addWidget(strip(Label(" Cut"), self.choice, self.phi, None, self.quantity, self.range))

    def redraw(self) -> None:
        design, view = self.workspace.shown, self.workspace.view
        self.choice.set_value(view.round_cut if view.phi_deg is None else "plane")
        self.phi.setVisible(view.phi_deg is not None)
        self.phi.set_value(view.phi_deg)
        self.quantity.setVisible(has_parts(design))
        self.quantity.set_value(view.quantity)
        self.range.setVisible(quantity_in_force(design, view) != "axial_ratio")
        self.range.set_value(view.range_db)

    def _take_choice(self) -> None:
        workspace = self.workspace
        if (chosen := self.choice.value()) == "plane":
            workspace.look(phi_deg=workspace.shown.beams[workspace.view.beam].steer_deg[1])
        else:
            workspace.look(round_cut=chosen, phi_deg=None)

    def _take_plane(self) -> None:
        try:
            self.workspace.look(phi_deg=math.fmod(self.phi.value(), 360))
        except InputError as error:
            self.workspace.show_error(f"The plane of the cut {error.cause}.")
        self.redraw()
