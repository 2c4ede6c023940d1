"""The report's pages on the chips: what they are, and which channel drives each element."""

import math

import numpy as np

from workbench.exchange.chips.maps import driven, wires
from workbench.exchange.chips.summary import UNTRIED, chip_facts
from workbench.exchange.report.pages import INK, MUTED, Pages, TableColumn
from workbench.exchange.report.plots import GROUP_COLOURS
from workbench.model.design import Design
from workbench.model.hardware.chips import Chips

_COLOURS = np.array(GROUP_COLOURS[:7])
_MOST_LABELS = 400
_MOST_ROWS = 128
_MOST_MAP_HEIGHT = 340


def add_chips(pages: Pages, design: Design) -> None:
    """Adds nothing if the design has no chips."""
    if (chips := design.chips) is None:
        return
    pages.heading("Beamformer chips", 160)
    pages.facts(chip_facts(design).items())
    pages.warnings(chips.warnings(design.feed, design.band_hz or [design.frequency_hz]))
    pages.paragraph(UNTRIED, colour=MUTED)
    _draw_map(pages, design, chips)
    _list_map(pages, driven(design)[0], chips)


def _draw_map(pages: Pages, design: Design, chips: Chips) -> None:
    assert design.feed.amplitude
    xy_wl = design.layout.xy_wl
    places = np.array(chips.map)[design.feed.amplitude.channel_of_element(design.layout)]
    width_wl, height_wl = np.ptp(xy_wl, axis=0) + 1
    height = min(_MOST_MAP_HEIGHT, max(pages.width * height_wl / width_wl, 50))
    pages.heading("The map, seen from the front", height + 24, 9.5)
    is_labelled = len(xy_wl) <= _MOST_LABELS
    pages.paragraph(
        "A line joins each chip's channels." + (" Labels are chip.channel." if is_labelled else ""), colour=MUTED
    )
    axes = pages.axes(0, pages.top, pages.width, height)
    pages.top += height + 6
    pitch = min(pages.width / width_wl, height / height_wl) * math.sqrt(width_wl * height_wl / len(xy_wl))
    for colour, line in zip(_COLOURS, wires(design, chips.map, len(_COLOURS)), strict=True):
        axes.plot(*line.T, color=colour, linewidth=min(pitch / 12, 1.2), zorder=1)
    colours = _COLOURS[(places[:, 0] - 1) % len(_COLOURS)]
    axes.scatter(xy_wl[:, 0], xy_wl[:, 1], s=min(0.3 * pitch, 9) ** 2, c=colours, linewidths=0)
    for at, (chip, channel) in zip(xy_wl, places.tolist(), strict=True) if is_labelled else ():
        style = {"size": min(pitch / 4.5, 7), "color": INK, "ha": "center", "va": "top", "textcoords": "offset points"}
        axes.annotate(f"{chip}.{channel}", at, (0, -min(0.2 * pitch, 6)), **style)
    axes.update_datalim([xy_wl.min(axis=0) - 0.3, xy_wl.max(axis=0) + 0.3])
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _list_map(pages: Pages, per: str, chips: Chips) -> None:
    if len(chips.numbers) > _MOST_ROWS:
        pages.paragraph(f"{len(chips.numbers):,} chips are too many to list; export the chip map for them.")
        return
    number_at = {place: number for number, place in enumerate(chips.map, 1)}
    channels = range(1, chips.part.channels + 1)
    columns = [TableColumn(title, 0.13) for title in ("Chip", "Select line", "Address")]
    columns.append(TableColumn(f"The {per} on each channel, from channel 1", 0.61))
    rows = [
        [*map(str, (chip, *chips.place(chip))), ", ".join(str(number_at.get((chip, c), "spare")) for c in channels)]
        for chip in chips.numbers
    ]
    pages.table(columns, rows)
