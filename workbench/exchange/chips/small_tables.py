"""Tables whose columns are known by their own names, and hold whole numbers."""

import re
from collections.abc import Callable, Mapping

from workbench.exchange.files import FilePath, read_bytes
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.value import Integers


def read_table(path: FilePath, is_header: Callable[[list[Heading]], bool]) -> Table:
    return Source(read_bytes(path), "", ImportOptions(), is_header).table


def named(heading: Heading, *names: str) -> bool:
    return re.sub(r"[\s_-]+", " ", name_key(heading.text)) in names


def column(table: Table, advice: str, *names: str) -> Heading:
    found = [each for each in table.headings if named(each, *names)]
    if len(found) != 1:
        raise InputError(f"has {'more than one' if found else 'no'} column called {names[-1]}; {advice}")
    return found[0]


def whole_numbers(
    table: Table, heading: Heading, least: int, most: int, words: Mapping[str, float] | None = None
) -> Integers:
    numbers = table.bare_numbers(heading, words)
    for line, value in zip(numbers.lines, numbers.values.tolist(), strict=True):
        if not (value.is_integer() and least <= value <= most):
            cause = f"should be a whole number from {least} to {most:,}, not {value:g}"
            raise InputError(cause, f"line {line}, {heading.text}")
    return numbers.values.astype(int)
