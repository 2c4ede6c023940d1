"""The sidelobes of a batch of layouts over their goals, as a p-norm: smooth, and the maximum as p grows."""

import numpy as np

from workbench.model.value import Floats
from workbench.pattern.field import moving
from workbench.synthesis.placement.sidelobe_map import Samples
from workbench.synthesis.solvers.work import DB_PER_NEPER

_LEAST_EXPONENT = -30.0  # Smaller terms would be denormal numbers further on, which are slow.
_SAMPLE_S = 2e-8


class SidelobeCost:
    """In nepers. `worst_db` is the highest sample over its goal, for each layout of the last call."""

    def __init__(self, samples: Samples, line_axis: int | None, power: float) -> None:
        self.samples, self.line_axis, self.power = samples, line_axis, power
        self.worst_db = np.zeros(0)

    def seconds(self, elements: int) -> float:
        """An estimate for one layout."""
        lattice, points = self.samples.lattice, len(self.samples.weights)
        summing = moving.lattice_seconds(elements, *lattice.shape[1:]) + moving.scattered_seconds(elements, points)
        return summing + (lattice.size + points) * _SAMPLE_S

    def __call__(self, xy_wl: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
        """(cost[layout], gradient[layout, element, (x, y, amplitude)])"""
        samples, layouts, axis = self.samples, len(xy_wl), self.line_axis
        wound_wl = xy_wl if axis is None else xy_wl[..., [axis, axis]]
        lattice, lattice_back = moving.on_lattice(wound_wl, amplitude, samples.step, samples.lattice.shape[1:])
        points, points_back = moving.scattered(xy_wl, amplitude, samples.offsets)
        field = np.concatenate([lattice.reshape(layouts, 2, -1), points], axis=2)
        weight = np.concatenate([samples.lattice.ravel(), samples.weights])
        level = np.einsum("lpk,lpk->lk", field, field) * weight
        top = level.max(axis=1, keepdims=True) + np.float32(1e-20)
        level /= top
        np.maximum(level, np.float32(np.exp(2 * _LEAST_EXPONENT / self.power)), out=level)
        share = np.exp(np.float32(self.power / 2 - 1) * np.log(level))
        total, peak = np.vecdot(share, level)[:, None].astype(float) + 1e-30, amplitude.sum(axis=1, keepdims=True)
        share *= weight
        field *= share[:, None]
        gradient = lattice_back(field[..., : samples.lattice.size].reshape(lattice.shape))
        if axis is not None:
            gradient[..., axis], gradient[..., 1 - axis] = gradient[..., 0] + gradient[..., 1], 0
        if samples.weights.size:
            gradient += points_back(field[..., samples.lattice.size :])
        gradient /= (top * total)[..., None]
        gradient[..., 2] -= 1 / peak
        worst = np.log(top.astype(float) / peak**2)[:, 0] / 2
        self.worst_db = DB_PER_NEPER * worst
        # Per unit of the sky's area, so that costs on different lattices compare.
        cell = samples.step[0] * (samples.step[1] if axis is None else 1)
        return worst + np.log(total[:, 0] * cell) / self.power, gradient
