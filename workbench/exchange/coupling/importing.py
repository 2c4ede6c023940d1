"""Import port patterns, S-parameters or measured parts into a design."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from workbench.exchange.coupling.measured_parts import import_calibration, import_states
from workbench.exchange.coupling.port_pairs import are_all_pairs
from workbench.exchange.coupling.port_patterns import import_port_patterns
from workbench.exchange.coupling.s_parameters import import_s_parameters
from workbench.exchange.coupling.takes import COUPLING_TAKES, Taken, coupling_take, files_in, is_touchstone
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.design import Design
from workbench.model.doubt import Subject
from workbench.model.doubts import with_doubts
from workbench.model.edits.coupling_edits import lost_data
from workbench.model.errors import InputError, naming_file


def usual_take(paths: Sequence[Path], design: Design | None) -> str | None:
    """As `coupling_take`; but two-ports that are named after every pair of the design's ports are its S-parameters."""
    take = coupling_take(paths)
    if take == "ports" and design:
        files = files_in(paths)
        networks = [path for path in files if is_touchstone(path)]
        if len(files) - len(networks) < len(design.layout) and are_all_pairs(networks, len(design.layout)):
            return "s-parameters"
    return take


def import_coupling(paths: Sequence[Path], design: Design | None, take: str, options: ImportOptions) -> Taken:
    """`take` is one of `COUPLING_TAKES`. Raises `InputError`."""
    if not paths:
        raise InputError("no files were given")
    with naming_file(paths[0] if len(paths) == 1 else paths[0].parent):
        if take == "ports":
            taken = import_port_patterns(paths, design, options)
        elif design is None:
            raise needed("into", f"these files give no layout; name the design that gets them ({COUPLING_TAKES[take]})")
        elif take == "s-parameters":
            taken = import_s_parameters(paths, design, options)
        elif take == "calibration":
            taken = import_calibration(paths, design, options)
        else:
            taken = import_states(paths, design, "amplitude" if take == "attenuator-states" else "phase", options)
    taken = taken._replace(design=with_doubts(taken.design, cast(Subject, take), taken.doubts))
    if design is None:
        return taken
    notes = [*taken.notes, *lost_data(design, taken.design)]
    if design.frequency_hz is None and taken.design.frequency_hz:
        notes.append(f"The design had no frequency, and now has {taken.design.frequency_hz / 1e9:.7g} GHz.")
    ports = taken.design.coupling and taken.design.coupling.imported
    if take in ("ports", "s-parameters") and ports and ports.port_numbers:
        notes.append("Codes keep the design's element numbers, which are not the ports'. The element table has both.")
    if design.excitation and taken.design != design:
        notes.append("The excitation was found without these data; optimize again to correct it for them.")
    return taken._replace(notes=tuple(notes))
