"""A file as the readers see it: its bytes, and its text and table once one of them asks."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar, cast

from workbench.exchange.tables.decoding import any_text
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.sheet import Sheet, TextLine, text_lines, text_sheet
from workbench.exchange.tables.table import Table, find_table
from workbench.exchange.tables.xlsx import ZIP_MARK, xlsx_sheet
from workbench.model.design import Design

_HEAD_LINES = 60
Parsed = TypeVar("Parsed")


@dataclass(eq=False)
class Source:
    data: bytes
    suffix: str  # in lower case
    options: ImportOptions
    is_header: Callable[[list[Heading]], bool]
    design: Design | None = None  # that it is read into
    is_pattern: bool = False  # as the user says, for a table that does not
    notes: list[str] = field(default_factory=list)
    _parsed: dict[Callable[[str], Any], Any] = field(default_factory=dict)

    def parsed(self, parse: Callable[[str], Parsed]) -> Parsed:
        """What `parse` makes of the text; once, however many of the file's frequencies are read."""
        if parse not in self._parsed:
            self._parsed[parse] = parse(self.text)
        return cast(Parsed, self._parsed[parse])

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(ZIP_MARK)

    @cached_property
    def text(self) -> str:
        """Empty for a workbook."""
        if self.is_workbook:
            return ""
        text, notes = any_text(self.data, self.options.encoding or _declared_encoding(self.data))
        self.notes += notes
        return text

    @cached_property
    def head(self) -> list[TextLine]:
        """The first lines that are not blank, which are enough to tell most formats by."""
        return list(islice(text_lines(self.text), _HEAD_LINES))

    def head_has(self, pattern: str) -> bool:
        return any(re.match(pattern, line.strip(), re.IGNORECASE) for _, line in self.head)

    @cached_property
    def sheet(self) -> Sheet:
        return xlsx_sheet(self.data, self.options.sheet) if self.is_workbook else text_sheet(self.text)

    @cached_property
    def table(self) -> Table:
        return find_table(self.sheet, self.options, self.is_header)


def _declared_encoding(data: bytes) -> str | None:
    """What an XML file says it is in, if that is a code page."""
    match = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]{1,30})", data)
    if not match or match[1].lower().startswith(b"utf"):
        return None
    with suppress(UnicodeDecodeError):
        data.decode()
        return None
    return match[1].decode()
