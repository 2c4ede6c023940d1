"""The report's pictures: the layout, a beam's cuts and its sky."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import to_rgba
from matplotlib.image import AxesImage
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from workbench.exchange.report.pages import ACCENT, BAD, GOOD, INK, MUTED, RULE, SECOND, Pages
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, regions_of
from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.measure.layout_warnings import typical_gap_wl
from workbench.pattern.views.beam_cut import (
    BeamCut,
    CutLimit,
    beam_cut,
    home_plane_deg,
    region_plane_deg,
    sidelobe_plane_deg,
)
from workbench.pattern.views.beam_sky import BeamSky, outline
from workbench.pattern.views.circle_cut import CircleCut

SQUARE = 155.0  # Two of them leave room for a colour bar's numbers beside the next plot's.
_BAR_GAP = 11.0  # clear of the last number under the plot
_MOST_CUTS = 3
_NOTICEABLY_WORSE_DB = 0.05
_BROKEN_COLOUR, _MASK_COLOUR = "#ff2d2d", "#ffc9f0"
GROUP_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933"


def floor_db(beam: Beam, figures: BeamFigures) -> float:
    sidelobe_db = min(beam.sll_db, figures.sll_db or 0)
    depths_db = [null.depth_db for null in beam.nulls]
    depths_db += [float(np.min(mask.at_most_db)) for mask in beam.masks if mask.at_most_db is not None]
    return 10 * np.floor(min(max(sidelobe_db, -100) - 15, -40, *(depth_db - 5 for depth_db in depths_db)) / 10)


def element_levels(design: Design, beam: int) -> tuple[Floats, Booleans, float]:
    """Each element's level in dB, whether it radiates, and where the scale of colours ends."""
    level_db, lit = decibels(np.abs(design.weights[beam]) ** 2), design.weights[beam] != 0
    return level_db, lit, max(min(np.floor(level_db[lit].min(initial=0)), -3), -40)


def draw_layout(pages: Pages, x: float, size: float, design: Design, beam: int | None = None) -> None:
    """The elements, seen from +z. For a beam they are coloured by level, and hollow if they are off."""
    axes, unit = pages.axes(x, pages.top, size, size), "mm" if design.wavelength_mm else "λ"
    xy = design.layout.xy_wl * (design.wavelength_mm or 1)
    pitch = typical_gap_wl(design.layout.xy_wl) * (design.wavelength_mm or 1)
    reach = np.ptp(xy, axis=0).max() / 2 * 1.04 + (pitch or 1)
    diameter = float(np.clip(0.72 * pitch, reach / 120, reach / 9))

    def dots(which: Any, **style: Any) -> EllipseCollection:
        made = EllipseCollection(
            diameter, diameter, 0, units="xy", offsets=xy[which], offset_transform=axes.transData, **style
        )
        axes.add_collection(made)
        return made

    title = "Seen from +z" if beam is None else "Element level (dB)"
    if beam is None:
        if (z_wl := design.layout.z_wl) is not None:
            coloured = dots(slice(None), array=z_wl * (design.wavelength_mm or 1), cmap="viridis", linewidths=0)
            colour_bar(pages, x + size + _BAR_GAP, size, coloured)
            title += f", coloured by height ({unit})"
        elif (group := design.layout.group) is not None:
            dots(slice(None), facecolors=_group_colours(design.layout.xy_wl, group), linewidths=0)
            title += ", coloured by subarray"
        else:
            dots(slice(None), facecolors=np.where(design.working(len(xy)), ACCENT, RULE), linewidths=0)
        for element in {0, len(xy) - 1}:
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": RULE, "linewidth": 0.4}
            inward = tuple(np.where(xy[element] > xy.mean(axis=0), -13, 13))
            pointer = {"arrowstyle": "-", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
            axes.annotate(
                str(element + 1),
                xy[element],
                inward,
                textcoords="offset points",
                ha="center",
                va="center",
                size=6.5,
                bbox=box,
                arrowprops=pointer,
            )
    else:
        level_db, lit, least_db = element_levels(design, beam)
        dots(~lit, facecolors="none", edgecolors=MUTED, linewidths=0.3)
        coloured = dots(lit, array=level_db[lit], cmap="viridis", linewidths=0)
        coloured.set_clim(least_db, 0)
        colour_bar(pages, x + size + _BAR_GAP, size, coloured)
    failed = xy[np.array(design.failed_elements, int) - 1]
    axes.plot(*failed.T, "x", color=BAD, markersize=4, markeredgewidth=0.9)
    middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
    axes.set(xlim=(middle[0] - reach, middle[0] + reach), ylim=(middle[1] - reach, middle[1] + reach))
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})", title=title)


