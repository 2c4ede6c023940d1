"""The shown design's figures, in words."""

from typing import NamedTuple

from workbench.gui.widgets.text import counted
from workbench.gui.workspace import Workspace
from workbench.pattern.checks import FIGURE_TITLES, SHAPED_FIGURES, check_beam, figure_text
from workbench.pattern.figures import BeamFigures

PENDING = "…"
_SHORT_TITLES = {
    "deviation_db": "Deviation Δ",
    "sky_sll_db": "Sidelobes, all sky",
    "dynamic_range_ratio": "Dynamic range",
}


class FigureRow(NamedTuple):
    key: str
    title: str
    wanted: str
    obtained: str
    passed: bool | None


def figure_rows(workspace: Workspace) -> list[FigureRow]:
    """Of the current beam. Whatever has not been measured on this very design is `PENDING`."""
    beam, evaluation = workspace.shown.beams[workspace.view.beam], workspace.measurement.evaluation
    figures = evaluation.beams[beam.name] if evaluation else BeamFigures(0, nulls_db=(None,) * len(beam.nulls))
    rows = [
        FigureRow(check.key, check.title, check.wanted_text, check.obtained_text, check.passed)
        for check in check_beam(beam, figures, False)
    ]
    left_out = {row.key for row in rows} | (SHAPED_FIGURES if beam.shape == "pencil" else {"pointing_loss_db"})
    left_out |= {"sky_sll_db"} if beam.planes_deg == "all" else set()
    for key, title in FIGURE_TITLES.items():
        if key not in left_out:
            is_known = key != "sky_sll_db" or workspace.measurement.covers_sky
            obtained = figure_text(key, getattr(figures, key)) if is_known else PENDING
            rows.append(FigureRow(key, _SHORT_TITLES.get(key, title), "", obtained, None))
    return rows if evaluation else [row._replace(obtained=PENDING, passed=None) for row in rows]


def verdict(workspace: Workspace) -> tuple[str, str]:
    """One line on the whole design, and its tone."""
    if (evaluation := workspace.measurement.evaluation) is None:
        return ("Could not be measured", "bad") if workspace.measurement.has_failed else ("Measuring…", "muted")
    margin = f"margin {figure_text('margin_db', evaluation.margin_db)}"
    if evaluation.meets_spec:
        return f"✓ Spec met, {margin}", "good"
    if broken := len(evaluation.faults):
        return f"✗ {counted(broken, 'limit')} not held, {margin}", "bad"
    return f"✗ Spec not met, {margin}", "bad"
