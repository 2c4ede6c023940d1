"""Each kind of port data and measured part, with its buttons and the choices that go with it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from workbench.exchange.coupling.takes import COUPLING_TAKES, natural_order
from workbench.gui.files.import_dialog import ImportDialog
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import FileMode, ask_paths, show_once
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import button, filled, strip
from workbench.gui.widgets.text import Label, sentence
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.model.edits.coupling_edits import lost_data, with_port_data, without_data
from workbench.model.elements.dipoles import Dipoles
from workbench.model.sky.polarization import POLARIZATION_TITLES
from workbench.pattern.coupling.facts import KIND_TITLES, coupling_facts

_FIRST_DIPOLES = Dipoles.parse({"ground_wl": 0.25})
_NOTHING_YET = {
    "ports": "A folder with one pattern file for each port",
    "s-parameters": "A Touchstone file, or a two-port for each pair",
    "attenuator-states": "A table, or one two-port for each state",
    "shifter-states": "A table, or one two-port for each state",
    "calibration": "A table, or one two-port for each channel",
}
_RADIATES = {"current": "Its current, as a dipole", "voltage": "Its voltage, as a slot"}


class DataForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.form, self.note = workspace, Form(), Label(tone="caution", wrap=True)
        self.facts: dict[str, Label] = {}
        self.import_buttons: dict[str, QPushButton] = {}
        self.remove_buttons: dict[str, QPushButton] = {}
        self._noted_for: Design | None = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 8, 0)
        column.setSpacing(3)
        self._add_fields()
        for kind in "ports", "s-parameters":
            self._add_kind(column, kind)
        filled(column, self.form, self.note)
        column.addSpacing(10)
        for kind in "attenuator-states", "shifter-states", "calibration":
            self._add_kind(column, kind)
        column.addStretch()

    def redraw(self) -> None:
        design, form = self._workspace.shown, self.form
        facts, coupling = coupling_facts(design), design.coupling
        for kind, label in self.facts.items():
            label.say(facts.get(kind, _NOTHING_YET[kind]), "good" if kind in facts else "muted")
            self.remove_buttons[kind].setVisible(kind in facts)
        dipoles = coupling and coupling.dipoles
        form.set_values(dipoles=bool(dipoles), **dict(dipoles or {}))
        form.set_rows_visible(bool(dipoles), *Dipoles.model_fields)
        form.set_rows_visible(bool(dipoles and design.band_hz), "radius_wl")
        form.set_rows_visible(bool(coupling and coupling.has_polarizations), "polarization")
        form.set_rows_visible(bool(coupling and not coupling.has_polarizations), "radiates")
        if coupling:
            form.set_values(polarization=coupling.polarization, radiates=coupling.radiates)
        for kind in {doubt.about for doubt in open_doubts(design)} & self.facts.keys():
            doubts = (f"⚠ {sentence(doubt.text)}." for doubt in open_doubts(design) if doubt.about == kind)
            self.facts[kind].say("\n".join([facts.get(kind, ""), *doubts]), "caution")
        if design is not self._noted_for:
            self.note.say("")

    def _add_kind(self, column: QVBoxLayout, kind: str) -> None:
        title = KIND_TITLES[kind]
        remove = partial(self._change, kind, f"Remove {title}", lambda design: without_data(design, kind))
        self.facts[kind] = Label(wrap=True)
        self.remove_buttons[kind] = button("Remove", "Take these data out of the design", remove)
        self.import_buttons[kind] = button("Import…", COUPLING_TAKES[kind], partial(self._ask_for_files, kind))
        heading = strip(Label(title, name="heading"), None, self.remove_buttons[kind], self.import_buttons[kind])
        filled(column, heading, self.facts[kind])
        column.addSpacing(8)

    def _add_fields(self) -> None:
        add = self.form.add_row
        tip = "With no simulator: couple the elements by the induced-EMF impedances of thin half-wave dipoles"
        add("", tip, dipoles=FlagField("Half-wave dipoles, in place of imported data"))
        add("Along φ", "The direction of the wires: 0° is along x, 90° along y", axis_deg=NumberField("°", 15))
        tip = "Their height over an infinite, perfect ground plane. Leave empty for free space."
        add("Over ground", tip, ground_wl=NumberField("λ", 0.05, empty="no ground", start=0.25))
        add("Source", "The resistance behind each dipole", source_ohms=NumberField("Ω", 5))
        add("", "A series reactance cancels the 42.5 Ω that a lone dipole has", tuned=FlagField("Tuned"))
        add("Wire radius", "A thicker wire keeps its match over a wider band", radius_wl=NumberField("λ", 0.001))
        choices = {"auto": "The array's own"} | {key: sentence(title) for key, title in POLARIZATION_TITLES.items()}
        add("Co-polar", "The wanted polarization; the other one is cross-polar", polarization=ChoiceField(choices))
        tip = "Without port patterns, each element's field is estimated from its port's current or voltage"
        add("Field follows", tip, radiates=ChoiceField(_RADIATES))
        for key, field in self.form.fields.items():
            field.edited.connect(partial(self._change, key, "Change coupling", partial(_entered, key, field.value)))

    def _change(self, key: str, text: str, revise: Callable[[Design], Design]) -> None:
        before = self._workspace.shown
        self.form.attempt(key, lambda: self._workspace.document.change(text, revise))
        self.redraw()
        self._noted_for = self._workspace.shown
        lost = lost_data(before, self._noted_for)
        self.note.say(" ".join([*lost, "Undo brings them back."]) if lost else "")

    def _ask_for_files(self, kind: str) -> None:
        mode = FileMode.Directory if kind == "ports" else FileMode.ExistingFiles
        ask_paths(self, COUPLING_TAKES[kind], self._workspace.folder, mode, partial(self._show_import, kind))

    def _show_import(self, kind: Any, *chosen: Path) -> None:
        self._workspace.folder = chosen[0].absolute().parent
        paths = natural_order(chosen, with_decimals=kind.endswith("states"))
        show_once(ImportDialog(self.window(), self._workspace, paths, lambda _: None, kind))


def _entered(key: str, value: Callable[[], Any], design: Design) -> Design:
    if key == "dipoles":
        return with_port_data(design, dipoles=_FIRST_DIPOLES if value() else None)
    if key in Dipoles.model_fields and design.coupling and design.coupling.dipoles:
        return with_port_data(design, dipoles=design.coupling.dipoles.replace(**{key: value()}))
    return with_port_data(design, **{key: value()})
