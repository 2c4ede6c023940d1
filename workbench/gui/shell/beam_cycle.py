"""Switch from beam to beam by the clock."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import NumberField, is_typing
from workbench.model.errors import InputError

_LEAST_S, _MOST_S = 0.05, 60


class BeamCycle:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.timer = QTimer(workspace, interval=1000, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self._step)
        self.dwell = NumberField("s", 0.25)
        self.dwell.setToolTip("How long each beam is shown while the beams cycle, in seconds")
        self.dwell.setAccessibleName("Time on each beam")
        self.dwell.setFixedWidth(68)
        self.dwell.set_value(1)
        self.dwell.edited.connect(self._take_dwell)

    def set_running(self, running: bool) -> None:
        if running:
            self.timer.start()
        else:
            self.timer.stop()

    def _step(self) -> None:
        # What is being typed, dragged or exported must land on the beam that it was meant for.
        if not (is_typing() or QApplication.mouseButtons() or QApplication.activeModalWidget()):
            self._workspace.next_beam()

    def _take_dwell(self) -> None:
        try:
            if not _LEAST_S <= (seconds := self.dwell.value()) <= _MOST_S:
                raise InputError(f"should be from {_LEAST_S} s to {_MOST_S} s")
            self.timer.setInterval(round(1000 * seconds))
        except InputError as error:
            self._workspace.show_error(f"The time on each beam {error.cause}.")
        self.dwell.set_value(self.timer.interval() / 1000)
