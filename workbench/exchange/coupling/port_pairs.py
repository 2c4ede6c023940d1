"""An array's S-matrix from an analyzer with fewer ports: a file for each pair, with all other ports terminated."""

import re
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import numpy as np

from workbench.exchange.coupling.touchstone import NetworkSweep, read_sweep
from workbench.model.counting import counted
from workbench.model.elements.port_data import most_frequencies
from workbench.model.errors import InputError, naming_file
from workbench.model.spectrum import covers, samples_for

_MOST_SPREAD = 0.1  # between two measurements of one S-parameter: connectors and loads repeat better than this
_SAME_OHMS = 1e-3
_NAMING = "name each file after the array's ports that it joins, such as p1_p2.s2p, with the analyzer's port 1 first"


def are_all_pairs(files: Sequence[Path], ports: int) -> bool:
    """By their names alone. States and channels come as two-ports too."""
    if len(files) < 2:
        return False
    sizes = [int(match[1]) if (match := re.search(r"(\d{1,4})p$", path.suffix.lower())) else 2 for path in files]
    joined = _ports_in([path.stem for path in files], sizes, ports) or []
    return ports > 2 and len({pair for each in joined for pair in combinations(sorted(each), 2)}) == _pairs(ports)


def assembled(
    files: Sequence[Path],
    ports: int,
    wanted_hz: Sequence[float],
    encoding: str | None,
    notes: list[str],
    doubts: list[str],
) -> NetworkSweep:
    """At the first file's frequencies that span the wanted ones; at all of them if none is wanted."""
    sweeps = [read_sweep(path, encoding) for path in files]
    joined = _joined_ports(files, sweeps, ports)
    frequencies_hz = _shared_frequencies_hz(files, sweeps, wanted_hz, ports)
    total, count = np.zeros((len(frequencies_hz), ports, ports), complex), np.zeros((ports, ports))
    ohms, spread, culprit = np.full(ports, np.nan, complex), 0.0, ""
    for path, sweep, own in zip(files, sweeps, joined, strict=True):
        values, cells = np.array([sweep.at(hz)[0] for hz in frequencies_hz]), np.ix_(own, own)
        own_ohms = sweep.ohms_at(frequencies_hz[0])
        if (np.abs(ohms[own] - own_ohms) > _SAME_OHMS * np.abs(own_ohms)).any():
            raise InputError("has another reference impedance than an earlier file has for the same port", file=path)
        # A one-path analyzer writes zeros for what it does not measure.
        is_measured = np.abs(sweep.matrices).max(axis=0) > 1e-12
        gaps = np.abs(total[:, cells[0], cells[1]] / np.maximum(count[cells], 1) - values).max(axis=0)
        if (gap := gaps[is_measured & (count[cells] > 0)].max(initial=0)) > spread:
            spread, culprit = float(gap), path.name
        total[:, cells[0], cells[1]] += values * is_measured
        count[cells] += is_measured
        ohms[own] = own_ohms
    if np.isnan(ohms).any():
        raise InputError(f"has no file for port {np.isnan(ohms).argmax() + 1} of the array's {ports:,}; {_NAMING}")
    matrices = total / np.maximum(count, 1)
    if (one_way := (count == 0) & (count.T > 0)).any():
        matrices = np.where(one_way, matrices.swapaxes(1, 2), matrices)
        notes.append(f"{counted(int(one_way.sum()), 'pair')} measured one way only were taken as reciprocal.")
    notes.append(f"The matrix was put together from {counted(len(files), 'file')}, with idle ports taken as matched.")
    doubts += _gap_doubts(count + count.T == 0)
    if spread > _MOST_SPREAD:
        doubts.append(
            f"{culprit} differs by {spread:.2f} from another file's measurement of the same port; check its name, "
            "which way round it was connected, and the loads on the idle ports"
        )
    elif spread:
        notes.append(f"What was measured more than once agrees within {spread:.2g}, and the mean was taken.")
    return NetworkSweep(sweeps[0].kind, frequencies_hz, matrices, np.tile(ohms, (len(frequencies_hz), 1)))


def _pairs(ports: int) -> int:
    return ports * (ports - 1) // 2


