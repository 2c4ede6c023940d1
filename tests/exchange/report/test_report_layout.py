from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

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
