"""Export: the formats that apply, by purpose, under the verdict on exactly what will be written."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from workbench.exchange.beam_set import BeamSet
from workbench.exchange.files import check_not_source
from workbench.exchange.formats.codes.feed_table import has_accents
from workbench.exchange.formats.format import BEAM, BOM, PURPOSES, Option, Writer
from workbench.exchange.formats.registry import FORMATS, export
from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.figure_rows import verdict
from workbench.gui.frequency import with_frequency
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_save, file_stem
from workbench.gui.widgets.fields import ChoiceField, Field, FlagField, NumberField, TextField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import beside, filled, stacked
from workbench.gui.widgets.text import Label, sentence, shortened
from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.errors import InputError

Answers = dict[str, Any]
_FORMAT = "format"  # Under this key the remembered answers hold the last format.


class ExportDialog(FormDialog):
    """It stays open until the file is written, so that a failure is shown where it can be mended."""

    manual_page = "files#export"

    def __init__(self, parent: QWidget, workspace: Workspace, writers: Iterable[Writer], remembered: Answers) -> None:
        super().__init__(parent, workspace, "Export", "Choose File…")
        self.writers = {writer.name: writer for writer in writers if writer.applies(self.design)}
        self.sources = {"the design file": workspace.document.path}  # which an export must not replace
        self.path: Path | None = None  # once it is written
        self._remembered, self._items = remembered, dict[str, QListWidgetItem]()
        self.verdict, self.formats, self.form = Label(wrap=True, name="verdict"), QListWidget(), Form()
        self.title, self.holds = Label(name="title"), Label(tone="muted", wrap=True)
        self.outcome, self.warnings = Label(tone="muted", wrap=True), Label(tone="caution", wrap=True)
        self._list_formats()
        self._add_options()
        self._lay_out()
        self.formats.currentItemChanged.connect(self._show_format)
        self.formats.itemDoubleClicked.connect(self.accept)
        self.choose(remembered[_FORMAT] if remembered.get(_FORMAT) in self.writers else next(iter(self._items)))
        self.formats.setFocus()

    @property
    def subject(self) -> Design | Codebook:
        raise NotImplementedError

    @property
    def design(self) -> Design:
        """The hardware, and the beams that a format for one beam can choose from."""
        return BeamSet(self.subject).whole

    @property
    def writer(self) -> Writer:
        return self.writers[self.formats.currentItem().data(Qt.ItemDataRole.UserRole)]

    def warning_texts(self) -> list[str]:
        raise NotImplementedError

    def lacks_frequency(self) -> bool:
        return False

    def choose(self, name: str) -> None:
        self.formats.setCurrentItem(self._items[name])

    def accept(self) -> None:
        commit_typing()
        if not (self.ok.isEnabled() and self._check() and self.form.attempt("frequency", self._set_frequency)):
            return
        # Several formats share a suffix, so under one name each would offer to replace the last.
        suggested = self.workspace.folder / f"{file_stem(self.subject.name)}-{self.writer.name}"
        ask_path_to_save(self, "Export As", suggested, {self.writer.title: self.writer.suffix}, self._write)

    def _list_formats(self) -> None:
        self.formats.setAccessibleName("Format")
        for purpose, title in PURPOSES.items():
            if writers := [writer for writer in self.writers.values() if writer.group == purpose]:
                heading = QListWidgetItem(title, self.formats)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setForeground(self.palette().text())
                (font := heading.font()).setBold(True)
                heading.setFont(font)
            for writer in writers:
                self._items[writer.name] = QListWidgetItem(f"    {writer.title} ({writer.suffix})", self.formats)
                self._items[writer.name].setData(Qt.ItemDataRole.UserRole, writer.name)

    def _add_options(self) -> None:
        beams = self.design.beams
        # Whoever exports from the window most likely opens the table in a spreadsheet next.
        start = {BOM.name: True} | self._remembered
        start[BEAM.name] = beams[min(self.workspace.view.beam, len(beams) - 1)].name
        for name, option in {each.name: each for writer in self.writers.values() for each in writer.asks}.items():
            field = self._field(option)
            self.form.add_row("" if isinstance(field, FlagField) else option.title, option.tip, **{name: field})
            self.form.set_values(**{name: start.get(name, option.default or "")})
            if isinstance(field, TextField):
                field.textChanged.connect(self._check)
        tip = "This format holds lengths. The design keeps the frequency."
        self.form.add_row("Frequency", tip, frequency=NumberField("GHz", 0.1, empty="needed", start=10))

    def _field(self, option: Option) -> Field:
        if option is BEAM:
            return ChoiceField({beam.name: shortened(beam.name, 60) for beam in self.design.beams})
        if option.choices:
            return ChoiceField(option.choices)
        return FlagField(option.title) if isinstance(option.default, bool) else TextField()

    def _lay_out(self) -> None:
        self.formats.setFixedWidth(self.formats.sizeHintForColumn(0) + 28)
        self.formats.setMinimumHeight(self.formats.count() * self.formats.sizeHintForRow(0) + 8)
        sides = beside(self.formats, stacked(self.title, self.holds, self.form, self.outcome, self.warnings, None))
        sides.setSpacing(12)
        filled(self.body, self.verdict, sides, grow=[sides])
        self.setMinimumWidth(680)

    def _options(self) -> list[Option]:
        applies = {BEAM.name: len(self.design.beams) > 1, BOM.name: has_accents(self.design)}
        return [option for option in self.writer.asks if applies.get(option.name, True)]

    def _show_format(self) -> None:
        asked = {option.name for option in self._options()}
        for key in self.form.fields:
            self.form.set_rows_visible(self.lacks_frequency() if key == "frequency" else key in asked, key)
        self.title.setText(self.writer.title)
        self.holds.setText(f"{sentence(_without_markup(self.writer.holds))}.")
        self.warnings.say("\n\n".join(f"⚠ {sentence(each)}." for each in self.warning_texts()))
        self._check()

    def _check(self) -> bool:
        """Shows what the answers lead to, or what is wrong with one."""
        outcomes: list[str] = []

        def check(option: Option) -> None:
            if option.check:
                outcomes.append(option.check(self.design, self.form.fields[option.name].value()))

        self.form.clear_error()
        is_good = all(self.form.attempt(each.name, partial(check, each)) for each in self._options())
        self.outcome.say("\n".join(filter(None, outcomes)))
        return is_good

    def _set_frequency(self) -> None:
        if not self.lacks_frequency():
            return
        if (ghz := self.form.fields["frequency"].value()) is None:
            raise InputError("This format holds lengths, so it needs a frequency.")
        self.workspace.document.change("Change frequency", lambda design: with_frequency(design, ghz))

    def _write(self, path: Path, _: str) -> None:
        subject, name = self.subject, self.writer.name
        answers = {option.name: self.form.fields[option.name].value() for option in self._options()}
        answers = {key: value for key, value in answers.items() if value != ""}

        def write() -> None:
            for title, source in self.sources.items():
                check_not_source(path, source, title)
            export(subject, path, name, **answers)

        def finish(_: None) -> None:
            self._remembered.update(answers | {_FORMAT: name})
            self.path, self.workspace.folder = path, path.parent
            self.workspace.notify(f"Exported {path}")
            FormDialog.accept(self)

        def fail(error: Exception) -> None:
            self.setEnabled(True)
            self.form.show_error("", str(error))
            if not isinstance(error, InputError):
                self.workspace.show_error(error)

        self.setEnabled(False)
        self.workspace.jobs.start(write, finish, fail)

    def reject(self) -> None:
        if self.isEnabled():  # Otherwise the file is being written.
            super().reject()


class DesignExportDialog(ExportDialog):
    """Of the design on screen. Running searches go on, but the screen holds still until the dialog closes."""

    def __init__(self, parent: QWidget, workspace: Workspace, remembered: Answers) -> None:
        release = workspace.searches.hold()
        super().__init__(parent, workspace, FORMATS.values(), remembered)
        self.finished.connect(release)
        workspace.measurement.changed.connect(self._show_verdict)
        workspace.changed.connect(self._show_verdict)
        self._show_verdict()

    @property
    def subject(self) -> Design:
        return self.workspace.shown

    def warning_texts(self) -> list[str]:
        unsolved = ["the design is not solved, so its excitation is uniform"] if self.design.excitation is None else []
        return [*unsolved, *self.writer.warnings(self.design)]

    def lacks_frequency(self) -> bool:
        return self.writer.needs_frequency and self.design.frequency_hz is None

    def _show_verdict(self) -> None:
        measurement = self.workspace.measurement
        is_judged = measurement.covers_sky or measurement.has_failed
        self.verdict.say(*(verdict(self.workspace) if is_judged else ("Measuring…", "muted")))
        self.ok.setEnabled(is_judged)


class BookExportDialog(ExportDialog):
    """A format that holds one beam is left to the main window, which shows the selected one."""

    def __init__(self, parent: QWidget, workspace: Workspace, book: Codebook, writers: Iterable[Writer]) -> None:
        self._book = book
        super().__init__(parent, workspace, (writer for writer in writers if BEAM not in writer.asks), {})

    @property
    def subject(self) -> Codebook:
        return self._book

    def warning_texts(self) -> list[str]:
        return self._book.common_warnings


def _without_markup(markdown: str) -> str:
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", markdown).replace("`", "")
