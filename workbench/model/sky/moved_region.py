"""A sidelobe region that is carried along as its beam is steered."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.model.sky.box import stretches
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.region import Aim, Region
from workbench.model.value import Booleans, Floats


class MovedRegion(Region):
    """Steering shifts the array factor in (u, v), and this with it: a beam that widens does not grow into it.

    Steering also brings in what lay beyond the horizon. That counts as the direction opposite it across the aim did,
    or if that was out of sight too, as the nearest point of the horizon did.
    """

    given: Region
    given_aim: Aim

    @classmethod
    def of(cls, region: Region, aim: Aim) -> "MovedRegion":
        return cls.model_construct(plane_deg=region.plane_deg, given=region, given_aim=aim)

    def contains(self, u: Floats, v: Floats, aim: Aim) -> Booleans:
        own, offset = complex(*self.given_aim), u + 1j * v - complex(*aim)
        is_hidden = np.abs(own + offset) > 1 + 1e-9
        place = np.where(is_hidden & (np.abs(own - offset) <= 1), own - offset, own + offset)
        place = place / np.maximum(np.abs(place), 1)
        return self.given.contains(place.real, place.imag, self.given_aim)

    def edges(self, aim: Aim, per_uv: float) -> Iterator[Floats]:
        own, now = np.array([self.given_aim]).T, np.array([aim]).T
        for edge in self.given.edges(self.given_aim, per_uv):
            moved, opposite = now + (edge - own), now - (edge - own)
            yield from stretches(moved, np.hypot(*moved) <= 1 + 1e-9)
            yield from stretches(opposite, (np.hypot(*opposite) <= 1) & (np.hypot(*(2 * own - edge)) > 1 + 1e-9))
        if self.plane_deg is None:
            yield from self._on_horizon(aim, per_uv)
            return
        along = np.array([direction_uv((90, self.plane_deg))]).T
        foot = now - own - along * (along.T @ (now - own))
        if (depth := 1 - float((foot**2).sum())) > 0:
            line = foot + along * math.sqrt(depth) * np.linspace(-1, 1, 2 * math.ceil(per_uv) + 1)
            yield from stretches(line, self.contains(line[0], line[1], aim))
