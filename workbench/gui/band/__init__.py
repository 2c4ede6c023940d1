"""The view of a band: a slider that moves every plot through it, and a plot against frequency."""

from workbench.gui.band.band_bar import BandBar
from workbench.gui.band.band_plot import BandPlot
from workbench.gui.shell.window import MainWindow
from workbench.pattern.analyses.frequency_sweep import check_sweep, usual_band


def install(window: MainWindow) -> None:
    def sweep() -> None:
        if workspace.band_ratios is None:
            check_sweep(workspace.shown, band := usual_band(workspace.shown))
            workspace.look(trial_band=(band.low, band.high))
        window.show_plot(BandPlot.title)

    workspace = window.workspace
    window.add_plot(BandPlot, lambda: workspace.band_ratios is not None)
    window.add_under_plots(bar := BandBar(workspace))
    bar.redraw()
    window.commands.add(
        "Tools", "&Frequency Sweep", sweep, tip="See the pattern, the squint and the figures across a band"
    )
