import json
import subprocess
import sys

import pytest

import workbench
from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_optimize_export_evaluate(capsys):
    design = design_of(grid(10), pencil(fnbw_deg=32), feed={"amplitude": PER_ELEMENT | {"bits": 5}})
    workbench.save(design, "design.json")
    assert main(["evaluate", "design.json"]) == 1
    assert "FAIL" in capsys.readouterr().out
    assert (
        main(
            ["optimize", "design.json", "-o", "solved.json", "--optimizer", "de", "--generations", "150", "--seed", "4"]
        )
        == 0
    )
    assert main(["export", "solved.json", "-o", "table.csv", "--format", "elements"]) == 0
    capsys.readouterr()
    assert main(["evaluate", "design.json", "--excitations", "table.csv", "--json"]) == 0
    result = workbench.optimize(design, "de", generations=150, seed=4)
    assert json.loads(capsys.readouterr().out) == result.evaluation.to_dict()
    assert workbench.load("solved.json") == result.design
    assert (result.design.found_by.optimizer, result.design.found_by.seed) == ("de", 4)


def test_a_missed_specification_is_written_with_status_1(capsys):
    workbench.save(design_of(grid(1), pencil(hpbw_deg=10)), "design.json")
    assert main(["optimize", "design.json", "-o", "solved.json", "--generations", "3"]) == 1
    assert "no sidelobes" in capsys.readouterr().out
    assert workbench.load("solved.json").excitation is not None


def test_the_api_does_not_import_qt():
    script = """
import sys, workbench
result = workbench.optimize(workbench.load_example("taper-narrow"), "de", generations=5)
workbench.export(result.design, "table.csv")
sys.exit("PySide6" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
