"""What is wanted of the current beam."""

import re
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.panels.null_rows import NullRows
from workbench.gui.panels.region_rows import RegionRows
from workbench.gui.panels.steering_rows import SteeringRows
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField, TextField, parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.text import sentence
from workbench.model.beam import MOST_POINTING_LOSS_DB, SHAPE_KEYS, USUAL_BORESIGHT_DB, Beam
from workbench.model.design import Design
from workbench.model.edits.beam_shapes import width_limits_deg, with_shape
from workbench.model.edits.region_edits import naming_regions
from workbench.model.edits.revision import with_beam, with_beams
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_BEAMS, MOST_NAME_LENGTH
from workbench.model.sky.polarization import WANTED_TITLES

Changes = dict[str, Any]
_SHAPES = {
    "pencil": "Pencil",
    "flat_top": "Flat top",
    "cosecant": "Cosecant squared",
    "difference": "Difference (monopulse)",
    "custom": "Custom (by masks)",
}
_CUTS = {None: "Its planes", "azimuth": "The azimuth cut alone", "horizon": "The cut around z alone"}
_POLARIZATIONS = {None: "Any (the total)"} | {key: sentence(title) for key, title in WANTED_TITLES.items()}
_WIDTHS = {
    "hpbw_deg": ("Half power", "between the half-power points"),
    "fnbw_deg": ("First nulls", "between the first nulls"),
}
# Title, tip, unit, and the value that an arrow key starts from.
_LIMITS = {
    "ripple_db": (
        "Ripple",
        "The most that the pattern may stray from its shape over the coverage, peak to peak",
        "dB",
        1,
    ),
    "boresight_db": (
        "Boresight null",
        "The highest level between the two lobes, below the peak",
        "dB",
        USUAL_BORESIGHT_DB,
    ),
    "pointing_loss_db": (
        "Pointing loss",
        "How far below its peak the beam may be at its aim, as it squints over the band",
        "dB",
        MOST_POINTING_LOSS_DB,
    ),
    "directivity_dbi": ("Directivity", "The least on the aim; for a custom or difference beam, at its peak", "dBi", 15),
    "coverage_dbi": (
        "In coverage",
        "The least directivity in the masks that have a ripple or a least level",
        "dBi",
        10,
    ),
    "eirp_db": ("EIRP vs full", "The least EIRP, against every element at full amplitude and in phase", "dB", -6),
    "cross_polar_db": ("Cross-polar", "The highest cross-polar level, below the co-polar peak", "dB", -20),
    "axial_ratio_db": ("Axial ratio", "The most at the aim; 0 dB is a perfect circular polarization", "dB", 3),
    "front_to_back_db": ("Front to back", "The least ratio of the power at the aim to that straight behind", "dB", 20),
    "reflected_db": (
        "Reflected",
        "The most power that the ports together may reflect, against the incident",
        "dB",
        -10,
    ),
}
_PLAIN_KEYS = "name", "zero_phase", "sll_db", "axis_deg", "cut", "polarization", *_LIMITS


