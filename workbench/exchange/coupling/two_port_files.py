"""A two-port Touchstone file for each state or channel: which files count, and what their names say."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.exchange.coupling.response_table import Responses
from workbench.exchange.coupling.takes import is_touchstone, ordered_files
from workbench.exchange.coupling.touchstone import NetworkSweep, read_network, wanted_frequency_hz
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_FREQUENCIES
from workbench.model.spectrum import covers, samples_for, span_text
from workbench.model.value import Complexes, Floats

_LEAST_GAIN = 1e-10
_NUMBER = re.compile(r"(?:(?<![a-z\d])-|(?<=v)-)?(?:0x[\da-f]+|\d+(?:[.,p]\d+)?)", re.ASCII)
_UNDERSCORE_MARK = re.compile(r"(?<![\d_])(\d+)_(\d+)(?=v(?![a-z]))|(?<=v)(\d+)_(\d+)$")  # V1_5 and 1_5V
_FIXTURE = re.compile(r"(?<![a-z])(ref|reference|thru|through|open|short|load|cal|isolation|fixture)(?![a-z])")
_VOLTS = re.compile(r"(?<![a-z])(?:v|vc|vctrl|vtune|vbias|bias|volts?)[ _=]?#|#[ _]?(?:m?v|volts?)(?![a-z])")
_CODE = re.compile(r"(?<![a-z])(?:code|word|dac)[ _=-]?#")


def measured_files(paths: Sequence[Path], wanted: int | None, notes: list[str], are_states: bool) -> list[Path]:
    """In order, and without those of the fixture that lie among them, such as thru.s2p."""
    files = [path for path in ordered_files(paths, notes, are_states) if is_touchstone(path) or path in paths]
    if not files:
        raise InputError("holds no Touchstone files")
    usual, count = Counter(map(_template, files)).most_common(1)[0]
    odd = [path for path in files if _template(path) != usual] if 2 * count > len(files) else []
    of_fixture = [path for path in files if _FIXTURE.search(path.stem.casefold()) and (path in odd or not odd)]
    if len(files) == wanted:
        if len(of_fixture) != 1:
            return files
        if not (are_states and "ref" in of_fixture[0].stem.casefold()):
            raise InputError(f"holds {wanted - 1} files beside {of_fixture[0].name}, but {wanted} are needed")
        notes.append(f"{of_fixture[0].name} was taken as the first state.")
        return [*of_fixture, *(path for path in files if path not in of_fixture)]
    left_out = of_fixture if len(files) - len(of_fixture) == wanted else odd
    if left_out:
        notes.append(f"Left out, as not named like the others: {', '.join(path.name for path in left_out[:10])}.")
    return [path for path in files if path not in left_out]


def read_two_ports(files: Sequence[Path], design: Design, options: ImportOptions, notes: list[str]) -> Responses:
    frequency_hz, gains, sweeps = wanted_frequency_hz(design, options), [], []
    for path in files:
        network = read_network(path, frequency_hz, options.encoding)
        if len(network.matrix) != 2:
            raise InputError(f"has {counted(len(network.matrix), 'port')}, and should be a two-port", file=path)
        if abs(network.matrix[1, 0]) < _LEAST_GAIN:
            raise InputError("passes nothing from port 1 to port 2", "S21", path)
        frequency_hz = network.frequency_hz
        gains.append(network.matrix[1, 0])
        sweeps.append(network.sweep)
    notes += [f"S21 at {network.frequency_hz / 1e9:.7g} GHz, from {files[0].name} to {files[-1].name}.", *network.notes]
    values = np.column_stack([20 * np.log10(np.abs(gains)), np.angle(gains, deg=True)])
    across_band = _across_band(sweeps, [network.frequency_hz, *design.band_hz], notes) if design.band_hz else None
    return Responses(network.kind, values, is_absolute=True, across_band=across_band)


def _across_band(
    sweeps: Sequence[NetworkSweep], wanted_hz: list[float], notes: list[str]
) -> tuple[Floats, Complexes] | None:
    """At those of the first file's frequencies that are needed, and that all the files cover."""
    first_hz = sweeps[0].frequencies_hz
    kept_hz = first_hz[samples_for(first_hz, wanted_hz, MOST_FREQUENCIES)]
    kept_hz = np.array([hz for hz in kept_hz if hz >= 1 and all(covers(each.frequencies_hz, hz) for each in sweeps)])
    if len(kept_hz) < 2 or not covers(kept_hz, wanted_hz[0]):
        return None
    gains = np.array([[sweep.at(hz)[0][1, 0] for sweep in sweeps] for hz in kept_hz])
    notes.append(f"It is kept at {len(kept_hz)} frequencies, {span_text(kept_hz)}.")
    return kept_hz, np.where(np.abs(gains) < _LEAST_GAIN, _LEAST_GAIN, gains)


def named_settings(files: Sequence[Path]) -> tuple[str, Floats | None]:
    """The one number in which the names differ, and whether they call it 'volts', a 'code', or nothing."""
    if len({_template(path) for path in files}) > 1:
        return "", None
    found = [_NUMBER.findall(_stem(path)) for path in files]
    varying = [at for at, column in enumerate(zip(*found, strict=True)) if len(set(column)) > 1]
    if len(varying) != 1:
        return "", None
    texts = [each[varying[0]] for each in found]
    numbers = np.array([int(text, 16) if "x" in text else float(re.sub("[,p]", ".", text)) for text in texts], float)
    around = "#".join(_template(files[0]).split("#")[varying[0] : varying[0] + 2])
    if _VOLTS.search(around):
        return "volts", numbers / (1000 if re.search("#[ _]?mv", around) else 1)
    return "code" if _CODE.search(around) or "x" in texts[0] else "", numbers


def _stem(path: Path) -> str:
    stem = path.stem.casefold().replace("#", " ")
    return _UNDERSCORE_MARK.sub(lambda match: ".".join(filter(None, match.groups())), stem)


def _template(path: Path) -> str:
    return _NUMBER.sub("#", _stem(path))
