"""The pattern in three dimensions, to be turned with the mouse. It is drawn in software, so it needs no OpenGL."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.colour_scales import LEVELS, colour_map, level_ticks
from workbench.gui.plots.plot_panel import ComputedPlot
from workbench.gui.plots.sketch import circle
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.gui.widgets.fields import AngleSlider
from workbench.gui.widgets.parts import described
from workbench.gui.widgets.text import Label
from workbench.model.value import Floats, Integers
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.views.array_picture import upright_camera
from workbench.pattern.views.balloon import PICTURE_REACH, Balloon
from workbench.pattern.views.circle_cut import is_z_up

_DEGREES_PER_UNIT = 90
_SIZE_WHILE_MOVING = 420
_MOST_SIZE = 1500


@dataclass(frozen=True, eq=False)
class BalloonScene:
    source: object
    balloon: Balloon | None
    camera: Floats
    range_db: float
    picture: Integers | None


class BalloonPlot(ComputedPlot[BalloonScene]):
    title = "3D"
    is_flat = False

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.azimuth, self.elevation = AngleSlider(0, 360), AngleSlider(-90, 90)
        for slider, angle_deg, tip in (
            (self.azimuth, 305, "The azimuth that the pattern is seen from, in degrees"),
            (self.elevation, 25, "The height that the pattern is seen from, in degrees above the floor"),
        ):
            described(slider, tip).set_value(angle_deg)
            slider.edited.connect(self.invalidate)
            slider.sliderReleased.connect(self.invalidate)
        self.set_tools(Label(" Turn"), self.azimuth, Label("  Tilt"), self.elevation)
        self.canvas.show_as_picture()
        self.canvas.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.canvas.view.setLimits(minXRange=0.3, maxXRange=30)
        self.image, self._floor = pg.ImageItem(axisOrder="row-major"), self.canvas.backdrop
        self.canvas.addItem(self.image)
        self.canvas.drag_at = self._turn_from
        self.canvas.view.sigTransformChanged.connect(self.invalidate)

    def plan(self) -> Callable[[], BalloonScene]:
        design, view, last = self.workspace.shown, self.workspace.view, self.scene
        ratio = self.workspace.frequency_ratio
        self.elevation.set_ends(-90 if self._is_whole else 0, 90)
        source, seen_from = (
            (design.layout, view.beam, view.range_db, ratio),
            upright_camera(self.azimuth.angle_deg, self.elevation.angle_deg, self._has_z_up),
        )
        is_moving = self.canvas.is_dragging or self.azimuth.isSliderDown() or self.elevation.isSliderDown()
        pixels = 2 * PICTURE_REACH / self.canvas.pixel_size()[0] * max(self.devicePixelRatioF(), 1.6)
        size = _SIZE_WHILE_MOVING if is_moving else round(min(max(pixels, _SIZE_WHILE_MOVING), _MOST_SIZE))
        colours = colour_map(LEVELS).getLookupTable(nPts=256).astype(int)

        def work() -> BalloonScene:
            if last and last.source == source:
                balloon = last.balloon
            else:
                balloon = Balloon.of(
                    Aperture.of_beam(design, view.beam, ratio), design.beams[view.beam].aim, view.range_db
                )
            stride = len(balloon.height) // 75 if balloon and is_moving else 1
            picture = balloon.picture(seen_from, size, colours, stride) if balloon else None
            return BalloonScene(source, balloon, seen_from, view.range_db, picture)

        return work

    def draw(self, scene: BalloonScene) -> None:
        theme, project = self.workspace.theme, scene.camera[:2]
        self.canvas.set_colour_bar(colour_map(LEVELS), level_ticks(scene.range_db))
        self.canvas.set_home((-1.12, 1.12), (-0.14 - (1 if self._is_whole else abs(float(scene.camera[2, 2]))), 1.14))
        self.image.setVisible(scene.picture is not None)
        self._floor.clear()
        if scene.picture is None:
            self.canvas.sketch.veil("Nothing is radiated.")
            return
        self.image.setImage(scene.picture, levels=None, autoLevels=False)
        self.image.setRect(QRectF(-PICTURE_REACH, -PICTURE_REACH, 2 * PICTURE_REACH, 2 * PICTURE_REACH))
        rim = project[:, [0, 1] if self._has_z_up else [2, 0]] @ np.array(circle(1))
        self._floor.area(rim[0], rim[1], faded(theme.muted, 0.07))
        for share in 1 / 3, 2 / 3, 1:
            self._floor.line(share * rim[0], share * rim[1], theme.border)
        for across, up in rim.T[::15]:
            self._floor.line([0, across], [0, up], theme.border)
        for name, (across, up) in zip("xyz", 1.08 * project.T, strict=True):
            self._floor.line([0, across], [0, up], theme.muted, 1.3)
            self.canvas.sketch.text(across, up, name, theme.muted, (across, up))

    def summary(self) -> str:
        where = "over the whole sphere" if self._is_whole else "in front of the array"
        return f"Drag to turn, scroll to zoom. Radius and colour are the level, {where}."

    @property
    def _is_whole(self) -> bool:
        return self.workspace.shown.sky == "whole"

    @property
    def _has_z_up(self) -> bool:
        """A cylinder that stands about y stands upright here too."""
        return not self._is_whole or is_z_up(self.workspace.shown)

    def _turn_from(self, first_x: float, first_y: float) -> Drag:
        azimuth_deg, elevation_deg = self.azimuth.angle_deg, self.elevation.angle_deg

        def move(x: float, y: float) -> None:
            self.azimuth.set_value((azimuth_deg - _DEGREES_PER_UNIT * (x - first_x)) % 360)
            self.elevation.set_value(elevation_deg - _DEGREES_PER_UNIT * (y - first_y))
            self.invalidate()

        return Drag(move, Qt.CursorShape.OpenHandCursor, move)
