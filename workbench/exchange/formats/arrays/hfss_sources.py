"""HFSS's Edit Sources CSV: a port's name, magnitude and phase on each row, and no positions."""

import csv
import io
import re
from dataclasses import replace

import numpy as np

from workbench.exchange.contents import port_order
from workbench.exchange.contents.array_file import ArrayFile, beam_number, polar
from workbench.exchange.contents.weight_columns import Dialect
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.formats.format import BEAM, Option, Reader, Writer
from workbench.exchange.tables.csv_text import as_text
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_NAME_LENGTH
from workbench.model.value import Integers

DEFAULT_TEMPLATE = "Port{element}:1"
SOLUTIONS = {"modal": "Modal: power, in W", "terminal": "Terminal: voltage, in V"}
_PLACEHOLDER = re.compile(r"\{(\w*)(?::(0\d))?\}")


def hfss_sources(
    design: Design, beam: str | None = None, template: str = DEFAULT_TEMPLATE, solution: str = "modal"
) -> str:
    if solution not in SOLUTIONS:
        raise InputError(f"should be {' or '.join(SOLUTIONS)}, not '{solution:.30}'", "--solution")
    text = io.StringIO()
    # Not through `csv_text`, which would put an apostrophe before -30deg.
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Source", "Magnitude", "Phase"])
    magnitudes, phases_deg = polar(design.weights[beam_number(design, beam)])
    for name, size, phase in zip(source_names(design, template), magnitudes, phases_deg, strict=True):
        writer.writerow([name, f"{size**2:.12g}W" if solution == "modal" else f"{size:.12g}V", f"{phase:z.12g}deg"])
    return text.getvalue()


def source_names(design: Design, template: str) -> list[str]:
    """`{element}` or `{element:03}`; also `{channel}`, `{ring}` and `{place}` on rings, `{row}` and `{column}`."""
    numbers, ports = _template_numbers(design), design.coupling and design.coupling.imported
    if ports and template == DEFAULT_TEMPLATE:
        # The model that the port data came from numbers its ports its own way.
        if ports.port_names and all(":" in name and as_text(name) == name for name in ports.port_names):
            return list(ports.port_names)
        template = template.replace("element", "port")
    if as_text(template) != template or not template.isprintable() or len(template) > MOST_NAME_LENGTH:
        raise InputError("should be one short line that does not start with =, +, - or @", "--template")
    unknown = [match[0] for match in _PLACEHOLDER.finditer(template) if match[1] not in numbers]
    if unknown or re.search("[{}]", _PLACEHOLDER.sub("", template)):
        choices = ", ".join(f"{{{name}}}" for name in numbers)
        raise InputError(f"'{unknown[0] if unknown else template}' is not understood; use {choices}", "--template")
    names = [template.format_map(dict(zip(numbers, each, strict=True))) for each in zip(*numbers.values(), strict=True)]
    if len(set(names)) < len(names):
        raise InputError("gives two elements the same name; put {element} in it", "--template")
    return names


def _sample_names(design: Design, template: str) -> str:
    names = source_names(design, template)
    return f"Names:  {',  '.join(names if len(names) < 5 else [*names[:2], '…', names[-1]])}\n{_TEMPLATE_TIP}."


def _template_numbers(design: Design) -> dict[str, Integers]:
    layout, at = design.layout, np.arange(len(design.layout))
    numbers = {"element": at + 1, "channel": at + design.feed.first_channel}
    if design.coupling and design.coupling.imported:
        numbers["port"] = design.coupling.imported.numbers
    if design.array.kind == "rings":
        numbers |= {"ring": layout.ring, "place": at + 1 - np.searchsorted(layout.ring, layout.ring)}
    if design.array.kind == "grid":
        # A shifted row of a triangular lattice keeps its column numbers.
        cells = (layout.xy_wl - layout.xy_wl.min(axis=0)) / (design.array.dx, design.array.dy)
        numbers["column"], numbers["row"] = np.floor(cells + 0.25).astype(int).T + 1
    return numbers


def _is_sources(source: Source) -> bool:
    roles = {heading.role for heading in source.table.headings}
    return {"source", "amplitude", "phase"} <= roles <= {"source", "amplitude", "phase", "terminated", ""}


def _read(source: Source) -> ArrayFile:
    # A bare magnitude is watts in a modal design and volts in a terminal one, whatever its size.
    dialect = Dialect(READER.title, is_delivered=True, infers_units=False)
    return read_array_table(_by_element(source.table, source.design), source.options, dialect)


def _by_element(table: Table, design: Design | None) -> Table:
    """With each source renamed for its element, where the design's port data number the two differently."""
    ports, heading = design and design.coupling and design.coupling.imported, table.find("source")
    if not (ports and ports.port_numbers and heading and len(table.rows) == ports.ports):
        return table
    names = table.texts(heading)
    if (order := port_order.like(ports, names)) is None:
        order = port_order.numbered_like(ports, port_order.by_names(names, ports.positions_wl, "rows").numbers)
    rows = [table.rows[at]._replace(cells=list(table.rows[at].cells)) for at in order]
    for element, row in enumerate(rows, 1):
        row.cells[heading.place] = str(element)
    return replace(table, rows=rows)


READER = Reader(
    "HFSS Edit Sources CSV",
    (".csv",),
    "array",
    _is_sources,
    _read,
    holds="an excitation in W, dBm or V; a terminated port is not driven",
    checked_with="a three-column file from Ansys's pyaedt",
)
_TEMPLATE_TIP = (
    "The names must be those in the HFSS model. Use {element}, {channel}, {ring} and {place} on rings, "
    "or {row} and {column} on a grid; {element:03} pads with zeros. "
    "Imported ports keep their own names, or their {port} numbers"
)
WRITER = Writer(
    "hfss-sources",
    "HFSS Edit Sources",
    ".csv",
    hfss_sources,
    holds="HFSS's Edit Sources CSV",
    checked_with="**not tried in HFSS**",
    has_weights_only=True,
    asks=(
        BEAM,
        Option("template", "Source names", _TEMPLATE_TIP, DEFAULT_TEMPLATE, check=_sample_names),
        Option("solution", "Solution type", "A modal design takes watts, a terminal one volts", "modal", SOLUTIONS),
    ),
)
