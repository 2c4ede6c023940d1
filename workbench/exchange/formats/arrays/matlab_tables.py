"""Another program's .mat variables, chosen by name and then read as the columns of a table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile, check_counts
from workbench.exchange.contents.weight_columns import Dialect
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.tables.headings import Heading, heading_of
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.numerals import LARGEST
from workbench.exchange.tables.sheet import Line
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import HERTZ
from workbench.model.errors import InputError

_ROLES = "positions", "weights", "x", "y", "z", "amplitude", "power", "attenuation", "phase", "on", "failed"
_MATRICES = {
    "positions": re.compile(
        r"(?:(?:el|elem|element|ant|antenna|array|mic)_?)?(?:pos(?:itions?)?|xyz?|coords?|locations?)"
    ),
    "weights": re.compile(r"w|wts|weights?|excitations?|taper"),
}
_FREQUENCY = re.compile(r"(?:f|fc|f0|freq|frequency)(?:_?([kmg]?hz))?")
_LEAST_BARE_HZ = 1e6
_MOST_LISTED = 20
Chosen = dict[str, tuple[str, str]]  # role: the variable, and its unit


def read_other_variables(variables: dict[str, Any], options: ImportOptions, title: str) -> ArrayFile:
    numeric = {name: each for name, each in variables.items() if isinstance(each, np.ndarray) and each.size}
    chosen = _as_asked(numeric, options.variables) if options.variables else _by_name(numeric)
    if not chosen:
        raise needed(
            "variables", f"no variable has a known name; choose as in positions=P,weights=W. {_listed(numeric)}"
        )
    for name, _ in chosen.values():
        if not (np.abs(numeric[name]) < LARGEST).all():
            raise InputError("should hold finite numbers", name)
    notes = [f"Variables read: {', '.join(f'{name} as {role}' for role, (name, _) in chosen.items())}."]
    used = {name for name, _ in chosen.values()}
    if options.frequency_hz is None and (stated := _frequency(numeric)):
        used.add(stated[0])
        options = options.replace(frequency_hz=stated[1])
        notes.append(f"The frequency is that of '{stated[0]}', {stated[1] / 1e9:g} GHz.")
    if unread := [name for name in variables if name not in used]:
        notes.append(
            f"Variables not read: {', '.join(unread[:_MOST_LISTED])}{', …' if len(unread) > _MOST_LISTED else ''}."
        )
    try:
        found = read_array_table(_table(numeric, chosen), options, Dialect(title))
    except InputError as error:
        raise InputError(error.cause, error.field.replace("line ", "element ")) from None
    return replace(found, notes=(*notes, *found.notes))


def _listed(numeric: dict[str, Any]) -> str:
    names = [f"{name} ({values.shape[0]} × {values.shape[1]})" for name, values in numeric.items()]
    return f"The file's numeric variables: {', '.join(names[:_MOST_LISTED]) or 'none'}"


def _meaning(name: str) -> tuple[str, str]:
    """(role, unit): `pos_mm` is positions in mm."""
    name = name.rpartition(".")[2].casefold()
    for role, pattern in _MATRICES.items():
        if match := re.fullmatch(rf"(?:{pattern.pattern})(?:_(wl|lambda|[cmu]?m))?", name):
            return role, heading_of(0, f"x {match[1] or ''}").unit
    heading = heading_of(0, name)
    return (heading.role, heading.unit) if heading.role in _ROLES else ("", "")


def _by_name(numeric: dict[str, Any]) -> Chosen:
    chosen: Chosen = {}
    for name, values in numeric.items():
        role, unit = _meaning(name)
        if role and values.size > 1 and role in chosen:
            raise needed("variables", f"both '{chosen[role][0]}' and '{name}' could be the {role}. {_listed(numeric)}")
        if role and values.size > 1:
            chosen[role] = name, unit
    return chosen


def _as_asked(numeric: dict[str, Any], asked: tuple[str, ...]) -> Chosen:
    chosen: Chosen = {}
    for item in asked:
        said, _, name = (part.strip() for part in item.rpartition("="))
        if name not in numeric:
            raise InputError(f"there is no numeric variable '{name:.60}'. {_listed(numeric)}", "--variables")
        role, unit = _meaning(said or name)
        if (said and not role) or (role or "positions") in chosen:
            raise InputError(f"'{item:.60}' should be ROLE=NAME, with each of {', '.join(_ROLES)} once", "--variables")
        chosen[role or "positions"] = name, unit or (_meaning(name)[1] if _meaning(name)[0] == role else "")
    return chosen


def _frequency(numeric: dict[str, Any]) -> tuple[str, float] | None:
    found = []
    for name, values in numeric.items():
        if values.size == 1 and (match := _FREQUENCY.fullmatch(name.rpartition(".")[2].casefold())):
            frequency_hz = float(values.real.item()) * HERTZ[match[1] or ""]
            found += [(name, frequency_hz)] if (1 if match[1] else _LEAST_BARE_HZ) <= frequency_hz <= 1e16 else []
    return found[0] if len(found) == 1 else None


def _table(numeric: dict[str, Any], chosen: Chosen) -> Table:
    columns: list[tuple[Heading, Any]] = []  # with [beam, element], or [element] for all beams
    if "positions" in chosen and not chosen.keys().isdisjoint("xyz"):
        raise needed("variables", f"the positions are there twice; choose as in positions=P. {_listed(numeric)}")
    for role, (name, unit) in sorted(chosen.items(), key=lambda item: item[0] not in ("positions", "x", "y", "z")):
        values = numeric[name]
        if role != "weights" and values.imag.any():
            raise InputError(f"is complex, so it cannot be the {role}; choose it as weights={name}", name)
        if role == "positions":
            axes = _axes(values.real, name)
            columns += [(Heading(0, name, axis, unit), each) for axis, each in zip("xyz", axes, strict=False)]
            continue
        count = columns[0][1].shape[-1] if columns else max(values.shape)
        if role in "xyz" or values.size == count:  # A matrix of x is a grid's, and so are the weights on it.
            values = values.ravel("F")
        elif values.shape[0] == count:
            values = values.T
        if columns and values.shape[-1] != count:
            raise InputError(f"should have a value for each of the {count:,} elements", name)
        parts = {"real": values.real, "imag": values.imag} if role == "weights" else {role: values.real}
        columns += [(Heading(0, name, part, unit), each) for part, each in parts.items()]
    counts = {len(values) for _, values in columns if values.ndim == 2}
    if len(counts) > 1:
        raise InputError("the variables hold different numbers of beams", "--variables")
    shape = max(counts, default=1), columns[0][1].shape[-1]
    check_counts(*shape)
    cells = [[repr(each) for each in np.broadcast_to(values, shape).ravel().tolist()] for _, values in columns]
    headings = [heading._replace(place=at) for at, (heading, _) in enumerate(columns)]
    if shape[0] > 1:
        headings.append(Heading(len(cells), "beam", "beam", ""))
        cells.append([f"beam {beam + 1}" for beam in range(shape[0]) for _ in range(shape[1])])
    rows = [Line(at % shape[1] + 1, list(row)) for at, row in enumerate(zip(*cells, strict=True))]
    return Table(headings, rows, [], "", "point")


def _axes(values: Any, name: str) -> Any:
    """[axis, element]. MATLAB's toolboxes keep an element in a column, and most scripts in a row."""
    ways = [each for each in (values, values.T) if len(each) <= 3]
    if len(ways) == 2 and min(values.shape) == 1:
        return values.reshape(1, -1)
    if len(ways) == 2:  # A flat array shows which way round it is.
        ways = [each for each in ways if len(each) == 3 and np.ptp(each[2]) == 0] or [
            each for each in ways if len(each) == 2
        ]
    if len(ways) != 1:
        shape = " × ".join(map(str, values.shape))
        raise InputError(f"is {shape}, which does not show where x, y and z are; save them as three vectors", name)
    return ways[0]
