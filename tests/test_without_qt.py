import subprocess
import sys
from pathlib import Path

HIDE_QT = "import sys; sys.modules.update(dict.fromkeys(['PySide6', 'shiboken6', 'pyqtgraph', 'qasync']))\n"
USE_EVERYTHING = """
import importlib, pkgutil, workbench
for package in "model", "pattern", "synthesis", "exchange", "cli":
    folders = importlib.import_module(f"workbench.{package}").__path__
    for module in pkgutil.walk_packages(folders, f"workbench.{package}."):
        importlib.import_module(module.name)
workbench.save(workbench.load_example("taper-narrow"), "design.json")
for command in "optimize design.json -o solved.json --optimizer de --generations 3", "export solved.json -o codes.csv":
    assert workbench.cli.main(command.split()) in (0, 1)
"""


def test_all_but_the_window_imports_and_runs(tmp_path):
    subprocess.run([sys.executable, "-c", HIDE_QT + USE_EVERYTHING], cwd=tmp_path, check=True)
    assert (tmp_path / "codes.csv").read_text().startswith("beam,element")


def test_the_other_tests_are_collected():
    slow = [f"--ignore=tests/{name}" for name in ("cli", "exchange", "pattern", "synthesis")]
    script = HIDE_QT + f"import pytest; sys.exit(pytest.main(['--collect-only', '-q', *{slow}]))"
    listed = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[1], text=True)
    assert "tests/model/" in listed and "tests/gui/" not in listed
