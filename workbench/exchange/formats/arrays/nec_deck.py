"""A NEC-2 deck of a design made of dipoles, driven for one beam, so that a full-wave solver can check it."""

import math
import re

import numpy as np

from workbench.exchange.contents.array_file import beam_number
from workbench.exchange.formats.format import BEAM, Writer, doubt_comments
from workbench.model.design import Design
from workbench.model.design_keys import LIGHT_SPEED_M_PER_S
from workbench.model.elements.dipoles import CLEARANCE_WL, LENGTH_WL
from workbench.model.errors import InputError
from workbench.pattern.field.dipoles import SELF_REACTANCE_OHMS
from workbench.version import __version__

_COLUMNS = 80
_MOST_SOURCES = 99
_SEGMENTS = 11
_LEAST_VOLTS = 1e-9  # NEC-2 reads a source of 0 V as one of 1 V.
_THETA_STEP_DEG, _PHI_STEP_DEG = 1, 5


def nec_deck(design: Design, beam: str | None = None) -> str:
    dipoles = design.coupling and design.coupling.dipoles
    if not dipoles:
        raise InputError("a NEC-2 deck needs a design made of dipoles; see 'workbench coupling --dipoles'", "coupling")
    if design.frequency_hz is None:
        raise InputError("is needed for a NEC-2 deck, whose lengths are in metres", "frequency_hz")
    number, feed = beam_number(design, beam), _SEGMENTS // 2 + 1
    volts = 2 * math.sqrt(dipoles.source_ohms) * design.weights[number]
    if np.abs(volts).max() < _LEAST_VOLTS:
        raise InputError("drives no element, so there is nothing to simulate", f"beams[{number}]")
    # NEC-2 joins wires whose ends meet.
    shortening_wl = CLEARANCE_WL if dipoles.least_gap_wl(design.layout)[0] < CLEARANCE_WL else 0
    half_wl, metres = dipoles.axis * (LENGTH_WL - shortening_wl) / 2, LIGHT_SPEED_M_PER_S / design.frequency_hz
    comments = [
        f"Array Workbench {__version__}: {design.name}",
        f"Beam: {design.beams[number].name}",
        dipoles.title.replace("φ", "phi").replace("°", " deg").replace("λ", "wavelength"),
        f"Each source is 2 sqrt(R) x weight, behind a load of R = {dipoles.source_ohms:g} ohms.",
        "NEC-2 counts those loads as losses: compare directive gain.",
    ]
    if shortening_wl:
        comments.append(f"The wires are {shortening_wl:g} wavelength short, so that their ends do not meet.")
    if len(volts) > _MOST_SOURCES:
        comments.append(f"4nec2's engine takes at most {_MOST_SOURCES} sources; use nec2c.")
    cards = [f"CM {text.encode('ascii', 'replace').decode():.77}" for text in comments]
    cards += [*doubt_comments(design, "CM"), "CE"]
    for tag, centre_wl in enumerate(design.layout.xyz_wl + np.array([0, 0, dipoles.ground_wl or 0]), 1):
        ends_m = (np.append(centre_wl - half_wl, centre_wl + half_wl).round(9) * metres).tolist()
        cards.append(_wire_card(tag, ends_m, dipoles.radius_wl * metres))
    cards += ["GE 1", "GN 1"] if dipoles.ground_wl else ["GE 0"]
    load = f"{dipoles.source_ohms:g} {-SELF_REACTANCE_OHMS * dipoles.tuned:zg}"
    cards += [f"LD 4 {tag} {feed} {feed} {load}" for tag in range(1, len(volts) + 1)]
    cards.append(f"FR 0 1 0 0 {design.frequency_hz / 1e6:.9g} 0")
    driven = ((tag, each) for tag, each in enumerate(volts.tolist(), 1) if abs(each) >= _LEAST_VOLTS)
    cards += [f"EX 0 {tag} {feed} 0 {each.real:z.7g} {each.imag:z.7g}" for tag, each in driven]
    thetas, phis = (90 if dipoles.ground_wl else 180) // _THETA_STEP_DEG + 1, 360 // _PHI_STEP_DEG + 1
    return "\n".join([*cards, f"RP 0 {thetas} {phis} 1010 0 0 {_THETA_STEP_DEG} {_PHI_STEP_DEG}", "EN", ""])


def _wire_card(tag: int, ends_m: list[float], radius_m: float) -> str:
    """With as many digits as fit. NEC-2 cuts a longer card short, and says nothing."""
    for digits in range(7, 0, -1):
        ends = (np.format_float_positional(end + 0.0, digits, fractional=False, trim="-") for end in ends_m)
        card = f"GW {tag} {_SEGMENTS} {' '.join(ends)} {radius_m:.2e}".replace("e-0", "e-")
        if len(card) > _COLUMNS:
            card = re.sub(r"(?<=[ -])0\.", ".", card)
        if len(card) <= _COLUMNS:
            break
    return card


def _cautions(design: Design) -> list[str]:
    if (count := len(design.layout)) <= _MOST_SOURCES:
        return []
    return [
        f"the deck has {count:,} dipoles, and 4nec2's engine takes at most {_MOST_SOURCES} sources; nec2c has no limit"
    ]


WRITER = Writer(
    "nec",
    "NEC-2 deck",
    ".nec",
    nec_deck,
    holds="the wires, loads and sources of a design made of [dipoles](coupling.md#with-no-simulator)",
    checked_with="run in nec2c",
    asks=(BEAM,),
    needs_frequency=True,
    has_weights_only=True,
    cautions=_cautions,
    applies=lambda design: bool(design.coupling and design.coupling.dipoles),
)
