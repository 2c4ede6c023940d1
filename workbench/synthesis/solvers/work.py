"""Methods are generators that report their work in small steps, so that a lane can stop or switch between them."""

import math
from collections.abc import Generator
from typing import NamedTuple

SLICE_SECONDS = 0.02
DB_PER_NEPER = 20 / math.log(10)
# Several times what holding a limit usually costs, so that a state never gains by missing one.
_DB_PER_VIOLATION = 40


class Work(NamedTuple):
    """Seconds are estimated from the problem's size, never timed, so that runs can be repeated."""

    seconds: float
    evaluations: int = 0


Working = Generator[Work, None, None]


class Estimate(NamedTuple):
    """A state's figures on the samples."""

    shortfall_db: float  # minus the margin; or minus the gain, times its weight
    violation: float  # about the relative amplitude by which the limits are missed

    @property
    def score(self) -> float:
        return self.shortfall_db + _DB_PER_VIOLATION * self.violation
