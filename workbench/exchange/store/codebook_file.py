"""The codebook file: JSON, `"format": "array-workbench-codebook"`.

Figures are stored, since thousands of beams take minutes to measure. They are believed only if the file's digest shows
that nothing was edited and that this version measured them.
"""

import hashlib
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, StrictStr

from workbench.exchange.files import FilePath, read_text
from workbench.exchange.store.design_file import design_from_text, design_to_text
from workbench.exchange.store.json_file import json_text, own_keys, write_json
from workbench.exchange.store.plan_file import is_plan, plan_from_text
from workbench.model.codebook import MOST_BOOK_BEAMS, Aim, BeamRecord, BookBeam, Codebook, check_aims
from workbench.model.design import Design
from workbench.model.design_keys import Provenance
from workbench.model.errors import InputError, naming_field, naming_file
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import RESTING, ControlName, wrap_deg
from workbench.model.size_limits import MOST_FILE_BYTES
from workbench.model.sky.sector import CoverageSector
from workbench.model.value import Floats, Number, Value, Whole
from workbench.version import __version__

FORMAT = "array-workbench-codebook"
VERSION = 1
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_BYTES_PER_RECORD = 1000
_BYTES_PER_NUMBER = 21


class _StoredBeam(Aim):
    """A control's text has a value for each element: the number of its state, or its setting if it is continuous."""

    settings: dict[ControlName, StrictStr] = Field(default_factory=dict)
    measured: Any = None


class _Book(Value):
    design: dict[str, Any]
    found_by: Provenance | None = None
    spacing: Number | None = None
    shared: dict[ControlName, StrictStr] = Field(default_factory=dict)
    beams: tuple[_StoredBeam, ...] = Field(min_length=1, max_length=MOST_BOOK_BEAMS)
    yield_percent: Number | None = None
    yield_builds: Whole | None = Field(None, ge=1)
    sector: CoverageSector | None = None


def load_codebook(path: FilePath) -> Codebook:
    """Read a codebook file. Raises `InputError`."""
    with naming_file(path):
        return book_from_text(read_text(path))


def load_design_or_book(path: FilePath) -> Design | Codebook:
    with naming_file(path):
        text = read_text(path)
        if is_plan(text):
            return plan_from_text(text)
        return book_from_text(text) if _MARK.search(text) else design_from_text(text)


def save_codebook(book: Codebook, path: FilePath) -> None:
    """Write a codebook file, atomically. Raises `InputError`."""
    write_json(path, book_to_text(book))


