"""Coupled dipoles: against published impedances, the power balance, and NEC-2."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from tests.coupled import FEED, line_of, write_touchstone
from tests.designs import design_of, grid, pencil, randomly_excited
from workbench import InputError, evaluate, export, import_file
from workbench.model.sky.direction import front_vectors
from workbench.pattern.coupling.polarized_cut import polarized_cut
from workbench.pattern.coupling.reflection import active_reflection, scan_reflection, vswr
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.field.dipoles import mutual_impedance_ohms
from workbench.pattern.field.kinds import port_fields, scattering

needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def figures_of(design):
    return evaluate(design).beams["pencil"]


@pytest.mark.parametrize(
    ("across", "ohms"), [(0, 73.13 + 42.54j), (0.25, 40.79 - 28.35j), (0.5, -12.53 - 29.93j), (1, 4.01 + 17.74j)]
)
def test_side_by_side_impedances(across, ohms):
    assert mutual_impedance_ohms(np.zeros(1), np.array([across]))[0] == pytest.approx(ohms, abs=0.01)


@pytest.mark.parametrize(("along", "across"), [(0.6, 0), (-1.3, 0), (0.2, 0.3), (-0.7, 0.45)])
def test_other_impedances_are_the_induced_emf_integral(along, across):
    z, weight = np.polynomial.legendre.leggauss(100)
    distances = [np.hypot(across, along + z / 4 - end) for end in (-0.25, 0.25)]
    field = sum(np.exp(-2j * np.pi * each) / each for each in distances)
    found = mutual_impedance_ohms(np.array([along]), np.array([across]))[0]
    assert found == pytest.approx(30j * (weight / 4) @ (field * np.cos(np.pi * z / 2)), abs=1e-6)


def test_one_dipole():
    alone = design_of(grid(1), coupling={"dipoles": {"tuned": True, "source_ohms": 73.13}})
    assert (figures_of(alone).directivity_dbi, figures_of(alone).realized_gain_dbi) == pytest.approx(
        (2.15,) * 2, abs=0.01
    )
    assert figures_of(alone).reflected_db < -60
    on_fifty = alone.replace(coupling={"dipoles": {"tuned": True}})
    assert vswr(active_reflection(on_fifty)) == pytest.approx(73.13 / 50, abs=1e-3)
    grounded = alone.replace(coupling={"dipoles": {"ground_wl": 0.25}})
    assert figures_of(grounded).directivity_dbi == pytest.approx(7.48, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_what_is_not_reflected_is_radiated(seed):
    rng = np.random.default_rng(seed)
    places = design_of(grid(3, 2, 0.7)).layout.xy_wl + rng.uniform(-0.08, 0.08, (6, 2))
    places = np.column_stack([places, rng.uniform(0, 0.3, 6) * (seed > 1)])
    dipoles = {"axis_deg": rng.uniform(0, 180), "ground_wl": 0.3 if seed else None, "tuned": seed == 2}
    design = design_of({"kind": "points", "positions": places.tolist()}, feed=FEED, coupling={"dipoles": dipoles})
    fields, waves = port_fields(design), randomly_excited(design, seed).weights[0]
    w, weight = np.polynomial.legendre.leggauss(40)
    sine, phi = np.sqrt(1 - (w + 1) ** 2 / 4)[:, None], np.arange(80) * np.pi / 40
    u, v = sine * np.cos(phi), sine * np.sin(phi)
    field = fields.driven(waves)(front_vectors(u, v))
    radiated = weight @ (np.abs(field) ** 2).sum(axis=0).mean(axis=1) / (4 if seed else 2)
    assert radiated == pytest.approx(np.linalg.norm(waves) ** 2 - np.linalg.norm(scattering(design) @ waves) ** 2, 1e-6)
    assert radiated == pytest.approx(np.vdot(waves, fields.overlap @ waves).real, 1e-6)
    assert np.abs(waves @ fields.basis(front_vectors(u, v).reshape(3, -1)) - field.reshape(2, -1)).max() < 1e-4


def test_a_dipoles_cross_polarization_is_in_the_diagonal_planes():
    design = design_of(grid(1), pencil(planes_deg="all"), coupling={"dipoles": {}})
    assert polarized_cut(design, 0, 90).cross_db.max() < -100
    cut = polarized_cut(design, 0, 45)
    at_60 = np.abs(cut.angle_deg - 60).argmin()
    assert cut.cross_db[at_60] - cut.co_db[at_60] == pytest.approx(20 * np.log10(np.tan(np.radians(30)) ** 2), abs=0.01)
    assert figures_of(design.replace(coupling={"dipoles": {}, "polarization": "rhcp"})).cross_polar_db == pytest.approx(
        0
    )


def test_a_scan_is_the_design_steered_to_each_angle():
    design = line_of(6, coupling={"dipoles": {"ground_wl": 0.25}})
    scan = scan_reflection(design)
    for theta_deg in 20, 55:
        steered = design.replace(beams=[pencil(steer_deg=[theta_deg, 0])])
        at, figures = list(scan.theta_deg).index(theta_deg), figures_of(steered)
        assert scan.reflection[at] == pytest.approx(active_reflection(steered))
        found = scan.reflected_db[at], scan.realized_gain_dbi[at]
        assert found == pytest.approx((figures.reflected_db, figures.realized_gain_dbi), abs=1e-3)
    assert np.isnan(active_reflection(design.replace(failed_elements=[2]))).tolist() == [0, 1, 0, 0, 0, 0]


def test_the_estimate_from_s_parameters_is_exact_for_such_dipoles(tmp_path):
    true = randomly_excited(line_of(6, coupling={"dipoles": {}}), 1)
    estimate = import_file(write_touchstone(tmp_path / "a.s6p", scattering(true)), true).design
    u = np.linspace(-1, 1, 41)
    one, other = (Aperture.of_beam(each, 0).power(u, 0 * u) for each in (true, estimate))
    assert other / other.max() == pytest.approx(one / one.max(), abs=1e-5)
    evaluation = evaluate(estimate)
    assert "is an estimate" in evaluation.warnings[-1] and evaluation.beams["pencil"].cross_polar_db is None


def test_dipoles_that_cannot_be_built():
    with pytest.raises(InputError, match="overlap at elements 1 and 2"):
        design_of(grid(3, 1, 0.4), coupling={"dipoles": {"axis_deg": 0}})
    with pytest.raises(InputError, match="above the ground plane, and element 2"):
        design_of({"kind": "points", "positions": [[0, 0], [1, 0, -0.3]]}, coupling={"dipoles": {"ground_wl": 0.25}})
    assert "dipoles 1 and 3 touch" in port_fields(design_of(grid(2, 2), coupling={"dipoles": {}})).warnings[0]


def run_nec(deck, path):
    """The reflected share of the power, in dB, and the directivity in dBi by (θ, φ)."""
    path.write_text(deck)
    subprocess.run(["nec2c", "-i", path.name, "-o", "out"], cwd=path.parent, check=True)
    shutil.copy(path.parent / "out", path.with_suffix(".out"))
    sources, pattern = (
        path.with_suffix(".out").read_text().split("ANTENNA INPUT PARAMETERS")[1].split("RADIATION PATTERNS")
    )
    rows = re.findall(r"^ +\d+ +\d+ .*", sources.split("CURRENTS AND LOCATION")[0], re.M)
    volts, amperes = np.array([row.split()[2:6] for row in rows], float).view(complex).T
    reflected_db = 20 * np.log10(np.linalg.norm(volts - 100 * amperes) / np.linalg.norm(volts))
    rows = [row.split() for row in re.findall(r"^ +\d+\.\d+ +\d+\.\d+ .*", pattern, re.M)]
    return reflected_db, {(float(row[0]), float(row[1])): float(row[4]) for row in rows}


def deck_of(design, folder):
    export(design, folder / "array.nec")
    return (folder / "array.nec").read_text()


@needs_nec
@pytest.mark.parametrize("dipoles", [{"ground_wl": 0.25}, {"axis_deg": 45, "tuned": True}])
def test_nec_agrees_with_the_induced_emf_model(dipoles, tmp_path):
    design = design_of(grid(3, 2, 0.6), pencil(steer_deg=[20, 0]), feed=FEED, frequency_hz=1e9)
    design = randomly_excited(design.replace(coupling={"dipoles": dipoles}), 2)
    (reflected_db, dbi), figures = run_nec(deck_of(design, tmp_path), tmp_path / "a.nec"), figures_of(design)
    assert dbi[20, 0] == pytest.approx(figures.directivity_dbi, abs=0.1)
    assert 10 ** (reflected_db / 20) == pytest.approx(10 ** (figures.reflected_db / 20), abs=0.04)


@needs_nec
def test_codes_corrected_on_necs_port_patterns_hold_in_nec(tmp_path):
    from workbench.synthesis.correction import compare_correction

    regions = [{"plane_deg": 0, "theta_deg": ends} for ends in ([-90, -9], [60, 90])]
    beam = pencil(steer_deg=[20, 0], sll_db=-29, sidelobe_regions=regions)
    wires = line_of(6, coupling={"dipoles": {"ground_wl": 0.25}}).replace(beams=[beam])
    (tmp_path / "ports").mkdir()
    for port in range(1, 7):
        deck = re.sub(r"(EX .*\n)+RP .*", f"EX 0 {port} 6 0 1 0\nRP 0 19 37 1000 0 0 5 10", deck_of(wires, tmp_path))
        run_nec(deck, tmp_path / f"{port}.nec")
        (tmp_path / f"{port}.out").rename(tmp_path / "ports" / f"{port}.out")
    found = compare_correction(import_file(tmp_path / "ports", wires).design, generations=40, workers=1)
    for case in found.uncorrected, found.corrected:
        _, dbi = run_nec(deck_of(wires.replace(excitation=case.design.excitation), tmp_path), tmp_path / "a.nec")
        sidelobes = [dbi[theta, 180] for theta in range(9, 91)] + [dbi[theta, 0] for theta in range(60, 91)]
        sll_db, said = max(sidelobes) - max(dbi.values()), case.beams["pencil"]
        assert (sll_db, dbi[20, 0]) == pytest.approx((said.sll_db, said.directivity_dbi), abs=0.15)
    assert sll_db <= beam["sll_db"] and found.corrected.margin_db > found.uncorrected.margin_db + 1
    export(found, tmp_path / "comparison.csv")
    export(found.corrected.design, tmp_path / "corrected.csv")
    assert (tmp_path / "comparison.csv").read_text() == (tmp_path / "corrected.csv").read_text()
