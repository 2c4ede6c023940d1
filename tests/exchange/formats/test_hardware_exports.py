import csv
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited, rings
from workbench import InputError, export, import_file
from workbench.exchange.formats.arrays.hfss_sources import source_names
from workbench.exchange.formats.registry import FORMATS
from workbench.model.excitation import Excitation

HOSTILE = '*/ "q" ??/ <b>é雷</b> \\'


@pytest.fixture
def design():
    """Three elements, 100 mm a wavelength: full, 6.5 dB down at −90°, and off."""
    feed = {
        "amplitude": PER_ELEMENT | {"bits": 6, "step_db": 0.5, "part": {"name": "HMC624A", "inverted": True}},
        "phase": PER_ELEMENT | {"bits": 6, "part": {"sign": "lag", "bit_order": "lsb_first"}},
        "switch": PER_ELEMENT,
        "first_channel": 0,
    }
    array = {"kind": "points", "positions": [[0, 0], [1.5, 0], [0, 0.7]]}
    excitation = Excitation([1, 10 ** (-6.5 / 20), 1], [0, -90, 45], [1, 1, 0])
    return design_of(array, pencil(name=HOSTILE), feed=feed, frequency_hz=2_997_924_580, excitation=excitation)


def lines_of(design, name, **options):
    return FORMATS[name].render(design, **options).splitlines()


def test_the_feed_table_states_every_convention(design):
    rows = list(csv.DictReader(lines_of(design, "feed")))
    keys = ["channel", "drives", "part", "logic", "bit_order", "phase_sign"]
    keys += [f"{HOSTILE} {key}" for key in ("setting", "code", "hex", "binary", "as sent")]
    assert (
        "|".join(rows[1][key] for key in keys)
        == "1|element 2|HMC624A|inverted|msb_first||6.5|50|0x32|0b110010|1 1 0 0 1 0"
    )
    assert (
        "|".join(rows[4][key] for key in keys) == "1|element 2||normal|lsb_first|lag|-90|16|0x10|0b010000|0 0 0 0 1 0"
    )
    element = list(csv.DictReader(lines_of(design, "elements")))[1]
    assert (element["attenuator_code"], element["phase_code"]) == ("50", "16")


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs a C compiler")
def test_the_c_header_compiles_and_holds_the_codes(design, tmp_path):
    export(design.replace(name=HOSTILE), tmp_path / "codes.h", prefix="tx")
    (tmp_path / "main.c").write_text(r"""
        #include <stdio.h>
        #include "codes.h"
        #include "codes.h"
        int main(void) {
            puts(tx_beam_names[0]);
            printf("%d %d %d\n", TX_FIRST_CHANNEL, TX_ATTENUATOR_INVERTED, TX_PHASE_SHIFTER_LSB_FIRST);
            for (int n = 0; n < TX_ATTENUATOR_COUNT; n++)
                printf("%d %d %d\n", tx_attenuator_codes[0][n], tx_phase_shifter_codes[0][n], tx_switch_codes[0][n]);
            return 0;
        }
    """)
    subprocess.run(
        ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "main"],
        cwd=tmp_path,
        check=True,
    )
    printed = subprocess.run([tmp_path / "main"], capture_output=True, check=True).stdout.decode()
    assert printed.splitlines() == [HOSTILE, "0 1 1", "63 0 1", "50 16 1", "63 56 0"]
    assert "does not meet its specification" in (tmp_path / "codes.h").read_text()


def test_hfss_sources_take_power_unless_terminal(design):
    header, first, second, third = (line.split(",") for line in lines_of(design, "hfss-sources"))
    assert (header, first, third) == (
        ["Source", "Magnitude", "Phase"],
        ["Port1:1", "1W", "0deg"],
        ["Port3:1", "0W", "0deg"],
    )
    assert (float(second[1].removesuffix("W")), second[2]) == (pytest.approx(10**-0.65), "-90deg")
    volts = lines_of(design, "hfss-sources", solution="terminal")[2].split(",")[1]
    assert float(volts.removesuffix("V")) == pytest.approx(10**-0.325)


def test_source_names():
    assert source_names(design_of(grid(3, 2)), "A[{column},{row}]P{element:02}")[2:4] == ["A[3,1]P03", "A[1,2]P04"]
    assert source_names(design_of(rings(2, True)), "R{ring}_{place}")[6:8] == ["R1_6", "R2_1"]
    for template in "Port", "{ring}", "{element.real}", "{}", "={element}", "{element", "{element:999999}":
        with pytest.raises(InputError, match="--template"):
            source_names(design_of(grid(3)), template)


