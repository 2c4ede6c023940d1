"""What a Touchstone file says of its ports; and a matrix from a file for each pair."""

from itertools import combinations

import numpy as np
import pytest

from tests.coupled import FEED, HERTZ, coupling_of, line_of, write_touchstone, xyz_of
from tests.designs import design_of, grid, randomly_excited
from workbench import InputError, import_file
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.field.kinds import scattering


def truth_of(design):
    """With no symmetry that could hide a wrong order."""
    xyz = xyz_of(design)
    return coupling_of(xyz) * np.outer(*[1 - np.arange(len(xyz)) / 50] * 2)


def written(path, design, elements, **header):
    return write_touchstone(path, truth_of(design)[np.ix_(elements, elements)], **header)


@pytest.mark.parametrize(
    "form",
    [
        "! Port[{at}] = P{n}",
        "! Port[{at}] = {n}:1",
        "!Port [{at}]= patch{n}_T1",
        "! Port {at} : Feed 2.4 GHz no. {zero}",
        '! Touchstone port {at} = CST MWS port {n} ("")',
        '! Touchstone port {at} = CST MWS port {at} ("el{n}")',
    ],
)
def test_ports_go_by_their_names(form, tmp_path):
    design, elements = line_of(12), sorted(range(12), key=lambda n: str(n + 1))
    comments = [form.format(at=at, n=n + 1, zero=n) for at, n in enumerate(elements, 1)]
    imported = import_file(written(tmp_path / "a.s12p", design, elements, comments=comments), design)
    assert scattering(imported.design) == pytest.approx(truth_of(design), abs=1e-6) and not imported.doubts


