"""Run the tests with every dependency at the oldest release that pyproject.toml allows.

    python packaging/check_minimums.py [--venv FOLDER] [ARGUMENTS FOR PYTEST]

Use the oldest supported Python: old releases have no wheels for a new one. A folder given as --venv is kept, and is
brought to the minimums on each run.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_USERS_EXTRAS = ("cluster",)


def requirements() -> list[str]:
    """What users install, pinned to its minimum; and the tools of the tests, as they are."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    used = [*project["dependencies"], *(each for name in _USERS_EXTRAS for each in extras[name])]
    if unbounded := [each for each in used if not re.fullmatch(r"[\w.-]+>=[\d.]+(,<[\d.]+)?", each)]:
        sys.exit(f"These should be written as NAME>=VERSION, or NAME>=VERSION,<VERSION: {', '.join(unbounded)}")
    return [each.partition(",")[0].replace(">=", "==") for each in used] + [
        each for each in extras["test"] if each not in used
    ]


def check(folder: Path, for_pytest: list[str]) -> int:
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--prefer-binary", "--no-compile"]
    if status := subprocess.call([*install, *requirements()]) or subprocess.call([*install, "--no-deps", "-e", ROOT]):
        return status
    # Kernels compiled by another numba must not be found, nor left behind.
    environment = os.environ | {"WORKBENCH_CACHE_DIR": str(folder / "cache")}
    return subprocess.call([python, "-m", "pytest", *for_pytest], cwd=ROOT, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--venv", metavar="FOLDER", type=Path, help="keep the environment here")
    options, for_pytest = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        return check((options.venv or Path(scratch)).resolve(), for_pytest)


if __name__ == "__main__":
    sys.exit(main())
