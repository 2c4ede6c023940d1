"""Wanted against obtained: one check for a beam's goal and one for each of its limits."""

import math
from dataclasses import dataclass, replace

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.frequencies import frequency_text
from workbench.pattern.measure.figures import BeamFigures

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
    "boresight_db": "Null on boresight",
    "imbalance_db": "Lobe imbalance",
    "lobe_offset_deg": "Lobes off boresight",
    "slope_per_deg": "Difference slope",
    "directivity_dbi": "Directivity",
    "coverage_dbi": "Least in coverage",
    "realized_gain_dbi": "Realized gain",
    "eirp_db": "EIRP vs full array",
    "taper_efficiency_percent": "Taper efficiency",
    "cross_polar_db": "Cross-polar level",
    "axial_ratio_db": "Axial ratio",
    "front_to_back_db": "Front-to-back ratio",
    "reflected_db": "Reflected power",
    "yield_percent": "Yield",
    "sky_sll_db": "Worst sidelobe, whole sky",
    "dynamic_range_ratio": "Dynamic range ratio",
    "off": "Elements off",
}
_UNITS = {"db": " dB", "dbi": " dBi", "deg": "°", "percent": "%"}
_NUMBERED_TITLES = {"null": "Null {} depth", "mask": "Mask {} excess"}


def figure_text(key: str, value: float | None) -> str:
    """A figure with the unit that its key ends in."""
    if key == "off":
        return str(value)
    if value is None:
        return UNDEFINED
    return f"{value:.4f} /°" if key.endswith("per_deg") else f"{value:z.2f}{_UNITS.get(key.rpartition('_')[2], '')}"


def figure_title(key: str) -> str:
    return FIGURE_TITLES.get(key) or _NUMBERED_TITLES[key.split("_")[0]].format(key.split("_")[1])


@dataclass(frozen=True)
class Check:
    beam: str  # empty for the yield, which is the whole design's
    key: str
    wanted: float
    obtained: float | None
    at_least: bool = False
    is_limit: bool = True  # false for a sidelobe goal, which is to be beaten by as much as possible
    met_if_undefined: bool = False
    worst_hz: float | None = None  # where in a band the figure is worst

    @property
    def title(self) -> str:
        return figure_title(self.key)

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

    @property
    def where_text(self) -> str:
        """To follow the figure; empty without a band."""
        return f" at {frequency_text(self.worst_hz)}" if self.worst_hz else ""

    @property
    def subject(self) -> str:
        """As it is named in a sentence."""
        title = self.title if self.key == "eirp_db" else self.title.lower()
        return f"{title} of '{self.beam}'" if self.beam else title

    def __str__(self) -> str:
        obtained = UNDEFINED if self.obtained is None else f"{self.obtained:z.3f}"
        side = "least" if self.at_least else "most"
        obtained += self.where_text
        return f"{self.beam or 'tolerances'}: {self.key} is {obtained}, and should be at {side} {self.wanted:g}"


def check_beam(beam: Beam, got: BeamFigures, sidelobes_are_limit: bool) -> list[Check]:
    goal, *limits = beam_limits(beam)
    # A pattern that is all main lobe has no sidelobe to exceed a goal.
    first = Check(beam.name, goal.key, goal.wanted, got.sll_db, False, sidelobes_are_limit, got.radiates)
    checks = [
        first,
        *(Check(beam.name, each.key, each.wanted, got.value(each.worst_key), each.at_least) for each in limits),
    ]
    found_hz = (got.worst_hz.get(each.worst_key) for each in (goal, *limits))
    return [replace(check, worst_hz=each) if each else check for check, each in zip(checks, found_hz, strict=True)]
