"""What can be taken from files about coupling or measured parts, and how its files are told and ordered."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_NAME_LENGTH

COUPLING_TAKES = {
    "ports": "A pattern for each port",
    "s-parameters": "The ports' S-parameters",
    "attenuator-states": "The attenuator's measured states",
    "shifter-states": "The phase shifter's measured states",
    "calibration": "Each channel's calibration",
}
_MOST_NAMED = 5
_SYSTEM_FILES = "thumbs.db", "desktop.ini"


class Taken(NamedTuple):
    design: Design
    kind: str  # the files' format
    summary: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()  # what could not be settled, as `Doubt.text`; the design keeps them


def coupling_take(paths: Sequence[Path]) -> str | None:
    """What these files give if the user does not say; None if they are not about coupling or measured parts."""
    if len(paths) != 1 or paths[0].is_dir():
        return "ports"
    return "s-parameters" if is_touchstone(paths[0]) else None


def is_touchstone(path: Path) -> bool:
    return bool(re.fullmatch(r"\.([syz]\d+p|ts)", path.suffix, re.IGNORECASE))


def files_in(paths: Sequence[Path], with_decimals: bool = False) -> list[Path]:
    """Files stay in the order given. A folder's are in natural order: port_2 before port_10."""
    files = []
    for path in paths:
        try:
            inside = [each for each in path.iterdir() if _is_data(each)] if path.is_dir() else [path]
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", file=path) from None
        if not inside or not path.exists():
            raise InputError("holds no files" if path.exists() else "does not exist", file=path)
        files += natural_order(inside, with_decimals)
    return files


def natural_order(files: Sequence[Path], with_decimals: bool = False) -> list[Path]:
    number = r"(\d+(?:\.\d+)?)" if with_decimals else r"(\d+)"

    def key(path: Path) -> tuple[list[str | float], str]:
        parts = re.split(number, path.stem.casefold(), flags=re.ASCII)
        return [float(part) if at % 2 else part for at, part in enumerate(parts)], path.name

    return sorted(files, key=key)


def ordered_files(paths: Sequence[Path], notes: list[str], with_decimals: bool = False) -> list[Path]:
    """As `files_in`; but a shell expands port_* as 1, 10, 11, 2, which nobody means."""
    files = files_in(paths, with_decimals)
    if len(files) != len({path.resolve() for path in files}):
        twice = next(path for at, path in enumerate(files) if path.resolve() in map(Path.resolve, files[:at]))
        raise InputError("is listed twice", file=twice)
    if len({path.parent for path in files}) > 1 or files == (natural := natural_order(files, with_decimals)):
        return files
    names = [path.name for path in files]
    if names in (sorted(names), sorted(names, key=lambda name: re.sub(r"[\W_]", "", name).casefold())):
        notes.append("The files were listed alphabetically, and were taken in the order of their numbers instead.")
        return natural
    notes.append("The files were taken in the order given, which is not that of their names.")
    return files


def check_count(files: Sequence[Path], wanted: int, what: str, owner: str) -> None:
    """`owner` completes 'but …', as in 'the array has 16 elements'."""
    if len(files) != wanted:
        gap = numbering_gap(files)
        raise InputError(f"holds {counted(len(files), what)}, but {owner}" + (f"; {gap}" if gap else ""))


def numbering_gap(files: Sequence[Path]) -> str | None:
    """Says which file seems to be missing, if the names differ only in one number."""
    parts = [re.split(r"(\d+)", path.name, flags=re.ASCII) for path in natural_order(files)]
    if len({len(each) for each in parts}) != 1:
        return None
    varying = [at for at, column in enumerate(zip(*parts, strict=True)) if len(set(column)) > 1]
    if len(varying) != 1 or varying[0] % 2 == 0:
        return None
    at = varying[0]
    numbers = {int(each[at]) for each in parts}
    missing = next(n for n in range(min(*numbers, 1), len(numbers) + 2) if n not in numbers)
    if missing > max(numbers):
        return None
    digits = f"{missing:0{min(len(each[at]) for each in parts)}}"
    return f"{''.join([*parts[0][:at], digits, *parts[0][at + 1 :]])} seems to be missing"


def source_name(path: Path) -> str:
    return printable(path.resolve().name)


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))[:MOST_NAME_LENGTH]


def left_out(files: Iterable[Path]) -> list[str]:
    """A note, if there are any."""
    names = [path.name for path in files]
    more = ", …" if len(names) > _MOST_NAMED else ""
    return [f"Left out: {', '.join(names[:_MOST_NAMED])}{more}."] if names else []


def _is_data(path: Path) -> bool:
    return path.is_file() and not path.name.startswith((".", "~$")) and path.name.casefold() not in _SYSTEM_FILES
