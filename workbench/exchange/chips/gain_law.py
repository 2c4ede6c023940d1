"""What each gain byte really gives, and the bytes that come nearest to even steps."""

from typing import NamedTuple

import numpy as np

from workbench.exchange.chips.small_tables import column, named, read_table, whole_numbers
from workbench.exchange.files import FilePath
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError, naming_file
from workbench.model.hardware.chips import Chip
from workbench.model.hardware.feed import wrap_deg
from workbench.model.value import Floats, Integers

_BYTE_NAMES = "gain byte", "byte"
_REMARK_NAMES = "note", "notes", "remark", "remarks", "comment", "comments"
_MOST_RANGE_DB = 150
_HEX = {f"0x{byte:{form}}": float(byte) for byte in range(256) for form in ("x", "02x")}


class GainLaw(NamedTuple):
    gain_bytes: Integers
    gain_db: Floats
    phase_deg: Floats

    def at_steps(self, chip: Chip) -> tuple[list[int], list[list[float]]]:
        """For each nominal state, the nearest byte and its [gain_db, phase_deg] from the strongest byte's."""
        # Bare ADAR1000 codes, without bit 7, would switch the attenuator in on every channel.
        if not np.isin(self.gain_bytes, chip.gain_bytes).any():
            usual = f"{min(chip.gain_bytes)} to {max(chip.gain_bytes)}"
            cause = f"has none of the {chip.name}'s usual gain bytes, {usual}; give whole bytes, and not bare codes"
            raise InputError(cause, "gain law")
        strongest = self.gain_db.argmax()
        gain_db, phase_deg = self.gain_db - self.gain_db[strongest], self.phase_deg - self.phase_deg[strongest]
        nearest = np.abs(gain_db + chip.step_db * np.arange(2**chip.amplitude_bits)[:, None]).argmin(axis=1)
        responses = np.column_stack([gain_db, wrap_deg(phase_deg)])[nearest]
        return self.gain_bytes[nearest].tolist(), (responses.round(3) + 0.0).tolist()


def stock_law(chip: Chip) -> GainLaw:
    return GainLaw(np.array(chip.gain_bytes), np.array(chip.gain_db), np.zeros(len(chip.gain_db)))


def read_gain_law(path: FilePath) -> GainLaw:
    """A table of `byte`, `gain_db` and, if it was measured, `phase_deg`."""
    with naming_file(path):
        return _law(read_table(path, lambda headings: any(named(each, *_BYTE_NAMES) for each in headings)))


def _law(table: Table) -> GainLaw:
    wanted = "the columns are byte (the whole gain byte, 0 to 255), gain_db and, if it was measured, phase_deg"
    byte = column(table, wanted, *_BYTE_NAMES)
    others = [each for each in table.headings if each != byte]
    gains = [each for each in others if each.role == "gain"]
    if len(gains) != 1 or gains[0].unit != "db":
        raise InputError(f"needs one column of gains in dB; {wanted}")
    # A column such as `attenuator` or `channel` changes what a row means, and a misspelt phase would be lost.
    for each in others:
        if each.text and each.role not in ("gain", "phase") and not named(each, *_REMARK_NAMES):
            raise InputError(f"the column '{each.text}' is not understood; {wanted}")
    gain_bytes = whole_numbers(table, byte, 0, 255, _HEX)
    lines: dict[int, int] = {}
    for row, value in zip(table.rows, gain_bytes.tolist(), strict=True):
        if lines.setdefault(value, row.number) != row.number:
            raise InputError(f"byte {value} is on line {lines[value]} too", f"line {row.number}")
    gain_db = _in_units(table, gains[0], {"db": 1.0})
    if not 0 < np.ptp(gain_db) <= _MOST_RANGE_DB:
        raise InputError(f"its gains span {np.ptp(gain_db):g} dB; they should differ, by {_MOST_RANGE_DB} dB at most")
    phase = table.find("phase")
    phase_deg = _in_units(table, phase, {"deg": 1.0, "rad": 180 / np.pi}) if phase else np.zeros(len(gain_db))
    return GainLaw(gain_bytes, gain_db, phase_deg)


def _in_units(table: Table, heading: Heading, factors: dict[str, float]) -> Floats:
    numbers = table.numbers(heading)
    for line, unit in zip(numbers.lines, numbers.units, strict=True):
        if unit not in factors:
            raise InputError(f"its unit should be given as {next(iter(factors))}", f"line {line}, {heading.text}")
    return numbers.values * [factors[unit] for unit in numbers.units]
