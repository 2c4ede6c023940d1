"""Have every optimizer's kernels compiled while the user is still looking round."""

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.state.jobs import Jobs
from workbench.synthesis.compiling.compiler import COMPILER
from workbench.synthesis.compiling.groups import GROUPS


class BackgroundCompiler(QObject):
    changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        # While it is being asked, the compiler loads numba, and would hold up any question from the GUI thread.
        self.is_asking = False
        self.progress: tuple[int, int] | None = None  # done and total
        self._poll = QTimer(self, interval=200)
        self._poll.timeout.connect(self._check)

    def start(self) -> None:
        """If this fails, the first run compiles its own kernels and reports what is wrong."""
        self.is_asking = True
        self._jobs.start(lambda: COMPILER.request(GROUPS), self._follow, self._follow)

    def stop(self) -> None:
        self._poll.stop()
        COMPILER.stop()

    def _follow(self, _: object) -> None:
        self.is_asking = False
        self._poll.start()
        self._check()

    def _check(self) -> None:
        self.progress = COMPILER.progress()
        if self.progress is None:
            self._poll.stop()
        self.changed.emit()
