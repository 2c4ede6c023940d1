import shutil
import subprocess

import numpy as np
import pytest

from tests.designs import design_of, grid
from tests.exchange import pattern_files as files
from tests.exchange.pattern_files import WITH_PHASE, WITHOUT_PHASE, decibels, report
from workbench import InputError, import_file
from workbench.exchange.formats.recognition import read_far_field
from workbench.exchange.tables.import_options import ImportOptions
from workbench.pattern.field.antenna import Aperture

WANTED = np.stack(files.field(files.THETAS[:, None], files.PHIS[:-1]), -1)
ANGLE = np.arange(-180, 181, 5.0)


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "pattern").write_text(text, "utf-8")
        return tmp_path / "pattern"

    return saved


def far_field(path, **options):
    return read_far_field(path, ImportOptions(**{"frequency_hz": 2e9} | options))


def directivity_dbi(element, uv=(0, 0)):
    return Aperture.of(np.zeros((1, 2)), np.ones(1, complex), element).directivity_dbi(uv)


@pytest.mark.parametrize("form", WITH_PHASE)
def test_both_polarizations_keep_their_phases(form, saved):
    found = far_field(saved(WITH_PHASE[form]))
    assert (found.theta_deg.tolist(), found.phi_deg.tolist()) == (files.THETAS.tolist(), files.PHIS[:-1].tolist())
    assert found.components == pytest.approx(WANTED, abs=1e-4)


@pytest.mark.parametrize("form", WITHOUT_PHASE)
def test_the_total_in_every_layout_and_scale(form, saved):
    found, wanted = far_field(saved(WITHOUT_PHASE[form])), np.linalg.norm(WANTED, axis=-1)
    assert found.components is None
    assert found.strength / found.strength.max() == pytest.approx(wanted / wanted.max(), abs=1e-4)


@pytest.mark.parametrize(
    ("form", "facts"),
    [
        ("ffs", {"radiated_w": 0.3, "accepted_w": 0.4, "stimulated_w": 0.5, "origin_m": (0.01, 0, 0), "unit": "V"}),
        ("nec", {"radiated_w": 0.3, "accepted_w": 0.4, "stimulated_w": None, "unit": "V"}),
        ("ffe", {"origin_m": (0.01, 0, 0), "unit": "V"}),
    ],
)
def test_what_the_header_says_at_the_designs_frequency(form, facts, saved):
    found = read_far_field(saved(WITH_PHASE[form]), ImportOptions(), design_of(grid(1), frequency_hz=1.9e9))
    assert vars(found).items() >= (facts | {"frequency_hz": 2e9}).items()


@pytest.mark.parametrize(
    "text",
    [files.ffe(files.OTHER, files.E, same_frequency=True), files.cuts(files.ludwig_3, 1) + WITH_PHASE["cut"]],
    ids=["ffe", "cut"],
)
def test_one_of_several_patterns_is_chosen_by_number(text, saved):
    with pytest.raises(InputError, match="--block: is needed: the file holds 2 patterns"):
        far_field(saved(text))
    assert far_field(saved(text), block=2).components == pytest.approx(WANTED, abs=1e-4)


def test_a_gain_is_a_ratio_of_powers_whatever_the_option_says(saved):
    text = report(["Theta [deg]", "GainTotal []"], ANGLE, 5 * ((1 + np.cos(np.radians(ANGLE))) / 2) ** 4)
    for options in {}, {"amplitude": "linear"}:
        assert directivity_dbi(import_file(saved(text), **options).design.element) == pytest.approx(6.99, abs=0.005)


def test_a_pattern_of_another_frequency_is_said_to_be(saved):
    notes = import_file(saved(WITH_PHASE["ffd"]), design_of(grid(2), frequency_hz=3e9)).notes
    assert "The pattern is that at 2 GHz, but is used at 3 GHz." in notes


