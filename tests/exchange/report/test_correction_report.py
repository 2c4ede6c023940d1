import io

from pypdf import PdfReader

from tests.coupled import line_of
from tests.designs import pencil
from workbench import evaluate
from workbench.exchange.chips.fitting import fit_chips
from workbench.exchange.report.document import report_pdf
from workbench.pattern.coupling.correction import Correction
from workbench.pattern.coupling.ideal import ideal_version


def test_the_report_compares_a_design_on_chips_with_its_ideal_version():
    beam = pencil(sll_db=-10, nulls=[{"direction_deg": [30, 0], "depth_db": -30}])
    real = fit_chips(line_of(4, calibration=[[0, 0]] * 3 + [[-6.0206, 0]]).replace(beams=[beam]))
    ideal = ideal_version(real)
    assert ideal.chips is None and ideal.feed.amplitude.measured is None and ideal.feed.amplitude.step_db == 0.5
    correction = Correction(evaluate(ideal), evaluate(real), evaluate(real))
    # At 30° the four phasors cancel, but for the half that the last one lacks: 0.5 against a peak of 3.5.
    assert next(row for row in correction.figure_rows("pencil") if "Null" in row[0])[2] == "-16.90 dB"
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(report_pdf(correction))).pages).split()
    )
    assert text.count("As built, after correction") == 3  # the verdict, the table and the plot's legend
    assert "gain law is assumed" in text and "measured states" not in text
