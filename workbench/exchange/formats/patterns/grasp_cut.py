"""GRASP's spherical cuts (.cut). Each is a line of text, `V_INI V_INC V_NUM C ICOMP ICUT NCOMP`, and V_NUM rows."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.exchange.contents.far_field import Block, FarField, chosen_block, far_field, from_circular, from_ludwig_3
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.import_options import DecimalMark
from workbench.exchange.tables.number_rows import count_of, holds_numbers, number_rows, numbers_on, words
from workbench.exchange.tables.sheet import TextLine, text_lines
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import frequency_in
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats

_PARAMETERS = 7
_THETA_PHI, _CIRCULAR, _LUDWIG_3, _MAJOR_MINOR, _TOTAL = 1, 2, 3, 4, 9  # ICOMP; 5 to 8 are ratios
_POLAR, _CONICAL = 1, 2  # ICUT


class _Cut(NamedTuple):
    title: str
    start_deg: float
    step_deg: float
    constant_deg: float
    polarization: int
    kind: int
    rows: list[TextLine]


def _is_cut(source: Source) -> bool:
    lines = [line for _, line in source.head[:8]]
    return any(_is_parameters(line) and len(words(row)) in (4, 6) for line, row in pairwise(lines))


def _is_parameters(line: str) -> bool:
    return holds_numbers(line, _PARAMETERS) and bool(re.fullmatch(r"-?[1-9] [12] [23]", " ".join(words(line)[4:])))


def _read(source: Source) -> FarField:
    sets, notes = _sets(_cuts(list(text_lines(source.text)))), list[str]()
    blocks = [Block(frequency_in(cuts[0].title), f"(from line {cuts[0].rows[0][0]})") for cuts in sets]
    at = chosen_block(blocks, source.options, notes)
    if len({cut.polarization for cut in sets[at]}) > 1:
        raise InputError("its cuts hold different kinds of components (ICOMP); export them all alike")
    samples = [_samples(cut, source.options.decimal) for cut in sets[at]]
    theta_deg, phi_deg, field = (np.concatenate(each) for each in zip(*samples, strict=True))
    return far_field(READER.title, theta_deg, phi_deg, field, notes, unit="gain", frequency_hz=blocks[at].frequency_hz)


def _cuts(lines: list[TextLine]) -> list[_Cut]:
    cuts, at, title = list[_Cut](), 0, ""
    while at < len(lines):
        line, at = lines[at], at + 1
        if not holds_numbers(line[1], _PARAMETERS):
            if holds_numbers(line[1], 4):
                raise InputError("is a row more than its cut announces", f"line {line[0]}")
            title = line[1]
            continue
        start, step, size, constant, polarization, kind, components = numbers_on(line, _PARAMETERS)
        if components != 2:
            raise InputError("is a cut of a near field; export the far field", f"line {line[0]}")
        if abs(polarization) not in (_THETA_PHI, _CIRCULAR, _LUDWIG_3, _MAJOR_MINOR, _TOTAL):
            raise InputError("holds ratios of components; export theta_phi, circular or linear", f"line {line[0]}")
        if kind not in (_POLAR, _CONICAL):
            raise InputError("should be a polar (ICUT 1) or a conical (ICUT 2) cut", f"line {line[0]}")
        count = count_of(size, line, len(lines) - at)
        cuts.append(_Cut(title, start, step, constant, int(polarization), int(kind), lines[at : at + count]))
        at += count
    return cuts


def _sets(cuts: list[_Cut]) -> list[list[_Cut]]:
    """The format names no frequencies: the cuts of the next one start where the first cut's angle comes again."""
    sets: list[list[_Cut]] = []
    for cut in cuts:
        if (cut.constant_deg, cut.kind) == (cuts[0].constant_deg, cuts[0].kind):
            sets.append([])
        sets[-1].append(cut)
    # One lone repeat only closes the turn.
    return [sets[0] + sets[1]] if len(sets) == 2 and len(sets[1]) == 1 < len(sets[0]) else sets


def _samples(cut: _Cut, decimal: DecimalMark | None) -> tuple[Floats, Floats, Floats | Complexes]:
    first, second = number_rows(cut.rows, 4, decimal).view(complex).T
    swept, constant = cut.start_deg + cut.step_deg * np.arange(len(first)), np.full(len(first), cut.constant_deg)
    theta_deg, phi_deg = (swept, constant) if cut.kind == _POLAR else (constant, swept)
    if cut.polarization == _THETA_PHI:
        if cut.kind == _CONICAL and cut.constant_deg == 0 and (first == first[0]).all() and (second == second[0]).all():
            # GRASP gives the cone of θ = 0° in the unit vectors of φ = 0° all the way round.
            return theta_deg, phi_deg, from_ludwig_3(first, second, phi_deg)
        return theta_deg, phi_deg, np.column_stack([first, second])
    if cut.polarization in (_CIRCULAR, _LUDWIG_3):
        along_x, along_y = from_circular(first, second) if cut.polarization == _CIRCULAR else (first, second)
        return theta_deg, phi_deg, from_ludwig_3(along_x, along_y, phi_deg)
    # A negative ICOMP has its components in another coordinate system, which the file does not describe.
    return theta_deg, phi_deg, np.hypot(np.abs(first), np.abs(second) * (abs(cut.polarization) != _TOTAL))


READER = Reader(
    "GRASP cuts",
    (".cut",),
    "pattern",
    _is_cut,
    _read,
    holds="polar or conical cuts: θ and φ, circular or Ludwig 3 components with their phases, or the total",
    checked_with="files saved by GRASP 10: polar and conical",
)
