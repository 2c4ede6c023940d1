"""The field of a large array at a problem's samples, and its adjoint, where kernels do not sum it."""

import numpy as np

from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.field.ports import PlannedField
from workbench.synthesis.kernels.table import INCIDENT, RADIATED, UNIT
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.sampling import SampledProblem

# Up to this many columns the mean power comes from a matrix; beyond, from more directions in the transform.
_MOST_OVERLAP_COLUMNS = 420
# Thinning is decided by whole elements, so a rough transform in single precision does for it, at half the cost.
_PRECISION, _THINNING_PRECISION = 2e-5, 2e-4
# Elements that differ have no quick transform. Up to this size their basis is stored, in single precision.
_MOST_STORED_TERMS, _TERM_SECONDS, _STORED_SECONDS = 4e6, 4e-10, 2e-4


class _CaseTransform:
    def __init__(self, sampled: SampledProblem, number: int, columns: FeedColumns) -> None:
        self.sampled, self.number, self.samples = sampled, number, sampled.samples_of(number)
        self.columns, beam = columns.in_case(sampled.cases[number]), sampled.cases[number].beam
        self._antenna, self._gains = self.columns.antenna_of(beam), self.columns.gains[beam]
        self._has_norms, has_mean = len(sampled.table.forms) > 0, RADIATED in sampled.table.forms
        self._overlap = self.columns.overlap(beam) if has_mean and columns.count <= _MOST_OVERLAP_COLUMNS else None
        self._has_nodes, self._incident = has_mean and self._overlap is None, self.columns.incident(beam)
        is_rough = columns.design.feed.controls().keys() == {"switch"} and not sampled.trackers
        self._precision = _THINNING_PRECISION if is_rough else _PRECISION
        self._count = self.samples.stop - self.samples.start
        self._counted = sampled.counted_parts(self.samples)
        terms = self._counted.size * columns.count
        self._rows: Complexes | None = None  # [sample, polarization, column]
        if not (self._antenna.is_separable or self._has_nodes) and terms <= _MOST_STORED_TERMS:
            self._rows = np.empty((self._count, len(self._counted), columns.count), np.complex64)
        self._beam, self.size_bytes = beam, 0 if self._antenna.is_separable else 8 * terms
        self.aim(np.arange(self.samples.start, self.samples.stop))
        self.seconds = self._plan.seconds if self._rows is None else _STORED_SECONDS + terms * _TERM_SECONDS
        self.seconds += 0 if self._overlap is None else self._overlap.size * 1.5e-9

    def aim(self, moved: Integers) -> None:
        self.columns.checkpoint()
        towards, moved = self.sampled.towards, moved[(moved >= self.samples.start) & (moved < self.samples.stop)]
        if self._rows is not None:
            self._rows[moved - self.samples.start] = self.columns.basis(self._beam, *towards[:, moved]).transpose(
                2, 0, 1
            )
        elif len(moved):
            vars(self).pop("_plan", None)  # Two large plans would not fit side by side.
            self._plan: PlannedField = self._antenna.planned(towards[:, self.samples], self._precision, self._has_nodes)

    def forward(self, weights: Complexes, field: Floats, norms: Floats) -> None:
        if self._rows is None:
            found = self._plan.forward(weights[self.columns.column_of] * self._gains)
        else:
            found = (self._rows.reshape(-1, len(weights)) @ weights.astype(np.complex64)).reshape(self._count, -1).T
        self._found = found
        at_samples, at_nodes = found[:, : self._count] * self._counted, found[:, self._count :]
        field[::2, self.samples], field[1::2, self.samples] = at_samples.real, at_samples.imag
        if self._has_norms:
            self._formed = at_nodes if self._overlap is None else self._overlap @ weights
            mean_power = float(np.vdot(at_nodes if self._overlap is None else weights, self._formed).real)
            norms[RADIATED] = max(mean_power, 1e-30) ** 0.5
            norms[INCIDENT] = (np.vdot(weights * self._incident, weights).real + 1e-30) ** 0.5
        norms[UNIT] = 1

    def adjoint(self, weights: Complexes, field_pull: Floats, shares: Floats) -> Complexes:
        at_samples = self._found[:, : self._count]
        at_samples.real, at_samples.imag = field_pull[::2, self.samples], field_pull[1::2, self.samples]
        self._found[:, self._count :] *= shares[RADIATED]
        if self._rows is None:
            pull = self.columns.summed(self._plan.adjoint(self._found) * self._gains.conj())
        else:  # Few samples pull at all.
            active = np.flatnonzero(at_samples.any(axis=0))
            pull = (
                (at_samples.T[active].conj().ravel() @ self._rows[active].reshape(-1, len(weights)))
                .conj()
                .astype(complex)
            )
        if self._overlap is not None:
            pull += shares[RADIATED] * self._formed
        return pull + shares[INCIDENT] * self._incident * weights if shares[INCIDENT] else pull


class Transform:
    """The antenna's planned sums, from each case's column weights to its field and its norms. For one thread."""

    def __init__(self, sampled: SampledProblem, columns: FeedColumns | None = None) -> None:
        self._cases = [_CaseTransform(sampled, at, columns or sampled.columns) for at in range(len(sampled.cases))]

    @property
    def seconds_per_evaluation(self) -> float:
        """Of a field and its adjoint."""
        return sum(case.seconds for case in self._cases)

    @property
    def size_bytes(self) -> float:
        """At most; a flat array's transform keeps next to nothing."""
        return sum(case.size_bytes for case in self._cases)

    def aim(self, moved: Integers) -> None:
        """At some samples as they now lie."""
        for case in self._cases:
            case.aim(moved)

    def forward(self, weights: Complexes, field: Floats, norms: Floats) -> None:
        """Fill `field[2·polarization (+ 1: its imaginary part), sample]` and `norms[case, kind]`."""
        for case, own, own_norms in zip(self._cases, weights, norms, strict=True):
            case.forward(own, field, own_norms)

    def adjoint(
        self, weights: Complexes, field_pull: Floats, norms: Floats, norm_pull: Floats, pull: Complexes
    ) -> None:
        """After `forward`: from the cost's gradients by the field and the norms, fill that by the weights."""
        for at, shares in enumerate(norm_pull / np.maximum(norms, 1e-30)):
            pull[at] = self._cases[at].adjoint(weights[at], field_pull, shares)
