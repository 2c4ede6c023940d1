import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.reference import closed_form_directivity_dbi
from workbench import InputError, evaluate, import_file, load, optimize, save

THETA, PHI = (each.ravel() for each in np.meshgrid(np.arange(0, 181, 10), np.arange(0, 361, 15), indexing="ij"))
# A short dipole along x: its power is 1 − u², and its directivity 1.5.
E_THETA, E_PHI = np.cos(np.radians(THETA)) * np.cos(np.radians(PHI)), -np.sin(np.radians(PHI))
POWER = E_THETA**2 + E_PHI**2


def rows(*columns, separator=" "):
    return "".join(
        separator.join(f"{cell:.7g}" for cell in row) + "\n" for row in zip(*np.broadcast_arrays(*columns), strict=True)
    )


def level_db(power):
    return 10 * np.log10(np.maximum(power, 1e-20))


def cst(total, unit, *magnitudes):
    header = (
        f"Theta [deg.]  Phi   [deg.]  Abs({total})[{unit}]  Abs(Theta)[{unit}]  Phase(Theta)[deg.]  Abs(Phi  )[{unit}]"
    )
    return f"{header}  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n{'-' * 90}\n" + rows(
        THETA, PHI, *magnitudes[:2], 0, magnitudes[2], 0, 40
    )


FFD_ROWS = rows(0.6 * E_THETA, 0.8 * E_THETA, 0, E_PHI)
DIPOLES = {
    "ffd": "0 180 19\n0 360 25\n" + FFD_ROWS,
    "ffd with commas": ("0 180 19\n0 360 25\n" + FFD_ROWS).replace(" ", ","),
    "ffd with semicolons": ("0 180 19\n0 360 25\n" + FFD_ROWS).replace(" ", ";").replace(".", ","),
    "ffd of two frequencies": f"0 180 19\n0 360 25\nFrequencies 2\n"
    f"Frequency 1e9\n{rows(1 + 0 * PHI, 0, 0, 0)}Frequency 2e9\n{FFD_ROWS}",
    "CST in dBi": cst("Dir.", "dBi   ", level_db(1.5 * POWER), level_db(E_THETA**2), level_db(E_PHI**2)),
    "CST linear gain": cst("Gain", "      ", 1.5 * POWER, 1.5 * E_THETA**2, 1.5 * E_PHI**2),
    "CST field": cst("E   ", "V/m   ", np.sqrt(POWER), abs(E_THETA), abs(E_PHI)),
    "CST without a total": cst("E   ", "      ", 0, abs(E_THETA), abs(E_PHI)),
    "table": "Phi [deg],Theta [deg],dB(GainTotal) []\n" + rows(PHI, THETA, level_db(POWER), separator=","),
    "table of signed θ": "theta_deg;phi_deg;power (linear)\n"
    + rows(
        *(each[PHI < 360] for each in (np.where(PHI < 180, THETA, -THETA + 1e-9), PHI % 180, POWER)), separator=";"
    ).replace("\n1e-09", "\n#"),
}


@pytest.fixture
def read(tmp_path):
    def read(text, into=None, **options):
        (tmp_path / "element.txt").write_text(text, "utf-8")
        return import_file(tmp_path / "element.txt", into, **options).design

    return read


def directivity_dbi(design):
    return evaluate(design).beams["pencil"].directivity_dbi


@pytest.mark.parametrize("form", DIPOLES)
def test_a_short_dipole(form, read):
    design = read(DIPOLES[form], design_of(grid(1), frequency_hz=1.9e9))
    u, v = np.random.default_rng(1).uniform(-0.7, 0.7, (2, 500))
    assert design.element.power(u, v) == pytest.approx(1 - u**2, abs=0.006)
    assert design.element.strength(np.array([u, v, -np.sqrt(np.maximum(1 - u**2 - v**2, 0))])) ** 2 == pytest.approx(
        1 - u**2, abs=0.006
    )
    assert directivity_dbi(design) == pytest.approx(10 * np.log10(1.5), abs=0.01)


