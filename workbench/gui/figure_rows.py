"""The shown design's figures, in words."""

from typing import NamedTuple

from workbench.gui.objectives import objective_text
from workbench.gui.shell.workspace import Workspace
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.pattern.measure.checks import Check, check_beam, figure_text, figure_title
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.figures import BeamFigures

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
    """Of the current beam, and the design's yield. Whatever has not been measured on this very design is `PENDING`."""
    beam, measured = workspace.shown.beams[workspace.view.beam], workspace.measurement.evaluation
    evaluation = measured or _unmeasured(workspace.shown, beam)
    rows = [
        FigureRow(check.key, check.title, check.wanted_text, check.obtained_text, check.passed)
        for check in evaluation.checks
        if check.beam in (beam.name, "")
    ]
    repeats_sidelobes = beam.planes_deg == "all" and not beam.sidelobe_regions
    for key in evaluation.unchecked_keys(beam.name):
        if key != "sky_sll_db" or not repeats_sidelobes:
            is_known = key != "sky_sll_db" or workspace.measurement.covers_sky
            obtained = figure_text(key, evaluation.beams[beam.name].value(key)) if is_known else PENDING
            rows.append(FigureRow(key, _SHORT_TITLES.get(key, figure_title(key)), "", obtained, None))
    return rows if measured else [row._replace(obtained=PENDING, passed=None) for row in rows]


def verdict(workspace: Workspace) -> tuple[str, str]:
    """One line on the whole design, and its tone."""
    if (evaluation := workspace.measurement.evaluation) is None:
        return ("Could not be measured", "bad") if workspace.measurement.has_failed else ("Measuring…", "muted")
    mark, tone = ("✓", "good") if evaluation.meets_spec else ("✗", "bad")
    if evaluation.meets_spec and open_doubts(evaluation.design):
        mark, tone = "⚠", "caution"
    joint = "," if evaluation.verdict_text == "Spec met" else ";"
    return f"{mark} {evaluation.verdict_text}{joint} {objective_text(evaluation)}", tone


def _unmeasured(design: Design, beam: Beam) -> Evaluation:
    """It gives the rows their titles and limits while the figures are awaited."""
    figures = BeamFigures(0, nulls_db=(None,) * len(beam.nulls), masks_db=(None,) * len(beam.masks))
    checks = check_beam(beam, figures, False)
    if design.tolerances:
        checks.append(Check("", "yield_percent", design.tolerances.yield_percent, None, at_least=True))
    return Evaluation(design, {beam.name: figures}, tuple(checks))
