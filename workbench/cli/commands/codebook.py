"""`workbench codebook`"""

import re
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import get_args

from workbench.cli.batches import add_work_arguments, complete, interrupted
from workbench.cli.books import book_text, status_of_book
from workbench.cli.commands.optimize import add_optimizer_arguments, chosen_optimizer
from workbench.cli.interruption import handling
from workbench.cli.parameter_options import option_of
from workbench.exchange.codebook.directions_file import AzEl, read_directions
from workbench.exchange.files import check_not_source, check_outputs
from workbench.exchange.store.codebook_file import check_book_size, save_codebook
from workbench.exchange.store.design_file import load
from workbench.exchange.store.journal import FileJournal
from workbench.model.codebook import Aim
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.codebook.chart import Chart
from workbench.synthesis.codebook.book_run import CodebookRun
from workbench.synthesis.codebook.directions import lattice_directions, stepped_directions
from workbench.synthesis.codebook.plan import DEFAULT_BEAM_SECONDS, BookPlan

_EPILOG = (
    "After Ctrl-C or a kill, the same command goes on from the finished beams. Exit status: 0 done; 1 done and "
    "written, but a beam is flagged; 2 bad input, nothing written; 130 interrupted."
)
_OPTION_FIELDS = "azimuth", "elevation", "crossover", "seed", "keep_shared", "seconds", "beam_seconds", "generations"


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = _EPILOG
    # argparse would take a range that starts with a negative angle for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("design", metavar="DESIGN", help="the design file whose first beam is the pattern for all")
    parser.add_argument("-o", "--output", metavar="BOOK", required=True, help="the codebook file to write")
    add = parser.add_argument_group("directions", "a file, a grid, or a sector with --crossover").add_argument
    add("--directions", metavar="CSV", help="a table of name, az_deg, el_deg or name, theta_deg, phi_deg")
    add("--azimuth", metavar="RANGE", help="FIRST:LAST:STEP for a grid, FIRST:LAST for a sector, or one angle")
    add(
        "--elevation",
        metavar="RANGE",
        help="likewise (default of each: 0). For whole-sky rings and domes, both are by the compass",
    )
    tip = (
        "compass: azimuth from north (y) towards east (x), and elevation above the horizon, for an array that looks up"
    )
    add("--az-el", choices=get_args(AzEl), help=tip)
    add("--crossover", metavar="DB", type=float, help="cover the sector with beams that cross at most this far down")
    group = parser.add_argument_group(
        "budget", f"(default: {DEFAULT_BEAM_SECONDS:g} s of one core a beam; more for a large array)"
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--seconds", metavar="S", type=float, help="for the whole book, by the clock")
    add("--beam-seconds", metavar="S", type=float, help="of one core, for each beam")
    add("--generations", metavar="N", type=int, help="for each beam; repeatable")
    add_optimizer_arguments(parser)
    parser.add_argument("--keep-shared", action="store_true", help="take the shared settings from the solved design")
    add_work_arguments(parser, "beams", "of the random numbers")


def run(options: Namespace) -> int:
    design, began, journal = load(options.design), time.monotonic(), FileJournal()
    check_outputs(options.design, options.output)
    check_not_source(options.output, options.directions, "the directions file")
    book_run = _book_run(design, options, journal)
    count = len(book_run.solved)
    for note in book_run.plan.notes:
        print(f"Note: {note}.", file=sys.stderr)
    with handling(lambda *_: book_run.stop(), signal.SIGTERM):
        book = complete(book_run, journal, count, "beams", options, lambda: f", {book_run.flagged:,} flagged")
    if book is None:
        return interrupted(f"{book_run.done:,} of {count:,} beams")
    save_codebook(book, options.output)
    book_run.close_journal()
    print(f"{book.name}\n\n{book_text(book)}")
    effort = f"{counted(count, 'beam')} in {time.monotonic() - began:.1f} s"
    print(f"{book_run.plan.method.name}, seed {options.seed}: {effort}. Saved {options.output}.")
    return status_of_book(book)


def _book_run(design: Design, options: Namespace, journal: FileJournal) -> CodebookRun:
    try:
        aims = _aims(design, options)
        check_book_size(design, len(aims))
        budget = {name: getattr(options, name) for name in ("seconds", "beam_seconds", "generations")}
        plan = {"design": design, "aims": aims, "method": chosen_optimizer(options), "budget": budget}
        return CodebookRun(BookPlan.parse(plan | {"seed": options.seed, "keep_shared": options.keep_shared}), journal)
    except InputError as error:
        if (name := error.field.removeprefix("budget.")) in _OPTION_FIELDS and not error.file:
            raise InputError(error.cause, option_of(name)) from None
        raise (error.in_file(options.design) if name.split(".")[0] in Design.model_fields else error) from None


def _aims(design: Design, options: Namespace) -> list[Aim]:
    has_ranges = options.azimuth is not None or options.elevation is not None
    if (options.directions is not None) == has_ranges or (options.directions and options.crossover is not None):
        raise InputError("give either --directions, or --azimuth and --elevation with or without --crossover")
    if options.directions is not None:
        return read_directions(
            options.directions,
            lambda note: print(f"Note: {note}", file=sys.stderr),
            design.sky == "whole",
            options.az_el,
        )
    is_grid = options.crossover is None
    azimuth, elevation = (_range(name, getattr(options, name) or "0", is_grid) for name in ("azimuth", "elevation"))
    chart = Chart.of(design)
    if options.az_el and (options.az_el == "compass") != chart.is_compass:
        if not is_grid:
            raise InputError("cannot be changed for a sector; give a grid or a file", "--az-el")
        # A plain list has no sector, which would be judged in the design's own angles.
        return list(stepped_directions(azimuth, elevation, Chart(not chart.is_compass, is_whole=True)))
    if is_grid:
        return stepped_directions(azimuth, elevation, chart)
    return lattice_directions(design, azimuth[:2], elevation[:2], options.crossover)


def _range(name: str, text: str, is_grid: bool) -> tuple[float, float, float]:
    """(first, last, step)"""
    with suppress(ValueError):
        numbers = [float(part) for part in text.replace("−", "-").split(":")]
        if len(numbers) in (1, 2 + is_grid):
            return numbers[0], numbers[min(len(numbers) - 1, 1)], numbers[2] if len(numbers) == 3 else 1.0
    form = "FIRST:LAST:STEP, such as -35:35:7 (or FIRST:LAST with --crossover)" if is_grid else "FIRST:LAST"
    raise InputError(f"should be one angle or {form}, not '{text:.40}'", name)
