"""The cut as a half circle, with broadside at the top."""

from workbench.gui.plots.cuts.cut_plot import CutPlot
from workbench.gui.plots.cuts.cut_scene import CutScene
from workbench.gui.plots.cuts.projections import Polar
from workbench.pattern.views.beam_cut import BeamCut


class PolarCut(Polar[CutScene], CutPlot):
    home = (-1.16, 1.16), (-0.12, 1.12)

    def draw_frame(self, cut: BeamCut) -> None:
        for level_db in self.draw_grid({angle_deg: angle_deg for angle_deg in range(-90, 91, 15)}):
            if level_db % 20 == 0:
                text, colour = f"{level_db:zg} dB", self.workspace.theme.muted
                self.canvas.sketch.text(*self.point(90, level_db), text, colour, (-0.3, -1))

    def hint(self, cut: BeamCut) -> str:
        return f"Around the rim: {cut.angle_title}."