def _group_colours(xy_wl: Floats, group: Integers) -> list[str]:
    """Each group takes the colour that is furthest from it among those given so far."""
    group = np.unique(group, return_inverse=True)[1]
    centres = (np.bincount(group, xy_wl[:, 0]) + 1j * np.bincount(group, xy_wl[:, 1])) / np.bincount(group)
    nearest_wl, chosen = np.full((len(GROUP_COLOURS), len(centres)), np.inf), []
    for at, centre in enumerate(centres):
        chosen.append(colour := int(nearest_wl[:, at].argmax()))
        nearest_wl[colour] = np.minimum(nearest_wl[colour], np.abs(centres - centre))
    return [GROUP_COLOURS[chosen[at]] for at in group]


def draw_sky(pages: Pages, x: float, design: Design, beam: int, figures: BeamFigures) -> None:
    axes, wanted = pages.axes(x, pages.top, SQUARE, SQUARE), design.beams[beam]
    sky = BeamSky.of(design, beam, 401, 1201)
    edge, broken = 1 + (sky.axis[1] - sky.axis[0]) / 2, sky.violations(wanted)
    for place, region in regions_of(wanted).items():
        border, ticks, label_uv = outline(region, wanted.steer_uv)
        draw_region(axes, place, np.hstack([border, ticks]), label_uv, place.key == "masks" and bool(region.polygon_uv))
    extent, least_db = (-edge, edge, -edge, edge), floor_db(wanted, figures)
    image = draw_levels(axes, "Whole sky (dB)", sky.level_db, extent, least_db, broken.area, broken.lines)
    axes.add_patch(Circle((0, 0), 1, fill=False, color=MUTED, linewidth=0.6))
    axes.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ")
    axes.set(xticks=[-1, -0.5, 0, 0.5, 1], yticks=[-1, 0, 1], frame_on=False)
    colour_bar(pages, x + SQUARE + _BAR_GAP, SQUARE, image)


def draw_levels(
    axes: Axes, title: str, level_db: Floats, extent: Any, least_db: float, broken_area: Booleans, broken_lines: Floats
) -> AxesImage:
    """A map of a beam, red where a limit is not held."""
    placed: dict[str, Any] = {"origin": "lower", "extent": extent, "interpolation": "none"}
    image = axes.imshow(level_db, "viridis", vmin=least_db, vmax=0, **placed)
    if broken_area.any():
        axes.imshow(broken_area[..., None] * np.array(to_rgba(_BROKEN_COLOUR, 0.75)), **placed)
    axes.plot(*broken_lines, color=_BROKEN_COLOUR, linewidth=1.8)
    axes.set_title(title + ("; red: not held" if broken_area.any() or np.isfinite(broken_lines).any() else ""))
    return image


def draw_region(axes: Axes, place: Place, border: Floats, label_at: Any, is_label_under: bool) -> None:
    """A mask's outline often lies just within a sidelobe region's, so its label may go under the line."""
    axes.plot(*border, color=_MASK_COLOUR if place.key == "masks" else "white", linewidth=0.6)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
    offset, upright = ((0, -3), "top") if is_label_under else ((0, 3), "bottom")
    axes.annotate(place.tag, label_at, offset, textcoords="offset points", ha="center", va=upright, size=5.5, bbox=box)


