"""The report's sections, in order. Each adds nothing if it does not apply to the design."""

from collections.abc import Callable

from workbench.exchange.report import (
    band_section,
    beam_section,
    chips_section,
    code_tables,
    coupling_section,
    monopulse_section,
    overview,
    placement_section,
)
from workbench.exchange.report.pages import Pages
from workbench.pattern.measure.evaluation import Evaluation

SECTIONS: tuple[Callable[[Pages, Evaluation], None], ...] = (
    overview.add_verdict,
    overview.add_layout,
    placement_section.add_section,
    overview.add_parts,
    beam_section.add_beams,
    band_section.add_section,
    monopulse_section.add_section,
    beam_section.add_yield,
    coupling_section.add_section,
    overview.add_reproduction,
    lambda pages, evaluation: overview.add_caveats(pages, evaluation.design),
    lambda pages, evaluation: chips_section.add_chips(pages, evaluation.design),
    code_tables.add_code_tables,
)
