"""`workbench evaluate`"""

import json
import sys
from argparse import ArgumentParser, Namespace

from workbench.cli import books
from workbench.cli.analysis import note_if_unsolved
from workbench.cli.reading_options import add_reading_options, reading_options
from workbench.cli.summary import status_of, summary_text
from workbench.exchange.imports.excitation_table import read_excitation
from workbench.exchange.imports.placed_layout import with_placed_layout
from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.codebook import Codebook
from workbench.model.errors import InputError
from workbench.pattern.measure.evaluation import evaluate, measure


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="a design file, solved or not, or a codebook")
    parser.add_argument("--excitations", metavar="FILE", help="measure these, in any format that import reads")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    add_reading_options(parser)


def run(options: Namespace) -> int:
    design = load_design_or_book(options.design)
    if isinstance(design, CalibrationPlan):
        raise InputError("is a calibration plan, whose states form no beams to measure", file=options.design)
    if isinstance(design, Codebook):
        return books.evaluate_book(design, options)
    if options.excitations:
        answers = ImportOptions.parse(reading_options(options))
        design = with_placed_layout(design, options.excitations, answers)
        fitted = read_excitation(options.excitations, design, answers)
        for note in fitted.notes:
            print(f"Note: {note}", file=sys.stderr)
        design = design.replace(failed_elements=fitted.failed_elements)
        evaluation = measure(design, fitted.excitation, steering_deg=fitted.steering_deg)
    else:
        note_if_unsolved(design)
        evaluation = evaluate(design)
    print(json.dumps(evaluation.to_dict()) if options.json else summary_text(evaluation))
    return status_of(evaluation)
