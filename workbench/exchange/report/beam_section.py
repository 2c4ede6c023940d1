"""The report's sections on each beam, and on the yield."""

from workbench.exchange.report.pages import BAD, GOOD, MUTED, Cell, Pages, TableColumn
from workbench.exchange.report.plots import SQUARE, draw_cut, draw_layout, draw_sky, shown_cuts
from workbench.exchange.report.sphere_plots import add_sphere_plots
from workbench.exchange.report.wording import beam_text
from workbench.model.edits.region_edits import levels_text, regions_of, where_text
from workbench.model.sky.direction_systems import direction_in_all_systems
from workbench.pattern.measure.checks import Check, figure_text, figure_title
from workbench.pattern.measure.evaluation import Evaluation

Cells = list[Cell]
_CUT_HEIGHTS = 160.0, 95.0, 95.0  # by their number
_RESULT_COLUMNS = [
    TableColumn("Figure", 0.46),
    *(TableColumn(title, 0.18, True) for title in ("Wanted", "Obtained", "Result")),
]


def result_cell(passed: bool) -> tuple[str, str]:
    return ("pass", GOOD) if passed else ("FAIL", BAD)


def check_text(check: Check) -> str:
    return f"{check.title}: {check.obtained_text}, where {check.wanted_text} is wanted."


def add_beams(pages: Pages, evaluation: Evaluation) -> None:
    for number in range(len(evaluation.design.beams)):
        _add_figures(pages, evaluation, number)
        _add_plots(pages, evaluation, number)


def add_yield(pages: Pages, evaluation: Evaluation) -> None:
    builds, errors = evaluation.builds, evaluation.design.tolerances
    pages.heading("Yield", 110 if builds else 50)
    if builds is None or errors is None:
        pages.paragraph(
            "The yield was not assessed: the design states no tolerances. Every figure in this report is that of an "
            "array without random errors, and a built one will differ."
        )
        return
    pages.paragraph(
        f"Builds were simulated with independent normal {errors.text}. A build counts if it holds every line below. "
        "No search is tuned on these builds, and the goal is held only if the whole interval reaches it.",
        colour=MUTED,
    )
    rows: list[Cells] = []
    for name, limit in builds.excess:
        wanted = Check(name, limit.key, limit.wanted, None, limit.at_least).wanted_text
        held = figure_text("held_percent", 100 * builds.holding((name, limit)).mean())
        rows.append([name, figure_title(limit.key), wanted, held])
    columns = [TableColumn("Beam", 0.3), TableColumn("Figure", 0.3)]
    pages.table([*columns, TableColumn("Wanted", 0.18, True), TableColumn("Builds that hold it", 0.22, True)], rows)
    colour = GOOD if builds.estimate.holds(errors.yield_percent) else BAD
    pages.paragraph(builds.estimate.sentence(errors.yield_percent), colour=colour, weight="bold")


def _add_figures(pages: Pages, evaluation: Evaluation, number: int) -> None:
    beam = evaluation.design.beams[number]
    figures, checks = evaluation.beams[beam.name], [check for check in evaluation.checks if check.beam == beam.name]
    pages.heading(f"Beam {number + 1}: {beam.name}", 600)
    pages.paragraph(beam_text(beam), colour=MUTED)
    if regions := regions_of(beam):
        places = [
            [f"{at.title.capitalize()} ({at.tag})", where_text(each, direction_in_all_systems), levels_text(beam, each)]
            for at, each in regions.items()
        ]
        pages.table([TableColumn("Region", 0.2), TableColumn("Where", 0.45), TableColumn("Level", 0.35)], places)
    rows: list[Cells] = [
        [each.title, each.wanted_text, each.obtained_text, result_cell(each.passed)] for each in checks
    ]
    for key in evaluation.unchecked_keys(beam.name):
        rows.append([figure_title(key), "", figure_text(key, figures.value(key)), ""])
    pages.table(_RESULT_COLUMNS, rows)
    pages.warnings(figures.warnings)


def _add_plots(pages: Pages, evaluation: Evaluation, number: int) -> None:
    design = evaluation.design
    figures = evaluation.beams[design.beams[number].name]
    if design.is_spherical:
        add_sphere_plots(pages, design, number, figures)
        return
    with pages.plots(SQUARE, 20, 30):
        draw_sky(pages, 34, design, number, figures)
        draw_layout(pages, pages.width - SQUARE - 34, SQUARE, design, number)
    cuts = shown_cuts(design, number, figures)
    height = _CUT_HEIGHTS[len(cuts) - 1]
    for cut, remark in cuts:
        with pages.plots(height, 18, 27):
            draw_cut(pages, height, cut, remark, figures)
