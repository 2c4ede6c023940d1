"""What a table's numbers mean: bare units, errors against corrections, comments, turntables and Cartesian fields."""

import numpy as np
import pytest

from tests.coupled import line_of, write_touchstone
from workbench import InputError, add_mask, evaluate, import_file
from workbench.exchange.codebook.directions_file import read_directions

GAINS = np.array([0.95, 0.88, 1, 0.72]) * np.exp(1j * np.radians([0, 20.5, 150.25, -110.5]))
DB, DEG, RAD = 20 * np.log10(np.abs(GAINS)), np.angle(GAINS, deg=True), np.angle(GAINS)


def table(head, *columns, first=1):
    rows = (",".join(map(str, [first + at, *row])) for at, row in enumerate(zip(*columns, strict=True)))
    return "\n".join([head, *rows])


def calibration(read, text, name="table.csv", **options):
    gain_db, phase_deg = np.array(read(text, line_of(4), name, take="calibration", **options).design.calibration).T
    return 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        (table("element,gain,phase", DB, DEG), {}, GAINS),
        (table("element,gain_db,phase", DB, RAD), {"angle": "rad"}, GAINS),
        (table("element,gain,phase", abs(GAINS), DEG), {"amplitude": "linear"}, GAINS),
        (table("element,gain (linear),phase", abs(GAINS) ** 2, DEG), {"amplitude": "power"}, GAINS),
        (table("element,amplitude,phase", abs(GAINS), DEG), {}, GAINS),
        (table("ch,loss,phase error\n,dB,rad", -DB, RAD), {}, GAINS),
        (table("element,phase_deg", DEG), {}, GAINS / abs(GAINS)),
        (table("element,gain_db", DB), {}, abs(GAINS)),
        (table("channel,real,imag", GAINS.real, GAINS.imag), {}, GAINS),
        (table("port,re(S21),im(S21)", GAINS.real, GAINS.imag), {}, GAINS),
        (table("port,S21_re,S21_im", GAINS.real, GAINS.imag), {}, GAINS),
        (table("port,|S21| (dB),S21 angle (deg)", DB, DEG), {}, GAINS),
        (table("element,gain", GAINS), {}, GAINS),
        (table("element,gain correction (dB),phase correction (deg)", -DB, -DEG), {}, GAINS),
        (table("element,GainCorr_dB,PhaseCorr_deg", -DB, -DEG), {}, GAINS),
        (table("element,attenuation trim (dB),phase trim (deg)", DB, -DEG), {}, GAINS),
        (table("element,gain error (dB),phase correction (deg)", DB, -DEG), {}, GAINS),
        (table("element,corr_re,corr_im", (1 / GAINS).real, (1 / GAINS).imag), {}, GAINS),
        (table("element,a correction,b correction", -DB, -DEG), {"columns": ["element", "gain_db", "phase"]}, GAINS),
        (table("element,gain_db,phase_deg", -DB, -DEG), {"holds": "corrections"}, GAINS),
        (table("element,gain offset (dB),phase offset (deg)", DB, DEG), {"holds": "errors"}, GAINS),
    ],
)
def test_a_calibration_however_it_is_written(read, text, options, wanted):
    assert calibration(read, text, **options) == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "name", "option"),
    [
        (table("element,gain_db,phase", DB, RAD), "a.csv", "angle"),
        (table("element,gain,phase", abs(GAINS), DEG), "a.csv", "amplitude"),
        (table("element,loss (dB),phase", DB - 1, DEG), "a.csv", "amplitude"),
        (table("element,gain offset (dB),phase offset (deg)", DB, DEG), "a.csv", "holds"),
        (table("# Corrections for board 3\nelement,gain_db,phase_deg", DB, DEG), "a.csv", "holds"),
        (table("element,gain_db,phase_deg", DB, DEG), "board_corrections.csv", "holds"),
    ],
)
def test_two_readings_are_asked_about(read, text, name, option):
    with pytest.raises(InputError, match=f"--{option}: is needed"):
        calibration(read, text, name)


@pytest.mark.parametrize("take", ["excitation", "calibration", "attenuator-states", "shifter-states"])
def test_every_kind_of_table_asks_about_radians_and_not_about_degrees(read, take):
    devices = {"per": "element", "shared": False, "bits": 2}
    design = line_of(4, feed={"amplitude": devices, "phase": devices})
    turns = np.array([0, 88.5, 181.5, 272.25])
    levels = "element,amplitude,phase", [1, 0.75, 0.5, 0.25]
    with pytest.raises(InputError, match="--angle: is needed"):
        read(table(*levels, np.radians(turns)), design, take=take)
    bare, stated = (
        read(table(*levels, turns), design, take=take),
        read(table(*levels, turns), design, take=take, angle="deg"),
    )
    assert bare.design == stated.design != design


def test_a_steering_phase_may_be_unwrapped_radians(read):
    with pytest.raises(InputError, match="--angle: is needed"):
        read(table("element,x_wl,y_wl,phase", np.arange(64) / 2, np.zeros(64), -np.pi / 2 * np.arange(64)))


def test_directions_and_masks_that_may_be_radians(tmp_path):
    (path := tmp_path / "angles.csv").write_text("name,az,el\na,0.5236,0\nb,-0.5236,0.1745\n")
    with pytest.raises(InputError, match="_deg or _rad"):
        read_directions(path)
    path.write_text("name,az,el\na,1.5,0\nb,-3,1\n")
    assert read_directions(path)[0].steer_deg == pytest.approx((1.5, 0))
    path.write_text("angle,limit\n0.35,-20\n1.57,-30\n")
    with pytest.raises(InputError, match="degrees or in radians"):
        add_mask(line_of(4), "table", file=path)
    with pytest.raises(InputError, match=r"path: unknown key; did you mean 'file'\?"):
        add_mask(line_of(4), "table", path=path)


