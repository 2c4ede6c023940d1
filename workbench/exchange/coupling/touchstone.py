"""A network's S-parameters at one frequency, from Touchstone 1 or 2, by scikit-rf."""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.exchange.coupling.takes import is_touchstone
from workbench.exchange.files import read_bytes
from workbench.exchange.imports.import_options import ImportOptions, needed
from workbench.exchange.tables.decoding import any_text
from workbench.model.design import Design
from workbench.model.elements.port_data import MOST_PORTS, is_same_frequency
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats

_LARGEST = 1e6
_COARSE_TURN_DEG = 20


@dataclass(frozen=True, eq=False)
class Network:
    kind: str
    frequency_hz: float
    matrix: Complexes
    reference_ohms: Complexes  # [port]
    notes: tuple[str, ...]


def wanted_frequency_hz(design: Design, options: ImportOptions) -> float | None:
    own_hz, asked_hz = design.frequency_hz, options.frequency_hz
    if own_hz and asked_hz and not is_same_frequency(own_hz, asked_hz):
        raise InputError(f"is {asked_hz / 1e9:.7g} GHz, but the design is for {own_hz / 1e9:.7g} GHz", "--frequency")
    return own_hz or asked_hz


def read_network(path: Path, frequency_hz: float | None, encoding: str | None = None) -> Network:
    """`frequency_hz` may be None if the file holds only one."""
    try:
        file = _parsed(any_text(read_bytes(path), encoding)[0], path)
        frequencies_hz, matrices = file.get_sparameter_arrays()
        _check(file, frequencies_hz, matrices)
        if frequency_hz is None and len(frequencies_hz) > 1:
            raise needed("frequency", f"the design has none, and the file holds {_span(frequencies_hz)}")
        frequency_hz = frequency_hz or float(frequencies_hz[0])
        matrix, notes = _at(frequency_hz, frequencies_hz, matrices)
    except InputError as error:
        raise error.in_file(path) from None
    reference_ohms = np.asarray(file.z0)[min(np.abs(frequencies_hz - frequency_hz).argmin(), len(file.z0) - 1)]
    return Network(f"Touchstone {file.version[:1]}", frequency_hz, matrix, reference_ohms, notes)


def _parsed(text: str, path: Path) -> Any:
    from skrf.io.touchstone import Touchstone

    # Fields may be in any case, lines may end in any way, and the information block is free text.
    text = re.sub(r"(?is)\[begin information\].*?\[end information\]", _blanked, text.replace("\r\n", "\n"), count=1)
    stated = re.search(r"(?im)^[ \t]*\[number of ports\][ \t]*(\d+)", text) or re.search(
        r"(\d+)p$", path.suffix.lower()
    )
    if stated is None:
        raise InputError("is not Touchstone: its name does not end in .sNp, and it has no [Number of Ports]")
    if len(stated[1]) > 9 or not 1 <= int(stated[1]) <= MOST_PORTS:
        raise InputError(f"has {stated[1]:.12} ports; from 1 to {MOST_PORTS:,} are allowed")
    if re.search(r"(?im)^[ \t]*\[matrix format\][ \t]*(lower|upper)", text):
        # Half a matrix has no order to choose, and scikit-rf would mirror the half that is not there.
        text = re.sub(r"(?i)(\[two-port data order\][ \t]*)21_12", r"\g<1>12_21", text)
    stream = io.StringIO(text, newline=None)
    stream.name = f"network{path.suffix if is_touchstone(path) else '.ts'}"
    try:
        # Not skrf.Network(path), which first tries to unpickle the file.
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return Touchstone(stream)
    except Exception as error:  # scikit-rf lets through whatever its parsing meets.
        if word := re.match(r"could not convert string to float: (.*)", str(error)):
            lines = enumerate(text.splitlines(), 1)
            found = (at for at, line in lines if word[1][1:-1] in re.split(r"[!#]", line)[0].split())
            raise InputError(
                f"should hold numbers, not {word[1]:.40}", next((f"line {at}" for at in found), "")
            ) from None
        cause = f"is not a whole {stated[1]}-port Touchstone file; is it cut short, or named for another count?"
        raise InputError(cause) from None


def _blanked(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _check(file: Any, frequencies_hz: Floats, matrices: Complexes) -> None:
    if not len(frequencies_hz):
        raise InputError("holds no network data")
    if file.s_flat.shape[1] not in (file.rank**2, file.rank * (file.rank + 1) // 2):
        raise InputError(f"does not hold {file.rank} × {file.rank} values at each frequency; is it cut short?")
    if (stated := getattr(file, "frequency_nb", None)) and stated != len(frequencies_hz):
        raise InputError(f"is {stated}, but the file holds {len(frequencies_hz)}", "[Number of Frequencies]")
    if not (np.abs(matrices) < _LARGEST).all() or not np.isfinite(frequencies_hz).all():
        raise InputError("holds a value that is not a finite number, or is far too large")
    if (np.diff(frequencies_hz) < 0).any() or frequencies_hz[0] < 0 or not 1 <= frequencies_hz[-1] <= 1e16:
        raise InputError("has frequencies that do not rise, or are out of range; is it named for another port count?")
    if set(file.port_modes) != {"S"}:
        raise InputError("holds mixed-mode parameters; export single-ended ones, with one port for each element")
    if file.parameter != "s" and file.parameter != "z" and file.version == "1.0":
        # scikit-rf scales these by the reference resistance as if they were impedances.
        raise InputError(f"holds {file.parameter.upper()}-parameters in Touchstone 1; export S-parameters")


def _span(frequencies_hz: Floats) -> str:
    ends = dict.fromkeys(f"{hz / 1e9:.7g}" for hz in frequencies_hz[[0, -1]])
    return f"{' to '.join(ends)} GHz"


def _at(frequency_hz: float, frequencies_hz: Floats, matrices: Complexes) -> tuple[Complexes, tuple[str, ...]]:
    nearest = np.abs(frequencies_hz - frequency_hz).argmin()
    if not frequencies_hz[0] < frequency_hz < frequencies_hz[-1]:
        if not is_same_frequency(frequencies_hz[nearest], frequency_hz):
            raise InputError(f"holds {_span(frequencies_hz)}, and {frequency_hz / 1e9:.7g} GHz is outside that")
        return matrices[nearest], ()
    if abs(frequencies_hz[nearest] / frequency_hz - 1) < 1e-9:
        return matrices[nearest], ()
    pair = np.searchsorted(frequencies_hz, frequency_hz) + np.array([-1, 0])
    (low_hz, high_hz), (low, high) = frequencies_hz[pair], matrices[pair]
    # A cable turns every phase alike, and a straight line between two turned values would lose magnitude.
    share, turn = (frequency_hz - low_hz) / (high_hz - low_hz), np.angle(np.vdot(low, high))
    matrix = ((1 - share) * low + share * high * np.exp(-1j * turn)) * np.exp(1j * share * turn)
    note = f"The values were interpolated from {_span(frequencies_hz[pair])}."
    if np.linalg.norm(high - low) > np.radians(_COARSE_TURN_DEG) * np.linalg.norm(low):
        note += " They change much between those, so export the design's own frequency if you can."
    return matrix, (note,)
