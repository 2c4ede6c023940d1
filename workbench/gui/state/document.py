"""The open design, its undo history and the designs pinned beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from workbench.model.design import Design


@dataclass(frozen=True, eq=False)
class Pin:
    """A design that is drawn over the cuts for comparison."""

    label: str
    design: Design


class Document(QObject):
    """`design` is what is saved. `shown` is what is on screen: `design`, or a running search's best so far.

    `confirmed` is `shown`, but never a running search's result, nor an edit that is still being solved for.
    """

    changed = Signal()  # anything: the design, what is shown, the pins or the path
    edited = Signal()  # the design itself: by an edit, undo, redo or opening
    revised = Signal(object, object)  # the designs before and after a `change`
    opened = Signal()
    modified_changed = Signal()

    def __init__(self, design: Design, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.design = self.shown = self.confirmed = design
        self.path: Path | None = None
        self.pins: tuple[Pin, ...] = ()
        self.undo_stack = QUndoStack(self)
        # Passed on, because the stack also signals as it is destroyed, when it can no longer be asked.
        self.undo_stack.cleanChanged.connect(self.modified_changed)
        self._last_edit: _Edit | None = None
        # Given a change's designs before and after, and whether it goes on with a gesture. If it returns a design, that
        # is taken instead, and stays provisional until `confirm`.
        self.follow: Callable[[Design, Design, bool], Design | None] = lambda *_: None
        self.is_provisional = False

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def open(self, design: Design, path: Path | None = None, modified: bool = False) -> None:
        """Replace the design without asking, and forget its history. `FileCommands.open_design` asks first."""
        self.path, self.pins = path, ()
        self._last_edit = None
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        else:  # Clearing a stack that is empty already leaves it unclean.
            self.undo_stack.setClean()
        self._take(design)
        self.opened.emit()

    def edit(self, text: str, design: Design) -> None:
        """Make `design` the open design, as one step that can be undone. `text` names the step."""
        if design != self.design:
            self._push(_Edit(self, text, design, None))

    def change(self, text: str, revise: Callable[[Design], Design], gesture: object = None) -> None:
        """Revise what is shown. If `revise` raises, nothing changes.

        Successive calls with an equal `gesture` are one undo step, and each revises the design that the gesture
        began on, so a drag to and fro loses nothing.
        """
        last = self._last_edit
        if last and gesture is not None and last.gesture == gesture and self.is_modified:
            followed = self.follow(last.start, revised := revise(last.start), True)
            last.after = followed or revised
            self._take(last.after, followed is not None)
            self.revised.emit(last.start, last.after)
        elif (revised := revise(self.shown)) is not self.shown and revised != self.design:
            before = self.shown
            followed = self.follow(before, revised, False)
            self._push(_Edit(self, text, followed or revised, gesture, followed is not None))
            self.revised.emit(before, revised)

    def amend(self, design: Design) -> None:
        """Put a better design in place of the provisional one, within the same undo step."""
        assert self.is_provisional and self._last_edit
        self._last_edit.after = design
        if not self.is_modified:  # It was saved meanwhile.
            self.undo_stack.resetClean()
        self._take(design, True)

    def confirm(self) -> None:
        if self.is_provisional:
            self.is_provisional, self.confirmed = False, self.design
            self.changed.emit()

    def preview(self, design: Design | None, confirmed: bool = False) -> None:
        """Show a design in place of the open one, until the next edit."""
        if (design or self.design) is not self.shown:
            self.shown = design or self.design
            self.confirmed, self.is_provisional = self.shown if confirmed else self.design, False
            self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.undo_stack.setClean()
        self.changed.emit()

    def pin(self, label: str, design: Design) -> Pin:
        self.pins += (Pin(label, design),)
        self.changed.emit()
        return self.pins[-1]

    def unpin(self, *pins: Pin) -> None:
        self.pins = tuple(pin for pin in self.pins if pin not in pins)
        self.changed.emit()

    def _push(self, edit: "_Edit") -> None:
        self._last_edit = edit
        self.undo_stack.push(edit)

    def _take(self, design: Design, is_provisional: bool = False) -> None:
        self.design = self.shown = design
        self.confirmed, self.is_provisional = self.confirmed if is_provisional else design, is_provisional
        self.edited.emit()
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(
        self, document: Document, text: str, after: Design, gesture: object, is_provisional: bool = False
    ) -> None:
        super().__init__(text)
        self.document, self.gesture, self._is_provisional = document, gesture, is_provisional
        self.before, self.start, self.after = document.design, document.shown, after

    def redo(self) -> None:
        is_provisional, self._is_provisional = self._is_provisional, False
        self.document._take(self.after, is_provisional)

    def undo(self) -> None:
        self.document._last_edit = None
        self.document._take(self.before)
