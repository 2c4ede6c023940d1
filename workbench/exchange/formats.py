"""The export formats, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from workbench.exchange.element_table import element_table
from workbench.exchange.feed_table import feed_table
from workbench.exchange.files import FilePath, write_atomically
from workbench.exchange.results_json import results_json
from workbench.model.design import Design
from workbench.model.errors import InputError


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    render: Callable[[Design], str | bytes]


FORMATS = {
    "elements": Format("Element table", ".csv", element_table),
    "feed": Format("Feed table", ".csv", feed_table),
    "json": Format("Tables and figures", ".json", results_json),
}


def export(design: Design, path: FilePath, format: str | None = None) -> None:
    """Write the design's excitation, atomically. Without a format, the file's suffix chooses, or else `elements`."""
    if format is None:
        format = next((name for name, each in FORMATS.items() if each.suffix == Path(path).suffix.lower()), "elements")
    if format not in FORMATS:
        raise InputError(f"there is no format '{format}'; choose from {', '.join(FORMATS)}", "format")
    write_atomically(path, FORMATS[format].render(design))
