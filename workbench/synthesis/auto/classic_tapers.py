"""The tapers that Apply Taper offers, each at its best level: a floor under every search.

Several dozen are screened on a few coarse cuts, and the best are measured exactly.
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.generators import tapers
from workbench.model.value import Floats
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.auto.lane_state import LaneState
from workbench.synthesis.auto.screening import Screen
from workbench.synthesis.problem.ranking import Rank, rank
from workbench.synthesis.problem.samples.edges import level_stretch
from workbench.synthesis.solvers.work import Work, Working

Family = Callable[[float], tapers.Taper]  # from the sidelobe level that it is made for
_WEAKEST_DB, _STRONGEST_DB, _HALVINGS = 8.0, -24.0, 6  # a taper's level, from the beam's goal
# Each level rounds differently, so a family that is near the lead is tried at all of these around its best.
_NEARBY_DB, _NEAR_LEAD_DB = 0.1 * np.r_[-8:0, 1:9], 0.5
_MOST_MEASURED, _SCREENING_ERROR_DB = 4, 0.01
_UNIFORM_DB = -14.0
_EDGE_DB_PER_DB = 0.8  # how much lower a Gaussian taper's edge is for each dB of sidelobes


class _Screened(NamedTuple):
    family: Family
    offset_db: float
    evaluation: Evaluation


def takes_tapers(design: Design) -> bool:
    if design.band_hz and any(beam.nulls or beam.masks for beam in design.beams):
        return False  # A taper seldom holds those, and measuring one over a band is dear.
    has_shapes = all(beam.shape in ("pencil", "difference") for beam in design.beams)
    return has_shapes and design.feed.amplitude is not None and not design.is_spherical


def try_classic_tapers(state: LaneState) -> Working:
    try:
        search = _TaperSearch(state)
    except InputError:  # The feed cannot make a difference taper.
        return
    without_levels: list[Family] = [lambda _: tapers.Uniform(), lambda _: tapers.Hamming()]
    for family in without_levels:
        yield from search.screen(family, 0.0)
    for family in _families(state.lane.design):
        weak_db, strong_db = _WEAKEST_DB, _STRONGEST_DB
        for _ in range(_HALVINGS):
            offset_db = (weak_db + strong_db) / 2
            is_too_weak = yield from search.screen(family, offset_db)
            weak_db, strong_db = (offset_db, strong_db) if is_too_weak else (weak_db, offset_db)
    if leader := search.leader(_NEAR_LEAD_DB):
        for step_db in _NEARBY_DB:
            yield from search.screen(leader.family, leader.offset_db + step_db)
    for _ in range(_MOST_MEASURED):
        if leader := search.leader(_SCREENING_ERROR_DB):
            yield from search.confirm(leader)


def _families(design: Design) -> list[Family]:
    def made_for(kind: type[tapers.Taper], level_db: float, **others: int) -> tapers.Taper:
        return kind.parse({"sidelobes_db": min(max(level_db, -120), _UNIFORM_DB), **others})

    def gaussian(level_db: float) -> tapers.Taper:
        return tapers.Gaussian.parse({"edge_db": min(max(_EDGE_DB_PER_DB * (level_db - _UNIFORM_DB), -100), 0)})

    near_lobes = int(np.clip(2 - min(beam.sll_db for beam in design.beams) / 10, 3, 12))
    is_line = np.linalg.matrix_rank(design.layout.xy_wl - design.layout.xy_wl[0], 1e-2) < 2
    kinds = [tapers.Taylor] if is_line else [tapers.Taylor, tapers.CircularTaylor]
    taylors = [partial(made_for, kind, near_lobes=near_lobes + more) for kind in kinds for more in (0, 2)]
    return [partial(made_for, tapers.Chebyshev), *taylors, gaussian]


class _TaperSearch:
    def __init__(self, state: LaneState) -> None:
        self.state, self.design = state, state.lane.design
        self._goal_db = min(beam.sll_db for beam in self.design.beams)
        self._pointed = self._applied(lambda _: tapers.Uniform(), 0.0).settings
        self._screen = Screen(self.design)
        self._found: list[_Screened] = []

    def screen(self, family: Family, offset_db: float) -> Generator[Work, None, bool]:
        """Says whether a stronger taper would do better."""
        excitation = self._pointed.with_settings({"amplitude": self._amplitudes(family, offset_db)})
        evaluation = self._screen.evaluation(excitation)
        self._found.append(_Screened(family, offset_db, evaluation))
        yield Work(self._screen.seconds, 1)
        failed = [check for check in evaluation.checks if not check.passed]
        if any(check.key.endswith("bw_deg") != check.at_least for check in failed):
            return False  # It is too wide, or has too little gain.
        return self.design.objective == "margin" or any(check.key == "sll_db" for check in failed)

    def leader(self, within_db: float) -> _Screened | None:
        """The best that is not yet measured, unless it is further than this behind the lane's best design."""
        if not self._found:
            return None
        leader, best = min(self._found, key=lambda each: rank(each.evaluation)), self.state.best.found
        violation_db, minus_off, minus_objective_db = rank(leader.evaluation)
        return (
            leader
            if best is None or Rank(violation_db, minus_off, minus_objective_db - within_db) < best.rank
            else None
        )

    def confirm(self, chosen: _Screened) -> Working:
        """Measure it exactly. What its cuts did not show is then held against the rest of its family too."""
        state, settings = self.state, self._applied(chosen.family, chosen.offset_db).settings
        # The other methods may go on from it, so its main lobe must fit their outline.
        sll_db = min(figures.sll_db or self._goal_db for figures in chosen.evaluation.beams.values())
        factor = max(level_stretch(sll_db) / level_stretch(self._goal_db), 1)
        plan = state.planner.widened(state.planner.first(settings.spacing_wl), factor)
        yield from state.best.confirm(plan, state.solvers.columns(settings.spacing_wl).values(settings))
        assert state.best.last_evaluation
        exact = {(check.beam, check.key, check.at_least): check.excess for check in state.best.last_evaluation.checks}
        hidden = [np.clip(exact[c.beam, c.key, c.at_least] - c.excess, 0, 90) for c in chosen.evaluation.checks]

        def corrected(each: _Screened) -> _Screened:
            checks = (
                replace(check, wanted=check.wanted + (by if check.at_least else -min(by, abs(check.wanted) / 2)))
                for check, by in zip(each.evaluation.checks, np.nan_to_num(hidden), strict=True)
            )
            return each._replace(evaluation=replace(each.evaluation, checks=tuple(checks)))

        self._found = [
            corrected(each) if each.family is chosen.family else each
            for each in self._found
            if each.evaluation.beams != chosen.evaluation.beams
        ]

    def _tapers(self, family: Family, offset_db: float) -> list[tuple[int, tapers.Taper]]:
        """For each beam. Where a sum and a difference beam share their attenuators, the sum's comes last, and stays."""
        is_shared = self.design.feed.amplitude and self.design.feed.amplitude.shared

        def taper(beam: Beam) -> tapers.Taper:
            level_db = (self._goal_db if is_shared else beam.sll_db) + offset_db
            if beam.shape == "pencil":
                return family(level_db)
            return tapers.Bayliss.parse({"sidelobes_db": min(max(level_db, -45), -15), "axis_deg": beam.axis_deg})

        in_order = sorted(enumerate(self.design.beams), key=lambda each: each[1].shape == "pencil")
        return [(number, taper(beam)) for number, beam in in_order]

    def _applied(self, family: Family, offset_db: float) -> Design:
        design = self.design
        for number, taper in self._tapers(family, offset_db):
            design = tapers.with_taper(design, number, taper)
        return design

    def _amplitudes(self, family: Family, offset_db: float) -> Floats:
        """[beam, element]: as `_applied` gives them, but sooner where each element has its own attenuator."""
        control, amplitudes = self.design.feed.amplitude, np.ones(self.design.wiring.shape)
        if control is None or control.per != "element":
            return self._applied(family, offset_db).settings.amplitude
        for number, taper in self._tapers(family, offset_db):
            signed = taper.amplitudes(self.design)
            wanted = np.abs(signed) if isinstance(taper, tapers.Bayliss) else np.maximum(signed, 0)
            amplitudes[slice(None) if control.shared else number] = control.snap(wanted / (wanted.max() or 1.0))
        return amplitudes
