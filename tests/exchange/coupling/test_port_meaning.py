"""Whose port a pattern is, where its phases refer to, and which axes it has."""

import csv
import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.coupled import (
    FEED,
    HERTZ,
    WAVELENGTH_M,
    assert_true,
    coupling_of,
    true_fields,
    write_patterns,
    write_touchstone,
    xyz_of,
)
from tests.designs import design_of, grid, pencil, randomly_excited
from workbench import InputError, evaluate, export, import_file
from workbench.pattern.field.kinds import scattering

PANEL = randomly_excited(design_of(grid(2, 3), pencil(steer_deg=[15, 90]), feed=FEED, frequency_hz=HERTZ), 1)
XYZ = xyz_of(PANEL)
Y_FASTEST = [0, 2, 4, 1, 3, 5]  # each port's element
NAMES = [f"A[{x},{y}]P:1" for x in (1, 2) for y in (1, 2, 3)]
LISTED_M = (XYZ[Y_FASTEST] - XYZ[0]) * WAVELENGTH_M


def own_origins(fields, towards):
    return (fields * np.moveaxis(np.exp(-2j * np.pi * towards @ XYZ.T), -1, 0)[..., None])[Y_FASTEST]


def one_origin(fields, _):
    return fields[Y_FASTEST]


def rows(form, scale=1, order=range(6)):
    return [form.format(*LISTED_M[at] * scale, n=at + 1, name=NAMES[at]) for at in order]


SOURCE = (
    '<Source name="{name}"><Filename>port_{n}.ffd</Filename><ReferenceLocation>{}, {}, {}</ReferenceLocation></Source>'
)
LISTS = {
    "exportelement.txt": ["Source Name   File Name    X  Y  Z", *rows("{name} port_{n} {:.6e} {:.6e} {:.6e}  ")],
    "where.csv": ["x (mm);y (mm);file", *rows(r"{:.3f};{:.3f};C:\run\PORT_{n}.ffd", 1000, [5, 3, 1, 0, 2, 4])],
    "bare.txt": rows("port_{n}.ffd {:.2f} {:.2f} {:.2f}", 1000),
    "numbered.csv": ["Positions", "port,x,y", *rows("P{n},{:.4f},{:.4f}", 100, [1, 0, 2, 3, 5, 4])],
    "plain.csv": ["x_wl,y_wl", *rows("{:.4f},{:.4f}", 1 / WAVELENGTH_M)],
    "array.xml": ["<Antenna><ElementPatterns>", *rows(SOURCE), "</ElementPatterns></Antenna>"],
}


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("change", [own_origins, one_origin])
def test_each_file_goes_to_the_element_at_its_position(name, change, tmp_path):
    write_patterns(tmp_path, PANEL, step=10, change=change)
    (tmp_path / name).write_text("\n".join(LISTS[name]))
    (tmp_path / "readme.txt").write_text("Meshed with 3 passes, 0.02 0.01")
    imported = import_file(tmp_path, PANEL)
    assert not imported.doubts and ("each element" in imported.summary) == (change is own_origins)
    assert imported.design.coupling.patterns.port_numbers == (1, 4, 2, 5, 3, 6)
    assert_true(imported.design, 2e-3)


@pytest.fixture
def hfss(tmp_path):
    folder = write_patterns(tmp_path / "hfss", PANEL, step=10, change=own_origins)
    (folder / "exportelement.txt").write_text("\n".join(LISTS["exportelement.txt"]))
    return folder


def test_the_list_counts_beside_named_files_and_can_give_the_layout(hfss):
    whole = import_file(hfss, PANEL).design
    assert import_file(sorted(hfss.glob("*.ffd")), PANEL, phase_origin="element").design == whole
    assert xyz_of(import_file(hfss).design) == pytest.approx(XYZ[Y_FASTEST], abs=1e-5)


@pytest.mark.parametrize("template", [None, "feed{port}"])
def test_exports_name_each_elements_port(template, hfss, tmp_path):
    design = import_file(hfss, PANEL).design
    export(design, path := tmp_path / "sources.csv", "hfss-sources", **({"template": template} if template else {}))
    head, *lines = path.read_text().splitlines()
    assert lines[1].startswith("feed4," if template else '"A[2,1]P:1",')
    path.write_text("\n".join([head, *sorted(lines)]))
    assert import_file(path, design.replace(excitation=None)).design.weights == pytest.approx(design.weights)
    export(design, path, "elements")
    assert [row["port"] for row in csv.DictReader(path.read_text().splitlines())][:2] == ["A[1,1]P:1", "A[2,1]P:1"]
    assert import_file(path, design.replace(excitation=None)).design.weights == pytest.approx(design.weights)


def test_a_list_that_does_not_fit_is_refused(hfss):
    with pytest.raises(InputError, match=r"exportelement\.txt: has positions, .* that do not fit the design's layout"):
        import_file(hfss, design_of(grid(3, 2), frequency_hz=HERTZ))
    (hfss / "port_4.ffd").unlink()
    with pytest.raises(InputError, match="'port_4' is not among the files"):
        import_file(hfss, PANEL)


def test_a_list_that_cannot_be_read_leaves_a_doubt(hfss):
    (hfss / "exportelement.txt").write_text("Source Name File Name X Y Z\n")
    assert "exportelement.txt does not give a position" in import_file(hfss, PANEL).doubts[0]


