"""L-BFGS from a batch of starts whose costs are found together, so that small layouts spend their time in numpy."""

from collections.abc import Callable

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.kernels.quasi_newton import COST, advance_smoothly, new_lbfgs, restart

Function = Callable[[Floats], tuple[Floats, Floats]]  # point[start, variable] → (cost[start], gradient)
LONGEST_STEP_WL = 0.3
STEP_SECONDS = 8e-4  # what a step costs however small the layout is
_MEMORY = 12
_FIRST_SHARE = 0.05  # of the longest step


class Descent:
    """Each `step` evaluates one trial for every start."""

    def __init__(self, function: Function, point: Floats, longest_step: float, first_step: float | None = None) -> None:
        self.function, first_step = function, first_step or _FIRST_SHARE * longest_step
        self._starts = [new_lbfgs(each, _MEMORY, first_step, longest_step) for each in point]
        self.step()

    @property
    def point(self) -> Floats:
        return np.array([each.point for each in self._starts])

    @property
    def cost(self) -> Floats:
        return np.array([each.numbers[COST] for each in self._starts])

    def begin_again(self) -> None:
        """After the function has changed a little. What is known of its curvature is kept."""
        for each in self._starts:
            restart(each, keep_curvature=True)
        self.step()

    def step(self) -> None:
        costs, gradients = self.function(np.array([each.trial for each in self._starts]))
        for each, cost, gradient in zip(self._starts, costs, np.ascontiguousarray(gradients, float), strict=True):
            advance_smoothly(each, float(cost), gradient)
