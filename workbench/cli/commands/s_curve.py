"""`workbench s-curve`"""

import json
from argparse import ArgumentParser, Namespace

from workbench.cli.analysis import add_analysis_arguments, design_to_analyse, naming_flags, note_if_unsolved
from workbench.cli.reading_options import frequency_hz
from workbench.cli.status import DONE
from workbench.exchange.files import write_atomically
from workbench.exchange.tables.csv_text import csv_text
from workbench.pattern.analyses.monopulse import s_curves

_FIGURES = "sum", "slope_per_deg", "slope_per_beamwidth", "null_deg", "sum_width_deg"


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, "the ratio at every angle")
    parser.add_argument("--frequency", metavar="HZ", help="one in the design's band (default: the design's own)")


def run(options: Namespace) -> int:
    design, at_hz = design_to_analyse(options), frequency_hz(options.frequency) if options.frequency else None
    with naming_flags({"frequency_hz": "--frequency"}, options.design):
        curves = s_curves(design, at_hz)
    if options.output:
        write_atomically(options.output, csv_text(dict(row) for curve in curves for row in curve.rows()))
    note_if_unsolved(design)
    if options.json:
        print(json.dumps({curve.difference: {key: getattr(curve, key) for key in _FIGURES} for curve in curves}))
    else:
        print("\n".join([design.name, *(f"{each.difference} over {each.sum}: {each.text}" for each in curves)]))
    return DONE
