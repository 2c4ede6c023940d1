"""`workbench band`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.edits import report_edit
from workbench.exchange.store.design_file import load, save
from workbench.exchange.tables.typed_band import parse_band_hz
from workbench.model.devices import PER_WORDS, banks
from workbench.model.edits.band_edits import with_band, with_delay_lines


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="a design file, solved or not")
    tip = "its ends, such as 9GHz 10GHz; or its width about the design's frequency, such as 10%%; or none"
    parser.add_argument("band", metavar="BAND", nargs="*", help=tip)
    tip = "also fit delay lines, one for each element, group or ring"
    parser.add_argument("--delay-lines", metavar="PER", choices=PER_WORDS, help=tip)
    parser.add_argument("-o", "--output", metavar="DESIGN", help="save the design with the band")


def run(options: Namespace) -> int:
    design = before = load(options.design)
    if options.band:
        design = with_band(design, parse_band_hz(" ".join(options.band), design.frequency_hz, "Hz"))
    if options.delay_lines:
        design = with_delay_lines(design, options.delay_lines)
        print(f"Delay lines: {len(lines := banks(design)[-1]):,}, each of {lines.description}.")
    if options.output:
        save(design, options.output)
    return report_edit(before, design, options.output, "With the codes as they are" if design.excitation else None)
