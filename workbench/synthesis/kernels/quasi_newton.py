"""L-BFGS turned inside out: the caller evaluates `trial` and calls `advance`.

scipy's takes a Python callback for every evaluation, which would cost more than the evaluation and hold the GIL.
"""

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import inner_kernel, kernel, small_kernel
from workbench.synthesis.kernels.records import Record

COST, _SLOPE, _STEP, _LOW, _HIGH, _GAIN, _SHARE = range(7)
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
    first_step: float  # of the variable that moves most, while nothing is known of the curvature
    longest_step: float


def new_lbfgs(start: Floats, memory: int, first_step: float = 0.02, longest_step: float = 1.0) -> Lbfgs:
    size = len(start)
    vectors = start.copy(), start.copy(), np.zeros(size), np.zeros(size)
    history = np.zeros((memory, size)), np.zeros((memory, size)), np.zeros((2, memory))
    return Lbfgs(
        *vectors, *history, np.array([0, 0, 0, 0, 0, 0, 1.0]), np.array([0, -1, 0], np.int64), first_step, longest_step
    )


def restart(descent: Lbfgs, keep_curvature: bool) -> None:
    """Begin again from `point`, after the cost function has changed."""
    descent.trial[:] = descent.point
    descent.numbers[_GAIN] *= keep_curvature and descent.counts[_STORED] > 0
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
    if not descent.numbers[_GAIN]:
        descent.numbers[_GAIN] = descent.first_step / largest
    for at in range(len(direction)):
        direction[at] *= descent.numbers[_GAIN]
    for age in range(max(stored - memory, 0), stored):
        slot = age % memory
        share = descent.shares[1, slot] - descent.shares[0, slot] * _dot(descent.turns[slot], direction)
        _add(direction, share, descent.moves[slot])
    largest = descent.longest_step
    for at in range(len(direction)):
        largest = max(largest, abs(direction[at]))
    numbers = descent.numbers
    numbers[_SLOPE], numbers[_STEP], numbers[_LOW], numbers[_HIGH] = (
        _dot(descent.gradient, direction),
        descent.longest_step / largest,
        0,
        -1,
    )


@inner_kernel
def _remember(descent: Lbfgs, gradient: Floats, least_cosine: float) -> bool:
    """Learn the curvature along the move to `trial`, if it is positive."""
    curvature = size = length = 0.0
    for at in range(len(gradient)):
        move, turn = descent.trial[at] - descent.point[at], gradient[at] - descent.gradient[at]
        curvature, size, length = curvature + move * turn, size + turn * turn, length + move * move
    if curvature <= 1e-18 + least_cosine * (size * length) ** 0.5:
        return False
    slot = descent.counts[_STORED] % len(descent.moves)
    for at in range(len(gradient)):
        descent.moves[slot, at] = descent.trial[at] - descent.point[at]
        descent.turns[slot, at] = gradient[at] - descent.gradient[at]
    descent.shares[0, slot], descent.numbers[_GAIN] = 1 / curvature, curvature / size
    descent.counts[_STORED] += 1
    return True


@inner_kernel
def _accept(descent: Lbfgs, cost: float, gradient: Floats) -> None:
    for at in range(len(gradient)):
        descent.point[at], descent.gradient[at] = descent.trial[at], gradient[at]
    descent.numbers[COST], descent.counts[_TRIES] = cost, 0
    _choose_direction(descent)


@small_kernel
def _place_trial(descent: Lbfgs) -> None:
    for at in range(len(descent.trial)):
        descent.trial[at] = descent.point[at] + descent.numbers[_STEP] * descent.direction[at]


@inner_kernel
def advance(descent: Lbfgs, cost: float, gradient: Floats, tolerance: float) -> bool:
    """Take the cost and gradient at `trial`, and set the next trial. True once the cost no longer falls.

    The line search bisects for the weak Wolfe conditions, which copes with the kinks of a minimax cost.
    """
    numbers, counts = descent.numbers, descent.counts
    step = numbers[_STEP]
    if counts[_TRIES] < 0:
        _accept(descent, cost, gradient)
    elif not cost <= numbers[COST] + 1e-4 * step * numbers[_SLOPE]:
        numbers[_HIGH], counts[_TRIES] = step, counts[_TRIES] + 1
        numbers[_STEP] = numbers[_LOW] + (0.5 if numbers[_LOW] else 0.25) * (step - numbers[_LOW])
        if counts[_TRIES] > 14:
            if counts[_STORED] == 0:
                return True
            counts[_STORED], counts[_TRIES], counts[_STALLS] = 0, 0, counts[_STALLS] + 2
            numbers[_GAIN] = 0
            _choose_direction(descent)
    elif counts[_TRIES] < 6 and _dot(gradient, descent.direction) < 0.9 * numbers[_SLOPE]:
        numbers[_LOW], counts[_TRIES] = step, counts[_TRIES] + 1
        numbers[_STEP] = (step + numbers[_HIGH]) / 2 if numbers[_HIGH] > 0 else 3 * step
    else:
        counts[_STALLS] = counts[_STALLS] + 1 if numbers[COST] - cost < tolerance else 0
        _remember(descent, gradient, 0.0)
        _accept(descent, cost, gradient)
    _place_trial(descent)
    return counts[_STALLS] >= 5 or numbers[_SLOPE] > -1e-18


@kernel
def advance_smoothly(descent: Lbfgs, cost: float, gradient: Floats) -> None:
    """As `advance`, for a smooth cost that is dear. There is no line search: a trial that fails tells its curvature."""
    numbers = descent.numbers
    is_first = descent.counts[_TRIES] < 0
    if not is_first and not _remember(descent, gradient, 1e-4):
        # Where the cost is not convex, the oldest move is forgotten and the steps grow.
        descent.shares[0, descent.counts[_STORED] % len(descent.moves)] = 0
        descent.counts[_STORED] += 1
        numbers[_GAIN] = min(numbers[_GAIN] * (2 if numbers[_SHARE] == 1 else 1), 1e12)
    if is_first or cost <= numbers[COST] + 1e-4 * numbers[_STEP] * min(numbers[_SLOPE], 0.0):
        _accept(descent, cost, gradient)
        numbers[_SHARE] = min(3 * numbers[_SHARE], 1.0)
    else:
        _choose_direction(descent)
        numbers[_SHARE] = max(0.4 * numbers[_SHARE], 1e-4)
    numbers[_STEP] = min(numbers[_STEP], numbers[_SHARE])
    _place_trial(descent)
