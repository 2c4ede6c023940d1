"""The search for layouts of one element count, with one guess at the width of the main lobes."""

import math
from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.model.beam_limits import beam_limits
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.value import Floats
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.lanes.lane import Lane, Method
from workbench.synthesis.placement.crowding import spread_out
from workbench.synthesis.placement.explorer import Explorer
from workbench.synthesis.placement.family import Family
from workbench.synthesis.placement.line import LinePoints
from workbench.synthesis.placement.parking import parks_spares, with_spares
from workbench.synthesis.placement.points import FreePoints
from workbench.synthesis.placement.rings import FreeRings
from workbench.synthesis.placement.sidelobe_map import SidelobeMap
from workbench.synthesis.placement.sizing import LOBE_BY_SIZE, packed_size_wl
from workbench.synthesis.problem.ranking import Rank, rank
from workbench.synthesis.solvers.work import Work, Working

if TYPE_CHECKING:
    from workbench.synthesis.placement.refiner import Refiner

_LOBE_STEP = 1.07
# Of the later rounds under the whole cost: those from a new layout; and of the rest, those that only go on.
_EXPLORING_SHARE, _GOING_ON_SHARE = 0.3, 0.4
# Unfinished layouts are shown as long as measuring them takes no more than this share of the work.
_SHOWING_SHARE = 0.2
_LONGEST_LAST_LOOK_S = 2.0


class Guess(NamedTuple):
    elements: int
    widening: int  # steps by which the main lobes are taken to be wider than first thought


def searched_design(design: Design) -> Design:
    return design.replace(feed=design.feed.replace(switch=None)) if parks_spares(design) else design


def is_plain(design: Design) -> bool:
    """Whether all that is asked is low sidelobes of pencils, from positions and at most one taper."""
    feed, kinds = design.feed, {limit.kind for beam in design.beams for limit in beam_limits(beam)}
    has_one_taper = not feed.amplitude or (
        not feed.amplitude.measured and (feed.amplitude.shared or len(design.beams) == 1)
    )
    is_ideal = not (
        feed.phase or feed.switch or feed.delay or design.tolerances or design.calibration or design.failed_elements
    )
    asks_sidelobes = design.objective in ("margin", "fewest_elements") and kinds <= {"sll_db", "pointing_loss_db"}
    return asks_sidelobes and is_ideal and has_one_taper and all(beam.shape == "pencil" for beam in design.beams)


def measuring_seconds(design: Design, count: int) -> float:
    """An estimate for one exact measurement."""
    builds = 10 if design.tolerances else 1
    return builds * sum(0.01 + count * (4e-4 if beam.planes_deg == "all" else 5e-5) for beam in design.beams)


class LayoutTrial:
    def __init__(self, lane: Lane, guess: Guess, feed_solver: Method) -> None:
        design, rules = searched_design(lane.design), lane.design.rules
        assert rules
        self.lane, self.design, self.count, self._feed_solver = lane, design, guess.elements, feed_solver
        sidelobes = SidelobeMap(design, guess.elements, _LOBE_STEP**guess.widening)
        wanted_wl = np.maximum(LOBE_BY_SIZE / sidelobes.nearest_uv(), packed_size_wl(rules, guess.elements))
        aperture_wl = np.minimum(wanted_wl, np.ptp(rules.bounds_wl(), axis=0))
        self.family: Family
        if rules.moves == "rings":
            self.family = FreeRings(design, guess.elements, aperture_wl, sidelobes)
        else:
            self.family = (FreePoints if rules.line_axis is None else LinePoints)(design, guess.elements, aperture_wl)
        self._is_plain = is_plain(design)
        self.explorer = Explorer(self.family, sidelobes, lane.rng, polishes=self._is_plain)
        self._refiner: Refiner | None = None
        self.rank, self.elements, self._rounds = Rank(math.inf, 0, 0), guess.elements, 0
        self._measuring_s = measuring_seconds(design, guess.elements)
        self._unshown_s = self._measuring_s * (1 / _SHOWING_SHARE - 1)  # The first look comes early.

    def round(self, seconds_allowed: float, resumes: bool) -> Working:
        rng, family, refiner = self.lane.rng, self.family, self._refiner
        given, self._rounds = family.given() if resumes else None, self._rounds + 1
        if self._is_plain:
            yield from self._explore(seconds_allowed, given)
        elif given is not None and len(family.array(given).layout()) == len(self.design.layout):
            yield from self._refine(given, self.lane.start, seconds_allowed)
        elif self._rounds == 2 and self.lane.number == 0 and (own := family.given()) is not None:
            yield from self._refine(own, None, seconds_allowed)  # The user's layout may suit the feed best.
        elif refiner is None or refiner.best is None or rng.random() < _EXPLORING_SHARE:
            yield from self._explore(0.3 * seconds_allowed, None)
        elif rng.random() < _GOING_ON_SHARE:
            yield from self._refine(refiner.best.variables, refiner.best.excitation, seconds_allowed)
        else:
            varied = family.varied(rng, refiner.best.variables)
            is_alike = np.array_equal(*family.channel(np.array([varied, refiner.best.variables])))
            is_alike &= family.rules.moves == "points" and not self.design.wiring.shifters_steer
            yield from self._refine(varied, refiner.best.excitation if is_alike else None, seconds_allowed)
        if (latest := self.explorer.latest) is not None:
            yield from self._show(latest)
            self.explorer.latest = None
            if not self._is_plain:
                yield from self._refine(latest, None, 0.7 * seconds_allowed)

    def last_look(self) -> None:
        """Offer the layout that was descending when the run ended, unless that would keep the user waiting."""
        if (latest := self.explorer.latest) is not None and self._measuring_s < _LONGEST_LAST_LOOK_S:
            list(self._show(latest, interruptible=False))

    def _explore(self, seconds_allowed: float, start: Floats | None) -> Working:
        """The first round is shown as it goes, so that the user sees the elements move."""
        is_first, explorer = not self.explorer.kept, self.explorer
        for work in explorer.round(seconds_allowed * (1 - _SHOWING_SHARE), start):
            yield work
            self._unshown_s += work.seconds
            if is_first and explorer.latest is not None and _SHOWING_SHARE * self._unshown_s > self._measuring_s:
                yield from self._show(explorer.latest)

    def _refine(self, variables: Floats, excitation: Excitation | None, seconds_allowed: float) -> Working:
        from workbench.synthesis.placement.refiner import Refiner  # It loads the feed's solver and its kernels.

        self._refiner = self._refiner or Refiner(self.lane, self.family, self._feed_solver, self._offer)
        yield from self._refiner.refine(variables, excitation, seconds_allowed)

    def _show(self, variables: Floats, interruptible: bool = True) -> Working:
        self._unshown_s = 0.0
        if (spread := (yield from spread_out(self.family, variables))) is not None:
            yield from self._offer(*self.family.driven(self.family.with_real_states(spread)), interruptible)

    def _offer(
        self, moved: Design, excitation: Excitation, interruptible: bool = True
    ) -> Generator[Work, None, Evaluation | None]:
        count, design = len(moved.layout), self.lane.design
        if not (whole := with_spares(design, moved, excitation) if parks_spares(design) else (moved, excitation)):
            return None
        evaluation = self.lane.offer(whole[1], interruptible, whole[0])
        if (ranked := rank(evaluation)) < self.rank:
            self.rank, self.elements = ranked, count
        yield Work(self._measuring_s)
        return evaluation
