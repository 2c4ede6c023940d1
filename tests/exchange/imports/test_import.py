import numpy as np
import pytest
from openpyxl import Workbook
from scipy.spatial.transform import Rotation

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import InputError, export, import_file

ONE_METRE = {"frequency_hz": 299_792_458}
XY = [[0, 0], [1.5, 0], [-0.25, 0.75]]
WEIGHTS = [1, 0.5j, -0.25]
TABLE = "x (m),y (m),amplitude (linear),phase (°)\n0,0,1,0\n1.5,0,0.5,90\n-0.25,0.75,0.25,180\n"
HEADER, ROWS = TABLE.split("\n", 1)


SAME = {
    "clean": TABLE,
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "UTF-16 unmarked": TABLE.encode("utf-16-be"),
    "Western code page": TABLE.encode("cp1252"),
    "Cyrillic code page": ("Координаты элементов антенной решётки\n" + TABLE).encode("cp1251"),
    "old line ends": TABLE.replace("\n", "\r"),
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": TABLE.replace(",", "\t").replace(".", ","),
    "blanks": "# " + TABLE.replace(",", "   "),
    "quoted decimal commas": HEADER + '\n0,0,1,0\n"1,5",0,"0,5",90\n"-0,25","0,75","0,25",180',
    "capitals and padding": TABLE.upper().replace(",", " , "),
    "titles and blank rows": f"Panel 3, rev 2\nx, y and weights\n\n{HEADER}\n,,,\n" + ROWS.replace("\n", ",,\n\n"),
    "typographic minus": TABLE.replace("-", "−"),
    "repeated header": TABLE.replace("\n1.5", f"\n{HEADER}\n1.5"),
    "units in a second row": "x,y,amplitude,phase\n[m],[m],linear,deg\n" + ROWS,
    "other units and order": "Phase / rad,Y [cm],pos_x_mm,Mag (dB)\n"
    "0,0,0,0\n1.5707963,0,1500,-6.0206\n3.1415927,75,-250,-12.0412",
    "thousands": "x_mm;y_mm;power_w;phase_deg\n0;0;1;0\n1.500,0;0;0,25;90\n-250;750;0,0625;180",
    "attenuation": "x_m,y_m,Attenuation (dB),phase_deg\n0,0,0,0\n1.5,0,6.0206,90\n-0.25,0.75,12.0412,180",
    "signed and large": "x_m,y_m,amplitude_v,phase_deg\n0,0,4,0\n1.5,0,2,90\n-0.25,0.75,-1,0",
    "sorted otherwise": "element,x_m,y_m,re,im\n3,-0.25,0.75,-0.25,0\n1,0,0,1,0\n2,1.5,0,0,0.5",
    "BeamScope": "# x (wavelength), y (wavelength), amplitude (linear), phase (degree)\n" + ROWS,
    "phased-array-modeling": "# N_elements: 3\n#\nelement,x,y,weight_real,weight_imag,weight_mag,weight_phase_deg\n"
    "0,0,0,1,0,1,0\n1,1.5,0,0,0.5,0.5,90\n2,-0.25,0.75,-0.25,0,0.25,180",
    "HFSS": "! cells\n3\n\n0 0 0 1 0\n150cm 0 0 500mV 90deg ! second\n-250mm 0.75meter 0 0.25 3.14159265\n",
    "CST": "# unit: millimeters\t\t\n# design frequency: 0.299792458 GHz\n"
    "# Element\tX \tY \tZ \tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
    "1,1\t0\t0\t0\t1\t0\t0\t0\t0\t\n1,2\t1500\t0\t0\t0.5\t90\t0\t0\t0\t\n2,1\t-250\t750\t0\t0.25\t180\t0\t0\t0\t\n",
}


@pytest.mark.parametrize("form", SAME)
def test_files_as_people_save_them(form, read):
    design = read(SAME[form], **({} if form == "CST" else ONE_METRE)).design
    assert design.layout.xy_wl == pytest.approx(np.array(XY))
    assert design.weights[0] == pytest.approx(WEIGHTS, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0,0\n1.5,0\n-0.25,0.75", {"unit": "m"}),
        ("Layout of the second panel\n0 0 2\n1,5 0 2\n-0,25 0,75 2", {"unit": "wl"}),
        ("a;b;c\n7;0;0\n8;1,5;0\n9;-0,25;0,75", {"unit": "m", "columns": ["-", "x", "y"]}),
        ('x_mm,y_mm\n0,0\n"1,500",0\n-250,750', {"decimal": "point"}),
        (
            '<?xml version="1.1"?><MicArray><pos x="0" y="0" z="0"/>'
            '<pos x="1.5 " y="\t0"/><pos x="- 0.25" y=".75" z="0"/></MicArray>',
            {},
        ),
    ],
)
def test_positions_alone(text, options, read):
    design = read(text, **ONE_METRE, **options).design
    assert design.layout.xy_wl == pytest.approx(np.array(XY)) and design.excitation is None


