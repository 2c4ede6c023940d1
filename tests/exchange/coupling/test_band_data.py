"""Real data against frequency, between their samples, against the closed forms that they were written from."""

import shutil
import subprocess

import numpy as np
import pytest

from tests.coupled import FEED, HERTZ, coupling_of, line_of, true_fields, write_touchstone, xyz_of
from tests.designs import PER_ELEMENT, design_of, grid, pencil, randomly_excited
from workbench import InputError, evaluate, export, import_file, load, save
from workbench.model.edits.coupling_edits import with_port_data, without_data
from workbench.model.edits.revision import with_array_keys, with_frequency
from workbench.model.elements.dipoles import Dipoles
from workbench.model.sky.direction import unit_vector
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.field.dipoles import impedances_ohms, mutual_impedance_ohms
from workbench.pattern.field.kinds import scattering

BAND = {"band_hz": (0.9 * HERTZ, 1.1 * HERTZ)}
LINE = randomly_excited(line_of(4, **BAND), 1)
XYZ = xyz_of(LINE)
CABLES_WL = np.array([7.0, 9.5, 6.0, 8.2])
RATIOS = np.array([0.7, 0.88, 0.94, 0.99, 1.05, 1.11, 1.3])
THETA, PHI = np.radians(np.mgrid[0:181:10, 0:361:10])


def cabled_fields(ratio, theta, phi):
    fields = true_fields(XYZ * ratio, theta, phi)
    return fields * np.exp(-2j * np.pi * ratio * CABLES_WL).reshape(-1, *[1] * (fields.ndim - 1))


def write_ffd(path, fields_by_ratio):
    with path.open("w") as file:
        file.write(f"0 180 19\n0 360 37\nFrequencies {len(fields_by_ratio)}\n")
        for ratio, field in fields_by_ratio.items():
            rows = np.ascontiguousarray(field).reshape(-1, 2).view(float)
            np.savetxt(file, rows, "%.6e", header=f"Frequency {ratio * HERTZ:e}", comments="")
    return path


def write_ports(folder, ratios, is_file_each=False):
    fields = {ratio: cabled_fields(ratio, THETA, PHI) for ratio in ratios}
    for port in range(4):
        for some in np.array(ratios)[:, None] if is_file_each else [ratios]:
            name = f"farfield (f={some[0] * 3000:g}) [{port + 1}]" if is_file_each else f"port_{port + 1}"
            write_ffd(folder / f"{name}.ffd", {ratio: fields[ratio][port] for ratio in some})
    return folder


@pytest.mark.parametrize(("is_file_each", "sky"), [(False, "front"), (True, "whole")])
def test_port_patterns_between_their_frequencies_and_behind(is_file_each, sky, tmp_path):
    imported = import_file(write_ports(tmp_path, RATIOS, is_file_each), LINE.replace(sky=sky))
    save(imported.design, tmp_path / "design.json")
    design, rng = load(tmp_path / "design.json"), np.random.default_rng(1)
    assert design.coupling.patterns.frequencies_hz == pytest.approx(RATIOS[1:-1] * HERTZ) and not imported.doubts
    theta, phi = np.append(np.arccos(rng.uniform(-1, 1, 200)), np.pi), rng.uniform(0, 2 * np.pi, 201)
    cosines, shares = np.polynomial.legendre.leggauss(24)
    everywhere = np.meshgrid(np.arccos(cosines), np.arange(48) * np.pi / 24, indexing="ij")
    for ratio in 0.9, 0.965, 1.0, 1.08:
        antenna, waves = Antenna.of(design, None, ratio), design.weights_at(ratio)[0]
        aperture, towards = antenna.driven(waves), unit_vector(np.degrees([theta, phi]))
        truth = np.linalg.norm(np.tensordot(waves, cabled_fields(ratio, theta, phi), 1), axis=-1)
        assert np.sqrt(aperture.power_at(towards)) * aperture.scale == pytest.approx(truth, abs=2e-3 * truth.max())
        for count in 5, 201:
            by_ports = np.linalg.norm(waves @ antenna.basis(towards[:, -count:]), axis=0)
            assert by_ports == pytest.approx(truth[-count:], abs=2e-3 * truth.max())
        power = (np.abs(np.tensordot(waves, cabled_fields(ratio, *everywhere), 1)) ** 2).sum(axis=-1)
        assert aperture.mean_power * aperture.scale**2 == pytest.approx(shares @ power.mean(axis=1) / 2, rel=3e-3)


