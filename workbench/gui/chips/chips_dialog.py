"""Fit beamformer chips, load their measured gain law, and map the elements to their channels."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from workbench.exchange.chips.catalogue import DEFAULT_CHIP, known_chips
from workbench.exchange.chips.fitting import ASSUMED, fit_chips, without_chips
from workbench.exchange.chips.gain_law import read_gain_law
from workbench.exchange.chips.summary import UNTRIED, chip_facts, losses
from workbench.gui.base_dialogs.draft_dialog import DraftDialog
from workbench.gui.chips.map_editor import MapEditor
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_open
from workbench.gui.widgets.fields import ChoiceField, NumberField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import beside, button, filled, holder, stacked
from workbench.gui.widgets.text import Label, sentence
from workbench.model.design import Design
from workbench.model.errors import InputError

_NONE = ""
_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx)"


class ChipsDialog(DraftDialog):
    """The design changes on OK, in one step."""

    manual_page = "chips"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Beamformer Chips", workspace.document.design)
        self._settings: dict[str, Any] = {}  # the arguments of `fit_chips`
        self.form, self.editor = Form(), MapEditor(self.draft, workspace.theme)
        self.fields = self.form.fields
        self.facts, self.warnings = Label(tone="muted", wrap=True), Label(tone="caution", wrap=True)
        self.editor.edited.connect(self._take_map)
        self.editor.refused.connect(lambda text: self.say(sentence(text), "bad"))
        self._add_rows()
        self._arrange()
        self._redraw()
        if self.draft.chips is None:
            self._set("chip", DEFAULT_CHIP)

    def accept(self) -> None:
        commit_typing()
        # A search that ended meanwhile has changed the design, so the chips are fitted to what is there now.
        if not self.editor.faults and self.workspace.try_change(
            "Change chips", lambda _: _with(self.workspace.document.design, self._settings)
        ):
            super().accept()

    def _add_rows(self) -> None:
        add = self.form.add_row
        chips = {_NONE: "None"} | {name: name for name in known_chips()}
        describe = button("From File…", "A .json file that describes another chip", partial(self._ask_for, "chip"))
        add("Chip", "It becomes the feed's attenuators and shifters", chip=ChoiceField(chips), describe=describe)
        paths = ChoiceField({"receive": "Receive", "transmit": "Transmit"})
        add("Path", "Which of the chip's two sets of registers is written", path=paths)
        tip = "Chips on one select line take the addresses 0, 1, … in the order of their numbers"
        add("Per select line", tip, per_select=NumberField(whole=True))
        tip = "Whether a rising phase state advances or delays. The wrong one mirrors the beam: measure it."
        add("A state adds", tip, phase_sign=ChoiceField({"lead": "Lead (+)", "lag": "Lag (−)"}))
        tip = "A table of byte, gain_db and phase_deg, measured on your chip"
        load = button("Measured…", tip, partial(self._ask_for, "gain_law"))
        tip = "Go back to the chip's stock table"
        add("Gain law", tip, gain_law=load, assume=button("Assumed", tip, partial(self._set, "gain_law", ASSUMED)))
        add(
            "Map",
            "Make the whole map anew",
            order=button("In Order", "Fill each chip in element order", partial(self._set, "map", "order")),
            blocks=button("Blocks", "A square of the grid for each chip", partial(self._set, "map", "blocks")),
            map=button("Load…", "A table of element, chip and channel", partial(self._ask_for, "map")),
        )
        for key in "chip", "path", "per_select", "phase_sign":
            self.fields[key].edited.connect(partial(self._enter, key))

    def _arrange(self) -> None:
        column = stacked(self.form, self.facts, self.warnings, Label(UNTRIED, "muted", wrap=True), None)
        column.setSpacing(12)
        (side := holder(column, 8)).setFixedWidth(350)
        filled(self.body, both := beside(side, self.editor), self.effect, grow=[both])
        self.resize(1120, 620)

    def _ask_for(self, key: str) -> None:
        def load(path: Path) -> None:
            self.workspace.folder = path.absolute().parent
            self._attempt(key, lambda: {key: read_gain_law(path) if key == "gain_law" else path})

        titles = {"chip": "Load Chip", "gain_law": "Load Gain Law", "map": "Load Map"}
        ask_path_to_open(self, titles[key], self.workspace.folder, "Chips (*.json)" if key == "chip" else _TABLES, load)

    def _enter(self, key: str) -> None:
        self._attempt(key, lambda: {key: self.fields[key].value()})

    def _set(self, key: str, value: Any) -> None:
        self._attempt(key, lambda: {key: value})

    def _take_map(self) -> None:
        if self.editor.faults:
            self._show_state()
        else:
            self._set("map", self.editor.places)

    def _attempt(self, key: str, changes: Callable[[], dict[str, Any]]) -> None:
        try:
            settings = (_kept_for_any_chip(self._settings) if key == "chip" else self._settings) | changes()
            self.draft = _with(self.start, settings)
        except InputError as error:
            self.form.show_error(key, str(error) if error.file else error.cause)
            self._redraw(keeps_map=True)
            return
        if chips := self.draft.chips:  # Files are read once.
            settings |= {"chip": chips.part, "map": chips.map}
        self._settings = settings
        self.form.clear_error()
        self._redraw(keeps_map=key not in ("chip", "map"))

    def _redraw(self, keeps_map: bool = False) -> None:
        chips, feed = self.draft.chips, self.draft.feed
        for key, field in self.fields.items():
            field.setEnabled(chips is not None or key in ("chip", "describe"))
        self.form.set_values(chip=chips.part.name if chips else _NONE)
        if chips and feed.phase:
            self.form.set_values(path=chips.path, per_select=chips.per_select, phase_sign=feed.phase.part.sign)
            self.fields["assume"].setEnabled(not chips.law_is_assumed(feed))
            self.fields["blocks"].setEnabled(self.draft.array.kind == "grid" and feed.phase.per == "element")
        self.facts.say("\n".join(f"{key}: {text}" for key, text in chip_facts(self.draft).items()) if chips else "")
        warnings = *losses(self.start, self.draft), *self.draft.code_warnings
        self.warnings.say("\n".join(f"{sentence(each)}." for each in warnings))
        if not keeps_map:
            self.editor.show_design(self.draft)
        self._show_state()

    def _show_state(self) -> None:
        faults = list(dict.fromkeys(self.editor.faults.values()))
        self.ok.setEnabled(not faults)
        if faults:
            self.say(sentence(faults[0]) + (f"; and {len(faults) - 1:,} more" if len(faults) > 1 else "") + ".", "bad")
        elif self.draft.chips is None:
            self.say("", "muted")
        elif self.draft.excitation is None or self.draft.feed == self.start.feed:
            self.say("File → Export has the register writes, the beam memory and a script.", "muted")
        else:
            self.measure_draft()


def _with(design: Design, settings: dict[str, Any]) -> Design:
    if not settings:
        return design
    return without_chips(design) if settings.get("chip") == _NONE else fit_chips(design, **settings)


def _kept_for_any_chip(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key == "phase_sign"}
