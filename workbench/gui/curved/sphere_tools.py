"""The row above a round cut or the sphere's map: which cut, which part of the field, and how deep."""

from collections.abc import Mapping

from workbench.gui.plots.cut_tools import RANGES_DB, PlaneTools
from workbench.gui.state.view import View
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import described, strip
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.sky.direction import direction_text, theta_phi_text
from workbench.model.value import Floats
from workbench.pattern.views.circle_cut import WAY_TITLES, Way, home_ways, is_z_up
from workbench.pattern.views.sphere_map import QUANTITY_TITLES, Quantity, SphereView

MOST_AXIAL_RATIO_DB = 20.0  # that is drawn; beyond it a polarization is as good as linear
_CUTS = {"own": "Beam's own", **WAY_TITLES, "plane": "Plane at φ"}
# Azimuth and elevation are about y, and would pass aslant through the beam of a ring or a dome.
_CUTS_ABOUT_Z = {key: title for key, title in _CUTS.items() if key not in ("azimuth", "elevation")}


def has_parts(design: Design) -> bool:
    return design.element.is_polarized or bool(design.coupling and design.coupling.has_polarizations)


def quantity_in_force(design: Design, view: View) -> Quantity:
    return view.quantity if has_parts(design) else "total"


def way_in_force(design: Design, view: View) -> Way:
    if view.phi_deg is not None:
        return view.phi_deg
    return home_ways(design, view.beam)[0] if view.round_cut == "own" else view.round_cut


def levels_readout(design: Design, towards: Floats, levels_db: Mapping[Quantity, float]) -> str:
    texts = (f"{QUANTITY_TITLES[key].lower()} {level_db:z.1f} dB" for key, level_db in levels_db.items())
    return f"{(theta_phi_text if is_z_up(design) else direction_text)(*towards)}    {', '.join(texts)}"


def co_polar_text(view: SphereView) -> str:
    return f"Co-polar is {view.co_polar_title}. Levels are relative to the peak of the total."


class SphereTools(PlaneTools):
    def __init__(self, workspace: Workspace) -> None:
        tip = "Which circle is cut. All but a plane of φ pass through the beam."
        super().__init__(workspace, _CUTS, tip)
        tip = "The whole field, the beam's wanted polarization, the other, or their ellipse"
        self.quantity = described(ChoiceField(QUANTITY_TITLES), "Quantity", tip)
        ranges = ChoiceField({range_db: f"−{range_db:g} dB" for range_db in RANGES_DB})
        self.range = described(ranges, "Depth", "How far below the peak the plot reaches")
        for choice in self.choice, self.quantity:
            choice.setMinimumContentsLength(10)
        self.quantity.edited.connect(lambda: workspace.look(quantity=self.quantity.value()))
        self.range.edited.connect(lambda: workspace.look(range_db=self.range.value()))
        self.column.addWidget(strip(Label(" Cut"), self.choice, self.phi, None, self.quantity, self.range))

    def redraw(self) -> None:
        design, view = self.workspace.shown, self.workspace.view
        self.choice.set_choices(_CUTS_ABOUT_Z if is_z_up(design) else _CUTS)
        self.choice.set_value(view.round_cut if view.phi_deg is None else "plane")
        self.phi.setVisible(view.phi_deg is not None)
        self.phi.set_value(view.phi_deg)
        self.quantity.setVisible(has_parts(design))
        self.quantity.set_value(view.quantity)
        self.range.setVisible(quantity_in_force(design, view) != "axial_ratio")
        self.range.set_value(view.range_db)

    def take_choice(self) -> None:
        workspace = self.workspace
        if (chosen := self.choice.value()) == "plane":
            workspace.look(phi_deg=workspace.shown.beams[workspace.view.beam].steer_deg[1])
        else:
            workspace.look(round_cut=chosen, phi_deg=None)
