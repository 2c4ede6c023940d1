"""A book's tables: its beams with their figures, their codes, and the coverage map."""

from collections.abc import Iterator
from typing import Any

from workbench.exchange.formats.codes.element_table import doubt_cell
from workbench.exchange.formats.format import BOM, Writer
from workbench.exchange.setting_cells import DEVICES, coded_banks
from workbench.exchange.tables.csv_text import Row, csv_text, marked
from workbench.model.codebook import Codebook
from workbench.model.doubts import open_doubts
from workbench.pattern.codebook.coverage import Coverage, aims_deg, coverage
from workbench.pattern.codebook.measuring import BOOK_FIGURES, book_figure

_NOT_LISTED = "peak_u", "peak_v"


def beam_rows(book: Codebook) -> Iterator[Row]:
    """`position` counts from 0, as the C header and a chip's memory do."""
    stored = dict.fromkeys(key for beam in book for key in beam.record.figures if key not in _NOT_LISTED)
    keys = [*BOOK_FIGURES, *(key for key in stored if key not in BOOK_FIGURES)]
    doubts = [str(doubt) for doubt in open_doubts(book.design)]
    figures = {key: book_figure(book, key).tolist() for key in keys}
    for at, (beam, (azimuth_deg, elevation_deg)) in enumerate(zip(book, aims_deg(book).round(6).tolist(), strict=True)):
        row: Row = {"position": at, "name": beam.name, "az_deg": azimuth_deg, "el_deg": elevation_deg}
        row |= {"theta_deg": beam.aim.steer_deg[0], "phi_deg": beam.aim.steer_deg[1]}
        row |= {"meets_spec": int(not beam.is_flagged)}
        row |= {key: None if (value := values[at]) != value else value for key, values in figures.items()}
        yield row | {"misses": "; ".join(beam.record.misses), "warnings": "; ".join([*beam.record.warnings, *doubts])}


def beam_table(book: Codebook, bom: bool = False) -> str:
    return marked(csv_text(beam_rows(book)), bom)


def code_table(book: Codebook, bom: bool = False) -> str:
    """A row for each beam and a column for each device, with the code that its part must be sent."""
    columns: dict[str, list[int]] = {}
    for bank in coded_banks(book.whole, "export the format 'elements'"):
        assert bank.words is not None
        titles = (f"{DEVICES[bank.name][0]}_{channel}" for channel in bank.channels.tolist())
        columns |= zip(titles, bank.words.T.tolist(), strict=True)
    warning = doubt_cell(book.design)
    rows: Iterator[dict[str, Any]] = (
        {"position": at, "name": beam.name, "meets_spec": int(not beam.is_flagged)}
        | {title: words[at] for title, words in columns.items()}
        | warning
        for at, beam in enumerate(book)
    )
    return marked(csv_text(rows), bom)


def coverage_rows(book: Codebook, found: Coverage) -> Iterator[Row]:
    azimuths_deg = found.azimuth_deg.round(4).tolist()
    maps = found.elevation_deg.round(4).tolist(), found.gain_dbi.round(2).tolist(), found.best_beam.tolist()
    for elevation_deg, gains_dbi, beams in zip(*maps, strict=True):
        for azimuth_deg, gain_dbi, beam in zip(azimuths_deg, gains_dbi, beams, strict=True):
            angles_deg = {f"{found.chart.name}_deg": azimuth_deg, "el_deg": elevation_deg}
            yield angles_deg | {"gain_dbi": gain_dbi, "beam": book.beams[beam].name}


def coverage_table(book: Codebook, bom: bool = False) -> str:
    return marked(csv_text(coverage_rows(book, coverage(book))), bom)


_BOOK_TABLE: dict[str, Any] = {"asks": (BOM,), "takes_book": "only"}
WRITERS = (
    Writer("beams", "Beams and their figures", ".csv", beam_table, "a row per beam", purpose="records", **_BOOK_TABLE),
    Writer("codes", "Codes of each beam", ".csv", code_table, "a row per beam", has_codes=True, **_BOOK_TABLE),
    Writer("coverage", "Coverage map", ".csv", coverage_table, "a row per direction", purpose="records", **_BOOK_TABLE),
)
