"""Install the last commit as a wheel, as an sdist and from git, and smoke-test each. Needs only Python and git.

Run by root, the tests are made as the user `nobody`, who must be able to run this Python.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from smoke_test import smoke_test

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        scratch.chmod(0o755)
        clone, environment, built = scratch / "clone", scratch / "venv", scratch / "dist"
        programs = environment / ("Scripts" if sys.platform == "win32" else "bin")

        def python(*arguments: str | Path) -> None:
            subprocess.run([programs / "python", "-m", *arguments], cwd=scratch, check=True)

        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        venv.create(environment, with_pip=True, symlinks=sys.platform != "win32")
        python("pip", "install", "--quiet", "build")
        python("build", "--outdir", built, clone)
        sources = {"wheel": next(built.glob("*.whl")), "sdist": next(built.glob("*.tar.gz"))}
        for kind, source in (sources | {"git": f"git+{clone.as_uri()}"}).items():
            print(f"\nInstalling from the {kind}", flush=True)
            python("pip", "install", "--quiet", source)
            (resources,) = environment.glob("**/site-packages/workbench/resources")
            program = shutil.which("workbench", path=programs)
            check_follow = [programs / "python", clone / "packaging" / "check_follow.py"]
            smoke_test(Path(program or programs / "workbench"), check_follow, environment, resources, scratch / "home")
            python("pip", "uninstall", "--quiet", "--yes", "array-workbench")
    print("\nAll three installs work.")


if __name__ == "__main__":
    main()
