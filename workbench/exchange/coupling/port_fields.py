"""One port's far fields, read from its files, checked, and put on one scale and into one frame."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.exchange.contents.far_field import FarField
from workbench.exchange.coupling.port_files import named_frequency
from workbench.exchange.formats.recognition import read_far_fields
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.design import Design
from workbench.model.elements.port_data import check_port_grid
from workbench.model.errors import InputError, naming_file
from workbench.model.spectrum import covers, is_same_frequency, samples_for, span_text
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.turning import turned
from workbench.pattern.field.sphere_grid import SphereGrid

_FREE_SPACE_OHMS = 376.730313


def read_port(paths: Sequence[Path], options: ImportOptions, design: Design | None, most: int) -> list[FarField]:
    """By rising frequency: those that the design's band needs, or else the one nearest to `options.frequency_hz`."""
    wanted_hz, band_hz = options.frequency_hz, design and design.band_hz
    named_hz = dict.fromkeys(paths, 0.0)
    if len(paths) > 1:
        if wanted_hz is None:
            raise needed("frequency", f"the design has none, and each port has files for {len(paths)} frequencies")
        numbers = {path: named_frequency(path) or 1.0 for path in paths}
        named_hz = {
            path: number * 1000 ** round(math.log(wanted_hz / number, 1000)) for path, number in numbers.items()
        }
        paths, rising_hz = sorted(paths, key=named_hz.__getitem__), np.sort(list(named_hz.values()))
        kept = (
            samples_for(rising_hz, [wanted_hz, *band_hz], most) if band_hz else [np.abs(rising_hz - wanted_hz).argmin()]
        )
        paths = [paths[at] for at in kept]
    fields = []
    for path in paths:
        for found in read_far_fields(path, options, design, most if len(named_hz) == 1 else 1):
            _check(found, path)
            fields.append(replace(found, frequency_hz=found.frequency_hz or named_hz[path] or None))
    if len(fields) > 1 and (np.diff([each.frequency_hz or 0 for each in fields]) <= 0).any():
        raise InputError("is for the same frequency as another file of its port", file=paths[-1])
    return fields


def _check(found: FarField, path: Path) -> None:
    with naming_file(path):
        if found.components is None:
            raise InputError("has no phases; a port's pattern needs the complex field, in both polarizations")
        check_port_grid(found.theta_deg, found.phi_deg)
        if not 1e-12 < found.strength.max() < 1e12:
            raise InputError(f"has a peak field of {found.strength.max():.3g}, which no antenna gives")


def check_frequency(fields: Sequence[FarField], wanted_hz: float | None, path: Path) -> None:
    given_hz = [each.frequency_hz for each in fields if each.frequency_hz]
    if wanted_hz and given_hz and not covers(given_hz, wanted_hz):
        raise InputError(f"is for {span_text(given_hz)}, but the design is for {wanted_hz / 1e9:.7g} GHz", file=path)


def check_alike(fields: Sequence[FarField], path: Path, first: Sequence[FarField], first_path: Path) -> None:
    def grid(field: FarField) -> str:
        theta, phi = field.theta_deg, field.phi_deg
        return f"{len(theta)} values of θ to {theta[-1]:g}° by {len(phi)} of φ from {phi[0]:g}°"

    def frequencies(each: Sequence[FarField]) -> str:
        listed = ", ".join(f"{field.frequency_hz / 1e9:.7g}" for field in each if field.frequency_hz)
        return f"{listed} GHz" if listed else "no stated frequency"

    def scale(field: FarField) -> str:
        return "realized gain" if is_absolute(field) else field.unit or "no stated unit"

    pairs_hz = [(one.frequency_hz, other.frequency_hz) for one, other in zip(fields, first, strict=False)]
    if len(fields) != len(first) or any(a != b and not (a and b and is_same_frequency(a, b)) for a, b in pairs_hz):
        raise InputError(f"is for {frequencies(fields)}, but {first_path.name} is for {frequencies(first)}", file=path)
    for found in fields:
        if not all(np.array_equal(getattr(found, key), getattr(first[0], key)) for key in ("theta_deg", "phi_deg")):
            cause = f"has {grid(found)}, but {first_path.name} has {grid(first[0])}; all ports need one grid"
            raise InputError(cause, file=path)
        if scale(found) != scale(first[0]):
            cause = f"gives {scale(found)}, but {first_path.name} gives {scale(first[0])}; all ports need one scale"
            raise InputError(cause, file=path)


def with_incident_power(fields: list[FarField], stated_w: dict[float, float]) -> list[FarField]:
    """From a list beside the files, which do not state it themselves."""

    def watts(found: FarField) -> float | None:
        nearest_hz = min(stated_w, key=lambda hz: abs(hz - (found.frequency_hz or hz)))
        return found.stimulated_w or stated_w[nearest_hz]

    return [replace(found, stimulated_w=watts(found)) for found in fields]


def _gain_per_power(found: FarField) -> float | None:
    """What turns |E|² into realized gain, if the file says enough."""
    if found.unit == "realized gain":
        return 1.0
    reference_w = {"V": 2 * math.pi / _FREE_SPACE_OHMS, "gain": found.accepted_w, "directivity": found.radiated_w}
    known_w = reference_w.get(found.unit)
    return known_w / found.stimulated_w if known_w and found.stimulated_w and known_w / found.stimulated_w > 0 else None


def is_absolute(found: FarField) -> bool:
    return _gain_per_power(found) is not None


def axes_of(found: FarField) -> Floats:
    return np.eye(3) if found.axes is None else found.axes


def is_turned(found: FarField, frame: Floats) -> bool:
    return not np.allclose(axes_of(found), frame, atol=1e-5)


def per_unit_wave(found: FarField, frame: Floats) -> Complexes:
    """[θ, φ, (Eθ, Eφ)] in the frame, whose axes are rows in the model's."""
    assert found.components is not None
    components = found.components * math.sqrt(_gain_per_power(found) or 1)
    if not is_turned(found, frame):
        return components
    return turned(SphereGrid(found.theta_deg, found.phi_deg), components, axes_of(found) @ frame.T)


def scale_notes(first: FarField) -> list[str]:
    if is_absolute(first):
        return []
    if first.unit in ("gain", "directivity"):
        cause = f"The files give each port's {first.unit}, which hides how the ports differ in mismatch"
        return [f"{cause}. Export realized gain or fields if you can."]
    return ["The files do not state the incident power. It is taken as the same on every port, and losses are unknown."]
