import numpy as np
import pytest

from tests.curved import all_round, curved, cylinder, directions, plain_field
from tests.designs import design_of, grid
from workbench import evaluate, export, import_file
from workbench.exchange.report import sphere_plots
from workbench.model.errors import InputError
from workbench.pattern.field.antenna import Aperture

ELEMENT = {"kind": "cosine", "exponent": 1, "polarization": "rhcp"}


def msi_cuts(path):
    lines = path.read_text().splitlines()
    starts = [lines.index(f"{name} 360") + 1 for name in ("HORIZONTAL", "VERTICAL")]
    return lines, *(np.loadtxt(lines[at : at + 360])[:, 1] for at in starts)


def test_an_msi_file_has_the_gain_and_turns_clockwise_and_downward(tmp_path):
    # Azimuth 30° is towards +x, which is anticlockwise seen from +y; and the beam is tilted 10° down.
    aim = np.array([np.cos(np.radians(10)) * 0.5, -np.sin(np.radians(10))])
    steer_deg = np.degrees([np.arcsin(np.hypot(*aim)), np.arctan2(aim[1], aim[0])]).tolist()
    design = design_of(
        grid(12, 12), all_round(steer_deg=steer_deg), element={"kind": "cosine", "exponent": 0}, frequency_hz=3.5e9
    )
    export(design, path := tmp_path / "beam.msi")
    lines, across, down = msi_cuts(path)
    assert "FREQUENCY 3500" in lines and f"GAIN {evaluate(design).directivity_dbi:.2f} dBi" in lines
    assert (across.argmin(), down.argmin(), across.min(), down.min()) == (330, 10, 0, 0)
    assert across[180] == down[180] == 99
    with pytest.raises(InputError, match="frequency_hz"):
        export(design.replace(frequency_hz=None), path)


def test_a_ring_is_written_by_the_compass(tmp_path):
    ring = {"kind": "rings", "rings": [{"count": 16, "radius": 1}]}
    design = curved(ring, {"kind": "isotropic"}, steer_deg=[90, 20], cut="horizon").replace(frequency_hz=1e9)
    export(design, path := tmp_path / "ring.msi")
    assert msi_cuts(path)[1].argmin() == 70


def test_the_far_field_is_the_plain_sum_for_one_watt(tmp_path):
    design = curved(cylinder(8, 2), ELEMENT, steer_deg=[110, 20], polarization="rhcp")
    export(design, path := tmp_path / "field.csv", "far-field")
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    theta_deg, phi_deg, field = rows[:, 0], rows[:, 1], rows[:, 2::2] + 1j * rows[:, 3::2]
    true = plain_field(design, design.weights[0], directions(theta_deg, phi_deg))
    true = np.column_stack(
        [(true * each).sum(axis=1) for each in (directions(theta_deg + 90, phi_deg), directions(90, phi_deg + 90))]
    )
    assert np.abs(field / np.abs(field).max() - true / np.abs(true).max()).max() < 1e-4
    intensity = (np.abs(field) ** 2).sum(axis=1) / (2 * 376.73)
    assert (intensity * np.sin(np.radians(theta_deg)))[phi_deg < 360].sum() * np.radians(1) ** 2 == pytest.approx(
        1, abs=2e-3
    )


@pytest.mark.parametrize(("name", "format"), [("beam.ffd", None), ("beam.csv", "far-field")])
def test_a_written_pattern_reads_back_as_an_element(tmp_path, name, format):
    design = design_of(grid(2, 2), element=ELEMENT, frequency_hz=2e9)
    export(design, tmp_path / name, format)
    one = import_file(tmp_path / name, design_of(grid(1), frequency_hz=2e9)).design
    assert Aperture.of_beam(one, 0).directivity_dbi((0, 0)) == pytest.approx(evaluate(design).directivity_dbi, abs=0.02)


def test_the_report_draws_a_beam_that_points_behind(tmp_path, monkeypatch):
    drawn, draw = [], sphere_plots._draw_cut
    monkeypatch.setattr(
        sphere_plots, "_draw_cut", lambda pages, cut, least_db: drawn.append(cut) or draw(pages, cut, least_db)
    )
    export(curved(cylinder(), ELEMENT, steer_deg=[150, 0], polarization="rhcp"), path := tmp_path / "report.pdf")
    assert path.read_bytes().startswith(b"%PDF")
    assert [cut.title for cut in drawn] == ["azimuth cut at el = 0°", "elevation cut at az = 150°"]
    assert drawn[0].angle_deg[drawn[0].levels["total"].argmax()] == pytest.approx(150, abs=3)


def test_an_msi_file_reads_back_with_its_tilt_on_the_same_side(tmp_path):
    design = design_of(grid(1, 4), all_round(steer_deg=[10, 270]), element=ELEMENT, frequency_hz=2e9)
    export(design, path := tmp_path / "beam.msi")
    one, whole = (Aperture.of_beam(each, 0) for each in (import_file(path, design_of(grid(1))).design, design))
    v = np.sin(np.radians([-20, -10, 0, 10]))
    ratio = one.power(0 * v, v) / whole.power(0 * v, v)
    assert ratio == pytest.approx(ratio[1], rel=0.01)