@pytest.mark.parametrize(
    "names",
    [
        ("Angle (deg)", "E-plane (dBi)", "H-plane (dBi)"),
        ("theta", "gain_phi0_dB", "gain_phi90_dB"),
        ("Angle", "Azimuth", "Elevation"),
        ("Degrees", "Horizontal", "Vertical"),
        ("θ", "φ=0°", "φ=90°"),
        ("Angle", "E (dB)", "H (dB)"),
        ("Angle", "Gain_E", "Gain_H"),
        ("Position (deg)", "H-plane gain", "V-plane gain"),
    ],
)
@pytest.mark.parametrize("first", [0, 36], ids=["both sides", "one side"])
def test_two_cuts_of_a_short_dipole_give_all_of_it(names, first, saved):
    text = report(names, ANGLE[first:], decibels(np.cos(np.radians(ANGLE[first:]))).clip(-80), 0)
    element = import_file(saved(text)).design.element
    u, v = np.random.default_rng(1).uniform(-0.7, 0.7, (2, 300))
    assert element.power(u, v) == pytest.approx(1 - u**2, abs=0.004)
    assert directivity_dbi(element) == pytest.approx(1.76, abs=0.01)


def sector_field(u, v, w):
    """Eight round elements above one another, tilted down by 4°."""
    return ((1 + w) / 2) ** 3 * np.abs(
        np.exp(1.4j * np.pi * np.multiply.outer(v + np.sin(np.radians(4)), range(8))).sum(-1)
    )


def test_a_tilted_sector_antenna_is_a_fan_that_points_down(saved):
    turn = np.radians(np.arange(360))
    losses = (
        -decibels(each / each.max())
        for each in (sector_field(0, 0 * turn, np.cos(turn)), sector_field(0, -np.sin(turn), np.cos(turn)))
    )
    imported = import_file(saved(files.msi(*(np.minimum(each, 70) for each in losses))))
    theta, phi = np.radians(np.mgrid[0.25:180:0.5, 0:360:1.0])
    power = sector_field(0, np.sin(theta) * np.sin(phi), np.cos(theta)) ** 2
    aim = 0, -np.sin(np.radians(4))
    wanted = sector_field(0, np.array(aim[1]), np.cos(np.radians(4))) ** 2 / np.average(power, weights=np.sin(theta))
    assert directivity_dbi(imported.design.element, aim) == pytest.approx(10 * np.log10(wanted), abs=0.1)
    assert imported.design.frequency_hz == 2e9


def test_an_msi_files_azimuth_runs_clockwise_from_above(saved):
    turn = np.radians(np.arange(360))
    element = import_file(saved(files.msi(10 - 10 * np.cos(turn - 0.5), 10 - 10 * np.cos(turn)))).design.element
    left, right = element.power(np.array([-0.5, 0.5]), np.zeros(2))
    assert left > 2 * right


@pytest.mark.parametrize("faces", ["zenith", "boresight"])
def test_azimuth_and_elevation_are_read_about_the_beam(faces, saved):
    azimuth, elevation = np.mgrid[-180:181:5, -90:91:5].reshape(2, -1)
    across, ahead = np.cos(np.radians(elevation)) * [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]
    up = np.sin(np.radians(elevation))
    u, v, w = (ahead, across, up) if faces == "zenith" else (across, up, ahead)
    text = report(["Azimuth", "Elevation", "Gain (dB)"], azimuth, elevation, decibels(2 + 1.5 * w + 0.3 * u + 0.1 * v))
    element = import_file(saved(text)).design.element
    u, v = np.random.default_rng(1).uniform(-0.6, 0.6, (2, 100))
    wanted = (2 + 1.5 * np.sqrt(1 - u * u - v * v) + 0.3 * u + 0.1 * v) / 3.5
    assert element.power(u, v) / element.power(0 * u, 0 * v) == pytest.approx(wanted**2, abs=0.005)


def without_line(text, number):
    lines = text.splitlines(True)
    return "".join(lines[: number - 1] + lines[number:])


