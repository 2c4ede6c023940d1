"""Pick the port, and turn the link on or off. Closing this leaves the link as it is."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from workbench.exchange.link.port import DEFAULT_BAUD, list_ports
from workbench.exchange.link.receiver import save_receiver
from workbench.gui.link.live_link import LiveLink
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import FileMode, ask_paths
from workbench.gui.widgets.fields import NumberField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import button, stacked, strip
from workbench.gui.widgets.text import Label, sentence, tip_text
from workbench.model.errors import InputError

_ABOUT = (
    "While the link is on, the device follows the current beam through every switch, cycle and edit. "
    "A search's result is sent once the search has ended."
)
_NEEDS = (
    "The device must speak Array Workbench's own serial protocol: it takes framed codes with a checksum, and answers "
    "each frame. A vendor's evaluation board does not. Save Receiver writes that end as portable C for your "
    "microcontroller, and F1 describes the protocol."
)


class LinkDialog(QDialog):
    manual_page = "link"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        link = parent.findChild(LiveLink)
        assert link
        self.setWindowTitle("Live Link")
        self.link, self.form = link, Form()
        self.port, self.baud = QComboBox(editable=True), NumberField(whole=True, step=9600)
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.port.setCompleter(None)  # type: ignore[arg-type]
        if typed := self.port.lineEdit():
            typed.setPlaceholderText("pick or type a port")
        self.baud.set_value(DEFAULT_BAUD)
        self.form.add_row("Port", "The serial port of the receiver", port=self.port)
        self.form.add_row("Baud rate", "As the receiver is set, with 8 data bits and no parity", baud=self.baud)
        self.status, self.warnings = Label(wrap=True), Label(tone="caution", wrap=True)
        self.refresh = button("Refresh Ports", "Look for serial ports again", self._look_for_ports)
        self.switch = button("Disconnect", "Turn the link on or off", self._toggle)
        self.save_button = button("Save Receiver…", "Write the C source of the device's end", self._ask_for_folder)
        close = button("Close", "The link stays as it is", self.hide)
        texts = Label(_NEEDS, wrap=True), self.form, Label(_ABOUT, "muted", wrap=True), self.status, self.warnings
        self.setLayout(stacked(*texts, None, strip(self.save_button, self.refresh, None, self.switch, close)))
        self.resize(520, 330)
        link.changed.connect(self._redraw)
        workspace.beam_chosen.connect(self._redraw)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._redraw()
        self._look_for_ports()

    def _look_for_ports(self) -> None:
        self.link.workspace.jobs.start(list_ports, self._list_ports)

    def _list_ports(self, ports: dict[str, str]) -> None:
        # The list offers, and never picks: a port's other end may be anything.
        typed = self.port.currentText()
        self.port.clear()
        for at, (name, about) in enumerate(ports.items()):
            self.port.addItem(name)
            self.port.setItemData(at, tip_text(about), Qt.ItemDataRole.ToolTipRole)
        self.port.setCurrentIndex(-1)
        self.port.setEditText(typed)

    def _ask_for_folder(self) -> None:
        ask_paths(self, "Save Receiver", self.link.workspace.folder, FileMode.Directory, self._save_receiver)

    def _save_receiver(self, folder: Path) -> None:
        self.form.clear_error()
        try:
            names = ", ".join(path.name for path in save_receiver(folder))
        except InputError as error:
            self.form.show_error("", str(error))
        else:
            self.link.workspace.folder = folder
            self.status.say(f"Saved {names} in {folder}.", "good")

    def _toggle(self) -> None:
        self.form.clear_error()
        if self.link.beam_sender:
            self.link.turn_off()
            return
        try:
            self.link.turn_on(self.port.currentText().strip(), self.baud.value())
        except InputError as error:
            self.form.show_error("", str(error))

    def _redraw(self) -> None:
        is_on = self.link.beam_sender is not None
        for widget in self.port, self.baud, self.refresh:
            widget.setEnabled(not is_on)
        self.switch.setText("Disconnect" if is_on else "Connect")
        self.status.say(self.link.status, self.link.tone)
        self.warnings.say("\n".join(f"{sentence(each)}." for each in self.link.warnings))
