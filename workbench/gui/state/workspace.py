"""All that a panel or dialog may know of the window."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, Signal

from workbench.gui.state.document import Document
from workbench.gui.state.jobs import Jobs
from workbench.gui.state.measurement import Measurement
from workbench.gui.state.searches import Searches
from workbench.gui.state.view import View
from workbench.gui.theme import Theme
from workbench.gui.widgets.banner import Notice
from workbench.model.design import Design
from workbench.model.edits.outdated import losses
from workbench.model.errors import InputError
from workbench.pattern.views.beam_cut import cut_phi_deg


class BeamSequence(Protocol):
    """More beams than a design holds, such as a codebook's. Each is shown by `Document.preview`."""

    @property
    def caption(self) -> str:
        """Where the beam on screen stands among them, such as "Beam 12 of 64"."""

    def step(self, by: int) -> None: ...


class Workspace(QObject):
    changed = Signal()  # the document or the view
    beam_chosen = Signal(object, int)  # `chosen` changed
    theme_changed = Signal()
    failed = Signal(object, str)  # an error and its topic
    mended = Signal(str)  # The errors of this topic no longer hold.
    noted = Signal(str)
    noticed = Signal(object)  # a `Notice`

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.view = View()
        self.sequence: BeamSequence | None = None
        self.folder = Path.cwd()  # where file dialogs start
        self.document = Document(design, self)
        self.jobs = Jobs(self)
        self.document.edited.connect(self._keep_view_valid)
        self.document.opened.connect(self._look_afresh)
        self.document.changed.connect(self.changed)
        self.document.revised.connect(self._tell_losses)
        self.measurement = Measurement(self.document, self.jobs)
        self.searches = Searches(self.document, self.jobs, self.measurement)
        self.jobs.failed.connect(self.show_error)
        self.document.edited.connect(self.withdraw_error)
        self.searches.noted.connect(self.noted)
        self.searches.noticed.connect(self.noticed)
        self._look_afresh()
        self._announced = self.chosen
        self.changed.connect(self._announce_beam)

    @property
    def chosen(self) -> tuple[Design, int]:
        """The design and the beam that hardware may be set to: those on screen, but for a running search's results."""
        return self.document.confirmed, min(self.view.beam, len(self.document.confirmed.beams) - 1)

    @property
    def shown(self) -> Design:
        return self.document.shown

    @property
    def theme(self) -> Theme:
        return self.view.theme

    @property
    def phi_deg(self) -> float:
        """The plane of the cut on screen."""
        return cut_phi_deg(self.shown.beams[self.view.beam], self.view.plane)

    @property
    def band_ratios(self) -> tuple[float, float] | None:
        """The ends of the band that the plots can be moved through, if there is one."""
        return self.shown.band_ratios if self.shown.band_hz else self.view.trial_band

    @property
    def frequency_ratio(self) -> float:
        """The frequency that the plots show, over the design's."""
        low, high = self.band_ratios or (1.0, 1.0)
        return min(max(self.view.frequency_ratio, low), high)

    @property
    def length_unit(self) -> tuple[str, float]:
        """The unit that lengths are shown in, and how many of it make a wavelength."""
        wavelength_mm = self.shown.wavelength_mm
        return ("mm", wavelength_mm) if self.view.millimetres and wavelength_mm else ("λ", 1.0)

    def look(self, **changes: Any) -> None:
        """Change fields of the view."""
        before, self.view = self.view, replace(self.view, **changes)
        if self.view.theme is not before.theme:
            self.theme_changed.emit()
        if self.view != before:
            self.changed.emit()

    def switch_beam(self, beam: int) -> None:
        if 0 <= beam < len(self.shown.beams) and beam != self.view.beam:
            self.look(beam=beam, previous_beam=self.view.beam)

    def next_beam(self, step: int = 1) -> None:
        if self.sequence:
            self.sequence.step(step)
        else:
            self.switch_beam((self.view.beam + step) % len(self.shown.beams))

    def try_change(self, text: str, revise: Callable[[Design], Design], gesture: object = None) -> bool:
        """`Document.change` for an edit that has no field to show its error beside."""
        try:
            self.document.change(text, revise, gesture)
        except InputError as error:
            self.show_error(error)
            self.changed.emit()  # Whatever was dragged goes back to where the design has it.
            return False
        return True

    def show_error(self, error: BaseException | str, topic: str = "") -> None:
        """In the banner. Anything but text or an `InputError` counts as a fault of the program.

        It goes at the next edit or command. One with a `topic` stays until that is withdrawn.
        """
        self.failed.emit(error, topic)

    def withdraw_error(self, topic: str = "") -> None:
        self.mended.emit(topic)

    def notify(self, text: str) -> None:
        """In the status bar."""
        self.noted.emit(text)

    def _tell_losses(self, before: Design, after: Design) -> None:
        if said := losses(before, after):
            self.noticed.emit(Notice(" ".join(said), "Undo", self.document.undo_stack.undo))

    def _announce_beam(self) -> None:
        (design, beam), before = self.chosen, self._announced
        if design is not before[0] or beam != before[1]:
            self._announced = design, beam
            self.beam_chosen.emit(design, beam)

    def _look_afresh(self) -> None:
        self.sequence = None
        feed, undriven = self.shown.feed, "state" if self.shown.layout.z_wl is None else "height"
        colour_by = "amplitude" if feed.amplitude else "phase" if feed.phase else undriven
        self.look(beam=0, previous_beam=None, phi_deg=None, cut="own", colour_by=colour_by)
        self.look(frequency_ratio=1.0, trial_band=None, band_figure="", round_cut="own", quantity="total")

    def _keep_view_valid(self) -> None:
        self.view = replace(self.view, beam=min(self.view.beam, len(self.shown.beams) - 1), previous_beam=None)
        if self.shown.band_hz or self.shown.coupling:  # Its own band takes over; port data may not cover a trial.
            self.view = replace(self.view, trial_band=None)
