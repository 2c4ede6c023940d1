"""The frequency sweep: four figures across a band, for phase and for time-delay steering."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from workbench.exchange.store.analysis_tables import sweep_rows
from workbench.gui.base_dialogs.analysis_dialog import AnalysisDialog
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID
from workbench.gui.shell.workspace import Workspace
from workbench.gui.widgets.fields import NumberField
from workbench.model.beam import Beam
from workbench.model.edits.beam_shapes import width_limits_deg
from workbench.model.errors import InputError
from workbench.pattern.analyses.frequency_sweep import STEERINGS, SWEPT_TITLES, Band, SweepPoint, sweep_frequency

_ABOUT = (
    "The elements stay where they are, with the same pattern, amplitudes and shaping phases. Phase steering keeps its "
    "phases too, so the beam squints. Time delays keep it on aim. Dotted lines are the specification.\n\n"
    "To save a plot, click it first."
)


class SweepDialog(AnalysisDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Frequency Sweep", _ABOUT, sweep_frequency)
        self.form.add_row("From", "The band's lower end", low=NumberField())
        self.form.add_row("To", "The band's upper end", high=NumberField())
        self.form.add_row("Frequencies", "How many, evenly spaced", points=NumberField(whole=True, step=2))
        self.form.set_values(**Band().model_dump())
        self._per_ratio = 1.0  # what the fields show at the design's frequency
        self.canvases, grid = (
            {key: Canvas(title, workspace.theme) for key, title in SWEPT_TITLES.items()},
            QGridLayout(),
        )
        self._chosen = "sll_db"
        for at, (key, canvas) in enumerate(self.canvases.items()):
            canvas.show_grid()
            canvas.set_axis_titles("Frequency", SWEPT_TITLES[key])
            canvas.clicked.connect(lambda *_, key=key: setattr(self, "_chosen", key))
            grid.addWidget(canvas, *divmod(at, 2))
        self.results.addLayout(grid, 1)
        workspace.changed.connect(self._follow_frequency)
        self._follow_frequency()
        self.redraw()

    def settings(self) -> dict[str, Any]:
        values = super().settings()
        return values | {end: values[end] / self._per_ratio for end in ("low", "high")}

    def draw(self) -> None:
        if self.analysed is None:
            return
        beam = self.analysed.beams[self.beam.value()]
        points = [point for point in self.result_shown if point.beam == beam.name]
        self.headline.say(
            "This beam is at broadside, so both kinds of steering give the same." * (beam.steer_deg[0] == 0)
        )
        for key in self.canvases:
            self._draw_figure(key, beam, points)

    def save(self) -> None:
        points = self.result_shown
        ask_to_save_plot(self.workspace, self.canvases[self._chosen], "sweep", lambda: sweep_rows(points))

    def _follow_frequency(self) -> None:
        """The band keeps its ratio to the design's frequency."""
        frequency_hz = self.workspace.shown.frequency_hz
        per_ratio, unit = (frequency_hz / 1e9, "GHz") if frequency_hz else (1.0, "f₀")
        if (per_ratio, unit) == (self._per_ratio, self.form.fields["low"].unit):
            return
        try:
            band = self.settings()
        except InputError:
            band = Band().model_dump()
        for end in "low", "high":
            field = self.form.fields[end]
            field.unit, field.step = unit, float(f"{per_ratio / 100:.1g}")
            field.set_value(band[end] * per_ratio)
        self._per_ratio = per_ratio

    def _draw_figure(self, key: str, beam: Beam, points: list[SweepPoint]) -> None:
        canvas, theme, legend = self.canvases[key], self.workspace.theme, []
        frequency = np.array(
            [each.frequency_hz / 1e9 if each.frequency_hz else each.frequency_ratio for each in points]
        )
        values, ends = np.array([getattr(point, key) for point in points], float), (frequency.min(), frequency.max())
        limits = width_limits_deg(beam, key) if key == "hpbw_deg" else [getattr(beam, key, None)]
        limits_shown = [limit for limit in limits if limit is not None]
        for limit in limits_shown:
            canvas.sketch.line(ends, [limit, limit], theme.bad, 1.2, DOTTED)
        for (steering, title), colour, style in zip(STEERINGS.items(), theme.series, (SOLID, DASHED), strict=False):
            own = np.array([point.steering == steering for point in points])
            canvas.sketch.line(frequency[own], values[own], colour, 1.8, style)
            legend.append((title, colour, style))
        shown = [*values[np.isfinite(values)].tolist(), *limits_shown]
        low, high = min(shown, default=0), max(shown, default=0)
        room = max(0.1 * (high - low), 0.1)
        canvas.set_axis_titles("Frequency (GHz)" if points[0].frequency_hz else "Frequency (f / f₀)", SWEPT_TITLES[key])
        canvas.set_home(ends, (low - room, high + room))
        canvas.sketch.legend(legend)
        if not np.isfinite(values).any():
            canvas.sketch.veil("Undefined for this beam.")