@pytest.mark.parametrize(
    ("ratios", "said"),
    [
        ([1.0], "the data are for 3 GHz only, and are taken as unchanged in the rest of the band, 2.7 to 3.3 GHz"),
        ([0.95, 1.0, 1.05], "for 2.85 to 3.15 GHz only"),
        ([0.5, 1.0, 1.5], "3 frequencies are too far apart"),
    ],
)
def test_patterns_that_miss_the_band_or_are_too_coarse_say_so(ratios, said, tmp_path):
    design = import_file(write_ports(tmp_path, ratios), LINE).design
    assert said in design.code_warnings[-1] and not design.replace(band_hz=None).code_warnings


def test_s_parameters_between_their_frequencies(tmp_path):
    def truth(ratio):
        return coupling_of(XYZ * ratio) * np.exp(-2j * np.pi * 6 * ratio)

    path = write_touchstone(tmp_path / "a.s4p", [truth(ratio) for ratio in RATIOS], RATIOS * 3)
    imported = import_file(path, LINE)
    assert not imported.doubts
    for ratio in 0.9, 0.965, 1.0, 1.08:
        assert scattering(imported.design, ratio) == pytest.approx(truth(ratio), abs=1e-4)
    assert "2.64 to 3.33 GHz only" in imported.design.replace(band_hz=(2e9, 4e9)).code_warnings[-1]


def switched_lines(ratio):
    """[state]: a 2-bit shifter whose phases are in proportion to the frequency, and whose losses rise with it."""
    state = np.arange(4)
    return 10 ** (-0.3 * state * ratio**2 / 20) * np.exp(-0.5j * np.pi * ((4 - state) % 4) * ratio)


def channels(ratio):
    return np.array([1, 0.9, 1.1, 1]) * np.exp(-2j * np.pi * ratio * (CABLES_WL - 7) / 3)


def write_measured(folder, gains_of, is_table):
    folder.mkdir()
    gains = np.array([gains_of(ratio) for ratio in RATIOS])
    if is_table:
        rows = [
            f"{n},{3 * r:g},{20 * np.log10(abs(g)):.5f},{np.angle(g, deg=True):.4f}"
            for r, each in zip(RATIOS, gains, strict=True)
            for n, g in enumerate(each)
        ]
        (folder / "a.csv").write_text("\n".join(["n,frequency (GHz),gain_db,phase_deg", *sorted(rows, reverse=True)]))
        return folder / "a.csv"
    for n, each in enumerate(gains.T * 0.5 * np.exp(-2j * np.pi * 5.3 * RATIOS)):
        write_touchstone(folder / f"{n}.s2p", [[[0, 0], [gain, 0]] for gain in each], RATIOS * 3)
    return folder


@pytest.mark.parametrize("is_table", [True, False])
def test_measured_states_and_channels_across_the_band(is_table, tmp_path):
    design = randomly_excited(
        line_of(4, feed={"phase": PER_ELEMENT | {"bits": 2}, "steering": "phase_shifters"}, **BAND), 2
    )
    design = import_file(write_measured(tmp_path / "s", switched_lines, is_table), design, "shifter-states").design
    design = import_file(write_measured(tmp_path / "c", channels, is_table), design, "calibration").design
    save(design, tmp_path / "design.json")
    design, states = load(tmp_path / "design.json"), np.rint(design.settings.phase_deg[0] % 360 / 90).astype(int)
    assert not design.code_warnings and len(set(states)) > 1
    for ratio in 0.9, 0.965, 1.0, 1.1:
        over_truth = design.weights_at(ratio)[0] / (switched_lines(ratio)[states] * channels(ratio))
        assert over_truth == pytest.approx(over_truth[0], rel=3e-3) and abs(over_truth[0]) == pytest.approx(1, rel=3e-3)
    assert with_array_keys(design, columns=3).calibration_band.rows == 3
    assert with_frequency(design, 3.1e9).feed.phase.measured_band is None
    assert without_data(design, "calibration").calibration_band is None


def test_a_calibration_of_one_frequency_says_so():
    design = line_of(4, calibration=[(0.0, 1.0)] * 4, **BAND).replace(beams=[pencil(sll_db=-5)])
    assert evaluate(design).verdict_text.endswith("with a doubt about the calibration")


