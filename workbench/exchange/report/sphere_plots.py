"""The report's pictures of a beam on the sphere: its map, its cuts all the way round, and the array in space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from workbench.exchange.report.pages import ACCENT, BAD, MUTED, RULE, SECOND, Pages
from workbench.exchange.report.plots import (
    colour_bar,
    draw_layout,
    draw_levels,
    draw_masks,
    draw_region,
    draw_violations,
    element_levels,
    finish_levels,
    floor_db,
)
from workbench.model.design import Design
from workbench.model.edits.region_edits import regions_of
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.measure.upright import is_z_up
from workbench.pattern.views.balloon import camera
from workbench.pattern.views.circle_cut import CircleCut, circle_cut, home_ways
from workbench.pattern.views.sphere_map import QUANTITY_TITLES, SphereMap, SphereView

_MAP_HEIGHT, _CUT_HEIGHT, _ARRAY_SIZE = 130.0, 95.0, 105.0
_MOST_NORMALS = 400


def add_sphere_plots(pages: Pages, design: Design, beam: int, figures: BeamFigures) -> None:
    if (view := SphereView.of(design, beam)) is None:
        return
    crosses_db = [np.min(mask.cross_at_most_db) for mask in view.beam.masks if mask.cross_at_most_db is not None]
    least_db = min(floor_db(view.beam, figures), 10 * np.floor(min(crosses_db, default=0) / 10 - 0.5))
    with pages.plots(_MAP_HEIGHT, 20, 30):
        _draw_map(pages, SphereMap.of(view, is_z_up(design)), least_db)
        draw = draw_array if design.sky == "whole" and design.layout.z_wl is not None else draw_layout
        draw(pages, pages.width - _ARRAY_SIZE - 34, _ARRAY_SIZE, design, beam)
    for way in home_ways(design, beam):
        with pages.plots(_CUT_HEIGHT, 18, 27):
            _draw_cut(pages, circle_cut(view, way), least_db)


def _draw_map(pages: Pages, sky: SphereMap, least_db: float) -> None:
    left, right, *_ = sky.extent_deg
    width = _MAP_HEIGHT * (right - left) / 180
    axes = pages.axes(34, pages.top, width, _MAP_HEIGHT)
    for place, region in regions_of(sky.view.beam).items():
        draw_region(axes, place, *sky.outline(region), place.key == "masks")
    image = draw_levels(axes, "Total power (dB)", sky.levels["total"], sky.extent_deg, least_db, *sky.violations())
    axes.set(xlim=(left, right), ylim=(-90, 90), xticks=np.arange(left, right + 1, 45), yticks=range(-90, 91, 45))
    axes.set(xlabel=sky.frame.titles[0], ylabel=sky.frame.titles[1])
    colour_bar(pages, 34 + width + 5, _MAP_HEIGHT, image)


def draw_array(pages: Pages, x: float, size: float, design: Design, beam: int | None = None) -> None:
    """From a corner, with a stroke along each element's facing. For a beam, they are coloured by level."""
    layout, axes = design.layout, pages.axes(x, pages.top, size, size)
    upright = np.eye(3) if is_z_up(design) else np.eye(3)[[2, 0, 1]]
    towards = upright @ design.beams[beam or 0].aim
    turn = camera(np.degrees(np.arctan2(towards[1], towards[0])) + 30, 25) @ upright
    seen = (layout.xyz_wl - layout.xyz_wl.mean(axis=0)) @ turn.T
    reach, order = 1.2 * np.abs(seen[:, :2]).max() + 0.3, np.argsort(seen[:, 2])
    if layout.frames is not None and len(layout) <= _MOST_NORMALS:
        tips = seen + 0.1 * reach * layout.frames[:, 2] @ turn.T
        axes.plot(*np.array([seen, tips]).transpose(2, 0, 1)[:2], color=RULE, linewidth=0.5, zorder=1)
    dots: dict[str, Any] = {"s": float(np.clip(2500 / len(layout), 1, 22)), "linewidths": 0}
    if beam is None:
        axes.scatter(*seen[order, :2].T, color=ACCENT, **dots)
    else:
        level_db, lit, least_db = element_levels(design, beam)
        axes.scatter(*seen[~lit, :2].T, color=RULE, **dots)
        order = order[lit[order]]
        coloured = axes.scatter(seen[order, 0], seen[order, 1], c=level_db[order], vmin=least_db, vmax=0, **dots)
        colour_bar(pages, x + size + 2, size, coloured)
    corner = np.full(2, -0.85 * reach)
    for name, along in zip("xyz", 0.2 * reach * turn[:2].T, strict=True):
        axes.plot(*np.array([corner, corner + along]).T, color=MUTED, linewidth=0.6, clip_on=False)
        axes.annotate(name, corner + 1.35 * along, annotation_clip=False, color=MUTED, size=6, ha="center", va="center")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), title="The array" if beam is None else "Element level (dB)")
    axes.set_axis_off()


def _draw_cut(pages: Pages, cut: CircleCut, least_db: float) -> None:
    axes, title = pages.wide_axes(_CUT_HEIGHT), cut.title.capitalize() if cut.title[0].isascii() else cut.title
    axes.plot(cut.angle_deg, cut.levels["total"], color=ACCENT, linewidth=0.9, label=title, zorder=3)
    if "cross" in cut.levels and np.nanmax(cut.levels["cross"]) > least_db:
        axes.plot(cut.angle_deg, cut.levels["cross"], color=SECOND, linewidth=0.7, label=QUANTITY_TITLES["cross"])
    draw_violations(axes, cut)
    finish_round_cut(axes, cut, least_db)


def finish_round_cut(axes: Axes, cut: CircleCut, least_db: float) -> None:
    """Its limits, axes and legend."""
    if np.isfinite(cut.goal_db).any():
        axes.plot(cut.angle_deg, cut.goal_db, "--", color=BAD, linewidth=0.8, label="Sidelobe goal", zorder=4)
    draw_masks(axes, (each for each in cut.limits if each.limit.key != "sll_db"))
    shown_deg = cut.angle_deg[np.isfinite(cut.levels["total"])]
    axes.set(xticks=range(-180, 181, 30), xlabel=f"{cut.angle_title} (°)")
    axes.set_xlim((shown_deg.min(), shown_deg.max()) if len(shown_deg) > 1 else (-180, 180))
    finish_levels(axes, least_db)
