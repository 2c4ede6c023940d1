import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.codebooks import CODED_FEED, scanner, steered_book
from tests.coupled import coupling_of, line_of, write_touchstone, xyz_of
from tests.designs import grid, pencil, random_design, randomly_excited
from tests.reference import plain_power, radiated, read_elements
from workbench import evaluate, import_file
from workbench.exchange.codebook.directions_file import read_directions
from workbench.exchange.formats.registry import BOOK_FORMATS, FORMATS, export
from workbench.exchange.store.codebook_file import book_from_text, book_to_text, check_book_size, load_codebook
from workbench.model.codebook import Aim, BeamRecord, BookBeam, Codebook
from workbench.model.errors import InputError
from workbench.pattern.codebook.measuring import figure_ranges

FIRST_VERSION = Path(__file__).parents[2] / "fixtures" / "codebook-v1"
NAMES = "left", '=1+1 "*/ é', "far out"


@pytest.fixture(scope="module")
def book():
    feed = CODED_FEED | {"phase": CODED_FEED["phase"] | {"part": {"sign": "lag"}}}
    design = scanner(grid(6, 4, 0.6), feed).replace(frequency_hz=1e10)
    return steered_book(design, list(map(Aim.at, NAMES, (-15, 5, 70), (0, 10, 0))))


def rows_of(book, name):
    return list(csv.DictReader(io.StringIO(BOOK_FORMATS[name].content(book))))


@pytest.mark.parametrize("seed", range(20))
def test_a_book_of_any_feed_comes_back_as_it_was_saved(seed):
    design = random_design(seed)
    design = design.replace(beams=design.beams[:1])
    record = BeamRecord(meets_spec=False, misses=("a",), figures={"sll_db": None, "off": 2})
    beam = BookBeam(Aim.at("a", 3, 4), randomly_excited(design, seed).settings, record)
    assert book_from_text(book_to_text(Codebook(design, (beam,)))) == Codebook(design, (beam,))


def test_a_first_version_book_opens_whole():
    book = load_codebook(FIRST_VERSION / "scanner.json")
    assert [beam.name for beam in book.flagged] == ["jammed"]
    tables = read_elements((FIRST_VERSION / "scanner.elements.csv").read_text())
    assert list(tables) == [beam.name for beam in book]
    for beam, table in zip(book, tables.values(), strict=True):
        assert beam.excitation.amplitude[0] == pytest.approx(table["amplitude"])
        assert beam.excitation.phase_deg[0] == pytest.approx(table["phase_deg"])


def test_stored_figures_of_an_edited_book_are_not_believed(book):
    data = json.loads(book_to_text(book))
    assert data["beams"][0]["measured"]["meets_spec"]
    data["beams"] = [data["beams"][0] | {"settings": data["beams"][1]["settings"]}]
    assert book_from_text(json.dumps(data)).beams[0].is_flagged


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data.update(version=2), "version: 2 is newer"),
        (lambda data: data["design"]["array"].update(dx=-1), "design.array.dx"),
        (lambda data: data["beams"][1].update(name="left"), "beams: two beams are called 'left'"),
        (lambda data: data["beams"][1]["settings"].pop("phase"), r"beams\[1\].settings.phase: is missing"),
        (lambda data: data["beams"][0]["settings"].update(phase="1 2"), "24 elements, but has 2"),
        (lambda data: data["beams"][0]["settings"].update(phase="64 " * 24), "the states are 0 to 63"),
        (lambda data: data["beams"][0]["settings"].update(phase="nan " * 24), "numbers only"),
        (lambda data: data.update(spacing=0.5), "spacing: does not fit"),
    ],
)
def test_a_damaged_book_names_its_fault(book, edit, message):
    edit(data := json.loads(book_to_text(book)))
    with pytest.raises(InputError, match=message):
        book_from_text(json.dumps(data))


def test_a_book_too_large_to_save_is_refused_before_it_is_made():
    check_book_size(scanner(grid(32, 32)), 4096)
    with pytest.raises(InputError, match="4,096 beams of 4,096 elements"):
        check_book_size(scanner(grid(64, 64)), 4096)


