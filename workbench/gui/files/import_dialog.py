"""File → Import: see what a file gives, and answer what it leaves open, before anything changes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from workbench.exchange.coupling.takes import COUPLING_TAKES, coupling_take, files_in
from workbench.exchange.formats.recognition import first_lines
from workbench.exchange.formats.registry import suffixes_read
from workbench.exchange.importing import TAKES, Imported, Take, import_file
from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.files.beam_preview import BeamChange, BeamPreview, beam_change
from workbench.gui.files.import_form import ImportForm
from workbench.gui.files.import_preview import ImportPreview
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import commit_typing
from workbench.gui.widgets.parts import beside, stacked
from workbench.gui.widgets.text import Label, sentence, shortened
from workbench.model.design import Design
from workbench.model.errors import InputError

_MOST_NAMES = 1000


class ImportDialog(FormDialog):
    manual_page = "files#import"

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        paths: list[Path],
        open_new: Callable[[Design], object],
        take: Take | None,
    ) -> None:
        name = shortened(paths[0].name, 80) if len(paths) == 1 else f"{len(paths):,} Files"
        super().__init__(parent, workspace, f"Import {name}", "Import")
        self._paths, self._open_new, self._is_first_look = paths, open_new, True
        takes: dict[Any, str] = {None: "A new design", **(COUPLING_TAKES if coupling_take(paths) else TAKES)}
        if coupling_take(paths) == "s-parameters":
            del takes[None]  # Only a list of positions beside port patterns gives a layout.
        self._into = workspace.shown
        self.imported: Imported | None = None
        self.form, self.preview = ImportForm(self._into, takes), ImportPreview(workspace.theme)
        self.beam_preview = BeamPreview(workspace.theme)
        self.summary, self.notes = Label(wrap=True), Label(tone="caution", wrap=True)
        self.text = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setAccessibleName("The file's first lines")
        for key, field in self.form.fields.items():
            field.edited.connect(partial(self.form.keep_row, key))
            field.edited.connect(self._read)
        self.form.set_values(take=take or coupling_take(paths), beam=self._into.beams[workspace.view.beam].name)
        self._lay_out()
        self._reading = Latest(workspace.jobs, self._show, self._show_refusal)
        self._peeking = Latest[str](workspace.jobs, self.text.setPlainText)
        self.finished.connect(self._reading.cancel)
        self.finished.connect(self._peeking.cancel)
        self._peeking.request(lambda: _glimpse(paths))
        self._show_rows(None)
        self._read()
        self.form.fields["take"].setFocus()

    def accept(self) -> None:
        commit_typing()
        if (imported := self.imported) is None:
            return
        super().accept()
        if imported.codebook:
            pass  # Whoever opened this dialog shows the book.
        elif self.form.fields["take"].value() is None:
            self._open_new(imported.design)
        else:
            self.workspace.document.edit(f"Import {imported.taken}", imported.design)
        self.workspace.notify(imported.summary)

    def _lay_out(self) -> None:
        for widget in self.form, self.text:
            widget.setFixedWidth(360)
        self.beam_preview.hide()
        previews = self.preview, self.beam_preview
        right = stacked(*previews, self.summary, self.notes, grow=previews)
        self.body.addLayout(beside(stacked(self.form, self.text, grow=[self.text]), right))
        self.resize(960, 720 if self.form.fields["take"].value() else 560)

    def _show_rows(self, imported: Imported | None) -> None:
        """Only the questions that this kind of file can raise."""
        take, suffix = self.form.fields["take"].value(), self._paths[0].suffix.lower()
        is_pattern = take == "element" or (imported is not None and imported.taken == "element")
        keys = {"amplitude", "angle", *([] if is_pattern else ["unit"])}
        keys |= {".mat": {"variables"}, ".xlsx": {"columns", "sheet"}}.get(suffix, {"columns", "decimal", "encoding"})
        if suffix in set(suffixes_read("pattern")) - set(suffixes_read("array")):
            keys = set()
        if take == "ports" or (take in COUPLING_TAKES and coupling_take(self._paths)):
            keys = {"ports": {"phase_origin", "port_order"}, "s-parameters": {"port_order"}}.get(take, set())
        if take is None and coupling_take(self._paths):
            keys = {"phase_origin"}
        keys -= {"unit"} if take in COUPLING_TAKES else set()
        keys |= {"holds"} if take == "calibration" and "columns" in keys else set()
        keys |= {"states_by"} if take in ("attenuator-states", "shifter-states") else set()
        keys |= {"beam"} if take == "excitation" and len(self._into.beams) > 1 else set()
        keys |= {"flatten", "keep_axes"} if imported and imported.had_heights else set()
        self.form.show_rows(keys)

    def _read(self) -> None:
        take, options = self.form.fields["take"].value(), dict[str, Any]()
        self.imported = None
        self.ok.setEnabled(False)
        if self.form.attempt("frequency", lambda: options.update(self.form.options())):
            self._reading.request(partial(self._tried, take, self.workspace.view.beam, options))
        else:
            self._reading.cancel()

    def _tried(self, take: Take | None, beam: int, options: dict[str, Any]) -> tuple[Imported, BeamChange | None]:
        """Off the GUI thread."""
        imported = import_file(self._paths, self._into if take else None, take, **options)
        is_response = take == "element" or take in COUPLING_TAKES
        return imported, beam_change(self._into, imported.design, beam) if is_response else None

    def _show(self, outcome: tuple[Imported, BeamChange | None]) -> None:
        imported, change = outcome
        if imported.taken == "element" and self._try_instead("element"):
            return
        self.imported, self._is_first_look = imported, False
        self._show_rows(imported)
        is_own_beam = self.form.fields["take"].value() == "excitation"
        self.preview.show_import(imported, self.form.fields["beam"].currentIndex() if is_own_beam else 0)
        self.summary.say(imported.summary, "")
        self.beam_preview.show_change(change)
        self.notes.say("\n".join([*(f"⚠ {sentence(doubt)}." for doubt in imported.doubts), *imported.notes]))
        self.ok.setEnabled(True)

    def _show_refusal(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self.reject()
            self.workspace.show_error(error)
            return
        key = {"--into": "take", "frequency_hz": "frequency"}.get(error.field, error.field.removeprefix("--"))
        key = key.replace("-", "_")
        if error.field == "--into" and not coupling_take(self._paths) and self._try_instead("excitation"):
            return
        self.notes.say("")
        self.beam_preview.show_change(None)
        self._show_rows(None)
        if error.field.startswith("--") or key in ("frequency", "block"):
            self.summary.say("")
            self.preview.show_nothing(self.form.ask(key, error.cause))
        else:
            culprit = Path(error.file).name if [Path(error.file)] != self._paths else ""
            self.summary.say(
                sentence(str(InputError(error.cause, error.field, culprit))).replace("--columns", "Columns"), "bad"
            )
            self.preview.show_nothing("This file cannot be read.")

    def _try_instead(self, take: Take) -> bool:
        """A pattern, or an excitation without positions, is almost always meant for the open design."""
        if not self._is_first_look or self.form.fields["take"].value() is not None:
            return False
        self._is_first_look = False
        self.form.set_values(take=take)
        self._read()
        return True


def _glimpse(paths: list[Path]) -> str:
    """One file's first lines, or the names of several."""
    if len(paths) == 1 and not paths[0].is_dir():
        return first_lines(paths[0])
    try:
        return "\n".join(each.name for each in files_in(paths)[:_MOST_NAMES])
    except InputError:
        return ""
