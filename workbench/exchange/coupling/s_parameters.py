"""Import the ports' S-parameters, from one file or from a file for each pair."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from workbench.exchange.contents import port_order
from workbench.exchange.coupling.port_pairs import assembled
from workbench.exchange.coupling.takes import Taken, is_touchstone, left_out, ordered_files, source_name
from workbench.exchange.coupling.touchstone import NetworkSweep, read_sweep, wanted_frequency_hz
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.edits.coupling_edits import with_port_data
from workbench.model.elements.port_data import (
    MOST_PORTS,
    PortPatterns,
    Scattering,
    matrix_delays,
    most_frequencies,
)
from workbench.model.errors import InputError
from workbench.model.spectrum import error_between, error_db, samples_for, span_text
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.coupling.agreement import MISMATCH_ADVICE, disagreement
from workbench.pattern.field.antenna import Antenna, decibels

_RECIPROCAL = 0.05
_MOST_REACTIVE = 0.05  # of a reference impedance, for it to count as real


def import_s_parameters(paths: Sequence[Path], design: Design, options: ImportOptions) -> Taken:
    notes: list[str] = []
    doubts: list[str] = []
    xyz_wl, patterns = design.layout.xyz_wl, design.coupling.patterns if design.coupling else None
    sweep = _read(paths, design, options, notes, doubts)
    frequency_hz = sweep.own_frequency_hz(wanted_frequency_hz(design, options))
    order, numbers = _order(sweep, xyz_wl, patterns, options, notes)
    matrices, facts = _across_band(sweep, frequency_hz, design.band_hz, notes)
    matrices = matrices[:, order][:, :, order]
    if len(matrices) > 1:
        ratios = np.array(facts["frequencies_hz"]) / frequency_hz
        error = error_between(ratios, matrices, matrix_delays(ratios, matrices, xyz_wl))
        facts["error_between_db"] = error_db(error / np.sqrt(len(order)))
    facts |= _references(sweep.ohms_at(frequency_hz)[order], bool(patterns), notes, doubts)
    facts |= {"source": source_name(paths[0] if len(paths) == 1 else paths[0].parent), "frequency_hz": frequency_hz}
    facts |= {"port_names": [sweep.names[at] for at in order] if sweep.names else []}
    facts |= {"port_numbers": [] if port_order.is_in_order(numbers[order] - 1) else numbers[order].tolist()}
    scattering = Scattering.of(design.layout, matrices, **facts)
    matrix = scattering.values()
    if options.port_order is None and (doubt := port_order.neighbour_doubt(matrix, xyz_wl)):
        doubts.append(doubt)
    if (lopsided := np.abs(matrix - matrix.T)).max() > _RECIPROCAL:
        one, other = (at + 1 for at in divmod(int(lopsided.argmax()), len(matrix)))
        notes.append(
            f"The network is not reciprocal: S{one},{other} and S{other},{one} differ by {lopsided.max():.2f}."
        )
    doubts += disagreement(patterns, scattering) if patterns else []
    design = with_port_data(design.replace(frequency_hz=frequency_hz), scattering=scattering.replace(doubts=doubts))
    if not patterns:
        notes += [f"{text[0].upper()}{text[1:]}." for text in Antenna.of(design).warnings]
    return Taken(design, sweep.kind, _summary(sweep.kind, scattering), tuple(notes))


def following(scattering: Scattering, patterns: PortPatterns, notes: list[str]) -> Scattering:
    """S-parameters that came before the patterns, with each port on the element that its pattern went to."""
    order = port_order.like(patterns, scattering.port_names)
    if order is None and patterns.port_numbers:
        order = port_order.numbered_like(patterns, scattering.numbers)
    doubts = [doubt for doubt in scattering.doubts if MISMATCH_ADVICE not in doubt]
    if order is not None and not port_order.is_in_order(order):
        notes.append("The design's S-parameters were moved with their ports.")
        scattering, doubts = scattering.reordered(order), [doubt for doubt in doubts if "--port-order" not in doubt]
        doubts += filter(None, [port_order.neighbour_doubt(scattering.values(), patterns.positions_wl)])
    return scattering.replace(doubts=[*doubts, *disagreement(patterns, scattering)])


def _read(
    paths: Sequence[Path], design: Design, options: ImportOptions, notes: list[str], doubts: list[str]
) -> NetworkSweep:
    everything, ports = ordered_files(paths, []), len(design.layout)
    files = [path for path in everything if is_touchstone(path) or path in paths]
    notes += left_out(path for path in everything if path not in files)
    if not files:
        raise InputError("holds no Touchstone file")
    if ports > MOST_PORTS:
        raise InputError(f"the array has {ports:,} elements, and S-parameters are limited to {MOST_PORTS:,} ports")
    if len(files) > 1:
        wanted_hz = [*filter(None, [wanted_frequency_hz(design, options)]), *(design.band_hz or ())]
        return assembled(files, ports, wanted_hz, options.encoding, notes, doubts)
    sweep = read_sweep(files[0], options.encoding)
    if (count := sweep.matrices.shape[1]) != ports:
        advice = "; to put the matrix together from pairs, give all their files" if count == 2 < ports else ""
        raise InputError(f"has {counted(count, 'port')}, but the array has {ports:,} elements{advice}")
    return sweep


def _order(
    sweep: NetworkSweep, xyz_wl: Floats, patterns: PortPatterns | None, options: ImportOptions, notes: list[str]
) -> tuple[Integers, Integers]:
    """(each element's port, each port's number)"""
    chosen = None if options.port_order == "positions" else options.port_order
    if patterns and (order := port_order.like(patterns, sweep.names)) is not None:
        if not port_order.is_in_order(order):
            notes.append("Each port went to the element whose pattern has its name.")
        return order, patterns.numbers[np.argsort(order)]
    if patterns and (patterns.port_numbers or sweep.model_numbers):
        # CST names its pattern files by these numbers, whatever the ports' labels.
        numbers = port_order.by_names(sweep.model_numbers or sweep.names, xyz_wl, chosen or "rows").numbers
        if not port_order.is_in_order(order := port_order.numbered_like(patterns, numbers)):
            notes.append("Each port went to the element whose pattern has its number.")
        return order, numbers
    order, numbers, note = port_order.by_names(sweep.names, xyz_wl, chosen)
    notes += filter(None, [note])
    return order, numbers


def _across_band(
    sweep: NetworkSweep, frequency_hz: float, band_hz: tuple[float, float] | None, notes: list[str]
) -> tuple[Complexes, dict[str, Any]]:
    given_hz = sweep.frequencies_hz
    kept = samples_for(given_hz, [frequency_hz, *(band_hz or ())], most_frequencies(sweep.matrices.shape[1]))
    if band_hz and len(kept := kept[given_hz[kept] >= 1]) > 1:
        return sweep.matrices[kept], {"frequencies_hz": given_hz[kept].tolist()}
    matrix, more = sweep.at(frequency_hz)
    notes += more
    return matrix[None], {}


def _references(ohms: Complexes, has_patterns: bool, notes: list[str], doubts: list[str]) -> dict[str, Any]:
    if not (np.isfinite(ohms).all() and ohms.real.min() > 0 and ohms.real.max() <= 1e9):
        notes.append("The file gives no reference impedances. Each weight is a wave on its port's own.")
        return {}
    if (np.abs(ohms.imag) > _MOST_REACTIVE * ohms.real).any() and not has_patterns:
        doubts.append("the reference impedances are complex, and only their real parts count; export for 50 Ω")
    if np.allclose(ohms.real, ohms[0].real, rtol=1e-3):
        return {"reference_ohms": float(ohms[0].real)}
    span = f"from {ohms.real.min():.4g} to {ohms.real.max():.4g} Ω"
    notes.append(f"The ports' reference impedances differ, {span}. Each weight is a wave on its port's own.")
    return {"port_ohms": ohms.real.tolist()}


def _summary(kind: str, scattering: Scattering) -> str:
    power, sampled_hz = np.abs(scattering.matrices) ** 2, scattering.frequencies_hz or [scattering.frequency_hz or 0]
    count = f"{len(sampled_hz)} frequencies, " if len(sampled_hz) > 1 else ""
    summary = f"{kind}: S-parameters of {counted(scattering.ports, 'port')} at {count}{span_text(sampled_hz)}; "
    summary += f"the worst match is {decibels(power.diagonal(0, 1, 2).max()):z.1f} dB"
    if scattering.ports > 1:
        summary += f", the strongest coupling {decibels((power * (1 - np.eye(scattering.ports))).max()):z.1f} dB"
    return summary + "."
