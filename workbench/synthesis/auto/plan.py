"""The choices that `auto` cannot derive from a design, and so searches: spacing, main-lobe outline, temperature."""

import math
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.generators.spacings import candidate_spacings_wl
from workbench.synthesis.problem.samples.edges import level_stretch
from workbench.synthesis.problem.sampling import LobeOutline

_FIRST_REACH, _REACH_RANGE, _MOST_SKEW = 1.25, (0.5, 8.0), 0.9
# A cosecant's far null is hard to form near the horizon, so its room starts shifted to the near side.
_COSECANT_SKEW = -0.3
_WIDENING = 1.2
_OUTLINE_STEPS = 0.12, 0.35  # the spread of a small change and of a large one
_OUTLINE_GRID = 20  # outlines are rounded, so that their solvers are often built already
_ALL_BEAMS_CHANCE = 0.3
_HEAT_SPREAD, _HEAT_RANGE = 0.4, (0.1, 6.0)
_MOST_SPACINGS, _SPACING_STEPS = 129, (0.03, 0.12, 0.4)


@dataclass(frozen=True)
class AttemptPlan:
    spacing_wl: float | None
    outline: LobeOutline
    heat: float = 1.0


class Planner:
    def __init__(self, design: Design, rng: np.random.Generator) -> None:
        self.design, self.rng = design, rng
        self.spacings = candidate_spacings_wl(design, _MOST_SPACINGS)
        self._untried = list(self.spacings)

    @property
    def has_choices(self) -> bool:
        return len(self.spacings) > 1 or any(
            self._has_free_reach(beam) or _has_free_skew(beam) for beam in self.design.beams
        )

    def first(self, spacing_wl: float | None) -> AttemptPlan:
        beams = self.design.beams
        skew = tuple(_COSECANT_SKEW if beam.shape == "cosecant" and _has_free_skew(beam) else 0.0 for beam in beams)
        return AttemptPlan(spacing_wl, LobeOutline(tuple(map(self._first_reach, beams)), skew))

    def widened(self, plan: AttemptPlan, factor: float = _WIDENING) -> AttemptPlan:
        """With more room for each main lobe that no limit bounds."""
        reach = tuple(
            _rounded(each * factor, *_REACH_RANGE) if self._has_free_reach(beam) else each
            for each, beam in zip(plan.outline.reach, self.design.beams, strict=True)
        )
        return replace(plan, outline=replace(plan.outline, reach=reach))

    def vary(self, plan: AttemptPlan, outline_chance: float = 0.5) -> AttemptPlan:
        """Often the same plan, whose solvers are built already; or else one that differs in one way."""
        rng, beams = self.rng, self.design.beams
        plan = replace(plan, heat=float(np.clip(plan.heat * math.exp(rng.normal(0, _HEAT_SPREAD)), *_HEAT_RANGE)))
        if len(self.spacings) > 1 and rng.random() < 0.5:
            return replace(plan, spacing_wl=self._another_spacing(plan.spacing_wl))
        if rng.random() >= outline_chance:
            return plan
        reach, skew, width = list(plan.outline.reach), list(plan.outline.skew), rng.choice(_OUTLINE_STEPS)
        for at in range(len(beams)) if rng.random() < _ALL_BEAMS_CHANCE else [rng.integers(len(beams))]:
            if self._has_free_reach(beams[at]):
                reach[at] = _rounded(reach[at] * math.exp(rng.normal(0, width)), *_REACH_RANGE)
            if _has_free_skew(beams[at]):
                skew[at] = _rounded(skew[at] + rng.normal(0, width), -_MOST_SKEW, _MOST_SKEW)
        return replace(plan, outline=LobeOutline(tuple(reach), tuple(skew)))

    def _first_reach(self, beam: Beam) -> float:
        if not self._has_free_reach(beam):
            return 1.0
        # A pencil's outline follows its goal by itself.
        return _FIRST_REACH * (1 if beam.shape == "pencil" else max(level_stretch(beam.sll_db), 1))

    def _has_free_reach(self, beam: Beam) -> bool:
        if beam.sidelobe_regions:
            return False
        raises_gain = self.design.objective in ("directivity", "eirp")
        return beam.fnbw_deg is None or (beam.shape == "pencil" and (beam.hpbw_deg is not None or raises_gain))

    def _another_spacing(self, spacing_wl: float | None) -> float | None:
        rng, last = self.rng, len(self.spacings) - 1
        # The extremes are often best, so they are tried first.
        for end in self.spacings[last], self.spacings[0]:
            if end in self._untried:
                self._untried.remove(end)
                return end
        here = np.abs(np.array(self.spacings, float) - (spacing_wl or 0)).argmin()
        there = here + rng.choice([-1, 1]) * math.ceil(abs(rng.normal(0, last * rng.choice(_SPACING_STEPS))))
        return self.spacings[min(max(there, 0), last)]


def _rounded(value: float, least: float, most: float) -> float:
    return round(min(max(value, least), most) * _OUTLINE_GRID) / _OUTLINE_GRID


def _has_free_skew(beam: Beam) -> bool:
    is_even = beam.coverage_deg is None or (sum(beam.coverage_deg) == 0 and beam.steer_deg[0] == 0)
    return beam.fnbw_deg is not None and not is_even
