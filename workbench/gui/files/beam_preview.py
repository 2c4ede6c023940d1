"""What an import would do to the beam on screen, with the excitation as it is."""

from typing import NamedTuple

import numpy as np

from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID
from workbench.gui.theme import Theme
from workbench.model.design import Design
from workbench.pattern.views.gain_cut import GainCut, gain_cut

_RANGE_DB = 50


class BeamChange(NamedTuple):
    before: GainCut
    after: GainCut


def beam_change(before: Design, after: Design, beam: int) -> BeamChange | None:
    """None if either is dark."""
    one, other = gain_cut(before, beam), gain_cut(after, beam)
    return BeamChange(one, other) if one and other else None


class BeamPreview(Canvas):
    def __init__(self, theme: Theme) -> None:
        super().__init__("The beam before and after the import", theme)
        self.show_grid()

    def show_change(self, change: BeamChange | None) -> None:
        self.sketch.clear()
        self.setVisible(change is not None)
        if change is None:
            return
        (before, after), theme = change, self.sketch.theme
        top_dbi = 5 * float(np.ceil(max(before.gain_dbi.max(), after.gain_dbi.max()) / 5 + 0.2))
        self.sketch.line([after.aim_deg] * 2, [top_dbi - _RANGE_DB, top_dbi], theme.muted, 1, DOTTED)
        looks = ("Now", theme.muted, DASHED), ("Imported", theme.series[0], SOLID)
        for cut, (title, colour, style) in zip(change, looks, strict=True):
            label, gain_dbi = f"{title}: {cut.aim_dbi:z.1f} dBi at the aim", cut.gain_dbi.clip(top_dbi - 2 * _RANGE_DB)
            self.sketch.curve(label, cut.angle_deg, gain_dbi, colour, 1.6, style)
        self.set_axis_titles(after.title, "Directivity (dBi)")
        self.set_home(after.angle_deg[[0, -1]].tolist(), (top_dbi - _RANGE_DB, top_dbi))
        self.go_home()
