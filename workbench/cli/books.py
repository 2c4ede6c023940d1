"""What `evaluate`, `export` and `codebook` say and do with a book."""

import json
from argparse import Namespace
from dataclasses import replace

from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.cli.text_table import number_text, text_table
from workbench.exchange.formats.codes.codebook_tables import beam_rows
from workbench.model.codebook import Codebook
from workbench.model.errors import InputError
from workbench.pattern.codebook import measuring
from workbench.pattern.codebook.coverage import coverage

_MOST_LISTED = 10
_COLUMNS = {"az_deg": "az (°)", "el_deg": "el (°)", "net_gain_dbi": "gain (dBi)", "scan_loss_db": "scan loss (dB)"}
_COLUMNS |= {"sll_db": "sidelobes (dB)", "pointing_error_deg": "pointing (°)", "eirp_db": "vs full array (dB)"}


def status_of_book(book: Codebook) -> int:
    return DONE if book.meets_spec else SPEC_NOT_MET


def evaluate_book(book: Codebook, options: Namespace) -> int:
    """The stored figures are not used."""
    if options.excitations:
        raise InputError("is for a design; a codebook is measured with its own settings", "--excitations")
    if options.json:
        evaluation = measuring.evaluate_codebook(book)
        print(json.dumps(evaluation.to_dict()))
        return DONE if evaluation.meets_spec else SPEC_NOT_MET
    aims, excitations = [each.aim for each in book], [each.excitation for each in book]
    book = replace(measuring.measured_book(book.design, aims, excitations), sector=book.sector)
    rows = [
        {"beam": str(row["name"])}
        | {title: number_text(row[key], "z.2f") for key, title in _COLUMNS.items()}
        | {"result": "pass" if row["meets_spec"] else "FAIL"}
        for row in beam_rows(book)
    ]
    print(f"{book.name}\n\n{text_table(rows)}\n\n{book_text(book, len(book))}")
    return status_of_book(book)


def book_text(book: Codebook, most_flagged: int = _MOST_LISTED) -> str:
    lines = [f"  {title:20}{text}" for title, text in measuring.figure_ranges(book).items()]
    lines += ["", coverage(book).text, ""] if len(book) > 1 else [""]
    lines += [f"Warning: {warning}" for warning in (*book.beam_warnings, *book.common_warnings)]
    flagged = book.flagged
    lines += [f"Flagged: {beam.name}: {'; '.join(beam.record.misses)}" for beam in flagged[:most_flagged]]
    if len(flagged) > most_flagged:
        lines.append(f"Flagged: {len(flagged) - most_flagged:,} more, which `workbench evaluate` lists")
    return "\n".join([*lines, f"{book.verdict_text}."])