REFUSED = {
    "announces 9 × 7 samples, but 62 rows follow": without_line(files.ffs(files.E), 40),
    "announces 2 far fields, but holds 1": files.ffs(files.E, files.E).rsplit("// >> Total", 1)[0],
    "announces 63 samples, but 62 rows follow": without_line(files.ffe(files.E), 20),
    "radar cross-section": files.ffe(files.E).replace("Gain(", "RCS("),
    "request the far field in spherical coordinates": files.ffe(files.E).replace('"Theta" "Phi"', '"U" "V"'),
    "line 15: should hold 4 numbers": without_line(WITH_PHASE["cut"], 5).replace("Field data", "Field data in two"),
    "is a cut of a near field": WITH_PHASE["cut"].replace("1 1 2\n", "1 1 3\n"),
    "holds ratios of components": files.cuts(files.field, 7),
    "add an RP card": "  NUMERICAL ELECTROMAGNETICS CODE\n  FREQUENCY= 3.0000E+02 MHZ\n",
    "breaks a pattern's table": files.nec(files.E).replace("   90.00    45.00", "   x0.00    45.00"),
    "has no VERTICAL cut": files.msi(1, 1).partition("VERTICAL")[0],
    "--block: is needed: the file holds 2 patterns; choose by number: 1 length [mm] = 1, 2": report(
        ["length [mm]", "Theta [deg]", "dB(GainTotal) []"], [1, 1, 2, 2], [0, 90, 0, 90], [0, -9, 0, -5]
    ),
    "both 'Gain port 1 (dB)' and 'Gain port 2 (dB)'": report(
        ["theta", "Gain port 1 (dB)", "Gain port 2 (dB)"], [0, 90], 0, -1
    ),
    "--amplitude: is needed": report(["Theta [deg]", "sqrt(GainTotal) []"], [0, 90], [2, 1]),
    "line 3: has no twin whose Plane is 'H'": "Plane,Angle,Gain (dB)\nE,0,0\nE,90,-9\nH,0,0",
    "line 16: has 9 cells, but its angles call for 10": files.emquest(("Total", "dB", 0 * files.TOTAL - 7))
    .replace(",,Phi Angle  (°),dB,dB,dB,dB,dB,dB,dB\n,,0,-7,", ",,Phi Angle  (°),dB\n,,0,")
    .replace(",,,,,,,,,\n", "", 1),
    "starts a table of other angles": WITHOUT_PHASE["emquest, total"].rsplit(",,360", 1)[0],
    "has no known unit, and the other": WITH_PHASE["report, complex cells"].replace("[mV]", "[]"),
    "is an EZNEC table": "EZNEC ver. 6.0\n --- FAR FIELD PATTERN DATA ---\nDeg  Tot dB\n0  -9\n90  0",
    "is not among the file's frequencies, 24 to 25": report(["Angle", "24", "25"], [0, 90], [0, -9], -1),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_trusted_is_refused(message, saved):
    with pytest.raises(InputError) as caught:
        far_field(saved(REFUSED[message]))
    assert message in str(caught.value)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs Debian's nec2c")
def test_real_output_of_nec2c(tmp_path):
    """A half-wave dipole along y, a quarter wave along x from the origin."""
    cards = "CE\nGW 1 21 0.25 -0.24 0 0.25 0.24 0 0.0005\nGE 0\nEX 0 1 11 0 1 0\nFR 0 2 0 0 199.8 100\n"
    (tmp_path / "in").write_text(f"{cards}RP 0 37 25 1001 0 0 5 15 100\nEN\n")
    subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=tmp_path, check=True)
    found = far_field(tmp_path / "out", frequency_hz=3e8)
    assert 2 * np.pi * found.strength[0, 0] ** 2 / (376.73 * found.accepted_w) == pytest.approx(1.64, abs=0.02)
    assert found.components[18, 0, 1] / found.components[0, 0, 1] == pytest.approx(1j, abs=0.01)
    element = import_file(tmp_path / "out", frequency_hz=3e8).design.element
    assert directivity_dbi(element) == pytest.approx(2.14, abs=0.02)


def cardioid_db(angle_deg):
    return decibels(((1 + np.cos(np.radians(angle_deg))) / 2) ** 2).clip(-90)


