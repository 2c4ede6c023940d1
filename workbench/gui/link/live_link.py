"""The window's end of the link. Only `turn_on` opens a port, and only the dialog's button calls it."""

import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.text import Label, shortened, tip_text
from workbench.model.errors import InputError

if TYPE_CHECKING:
    from workbench.exchange.link.beam_codes import BeamCodes
    from workbench.exchange.link.sender import BeamSender

_TOPIC = "link"


class LiveLink(QObject):
    changed = Signal()
    # From the link's thread. Each names its sender, since a closed link's news may still be on its way.
    _applied = Signal(object, object)
    _failed = Signal(object, object)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self.workspace = workspace
        self.beam_sender: BeamSender | None = None
        self.status, self.tone = "Off.", "muted"
        self.indicator = Label()
        self._thread: threading.Thread | None = None
        # A design that is being opened is announced as a new beam first. This wait lets `opened` close the link.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._send_chosen)
        self._applied.connect(self._show_applied)
        self._failed.connect(self._show_failure)
        workspace.beam_chosen.connect(self._send_soon)
        workspace.document.opened.connect(self._leave_design)

    @property
    def warnings(self) -> list[str]:
        from workbench.exchange.beam_set import UNSOLVED

        design = self.workspace.chosen[0]
        return [*([UNSOLVED] if design.excitation is None else []), *design.code_warnings]

    def turn_on(self, port: str, baud: int) -> None:
        """Raises `InputError` for what can be known without the port."""
        from workbench.exchange.link.beam_codes import check_sendable
        from workbench.exchange.link.port import check_baud
        from workbench.exchange.link.sender import BeamSender

        if not port:
            raise InputError("pick a port first")
        check_baud(baud)
        check_sendable(self.workspace.chosen[0])
        self.turn_off()
        self.workspace.withdraw_error(_TOPIC)
        beam_sender = self.beam_sender = BeamSender(port, baud, lambda codes: self._applied.emit(beam_sender, codes))
        beam_sender.ask(*self.workspace.chosen)
        # Not one of the jobs' threads: it lasts for hours, and must not wait behind a measurement.
        self._thread = threading.Thread(target=self._send, args=(beam_sender, self._thread), name="link", daemon=True)
        self._thread.start()
        self._say(f"Waiting for the device on {port}…", "caution", "Link: connecting…")

    def turn_off(self) -> None:
        if self.beam_sender:
            self.beam_sender.stop()
            self.beam_sender = None
            self._say("Off. The device keeps its last beam.", "muted", "")

    def finish(self) -> None:
        self.turn_off()
        if self._thread:
            self.workspace.jobs.start(self._thread.join)

    def _send(self, beam_sender: "BeamSender", earlier: threading.Thread | None) -> None:
        if earlier:
            earlier.join()  # It may still hold the port.
        try:
            beam_sender.run()
        except Exception as error:
            self._failed.emit(beam_sender, error)

    def _send_soon(self) -> None:
        if self.beam_sender:
            self._soon.start()

    def _send_chosen(self) -> None:
        if self.beam_sender:
            self.beam_sender.ask(*self.workspace.chosen)

    def _leave_design(self) -> None:
        if self.beam_sender:
            self.turn_off()
            self._say("Off, because another design was opened.", "muted", "Link: off")

    def _show_applied(self, beam_sender: "BeamSender", codes: "BeamCodes") -> None:
        if beam_sender is not self.beam_sender:
            return
        status = f"The device on {beam_sender.port} has applied '{codes.name}'. Beams sent: {beam_sender.sent:,}."
        if beam_sender.skipped:
            status += f" Skipped, because a newer one came first: {beam_sender.skipped:,}."
        tone, mark = ("caution", " (see its warning)") if self.warnings else ("good", "")
        self._say(status, tone, f"Link: {shortened(codes.name, 24)}{mark}")

    def _show_failure(self, beam_sender: "BeamSender", error: Exception) -> None:
        from workbench.exchange.link.port import LinkError

        if beam_sender is not self.beam_sender:
            return
        self.beam_sender = None
        text = f"The live link is off. {error}"
        self._say(text, "bad", "Link: lost" if beam_sender.sent else "Link: failed")
        self.workspace.show_error(text if isinstance(error, LinkError | InputError) else error, _TOPIC)

    def _say(self, status: str, tone: str, in_brief: str) -> None:
        self.status, self.tone = status, tone
        self.indicator.say(in_brief, tone)
        self.indicator.setToolTip(tip_text("\n".join([status, *(f"Warning: {each}." for each in self.warnings)])))
        self.changed.emit()
