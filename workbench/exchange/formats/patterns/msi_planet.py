"""MSI Planet (.msi, .pln): a header, then the loss in dB around a horizontal and a vertical circle.

Both circles start at the boresight, which becomes the array's normal, with y up. The horizontal angle runs clockwise
seen from above, so towards −x; the vertical angle runs downward, towards −y.
"""

import re
from typing import Any

import numpy as np

from workbench.exchange.contents.far_field import SAME_FIELD, FarField
from workbench.exchange.contents.principal_cuts import ESTIMATE_NOTE, from_principal_cuts
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.number_rows import count_of, holds_numbers, number_rows
from workbench.exchange.tables.sheet import TextLine, text_lines, uncommented
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import frequency_in, from_decibels
from workbench.model.errors import InputError
from workbench.model.value import Floats

_SECTION = r'"?(HORIZONTAL|VERTICAL)[\s",;|:]*(?:(\d{1,9})(?:\.0*)?[\s",;|]*)?$'
_FREQUENCY = re.compile(r'"?FREQUENCY[\s",;|]+(\d{1,9}(?:[.,]\d{1,9})?)\s*([KMG]HZ)?[\s",;|]*$')
_GAIN = re.compile(r'"?GAIN[\s",;|:]+([-+]?\d{1,2}(?:[.,]\d{1,9})?)[\s",;|]*(DB(?:IC?|D)?)?[\s",;|]*$')
_DIPOLE_DBI = 2.15  # A gain with no unit is in dBd.
_CUTS = "HORIZONTAL", "VERTICAL"
_DEEPEST_DB = -100.0  # Files write 999 and the like in a null.
_NULL_DB = -15.0
_MOST_GAP_DEG = 45
_LEAST_BARE_HZ = 30e6  # The format means MHz, but some makers write GHz.


def _is_msi(source: Source) -> bool:
    lines = [line.strip().upper() for _, line in source.head]
    found = (re.match(_SECTION, line) for line in lines)
    return any(match and (match[2] or source.suffix in READER.suffixes) for match in found)


def _read(source: Source) -> FarField:
    lines, cuts, frequency_hz = uncommented(text_lines(source.text)), dict[str, Floats](), None
    gain_dbi = None
    for at, line in enumerate(lines):
        if (text := line[1].strip().upper())[0] not in 'HVFG"':
            continue
        if match := re.match(_SECTION, text):
            if match[1] in cuts:
                raise InputError(f"is a second {match[1]} cut; keep one antenna in the file", f"line {line[0]}")
            cuts[match[1]] = _circle(_rows(line, float(match[2] or 360), lines[at + 1 :], source), line)
        elif match := _FREQUENCY.match(text):
            frequency_hz = frequency_in(match[1].replace(",", ".") + (match[2] or "MHz"))
            if not match[2] and (frequency_hz or 0) < _LEAST_BARE_HZ:
                frequency_hz = None
        elif match := _GAIN.match(text):
            gain_dbi = float(match[1].replace(",", ".")) + (0 if match[2] in ("DBI", "DBIC") else _DIPOLE_DBI)
    if missing := [name for name in _CUTS if name not in cuts]:
        raise InputError(f"has no {missing[0]} cut; is it cut short?")
    notes = ["The boresight is the array's normal, the horizontal cut lies along x, and up is +y."]
    theta_deg, phi_deg, field = from_principal_cuts(*_principal_cuts(cuts, notes))
    if np.ptp(field, axis=1).max() >= SAME_FIELD * field.max():
        notes.append(ESTIMATE_NOTE)
    facts: dict[str, Any] = {"frequency_hz": frequency_hz, "stated_gain_dbi": gain_dbi}
    return FarField(READER.title, theta_deg, phi_deg, field, None, notes=tuple(notes), **facts)


def _rows(head: TextLine, count: float, lines: list[TextLine], source: Source) -> Floats:
    """[row, (angle, loss)]"""
    end = count_of(count, head, len(lines))
    if end < len(lines) and holds_numbers(lines[end][1], 2):
        raise InputError("is a row more than its cut announces", f"line {lines[end][0]}")
    return number_rows(lines[:end], 2, source.options.decimal)


def _circle(rows: Floats, line: TextLine) -> Floats:
    angle_deg = np.unique(rows[:, 0] % 360)
    if np.diff(angle_deg, append=angle_deg[0] + 360).max() > _MOST_GAP_DEG:
        raise InputError("starts a cut that does not go all the way round", f"line {line[0]}")
    return rows


def _principal_cuts(cuts: dict[str, Floats], notes: list[str]) -> tuple[Floats, Floats, float]:
    """θ, the field at [θ, (φ = 0°, 90°, 180°, 270°)], and the strongest field."""
    theta_deg = np.unique([0, 180, *(abs((angle + 180) % 360 - 180) for rows in cuts.values() for angle in rows[:, 0])])
    both_sides_deg, levels_db = np.column_stack([-theta_deg, theta_deg]), []
    for name in _CUTS:
        angle_deg, loss_db = cuts[name].T
        if loss_db.mean() < 0:
            notes.append(f"The {name} values are negative, and were read as levels, not as losses.")
            loss_db = -loss_db
        level_db = np.maximum(loss_db.min() - loss_db, _DEEPEST_DB)
        levels_db.append(np.interp(both_sides_deg, angle_deg, level_db, period=360))
    # Each cut runs through the peak, and is relative to it. In the planes through the boresight, the other cut's loss
    # there is added, which for a tilted beam may be a null's.
    across_db, down_db = levels_db
    if across_db[0, 0] < _NULL_DB and down_db[0, 0] < _NULL_DB:
        across_db[0] = down_db[0]  # A hollow beam's cuts share their null.
    else:
        across_db, down_db = across_db + down_db[0, 0], down_db + across_db[0, 0]
    return theta_deg, from_decibels(np.stack([across_db, down_db], axis=-1).reshape(-1, 4)), 1.0


READER = Reader(
    "MSI Planet",
    (".msi", ".pln"),
    "pattern",
    _is_msi,
    _read,
    holds="a horizontal and a vertical cut",
    checked_with="a maker's pattern, saved by a converter",
)
