"""Builds, and keeps for a while, the solvers that a lane's plans call for."""

import math
from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable
from functools import lru_cache
from typing import Any, Literal, TypeVar

from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.compiling.compiler import COMPILER
from workbench.synthesis.compiling.groups import EVOLVING_GROUPS
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.problem.candidate_problem import CandidateProblem
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import SampledProblem
from workbench.synthesis.solvers.annealer import MOST_COLUMNS, Annealer, can_anneal
from workbench.synthesis.solvers.evolver import Evolver, can_evolve
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.work import Work

Built = TypeVar("Built")
Purpose = Literal["explore", "anneal", "polish"]
_MOST_KEPT, _MOST_KEPT_BYTES = 48, 60e6
_MOST_EVOLVED_COLUMNS = 200
# With more columns, rounding is followed by little or no annealing, and leaves errors that the limits need room for.
_MOST_ANNEALED_WELL, _ROUNDING_CAUTION = 200, 5.0
# Samples per lobe over the sky where spare samples follow the crests. Annealing moves the crests more.
_ADAPTIVE_DENSITY, _ADAPTIVE_ANNEAL_DENSITY = 2.2, 3.2


class SolverCache:
    def __init__(self, lane: Lane) -> None:
        self.lane, design = lane, lane.design
        self.problem = Problem.of(design)
        self._kept: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()
        self.columns = lru_cache(16)(lambda spacing_wl: FeedColumns(design, spacing_wl, lane.checkpoint))
        self._typical = columns = self.columns(design.settings.spacing_wl)
        across_wl = 2 * columns.radius_wl + 1
        # A lobe may hide 0.2 dB between 5 samples, and 0.6 dB between 3.
        self._densities: dict[Purpose, Density] = {
            "explore": Density(10, min(max(110 / across_wl, 3), 5)),
            "anneal": Density(12, 4.5),
            "polish": Density(48 if across_wl < 40 else 20, min(max(200 / across_wl, 4), 10)),
        }
        has_regions = any(
            b.sidelobe_regions or b.masks or b.cross_polar_db is not None or not b.has_widths for b in design.beams
        )
        has_lattice = not columns.are_rings and any(beam.planes_deg == "all" for beam in design.beams)
        # A thinned array's crests move with every switch, so following them gains little.
        self.is_adaptive = has_regions or (
            has_lattice and (design.feed.switch is None or bool(self.problem.gain_weight))
        )
        if self.is_adaptive:
            on_cuts = (
                10 if any(beam.planes_deg == "all" for beam in design.beams) else self._densities["polish"].on_cuts
            )
            self._densities["explore"] = self._densities["polish"] = Density(
                on_cuts, _ADAPTIVE_DENSITY, is_adaptive=True
            )
            self._densities["anneal"] = Density(12, _ADAPTIVE_ANNEAL_DENSITY, is_adaptive=True)
        is_rough = columns.count > _MOST_ANNEALED_WELL and not self.is_adaptive
        self.guards = {
            purpose: LimitGuards(design, self.problem, _ROUNDING_CAUTION if is_rough and purpose == "explore" else 1.0)
            for purpose in self._densities
        }
        if self.is_adaptive:  # Then one relaxation serves for both.
            self.guards["polish"] = self.guards["explore"]

    def relaxation(self, plan: AttemptPlan, purpose: Purpose = "explore") -> Generator[Work, None, Relaxation]:
        key = self._key(plan, "explore" if self.is_adaptive else purpose)
        is_new = key not in self._kept
        relaxation = self._keep(key, lambda: Relaxation(self._sampled(plan, purpose)), lambda built: built.size_bytes)
        yield Work(relaxation.building_seconds if is_new else 0)
        return relaxation

    def annealer(self, plan: AttemptPlan) -> Generator[Work, None, Annealer | None]:
        """None if the array is too large for a stored basis."""

        def build() -> Annealer | None:
            sampled = self._sampled(plan, "anneal")
            return Annealer(sampled, self.lane.rng) if can_anneal(sampled) else None

        if self.columns(plan.spacing_wl).count > MOST_COLUMNS:
            return None
        key = self._key(plan, "anneal")
        is_new = key not in self._kept
        annealer = self._keep(key, build, lambda built: built.codes.basis.nbytes if built else 0)
        yield Work(0.004 + annealer.codes.basis.nbytes * 4e-9 if is_new and annealer else 0)
        return annealer

    def evolver(self, is_needed: bool) -> Generator[Work, None, Evolver | None]:
        """None if the array is too large for evolution to get anywhere, or if the clock runs and it is not compiled."""
        if not self.can_evolve:
            return None
        lane = self.lane
        if math.isfinite(lane.seconds_left) and not all(map(COMPILER.is_compiled, EVOLVING_GROUPS)):
            COMPILER.request(EVOLVING_GROUPS if is_needed else ())
            return None
        COMPILER.load(EVOLVING_GROUPS)
        candidates = lane.shared(CandidateProblem, lambda: CandidateProblem(lane.design, lane.checkpoint))
        if not can_evolve(candidates):
            return None
        yield Work(0.002)
        return Evolver(candidates, lane.rng)

    @property
    def can_evolve(self) -> bool:
        """Where regions say what is sidelobe, gradients assume nothing about the main lobe either."""
        columns, is_open = self._typical, any(not beam.sidelobe_regions for beam in self.lane.design.beams)
        most = _MOST_EVOLVED_COLUMNS // (3 if self.is_adaptive else 1)
        return is_open and columns.count <= most and len(columns.xy_wl) <= 10 * most

    def _key(self, plan: AttemptPlan, purpose: Purpose) -> Hashable:
        return purpose, plan.spacing_wl, plan.outline, self.guards[purpose].problem

    def _sampled(self, plan: AttemptPlan, purpose: Purpose) -> SampledProblem:
        return SampledProblem(
            self.guards[purpose].problem, self.columns(plan.spacing_wl), plan.outline, self._densities[purpose]
        )

    def _keep(self, key: Hashable, build: Callable[[], Built], bytes_of: Callable[[Built], float]) -> Built:
        if key not in self._kept:
            built = build()
            self._kept[key] = built, bytes_of(built)
        self._kept.move_to_end(key)
        while len(self._kept) > 1 and (
            len(self._kept) > _MOST_KEPT or sum(size for _, size in self._kept.values()) > _MOST_KEPT_BYTES
        ):
            self._kept.popitem(last=False)
        return self._kept[key][0]
