"""Spare samples that move to wherever the true pattern comes nearest to breaking a condition.

With them a coarse lattice does the work of a very fine one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky


class Density(NamedTuple):
    """Samples across the narrowest lobe that the array can make."""

    on_cuts: float
    on_sky: float
    is_adaptive: bool = False  # whether samples of the sky have spare ones beside them


@dataclass(frozen=True, eq=False)
class CrestTracker:
    """`find` gives directions, the worst first. `home` says which of the `spares` each point belongs to."""

    beam: int
    find: Callable[[Sky | SphereSky], Floats]
    spares: list[range]
    home: Callable[[Floats], Integers] | None = None
    polarization: int | None = None
    holds: Callable[[Floats], Booleans] | None = None  # whether each of towards[3, point] is in its region
    keeps_used: bool = True  # if not, the points take the spares in order, whatever these held
