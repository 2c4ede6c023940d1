"""`workbench optimize`"""

import json
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from workbench.cli.summary import status_of, summary_text
from workbench.exchange.design_file import load, save
from workbench.exchange.files import check_writable
from workbench.model.errors import InputError
from workbench.pattern.checks import figure_text
from workbench.synthesis.budget import DEFAULT_SECONDS, Budget
from workbench.synthesis.lane import Method
from workbench.synthesis.registry import DEFAULT_OPTIMIZER, OPTIMIZERS, make_optimizer
from workbench.synthesis.run import Result, Run


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN")
    parser.add_argument("-o", "--output", metavar="SOLVED", required=True, help="the design file to write")
    add_optimizer_arguments(parser)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", metavar="S", type=float, help=f"search this long (default: {DEFAULT_SECONDS:g})")
    budget.add_argument("--generations", metavar="N", type=int, help="search this many generations; repeatable")
    parser.add_argument("--seed", metavar="N", type=int, default=1, help="(default: %(default)s)")
    parser.add_argument("--workers", metavar="N", type=int, help="threads (default: every core)")
    parser.add_argument("--resume", action="store_true", help="continue from the design's excitation")


def run(options: Namespace) -> int:
    design = load(options.design)
    optimizer = chosen_optimizer(options)
    seconds = DEFAULT_SECONDS if options.seconds is None and options.generations is None else options.seconds
    budget = Budget.parse({"seconds": seconds, "generations": options.generations})
    check_writable(options.output)
    search = Run(design, optimizer, budget, options.seed, options.workers, options.resume)
    with _stopped_by_interrupt(search):
        result = _with_progress_bar(search) if sys.stderr.isatty() else search.complete()
        save(result.design, options.output)
    print(summary_text(result.evaluation))
    if result.fitness is not None:
        print(f"Fitness: {result.fitness:z.4f}.")
    if result.bound:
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


@contextmanager
def _stopped_by_interrupt(search: Run) -> Iterator[None]:
    """Ctrl-C ends the search, and the best so far is still saved."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, lambda *_: search.stop())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _with_progress_bar(search: Run) -> Result:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("loading kernels (the first run compiles them)", total=1)

        def show() -> None:
            if best := search.best:
                margin, faults = figure_text("margin_db", best.evaluation.margin_db), len(best.evaluation.faults)
                text = f"margin {margin}, {best.evaluation.off} off" + f", {faults} limit(s) not held" * bool(faults)
                progress.update(task, completed=search.progress, description=text)

        return search.complete(show)
