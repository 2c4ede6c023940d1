"""A cut through the front half of the sky, in either projection."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from workbench.gui.plots.colour_scales import limit_colour
from workbench.gui.plots.cut_tools import CutTools
from workbench.gui.plots.cuts.cut_scene import CutScene, Trace, cut_scene
from workbench.gui.plots.cuts.projections import AnglePlot
from workbench.gui.plots.cuts.spec_handles import Handle, spec_handles
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID, LegendEntry
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.model.beam import Null
from workbench.model.design import Design
from workbench.model.edits.beam_shapes import width_limits_deg
from workbench.model.edits.revision import with_beam
from workbench.model.frequencies import frequency_text, ratio_text
from workbench.model.sky.direction_systems import direction_readout
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.views.beam_cut import BeamCut
from workbench.pattern.views.mask_levels import is_judged_on_sky

# Elements, summed over the curves, and wavelengths of radius up to which a redraw fits in a frame.
_MOST_QUICK_ELEMENTS = 4200
_MOST_QUICK_RADIUS_WL = 40
_SKY_COST = 8  # of a cut that needs the whole sky's peak, against one that does not
_NOTICEABLY_WORSE_DB = 0.2


class CutPlot(AnglePlot[CutScene]):
    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.tools = CutTools(workspace)
        tip = "Then click on the plot to ask for a null of that depth there, or on a null to remove it"
        self.null_tool = QAction("Place Null", self, checkable=True, toolTip=tip)
        self.null_tool.toggled.connect(self.end_hover)
        self.set_tools(self.tools, self.drawing_tools())
        self.handles: list[Handle] = []
        self.canvas.clicked.connect(self._place_null)
        workspace.measurement.changed.connect(self._take_figures)

    @property
    def is_current(self) -> bool:
        """Whether the beam that is drawn is the design's own. An edit aimed at an outdated drawing would go astray."""
        scene, beam = self.scene, self.workspace.view.beam
        return scene is not None and scene.beam == beam and scene.cut.beam == self.workspace.shown.beams[beam]

    def drawing_tools(self) -> QWidget:
        button = QToolButton()
        button.setDefaultAction(self.null_tool)
        return button

    def draw_frame(self, cut: BeamCut) -> None:
        raise NotImplementedError

    def plan(self) -> Callable[[], CutScene]:
        workspace, view, envelope = self.workspace, self.workspace.view, None
        if view.shows_envelope and (evaluation := workspace.measurement.evaluation):
            envelope = evaluation.beams[workspace.shown.beams[view.beam].name].sky_envelope
        view, band = replace(view, frequency_ratio=workspace.frequency_ratio), view.shows_band and workspace.band_ratios
        return partial(cut_scene, workspace.shown, view, self.document.pins, envelope, band or None, self.scene)

    def is_quick(self) -> bool:
        design, view = self.workspace.shown, self.workspace.view
        if view.shows_band and self.workspace.band_ratios:
            return False
        drawn = [design] * ((len(design.beams) if view.shows_other_beams else 1) + view.shows_uniform)
        drawn += [pin.design for pin in self.document.pins]
        elements = sum(max(len(each.layout), 500) for each in drawn)
        elements *= _SKY_COST if any(map(is_judged_on_sky, design.beams)) else 1
        return elements <= _MOST_QUICK_ELEMENTS and np.abs(design.layout.xy_wl).max() <= _MOST_QUICK_RADIUS_WL

    def draw(self, scene: CutScene) -> None:
        cut, sketch, theme = scene.cut, self.canvas.sketch, self.workspace.theme
        colour = theme.series_colour(scene.beam)
        self.handles = spec_handles(cut, self.floor_db)
        self.draw_frame(cut)
        self._shade_spec(cut)
        legend: list[LegendEntry] = [(f"{cut.beam.name}, {cut.title}{self._at_text(scene)}", colour, SOLID)]
        legend += [self._draw_overlay(trace) for trace in scene.overlays]
        for angle_deg, level_db, limit_db in cut.violations():
            self.fill(angle_deg, level_db, limit_db, theme.bad, 0.45)
        for handle in self.handles:
            self._draw_handle(handle)
        self._draw_limits(cut)
        sketch.line(*self.project(cut.angle_deg, cut.level_db), colour, 1.9)
        self._mark_lobes(cut, colour)
        sketch.legend(legend)
        if cut.lobes is None:
            sketch.veil("Nothing is radiated in this cut.")

    def summary(self) -> str:
        if self.scene is None:
            return ""
        if self.null_tool.isChecked():
            return "Click at the angle and the depth of the null, or on a null to remove it."
        cut, evaluation = self.scene.cut, self.workspace.measurement.evaluation
        if not cut.is_specified and cut.beam.shape != "custom":
            rest = "only its regions and masks apply" if cut.limits else "its limits do not apply"
            return f"This is not one of the beam's specified planes, so {rest} here."
        if evaluation and evaluation.design is self.scene.design:
            worst_db = evaluation.beams[cut.beam.name].sll_db
            if worst_db is not None and (cut.sll_db is None or worst_db > cut.sll_db + _NOTICEABLY_WORSE_DB):
                if worst_hz := evaluation.beams[cut.beam.name].worst_hz.get("sll_db"):
                    where = f"{worst_db:z.2f} dB at {frequency_text(worst_hz)}"
                    return f"The highest sidelobe is {where}. The cut 'Worst sidelobe' shows it."
                return f"Another plane has a higher sidelobe, {worst_db:z.2f} dB. The cut 'Worst sidelobe' shows it."
        return self.hint(cut)

    def hint(self, cut: BeamCut) -> str:
        return "Drag a limit to change it. Scroll to zoom; double-click to see all."

    def hover(self, x: float, y: float) -> None:
        angle_deg, _ = self.unproject(x, y)
        if self.scene is None or self.scene.cut.lobes is None or abs(angle_deg) > 90:
            self.end_hover()
            return
        cut, level_db = self.scene.cut, float(self.scene.cut.level_at(angle_deg))
        self.point_out(angle_deg, level_db, self.scene.beam)
        direction = (angle_deg, cut.phi_deg) if cut.passes_broadside else cut.direction_at(angle_deg)
        parts = [direction_readout(direction), f"{cut.beam.name}: {level_db:z.1f} dB"]
        for trace in self.scene.overlays:
            if np.isfinite(other_db := np.interp(angle_deg, trace.angle_deg, trace.level_db)):
                parts.append(f"{trace.label}: {other_db:z.1f} dB")
        self.readout.setText("    ".join(parts))

    def _at_text(self, scene: CutScene) -> str:
        is_over_band = self.workspace.band_ratios is not None
        return f", {ratio_text(scene.frequency_ratio, scene.design.frequency_hz)}" if is_over_band else ""

    def _shade_spec(self, cut: BeamCut) -> None:
        """Grey where the pattern may not be, and green where a shaped beam is to lie."""
        theme, beam = self.workspace.theme, cut.beam
        most_deg, got_deg = width_limits_deg(beam, "fnbw_deg")[1], cut.width_deg("fnbw_deg")
        if (width_deg := most_deg or got_deg) and cut.is_specified and not beam.sidelobe_regions:
            first_deg, last_deg = cut.centred_edges_deg("fnbw_deg", width_deg)
            for angle_deg in np.linspace(-90, max(first_deg, -90), 46), np.linspace(min(last_deg, 90), 90, 46):
                self.fill(angle_deg, np.full(46, cut.goal_db), np.zeros(46), theme.muted, 0.08)
        for each in cut.limits:
            if each.limit.key != "template_db":
                beyond_db = np.full(len(each.limit_db), self.floor_db) if each.limit.is_floor else each.limit_db.clip(0)
                self.fill(each.angle_deg, each.limit_db, beyond_db, theme.muted, 0.08)
        for allowed in cut.mask_bands():
            self.fill(*allowed, theme.good, 0.25)
        if band := cut.ripple_band():
            self.fill(*band, theme.good, 0.25)
            self.canvas.sketch.line(*self.project(band[0], band[2]), theme.good)

    def _draw_limits(self, cut: BeamCut) -> None:
        sketch, named = self.canvas.sketch, set()
        for each in cut.limits:
            is_goal = each.limit.key == "sll_db"
            line = self.project(each.angle_deg, each.limit_db)
            sketch.line(*line, limit_colour(self.workspace.theme, each), 1, DASHED if is_goal else SOLID)
        for each in sorted(cut.limits, key=lambda each: -np.ptp(each.angle_deg)):
            if (place := each.limit.place).key == "masks" and place not in named:
                named.add(place)
                self.name_mask(each, place.title, is_under=each.limit.key == "at_least_db")

    def _draw_overlay(self, trace: Trace) -> LegendEntry:
        theme = self.workspace.theme
        if trace.kind == "band":
            floor_db = np.full(len(trace.level_db), self.floor_db)
            self.fill(trace.angle_deg, trace.level_db, floor_db, theme.series_colour(trace.number), 0.1)
        colour, style = {
            "band": (faded(theme.text, 0.75), SOLID),
            "edge": (faded(theme.series_colour(len(self.workspace.shown.beams) + trace.number), 0.7), SOLID),
            "beam": (faded(theme.series_colour(trace.number), 0.65), SOLID),
            "pin": (faded(theme.series_colour(trace.number), 1), SOLID),
            "uniform": (faded(theme.muted, 0.7), SOLID),
            "envelope": (faded(theme.text, 0.9), DASHED),
        }[trace.kind]
        self.canvas.sketch.line(*self.project(trace.angle_deg, trace.level_db), colour, 1, style)
        return trace.label, colour, style

    def _draw_handle(self, handle: Handle) -> None:
        colour = handle.colour(self.workspace.theme)
        along = np.linspace(handle.start, handle.end, 61 if handle.is_level else 2)
        across = np.full(len(along), handle.position)
        line = self.project(along, across) if handle.is_level else self.project(across, along)
        self.canvas.sketch.line(*line, colour, 1 + handle.is_broken, DASHED if handle.is_set else DOTTED)

    def _mark_lobes(self, cut: BeamCut, colour: str) -> None:
        sketch, theme = self.canvas.sketch, self.workspace.theme
        for number, angle_deg in cut.nulls_on_cut().items():
            at = self.point(angle_deg, cut.beam.nulls[number].depth_db)
            sketch.mark(*at, "triangle", theme.text, hollow=True, size=5)
            sketch.text(*at, f"null {number + 1}", theme.text, (0, 1.4))
        half_power, first_nulls = cut.edges_deg("hpbw_deg"), cut.edges_deg("fnbw_deg")
        if half_power is not None and first_nulls is not None and cut.beam.has_widths:
            for angle_deg in half_power:
                sketch.mark(*self.point(angle_deg, float(cut.level_at(angle_deg))), "circle", colour, True, 3)
            for angle_deg in first_nulls:
                sketch.mark(*self.point(angle_deg, float(cut.level_at(angle_deg))), "diamond", colour, True)
            # On the side away from the worst sidelobe, which has a label too.
            side = int(cut.lobes is not None and cut.lobes.sidelobe_deg[0] < half_power.mean())
            text = f"{cut.width_deg('hpbw_deg'):.1f}° in this cut"
            sketch.text(*self.point(half_power[side], cut.peak_db - 3), text, theme.text, (2.2 * side - 1.1, 0))
        if cut.lobes and (worst := cut.worst_sidelobe):
            angle_deg, sll_db = worst
            level_db = float(cut.level_at(angle_deg))
            is_shoulder = not cut.beam.sidelobe_regions and level_db > sll_db + cut.reference_db + _NOTICEABLY_WORSE_DB
            outward = 0.6 if angle_deg > cut.lobes.peak_deg[0] else -0.6  # clear of the main lobe
            is_too_high = (cut.is_specified or bool(cut.beam.sidelobe_regions)) and sll_db > cut.beam.sll_db + SLACK_DB
            at, text = self.point(angle_deg, level_db), ("shoulder: " if is_shoulder else "") + f"{sll_db:z.1f} dB"
            sketch.mark(*at, "triangle", theme.bad if is_too_high else colour)
            sketch.text(*at, text, theme.bad if is_too_high else theme.text, (outward, 1.3))

    def _take_figures(self) -> None:
        if self.workspace.view.shows_envelope:
            self.invalidate()
        elif not self.canvas.pointer_sketch.is_drawn:
            self.end_hover()

    def _place_null(self, x: float, y: float) -> None:
        angle_deg, level_db = self.unproject(x, y)
        if not self.null_tool.isChecked() or self.scene is None or not self.is_current or abs(angle_deg) > 90:
            return
        cut, beam = self.scene.cut, self.scene.beam
        near = [number for number, at_deg in cut.nulls_on_cut().items() if abs(at_deg - angle_deg) < 1]
        theta_deg, phi_deg = cut.direction_at(round(angle_deg, 1))
        placed = Null(
            direction_deg=(round(theta_deg, 2), round(phi_deg, 2)), depth_db=round(min(max(level_db, -200), 0))
        )

        def revise(design: Design) -> Design:
            nulls = [null for number, null in enumerate(design.beams[beam].nulls) if number not in near[:1]]
            return with_beam(design, beam, nulls=nulls if near else [*nulls, placed])

        self.workspace.try_change("Remove null" if near else "Place null", revise)
        self.null_tool.setChecked(False)