def test_pyaedts_list_gives_the_incident_power(hfss):
    (hfss / "exportelement.txt").unlink()
    ports = {
        name: {"file_name": f"port_{n}.ffd", "location": at.tolist(), "incident_power": {"3GHz": 2 * np.pi / 376.7303}}
        for n, (name, at) in enumerate(zip(NAMES, LISTED_M, strict=True), 1)
    }
    (hfss / "metadata.json").write_text(json.dumps({"element_pattern": ports}))
    design = import_file(hfss, PANEL).design
    assert design.coupling.patterns.is_realized_gain
    assert_true(design, 2e-3)


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.parametrize("comes_first", [True, False])
def test_s_parameters_follow_their_patterns(is_named, comes_first, hfss, tmp_path):
    truth = coupling_of(XYZ) * np.outer(*[1 - np.arange(6) / 20] * 2)
    ports = [4, 0, 5, 1, 3, 2] if is_named else range(6)
    elements = [Y_FASTEST[port] for port in ports]
    names = [NAMES[port].removesuffix(":1") for port in ports] if is_named else ()
    files = [hfss, write_touchstone(tmp_path / "a.s6p", truth[np.ix_(elements, elements)], names=names)]
    design = PANEL
    for each in files[::-1] if comes_first else files:
        design = import_file(each, design).design
    assert scattering(design) == pytest.approx(truth, abs=1e-6) and not evaluate(design).to_dict()["doubts"]


def test_files_in_another_order_than_their_phase_centres_are_asked_about(tmp_path):
    write_patterns(tmp_path, PANEL, step=10, change=one_origin)
    with pytest.raises(InputError, match=r"--port-order: is needed: by its phase centre, port_4\.ffd is element 2's"):
        import_file(tmp_path, PANEL)
    for answer in "positions", "columns":
        assert_true(import_file(tmp_path, PANEL, port_order=answer).design, 2e-3)
    kept = import_file(tmp_path, PANEL, port_order="listed").design
    assert "4 of the patterns seem to come from elsewhere" in kept.code_warnings[-1]


def test_two_indices_in_the_files_names(tmp_path):
    write_patterns(tmp_path, PANEL, step=10, change=own_origins)
    for port in range(6):
        (tmp_path / f"port_{port + 1}.ffd").rename(tmp_path / f"cell_{port // 3}_{port % 3}.ffd")
    assert_true(import_file(tmp_path, PANEL).design, 2e-3)


def test_centres_that_fit_both_origins_are_asked_about(tmp_path):
    def halfway(fields, towards):
        return fields * np.moveaxis(np.exp(-1j * np.pi * towards @ xyz_of(pair).T), -1, 0)[..., None]

    pair = design_of(grid(2), frequency_hz=HERTZ)
    with pytest.raises(InputError, match="--phase-origin: is needed"):
        import_file(write_patterns(tmp_path, pair, step=15, change=halfway), pair)


def write_feko(path, port, axes, origin_wl, top=180):
    """The port's field, as a request in a turned and shifted workplane gives it."""

    def frame(theta, phi):
        sin, cos = np.sin(theta), np.cos(theta)
        vectors = [sin * np.cos(phi), sin * np.sin(phi), cos], [cos * np.cos(phi), cos * np.sin(phi), -sin]
        return np.moveaxis([*vectors, [-np.sin(phi), np.cos(phi), 0 * phi]], 1, -1)

    phi_deg, theta_deg = np.reshape(
        np.meshgrid(np.arange(0, 361, 10), np.arange(0, top + 1, 10), indexing="ij"), (2, -1)
    )
    towards, *own_units = frame(np.radians(theta_deg), np.radians(phi_deg)) @ axes
    theta, phi = np.arccos(towards[:, 2].clip(-1, 1)), np.arctan2(towards[:, 1], towards[:, 0])
    vector = np.einsum("dc,cda->da", true_fields(XYZ, theta, phi)[port], frame(theta, phi)[1:])
    field = np.einsum("da,cda->dc", vector, own_units) * np.exp(-2j * np.pi * towards @ origin_wl)[:, None]
    points = {"Origin": origin_wl * WAVELENGTH_M, "U-Vector": axes[0], "V-Vector": axes[1]}
    head = ["##File Type: Far field", f"#Frequency: {HERTZ}"]
    head += ["#{}: ({:.9f}, {:.9f}, {:.9f})".format(key, *point) for key, point in points.items()]
    head += ['# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)"']
    table = np.column_stack([theta_deg, phi_deg, np.ascontiguousarray(field).view(float)])
    np.savetxt(path, table, "%.6e", header="\n".join(head), comments="")


@pytest.mark.parametrize(
    ("axes_of", "origin_of", "elements"),
    [
        (lambda n: Rotation.from_euler("z", 90 * n, degrees=True), lambda _: np.zeros(3), range(6)),
        (lambda n: Rotation.from_euler("z", 35, degrees=True), lambda _: np.ones(3), range(6)),
        (lambda n: Rotation.from_euler("zyz", [n, 0.7 * n, 2 * n]), lambda n: np.array([0.3 * n, 0, 0]), range(6)),
        (lambda n: Rotation.from_euler("z", 180 * n, degrees=True), lambda n: XYZ[n], Y_FASTEST),
    ],
)
def test_each_files_own_axes_and_origin(axes_of, origin_of, elements, tmp_path):
    for port, n in enumerate(elements, 1):
        write_feko(tmp_path / f"p{port}.ffe", n, axes_of(n).as_matrix(), origin_of(n))
    imported = import_file(tmp_path, PANEL)
    assert not imported.doubts and "turned back" in " ".join(imported.notes)
    assert_true(imported.design, 2e-3)


def test_half_a_sphere_about_tilted_axes_is_refused(tmp_path):
    for n in range(6):
        write_feko(tmp_path / f"p{n + 1}.ffe", n, Rotation.from_euler("y", 0.2 * n).as_matrix(), np.zeros(3), top=90)
    with pytest.raises(InputError, match=r"\.ffe: has tilted axes, and ends at θ = 90°"):
        import_file(tmp_path, PANEL)
