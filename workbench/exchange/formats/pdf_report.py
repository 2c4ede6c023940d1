"""The report, as an export format. `exchange/report` lays it out."""

from workbench.exchange.beam_set import DesignOrBook
from workbench.exchange.formats.format import Option, Writer
from workbench.pattern.calibration.result import CalibrationFit
from workbench.pattern.coupling.correction import Correction

Subject = DesignOrBook | Correction | CalibrationFit
PAPERS = {"a4": "A4", "letter": "US Letter"}


def report_bytes(subject: Subject, paper: str = "a4", plane_deg: float | None = None) -> bytes:
    from workbench.exchange.report.document import report_pdf  # Matplotlib takes a second to load.

    return report_pdf(subject, paper, plane_deg)


WRITER = Writer(
    "report",
    "Report",
    ".pdf",
    report_bytes,
    holds="[a report](hardware.md#the-report) with the layout, the figures, the plots and the code tables",
    asks=(Option("paper", "Paper", "The size of a report's pages", "a4", PAPERS),),
    has_codes=True,
    takes_book="too",
    purpose="records",
)
