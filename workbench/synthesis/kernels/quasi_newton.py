"""L-BFGS turned inside out: the caller evaluates `trial` and calls `advance`.

scipy's takes a Python callback for every evaluation, which would cost more than the evaluation and hold the GIL.
"""

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.records import Record

_COST, _SLOPE, _STEP, _LOW, _HIGH, _GAIN = range(6)
_STORED, _TRIES, _STALLS = range(3)


class Lbfgs(Record):
    point: Floats
    trial: Floats
    gradient: Floats
    direction: Floats
    moves: Floats  # [memory, variable]
    turns: Floats  # [memory, variable]: how each move changed the gradient
    shares: Floats  # [2, memory]
    numbers: Floats
    counts: Integers


def new_lbfgs(start: Floats, memory: int) -> Lbfgs:
    size = len(start)
    vectors = start.copy(), start.copy(), np.zeros(size), np.zeros(size)
    history = np.zeros((memory, size)), np.zeros((memory, size)), np.zeros((2, memory))
    return Lbfgs(*vectors, *history, np.zeros(6), np.array([0, -1, 0], np.int64))


def restart(descent: Lbfgs, keep_curvature: bool) -> None:
    """Begin again from `point`, after the cost function has changed."""
    descent.trial[:] = descent.point
    descent.counts[:] = descent.counts[_STORED] * keep_curvature, -1, 0


@small_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for at in range(len(a)):
        total += a[at] * b[at]
    return total


@small_kernel
def _add(total: Floats, factor: float, vector: Floats) -> None:
    for at in range(len(total)):
        total[at] += factor * vector[at]


@inner_kernel
def _choose_direction(descent: Lbfgs) -> None:
    direction, stored, memory = descent.direction, descent.counts[_STORED], len(descent.moves)
    largest = 1e-12
    for at in range(len(direction)):
        direction[at], largest = -descent.gradient[at], max(largest, abs(descent.gradient[at]))
    for age in range(stored - 1, max(stored - memory, 0) - 1, -1):
        slot = age % memory
        descent.shares[1, slot] = descent.shares[0, slot] * _dot(descent.moves[slot], direction)
        _add(direction, -descent.shares[1, slot], descent.turns[slot])
    gain = descent.numbers[_GAIN] if stored else 0.02 / largest
    for at in range(len(direction)):
        direction[at] *= gain
    for age in range(max(stored - memory, 0), stored):
        slot = age % memory
        share = descent.shares[1, slot] - descent.shares[0, slot] * _dot(descent.turns[slot], direction)
        _add(direction, share, descent.moves[slot])
    largest = 1.0
    for at in range(len(direction)):
        largest = max(largest, abs(direction[at]))
    numbers = descent.numbers
    numbers[_SLOPE], numbers[_STEP], numbers[_LOW], numbers[_HIGH] = (
        _dot(descent.gradient, direction),
        1 / largest,
        0,
        -1,
    )


@inner_kernel
def _accept(descent: Lbfgs, cost: float, gradient: Floats) -> None:
    if descent.counts[_TRIES] >= 0:
        curvature = size = 0.0
        for at in range(len(gradient)):
            turn = gradient[at] - descent.gradient[at]
            curvature, size = curvature + (descent.trial[at] - descent.point[at]) * turn, size + turn * turn
        if curvature > 1e-18:
            slot = descent.counts[_STORED] % len(descent.moves)
            for at in range(len(gradient)):
                descent.moves[slot, at] = descent.trial[at] - descent.point[at]
                descent.turns[slot, at] = gradient[at] - descent.gradient[at]
            descent.shares[0, slot], descent.numbers[_GAIN] = 1 / curvature, curvature / size
            descent.counts[_STORED] += 1
    for at in range(len(gradient)):
        descent.point[at], descent.gradient[at] = descent.trial[at], gradient[at]
    descent.numbers[_COST], descent.counts[_TRIES] = cost, 0
    _choose_direction(descent)


@inner_kernel
def advance(descent: Lbfgs, cost: float, gradient: Floats, tolerance: float) -> bool:
    """Take the cost and gradient at `trial`, and set the next trial. True once the cost no longer falls.

    The line search bisects for the weak Wolfe conditions, which copes with the kinks of a minimax cost.
    """
    numbers, counts = descent.numbers, descent.counts
    step = numbers[_STEP]
    if counts[_TRIES] < 0:
        _accept(descent, cost, gradient)
    elif not cost <= numbers[_COST] + 1e-4 * step * numbers[_SLOPE]:
        numbers[_HIGH], counts[_TRIES] = step, counts[_TRIES] + 1
        numbers[_STEP] = numbers[_LOW] + (0.5 if numbers[_LOW] else 0.25) * (step - numbers[_LOW])
        if counts[_TRIES] > 14:
            if counts[_STORED] == 0:
                return True
            counts[_STORED], counts[_TRIES], counts[_STALLS] = 0, 0, counts[_STALLS] + 2
            _choose_direction(descent)
    elif counts[_TRIES] < 6 and _dot(gradient, descent.direction) < 0.9 * numbers[_SLOPE]:
        numbers[_LOW], counts[_TRIES] = step, counts[_TRIES] + 1
        numbers[_STEP] = (step + numbers[_HIGH]) / 2 if numbers[_HIGH] > 0 else 3 * step
    else:
        counts[_STALLS] = counts[_STALLS] + 1 if numbers[_COST] - cost < tolerance else 0
        _accept(descent, cost, gradient)
    for at in range(len(gradient)):
        descent.trial[at] = descent.point[at] + numbers[_STEP] * descent.direction[at]
    return counts[_STALLS] >= 5 or numbers[_SLOPE] > -1e-18
