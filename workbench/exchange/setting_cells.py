"""A device's setting and its code as cells, alike in the exported tables and in the report."""

import numpy as np

from workbench.exchange.tables.csv_text import Cell
from workbench.model.design import Design
from workbench.model.devices import Bank, banks
from workbench.model.errors import InputError
from workbench.model.hardware.feed import ControlName
from workbench.model.value import Complexes, Floats

# The device, and the unit of its setting.
DEVICES: dict[ControlName, tuple[str, str]] = {
    "amplitude": ("attenuator", "dB"),
    "phase": ("phase_shifter", "deg"),
    "switch": ("switch", "on"),
    "delay": ("delay_line", "ps"),
}


def coded_banks(design: Design, remedy: str) -> list[Bank]:
    """For a format that holds nothing but codes. `remedy` is offered if a control has none."""
    if not (fitted := banks(design)):
        raise InputError("has no attenuators, phase shifters or switches, so there are no codes", "feed")
    for bank in fitted:
        if bank.words is None:
            raise InputError(f"continuous {bank.title.lower()} have no codes; {remedy}", f"feed.{bank.name}")
    return fitted


def attenuation_db(amplitude: Floats) -> list[Cell]:
    """Empty where the amplitude is zero."""
    level_db = (-20 * np.log10(np.maximum(amplitude, 1e-300))).round(6)
    return [value if radiates else None for value, radiates in zip(level_db.tolist(), amplitude > 0, strict=True)]


def response_cells(gains: Complexes) -> tuple[list[Cell], list[Cell]]:
    """(gain in dB, phase in degrees)"""
    gain_db = [None if loss is None else 0 - float(loss) for loss in attenuation_db(np.abs(gains))]
    return list(gain_db), np.angle(gains, deg=True).round(6).tolist()


def setting_cells(bank: Bank, beam: int) -> list[Cell]:
    """In the device's own unit."""
    values = bank.settings[beam]
    if bank.name == "amplitude":
        return attenuation_db(values)
    return list((values.astype(int) if bank.name == "switch" else values.round(9)).tolist())


def code_cells(bank: Bank, beam: int, device: int) -> dict[str, Cell]:
    """The prefixes keep a spreadsheet from dropping leading zeros or reading 1E as a number."""
    if bank.words is None or bank.bits is None:
        return dict.fromkeys(["code", "hex", "binary", "as sent"])
    word = int(bank.words[beam, device])
    return {
        "code": word,
        "hex": f"0x{word:02X}",
        "binary": f"0b{word:0{bank.bits}b}",
        "as sent": bank.control.part.bits_as_sent(word, bank.bits),
    }
