"""The licence notices of everything that went into a bundle."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_NOTICE_NAME = re.compile(r"(?i)^(licen[sc]e|copying|notice|copyright|third.?party)")
_QT = """Qt and PySide6 are used, unmodified, under the GNU Lesser General Public License, version 3. They are shared
libraries in _internal/PySide6, which you may replace. Their sources: https://download.qt.io/official_releases/"""


def notices_text(sources: list[Path]) -> str:
    """`sources` are the files that were bundled, at the places they were taken from."""
    sections = [
        (f"Python {sys.version.split()[0]}", _python_licence()),
        *((f"{each.name} {each.version}", _package_notice(each)) for each in _packages(sources)),
        ("Qt", "\n\n".join([_QT, *map(_read, sorted((_HERE / "licences").iterdir(), reverse=True))])),
        *_system_notices(sources),
    ]
    contents = "".join(f"  {title}\n" for title, _ in sections)
    head = f"This bundle of Array Workbench holds the following software, each under its own terms.\n\n{contents}"
    return head + "".join(f"\n{'=' * 100}\n{title}\n{'=' * 100}\n\n{text.strip()}\n" for title, text in sections)


def _packages(sources: list[Path]) -> list[Distribution]:
    bundled = set(sources)
    found = {
        each.name: each
        for each in distributions()
        if each.name != "array-workbench" and any(Path(str(file.locate())) in bundled for file in each.files or ())
    }
    found.setdefault("pyinstaller", distribution("pyinstaller"))  # Its bootloader is the executable.
    return sorted(found.values(), key=lambda each: each.name.lower())


def _package_notice(package: Distribution) -> str:
    metadata = package.metadata
    terms = metadata.get_all("License-Expression") or metadata.get_all("License")
    terms = terms or [each for each in metadata.get_all("Classifier") or () if each.startswith("License")]
    texts = [
        _read(Path(str(file.locate())))
        for file in package.files or ()
        if (_NOTICE_NAME.match(file.name) or "licenses" in file.parts) and file.suffix not in (".py", ".pyc")
    ]
    if not terms and not texts:
        raise SystemExit(f"{package.name} states no licence, so it cannot be bundled")
    return "\n\n".join(dict.fromkeys([*terms, *metadata.get_all("Project-URL", [])[:1], *texts]))


def _python_licence() -> str:
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").is_file()]
    return _read(found[0]) if found else "The PSF License: https://docs.python.org/3/license.html"


def _system_notices(sources: list[Path]) -> Iterator[tuple[str, str]]:
    """Libraries taken from the system. Debian knows their terms; elsewhere they can only be listed."""
    homes = _HERE.parent, Path(sys.prefix), Path(sysconfig.get_path("stdlib"))
    libraries = {path.resolve().name for path in sources if not any(map(path.is_relative_to, homes))}
    libraries = {name for name in libraries if "python" not in name}
    if libraries and shutil.which("dpkg-query"):
        query = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
        lines = subprocess.run(query, capture_output=True, text=True, check=False).stdout.splitlines()
        owners = {line.rpartition("/")[2]: line.partition(":")[0] for line in lines}
        for package in sorted(set(owners.values())):
            if (terms := Path("/usr/share/doc", package, "copyright")).is_file():
                libraries -= {name for name, owner in owners.items() if owner == package}
                yield package, _read(terms)
    if libraries:
        yield "Other system libraries", "\n".join(sorted(libraries))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
