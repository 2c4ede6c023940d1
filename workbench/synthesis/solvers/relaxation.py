"""Gradient search with every setting continuous: L-BFGS on an augmented Lagrangian."""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.model.value import Booleans, Floats
from workbench.synthesis.kernels import duals, relaxed
from workbench.synthesis.kernels.quasi_newton import new_lbfgs, restart
from workbench.synthesis.kernels.table import UNIT, norm_term
from workbench.synthesis.problem.active_set import ActiveSet, Slots, moved_with_beam
from workbench.synthesis.problem.columns import AMPLITUDE, DELAY, PHASE, SWITCH
from workbench.synthesis.problem.gridded_field import GriddedSamples, no_gridded_field
from workbench.synthesis.problem.sampling import SampledProblem
from workbench.synthesis.problem.transform import Transform
from workbench.synthesis.solvers.multipliers import Multipliers
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import SLICE_SECONDS, Estimate, Work, Working

# Up to these sizes a stored basis is quicker than a transform, which must also sum the elements of each column.
_MOST_DENSE_TERMS, _MOST_GROUPED_TERMS = 300_000, 8_000_000
_TRANSFORM_SECONDS, _TRANSFORMED_SAMPLE_SECONDS = 4e-4, 1.2e-7  # roughly, before one is planned
_LEAST_CARTESIAN_COLUMNS, _FAINTEST_CODE = 25, 0.04
# At either end of its range a variable has no gradient, so a free one starts this far inside.
_INSET = 0.003
# Looking for crests may take this share of the time.
_REFOCUS_SHARE = 0.5


class Snapshot(NamedTuple):
    """What it takes to go on exactly where a descent stopped."""

    point: Floats
    numbers: Floats
    multipliers: Floats
    towards: Floats
    active: ActiveSet


