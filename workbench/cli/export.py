"""`workbench export`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from workbench.cli.summary import status_of
from workbench.exchange.design_file import load
from workbench.exchange.formats import FORMATS, export
from workbench.model.errors import InputError
from workbench.pattern.evaluation import evaluate


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN")
    parser.add_argument("-o", "--output", metavar="FILE", required=True)
    parser.add_argument("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: by the file's suffix)")


def run(options: Namespace) -> int:
    design = load(options.design)
    if Path(options.output).exists() and Path(options.output).samefile(options.design):
        raise InputError("is the design file itself, which the export would replace", file=options.output)
    evaluation = evaluate(design)
    export(design, options.output, options.format)
    if design.excitation is None:
        print("Warning: the design is not solved; a uniform excitation was exported.", file=sys.stderr)
    for check in evaluation.checks:
        if not check.passed:
            print(f"Warning: the specification is not met: {check}", file=sys.stderr)
    return status_of(evaluation)
