"""The figures that a beam's regions and masks define: of one pattern, or as arrays, of many builds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.sky.region import Mask, Region
from workbench.pattern.field.antenna import decibels
from workbench.pattern.field.levels import plain
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.measure.sphere_figures import MOST_RATIO_DB
from workbench.pattern.sampling.sky import WHOLE_SKY, Extremes, Sky
from workbench.pattern.sampling.sphere import SphereSky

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


def _excess(
    sky: Sky | SphereSky, mask: Mask, key: str, is_floor: bool, peak_db: float = 0.0
) -> tuple[float, MaskLimit]:
    levels, find = getattr(mask, key) or 0.0, sky.below if is_floor else sky.above
    if not isinstance(levels, tuple):
        return find(mask, None, 0).worst_db + (levels if is_floor else -levels) + peak_db, MaskLimit(key, levels)
    found = find(mask, level_at := sky.mask_level(mask, key), 0)
    level_db = level_at(*found.places).flat[found.excess_db.argmax()] if found.excess_db.size else levels[0]
    return found.worst_db + peak_db, MaskLimit(key, float(level_db))


def peak_dbi(sky: Sky | SphereSky) -> float:
    return plain(decibels(sky.peak_power / sky.aperture.mean_power))


def worst_sidelobe(sky: Sky | SphereSky, regions: Sequence[Region]) -> Extremes:
    found = [sky.above(region, None, 0) for region in regions]
    places, excess_db = np.hstack([each.places for each in found]), np.concatenate([each.excess_db for each in found])
    return found[0]._replace(places=places, excess_db=excess_db)


def mask_excess_db(sky: Sky | SphereSky, mask: Mask) -> float:
    """The worst excess over any of its levels; it passes at 0 or less."""
    return plain(np.max([excess_db for excess_db, _ in _excesses(sky, mask)], axis=0))


def worst_limit(sky: Sky | SphereSky, mask: Mask) -> tuple[float, MaskLimit]:
    """The worst excess, and the limit that it is over."""
    return max(_excesses(sky, mask))


def _excesses(sky: Sky | SphereSky, mask: Mask) -> Iterator[tuple[float, MaskLimit]]:
    if mask.at_most_db is not None:
        yield _excess(sky, mask, "at_most_db", False)
    if mask.at_most_dbi is not None:
        yield _excess(sky, mask, "at_most_dbi", False, peak_dbi(sky))
    if mask.cross_at_most_db is not None:
        assert isinstance(sky, SphereSky)
        yield _excess(sky.unwanted, mask, "cross_at_most_db", False)
    if mask.at_least_db is not None:
        yield _excess(sky.wanted, mask, "at_least_db", True)
    if mask.ripple_db is not None:
        sides_db = [_excess(sky.wanted, mask, "template_db", is_floor)[0] for is_floor in (False, True)]
        yield plain(np.maximum(sides_db, 0).sum(axis=0) - mask.ripple_db), MaskLimit("ripple_db", mask.ripple_db)


def coverage_dbi(sky: Sky | SphereSky, masks: Sequence[Mask]) -> float | None:
    """The least directivity in the masks that ask for a level."""
    depths_db = [sky.wanted.below(mask, None, 0).worst_db for mask in masks if mask.is_coverage]
    return plain(peak_dbi(sky) - np.max(depths_db, axis=0)) if depths_db else None


def cross_polar_db(sphere: SphereSky) -> float:
    """The highest cross-polar level, below the highest co-polar one."""
    co_db, cross_db = (sphere.part(part).above(WHOLE_SKY, None, 0).worst_db for part in (CO_POLAR, CROSS_POLAR))
    return plain(np.maximum(cross_db - co_db, -MOST_RATIO_DB))
