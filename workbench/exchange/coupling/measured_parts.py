"""Import what a part's states, or the channels, really give: from a table, or a two-port Touchstone file for each."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from workbench.exchange.coupling.response_table import Responses, read_response_table
from workbench.exchange.coupling.takes import Taken, check_count, is_touchstone, ordered_files, plural
from workbench.exchange.coupling.touchstone import read_network, wanted_frequency_hz
from workbench.exchange.imports.import_options import ImportOptions
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.hardware.feed import AmplitudeControl, PhaseControl, complex_gains, wrap_deg
from workbench.model.value import Complexes, Floats, Integers

_PART_TITLES = {"amplitude": "attenuator", "phase": "phase shifter"}
_MOST_MISFIT = 0.35  # rms error over the rms spread of the nominal states; a shuffled part has 1.4
_LEAST_GAIN = 1e-10
_NOTABLE_DB = 1.0


def import_states(
    paths: Sequence[Path], design: Design, name: Literal["amplitude", "phase"], options: ImportOptions
) -> Taken:
    control, title = getattr(design.feed, name), _PART_TITLES[name]
    if control is None or control.bits is None:
        raise InputError(f"the design has no stepped {title} to measure; fit one first, as with 'workbench parts'")
    count, notes = 2**control.bits, list[str]()
    found = _read(paths, design, options, count, f"{control.bits} bits make {count} states", notes, is_states=True)
    values = found.values[_state_order(control, found, title, notes)]
    if found.is_absolute:
        notes.append(f"The first state's {values[0, 0]:z.2f} dB and {values[0, 1]:z.1f}° were taken as the reference.")
        values = values - values[0]
        values[:, 1] = wrap_deg(values[:, 1]) % 360 if name == "phase" else wrap_deg(values[:, 1])
    design = design.replace(feed=design.feed.with_control(name, measured=_stored(values)))
    error = complex_gains(_stored(values)) / _nominal_gains(control)
    summary = f"{found.kind}: {count} states of the {title}, {_spread(error / error[0])} from nominal."
    return Taken(design, found.kind, summary, tuple(notes))


def import_calibration(paths: Sequence[Path], design: Design, options: ImportOptions) -> Taken:
    count, notes = len(design.layout), list[str]()
    found = _read(paths, design, options, count, f"the array has {count:,} elements", notes, is_states=False)
    values = found.values[found.order((design.feed.first_channel, 0, 1))]
    if found.is_absolute:
        common_db, common_deg = np.median(values[:, 0]), np.angle(complex_gains(_stored(values)).sum(), deg=True)
        notes.append(f"The channels' common {common_db:z.2f} dB and {common_deg:z.1f}° were taken as the reference.")
        values = np.column_stack([values[:, 0] - common_db, wrap_deg(values[:, 1] - common_deg)])
    elif abs(common_db := np.median(values[:, 0])) > _NOTABLE_DB:
        notes.append(f"The channels have {common_db:+.1f} dB in common, which counts in the EIRP.")
    design = design.replace(calibration=_stored(values))
    gains = complex_gains(_stored(values))
    typical = np.median(np.abs(gains)) * np.exp(1j * np.angle(gains.sum()))
    summary = f"{found.kind}: {count:,} channels, {_spread(gains / typical)} from the typical one."
    return Taken(design, found.kind, summary, tuple(notes))


def _read(
    paths: Sequence[Path],
    design: Design,
    options: ImportOptions,
    count: int,
    owner: str,
    notes: list[str],
    is_states: bool,
) -> Responses:
    files = ordered_files(paths, notes, with_decimals=is_states)
    if len(paths) == 1 and not paths[0].is_dir() and not is_touchstone(paths[0]):
        found = read_response_table(paths[0], options, wanted_frequency_hz(design, options), notes)
        if len(found.values) != count:
            raise InputError(f"has {len(found.values):,} rows, but {owner}")
        return found
    files = [path for path in files if is_touchstone(path) or path in paths]
    check_count(files, count, "Touchstone file", owner)
    frequency_hz, gains = wanted_frequency_hz(design, options), []
    for path in files:
        network = read_network(path, frequency_hz, options.encoding)
        if len(network.matrix) != 2:
            raise InputError(f"has {plural(len(network.matrix), 'port')}, and should be a two-port", file=path)
        if abs(network.matrix[1, 0]) < _LEAST_GAIN:
            raise InputError("passes nothing from port 1 to port 2", "S21", path)
        frequency_hz = network.frequency_hz
        gains.append(network.matrix[1, 0])
    notes += [f"S21 at {network.frequency_hz / 1e9:.7g} GHz, from {files[0].name} to {files[-1].name}.", *network.notes]
    values = np.column_stack([20 * np.log10(np.abs(gains)), np.angle(gains, deg=True)])
    return Responses(network.kind, values, is_absolute=True)


def _nominal_gains(control: AmplitudeControl | PhaseControl) -> Complexes:
    """Of every state, also those that `min` rules out."""
    code = np.arange(2 ** (control.bits or 0))
    if isinstance(control, PhaseControl):
        return np.exp(2j * np.pi * code / len(code))
    return 1 - code / len(code) if control.step_db is None else 10 ** np.maximum(-code * control.step_db / 20, -15)


def _state_order(control: AmplitudeControl | PhaseControl, found: Responses, title: str, notes: list[str]) -> Integers:
    """Rows may be numbered by state, or by the code that was sent. Only one of the two looks like the part."""
    assert control.bits
    rows, state = found.order((0, 1)), np.arange(2**control.bits)
    by_code = rows[control.part.words(state, control.bits)]
    if isinstance(control, PhaseControl):
        # Phases fit as well with any code as the first, so the label decides between two that fit.
        readings = [by_code, rows] if found.is_by_code or found.is_absolute else [rows, by_code]
    else:
        readings = [rows, by_code]
    misfits = [_misfit(control, found.values[order]) for order in readings]
    order = readings[int(misfits[1] < misfits[0] - 1e-6)]
    if min(misfits) <= _MOST_MISFIT:
        if order is by_code and (by_code != rows).any():
            notes.append(f"The data are numbered by the codes sent to the {title}, and were put in order of state.")
        return order
    if _misfit(control, found.values[by_code][::-1]) <= _MOST_MISFIT:
        setting = "sign ('lead' or 'lag')" if isinstance(control, PhaseControl) else "inverted logic"
        cause = f"the {title} runs the other way than the design says, so its codes would be wrong"
        raise InputError(f"{cause}; change the part's {setting}, and import again")
    notes.append(f"The states are far from the {title}'s nominal ones; check their order, units and step.")
    return by_code if found.is_by_code else rows


def _misfit(control: AmplitudeControl | PhaseControl, values: Floats) -> float:
    nominal = _nominal_gains(control)
    if isinstance(control, PhaseControl):
        return float(np.std(np.exp(1j * np.radians(values[:, 1])) / nominal))
    nominal_db = 20 * np.log10(nominal)
    return float(np.std(values[:, 0] - nominal_db) / np.std(nominal_db))


def _stored(values: Floats) -> list[tuple[float, float]]:
    return [(gain_db, phase_deg) for gain_db, phase_deg in (values.round(6) + 0.0).tolist()]


def _spread(error: Complexes) -> str:
    most_db, most_deg = np.abs(20 * np.log10(np.abs(error))).max(), np.abs(np.angle(error, deg=True)).max()
    return f"up to {most_db:.2f} dB and {most_deg:.1f}°"
