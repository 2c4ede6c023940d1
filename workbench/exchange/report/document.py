"""The report as a PDF file: its style, its fonts and its sections."""

import io
import logging
import threading
from collections.abc import Callable
from functools import partial

from matplotlib import style
from matplotlib.backends.backend_pdf import PdfPages

from workbench.exchange.beam_set import DesignOrBook
from workbench.exchange.report import calibration_section, codebook_summary, correction_section, overview
from workbench.exchange.report.fonts import families_for
from workbench.exchange.report.pages import INK, MUTED, PAPER_POINTS, RULE, Pages
from workbench.exchange.report.sections import SECTIONS
from workbench.exchange.report.wording import design_facts, reproduction_facts
from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.devices import parts_count
from workbench.model.errors import InputError
from workbench.pattern.calibration.result import CalibrationFit
from workbench.pattern.coupling.correction import Correction
from workbench.pattern.measure.evaluation import Evaluation, evaluate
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


def report_pdf(
    subject: DesignOrBook | Correction | CalibrationFit, paper: str = "a4", plane_deg: float | None = None
) -> bytes:
    """Of a correction, it is the corrected design's, with the three patterns overlaid in the plane `plane_deg`."""
    if paper not in PAPER_POINTS:
        raise InputError(f"should be {' or '.join(PAPER_POINTS)}, not '{paper:.30}'", "--paper")
    if isinstance(subject, Codebook):
        design, warnings, fill = subject.design_of(0), subject.common_warnings, partial(codebook_summary.fill, subject)
    else:
        evaluation, add_findings = _findings(subject, plane_deg)
        design, warnings = evaluation.design, evaluation.warnings
        fill = partial(_fill, evaluation, add_findings)
    named = subject if isinstance(subject, Codebook) else design
    names = [*(beam.name for beam in named.beams), *(line.description for line in parts_count(design))]
    texts = *names, *warnings, str(design_facts(design) + reproduction_facts(design))
    return pdf_of(named.name, "".join(texts), paper, fill)


def _findings(
    subject: Design | Correction | CalibrationFit, plane_deg: float | None
) -> tuple[Evaluation, Callable[[Pages], None]]:
    """The design's figures, and what adds the section on how it was made."""
    if isinstance(subject, Correction):
        return subject.corrected, lambda pages: correction_section.add_section(pages, subject, plane_deg)
    if isinstance(subject, CalibrationFit):
        return evaluate(subject.design), lambda pages: calibration_section.add_section(pages, subject)
    return evaluate(subject), lambda _: None


def _fill(evaluation: Evaluation, add_findings: Callable[[Pages], None], pages: Pages) -> None:
    for add_section in SECTIONS:
        add_section(pages, evaluation)
        if add_section is overview.add_verdict:
            add_findings(pages)


def pdf_of(title: str, users_text: str, paper: str, fill: Callable[[Pages], None]) -> bytes:
    """Pages in the report's style. `users_text` is whatever, beside the title, may need other fonts."""
    # It warns of each fallback font that has no bold, which is no news to the user.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with _STYLE_IN_USE, io.BytesIO() as file:
        families, unprintable = families_for(title + users_text)
        # Only TrueType outlines can be embedded as type 42, and a system's font may have others.
        fonts = {"font.family": families, "pdf.fonttype": 42 if len(families) == 1 else 3}
        about = {"Title": title, "Creator": f"Array Workbench {__version__}"}
        with style.context(["default", _STYLE | fonts]), PdfPages(file, metadata=about) as pdf:
            fill(pages := Pages(paper, unprintable))
            pages.add_footers(title)
            for figure in pages.figures:
                pdf.savefig(figure)
        return file.getvalue()
