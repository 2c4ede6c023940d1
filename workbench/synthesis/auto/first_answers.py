"""Designs that need no compiled kernel, to show while a first start compiles them."""

from collections.abc import Iterator
from itertools import islice

from workbench.synthesis.auto.starts import classic_tapers, fresh_start
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.solvers.rounding import on_hardware
from workbench.synthesis.solvers.variables import Variables

_TAPER_STRIDE = 3  # measuring every one would take seconds from the compilers


def first_answers(lane: Lane) -> Iterator[None]:
    """Classic tapers, pointed and spread as each beam needs, and rounded to the hardware."""
    columns = FeedColumns(lane.design, lane.design.settings.spacing_wl, lane.checkpoint)
    if columns.settings.any():
        for taper in None, *islice(classic_tapers(columns), 0, None, _TAPER_STRIDE):
            values = fresh_start(columns, columns.min_off, lane.rng, 0.0, taper)
            lane.offer(columns.excitation(on_hardware(Variables(columns), values, columns.min_off, lane.rng)))
            yield
