"""Wanted against obtained: one check for a beam's goal and one for each of its limits."""

import math
from dataclasses import dataclass, replace

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.frequencies import frequency_text
from workbench.model.yield_goal import SLACK_PERCENT, YieldEstimate
from workbench.pattern.measure.figures import BeamFigures
from workbench.pattern.measure.region_figures import MaskLimit

# A figure this far over its limit still passes: it is the accuracy of the measurement.
SLACK_DEG = 0.02
SLACK_DB = 0.01

FIGURE_TITLES = {
    "net_gain_dbi": "Gain",
    "eirp_dbm": "EIRP",
    "sll_db": "Sidelobe level",
    "peak_azimuth_deg": "Peak azimuth",
    "peak_elevation_deg": "Peak elevation",
    "peak_theta_deg": "Peak θ",
    "peak_phi_deg": "Peak φ",
    "azimuth_width_deg": "Azimuth beamwidth",
    "elevation_width_deg": "Elevation beamwidth",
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
    "polarization_loss_db": "Polarization loss",
    "axial_ratio_db": "Axial ratio",
    "front_to_back_db": "Front-to-back ratio",
    "reflected_db": "Reflected power",
    "yield_percent": "Yield",
    "sky_sll_db": "Worst sidelobe, whole sky",
    "dynamic_range_db": "Dynamic range",
    "off": "Elements off",
}
_UNITS = {"db": " dB", "dbi": " dBi", "dbm": " dBm", "deg": "°", "percent": "%"}
_NUMBERED_TITLES = {"null": "Null {} depth", "mask": "Mask {} excess"}
_MASK_TITLES = {"ripple_db": "Mask {} ripple", "cross_at_most_db": "Mask {} cross-polar level"}
# Why a figure may have no value, by the end of its key. Any other lacks one because nothing is radiated.
_ABSENCES = {("sll_db", "margin_db"): "no sidelobes", ("bw_deg", "width_deg"): "no beam edge"}
_ABSENCES[("realized_gain_dbi", "reflected_db")] = "not modelled"  # for ideal elements
_NO_SIGNAL = "no signal"


def figure_text(key: str, value: float | None) -> str:
    """A figure with the unit that its key ends in."""
    if key == "off":
        return str(value)
    if value is None:
        return next((text for endings, text in _ABSENCES.items() if key.endswith(endings)), _NO_SIGNAL)
    return f"{value:.4f} /°" if key.endswith("per_deg") else f"{value:z.2f}{_UNITS.get(key.rpartition('_')[2], '')}"


def figure_title(key: str) -> str:
    return FIGURE_TITLES.get(key) or _NUMBERED_TITLES[key.split("_")[0]].format(key.split("_")[1])


def slack_of(key: str) -> float:
    return SLACK_DEG if key.endswith("deg") else SLACK_PERCENT if key.endswith("percent") else SLACK_DB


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
    mask_limit: MaskLimit | None = None  # A mask's figure is its excess over this, but it is told as a level.
    estimate: YieldEstimate | None = None  # A yield is judged by the lower end of its interval.

    @property
    def title(self) -> str:
        if self.mask_limit:
            return _MASK_TITLES.get(self.mask_limit.key, "Mask {} level").format(self.key.split("_")[1])
        return figure_title(self.key)

    @property
    def assured(self) -> float | None:
        """The value that is held against the limit."""
        return self.estimate.interval_percent[0] if self.estimate else self.obtained

    @property
    def excess(self) -> float:
        """How far the figure is on the wrong side; negative if there is room."""
        if self.assured is None:
            return -math.inf if self.met_if_undefined else math.inf
        return self.wanted - self.assured if self.at_least else self.assured - self.wanted

    @property
    def slack(self) -> float:
        return slack_of(self.key)

    @property
    def passed(self) -> bool:
        return self.excess <= self.slack

    @property
    def wanted_text(self) -> str:
        return f"{'≥' if self.at_least or self._is_over_a_floor else '≤'} {self._text(self.wanted)}"

    @property
    def obtained_text(self) -> str:
        if self.estimate:
            return self.estimate.text
        return _NO_SIGNAL if self.is_dark else self._text(self.obtained)

    @property
    def is_dark(self) -> bool:
        return self.key == "sll_db" and self.obtained is None and not self.met_if_undefined

    def as_level(self, value: float | None) -> float | None:
        """A mask's excess as the level that it stands for; any other figure as it is."""
        if self.mask_limit is None or value is None:
            return value
        return self.mask_limit.level_db + (-value if self._is_over_a_floor else value)

    @property
    def _is_over_a_floor(self) -> bool:
        return self.mask_limit is not None and self.mask_limit.key == "at_least_db"

    def _text(self, value: float | None) -> str:
        return figure_text(self.mask_limit.key if self.mask_limit else self.key, self.as_level(value))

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
        obtained = f"not measurable ({self.obtained_text})" if self.obtained is None else f"{self.obtained:z.3f}"
        side = "least" if self.at_least else "most"
        obtained += f" ({self.assured:z.2f} with confidence)" if self.estimate else self.where_text
        return f"{self.beam or 'tolerances'}: {self.key} is {obtained}, and should be at {side} {self.wanted:g}"


def check_beam(beam: Beam, got: BeamFigures, sidelobes_are_limit: bool) -> list[Check]:
    mask_limits = got.mask_limits or map(MaskLimit.first_of, beam.masks)
    by_key = {f"mask_{number}_db": limit for number, limit in enumerate(mask_limits, 1)}
    checks = []
    for each in beam_limits(beam):
        check = Check(beam.name, each.key, each.wanted, got.value(each.worst_key), each.at_least)
        checks.append(replace(check, worst_hz=got.worst_hz.get(each.worst_key), mask_limit=by_key.get(each.key)))
    # A pattern that is all main lobe has no sidelobe to exceed a goal.
    return [replace(checks[0], is_limit=sidelobes_are_limit, met_if_undefined=got.radiates), *checks[1:]]
