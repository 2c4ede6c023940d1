"""`make_codebook`, which joins the search to the files that it reads and resumes from."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from workbench.exchange.codebook.directions_file import AzEl, read_directions
from workbench.exchange.files import FilePath
from workbench.exchange.store.codebook_file import check_book_size
from workbench.exchange.store.journal import FileJournal
from workbench.model.codebook import Aim, Codebook
from workbench.model.design import Design
from workbench.synthesis.codebook.book_run import CodebookRun
from workbench.synthesis.codebook.plan import BookPlan
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, make_optimizer


def make_codebook(
    design: Design,
    directions: FilePath | Mapping[str, tuple[float, float]] | Iterable[Aim],
    optimizer: str | Method = DEFAULT_OPTIMIZER,
    *,
    seconds: float | None = None,
    beam_seconds: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    keep_shared: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: bool = True,
    az_el: AzEl | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Codebook:
    """Aim the design's first beam in each direction, and search for each beam's settings. Raises `InputError`.

    `directions` is a directions file, a mapping of names to (θ, φ), or what `grid_directions` or `lattice_directions`
    gives. The budget is `seconds` for the whole book, or `beam_seconds` or `generations` for each beam. The searches go
    to `executor`, or to a process on each core. An interrupted call keeps its finished beams, and the same call goes on
    from them. `on_progress` gets the number of finished beams and of all. With `az_el="compass"`, a file's angles are
    the compass azimuth and the elevation above the horizon.
    """
    aims: list[Any]
    if isinstance(directions, str | os.PathLike):
        aims = read_directions(directions, is_whole=design.sky == "whole", az_el=az_el)
    elif isinstance(directions, Mapping):
        aims = [{"name": name, "steer_deg": steer_deg} for name, steer_deg in directions.items()]
    else:
        aims = directions if isinstance(directions, list) else list(directions)  # A list may know its sector.
    method = make_optimizer(optimizer) if isinstance(optimizer, str) else optimizer
    budget = {"seconds": seconds, "beam_seconds": beam_seconds, "generations": generations}
    plan = BookPlan.parse(
        {"design": design, "aims": aims, "method": method, "budget": budget, "seed": seed, "keep_shared": keep_shared}
    )
    check_book_size(design, len(aims))
    book_run, told = CodebookRun(plan, FileJournal()), -1
    if resume:
        book_run.recall()

    def tell() -> None:
        nonlocal told
        if on_progress and book_run.done != told:
            on_progress(told := book_run.done, len(aims))

    book = book_run.complete(executor, workers=workers, on_tick=tell)
    assert book
    tell()
    book_run.close_journal()
    return book
