"""How far a pencil beam can be steered before its sidelobes miss their goal.

The amplitudes and the shaping phases stay as they are; phase shifters that steer are rounded anew at each angle.
Sidelobe regions move with the beam, and masks given as angles off the aim follow it. Other masks belong to one aim.
On the whole sky an array has no broadside, so the scan starts from the beam's own aim.
"""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.direction import Phi
from workbench.model.value import Number, Value
from workbench.pattern.analyses.scanners import FlatScanner, ScanRange, SphereScanner
from workbench.pattern.sampling.survey import Checkpoint

SCANNED_TITLES = {
    "sll_db": "Sidelobe level (dB)",
    "hpbw_deg": "Half-power width (°)",
    "directivity_dbi": "Directivity (dBi)",
}


class Scan(Value):
    most_deg: Number = Field(default=60.0, ge=1, le=89)
    step_deg: Number = Field(default=5.0, ge=0.5, le=45)
    plane_deg: Phi | None = None


def scan_range(
    design: Design,
    *,
    beam: str | None = None,
    most_deg: float = 60.0,
    step_deg: float = 5.0,
    plane_deg: float | None = None,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
) -> list[ScanRange]:
    """For each pencil beam, or the one named. Over a band, each figure is its worst.

    Without `plane_deg`, each angle takes its worst azimuth: of all, or of the planes that the beam lists.
    """
    scan = Scan.parse({"most_deg": most_deg, "step_deg": step_deg, "plane_deg": plane_deg})
    numbers = [at for at, each in enumerate(design.beams) if each.shape == "pencil" and beam in (None, each.name)]
    if not numbers:
        raise InputError(f"has no pencil beam named '{beam}'" if beam else "has no pencil beam to scan", "beams")
    if design.feed.steering != "ideal" and not design.wiring.feed_steers:
        raise InputError("cannot steer: it needs a phase shifter or a delay line for each element or group", "feed")
    angles_deg = np.append(np.arange(0, scan.most_deg - 1e-9, scan.step_deg), scan.most_deg).round(6).tolist()
    ranges = []
    for done, number in enumerate(numbers):
        scanner_type = SphereScanner if design.is_spherical else FlatScanner
        scanner, points = scanner_type(design, number, scan.plane_deg, checkpoint), []
        for angle_deg in angles_deg:
            points.append(scanner.worst_at(angle_deg))
            if progress:
                progress((done + len(points) / (len(angles_deg) + 1)) / len(numbers))
        ranges.append(scanner.range_of(points))
    return ranges