def check_book_size(design: Design, beams: int) -> None:
    """Refuse a book that could not be saved, before the work of making it."""
    elements = len(design.wiring_at(design.feed.spacing.min).layout if design.feed.spacing else design.layout)
    per_element = sum(
        len(str(2**control.word_bits - 1)) + 1 if control.word_bits else _BYTES_PER_NUMBER
        for control in design.feed.controls().values()
        if not control.shared
    )
    room = MOST_FILE_BYTES - len(design_to_text(design)) - 3 * _BYTES_PER_NUMBER * elements
    if beams > (most := max(room // (per_element * elements + _BYTES_PER_RECORD), 0)):
        cause = (
            f"{beams:,} beams of {elements:,} elements are more than a file of {MOST_FILE_BYTES // 1_000_000} MB holds"
        )
        raise InputError(f"{cause}: at most {most:,} fit. Split the sector into several books", "directions")


def book_to_text(book: Codebook) -> str:
    controls, first = book.design.feed.controls(), book.beams[0].excitation

    def texts(excitation: Excitation, shared: bool) -> dict[str, str]:
        names = (name for name, control in controls.items() if control.shared == shared)
        return {name: _settings_text(book.design, name, excitation.setting(name)[0]) for name in names}

    data = {
        "design": json.loads(design_to_text(book.design)),
        "found_by": book.found_by and book.found_by.model_dump(mode="json", exclude_defaults=True),
        "spacing": first.spacing_wl,
        "shared": texts(first, True) or None,
        "yield_percent": book.yield_percent,
        "yield_builds": book.yield_builds,
        "sector": book.sector and book.sector.model_dump(mode="json"),
        "beams": [
            beam.aim.model_dump(mode="json")
            | {"settings": texts(beam.excitation, False)}
            | {"measured": beam.record.model_dump(mode="json", exclude_defaults=True)}
            for beam in book
        ],
    }
    data = {key: value for key, value in data.items() if value is not None}
    return json_text({"format": FORMAT, "version": VERSION, "digest": _digest(data)} | data) + "\n"


def book_from_text(text: str) -> Codebook:
    data = own_keys(text, FORMAT, VERSION, "codebook file")
    is_as_measured = data.pop("digest", None) == _digest(data)
    stored = _Book.parse(data)
    with naming_field("design", "."):
        design = design_from_text(json.dumps(stored.design))
    if len(design.beams) != 1 or design.excitation is not None:
        raise InputError("should have one beam and no excitation", "design")
    aims = [Aim(name=beam.name, steer_deg=beam.steer_deg) for beam in stored.beams]
    with naming_field("beams"):
        check_aims(aims)
    excitations = _excitations(design, stored)
    if is_as_measured and (stored.yield_builds or not design.tolerances):
        records = [BeamRecord.parse(beam.measured) for beam in stored.beams]
        beams = tuple(map(BookBeam, aims, excitations, records))
        return Codebook(design, beams, stored.found_by, stored.yield_percent, stored.yield_builds, stored.sector)
    from workbench.pattern.codebook.measuring import measured_book

    return replace(measured_book(design, aims, excitations, stored.found_by), sector=stored.sector)


def _digest(data: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([data, __version__], sort_keys=True).encode()).hexdigest()


def _settings_text(design: Design, name: ControlName, settings: Floats) -> str:
    states = design.feed.controls()[name].codes(settings)
    return " ".join(map(repr, (settings if states is None else states).tolist()))


def _excitations(design: Design, stored: _Book) -> list[Excitation]:
    free = design.feed.spacing
    if (free is None) != (stored.spacing is None) or (free and not free.min <= (stored.spacing or 0) <= free.max):
        raise InputError("does not fit design.feed.spacing", "spacing")
    wiring = design.wiring_at(stored.spacing)
    count = len(wiring.layout)

    def settings(texts: dict[ControlName, str], shared: bool, field: str) -> dict[ControlName, Floats]:
        names = {name for name, control in design.feed.controls().items() if control.shared == shared}
        for name in sorted(names ^ texts.keys()):
            cause = f"the feed has no such control that is {'shared' if shared else 'set for each beam'}"
            raise InputError("is missing" if name in names else cause, f"{field}.{name}")
        return {name: _settings_from(design, name, texts[name], count, f"{field}.{name}") for name in names}

    common = {name: np.full(count, rest) for name, rest in RESTING.items()} | settings(stored.shared, True, "shared")
    excitations = []
    for at, beam in enumerate(stored.beams):
        values = common | settings(beam.settings, False, f"beams[{at}].settings")
        excitations.append(Excitation.of(values, stored.spacing))
        for fault in wiring.faults(excitations[-1]):
            raise InputError(f"does not fit the feed ({fault})", f"beams[{at}]")
    return excitations


def _settings_from(design: Design, name: ControlName, text: str, count: int, field: str) -> Floats:
    words = text.split(maxsplit=count)
    if len(words) != count:
        has = f"{len(words):,}" if len(words) < count else "more"
        raise InputError(f"should have a value for each of the {count:,} elements, but has {has}", field)
    try:
        values = np.array(words, float)
    except ValueError:
        values = np.array([np.nan])
    if not np.isfinite(values).all():
        raise InputError("should hold numbers only, with blanks between them", field)
    if (states := design.feed.controls()[name].states()) is None:
        return values
    if (wrong := (values != values.round()) | (values < 0) | (values >= len(states))).any():
        at = int(wrong.argmax())
        raise InputError(f"element {at + 1} has state {values[at]:g}, but the states are 0 to {len(states) - 1}", field)
    settings = states[values.astype(int)]
    return wrap_deg(settings) if name == "phase" else settings
