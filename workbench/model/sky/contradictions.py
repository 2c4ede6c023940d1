"""Regions and masks that no pattern could meet."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.errors import InputError
from workbench.model.sky.direction import direction_text
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Floats

_ROUNDING_DB = 1e-6


class Demand(NamedTuple):
    """Bounds on the level in some directions, from elsewhere in a beam's specification."""

    where: str
    towards: Floats  # [3, direction]
    least_db: Floats | float = -math.inf
    most_db: float = math.inf
    least_dbi: float = -math.inf
    needs_only_one: bool = False  # of the directions

    def check(self, mask: Mask, name: str, aim: Floats) -> None:
        towards = self.towards
        inside, (least_db, most_db) = mask.holds(towards, aim), mask.allowed_at(towards, aim)
        is_held_down = most_db < self.least_db - _ROUNDING_DB
        if mask.at_most_dbi is not None:
            is_held_down |= mask.level_at("at_most_dbi", towards, aim) < self.least_dbi - _ROUNDING_DB
        if inside.any() and (np.all if self.needs_only_one else np.any)(inside & is_held_down):
            raise InputError(f"holds the level down {self.where}", name)
        if (inside & (least_db > self.most_db + _ROUNDING_DB)).any():
            raise InputError(f"holds the level up {self.where}", name)


def check_regions(
    sidelobe_regions: Sequence[Region],
    sll_db: float,
    masks: Sequence[Mask],
    aim: Floats,
    demands: Iterable[Demand],
    is_whole: bool,
) -> None:
    """Raises `InputError`."""
    named = {f"masks[{at}]": mask for at, mask in enumerate(masks)}
    for at, region in enumerate(sidelobe_regions):
        named[f"sidelobe_regions[{at}]"] = Mask.model_construct(**vars(region), at_most_db=sll_db)
    points = (
        {name: mask.some_vectors(aim, is_whole) for name, mask in named.items()}
        if any(mask.is_coverage for mask in masks)
        else {}
    )
    for demand in demands:
        for name, mask in named.items():
            demand.check(mask, name, aim)
    for name, floor in named.items():
        for other, ceiling in named.items() if floor.is_coverage else ():
            own, others = points[name], points[other]
            if other != name:
                in_ceiling, in_floor = ceiling.holds(own, aim), floor.holds(others, aim)
                own = np.hstack([own[:, in_ceiling], others[:, in_floor]])
            least_db, most_db = floor.allowed_at(own, aim)[0], ceiling.allowed_at(own, aim)[1]
            if (least_db > most_db + _ROUNDING_DB).any():
                at = int((least_db - most_db).argmax())
                raise InputError(
                    f"needs at least {least_db[at]:z.1f} dB at {direction_text(*own[:, at])}, where "
                    f"{'it' if other == name else other} allows at most {most_db[at]:z.1f} dB",
                    name,
                )
