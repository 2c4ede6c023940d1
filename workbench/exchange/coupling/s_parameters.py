"""Import the ports' S-parameters."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workbench.exchange.coupling.takes import Taken, plural, source_name
from workbench.exchange.coupling.touchstone import read_network, wanted_frequency_hz
from workbench.exchange.imports.import_options import ImportOptions
from workbench.model.design import Design
from workbench.model.edits.coupling_edits import with_port_data
from workbench.model.elements.port_data import Scattering
from workbench.model.errors import InputError
from workbench.pattern.coupling.agreement import disagreement
from workbench.pattern.field.antenna import decibels
from workbench.pattern.field.kinds import port_fields

_RECIPROCAL = 0.05


def import_s_parameters(paths: Sequence[Path], design: Design, options: ImportOptions) -> Taken:
    if len(paths) != 1 or paths[0].is_dir():
        raise InputError("S-parameters come from one Touchstone file, with a port for each element")
    network = read_network(paths[0], wanted_frequency_hz(design, options), options.encoding)
    matrix, ohms, notes = network.matrix, network.reference_ohms, list(network.notes)
    if len(matrix) != len(design.layout):
        raise InputError(f"has {plural(len(matrix), 'port')}, but the array has {len(design.layout):,} elements")
    is_plain = np.allclose(ohms, ohms[0].real, rtol=1e-3) and ohms[0].real > 0
    facts = {"source": source_name(paths[0]), "reference_ohms": float(ohms[0].real) if is_plain else None}
    scattering = Scattering.of(design.layout, matrix, frequency_hz=network.frequency_hz, **facts)
    design = with_port_data(design.replace(frequency_hz=network.frequency_hz), scattering=scattering)
    if not is_plain:
        notes.append("The ports do not share one real reference impedance. Each weight is a wave on its port's own.")
    if (lopsided := np.abs(matrix - matrix.T)).max() > _RECIPROCAL:
        one, other = (at + 1 for at in divmod(int(lopsided.argmax()), len(matrix)))
        notes.append(
            f"The network is not reciprocal: S{one},{other} and S{other},{one} differ by {lopsided.max():.2f}."
        )
    assert design.coupling
    if design.coupling.patterns:
        notes += disagreement(design.coupling.patterns, scattering)
    elif fields := port_fields(design):
        notes += [f"{text[0].upper()}{text[1:]}." for text in fields.warnings]
    power = np.abs(matrix) ** 2
    summary = f"{network.kind}: S-parameters of {plural(len(matrix), 'port')} at {network.frequency_hz / 1e9:.7g} GHz; "
    summary += f"the worst match is {decibels(power.diagonal().max()):z.1f} dB"
    if len(matrix) > 1:
        summary += f", the strongest coupling {decibels((power - np.diag(power.diagonal())).max()):z.1f} dB"
    return Taken(design, network.kind, summary + ".", tuple(notes))
