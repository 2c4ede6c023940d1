"""A network's S-parameters and what its comments say of its ports, from Touchstone 1 or 2, by scikit-rf."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.exchange.coupling.takes import is_touchstone, printable
from workbench.exchange.files import read_bytes
from workbench.exchange.tables.decoding import any_text
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.design import Design
from workbench.model.elements.port_data import MOST_PORTS
from workbench.model.errors import InputError, naming_file
from workbench.model.spectrum import between, covers, delay_of, is_same_frequency, samples_for, span_text
from workbench.model.value import Complexes, Floats

_LARGEST = 1e6
_COARSE_TURN_DEG = 20
_OPTION_LINE = re.compile(r"(?m)^[ \t]*#([^!\n]*)")
_OPTIONS = {
    "frequency unit": ("ghz", "hz", "khz", "mhz"),  # the default first
    "parameter": ("s", "y", "z", "g", "h"),
    "format": ("ma", "db", "ri"),
}
_OHMS = re.compile(r"\(?[\d.]+(e[-+]?\d+)?([-+][\d.]+(e[-+]?\d+)?j)?\)?")
# HFSS, scikit-rf and most others; and CST, whose ports have a number of their own and perhaps a label.
_NAMED_PORT = re.compile(r"(?i)!\s*(?:touchstone\s+)?port\s*[\[(#]?\s*(\d{1,5})\s*[\])]?\s*(?:name\s*)?[=:]\s*(\S.*)")
_CST_PORT = re.compile(r'(?i)CST\b.*?\bport\s*(.+?)\s*\("(.*)"\)(?:\s*mode\s*(\d+))?')
_MIXED_MODE = re.compile(
    r"(?i)(?<![a-z])S_?(dc|cd|cc|ds|sd|cs|sc)[_\[(]?\d|balanced\s+(topology|ports?|device)\s*[:=]"
    r"|(?<![\w/\\.-])(?<!no )(?<!not )mixed[ -]mode\b(?![\w.-]*\.\w)"
)
_COMMON_MODE_PORT = re.compile(r"(?i)(?<![a-z])(comm(on)?|cm)(?![a-z])|^c\d+$")
_DIFFERENTIAL_PORT = re.compile(r"(?i)(?<![a-z])(diff(erential)?|dm)(?![a-z])|^d\d+$")


@dataclass(frozen=True, eq=False)
class NetworkSweep:
    """A whole file."""

    kind: str
    frequencies_hz: Floats
    matrices: Complexes  # [frequency, port, port]
    reference_ohms: Complexes  # [frequency, port]
    names: tuple[str, ...] = ()  # of every port, or of none
    model_numbers: tuple[str, ...] = ()  # the ports' numbers in the simulator, where it gives them beside names

    def own_frequency_hz(self, wanted_hz: float | None) -> float:
        """The one wanted, which the file must cover; or its only one."""
        if wanted_hz is None and len(self.frequencies_hz) > 1:
            raise needed("frequency", f"the design has none, and the file holds {span_text(self.frequencies_hz)}")
        if wanted_hz and not covers(self.frequencies_hz, wanted_hz):
            raise InputError(f"holds {span_text(self.frequencies_hz)}, and {wanted_hz / 1e9:.7g} GHz is outside that")
        return wanted_hz or float(self.frequencies_hz[0])

    def ohms_at(self, frequency_hz: float) -> Complexes:
        return self.reference_ohms[np.abs(self.frequencies_hz - frequency_hz).argmin()]

    def at(self, frequency_hz: float) -> tuple[Complexes, tuple[str, ...]]:
        """The matrix, and a note if it lies between two of the file's."""
        near = samples_for(self.frequencies_hz, [frequency_hz], 2)
        if len(near) == 1:
            return self.matrices[near[0]], ()
        pair_hz, (low, high) = self.frequencies_hz[near], self.matrices[near]
        delay = delay_of(pair_hz, np.angle([np.vdot(low, high)]))
        note = f"The values were interpolated from {span_text(pair_hz)}."
        if np.linalg.norm(high - low) > np.radians(_COARSE_TURN_DEG) * np.linalg.norm(low):
            note += " They change much between those, so export the design's own frequency if you can."
        return between(pair_hz, [low, high].__getitem__, frequency_hz, delay), (note,)


@dataclass(frozen=True, eq=False)
class Network:
    """A file at one frequency."""

    kind: str
    frequency_hz: float
    matrix: Complexes
    notes: tuple[str, ...]
    sweep: NetworkSweep


def wanted_frequency_hz(design: Design, options: ImportOptions) -> float | None:
    own_hz, asked_hz = design.frequency_hz, options.frequency_hz
    if own_hz and asked_hz and not is_same_frequency(own_hz, asked_hz):
        raise InputError(f"is {asked_hz / 1e9:.7g} GHz, but the design is for {own_hz / 1e9:.7g} GHz", "--frequency")
    return own_hz or asked_hz


