"""Keeps the excitation up with the specification while that is being edited.

The screen always shows the newest specification, with the newest excitation carried over to it. Each result of the
search amends the edit that asked for it, so a whole drag is one undo step.
"""

import asyncio
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication

from workbench.gui.follow.leading import led
from workbench.gui.state.jobs import Superseded
from workbench.gui.state.workspace import Workspace
from workbench.model.design import Design
from workbench.model.edits.revision import with_beams
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.following import Follower
from workbench.synthesis.following_process import FollowerProcess

_POLL_S = 0.02
_SOLVED_KEYS = "beams", "excitation", "found_by"


@dataclass(frozen=True, eq=False)
class _Request:
    design: Design
    spell: object  # the same from one confirmed design to the next


class Following(QObject):
    found = Signal(object, object, object)  # a request, a design for it, and its figures unless it is a draft

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.is_busy = False
        self.process: FollowerProcess | None = None  # while Follow is on
        self._follower = Follower()
        self._follows_gesture = False
        self._solved: Design | None = None  # the newest result
        self._asked: _Request | None = None  # the newest request; only the GUI thread writes it
        self._searched: _Request | None = None  # the last that was begun; only the worker writes it
        self._document.follow = self._follow
        self._document.changed.connect(self._notice_other_changes)
        self.found.connect(self._take, Qt.ConnectionType.QueuedConnection)

    def turn(self, is_on: bool) -> None:
        self._document.confirm()
        if self.process:
            self.process.close()
        self.process = FollowerProcess(self._follower, self._document.design) if is_on else None

    def _follow(self, before: Design, after: Design, continues: bool) -> Design | None:
        is_followed = (continues and self._follows_gesture) or _wanted(before) != _wanted(after)
        self._follows_gesture = bool(self.process and is_followed and after.placement is None and after.feed.controls())
        if not self._follows_gesture:
            return None
        if continues and self._document.is_provisional and _wanted(after) == _wanted(self._document.design):
            return self._document.design
        if not self.is_busy:
            self.is_busy = True
            self._take_over_from_runs(before)
            self._workspace.jobs.spawn(self._keep_up())
        # A gesture revises the design that it began on, whose excitation is long out of date.
        self._solved = self._solved if continues else None
        self._asked = _Request(_carried(self._solved, after), self._asked.spell if self._asked else object())
        return self._asked.design

    def _take_over_from_runs(self, design: Design) -> None:
        """Their results would be for a design that has been left. One that led to it is the best start."""
        searches = self._workspace.searches
        searches.stop()
        for result in (search.result for search in searches.all if search.result):
            if result.design.excitation is design.excitation:
                self._follower = Follower(result)

    def _notice_other_changes(self) -> None:
        if not self._document.is_provisional:
            self._asked = None

    def _is_wanted(self, request: _Request) -> bool:
        asked = self._asked
        return asked is not None and asked.spell is request.spell and not self._workspace.jobs.closing

    async def _keep_up(self) -> None:
        try:
            while self._asked and self.process and not self._workspace.jobs.closing:
                if self._asked is not self._searched:
                    await self._workspace.jobs.call(self._search_newest)
                elif QApplication.mouseButtons():  # The hand only rests.
                    await asyncio.sleep(_POLL_S)
                else:
                    break
        finally:
            self.is_busy = False
            self._document.confirm()

    def _search_newest(self) -> None:
        """On the worker, which goes from step to step without waiting for the window to draw."""
        before, is_led = None, False
        while (process := self.process) and (request := self._asked) and (is_led or request is not self._searched):
            design = led(before.design, request.design) if before and self._is_wanted(before) else request.design
            self._searched, is_led = request, design is not request.design
            before = request if self._search(process, request, design) else None

    def _search(self, process: FollowerProcess, request: _Request, design: Design) -> bool:
        """Whether it ended at its draft. It gives one even if the hand has moved on, or a drag would get none."""
        has_result, is_led = False, design is not request.design

        def checkpoint() -> None:
            if not self._is_wanted(request) or (has_result and (is_led or request is not self._asked)):
                raise Superseded

        def on_draft(draft: Design) -> None:
            if is_led or request is not self._asked:  # Its figures would be those of a design that is never shown.
                self.found.emit(request, draft, None)
                raise Superseded

        try:
            for result in process.step(self._follower, design, checkpoint, on_draft):
                self.found.emit(request, result.design, None if is_led else result.evaluation)
                has_result = True
                checkpoint()
        except Superseded:
            return not has_result
        return False

    def _take(self, request: _Request, solved: Design, evaluation: Evaluation | None) -> None:
        if not self._is_wanted(request):
            return
        self._solved = solved
        if evaluation and request is self._asked:
            self._workspace.measurement.learn(evaluation, streamed=True)
            self._document.amend(solved)
        else:
            self._document.amend(_carried(solved, self._document.design))


def _wanted(design: Design) -> object:
    """What the search answers to, short of the hardware itself."""
    beams = [dict(beam) | {"name": ""} for beam in design.beams]
    return beams, design.objective, design.tolerances, design.failed_elements


def _carried(solved: Design | None, wanted: Design) -> Design:
    """The wanted design with the solved one's excitation steered anew, if they differ only in their beams."""
    if solved is None or len(solved.beams) != len(wanted.beams):
        return wanted
    if any(getattr(solved, key) != getattr(wanted, key) for key in Design.model_fields.keys() - _SOLVED_KEYS):
        return wanted
    if all(
        (old.steer_deg, old.zero_phase) == (new.steer_deg, new.zero_phase)
        for old, new in zip(solved.beams, wanted.beams, strict=True)
    ):
        return solved.replace(beams=wanted.beams)
    return with_beams(solved, wanted.beams)
