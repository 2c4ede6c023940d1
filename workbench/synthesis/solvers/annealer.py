"""Annealing on a design's codes and switches. Continuous settings move in fine steps, to be polished afterwards."""

import math

import numpy as np

from workbench.model.value import Booleans, Floats, Integers
from workbench.synthesis.kernels import annealing, code_moves
from workbench.synthesis.kernels.quick_cost import LIMIT_KINDS
from workbench.synthesis.kernels.random_bits import new_state
from workbench.synthesis.kernels.stages import Stages
from workbench.synthesis.kernels.vectors import aligned_zeros
from workbench.synthesis.problem.columns import CONTROLS, SWITCH
from workbench.synthesis.problem.sampling import SampledProblem
from workbench.synthesis.problem.states import state_table
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import DB_PER_NEPER, SLICE_SECONDS, Estimate, Work, Working

MOST_TERMS = 6_000_000
MOST_COLUMNS = 1200
_NEIGHBOURS = 12
_FIRST_PENALTY = 2.0
_STAGES = 200  # of one cooling; the prices of the limits adapt after each
_SLICES_PER_REFRESH = 8  # float32 errors pile up with every move
_REFRESH_NORM = 16
_FULL_SCALE, _HEADROOM = 32767, 1.5  # a sample that moves may find a stronger field than any before


def can_anneal(sampled: SampledProblem) -> bool:
    return sampled.columns.count * len(sampled) * sampled.columns.polarizations <= MOST_TERMS


