"""What a folder of port patterns holds: each port's files, and perhaps a list of positions and S-parameters."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.exchange.coupling.position_list import PositionList, file_key, find_list, seems_a_list
from workbench.exchange.coupling.takes import (
    check_count,
    files_in,
    is_touchstone,
    left_out,
    natural_order,
    numbering_gap,
    ordered_files,
    printable,
)
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.elements.port_data import MOST_PORTS
from workbench.model.errors import InputError

# CST writes "farfield (f=2.4) [3].ffs", in its project's unit; people write "port3_2.4GHz.ffd".
_FREQUENCY = re.compile(r"(?i)\(f=([\d.]+(?:e[-+]?\d+)?)\s*(?:[kmgt]?hz)?\)|(?<![\d.])(\d+(?:[.p]\d+)?)\s*[kmgt]hz")


@dataclass(frozen=True)
class PortFiles:
    ports: list[list[Path]]  # each port's file, or its file for each frequency
    names: list[str]
    listed: PositionList | None  # with its rows in the order of `ports`
    networks: list[Path]
    unread_lists: list[Path]
    is_in_own_order: bool  # as the user listed them, against their names

    @property
    def span(self) -> str:
        return f"{self.ports[0][0].name} to {self.ports[-1][-1].name}"


def named_frequency(path: Path) -> float | None:
    """The number alone, since its unit may be missing."""
    match = _FREQUENCY.search(path.stem)
    number = (match[1] or match[2]).lower().replace("p", ".") if match else ""
    return float(number) if re.fullmatch(r"\d+\.?\d*(e[-+]?\d\d?)?", number) and float(number) else None


def port_files(paths: Sequence[Path], count: int | None, options: ImportOptions, notes: list[str]) -> PortFiles:
    """`count` is None if a list of positions is to give the layout. A folder may also hold a log or a read-me."""
    everything = ordered_files(paths, notes)
    networks = [path for path in everything if is_touchstone(path)]
    files = [path for path in everything if not is_touchstone(path)]
    if len(networks) > max(len(files), 1) and (len(files) < 2 or count is None or len(files) < count):
        choices = "s-parameters, attenuator-states, shifter-states or calibration"
        raise needed("take", f"these are Touchstone files; choose {choices}")
    if not files:
        raise InputError("holds no patterns; to import S-parameters, name the Touchstone file itself")
    listed = _list_of(paths, files, count, options)
    files = [path for path in files if not listed or path != listed.path]
    if listed and listed.files:
        ports, listed = _as_listed(files, listed)
    else:
        ports = _by_port(files)
        if paths[0].is_dir() and len(ports) != count and files:
            suffix = Counter(path.suffix.lower() for path in files).most_common(1)[0][0]
            ports = _by_port([path for path in files if path.suffix.lower() == suffix])
    if listed and len(listed.xyz) != len(ports):
        listed = None
    if count is None and listed is None:
        raise needed("into", "these files give no layout; name the design that gets them (A pattern for each port)")
    if (count := count or len(ports)) > MOST_PORTS:
        raise InputError(f"the array has {count:,} elements, and port patterns are limited to {MOST_PORTS:,}")
    firsts = [each[0] for each in ports]
    check_count(firsts, count, "pattern file", f"the array has {count:,} elements")
    # Of several, the array's own is told by its count of ports.
    networks = networks if len(networks) == 1 else [each for each in networks if each.suffix.lower() == f".s{count}p"]
    networks = networks if len(networks) == 1 else []
    used = {*(path for each in ports for path in each), *networks, listed and listed.path}
    notes += left_out(path for path in everything if path not in used)
    if not (listed and listed.files) and (gap := numbering_gap(firsts)):
        notes.append(f"There is a file for each element, but by their numbers {gap}.")
    names = (listed and listed.names) or [printable(_without_frequency(path)) for path in firsts]
    unread = [] if listed else [path for path in everything if path not in used and seems_a_list(path)]
    return PortFiles(ports, names, listed, networks, unread, firsts != natural_order(firsts) and not paths[0].is_dir())


def _list_of(
    paths: Sequence[Path], files: list[Path], count: int | None, options: ImportOptions
) -> PositionList | None:
    """Among the files; or, if it names just these, beside them."""
    has_others = len(files) != count or len({path.suffix.lower() for path in files}) > 1
    if has_others and (listed := find_list(files, files, options)):
        return listed
    if paths[0].is_dir() or len({path.parent for path in files}) > 1:
        return None
    try:
        listed = find_list([path for path in files_in([files[0].parent]) if path not in files], files, options)
    except InputError:
        return None
    keys = {file_key(name) for path in files for name in (path.name, path.stem)}
    return listed if listed and len(listed.files) == len(files) and keys >= set(map(file_key, listed.files)) else None


def _as_listed(files: list[Path], listed: PositionList) -> tuple[list[list[Path]], PositionList]:
    """The files that the list names, still in their own order, and its rows in that order."""
    suffixes = Counter(path.suffix.lower() for path in files)
    place = {
        file_key(path.stem): at
        for at, path in sorted(enumerate(files), key=lambda each: suffixes[each[1].suffix.lower()])
    }
    place |= {file_key(path.name): at for at, path in enumerate(files)}
    for name, times in Counter(map(file_key, listed.files)).items():
        if name not in place or times > 1:
            cause = "is not among the files" if name not in place else "is listed twice"
            raise InputError(f"'{name:.60}' {cause}", file=listed.path)
    places = [place[file_key(name)] for name in listed.files]
    return [[files[at]] for at in sorted(places)], listed.rows(sorted(range(len(places)), key=places.__getitem__))


def _without_frequency(path: Path) -> str:
    return " ".join(_FREQUENCY.sub("", path.stem).split()).strip("_- ") or path.stem


def _by_port(files: list[Path]) -> list[list[Path]]:
    """Files whose names differ only in a frequency are one port's."""
    ports: dict[object, list[Path]] = {}
    for path in files:
        key = (path.parent, _without_frequency(path), path.suffix) if named_frequency(path) else path
        ports.setdefault(key, []).append(path)
    return list(ports.values())
