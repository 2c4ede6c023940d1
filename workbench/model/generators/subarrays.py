"""Regular ways to divide an array into subarrays."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.edits.band_edits import with_delay_lines
from workbench.model.edits.revision import with_feed, with_groups
from workbench.model.errors import InputError
from workbench.model.hardware.feed import CONTROL_NAMES, ControlName
from workbench.model.layout.array import Grid, Points
from workbench.model.value import Count, Floats, Integers, Number, Value

_ROUNDING = 1e-6
# Points are taken to stand on a lattice if they fill at least this share of it.
_LEAST_FILLED = 0.25


class Grouping(Value):
    title: ClassVar[str]

    def keys(self, design: Design) -> tuple[Integers, Integers]:
        """Two numbers for each element, which its subarray shares. Subarrays are numbered in their order."""
        raise NotImplementedError

    def groups(self, design: Design) -> Integers:
        """Each element's subarray, from 1, with no number left out."""
        return np.unique(np.column_stack(self.keys(design)), axis=0, return_inverse=True)[1].ravel() + 1


class Blocks(Grouping):
    title: ClassVar[str] = "Blocks"
    columns: Count = Field(default=2, description="Columns of elements in a block.")
    rows: Count = Field(default=2, description="Rows of elements in a block.")

    def keys(self, design: Design) -> tuple[Integers, Integers]:
        column, row = _cells(design)
        return row // self.rows, column // self.columns


class Rows(Grouping):
    title: ClassVar[str] = "Rows"
    rows: Count = Field(default=1, description="Whole rows of elements in a subarray.")

    def keys(self, design: Design) -> tuple[Integers, Integers]:
        column, row = _cells(design)
        return row // self.rows, 0 * column


class Columns(Grouping):
    title: ClassVar[str] = "Columns"
    columns: Count = Field(default=1, description="Whole columns of elements in a subarray.")

    def keys(self, design: Design) -> tuple[Integers, Integers]:
        column, row = _cells(design)
        return 0 * row, column // self.columns


class Sectors(Grouping):
    title: ClassVar[str] = "Sectors"
    sectors: Count = Field(default=4, description="Equal angles around the centre. Four make a monopulse's quadrants.")
    bands: Count = Field(default=1, description="Each sector is cut into this many equally wide bands.")
    turn_deg: Number = Field(default=0.0, ge=-360, le=360, description="The φ at which the first sector begins.")

    def keys(self, design: Design) -> tuple[Integers, Integers]:
        place = design.layout.xy_wl @ [1, 1j]
        place = place - (place.mean() if isinstance(design.array, Points) else 0)
        radius = np.abs(place)
        turns = np.where(radius > _ROUNDING, (np.angle(place, deg=True) - self.turn_deg) / 360, 0)
        band = np.ceil(self.bands * radius / max(radius.max(), _ROUNDING) - _ROUNDING)
        return np.maximum(band, 1).astype(int), np.floor(turns * self.sectors + _ROUNDING).astype(int) % self.sectors


GROUPINGS: dict[str, type[Grouping]] = {"blocks": Blocks, "rows": Rows, "columns": Columns, "sectors": Sectors}


def make_subarrays(
    design: Design,
    grouping: str | Sequence[int] | None,
    per_group: Iterable[ControlName] = (),
    *,
    columns: int | None = None,
    rows: int | None = None,
    sectors: int | None = None,
    bands: int | None = None,
    turn_deg: float | None = None,
) -> Design:
    """The design, divided into "blocks", "rows", "columns" or "sectors" of the given sizes.

    `grouping` may also list each element's subarray, from 1, or be None for no subarrays. Each control in `per_group`
    gets one device for each subarray, and is fitted if the feed lacks it.
    """
    named = {"columns": columns, "rows": rows, "sectors": sectors, "bands": bands, "turn_deg": turn_deg}
    sizes = {key: size for key, size in named.items() if size is not None}
    if isinstance(grouping, str):
        if grouping not in GROUPINGS:
            raise InputError(f"should be one of {', '.join(GROUPINGS)}, not '{grouping:.40}'", "grouping")
        design = with_groups(design, GROUPINGS[grouping].parse(sizes).groups(design))
    elif sizes:
        raise InputError("belongs to a grouping that is given by name", next(iter(sizes)))
    else:
        design = with_groups(design, grouping)
    names, feed = [per_group] if isinstance(per_group, str) else list(per_group), design.feed
    for name in names:
        if name not in CONTROL_NAMES:
            raise InputError(f"should be from {', '.join(CONTROL_NAMES)}, not '{name!s:.40}'", "per_group")
        feed = feed if name == "delay" else feed.with_control(name, per="group")
    design = design if feed is design.feed else with_feed(design, feed)
    return with_delay_lines(design, "group") if "delay" in names else design


def with_members(design: Design, elements: Sequence[int], group: int | None = None) -> Design:
    """Put elements (from 0) in a subarray, or in a new one of their own. With none yet, the rest make the first."""
    groups = np.array(design.array.groups or [1] * len(design.layout))
    taken = set(np.delete(groups, elements).tolist())
    groups[list(elements)] = min(set(range(1, len(taken) + 2)) - taken) if group is None else group
    return design if tuple(groups) == design.array.groups else with_groups(design, groups)


def subarrays_text(design: Design) -> str:
    """Such as "64, each of 4 elements"."""
    if design.array.groups is None:
        return "None"
    sizes = np.unique(design.array.groups, return_counts=True)[1]
    span = f"{sizes.min():,}" + (f" to {sizes.max():,}" if sizes.max() > sizes.min() else "")
    return f"{len(sizes):,}, each of {span} element{'s' if sizes.max() > 1 else ''}"


def _cells(design: Design) -> tuple[Integers, Integers]:
    """Each element's column and row, from 0. Off a lattice, a cell is the area that one element has on average."""
    array, (x, y) = design.array, design.layout.xy_wl.T
    if isinstance(array, Grid):
        shift = 0.25 * (array.lattice == "triangular" and array.rows > 1)
        column = np.floor(x / array.dx + (array.columns - 1) / 2 + shift + 0.25)
        return column.astype(int), np.rint(y / array.dy + (array.rows - 1) / 2).astype(int)
    column, row = _ranks(x), _ranks(y)
    if len(x) >= _LEAST_FILLED * (column.max() + 1) * (row.max() + 1):
        return column, row
    side = np.sqrt(np.ptp(x) * np.ptp(y) / len(x))
    return ((x - x.min()) / side).astype(int), ((y - y.min()) / side).astype(int)


def _ranks(values: Floats) -> Integers:
    return np.unique(values.round(4), return_inverse=True)[1]