def _shared_frequencies_hz(
    files: Sequence[Path], sweeps: Sequence[NetworkSweep], wanted_hz: Sequence[float], ports: int
) -> np.ndarray:
    for path, sweep in zip(files, sweeps, strict=True):
        with naming_file(path):
            sweep.own_frequency_hz(wanted_hz[0] if wanted_hz else None)
    first_hz = sweeps[0].frequencies_hz
    if len(wanted_hz) == 1:
        return np.array(wanted_hz)
    kept_hz = first_hz[samples_for(first_hz, wanted_hz or first_hz.tolist(), most_frequencies(ports))]
    shared_hz = [hz for hz in kept_hz if all(covers(sweep.frequencies_hz, hz) for sweep in sweeps)]
    if not (shared_hz or wanted_hz):
        raise InputError("holds files that share no frequency")
    return np.array(shared_hz if shared_hz and covers(shared_hz, [*wanted_hz, *shared_hz][0]) else wanted_hz[:1])


def _joined_ports(files: Sequence[Path], sweeps: Sequence[NetworkSweep], ports: int) -> list[list[int]]:
    """From the ports' names in the files, unless those are just the analyzer's; or else from the files' names."""
    sizes, inner = [sweep.matrices.shape[1] for sweep in sweeps], [" ".join(sweep.names) for sweep in sweeps]
    joined = _ports_in(inner, sizes, ports) if len(set(inner)) > 1 and all(inner) else None
    if not (joined := joined or _ports_in([path.stem for path in files], sizes, ports)):
        raise InputError(f"does not say which of the array's {ports:,} ports each file is of; {_NAMING}")
    return joined


def _ports_in(texts: Sequence[str], sizes: Sequence[int], ports: int) -> list[list[int]] | None:
    """Each text's ports, from 0. A date or a serial number is the same in all, and S12 runs two together."""
    numbers = [re.findall(r"\d{1,12}", text, re.ASCII) for text in texts]
    if len({len(each) for each in numbers}) == 1 and len(texts) > 1:
        varying = [at for at, column in enumerate(zip(*numbers, strict=True)) if len(set(column)) > 1]
        if not varying:
            return None
        # Port 1 may be in every file.
        first = min(varying[0], max(varying[-1] + 1 - max(sizes), 0))
        readings = [
            [[each[at] for at in used] for each in numbers] for used in (varying, range(first, varying[-1] + 1))
        ]
    else:
        readings = [[each[-size:] for each, size in zip(numbers, sizes, strict=True)]]
    for reading in readings:
        found = [_split(each, size) for each, size in zip(reading, sizes, strict=True)]
        start = min((port for each in found for port in each), default=1)
        if all(len(set(each)) == len(each) == size for each, size in zip(found, sizes, strict=True)):
            joined = [[port - min(start, 1) for port in each] for each in found]
            if max(map(max, joined)) < ports:
                return joined
    return None


def _split(numbers: Sequence[str], size: int) -> list[int]:
    """A one-port is called S33 as often as P3."""
    if len(numbers) == 1 and size > 1 and len(numbers[0]) % size == 0:
        width = len(numbers[0]) // size
        return [int(numbers[0][at * width :][:width]) for at in range(size)]
    if len(numbers) == 1 == size and len(numbers[0]) == 2 and len(set(numbers[0])) == 1:
        return [int(numbers[0][0])]
    return [int(each) for each in (dict.fromkeys(numbers) if size == 1 else numbers)]


def _gap_doubts(is_missing: np.ndarray) -> list[str]:
    doubts = []
    if len(pairs := np.argwhere(np.triu(is_missing, 1)) + 1):
        count = f"{len(pairs):,} of the {_pairs(len(is_missing)):,} pairs of ports"
        doubts.append(f"no file measures {count}, such as {pairs[0, 0]} and {pairs[0, 1]}; they are taken as uncoupled")
    if len(unknown := np.flatnonzero(is_missing.diagonal()) + 1):
        count = f"{counted(len(unknown), 'port')}, such as {unknown[0]}"
        doubts.append(f"no file measures the reflection of {count}; it is taken as zero")
    return doubts