@pytest.mark.parametrize(
    "comment", ["The three numbers are east north height", "the x y z", "positions of the tiles: x, y and z"]
)
def test_a_comment_is_no_header(read, comment):
    found = read(f"# {comment}\n# one tile on each line\n\nT1 -3.5 4 0.1\nT2 2 -1.5 0.2\nT3 6.5 3 0\n", unit="wl")
    assert np.diff(found.design.layout.xy_wl, axis=0) == pytest.approx(np.array([[5.5, -5.5], [4.5, 4.5]]))


def test_a_comment_that_tells_another_order_is_not_passed_over(read):
    with pytest.raises(InputError, match="--columns: is needed"):
        read("# The numbers are north and east\nT1 -3.5 4\nT2 2 -1.5\n", unit="wl")


def cosine_db(angle_deg):
    return 20 * np.log10(np.maximum(np.cos(np.radians(angle_deg)), 1e-4))


def broadside_dbi(imported):
    return next(iter(evaluate(imported.design).beams.values())).directivity_dbi


@pytest.mark.parametrize(("first", "last", "normal"), [(0, 180, 90), (90, 270, 180), (0, 355, 90), (-180, 0, -90)])
def test_a_turntables_normal_is_where_its_lobe_is(read, first, last, normal):
    angle_deg = np.arange(first, last + 1, 5)
    text = "Angle,Gain (dB)\n" + "".join(f"{each},{cosine_db(each - normal)}\n" for each in angle_deg)
    assert broadside_dbi(read(text)) == pytest.approx(7.78, abs=0.02)


def test_a_turntables_normal_is_asked_for_if_the_lobe_does_not_show_it(read):
    text = "Angle,Gain (dB)\n" + "".join(f"{each},{cosine_db(each - 125)}\n" for each in range(35, 216, 5))
    with pytest.raises(InputError, match="--normal-deg: is needed"):
        read(text)
    assert broadside_dbi(read(text, normal_deg=125)) == pytest.approx(7.78, abs=0.02)


def test_a_turntables_header_of_numbers(read):
    rows = (f"{each}\t-40\t{cosine_db(each - 90) - 33:.2f}\t-40" for each in range(0, 181, 5))
    text = "\n".join(["Start[GHz]: 2.3\nStop[GHz]: 2.5\n\n0\t2.3\t2.4\t2.5", *rows]).replace(".", ",")
    assert broadside_dbi(read(text, frequency_hz=2.4e9)) == pytest.approx(7.78, abs=0.02)


@pytest.mark.parametrize(
    "form", ["r*{part}{{E_{axis}}} (V)", "{part}(rE{axis}) [mV]", "E{axis}_{part}", "{part}E{axis}"]
)
def test_a_cartesian_far_field(read, form):
    theta_deg, phi_deg = np.mgrid[0:181:10, 0:360:15].reshape(2, -1)
    theta, phi = np.radians([theta_deg, phi_deg])
    towards = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    field = (np.array([[1], [0], [0]]) - towards[0] * towards) * (0.6 + 0.8j)
    heads = [form.format(part=part, axis=axis) for axis in "xyz" for part in ("Re", "Im")]
    rows = np.column_stack(
        [0 * theta + 2.4, theta_deg, phi_deg, *(part(e) for e in field for part in (np.real, np.imag))]
    )
    text = "\n".join(
        [",".join(["f (GHz)", "theta (deg.)", "phi (deg.)", *heads]), *(",".join(map(str, row)) for row in rows)]
    )
    imported = read(text)
    assert broadside_dbi(imported) == pytest.approx(1.76, abs=0.01)
    assert (imported.design.frequency_hz, imported.design.element.field.co_polar) == (2.4e9, "x")
    assert not any("not read" in note for note in imported.notes)


def test_wildcards_are_expanded_in_natural_order(tmp_path):
    (folder := tmp_path / "run [2]").mkdir()
    for number, gain in zip((8, 9, 10, 11), GAINS, strict=True):
        write_touchstone(folder / f"p{number}.s2p", [[0, 0], [gain, 0]])
    found = np.array(import_file(folder / "p*.s2p", line_of(4), "calibration").design.calibration)
    assert found[:, 0] - found[0, 0] == pytest.approx(DB - DB[0], abs=1e-4)
    with pytest.raises(InputError, match=r"q\*.s2p: matches no file"):
        import_file(folder / "q*.s2p", line_of(4), "calibration")


def test_directions_by_the_compass(tmp_path):
    rows = "zenith,0,90\nnorth,0,60\neast,90,60\nwest,270,30\n"
    wanted = np.array([[0, 0], [0, 0.5], [0.5, 0], [-(0.75**0.5), 0]])
    (path := tmp_path / "sky.csv").write_text("name,azimuth,elevation\n" + rows)
    with pytest.raises(InputError, match="--az-el: is needed"):
        read_directions(path)
    assert np.array([aim.uv for aim in read_directions(path, az_el="compass")]) == pytest.approx(wanted)
    for head in "name,bearing_deg,el_deg", "name,Az (deg),Altitude (deg)", "name,compass azimuth,elevation":
        path.write_text(f"{head}\n{rows}")
        assert np.array([aim.uv for aim in read_directions(path)]) == pytest.approx(wanted)
    path.write_text("name,az_deg,el_deg\nup,0,60\n")
    assert read_directions(path)[0].uv == pytest.approx((0, 0.75**0.5))
