"""The field of a large array at fixed directions, and its adjoint, without an elements-by-directions matrix."""

import finufft
import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.synthesis.columns import Columns


class Transform:
    """A planned non-uniform FFT from one beam's column weights to its array factor times `scale`. For one thread."""

    def __init__(self, columns: Columns, beam: int, u: Floats, v: Floats, scale: Floats, accuracy: float) -> None:
        self.columns, self.scale = columns, scale
        u0, v0 = columns.network_uv(beam)
        self._plan = finufft.Plan(3, 2, eps=accuracy, isign=1, nthreads=1, upsampfac=1.25)
        self._plan.setpts(*np.ascontiguousarray(2 * np.pi * columns.xy_wl.T), s=u - u0, t=v - v0)

    def field(self, weights: Complexes) -> Complexes:
        return self._plan.execute(weights[self.columns.column_of] * self.columns.working) * self.scale

    def adjoint(self, field: Complexes) -> Complexes:
        per_element = self._plan.execute_adjoint(field * self.scale) * self.columns.working
        return np.add.reduceat(per_element, self.columns.first_element)
