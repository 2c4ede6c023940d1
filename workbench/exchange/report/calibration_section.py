"""What a calibration found, and how well it predicted the readings that were held back."""

import numpy as np

from workbench.exchange.report.pages import ACCENT, MUTED, Pages
from workbench.pattern.calibration.result import CalibrationFit

_HEIGHT = 150.0


def add_section(pages: Pages, fit: CalibrationFit) -> None:
    pages.heading("Calibration", _HEIGHT + 120)
    pages.paragraph(f"{fit.summary} The probe stood at {'; '.join(map(str, fit.probes))}.")
    for note in fit.notes:
        pages.paragraph(note, colour=MUTED)
    pages.warnings(fit.doubts)
    with pages.plots(_HEIGHT, 18, 30):
        axes = pages.axes(34, pages.top, _HEIGHT, _HEIGHT)
        axes.axline((fit.measured_db[0],) * 2, slope=1, color=MUTED, linewidth=0.5)
        axes.plot(fit.measured_db, fit.predicted_db, ".", color=ACCENT, markersize=3)
        axes.set(title="Readings that were held back", xlabel="Measured (dB)", ylabel="Predicted (dB)")
        left, elements = _HEIGHT + 80, np.arange(1, len(fit.gain_db) + 1)
        rows = (
            (fit.gain_db, fit.gain_uncertainty_db, "Gain (dB)"),
            (fit.phase_deg, fit.phase_uncertainty_deg, "Phase (°)"),
        )
        for row, (values, errors, title) in enumerate(rows):
            axes = pages.axes(left, pages.top + row * (_HEIGHT / 2 + 4), pages.width - left - 4, _HEIGHT / 2 - 4)
            axes.errorbar(elements, values, errors, fmt=".", color=ACCENT, markersize=2, elinewidth=0.5)
            axes.set(ylabel=title, **({"xlabel": "Element"} if row else {"title": "Channels", "xticks": []}))
