"""The hardware behind the elements."""

from functools import partial
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.panels.subarray_rows import ask_for_subarrays
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField
from workbench.gui.widgets.text import Label, shortened
from workbench.model.design import Design
from workbench.model.devices import BANK_TITLES, PER_WORDS, banks
from workbench.model.edits.band_edits import offers_delays, with_delay_lines
from workbench.model.edits.revision import with_feed
from workbench.model.errors import InputError
from workbench.model.hardware.feed import ControlName
from workbench.pattern.measure.squint import short_range_text

_PER = {None: "None"} | {per: f"One for each {word}" for per, word in PER_WORDS.items()}
_SPACINGS = {None: "Fixed", "radii": "Free, keeping radii", "counts": "Free, keeping counts"}
_SPACING_ENDS = "spacing.min", "spacing.max"


class FeedEditor(Editor):
    """A field's key is its place in the feed, such as `amplitude.bits`."""

    manual_page = "arrays#the-feed"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.part_names: dict[ControlName, Label] = {}
        self._add_device("amplitude")
        self._add("amplitude.bits", "Bits", "Leave empty for a continuous attenuator", _bits_field(6))
        tip = "Each code is this much further down. Leave empty for equal steps of amplitude."
        self._add("amplitude.step_db", "Step", tip, NumberField("dB", 0.25, empty="linear", start=0.5))
        tip = "The least amplitude allowed, as a share of the full amplitude, from 0 to 1"
        self._add("amplitude.min", "Lowest amplitude", tip, NumberField(step=0.05))
        self._add_device("phase")
        self._add("phase.bits", "Bits", "Leave empty for a continuous phase shifter", _bits_field(5))
        self._add_device("delay")
        self._add("delay.bits", "Bits", "The length of a code", NumberField(whole=True))
        self._add("delay.step_ps", "Step", "The delay that each code adds", NumberField("ps", 0.5))
        tip = "The longest delay, and the longest that the beams' aims need"
        self.form.add_row("Range", tip, delay_range=Label(wrap=True))
        self._add_device("switch")
        tip = "The least number of elements that must be off in each beam"
        self._add("switch.min_off", "Off, at least", tip, NumberField(whole=True))
        self.form.add_heading("heading", "Steering and spacing")
        tip = "Whether a separate, exact network points the beams, or the phase shifters must do that too"
        self.form.add_row("Steered by", tip, steering=ChoiceField({}))
        self.bind("steering", "Change steering", lambda old, way: with_feed(old, old.feed.replace(steering=way)))
        tip = "Let the optimizer choose the distance between neighbours on the rings"
        self._add("spacing.keeps", "Arc spacing", tip, ChoiceField(_SPACINGS))
        self._add("spacing.min", "From", "The least arc spacing allowed", NumberField())
        self._add("spacing.max", "To", "The greatest arc spacing allowed", NumberField())
        self.form.add_heading("transmit", "Transmitting")
        tip = "The power that one channel gives its element with the attenuator at 0 dB. It gives the EIRP in dBm."
        self.form.add_row("Channel power", tip, channel_power_dbm=NumberField("dBm", empty="not set", start=20))
        self.bind(
            "channel_power_dbm",
            "Change power",
            lambda old, dbm: old.replace(feed=old.feed.replace(channel_power_dbm=dbm)),
        )

    def redraw(self) -> None:
        feed, (unit, per_wl) = self.workspace.shown.feed, self.workspace.length_unit
        has_rings = self.workspace.shown.array.kind == "rings"
        own = "Phase shifters" if not feed.delay else "Delays and shifters" if feed.phase else "Delay lines"
        self.fields["steering"].set_choices({"ideal": "Ideal network", "phase_shifters": own})
        self.form.set_values(steering=feed.steering, channel_power_dbm=feed.channel_power_dbm)
        for key, field in self.fields.items():
            name, _, attribute = key.partition(".")
            if not attribute:
                continue
            value = getattr(getattr(feed, name), attribute, None)
            if key in _SPACING_ENDS:
                field.unit, field.step, value = unit, 0.01 if unit == "λ" else 0.1, value and value * per_wl
            self.form.set_rows_visible(getattr(feed, name) is not None or attribute in ("per", "keeps"), key)
            field.set_value(value)
        self.form.set_rows_visible(has_rings, "spacing.keeps")
        counts = {bank.name: len(bank) for bank in banks(self.workspace.shown)}
        for name, label in self.part_names.items():
            control = getattr(feed, name)
            self.fields[f"{name}.per"].set_choice_enabled("ring", has_rings)
            part_name = shortened(control.part.name, 22) if control else ""
            text = f"{counts.get(name, 0):,} × {part_name or 'generic'}"
            label.say(text + (", measured" if getattr(control, "measured", None) else ""), "" if part_name else "muted")
            self.form.set_rows_visible(control is not None, f"{name}_part")
        self._show_delays()

    def _show_delays(self) -> None:
        design = self.workspace.shown
        self.form.set_rows_visible(offers_delays(design), "delay", "delay.per")
        self.form.set_rows_visible(design.feed.delay is not None, "delay_range")
        if lines := design.feed.delay:
            is_short = any(short_range_text(design.wiring, beam) for beam in range(len(design.beams)))
            needed = (
                f"; the aims need {needed_ps:,.0f}\u00a0ps"
                if (needed_ps := design.wiring.wanted_delay_ps().max())
                else ""
            )
            self.fields["delay_range"].say(f"{lines.range_ps:,.6g} ps{needed}", "bad" if is_short else "muted")

    def _add_device(self, name: ControlName) -> None:
        self.form.add_heading(name, BANK_TITLES[name])
        per = ChoiceField(_PER)
        self.form.add_row("Fitted", f"Where the feed has {BANK_TITLES[name].lower()}", **{f"{name}.per": per})
        per.edited.connect(lambda: self._fit(name, per.value()))
        self.part_names[name] = Label()
        tip = "How many there are, and the part whose codes are shown and exported. Choose it in Tools → Parts."
        self.form.add_row("Parts", tip, **{f"{name}_part": self.part_names[name]})
        tip = "Ticked, the setting is made once. Otherwise it changes when the beam is switched."
        self._add(f"{name}.shared", " ", tip, FlagField("Same in every beam"))

    def _fit(self, name: ControlName, per: str | None) -> None:
        if per == "group" and self.workspace.shown.array.groups is None:
            self.invalidate()
            ask_for_subarrays(self, name)
        elif name == "delay" and per:
            self.apply("delay.per", "Change feed", lambda design: with_delay_lines(design, per))
        else:
            self.apply(f"{name}.per", "Change feed", lambda design: self._with_entry(f"{name}.per", design, per))

    def _add(self, key: str, title: str, tip: str, field: Any) -> None:
        self.form.add_row(title, tip, **{key: field})
        self.bind(key, "Change feed", partial(self._with_entry, key))

    def _with_entry(self, key: str, design: Design, value: Any) -> Design:
        name, _, attribute = key.partition(".")
        part, changes = getattr(design.feed, name), {attribute: value}
        if key in _SPACING_ENDS:
            changes[attribute] = value / self.workspace.length_unit[1]
        if key == "amplitude.bits" and value is None:
            changes["step_db"] = None
        if attribute in ("per", "keeps") and value is None:
            part = None
        elif part is None:
            part = changes | ({"min": 0.5, "max": 0.7} if name == "spacing" else {"shared": name == "amplitude"})
        else:
            part = part.replace(**changes)
        feed = design.feed.replace(**{name: part})
        try:
            return with_feed(design, feed)
        except InputError as error:
            # The fault may lie with another key of the design, which the row that shows it does not name.
            raise (error if error.field == f"feed.{key}" else InputError(str(error))) from None


def _bits_field(start: int) -> NumberField:
    return NumberField(whole=True, empty="continuous", start=start)
