"""The cut as a half circle, with broadside at the top."""

import math

import numpy as np
from numpy.typing import ArrayLike

from workbench.gui.plots.cuts.cut_plot import CutPlot
from workbench.gui.state.workspace import Workspace
from workbench.model.value import Floats
from workbench.pattern.views.beam_cut import BeamCut


class PolarCut(CutPlot):
    title = "Polar"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.canvas.show_as_picture()
        self.canvas.view.setLimits(minXRange=0.05, maxXRange=20)
        self.canvas.set_home((-1.16, 1.16), (-0.12, 1.12))

    def project(self, angle_deg: ArrayLike, level_db: ArrayLike) -> tuple[Floats, Floats]:
        radius, angle = np.maximum(1 - np.asarray(level_db) / self.floor_db, 0), np.radians(angle_deg)
        return radius * np.sin(angle), radius * np.cos(angle)

    def unproject(self, x: float, y: float) -> tuple[float, float]:
        return math.degrees(math.atan2(x, y)), self.floor_db * (1 - math.hypot(x, y))

    def draw_frame(self, cut: BeamCut) -> None:
        sketch, theme, arc_deg = self.canvas.sketch, self.workspace.theme, np.linspace(-90, 90, 91)
        for level_db in np.arange(0, self.floor_db, -10 if self.floor_db >= -60 else -20):
            sketch.line(*self.project(arc_deg, np.full(91, level_db)), theme.border)
            if level_db % 20 == 0:
                sketch.text(1 - level_db / self.floor_db, 0, f"{level_db:zg} dB", theme.muted, (-0.3, -1))
        for angle_deg in range(-90, 91, 15):
            sketch.line(*self.project([angle_deg] * 2, [self.floor_db, 0]), theme.border)
            x, y = math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))
            sketch.text(x, y, f"{angle_deg}°", theme.muted, (x, y))

    def hint(self, cut: BeamCut) -> str:
        return f"Around the rim: {cut.angle_title}."
