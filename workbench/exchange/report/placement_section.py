"""The rules that the elements were placed by, and how far the layout scans."""

import numpy as np

from workbench.exchange.report.pages import ACCENT, BAD, GOOD, INK, MUTED, Pages
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.placement.element_size import size_text
from workbench.model.placement.rules import Placement, nearest_neighbours
from workbench.model.placement.wording import MOVES_TITLES, SYMMETRY_TITLES
from workbench.pattern.analyses.scan_range import SCANNED_TITLES, scan_range
from workbench.pattern.analyses.scanners import ScanRange
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.layout_warnings import misplaced_elements

_HEIGHT = 190.0
# Scanning a larger array takes minutes, so it is left to be asked for.
_MOST_SCANNED_ELEMENTS = 1000


def add_section(pages: Pages, evaluation: Evaluation) -> None:
    design = evaluation.design
    if (rules := design.placement) is None:
        return
    pages.heading("Placement", _HEIGHT + 130)
    pages.facts(_facts(design, rules))
    faults = [fault.partition(": ")[2] for fault in (design.rules or rules).faults(design.layout)]
    verdict = f"The layout breaks these rules: {'; '.join(faults)}." if faults else "The layout keeps these rules."
    pages.paragraph(verdict, colour=BAD if faults else GOOD)
    scanned = _first_scan(design)
    if scanned:
        pages.paragraph(f"Steering '{scanned.beam}'. {scanned.text}")
    with pages.plots(_HEIGHT, 6, 34):
        _draw_area(pages, design, rules)
        if scanned:
            _draw_scan(pages, scanned)


def _facts(design: Design, rules: Placement) -> list[tuple[str, str]]:
    def length(length_wl: float) -> str:
        return f"{length_wl:.4g} λ" + (f" ({length_wl * design.wavelength_mm:.4g} mm)" if design.wavelength_mm else "")

    spacing, area = length(rules.least_spacing_wl), rules.room_text().rstrip(",")
    if len(design.layout) > 1:
        spacing += f"; the closest two elements are {length(nearest_neighbours(design.layout.xy_wl)[0].min())} apart"
    most = f", at most {rules.most_elements:,} elements" if rules.most_elements else ""
    facts = [("Moved", MOVES_TITLES[rules.moves] + most), ("Area", area[0].upper() + area[1:])]
    facts.append(("Least spacing", spacing))
    if design.element_size_wl:
        facts.append(("Element size", f"{size_text(design.element_size_wl)}; whole elements keep to the area"))
    facts += [("Symmetry", SYMMETRY_TITLES[rules.symmetry])] if rules.symmetry else []
    return facts + ([("Pinned elements", f"{len(rules.pinned_wl):,}")] if rules.pinned_wl else [])


def _first_scan(design: Design) -> ScanRange | None:
    if len(design.layout) > _MOST_SCANNED_ELEMENTS:
        return None
    try:
        return scan_range(design, beam=next((beam.name for beam in design.beams if beam.shape == "pencil"), None))[0]
    except InputError:  # It has no pencil, or cannot steer.
        return None


def _draw_area(pages: Pages, design: Design, rules: Placement) -> None:
    axes, xy_wl = pages.axes(32, pages.top, _HEIGHT, _HEIGHT), design.layout.xy_wl
    for outline_wl in rules.outlines_wl():
        axes.plot(*outline_wl.T, color=MUTED, linewidth=0.7, linestyle="--")
    for keep_out in rules.keep_outs:
        axes.fill(*keep_out.border_wl().T, color=BAD, alpha=0.15, linewidth=0)
    size = float(np.clip(0.5 * _HEIGHT * rules.least_spacing_wl / (np.ptp(xy_wl, axis=0).max() + 1), 0.6, 4))
    axes.plot(*xy_wl.T, "o", color=ACCENT, markersize=size, markeredgewidth=0)
    axes.plot(*xy_wl[misplaced_elements(design)].T, "o", color=BAD, markersize=size, markeredgewidth=0)
    axes.plot(*np.reshape(rules.pinned_wl, (-1, 2)).T, "s", color=INK, markersize=size + 3, fillstyle="none", mew=0.6)
    axes.set(xlabel="x (λ)", ylabel="y (λ)")
    axes.set_aspect("equal", "datalim")


def _draw_scan(pages: Pages, scanned: ScanRange) -> None:
    axes = pages.axes(_HEIGHT + 84, pages.top, pages.width - _HEIGHT - 90, _HEIGHT)
    angle_deg, level_db = np.array([(point.theta_deg, point.sll_db) for point in scanned.points], float).T
    axes.plot(angle_deg, level_db, color=ACCENT, linewidth=1.2, label="Worst azimuth")
    axes.axhline(scanned.goal_db, color=BAD, linewidth=0.8, linestyle=":", label="Goal")
    axes.set(xlabel="Steering angle θ (°)", ylabel=SCANNED_TITLES["sll_db"], xlim=(0, angle_deg[-1]))
    axes.legend(frameon=False)
