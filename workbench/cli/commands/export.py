"""`workbench export`"""

import sys
from argparse import ArgumentParser, Namespace

from workbench.cli import books
from workbench.cli.reading_options import frequency_hz
from workbench.cli.summary import status_of
from workbench.exchange.files import check_not_source
from workbench.exchange.formats.feed_table import has_accents
from workbench.exchange.formats.format import BOM
from workbench.exchange.formats.registry import EXPORT_OPTIONS, FORMATS, export, writer_for
from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.model.codebook import Codebook
from workbench.pattern.measure.evaluation import evaluate


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="a solved design file, or a codebook")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the file to write")
    formats = "; ".join(f"{name}: {each.title} ({each.suffix})" for name, each in FORMATS.items())
    book_formats = "; for a codebook also beams, codes and coverage"
    parser.add_argument("--format", metavar="NAME", help=f"{formats} (default: by the file's suffix){book_formats}")
    parser.add_argument("--frequency", metavar="HZ", help="for lengths, in place of the design's own")
    add = parser.add_argument_group("for some formats").add_argument
    for option in EXPORT_OPTIONS.values():
        names = ", ".join(each.name for each in FORMATS.values() if option in each.asks)
        usual = f"; default: {option.default}" if option.default else ""
        text, flag = f"{option.tip} ({names}{usual})".replace("%", "%%"), f"--{option.name.replace('_', '-')}"
        if option.default is False:
            add(flag, action="store_const", const=True, help=text)
        else:
            add(flag, choices=option.choices, metavar=None if option.choices else "TEXT", help=text)


def run(options: Namespace) -> int:
    design = load_design_or_book(options.design)
    check_not_source(options.output, options.design)
    given = {name: value for name in EXPORT_OPTIONS if (value := getattr(options, name)) is not None}
    if isinstance(design, Codebook):
        return books.export_book(design, options, given)
    if options.frequency:
        design = design.replace(frequency_hz=frequency_hz(options.frequency))
    evaluation, writer = evaluate(design), writer_for(options.output, options.format)
    export(design, options.output, writer.name, **given)
    if BOM in writer.asks and not options.bom and has_accents(design):
        print("Note: for Excel to show the names rightly, add --bom, or export an .xlsx workbook.", file=sys.stderr)
    for warning in writer.warnings(design):
        print(f"Warning: {warning}.", file=sys.stderr)
    if design.excitation is None:
        print("Warning: the design is not solved; a uniform excitation was exported.", file=sys.stderr)
    for check in evaluation.checks:
        if not check.passed:
            print(f"Warning: the specification is not met: {check}", file=sys.stderr)
    return status_of(evaluation)
