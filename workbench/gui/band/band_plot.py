"""The current beam against frequency: its cut as a map, or one of its figures as a curve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from workbench.exchange.tables.csv_text import Row
from workbench.gui.band.band_bar import frequency_scale
from workbench.gui.curved.sphere_tools import way_in_force
from workbench.gui.plots.canvas import padded_range
from workbench.gui.plots.colour_scales import LEVELS, MAP_INK, MASK_INK, colour_map, level_ticks
from workbench.gui.plots.cut_tools import CutTools
from workbench.gui.plots.level_map import LevelMap
from workbench.gui.plots.plot_panel import ComputedPlot
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID
from workbench.gui.state.view import View
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import described
from workbench.gui.widgets.text import Label
from workbench.model.beam_limits import beam_limits
from workbench.model.design import Design
from workbench.pattern.analyses.frequency_sweep import (
    STEERINGS,
    FigureSweep,
    own_steering,
    sweep_figure,
    swept_titles,
    usual_band,
)
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.views.band_map import BandMap, front_band_map, round_band_map
from workbench.pattern.views.beam_cut import BeamCut

_MAP = "map"
_INSTEAD = {"phase": "with shifters in place of its delays", "time_delay": "with delays in place of its shifters"}


@dataclass(frozen=True, eq=False)
class BandScene:
    design: Design
    beam: int
    source: object  # all else that it depends on
    found: BandMap | FigureSweep

    def rows(self) -> Iterator[Row]:
        found, frequency_hz = self.found, self.design.frequency_hz
        for at, ratio in enumerate(found.ratios.tolist()):
            place: Row = {"frequency_ratio": ratio, "frequency_hz": frequency_hz and frequency_hz * ratio}
            if isinstance(found, BandMap):
                for angle_deg, level_db in zip(found.angle_deg.tolist(), found.level_db[at].tolist(), strict=True):
                    yield place | {"angle_deg": round(angle_deg, 4), "level_db": round(level_db, 2)}
            else:
                for steering, values in found.values.items():
                    value = None if np.isnan(values[at]) else round(float(values[at]), 3)
                    yield place | {"steering": steering, found.key: value}


def _map_of(design: Design, view: View, band: tuple[float, float]) -> BandMap:
    all_round = design.sky == "whole" and round_band_map(design, view.beam, way_in_force(design, view), band)
    return all_round or front_band_map(design, view.beam, view.plane, band)


class BandPlot(ComputedPlot[BandScene]):
    title = "Band"
    manual_page = "band#in-the-window"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.choice = described(ChoiceField({}), "Against frequency", "What is plotted against frequency")
        self.tools, self.map = CutTools(workspace, overlays=False), LevelMap(self.canvas)
        self.choice.setMinimumContentsLength(14)
        self.choice.edited.connect(lambda: workspace.look(band_figure=self.choice.value()))
        self.set_tools(Label(" Plot"), self.choice, self.tools, None)
        self.canvas.show_grid()
        self.canvas.widen_left_axis("-24.95")
        self.canvas.clicked.connect(self._take_click)

    @property
    def _key(self) -> str:
        view = self.workspace.view
        return view.band_figure if view.band_figure in swept_titles(self.workspace.shown.beams[view.beam]) else _MAP

    @property
    def _band(self) -> tuple[float, float]:
        usual = usual_band(self.workspace.shown)
        return self.workspace.band_ratios or (usual.low, usual.high)

    @property
    def _source(self) -> object:
        design, view = self.workspace.shown, self.workspace.view
        cut = way_in_force(design, view) if design.sky == "whole" else view.plane
        return self._key, self._band, cut if self._key == _MAP else None

    def is_quick(self) -> bool:
        """Only the marked frequency or the colours have changed."""
        scene, workspace = self.scene, self.workspace
        is_same_beam = scene is not None and scene.design is workspace.shown and scene.beam == workspace.view.beam
        return scene is not None and is_same_beam and scene.source == self._source

    def plan(self) -> Callable[[], BandScene]:
        design, view, key, band, source = self.workspace.shown, self.workspace.view, self._key, self._band, self._source
        self.choice.set_choices({_MAP: "Pattern", **swept_titles(design.beams[view.beam])})
        self.choice.set_value(key)
        self.tools.setVisible(key == _MAP and design.sky != "whole")  # A round map follows the Cut tab.
        if (scene := self.scene) and self.is_quick():
            return lambda: scene
        if key == _MAP:
            return lambda: BandScene(design, view.beam, source, _map_of(design, view, band))
        return lambda: BandScene(design, view.beam, source, sweep_figure(design, view.beam, key, band, self.checkpoint))

    def draw(self, scene: BandScene) -> None:
        if isinstance(scene.found, BandMap):
            self._draw_map(scene, scene.found)
        else:
            self.map.hide()
            self._draw_curves(scene, scene.found)

    def summary(self) -> str:
        if self.scene and isinstance(self.scene.found, BandMap):
            return "A lobe that leans squints. Dotted: the aim, and the ends of masks. Click to choose the frequency."
        return "Dotted: the specification. Click to choose the frequency."

    def hover(self, x: float, y: float) -> None:
        if self.scene is None:
            return
        found, (per_ratio, unit) = self.scene.found, frequency_scale(self.scene.design)
        at = int(np.abs(found.ratios * per_ratio - (y if isinstance(found, BandMap) else x)).argmin())
        if isinstance(found, BandMap):
            text = f"{x:z.1f}°    {np.interp(x, found.angle_deg, found.level_db[at]):z.1f} dB"
        else:
            own = found.values[own_steering(self.scene.design)][at]
            text = figure_text(found.key, None if np.isnan(own) else float(own))
        self.readout.setText(f"{found.ratios[at] * per_ratio:.5g} {unit}    {text}")

    def _draw_map(self, scene: BandScene, found: BandMap) -> None:
        canvas, range_db, (per_ratio, unit) = self.canvas, self.workspace.view.range_db, frequency_scale(scene.design)
        ends, beam = (found.ratios[[0, -1]] * per_ratio).tolist(), scene.design.beams[scene.beam]
        cut, aim_deg = found.cut, found.aim_deg
        nulls_deg = cut.nulls_on_cut() if isinstance(cut, BeamCut) else {}
        half = (ends[1] - ends[0]) / (len(found.ratios) - 1) / 2
        first_deg, last_deg = found.angle_deg[[0, -1]].tolist()
        self.map.show(found.level_db, (first_deg, last_deg, ends[0] - half, ends[1] + half), level_ticks(range_db))
        canvas.set_axis_titles(f"{cut.angle_title} (°)", f"Frequency ({unit})")
        canvas.plotItem.getAxis("bottom").setTickSpacing(*[(last_deg - first_deg) / 12] * 2)
        canvas.set_home((first_deg, last_deg), (ends[0] - half, ends[1] + half))
        canvas.sketch.legend([(f"{beam.name}, {cut.title}", self.workspace.theme.surface, SOLID)])
        canvas.sketch.line([aim_deg] * 2, ends, "#000000", 1, DOTTED)
        marks = {f"null {number + 1}": [angle_deg] for number, angle_deg in nulls_deg.items()}
        for each in (each for each in cut.limits if each.limit.place.key == "masks"):
            marks.setdefault(each.limit.place.title, []).extend(each.angle_deg[[0, -1]].tolist())
        for title, angles_deg in marks.items():
            for angle_deg in angles_deg:
                canvas.sketch.line([angle_deg] * 2, ends, MASK_INK, 1.2, DOTTED)
            canvas.sketch.text(float(np.mean(angles_deg[:2])), ends[1], title, self.workspace.theme.text, (0, -1))
        shown = self.workspace.frequency_ratio * per_ratio
        canvas.sketch.line([first_deg, last_deg], [shown] * 2, faded(MAP_INK, 0.8), 1, DASHED)
        if isinstance(cut, BeamCut) and cut.lobes is None:
            canvas.sketch.veil("Nothing is radiated in this cut.")

    def _draw_curves(self, scene: BandScene, found: FigureSweep) -> None:
        canvas, theme, beam = self.canvas, self.workspace.theme, scene.design.beams[scene.beam]
        (per_ratio, unit), own, legend = frequency_scale(scene.design), own_steering(scene.design), []
        across, wanted = found.ratios * per_ratio, [each.wanted for each in beam_limits(beam) if each.key == found.key]
        for limit in wanted:
            canvas.sketch.line(across[[0, -1]], [limit] * 2, theme.bad, 1.2, DOTTED)
        for steering, values in found.values.items():
            colour, style = (theme.series_colour(scene.beam), SOLID) if steering == own else (theme.muted, DASHED)
            canvas.sketch.line(across, values, colour, 1.9 if steering == own else 1.2, style)
            legend.append(
                (f"{beam.name}, {STEERINGS[own].lower()}" if steering == own else _INSTEAD[steering], colour, style)
            )
        up = padded_range(np.concatenate([*found.values.values(), wanted]), 0.1)
        canvas.sketch.line([self.workspace.frequency_ratio * per_ratio] * 2, up, faded(theme.muted, 0.6))
        canvas.set_colour_bar(colour_map(LEVELS), None)
        canvas.set_axis_titles(f"Frequency ({unit})", f"{swept_titles(beam)[found.key]} ({_unit(found.key)})")
        canvas.plotItem.getAxis("bottom").setTickSpacing()
        canvas.set_home((across[[0, -1]] + np.ptp(across) * np.array([-0.01, 0.01])).tolist(), up)
        canvas.sketch.legend(sorted(legend, key=lambda entry: entry[2] != SOLID))
        if not np.isfinite(found.values[own]).any():
            canvas.sketch.veil("This beam has no such figure.")

    def _take_click(self, x: float, y: float) -> None:
        if self.scene:
            frequency = y if isinstance(self.scene.found, BandMap) else x
            self.workspace.look(frequency_ratio=frequency / frequency_scale(self.scene.design)[0])


def _unit(key: str) -> str:
    return {"deg": "°", "dbi": "dBi"}.get(key.rpartition("_")[2], "dB")
