"""FEKO's far field (.ffe): blocks of `#Key: value` lines, a line of quoted column names, and rows."""

import re
from dataclasses import dataclass, field

import numpy as np

from workbench.exchange.contents.far_field import Block, FarField, FieldUnit, chosen_block, far_field, own_axes
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.number_rows import number_rows, numbers_on, words
from workbench.exchange.tables.sheet import TextLine, text_lines
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import frequency_on, from_decibels
from workbench.model.errors import InputError

_PARTS = "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"
_TOTALS: dict[str, FieldUnit] = {"gain": "gain", "directivity": "directivity", "realisedgain": "realized gain"}
_MOST_CUTS = 8  # that are searched for a repeat; a later one is refused as given twice
_OWN_AXES = {"u-vector": (1, 0, 0), "v-vector": (0, 1, 0)}


@dataclass
class _Solution:
    keys: dict[str, TextLine] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    rows: list[TextLine] = field(default_factory=list)

    def text(self, key: str) -> str:
        return self.keys.get(key, (0, ""))[1]

    @property
    def block(self) -> Block:
        frequency_hz = frequency_on(*self.keys["frequency"]) if "frequency" in self.keys else None
        return Block(frequency_hz, f"{self.text('configuration name')} {self.text('request name')}".strip())

    def point(self, key: str) -> tuple[float, ...]:
        return tuple(numbers_on((self.keys[key][0], self.text(key).strip("()")), 3))


def _is_ffe(source: Source) -> bool:
    return source.suffix == ".ffe" or source.head_has(r"\W*File Type:\W*Far ?field|#\s*No\. of Theta Samples")


def _read(source: Source) -> FarField:
    solutions, notes = source.parsed(_solutions), list[str]()
    patterns = _patterns(solutions)
    solution, *others = patterns[chosen_block([each[0].block for each in patterns], source.options, notes)]
    for each in solution, *others:
        _check(each)
    rows = [row for each in (solution, *others) for row in each.rows]
    values = number_rows(rows, len(solution.names), source.options.decimal)
    columns, unit = dict(zip(solution.names, values.T, strict=True)), "V"
    parts = np.column_stack([columns.get(name, np.zeros(len(values))) for name in _PARTS])
    found = parts.view(complex)
    # Other programs write the format with the gain alone, and leave the fields at zero.
    if not (parts.any() and columns.keys() >= set(_PARTS)):
        total = next((name for name in _TOTALS if f"{name}(total)" in columns), None)
        if total is None:
            raise InputError("holds neither Re(Etheta) to Im(Ephi) nor a total gain; export the far field again")
        found, unit = from_decibels(columns[f"{total}(total)"]), _TOTALS[total]
    own_x, own_y = (solution.point(key) if key in solution.keys else usual for key, usual in _OWN_AXES.items())
    origin_m = solution.point("origin") if "origin" in solution.keys else None
    facts: dict[str, object] = {"unit": unit, "frequency_hz": solution.block.frequency_hz, "origin_m": origin_m}
    facts["axes"] = own_axes(own_x, own_y, "U-Vector and V-Vector")
    return far_field(READER.title, columns["theta"], columns["phi"], found, notes, **facts)


def _solutions(text: str) -> list[_Solution]:
    solutions = [_Solution()]
    for number, raw in text_lines(text):
        line, last = raw.strip(), solutions[-1]
        is_names = not last.rows and line.lstrip('#"\t ')[:5].casefold() == "theta"
        if line.startswith("**") or (line.startswith("##") and not is_names):
            continue
        if not (line.startswith("#") or is_names):
            last.rows += [(number, line)] if last.keys or last.names else []
        elif ":" in line:
            if last.rows:
                solutions.append(last := _Solution(names=last.names))
            key, _, value = line[1:200].partition(":")
            last.keys[" ".join(key.casefold().split())] = number, value.strip(" \t;,")
        elif is_names:
            names = re.findall(r'"([^"]*)"', line) or re.findall(r"[\w()]+", line)
            last.names = ["".join(name.casefold().split()).replace("realized", "realised") for name in names]
    return solutions


def _patterns(solutions: list[_Solution]) -> list[list[_Solution]]:
    """A source's cuts in the planes of φ are a request each, and one pattern together."""
    patterns: dict[object, list[_Solution]] = {}
    for at, each in enumerate(solutions):
        shared = *map(each.text, ("frequency", "configuration name", "origin", *_OWN_AXES)), *each.names
        is_cut = each.text("no. of phi samples") == "1" and each.rows and _phi_of(each)
        is_new = is_cut and _phi_of(each) not in map(_phi_of, patterns.get(shared, [])[:_MOST_CUTS])
        patterns.setdefault(shared if is_new else at, []).append(each)
    return list(patterns.values())


def _phi_of(cut: _Solution) -> list[str]:
    return words(cut.rows[0][1])[1:2]


def _check(solution: _Solution) -> None:
    if not (solution.keys or solution.names):
        raise InputError("has no header; export the far field again, from Feko 6.1 or later")
    if "incident wave direction" in solution.keys or "rcs(total)" in solution.names:
        raise InputError("holds a radar cross-section, not an antenna's pattern; export the far field of a source")
    if solution.names[:2] != ["theta", "phi"]:
        raise InputError('has no columns "Theta" and "Phi"; request the far field in spherical coordinates')
    counts = [solution.keys[key] for key in ("no. of theta samples", "no. of phi samples") if key in solution.keys]
    if len(counts) == 2 and (size := number_rows(counts, 1).prod()) != len(solution.rows):
        raise InputError(f"announces {size:g} samples, but {len(solution.rows):,} rows follow", f"line {counts[0][0]}")


READER = Reader(
    "FEKO far field",
    (".ffe",),
    "pattern",
    _is_ffe,
    _read,
    holds="Eθ and Eφ with their phases, at each frequency; or the total gain alone",
    checked_with="Altair's description, and the layout of a file saved by Feko 2019; **no whole file**",
)
