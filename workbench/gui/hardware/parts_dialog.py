"""Pick or define the attenuator and the phase shifter, and see what the feed costs."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QWidget

from workbench.gui.base_dialogs.draft_dialog import DraftDialog
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, NumberField, TextField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import filled, stacked
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label, sentence
from workbench.model.devices import BANK_TITLES, parts_count
from workbench.model.edits.band_edits import offers_delays
from workbench.model.edits.outdated import losses
from workbench.model.edits.revision import with_feed
from workbench.model.hardware.catalogue import catalogue, part_keys
from workbench.model.hardware.feed import CONTROL_NAMES, ControlName, Feed
from workbench.model.hardware.part import ShifterPart

_OWN = ""
_PER = {None: "None", "ring": "One for each ring", "group": "One for each subarray", "element": "One for each element"}
_LOGIC_TIP = "Inverted, every bit is flipped: all ones is the reference state"
_SIGN_TIP = "Whether a rising code advances or delays the phase. Data sheets are often unclear: measure one."
_ORDER_TIP = "The order in which the bits are sent. It does not change a code's value."


class PartsDialog(DraftDialog):
    """A field's key is its place in the feed, such as `phase.part.sign`. The design changes on OK, in one step."""

    manual_page = "hardware#parts"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Parts", workspace.shown)
        self.forms = {name: Form() for name in CONTROL_NAMES if name != "delay" or offers_delays(self.start)}
        self.fields: dict[str, Any] = {}
        self.count, self.cautions = TableView("Parts count"), Label(tone="caution", wrap=True)
        side_by_side = QHBoxLayout()
        side_by_side.setSpacing(18)
        for name, form in self.forms.items():
            self._add_rows(name)
            form.setMinimumWidth(250)
            side_by_side.addLayout(stacked(form, None), 1)
        self.forms["switch"].add_heading("numbering", "Numbering")
        tip = "The number of the first device in the feed table, the C header and the report"
        self._add("switch", "first_channel", "First channel", tip, NumberField(whole=True))
        counting = Label("Parts count", name="heading"), self.count
        filled(self.body, side_by_side, self.cautions, *counting, self.effect, grow=[side_by_side])
        self.resize(300 * len(self.forms), 440)
        self._redraw()

    def accept(self) -> None:
        commit_typing()
        feed = self.draft.feed
        if self.workspace.try_change(
            "Change parts", lambda design: design if feed == design.feed else with_feed(design, feed)
        ):
            super().accept()

    def _add_rows(self, name: ControlName) -> None:
        def add(key: str, title: str, tip: str, field: Any) -> None:
            self._add(name, f"{name}.{key}", title, tip, field)

        self.forms[name].add_heading(name, BANK_TITLES[name])
        lacking = {"ring": self.start.array.kind != "rings", "group": self.start.array.groups is None}
        per = {key: title for key, title in _PER.items() if not (key and lacking.get(key))}
        add("per", "Fitted", "How many the feed has", ChoiceField(per))
        if name != "switch":
            choices = {_OWN: "Defined here"} | {part: _listed(keys["part"]) for part, keys in catalogue(name).items()}
            add("pick", "Part", "The part sets the states that the optimizer searches", ChoiceField(choices))
        add("part.name", "Name", "As it appears in the exports", TextField("none"))
        if name == "delay":
            add("bits", "Bits", "The length of a code", NumberField(whole=True))
            add("step_ps", "Step", "The delay that each code adds", NumberField("ps", 0.5))
        elif name != "switch":
            add(
                "bits",
                "Bits",
                "Leave empty for a continuous part",
                NumberField(whole=True, empty="continuous", start=6),
            )
        if name == "amplitude":
            add(
                "step_db",
                "Step",
                "Leave empty for equal steps of amplitude",
                NumberField("dB", 0.25, empty="linear", start=0.5),
            )
        logic = {False: "1 is on", True: "0 is on"} if name == "switch" else {False: "Normal", True: "Inverted"}
        add("part.inverted", "Logic", _LOGIC_TIP, ChoiceField(logic))
        if name != "switch":
            add(
                "part.bit_order",
                "Bit order",
                _ORDER_TIP,
                ChoiceField({"msb_first": "MSB first", "lsb_first": "LSB first"}),
            )
        if name == "phase":
            add("part.sign", "A code adds", _SIGN_TIP, ChoiceField({"lead": "Lead (+)", "lag": "Lag (−)"}))

    def _add(self, name: ControlName, key: str, title: str, tip: str, field: Any) -> None:
        self.forms[name].add_row(title, tip, **{key: field})
        self.fields[key] = field
        field.edited.connect(partial(self._enter, self.forms[name], key, field.value))

    def _enter(self, form: Form, key: str, value: Callable[[], Any]) -> None:
        def revise() -> None:
            self.draft = with_feed(self.start, _with_entry(self.draft.feed, key, value()))

        form.attempt(key, revise)
        self._redraw()

    def _redraw(self) -> None:
        feed = self.draft.feed
        self.fields["first_channel"].set_value(feed.first_channel)
        for key, field in self.fields.items():
            name, _, attribute = key.partition(".")
            if not attribute:
                continue
            control = getattr(feed, name)
            is_coding = attribute.startswith("part.") and attribute != "part.name"
            field.setEnabled(attribute in ("per", "pick") or bool(control and (control.word_bits or not is_coding)))
            if attribute == "pick":
                field.set_value(control.part.name if control and control.part.name in catalogue(name) else _OWN)
            elif control or attribute in ("per", "bits", "step_db", "step_ps"):
                field.set_value(
                    getattr(control.part if attribute.startswith("part.") else control, key.split(".")[-1], None)
                )
        ends_hz = self.draft.band_hz or [self.draft.frequency_hz]
        out_of_band = [text for each in feed.controls().values() for end in ends_hz for text in each.part.warnings(end)]
        self.cautions.say(" ".join([*(f"{sentence(text)}." for text in out_of_band), *losses(self.start, self.draft)]))
        lines = parts_count(self.draft)
        self.count.set_columns(
            [
                Column("title", "Device", [line.title for line in lines], left=True),
                Column("count", "Count", [line.count for line in lines]),
                Column(
                    "reset",
                    "Set per beam",
                    [line.reset_between_beams for line in lines],
                    "Those that a beam switch sets",
                ),
                Column("bits", "Control bits", [line.control_bits for line in lines], "Of all these devices together"),
            ]
        )
        self.count.show_rows(len(lines))
        if self.draft.excitation is None:
            self.say("The optimizer will search these parts' states.", "muted")
        else:
            self.measure_draft()


def _listed(keys: dict[str, Any]) -> str:
    part = ShifterPart.parse(keys)  # It has every key that an attenuator has.
    return f"{part.name} ({part.band_text})" if part.band_ghz else part.name


def _with_entry(feed: Feed, key: str, value: Any) -> Feed:
    name: Any
    name, _, attribute = key.partition(".")
    if not attribute:
        return feed.replace(**{name: value})
    if attribute == "per" and value is None:
        return feed.replace(**{name: None})
    control = getattr(feed, name)
    if attribute == "pick":
        changes = part_keys(name, value) if value else {"part": control.part.replace(name="")} if control else {}
    elif attribute.startswith("part."):
        changes = {"part": control.part.replace(**{attribute.removeprefix("part."): value})}
    else:
        changes = {attribute: value} | ({"step_db": None} if key == "amplitude.bits" and value is None else {})
    return feed.with_control(name, **changes)