def shown_cuts(design: Design, beam: int, figures: BeamFigures) -> list[tuple[BeamCut, str]]:
    """The beam's own plane, that of its worst sidelobe, and some through masks that those two miss; each with why."""
    wanted = design.beams[beam]
    cuts = [(beam_cut(design, beam, home_plane_deg(wanted)), "")]
    if figures.sidelobe_uv:
        worst = beam_cut(design, beam, sidelobe_plane_deg(wanted, figures.sidelobe_uv))
        if (worst.sll_db or -999) > (cuts[0][0].sll_db or -999) + _NOTICEABLY_WORSE_DB:
            cuts.append((worst, ", worst sidelobe"))
    for place, region in regions_of(wanted).items():
        is_shown = any(each.limit.place == place for cut, _ in cuts for each in cut.limits)
        if place.key == "masks" and not is_shown and len(cuts) < _MOST_CUTS:
            cut = beam_cut(design, beam, region_plane_deg(wanted, region))
            cuts += [(cut, f", through {place.title}")] if any(each.limit.place == place for each in cut.limits) else []
    return cuts


def draw_cut(pages: Pages, height: float, cut: BeamCut, remark: str, figures: BeamFigures) -> None:
    axes = pages.wide_axes(height)
    axes.plot(cut.angle_deg, cut.level_db, color=ACCENT, linewidth=0.9, label=f"φ = {cut.phi_deg:g}°{remark}", zorder=3)
    draw_limits(axes, cut)
    finish_cut(axes, cut, floor_db(cut.beam, figures))


def finish_cut(axes: Axes, cut: BeamCut, least_db: float) -> None:
    along = "θ (°)" if cut.passes_broadside else "Angle along the cut through the beam (°)"
    axes.set(xlim=(-90, 90), xticks=range(-90, 91, 15), xlabel=along)
    finish_levels(axes, least_db)


def finish_levels(axes: Axes, least_db: float) -> None:
    """The scale, the grid, and a legend of what has been drawn."""
    axes.set(ylim=(least_db, 3), ylabel="Level (dB)")
    axes.grid(color=RULE, linewidth=0.4)
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    above: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2, "borderpad": 0}
    axes.legend(once.values(), once, ncols=6, frameon=False, columnspacing=1.0, handlelength=1.4, **above)


def draw_limits(axes: Axes, cut: BeamCut) -> None:
    if cut.is_specified or cut.beam.sidelobe_regions:
        axes.plot(*cut.goal_line(), "--", color=BAD, linewidth=0.8, label="Sidelobe goal", zorder=4)
    own_band = cut.ripple_band() if cut.beam.ripple_db else None
    for band in *cut.mask_bands(), *([own_band] if own_band else []):
        axes.fill_between(*band, color=GOOD, alpha=0.25, linewidth=0, label="Ripple allowed")
    draw_masks(axes, (each for each in cut.limits if each.limit.key.startswith("at_")))
    draw_violations(axes, cut)
    if nulls := cut.nulls_on_cut():
        depths_db = [cut.beam.nulls[number].depth_db for number in nulls]
        axes.plot(list(nulls.values()), depths_db, "v", color=BAD, markersize=4, label="Null wanted")


def draw_masks(axes: Axes, limits: Iterable[CutLimit]) -> None:
    for each in limits:
        colour, label = (GOOD, "Mask: at least") if each.limit.is_floor else (INK, "Mask: at most")
        if each.limit.key == "cross_at_most_db":
            colour, label = SECOND, "Mask: cross-polar at most"
        axes.plot(each.angle_deg, each.limit_db, color=colour, linewidth=0.9, label=label, zorder=4)


def draw_violations(axes: Axes, cut: BeamCut | CircleCut) -> None:
    for stretch in cut.violations():
        axes.fill_between(*stretch, color=BAD, alpha=0.4, linewidth=0, label="Not held")


def colour_bar(pages: Pages, x: float, height: float, coloured: Any) -> None:
    pages.figures[-1].colorbar(
        coloured, cax=pages.axes(x, pages.top, 6, height), ticks=MaxNLocator(6, steps=[1, 2, 5, 10])
    )
