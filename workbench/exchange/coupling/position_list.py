"""A list beside the port patterns that says where each port is: HFSS's text or XML, PyAEDT's JSON, or any table."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.exchange.coupling.takes import printable
from workbench.exchange.files import read_bytes
from workbench.exchange.store.json_file import parse_json
from workbench.exchange.tables.axes import with_axes
from workbench.exchange.tables.headings import Heading, heading_of
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.numerals import decimal_mark, is_number, parse_quantity
from workbench.exchange.tables.sheet import BLANKS, Line
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import LENGTH_UNITS, METRES, parse_frequency_hz, stated_unit, unit_named
from workbench.model.elements.port_data import MOST_PORTS
from workbench.model.errors import InputError, naming_file
from workbench.model.value import Floats

_SUFFIXES = ".txt", ".csv", ".tsv", ".dat", ".xlsx", ".xml", ".json"
_MOST_BYTES = 4_000_000
_MOST_LINES = 2 * MOST_PORTS + 100
_LIKELY_UNITS = "m", "mm", "wl", "cm", "in", "mil"


@dataclass(frozen=True, eq=False)
class PositionList:
    """A row for each port."""

    path: Path
    files: list[str]  # empty if the rows just follow the files' order
    names: list[str]  # likewise
    xyz: Floats
    unit: str  # '' if it is not stated
    is_of_hfss: bool = False  # whose positions are the points that the patterns' phases refer to
    incident_w: list[dict[float, float]] = field(default_factory=list)  # by frequency

    def readings_wl(self, wavelength_m: float | None, chosen: str | None) -> dict[str, Floats]:
        """The positions in each unit that they may be in. Only one can fit a layout."""
        units = [unit] if (unit := self.unit or chosen) else _LIKELY_UNITS
        scales = {"wl": 1.0} | {name: metres / wavelength_m for name, metres in METRES.items() if wavelength_m}
        return {unit: self.xyz * scales[unit] for unit in units if unit in scales}

    def rows(self, order: Sequence[int]) -> "PositionList":
        lists: dict[str, Any] = {
            key: [each[at] for at in order] for key in ("files", "names", "incident_w") if (each := getattr(self, key))
        }
        return replace(self, xyz=self.xyz[list(order)], **lists)


def find_list(candidates: Iterable[Path], files: Sequence[Path], options: ImportOptions) -> PositionList | None:
    """Of several, one that names the files, and then one with their powers."""
    keys = {file_key(path.name) for path in files} | {file_key(path.stem) for path in files}
    found = []
    for path in candidates:
        if path.suffix.lower() in _SUFFIXES and path.is_file() and path.stat().st_size <= _MOST_BYTES:
            with naming_file(path):
                found.append(_read(path, keys, options))
    return max(filter(None, found), key=lambda each: (bool(each.files), bool(each.incident_w)), default=None)


def seems_a_list(path: Path) -> bool:
    """By its name."""
    is_table = path.suffix.lower() in set(_SUFFIXES) - {".json", ".xml"}
    return is_table and bool(re.search(r"element|position|location|layout|coord|list", path.stem, re.IGNORECASE))


def file_key(name: str) -> str:
    """A list may give a path, on any system, and in another case."""
    return re.split(r"[\\/]", name.strip())[-1].casefold()


def _read(path: Path, keys: set[str], options: ImportOptions) -> PositionList | None:
    source = Source(read_bytes(path), path.suffix.lower(), options, lambda _: False)
    try:
        if source.suffix in (".xml", ".json"):
            return _of_hfss(path, _xml_ports(source.text) if source.suffix == ".xml" else _json_ports(source.text))
        if source.data.count(b"\n") > _MOST_LINES and not source.is_workbook:
            return None
        lines = source.sheet.lines
    except InputError:  # a log or a read-me, which is left out
        return None
    return _from_table(path, lines, source.sheet.separator == BLANKS, keys, options)


def _from_table(
    path: Path, lines: list[Line], has_blanks: bool, keys: set[str], options: ImportOptions
) -> PositionList | None:
    rows = [line for line in lines if not line.is_comment and any(map(_is_length, line.cells))]
    start = next((at for at, line in enumerate(lines) if _axes(line)), None)
    header = None if start is None else lines[start]
    if header and has_blanks and rows and len(_axes(header)) < min(sum(map(_is_length, rows[-1].cells)) - 1, 2):
        header = None  # It is damaged, and its columns cannot be counted.
    rows = [row for row in rows if header is None or row.number > header.number]
    if not rows or (
        header is None and not any(file_key(cell) in keys and not is_number(cell) for cell in rows[-1].cells)
    ):
        return None
    width = max(len(row.cells) for row in rows)
    # Between blanks a heading may be two words, as HFSS's "Source Name" is, so the columns are counted from the right.
    shift = width - len(header.cells) if header and has_blanks else 0
    axes = {each.role: each._replace(place=each.place + shift) for each in _axes(header)} if header else {}
    if shift and not all(_is_length("".join(rows[0].cells[each.place :][:1])) for each in axes.values()):
        axes = {}
    if not axes:
        rows = [row for row in rows if len(row.cells) == width]
        places = [at for at, cell in enumerate(rows[-1].cells) if _is_length(cell)][-3:]
        axes = {role: Heading(at, role, role, "") for role, at in zip("xyz", places, strict=False)}
    if len(axes) < (1 if header else 2) or min(each.place for each in axes.values()) < 0:
        return None
    others = [at for at in range(width) if at not in {each.place for each in axes.values()}]
    columns = [[row.cells[at] if at < len(row.cells) else "" for row in rows] for at in others]
    named = [each for each in columns if 2 * len({file_key(cell) for cell in each} & keys) > len(rows)]
    files = max(named, key=lambda cells: (not is_number(cells[0]), len(set(map(file_key, cells)) & keys)), default=[])
    if not files and header is None:
        return None
    names = next((each for each in columns if each is not files and len(set(each)) == len(each)), [])
    names = names if names and not all(map(is_number, names)) else []
    remarks = [" ".join(line.cells) for line in lines if line.number < rows[0].number]
    is_of_hfss = bool(header and re.match(r"source\s*name\s*file\s*name", "".join(header.cells), re.IGNORECASE))
    xyz, unit = _positions(rows, axes, stated_unit(remarks), options)
    found = PositionList(path, files, list(map(printable, names)), xyz, unit or ("m" if is_of_hfss else ""), is_of_hfss)
    return found if files else _by_their_numbers(found, columns)


def _is_length(cell: str) -> bool:
    return is_number(cell) and not re.search(r"\.[a-z]{2,4}$", cell, re.IGNORECASE)  # 1.ffs is a file.


def _axes(line: Line) -> list[Heading]:
    if any(map(is_number, line.cells)):
        return []
    headings = with_axes([heading_of(place, cell) for place, cell in enumerate(line.cells)])
    found = {each.role: each for each in reversed(headings) if each.role in ("x", "y", "z")}
    axes = [each for each in found.values() if each.unit in ("", *LENGTH_UNITS)]
    is_pattern = any(each.role in ("theta", "azimuth") for each in headings) and len(axes) < 2
    return axes if len(axes) > 1 or (axes and axes[0].role != "z" and len(headings) <= 3 and not is_pattern) else []


def _positions(rows: list[Line], axes: dict[str, Heading], stated: str, options: ImportOptions) -> tuple[Floats, str]:
    """In the first unit that is named."""
    cells = {role: [row.cells[each.place :][:1] or [""] for row in rows] for role, each in axes.items()}
    mark = options.decimal or decimal_mark((cell for each in cells.values() for [cell] in each), commas_are_likely=True)
    xyz, common = np.zeros((len(rows), 3)), next((each.unit for each in axes.values() if each.unit), stated)
    for role, heading in axes.items():
        for at, (row, [cell]) in enumerate(zip(rows, cells[role], strict=True)):
            where = f"line {row.number}, {heading.text}"
            if not is_number(cell):
                raise InputError(f"should be a number, not '{cell:.40}'", where)
            value, suffix = parse_quantity(cell, mark)
            unit = unit_named(suffix) or heading.unit or common
            common = common or unit
            if unit not in ("", *LENGTH_UNITS) or (unit != common and "wl" in (unit, common)):
                raise InputError(f"should be in the list's unit of length, not in '{unit:.20}'", where)
            xyz[at, "xyz".index(role)] = value * (METRES[unit] / METRES[common] if unit != common else 1)
    return xyz, common


def _by_their_numbers(found: PositionList, columns: list[list[str]]) -> PositionList:
    """Rows that name no files may still number the ports, as 3 or as P3."""
    for cells in columns:
        if all(matches := [re.fullmatch(r"\D*(\d{1,9})(:1|_T1)?", cell) for cell in cells]):
            numbers = np.array([int(match[1]) for match in matches if match])
            if numbers.min() <= 1 and (np.sort(numbers) == numbers.min() + np.arange(len(cells))).all():
                return found.rows(np.argsort(numbers).tolist())
    return found


def _xml_ports(text: str) -> dict[str, Any]:
    """As PyAEDT's JSON has them."""
    from defusedxml.ElementTree import fromstring

    if "ElementPatterns" in text:
        with suppress(ValueError, SyntaxError):
            return {
                each.get("name", ""): {
                    "file_name": each.findtext("Filename", ""),
                    "location": each.findtext("ReferenceLocation", "").split(","),
                    "incident_power": {at.get("Freq", ""): at.findtext("IncidentPower") for at in each.iter("Power")},
                }
                for each in fromstring(text).iterfind("ElementPatterns/Source")
            }
    return {}


def _json_ports(text: str) -> dict[str, Any]:
    data = parse_json(text) if '"element_pattern"' in text else None
    return ports if isinstance(data, dict) and isinstance(ports := data.get("element_pattern"), dict) else {}


def _of_hfss(path: Path, ports: dict[str, Any]) -> PositionList | None:
    try:
        xyz = np.array([each["location"] for each in ports.values()], float).reshape(len(ports), 3)
        files = [str(each["file_name"]) for each in ports.values()]
        powers = [
            {parse_frequency_hz(hz): float(watts) for hz, watts in (each.get("incident_power") or {}).items()}
            for each in ports.values()
        ]
    except (ValueError, TypeError, LookupError, AttributeError):
        return None
    if not ports or not np.isfinite(xyz).all():
        return None
    has_powers = all(each and all(0 < watts < 1e12 for watts in each.values()) for each in powers)
    return PositionList(path, files, list(map(printable, ports)), xyz, "m", True, powers if has_powers else [])
