"""Methods are generators that report their work in small steps, so that a lane can stop or switch between them."""

from collections.abc import Generator
from typing import NamedTuple

SLICE_SECONDS = 0.02


class Work(NamedTuple):
    """Seconds are estimated from the problem's size, never timed, so that runs can be repeated."""

    seconds: float
    evaluations: int = 0


Working = Generator[Work, None, None]


class Estimate(NamedTuple):
    """A state's figures on the mask."""

    shortfall_db: float
    violation: float  # about the relative amplitude by which the limits are missed

    @property
    def score(self) -> float:
        return self.shortfall_db + 40 * self.violation
