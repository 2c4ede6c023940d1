"""What the commands that analyse a design have in common."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from workbench.exchange.files import check_outputs
from workbench.exchange.store.design_file import load
from workbench.model.design import Design
from workbench.model.errors import InputError


def add_analysis_arguments(parser: ArgumentParser, saved: str) -> None:
    parser.add_argument("design", metavar="DESIGN", help="a design file, solved or not")
    parser.add_argument("-o", "--output", metavar="CSV", help=f"save {saved}")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def design_to_analyse(options: Namespace) -> Design:
    design = load(options.design)
    check_outputs(options.design, options.output)
    return design


def note_if_unsolved(design: Design) -> None:
    if design.excitation is None:
        print("Note: the design is not solved; these are the figures of a uniform excitation.", file=sys.stderr)


def check_plane(options: Namespace) -> None:
    if options.plane_deg is not None and not abs(options.plane_deg) <= 360:
        raise InputError("should be from -360 to 360", "--plane-deg")


@contextmanager
def naming_flags(flags: Mapping[str, str], design: str) -> Iterator[None]:
    """An error about a field in `flags` names its option, and any other names the design file."""
    try:
        yield
    except InputError as error:
        raise (InputError(error.cause, flags[error.field]) if error.field in flags else error.in_file(design)) from None
