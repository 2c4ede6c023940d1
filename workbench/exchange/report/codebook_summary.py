"""A book's summary as a PDF: the verdict, the coverage, the figures against direction, and every beam."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from workbench.exchange.report.beam_section import result_cell
from workbench.exchange.report.chips_section import add_chips
from workbench.exchange.report.overview import add_caveats
from workbench.exchange.report.pages import ACCENT, BAD, GOOD, MUTED, RULE, Pages, TableColumn
from workbench.exchange.report.plots import colour_bar
from workbench.exchange.report.wording import OBJECTIVES, design_facts
from workbench.model.beam_limits import beam_limits
from workbench.model.codebook import Codebook
from workbench.model.devices import parts_count
from workbench.model.doubts import open_doubts
from workbench.pattern.codebook.chart import Chart, charted_aims_deg
from workbench.pattern.codebook.coverage import Coverage, aims_deg, coverage, is_on_one_line
from workbench.pattern.codebook.measuring import BOOK_FIGURES, book_figure, figure_ranges
from workbench.pattern.measure.checks import Check, figure_text
from workbench.version import __version__

_LEFT, _BAR = 38.0, 48.0  # room for the axis and the colour bar
_MAP_HEIGHTS = 110.0, 270.0  # least and most
_PLOT_HEIGHT = 140.0
_MOST_FLAGGED, _MOST_BEAMS = 100, 300  # that are listed: a page of table takes a second to draw
_PLOTTED = "scan_loss_db", "sll_db", "pointing_error_deg", "net_gain_dbi"
_LISTED = {
    "net_gain_dbi": "Gain",
    "scan_loss_db": "Scan loss",
    "sll_db": "Sidelobes",
    "pointing_error_deg": "Pointing",
    "directivity_dbi": "Directivity",
}


def fill(book: Codebook, pages: Pages) -> None:
    pages.paragraph(book.name, 18, weight="bold")
    pages.paragraph(f"Codebook summary, {date.today().isoformat()}", colour=MUTED)
    pages.top += 6
    pages.paragraph(
        f"{book.verdict_text}.", 10.5, GOOD if book.meets_spec and not open_doubts(book.design) else BAD, "bold"
    )
    pages.warnings([*book.common_warnings, *book.beam_warnings])
    pages.facts(figure_ranges(book).items())
    _add_coverage(pages, book, coverage(book))
    _add_figures(pages, book)
    pages.heading("Design", 120)
    pages.facts(_facts(book))
    add_chips(pages, book.design)
    _add_beams(pages, book)
    add_caveats(pages, book.design)


def _facts(book: Codebook) -> list[tuple[str, str]]:
    design, beam = book.design_of(0), book.design.beams[0]
    checks = (Check("", limit.key, limit.wanted, None, limit.at_least) for limit in beam_limits(beam))
    facts = [fact for fact in design_facts(design) if fact[0] != "Steering"]
    facts += [("Each beam", "; ".join(f"{check.title} {check.wanted_text}" for check in checks))]
    facts += [("Objective", OBJECTIVES[design.objective])]
    for line, control in zip(
        filter(lambda line: line.count, parts_count(design)), design.feed.controls().values(), strict=True
    ):
        sharing = "shared by all beams" if control.shared else "set for each beam"
        facts.append((line.title, f"{line.count:,}, {sharing}; {line.description}"))
    if errors := design.tolerances:
        spread = f"{errors.amplitude_db:g} dB and {errors.phase_deg:g}° (standard deviations) at each element"
        facts.append(("Tolerances", f"{spread}; all beams are to hold at once in {errors.yield_percent:g}% of builds"))
    if found := book.found_by:
        facts.append(("Optimizer", f"{found.optimizer}, seed {found.seed}, in version {found.version}"))
    return [*facts, ("Measured by", f"Array Workbench {__version__}")]


def _add_coverage(pages: Pages, book: Codebook, found: Coverage) -> None:
    extent, width = found.extent_deg, pages.width - _LEFT - _BAR
    height = float(np.clip(width * (extent[3] - extent[2]) / (extent[1] - extent[0]), *_MAP_HEIGHTS))
    pages.heading("Coverage", height + 90)
    pages.paragraph(f"{found.text} Lines part the directions by their best beam; a cross is a flagged beam's aim.")
    pages.top += 16
    axes, (low, high) = pages.axes(_LEFT, pages.top, width, height), found.range_dbi
    image = axes.imshow(found.gain_dbi, "viridis", origin="lower", extent=extent, aspect="auto", vmin=low, vmax=high)
    if (borders := found.borders_deg()).size:
        axes.add_collection(LineCollection(list(borders), colors="white", linewidths=0.3, alpha=0.7))
    axes.plot(
        *charted_aims_deg(book).T, ".", color="black", markersize=1.5 if len(book) < 600 else 0.5, markeredgewidth=0
    )
    _mark_flagged(axes, book, *charted_aims_deg(book).T)
    axes.set(xlabel=found.chart.titles[0], ylabel="Elevation (°)", title=f"Best {found.gain_title.lower()} (dBi)")
    colour_bar(pages, _LEFT + width + 6, height, image)
    pages.top += height + 32


def _add_figures(pages: Pages, book: Codebook) -> None:
    keys, aims = [key for key in _PLOTTED if np.isfinite(book_figure(book, key)).any()], charted_aims_deg(book)
    pages.heading("Each beam, at its aim", 2 * _PLOT_HEIGHT + 100)
    width, titles = pages.width / 2 - _LEFT - _BAR + 8, Chart.of(book.design).titles
    for place, key in enumerate(keys):
        x, values = _LEFT + place % 2 * pages.width / 2, book_figure(book, key)
        pages.top += 0 if place % 2 else 16
        axes = pages.axes(x, pages.top, width, _PLOT_HEIGHT)
        if is_on_one_line(aims):
            along = int(np.ptp(aims, axis=0).argmax())
            axes.plot(aims[:, along], values, "o", color=ACCENT, markersize=2.5)
            axes.grid(color=RULE, linewidth=0.4)
            axes.ticklabel_format(useOffset=False)
            _mark_flagged(axes, book, aims[:, along], values)
            axes.set(xlabel=titles[along])
        else:
            size = min(0.5 * width * _PLOT_HEIGHT / len(book), 90)
            dots = axes.scatter(aims[:, 0], aims[:, 1], size, values, cmap="viridis", linewidths=0)
            _mark_flagged(axes, book, *aims.T)
            axes.margins(0.08)
            axes.set(xlabel=titles[0], ylabel=titles[1])
            colour_bar(pages, x + width + 5, _PLOT_HEIGHT, dots)
        axes.set(title=BOOK_FIGURES[key])
        pages.top += _PLOT_HEIGHT + 32 if place % 2 or place == len(keys) - 1 else 0


def _mark_flagged(axes: Any, book: Codebook, across: Any, up: Any) -> None:
    flagged = [beam.is_flagged for beam in book]
    for colour, thickness in ("white", 2.0), (BAD, 1.0):
        axes.plot(across[flagged], up[flagged], "x", color=colour, markersize=4.5, markeredgewidth=thickness)


def _add_beams(pages: Pages, book: Codebook) -> None:
    if flagged := book.flagged:
        pages.heading("Flagged beams")
        rows = [[beam.name, ("; ".join(beam.record.misses), BAD)] for beam in flagged[:_MOST_FLAGGED]]
        _add_table(pages, [TableColumn("Beam", 0.24), TableColumn("What is missed", 0.76)], rows, len(flagged))
    pages.heading("Beams", 90)
    figures, lines = {key: book_figure(book, key) for key in _LISTED}, []
    for at, (beam, angles_deg) in enumerate(zip(book.beams[:_MOST_BEAMS], aims_deg(book), strict=False)):
        texts = ("–" if np.isnan(values[at]) else figure_text(key, values[at]) for key, values in figures.items())
        lines.append([beam.name, *(f"{angle:z.1f}°" for angle in angles_deg), *texts, result_cell(not beam.is_flagged)])
    columns = [TableColumn("Beam", 0.215), TableColumn("Az", 0.075, True), TableColumn("El", 0.075, True)]
    columns += [*(TableColumn(title, 0.112, True) for title in _LISTED.values()), TableColumn("Result", 0.075, True)]
    _add_table(pages, columns, lines, len(book))


def _add_table(pages: Pages, columns: list[TableColumn], rows: Sequence[Sequence[Any]], count: int) -> None:
    pages.table(columns, rows)
    if count > len(rows):
        pages.paragraph(f"These are the first {len(rows)} of {count:,}. The table 'beams' has them all.", colour=MUTED)