def test_simulator_layouts_are_not_mirrored_and_carry_their_units(design):
    count, *rows = (line for line in lines_of(design, "hfss-array") if not line.startswith("!"))
    assert (count, rows[1], rows[2]) == ("3", "150mm 0mm 0mm 0.473151258961 -90deg", "0mm 70mm 0mm 0 0deg")
    lines = lines_of(design, "cst")
    assert lines[-6:-3] == [
        "# unit: meters",
        "# design frequency: 2997924580 Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    assert lines[-2].split("\t") == ["2", "0.15", "0", "0", "0.473151258961", "-90", "0", "0", "0"]


def test_exported_phases_include_the_steering():
    design = design_of(grid(3), pencil(steer_deg=[30, 0]))
    assert [line.split(",")[2] for line in lines_of(design, "hfss-sources")[1:]] == ["90deg", "0deg", "-90deg"]


def test_the_mat_file_opens_in_scipy_and_edited_weights_win(design, tmp_path):
    export(design, path := tmp_path / "array.mat")
    variables = {name: value for name, value in loadmat(path).items() if not name.startswith("_")}
    assert variables["weights"][:, 0] == pytest.approx([1, -1j * 10**-0.325, 0])
    assert (variables["y_m"][2, 0], variables["attenuator_code"][:, 0].tolist()) == (pytest.approx(0.07), [63, 50, 63])
    assert variables["beams"][0, 0][0] == import_file(path).design.beams[0].name == HOSTILE
    savemat(path, variables | {"weights": np.array([[0.5], [1j], [-1]])}, do_compression=True)
    assert import_file(path).design.weights[0] == pytest.approx([0.5, 1j, -1])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("hfss-sources", {}, "--beam: is needed: this format holds one beam; choose from a, b"),
        ("cst", {"beam": "c"}, "there is no beam 'c'"),
        ("cst", {"beam": "a"}, "--frequency: is needed"),
        ("c-header", {}, "feed.amplitude: continuous attenuators have no codes"),
        ("c-header", {"prefix": "1a"}, "--prefix"),
        ("elements", {"beam": "a"}, "--beam: does not apply"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(name, options, message, tmp_path):
    design = design_of(grid(3), pencil(name="a"), pencil(name="b"), feed={"amplitude": PER_ELEMENT})
    with pytest.raises(InputError, match=message):
        export(design, tmp_path / "out", name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", range(20))
def test_every_export_imports_back_to_the_same_weights(seed, tmp_path):
    design = randomly_excited(random_design(seed), seed).replace(frequency_hz=9.41e9)
    if seed % 3 == 0 and not design.feed.spacing:
        design = design.replace(failed_elements=[2, 7])
    forgetful = randomly_excited(design, seed + 100) if not design.feed.spacing else design
    for name in (
        "elements",
        "json",
        "matlab",
        "cst",
        "hfss-array",
        "hfss-sources",
        *(["feed"] if design.feed.controls() else []),
    ):
        options = {"beam": design.beams[-1].name} if "beam" in FORMATS[name].options else {}
        beams = slice(-1, None) if options else slice(None)
        export(design, path := tmp_path / f"out{FORMATS[name].suffix}", name, **options)
        into = import_file(path, forgetful, **options)
        if not (options and design.feed.switch):  # With one beam alone, the others may be left too few elements off.
            assert not any("cannot make" in note for note in into.notes), name
            assert into.design.weights[beams] == pytest.approx(design.weights[beams], abs=1e-6), name
        if name not in ("hfss-sources", "feed"):
            new = import_file(path).design
            assert new.weights == pytest.approx(design.weights[beams], abs=1e-6), name
            assert new.layout.xy_wl == pytest.approx(design.layout.xy_wl, abs=1e-8), name
            assert new.frequency_hz == pytest.approx(9.41e9), name


@pytest.mark.parametrize("name", ["elements", "cst"])
@pytest.mark.parametrize("steering", ["ideal", "phase_shifters"])
def test_an_imported_beam_is_aimed_where_it_points(name, steering, tmp_path):
    feed = {"phase": PER_ELEMENT, "steering": steering}
    export(design_of(grid(9, 7), pencil(steer_deg=[37, 200]), feed=feed, frequency_hz=1e9), tmp_path / "out", name)
    assert import_file(tmp_path / "out").design.beams[0].steer_deg == pytest.approx((37, 200), abs=0.011)


def test_a_feed_table_whose_code_was_edited_alone_is_refused(design, tmp_path):
    (path := tmp_path / "feed.csv").write_text("\n".join(lines_of(design, "feed")).replace(",50,", ",51,"), "utf-8")
    with pytest.raises(InputError, match="line 3: the setting needs code 50 on the design's part, not 51"):
        import_file(path, design)
