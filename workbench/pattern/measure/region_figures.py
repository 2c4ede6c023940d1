"""The figures that a beam's regions and masks define."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.sky.region import Mask, Region
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.sky import Extremes, Sky
from workbench.pattern.measure.sphere import Sphere

_MASK_KEYS = "at_most_db", "at_most_dbi", "cross_at_most_db", "at_least_db", "ripple_db"


class MaskLimit(NamedTuple):
    """One of a mask's limits, at one place."""

    key: str
    level_db: float

    @classmethod
    def first_of(cls, mask: Mask) -> "MaskLimit":
        """It stands in until the mask has been measured."""
        key = next(key for key in _MASK_KEYS if getattr(mask, key) is not None)
        return cls(key, float(np.ravel(getattr(mask, key))[0]))


def _excess(sky: Sky | Sphere, mask: Mask, key: str, is_floor: bool, peak_db: float = 0.0) -> tuple[float, MaskLimit]:
    levels, find = getattr(mask, key) or 0.0, sky.below if is_floor else sky.above
    if not isinstance(levels, tuple):
        return find(mask, None, 0).worst_db + (levels if is_floor else -levels) + peak_db, MaskLimit(key, levels)
    found = find(mask, level_at := sky.mask_level(mask, key), 0)
    level_db = level_at(*found.places)[found.excess_db.argmax()] if found.excess_db.size else levels[0]
    return found.worst_db + peak_db, MaskLimit(key, float(level_db))


def peak_dbi(sky: Sky | Sphere) -> float:
    return float(decibels(sky.peak_power / sky.aperture.mean_power))


def worst_sidelobe(sky: Sky | Sphere, regions: Sequence[Region]) -> Extremes:
    return max((sky.above(region, None, 0) for region in regions), key=lambda found: found.worst_db)


def mask_excess_db(sky: Sky | Sphere, mask: Mask) -> float:
    """The worst excess over any of its levels; it passes at 0 or less."""
    return worst_limit(sky, mask)[0]


def worst_limit(sky: Sky | Sphere, mask: Mask) -> tuple[float, MaskLimit]:
    """The worst excess, and the limit that it is over."""
    found = []
    if mask.at_most_db is not None:
        found.append(_excess(sky, mask, "at_most_db", False))
    if mask.at_most_dbi is not None:
        found.append(_excess(sky, mask, "at_most_dbi", False, peak_dbi(sky)))
    if mask.cross_at_most_db is not None:
        assert isinstance(sky, Sphere)
        found.append(_excess(sky.unwanted, mask, "cross_at_most_db", False))
    if mask.at_least_db is not None:
        found.append(_excess(sky.wanted, mask, "at_least_db", True))
    if mask.ripple_db is not None:
        spread_db = sum(max(_excess(sky.wanted, mask, "template_db", is_floor)[0], 0) for is_floor in (False, True))
        found.append((spread_db - mask.ripple_db, MaskLimit("ripple_db", mask.ripple_db)))
    return max(found)


def coverage_dbi(sky: Sky | Sphere, masks: Sequence[Mask]) -> float | None:
    """The least directivity in the masks that ask for a level."""
    depths_db = [sky.wanted.below(mask, None, 0).worst_db for mask in masks if mask.is_coverage]
    return peak_dbi(sky) - max(depths_db) if depths_db else None
