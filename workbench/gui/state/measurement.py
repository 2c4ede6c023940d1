"""The exact figures of the design on screen. They are never those of an earlier design."""

from collections import deque

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.state.document import Document
from workbench.gui.state.jobs import Jobs, Latest
from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation, measure
from workbench.pattern.measure.layout_warnings import LayoutWarnings, geometry_key, layout_warnings

# Measuring waits for a pause in the edits, so that it does not slow a drag.
_PAUSE_MS = 60
# Follow brings its own figures, so only those of the whole sky wait this long.
_FOLLOWING_PAUSE_MS = 500


class Measurement(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._known: deque[Evaluation] = deque(maxlen=8)
        self._streamed: Evaluation | None = None
        self._failed: Design | None = None
        self._warned: tuple[object, LayoutWarnings] | None = None
        self._figures = Latest[Evaluation](jobs, self.learn, self._fail, takes_outdated=True)
        self._warnings = Latest[tuple[object, LayoutWarnings]](jobs, self._learn_warnings, takes_outdated=True)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._measure)
        document.changed.connect(self._invalidate)
        self._pause.start()

    @property
    def evaluation(self) -> Evaluation | None:
        """None until the shown design has been measured."""
        return self.known(self._document.shown)

    def known(self, design: Design) -> Evaluation | None:
        return next((each for each in (*self._known, self._streamed) if each and each.design is design), None)

    @property
    def covers_sky(self) -> bool:
        """A running search's results come without the whole-sky figures."""
        return self.evaluation is not None and self.evaluation is not self._streamed

    @property
    def has_failed(self) -> bool:
        return self._failed is self._document.shown

    @property
    def layout_warnings(self) -> LayoutWarnings | None:
        return self._warned[1] if self._warned and self._warned[0] == geometry_key(self._document.shown) else None

    @property
    def pending(self) -> bool:
        return self._pause.isActive() or self._figures.busy or self._warnings.busy

    def learn(self, evaluation: Evaluation, streamed: bool = False) -> None:
        """Take figures that were measured elsewhere."""
        if streamed:
            self._streamed = evaluation
        else:
            self._known.append(evaluation)
        self.changed.emit()

    def _invalidate(self) -> None:
        self._figures.cancel()
        if self._document.shown is self._document.design or not self._pause.isActive():
            self._pause.start(_FOLLOWING_PAUSE_MS if self._document.is_provisional else _PAUSE_MS)

    def _measure(self) -> None:
        design, checkpoint = self._document.shown, self._figures.checkpoint
        is_preview = design is not self._document.design
        if not self.covers_sky and not (is_preview and self.evaluation):
            self._figures.request(lambda: measure(design, design.settings, checkpoint=checkpoint))
        if self.layout_warnings is None:
            self._warnings.request(lambda: (geometry_key(design), layout_warnings(design)))

    def _learn_warnings(self, warned: tuple[object, LayoutWarnings]) -> None:
        self._warned = warned
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._failed = self._document.shown
        self._jobs.failed.emit(error)
        self.changed.emit()
