"""How each run's best result has improved with time."""

from collections.abc import Iterable

import numpy as np

from workbench.exchange.tables.csv_text import Row
from workbench.gui.objectives import OBJECTIVES
from workbench.gui.plots.canvas import padded_range
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.sketch import DOTTED, SOLID
from workbench.gui.state.searches import Search
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField

# The title of each in the list, and on the axis.
_QUANTITIES = {
    "margin_db": ("Sidelobe margin", "Margin (dB)"),
    "directivity_dbi": ("Directivity", "Directivity (dBi)"),
    "net_gain_dbi": ("Gain", "Gain (dBi)"),
    "violation_db": ("Excess over limits", "Excess (dB)"),
    "off": ("Elements off", "Elements off"),
}


class ConvergencePlot(PlotPanel):
    title = "Convergence"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.quantity = ChoiceField({None: "The objective"} | {key: titles[0] for key, titles in _QUANTITIES.items()})
        self.quantity.setMinimumContentsLength(14)
        self.quantity.setToolTip("What to plot. The margin is the least of goal minus obtained sidelobe level.")
        self.quantity.edited.connect(self.invalidate)
        self.set_tools(self.readout, self.quantity)
        self.canvas.show_grid()
        self.canvas.view.setMouseEnabled(False, False)
        workspace.searches.changed.connect(self.invalidate)
        workspace.searches.progressed.connect(self.invalidate)

    @property
    def plotted(self) -> list[Search]:
        return [search for search in self.workspace.searches.all if search.is_plotted and search.improvements]

    def redraw(self) -> None:
        key = self.quantity.value() or OBJECTIVES[self.workspace.shown.objective].key
        sketch, theme, legend = self.canvas.sketch, self.workspace.theme, []
        latest_seconds, shown = 0.1, [0.0] if key in ("margin_db", "violation_db") else []
        sketch.clear()
        for search in self.plotted:
            points, colour = list(search.improvements), theme.series_colour(search.number - 1)
            values = np.array([getattr(point, key) for point in points], float)
            # Each value holds until the next.
            seconds = np.repeat([*(point.seconds for point in points), search.seconds], 2)[1:-1]
            steps, holds = np.repeat(values, 2), np.repeat([point.holds_limits for point in points], 2)
            sketch.line(seconds, steps, colour, 1.3, DOTTED)
            sketch.line(seconds, np.where(holds, steps, np.nan), colour, 1.9)
            if np.isfinite(values[-1]):
                sketch.mark(seconds[-1], values[-1], "circle", colour, hollow=search.run is not None, size=3)
            legend.append((search.label, colour, SOLID))
            latest_seconds, shown = max(latest_seconds, seconds[-1]), shown + values[np.isfinite(values)].tolist()
        self.canvas.set_axis_titles("Time (s)", _QUANTITIES[key][1])
        self.canvas.set_home((0, latest_seconds * 1.02 if legend else 10), padded_range(shown, 1))
        if legend and key == "margin_db":
            sketch.line([0, 2 * latest_seconds], [0, 0], theme.muted)
        sketch.legend(legend[::-1][:5])
        if not legend:
            sketch.veil(
                "Searching…" if self.workspace.searches.running else "Press Optimize to watch a search converge."
            )
        self.end_hover()

    def summary(self) -> str:
        return "A line is dotted until its run holds every limit." if self.plotted else ""

    def rows(self) -> Iterable[Row]:
        return [
            {"run": search.label} | _row(point._asdict()) for search in self.plotted for point in search.improvements
        ]


def _row(point: Row) -> Row:
    return point | {"holds_limits": int(bool(point["holds_limits"]))}
