"""How the design is being looked at. None of this is saved with the design, or undone."""

from dataclasses import dataclass

from workbench.gui.theme import LIGHT, Theme


@dataclass(frozen=True)
class View:
    theme: Theme = LIGHT
    beam: int = 0
    previous_beam: int | None = None  # the beam that was switched from
    phi_deg: float | None = None  # None follows the beam's own plane
    range_db: float = 60.0
    millimetres: bool = False
    shows_other_beams: bool = True
    shows_uniform: bool = False
    shows_envelope: bool = False
    colour_by: str = "amplitude"
