import subprocess
import sys

import pytest
from pypdf import PdfReader

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited
from workbench import export, save
from workbench.exchange.store.parts_catalogue import with_part


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_report_needs_no_qt_and_holds_the_figures_and_codes(tmp_path):
    name = "Радар <b>$x^2$</b> & Ω"
    design = with_part(design_of(grid(10), pencil(name=r"$\bad$", hpbw_deg=11), name=name), "amplitude", "HMC624A")
    found_by = {"optimizer": "de", "seed": 7, "generations": 30, "parameters": {"population": 40}, "version": "0.1"}
    save(design.replace(excitation=design.settings, found_by=found_by), tmp_path / "design.json")
    script = "import sys, workbench as w; sys.modules['PySide6'] = None; w.export(w.load('design.json'), 'report.pdf')"
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", script], cwd=tmp_path, check=True)
    text = " ".join(pages_of(tmp_path / "report.pdf"))
    wanted = name, r"Beam 1: $\bad$", "The specification is not met", "-12.97 dB", "10.21°", "10.00 dBi"
    wanted += "HMC624A", "inverted logic", "10 0.00 63 0x3F 111111", "No mutual coupling"
    wanted += ("--optimizer de --set population=40 --seed 7 --generations 30",)
    assert [part for part in wanted if part not in text] == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "design",
    [
        design_of(grid(1), pencil(name="\U0010fffd" + "W" * 190), name="w" * 200),
        design_of(grid(3), feed={"switch": PER_ELEMENT | {"min_off": 3}}),
        randomly_excited(random_design(5), 5).replace(failed_elements=[2]),
    ],
    ids=["one element and long names", "dark", "mixed"],
)
@pytest.mark.thorough
def test_any_design_gets_a_report(design, tmp_path):
    export(design, tmp_path / "report.pdf", paper="letter")
    pages = pages_of(tmp_path / "report.pdf")
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert f"Beam {len(design.beams)}:" in " ".join(pages)
    assert ("The yield was not assessed" in " ".join(pages)) == (design.tolerances is None)


@pytest.mark.filterwarnings("error")
def test_the_report_holds_regions_subarrays_the_yield_and_the_warning_on_codes(tmp_path):
    masks = [{"around_deg": [60, 90], "off_axis_deg": [0, 5], "at_most_db": -40}]
    steered = pencil(steer_deg=[30, 0], sidelobe_regions=[{"off_axis_deg": [45, 180]}], masks=masks)
    delta = {"name": "delta", "shape": "difference", "axis_deg": 90, "sll_db": -10}
    points = [[x / 2, y / 2, x * y / 100] for y in range(4) for x in range(4)]
    amplitude = {"per": "group", "shared": True, "bits": 1, "measured": [[0, 0], [-5.5, 3]]}
    design = design_of(
        {"kind": "points", "positions": points, "groups": [1 + at // 4 for at in range(16)]},
        steered,
        delta,
        feed={"amplitude": amplitude},
        tolerances={"amplitude_db": 0.5, "phase_deg": 4, "yield_percent": 90},
    )
    export(design, tmp_path / "report.pdf")
    text = " ".join(pages_of(tmp_path / "report.pdf"))
    wanted = "beyond 45° from the aim", "within 5° of θ = 60°, φ = 90°", "az = 30°, el = 0°; u = 0.5, v = 0"
    wanted += (
        "Mask 1 level",
        "Difference slope",
        "Taper efficiency",
        "EIRP",
        "where ≥ 90.00% is wanted",
        "95% confidence",
    )
    wanted += "4 groups of 4 elements", "z from 0 to 0.09 λ", "measured states of the attenuators"
    assert [part for part in wanted if part not in text] == [] and "Ideal parts" not in text
    assert text.count("the codes do not steer 'pencil'") == 2
