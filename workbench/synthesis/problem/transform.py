"""The field of a large array at a problem's samples, and its adjoint, without a stored basis of the columns."""

import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ports import PlannedField
from workbench.synthesis.kernels.table import INCIDENT, RADIATED, UNIT
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.sampling import SampledProblem

# Up to this many columns the mean power comes from a matrix; beyond, from more directions in the transform.
_MOST_OVERLAP_COLUMNS = 420
# Thinning is decided by whole elements, so a rough transform in single precision does for it, at half the cost.
_PRECISION, _THINNING_PRECISION = 2e-5, 2e-4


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
        self.aim()

    def aim(self) -> None:
        self.columns.checkpoint()
        self._plan: PlannedField = self._antenna.planned(
            self.sampled.towards[:, self.samples], self._precision, self._has_nodes
        )
        self._counted = self.sampled.counted_parts(self.samples)
        self.seconds = self._plan.seconds + (0 if self._overlap is None else self._overlap.size * 1.5e-9)

    def forward(self, weights: Complexes, field: Floats, norms: Floats) -> None:
        self._found = found = self._plan.forward(weights[self.columns.column_of] * self._gains)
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
        pull = self.columns.summed(self._plan.adjoint(self._found) * self._gains.conj())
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

    def aim(self) -> None:
        """At the samples as they now lie."""
        for case in self._cases:
            case.aim()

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
