"""The current beam's excitation with its codes, as it is exported. It can be edited by hand."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QSizePolicy

from workbench.exchange.formats.codes.element_table import element_columns
from workbench.gui.panel import Panel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import KindDialog, show_once
from workbench.gui.widgets.fields import FlagField, parse_number
from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import button, strip
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.gui.widgets.text import Label, readout
from workbench.model.design import Design
from workbench.model.devices import PER_WORDS
from workbench.model.edits.hand_edits import lacks_steering_shifters, with_settings, with_steering_shifters
from workbench.model.errors import InputError
from workbench.model.generators.tapers import TAPERS, Taper, Uniform, with_taper
from workbench.model.hardware.feed import ControlName, wrap_deg
from workbench.model.value import Integers


class _ColumnTitle(NamedTuple):
    title: str
    tip: str
    decimals: int = 3
    control: ControlName | None = None


_REAL = "that these codes really give, by the parts' measured states and the channel's calibration"
_HEADINGS = {
    "element": _ColumnTitle("Element", "The element's number"),
    "ring": _ColumnTitle("Ring", "The ring's number; 0 is the centre element"),
    "group": _ColumnTitle("Subarray", "The subarray's number"),
    "on": _ColumnTitle("On", "The switch. An element that is off keeps its settings.", 0, "switch"),
    "failed": _ColumnTitle("Failed", "An element that is marked as failed radiates nothing, however it is set"),
    "amplitude": _ColumnTitle("Amplitude", "From 0 to 1. An entry snaps to the nearest state.", 4, "amplitude"),
    "attenuation_db": _ColumnTitle("Atten. (dB)", "Attenuation. An entry snaps to the nearest state.", 2, "amplitude"),
    "attenuator_code": _ColumnTitle("Att. code", "The code that the attenuator is sent", 0, "amplitude"),
    "phase_deg": _ColumnTitle("Phase (°)", "The shifter's phase. An entry snaps to the nearest state.", 3, "phase"),
    "phase_code": _ColumnTitle("Ph. code", "The code that the phase shifter is sent", 0, "phase"),
    "delay_ps": _ColumnTitle("Delay (ps)", "The delay line's delay. An entry snaps to the nearest state.", 3, "delay"),
    "delay_code": _ColumnTitle("Delay code", "The code that the delay line is sent", 0, "delay"),
    "real_gain_db": _ColumnTitle("Real gain (dB)", f"The gain {_REAL}", 2),
    "real_phase_deg": _ColumnTitle("Real phase (°)", f"The phase {_REAL}", 2),
    "steering_deg": _ColumnTitle("Steering (°)", "The phase that the ideal steering network or a comparator adds", 2),
    "x_wl": _ColumnTitle("x (λ)", "To the right, seen from the front"),
    "y_wl": _ColumnTitle("y (λ)", "Upward"),
    "z_wl": _ColumnTitle("z (λ)", "The height, towards the viewer"),
    "x_mm": _ColumnTitle("x (mm)", "To the right, seen from the front"),
    "y_mm": _ColumnTitle("y (mm)", "Upward"),
    "z_mm": _ColumnTitle("z (mm)", "The height, towards the viewer"),
}
_IN_WL, _IN_MM = {"x_wl", "y_wl", "z_wl"}, {"x_mm", "y_mm", "z_mm"}


class ExcitationPanel(Panel):
    manual_page = "arrays#the-excitation-table"
    following_delay_ms = 370

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, margin=2)
        self.table, self.origin, self.error = TableView("Excitation"), readout(), Label(tone="bad", wrap=True)
        self.by_ring = FlagField()  # or by subarray
        self.by_ring.setToolTip("Elements that share their devices have the same settings, so list them once")
        self.by_ring.setChecked(True)
        self.taper_button = button("Apply Taper…", "Start this beam from a classic taper", self.ask_for_taper)
        self.column.addWidget(strip(self.origin, self.by_ring, self.taper_button))
        self.code_warnings = Label("These codes do not point the beam.", "caution", wrap=True)
        self.code_warnings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        tip = "Give each element a phase shifter, and let those steer. Optimize again afterwards."
        self.steer_button = button("Steer by the Codes", tip, self._steer)
        self._warning_row = strip(self.code_warnings, self.steer_button)
        self.column.addWidget(self._warning_row)
        self.column.addWidget(self.error)
        self.column.addWidget(self.table, 1)
        self.error.hide()
        self._drawn: object = None
        self.by_ring.edited.connect(self.invalidate)
        self.table.entered.connect(self._enter)
        self.table.refused.connect(self.error.say)
        self.document.edited.connect(self.error.hide)

    def redraw(self) -> None:
        design, view = self.workspace.shown, self.workspace.view
        per = _common_device(design)
        self.by_ring.setText(f"One row per {PER_WORDS[per]}" if per else "")
        self.by_ring.setVisible(per is not None)
        self._show_warnings(design)
        self.origin.setText(_origin_text(self.workspace))
        drawn = design.layout, view.beam, view.theme, view.millimetres, self.by_ring.isChecked()
        if drawn != self._drawn:
            self._drawn = drawn
            self.table.set_columns(self._columns(design))

    def ask_for_taper(self) -> None:
        def apply(taper: Taper) -> None:
            design, beam = self.workspace.shown, self.workspace.view.beam
            if design.feed.amplitude is None and not isinstance(taper, Uniform):
                raise InputError("The feed has no attenuators; add them in the Feed panel.")

            def finish(_: object) -> None:
                if beam < len(self.workspace.shown.beams):
                    self.workspace.try_change("Apply taper", lambda design: with_taper(design, beam, taper))

            # The first use of a taper loads SciPy's windows, which takes a second.
            self.workspace.jobs.start(lambda: taper.amplitudes(design), finish)

        form = KindForm(
            "Taper", "The amplitudes snap to the attenuators' states, and the phases only point the beam", TAPERS
        )
        show_once(KindDialog(self.window(), "Apply Taper", form, apply))

    def _elements(self, design: Design) -> Integers | None:
        """The element that stands for each row, unless every element has a row."""
        if self.by_ring.isChecked() and (per := _common_device(design)):
            return np.unique(getattr(design.layout, per), return_index=True)[1]
        return None

    def _show_warnings(self, design: Design) -> None:
        """The Figures panel has the design's warnings. Here is only the one that a button can mend."""
        self._warning_row.setVisible(lacks_steering_shifters(design))

    def _steer(self) -> None:
        if self.workspace.try_change("Steer by the codes", with_steering_shifters):
            self.workspace.notify("Each element's phase shifter now steers too. Optimize again to refit the codes.")

    def _columns(self, design: Design) -> list[Column]:
        cells, elements = element_columns(design, self.workspace.view.beam), self._elements(design)
        hidden = set(_IN_WL if self.workspace.length_unit[0] == "mm" else _IN_MM)
        tells_rings = design.array.kind == "rings" and (elements is not None or np.ptp(design.layout.ring) > 0)
        hidden |= set() if tells_rings else {"ring"}
        hidden |= set() if any(cells["steering_deg"]) else {"steering_deg"}
        hidden |= set() if design.feed.switch else {"on"}
        hidden |= set() if design.failed_elements else {"failed"}
        if "failed" in cells:
            cells["failed"] = ["failed" if has_failed else "" for has_failed in cells["failed"]]
        if elements is not None:
            hidden |= {"element", "failed", "steering_deg", *_IN_WL, *_IN_MM}
            hidden |= {"ring", "group"} - {_common_device(design)}
            cells = {key: [column[at] for at in elements] for key, column in cells.items()}
        columns = []
        for key, (title, tip, decimals, control) in _HEADINGS.items():
            if key in cells and key not in hidden:
                editable = control in design.feed.controls()
                colour = None if editable else self.workspace.theme.muted
                columns.append(
                    Column(key, title, cells[key], tip, decimals, editable, ticks=key == "on", colours=colour)
                )
        return columns

    def _enter(self, entries: list[Entry]) -> None:
        try:
            self.document.change("Edit excitation", lambda design: self._with_entries(design, entries))
        except InputError as error:
            self.error.say(error.cause)
        else:
            self.error.hide()

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        beam, elements = self.workspace.view.beam, self._elements(design)
        wanted = defaultdict[ControlName, dict[int, float]](dict)
        now = {control: design.settings.setting(control)[beam] for control in design.feed.controls()}
        for row, key, text in entries:
            control, element = _HEADINGS[key].control, row if elements is None else int(elements[row])
            if control is None or not text.strip():
                continue
            with naming_cell(f"Row {row + 1}, {_HEADINGS[key].title}"):
                value = _setting(design, key, parse_number(text))
            value = float(wrap_deg(np.array(value))) if control == "phase" else value
            # A pasted row may give a setting three ways. The one that differs most is the one that was edited.
            rival, old = wanted[control].get(element), now[control][element]
            if rival is None or abs(value - old) > abs(rival - old):
                wanted[control][element] = value
        for control, values in wanted.items():
            design = with_settings(design, beam, control, list(values), list(values.values()))
        return design


