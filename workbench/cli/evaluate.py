"""`workbench evaluate`"""

import json
import sys
from argparse import ArgumentParser, Namespace

from workbench.cli.summary import status_of, summary_text
from workbench.exchange.design_file import load
from workbench.exchange.excitation_table import read_excitation
from workbench.pattern.evaluation import evaluate, measure


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN")
    parser.add_argument("--excitations", metavar="CSV", help="an element table to measure in place of the design's own")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(options: Namespace) -> int:
    design = load(options.design)
    if options.excitations:
        excitation, steering_deg = read_excitation(options.excitations, design)
        evaluation = measure(design, excitation, steering_deg=steering_deg)
    else:
        if design.excitation is None:
            print("Note: the design is not solved; these are the figures of a uniform excitation.", file=sys.stderr)
        evaluation = evaluate(design)
    print(json.dumps(evaluation.to_dict()) if options.json else summary_text(evaluation))
    return status_of(evaluation)