def read_network(path: Path, frequency_hz: float | None, encoding: str | None = None) -> Network:
    """`frequency_hz` may be None if the file holds only one."""
    sweep = read_sweep(path, encoding)
    with naming_file(path):
        frequency_hz = sweep.own_frequency_hz(frequency_hz)
    return Network(sweep.kind, frequency_hz, *sweep.at(frequency_hz), sweep)


def read_sweep(path: Path, encoding: str | None = None) -> NetworkSweep:
    with naming_file(path):
        text = re.sub(r"\r\n?", "\n", any_text(read_bytes(path), encoding)[0])
        comments = re.findall(r"![^\n]{0,2000}", text)
        file = _parsed(text, path)
        frequencies_hz, matrices = file.get_sparameter_arrays()
        _check(file, frequencies_hz, matrices)
        names, model_numbers = _port_names(comments, file.rank)
        _refuse_mixed_mode(file, comments, names)
    # A segmented sweep lists the frequency at a joint twice.
    frequencies_hz, first = np.unique(frequencies_hz, return_index=True)
    ohms = np.asarray(file.z0, complex)[np.minimum(first, len(file.z0) - 1)]
    return NetworkSweep(f"Touchstone {file.version[:1]}", frequencies_hz, matrices[first], ohms, names, model_numbers)


def _parsed(text: str, path: Path) -> Any:
    from skrf.io.touchstone import Touchstone

    # Fields may be in any case, and the information block is free text.
    text = re.sub(r"(?is)\[begin information\].*?\[end information\]", _blanked, text, count=1)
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
    text = _OPTION_LINE.sub(lambda match: _in_usual_order(match, int(stated[1])), text, count=1)
    # Names are read here: scikit-rf knows one spelling, and fails on a number beyond the count.
    text = re.sub(r"(?im)^[ \t]*! port(?! impedance).*", "", text)
    stream = io.StringIO(text)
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


def _in_usual_order(line: re.Match[str], ports: int) -> str:
    """The option line may have its words in any order, and leave any out. scikit-rf goes by their places."""
    words = re.sub(r"\br\s*=?\s*(?=[\d.(])", "r ", line[1].casefold()).split()
    where = f"line {line.string.count(chr(10), 0, line.start()) + 1}"
    chosen, ohms, follows_r = dict[str, str](), list[str](), False
    for word in words:
        if follows_r and _OHMS.fullmatch(word):
            ohms.append(word)
        elif not (follows_r := word == "r"):
            kind = next((kind for kind, choices in _OPTIONS.items() if word in choices), None)
            if kind is None:
                raise InputError(f"'{word:.30}' is no word of an option line, such as # GHz S RI R 50", where)
            if chosen.setdefault(kind, word) != word:
                raise InputError(f"gives the {kind} twice, as '{chosen[kind]}' and '{word}'", where)
    if len(ohms) not in (0, 1, ports):
        raise InputError(f"gives {len(ohms)} reference resistances for {ports} ports", where)
    return " ".join(
        ["#", *(chosen.get(kind, choices[0]) for kind, choices in _OPTIONS.items()), "r", *(ohms or ["50"])]
    )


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
    if np.shape(file.z0)[1:] != (file.rank,):
        raise InputError(f"does not give an impedance for each of its {file.rank} ports")
    if file.parameter != "s" and file.parameter != "z" and file.version == "1.0":
        # scikit-rf scales these by the reference resistance as if they were impedances.
        raise InputError(f"holds {file.parameter.upper()}-parameters in Touchstone 1; export S-parameters")


def _port_names(comments: Sequence[str], ports: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """(names, numbers in the model), each empty unless every port has its own."""
    found = {int(match[1]): match[2].strip() for match in map(_NAMED_PORT.match, reversed(comments)) if match}
    names = [found.get(port, "") for port in range(1, ports + 1)]
    numbers = []
    if all(matches := [_CST_PORT.match(name) for name in names]):
        numbers = [match[1] + (f":{match[3]}" if match[3] else "") for match in matches if match]
        labels = [match[2] for match in matches if match]
        names = labels if all(labels) and len(set(labels)) == ports else numbers
    names = [printable(name.strip('"')) for name in names]
    return (tuple(names), tuple(numbers)) if all(names) and len(set(names)) == ports else ((), ())


def _refuse_mixed_mode(file: Any, comments: Sequence[str], names: Sequence[str]) -> None:
    """Touchstone 1 has no keyword for it. Differential ports alone are fine: each feeds one balanced element."""
    said = next((each.strip("! \t") for each in comments if _MIXED_MODE.search(each)), "")
    common = [name for name in names if _COMMON_MODE_PORT.search(name)]
    if common and len(common) == sum(bool(_DIFFERENTIAL_PORT.search(name)) for name in names):
        said = said or common[0]
    if said or set(file.port_modes) != {"S"}:
        evidence = f", as a comment says: '{printable(said):.60}'" if said else ""
        advice = "export single-ended ones, with one port for each element"
        raise InputError(f"holds mixed-mode parameters{evidence}; {advice}")
