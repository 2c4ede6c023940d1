"""The report's section on a monopulse's S-curves."""

from workbench.exchange.report.pages import ACCENT, INK, MUTED, RULE, Pages
from workbench.model.errors import InputError
from workbench.pattern.analyses.monopulse import monopulse_pairs, s_curves
from workbench.pattern.measure.evaluation import Evaluation

_HEIGHT = 170.0
_STYLES = (ACCENT, "-"), (INK, "--")


def add_section(pages: Pages, evaluation: Evaluation) -> None:
    design = evaluation.design
    if not monopulse_pairs(design):
        return
    pages.heading("Monopulse S-curves", _HEIGHT + 130)
    try:
        curves = s_curves(design)
    except InputError as error:
        pages.warnings([error.cause])
        return
    where = ", at the design's own frequency" if design.band_hz else ""
    pages.paragraph(f"The difference over the sum along each difference beam's axis{where}.", colour=MUTED)
    pages.facts([(f"{curve.difference} over {curve.sum}", curve.text) for curve in curves])
    with pages.plots(_HEIGHT, 6, 30):
        axes = pages.wide_axes(_HEIGHT)
    lines = []
    for at, curve in enumerate(curves):
        colour, style = _STYLES[at % len(_STYLES)]
        lines += axes.plot(curve.angle_deg, curve.ratio, style, color=colour, linewidth=0.9)
    axes.set(xlabel="Angle off boresight (°)", ylabel="Difference over sum")
    axes.grid(color=RULE, linewidth=0.4)
    axes.legend(lines, [curve.difference for curve in curves], frameon=False)