@pytest.mark.parametrize(
    ("columns", "rows", "form", "answer"),
    [
        (4, 3, "A[{x},{y}]P:1", None),
        (4, 3, "A[{y},{x}]P:1", None),
        (3, 3, "r{y}c{x}", None),
        (3, 3, "port_x{x}_y{y}", None),
        (3, 3, "A[{x},{y}]P", "columns"),
        (3, 3, "A[{y},{x}]P", "rows"),
    ],
)
def test_two_indices_are_asked_about_only_on_a_square(columns, rows, form, answer, tmp_path):
    design = design_of(grid(columns, rows), frequency_hz=HERTZ)
    elements = np.random.default_rng(1).permutation(columns * rows)
    names = [form.format(x=n % columns + 1, y=n // columns + 1) for n in elements]
    path = written(tmp_path / f"a.s{len(names)}p", design, elements, names=names)
    if answer:
        with pytest.raises(InputError, match="--port-order: is needed"):
            import_file(path, design)
    assert scattering(import_file(path, design, port_order=answer).design) == pytest.approx(truth_of(design), abs=1e-6)


def test_coupling_that_does_not_fit_the_layout_is_doubted(tmp_path):
    design = design_of(grid(4, 3), frequency_hz=HERTZ)
    path = written(tmp_path / "a.s12p", design, np.arange(12).reshape(3, 4).T.ravel())
    assert "--port-order columns" in import_file(path, design).doubts[0]
    assert not import_file(path, design, port_order="listed").doubts
    assert scattering(import_file(path, design, port_order="columns").design) == pytest.approx(
        truth_of(design), abs=1e-6
    )


@pytest.mark.parametrize("radiates", ["current", "voltage"])
@pytest.mark.parametrize("spelling", ["2", "1.1", "HFSS"])
def test_each_port_has_its_own_reference(radiates, spelling, tmp_path):
    """Against the circuit: sources of 2√Z · wave, behind Z."""
    design, ohms = randomly_excited(line_of(3), 2), np.array([50.0, 100, 25])
    impedance, root = 70 * np.eye(3) + 200 * coupling_of(xyz_of(design)), np.diag(ohms**0.5)
    currents = np.linalg.solve(impedance + np.diag(ohms), 2 * root)
    data = write_touchstone(tmp_path / "a.s3p", np.eye(3) - root @ currents).read_text().partition("\n")[2]
    head = "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Reference] 50 100\n25\n"
    texts = {"2": f"{head}[Network Data]\n{data}[End]\n", "1.1": f"# GHz S RI R 50 100 25\n{data}"}
    (tmp_path / "a.s3p").write_text(texts.get(spelling, f"# GHz S RI\n{data}! Port Impedance 50 0 100 0\n! 25 0\n"))
    design = import_file(tmp_path / "a.s3p", design).design
    design = design.replace(coupling=design.coupling.replace(radiates=radiates))
    u = np.linspace(-0.9, 0.9, 7)
    towards = np.array([u, 0 * u, np.sqrt(1 - u**2)])
    radiated = (currents if radiates == "current" else impedance @ currents) @ design.weights[0]
    ratio = (
        design.weights[0]
        @ Antenna.of(design).basis(towards)[0]
        / (radiated @ np.exp(2j * np.pi * xyz_of(design) @ towards))
    )
    assert ratio == pytest.approx(ratio[0], rel=1e-4)


@pytest.mark.parametrize(
    ("comments", "is_mixed"),
    [
        (["!Balanced Topology: BBAL"], True),
        (["! freq[Hz] re:Sdd11 im:Sdd11 re:Sdc11 im:Sdc11"], True),
        (["! Mixed-mode S-parameters"], True),
        ([f"! Port[{at}] = {name}" for at, name in enumerate(["Diff1", "Comm1", "Diff2", "Comm2"], 1)], True),
        (["! Project name: balanced_dipoles mixed-mode.cst", "! single-ended, not mixed mode"], False),
        ([f"! Port[{at}] = Diff{at}" for at in (1, 2, 3, 4)], False),
    ],
)
def test_mixed_mode_that_only_comments_tell_of(comments, is_mixed, tmp_path):
    path = written(tmp_path / "a.s4p", line_of(4), range(4), comments=comments)
    if is_mixed:
        with pytest.raises(InputError, match="holds mixed-mode parameters"):
            import_file(path, line_of(4))
    else:
        assert scattering(import_file(path, line_of(4)).design) == pytest.approx(truth_of(line_of(4)), abs=1e-6)


@pytest.mark.parametrize(
    ("line", "row", "ohms"),
    [
        ("# GHz RI", "3 0 .5", 50),
        ("# S RI GHz R 50", "3 0 .5", 50),
        ("#", "3 .5 90", 50),
        ("! none", "3 .5 90", 50),
        (" #r 75 db\tMHZ ! a remark", "3000 -6.0206 90", 75),
        ("# Hz R75 RI", "3e9 0 .5", 75),
    ],
)
def test_the_option_line_has_any_order_and_defaults(line, row, ohms, tmp_path):
    (tmp_path / "a.s1p").write_text(f"{line}\n{row}\n")
    design = import_file(tmp_path / "a.s1p", line_of(1)).design
    assert (
        scattering(design)[0, 0] == pytest.approx(0.5j, abs=1e-5) and design.coupling.scattering.reference_ohms == ohms
    )


@pytest.mark.parametrize(
    ("line", "message"), [("# GHz S lin", "'lin' is no word"), ("# RI MA", "gives the format twice")]
)
def test_a_bad_option_line(line, message, tmp_path):
    (tmp_path / "a.s1p").write_text(f"! made up\n{line}\n3 0 0\n")
    with pytest.raises(InputError, match=f"line 2: {message}"):
        import_file(tmp_path / "a.s1p", line_of(1))


def write_pairs(folder, design, form, pairs):
    for one, other in pairs:
        written(folder / (form.format(one + 1, other + 1, one, other) + ".s2p"), design, [one, other])


@pytest.mark.parametrize("form", ["p{0}_p{1}", "S{0}{1}", "2026-03-01 ant{2}-ant{3}", "{0:02}{1:02}"])
def test_a_matrix_from_two_ports(form, tmp_path):
    design = line_of(4)
    write_pairs(tmp_path, design, form, [(0, 1), (2, 0), (0, 3), (1, 2), (3, 1), (2, 3)])
    imported = import_file(tmp_path, design)
    assert scattering(imported.design) == pytest.approx(truth_of(design), abs=1e-6) and not imported.doubts


def test_a_one_path_analyzer_and_missing_pairs(tmp_path):
    design, truth = line_of(3), truth_of(line_of(3))
    for one, other in (0, 1), (1, 2):
        write_touchstone(tmp_path / f"{one + 1}_{other + 1}.s2p", [[truth[one, one], 0], [truth[other, one], 0]])
    with pytest.raises(InputError, match="--take: is needed"):
        import_file(tmp_path, design)
    imported = import_file(tmp_path, design, "s-parameters")
    truth[0, 2] = truth[2, 0] = truth[2, 2] = 0
    assert scattering(imported.design) == pytest.approx(truth, abs=1e-6)
    assert (
        "1 of the 3 pairs of ports, such as 1 and 3" in imported.doubts[0]
        and "reflection of 1 port" in imported.doubts[1]
    )


def test_pairs_that_disagree_or_are_unnamed(tmp_path):
    design = design_of(grid(3), feed=FEED, frequency_hz=HERTZ)
    write_pairs(tmp_path, design, "{0}_{1}", combinations(range(3), 2))
    write_touchstone(tmp_path / "2_3.s2p", [[-0.3, 0.1], [0.1, 0.1]])
    assert "2_3.s2p differs by" in import_file(tmp_path, design).doubts[0]
    (tmp_path / "2_3.s2p").rename(tmp_path / "last.s2p")
    with pytest.raises(InputError, match="does not say which of the array's 3 ports each file is of"):
        import_file(tmp_path, design, "s-parameters")
