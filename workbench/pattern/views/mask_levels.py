"""A beam's regions and masks as ceilings and floors on its level: what the plots draw, and shade where it is broken."""

from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.edits.region_edits import Place, regions_of
from workbench.model.sky.region import Aim, Mask, Region
from workbench.model.value import Floats
from workbench.pattern.measure.region_figures import peak_dbi
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky


@dataclass(frozen=True)
class LimitLine:
    """Levels are in dB below the beam's peak over the whole sky."""

    place: Place
    region: Region
    aim: Aim | Floats  # (u, v), or a unit vector on a `SphereSky`
    key: str  # the mask's level that it follows, or `sll_db`
    is_floor: bool = False
    shift_db: float = 0.0

    def level_db(self, u: Floats, v: Floats) -> Floats:
        if isinstance(self.region, Mask):
            return self.region.level_db(self.key, u, v, (self.aim[0], self.aim[1])) + self.shift_db
        return np.full(np.shape(u), self.shift_db)

    def level_at(self, towards: Floats) -> Floats:
        if isinstance(self.region, Mask):
            return self.region.level_at(self.key, towards, self.aim) + self.shift_db
        return np.full(towards.shape[1:], self.shift_db)

    def excess_db(self, level_db: Floats, u: Floats, v: Floats) -> Floats:
        """How far levels in the region are on the wrong side."""
        over_db = level_db - self.level_db(u, v)
        return -over_db if self.is_floor else over_db


def is_judged_on_sky(beam: Beam) -> bool:
    """Whether any of its limits refers to the peak of the whole sky, and not to that of a cut."""
    return bool(beam.sidelobe_regions or beam.masks) or not beam.has_widths


def limit_lines(beam: Beam, sky: Sky | SphereSky) -> list[LimitLine]:
    limits = []
    for place, region in regions_of(beam).items():
        if not isinstance(region, Mask):
            limits.append(LimitLine(place, region, sky.aim, "sll_db", shift_db=beam.sll_db))
            continue
        if region.at_most_db is not None:
            limits.append(LimitLine(place, region, sky.aim, "at_most_db"))
        if region.at_most_dbi is not None:
            limits.append(LimitLine(place, region, sky.aim, "at_most_dbi", shift_db=-peak_dbi(sky)))
        if region.cross_at_most_db is not None and isinstance(sky, SphereSky):
            limits.append(LimitLine(place, region, sky.aim, "cross_at_most_db"))
        if region.at_least_db is not None:
            limits.append(LimitLine(place, region, sky.aim, "at_least_db", is_floor=True))
        if region.ripple_db is not None:
            # Ripple is a spread, so its band hangs from the highest point above the template, as far as it can.
            template = sky.mask_level(region, "template_db") if region.template_db else None
            lift_db = min(max(sky.wanted.above(region, template, 0).worst_db, 0), region.ripple_db)
            limits.append(LimitLine(place, region, sky.aim, "template_db", False, lift_db))
            limits.append(LimitLine(place, region, sky.aim, "template_db", True, lift_db - region.ripple_db))
    return limits
