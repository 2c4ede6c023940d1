"""The fireflies' moves. Each depends on the one before, so numpy cannot do them at once."""

import math

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.random_bits import take, uniform_at


@kernel
def fly(
    positions: Floats,
    dimmest_first: Integers,
    first: int,
    last: int,
    attraction: float,
    absorption: float,
    randomness: float,
    random: Integers,
    moved: Floats,
) -> None:
    """Move the fireflies `dimmest_first[first:last]` in `moved`, which starts as a copy of `positions`."""
    dimension = positions.shape[1]
    for place in range(first, last):
        mover = moved[dimmest_first[place]]
        for brighter_place in range(place + 1, len(positions)):
            brighter, squared_distance = positions[dimmest_first[brighter_place]], 0.0
            for gene in range(dimension):
                squared_distance += (brighter[gene] - mover[gene]) ** 2
            pull, key = attraction * math.exp(-absorption * squared_distance), take(random, dimension)
            for gene in range(dimension):
                mover[gene] += pull * (brighter[gene] - mover[gene]) + randomness * (uniform_at(key, gene) - 0.5)
