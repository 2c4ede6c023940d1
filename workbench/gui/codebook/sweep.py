"""A book's beams in the main window, one at a time, in place of the open design."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.pattern.codebook.coverage import aims_deg
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.pattern.views.beam_cut import NamedCut


class BookSequence(QObject):
    """While a beam is selected, this is what Next Beam, Cycle Beams and the presentation view step through."""

    moved = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.book: Codebook | None = None
        self.selected: int | None = None
        self._shown: Design | None = None
        self._next: tuple[int, Design] | None = None
        self._ahead = Latest[Evaluation](workspace.jobs, workspace.measurement.learn, takes_outdated=True)
        workspace.document.changed.connect(self._end_if_replaced)

    @property
    def caption(self) -> str:
        if self.book is None or self.selected is None:
            return ""
        return f"Beam {self.selected + 1:,} of {len(self.book):,}" + (
            ", flagged" if self.book.beams[self.selected].is_flagged else ""
        )

    def set_book(self, book: Codebook | None) -> None:
        self.leave()
        self.book, self._next = book, None

    def select(self, place: int) -> None:
        assert self.book
        design = self._next[1] if self._next and self._next[0] == place else self.book.design_of(place)
        # The design has one beam. Looking at the open design's first on the way must not send that to hardware.
        self._workspace.view = replace(self._workspace.view, beam=0, previous_beam=None)
        if self.selected is None:  # One cut for the whole sweep, so that the beam is seen to move along it.
            self._workspace.view = replace(self._workspace.view, cut=_sweep_cut(self.book), phi_deg=None)
        self.selected, self._shown, self._workspace.sequence = place, design, self
        self._workspace.document.preview(design, confirmed=True)
        self.moved.emit()

    def step(self, by: int) -> None:
        """The beam after is measured meanwhile, so that a sweep shows each beam with its figures."""
        assert self.book and self.selected is not None
        self.select(place := (self.selected + by) % len(self.book))
        following = self.book.design_of(place := (place + by) % len(self.book))
        self._next = place, following
        self._ahead.request(lambda: evaluate(following))

    def leave(self) -> None:
        """Back to the open design."""
        if self._shown is not None:
            self._workspace.document.preview(None)

    def _end_if_replaced(self) -> None:
        """By an edit, another design, or a search's results."""
        if self._shown is not None and self._workspace.shown is not self._shown:
            self.selected = self._shown = None
            if self._workspace.sequence is self:
                self._workspace.sequence = None
            self._ahead.cancel()
            self.moved.emit()


def _sweep_cut(book: Codebook) -> NamedCut:
    azimuth_span_deg, elevation_span_deg = np.ptp(aims_deg(book), axis=0)
    return "elevation" if elevation_span_deg > azimuth_span_deg else "azimuth"
