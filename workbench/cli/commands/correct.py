"""`workbench correct`"""

import json
from argparse import ArgumentParser, Namespace

from workbench.cli.analysis import check_plane
from workbench.cli.progress import progress_bar
from workbench.cli.summary import status_of
from workbench.cli.text_table import text_table
from workbench.exchange.files import check_outputs, write_atomically
from workbench.exchange.formats.pdf_report import PAPERS, report_bytes
from workbench.exchange.store.coupling_tables import overlay_rows
from workbench.exchange.store.design_file import load, save
from workbench.exchange.tables.csv_text import csv_text
from workbench.pattern.coupling.correction import CASE_TITLES, Correction
from workbench.synthesis.correction import compare_correction


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="DESIGN", help="a design with port data, measured states or a calibration")
    add("-o", "--output", metavar="SOLVED", help="save the design with the corrected codes")
    add("--cuts", metavar="CSV", help="save the three patterns of each beam")
    add("--report", metavar="PDF", help="save the corrected design's report, with those patterns overlaid")
    add("--paper", choices=PAPERS, default="a4", help="of the report (default: %(default)s)")
    add("--plane-deg", metavar="PHI", type=float, help="of those patterns (default: that of the worst sidelobe)")
    add("--json", action="store_true", help="print the results as JSON")
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", metavar="S", type=float, help="for each of the two searches (default: 10)")
    budget.add_argument("--generations", metavar="N", type=int, help="or a counted budget, which repeats exactly")
    add("--seed", metavar="N", type=int, default=1, help="of both searches (default: %(default)s)")
    add("--workers", metavar="N", type=int, help="threads (default: one for each core)")


def run(options: Namespace) -> int:
    design = load(options.design)
    outputs = [path for path in (options.output, options.cuts, options.report) if path]
    check_outputs(options.design, options.cuts, options.report, saved_design=options.output)
    check_plane(options)
    settings = {key: getattr(options, key) for key in ("seconds", "generations", "seed", "workers")}
    with progress_bar("Searching") as progress:
        correction = compare_correction(design, progress=progress, **settings)
    if options.output:
        save(correction.corrected.design, options.output)
    if options.cuts:
        cuts = (correction.cuts(beam, options.plane_deg) for beam in range(len(design.beams)))
        write_atomically(options.cuts, csv_text(row for each in cuts for row in overlay_rows(each)))
    if options.report:
        write_atomically(options.report, report_bytes(correction, options.paper, options.plane_deg))
    if options.json:
        print(json.dumps({key: each.to_dict() for key, each in correction.cases.items()}))
    else:
        print(_text(correction), *(f"Saved {path}." for path in outputs), sep="\n")
    return status_of(correction.corrected)


def _text(correction: Correction) -> str:
    lines, cases = [correction.corrected.design.name], correction.cases.items()
    for name in correction.corrected.beams:
        rows = [dict(zip(("Figure", *CASE_TITLES.values()), row, strict=True)) for row in correction.figure_rows(name)]
        lines += ["", name, text_table(rows)]
    lines += ["", *(f"{CASE_TITLES[case]}: {each.verdict_text}." for case, each in cases)]
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in correction.corrected.warnings)])
