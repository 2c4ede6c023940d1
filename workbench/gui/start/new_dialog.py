"""New: one page that asks what is wanted."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from workbench.exchange.chips.catalogue import known_chips
from workbench.exchange.first_designs.flat_arrays import SEPARATE_PARTS, STARTERS
from workbench.exchange.first_designs.round_array import RoundArray
from workbench.exchange.first_designs.starter import PLAIN_PARTS, USUAL_TOLERANCES, Starter
from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField, TextField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.text import Label, sentence
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.hardware.catalogue import catalogue
from workbench.model.hardware.feed import ControlName

_JOBS: tuple[type[Starter], ...] = *STARTERS, RoundArray


class NewDialog(FormDialog):
    """An answer that the user gave is kept from job to job. The others are each job's own defaults."""

    manual_page = "window#a-new-design"

    def __init__(self, parent: QWidget, workspace: Workspace, solve: Callable[[Design], object]) -> None:
        super().__init__(parent, workspace, "New Design", "Create and Solve")
        self._solve = solve
        self._answers: dict[str, Any] = {}
        self._design: Design | None = None
        self.jobs, self.form, self.summary = QButtonGroup(self), Form(), Label(tone="muted", wrap=True)
        self.warnings = Label(tone="caution", wrap=True)
        self.changed_defaults = Label(wrap=True)
        self.fields = self.form.fields
        self._add_rows()
        sides, left, right = QHBoxLayout(), QVBoxLayout(), QVBoxLayout()
        left.addWidget(Label("What is wanted?", name="heading"))
        for at, starter in enumerate(_JOBS):
            self.jobs.addButton(card := _card(starter), at)
            left.addWidget(card)
        left.addStretch()
        right.addWidget(self.form)
        right.addWidget(self.changed_defaults)
        right.addWidget(self.warnings)
        right.addStretch()
        right.addWidget(self.summary)
        sides.setSpacing(16)
        for side in left, right:
            side.setSpacing(6)
            sides.addLayout(side, 1)
        self.body.addLayout(sides)
        for key, field in self.fields.items():
            field.edited.connect(lambda key=key: self._take(key))
        self.jobs.idToggled.connect(lambda *_: self._show_job())
        self.jobs.button(0).setChecked(True)
        self.jobs.button(0).setFocus()

    def accept(self) -> None:
        commit_typing()
        if self._design is not None:
            super().accept()
            self._solve(self._design)

    @property
    def _job(self) -> type[Starter]:
        return _JOBS[self.jobs.checkedId()]

    def _add_rows(self) -> None:
        add = self.form.add_row
        self.form.add_heading("array", "Array")
        add("Frequency", "It gives the lengths in millimetres", frequency_ghz=NumberField("GHz", 0.1))
        tip = "The frequencies over which the goal must hold, such as 9 to 10 GHz, or 10% about the frequency"
        add("Band", tip, band=TextField("one frequency"))
        tip = "Elements across and up"
        add("Columns, rows", tip, columns=NumberField(whole=True), rows=NumberField(whole=True))
        add("Spacing", "Between neighbouring elements", pitch_wl=NumberField("λ", 0.01))
        surfaces = ChoiceField({"ring": "A ring", "cylinder": "A cylinder", "dome": "A dome"})
        add("Elements on", "The Array panel also has arcs, cones, spheres and flat faces", surface=surfaces)
        add("Elements round", "Round the ring or the cylinder, or the dome's rim", around=NumberField(whole=True))
        add("Rows", "Rings above each other", tiers=NumberField(whole=True))
        add("Rings", "Half a wavelength apart, as are the elements on each", rings=NumberField(whole=True))
        add("Elements", "How many are driven. The disc would hold twice as many.", elements=NumberField("", 10, True))
        positions = ChoiceField({"grid": "On a grid (thinned)", "free": "Anywhere (sparse)"})
        add("Positions", "Where the optimizer may put the elements", positions=positions)
        tip = "A beamformer chip holds the attenuators and phase shifters of several elements"
        add("Beamformer", tip, beamformer=ChoiceField({name: name for name in (SEPARATE_PARTS, *known_chips())}))
        add("Attenuators", "Tools → Parts… can define any other", attenuator=_parts("amplitude"))
        add("Phase shifters", "Tools → Parts… can define any other", shifter=_parts("phase"))
        tip = (
            "True time delays keep the beam on its aim over a wide band. The Feed panel can fit one for each subarray."
        )
        add("Delay lines", tip, delay_lines=ChoiceField({"none": "None", "element": "One for each element"}))
        self.form.add_heading("beam", "Beam")
        tip = "Round the array's axis (a ring's or a dome's φ, a cylinder's azimuth), and above its horizon"
        add("Aim round, up", tip, bearing_deg=NumberField("°", 5), elevation_deg=NumberField("°", 5))
        add("Steer to", "The beam's angle from broadside, along x", steer_deg=NumberField("°", 5))
        tip = "To either side, in azimuth and in elevation. A beam at each corner must hold the goal on the same taper."
        scan = {f"scan_{axis}_deg": NumberField("°", 5, empty=f"no {axis} scan", start=45) for axis in ("az", "el")}
        add("Scan range ±", tip, **scan)
        add("Flat out to", "The flat top's edge, from broadside", half_width_deg=NumberField("°"))
        tip = "The angle from broadside by which the flat top has fallen to its sidelobes"
        add("Sidelobes from", tip, sidelobes_from_deg=NumberField("°"))
        add("Sidelobes", "The highest that they may be, anywhere in the sky", sll_db=NumberField("dB"))
        tip = "The sidelobes of the two difference beams. Lowering them raises those of the sum."
        add("In the differences", tip, difference_sll_db=NumberField("dB"))
        errors = "{amplitude_db} dB and {phase_deg}°".format_map(USUAL_TOLERANCES)
        tip = f"Leave room for random errors of {errors} rms at each element. The Optimizer panel changes these."
        text = f"Hold this in {USUAL_TOLERANCES['yield_percent']}% of builds with errors of {errors}"
        add("", tip, allows_for_errors=FlagField(text))

    def _take(self, key: str) -> None:
        """A field that is not a number keeps its text, and is refused by the starter like any other wrong answer."""
        try:
            self._answers[key] = self.fields[key].value()
        except InputError:
            self._answers[key] = self.fields[key].text()
        self._show_job()

    def _show_job(self) -> None:
        asked = self._job.model_fields
        answers = {key: value for key, value in self._answers.items() if key in asked}
        for key in self.fields:
            self.form.set_rows_visible(key in asked, key)
        if answers.get("beamformer", SEPARATE_PARTS) != SEPARATE_PARTS:
            self.form.set_rows_visible(False, "attenuator", "shifter")
        if answers.get("surface", "cylinder") != "cylinder":
            self.form.set_rows_visible(False, "tiers")
        if not answers.get("band"):
            self.form.set_rows_visible(False, "delay_lines")
        defaults = {key: asked[key].default for key in asked.keys() - answers.keys()}
        self.form.set_values(**{key: value for key, value in defaults.items() if value is not None})
        try:
            starter = self._job.parse(answers)
            self._design = starter.design()
        except InputError as error:
            self._design = None
            self.changed_defaults.say("")
            key = "band" if error.field == "band_hz" else error.field
            self.form.show_error(key, error.cause if key in asked else str(error))
        else:
            self.form.clear_error()
            self.form.set_values(**{key: starter.answer(key) for key in starter.usual_answers})
            self.changed_defaults.say("\n".join(starter.changed_defaults))
        self.summary.setText(_summary(self._design) if self._design else "")
        self.warnings.say(
            "\n".join(f"⚠ {sentence(each)}." for each in self._design.code_warnings) if self._design else ""
        )
        self.ok.setEnabled(self._design is not None)
        QTimer.singleShot(0, self, self._make_room)  # once the rows that came or went are laid out

    def _make_room(self) -> None:
        """Wrapped notes would otherwise take their height from the form."""
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def _card(starter: type[Starter]) -> QPushButton:
    card = QPushButton(autoDefault=False)
    card.setObjectName("card")
    card.setCheckable(True)
    card.setAccessibleName(starter.title)
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    column = QVBoxLayout(card)
    column.setSpacing(1)
    column.addWidget(Label(starter.title, name="title"))
    column.addWidget(Label(starter.line, "muted"))
    card.setMinimumSize(column.sizeHint())
    return card


def _parts(control: ControlName) -> ChoiceField:
    return ChoiceField({name: name for name in [*PLAIN_PARTS[control], *catalogue(control)]})


def _summary(design: Design) -> str:
    spans_mm = np.ptp(design.layout.xyz_wl, axis=0) * (design.wavelength_mm or 0)
    spans = " × ".join(f"{each:,.0f}" for each in (spans_mm if spans_mm[2] else spans_mm[:2]))
    elements = "isotropic" if design.element.kind == "isotropic" else "cos θ"
    facing = "" if design.layout.frames is None else " that face outward"
    size = f"{counted(len(design.layout), 'position')} over {spans} mm, with {elements} elements{facing}."
    where = "all round the array" if design.beams[0].cut else "in every plane"
    gain = "the most gain, net of the attenuators' loss," if design.objective == "eirp" else "the most gain"
    return f"{size} It is solved for {gain} that holds these sidelobes {where}. All can be changed later."
