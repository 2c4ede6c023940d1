"""Import what a part's states, or the channels, really give: from a table, or a two-port Touchstone file for each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from workbench.exchange.coupling.response_table import Responses, read_response_table
from workbench.exchange.coupling.takes import Taken, check_count, is_touchstone, numbering_gap
from workbench.exchange.coupling.touchstone import wanted_frequency_hz
from workbench.exchange.coupling.two_port_files import measured_files, named_settings, read_two_ports
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.design import Design
from workbench.model.edits.revision import with_feed
from workbench.model.errors import InputError
from workbench.model.hardware.feed import AmplitudeControl, PhaseControl, complex_gains, wrap_deg
from workbench.model.hardware.listed_states import MOST_WORD_BITS
from workbench.model.size_limits import MOST_BITS
from workbench.model.value import Complexes, Floats, Integers

PartName = Literal["amplitude", "phase"]
_PART_TITLES = {"amplitude": "attenuator", "phase": "phase shifter"}
_MOST_MISFIT = 0.35  # rms error over the rms spread of the nominal states; a shuffled part has 1.4
_NOTABLE_DB = 1.0
_NOTABLE_GAP = 3  # even steps


def import_states(paths: Sequence[Path], design: Design, name: PartName, options: ImportOptions) -> Taken:
    """The states of a part with even steps; or else any number of them, each with its own code or voltage."""
    control, notes = getattr(design.feed, name), list[str]()
    wanted = 2**control.bits if control and control.bits and not control.state_codes else None
    gap = None
    if _is_table(paths):
        found = read_response_table(
            paths[0], options, wanted_frequency_hz(design, options), notes, name, design.band_hz
        )
        labels, has = found.numbers if found.codes is None else found.codes, f"has {len(found.values):,} rows"
    else:
        files = measured_files(paths, wanted, notes, are_states=True)
        found, (kind, labels) = read_two_ports(files, design, options, notes), named_settings(files)
        found = replace(found, volts=labels if kind == "volts" else None, codes=labels if kind == "code" else None)
        has, gap = f"holds {len(files):,} Touchstone files", numbering_gap(files)
    if options.states_by and getattr(found, "volts" if options.states_by == "volts" else "codes") is None:
        if labels is None:
            raise InputError("needs a column of numbers, or file names that differ in one number", "--states-by")
        by_volts = options.states_by == "volts"
        found = replace(found, numbers=None, codes=None if by_volts else labels, volts=labels if by_volts else None)
    if len(found.values) == wanted and (design.chips or (not options.states_by and _has_usual_codes(control, found))):
        return _with_even_states(design, name, found, notes)
    if design.chips:
        raise InputError(f"{has}, but the {design.chips.part.name}'s {_PART_TITLES[name]} has {wanted} states")
    if found.codes is None and found.volts is None:
        why = f"{has}, but {control.bits} bits make {wanted} states" if wanted else f"{has}, and the part has no bits"
        why += f" ({gap})" if gap else ""
        raise needed("states-by", f"{why}; choose code or volts if these are all its states, and numbered so")
    return _with_listed_states(design, name, found, notes)


def import_calibration(paths: Sequence[Path], design: Design, options: ImportOptions) -> Taken:
    count, notes = len(design.layout), list[str]()
    if _is_table(paths):
        found = read_response_table(
            paths[0], options, wanted_frequency_hz(design, options), notes, "calibration", design.band_hz
        )
        if len(found.values) != count:
            raise InputError(f"has {len(found.values):,} rows, but the array has {count:,} elements")
    else:
        if options.holds == "corrections":
            raise InputError("is corrections, but a two-port file holds what its channel does", "--holds")
        files = measured_files(paths, count, notes, are_states=False)
        check_count(files, count, "Touchstone file", f"the array has {count:,} elements")
        found = read_two_ports(files, design, options, notes)
    order = found.order((design.feed.first_channel, 0, 1))
    values = _filled(found.values[order], np.zeros((count, 2)), notes)
    if found.is_absolute:
        common_db, common_deg = np.median(values[:, 0]), np.angle(complex_gains(_stored(values)).sum(), deg=True)
        notes.append(f"The channels' common {common_db:z.2f} dB and {common_deg:z.1f}° were taken as the reference.")
        values = np.column_stack([values[:, 0] - common_db, wrap_deg(values[:, 1] - common_deg)])
    elif abs(common_db := np.median(values[:, 0])) > _NOTABLE_DB:
        notes.append(f"The channels have {common_db:+.1f} dB in common, which counts in the EIRP.")
    design = design.replace(calibration=_stored(values), calibration_band=found.band(order, design.frequency_hz, None))
    gains = complex_gains(_stored(values))
    typical = np.median(np.abs(gains)) * np.exp(1j * np.angle(gains.sum()))
    summary = f"{found.kind}: {count:,} channels, {_spread(gains / typical)} from the typical one."
    return Taken(design, found.kind, summary, tuple(notes))


def _is_table(paths: Sequence[Path]) -> bool:
    return len(paths) == 1 and not paths[0].is_dir() and not is_touchstone(paths[0])


def _has_usual_codes(control: AmplitudeControl | PhaseControl, found: Responses) -> bool:
    """Whether the file says nothing of how the states are set but what the design's part says too."""
    if found.codes is None or found.volts is not None:
        return found.volts is None
    if found.numbers is None:
        return bool(found.codes.min() in (0, 1) and np.ptp(found.codes) < len(found.codes))
    words = control.part.words(np.arange(len(found.codes)), control.bits or 0)
    return np.array_equal(found.codes[found.order((0, 1))], words)


