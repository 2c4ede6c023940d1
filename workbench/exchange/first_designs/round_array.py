"""A first design for a ring, a cylinder or a dome."""

import math
from typing import Literal

from pydantic import Field

from workbench.exchange.first_designs.starter import PITCH_WL, Keys, WithParts
from workbench.model.sky.direction import azimuth_elevation_vector, vector_deg
from workbench.model.value import Number, Whole


class RoundArray(WithParts):
    title = "Circular or conformal array"
    line = "A beam at any bearing from a ring, cylinder or dome."
    surface: Literal["ring", "cylinder", "dome"] = "cylinder"
    around: Whole = Field(24, ge=8, le=128)  # elements, round the ring or the dome's rim
    tiers: Whole = Field(8, ge=1, le=64)  # of a cylinder
    bearing_deg: Number = Field(60.0, ge=-180, le=360)
    elevation_deg: Number | None = Field(None, ge=-60, le=90)  # None is level, or halfway up a dome

    @property
    def usual_answers(self) -> Keys:
        return super().usual_answers | {"elevation_deg": 45.0 if self.surface == "dome" else 0.0}

    @property
    def usual_sll_db(self) -> float:
        return -20 if self.around >= 20 else -15 if self.around >= 12 else -10

    def keys(self) -> Keys:
        """A cylinder stands about y, and its bearing is the azimuth. The others stand about z, and theirs is φ."""
        beam: Keys = {"name": "pencil", "shape": "pencil"}
        beam["steer_deg"] = 90 - self.answer("elevation_deg"), self.bearing_deg
        keys: Keys = {"sky": "whole", "feed": self.feed("element"), "beams": [beam]}
        spacing_wl = PITCH_WL / max(self.band_ratios[1], 1)
        radius_wl = round(self.around * spacing_wl / (2 * math.pi), 3)
        if self.surface == "ring":
            # Elements that face outward keep the peak on the horizon, and the lobes above and below it low.
            array = {"kind": "rings", "rings": [{"count": self.around, "radius": radius_wl}], "facing": "outward"}
            beam["cut"] = "horizon"
            return keys | {"name": f"A ring of {self.around}", "array": array}
        if self.surface == "dome":
            shape: Keys = {"kind": "dome", "elements": round(self.around**2 / (2 * math.pi))}
            name = f"A dome of {shape['elements']}"
        else:
            shape = {"kind": "cylinder", "columns": self.around, "rows": self.tiers, "row_spacing_wl": spacing_wl}
            name = f"{self.around} × {self.tiers} cylinder"
            aim = azimuth_elevation_vector(self.bearing_deg, self.answer("elevation_deg"))
            beam["steer_deg"] = [round(float(each), 6) for each in vector_deg(aim)]
            if self.tiers < 4:  # Too few to form a beam in elevation.
                beam["cut"] = "azimuth"
        return keys | {"name": name, "array": {"kind": "points", "shape": shape | {"radius_wl": radius_wl}}}
