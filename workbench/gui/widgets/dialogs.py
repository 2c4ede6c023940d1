"""Questions to the user. Each opens and returns at once: a dialog's `exec` would hang the running jobs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QWidget

from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import stacked
from workbench.model.errors import InputError

Role = QMessageBox.ButtonRole
FileMode = QFileDialog.FileMode
Answers = Mapping[str, tuple[Role, Callable[[], object] | None]]


def ask(parent: QWidget, title: str, text: str, answers: Answers) -> None:
    """`answers` maps each button's text to its role and to what it does. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    acts = {box.addButton(answer, role): act for answer, (role, act) in answers.items()}
    box.setDefaultButton(next(iter(acts)))
    box.finished.connect(lambda: (act := acts.get(box.clickedButton())) and act())  # type: ignore[call-overload]
    show_once(box)


def ask_paths(
    parent: QWidget, title: str, folder: Path, mode: FileMode, then: Callable[..., object], kinds: str = ""
) -> None:
    """`then` gets each chosen path as an argument. `kinds` is a Qt name filter, such as `Designs (*.json)`."""
    dialog = QFileDialog(parent, title, str(folder), kinds and f"{kinds};;All files (*)")
    dialog.setFileMode(mode)
    dialog.accepted.connect(lambda: then(*map(Path, dialog.selectedFiles())))
    show_once(dialog)


def ask_path_to_open(parent: QWidget, title: str, folder: Path, kinds: str, then: Callable[[Path], object]) -> None:
    ask_paths(parent, title, folder, FileMode.ExistingFile, then, kinds)


def ask_path_to_save(
    parent: QWidget, title: str, suggested: Path, suffixes: Mapping[str, str], then: Callable[[Path, str], object]
) -> None:
    """`suffixes` maps the title of each kind of file to its suffix. `then` gets the path and the chosen title."""
    titles = {f"{name} (*{suffix})": name for name, suffix in suffixes.items()}
    dialog = QFileDialog(parent, title, str(suggested.parent), ";;".join(titles))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(suffixes.values())))
    dialog.selectFile(suggested.name)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[titles[chosen]]))

    def accept() -> None:
        path, name = Path(dialog.selectedFiles()[0]), titles.get(dialog.selectedNameFilter(), next(iter(suffixes)))
        if suffixes[name] != path.suffix.lower():  # A suffix that was typed outranks the list.
            name = next((other for other, suffix in suffixes.items() if suffix == path.suffix.lower()), name)
        then(path, name)

    dialog.accepted.connect(accept)
    show_once(dialog)


def file_stem(name: str) -> str:
    """A design's name as a file name that every system takes."""
    words = "".join(each if each.isalnum() else " " for each in name.lower().replace(" × ", "x")).split()
    return "-".join(words)[:60] or "design"


class KindDialog(QDialog):
    """Asks for one of several kinds and its parameters. It stays open if `apply` raises `InputError`."""

    def __init__(
        self, parent: QWidget, title: str, form: KindForm, apply: Callable[[Any], object], more: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form, self.more, self._apply = form, more, apply
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(stacked(form, *([more] if more else []), None, buttons))
        self.setMinimumWidth(320)

    def accept(self) -> None:
        if (value := self.form.parameters.checked_value()) is None:
            return
        try:
            self._apply(value)
        except InputError as error:
            self.form.parameters.show_error("", str(error))
        else:
            super().accept()


def show_once(dialog: QDialog) -> None:
    """Open a dialog over its parent, and free it when it closes."""
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
