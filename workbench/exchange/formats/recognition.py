"""Tell a file's format from what is in it, and read it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.exchange.contents.far_field import FarField, SeveralFrequencies
from workbench.exchange.files import FilePath, read_bytes
from workbench.exchange.formats.format import Content, Reader
from workbench.exchange.formats.registry import READERS
from workbench.exchange.formats.unread_formats import refuse_known_content, refuse_known_suffix
from workbench.exchange.tables.decoding import any_text
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.source import Source
from workbench.model.design import Design
from workbench.model.errors import InputError, naming_file
from workbench.model.spectrum import samples_for


def read_content(
    path: FilePath, options: ImportOptions, design: Design | None = None, is_pattern: bool = False
) -> Content:
    """What the file holds, with notes on how it was read. `design` lends a frequency, and a feed to a feed table."""
    source = Source(read_bytes(path), Path(path).suffix.lower(), options, _is_header, design, is_pattern)
    reader = _reader_of(source)
    try:
        content = reader.read(source)
    except InputError as error:
        if error.field != "--frequency" or options.frequency_hz or design is None or design.frequency_hz is None:
            raise
        source.options = options.replace(frequency_hz=design.frequency_hz)
        content = reader.read(source)
    return replace(content, notes=(*source.notes, *content.notes))


def read_far_field(path: FilePath, options: ImportOptions, design: Design | None = None) -> FarField:
    """A pattern in any format, on the file's own grid and scale."""
    with naming_file(path):
        found = read_content(path, options, design, is_pattern=True)
    if not isinstance(found, FarField):
        raise InputError("holds a layout or an excitation, not a pattern", file=path)
    return found


def read_far_fields(path: FilePath, options: ImportOptions, design: Design | None, most: int) -> list[FarField]:
    """By rising frequency: at most `most` that span the design's band; or else the one that is nearest."""
    if not (design and design.band_hz and design.frequency_hz and most > 1):
        return [read_far_field(path, options, design)]
    source = Source(
        read_bytes(path), Path(path).suffix.lower(), options.replace(frequency_hz=None), _is_header, design, True
    )
    with naming_file(path):
        reader, wanted_hz = _reader_of(source), [options.frequency_hz or design.frequency_hz]
        try:
            found = [reader.read(source)]
        except InputError as error:
            if isinstance(error, SeveralFrequencies):
                given_hz = np.array(error.frequencies_hz)
                wanted_hz = given_hz[samples_for(given_hz, [*wanted_hz, *design.band_hz], most)].tolist()
            found = []
            for frequency_hz in wanted_hz:
                source.options = options.replace(frequency_hz=frequency_hz)
                found.append(reader.read(source))
        fields = [each for each in found if isinstance(each, FarField)]
        if not fields:
            raise InputError("holds a layout or an excitation, not a pattern")
    notes = [note for note in fields[0].notes if len(fields) == 1 or not note.startswith("Of the file's")]
    return [replace(each, notes=(*source.notes, *notes)) for each in fields]


def first_lines(path: FilePath, count: int = 40) -> str:
    """For a preview; empty unless the file is text."""
    try:
        text = any_text(read_bytes(path))[0]
    except InputError:
        return ""
    return "\n".join(line[:300] for line in text[: 300 * count].splitlines()[:count])


def _reader_of(source: Source) -> Reader:
    refuse_known_content(source.data)
    try:
        reader = next(each for each in READERS if each.recognises(source))
    except InputError:
        refuse_known_suffix(source.suffix)
        raise
    if reader.is_header:
        refuse_known_suffix(source.suffix)
    return reader


def _is_header(headings: list[Heading]) -> bool:
    return any(reader.is_header(headings) for reader in READERS if reader.is_header)
