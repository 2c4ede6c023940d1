"""The search for the lowest sidelobes in one family of layouts.

Batches of starts descend a p-norm whose power rises, and the worse half is dropped at each stage. The best few are
kept, and later batches are either fresh starts or variations of those.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.placement.crowding import ELEMENT_SECONDS, Crowding
from workbench.synthesis.placement.descent import LONGEST_STEP_WL, STEP_SECONDS, Descent
from workbench.synthesis.placement.family import Family
from workbench.synthesis.placement.sidelobe_cost import SidelobeCost
from workbench.synthesis.placement.sidelobe_map import SidelobeMap
from workbench.synthesis.solvers.work import DB_PER_NEPER, Work, Working


class Stage(NamedTuple):
    power: float
    per_lobe: float  # samples across the narrowest lobe
    steps: int  # for a hundred variables or more


_ROUGH = Stage(4, 2, 60), Stage(8, 2.5, 60)
_SORTING = Stage(16, 3, 100), Stage(32, 3.5, 100), Stage(64, 4, 150)
_POLISH = Stage(256, 7, 250), Stage(1024, 10, 200)
# The penalty's stiffness follows the p-norm's own curvature, which goes as the power over the number of elements.
_STIFFNESS = 80.0
_BATCH_S, _MOST_LAYOUTS = 6e-3, 32
_SORTING_SHARE, _HURRIED, _OPENING_FROM = 0.65, 0.4, 3
_KEPT, _KEPT_WITHIN_DB, _FRESH_SHARE, _SAME_DB = 6, 0.6, 0.3, 0.004


class Found(NamedTuple):
    cost_db: float
    variables: Floats


class Explorer:
    """`latest` is the leader of the first round or of a polish, while it descends and once it is done.

    If it does not polish, because another method goes on from its layouts, `latest` is the best of each round.
    """

    def __init__(self, family: Family, sidelobes: SidelobeMap, rng: np.random.Generator, polishes: bool) -> None:
        self.family, self.sidelobes, self.rng, self.polishes = family, sidelobes, rng, polishes
        self.kept: list[Found] = []
        self.latest: Floats | None = None
        self._effort, self._was_hurried = 1.0, False  # the share of its steps that a stage takes
        self._fineness = 1 if family.rules.line_axis is None else 2  # A line's samples cost next to nothing.
        self._base_seconds = self._cost(_SORTING[0], family.aperture_wl).seconds(family.count)
        self._layouts = int(np.clip(_BATCH_S / self._stage_seconds(_SORTING[0]), 1, _MOST_LAYOUTS))

    def round(self, seconds_allowed: float, start: Floats | None = None) -> Working:
        """One batch, from its starts to a polished layout if it finds a new best. It hurries to fit the time."""
        is_first, rng = not self.kept, self.rng
        sorting_s = seconds_allowed * (_SORTING_SHARE if self.polishes else 1)
        layouts = math.ceil(self._layouts * min(sorting_s / self._seconds(_ROUGH + _SORTING, self._layouts), 1))
        if is_first and self.polishes and layouts > 1 and sorting_s > _OPENING_FROM * self._seconds(_SORTING, layouts):
            layouts = 1  # With time for many rounds, the first is one start alone, to have a good layout soon.
        parents: list[Found | None] = [None] * layouts
        stages: tuple[Stage, ...]
        if start is None and self._was_hurried and rng.random() > _FRESH_SHARE / 2:
            start = self.kept[0].variables  # It has further to descend.
        if start is not None:
            batch, stages = np.array([start, *(self.family.varied(rng, start) for _ in parents[1:])]), _SORTING[1:]
        elif is_first or rng.random() < _FRESH_SHARE:
            batch = self.family.fresh(rng, layouts, None if is_first else self.kept[0].variables)
            self.latest = batch[0] if is_first else None
            yield Work(self.family.fresh_seconds(layouts))
            stages = _ROUGH * self.family.starts_rough + _SORTING
        else:
            chosen = [self.kept[rng.integers(len(self.kept), size=2).min()] for _ in parents]
            batch, stages = np.array([self.family.varied(rng, each.variables) for each in chosen]), _SORTING
            parents = list(chosen)
        self._effort = min(sorting_s / self._seconds(stages, layouts), 1.0)
        self._was_hurried = self._effort < _HURRIED
        seconds_left = seconds_allowed - self._effort * self._seconds(stages, layouts)
        for stage in stages:
            batch, cost_db = yield from self._descend(batch, stage, is_first)
            is_halved = stage in _SORTING[:-1]
            order = np.argsort(cost_db)[: math.ceil(len(batch) / (1 + is_halved))]
            batch, cost_db, parents = batch[order], cost_db[order], [parents[at] for at in order]
        is_best = is_first or cost_db[0] < self.kept[0].cost_db - _SAME_DB
        for parent, *found in zip(parents, cost_db, batch, strict=True):
            self._keep(Found(*found), parent)
        if not self.polishes:
            self.latest = batch[0]
        elif is_best:
            yield from self._polish(batch[:1], seconds_left)

    def _seconds(self, stages: tuple[Stage, ...], layouts: int) -> float:
        """An estimate, unhurried."""
        total = 0.0
        for stage in stages:
            total += self._steps(stage) * (STEP_SECONDS + layouts * self._stage_seconds(stage))
            layouts = math.ceil(layouts / (1 + (stage in _SORTING)))
        return total

    def seconds_for(self, evaluations: float) -> float:
        return evaluations * self._stage_seconds(_SORTING[-1])

    def _keep(self, found: Found, parent: Found | None) -> None:
        """A variation competes with its parent only, which keeps the kept layouts different."""
        if any(abs(found.cost_db - each.cost_db) < _SAME_DB / 4 for each in self.kept):
            return
        if parent is not None:
            if found.cost_db > parent.cost_db or all(each is not parent for each in self.kept):
                return
            self.kept = [each for each in self.kept if each is not parent]
        kept = sorted([*self.kept, found], key=lambda each: each.cost_db)[:_KEPT]
        self.kept = [each for each in kept if each.cost_db < kept[0].cost_db + _KEPT_WITHIN_DB]

    def _polish(self, batch: Floats, seconds_allowed: float) -> Working:
        stages = _POLISH if seconds_allowed > _HURRIED * self._seconds(_POLISH, 1) else _POLISH[:1]
        self._effort = min(seconds_allowed / self._seconds(stages, 1), 1.0)
        for stage in stages:
            batch, _ = yield from self._descend(batch, stage, True)
        batch = self.family.with_real_states(batch[0])[None]
        if self.family.attenuator and self.family.attenuator.bits:  # The positions can make up for the rounding.
            for stage in _SORTING[-1], _POLISH[0]:
                batch, _ = yield from self._descend(batch, stage, True, holds_taper=True)
        self.latest = batch[0]

    def _cost(self, stage: Stage, size_wl: Floats) -> SidelobeCost:
        samples = self.sidelobes.samples(size_wl, stage.per_lobe * self._fineness)
        return SidelobeCost(samples, self.family.rules.line_axis, stage.power)

    def _layout_seconds(self, cost: SidelobeCost) -> float:
        return cost.seconds(self.family.count) + self.family.count * ELEMENT_SECONDS

    def _stage_seconds(self, stage: Stage) -> float:
        """For one step of one layout, without making the stage's samples."""
        growth = (stage.per_lobe / _SORTING[0].per_lobe) ** (1.6 if self.family.rules.line_axis is None else 0.7)
        return self._base_seconds * growth + self.family.count * ELEMENT_SECONDS

    def _steps(self, stage: Stage) -> float:
        return stage.steps * min(0.15 + self.family.freedom / 100, 1)

    def _descend(
        self, batch: Floats, stage: Stage, is_watched: bool, holds_taper: bool = False
    ) -> Generator[Work, None, tuple[Floats, Floats]]:
        family, channel = self.family, self.family.channel(batch)
        size_wl = np.ptp(family.place(batch).xy_wl, axis=1).max(axis=0)
        sidelobes = self._cost(stage, np.maximum(size_wl, family.aperture_wl))
        crowding = Crowding(family.rules, family.present(batch))
        stiffness = _STIFFNESS * stage.power / family.count
        eased = family.preconditioner(batch)

        def function(steps: Floats) -> tuple[Floats, Floats]:
            point = batch + eased(steps)
            (xy_wl, back), (amplitude, taper_back) = family.place(point), family.amplitude(point, channel)
            (cost, slope), (squares, pushes) = sidelobes(xy_wl, amplitude), crowding(xy_wl)
            gradient = back(slope[..., :2] + stiffness * pushes)
            if family.channels:
                gradient = np.hstack([gradient, taper_back(slope[..., 2]) * (not holds_taper)])
            return cost + stiffness * squares, eased(gradient)

        descent = Descent(function, 0 * batch, LONGEST_STEP_WL)
        work = Work(STEP_SECONDS + len(batch) * self._layout_seconds(sidelobes), len(batch))
        for _ in range(max(round(self._steps(stage) * self._effort), 4)):
            descent.step()
            if is_watched:
                self.latest = (batch + eased(descent.point))[descent.cost.argmin()]
            yield work
        return batch + eased(descent.point), DB_PER_NEPER * descent.cost
