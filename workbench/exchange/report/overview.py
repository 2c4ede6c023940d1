"""The report's sections on the design as a whole."""

from datetime import date

from workbench.exchange.report.beam_section import Cells, check_text, result_cell
from workbench.exchange.report.pages import BAD, GOOD, MUTED, Pages, TableColumn
from workbench.exchange.report.plots import draw_layout
from workbench.exchange.report.sphere_plots import draw_array
from workbench.exchange.report.wording import design_facts, model_caveats, reproduction_facts
from workbench.model.design import Design
from workbench.model.devices import parts_count
from workbench.model.doubts import open_doubts
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.verdict import scope_text

_LAYOUT_SIZE = 230.0
_SUMMARY_TITLES = {
    "sll_db": "Sidelobes",
    "net_gain_dbi": "Gain",
    "directivity_dbi": "Directivity",
    "azimuth_width_deg": "Az. width",
    "elevation_width_deg": "El. width",
}


def add_verdict(pages: Pages, evaluation: Evaluation) -> None:
    design, is_met = evaluation.design, evaluation.meets_spec
    pages.paragraph(design.name, 18, weight="bold")
    pages.paragraph(f"Array design report, {date.today().isoformat()}", colour=MUTED)
    pages.top += 6
    verdict = f"met{scope_text(design, evaluation.beams)}" if is_met else evaluation.verdict_text.removeprefix("Spec ")
    figures_text = f" {evaluation.gains_text}".rstrip()
    if evaluation.margin_db is not None:
        figures_text += f" Sidelobe margin: {figure_text('margin_db', evaluation.margin_db)}."
    colour = GOOD if is_met and not open_doubts(design) else BAD
    pages.paragraph(f"The specification is {verdict}.{figures_text}", 10.5, colour, "bold")
    if design.excitation is None:
        pages.paragraph(
            "The design is not solved: these are the figures and codes of a uniform excitation.", colour=BAD
        )
    elif evaluation.obstacle_text:
        pages.paragraph(evaluation.obstacle_text)
    for check in evaluation.checks:
        if not check.beam:
            pages.paragraph(check_text(check), colour=GOOD if check.passed else BAD)
    for fault in evaluation.feed_faults:
        pages.paragraph(f"Fault: {fault}.", colour=BAD)
    pages.warnings([*evaluation.field_warnings, *design.code_warnings])
    rows: list[Cells] = []
    for name, figures in evaluation.beams.items():
        shown, passed = evaluation.shown_keys(name), all(each.passed for each in evaluation.checks if each.beam == name)
        texts = (figure_text(key, figures.value(key)) if key in shown else "–" for key in _SUMMARY_TITLES)
        rows.append([name, *texts, result_cell(passed)])
    columns = [TableColumn(title, 0.135, True) for title in _SUMMARY_TITLES.values()]
    pages.table([TableColumn("Beam", 0.235), *columns, TableColumn("Result", 0.09, True)], rows)


def add_layout(pages: Pages, evaluation: Evaluation) -> None:
    pages.heading("Layout", _LAYOUT_SIZE + 120)
    pages.facts(design_facts(evaluation.design))
    with pages.plots(_LAYOUT_SIZE, 18, 28):
        draw = draw_layout if evaluation.design.layout.frames is None else draw_array
        draw(pages, (pages.width - _LAYOUT_SIZE) / 2, _LAYOUT_SIZE, evaluation.design)


def add_parts(pages: Pages, evaluation: Evaluation) -> None:
    pages.heading("Parts", 95)
    columns = [TableColumn("Device", 0.16), TableColumn("Count", 0.09, True), TableColumn("Set per beam", 0.15, True)]
    rows = [
        [line.title, f"{line.count:,}", f"{line.reset_between_beams:,}", "", line.description]
        for line in parts_count(evaluation.design)
    ]
    pages.table([*columns, TableColumn("", 0.02), TableColumn("Part", 0.58)], rows)


def add_reproduction(pages: Pages, evaluation: Evaluation) -> None:
    pages.heading("Settings that reproduce it", 120)
    pages.facts(reproduction_facts(evaluation.design))


def add_caveats(pages: Pages, design: Design) -> None:
    pages.heading("Limits of the model", 110)
    for caveat in model_caveats(design):
        pages.paragraph(caveat)
