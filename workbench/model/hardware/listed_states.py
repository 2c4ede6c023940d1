"""A part that is known only by a list of measured states, such as a varactor shifter at some control voltages.

Its nominal states are the measured ones, relative to the first. A design stores a setting and not a state's number, so
states that were measured alike are set a little apart.
"""

from collections.abc import Sequence

import numpy as np

from workbench.model.errors import InputError
from workbench.model.value import Floats, Integers

MOST_WORD_BITS = 16  # The link and the C header carry codes of two bytes.
_APART_DB = _APART_DEG = 1e-3
Responses = Sequence[tuple[float, float]]


def check_list(measured: Responses | None, codes: Sequence[int], volts: Sequence[float] | None, bits: int) -> None:
    if measured is None:
        raise InputError("needs 'measured' beside it", "state_codes")
    for key, values in ("state_codes", codes), ("state_volts", volts):
        if values is not None and len(values) != len(measured):
            raise InputError(f"has {len(values)} entries, but {len(measured)} states are measured", key)
    if len(set(codes)) < len(codes):
        raise InputError(f"has {next(code for code in codes if codes.count(code) > 1)} twice", "state_codes")
    if max(codes) >> bits:
        raise InputError(f"has {max(codes)}, which does not fit in {bits} bits", "state_codes")


def listed_amplitudes(measured: Responses) -> Floats:
    """Falling from 1."""
    steps = _APART_DB * np.arange(len(measured))
    return 10 ** ((np.minimum.accumulate(np.array(measured)[:, 0] + steps) - steps - measured[0][0]) / 20)


def listed_phases_deg(measured: Responses) -> Floats:
    """From 0° to under 360°, in the order of the list."""
    phase_deg = (np.array(measured)[:, 1] - measured[0][1]).round(6) % 360
    order, steps = np.argsort(phase_deg, kind="stable"), _APART_DEG * np.arange(len(measured))
    apart_deg = np.maximum.accumulate(phase_deg[order] - steps)
    phase_deg[order] = np.minimum(apart_deg, 360 - _APART_DEG * len(measured)) + steps
    return phase_deg.round(6)


def nearest_phase(states_deg: Floats, phase_deg: Floats) -> Integers:
    order = np.argsort(states_deg)
    closed_deg = np.append(states_deg[order], 360)
    return order[np.searchsorted((closed_deg[1:] + closed_deg[:-1]) / 2, phase_deg % 360) % len(order)]
