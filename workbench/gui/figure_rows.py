"""The shown design's figures, in words."""

from typing import NamedTuple

from workbench.gui.objectives import headline_text
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.text import sentence
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.pattern.measure.checks import Check, check_beam, figure_text, figure_title
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.measure.main_beam import PEAK_KEYS, PEAK_KEYS_ABOUT_Z, WIDTH_KEYS, main_beam_keys

PENDING = "…"
_SHORT_TITLES = {
    "hpbw_deg": "HPBW",
    "fnbw_deg": "FNBW",
    "azimuth_width_deg": "Azimuth width",
    "elevation_width_deg": "Elevation width",
    "deviation_db": "Deviation Δ",
    "sky_sll_db": "Sidelobes, all sky",
}
_AWAIT_THE_WHOLE_SKY = "sky_sll_db", *WIDTH_KEYS, *PEAK_KEYS, *PEAK_KEYS_ABOUT_Z


class FigureRow(NamedTuple):
    key: str
    title: str
    wanted: str
    obtained: str
    passed: bool | None
    worst_hz: float | None = None


def figure_rows(workspace: Workspace) -> list[FigureRow]:
    """Of the current beam, and the design's yield. Whatever has not been measured on this very design is `PENDING`."""
    beam, measured = workspace.shown.beams[workspace.view.beam], workspace.measurement.evaluation
    evaluation = measured or _unmeasured(workspace.shown, beam)
    rows = [
        FigureRow(
            check.key,
            _SHORT_TITLES.get(check.key, check.title) + _which_cut(beam, check.key, check.at_least),
            check.wanted_text,
            check.obtained_text,
            check.passed,
            check.worst_hz,
        )
        for check in evaluation.checks
        if check.beam in (beam.name, "")
    ]
    if evaluation.builds:  # Beside the yield, its interval would crowd out the titles.
        rows[-1] = rows[-1]._replace(obtained=figure_text("yield_percent", evaluation.yield_percent))
        rows.append(FigureRow("yield_interval", "Yield interval", "", evaluation.builds.estimate.interval_text, None))
    figures = evaluation.beams[beam.name]
    adds_nothing = {  # unless it has a limit
        "sky_sll_db": not beam.has_listed_cuts and not beam.sidelobe_regions,
        "hpbw_deg": bool(main_beam_keys(beam)),
        "eirp_db": True,
        "off": not workspace.shown.feed.switch,
    }
    for key in evaluation.unchecked_keys(beam.name):
        if not adds_nothing.get(key):
            title = _SHORT_TITLES.get(key, figure_title(key)) + _which_cut(beam, key)
            is_known = workspace.measurement.covers_sky or key not in _AWAIT_THE_WHOLE_SKY
            obtained = figure_text(key, figures.value(key)) if is_known else PENDING
            rows.append(FigureRow(key, title, "", obtained, None, figures.worst_hz.get(key)))
    return rows if measured else [row._replace(obtained=PENDING, passed=None) for row in rows]


def verdict(workspace: Workspace) -> tuple[str, str]:
    """One line on the whole design, and its tone."""
    if (evaluation := workspace.measurement.evaluation) is None:
        if workspace.measurement.has_failed:
            return "Could not be measured", "bad"
        return "Following…" if workspace.document.is_provisional else "Measuring…", "muted"
    mark, tone = ("✓", "good") if evaluation.meets_spec else ("✗", "bad")
    if evaluation.meets_spec and open_doubts(evaluation.design):
        mark, tone = "⚠", "caution"
    joint = "," if evaluation.verdict_text == "Spec met" else ";"
    return f"{mark} {evaluation.verdict_text}{joint} {headline_text(evaluation)}", tone


def remark(design: Design, text: str) -> str:
    """A warning or a fault as a sentence. It may begin with the names of beams, which keep their spelling."""
    names, text = [beam.name for beam in design.beams], text.rstrip(".") + "."
    if len(names) == 1:
        return sentence(text.removeprefix(f"{names[0]}: "))
    for after, noun in (": ", "Beam"), (", ", "Beams"):
        if text.startswith(tuple(name + after for name in names)):
            return f"{noun} {text}"
    return sentence(text)


def _which_cut(beam: Beam, key: str, is_least: bool = False) -> str:
    """A width says where it is measured, since the plot may show another cut."""
    if not key.endswith("bw_deg"):
        return ""
    if beam.cut or (beam.planes_deg != "all" and len(beam.planes_deg) == 1):
        return f", {beam.cut}" if beam.cut else f", φ = {beam.planes_deg[0]:g}°"
    return ", narrowest" if is_least else ", widest cut"


def _unmeasured(design: Design, beam: Beam) -> Evaluation:
    """It gives the rows their titles and limits while the figures are awaited."""
    figures = BeamFigures(0, nulls_db=(None,) * len(beam.nulls), masks_db=(None,) * len(beam.masks))
    checks = check_beam(beam, figures, False)
    if design.tolerances:
        checks.append(Check("", "yield_percent", design.tolerances.yield_percent, None, at_least=True))
    return Evaluation(design, {beam.name: figures}, tuple(checks))
