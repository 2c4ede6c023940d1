"""What a format needs to know before it is written, and what the user must know before using its codes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from workbench.exchange.formats.feed_table import has_accents
from workbench.exchange.formats.format import BEAM, BOM, Option, Writer
from workbench.exchange.formats.registry import FORMATS
from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.frequency import with_frequency
from workbench.gui.shell.workspace import Workspace
from workbench.gui.widgets.dialogs import show_once
from workbench.gui.widgets.fields import ChoiceField, Field, FlagField, NumberField, TextField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.text import Label, sentence, shortened
from workbench.model.design import Design
from workbench.model.errors import InputError

Answers = dict[str, Any]


def ask_export_options(
    parent: QWidget, workspace: Workspace, name: str, remembered: Answers, then: Callable[[Answers], object]
) -> None:
    """Goes straight on if there is nothing to ask or to tell."""
    design, writer = workspace.shown, FORMATS[name]
    if _options(writer, design) or _lacks_frequency(writer, design) or writer.warnings(design):
        show_once(ExportDialog(parent, workspace, writer, remembered, then))
    else:
        then({})


def _options(writer: Writer, design: Design) -> list[Option]:
    applies = {BEAM.name: len(design.beams) > 1, BOM.name: has_accents(design)}
    return [option for option in writer.asks if applies.get(option.name, True)]


def _lacks_frequency(writer: Writer, design: Design) -> bool:
    return writer.needs_frequency and design.frequency_hz is None


class ExportDialog(FormDialog):
    manual_page = "files#export"

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        writer: Writer,
        remembered: Answers,
        then: Callable[[Answers], object],
    ) -> None:
        super().__init__(parent, workspace, f"Export: {writer.title}", "Export")
        design, self._remembered, self._then = workspace.shown, remembered, then
        self._options = _options(writer, design)
        self.form, self.outcome, self.warnings = (
            Form(),
            Label(tone="muted", wrap=True),
            Label(tone="caution", wrap=True),
        )
        # Whoever exports from the window most likely opens the table in a spreadsheet next.
        start = {BOM.name: True} | remembered | {BEAM.name: design.beams[workspace.view.beam].name}
        for option in self._options:
            field = self._field(option)
            self.form.add_row("" if isinstance(field, FlagField) else option.title, option.tip, **{option.name: field})
            self.form.fields[option.name].set_value(start.get(option.name, option.default or ""))
            if isinstance(field, TextField):
                field.textChanged.connect(self._check)
        if _lacks_frequency(writer, design):
            tip = "This format holds lengths. The design keeps the frequency."
            self.form.add_row("Frequency", tip, frequency=NumberField("GHz", 0.1, empty="needed", start=10))
            self.form.set_values(frequency=None)
        for widget in self.form, self.outcome, self.warnings:
            self.body.addWidget(widget)
        self.body.addStretch()
        self.warnings.say("\n\n".join(f"⚠ {sentence(each)}." for each in writer.warnings(design)))
        self._check()
        self.setMinimumWidth(460)

    def accept(self) -> None:
        if not self._check() or ("frequency" in self.form.fields and not self.form.attempt("frequency", self._tune)):
            return
        answers = {option.name: self.form.fields[option.name].value() for option in self._options}
        answers = {name: value for name, value in answers.items() if value != ""}
        self._remembered.update(answers)
        super().accept()
        self._then(answers)

    def _field(self, option: Option) -> Field:
        if option is BEAM:
            return ChoiceField({beam.name: shortened(beam.name, 60) for beam in self.workspace.shown.beams})
        if option.choices:
            return ChoiceField(option.choices)
        return FlagField(option.title) if isinstance(option.default, bool) else TextField()

    def _check(self) -> bool:
        """Shows what the answers lead to, or what is wrong with one."""
        outcomes: list[str] = []

        def check(option: Option) -> None:
            if option.check:
                outcomes.append(option.check(self.workspace.shown, self.form.fields[option.name].value()))

        is_good = all(self.form.attempt(each.name, partial(check, each)) for each in self._options)
        self.outcome.say("\n".join(filter(None, outcomes)))
        return is_good

    def _tune(self) -> None:
        if (ghz := self.form.fields["frequency"].value()) is None:
            raise InputError("This format holds lengths, so it needs a frequency.")
        self.workspace.document.change("Change frequency", lambda design: with_frequency(design, ghz))
