"""Print the newest Python on the PATH or in pyenv, if it is a later release than the one that runs this."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

_ASK_RELEASE = "import sys, venv; assert sys.version_info.releaselevel == 'final'; print(sys.version_info.minor)"


def printed(*command: str | Path) -> str:
    """Empty if the command fails, as the shim of an inactive pyenv version does."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def candidates() -> list[Path]:
    found = [each for folder in os.get_exec_path() for each in Path(folder).glob("python3.*")]
    if shutil.which("pyenv"):
        found += Path(printed("pyenv", "root")).glob("versions/3.*/bin/python3.*")
    names = {each: re.fullmatch(r"python3\.(\d+)", each.name) for each in found}
    return [each for each, name in names.items() if name and int(name[1]) > sys.version_info.minor]


if __name__ == "__main__":
    working = [(int(minor), each) for each in candidates() if (minor := printed(each, "-c", _ASK_RELEASE))]
    print(max(working)[1] if working else "")
