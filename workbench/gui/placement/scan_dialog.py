"""The scan range: three figures against the steering angle, and the grating-lobe diagram of a lattice."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from workbench.exchange.store.analysis_tables import scan_range_rows
from workbench.gui.base_dialogs.analysis_dialog import AnalysisDialog
from workbench.gui.placement.grating_diagram import draw_grating_lobes
from workbench.gui.plots.canvas import Canvas, padded_range
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import NumberField
from workbench.pattern.analyses.grating_lobes import grating_lobes
from workbench.pattern.analyses.scan_range import SCANNED_TITLES, Scan, scan_range
from workbench.pattern.analyses.scanners import ScanRange

_ABOUT = (
    "The beam is steered with its amplitudes and shaping phases as they are, and each angle shows its worst azimuth. "
    "Sidelobe regions move with it, and masks given as angles off the aim must hold too.\n\n"
    "To make a layout scan further, add beams at the edge of the range and place the elements again.\n\n"
    "To save a plot, click it first."
)


class ScanDialog(AnalysisDialog):
    manual_page = "placement#scan-range"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Scan Range", _ABOUT, scan_range)
        self.form.add_row("Out to", "The largest angle from broadside", most_deg=NumberField("°", 5))
        self.form.add_row("Step", "Between the angles measured", step_deg=NumberField("°"))
        self.form.add_row("Plane φ", "Scan both ways in this plane only", plane_deg=NumberField("°", 15, empty="worst"))
        self.form.set_values(**Scan().model_dump())
        self.canvases = {key: Canvas(title, workspace.theme) for key, title in SCANNED_TITLES.items()}
        for key, canvas in self.canvases.items():
            canvas.show_grid()
            canvas.set_axis_titles("Steering angle θ (°)", SCANNED_TITLES[key])
        self.diagram = Canvas("Grating lobes", workspace.theme)
        self.diagram.set_axis_titles("u", "v")
        self.diagram.view.setAspectLocked()
        self._chosen, *others = self.canvases.values()
        grid = QGridLayout()
        for at, canvas in enumerate([self._chosen, self.diagram, *others]):
            canvas.clicked.connect(lambda *_, canvas=canvas: setattr(self, "_chosen", canvas))
            grid.addWidget(canvas, *divmod(at, 2))
        grid.setRowStretch(0, 3)
        grid.setRowStretch(1, 2)
        self.results.addLayout(grid, 1)
        self.resize(1080, 680)
        self.redraw()

    def draw(self) -> None:
        if self.analysed is None:
            return
        beam = self.analysed.beams[self.beam.value()]
        lobes = grating_lobes(self.analysed.layout, self.analysed.band_ratios[1])
        draw_grating_lobes(self.diagram, lobes, beam.steer_uv)
        found = next((each for each in self.result_shown if each.beam == beam.name), None)
        self.headline.say(" ".join(each.text for each in (found, lobes) if each))
        for key, canvas in self.canvases.items():
            if found:
                self._draw_figure(key, found)
            else:
                canvas.sketch.veil("Only a pencil beam is scanned.")

    def save(self) -> None:
        ranges = self.result_shown
        ask_to_save_plot(self.workspace, self._chosen, "scan-range", lambda: scan_range_rows(ranges))

    def _draw_figure(self, key: str, found: ScanRange) -> None:
        canvas, theme = self.canvases[key], self.workspace.theme
        angle_deg, values = np.array([(point.theta_deg, getattr(point, key)) for point in found.points], float).T
        ends, up = (0, angle_deg[-1]), padded_range([*values, *([found.goal_db] if key == "sll_db" else [])], 0.2)
        legend: list[Any] = [("Worst azimuth", theme.series[0], SOLID), ("Goal", theme.bad, DOTTED)]
        if found.limit_deg is not None and found.limit_deg < ends[1]:
            canvas.sketch.line([found.limit_deg] * 2, up, theme.good, 1.2, DASHED)
            legend.append((f"Holds to {found.limit_deg:g}°", theme.good, DASHED))
        if key == "sll_db":
            canvas.sketch.line(ends, [found.goal_db] * 2, theme.bad, 1.2, DOTTED)
            canvas.sketch.legend(legend)
        canvas.sketch.line(angle_deg, values, theme.series[0], 1.8)
        canvas.set_home(ends, up)
