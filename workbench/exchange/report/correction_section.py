"""What the ideal codes would give on the real array, and what the corrected ones win back."""

from workbench.exchange.report.pages import ACCENT, BAD, GOOD, MUTED, SECOND, Pages, TableColumn
from workbench.exchange.report.plots import finish_cut, floor_db
from workbench.pattern.coupling.correction import CASE_TITLES, Correction

_HEIGHT = 170.0
_LOOKS = {"ideal": (MUTED, "--"), "uncorrected": (SECOND, "-"), "corrected": (ACCENT, "-")}
_COLUMNS = [TableColumn("Figure", 0.34), *(TableColumn(title, 0.22, True) for title in CASE_TITLES.values())]


def add_section(pages: Pages, correction: Correction, plane_deg: float | None = None) -> None:
    pages.heading("What the correction gains", _HEIGHT + 220)
    pages.paragraph(
        "Codes were sought twice: for an ideal array, with nominal parts, equal channels and no coupling; and for the "
        "array as it is built. The rest of this report is of the corrected codes.",
        colour=MUTED,
    )
    pages.facts(
        (CASE_TITLES[case], (f"{each.verdict_text}.", GOOD if each.meets_spec else BAD))
        for case, each in correction.cases.items()
    )
    for number, beam in enumerate(correction.corrected.design.beams):
        pages.heading(beam.name, _HEIGHT + 110, size=9.5)
        pages.table(_COLUMNS, correction.figure_rows(beam.name))
        with pages.plots(_HEIGHT, 18, 30):
            axes, cuts = pages.wide_axes(_HEIGHT), correction.cuts(number, plane_deg)
            for case, cut in cuts.items():
                colour, line = _LOOKS[case]
                axes.plot(cut.angle_deg, cut.level_db, line, color=colour, linewidth=0.9, label=CASE_TITLES[case])
            cut = cuts["corrected"]
            if cut.is_specified or beam.sidelobe_regions:
                axes.plot(*cut.goal_line(), ":", color=BAD, linewidth=1.0, label="Sidelobe goal")
            finish_cut(axes, cut, floor_db(beam, correction.corrected.beams[beam.name]))
            axes.set_xlabel(f"{axes.get_xlabel()}, at φ = {cut.phi_deg:g}°")
