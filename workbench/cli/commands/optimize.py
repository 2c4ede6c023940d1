"""`workbench optimize`"""

import json
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from workbench.cli.interruption import Interruption, handling
from workbench.cli.status import INTERRUPTED
from workbench.cli.summary import status_of, summary_text
from workbench.exchange.files import check_writable
from workbench.exchange.store.design_file import load, save
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.measure.checks import figure_text
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS, Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, OPTIMIZERS, make_optimizer
from workbench.synthesis.runs.run import Run


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="the design file to solve")
    parser.add_argument("-o", "--output", metavar="SOLVED", required=True, help="the design file to write")
    add_optimizer_arguments(parser)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", metavar="S", type=float, help=f"search this long (default: {DEFAULT_SECONDS:g})")
    budget.add_argument("--generations", metavar="N", type=int, help="search this many generations; repeatable")
    parser.add_argument("--seed", metavar="N", type=int, default=1, help="of the random numbers (default: %(default)s)")
    parser.add_argument("--workers", metavar="N", type=int, help="threads (default: every core)")
    parser.add_argument("--resume", action="store_true", help="continue from the design's excitation")


def run(options: Namespace) -> int:
    design = load(options.design)
    optimizer = chosen_optimizer(options)
    seconds = DEFAULT_SECONDS if options.seconds is None and options.generations is None else options.seconds
    budget = Budget.parse({"seconds": seconds, "generations": options.generations})
    check_writable(options.output)
    try:
        search = Run(design, optimizer, budget, options.seed, options.workers, options.resume)
    except InputError as error:
        raise (error.in_file(options.design) if error.field in Design.model_fields else error) from None
    interruption = Interruption(search)
    with handling(interruption.stop, signal.SIGINT, signal.SIGTERM):
        try:
            with _progress_bar(search) as show:
                result = search.complete(show)
            if interruption.count and search.best is None:
                return _keep_what_there_is(design, options.output)
            save(result.design, options.output)
        except (Exception, KeyboardInterrupt):
            if search.best:
                save(search.best.design, options.output)
                print(f"The best so far is saved in {options.output}.", file=sys.stderr)
            raise
    print(summary_text(result.evaluation))
    if result.fitness is not None:
        print(f"Fitness: {result.fitness:z.4f}.")
    if result.bound_text:
        print(f"Bound: {result.bound_text}. {result.bound_assumptions}")
    effort = f"{result.generations:,} generations in {result.seconds:.1f} s"
    print(f"{optimizer.name}, seed {options.seed}: {effort}. Saved {options.output}.")
    return status_of(result.evaluation)


def add_optimizer_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--optimizer", metavar="NAME", default=DEFAULT_OPTIMIZER, help=f"{', '.join(OPTIMIZERS)} (default: %(default)s)"
    )
    parser.add_argument(
        "--set", metavar="KEY=VALUE", action="append", default=[], help="set a parameter of the optimizer"
    )


def chosen_optimizer(options: Namespace) -> Method:
    return make_optimizer(options.optimizer, dict(map(parse_setting, options.set)))


def parse_setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"should be KEY=VALUE, not '{text}'", "--set")
    try:
        return key, json.loads(value)
    except (ValueError, RecursionError):
        return key, value


def _keep_what_there_is(design: Design, path: str) -> int:
    """With nothing found, an earlier result must not be written over."""
    if Path(path).is_file():
        print(f"Stopped before anything was found; {path} is unchanged.", file=sys.stderr)
    else:
        save(design, path)
        print(f"Stopped before anything was found; {path} holds the design as it was given.", file=sys.stderr)
    return INTERRUPTED


@contextmanager
def _progress_bar(search: Run) -> Iterator[Callable[[], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("loading the solver", total=1)

        def show() -> None:
            if preparing := search.preparing:
                text = "compiling the solver, once for each release"
                progress.update(task, completed=preparing[0] / preparing[1], description=text)
            elif best := search.best:
                margin, faults = figure_text("margin_db", best.evaluation.margin_db), len(best.evaluation.faults)
                gain_db = best.evaluation.gain_db
                text = (
                    f"margin {margin}, {best.evaluation.off} off"
                    if gain_db is None
                    else f"{search.design.objective} {gain_db:.2f} dB"
                )
                text += f", {counted(faults, 'limit')} not held" if faults else ""
                progress.update(task, completed=search.progress, description=text)

        yield show
