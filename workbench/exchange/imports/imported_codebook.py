"""A file with more beams than a design holds, as a codebook."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.imports.beam_guess import beam_of, ideal_aims_deg
from workbench.exchange.imports.excitation_table import fit_excitation, snapped_excitation
from workbench.exchange.imports.imported_design import design_fields
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.codebook import Aim, Codebook, check_aims, stated_design
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.size_limits import MOST_BEAMS
from workbench.pattern.codebook.measuring import measured_book


def imported_codebook(
    found: ArrayFile, into: Design | None, name: str, options: ImportOptions
) -> tuple[Codebook, list[str]]:
    """Every beam has the specification of `into`'s first beam, aimed where the file's weights point."""
    found = replace(found, beams=found.beams or tuple(str(number + 1) for number in range(found.shape[0])), notes=())
    template, aims, excitation, notes = _fitted(found, into, options) if into else _new(found, name, options)
    check_aims(aims)
    notes.append(f"A design holds at most {MOST_BEAMS} beams, so these {len(aims):,} became a codebook.")
    return measured_book(template, aims, [excitation.of_beam(at) for at in range(len(aims))]), notes


def _new(found: ArrayFile, name: str, options: ImportOptions) -> tuple[Design, list[Aim], Excitation, list[str]]:
    fields, notes = design_fields(found, name, options)
    beams: list[dict[str, Any]] = fields["beams"]
    shape, count = Counter(beam["shape"] for beam in beams).most_common(1)[0]
    if count < len(beams):
        notes.append(f"A codebook has one kind of beam, so {len(beams) - count} more are judged as {shape} beams too.")
    first = next(beam for beam in beams if beam["shape"] == shape) | {"name": shape, "steer_deg": (0, 0)}
    aims = [Aim.parse({key: beam[key] for key in ("name", "steer_deg")}) for beam in beams]
    return Design.parse(fields | {"beams": [first], "excitation": None}), aims, fields["excitation"], notes


def _fitted(found: ArrayFile, into: Design, options: ImportOptions) -> tuple[Design, list[Aim], Excitation, list[str]]:
    template = into.replace(beams=into.beams[:1], excitation=None, found_by=None)

    def aimed(directions_deg: list[tuple[float, float]]) -> tuple[list[Aim], Design]:
        pairs = zip(found.beams or (), directions_deg, strict=True)
        aims = [Aim.parse({"name": name, "steer_deg": direction_deg}) for name, direction_deg in pairs]
        return aims, stated_design(template, aims, [into.settings.of_beam(0)] * len(aims))

    # The aims are not known until the file's rows have been matched to the elements.
    whole = aimed([template.beams[0].steer_deg] * found.shape[0])[1]
    fitted = fit_excitation(found, whole, options)
    wiring = whole.wiring_at(fitted.excitation.spacing_wl)
    steering = np.exp(1j * np.radians(fitted.steering_deg - wiring.steering_deg()))
    weights = wiring.weights(fitted.excitation) * steering * whole.channel_gains(len(wiring.layout))
    positions_wl = wiring.layout.xy_wl if wiring.layout.z_wl is None else wiring.layout.xyz_wl
    frames = wiring.layout.frames
    facing = frames[:, 2] if frames is not None and into.sky == "whole" else None
    stated_deg = None if found.steering_deg is None else ideal_aims_deg(positions_wl, fitted.steering_deg)
    aims, whole = aimed(stated_deg or [beam_of(positions_wl, each, facing)["steer_deg"] for each in weights])
    excitation, failed_elements, notes = snapped_excitation(found, whole, options)
    notes.append(f"Each beam is judged as '{template.beams[0].name}' is, aimed where its weights point.")
    return template.replace(failed_elements=failed_elements), aims, excitation, notes
