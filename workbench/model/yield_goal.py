"""The errors with which an array is built, and the share of builds that must bear them."""

import math
from typing import NamedTuple

from pydantic import Field

from workbench.model.elements.coupling import Coupling
from workbench.model.errors import InputError
from workbench.model.value import Number, Value

SIGMAS_FOR_95 = 1.959964  # of a two-sided confidence interval
SLACK_PERCENT = 0.01  # No number of builds could show a yield of exactly 100%.


class BuildErrors(Value):
    """Standard deviations of independent normal errors at each element, and the share of the elements that fail.

    The position's applies to x and to y, and to z if the array is curved.
    """

    amplitude_db: Number = Field(ge=0, le=20)
    phase_deg: Number = Field(ge=0, le=180)
    position_wl: Number = Field(0.0, ge=0, le=1)
    failed_percent: Number = Field(0.0, ge=0, le=100)

    def check_for(self, coupling: Coupling | None, field: str = "position_wl") -> None:
        if self.position_wl and coupling:
            raise InputError("must be 0: port patterns hold only at the positions that they were found for", field)

    @property
    def relative_error(self) -> float:
        """The rms error of a weight, over its size. A position's is taken at 45° from broadside."""
        turns = math.radians(self.phase_deg), math.sqrt(2) * math.pi * self.position_wl
        return math.hypot(self.amplitude_db * math.log(10) / 20, *turns, math.sqrt(self.failed_percent / 100))

    @property
    def text(self) -> str:
        moved = f", {self.position_wl:g} λ in position" if self.position_wl else ""
        failed = f", and {self.failed_percent:g}% of the elements failed" if self.failed_percent else ""
        return f"errors of {self.amplitude_db:g} dB, {self.phase_deg:g}°{moved} (rms) at each element{failed}"


class YieldGoal(BuildErrors):
    """`yield_percent` of the builds must hold the sidelobe goal and the limits."""

    yield_percent: Number = Field(gt=0, le=100)


class YieldEstimate(NamedTuple):
    """What a number of random builds shows of the yield."""

    percent: float
    builds: int
    sigmas: float = SIGMAS_FOR_95

    @property
    def interval_percent(self) -> tuple[float, float]:
        """Wilson's confidence interval."""
        share, pull = self.percent / 100, self.sigmas**2 / self.builds
        centre, half = share + pull / 2, math.sqrt(max(pull * share * (1 - share), 0) + pull**2 / 4)
        return 100 * max((centre - half) / (1 + pull), 0.0), 100 * min((centre + half) / (1 + pull), 1.0)

    def holds(self, wanted_percent: float) -> bool:
        """Whether the whole interval reaches the goal."""
        return self.interval_percent[0] >= wanted_percent - SLACK_PERCENT

    def least_holding_percent(self, wanted_percent: float) -> float:
        """The least share of this many builds that `holds`."""
        return wanted_percent + self.sigmas * math.sqrt(wanted_percent * (100 - wanted_percent) / self.builds)

    @property
    def _texts(self) -> list[str]:
        """The yield and its interval, rounded outward so that a goal that is not held is never shown as reached."""
        low, high = self.interval_percent
        scale = 10 ** (digits := 2 if low >= 99 else 1)
        rounded = self.percent, math.floor(low * scale) / scale, math.ceil(high * scale - 1e-9) / scale
        return [f"{each:.{digits}f}" for each in rounded]

    @property
    def text(self) -> str:
        return "{}% ({}–{})".format(*self._texts)

    @property
    def interval_text(self) -> str:
        return "{1}–{2}%".format(*self._texts)

    def sentence(self, wanted_percent: float | None, noun: str = "builds") -> str:
        percent, low, high = self._texts
        text = f"Yield {percent}% in {self.builds:,} {noun} (95% confidence: {low}% to {high}%)."
        if not wanted_percent:
            return text
        if self.holds(wanted_percent):
            return f"{text} The goal of {wanted_percent:g}% is held."
        if self.interval_percent[1] < wanted_percent:
            return f"{text} The goal of {wanted_percent:g}% is missed."
        return f"{text} That is too close to the goal of {wanted_percent:g}% to be sure that it is held."
