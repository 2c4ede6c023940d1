"""A flat array's field at a problem's samples by gridding, which kernels evaluate without coming back to Python."""

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.pattern.field.gridding import FINE, ROUGH, TAPS, Gridding, gridding_of, mean_weights
from workbench.synthesis.kernels.gridded import GriddedField
from workbench.synthesis.kernels.lattice import new_cells, new_lattice
from workbench.synthesis.kernels.table import RADIATED, REFLECTED
from workbench.synthesis.problem.sampling import SampledProblem

_SECONDS_PER_SAMPLE = 1e-8


class GriddedSamples:
    """For one thread."""

    def __init__(self, sampled: SampledProblem) -> None:
        self.sampled, columns = sampled, sampled.columns
        self._columns = [columns.in_case(case) for case in sampled.cases]
        self._ratios = [each.frequency_ratio / columns.frequency_ratio for each in self._columns]
        # Thinning is decided by whole elements, so a rough field does for it.
        is_rough = columns.design.feed.controls().keys() == {"switch"} and not sampled.trackers
        self._gridding = columns.antenna.gridded(max(self._ratios), ROUGH if is_rough else FINE)
        self._sines = self._gridding.sines(self._gridding.window.oversampling)
        self._has_mean = RADIATED in sampled.table.forms
        lattices = [self._sines, self._gridding.node_sines][: 1 + self._has_mean]
        self.seconds_per_evaluation = _SECONDS_PER_SAMPLE * len(sampled) + 2 * len(sampled.cases) * sum(
            map(self._gridding.seconds, lattices)
        )

    @staticmethod
    def serves(sampled: SampledProblem) -> bool:
        return sampled.columns.is_flat and REFLECTED not in sampled.table.forms

    def build(self) -> GriddedField:
        sampled, beams = self.sampled, self.sampled.beam_of_case
        node_weights = [
            mean_weights(self._gridding, each.antenna.element, each.radius_wl, ratio)
            for each, ratio in zip(self._columns, self._ratios, strict=True)
            if self._has_mean
        ]
        self.field = _record(
            self._gridding,
            self._sines,
            sampled.columns.column_of,
            np.array([each.gains[beam] for each, beam in zip(self._columns, beams, strict=True)]),
            len(sampled),
            np.array(node_weights) if node_weights else np.zeros((0, 0)),
        )
        self.aim(np.arange(len(sampled)))
        return self.field

    def aim(self, moved: Integers) -> None:
        """At some samples as they now lie; they rise."""
        ends = np.searchsorted(moved, self.sampled.table.case_samples)
        for columns, ratio, (start, stop) in zip(self._columns, self._ratios, ends, strict=True):
            own = moved[start:stop]
            towards, element = self.sampled.towards[:, own], columns.antenna.element
            self.field.first[own], taps = self._gridding.taps(self._sines, element, towards, ratio)
            self.field.taps[own] = taps * self.sampled.is_real[own, None, None]


def no_gridded_field() -> GriddedField:
    """For a kernel that gets its field in another way."""
    gridding = gridding_of(np.zeros((1, 2)))
    return _record(gridding, gridding.node_sines, np.zeros(1), np.zeros((0, 1), complex), 0, np.zeros((0, 0)))


def _record(
    gridding: Gridding, sines: list[Floats], column_of: Integers, gains: Floats, samples: int, node_weights: Floats
) -> GriddedField:
    cells, lattice = new_cells(gridding), new_lattice(gridding, sines)
    return GriddedField(
        column_of=column_of.astype(np.uint64),
        gains=gains,
        weights=np.zeros(len(column_of), complex),
        cells=cells,
        cell_pull=cells.values.copy(),
        lattice=lattice,
        first=np.zeros(samples, np.uint64),
        taps=np.zeros((samples, 2, TAPS)),
        nodes=new_lattice(gridding, gridding.node_sines, is_interpolated=False) if len(node_weights) else lattice,
        node_weights=node_weights,
        radiated=np.zeros((len(node_weights), *cells.values.shape)),
    )
