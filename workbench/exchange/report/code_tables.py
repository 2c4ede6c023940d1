"""The setting and code of every device, in columns."""

import math

from workbench.exchange.report.fonts import MONO
from workbench.exchange.report.pages import MUTED, SHADE, Pages
from workbench.exchange.setting_cells import DEVICES, code_cells, setting_cells
from workbench.model.devices import Bank, banks
from workbench.pattern.measure.evaluation import Evaluation

MOST_ROWS = 5000
_SIZE, _LEADING = 6.8, 9.0
_CHARACTER_WIDTH = 0.602 * _SIZE
_GUTTER = 14.0


def add_code_tables(pages: Pages, evaluation: Evaluation) -> None:
    design = evaluation.design
    fitted, room = banks(design), MOST_ROWS
    if not fitted:
        return
    pages.heading("Code tables", 190)
    pages.paragraph(
        f"Channels are numbered from {design.feed.first_channel}, in the order of the rings, groups or elements that "
        "they drive. Each code is what the part is sent, with its logic and phase sign applied. "
        "Binary is written with the most significant bit on the left, whichever bit is sent first.",
        colour=MUTED,
    )
    pages.warnings(design.code_warnings)
    for bank in fitted:
        is_shared = bank.control.shared and len(design.beams) > 1
        names = ["every beam"] if is_shared else [beam.name for beam in design.beams]
        if len(names) * len(bank) > room:
            pages.heading(bank.title, 20, 9.5)
            pages.paragraph(
                f"{len(names) * len(bank):,} settings are too many to print; export the feed table for them."
            )
            continue
        room -= len(names) * len(bank)
        for beam, name in enumerate(names):
            pages.heading(f"{bank.title}: {name}", 70, 9.5)
            pages.paragraph(f"One for each {bank.control.per}; {bank.description}.", colour=MUTED)
            _flow(pages, f"{bank.title}: {name}", *_lines(bank, beam))


def _lines(bank: Bank, beam: int) -> tuple[str, list[str]]:
    keys = [] if bank.words is None else ["code"] if bank.name == "switch" else ["code", "hex", "binary"]
    decimals = {"amplitude": 2, "phase": 3, "switch": 0, "delay": 3}[bank.name]
    rows = [["ch.", DEVICES[bank.name][1], *keys]]
    for at, (channel, setting) in enumerate(zip(bank.channels, setting_cells(bank, beam), strict=True)):
        codes = code_cells(bank, beam, at)
        shown = "∞" if setting is None else f"{setting:z.{decimals}f}"
        rows.append([str(channel), shown, *(str(codes[key]).removeprefix("0b") for key in keys)])
    if (volts := bank.volts) is not None:
        rows = [[*row, cell] for row, cell in zip(rows, ["V", *(f"{each:g}" for each in volts[beam])], strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    header, *lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
    return header, lines


def _flow(pages: Pages, title: str, header: str, lines: list[str]) -> None:
    """Down each column, then across; a short table is spread over the columns."""
    width = _CHARACTER_WIDTH * len(header) + 6
    columns = int((pages.width + _GUTTER) // (width + _GUTTER))
    while lines:
        if pages.room < 6 * _LEADING:
            pages.new_page()
            pages.heading(f"{title} (continued)", 70, 9.5)
        depth = min(int(pages.room // _LEADING) - 2, max(math.ceil(len(lines) / columns), min(len(lines), 4)))
        for column in range(min(columns, math.ceil(len(lines) / depth))):
            x = column * (pages.width - width) / max(columns - 1, 1)
            pages.shade(x, pages.top, width, _LEADING + 2, SHADE)
            pages.text(x + 3, pages.top + 1, header, _SIZE, MUTED, family=MONO)
            for at, line in enumerate(lines[column * depth : (column + 1) * depth], 1):
                pages.text(x + 3, pages.top + 4 + at * _LEADING, line, _SIZE, family=MONO)
        lines = lines[columns * depth :]
        pages.top += (depth + 1) * _LEADING + 6