def _filled(values: Floats, nominal: Floats, notes: list[str]) -> Floats:
    for column, title in enumerate(("gains", "phases")):
        if np.isnan(values[0, column]):
            notes.append(f"The table has no {title}, so those were taken to be exact.")
    return np.where(np.isnan(values), nominal, values)


def _check_has_its_job(name: PartName, found: Responses) -> None:
    if np.isnan(found.values[0, int(name == "phase")]):
        lacking = "phase" if name == "phase" else "gain"
        raise needed("columns", f"the {_PART_TITLES[name]}'s table needs a {lacking}, as in state,gain_db,phase_deg")


def _with_even_states(design: Design, name: PartName, found: Responses, notes: list[str]) -> Taken:
    control, title, doubts = getattr(design.feed, name), _PART_TITLES[name], list[str]()
    _check_has_its_job(name, found)
    found = replace(found, values=_filled(found.values, np.zeros(found.values.shape), notes))
    order = _state_order(control, found, title, notes, doubts)
    values, band = found.values[order], found.band(order, design.frequency_hz, 0)
    if found.is_absolute:
        notes.append(f"The first state's {values[0, 0]:z.2f} dB and {values[0, 1]:z.1f}° were taken as the reference.")
        values = values - values[0]
        values[:, 1] = wrap_deg(values[:, 1]) % 360 if name == "phase" else wrap_deg(values[:, 1])
    design = design.replace(feed=design.feed.with_control(name, measured=_stored(values), measured_band=band))
    error = complex_gains(_stored(values)) / _nominal_gains(control)
    summary = f"{found.kind}: {len(values)} states of the {title}, {_spread(error / error[0])} from nominal."
    return Taken(design, found.kind, summary, tuple(notes), tuple(doubts))


