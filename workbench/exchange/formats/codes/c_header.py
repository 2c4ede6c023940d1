"""A C header with each beam's codes."""

import re
import textwrap

import numpy as np

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.formats.format import Option, Writer
from workbench.exchange.setting_cells import DEVICES, coded_banks
from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.devices import Bank, banks
from workbench.model.errors import InputError
from workbench.model.hardware.feed import DelayControl
from workbench.pattern.codebook.coverage import aims_deg
from workbench.version import __version__

DEFAULT_PREFIX = "array"


def c_header(source: DesignOrBook, prefix: str = DEFAULT_PREFIX) -> str:
    """C99 or C++. Users' names are escaped in strings, made harmless in comments, and never in an identifier."""
    beams = BeamSet(source)
    _check_prefix(design := beams.whole, prefix)
    fitted, upper = coded_banks(design, "pick a part or set bits"), prefix.upper()
    remarks = [
        f"Made by Array Workbench {__version__}. Tables are indexed [beam][channel - {upper}_FIRST_CHANNEL].",
        "Each code is ready to send: inverted logic and phase sign are applied. Bit order is left to the driver.",
        *(line for each in beams.warnings for line in textwrap.wrap(f"WARNING: {_comment(each)}.", 110)),
    ]
    lines = ["/* " + "\n * ".join(remarks) + " */", "", f"#ifndef {upper}_CODES_H", f"#define {upper}_CODES_H", ""]
    lines += ["#include <stdint.h>", "", f"#define {upper}_DESIGN_NAME {_string(design.name)}"]
    lines += [f"#define {upper}_BEAM_COUNT {len(design.beams)}"]
    lines += [f"#define {upper}_FIRST_CHANNEL {design.feed.first_channel}", ""]
    lines += [f"static const char *const {prefix}_beam_names[{upper}_BEAM_COUNT] = {{"]
    lines += [*(f"    {_string(beam.name)}," for beam in design.beams), "};"]
    for bank in fitted:
        lines += ["", *_bank_lines(bank, prefix, design.feed.first_channel)]
    lines += _book_lines(beams.book, prefix) if beams.book else []
    return "\n".join([*lines, "", f"#endif /* {upper}_CODES_H */", ""])


def _book_lines(book: Codebook, prefix: str) -> list[str]:
    size, flags = f"[{prefix.upper()}_BEAM_COUNT]", [f"{int(not beam.is_flagged)}," for beam in book]
    return [
        "/* Each beam's aim in degrees: azimuth, elevation. u = cos el sin az, and v = sin el. */",
        f"static const float {prefix}_beam_aims{size}[2] = {{",
        *(f"    {{{azimuth:z.4f}f, {elevation:z.4f}f}}," for azimuth, elevation in aims_deg(book).tolist()),
        "};",
        "",
        "/* 0 for a beam that misses its specification. */",
        f"static const uint8_t {prefix}_beam_meets_spec{size} = {{",
        *("    " + " ".join(flags[at : at + 32]) for at in range(0, len(flags), 32)),
        "};",
    ]


def _is_all_codes(design: Design) -> bool:
    fitted = banks(design)
    return bool(fitted) and all(bank.words is not None for bank in fitted)


def _check_prefix(_: Design, prefix: str) -> str:
    if not (prefix.isascii() and prefix.isidentifier() and len(prefix) <= 30):
        raise InputError(f"should be a short C identifier, not '{prefix:.40}'", "--prefix")
    return f"Such as {prefix}_beam_names and {prefix.upper()}_BEAM_COUNT"


def _bank_lines(bank: Bank, prefix: str, first_channel: int) -> list[str]:
    assert bank.words is not None and bank.bits is not None
    name, part = f"{prefix}_{DEVICES[bank.name][0]}", bank.control.part
    # A group's number may be left out, and the channels after it must keep their places.
    count = int(bank.channels.max()) - first_channel + 1
    table = np.zeros((len(bank.words), count), int)
    table[:, bank.channels - first_channel] = bank.words
    facts = {"PART": _string(bank.description), "COUNT": count, "BITS": bank.bits, "INVERTED": int(part.inverted)}
    if bank.name != "switch":
        facts["LSB_FIRST"] = int(part.bit_order == "lsb_first")
    if bank.name == "phase":
        facts["CODE_ADDS_LAG"] = int(getattr(part, "sign", "") == "lag")
    if isinstance(bank.control, DelayControl):
        facts["STEP_PS"] = repr(bank.control.step_ps)
    sharing = ", the same in every beam" if bank.control.shared else ""
    lines = [f"/* {bank.title}: one for each {bank.control.per}{sharing}. */"]
    if count > len(bank):
        lines.append("/* Some channels have no device. Their codes are 0, and are not to be sent. */")
    lines += [f"#define {name.upper()}_{key} {value}" for key, value in facts.items()]
    size = f"[{prefix.upper()}_BEAM_COUNT][{name.upper()}_COUNT]"
    lines += [f"static const uint{8 if bank.bits <= 8 else 16}_t {name}_codes{size} = {{"]
    for beam, words in enumerate(table.tolist()):
        codes = " ".join(f"0x{word:0{2 if bank.bits <= 8 else 3}X}," for word in words)
        lines += [f"    {{ /* beam {beam} */", *(" " * 8 + line for line in textwrap.wrap(codes, 96)), "    },"]
    return [*lines, "};", *_volts_lines(bank, name)]


def _volts_lines(bank: Bank, name: str) -> list[str]:
    if (states := bank.control.states()) is None or (volts := bank.control.volts(states)) is None:
        return []
    codes = bank.control.words(states)
    assert codes is not None
    order, size = np.argsort(codes), f"{name.upper()}_STATE_COUNT"
    lines = ["/* The control voltage that each code stands for, in the rising order of the codes. */"]
    lines += [f"#define {size} {len(states)}"]
    for kind, title, cells in (
        ("uint16_t", "state_codes", [f"{code}," for code in codes[order].tolist()]),
        ("float", "state_volts", [f"{float(each)!r}f," for each in volts[order]]),
    ):
        lines += [f"static const {kind} {name}_{title}[{size}] = {{"]
        lines += [*("    " + line for line in textwrap.wrap(" ".join(cells), 100, break_on_hyphens=False)), "};"]
    return lines


def _comment(text: str) -> str:
    """Plain ASCII that can neither end a comment nor start one, a trigraph or a continued line."""
    return re.sub(r"[^ -~]|[*?\\]", "_", text.replace("–", "-").replace("°", " deg"))


def _string(text: str) -> str:
    """UTF-8 in octal escapes, which end after three digits. A ? could start a trigraph."""
    escaped = (chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}" for byte in text.encode())
    return f'"{"".join(escaped)}"'


WRITER = Writer(
    "c-header",
    "C header of codes",
    ".h",
    c_header,
    holds="a code table per control, `[beam][channel]`",
    checked_with="gcc, as C99",
    applies=_is_all_codes,
    takes_book="too",
    asks=(
        Option(
            "prefix", "Name prefix", "Every name in a C header starts with this", DEFAULT_PREFIX, check=_check_prefix
        ),
    ),
    has_codes=True,
)
