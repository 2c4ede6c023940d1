"""What comes back out of each port while all are driven."""

from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.direction import steering_phasors, unit_vector
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Antenna, decibels
from workbench.pattern.field.kinds import scattering

MOST_SCAN_DEG = 80


def active_reflection(design: Design, beam: int = 0, frequency_ratio: float = 1.0) -> Complexes | None:
    """Each port's reflected over its incident wave; not a number where it is not driven. None without S-parameters."""
    matrix, waves = scattering(design, frequency_ratio), design.weights_in(design.case(beam, frequency_ratio))
    return None if matrix is None else _ratio(matrix @ waves, waves)


def vswr(reflection: Complexes) -> Floats:
    """Infinite where a port gets back as much as it sends, as a weakly driven one can from its neighbours."""
    size = np.abs(reflection)
    with np.errstate(divide="ignore"):
        return (1 + size) / np.maximum(1 - size, 0)


@dataclass(frozen=True, eq=False)
class ReflectionScan:
    plane_deg: float
    theta_deg: Floats
    reflection: Complexes  # [angle, port]
    reflected_db: Floats
    realized_gain_dbi: Floats  # towards the scan angle

    @property
    def reflection_db(self) -> Floats:
        return decibels(np.abs(self.reflection) ** 2)

    @property
    def spread_db(self) -> tuple[Floats, Floats]:
        """The best and the worst driven port at each angle."""
        return np.fmin.reduce(self.reflection_db, axis=1), np.fmax.reduce(self.reflection_db, axis=1)

    @property
    def range_db(self) -> tuple[float, float]:
        """For a plot."""
        return level_range_db(np.concatenate([self.reflected_db - 5, self.spread_db[1], [0]]))


def level_range_db(level_db: Floats) -> tuple[float, float]:
    """Whole steps of 2 dB that hold the levels, down to 40 dB below the highest."""
    known_db = level_db[np.isfinite(level_db)] if np.isfinite(level_db).any() else np.zeros(1)
    high = 2 * float(np.ceil(known_db.max() / 2))
    return float(np.clip(2 * np.floor(known_db.min() / 2), high - 40, high - 4)), high


def scan_reflection(
    design: Design, beam: int = 0, plane_deg: float | None = None, frequency_ratio: float = 1.0
) -> ReflectionScan:
    """The beam's weights, turned by exact phases to each angle of a plane: by default, that of its aim."""
    antenna = Antenna.of(design, None, frequency_ratio).for_beam(design.beams[beam])
    aim_deg, xyz_wl = design.beams[beam].steer_deg, design.layout.xyz_wl * frequency_ratio
    if antenna.scattering is None or antenna.ports is None:
        raise InputError("has no S-parameters: import them, or use dipoles", "coupling")
    plane_deg = aim_deg[1] if plane_deg is None else plane_deg
    theta_deg = np.arange(-MOST_SCAN_DEG, MOST_SCAN_DEG + 1.0)
    towards = unit_vector((theta_deg, plane_deg))
    # Delays point by a phase that grows with the frequency, and shifters by one that does not.
    is_delayed = design.feed.steering == "ideal" or design.feed.delay
    pointing_deg = design.wiring.pointing_phase_deg()[beam] * (
        frequency_ratio if is_delayed else design.wiring.middle_ratio
    )
    unsteered = design.weights_in(design.case(beam, frequency_ratio)) * np.exp(-1j * np.radians(pointing_deg))
    waves = unsteered * steering_phasors(xyz_wl, towards)
    returned = waves @ antenna.scattering.T
    incident = np.linalg.norm(unsteered) ** 2
    share = _ratio((np.abs(returned) ** 2).sum(axis=1), incident)
    power = (np.abs(np.einsum("pna,an->pa", antenna.basis(towards)[antenna.wanted_parts], waves)) ** 2).sum(axis=0)
    if antenna.ports.is_realized_gain:
        gain = _ratio(power, incident)
    else:
        gain = _ratio(power, (waves.conj() * (waves @ antenna.overlap.T)).sum(axis=1).real) * (1 - share)
    return ReflectionScan(plane_deg, theta_deg, _ratio(returned, waves), decibels(share), decibels(gain))


def _ratio(top: Complexes, bottom: Complexes | float) -> Complexes:
    return np.divide(top, bottom, out=np.full_like(top, np.nan), where=np.not_equal(bottom, 0))
