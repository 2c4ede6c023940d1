"""A monopulse's S-curve, as a plot that is there only for a design with a sum and a difference."""

from workbench.gui.monopulse.s_curve_plot import SCurvePlot
from workbench.gui.shell.window import MainWindow
from workbench.pattern.analyses.monopulse import monopulse_pairs


def install(window: MainWindow) -> None:
    window.add_plot(SCurvePlot, lambda: bool(monopulse_pairs(window.workspace.shown)))
