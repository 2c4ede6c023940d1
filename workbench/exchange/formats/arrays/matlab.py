"""MATLAB's level 5 .mat file: our own, or another program's variables."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile, check_counts
from workbench.exchange.contents.delivered_weights import has_real_parts, real_gains
from workbench.exchange.formats.arrays.matlab_tables import read_other_variables
from workbench.exchange.formats.format import Reader, Writer
from workbench.exchange.tables.mat_variables import is_mat_file, mat_bytes, mat_variables
from workbench.exchange.tables.numerals import LARGEST
from workbench.exchange.tables.source import Source
from workbench.model.design import Design
from workbench.model.devices import banks
from workbench.model.errors import InputError
from workbench.model.layout.frames import frames_of

_AXES = "x_wl", "y_wl", "z_wl"
_PREFIXES = {"amplitude": "attenuator", "phase": "phase", "switch": "switch", "delay": "delay"}
_CONVENTION = "field(u,v) = sum(weights(:,beam) .* exp(+2j*pi*(x_wl*u + y_wl*v))); seen from +z, x right, y up"


def mat_file(design: Design) -> bytes:
    """Matrices have a row for each element or device, and a column for each beam."""
    x_wl, y_wl = design.layout.xy_wl.T
    variables: dict[str, Any] = {
        "name": design.name,
        "convention": _CONVENTION,
        "beams": [beam.name for beam in design.beams],
        "x_wl": x_wl,
        "y_wl": y_wl,
        "weights": design.weights.T,
        "on": design.settings.on.T,
        "amplitude": design.settings.amplitude.T,
        "phase_deg": design.settings.phase_deg.T,
        "steering_deg": design.wiring.steering_deg().T,
        "failed": design.working(len(x_wl)) == 0,
    }
    if (z_wl := design.layout.z_wl) is not None:
        variables |= {"z_wl": z_wl, "convention": _CONVENTION.replace("y_wl*v", "y_wl*v + z_wl*sqrt(1-u^2-v^2)")}
        variables |= {"z_m": z_wl * design.wavelength_mm / 1000} if design.wavelength_mm else {}
    if (frames := design.layout.frames) is not None:
        variables |= {"facing": frames[:, 2], "axis": frames[:, 0]}
        variables["convention"] += "; each term also has its element's pattern, turned to its facing and axis"
    if design.layout.group is not None:
        variables["group"] = design.layout.group.astype(float)
    if design.feed.delay:
        variables["delay_ps"] = design.settings.delay_ps.T
    if design.band_hz:
        variables["band_hz"] = np.array(design.band_hz)
    if has_real_parts(design):
        variables["real_gain"] = real_gains(design).T
    if design.code_warnings:
        variables["warnings"] = design.code_warnings
    if design.wavelength_mm:
        metres = design.wavelength_mm / 1000
        variables |= {"frequency_hz": design.frequency_hz, "x_m": x_wl * metres, "y_m": y_wl * metres}
    for bank in banks(design):
        if bank.words is not None:
            parts = {
                "code": bank.words.T.astype(float),
                "channel": bank.channels.astype(float),
                "part": bank.description,
            }
            if (volts := bank.volts) is not None:
                parts["volts"] = volts.T
            variables |= {f"{_PREFIXES[bank.name]}_{key}": value for key, value in parts.items()}
    return mat_bytes(variables)


def _read(source: Source) -> ArrayFile:
    """Of our own, `x_wl`, `y_wl` and `weights`. The others are used as long as they still agree with those."""
    variables, options = mat_variables(source.data), source.options
    if (
        options.variables
        or not variables.keys() >= {"x_wl", "y_wl"}
        or not variables.keys() & {"convention", "weights"}
    ):
        return read_other_variables(variables, options, READER.title)
    count = _numbers(variables, "x_wl").size

    def per_element(name: str) -> Any:
        if (values := _numbers(variables, name).real.ravel()).size != count:
            raise InputError("should be as long as x_wl", name)
        return values

    xyz_wl = np.column_stack([per_element(name) if name in variables else np.zeros(count) for name in _AXES])
    stated_hz = _numbers(variables, "frequency_hz").real.ravel().tolist() if "frequency_hz" in variables else []
    groups = per_element("group").clip(0, 1e9).astype(int) if "group" in variables else None
    frequency_hz = options.frequency_hz or next(iter(stated_hz), None)
    layout = ArrayFile(READER.title, xyz_wl, frequency_hz, groups=groups, has_own_axes=True)
    if all(np.shape(variables.get(key, ())) == (count, 3) for key in ("facing", "axis")):
        layout = replace(layout, frames=frames_of(*(_numbers(variables, key).real for key in ("facing", "axis"))))
    if "weights" not in variables:
        return layout
    weights = _numbers(variables, "weights")
    weights = weights if weights.shape == (1, count) else weights.T
    if weights.shape[1:] != (count,):
        raise InputError("should have a row for each element", "weights")
    check_counts(*weights.shape)
    names = variables.get("beams")
    layout = replace(layout, beams=tuple(names) if isinstance(names, list) and len(names) == len(weights) else None)
    has_delays = frequency_hz and np.shape(variables.get("delay_ps", ())) == weights.T.shape
    layout = replace(layout, delay_ps=_numbers(variables, "delay_ps").real.T if has_delays else None)
    if layout.delay_ps is not None:
        weights = weights * np.exp(2j * np.pi * 1e-12 * (frequency_hz or 0) * layout.delay_ps)
    keys = "amplitude", "phase_deg", "steering_deg", "on"
    if all(np.shape(variables.get(key, ())) == weights.T.shape for key in keys) and "failed" in variables:
        amplitude, phase_deg, steering_deg, on = (_numbers(variables, key).real.T for key in keys)
        failed = per_element("failed") != 0
        if np.allclose((on != 0) * ~failed * amplitude * np.exp(1j * np.radians(phase_deg + steering_deg)), weights):
            return replace(
                layout, amplitude=amplitude, phase_deg=phase_deg, steering_deg=steering_deg, on=on != 0, failed=failed
            )
    return replace(layout, amplitude=np.abs(weights), phase_deg=np.angle(weights, deg=True), is_delivered=True)


def _numbers(variables: dict[str, Any], name: str) -> Any:
    values = variables.get(name)
    if not isinstance(values, np.ndarray) or not (np.abs(values) < LARGEST).all():
        raise InputError("is missing" if values is None else "should hold finite numbers", name)
    return values


READER = Reader(
    "MATLAB file",
    (".mat",),
    "array",
    lambda source: is_mat_file(source.data),
    _read,
    holds="our own export, or [another program's variables](#matlab-variables)",
    checked_with="files saved by GNU Octave and SciPy",
)
WRITER = Writer(
    "matlab",
    READER.title,
    ".mat",
    mat_file,
    holds="a level 5 MAT-file of positions, weights and codes",
    checked_with="GNU Octave 7 and SciPy; **not tried in MATLAB**",
    has_codes=True,
    purpose="simulation",
)
