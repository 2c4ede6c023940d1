"""The report's pictures: the layout, a beam's cuts and its sky."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.patches import Circle

from workbench.exchange.report.pages import ACCENT, BAD, GOOD, INK, MUTED, RULE, Pages
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.pattern.beam_cut import BeamCut, beam_cut, home_plane_deg, plane_through_deg
from workbench.pattern.field import Aperture, decibels, sky_map
from workbench.pattern.figures import BeamFigures
from workbench.pattern.layout_warnings import typical_gap_wl

SQUARE = 170.0
CUT_HEIGHT = 160.0
_SECOND_COLOUR = "#e69f00"


def _floor_db(beam: Beam, figures: BeamFigures) -> float:
    sidelobe_db = min(beam.sll_db, figures.sll_db or 0)
    return 10 * np.floor(min(sidelobe_db - 15, -40, *(null.depth_db - 5 for null in beam.nulls)) / 10)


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

    if beam is None:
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
        level_db, lit = decibels(np.abs(design.weights[beam]) ** 2), design.weights[beam] != 0
        dots(~lit, facecolors="none", edgecolors=MUTED, linewidths=0.3)
        coloured = dots(lit, array=level_db[lit], cmap="viridis", linewidths=0)
        coloured.set_clim(max(min(np.floor(level_db[lit].min(initial=0)), -3), -40), 0)
        _colour_bar(pages, x + size + 5, size, coloured)
    failed = xy[np.array(design.failed_elements, int) - 1]
    axes.plot(*failed.T, "x", color=BAD, markersize=4, markeredgewidth=0.9)
    middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
    axes.set(xlim=(middle[0] - reach, middle[0] + reach), ylim=(middle[1] - reach, middle[1] + reach))
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})", title="Seen from +z" if beam is None else "Element level (dB)")


def draw_sky(pages: Pages, x: float, design: Design, beam: int, figures: BeamFigures) -> None:
    axes, aperture = pages.axes(x, pages.top, SQUARE, SQUARE), Aperture.of_beam(design, beam)
    size = int(np.clip(24 * aperture.radius_wl, 401, 1201))
    axis, level_db = sky_map(aperture, size, design.beams[beam].steer_uv)
    edge = 1 + (axis[1] - axis[0]) / 2
    limits: dict[str, Any] = {"vmin": _floor_db(design.beams[beam], figures), "vmax": 0}
    image = axes.imshow(
        level_db, "magma", origin="lower", extent=(-edge, edge, -edge, edge), interpolation="none", **limits
    )
    axes.add_patch(Circle((0, 0), 1, fill=False, color=MUTED, linewidth=0.6))
    axes.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ", title="Whole sky (dB)")
    axes.set(xticks=[-1, -0.5, 0, 0.5, 1], yticks=[-1, 0, 1], frame_on=False)
    _colour_bar(pages, x + SQUARE + 5, SQUARE, image)


def draw_cuts(pages: Pages, design: Design, beam: int, figures: BeamFigures) -> None:
    """The beam's own plane, and the specified plane with the worst sidelobe if that is another."""
    axes, wanted = pages.axes(34, pages.top, pages.width - 38, CUT_HEIGHT), design.beams[beam]
    cuts = [beam_cut(design, beam, home_plane_deg(wanted))]
    if figures.sidelobe_uv:
        worst = beam_cut(design, beam, plane_through_deg(wanted, figures.sidelobe_uv, among_specified=True))
        cuts += [worst] * ((worst.sll_db or -999) > (cuts[0].sll_db or -999) + 0.01)
    for cut, colour, remark, order in zip(
        cuts, (ACCENT, _SECOND_COLOUR), ("", ", worst sidelobe"), (3, 2), strict=False
    ):
        axes.plot(
            cut.angle_deg,
            cut.level_db,
            color=colour,
            linewidth=0.9,
            label=f"φ = {cut.phi_deg:g}°{remark}",
            zorder=order,
        )
    _draw_limits(axes, *cuts)
    along = "θ (°)" if all(cut.passes_broadside for cut in cuts) else "Angle along the cut through the beam (°)"
    axes.set(
        xlim=(-90, 90),
        ylim=(_floor_db(wanted, figures), 2),
        xticks=range(-90, 91, 15),
        xlabel=along,
        ylabel="Level (dB)",
    )
    axes.grid(color=RULE, linewidth=0.4)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, borderaxespad=0.2, borderpad=0)


def _draw_limits(axes: Axes, cut: BeamCut, *others: BeamCut) -> None:
    angle_deg, goal_db = cut.goal_line()
    for other_deg, _ in (other.goal_line() for other in others):
        if len(other_deg) == len(angle_deg) > 2:  # The goal must cross no cut's main lobe.
            angle_deg[1], angle_deg[3] = min(angle_deg[1], other_deg[1]), max(angle_deg[3], other_deg[3])
    axes.plot(angle_deg, goal_db, "--", color=BAD, linewidth=0.8, label="Sidelobe goal", zorder=4)
    if (band := cut.ripple_band()) and cut.beam.ripple_db:
        axes.fill_between(*band, color=GOOD, alpha=0.25, linewidth=0, label="Ripple allowed")
    if nulls := cut.nulls_on_cut():
        depths_db = [cut.beam.nulls[number].depth_db for number in nulls]
        axes.plot(list(nulls.values()), depths_db, "v", color=BAD, markersize=4, label="Null wanted")


def _colour_bar(pages: Pages, x: float, height: float, coloured: Any) -> None:
    pages.figures[-1].colorbar(coloured, cax=pages.axes(x, pages.top, 6, height))
