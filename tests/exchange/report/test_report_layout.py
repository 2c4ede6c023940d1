from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from tests.designs import design_of, grid, pencil
from workbench.exchange.first_designs.flat_arrays import ScanningPanel
from workbench.exchange.report.beam_section import add_beams
from workbench.exchange.report.document import pdf_of
from workbench.pattern.measure.evaluation import evaluate


@pytest.mark.parametrize("frequency_ghz", [0.1, 28])
def test_no_colour_bar_touches_another_plot_or_its_labels(frequency_ghz):
    def fill(pages):
        add_beams(pages, evaluate(ScanningPanel(columns=6, rows=6, sll_db=-80, frequency_ghz=frequency_ghz).design()))
        for page in pages.figures:
            renderer = FigureCanvasAgg(page).get_renderer()
            boxes.extend(combinations([axes.get_tightbbox(renderer) for axes in page.axes], 2))

    boxes = []
    pdf_of("", "", "a4", fill)
    assert len(boxes) >= 6 and not any(one.overlaps(other) for one, other in boxes)


def test_a_cross_polar_mask_is_not_drawn_as_a_limit_on_the_total():
    def fill(pages):
        add_beams(pages, evaluate(design))
        labels.update(line.get_label() for page in pages.figures for axes in page.axes for line in axes.lines)

    beam = pencil(polarization="rhcp", masks=[{"off_axis_deg": [0, 10], "cross_at_most_db": -20}])
    design, labels = design_of(grid(4), beam, element={"kind": "cosine", "exponent": 1, "polarization": "rhcp"}), set()
    pdf_of("", "", "a4", fill)
    assert "Mask: cross-polar at most" in labels and "Mask: at most" not in labels