def test_the_tables_point_each_beam_where_it_was_aimed(book):
    tables, codes, beams = (
        read_elements(BOOK_FORMATS["elements"].content(book)),
        *(rows_of(book, name) for name in ("codes", "beams")),
    )
    assert [row["name"] for row in beams] == list(tables) == ["left", f"'{NAMES[1]}", "far out"]
    assert [row["meets_spec"] for row in beams] == ["1", "1", "0"] and "Sidelobe level" in beams[2]["misses"]
    for table, row, uv in zip(tables.values(), codes, book.aims_uv, strict=True):
        xy, weights = radiated(table)
        from_codes = [np.exp(-2j * np.pi * int(row[f"phase_shifter_{number}"]) / 64) for number in range(1, 25)]
        assert weights == pytest.approx(from_codes)
        assert plain_power(xy, weights, *uv) > 0.99 * 24**2


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_the_header_compiles_and_gives_codes_aims_and_flags(book, tmp_path):
    export(book, tmp_path / "book.h")
    assert "WARNING: 1 of 3 beams misses" in (tmp_path / "book.h").read_text()
    values = "array_phase_shifter_codes[1][7], array_beam_aims[1][1], array_beam_meets_spec[2], array_beam_names[1]"
    source = f'#include <stdio.h>\n#include "book.h"\nint main(void) {{ printf("%d %g %d %s", {values}); }}\n'
    (tmp_path / "main.c").write_text(source)
    subprocess.run(["gcc", "-std=c99", "-pedantic", "-Werror", "main.c"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, check=True).stdout.decode()
    assert printed == f"{rows_of(book, 'codes')[1]['phase_shifter_8']} 10 0 {NAMES[1]}"


def test_a_format_of_one_beam_needs_its_name(book, tmp_path):
    with pytest.raises(InputError, match="--beam: is needed"):
        export(book, tmp_path / "one.tsv")
    export(book, tmp_path / "one.tsv", beam="left")
    export(book.design_of(0), tmp_path / "same.tsv")
    assert (tmp_path / "one.tsv").read_text() == (tmp_path / "same.tsv").read_text()


def test_the_summary_gives_the_verdict_and_the_flagged_beams(book):
    reader = pytest.importorskip("pypdf").PdfReader(io.BytesIO(BOOK_FORMATS["report"].content(book)))
    text = " ".join(" ".join(page.extract_text() for page in reader.pages).split())
    for wanted in "1 of 3 beams misses the specification", "Flagged beams", "far out", "Pointing error", "Coverage":
        assert wanted in text


@pytest.mark.parametrize(
    "text",
    [
        "name,az_deg,el_deg\n007,30,0\nup,0,20.5\n",
        "Beams for the mast\n\nEl (°);Az (°);Name\n0;30;007\n20,5;0;up\n",
        "name,theta_deg,phi_deg\n007,-30,180\nup,20.5,90\n",
        "name\taz [rad]\tel [rad]\n007\t0.5235987756\t0\nup\t0\t0.3577924967\n",
        "name,az_deg,el_deg,theta_deg,phi_deg\n007,30,0,30,0\nup,0,20.5,20.5,90\n",
    ],
)
def test_directions_are_read_in_either_system(text, tmp_path):
    (tmp_path / "aims.csv").write_text(text, encoding="utf-8")
    aims = read_directions(tmp_path / "aims.csv")
    assert [aim.name for aim in aims] == ["007", "up"]
    assert np.array([aim.uv for aim in aims]) == pytest.approx(np.array([[0.5, 0], [0, np.sin(np.radians(20.5))]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1,2\nb,3,4\n", "needs a header"),
        ("name,az_deg\na,1\n", "needs a header"),
        ("name,az_deg,el_deg\nforgotten,,\na,1,0\n", "line 2: 'forgotten' has no direction"),
        ("name,az_deg,el_deg\na,100,0\n", "line 2, az_deg: should be from -90° to 90°"),
        ("name,az_deg,el_deg\na,1,0\na,2,0\n", "line 3, name: 'a' is the name in line 2 too"),
        ("name,az_deg,el_deg\na,1,0\n,2,0\n", "line 3, name: must not be empty"),
        ("name,az_deg,el_deg\na,1,0\nb,two,0\n", "line 3, az_deg"),
        ("name,az_deg,el_deg\na,1,0\n#2,2,0\n", "line 3: '#2' could be"),
        ("name,az_deg,el_deg,theta_deg,phi_deg\na,30,0,30,90\n", "line 2: θ and φ point elsewhere"),
        ("name,az_deg,el_deg\n" + "".join(f"b{at},0,0\n" for at in range(4097)), "4,097 directions"),
    ],
    ids=range(10),
)
def test_bad_directions_name_the_file_and_the_line(text, message, tmp_path):
    (tmp_path / "aims.csv").write_text(text)
    with pytest.raises(InputError, match=f"aims.csv: .*{message}"):
        read_directions(tmp_path / "aims.csv")


def test_a_book_has_every_format_that_a_design_has(book, tmp_path):
    assert FORMATS.keys() <= BOOK_FORMATS.keys()
    export(book, tmp_path / "book.xlsx")
    rows = list(pytest.importorskip("openpyxl").load_workbook(tmp_path / "book.xlsx").worksheets[-1].values)
    assert [row[0] for row in rows[1:]] == [beam.name for beam in book for _ in range(len(book.design.layout))]


def test_a_book_that_rests_on_an_estimate_says_so_in_its_verdict_and_its_header(tmp_path):
    design = line_of(4, feed=CODED_FEED).replace(beams=[pencil(sll_db=-5)])
    design = import_file(write_touchstone(tmp_path / "a.s4p", coupling_of(xyz_of(design))), design).design
    book = steered_book(design, [Aim.at("left", -5, 0), Aim.at("right", 5, 0)])
    assert book.verdict_text.startswith("All 2 beams meet the specification by estimate")
    assert evaluate(book.design_of(0)).verdict_text.startswith("Spec met by estimate")
    assert "WARNING: the coupled pattern is an estimate" in BOOK_FORMATS["c-header"].content(book)
    assert "Reflected power" in figure_ranges(book)
