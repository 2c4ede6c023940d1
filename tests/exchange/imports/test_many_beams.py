"""A table of more beams than a design holds."""

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import export, import_file, load_codebook
from workbench.cli import main

AIMS_DEG = np.linspace(-40, 40, 17)
X_WL = (np.arange(8) - 3.5) / 2
WEIGHTS = np.exp(-2j * np.pi * np.outer(np.sin(np.radians(AIMS_DEG)), X_WL))


def table(positions=True):
    rows = [f"beam,element,{'x_wl,y_wl,' if positions else ''}real,imag"]
    for beam, weights in enumerate(WEIGHTS):
        for at, weight in enumerate(weights):
            rows.append(f"b{beam},{at + 1},{f'{X_WL[at]},0,' if positions else ''}{weight.real},{weight.imag}")
    return "\n".join(rows)


def test_the_command_writes_a_codebook(tmp_path):
    (tmp_path / "beams.csv").write_text(table())
    assert main(["import", str(tmp_path / "beams.csv"), "-o", str(tmp_path / "book.json")]) == 0
    book = load_codebook(tmp_path / "book.json")
    assert [beam.aim.azimuth_elevation_deg[0] for beam in book] == pytest.approx(AIMS_DEG, abs=0.02)
    assert book.whole.weights == pytest.approx(WEIGHTS)
    assert book.figure("directivity_dbi") == pytest.approx(10 * np.log10(8), abs=0.01)


@pytest.mark.parametrize("steering", ["ideal", "phase_shifters"])
def test_into_a_design_it_has_that_feed_and_specification(read, tmp_path, steering):
    feed = {"phase": PER_ELEMENT | {"shared": False, "bits": 6}, "steering": steering}
    design = design_of(grid(8), pencil(sll_db=-11, planes_deg=[0]), feed=feed)
    book = read(table(positions=False), design).codebook
    assert book.design == design and book.meets_spec
    assert np.abs(np.angle(book.whole.weights / WEIGHTS, deg=True)).max() <= 360 / 128 + 1e-6
    export(book, tmp_path / "elements.csv", "elements")
    assert import_file(tmp_path / "elements.csv", design).codebook.whole.weights == pytest.approx(book.whole.weights)
