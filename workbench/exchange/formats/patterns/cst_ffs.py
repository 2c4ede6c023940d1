"""CST's far-field source (.ffs): sections headed by `//` comments, and a table of Eθ and Eφ for each frequency."""

from typing import NamedTuple

import numpy as np

from workbench.exchange.contents.far_field import Block, FarField, chosen_block, far_field, own_axes
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.number_rows import number_rows, numbers_on, words
from workbench.exchange.tables.sheet import TextLine, text_lines
from workbench.exchange.tables.source import Source
from workbench.model.counting import counted
from workbench.model.errors import InputError

_COLUMNS = 6
_OWN_AXES = {"zaxis": (0, 0, 1), "xaxis": (1, 0, 0)}
_FACTS = {"radiatedpower": "radiated_w", "acceptedpower": "accepted_w", "stimulatedpower": "stimulated_w"}
_FACTS |= {"frequency": "frequency_hz"}


class _FileSection(NamedTuple):
    title: str  # its letters, in lower case
    lines: list[TextLine]


def _is_ffs(source: Source) -> bool:
    return source.head_has(r"\W*CST\W*Farfield\W*Source") or source.head_has(r"//.*Total #phi samples")


def _read(source: Source) -> FarField:
    sections, notes, decimal = source.parsed(_sections), list[str](), source.options.decimal
    first = dict(reversed(sections))
    if "datatype" in first and "farfield" not in first["datatype"][0][1].casefold():
        raise InputError(f"holds '{first['datatype'][0][1].strip():.30}', not a sampled far field; export it as one")
    sizes = [each.lines[0] for each in sections if "samples" in each.title]
    tables = [each.lines for each in sections if each.title.startswith("phitheta")]
    facts = _facts(first, source) or [{}] * len(tables)
    if not tables or not len(sizes) == len(tables) == len(facts):
        announced = counted(max(len(facts), len(sizes), 1), "far field")
        cause = f"announces {announced}, but holds {len(tables)}; is it cut short?"
        raise InputError(cause)
    at = chosen_block([Block(each.get("frequency_hz")) for each in facts], source.options, notes)
    phis, thetas = numbers_on(sizes[at], 2, decimal)
    if phis * thetas != len(tables[at]):
        cause = f"announces {phis:g} × {thetas:g} samples, but {len(tables[at]):,} rows follow"
        raise InputError(cause, f"line {sizes[at][0]}")
    own_z, own_x = (numbers_on(first[key][0], 3, decimal) if key in first else _OWN_AXES[key] for key in _OWN_AXES)
    axes = own_axes(own_x, np.cross(own_z, own_x), "zAxis and xAxis")
    origin_m = tuple(numbers_on(first["position"][0], 3, decimal)) if "position" in first else None
    values = number_rows(tables[at], _COLUMNS, decimal)
    field = values[:, 2::2] + 1j * values[:, 3::2]
    frame = {"origin_m": origin_m, "axes": axes}
    return far_field(READER.title, values[:, 1], values[:, 0], field, notes, unit="V", **frame, **facts[at])


def _sections(text: str) -> list[_FileSection]:
    sections = [_FileSection("", [])]
    for line in text_lines(text):
        if not line[1].lstrip(' \t"').startswith("//"):
            sections[-1].lines.append(line)
        elif sections[-1].lines or not sections[-1].title.startswith("phitheta"):
            sections.append(_FileSection("".join(filter(str.isalpha, line[1][:200])).casefold(), []))
    return [each for each in sections if each.lines]


def _facts(first: dict[str, list[TextLine]], source: Source) -> list[dict[str, float]]:
    """Each frequency with its powers. CST writes −1 for a power that it does not know."""
    lines = next((lines for title, lines in first.items() if title.startswith("radiatedaccepted")), None)
    keys = list(_FACTS)
    if lines is None:  # Before version 3 there is one frequency, and each number has a section of its own.
        keys = [key for key in keys if key in first]
        lines = [first[key][0] for key in keys]
    cells = [(number, word) for number, line in lines for word in words(line, 1)]
    if keys and len(cells) % len(keys):
        raise InputError("should start three powers and a frequency for each far field", f"line {lines[0][0]}")
    values = number_rows(cells, 1, source.options.decimal).reshape(-1, len(keys) or 1).tolist()
    return [{_FACTS[key]: value for key, value in zip(keys, row, strict=True) if value > 0} for row in values]


READER = Reader(
    "CST far-field source",
    (".ffs",),
    "pattern",
    _is_ffs,
    _read,
    holds="Eθ and Eφ with their phases, at each frequency; the powers",
    checked_with="files saved by CST",
)
