"""The report's section on a band: where each figure is worst, and each beam's cut against frequency."""

from workbench.exchange.report.pages import ACCENT, GOOD, INK, MUTED, Pages, TableColumn
from workbench.exchange.report.plots import colour_bar, draw_limits, finish_cut, floor_db
from workbench.exchange.report.sphere_plots import finish_round_cut
from workbench.model.frequencies import band_text, frequency_text, frequency_unit
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.views.band_map import front_band_map, round_band_map
from workbench.pattern.views.circle_cut import CircleCut, home_ways

_HEIGHT, _LEFT, _BAR = 135.0, 34.0, 44.0
_EDGE_COLOURS = "#e69f00", GOOD


def add_section(pages: Pages, evaluation: Evaluation) -> None:
    design = evaluation.design
    if not (design.band_hz and design.frequency_hz):
        return
    pages.heading("Across the band", 140)
    pages.paragraph(
        f"Every figure in this report is its worst from {band_text(design.band_hz)}, on one set of codes. Levels are "
        f"below each frequency's own peak. The plots of the beams above are at {frequency_text(design.frequency_hz)}.",
        colour=MUTED,
    )
    columns = [TableColumn("Beam", 0.24), TableColumn("Figure", 0.28)]
    columns += [TableColumn(title, 0.16, True) for title in ("Wanted", "Worst", "At")]
    rows = [
        [each.beam, each.title, each.wanted_text, each.obtained_text, each.where_text.removeprefix(" at ") or "all"]
        for each in evaluation.checks
        if each.beam
    ]
    pages.table(columns, rows)
    for number in range(len(design.beams)):
        _add_plots(pages, evaluation, number)


def _add_plots(pages: Pages, evaluation: Evaluation, number: int) -> None:
    design, beam = evaluation.design, evaluation.design.beams[number]
    assert design.band_hz
    band = design.band_ratios
    all_round = design.sky == "whole" and round_band_map(design, number, home_ways(design, number)[0], band)
    found = all_round or front_band_map(design, number, "own", band)
    cut = found.cut
    least_db, width = floor_db(beam, evaluation.beams[beam.name]), pages.width - _LEFT - _BAR
    pages.heading(f"{beam.name}, {cut.title}", 2 * _HEIGHT + 95, 9.5)
    pages.top += 14
    axes = pages.axes(_LEFT, pages.top, width, _HEIGHT)
    axes.fill_between(found.angle_deg, least_db, found.envelope_db, color=ACCENT, alpha=0.12, linewidth=0)
    axes.plot(found.angle_deg, found.envelope_db, color=INK, linewidth=0.7, label="Envelope")
    for level_db, edge_hz, colour in zip(found.level_db[[0, -1]], design.band_hz, _EDGE_COLOURS, strict=True):
        axes.plot(found.angle_deg, level_db, color=colour, linewidth=0.6, label=frequency_text(edge_hz))
    if isinstance(cut, CircleCut):
        finish_round_cut(axes, cut, least_db)
    else:
        draw_limits(axes, cut)
        finish_cut(axes, cut, least_db)
    axes.set(xlabel="")
    pages.top += _HEIGHT + 20
    size_hz, unit = frequency_unit(design.band_hz[1])
    extent = (found.angle_deg[0], found.angle_deg[-1], design.band_hz[0] / size_hz, design.band_hz[1] / size_hz)
    under = pages.axes(_LEFT, pages.top, width, _HEIGHT)
    image = under.imshow(found.level_db, "viridis", origin="lower", extent=extent, aspect="auto", vmin=least_db, vmax=0)
    under.set(xticks=axes.get_xticks(), xlabel=f"{cut.angle_title} (°)", ylabel=f"Frequency ({unit})")
    colour_bar(pages, _LEFT + width + 6, _HEIGHT, image)
    pages.top += _HEIGHT + 30