def test_an_element_pattern_across_the_band(tmp_path):
    def field(ratio, theta, phi):
        """A short dipole along x, a quarter wave over a ground."""
        lift = np.sin(np.pi / 2 * ratio * np.maximum(np.cos(theta), 0)) * np.exp(-2j * np.pi * 7 * ratio)
        return np.stack([np.cos(theta) * np.cos(phi) * lift, -np.sin(phi) * lift], -1)

    path = write_ffd(tmp_path / "a.ffd", {ratio: field(ratio, THETA, PHI) for ratio in RATIOS})
    beam = pencil(steer_deg=[40, 90], sll_db=-5, polarization="horizontal")
    design = design_of(
        grid(2, 2), beam, element={"kind": "dipole", "ground_wl": 0.25}, feed=FEED, frequency_hz=HERTZ, **BAND
    )
    imported = import_file(path, design)
    assert not imported.doubts and "kept at 5 frequencies" in " ".join(imported.notes)
    for beams in [beam], [beam | {"polarization": None}]:
        for ratio in 0.9, 1.0, 1.08:
            one, other = (
                Antenna.of(each.replace(beams=beams), None, ratio).driven(design.weights[0]).directivity_dbi((0, 0.64))
                for each in (design, imported.design)
            )
            assert other == pytest.approx(one, abs=0.02)


@pytest.mark.parametrize("length_wl", [0.4, 0.58])
def test_the_mutual_impedance_of_any_length_against_the_integral(length_wl):
    along_wl, across_wl, half = 0.3, 0.4, length_wl / 2
    z = np.linspace(-half, half, 4001)
    ways = np.hypot(across_wl, along_wl + z - np.array([[half], [-half], [0]]))
    waves = np.array([1, 1, -2 * np.cos(2 * np.pi * half)]) @ (np.exp(-2j * np.pi * ways) / ways)
    truth = 30j * np.trapezoid(waves * np.sin(2 * np.pi * (half - np.abs(z))), z) / np.sin(2 * np.pi * half) ** 2
    assert mutual_impedance_ohms(np.array(along_wl), np.array(across_wl), length_wl) == pytest.approx(truth, abs=1e-3)


def test_dipoles_across_a_band(tmp_path):
    dipoles = Dipoles.parse({"ground_wl": 0.25, "tuned": True})
    design = with_port_data(LINE, dipoles=dipoles)
    for ratio in 0.9, 1.1:  # What the resistances take is what the fields carry away.
        antenna, waves = Antenna.of(design, None, ratio), design.weights[0]
        cosines, shares = np.polynomial.legendre.leggauss(40)
        towards = unit_vector((np.degrees(np.arccos((cosines[:, None] + 1) / 2)), np.arange(80) * 4.5))
        aperture = antenna.driven(waves)
        accepted = np.linalg.norm(waves) ** 2 - np.linalg.norm(antenna.scattering @ waves) ** 2
        assert shares @ aperture.power_at(towards).mean(axis=1) / 4 * aperture.scale**2 == pytest.approx(
            accepted, rel=1e-4
        )
    with pytest.raises(InputError, match=r"band_hz: reaches 2 times frequency_hz"):
        design.replace(band_hz=(3e9, 6e9))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
@pytest.mark.parametrize("ratio", [0.95, 1.05])
def test_a_dipoles_impedance_off_its_frequency_against_nec(ratio, tmp_path):
    dipoles = Dipoles.parse({})
    export(with_port_data(line_of(1), dipoles=dipoles), deck := tmp_path / "a.nec")
    deck.write_text(deck.read_text().replace("FR 0 1 0 0 3000 ", f"FR 0 1 0 0 {3000 * ratio:g} "))
    subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=True)
    row = (tmp_path / "a.out").read_text().partition("ANTENNA INPUT PARAMETERS")[2].splitlines()[3].split()
    assert impedances_ohms(dipoles, np.zeros((1, 3)), ratio)[0, 0] == pytest.approx(
        complex(*map(float, row[6:8])) - 50, abs=8
    )


def test_a_glitch_at_one_of_the_datas_frequencies_is_found(tmp_path):
    ratios = np.linspace(0.9, 1.1, 41)
    rows = [
        f"{n},{3e9 * ratio:.0f},{-6 * (n == 3 and at == 13)},0" for at, ratio in enumerate(ratios) for n in range(8)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["n,frequency,gain_db,phase_deg", *rows]))
    design = import_file(tmp_path / "a.csv", design_of(grid(8), frequency_hz=HERTZ, **BAND), "calibration").design
    figures = evaluate(design).beams["pencil"]
    alone = evaluate(design_of(grid(8, 1, 0.5 * ratios[13]), calibration=[(-6.0 * (n == 3), 0.0) for n in range(8)]))
    assert figures.sll_db == pytest.approx(alone.beams["pencil"].sll_db, abs=0.02)
    assert figures.worst_hz["sll_db"] == pytest.approx(3e9 * ratios[13], rel=1e-3)
