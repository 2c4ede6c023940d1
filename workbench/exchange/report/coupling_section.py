"""The array as it is built: its port data, and each beam's reflections and polarizations."""

from typing import Any

import numpy as np

from workbench.exchange.report.pages import ACCENT, BAD, MUTED, RULE, SECOND, Pages
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.value import Complexes
from workbench.pattern.coupling.facts import KIND_TITLES, co_polar_title, coupling_facts, worst_port_text
from workbench.pattern.coupling.polarized_cut import PolarizedCut, polarized_cut
from workbench.pattern.coupling.reflection import ReflectionScan, active_reflection, level_range_db, scan_reflection
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.evaluation import Evaluation

_HEIGHT = 130.0
_LEGEND_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 3, "frameon": False}


def add_section(pages: Pages, evaluation: Evaluation) -> None:
    design = evaluation.design
    if design.coupling is None:
        return
    facts = [(KIND_TITLES[kind], text) for kind, text in coupling_facts(design).items()]
    pages.heading("The array as it is built", _HEIGHT + 120)
    pages.facts(facts + ([("Co-polar", co_polar_title(design))] if design.coupling.has_polarizations else []))
    for at, beam in enumerate(design.beams):
        if not design.weights[at].any():
            continue
        pages.heading(beam.name, _HEIGHT + 70, size=9.5)
        if (reflection := active_reflection(design, at)) is not None:
            pages.paragraph(f"Active reflection. {worst_port_text(reflection)}")
            with pages.plots(_HEIGHT, 16, 34):
                _draw_ports(pages, design, reflection)
                _draw_scan(pages, scan_reflection(design, at), beam)
        if design.coupling.has_polarizations and (cut := polarized_cut(design, at)):
            with pages.plots(_HEIGHT, 16, 34):
                _draw_polarizations(pages, cut, beam)


def _draw_ports(pages: Pages, design: Design, reflection: Complexes) -> None:
    axes = pages.axes(34, pages.top, _HEIGHT, _HEIGHT)
    xy_wl, level_db = design.layout.xy_wl, decibels(abs(reflection) ** 2)
    reach, middle = np.ptp(xy_wl, axis=0).max() * 0.56 + 0.25, (xy_wl.min(axis=0) + xy_wl.max(axis=0)) / 2
    size = float(np.clip(0.35 * _HEIGHT / (2 * reach), 1.5, 11)) ** 2
    (x, y), idle = xy_wl.T, np.isnan(level_db)
    axes.scatter(x[idle], y[idle], size, facecolors="none", edgecolors=MUTED, linewidths=0.3)
    dots = axes.scatter(x, y, size, level_db, cmap="viridis", linewidths=0)
    dots.set_clim(*level_range_db(level_db))
    axes.set(xlim=middle[0] + [-reach, reach], ylim=middle[1] + [-reach, reach])
    axes.set(xlabel="x (λ)", ylabel="y (λ)", title="Active reflection (dB)")
    pages.figures[-1].colorbar(dots, cax=pages.axes(_HEIGHT + 39, pages.top, 6, _HEIGHT))


def _draw_scan(pages: Pages, scan: ReflectionScan, beam: Beam) -> None:
    left = _HEIGHT + 115
    axes = pages.axes(left, pages.top, pages.width - left - 4, _HEIGHT)
    axes.fill_between(scan.theta_deg, *scan.spread_db, color=ACCENT, alpha=0.18, linewidth=0, label="Single ports")
    axes.plot(scan.theta_deg, scan.reflected_db, color=ACCENT, linewidth=1.1, label="All together")
    if beam.reflected_db is not None:
        axes.axhline(beam.reflected_db, color=BAD, linestyle="--", linewidth=0.8, label="Limit")
    axes.set(xlim=scan.theta_deg[[0, -1]], xlabel=f"Scan angle θ at φ = {scan.plane_deg:g}° (°)")
    axes.set(ylim=scan.range_db, ylabel="Reflected (dB)")
    axes.grid(color=RULE, linewidth=0.4)
    axes.legend(**_LEGEND_ABOVE)


def _draw_polarizations(pages: Pages, cut: PolarizedCut, beam: Beam) -> None:
    axes = pages.wide_axes(_HEIGHT)
    axes.plot(cut.angle_deg, cut.co_db, color=ACCENT, linewidth=0.9, label=f"Co-polar, φ = {cut.phi_deg:g}°")
    axes.plot(cut.angle_deg, cut.cross_db, color=SECOND, linewidth=0.9, label="Cross-polar, through its peak")
    if beam.cross_polar_db is not None:
        axes.axhline(beam.cross_polar_db, color=BAD, linestyle="--", linewidth=0.8, label="Cross-polar limit")
    axes.set(xlim=(-90, 90), xticks=range(-90, 91, 15), ylim=cut.range_db, ylabel="Level (dB)")
    axes.set_xlabel("θ (°)" if cut.passes_broadside else "Angle along the cut through the beam (°)")
    axes.grid(color=RULE, linewidth=0.4)
    axes.legend(**_LEGEND_ABOVE)
