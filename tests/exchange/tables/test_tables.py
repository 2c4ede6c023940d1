import csv
import json

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited, rings
from workbench import InputError, evaluate, export
from workbench.exchange.imports.excitation_table import read_excitation
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import measure


def exported_rows(design, path, format):
    export(design, path, format)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def switched():
    feed = {
        "amplitude": {"per": "ring", "shared": True, "bits": 6, "step_db": 0.5},
        "phase": {"per": "ring", "shared": False, "bits": 6},
        "switch": {"per": "ring", "shared": False},
    }
    design = design_of(rings(2, True), pencil(name="a"), pencil(name="b"), feed=feed, frequency_hz=299_792_458e1)
    per_ring = [[1, 1, 10 ** (-6.5 / 20)]] * 2, [[0, 0, -90], [0, 45, 0]], [[1, 1, 1], [1, 1, 0]]
    return design.replace(excitation=Excitation(*(np.array(each)[:, design.layout.ring] for each in per_ring)))


def test_element_table(switched, tmp_path):
    rows = exported_rows(switched, tmp_path / "table.csv", "elements")
    assert len(rows) == 2 * 19
    wanted = {
        "element": "19",
        "ring": "2",
        "x_wl": "1",
        "x_mm": "100",
        "attenuation_db": "6.5",
        "attenuator_code": "13",
    }
    assert rows[18].items() >= (wanted | {"beam": "a", "on": "1", "phase_deg": "-90", "phase_code": "48"}).items()
    assert rows[-1].items() >= (wanted | {"beam": "b", "on": "0"}).items()
    assert (rows[0]["amplitude"], rows[0]["attenuator_code"], rows[0]["phase_code"]) == ("1", "", "")


def test_feed_table_has_a_row_per_device(switched, tmp_path):
    rows = exported_rows(switched, tmp_path / "table.csv", "feed")
    assert [(row["device"], row["drives"], row["a code"], row["b code"]) for row in rows] == [
        ("attenuator", "ring 1", "0", "0"),
        ("attenuator", "ring 2", "13", "13"),
        ("phase_shifter", "ring 1", "0", "8"),
        ("phase_shifter", "ring 2", "48", "0"),
        ("switch", "ring 1", "1", "1"),
        ("switch", "ring 2", "1", "0"),
    ]


def test_json_holds_tables_and_figures(switched, tmp_path):
    export(switched, tmp_path / "results.json")
    results = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert (len(results["elements"]), len(results["feed"])) == (38, 6)
    assert results["figures"] == evaluate(switched).to_dict()


def test_an_asymmetric_layout_is_not_mirrored(tmp_path):
    positions = [[0.0, 0.0], [1.5, 0.0], [0.0, 0.7]]
    rows = exported_rows(design_of({"kind": "points", "positions": positions}), tmp_path / "table.csv", "elements")
    assert [[float(row["x_wl"]), float(row["y_wl"])] for row in rows] == positions


@pytest.mark.parametrize("name", ["=1+1", "+x", "-3 dB", "@a", "'=1", ' =a,"b"'])
def test_a_name_stays_text_and_reads_back(name, tmp_path):
    design, path = design_of(grid(3), pencil(name=name), feed={"switch": PER_ELEMENT}), tmp_path / "table.csv"
    assert f"'{name} code" in exported_rows(design, path, "feed")[0]
    assert exported_rows(design, path, "elements")[0]["beam"] == f"'{name}"
    assert read_excitation(path, design).excitation == design.settings


@pytest.mark.parametrize("seed", range(12))
def test_an_exported_table_measures_as_its_design_does(seed, tmp_path):
    design = randomly_excited(random_design(seed), seed)
    export(design, tmp_path / "table.csv")
    read = read_excitation(tmp_path / "table.csv", design.replace(excitation=None))
    got, wanted = measure(design, read.excitation, steering_deg=read.steering_deg, whole_sky=False), evaluate(design)
    assert got.feed_faults == ()
    assert [check.obtained for check in got.checks] == pytest.approx(
        [check.obtained for check in wanted.checks], abs=1e-3
    )


def test_a_table_of_another_array_is_refused(tmp_path):
    export(design_of(grid(4, pitch=0.6)), tmp_path / "table.csv")
    with pytest.raises(InputError, match=r"table\.csv: .*element 1 is not where"):
        read_excitation(tmp_path / "table.csv", design_of(grid(4)))
