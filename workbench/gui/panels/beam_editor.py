"""What is wanted of the current beam."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.panels.null_rows import NullRows
from workbench.gui.widgets.fields import AngleSlider, ChoiceField, FlagField, NumberField, TextField, parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.workspace import Workspace
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.limits import MOST_BEAMS, MOST_NAME_LENGTH
from workbench.model.revision import with_beam, with_beams

Changes = dict[str, Any]
_SHAPES = {"pencil": "Pencil", "flat_top": "Flat top", "cosecant": "Cosecant squared"}
_FIRST_COVERAGE_DEG = {"flat_top": (-15.0, 15.0), "cosecant": (10.0, 40.0)}
_PLAIN_KEYS = "name", "zero_phase", "sll_db", "ripple_db", "directivity_dbi"
_WIDTHS = {
    "hpbw_deg": ("Half power", "between the half-power points"),
    "fnbw_deg": ("First nulls", "between the first nulls"),
}


class BeamEditor(Editor):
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
        add("Steer θ", "The beam's angle from broadside", theta=NumberField("°"), theta_slider=AngleSlider(-90, 90))
        add("Steer φ", "The beam's azimuth, from the x axis", phi=NumberField("°"), phi_slider=AngleSlider(0, 360))
        tip = "The planes φ in which the limits apply, in degrees, such as 0, 45, 90. Leave empty for all planes."
        add("Planes", tip, planes=TextField("all"))
        add(" ", "Hold the phase shifters at 0° in this beam", zero_phase=FlagField("Zero phase"))
        self._add_limit_rows()
        self.nulls = NullRows(self)
        for key in _PLAIN_KEYS:
            self._bind_beam(key, partial(_plain, key))
        self._bind_beam("shape", _shape)
        self._bind_beam("planes", _planes)
        for side, key in enumerate(("theta", "phi")):
            self._bind_beam(key, partial(_one_of_pair, "steer_deg", side))
            self.fields[f"{key}_slider"].edited.connect(partial(self._steer, side, key))
            self.fields[key].setFixedWidth(72)

    @property
    def beam(self) -> int:
        return self.workspace.view.beam

    def redraw(self) -> None:
        beam, form = self.workspace.shown.beams[self.beam], self.form
        theta_deg, phi_deg = beam.steer_deg
        planes = "" if beam.planes_deg == "all" else ", ".join(f"{plane:g}" for plane in beam.planes_deg)
        form.set_values(**{key: getattr(beam, key) for key in _PLAIN_KEYS}, shape=beam.shape, planes=planes)
        form.set_values(theta=theta_deg, theta_slider=theta_deg, phi=phi_deg, phi_slider=phi_deg + 360 * (phi_deg < 0))
        for key in _WIDTHS:
            least, most = beam.width_range_deg(key)
            form.set_values(**{f"least_{key}": least, key: most})
        form.set_rows_visible(beam.coverage_deg is not None, "coverage_from", "ripple_db")
        if beam.coverage_deg:
            form.set_values(coverage_from=beam.coverage_deg[0], coverage_to=beam.coverage_deg[1])
        self.nulls.redraw()

    def _add_limit_rows(self) -> None:
        add = self.form.add_row
        self.form.add_heading("limits", "Goal and limits")
        add("Sidelobes", "The sidelobe level to reach or beat, below the peak", sll_db=NumberField("dB"))
        for key, (title, where) in _WIDTHS.items():
            least, most = NumberField("°", 0.5, empty="least", start=1), NumberField("°", 0.5, empty="most", start=20)
            add(
                title,
                f"The least and the most width {where}. Either may be empty.",
                **{f"least_{key}": least, key: most},
            )
            self._bind_beam(f"least_{key}", partial(_width, key, 0))
            self._bind_beam(key, partial(_width, key, 1))
        tip = "The angles along the cut between which the beam follows its shape"
        add("Coverage", tip, coverage_from=NumberField("°"), coverage_to=NumberField("°"))
        for side, key in enumerate(("coverage_from", "coverage_to")):
            self._bind_beam(key, partial(_one_of_pair, "coverage_deg", side))
        tip = "The most that the pattern may stray from its shape over the coverage, peak to peak"
        add("Ripple", tip, ripple_db=NumberField("dB", 0.1, empty="no limit", start=1))
        tip = "The least directivity in the steering direction"
        add("Directivity", tip, directivity_dbi=NumberField("dBi", 0.5, empty="no limit", start=15))

    def _bind_beam(self, key: str, changes: Callable[[Beam, Any], Changes]) -> None:
        def revise(design: Design, value: Any) -> Design:
            return with_beam(design, self.beam, **changes(design.beams[self.beam], value))

        self.bind(key, "Change beam", revise)

    def _steer(self, side: int, key: str) -> None:
        slider, beam = self.fields[f"{key}_slider"], self.beam
        changes = _one_of_pair("steer_deg", side, self.workspace.shown.beams[beam], slider.angle_deg)
        self.workspace.look(phi_deg=None)  # The cut follows the beam.
        self.apply(key, "Steer beam", lambda design: with_beam(design, beam, **changes), (slider.gesture, beam))

    def _add_beam(self, duplicate: bool) -> None:
        def revise(design: Design) -> Design:
            if len(design.beams) == MOST_BEAMS:
                raise InputError(f"A design has at most {MOST_BEAMS} beams.")
            model, taken = design.beams[self.beam], {beam.name.strip() for beam in design.beams}
            stem = model.name.strip()[: MOST_NAME_LENGTH - 3] if duplicate else "beam"
            name = next(
                name for at in count(2 if duplicate else len(taken) + 1) if (name := f"{stem} {at}") not in taken
            )
            fresh = Beam.parse({"name": name, "shape": "pencil", "planes_deg": model.planes_deg, "sll_db": -20})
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
    return {key: value}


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


def _shape(beam: Beam, shape: str) -> Changes:
    if shape == beam.shape:
        return {}
    if shape == "pencil":
        return {"shape": shape, "coverage_deg": None, "ripple_db": None}
    coverage_deg = beam.coverage_deg
    if coverage_deg is None or (shape == "cosecant" and coverage_deg[0] <= 0 <= coverage_deg[1]):
        coverage_deg = _FIRST_COVERAGE_DEG[shape]
    changes = {"shape": shape, "coverage_deg": coverage_deg, "ripple_db": beam.ripple_db or 2.0}
    # A pencil's widths and directivity are out of a shaped beam's reach.
    return changes | (dict.fromkeys(("hpbw_deg", "fnbw_deg", "directivity_dbi")) if beam.shape == "pencil" else {})
