"""Build the desktop bundle, and smoke-test it. Needs `pip install ".[bundle]"`."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from smoke_test import require, smoke_test

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", metavar="FOLDER", type=Path, help="gets the bundle, as the folder array-workbench")
    parser.add_argument("--test-only", action="store_true", help="test the bundle that is there already")
    options = parser.parse_args()
    bundle = options.output.resolve() / "array-workbench"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scratch.chmod(0o755)
        if not options.test_only:
            places = ["--distpath", str(bundle.parent), "--workpath", str(scratch / "build")]
            command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", *places]
            subprocess.run([*command, str(HERE / "array-workbench.spec")], cwd=scratch, check=True)
        notices = (bundle / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8").lower()
        require(all(name in notices for name in ("pyside6", "finufft", "highspy", "llvmlite")), "the notices are there")
        # A copy is tested, since a bundle must work wherever it is put.
        moved = shutil.copytree(bundle, scratch / "moved here", symlinks=True)
        program = moved / ("workbench.exe" if sys.platform == "win32" else "workbench")
        resources = moved / "_internal" / "workbench" / "resources"
        smoke_test(program, [program, "--check-follow"], moved, resources, scratch / "home")
    print(f"The bundle is {bundle}.")


if __name__ == "__main__":
    main()
