"""The page's plots: the beam before and after, predicted against measured readings, and the channels."""

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from workbench.gui.calibration.session import CalibrationSession
from workbench.gui.plots.canvas import Canvas, padded_range
from workbench.gui.plots.sketch import DASHED, SOLID
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import button, strip
from workbench.gui.widgets.text import Label, shortened
from workbench.model.calibration.shifters import is_same_hardware, with_channels_of
from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.calibration.before_after import (
    CUT_TITLES,
    Comparison,
    before_and_after,
    roughly_calibrated,
    turned_back,
)

_BELOW_GOAL_DB = 20
_LEAST_TO_GUESS = 8  # readings


class CalibrationPlots(QWidget):
    def __init__(self, workspace: Workspace, session: CalibrationSession) -> None:
        super().__init__()
        self._workspace, self._session = workspace, session
        self.before: Design | None = None  # once the calibration is in use, the design as it was
        self.comparison: Comparison | None = None
        self._cutting = Latest[Comparison](workspace.jobs, self._draw_beam, takes_outdated=True)
        titles = "The beam before and after", "Readings that were held back", "Channel gains", "Channel phases"
        self._all = [Canvas(title, workspace.theme) for title in titles]
        self.beam, self.held_back, self.gains, self.phases = self._all
        self.caption = Label(name="title")
        self.next_beam = button("Next Beam", "Switch the beam on this array", workspace.next_beam)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(strip(self.caption, None, self.next_beam), 0, 0, 1, 3)
        grid.addWidget(self.beam, 1, 0, 1, 3)
        grid.setRowStretch(1, 3)
        for column, canvas in enumerate(self._all[1:]):
            grid.addWidget(canvas, 2, column)
        for canvas in self._all:
            canvas.show_grid()
        workspace.changed.connect(self.request_cuts)
        workspace.theme_changed.connect(self._draw_fit)
        session.changed.connect(self._draw_fit)

    def request_cuts(self) -> None:
        if not self.isVisible():
            return
        session, shown, beam, old = self._session, self._workspace.shown, self._workspace.view.beam, self.before
        plan, fit, taken = session.plan, session.fit, list(session.taken)
        real = session.bench.real if session.bench else fit.design if fit else None
        self.next_beam.setVisible(len(shown.beams) > 1 or self._workspace.sequence is not None)
        if not (plan and real and is_same_hardware(real, shown)):
            self._cutting.cancel()
            self._draw_beam(None)
            return

        def cut() -> Comparison:
            if old and shown.calibration != old.calibration:
                before = old if old.beams == shown.beams else turned_back(shown, with_channels_of(shown, old))
                return before_and_after(real, before, shown, beam)
            found = fit.design if fit else roughly_calibrated(plan, taken) if len(taken) >= _LEAST_TO_GUESS else None
            return before_and_after(real, shown, found and turned_back(shown, with_channels_of(shown, found)), beam)

        self._cutting.request(cut)

    def _draw_beam(self, shown: Comparison | None) -> None:
        self.comparison, sketch, theme = shown, self.beam.sketch, self._workspace.theme
        sketch.clear()
        source = "On the simulated practice bench" if self._session.bench else "As the fit predicts it"
        self.caption.say(f"{source}: {shortened(shown.beam.name, 40)}" if shown else "")
        if not shown:
            sketch.veil("The beam is shown here, before and after, once the readings are fitted.")
            return
        looks = [(theme.muted, 1.0, DASHED), (theme.series[1], 1.6, SOLID), (theme.series[0], 1.6, SOLID)]
        for (key, title), look in zip(CUT_TITLES.items(), looks, strict=True):
            if key in shown.levels_db:
                sketch.curve(title, shown.angle_deg, shown.levels_db[key], *look)
        self.beam.set_axis_titles(shown.axis_title, "Against the intended peak (dB)")
        floor_db = 10 * round((max(shown.beam.sll_db, -100) - _BELOW_GOAL_DB) / 10)
        self.beam.set_home((shown.angle_deg[0], shown.angle_deg[-1]), (floor_db, 5))

    def _draw_fit(self) -> None:
        fit = self._session.fit
        self.layout().setRowStretch(2, 2 if fit else 0)  # type: ignore[union-attr]
        for canvas in self._all:
            canvas.set_theme(self._workspace.theme)
        for canvas in self._all[1:]:
            canvas.sketch.clear()
            canvas.setVisible(fit is not None)
        if fit is None:
            return
        sketch, theme = self.held_back.sketch, self.held_back.sketch.theme
        ends_db = padded_range(np.r_[fit.measured_db, fit.predicted_db].clip(np.median(fit.measured_db) - 40), 0.1)
        sketch.line(ends_db, ends_db, theme.muted, 1, DASHED)
        for measured_db, predicted_db in zip(fit.measured_db, fit.predicted_db, strict=True):
            sketch.mark(measured_db, predicted_db, "circle", theme.series[0], size=2)
        self.held_back.set_axis_titles("Held back, measured (dB)", "Predicted (dB)")
        self.held_back.set_home(ends_db, ends_db)
        _draw_channels(self.gains, fit.gain_db, fit.gain_uncertainty_db, "Gain (dB)")
        _draw_channels(self.phases, fit.phase_deg, fit.phase_uncertainty_deg, "Phase (°)")


def _draw_channels(canvas: Canvas, values: Floats, errors: Floats, title: str) -> None:
    """Each with a bar of one standard deviation either way."""
    elements, colour = np.arange(1.0, len(values) + 1), canvas.sketch.theme.series[0]
    bars = np.column_stack([values - errors, values + errors, np.full(len(values), np.nan)]).ravel()
    canvas.sketch.line(elements.repeat(3), bars, colour)
    for element, value in np.column_stack([elements, values])[np.isfinite(values)]:
        canvas.sketch.mark(element, value, "circle", colour, size=1.5)
    canvas.set_axis_titles("Element", title)
    canvas.set_home((0, len(values) + 1), padded_range(bars, 0.1))
