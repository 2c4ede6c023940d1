"""The cut as level against angle, with the specification drawn on it to be dragged."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.cuts.cut_plot import CutPlot
from workbench.gui.plots.cuts.cut_regions import CutRegions
from workbench.gui.plots.cuts.cut_scene import CutScene
from workbench.gui.plots.cuts.projections import HEADROOM_DB, Cartesian
from workbench.gui.plots.cuts.spec_handles import Handle
from workbench.gui.plots.region_tools import GRAB_PIXELS
from workbench.gui.state.workspace import Workspace
from workbench.model.edits.revision import with_beam
from workbench.pattern.views.beam_cut import BeamCut


class CartesianCut(Cartesian[CutScene], CutPlot):
    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.canvas.plotItem.getAxis("left").setTickSpacing(10, 10)
        self.canvas.drag_at = self._drag_at

    def drawing_tools(self) -> QWidget:
        self.regions = CutRegions(self)
        self.regions.menu.insertAction(self.regions.menu.actions()[0], self.null_tool)
        return self.regions

    def summary(self) -> str:
        return self.regions.instruction or super().summary()

    def draw_frame(self, cut: BeamCut) -> None:
        self.canvas.set_axis_titles(f"{cut.angle_title} (°)", "Level (dB)")
        self.canvas.set_home((-90, 90), (self.floor_db, HEADROOM_DB))

    def draw(self, scene: CutScene) -> None:
        super().draw(scene)
        theme, sketch = self.workspace.theme, self.canvas.sketch
        if len(goal_deg := [angle_deg for angle_deg in scene.cut.goal_line()[0] if not np.isnan(angle_deg)]):
            text = f"goal {scene.cut.beam.sll_db:g} dB"
            # At the end away from the worst sidelobe, which has a label too.
            worst = scene.cut.worst_sidelobe
            end_deg, inward = (min(goal_deg), 1) if worst and worst[0] > np.mean(goal_deg) else (max(goal_deg), -1)
            sketch.text(end_deg, max(scene.cut.goal_db, self.floor_db), text, theme.muted, (inward, 0.8))
        if self.presenting:
            return
        self.regions.draw_grips(scene.cut)
        for handle in self.handles:
            if not handle.is_level and handle.key != "hpbw_deg":
                height_db = handle.start + 2 if handle.key == "coverage_deg" else (handle.start + handle.end) / 2
                sketch.mark(handle.position, height_db, "grip", handle.colour(theme), hollow=True)

    def hover(self, x: float, y: float) -> None:
        super().hover(x, y)
        if advice := self.regions.advice_at(x, y):
            self.readout.setText(advice)
        elif handle := self._handle_at(x, y):
            self.readout.setText(f"Drag to {'change the' if handle.is_set else 'set a'} {handle.title}.")

    def _handle_at(self, angle_deg: float, level_db: float) -> Handle | None:
        pixel_deg, pixel_db = self.canvas.pixel_size()

        def pixels_away(handle: Handle) -> float:
            if handle.is_level:
                return abs(level_db - max(handle.position, self.floor_db)) / pixel_db
            return abs(angle_deg - handle.position) / pixel_deg if handle.start <= level_db <= handle.end else np.inf

        if not self.is_current or self.null_tool.isChecked() or not self.handles:
            return None
        nearest = min(self.handles, key=pixels_away)
        return nearest if pixels_away(nearest) <= GRAB_PIXELS else None

    def _drag_at(self, x: float, y: float) -> Drag | None:
        if drag := self.regions.drag_at(x, y):
            return drag
        if (handle := self._handle_at(x, y)) is None or self.scene is None:
            return None
        beam, gesture = self.scene.beam, object()

        def move(angle_deg: float, level_db: float) -> None:
            if self.workspace.view.beam != beam:  # A key was pressed during the drag.
                return
            changes = {handle.key: handle.value_at(level_db if handle.is_level else angle_deg)}
            self.workspace.try_change(
                f"Drag {handle.title}", lambda design: with_beam(design, beam, **changes), gesture
            )

        return Drag(move, Qt.CursorShape.SizeVerCursor if handle.is_level else Qt.CursorShape.SizeHorCursor)