class Relaxation:
    """Holds one state. `load` it, `settle` it in rounds of rising stiffness, and read `values`."""

    def __init__(self, sampled: SampledProblem) -> None:
        self.sampled, self.table, self.columns = sampled, sampled.table, sampled.columns
        columns, cases = self.columns, len(sampled.table.goal)
        self.variables = Variables(columns)
        control, count = self.variables.control, len(self.variables)
        self.feed = relaxed.RelaxedFeed(
            variable=np.ascontiguousarray(self.variables.index[:, sampled.beam_of_case]),
            turning=np.array([[stage.turning(hz) for hz in sampled.frequencies_hz] for stage in columns.stages]),
            least=np.array([stage.least for stage in columns.stages], float)[control],
            span=np.array([stage.most - stage.least for stage in columns.stages], float)[control],
            is_phase=control == PHASE,
            is_free=np.ones(count, bool),
            is_cartesian=False,
            size=columns.size.astype(float),
            most_on=0.0,
            trim=np.ones((cases, columns.count), complex),
            value=np.zeros(count),
            slope=np.zeros(count),
            turned=np.zeros((cases, columns.count), complex),
            weights=np.zeros((cases, columns.count), complex),
            weight_pull=np.zeros((cases, columns.count), complex),
            gradient=np.zeros(count),
        )
        self.multipliers = Multipliers(sampled)
        self.state, self.field = self.multipliers.state, self.multipliers.field
        self.descent = new_lbfgs(np.zeros(count), 40 if count < 300 else 25 if count < 5000 else 12)
        self._unfocused_seconds, self._min_off = math.inf, 0
        self.transform: Transform | None = None
        self.gridded: GriddedSamples | None = None
        self.seconds_per_evaluation = self._choose_field()
        is_stored = not (self.transform or self.gridded)
        basis = sampled.basis(float) if is_stored else np.zeros((0, 0, 0))
        forms = sampled.forms() if is_stored else np.zeros((0, 0, 0, 0), complex)
        fed = (
            [columns.in_case(case).incident(case.beam) for case in sampled.cases] if self.gridded else np.zeros((0, 0))
        )
        grid = self.gridded.build() if self.gridded else no_gridded_field()
        formed = np.zeros(forms.shape[:3], complex)
        self.stored = relaxed.StoredField(basis, forms, formed, self.field, grid, np.array(fed))
        # About what it took to lay the samples and to prepare their field.
        self.building_seconds = 0.004 + (60 if is_stored else 20) * self.seconds_per_evaluation

    def _choose_field(self) -> float:
        """The quickest of a stored basis, gridding and a transform. Returns the seconds of an evaluation."""
        sampled, columns = self.sampled, self.columns
        forms = len(sampled.cases) * len(self.table.forms)
        terms = columns.count * (len(sampled) * columns.polarizations + columns.count * forms)
        has_heights = columns.antenna.is_separable and columns.antenna.positions_wl.shape[1] == 3
        is_grouped = 8 * columns.count < len(columns.xy_wl) or columns.are_rings or has_heights
        can_store = columns.antenna.ports or terms <= (_MOST_GROUPED_TERMS if is_grouped else _MOST_DENSE_TERMS)
        stored_seconds = terms * (5e-10 if terms < 6e4 else 1e-9)
        other_seconds = 1e-6 + len(sampled) * 6e-9 + len(self.variables) * 7e-8
        if GriddedSamples.serves(sampled):
            gridded = GriddedSamples(sampled)
            rival_seconds = (
                stored_seconds if can_store else _TRANSFORM_SECONDS + _TRANSFORMED_SAMPLE_SECONDS * len(sampled)
            )
            if gridded.seconds_per_evaluation < rival_seconds:
                self.gridded = gridded
                return gridded.seconds_per_evaluation + other_seconds
        if can_store:
            return stored_seconds + other_seconds
        self.transform = Transform(sampled)
        return self.transform.seconds_per_evaluation

    @cached_property
    def _has_free_weights(self) -> bool:
        """Whether any complex weights can be had, at some scale that no condition minds.

        Many of a curved array's weights are near 0, where a phase has no gradient. So fine codes count as free there.
        """
        variables, columns = self.variables, self.columns
        is_free = not variables.is_quantized.any() and columns.least_amplitude == 0
        if columns.antenna.is_spherical and not columns.settings[DELAY] and not columns.is_measured:
            is_deep = columns.least_amplitude < (_FAINTEST_CODE if columns.amplitudes else 1e-12)
            is_free = variables.are_switches_last_steps if columns.settings[SWITCH] else is_deep
        minds_scale = (self.table.row_terms == norm_term(UNIT)).any()
        is_paired = variables.pairs.shape[1] == variables.index[0].size and columns.count >= _LEAST_CARTESIAN_COLUMNS
        return bool(is_free and is_paired and not minds_scale)

    @property
    def is_adaptive(self) -> bool:
        return bool(self.sampled.trackers)

    @property
    def size_bytes(self) -> float:
        planned = self.transform.size_bytes if self.transform else 0
        return 600 * len(self.sampled) + self.stored.basis.nbytes + self.stored.forms.nbytes + planned

    def load(self, values: Floats, min_off: int, is_free: Booleans | bool = True, sigmas: float = 0.0) -> None:
        """Start afresh from a state. Settings that are not free stay exactly as they are."""
        switched = self.columns.size[self.columns.index[SWITCH, 0] >= 0].sum()
        if self.feed.most_on != switched - min_off:
            self.feed = replace(self.feed, most_on=float(switched - min_off))
        self.feed.is_free[:], self._min_off = is_free, min_off
        self.place(self.variables.settings(values), np.ones(len(self.variables), bool))
        self.multipliers.reset(sigmas)
        self._unfocused_seconds = math.inf
        # The skirts' conditions depend on the sidelobe level, which only a first look gives.
        for _ in range(2):
            self.look()

    def look(self) -> None:
        """Bring `estimate` up to date."""
        self.cost(self.descent.point)
        self.multipliers.rescale()

    @cached_property
    def _slots(self) -> Slots:
        return Slots(self.table)

    def snapshot(self) -> Snapshot:
        state, towards = self.state, self.sampled.towards
        point, numbers, multipliers = (each.copy() for each in (self.descent.point, state.numbers, state.multipliers))
        active = self._slots.active(multipliers, towards, self.sampled.used_spares())
        return Snapshot(point, numbers, multipliers, towards.copy(), active)

    def restore(self, snapshot: Snapshot) -> None:
        """After `load`. The snapshot may be of a problem with other guards, and so other samples."""
        sigmas = self.state.numbers[duals.SIGMAS]
        if (snapshot.multipliers.shape, snapshot.towards.shape) == (
            self.state.multipliers.shape,
            self.sampled.towards.shape,
        ):
            self._follow(self.sampled.move_spares(snapshot.towards))
            self.state.multipliers[:] = snapshot.multipliers
        else:
            self.adopt(snapshot.active, np.zeros((len(self.columns.design.beams), 3)))
        self.descent.point[:], self.state.numbers[:] = snapshot.point, snapshot.numbers
        self.state.numbers[duals.SIGMAS], self._unfocused_seconds = sigmas, 0.0

    def adopt(self, active: ActiveSet, moves: Floats) -> None:
        """After `load`: take over a like problem's samples and multipliers. Its aims have moved by `moves[beam, 3]`.

        One sample on each crest is not enough: a descent would bend the ridges between them.
        """
        trackers = self.sampled.trackers if len(active.spares) == len(self.sampled.trackers) else ()
        spares = [moved_with_beam(own, moves[each.beam]) for each, own in zip(trackers, active.spares, strict=False)]
        self._follow(self.sampled.refocus(self.feed.weights, inherited=spares))
        self._unfocused_seconds = 0.0
        self.state.multipliers[:] = self._slots.multipliers(
            active, self.sampled.towards, moves[self.sampled.beam_of_case]
        )

    def place(self, settings: Floats, which: Booleans) -> None:
        """Move some variables to the given values."""
        is_cartesian = bool(self._has_free_weights and self.feed.is_free.all() and not self._min_off)
        if is_cartesian != self.feed.is_cartesian:
            settings, which = np.where(which, settings, self.settings), np.ones(len(which), bool)
            self.feed = replace(self.feed, is_cartesian=is_cartesian)
        feed = self.feed
        if feed.is_cartesian:
            amplitude, phase, switch = self.variables.index[[AMPLITUDE, PHASE, SWITCH]]
            weights = settings[amplitude] * np.exp(1j * settings[phase]) * np.append(settings, 1)[switch]
            feed.value[:], feed.slope[:] = 1, 0  # Every switch counts as on.
            self.descent.point[amplitude], self.descent.point[phase] = weights.real, weights.imag
        else:
            length = np.maximum(feed.span, 1)
            inset = _INSET * feed.is_free / length
            share = np.clip((settings - feed.least) / np.maximum(feed.span, 1e-12), inset, 1 - inset)
            self.descent.point[which] = np.where(feed.is_phase, settings, length * np.arcsin(np.sqrt(share)))[which]
        if self.columns.is_measured:
            trims = {hz: self.variables.trim(self.settings, ~feed.is_free, hz) for hz in {*self.sampled.frequencies_hz}}
            cases = zip(self.sampled.frequencies_hz, self.sampled.beam_of_case, strict=True)
            feed.trim[:] = [trims[hz][beam] for hz, beam in cases]
        restart(self.descent, keep_curvature=False)

    @property
    def settings(self) -> Floats:
        """[variable]"""
        point, least, span = self.descent.point, self.feed.least, self.feed.span
        if not self.feed.is_cartesian:
            return np.where(self.feed.is_phase, point, least + span * np.sin(point / np.maximum(span, 1)) ** 2)
        (amplitude, phase), settings = self.variables.index[[AMPLITUDE, PHASE]], np.ones(len(point))
        weights = point[amplitude] + 1j * point[phase]
        settings[amplitude] = np.abs(weights) / np.maximum(np.abs(weights).max(axis=1, keepdims=True), 1e-300)
        settings[phase] = np.angle(weights)
        return settings

    @property
    def values(self) -> Floats:
        return self.variables.values(self.settings)

    @property
    def estimate(self) -> Estimate:
        return self.multipliers.estimate

    def settle(
        self, stiffness: float, evaluations: int, tolerance: float = 1e-6, pressure: float = 0.0, refocuses: bool = True
    ) -> Working:
        """One round: descend, then update the multipliers. Stiffness 1 is like least squares, 1000 like minimax."""
        self.multipliers.stiffen(stiffness, pressure)
        restart(self.descent, keep_curvature=True)
        while evaluations > 0:
            allowed = min(math.ceil(SLICE_SECONDS / self.seconds_per_evaluation), evaluations)
            used = self._evaluate(self.descent.trial, relaxed.ADVANCE, allowed, tolerance)
            evaluations = evaluations - used if used == allowed else 0
            self._unfocused_seconds += (used + 1) * self.seconds_per_evaluation
            yield Work((used + 1) * self.seconds_per_evaluation + 3e-5, used + 1)
        self.cost(self.descent.point)
        self.multipliers.update()
        if refocuses and self._unfocused_seconds * _REFOCUS_SHARE > self.sampled.refocus_seconds:
            yield from self.refocus()

    def refocus(self) -> Working:
        """After `settle`: bring spare samples to the true crests, so that the estimate is all but exact."""
        if self.is_adaptive and self._unfocused_seconds:
            self._follow(self.sampled.refocus(self.feed.weights, self.multipliers.is_used))
            self._unfocused_seconds = 0.0
            self.look()
            yield Work(self.sampled.refocus_seconds, 1)

    def _follow(self, moved: Floats) -> None:
        if self.gridded:
            self.gridded.aim(moved)
        elif not self.transform:
            self.sampled.fill_basis(self.stored.basis, moved)
        elif len(moved):
            self.transform.aim(moved)

    def cost(self, point: Floats) -> float:
        """Also leaves the gradient in `feed`, and the duals in `state`."""
        self._evaluate(point, relaxed.GATHER, 1, 0.0)
        return float(self.state.numbers[duals.COST])

    def _evaluate(self, point: Floats, last: int, evaluations: int, tolerance: float) -> int:
        feed, norms = self.feed, self.multipliers.norms
        run = partial(relaxed.run_stages, self.descent, feed, self.table, self.state, self.stored, point)
        if not self.transform:
            return run(relaxed.SPREAD, last, evaluations, tolerance)
        for used in range(evaluations):
            run(relaxed.SPREAD, relaxed.SPREAD, 1, 0.0)
            self.transform.forward(feed.weights, self.field, norms)
            run(relaxed.JUDGE, relaxed.JUDGE, 1, 0.0)
            self.transform.adjoint(feed.weights, self.field, norms, self.multipliers.norm_pull, feed.weight_pull)
            if not run(relaxed.GATHER, last, 1, tolerance):
                return used
        return evaluations