REFUSED = {
    "--unit: is needed: the file does not give": "x,y\n1,2\n",
    "--unit: is needed: 'x (furlongs)' is in 'furlongs', an unknown unit": "x (furlongs),y (furlongs)\n1,2\n",
    "--frequency: is needed": "x_mm,y_mm\n1,2\n",
    "--amplitude: is needed": "x_wl,y_wl,amplitude\n0,0,0\n1,0,-3\n",
    "--angle: is needed": "x_wl,y_wl,phase\n0,0,0\n1,0,1.5\n",
    "--decimal: is needed": "x_wl\ty_wl\n1,250\t0\n",
    "--columns: is needed: the file has 4 columns": "0,0,1,0\n1,0,1,0\n",
    "--columns: is needed: the file has 3 columns": "1,0,0\n2,0.5,0\n3,1,0\n",
    "--columns: is needed: line 1, 'left top'": "left,top\n52.1,6.8\n",
    "--columns: is needed: both": "x_wl,y_wl,X (wl)\n1,2,3\n",
    "--into: is needed": "Source,Magnitude,Phase\nPort1:1,1W,0deg\n",
    "two decimal marks": "x_wl;y_wl\n0,5;0.5\n",
    "line 3, x_wl: should be a number, not '#N/A'": "x_wl,y_wl\n0,0\n#N/A,1\n",
    "line 2, y_wl: should be a number, not 'nan'": "x_wl,y_wl\n0,nan\n",
    "line 3, x_wl: 'o' is not a known unit": "x_wl,y_wl\n0,0\n1O,0\n",
    "line 3, y_wl: is empty": "x_wl,y_wl\n0,0\n1,\n",
    "line 2: has 4 cells, but the header has 2; with decimal commas": "x_wl,y_wl\n0,5,1,5\n",
    "line 1, '0.5 abc', is neither a title": "0.5,abc\n1,2\n",
    "line 3: 'Total' looks like a summary": "name,x_wl,y_wl\na,1,2\nTotal,1,2\n",
    "line 3, element: 1 is given twice": "element,x_wl,y_wl\n1,0,0\n1,1,0\n",
    "line 2: 'amplitude' and 'attenuation_db' disagree": "x_wl,y_wl,amplitude,attenuation_db\n0,0,1,6\n",
    "line 1: announces 3 elements, but 1 follow": "3\n0 0 0 1 0\n",
    "are the unit and the frequency right": "x_wl,y_wl\n0,0\n1e12,0\n",
    "line 2: is not UTF-8": "Größe und Maße\nü".encode()[:-1] + b"\nx_wl,y_wl\n0,0",
    "is a design file": '{"format": "array-workbench-design"}',
    "holds no rows of numbers": "x_wl,y_wl\n",
    "is not a text file": b"\x7fELF\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_ambiguous_or_damaged_is_named(message, read):
    with pytest.raises(InputError) as caught:
        read(REFUSED[message])
    assert message in str(caught.value) and caught.value.file.endswith("array.txt")


def test_an_option_does_not_overrule_a_stated_unit(read):
    with pytest.raises(InputError, match=r"--unit: is mm, but the file gives 'x \(m\)' in m"):
        read(TABLE, unit="mm", **ONE_METRE)


def test_what_was_inferred_or_left_out_is_said(read):
    imported = read("x_wl,y_wl,amplitude,phase,tilt\n0,0,1,0,3\n1,0,0.5,90,3\n")
    assert imported.design.weights[0] == pytest.approx([1, 0.5j])
    assert all(part in " ".join(imported.notes) for part in ("read as degrees", "read as linear", "not read: tilt"))


def test_a_bare_attenuation_is_in_decibels_and_says_so(read):
    imported = read("x_wl,y_wl,attenuation\n0,0,0\n1,0,20\n")
    assert imported.design.weights[0] == pytest.approx([1, 0.1]) and "read as dB" in imported.notes[0]


def test_a_workbook(tmp_path):
    book, path = Workbook(), tmp_path / "array.xlsx"
    book.active.append(["Notes only"])
    page = book.create_sheet("Panel")
    for row in ["Panel 3"], [], HEADER.split(","), *([float(cell) for cell in row.split(",")] for row in ROWS.split()):
        page.append(row)
    book.save(path)
    assert import_file(path, **ONE_METRE).design.weights[0] == pytest.approx(WEIGHTS)
    book.active.append([5, 6])
    book.save(path)
    with pytest.raises(InputError, match="--sheet: is needed: several sheets hold numbers; choose from Sheet, Panel"):
        import_file(path, **ONE_METRE)
    assert import_file(path, sheet="Panel", **ONE_METRE).design.layout.xy_wl.tolist() == XY


def positions_text(header, xyz):
    return header + "".join(f"\n{x:.6f},{y:.6f},{z:.6f}" for x, y, z in xyz)


@pytest.mark.parametrize(("latitude_deg", "longitude_deg"), [(53, 7), (-27, 117)])
def test_earth_centred_positions_are_seen_from_above_with_north_up(latitude_deg, longitude_deg, read):
    latitude, longitude = np.radians([latitude_deg, longitude_deg])
    up = np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    local = np.random.default_rng(1).uniform(-20, 20, (12, 2))
    xyz = 6.37e6 * up + (local := local - local.mean(axis=0)) @ [east, np.cross(up, east)]
    imported = read(positions_text("ETRS-X,ETRS-Y,ETRS-Z", xyz), **ONE_METRE)
    assert imported.design.layout.xy_wl == pytest.approx(local, abs=1e-4)
    assert f"tilted {90 - abs(latitude_deg):.1f}°" in imported.notes[0]


def test_a_tilted_plane_is_turned_unmirrored_and_keeps_its_heights(read):
    local = np.array([[-2, -1, 0.01], [2, -1, -0.01], [2, 1, 0.01], [-2, 1, -0.01]])
    xyz = Rotation.from_rotvec([25, -40, 0], degrees=True).apply(local) + np.array([900, 40, -7])
    imported = read(positions_text("x_wl,y_wl,z_wl", xyz))
    assert imported.design.layout.xy_wl == pytest.approx(local[:, :2], abs=1e-5)
    assert imported.design.layout.z_wl == pytest.approx(local[:, 2], abs=1e-5)
    assert "at most 0.01 λ" in imported.notes[-1]


def test_a_far_off_layout_and_a_scattered_line(read):
    assert read("x_wl,y_wl\n5000,70\n5001,70").design.layout.xy_wl.tolist() == [[-0.5, 0], [0.5, 0]]
    line = read("x_wl,y_wl,z_wl\n0,-1,0.001\n0,0,-0.002\n0,1,0.001").design.layout.xy_wl
    assert line == pytest.approx(np.array([[0, -1], [0, 0], [0, 1]]), abs=1e-6)


def test_sources_are_ordered_by_their_numbers_and_a_bare_magnitude_is_asked_about(read):
    design = design_of(grid(3), feed={"amplitude": PER_ELEMENT, "phase": PER_ELEMENT})
    text = "Source,Magnitude,Phase\nP10:1,0.0625,180deg\nP8:1,1,0deg\nP9:1,0.25,90deg"
    with pytest.raises(InputError, match="--amplitude: is needed"):
        read(text, design)
    assert read(text, design, amplitude="power").design.weights[0] == pytest.approx(WEIGHTS)


def test_another_programs_order_and_origin_are_matched_and_settings_are_snapped(read):
    design = design_of(grid(2, 2), feed={"amplitude": PER_ELEMENT | {"bits": 2}}, **ONE_METRE)
    imported = read("x_m,y_m,amplitude_v\n0,0,1\n0,0.5,0.5\n0.5,0,0.7\n0.5,0.5,0.25", design)
    assert imported.design.weights[0] == pytest.approx([1, 0.75, 0.5, 0.25])
    assert "by up to 0.050 in amplitude" in imported.notes[-1] and imported.design.beams == design.beams


def test_a_layout_taken_into_a_design_keeps_its_specification(read):
    design = design_of(grid(2), pencil(sll_db=-33), **ONE_METRE)
    taken = read(TABLE, design, take="layout").design
    assert (taken.layout.xy_wl.tolist(), taken.beams, taken.excitation) == (XY, design.beams, None)


@pytest.mark.parametrize("name", ["#1", "sum", "=1+1", "a;b\\c|d", "12", "x"])
def test_any_beam_name_reads_back(name, tmp_path):
    export(design_of(grid(3), pencil(name=name)), tmp_path / "table.csv")
    assert [beam.name for beam in import_file(tmp_path / "table.csv").design.beams] == [name]
