"""The figures that a beam's regions and masks define."""

from collections.abc import Sequence

from workbench.model.sky.region import Mask, Region
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.sky import Extremes, Sky
from workbench.pattern.measure.sphere import Sphere


def _excess_db(sky: Sky | Sphere, mask: Mask, key: str, is_floor: bool) -> float:
    levels, find = getattr(mask, key) or 0.0, sky.below if is_floor else sky.above
    if isinstance(levels, tuple):
        return find(mask, sky.mask_level(mask, key), 0).worst_db
    return find(mask, None, 0).worst_db + (levels if is_floor else -levels)


def peak_dbi(sky: Sky | Sphere) -> float:
    return float(decibels(sky.peak_power / sky.aperture.mean_power))


def worst_sidelobe(sky: Sky | Sphere, regions: Sequence[Region]) -> Extremes:
    return max((sky.above(region, None, 0) for region in regions), key=lambda found: found.worst_db)


def mask_excess_db(sky: Sky | Sphere, mask: Mask) -> float:
    """The worst excess over any of its levels; it passes at 0 or less."""
    excess_db = []
    if mask.at_most_db is not None:
        excess_db.append(_excess_db(sky, mask, "at_most_db", False))
    if mask.at_most_dbi is not None:
        excess_db.append(_excess_db(sky, mask, "at_most_dbi", False) + peak_dbi(sky))
    if mask.cross_at_most_db is not None:
        assert isinstance(sky, Sphere)
        excess_db.append(_excess_db(sky.unwanted, mask, "cross_at_most_db", False))
    if mask.at_least_db is not None:
        excess_db.append(_excess_db(sky.wanted, mask, "at_least_db", True))
    if mask.ripple_db is not None:
        spread_db = sum(max(_excess_db(sky.wanted, mask, "template_db", is_floor), 0) for is_floor in (False, True))
        excess_db.append(spread_db - mask.ripple_db)
    return max(excess_db)


def coverage_dbi(sky: Sky | Sphere, masks: Sequence[Mask]) -> float | None:
    """The least directivity in the masks that ask for a level."""
    depths_db = [sky.wanted.below(mask, None, 0).worst_db for mask in masks if mask.is_coverage]
    return peak_dbi(sky) - max(depths_db) if depths_db else None
