"""acoular's microphone geometry: `<MicArray><pos x= y= z=/>`, in metres."""

import re
from typing import Any
from xml.etree.ElementTree import ParseError

from workbench.exchange.contents.array_file import ArrayFile, check_counts
from workbench.exchange.contents.weight_columns import Dialect
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.sheet import Line
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_ELEMENTS, MOST_NESTING

_MOST_TAGS = 10 * MOST_ELEMENTS


def _read(source: Source) -> ArrayFile:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    text, options = source.text, source.options
    if text.count("<") + text.count("=") > _MOST_TAGS:
        raise InputError(f"holds more tags than the limit of {MOST_ELEMENTS:,} elements needs")
    positions = _Positions()
    parser = DefusedXMLParser(target=positions)
    positions.expat = parser.parser
    try:
        # The text is decoded already, so what its declaration says no longer holds.
        parser.feed(re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text))
        parser.close()
    except DefusedXmlException:
        raise InputError("defines XML entities, which are not accepted") from None
    except ParseError as error:
        raise InputError(f"is not valid XML: {error}") from None
    except UnicodeError:
        raise InputError("is not valid XML: it holds broken characters") from None
    if not positions.rows:
        raise InputError('holds no <pos x="…" y="…"/>, so it is not an acoular geometry; save the positions as CSV')
    table = Table([], positions.rows, [], "", options.decimal).named("xyz")
    return read_array_table(table, options, Dialect(READER.title, length="m"))


class _Positions:
    """A parser target that keeps the positions and builds no tree."""

    def __init__(self) -> None:
        self.rows: list[Line] = []
        self.expat: Any = None
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise InputError(f"is nested more than {MOST_NESTING} levels deep")
        if tag.rpartition("}")[2].casefold() == "pos":
            values = {"z": "0"} | {name.casefold(): "".join(value.split()) for name, value in attributes.items()}
            self.rows.append(Line(self.expat.CurrentLineNumber, [values.get(axis, "") for axis in "xyz"]))
            check_counts(1, len(self.rows))

    def end(self, _: str) -> None:
        self._depth -= 1


READER = Reader(
    "acoular XML",
    (".xml",),
    "array",
    lambda source: source.text.lstrip().startswith("<"),
    _read,
    holds="positions in metres, or in `--unit`",
    checked_with="acoular's own files",
)
