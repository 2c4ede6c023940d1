"""How the design is being looked at. None of this is saved with the design, or undone."""

from dataclasses import dataclass
from typing import Literal

from workbench.gui.theme import LIGHT, Theme
from workbench.pattern.views.beam_cut import NamedCut
from workbench.pattern.views.sphere_map import Quantity


@dataclass(frozen=True)
class View:
    theme: Theme = LIGHT
    beam: int = 0
    previous_beam: int | None = None  # the beam that was switched from
    cut: NamedCut = "own"
    phi_deg: float | None = None  # a plane that is looked at in place of `cut`
    round_cut: Literal["own", "azimuth", "elevation", "horizon"] = "own"  # in place of `cut`, on the sphere
    quantity: Quantity = "total"
    range_db: float = 60.0
    millimetres: bool = False
    shows_other_beams: bool = True
    shows_uniform: bool = False
    shows_envelope: bool = False
    colour_by: str = "amplitude"
    frequency_ratio: float = 1.0  # to the design's frequency; see `Workspace.frequency_ratio`
    trial_band: tuple[float, float] | None = None  # the ratios over which a design without a band is swept
    shows_band: bool = True  # its edges and its envelope, over the cuts
    band_figure: str = ""  # what is plotted against frequency, if not the pattern

    @property
    def plane(self) -> NamedCut | float:
        return self.cut if self.phi_deg is None else self.phi_deg
