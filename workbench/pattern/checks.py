"""Wanted against obtained: one check for a beam's goal and one for each of its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.model.beam import MOST_POINTING_LOSS_DB, Beam
from workbench.pattern.figures import BeamFigures

# A figure this far over its limit still passes: it is the accuracy of the measurement.
SLACK_DEG = 0.02
SLACK_DB = 0.01
UNDEFINED = "undefined"

FIGURE_TITLES = {
    "sll_db": "Sidelobe level",
    "hpbw_deg": "Half-power width",
    "fnbw_deg": "First-null width",
    "ripple_db": "Ripple",
    "deviation_db": "Summed deviation Δ",
    "pointing_loss_db": "Pointing loss",
    "directivity_dbi": "Directivity",
    "sky_sll_db": "Worst sidelobe, whole sky",
    "dynamic_range_ratio": "Dynamic range ratio",
    "off": "Elements off",
}
SHAPED_FIGURES = {"ripple_db", "deviation_db"}  # a pencil has neither
_UNITS = {"db": " dB", "dbi": " dBi", "deg": "°"}


def figure_text(key: str, value: float | None) -> str:
    """A figure with the unit that its key ends in."""
    if key == "off":
        return str(value)
    return UNDEFINED if value is None else f"{value:z.2f}{_UNITS.get(key.rpartition('_')[2], '')}"


@dataclass(frozen=True)
class Check:
    beam: str
    key: str
    wanted: float
    obtained: float | None
    at_least: bool = False
    is_limit: bool = True  # false for a sidelobe goal, which is to be beaten by as much as possible
    met_if_undefined: bool = False

    @property
    def title(self) -> str:
        return FIGURE_TITLES.get(self.key) or f"Null {self.key.split('_')[1]} depth"

    @property
    def excess(self) -> float:
        """How far the figure is on the wrong side; negative if there is room."""
        if self.obtained is None:
            return -math.inf if self.met_if_undefined else math.inf
        return self.wanted - self.obtained if self.at_least else self.obtained - self.wanted

    @property
    def slack(self) -> float:
        return SLACK_DEG if self.key.endswith("deg") else SLACK_DB

    @property
    def passed(self) -> bool:
        return self.excess <= self.slack

    @property
    def wanted_text(self) -> str:
        return f"{'≥' if self.at_least else '≤'} {figure_text(self.key, self.wanted)}"

    @property
    def obtained_text(self) -> str:
        return figure_text(self.key, self.obtained)

    def __str__(self) -> str:
        obtained = UNDEFINED if self.obtained is None else f"{self.obtained:z.3f}"
        side = "least" if self.at_least else "most"
        return f"{self.beam}: {self.key} is {obtained}, and should be at {side} {self.wanted:g}"


def check_beam(beam: Beam, got: BeamFigures, sidelobes_are_limit: bool) -> list[Check]:
    name = beam.name
    # A pattern that is all main lobe has no sidelobe to exceed a goal.
    checks = [
        Check(name, "sll_db", beam.sll_db, got.sll_db, is_limit=sidelobes_are_limit, met_if_undefined=got.radiates)
    ]
    for key in ("hpbw_deg", "fnbw_deg"):
        least, most = beam.width_range_deg(key)
        if least is not None:
            checks.append(Check(name, key, least, getattr(got, f"least_{key}"), at_least=True))
        if most is not None:
            checks.append(Check(name, key, most, getattr(got, key)))
    if beam.ripple_db is not None:
        checks.append(Check(name, "ripple_db", beam.ripple_db, got.ripple_db))
    if beam.directivity_dbi is not None:
        checks.append(Check(name, "directivity_dbi", beam.directivity_dbi, got.directivity_dbi, at_least=True))
    for number, (null, depth_db) in enumerate(zip(beam.nulls, got.nulls_db, strict=True), 1):
        checks.append(Check(name, f"null_{number}_db", null.depth_db, depth_db))
    if beam.shape == "pencil":
        checks.append(Check(name, "pointing_loss_db", MOST_POINTING_LOSS_DB, got.pointing_loss_db))
    return checks


def obstacle_text(checks: Sequence[Check]) -> str:
    """The limit that is missed by most; or else the missed sidelobe goal, and the limits that press on it."""
    failed = [check for check in checks if not check.passed]
    if not failed:
        return ""
    worst = max(failed, key=lambda check: (check.is_limit, check.excess / check.slack))
    figures = f"reached {worst.obtained_text}, where {worst.wanted_text} is wanted"
    text = f"In the way: the {worst.title.lower()} of '{worst.beam}' {figures}."
    pressing = [check for check in checks if check.is_limit and check.passed and check.excess > -3 * check.slack]
    if pressing:
        text += " At their limits: " + ", ".join(f"{check.title.lower()} of '{check.beam}'" for check in pressing) + "."
    return text
