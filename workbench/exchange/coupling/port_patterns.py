"""Import a complex pattern for each port, from a folder or a list of files.

A file's meaning is settled here, whatever its format: its axes, the point that its phases refer to, and its element.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.exchange.contents import port_order
from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.contents.far_field import FarField
from workbench.exchange.coupling import port_fields
from workbench.exchange.coupling.port_files import PortFiles, port_files
from workbench.exchange.coupling.s_parameters import following, import_s_parameters
from workbench.exchange.coupling.takes import Taken, source_name
from workbench.exchange.coupling.touchstone import wanted_frequency_hz
from workbench.exchange.imports.imported_design import new_design
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.design_keys import LIGHT_SPEED_M_PER_S
from workbench.model.edits.coupling_edits import with_port_data
from workbench.model.elements.port_data import MOST_PATTERN_FREQUENCIES, most_frequencies
from workbench.model.errors import InputError, naming_file
from workbench.model.spectrum import span_text
from workbench.model.value import Floats, Integers
from workbench.pattern.coupling import phase_centres
from workbench.pattern.coupling.agreement import checked_by_headers
from workbench.pattern.coupling.gathering import Gathering
from workbench.pattern.field.sphere_grid import SphereGrid

_REFERENCES = {"array": "the array's origin", "element": "each element"}
_SAMPLED_PORTS = 8  # that settle the axes and the phase origin, before the rest are read
_NOTABLE_WL = 0.01


def import_port_patterns(paths: Sequence[Path], design: Design | None, options: ImportOptions) -> Taken:
    """A Touchstone file among the patterns is taken too. Without a design, a list of positions gives the layout."""
    notes: list[str] = []
    files = port_files(paths, len(design.layout) if design else None, options, notes)
    design = design or _listed_design(files, options, notes)
    reading = _PortReader(files, design, options.replace(frequency_hz=wanted_frequency_hz(design, options)), notes)
    gathering, order = reading.gathered()
    facts = {"source": source_name(paths[0] if len(paths) == 1 else paths[0].parent)}
    patterns = gathering.finished(
        notes,
        reading.doubts,
        is_realized_gain=port_fields.is_absolute(reading.first[0]),
        port_names=[files.names[port] for port in order],
        port_numbers=[] if port_order.is_in_order(order) else (order + 1).tolist(),
        **facts,
    )
    scattering = None if files.networks or not design.coupling else design.coupling.scattering
    scattering = scattering and following(scattering, patterns, notes)
    design = design.replace(frequency_hz=reading.frequency_hz)
    design = with_port_data(design, patterns=patterns, scattering=scattering)
    notes += [*reading.first[0].notes, *port_fields.scale_notes(reading.first[0])]
    summary = f"{reading.first[0].kind}: {counted(len(order), 'port pattern')}, {files.span}, "
    if patterns.frequencies_hz:
        summary += f"at {len(patterns.frequencies_hz)} frequencies, {span_text(patterns.frequencies_hz)}, "
    summary += f"with phases that refer to {_REFERENCES[reading.origin]}."
    if files.networks:
        with naming_file(files.networks[0]):
            design, _, more_summary, more_notes, _ = import_s_parameters(files.networks, design, options)
        summary, notes = f"{summary} {more_summary}", [*notes, *more_notes]
    if design.coupling and design.coupling.scattering and not np.isnan(reading.accepted[order]).any():
        scattering = checked_by_headers(
            design.coupling.scattering, reading.accepted[order], reading.middle_ratio, notes
        )
        design = with_port_data(design, scattering=scattering)
    return Taken(design, reading.first[0].kind, summary, tuple(notes))


def _listed_design(files: PortFiles, options: ImportOptions, notes: list[str]) -> Design:
    assert files.listed
    frequency_hz = options.frequency_hz or port_fields.read_port(files.ports[0], options, None, 1)[0].frequency_hz
    readings = files.listed.readings_wl(frequency_hz and LIGHT_SPEED_M_PER_S / frequency_hz, options.unit)
    if not (files.listed.unit or options.unit):
        raise needed("unit", f"{files.listed.path.name} does not say what unit its positions are in")
    if not readings:
        raise needed("frequency", f"the patterns state none, and {files.listed.path.name} holds lengths")
    [xyz_wl] = readings.values()
    layout = ArrayFile("List", xyz_wl - xyz_wl.mean(axis=0), frequency_hz, has_own_axes=True)
    design, more = new_design(layout, source_name(files.listed.path.parent) or "Imported", options)
    notes += [f"The layout is that of {files.listed.path.name}.", *more]
    return design


@dataclass
class _PortReader:
    files: PortFiles
    design: Design
    options: ImportOptions
    notes: list[str]
    doubts: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._xyz_wl, self._kept = self.design.layout.xyz_wl, dict[int, list[FarField]]()
        self._is_whole = self.design.sky == "whole"
        self._most = min(MOST_PATTERN_FREQUENCIES, most_frequencies(len(self._xyz_wl)))
        self.first = self._kept[0] = self._read(0)
        port_fields.check_frequency(self.first, self.options.frequency_hz, self.files.ports[0][0])
        self.frequency_hz = self.options.frequency_hz or self.first[0].frequency_hz
        self.options = self.options.replace(frequency_hz=self.frequency_hz)
        self._wavelength_m = self.frequency_hz and LIGHT_SPEED_M_PER_S / self.frequency_hz
        self._frequencies_hz = [each.frequency_hz or 0.0 for each in self.first] if len(self.first) > 1 else []
        ratios = np.array(self._frequencies_hz or [1.0]) / (self.frequency_hz or 1 if self._frequencies_hz else 1)
        self._middle = int(np.abs(ratios - 1).argmin())
        self.middle_ratio = float(ratios[self._middle])
        self._grid = SphereGrid(self.first[0].theta_deg, self.first[0].phi_deg)
        self.accepted, self._origins_wl = np.full(len(self._xyz_wl), np.nan), np.zeros_like(self._xyz_wl)
        self.origin = self.options.phase_origin or "array"

    def _read(self, port: int) -> list[FarField]:
        if port in self._kept:
            return self._kept[port]
        fields = port_fields.read_port(self.files.ports[port], self.options, self.design, self._most)
        if (listed := self.files.listed) and listed.incident_w:
            fields = port_fields.with_incident_power(fields, listed.incident_w[port])
        if port:
            port_fields.check_alike(fields, self.files.ports[port][0], self.first, self.files.ports[0][0])
        return fields

    def gathered(self) -> tuple[Gathering, Integers]:
        """With each element's port."""
        order, places_wl, question = self._stated_order()
        common_wl = self._settle_origin(order, places_wl)
        if question and self.origin == "element":
            raise question
        gathering = self._gather(order, places_wl, common_wl)
        if self.origin == "array" and places_wl is None:
            better = self._order_by_origins(order)
            better = self._order_by_centres(order, gathering, question) if better is None else better
            if (better != order).any():
                del gathering  # It may be large.
                gathering = self._gather(order := better, None, common_wl)
        if not self.doubts:
            self.doubts += phase_centres.astray_doubts(gathering.offsets_wl, self._xyz_wl, self._is_whole, order + 1)
        if self.files.unread_lists and self.origin == "element" and self.options.port_order is None:
            cause = f"{self.files.unread_lists[0].name} does not give a position for each file, so their order counts"
            self.doubts.append(f"{cause}; mend it, or import again with --port-order listed")
        return gathering, order

    @cached_property
    def _frame(self) -> Floats:
        """The model's axes; unless the files share others, whose z must then be the array's normal."""
        last = len(self._xyz_wl) - 1
        own, self._kept[last] = port_fields.axes_of(self.first[0]), self._read(last)
        is_tilted = own[2, 2] < 1 - 1e-6 and not self._is_whole
        if port_fields.is_turned(self._kept[last][0], own) or not (is_tilted or self.options.keep_axes):
            return np.eye(3)
        if port_fields.is_turned(self.first[0], np.eye(3)):
            self.notes.append("The files' axes are turned against their model's, and are taken as the array's.")
        return own

    def _stated_order(self) -> tuple[Integers, Floats | None, InputError | None]:
        """(each element's port, each port's listed position if there is one, a question that the names leave)"""
        files, chosen, listed = self.files, self.options.port_order, self.files.listed
        if listed and chosen in (None, "positions") and np.ptp(listed.xyz, axis=0).any():
            for places_wl in listed.readings_wl(self._wavelength_m, self.options.unit).values():
                places_wl = places_wl @ self._frame.T
                if (order := port_order.by_positions(places_wl, self._xyz_wl)) is not None:
                    places_wl = places_wl - places_wl.mean(axis=0) + self._xyz_wl.mean(axis=0)
                    self.notes.append(f"Each pattern went to the element at its position in {listed.path.name}.")
                    if (off_wl := np.linalg.norm(places_wl[order] - self._xyz_wl, axis=1).max()) > _NOTABLE_WL:
                        self.notes.append(f"The listed positions are up to {off_wl:.2g} λ from the design's.")
                    return order, places_wl, None
            size = " × ".join(f"{each:.4g}" for each in np.ptp(listed.xyz, axis=0)) + f" {listed.unit}".rstrip()
            cause = f"has positions, {size} overall, that do not fit the design's layout; import the folder as a new "
            raise InputError(f"{cause}design, or give --port-order listed to pass over the list", file=listed.path)
        count = np.arange(len(self._xyz_wl))
        if chosen == "positions" or (chosen is None and files.is_in_own_order):
            return count, None, None
        if chosen is None and (known := self.design.coupling and self.design.coupling.scattering):
            order = port_order.like(known, files.names)
            if order is not None or known.port_numbers:
                return (port_order.numbered_like(known, count + 1) if order is None else order), None, None
        try:
            order, _, note = port_order.by_names(files.names, self._xyz_wl, chosen)
        except InputError as question:
            return count, None, question
        self.notes += filter(None, [note])
        return order, None, None

    def _origin_wl(self, found: FarField) -> Floats:
        """Where a file says that its phases refer to, from where the first file's do."""
        if self.options.phase_origin == "element" or not self._wavelength_m:
            return np.zeros(3)
        origins_m = np.array([each.origin_m or (0, 0, 0) for each in (found, self.first[0])])
        return self._frame @ (origins_m[0] - origins_m[1]) / self._wavelength_m

    def _components(self, port: int, found: FarField) -> Floats:
        with naming_file(self.files.ports[port][0]):
            return port_fields.per_unit_wave(found, self._frame)

    def _settle_origin(self, order: Integers, places_wl: Floats | None) -> Floats:
        """By the phase centres of a few ports. Gives where they lie in common, from their elements."""
        elements = phase_centres.spread_out(self._xyz_wl, _SAMPLED_PORTS)
        xyz_wl, centres_wl = self._xyz_wl[elements], np.zeros((len(elements), 3))
        for at, (element, port) in enumerate(zip(elements, order[elements].tolist(), strict=True)):
            self._kept[port] = self._read(port)
            found, own_wl = self._kept[port][self._middle], self._xyz_wl[element]
            starts_wl = np.array([0 * own_wl, own_wl, own_wl - self._xyz_wl.min(axis=0)]) * self.middle_ratio
            centre_wl = phase_centres.located_wl(self._grid, self._components(port, found), starts_wl, self._is_whole)
            centres_wl[at] = centre_wl / self.middle_ratio + self._origin_wl(found)
        seen = phase_centres.origin_of(centres_wl, xyz_wl, self._is_whole)
        if given := self.options.phase_origin:
            if seen and seen != given and phase_centres.tells_origins_apart(xyz_wl):
                advice = f"if so, import again with --phase-origin {seen}"
                self.doubts.append(f"the phases seem to refer to {_REFERENCES[seen]}; {advice}")
        elif seen is None and not (self.files.listed and self.files.listed.is_of_hfss and places_wl is not None):
            why = "the patterns' phase centres do not show what their phases refer to"
            raise needed("phase-origin", f"{why}; choose 'array' for one origin, or 'element' for each port's own")
        elif seen != "array":
            self.origin = "element"
            self.notes.append("By their phase centres, each pattern's phases refer to its own element.")
        return np.median(centres_wl - xyz_wl, axis=0) if self.origin == seen == "array" else np.zeros(3)

    def _gather(self, order: Integers, places_wl: Floats | None, common_wl: Floats) -> Gathering:
        gathering = Gathering(self.design.layout, self._grid, self.frequency_hz, self._frequencies_hz, self._is_whole)
        turned = []
        for element, port in enumerate(order.tolist()):
            fields, own_wl = self._read(port), self._xyz_wl[element]
            middle = fields[self._middle]
            self._origins_wl[port] = self._origin_wl(middle)
            if middle.accepted_w and middle.stimulated_w:
                self.accepted[port] = middle.accepted_w / middle.stimulated_w
            for at, found in enumerate(fields):
                if self.origin == "array":
                    from_wl = own_wl + phase_centres.if_far(common_wl) - self._origin_wl(found)
                else:
                    from_wl = own_wl - (own_wl if places_wl is None else places_wl[port])
                gathering.add(element, at, self._components(port, found), from_wl)
            if port_fields.is_turned(middle, self._frame):
                turned.append(self.files.ports[port][0].name)
        said = []
        if turned:
            advice = " If the layout is in the files' axes, give --keep-axes." if len(turned) == len(order) else ""
            said.append(f"{counted(len(turned), 'file')} with turned axes, such as {turned[0]}: turned back.{advice}")
        if self.origin == "array" and np.abs(self._origins_wl).max() > _NOTABLE_WL:
            said.append("The files state different origins for their phases, and were referred to one.")
        self.notes += [note for note in said if note not in self.notes]
        return gathering

    def _order_by_origins(self, order: Integers) -> Integers | None:
        """Origins that make up the layout are a list of positions."""
        if self.options.port_order not in (None, "positions") or np.abs(self._origins_wl).max() <= _NOTABLE_WL:
            return None
        found = port_order.by_positions(self._origins_wl, self._xyz_wl)
        if found is not None and (found != order).any():
            self.notes.append("Each pattern went to the element at the origin that its file states.")
        return found

    def _order_by_centres(self, order: Integers, gathering: Gathering, question: InputError | None) -> Integers:
        """If the patterns come from the elements in another order, either the files or the layout is misnumbered."""
        chosen, centres_wl = self.options.port_order, self._xyz_wl + gathering.offsets_wl
        moves = port_order.by_positions(centres_wl, self._xyz_wl, is_forced=chosen == "positions")
        if moves is None and question:
            raise question
        if moves is None or port_order.is_in_order(moves) or chosen not in (None, "positions"):
            return order
        if chosen is None and not question:
            element = int(np.flatnonzero(moves != np.arange(len(order)))[0])
            why = f"by its phase centre, {self.files.ports[order[moves[element]]][0].name} is element {element + 1}'s"
            if phase_centres.are_opposite(gathering.offsets_wl, self._xyz_wl):
                why += "; all seem to run backwards, as files for exp(-jωt) do too"
            raise needed("port-order", f"{why}; choose 'positions' to go by the centres, or 'listed' to keep the order")
        self.notes.append("Each pattern went to the element at its phase centre.")
        return order[moves]
