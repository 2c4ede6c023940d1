"""The field of a large array at a problem's samples, and its adjoint, without an elements-by-directions matrix."""

import finufft
import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.pattern.field.sums import cosines
from workbench.synthesis.kernels.table import INCIDENT, NORMS, RADIATED, UNIT
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.sampling import SampledProblem

# Up to this many columns the mean power comes from a matrix; beyond, from more directions in the transform.
_MOST_OVERLAP_COLUMNS = 420
# Thinning is decided by whole elements, so a rough transform in single precision does for it, at half the cost.
_PRECISION, _THINNING_PRECISION = 2e-5, 2e-4


class Transform:
    """Planned non-uniform FFTs from each beam's column weights to its field and its norms. For one thread."""

    def __init__(self, sampled: SampledProblem, columns: FeedColumns | None = None) -> None:
        self.sampled, self.columns = sampled, columns or sampled.columns
        columns, beams = self.columns, range(len(sampled.table.goal))
        has_mean = RADIATED in sampled.table.forms
        self._overlaps = [
            columns.overlap(beam) for beam in beams if has_mean and columns.count <= _MOST_OVERLAP_COLUMNS
        ]
        self._incident = np.array([columns.incident(beam) for beam in beams])
        is_rough = columns.design.feed.controls().keys() == {"switch"} and not sampled.trackers
        self._real, self._complex = ("float32", "complex64") if is_rough else ("float64", "complex128")
        self._sources = np.ascontiguousarray(2 * np.pi * columns.antenna.positions_wl.T, self._real)
        self._gains, precision = columns.gains.astype(self._complex), _THINNING_PRECISION if is_rough else _PRECISION
        self._nodes, self._node_weights = np.empty((len(self._sources), 0)), np.empty(0)
        if has_mean and not self._overlaps:
            self._nodes, self._node_weights = columns.quadrature
        self._plans = [
            finufft.Plan(3, len(self._sources), eps=precision, isign=1, dtype=self._complex, nthreads=1, upsampfac=1.25)
            for _ in beams
        ]
        self._scales, self._fields, self._formed = ([np.empty(0)] * len(beams) for _ in range(3))
        self.aim()

    @property
    def seconds_per_evaluation(self) -> float:
        """Of a field and its adjoint."""
        points = sum(len(scale) + len(self.columns.xy_wl) for scale in self._scales)
        overlaps = len(self._overlaps) * self.columns.count**2
        return (2e-4 * len(self._plans) + points * 1e-7) * (len(self._sources) - 1) ** 3 + overlaps * 1.5e-9

    def aim(self) -> None:
        """At the samples as they now lie."""
        for beam, plan in enumerate(self._plans):
            self.columns.checkpoint()
            own = self.sampled.samples_of(beam)
            u, v = self.sampled.uv[:, own]
            towards = np.ascontiguousarray(np.hstack([cosines(u, v, len(self._sources)), self._nodes]), self._real)
            plan.setpts(*self._sources, **dict(zip("stu", towards, strict=False)))
            scale = self.columns.element_field(u, v) * self.sampled.is_real[own]
            self._scales[beam] = np.append(scale, np.sqrt(self._node_weights)).astype(self._real)

    def forward(self, weights: Complexes, field: Floats, norms: Floats) -> None:
        """Fill `field[real or imaginary, sample]` and `norms[beam, kind]`."""
        for beam, own in enumerate(weights):
            samples = self.sampled.samples_of(beam)
            count = samples.stop - samples.start
            found = self._fields[beam] = self._plans[beam].execute(
                own.astype(self._complex)[self.columns.column_of] * self._gains[beam]
            )
            found *= self._scales[beam]
            field[:2, samples] = found.view(self._real).reshape(-1, 2)[:count].T
            if len(self.sampled.table.forms):
                self._formed[beam] = self._overlaps[beam] @ own if self._overlaps else found[count:]
                mean_power = np.vdot(own if self._overlaps else found[count:], self._formed[beam]).real
                norms[beam, RADIATED] = max(mean_power, 1e-30) ** 0.5
                norms[beam, INCIDENT] = (np.vdot(own * self._incident[beam], own).real + 1e-30) ** 0.5
            norms[beam, UNIT] = 1

    def adjoint(
        self, weights: Complexes, field_pull: Floats, norms: Floats, norm_pull: Floats, pull: Complexes
    ) -> None:
        """After `forward`: from the cost's gradients by the field and the norms, fill that by the weights."""
        shares = norm_pull[:, :NORMS] / np.maximum(norms[:, :NORMS], 1e-30)
        for beam, (found, share) in enumerate(zip(self._fields, shares, strict=True)):
            samples = self.sampled.samples_of(beam)
            count = samples.stop - samples.start
            found[count:] *= share[RADIATED]
            found.view(self._real).reshape(-1, 2)[:count] = field_pull[:2, samples].T
            found *= self._scales[beam]
            pull[beam] = self.columns.summed(self._plans[beam].execute_adjoint(found) * self._gains[beam].conj())
            if self._overlaps:
                pull[beam] += share[RADIATED] * self._formed[beam]
            if share[INCIDENT]:
                pull[beam] += share[INCIDENT] * self._incident[beam] * weights[beam]
