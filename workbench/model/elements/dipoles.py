"""Thin half-wave dipoles that lie parallel to each other and to the array's plane."""

import numpy as np
from pydantic import Field

from workbench.model.elements.port_data import MOST_PORTS
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.value import Flag, Floats, Number, Value

LENGTH_WL = 0.5
MOST_RATIO = 1.5  # of the design's frequency: towards a whole wavelength, a sinusoid says little of the feed's current
CLEARANCE_WL = 0.01  # Nearer than this, wires are not thin beside their distance.


class Dipoles(Value):
    """Each is fed from a source of `source_ohms`. A tuned one has a series reactance that cancels its own."""

    axis_deg: Number = Field(90.0, ge=-360, le=360)  # the φ along which they lie
    ground_wl: Number | None = Field(None, ge=CLEARANCE_WL, le=10)  # how far a perfect ground lies below z = 0
    source_ohms: Number = Field(50.0, ge=1, le=10_000)
    tuned: Flag = False
    radius_wl: Number = Field(1e-5, ge=1e-7, le=CLEARANCE_WL / 2)  # It counts only away from the design's frequency.

    @property
    def axis(self) -> Floats:
        return np.array([np.cos(np.radians(self.axis_deg)), np.sin(np.radians(self.axis_deg)), 0])

    @property
    def title(self) -> str:
        ground = "in free space" if self.ground_wl is None else f"{self.ground_wl:g} λ over a ground plane"
        return f"{'tuned ' if self.tuned else ''}half-wave dipoles along φ = {self.axis_deg:g}°, {ground}"

    def offsets_wl(self, centres_wl: Floats, others_wl: Floats) -> tuple[Floats, Floats]:
        """[centre, other]: the distance along the wires, and across them."""
        apart = centres_wl[:, None] - others_wl
        along = apart @ self.axis
        return along, np.linalg.norm(apart - along[..., None] * self.axis, axis=-1)

    def least_gap_wl(self, layout: Layout) -> tuple[float, int, int]:
        """Between the ends of two dipoles in one line, and which two they are; negative if they overlap."""
        along, across = self.offsets_wl(layout.xyz_wl, layout.xyz_wl)
        gap_wl = np.where(across < CLEARANCE_WL, np.abs(along) - LENGTH_WL, np.inf)
        np.fill_diagonal(gap_wl, np.inf)
        one, other = divmod(int(gap_wl.argmin()), len(layout))
        return float(gap_wl.min()), one + 1, other + 1

    def check_ratio(self, frequency_ratio: float) -> None:
        if frequency_ratio > MOST_RATIO:
            cause = (
                f"reaches {frequency_ratio:.3g} times frequency_hz, and the dipoles' model holds up to {MOST_RATIO:g}"
            )
            raise InputError(f"{cause}; import port patterns", "band_hz")

    def misfit(self, layout: Layout, frequency_hz: float | None = None) -> str | None:
        """Why this array cannot be made of them."""
        if len(layout) > MOST_PORTS:
            return f"are limited to {MOST_PORTS:,}, and the array has {len(layout):,} elements"
        if self.ground_wl and layout.z_wl is not None and layout.z_wl.min() + self.ground_wl < CLEARANCE_WL:
            return f"must lie above the ground plane, and element {layout.z_wl.argmin() + 1} does not"
        gap_wl, one, other = self.least_gap_wl(layout)
        if gap_wl < -1e-6:
            return f"overlap at elements {one} and {other}: they need half a wavelength along their axis"
        return None
