"""Import a file of any kind: as a new design, or into one."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.contents.far_field import FarField
from workbench.exchange.coupling.takes import COUPLING_TAKES, coupling_take
from workbench.exchange.files import FilePath
from workbench.exchange.formats.recognition import read_content, read_far_fields
from workbench.exchange.imports.beam_guess import STARTING_BEAM
from workbench.exchange.imports.element_fields import completed
from workbench.exchange.imports.element_pattern import element_of, gain_doubts
from workbench.exchange.imports.excitation_table import snapped_excitation
from workbench.exchange.imports.imported_codebook import imported_codebook
from workbench.exchange.imports.imported_design import new_design, points_of
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.codebook import Codebook
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.doubts import open_doubts, with_doubts
from workbench.model.edits.outdated import losses
from workbench.model.edits.revision import with_array, with_frequency
from workbench.model.elements.port_data import MOST_PATTERN_FREQUENCIES
from workbench.model.errors import InputError, naming_file
from workbench.model.generators.curved import SHADING_NOTE, is_curved
from workbench.model.size_limits import MOST_BEAMS, MOST_NAME_LENGTH
from workbench.pattern.field.antenna import Aperture

Take = str
TAKES = {
    "layout": "This design's layout",
    "excitation": "This design's excitation",
    "element": "This design's element pattern",
    **COUPLING_TAKES,
}
_SAME_FREQUENCY = 0.01


@dataclass(frozen=True)
class Imported:
    design: Design
    kind: str  # the file's format
    taken: Take
    notes: tuple[str, ...]  # everything that was assumed, moved or left out
    had_heights: bool = False  # in the file, whether or not they were kept
    own_summary: str = ""  # of what is neither a layout, an excitation nor an element
    codebook: Codebook | None = None  # if the file has more beams than a design holds; `design` is then its first

    @property
    def doubts(self) -> list[str]:
        """What could not be settled, by this import or an earlier one. The design keeps these."""
        return [str(doubt) for doubt in open_doubts(self.design)]

    @property
    def summary(self) -> str:
        design = self.design
        if self.own_summary:
            return self.own_summary
        if design.element.kind == "table" and self.taken == "element":
            one = Aperture.of(np.zeros((1, 2)), np.ones(1, complex), design.element)
            grid = f"{len(design.element.theta_deg)} values of θ by {len(design.element.phi_deg)} of φ"
            return f"{self.kind}: an element pattern, {grid}, {one.directivity_dbi((0, 0)):z.2f} dBi at broadside."
        size_wl = np.ptp(design.layout.xy_wl, axis=0)
        text = "{}: {}, {:.4g} × {:.4g} λ".format(self.kind, counted(len(design.layout), "element"), *size_wl)
        if design.frequency_hz and design.wavelength_mm:
            size_m = size_wl * design.wavelength_mm / 1000
            text += " ({:.4g} × {:.4g} m at {:.7g} GHz)".format(*size_m, design.frequency_hz / 1e9)
        if design.failed_elements:
            text += f", {len(design.failed_elements):,} failed"
        if self.codebook:
            return f"{text}, a codebook. {self.codebook.verdict_text}."
        taken = counted(len(design.beams), "beam") if self.taken == "excitation" else "positions only"
        return f"{text}, {taken}."


def import_file(
    path: FilePath | Sequence[FilePath],
    into: Design | None = None,
    take: Take | None = None,
    *,
    frequency_hz: float | None = None,
    unit: str | None = None,
    amplitude: str | None = None,
    angle: str | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    beam: str | None = None,
    block: int | None = None,
    variables: Sequence[str] | None = None,
    phase_origin: str | None = None,
    port_order: str | None = None,
    holds: str | None = None,
    states_by: str | None = None,
    normal_deg: float | None = None,
    flatten: bool = False,
    keep_axes: bool = False,
) -> Imported:
    """Read any supported file as a new design, or `take` its `layout`, `excitation` or `element` pattern `into` one.

    A folder or a list of files gives `into` a pattern for each port (`ports`), and a Touchstone file its
    `s-parameters`. Measured parts are taken as `attenuator-states`, `shifter-states` or `calibration`. A file of
    more than 16 beams gives a `codebook`.

    The keywords answer what a file may leave open, as the command's options do. A path may hold `*` or `?`. Raises
    `InputError`.
    """
    answers = ImportOptions.parse({key: value for key, value in locals().items() if key in ImportOptions.model_fields})
    if take is not None and take not in TAKES:
        raise InputError(f"should be one of {', '.join(TAKES)}", "--take")
    paths = named_paths([path] if isinstance(path, str | os.PathLike) else path)
    if take in COUPLING_TAKES or (take is None and coupling_take(paths)):
        from workbench.exchange.coupling.importing import import_coupling, usual_take

        take = take or usual_take(paths, into) or "ports"
        taken = import_coupling(paths, into, take, answers)
        return Imported(taken.design, taken.kind, take, taken.notes, own_summary=taken.summary)
    if len(paths) != 1 or paths[0].is_dir():
        raise InputError(f"is {take}, which comes from one file, not from a folder or several", "--take")
    return _from_one_file(paths[0], into, take, answers)


def named_paths(names: Sequence[FilePath]) -> list[Path]:
    """With wildcards expanded, in natural order. The shells of Windows leave that to the program."""
    paths = []
    for path in map(Path, names):
        if not re.search(r"[*?]", str(path).removeprefix(path.anchor)) or path.exists():
            paths.append(path)
        elif matches := list(Path(path.anchor).glob(str(path.relative_to(path.anchor)).replace("[", "[[]"))):
            paths += sorted(matches, key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(each)))
        else:
            raise InputError("matches no file", file=path)
    return paths


def _from_one_file(path: FilePath, into: Design | None, take: Take | None, answers: ImportOptions) -> Imported:
    name = "".join(filter(str.isprintable, Path(path).stem))[:MOST_NAME_LENGTH] or "Imported"
    with naming_file(path):
        found = read_content(path, answers, into, is_pattern=take == "element")
        if isinstance(found, FarField):
            if take not in (None, "element"):
                raise InputError(f"holds an element pattern, and no {take}")
            fields = (
                read_far_fields(path, answers, into, MOST_PATTERN_FREQUENCIES) if into and into.band_hz else [found]
            )
            return _with_pattern(into, found, fields, name, answers)
        if take == "element":
            raise InputError("holds a layout or an excitation, not an element pattern")
        return _with_array_file(into, found, take, name, answers)


def _with_array_file(
    into: Design | None, found: ArrayFile, take: Take | None, name: str, options: ImportOptions
) -> Imported:
    if into and found.xyz_wl is None and not found.has_excitation:
        if found.shape[1] != len(into.layout):
            raise InputError(
                f"has {found.shape[1]:,} elements, but the design has {len(into.layout):,}; list every one"
            )
        return Imported(into.replace(failed_elements=found.failed_elements), found.kind, "excitation", found.notes)
    take = take or ("excitation" if found.has_excitation else "layout")
    if take == "excitation" and not found.has_excitation:
        raise InputError("holds no amplitudes or phases; take its layout")
    if take == "layout" and found.has_excitation:
        if found.xyz_wl is None:
            raise needed("take", "the file has no positions, so only its excitation can be taken")
        found = replace(found, beams=None, amplitude=None, phase_deg=None, steering_deg=None, on=None, delay_ps=None)
    if found.shape[0] > MOST_BEAMS:
        book, notes = imported_codebook(found, into, name, options)
        return Imported(book.design_of(0), found.kind, take, (*found.notes, *notes), codebook=book)
    if into is None:
        design, notes = new_design(found, name, options)
    elif take == "layout":
        array, notes = points_of(found, options)
        design = with_doubts(with_array(with_frequency(into, found.frequency_hz or into.frequency_hz), array), "layout")
        if is_curved(design.layout):
            notes.append(SHADING_NOTE)
            if design.sky != "whole":
                notes.append("Only the front half of the sky is judged. Make the design's sky whole to judge the rest.")
        notes += losses(into, design)
        design = design if found.failed is None else design.replace(failed_elements=found.failed_elements)
    else:
        excitation, failed_elements, notes = snapped_excitation(replace(found, notes=()), into, options)
        design = into.replace(excitation=excitation, failed_elements=failed_elements, found_by=None)
    had_heights = found.xyz_wl is not None and np.ptp(found.xyz_wl[:, 2]) > 0 and (into is None or take == "layout")
    return Imported(design, found.kind, take, (*found.notes, *notes), bool(had_heights))


def _with_pattern(
    design: Design | None, found: FarField, fields: list[FarField], name: str, options: ImportOptions
) -> Imported:
    """`fields` are at the frequencies of the design's band, and `found` at the nearest to its own."""
    element, notes = element_of(found)
    doubts = gain_doubts(found, element, notes)
    wanted_hz = options.frequency_hz or (design and design.frequency_hz)
    element = completed(element, fields, design.frequency_hz if design and design.band_hz else None, notes)
    if element.band:
        found = replace(found, notes=fields[0].notes)
    elif wanted_hz and found.frequency_hz and abs(found.frequency_hz / wanted_hz - 1) > _SAME_FREQUENCY:
        notes.append(
            f"The pattern is that at {found.frequency_hz / 1e9:g} GHz, but is used at {wanted_hz / 1e9:g} GHz."
        )
    if design:
        design = design.replace(element=element.replace(name=name))
    else:
        array = {"kind": "grid", "columns": 1, "rows": 1, "dx": 0.5, "dy": 0.5}
        keys = {"name": name, "array": array, "element": element.replace(name=name), "beams": [STARTING_BEAM]}
        design = Design.parse(keys | {"frequency_hz": wanted_hz or found.frequency_hz})
    return Imported(with_doubts(design, "element", doubts), found.kind, "element", (*found.notes, *notes))
