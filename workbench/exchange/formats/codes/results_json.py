"""Both tables and the measured figures in one JSON file."""

from dataclasses import replace

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.formats.codes.codebook_tables import beam_rows
from workbench.exchange.formats.codes.element_table import element_rows
from workbench.exchange.formats.codes.feed_table import feed_rows
from workbench.exchange.formats.format import Reader, Writer
from workbench.exchange.store.design_file import FORMAT
from workbench.exchange.store.json_file import json_text, parse_json
from workbench.exchange.tables.csv_text import as_text
from workbench.exchange.tables.sheet import Sheet
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_COLUMNS

RESULTS_FORMAT = "array-workbench-results"


def results_json(source: DesignOrBook) -> str:
    """A codebook has a row for each beam, in place of the two tables."""
    beams = BeamSet(source)
    design, book, found_by = beams.design, beams.book, source.found_by
    results = {
        "format": RESULTS_FORMAT,
        "version": 1,
        "name": design.name,
        "frequency_hz": design.frequency_hz,
        **({"band_hz": design.band_hz} if design.band_hz else {}),
        **({} if book else {"spacing_wl": design.settings.spacing_wl}),
        "found_by": found_by.model_dump(mode="json") if found_by else None,
        "warnings": book.common_warnings if book else design.code_warnings,
        "figures": beams.evaluation.to_dict(),
    }
    tables = {"beams": beam_rows(book)} if book else {"feed": feed_rows(design), "elements": element_rows(design)}
    return json_text(results | {key: list(rows) for key, rows in tables.items()}) + "\n"


def _read(source: Source) -> ArrayFile:
    """Its element table."""
    data = parse_json(source.text)
    if isinstance(data, dict) and data.get("format") == FORMAT:
        raise InputError("is a design file: open it instead of importing it")
    rows = data.get("elements") if isinstance(data, dict) and data.get("format") == RESULTS_FORMAT else None
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"is JSON, but not an '{RESULTS_FORMAT}' file with a list of elements; save the table as CSV")
    keys = list(rows[0])[:MOST_COLUMNS]
    cells = ([_cell(row.get(key)) for key in keys] for row in rows)
    lines = Sheet.of(enumerate(cells, 1), "").lines
    if len(lines) < len(rows):
        raise InputError("has an empty entry", "elements")
    try:
        found = read_array_table(Table([], lines, [], "", "point").named(keys), source.options)
    except InputError as error:
        raise InputError(error.cause, error.field.replace("line ", "elements, entry ")) from None
    return replace(found, kind=READER.title)


def _cell(value: object) -> str:
    return "" if value is None else as_text(value) if isinstance(value, str) else str(value)


READER = Reader(
    "Results JSON",
    (".json",),
    "array",
    lambda source: source.text.lstrip().startswith("{"),
    _read,
    holds="our own export: positions and every beam",
    checked_with="",
)
WRITER = Writer(
    "json",
    "Tables and figures",
    ".json",
    results_json,
    "both tables and the measured figures",
    has_codes=True,
    takes_book="too",
    purpose="records",
)