class BeamEditor(Editor):
    manual_page = "beams"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        add = self.form.add_row
        add(
            "",
            "Beams",
            add_beam=button("Add", "Add a pencil beam", lambda: self._add_beam(duplicate=False)),
            duplicate_beam=button("Duplicate", "Add a copy of this beam", lambda: self._add_beam(duplicate=True)),
            remove_beam=button("Remove", "Remove this beam", self._remove_beam),
        )
        add("Name", "The name of this beam in the tables and plots", name=TextField())
        add("Shape", "The shape of the main lobe", shape=ChoiceField(_SHAPES))
        add("Axis φ", "The plane in which the two lobes lie", axis_deg=NumberField("°", 90))
        tip = "How much of the sky is judged, for every beam. A ring steered in its own plane needs all of it."
        add("Sky", tip, sky=ChoiceField({"front": "The front half", "whole": "The whole sphere"}))
        tip = "A fixed network subtracts one half of the array from the other, so the shifters need not"
        add(" ", tip, comparator=FlagField("Formed by a comparator"))
        self._bind_beam("comparator", lambda _, is_on: {"comparator": is_on or None})
        self.steering = SteeringRows(self)
        tip = "Gain and least levels are of this part of the field, and the rest is cross-polar"
        add("Polarization", tip, polarization=ChoiceField(_POLARIZATIONS))
        add("Judged in", "Where the pencil's widths and sidelobes are measured", cut=ChoiceField(_CUTS))
        tip = "The planes φ in which the limits apply, in degrees, such as 0, 45, 90. Leave empty for all planes."
        add("Planes", tip, planes=TextField("all"))
        add(" ", "Hold the phase shifters at 0° in this beam", zero_phase=FlagField("Zero phase"))
        self._add_limit_rows()
        self.nulls, self.regions = NullRows(self, self.steering.choice), RegionRows(self, self.steering.choice)
        for key in _PLAIN_KEYS:
            self._bind_beam(key, partial(_plain, key))
        self.bind("shape", "Change beam", lambda design, shape: with_shape(design, self.beam, shape))
        self._bind_beam("planes", _planes)
        self.bind("sky", "Change sky", lambda design, sky: design.replace(sky=sky))

    @property
    def beam(self) -> int:
        return self.workspace.view.beam

    def apply(self, key: str, text: str, revise: Callable[[Design], Design], gesture: object = None) -> bool:
        """A new aim or goal may run into a region, which the message must then name."""
        return super().apply(key, text, naming_regions()(revise), gesture)

    def redraw(self) -> None:
        design, form = self.workspace.shown, self.form
        beam, coupling = design.beams[self.beam], design.coupling
        planes = "" if beam.planes_deg == "all" else ", ".join(f"{plane:g}" for plane in beam.planes_deg)
        form.set_values(
            **{key: getattr(beam, key) for key in _PLAIN_KEYS},
            comparator=beam.comparator,
            shape=beam.shape,
            planes=planes,
        )
        for key in _WIDTHS:
            least, most = width_limits_deg(beam, key)
            form.set_values(**{f"least_{key}": least, key: most})
        for key in *_WIDTHS, "ripple_db", "axis_deg", "comparator", "boresight_db":
            form.set_rows_visible(key in SHAPE_KEYS[beam.shape], key)
        form.set_rows_visible(beam.shape != "custom" and beam.cut is None, "planes")
        self._show_what_the_sphere_needs(design, beam)
        may_squint = beam.shape == "pencil" and bool(design.band_hz or beam.pointing_loss_db)
        form.set_rows_visible(may_squint, "pointing_loss_db")
        form.set_rows_visible(beam.coverage_deg is not None, "coverage_from")
        form.set_rows_visible(any(mask.is_coverage for mask in beam.masks), "coverage_dbi")
        form.set_rows_visible(bool(coupling and coupling.has_scattering), "reflected_db")
        if beam.coverage_deg:
            form.set_values(coverage_from=beam.coverage_deg[0], coverage_to=beam.coverage_deg[1])
        for rows in self.steering, self.nulls, self.regions:
            rows.redraw()

    def _show_what_the_sphere_needs(self, design: Design, beam: Beam) -> None:
        form, is_whole = self.form, design.sky == "whole"
        has_parts = design.has_polarizations
        form.set_values(sky=design.sky)
        # A ring, or an array with heights, may be meant to look along the horizon.
        form.set_rows_visible(
            design.is_spherical or design.array.kind == "rings" or design.layout.z_wl is not None, "sky"
        )
        form.set_rows_visible(has_parts, "polarization", "cross_polar_db")
        form.set_rows_visible(
            has_parts and (beam.polarization in ("rhcp", "lhcp") or beam.axial_ratio_db is not None), "axial_ratio_db"
        )
        form.set_rows_visible(is_whole, "front_to_back_db")
        form.set_rows_visible(is_whole and beam.shape == "pencil", "cut")
        for shape in "flat_top", "cosecant", "difference":
            form.fields["shape"].set_choice_enabled(shape, not is_whole)

    def _add_limit_rows(self) -> None:
        add = self.form.add_row
        self.form.add_heading("limits", "Goal and limits")
        tip = "The sidelobe level to reach or beat, below the peak. With sidelobe regions, it applies in them alone."
        add("Sidelobes", tip, sll_db=NumberField("dB"))
        for key, (title, where) in _WIDTHS.items():
            least = NumberField("°", 0.5, empty="at least", start=1)
            tip = f"The width {where}: at least the first, and at most the second. Either may be empty."
            add(title, tip, **{f"least_{key}": least, key: NumberField("°", 0.5, empty="at most", start=20)})
            self._bind_beam(f"least_{key}", partial(_width, key, 0))
            self._bind_beam(key, partial(_width, key, 1))
        tip = "The angles along the cut between which the beam follows its shape"
        add("Coverage", tip, coverage_from=NumberField("°"), coverage_to=NumberField("°"))
        for side, key in enumerate(("coverage_from", "coverage_to")):
            self._bind_beam(key, partial(_one_of_pair, "coverage_deg", side))
        for key, (title, tip, unit, start) in _LIMITS.items():
            empty = f"{start:g} dB" if key in ("boresight_db", "pointing_loss_db") else "no limit"
            add(title, tip, **{key: NumberField(unit, 0.1 if key == "ripple_db" else 0.5, empty=empty, start=start)})

    def _bind_beam(self, key: str, changes: Callable[[Beam, Any], Changes]) -> None:
        def revise(design: Design, value: Any) -> Design:
            return with_beam(design, self.beam, **changes(design.beams[self.beam], value))

        self.bind(key, "Change beam", revise)

    def _add_beam(self, duplicate: bool) -> None:
        def revise(design: Design) -> Design:
            if len(design.beams) == MOST_BEAMS:
                raise InputError(f"A design has at most {MOST_BEAMS} beams.")
            model, taken = design.beams[self.beam], {beam.name.strip() for beam in design.beams}
            stem = re.sub(r" \d{1,2}$", "", model.name.strip())[: MOST_NAME_LENGTH - 3] if duplicate else "beam"
            name = next(
                name for at in count(2 if duplicate else len(taken) + 1) if (name := f"{stem} {at}") not in taken
            )
            like = {"planes_deg": model.planes_deg} | (
                {"steer_deg": model.steer_deg, "cut": model.cut} if model.cut else {}
            )
            fresh = Beam.parse({"name": name, "shape": "pencil", "sll_db": -20} | like)
            beams = [*design.beams, model.replace(name=name) if duplicate else fresh]
            return with_beams(design, beams, [*range(len(design.beams)), self.beam if duplicate else None])

        if self.apply("add_beam", "Add beam", revise):
            self.workspace.look(beam=len(self.workspace.shown.beams) - 1)

    def _remove_beam(self) -> None:
        def revise(design: Design) -> Design:
            if not (kept := [at for at in range(len(design.beams)) if at != self.beam]):
                raise InputError("At least one beam must stay.")
            return with_beams(design, [design.beams[at] for at in kept], kept)

        self.apply("remove_beam", "Remove beam", revise)


def _plain(key: str, beam: Beam, value: Any) -> Changes:
    return {key: value, "planes_deg": "all"} if key == "cut" and value else {key: value}


def _one_of_pair(key: str, side: int, beam: Beam, value: float) -> Changes:
    pair = list(getattr(beam, key))
    pair[side] = value
    return {key: pair}


def _width(key: str, side: int, beam: Beam, value: float | None) -> Changes:
    pair = list(beam.width_range_deg(key))
    pair[side] = value
    return {key: pair[1] if pair[0] is None else (pair[0], 180.0 if pair[1] is None else pair[1])}


def _planes(beam: Beam, text: str) -> Changes:
    if text.lower() in ("", "all"):
        return {"planes_deg": "all"}
    return {"planes_deg": [parse_number(each) for each in text.translate(str.maketrans(",;°", "   ")).split()]}
