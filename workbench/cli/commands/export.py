"""`workbench export`"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace

from workbench.cli.parameter_options import option_of
from workbench.cli.reading_options import frequency_hz
from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.files import check_not_source
from workbench.exchange.formats.codes.feed_table import has_accents
from workbench.exchange.formats.format import BOM, Writer
from workbench.exchange.formats.registry import EXPORT_OPTIONS, FORMATS, export, writer_for
from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.model.codebook import Codebook
from workbench.model.errors import InputError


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
        text, flag = f"{option.tip} ({names}{usual})".replace("%", "%%"), option_of(option.name)
        if option.default is False:
            add(flag, action="store_const", const=True, help=text)
        else:
            add(flag, choices=option.choices, metavar=None if option.choices else "TEXT", help=text)


def run(options: Namespace) -> int:
    source = load_design_or_book(options.design)
    check_not_source(options.output, options.design)
    given = {name: value for name in EXPORT_OPTIONS if (value := getattr(options, name)) is not None}
    if options.frequency:
        source = _at_frequency(source, frequency_hz(options.frequency))
    beams = BeamSet(source)
    writer = writer_for(options.output, options.format, beams.book is not None)
    is_met = beams.meets_spec  # A design that cannot be measured is not written.
    export(source, options.output, writer.name, **given)
    if BOM in writer.asks and not options.bom and has_accents(beams.whole):
        print("Note: for Excel to show the names rightly, add --bom, or export an .xlsx workbook.", file=sys.stderr)
    for warning in _warnings(beams, writer):
        print(f"Warning: {warning}.", file=sys.stderr)
    return DONE if is_met else SPEC_NOT_MET


def _at_frequency(source: DesignOrBook, frequency_hz: float | None) -> DesignOrBook:
    design = BeamSet(source).design
    if design.band_hz or design.feed.delay:
        raise InputError("cannot be changed for a design with a band or delay lines, which depend on it", "--frequency")
    if not isinstance(source, Codebook):
        return design.replace(frequency_hz=frequency_hz)
    if design.coupling:
        raise InputError("cannot be changed for a codebook with coupling, which depends on it", "--frequency")
    return replace(source, design=design.replace(frequency_hz=frequency_hz))


def _warnings(beams: BeamSet, writer: Writer) -> Iterator[str]:
    if beams.book:
        yield from (*beams.book.warnings, *writer.format_warnings(beams.design))
        return
    yield from writer.warnings(beams.design)
    if beams.design.excitation is None:
        yield "the design is not solved; a uniform excitation was exported"
    yield from (f"the specification is not met: {check}" for check in beams.evaluation.checks if not check.passed)
