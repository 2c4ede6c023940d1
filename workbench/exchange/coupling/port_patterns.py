"""Import a complex pattern for each port, from a folder or a list of files."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.exchange.coupling.s_parameters import import_s_parameters
from workbench.exchange.coupling.takes import (
    Taken,
    check_count,
    is_touchstone,
    numbering_gap,
    ordered_files,
    plural,
    source_name,
)
from workbench.exchange.coupling.touchstone import wanted_frequency_hz
from workbench.exchange.formats.recognition import read_far_field
from workbench.exchange.imports.far_field import FarField
from workbench.exchange.imports.import_options import ImportOptions, needed
from workbench.model.design import Design
from workbench.model.edits.coupling_edits import with_port_data
from workbench.model.elements.port_data import MOST_PORTS, check_port_grid, is_same_frequency
from workbench.model.errors import InputError
from workbench.model.value import Complexes
from workbench.pattern.coupling.agreement import accepted_share, disagreement
from workbench.pattern.coupling.gathering import Gathering

_FREE_SPACE_OHMS = 376.730313
_SAME_POWER = 0.02


def import_port_patterns(paths: Sequence[Path], design: Design, options: ImportOptions) -> Taken:
    """A Touchstone file among the patterns is taken too."""
    notes: list[str] = []
    files, networks = _sorted_out(paths, len(design.layout), notes)
    frequency_hz = wanted_frequency_hz(design, options)
    first = _read(files[0], options.replace(frequency_hz=frequency_hz), design)
    if frequency_hz and first.frequency_hz and not is_same_frequency(first.frequency_hz, frequency_hz):
        cause = f"is for {first.frequency_hz / 1e9:.7g} GHz, but the design is for {frequency_hz / 1e9:.7g} GHz"
        raise InputError(cause, file=files[0])
    frequency_hz = frequency_hz or first.frequency_hz
    gathering, powers = Gathering(design.layout, first.theta_deg, first.phi_deg, options.phase_origin), []
    for path in files:
        found = first if path is files[0] else _read(path, options.replace(frequency_hz=frequency_hz), design)
        _check_alike(found, path, first, files[0])
        gathering.add(_per_unit_wave(found))
        powers.append(found.accepted_w / found.stimulated_w if found.accepted_w and found.stimulated_w else math.nan)
    source = source_name(paths[0] if len(paths) == 1 else paths[0].parent)
    patterns = gathering.finished(notes, source=source, frequency_hz=frequency_hz, is_realized_gain=_is_absolute(first))
    design = with_port_data(design.replace(frequency_hz=frequency_hz), patterns=patterns)
    notes += [*first.notes, *_scale_notes(first), *(f"{doubt[0].upper()}{doubt[1:]}." for doubt in patterns.doubts)]
    reference = "the array's origin" if options.phase_origin == "array" else "each element"
    summary = f"{first.kind}: {plural(len(files), 'port pattern')}, {files[0].name} to {files[-1].name}, "
    summary += f"with phases that refer to {reference}."
    if networks:
        design, _, more_summary, more_notes, _ = import_s_parameters(networks, design, options)
        summary, notes = f"{summary} {more_summary}", [*notes, *more_notes]
    elif design.coupling and design.coupling.scattering:
        notes += disagreement(patterns, design.coupling.scattering)
    return Taken(design, first.kind, summary, (*notes, *_header_notes(design, np.array(powers))))


def _sorted_out(paths: Sequence[Path], ports: int, notes: list[str]) -> tuple[list[Path], list[Path]]:
    """The patterns, and any Touchstone file. A folder may also hold the design, a log or a read-me."""
    if ports > MOST_PORTS:
        raise InputError(f"the array has {ports:,} elements, and port patterns are limited to {MOST_PORTS:,}")
    everything = ordered_files(paths, notes)
    networks = [path for path in everything if is_touchstone(path)]
    files = [path for path in everything if not is_touchstone(path)]
    if len(networks) > max(len(files), 1):
        raise needed("take", "these are Touchstone files; choose attenuator-states, shifter-states or calibration")
    if not files:
        raise InputError("holds no patterns; to import S-parameters, name the Touchstone file itself")
    if paths[0].is_dir() and len(files) != ports:
        suffix = Counter(path.suffix.lower() for path in files).most_common(1)[0][0]
        files = [path for path in files if path.suffix.lower() == suffix]
    check_count(files, ports, "pattern file", f"the array has {ports:,} elements")
    networks = networks if len(networks) == 1 else []
    if others := [path.name for path in everything if path not in {*files, *networks}]:
        notes.append(f"Left out: {', '.join(others[:5])}{', …' * (len(others) > 5)}.")
    if gap := numbering_gap(files):
        notes.append(f"There is a file for each element, but by their numbers {gap}.")
    return files, networks


def _read(path: Path, options: ImportOptions, design: Design) -> FarField:
    found = read_far_field(path, options, design)
    try:
        if found.components is None:
            raise InputError("has no phases; a port's pattern needs the complex field, in both polarizations")
        check_port_grid(found.theta_deg, found.phi_deg)
        if not 1e-12 < found.strength.max() < 1e12:
            raise InputError(f"has a peak field of {found.strength.max():.3g}, which no antenna gives")
    except InputError as error:
        raise error.in_file(path) from None
    return found


def _check_alike(found: FarField, path: Path, first: FarField, first_path: Path) -> None:
    def grid(field: FarField) -> str:
        theta, phi = field.theta_deg, field.phi_deg
        return f"{len(theta)} values of θ to {theta[-1]:g}° by {len(phi)} of φ from {phi[0]:g}°"

    def frequency(field: FarField) -> str:
        return f"{field.frequency_hz / 1e9:.7g} GHz" if field.frequency_hz else "no stated frequency"

    def scale(field: FarField) -> str:
        return "realized gain" if _is_absolute(field) else field.unit or "no stated unit"

    one_hz, other_hz = found.frequency_hz, first.frequency_hz
    if not (np.array_equal(found.theta_deg, first.theta_deg) and np.array_equal(found.phi_deg, first.phi_deg)):
        cause = f"has {grid(found)}, but {first_path.name} has {grid(first)}; all ports need one grid"
    elif one_hz != other_hz and not (one_hz and other_hz and is_same_frequency(one_hz, other_hz)):
        cause = f"is for {frequency(found)}, but {first_path.name} is for {frequency(first)}"
    elif scale(found) != scale(first):
        cause = f"gives {scale(found)}, but {first_path.name} gives {scale(first)}; all ports need one scale"
    else:
        return
    raise InputError(cause, file=path)


def _gain_per_power(found: FarField) -> float | None:
    """What turns |E|² into realized gain, if the file says enough."""
    if found.unit == "realized gain":
        return 1.0
    reference_w = {"V": 2 * math.pi / _FREE_SPACE_OHMS, "gain": found.accepted_w, "directivity": found.radiated_w}
    known_w = reference_w.get(found.unit)
    return known_w / found.stimulated_w if known_w and found.stimulated_w and known_w / found.stimulated_w > 0 else None


def _is_absolute(found: FarField) -> bool:
    return _gain_per_power(found) is not None


def _per_unit_wave(found: FarField) -> Complexes:
    assert found.components is not None
    return found.components * math.sqrt(_gain_per_power(found) or 1)


def _scale_notes(first: FarField) -> list[str]:
    if _is_absolute(first):
        return []
    if first.unit in ("gain", "directivity"):
        cause = f"The files give each port's {first.unit}, which hides how the ports differ in mismatch"
        return [f"{cause}. Export realized gain or fields if you can."]
    return ["The files do not state the incident power. It is taken as the same on every port, and losses are unknown."]


def _header_notes(design: Design, stated: Complexes) -> list[str]:
    """Some formats state each port's accepted power, which the S-parameters give too."""
    if design.coupling is None or design.coupling.scattering is None or np.isnan(stated).any():
        return []
    shares = accepted_share(design.coupling.scattering)
    port = int(np.abs(shares - stated).argmax())
    if (gap := abs(shares[port] - stated[port])) <= _SAME_POWER:
        return [f"The accepted power in every header agrees with the S-parameters, within {gap:.1e} of the incident."]
    found = f"{stated[port]:.1%} by its header, but {shares[port]:.1%} by the S-parameters"
    return [f"Port {port + 1} accepts {found}; check that both number the ports alike."]
