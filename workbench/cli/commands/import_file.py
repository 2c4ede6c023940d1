"""`workbench import`"""

from argparse import ArgumentParser, Namespace
from typing import get_args

from workbench.cli.reading_options import add_reading_options, reading_options
from workbench.cli.status import DONE
from workbench.exchange.files import check_not_source
from workbench.exchange.formats.registry import READERS
from workbench.exchange.importing import TAKES, import_file, named_paths
from workbench.exchange.store.codebook_file import save_codebook
from workbench.exchange.store.design_file import load, save
from workbench.exchange.tables.import_options import PhaseOrigin, PortOrder


def add_arguments(parser: ArgumentParser) -> None:
    formats = "; ".join(reader.title for reader in READERS)
    what = f"its format is told from its content: {formats}; Touchstone"
    what += ". A folder or several files give a pattern for each port"
    parser.add_argument("file", metavar="FILE", nargs="+", help=what)
    parser.add_argument(
        "-o",
        "--output",
        metavar="DESIGN",
        required=True,
        help="the design file to write; for more than 16 beams, the codebook",
    )
    parser.add_argument("--into", metavar="DESIGN", help="start from this design, and keep its feed and specification")
    takes = f"what to take from the file: {', '.join(TAKES)} (default: all that it holds)"
    parser.add_argument("--take", choices=TAKES, metavar="WHAT", help=takes)
    origin = "what the phases of port patterns refer to (default: as their phase centres show)"
    parser.add_argument("--phase-origin", choices=get_args(PhaseOrigin), help=origin)
    order = "which element each port is: as listed, by the patterns' positions, or filling rows or columns"
    parser.add_argument("--port-order", choices=get_args(PortOrder), help=f"{order} (default: as the files say)")
    add_reading_options(parser)


def run(options: Namespace) -> int:
    for file in named_paths(options.file):
        check_not_source(options.output, file, "the imported file")
    into = load(options.into) if options.into else None
    imported = import_file(options.file, into, options.take, **reading_options(options))
    if imported.codebook:
        save_codebook(imported.codebook, options.output)
    else:
        save(imported.design, options.output)
    notes, doubts = (f"Note: {note}" for note in imported.notes), (f"Warning: {each}." for each in imported.doubts)
    print(imported.summary, *notes, *doubts, f"Saved {options.output}.", sep="\n")
    return DONE
