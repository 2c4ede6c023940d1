"""Tables for the terminal, which are also Markdown."""

from collections.abc import Mapping, Sequence
from typing import Any


def number_text(value: Any, form: str) -> str:
    return "" if value is None else format(value, form)


def wide_cells(*cells: str) -> str:
    return "".join(f"{cell:>12}" for cell in cells)


def text_table(rows: Sequence[Mapping[str, str]], text_columns: int = 1) -> str:
    """The first columns are set left, the others right. A column that is empty throughout is left out."""
    titles = [
        title for title in dict.fromkeys(key for row in rows for key in row) if any(row.get(title) for row in rows)
    ]
    columns = []
    for place, title in enumerate(titles):
        cells = [cell.replace("|", "\\|") for cell in (title, *(row.get(title, "") for row in rows))]
        width, is_text = max(*map(len, cells), 3), place < text_columns
        heading, *body = (cell.ljust(width) if is_text else cell.rjust(width) for cell in cells)
        columns.append([heading, "-" * (width - 1) + ("-" if is_text else ":"), *body])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))
