"""The formats that a book is written in. One that holds a single beam is the design's own, given that beam."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.exchange.codebook import tables
from workbench.exchange.files import FilePath, write_atomically
from workbench.exchange.formats import c_header
from workbench.exchange.formats.format import BEAM, BOM, Writer
from workbench.exchange.formats.registry import FORMATS
from workbench.exchange.formats.results_json import RESULTS_FORMAT
from workbench.exchange.store.json_file import json_text
from workbench.model.codebook import Codebook
from workbench.model.errors import InputError
from workbench.pattern.codebook.coverage import aims_deg
from workbench.pattern.codebook.measuring import evaluate_codebook

_TAKE_A_BOOK = "chip-registers", "chip-memory", "pyadi-iio"
_TAKE_THE_WHOLE = "feed", "matlab", "chip-map", "positions", "dxf"
_MOST_WORKBOOK_ROWS = 100_000  # a workbook is written cell by cell, far more slowly than a CSV file


def _header(book: Codebook, prefix: str = c_header.DEFAULT_PREFIX) -> str:
    size, angles_deg = f"[{prefix.upper()}_BEAM_COUNT]", aims_deg(book).tolist()
    lines = ["/* Each beam's aim in degrees: azimuth, elevation. u = cos el sin az, and v = sin el. */"]
    lines += [f"static const float {prefix}_beam_aims{size}[2] = {{"]
    lines += [*(f"    {{{azimuth:z.4f}f, {elevation:z.4f}f}}," for azimuth, elevation in angles_deg), "};", ""]
    lines += [
        "/* 0 for a beam that misses its specification. */",
        f"static const uint8_t {prefix}_beam_meets_spec{size} = {{",
    ]
    flags = [f"{int(not beam.is_flagged)}," for beam in book]
    lines += [*("    " + " ".join(flags[at : at + 32]) for at in range(0, len(flags), 32)), "};"]
    return c_header.codes_header(book.whole, prefix, book.warnings, lines)


def _results(book: Codebook) -> str:
    results = {"format": RESULTS_FORMAT, "version": 1, "name": book.name, "frequency_hz": book.design.frequency_hz}
    results |= {"found_by": book.found_by and book.found_by.model_dump(mode="json"), "warnings": book.common_warnings}
    return (
        json_text(results | {"figures": evaluate_codebook(book).to_dict(), "beams": list(tables.beam_rows(book))})
        + "\n"
    )


def _summary(book: Codebook, **options: Any) -> bytes:
    from workbench.exchange.codebook.summary import summary_pdf  # Matplotlib takes a second to load.

    return summary_pdf(book, **options)


def _workbook(book: Codebook) -> str | bytes:
    if (rows := book.whole.settings.on.size) > _MOST_WORKBOOK_ROWS:
        cause = f"a workbook is written with at most {_MOST_WORKBOOK_ROWS:,} rows, and this codebook has {rows:,}"
        raise InputError(f"{cause}, one for each beam and element; export a .csv", "format")
    return FORMATS["workbook"].render(book.whole)


def _of_whole(writer: Writer) -> Writer:
    return replace(writer, render=lambda book, **options: writer.render(book.whole, **options))


def _of_one_beam(writer: Writer) -> Writer:
    def render(book: Codebook, beam: str | None = None, **options: Any) -> str | bytes:
        if beam is None and len(book) > 1:
            raise InputError(f"is needed: this format holds one beam, such as '{book.beams[0].name}'", "--beam")
        return writer.render(book.design_of(0 if beam is None else beam), **options)

    return replace(writer, render=render)


# Of several with one suffix, the first is meant.
_WRITERS = (
    replace(FORMATS["elements"], render=tables.element_table),
    Writer(
        "beams", "Beams and their figures", ".csv", tables.beam_table, "a row per beam", asks=(BOM,), purpose="records"
    ),
    Writer("codes", "Codes of each beam", ".csv", tables.code_table, "a row per beam", asks=(BOM,), has_codes=True),
    Writer(
        "coverage", "Coverage map", ".csv", tables.coverage_table, "a row per direction", asks=(BOM,), purpose="records"
    ),
    replace(FORMATS["c-header"], render=_header),
    replace(FORMATS["report"], title="Summary", render=_summary),
    replace(FORMATS["json"], title="Figures", render=_results),
    replace(FORMATS["workbook"], render=_workbook),
    *(_of_whole(writer) for name, writer in FORMATS.items() if name in _TAKE_THE_WHOLE),
    *(writer for name, writer in FORMATS.items() if name in _TAKE_A_BOOK),
    *(_of_one_beam(writer) for writer in FORMATS.values() if BEAM in writer.asks),
)
BOOK_FORMATS = {writer.name: writer for writer in _WRITERS}


def book_writer_for(path: FilePath, format: str | None = None) -> Writer:
    if format is None:
        suffix = Path(path).suffix.lower()
        if suffix in (".xls", ".ods"):
            raise InputError("this kind of workbook is not written; export an .xlsx or a .csv", file=path)
        format = next((name for name, each in BOOK_FORMATS.items() if each.suffix == suffix != ".txt"), "elements")
    if format not in BOOK_FORMATS:
        raise InputError(f"a codebook has no format '{format}'; choose from {', '.join(BOOK_FORMATS)}", "format")
    return BOOK_FORMATS[format]


def export_book(book: Codebook, path: FilePath, format: str | None = None, **options: Any) -> None:
    writer = book_writer_for(path, format)
    for option in options.keys() - writer.options:
        raise InputError(f"does not apply to the format '{writer.name}'", f"--{option}")
    write_atomically(path, writer.render(book, **options))