def _setting(design: Design, key: str, number: float) -> float:
    if key.endswith("_code"):
        device = design.feed.controls().get(_HEADINGS[key].control or "phase")
        states = device.states() if device else None
        words = device.words(states) if device and states is not None else None
        assert states is not None and words is not None
        if number not in words:
            raise InputError(f"should be a whole number from {words.min()} to {words.max()}, not {number:g}")
        return float(states[words == number][0])
    if key == "on" and number not in (0, 1):
        raise InputError(f"should be 0 or 1, not {number:g}")
    if key == "amplitude" and not 0 <= number <= 1:
        raise InputError(f"should be from 0 to 1, not {number:g}")
    if key in ("attenuation_db", "delay_ps") and number < 0:
        raise InputError(f"should be 0 or more, not {number:g}")
    return 10 ** (-number / 20) if key == "attenuation_db" else number


def _common_device(design: Design) -> str | None:
    """The ring or the group, if every control acts on that. Calibrated channels differ, and so keep their own rows."""
    pers = {control.per for control in design.feed.controls().values()}
    if not pers and design.array.kind == "rings":
        pers = {"ring"}
    return pers.pop() if pers in ({"ring"}, {"group"}) and not design.calibration else None


def _origin_text(workspace: Workspace) -> str:
    if (design := workspace.shown) is not workspace.document.confirmed:
        return "The best so far of a run in progress."
    if workspace.sequence:
        return f"From the codebook. {workspace.sequence.caption}."
    if design.excitation is None:
        return "Not solved yet: this is a uniform excitation."
    if (found := design.found_by) is None:
        return "Corrected for the calibration, or edited by hand." if design.calibration else "Edited by hand."
    return f"Found by {found.optimizer} with seed {found.seed}."
