"""The choices that `auto` cannot derive from a design, and so searches: spacing, main-lobe outline, temperature."""

import math
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.spacings import candidate_spacings_wl
from workbench.synthesis.auto.mask import Outline


@dataclass(frozen=True)
class Plan:
    spacing_wl: float | None
    outline: Outline
    heat: float = 1.0


class Planner:
    def __init__(self, design: Design, rng: np.random.Generator) -> None:
        self.design, self.rng = design, rng
        self.spacings = candidate_spacings_wl(design, 129)
        self._untried = list(self.spacings)

    def first(self, spacing_wl: float | None) -> Plan:
        beams = self.design.beams
        # A cosecant's far null is hard to form near the horizon, so its room starts shifted to the near side.
        skew = tuple(-0.3 if beam.shape == "cosecant" and _has_free_skew(beam) else 0.0 for beam in beams)
        return Plan(spacing_wl, Outline(tuple(1.25 if _has_free_reach(beam) else 1.0 for beam in beams), skew))

    def vary(self, plan: Plan) -> Plan:
        """Often the same plan, whose masks are built already; or else one that differs in one way."""
        rng, beams = self.rng, self.design.beams
        plan = replace(plan, heat=min(max(plan.heat * math.exp(rng.normal(0, 0.4)), 0.1), 6))
        if len(self.spacings) > 1 and rng.random() < 0.5:
            return replace(plan, spacing_wl=self._another_spacing(plan.spacing_wl))
        if rng.random() < 0.5:
            return plan
        reach, skew, width = list(plan.outline.reach), list(plan.outline.skew), rng.choice([0.12, 0.35])
        for at in range(len(beams)) if rng.random() < 0.3 else [rng.integers(len(beams))]:
            if _has_free_reach(beams[at]):
                reach[at] = round(min(max(reach[at] * math.exp(rng.normal(0, width)), 0.5), 8) * 20) / 20
            if _has_free_skew(beams[at]):
                skew[at] = round(min(max(skew[at] + rng.normal(0, width), -0.9), 0.9) * 20) / 20
        return replace(plan, outline=Outline(tuple(reach), tuple(skew)))

    def _another_spacing(self, spacing_wl: float | None) -> float | None:
        rng, last = self.rng, len(self.spacings) - 1
        # The extremes are often best, so they are tried first.
        for end in self.spacings[last], self.spacings[0]:
            if end in self._untried:
                self._untried.remove(end)
                return end
        here = np.abs(np.array(self.spacings, float) - (spacing_wl or 0)).argmin()
        there = here + rng.choice([-1, 1]) * math.ceil(abs(rng.normal(0, last * rng.choice([0.03, 0.12, 0.4]))))
        return self.spacings[min(max(there, 0), last)]


def _has_free_reach(beam: Beam) -> bool:
    return beam.fnbw_deg is None or (beam.shape == "pencil" and beam.hpbw_deg is not None)


def _has_free_skew(beam: Beam) -> bool:
    is_even = beam.coverage_deg is None or (sum(beam.coverage_deg) == 0 and beam.steer_deg[0] == 0)
    return beam.fnbw_deg is not None and not is_even
