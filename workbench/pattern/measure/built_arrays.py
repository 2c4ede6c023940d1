"""The error model: what each element of each random build gets wrong."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Complexes, Floats
from workbench.model.yield_goal import BuildErrors

_SEARCH_STREAM = (1,)  # No seed that a user can give leads to it.


class BuiltArrays(NamedTuple):
    """All the beams of a build share these, at every frequency."""

    gains: Complexes  # [build, element]; 0 for an element that has failed
    shifts_wl: Floats | None = None  # [build, element, 3]


def failing_count(working: int, failed_percent: float) -> int:
    """Of the elements that are not marked as failed already."""
    return math.floor(working * failed_percent / 100 + 0.5)


def built_arrays(
    design: Design, errors: BuildErrors, elements: int, numbers: range, seed: int, is_search: bool = False
) -> BuiltArrays:
    """Each build has a generator of its own, so it is the same however many others there are."""
    working = tuple(np.flatnonzero(design.working(elements)).tolist())
    draw = _kept_for_search if is_search else _drawn
    return draw(errors, elements, working, design.layout.frames is not None, numbers, seed, is_search)


def _drawn(
    errors: BuildErrors,
    elements: int,
    working: tuple[int, ...],
    is_curved: bool,
    numbers: range,
    seed: int,
    is_search: bool,
) -> BuiltArrays:
    normal = np.zeros((len(numbers), 5, elements), np.float32)  # of the gain, the phase, x, y and z
    failing, works = failing_count(len(working), errors.failed_percent), np.ones((len(numbers), elements), bool)
    drawn = 4 + is_curved if errors.position_wl or failing else 2
    for at, number in enumerate(numbers):
        stream = np.random.SeedSequence([seed, number], spawn_key=_SEARCH_STREAM if is_search else ())
        rng = np.random.default_rng(stream)
        normal[at, :drawn] = rng.standard_normal((drawn, elements))
        if failing:
            works[at, rng.permutation(working)[:failing]] = False
    size, turn = works * 10 ** (errors.amplitude_db / 20 * normal[:, 0]), math.radians(errors.phase_deg) * normal[:, 1]
    shifts_wl = errors.position_wl * normal[:, 2:].swapaxes(1, 2) if errors.position_wl else None
    return BuiltArrays(size * (np.cos(turn) + 1j * np.sin(turn)), shifts_wl)


_kept_for_search = lru_cache(maxsize=6)(_drawn)
