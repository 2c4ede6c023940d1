"""First designs for flat arrays."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.exchange.chips.fitting import fit_chips
from workbench.exchange.first_designs.starter import (
    PITCH_WL,
    Keys,
    Starter,
    WithParts,
)
from workbench.model.design import Design
from workbench.model.edits.band_edits import with_delay_lines
from workbench.model.errors import InputError
from workbench.model.generators.rings import FixedArcSpacing
from workbench.model.layout.shape import GOLDEN_ANGLE
from workbench.model.sky.direction_systems import SYSTEMS
from workbench.model.value import Name, Number, Whole

_RIPPLE_DB = 1.5
_BORESIGHT_DB = -40  # A search uses up what it is allowed, and a shallower null moves off boresight.
# A flat top's skirt can fall this far in each beamwidth of the aperture, which is one wavelength over its width.
_SKIRT_DB_PER_BEAMWIDTH = 13.5
_LAST_SKIRT_DEG = 80
# A tapered grating lobe's skirt reaches this many beamwidths from its top, and must stay beyond the horizon too.
_GRATING_SKIRT_BEAMWIDTHS = 1.5
SEPARATE_PARTS = "Separate parts"
_MOST_SQUINT = 0.18  # beamwidths, at which a uniform aperture loses 0.5 dB on its aim
_HalfWidth = Annotated[Number, Field(ge=2, le=50)]
_Scan = Annotated[Number, Field(gt=0, le=60)]
_Side = Annotated[Whole, Field(ge=4, le=100)]


class _WithFlatTop(WithParts):
    """Its sidelobes begin at a stated angle. Sought from the first minimum, they would leave out a shelf at −10 dB."""

    half_width_deg: _HalfWidth = 20.0
    sidelobes_from_deg: Number | None = Field(None, lt=90)  # None takes what the aperture needs

    @model_validator(mode="after")
    def _sidelobes_lie_beyond_the_top(self) -> Self:
        if self.sidelobes_from_deg is not None and self.sidelobes_from_deg <= self.half_width_deg:
            raise InputError(f"should be beyond the flat top's edge, {self.half_width_deg:g}°", "sidelobes_from_deg")
        return self

    @property
    def width_wl(self) -> float:
        """Of the aperture, where it is narrowest."""
        raise NotImplementedError

    @property
    def usual_answers(self) -> Keys:
        beamwidths = -(self.sll_db or self.usual_sll_db) / _SKIRT_DB_PER_BEAMWIDTH
        low, high = self.band_ratios  # The top must be wide enough at the one end, and the skirt steep at the other.
        sine = (math.sin(math.radians(self.half_width_deg)) * high + beamwidths / self.width_wl) / low
        from_deg = min(math.ceil(math.degrees(math.asin(min(sine, 1)))), _LAST_SKIRT_DEG)
        return super().usual_answers | {"sidelobes_from_deg": from_deg}

    def flat_top(self) -> Keys:
        return {
            "name": "flat top",
            "shape": "flat_top",
            "coverage_deg": [-self.half_width_deg, self.half_width_deg],
            "ripple_db": _RIPPLE_DB,
            "sidelobe_regions": [{"off_axis_deg": [self.answer("sidelobes_from_deg"), 180]}],
        }


class _PanelStarter(WithParts):
    columns: _Side = 16
    rows: _Side = 16
    beamformer: Name = SEPARATE_PARTS  # or a chip's name

    @property
    def pitch(self) -> float:
        return PITCH_WL

    def design(self) -> Design:
        design = super().design()
        return design if self.beamformer == SEPARATE_PARTS else fit_chips(design, self.beamformer, map="blocks")

    def panel(self, name: str, *beams: Keys) -> Keys:
        array = {"kind": "grid", "columns": self.columns, "rows": self.rows, "dx": self.pitch, "dy": self.pitch}
        name = f"{self.columns} × {self.rows} {name}"
        return {"name": name, "array": array, "feed": self.feed("element"), "beams": beams}


class ScanningPanel(_PanelStarter):
    title = "Scanning panel"
    line = "A pencil beam that the phase shifters steer."
    steer_deg: Number = Field(30.0, ge=-60, le=60)
    scan_az_deg: _Scan | None = None
    scan_el_deg: _Scan | None = None
    pitch_wl: Number | None = Field(None, ge=0.1, le=2)  # None takes what the scan range allows
    delay_lines: Literal["none", "element"] | None = None  # None fits them if the beam would squint too far

    @property
    def aims_deg(self) -> dict[str, tuple[float, float]]:
        """By name: the steered beam, and one at each corner of the scan range, where the goal is hardest to hold."""
        azimuths, elevations = ((-most, most) if most else (0.0,) for most in (self.scan_az_deg, self.scan_el_deg))
        corners = [(az, el) for el in elevations for az in azimuths if (az or el) and (az, el) != (self.steer_deg, 0)]
        aims = {f"az{az:+g} el{el:+g}": SYSTEMS["az_el"].direction(az, el) for az, el in corners}
        return {"pencil": (self.steer_deg, 0.0)} | aims

    @property
    def pitch(self) -> float:
        return self.answer("pitch_wl")

    @property
    def usual_answers(self) -> Keys:
        pitch_wl = PITCH_WL
        azimuth_deg = max(self.scan_az_deg or 0, abs(self.steer_deg) if self.band_hz else 0)
        for count, most_deg in (self.columns, azimuth_deg), (self.rows, self.scan_el_deg or 0):
            if most_deg or self.band_hz:
                clear_wl = (1 - _GRATING_SKIRT_BEAMWIDTHS / count) / (1 + math.sin(math.radians(most_deg)))
                pitch_wl = min(pitch_wl, math.floor(100 * clear_wl / self.band_ratios[1]) / 100)
        (low, high), sine = self.band_ratios, max(abs(math.sin(math.radians(aim[0]))) for aim in self.aims_deg.values())
        squint = max(self.columns, self.rows) * (self.pitch_wl or pitch_wl) * sine * (high - low) / 2
        return super().usual_answers | {
            "pitch_wl": pitch_wl,
            "delay_lines": "element" if squint > _MOST_SQUINT else "none",
        }

    def design(self) -> Design:
        design = super().design()
        return with_delay_lines(design) if self.band_hz and self.answer("delay_lines") == "element" else design

    @property
    def usual_sll_db(self) -> float:
        side, steer_deg = min(self.columns, self.rows), max(abs(theta) for theta, _ in self.aims_deg.values())
        # Steered far out, a small panel's wide grating lobe reaches into the sky.
        if side < 12 and steer_deg > 45 and not self.scan_az_deg:
            return -10
        return -15 if side < 8 else -20 if side < 12 and steer_deg > 35 else -25

    def keys(self) -> Keys:
        beams = ({"name": name, "shape": "pencil", "steer_deg": aim} for name, aim in self.aims_deg.items())
        return self.panel("scanning panel", *beams)


class DualBeamRings(_WithFlatTop):
    title = "Dual-beam rings"
    line = "A pencil and a flat top from one set of attenuators."
    rings: Whole = Field(8, ge=4, le=40)
    half_width_deg: _HalfWidth = 18.0

    @property
    def width_wl(self) -> float:
        return 2 * self.rings * PITCH_WL

    @property
    def usual_sll_db(self) -> float:
        return -20

    def keys(self) -> Keys:
        return {
            "name": f"Dual beam from {self.rings} rings",
            "array": FixedArcSpacing(rings=self.rings).array(center_element=False),
            "feed": self.feed("ring"),
            "beams": [{"name": "pencil", "shape": "pencil"}, self.flat_top()],
        }


class SparseArray(Starter):
    title = "Thinned or sparse array"
    line = "A narrow beam from few elements, all driven alike."
    elements: Whole = Field(150, ge=20, le=5000)
    positions: Literal["grid", "free"] = "grid"

    @property
    def usual_sll_db(self) -> float:
        return -min(round(10 * math.log10(self.elements)) - 2, 24)

    def keys(self) -> Keys:
        # The disc would hold twice as many elements at the usual pitch.
        radius_wl = round(PITCH_WL * math.sqrt(2 * self.elements / math.pi), 2)
        keys = self._thinned(radius_wl) if self.positions == "grid" else self._placed(radius_wl)
        return keys | {"beams": [{"name": "pencil", "shape": "pencil"}]}

    def _thinned(self, radius_wl: float) -> Keys:
        steps = np.arange(-(reach := math.ceil(radius_wl / PITCH_WL)), reach) + 0.5
        xy = PITCH_WL * np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
        xy = xy[np.hypot(*xy.T) <= radius_wl]
        return {
            "name": f"{self.elements} elements on {len(xy)} positions",
            "array": {"kind": "points", "positions": xy.tolist()},
            "feed": {"switch": {"per": "element", "shared": True, "min_off": len(xy) - self.elements}},
        }

    def _placed(self, radius_wl: float) -> Keys:
        number = np.arange(self.elements)
        spiral = radius_wl * np.sqrt((number + 0.5) / self.elements) * np.exp(1j * GOLDEN_ANGLE * number)
        return {
            "name": f"{self.elements} elements placed freely",
            "array": {"kind": "points", "positions": np.c_[spiral.real, spiral.imag].round(4).tolist()},
            "placement": {"moves": "points", "least_spacing_wl": PITCH_WL, "radius_wl": radius_wl},
        }


class ShapedBeam(_PanelStarter, _WithFlatTop):
    title = "Shaped beam"
    line = "An even level over a cone, from a panel."

    @property
    def width_wl(self) -> float:
        return min(self.columns, self.rows) * PITCH_WL

    @property
    def usual_sll_db(self) -> float:
        # A wide beam has little gain, so the usual errors alone raise lobes to about −23 dB.
        return -20 if min(self.columns, self.rows) >= 12 else -15

    def keys(self) -> Keys:
        return self.panel("panel with a flat top", self.flat_top())


class Monopulse(_PanelStarter):
    title = "Monopulse"
    line = "A sum and two differences from a comparator."
    # The step between the halves gives a difference high sidelobes, and the one taper cannot lower both kinds far.
    difference_sll_db: Number | None = Field(default=None, ge=-80, le=-3)

    @model_validator(mode="after")
    def _has_quadrants(self) -> Self:
        for key in "columns", "rows":
            if getattr(self, key) % 2:
                raise InputError("should be even, so that the comparator's quadrants are alike", key)
        return self

    def feed(self, per: str) -> Keys:
        """All three beams are there at once, behind one set of attenuators and shifters."""
        feed = super().feed(per)
        return feed | {"phase": feed["phase"] | {"shared": True}}

    @property
    def usual_sll_db(self) -> float:
        return -20 if min(self.columns, self.rows) >= 12 else -15

    @property
    def usual_answers(self) -> Keys:
        return super().usual_answers | {"difference_sll_db": -12 if min(self.columns, self.rows) >= 12 else -10}

    def keys(self) -> Keys:
        difference = {"comparator": True, "boresight_db": _BORESIGHT_DB, "sll_db": self.answer("difference_sll_db")}
        return self.panel(
            "monopulse panel",
            {"name": "sum", "shape": "pencil"},
            {"name": "azimuth", "shape": "difference", "axis_deg": 0, **difference},
            {"name": "elevation", "shape": "difference", "axis_deg": 90, **difference},
        )


STARTERS: tuple[type[Starter], ...] = ScanningPanel, DualBeamRings, SparseArray, ShapedBeam, Monopulse