class Annealer:
    def __init__(self, sampled: SampledProblem, rng: np.random.Generator) -> None:
        self.sampled, self.table, self.columns = sampled, sampled.table, sampled.columns
        self.variables = variables = Variables(sampled.columns)
        columns, samples, cases, basis = self.columns, len(sampled), len(self.table.goal), sampled.basis(np.float32)
        index = np.ascontiguousarray(variables.index[:, sampled.beam_of_case])
        _, case_of, column_of = driven = np.nonzero(index >= 0)
        order = np.argsort(index[driven], kind="stable")
        first_target = np.searchsorted(index[driven][order], np.arange(len(variables) + 1))
        targets = np.column_stack([case_of, column_of])[order]
        self.codes = code_moves.Codes(
            control=variables.control,
            neighbours=_neighbours(sampled, basis[0], variables, targets[first_target[:-1]]),
            first_target=first_target,
            targets=targets,
            variable=index,
            size=columns.size,
            stages=Stages(*state_table(variables.stages, sampled.frequencies_hz)),
            basis=aligned_zeros(*basis.shape, dtype=np.int16),
            basis_unit=_HEADROOM * max(float(np.abs(basis).max()), 1e-30) / _FULL_SCALE,
            forms=sampled.forms(),
        )
        self._store(basis, slice(None))
        reach, field = np.diff(first_target), aligned_zeros(2, 2 * len(basis), samples)
        needs_folding = len(basis) > 1 or columns.design.tolerances is not None
        self.chain = code_moves.Chain(
            code=np.zeros(len(variables), np.int64),
            best_code=np.zeros(len(variables), np.int64),
            pinned=np.zeros(len(variables), bool),
            weights=np.zeros((cases, columns.count), complex),
            formed=np.zeros(self.codes.forms.shape[:3], complex),
            off=np.zeros(cases, np.int64),
            side=np.zeros(cases, np.int64),
            field=field,
            folded=aligned_zeros(2, 2, samples) if needs_folding else field,
            needs_folding=needs_folding,
            cases=np.zeros((2, cases, annealing.CASE_NUMBERS)),
            penalty=np.full((cases, LIMIT_KINDS), _FIRST_PENALTY),
            missing_moves=np.zeros((cases, LIMIT_KINDS)),
            changes=np.zeros((code_moves.MOST_CHANGES, 2), np.int64),
            changed=np.zeros((cases, code_moves.MOST_CHANGES * reach.max()), np.int64),
            steps=np.zeros((cases, code_moves.MOST_CHANGES * reach.max()), complex),
            changed_count=np.zeros(cases, np.int64),
            numbers=np.ones(annealing.IS_HIGH + 1),
            random=new_state(rng),
        )
        per_sample = (1.6e-10 if basis.nbytes < 1e6 else 2.5e-10) * (len(basis) + needs_folding)
        others = samples - np.diff(self.table.sidelobes).sum() + 2 * len(self.table.row_bound)
        self.seconds_per_move = 3e-7 + (per_sample * samples * (1 + reach.mean()) + 1.5e-9 * others) / cases
        # Moves cost more, the fewer the settings; and costs spread less, the more lobes share the sum.
        lobes = np.diff(self.table.sidelobes).sum() / 15
        self.melting_point = 0.25 / math.sqrt(len(variables) * max(lobes / 40, 1))

    def _store(self, basis: Floats, samples: Integers | slice) -> None:
        self.codes.basis[..., samples] = np.rint(basis / np.float32(self.codes.basis_unit)).clip(
            -_FULL_SCALE, _FULL_SCALE
        )

    def load(self, values: Floats, pinned: Booleans | bool = False, sigmas: float = 0.0) -> None:
        chain, variables = self.chain, self.variables
        chain.pinned[:] = pinned if not np.all(pinned) else False
        chain.code[:] = variables.codes(variables.settings(values))
        chain.numbers[annealing.SIGMAS] = sigmas
        on = self.columns.per_column(variables.values(chain.code), SWITCH)[self.sampled.beam_of_case]
        chain.off[:] = (1 - on) @ self.columns.size
        chain.numbers[annealing.BEST_MISSED] = chain.numbers[annealing.BEST_SCORE] = math.inf
        annealing.anneal(self.codes, self.table, chain, 0, _REFRESH_NORM, 0, 0, True)

    def refocus(self) -> Working:
        """Go back to the best state, and bring spare samples to its true crests."""
        if self.sampled.trackers:
            arguments = self.values, self.chain.pinned.copy(), self.chain.numbers[annealing.SIGMAS]
            self.load(*arguments)
            moved, basis = self.sampled.refocus(self.chain.weights), np.empty(self.codes.basis.shape, np.float32)
            self.sampled.fill_basis(basis, moved)
            self._store(basis[..., moved], moved)
            self.load(*arguments)
            yield Work(self.sampled.refocus_seconds + 4e-10 * self.codes.basis.size, 1)

    @property
    def values(self) -> Floats:
        """The best state since `load`."""
        return self.variables.values(self.variables.decoded(self.chain.best_code))

    @property
    def estimate(self) -> Estimate:
        numbers = self.chain.numbers
        return Estimate(DB_PER_NEPER * float(numbers[annealing.BEST_SCORE]), float(numbers[annealing.BEST_MISSED]))

    def cool(self, seconds: float, hot: float, cold: float, norm: int, min_off: int) -> Working:
        """Anneal for about `seconds`. Temperatures are in nepers of sidelobe level."""
        total = max(seconds / self.seconds_per_move, _STAGES)
        moves = int(min(max(total / _STAGES, 100), SLICE_SECONDS / 4 / self.seconds_per_move + 1))
        stages = math.ceil(total / moves)
        per_slice = math.ceil(SLICE_SECONDS / (moves * self.seconds_per_move))
        self.chain.numbers[[annealing.TEMPERATURE, annealing.COOLING]] = hot, (cold / hot) ** (1 / stages)
        for done in range(0, stages, per_slice):
            some, refreshes = min(per_slice, stages - done), (done // per_slice + 1) % _SLICES_PER_REFRESH == 0
            annealing.anneal(self.codes, self.table, self.chain, min_off, norm, some, moves, refreshes)
            yield Work(some * moves * self.seconds_per_move + 3e-5, some * moves)


def _neighbours(sampled: SampledProblem, basis: Floats, variables: Variables, homes: Integers) -> Integers:
    """For each variable, others of its control and case whose first column has the most alike pattern."""
    neighbours = np.repeat(np.arange(len(variables))[:, None], _NEIGHBOURS, axis=1)
    for case in np.unique(homes[:, 0]):
        sampled.columns.checkpoint()
        own = basis[:, sampled.samples_of(case)]
        rows = own[:, :: max(own.shape[1] // 400, 1)].reshape(sampled.columns.count, -1)
        for control in CONTROLS:
            members = np.flatnonzero((homes[:, 0] == case) & (variables.control == control))
            if len(members) > 1:
                alike = rows[homes[members, 1]] @ rows[homes[members, 1]].T
                distance = np.diag(alike)[:, None] + np.diag(alike) - 2 * alike
                # Swapping two elements that look the same on every cut changes nothing.
                distance[distance <= 1e-5 * np.diag(alike).max()] = np.inf
                count = min(_NEIGHBOURS, max(len(members) // 4, 1))
                nearest = np.argpartition(distance, count - 1, axis=1)[:, :count]
                neighbours[members] = members[nearest[:, np.arange(_NEIGHBOURS) % count]]
    return neighbours
