"""Positions and the feed together, against the design's whole cost: masks, widths, nulls, gains and yield."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.value import Floats
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.lanes.lane import Lane, Method
from workbench.synthesis.lanes.nested import NestedRun
from workbench.synthesis.placement.crowding import Crowding, spread_out
from workbench.synthesis.placement.descent import LONGEST_STEP_WL, STEP_SECONDS, Descent
from workbench.synthesis.placement.drive import Drive
from workbench.synthesis.placement.family import Family
from workbench.synthesis.placement.full_cost import FullCost
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.solvers.work import SLICE_SECONDS, Work, Working

# The stiffness of each round of the augmented Lagrangian: 1 is like least squares, 1000 like minimax.
_ROUNDS = 3, 10, 20, 30, 50, 100, 100, 200, 200, 300
_MENDING_ROUNDS = _ROUNDS[-5:]
_STEPS, _HURRIED_STEPS, _LEAST_STEPS, _MOST_MENDS = 50, 20, 4, 2
_CROWDING = 1500.0  # its stiffness over the Lagrangian's, for one element
_USUAL_REACH, _REACH_SPREAD = 1.1, 0.1
_MOST_FEED_S = 1.0


class Refined(NamedTuple):
    evaluation: Evaluation
    variables: Floats
    excitation: Excitation
    reach: float


class Refiner:
    """`offer` measures a moved design with an excitation exactly, and reports its work."""

    def __init__(
        self,
        lane: Lane,
        family: Family,
        feed_solver: Method,
        offer: Callable[[Design, Excitation], Generator[Work, None, Evaluation | None]],
    ) -> None:
        self.lane, self.family, self.design, self._offer = lane, family, family.design, offer
        self.guards = LimitGuards(self.design, Problem.of(self.design), 1.0)
        self._feed_solver = feed_solver
        self.best: Refined | None = None

    def refine(self, variables: Floats, excitation: Excitation | None, seconds_allowed: float) -> Working:
        """From a layout of the family, and an excitation that suits it if one is known."""
        feed = self.design.feed
        has_codes = any(control.word_bits for control in feed.controls().values())
        reach = self.best.reach * math.exp(self.lane.rng.normal(0, _REACH_SPREAD)) if self.best else _USUAL_REACH
        if excitation is None:
            moved, excitation = self.family.driven(variables)
            if feed.controls() and (feed.switch or any(beam.shape != "pencil" for beam in self.design.beams)):
                excitation = yield from self._solve_feed(moved, None, 0.2 * seconds_allowed)
        found = yield from self._move(
            variables, excitation, reach, _ROUNDS, False, (0.4 if has_codes else 0.8) * seconds_allowed
        )
        if found and has_codes:  # The feed's own solver finds the codes, and the positions then make up for the steps.
            moved = self.design.replace(array=self.family.array(found.variables))
            excitation = yield from self._solve_feed(moved, found.excitation, 0.2 * seconds_allowed)
            yield from self._keep(found.variables, moved, excitation, reach)
            found = yield from self._move(found.variables, excitation, reach, _ROUNDS[2:], True, 0.2 * seconds_allowed)
        for _ in range(_MOST_MENDS):
            if not (found and self.guards.learn(found.evaluation)):
                return
            found = yield from self._move(
                found.variables, found.excitation, reach, _MENDING_ROUNDS, True, 0.15 * seconds_allowed
            )

    def _solve_feed(self, moved: Design, start: Excitation | None, seconds: float) -> Generator[Work, None, Excitation]:
        cannot_thin = moved.objective == "fewest_elements" and moved.feed.switch is None
        fixed = moved.replace(placement=None, objective="margin" if cannot_thin else moved.objective)
        nested = NestedRun(self.lane, fixed, math.ceil(min(seconds, _MOST_FEED_S) / SLICE_SECONDS), start)
        for generations in nested.steps(self._feed_solver):
            yield Work(generations * SLICE_SECONDS)
        return nested.best.design.settings if nested.best else start or moved.settings

    def _move(
        self,
        variables: Floats,
        excitation: Excitation,
        reach: float,
        rounds: tuple[int, ...],
        holds_codes: bool,
        seconds_allowed: float,
    ) -> Generator[Work, None, Refined | None]:
        family, moved = self.family, self.design.replace(array=self.family.array(variables))
        cost = FullCost(self.design, moved.layout.xy_wl, self.guards, reach)
        drive, count, size = Drive(moved, excitation, holds_codes, cost.sampled.cases), len(moved.layout), family.size
        crowding = Crowding(family.rules, family.present(variables[None]))

        def function(point: Floats) -> tuple[Floats, Floats]:
            (xy_wl, back), (weights, drive_back) = family.place(point), drive.weights(point[0, size:])
            (value, by_place, by_weight), (squares, slope) = (
                cost(xy_wl[0, :count], weights, drive.steering_uv),
                crowding(xy_wl),
            )
            slope *= (firmness := _CROWDING * stiffness * max(cost.table.gain_weight, 1) / count)
            slope[0, :count] += by_place
            return value + firmness * squares, np.append(back(slope), drive_back(by_weight))[None]

        point, stiffness = np.append(variables[:size], drive.start)[None], rounds[0]
        for _ in range(2):  # The skirts' conditions depend on the sidelobe level, which only a first look gives.
            function(point)
            cost.rescale()
        work, refocus = Work(2 * STEP_SECONDS + cost.seconds, 1), Work(2 * cost.sampled.refocus_seconds)
        if seconds_allowed < len(rounds) * (refocus.seconds + _HURRIED_STEPS * work.seconds):
            rounds = rounds[::2]
        steps = int(np.clip((seconds_allowed / len(rounds) - refocus.seconds) / work.seconds, _LEAST_STEPS, _STEPS))
        descent = Descent(function, point, LONGEST_STEP_WL)
        for stiffness in rounds:
            cost.refocus(family.place(point).xy_wl[0, :count], drive.weights(point[0, size:])[0], drive.steering_uv)
            yield refocus
            cost.stiffen(stiffness)
            descent.begin_again()
            for _ in range(steps):
                descent.step()
                yield work
            function(point := descent.point)
            cost.update()
            if stiffness >= _MENDING_ROUNDS[0]:
                cost.aim_inside()
        if (spread := (yield from spread_out(family, np.append(point[0, :size], variables[size:])))) is None:
            return None
        moved = self.design.replace(array=family.array(spread))
        return (yield from self._keep(spread, moved, drive.excitation(point[0, size:], moved), reach))

    def _keep(
        self, variables: Floats, moved: Design, excitation: Excitation, reach: float
    ) -> Generator[Work, None, Refined | None]:
        if (evaluation := (yield from self._offer(moved, excitation))) is None:
            return None
        found = Refined(evaluation, variables, excitation, reach)
        if self.best is None or rank(found.evaluation) < rank(self.best.evaluation):
            self.best = found
        return found