CARDIOID_DB, UNEVEN = cardioid_db(ANGLE), np.arange(0.4, 360, 1.7)
SWEEP_MHZ = np.arange(1900, 2101, 10)
SWEPT_DB = [CARDIOID_DB * (mhz / 2000) ** 9 for mhz in SWEEP_MHZ]
ONE_CUT = {
    "empty corner": (report(["", *SWEEP_MHZ * 1e6], ANGLE, *SWEPT_DB), {}),
    "corner of frequencies": (report(["Frequency (MHz)", *SWEEP_MHZ], ANGLE, *SWEPT_DB), {}),
    "a turn from 0°": (report(["Azimuth", *(f"{mhz}MHz" for mhz in SWEEP_MHZ)], ANGLE % 360, *SWEPT_DB), {}),
    "angles across": (report(["Frequency (MHz)", *ANGLE], SWEEP_MHZ, *np.transpose(SWEPT_DB)), {}),
    "first column renamed": (report(["Phi", *SWEEP_MHZ], ANGLE, *SWEPT_DB), {"columns": ["theta"]}),
    "an angle for each cut": (report(["Theta", "E-plane", "Theta", "H-plane"], *[ANGLE, CARDIOID_DB] * 2), {}),
    "two polarizations": (report(["Angle", "H-pol (dB)", "V-pol (dB)"], ANGLE, CARDIOID_DB - 9, CARDIOID_DB), {}),
    "beside their total": (report(["Deg", "V dB", "H dB", "Tot dB"], ANGLE, -99, -99, CARDIOID_DB), {}),
    "a row for each plane": (files.labelled("Plane,Angle,dBi", *((n, ANGLE, CARDIOID_DB) for n in "EH")), {}),
    "a trace's own name": (report(["Theta[deg]", "FarField1[dBi]"], ANGLE, CARDIOID_DB), {}),
    "steps that miss the normal": (report(["Angle", "dB"], UNEVEN, cardioid_db(UNEVEN)), {}),
    "the poles left out": (report(["Theta", "dB"], ANGLE[37:-1], CARDIOID_DB[37:-1]), {}),
    "msi, loosely written": (files.msi(*[-cardioid_db(np.arange(360))] * 2).replace("AL 360", "AL: 360.0"), {}),
    "from the horizon": (report(["Elevation", "Gain (dBic)"], 90 - ANGLE, CARDIOID_DB), {}),
}


@pytest.mark.parametrize("form", ONE_CUT)
def test_a_turntables_cut(form, saved):
    text, options = ONE_CUT[form]
    element = import_file(saved(text), frequency_hz=2e9, **options).design.element
    assert directivity_dbi(element) == pytest.approx(6.99, abs=0.005)


@pytest.mark.parametrize("first", [0, 36], ids=["both sides", "one side"])
def test_cuts_in_one_quarter_are_mirrored(first, saved):
    theta, phi = (each.ravel() for each in np.meshgrid(ANGLE[first:], np.arange(0, 91, 15)))
    power = 1 - (np.sin(np.radians(theta)) * np.cos(np.radians(phi))) ** 2
    imported = import_file(saved(report(["Theta", "Phi", "GainTotal"], theta, phi, power)))
    u, v = np.random.default_rng(1).uniform(-0.7, 0.7, (2, 300))
    assert imported.design.element.power(u, v) == pytest.approx(1 - u**2, abs=0.006)
    assert any("mirrored" in note for note in imported.notes)


def test_nec_output_as_4nec2_asks_for_it(saved):
    """θ runs from −180° to 0°, and the table's end is followed by the average gain."""
    lines = files.nec(files.E).splitlines(True)
    text = "".join(lines[: next(at for at, line in enumerate(lines) if " DEGREES DEGREES" in line) + 1])
    theta, phi = files.THETA - 180, files.PHI
    for row in zip(theta, phi, *files.polar(*(-0.1j * e for e in files.field(theta, phi))), strict=True):
        text += "{:8.2f}{:9.2f}    1.92 -999.99  1.92  0.00000  0.00  LINEAR{:15.5E}{:9.3f}{:15.5E}{:9.3f}\n".format(
            *row
        )
    text += "\n\n   AVERAGE POWER GAIN= 9.98E-01       SOLID ANGLE USED IN AVERAGING=( 4.0000)*PI STERADIANS.\n"
    assert far_field(saved(text)).components == pytest.approx(WANTED, abs=1e-4)


def test_the_content_outranks_a_suffix_that_is_not_read(read):
    assert read(WITH_PHASE["cst"], name="element.cst").kind == "CST far-field text"
    with pytest.raises(InputError, match="is a CST project"):
        read(b"DE-ZIP\0\1\2", name="element.cst")
