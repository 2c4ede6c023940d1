"""What the commands that make many runs or beams share: their options, progress, interruption and exit status."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from workbench.cli.progress import progress_bar
from workbench.cli.status import DONE, INTERRUPTED, SPEC_NOT_MET
from workbench.exchange.store.journal import FileJournal
from workbench.model.errors import InputError
from workbench.synthesis.codebook.book_run import CodebookRun
from workbench.synthesis.experiments.batch import Batch
from workbench.synthesis.experiments.trial import Trial

_MOST_FAILURES_TOLD = 10
_EPILOG = (
    "After Ctrl-C or a kill, the same command goes on from the finished runs. "
    "Exit status: 0 done; 1 done, but a run failed; 2 bad input, nothing written; 130 interrupted."
)


def add_batch_arguments(parser: ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("-o", "--output", metavar="FILE", help="the table as CSV, or everything as .json")
    add_work_arguments(parser, "runs", "of the first run")


def add_work_arguments(parser: ArgumentParser, noun: str, seeds: str) -> None:
    parser.add_argument("--seed", metavar="N", type=int, default=1, help=f"{seeds} (default: %(default)s)")
    parser.add_argument("--fresh", action="store_true", help=f"do not go on from an interrupted command's {noun}")
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--workers", metavar="N", type=int, help="processes (default: every core)")
    place.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_budget_arguments(parser: ArgumentParser, default: str) -> None:
    budget = parser.add_argument_group("budget of each run", f"(default: {default})").add_mutually_exclusive_group()
    budget.add_argument("--evaluations", metavar="N", type=int, help="repeatable")
    budget.add_argument("--generations", metavar="N", type=int, help="repeatable")
    budget.add_argument("--seconds", metavar="S", type=float, help="by the clock; not repeatable")


def design_paths(folder: str | None, stems: Sequence[str]) -> list[Path]:
    """Where each design is to be saved, if a folder was asked for. The folder is made."""
    if not folder:
        return []
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", file=folder) from None
    return [Path(folder, f"{stem}.json") for stem in stems]


def run_batch(trials: Sequence[Trial], options: Namespace) -> Batch:
    """The batch is incomplete if the user interrupted it."""
    batch = Batch(trials, journal := FileJournal())
    complete(batch, journal, len(trials), "runs", options)
    return batch


def complete(
    work: Batch | CodebookRun,
    journal: FileJournal,
    total: int,
    noun: str,
    options: Namespace,
    remark: Callable[[], str] = str,
) -> Any:
    """What the work gives, from where the journal left off; None after Ctrl-C. `remark` ends each line of progress."""
    if not options.fresh:
        work.recall()
    if work.recalled:
        print(f"Resuming: {work.recalled:,} of {total:,} {noun} are done already.", file=sys.stderr)
    told, result = work.done, None

    def tell_tenths() -> None:
        """Progress for a log, where a bar cannot be drawn."""
        nonlocal told
        if 10 * work.done // total > 10 * told // total:
            told = work.done
            print(f"{told:,} of {total:,} {noun}{remark()}", file=sys.stderr, flush=True)

    with suppress(KeyboardInterrupt), progress_bar(f"{total:,} {noun}") as bar:
        show = (lambda: bar(work.done / total)) if bar else tell_tenths
        result = work.complete(workers=options.workers, scheduler=options.scheduler, on_tick=show, tell=_tell)
    if journal.trouble:
        print(f"Warning: {journal.trouble}", file=sys.stderr)
    return result


def interrupted(done: str) -> int:
    print(f"Interrupted after {done}; nothing was written. The same command goes on from here.", file=sys.stderr)
    return INTERRUPTED


def conclude(batch: Batch, failure_lines: Sequence[str], write: Callable[[], None]) -> int:
    """An interrupted command writes nothing, so that it cannot replace whole results with partial ones."""
    for line in failure_lines[:_MOST_FAILURES_TOLD]:
        print(f"Failed: {line}", file=sys.stderr)
    if len(failure_lines) > _MOST_FAILURES_TOLD:
        print(f"Failed: {len(failure_lines) - _MOST_FAILURES_TOLD} more runs", file=sys.stderr)
    if not batch.is_complete:
        return interrupted(f"{batch.done:,} of {len(batch.trials):,} runs")
    write()
    batch.close_journal()
    return SPEC_NOT_MET if batch.failed else DONE


def _tell(trouble: str) -> None:
    print(trouble or "A worker has joined.", file=sys.stderr, flush=True)
