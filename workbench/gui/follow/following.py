"""Keeps the excitation up with the specification while that is being edited.

The screen always shows the newest specification, with the newest excitation carried over to it. Each result of the
search amends the edit that asked for it, so a whole drag is one undo step.
"""

import asyncio
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from workbench.gui.shell.jobs import Superseded
from workbench.gui.shell.workspace import Workspace
from workbench.model.design import Design
from workbench.model.edits.revision import with_beams
from workbench.synthesis.following import Follower
from workbench.synthesis.runs.run import Result

_POLL_S = 0.02
_SOLVED_KEYS = "beams", "excitation", "found_by"


class Following(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.is_on = self.is_busy = False
        self._follower = Follower()
        self._follows_gesture = False
        self._solved: Design | None = None  # the newest result
        self._has_moved = False  # since the search at hand began
        self._has_result = False  # from the search at hand
        self._is_outdated = False  # The search at hand is of a design that has been left.
        self._document.follow = self._follow
        self._document.changed.connect(self._notice_other_changes)

    def turn(self, is_on: bool) -> None:
        self.is_on = is_on
        self._document.confirm()

    def _follow(self, before: Design, after: Design, continues: bool) -> Design | None:
        is_followed = (continues and self._follows_gesture) or _wanted(before) != _wanted(after)
        self._follows_gesture = self.is_on and is_followed and after.placement is None and bool(after.feed.controls())
        if not self._follows_gesture:
            return None
        if continues and self._document.is_provisional and _wanted(after) == _wanted(self._document.design):
            return self._document.design
        self._has_moved = True
        if not self.is_busy:
            self.is_busy = True
            self._take_over_from_runs(before)
            self._workspace.jobs.spawn(self._keep_up())
        # A gesture revises the design that it began on, whose excitation is long out of date.
        self._solved = self._solved if continues else None
        return _carried(self._solved, after)

    def _take_over_from_runs(self, design: Design) -> None:
        """Their results would be for a design that has been left. One that led to it is the best start."""
        searches = self._workspace.searches
        searches.stop()
        for result in (search.result for search in searches.all if search.result):
            if result.design.excitation is design.excitation:
                self._follower = Follower(result)

    def _notice_other_changes(self) -> None:
        if not self._document.is_provisional:
            self._is_outdated, self._has_moved = True, False

    async def _keep_up(self) -> None:
        try:
            while self._document.is_provisional and not self._workspace.jobs.closing:
                if self._has_moved:
                    await self._search()
                elif QApplication.mouseButtons():  # The hand only rests.
                    await asyncio.sleep(_POLL_S)
                else:
                    break
        finally:
            self.is_busy = False
            self._document.confirm()

    async def _search(self) -> None:
        self._has_moved = self._has_result = self._is_outdated = False
        results = self._follower.step(self._document.design, self._checkpoint)
        try:
            while result := await self._workspace.jobs.call(partial(next, results, None)):
                if self._is_outdated:
                    return
                self._take(result)
                if self._has_moved:
                    return
        except Superseded:
            return

    def _checkpoint(self) -> None:
        """On the worker. A search gives one result even if the hand has moved on, or a steady drag would get none."""
        if self._is_outdated or self._workspace.jobs.closing or (self._has_moved and self._has_result):
            raise Superseded

    def _take(self, result: Result) -> None:
        self._solved, self._has_result = result.design, True
        if self._has_moved:
            self._document.amend(_carried(result.design, self._document.design))
        else:
            self._workspace.measurement.learn(result.evaluation, streamed=True)
            self._document.amend(result.design)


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
