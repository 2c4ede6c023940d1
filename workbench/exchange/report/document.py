"""The report, from its title to the limits of the model."""

import io
import logging
import threading
from datetime import date

from matplotlib import style
from matplotlib.backends.backend_pdf import PdfPages

from workbench.exchange.report.code_tables import add_code_tables
from workbench.exchange.report.fonts import families_for
from workbench.exchange.report.pages import BAD, GOOD, INK, MUTED, PAPER_POINTS, RULE, Pages, TableColumn
from workbench.exchange.report.plots import CUT_HEIGHT, SQUARE, draw_cuts, draw_layout, draw_sky
from workbench.exchange.report.wording import MODEL_LIMITS, Facts, beam_text, design_facts, reproduction_facts
from workbench.model.design import Design
from workbench.model.devices import parts_count
from workbench.model.errors import InputError
from workbench.pattern.checks import FIGURE_TITLES, figure_text
from workbench.pattern.evaluation import Evaluation, evaluate
from workbench.version import __version__

_STYLE = {
    "text.parse_math": False,  # A name with $ in it stays text.
    "font.size": 7.5,
    "axes.titlesize": 8.5,
    "axes.linewidth": 0.5,
    "axes.edgecolor": RULE,
    **dict.fromkeys(["axes.labelcolor", "xtick.color", "ytick.color"], MUTED),
    **dict.fromkeys(["xtick.major.width", "ytick.major.width"], 0.5),
    "text.color": INK,
}
_STYLE_IN_USE = threading.Lock()  # Matplotlib's settings are global.
_LAYOUT_SIZE = 230.0
_RESULT_COLUMNS = [
    TableColumn("Figure", 0.46),
    *(TableColumn(title, 0.18, True) for title in ("Wanted", "Obtained", "Result")),
]


def report_pdf(design: Design, paper: str = "a4") -> bytes:
    if paper not in PAPER_POINTS:
        raise InputError(f"should be {' or '.join(PAPER_POINTS)}, not '{paper:.30}'", "--paper")
    evaluation, file = evaluate(design), io.BytesIO()
    names = [design.name, *(beam.name for beam in design.beams), *(line.description for line in parts_count(design))]
    # It warns of each fallback font that has no bold, which is no news to the user.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with _STYLE_IN_USE:
        families, unprintable = families_for("".join(names) + str(design_facts(design) + reproduction_facts(design)))
        # Only TrueType outlines can be embedded as type 42, and a system's font may have others.
        fonts = {"font.family": families, "pdf.fonttype": 42 if len(families) == 1 else 3}
        about = {"Title": design.name, "Creator": f"Array Workbench {__version__}"}
        with style.context(["default", _STYLE | fonts]), PdfPages(file, metadata=about) as pdf:
            for figure in _pages(evaluation, Pages(paper, unprintable)).figures:
                pdf.savefig(figure)
    return file.getvalue()


def _pages(evaluation: Evaluation, pages: Pages) -> Pages:
    design = evaluation.design
    pages.paragraph(design.name, 18, weight="bold")
    pages.paragraph(f"Array design report, {date.today().isoformat()}", colour=MUTED)
    _add_verdict(pages, evaluation)
    pages.heading("Layout", _LAYOUT_SIZE + 120)
    _add_facts(pages, design_facts(design))
    pages.keep_together(_LAYOUT_SIZE + 50)
    pages.top += 18
    draw_layout(pages, (pages.width - _LAYOUT_SIZE) / 2, _LAYOUT_SIZE, design)
    pages.top += _LAYOUT_SIZE + 28
    _add_parts(pages, design)
    for number in range(len(design.beams)):
        _add_beam(pages, evaluation, number)
    pages.heading("Settings that reproduce it", 120)
    _add_facts(pages, reproduction_facts(design))
    pages.heading("Limits of the model", 110)
    for limit in MODEL_LIMITS:
        pages.paragraph(limit)
    add_code_tables(pages, design)
    pages.add_footers(design.name)
    return pages


def _add_verdict(pages: Pages, evaluation: Evaluation) -> None:
    pages.top += 6
    verdict = "The specification is met." if evaluation.meets_spec else "The specification is not met."
    margin = f" Sidelobe margin: {figure_text('margin_db', evaluation.margin_db)}." * (evaluation.margin_db is not None)
    pages.paragraph(verdict + margin, 10.5, GOOD if evaluation.meets_spec else BAD, "bold")
    if evaluation.design.excitation is None:
        pages.paragraph(
            "The design is not solved: these are the figures and codes of a uniform excitation.", colour=BAD
        )
    keys, rows = ("sll_db", "hpbw_deg", "directivity_dbi"), list[list[str | tuple[str, str]]]()
    for name, figures in evaluation.beams.items():
        passed = all(check.passed for check in evaluation.checks if check.beam == name)
        rows.append([name, *(figure_text(key, getattr(figures, key)) for key in keys), _result(passed)])
    titles = [*(FIGURE_TITLES[key] for key in keys), "Result"]
    pages.table([TableColumn("Beam", 0.28), *(TableColumn(title, 0.18, True) for title in titles)], rows)


def _result(passed: bool) -> tuple[str, str]:
    return ("pass", GOOD) if passed else ("FAIL", BAD)


def _add_facts(pages: Pages, facts: Facts) -> None:
    pages.table([TableColumn("", 0.22), TableColumn("", 0.78)], [[(title, MUTED), text] for title, text in facts])


def _add_parts(pages: Pages, design: Design) -> None:
    pages.heading("Parts", 95)
    columns = [TableColumn("Device", 0.16), TableColumn("Count", 0.09, True), TableColumn("Set per beam", 0.15, True)]
    rows = [
        [line.title, f"{line.count:,}", f"{line.reset_between_beams:,}", "", line.description]
        for line in parts_count(design)
    ]
    pages.table([*columns, TableColumn("", 0.02), TableColumn("Part", 0.58)], rows)


def _add_beam(pages: Pages, evaluation: Evaluation, number: int) -> None:
    design, beam = evaluation.design, evaluation.design.beams[number]
    figures, checks = evaluation.beams[beam.name], [check for check in evaluation.checks if check.beam == beam.name]
    pages.heading(f"Beam {number + 1}: {beam.name}", 600)
    pages.paragraph(beam_text(beam), colour=MUTED)
    rows: list[list[str | tuple[str, str]]] = [
        [check.title, check.wanted_text, check.obtained_text, _result(check.passed)] for check in checks
    ]
    for key in evaluation.unchecked_keys(beam.name):
        rows.append([FIGURE_TITLES[key], "", figure_text(key, getattr(figures, key)), ""])
    pages.table(_RESULT_COLUMNS, rows)
    for warning in figures.warnings:
        pages.paragraph(f"Warning: {warning}.", colour=BAD)
    pages.keep_together(CUT_HEIGHT + 55)
    pages.top += 20
    draw_cuts(pages, design, number, figures)
    pages.top += CUT_HEIGHT + 32
    pages.keep_together(SQUARE + 55)
    pages.top += 20
    draw_sky(pages, 34, design, number, figures)
    draw_layout(pages, pages.width - SQUARE - 34, SQUARE, design, number)
    pages.top += SQUARE + 30