def test_a_lopsided_pattern_is_not_mirrored(read):
    def field(u, v):
        return 2 + 0.9 * u + 0.4 * v

    sine = np.sin(np.radians(THETA))
    strength = field(sine * np.cos(np.radians(PHI)), sine * np.sin(np.radians(PHI)))
    element = read("0 180 19\n-180 180 25\n" + rows(4 - strength, 0, 0, 0)).element
    u, v = np.random.default_rng(2).uniform(-0.7, 0.7, (2, 200))
    assert element.power(u, v) / element.power(0 * u, 0 * v) == pytest.approx((field(u, v) / 2) ** 2, rel=0.01)


def cosine_table(exponent, step_deg=3):
    theta = np.arange(0, 90 + step_deg / 2, step_deg)
    return "θ (°),Gain (dBi)\n" + rows(
        theta, 7 + level_db(np.cos(np.radians(theta)).clip(0) ** (2 * exponent)), separator=","
    )


@pytest.mark.parametrize(("exponent", "step_deg"), [(1, 5), (2.5, 3), (1, 0.25)])
def test_an_array_of_tabulated_cosines_agrees_with_the_closed_form(exponent, step_deg, read, tmp_path):
    exact = design_of(grid(7, 5), pencil(steer_deg=[35, 0]), element={"kind": "cosine", "exponent": exponent})
    design = read(cosine_table(exponent, step_deg), exact)
    wanted = closed_form_directivity_dbi(design.layout.xy_wl, design.weights[0], design.beams[0].steer_uv, exponent)
    got, figures = evaluate(design).beams["pencil"], evaluate(exact).beams["pencil"]
    assert (got.directivity_dbi, got.sll_db, got.hpbw_deg) == pytest.approx(
        (wanted, figures.sll_db, figures.hpbw_deg), abs=0.01
    )
    save(design, tmp_path / "design.json")
    again = load(tmp_path / "design.json")
    assert again.element.is_round and again.element == design.element and hash(again.element) == hash(design.element)


def test_one_tabulated_cosine_element(read):
    assert directivity_dbi(read(cosine_table(1))) == pytest.approx(7.78, abs=0.005)


def test_the_optimizer_works_with_the_loaded_element(read):
    # With this element the grating lobes of so wide a pitch are low, and without it nothing can lower them.
    design = design_of(grid(8, pitch=1.1), pencil(sll_db=-18, fnbw_deg=18), feed={"amplitude": PER_ELEMENT})
    assert optimize(read(cosine_table(4), design), "de", generations=60, workers=1).evaluation.meets_spec


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("theta,gain\n0,1\n45,0.5\n90,0.1", "--amplitude: is needed"),
        ("theta,power\n0,30\n45,27\n90,10", "--amplitude: is needed"),
        ("theta,gain_db\n0,0\n0.8,-3\n1.5708,-20", "--angle: is needed"),
        ("theta,gain_db\n0,0\n60,-3", "must cover 0° to 90°"),
        ("theta,gain_db\n0,0\n0,-1\n90,-3", "is given twice"),
        ("theta,phi,gain_db\n0,0,0\n90,0,-9\n0,60,0\n90,60,-3", "has no samples from 60° to 360°"),
        (DIPOLES["table"].rsplit("\n", 40)[0], "the grid has no sample at θ = 170°"),
        (DIPOLES["ffd"].rsplit("\n", 2)[0], "call for 475 rows at each frequency, but 474"),
        (DIPOLES["ffd of two frequencies"], "--frequency: is needed: the file holds 2 frequencies"),
        ("0 180 1000000000\n0 360 1000000000\n1 0 0 0", "line 1: should hold a start and a stop"),
    ],
    ids=range(10),
)
def test_a_pattern_that_cannot_be_trusted_is_refused(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)
