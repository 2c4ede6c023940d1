"""NEC-2's printed output: the tables headed RADIATION PATTERNS, with the frequency and the powers before them."""

import re
from dataclasses import dataclass, field

import numpy as np

from workbench.exchange.contents.far_field import Block, FarField, chosen_block, far_field
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.number_rows import number_rows, numbers_on, words
from workbench.exchange.tables.sheet import TextLine, text_lines
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import frequency_on, from_decibels
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats

_TITLE = re.compile(r"-[ \t]*RADIATION[ \t]+PATTERNS[ \t]*-", re.IGNORECASE)
_NUMBER = r"([-+]?[\d.,]+(?:E[-+]?\d+)?)"
_FREQUENCY = re.compile(rf"FREQUENCY\s*[=:]\s*{_NUMBER}\s*MHZ")
_POWER = re.compile(rf"(INPUT|RADIATED) POWER\s*=\s*{_NUMBER}\s*WATTS")
_RANGE_FACTOR = re.compile(rf"EXP\(-JKR\)/R\s*[=:]\s*{_NUMBER}\s*AT PHASE:?\s*{_NUMBER}")
_ROW_START = re.compile(r'[\s"]*[-+−]?[.,]?\d')
_SENSE = re.compile("LINEAR|RIGHT|LEFT")
_RUN_TOGETHER = re.compile(r"(?<=\d)-")  # Fortran's columns touch when a number fills its width.
_GAINS_ONLY, _WITH_FIELDS = 5, 11  # numbers in a row
_MOST_HEADER_LINES = 8


@dataclass
class _PatternTable:
    factor: complex = 1  # exp(−jkr)/r, where the fields are given at a range
    rows: list[TextLine] = field(default_factory=list)


@dataclass
class _NecRun:
    """One excitation at one frequency. Each RP card adds a table to it."""

    frequency_hz: float | None = None
    powers_w: dict[str, float] = field(default_factory=dict)
    tables: list[_PatternTable] = field(default_factory=list)


def _is_nec_output(source: Source) -> bool:
    is_nec = source.head_has(r".*NUMERICAL ELECTROMAGNETICS CODE")
    return is_nec or source.head_has(rf"[-\s]*{_TITLE.pattern}") or (source.suffix == ".out" and _has_title(source))


def _has_title(source: Source) -> bool:
    return _TITLE.search(source.text) is not None


def _read(source: Source) -> FarField:
    runs, notes = source.parsed(_runs), list[str]()
    if not runs:
        raise InputError("is NEC output with no radiation pattern; add an RP card to the deck, and run it again")
    blocks = [Block(run.frequency_hz, f"(from line {run.tables[0].rows[0][0]})") for run in runs]
    run = runs[chosen_block(blocks, source.options, notes)]
    width = _WITH_FIELDS if len(words(run.tables[0].rows[0][1])) > _GAINS_ONLY else _GAINS_ONLY
    tables = [(number_rows(table.rows, width, source.options.decimal), table.factor) for table in run.tables]
    theta_deg, phi_deg = np.concatenate([values[:, :2] for values, _ in tables]).T
    found = np.concatenate([_field(values, factor) for values, factor in tables])
    facts = {"accepted_w": run.powers_w.get("INPUT"), "radiated_w": run.powers_w.get("RADIATED")}
    unit = "V" if width == _WITH_FIELDS else "gain"
    return far_field(READER.title, theta_deg, phi_deg, found, notes, unit=unit, frequency_hz=run.frequency_hz, **facts)


def _field(values: Floats, factor: complex) -> Floats | Complexes:
    if values.shape[1] == _GAINS_ONLY:
        return from_decibels(values[:, 4])
    return values[:, 7::2] * np.exp(1j * np.radians(values[:, 8::2])) / factor


def _runs(text: str) -> list[_NecRun]:
    runs, table, waited, ended_at = [_NecRun()], None, 0, 0
    for number, raw in text_lines(text):
        line, run = raw.upper(), runs[-1]
        is_row = _ROW_START.match(line) is not None and len(line.strip()) > 1  # A lone 1 starts a page.
        if table is not None and is_row:
            table.rows.append((number, _RUN_TOGETHER.sub(" -", _SENSE.sub(" ", line))))
            continue
        if is_row and number == ended_at + 1 > 1:
            raise InputError("breaks a pattern's table; is the file damaged?", f"line {ended_at}")
        if table is not None and (table.rows or (waited := waited + 1) > _MOST_HEADER_LINES):
            table, ended_at = None, number
        if _TITLE.search(line):
            run.tables.append(table := _PatternTable())
            waited = 0
        elif table is not None and (match := _RANGE_FACTOR.search(line)):
            size, phase_deg = numbers_on((number, " ".join(match.groups())), 2)
            table.factor = max(size, 1e-30) * np.exp(1j * np.radians(phase_deg))
        elif match := _FREQUENCY.search(line):
            runs.append(_NecRun(frequency_on(number, f"{match[1]}MHz")))
        elif "ANTENNA INPUT PARAMETERS" in line and run.tables:
            runs.append(_NecRun(run.frequency_hz))
        elif match := _POWER.search(line):
            run.powers_w[match[1]] = numbers_on((number, match[2]), 1)[0]
    for run in runs:
        run.tables = [each for each in run.tables if each.rows]
    return [run for run in runs if run.tables]


READER = Reader(
    "NEC-2 output",
    (".out",),
    "pattern",
    _is_nec_output,
    _read,
    holds="Eθ and Eφ with their phases, for each frequency and excitation; the powers",
    checked_with="output of nec2c; the layout of a file saved by 4nec2's NEC-2D",
)