def _with_listed_states(design: Design, name: PartName, found: Responses, notes: list[str]) -> Taken:
    title, count, volts = _PART_TITLES[name], len(found.values), found.volts
    _check_has_its_job(name, found)
    if not 2 <= count <= 2**MOST_BITS:
        raise InputError(f"has {count:,} states; a part may have from 2 to {2**MOST_BITS:,}")
    values, codes = _filled(found.values, np.zeros(found.values.shape), notes), _listed_codes(found, notes)
    order = np.argsort(codes) if name == "phase" else np.argsort(-values[:, 0], kind="stable")
    values = values[order]
    if found.is_absolute:
        gain_db, phase_deg = values[:, 0].max(), values[0, 1]
        notes.append(f"The best gain, {gain_db:z.2f} dB, and the first state's {phase_deg:z.1f}° are the reference.")
        values = np.column_stack([values[:, 0] - gain_db, wrap_deg(values[:, 1] - phase_deg)])
    old = getattr(design.feed, name)
    keys: dict[str, Any] = {"measured": _stored(values), "state_codes": codes[order].tolist()}
    keys["measured_band"] = found.band(order, design.frequency_hz, int(values[:, 0].argmax()))
    keys |= {"state_volts": None if volts is None else volts[order].round(9).tolist()}
    keys |= {"bits": int(codes.max()).bit_length(), "part": {"bit_order": old.part.bit_order} if old else {}}
    if old and old.bits and found.codes is not None:
        keys["bits"] = max(keys["bits"], old.bits)  # A serial word keeps its length, though its top bits are not used.
    if old and old.bits and not old.state_codes:
        notes.append(f"These {count} states take the place of the {title}'s {2**old.bits} even steps.")
    feed = design.feed.with_control(name, **keys, **({"step_db": None} if name == "amplitude" else {}))
    summary = f"{found.kind}: {count} states of the {title}"
    summary += f" from {volts.min():g} to {volts.max():g} V" if volts is not None else ""
    spread_db = np.ptp(values[:, 0])
    if name == "amplitude":
        return Taken(with_feed(design, feed), found.kind, f"{summary}, over {spread_db:.1f} dB.", tuple(notes))
    rising_deg = np.sort(values[:, 1] % 360)
    gap_deg = np.diff(rising_deg, append=rising_deg[0] + 360).max()
    if gap_deg > _NOTABLE_GAP * 360 / count:
        notes.append(f"The widest gap between the phases is {gap_deg:.0f}°. The search uses only these states.")
    summary += f", over {360 - gap_deg:.0f}°, with gains that differ by {spread_db:.1f} dB."
    return Taken(with_feed(design, feed), found.kind, summary, tuple(notes))


def _listed_codes(found: Responses, notes: list[str]) -> Integers:
    for values, noun in (found.volts, "voltage"), (found.codes, "code"):
        if values is not None and (counts := np.unique(values, return_counts=True))[1].max() > 1:
            raise InputError(f"has the {noun} {counts[0][counts[1].argmax()]:g} twice; give each state once")
    if found.codes is None:
        assert found.volts is not None
        notes.append("The codes count the voltages from 0, in rising order. The exports give the voltages too.")
        return np.argsort(np.argsort(found.volts))
    if (wrong := (found.codes != found.codes.round()) | (found.codes < 0) | (found.codes >= 2**MOST_WORD_BITS)).any():
        cause = f"a code is a whole number from 0 to {2**MOST_WORD_BITS - 1}, not {found.codes[wrong][0]:g}"
        raise InputError(f"{cause}; are these control voltages?")
    return found.codes.astype(int)


def _nominal_gains(control: AmplitudeControl | PhaseControl) -> Complexes:
    """Of every state, also those that `min` rules out."""
    code = np.arange(2 ** (control.bits or 0))
    if isinstance(control, PhaseControl):
        return np.exp(2j * np.pi * code / len(code))
    return 1 - code / len(code) if control.step_db is None else 10 ** np.maximum(-code * control.step_db / 20, -15)


def _state_order(
    control: AmplitudeControl | PhaseControl, found: Responses, title: str, notes: list[str], doubts: list[str]
) -> Integers:
    """Rows may be numbered by state, or by the code that was sent. Only one of the two looks like the part."""
    assert control.bits
    rows, state = found.order((0, 1)), np.arange(2**control.bits)
    is_by_code = found.codes is not None and found.numbers is None
    by_code = rows[control.part.words(state, control.bits)]
    if isinstance(control, PhaseControl):
        # Phases fit as well with any code as the first, so the label decides between two that fit.
        readings = [by_code, rows] if is_by_code or found.is_absolute else [rows, by_code]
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
    cause = f"they are far from the {title}'s nominal ones; check their order, units and step"
    doubts.append(f"{cause}. If each is right for the code that numbers it, import them with --states-by code")
    return by_code if is_by_code else rows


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
