"""Half-wave dipoles with sinusoidal currents, coupled by their induced-EMF impedances."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from workbench.model.elements.coupling import Polarization
from workbench.model.elements.dipoles import CLEARANCE_WL, LENGTH_WL, Dipoles
from workbench.model.layout.array import Layout, centred
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.mixed import MixedFields
from workbench.pattern.field.ports import Field, PortFields
from workbench.pattern.field.sums import array_factor, phasors

SELF_REACTANCE_OHMS = 42.5445
_OHMS = 30.0  # the impedance of free space over 4π
_THINNEST_WL = 1e-8


def mutual_impedance_ohms(along_wl: Floats, across_wl: Floats, length_wl: float = LENGTH_WL) -> Complexes:
    """Between the feeds of two parallel dipoles; at no distance, a very thin dipole's own.

    One's field along the other is three spherical waves, from its ends and its middle. Against either travelling half
    of the other's current, each integrates to sine and cosine integrals.
    """
    from scipy.special import sici

    half_rad, total = np.pi * length_wl, 0j
    points = {-length_wl / 2: 1.0, length_wl / 2: 1.0} | ({} if length_wl == 0.5 else {0.0: -2 * math.cos(half_rad)})
    # A lattice has few distinct offsets.
    offsets, place = np.unique(np.round(along_wl, 12) + 1j * np.round(across_wl, 12), return_inverse=True)
    along, across = offsets.real, np.maximum(offsets.imag, _THINNEST_WL)
    for (source, strength), sign, (point, share) in product(points.items(), (-1, 1), points.items()):
        ahead = sign * (along + point - source)
        longer = np.hypot(across, ahead) + np.abs(ahead)
        sine, cosine = sici(2 * np.pi * np.where(ahead < 0, across**2 / longer, longer))
        total = total + strength * share * np.exp(2j * np.pi * ahead) * (cosine - 1j * sine)
    return (_OHMS / 2 / math.sin(half_rad) ** 2 * np.asarray(total))[place].reshape(
        np.broadcast(along_wl, across_wl).shape
    )


def impedances_ohms(dipoles: Dipoles, xyz_wl: Floats, frequency_ratio: float = 1.0) -> Complexes:
    """Lengths are in wavelengths at the design's frequency. A tuned dipole has a series capacitor."""

    def mutual(others_wl: Floats) -> Complexes:
        along_wl, across_wl = dipoles.offsets_wl(xyz_wl, others_wl)
        return mutual_impedance_ohms(along_wl * frequency_ratio, across_wl * frequency_ratio, length_wl)

    dipoles.check_ratio(frequency_ratio)
    length_wl = LENGTH_WL * frequency_ratio
    impedance = mutual(xyz_wl)
    if dipoles.ground_wl is not None:
        impedance -= mutual(xyz_wl * [1, 1, -1] - [0, 0, 2 * dipoles.ground_wl])
    thickness = 4 * _OHMS * math.log(dipoles.radius_wl * frequency_ratio / _THINNEST_WL) / math.tan(np.pi * length_wl)
    tuning = SELF_REACTANCE_OHMS / frequency_ratio if dipoles.tuned else 0
    return impedance + 1j * (thickness - tuning) * np.eye(len(xyz_wl))


class DipoleFields(MixedFields):
    is_realized_gain = True

    def __init__(self, dipoles: Dipoles, xyz_wl: Floats, polarization: Polarization, frequency_ratio: float) -> None:
        impedance = impedances_ohms(dipoles, xyz_wl, frequency_ratio)
        unit, root = np.eye(len(xyz_wl)), math.sqrt(dipoles.source_ohms)
        wires = _Wires(dipoles, xyz_wl, dipoles.axis_deg if polarization == "auto" else polarization, frequency_ratio)
        super().__init__(2 * root * np.linalg.inv(impedance + dipoles.source_ohms * unit), wires)
        self.scattering = unit - root * self._mixing
        self.overlap = self._mixing.conj().T @ impedance.real @ self._mixing
        gap_wl, one, other = dipoles.least_gap_wl(Layout(xyz_wl[:, :2], np.zeros(len(xyz_wl)), z_wl=xyz_wl[:, 2]))
        touching = (
            f"the ends of dipoles {one} and {other} touch, where the induced-EMF model is poor; turn or part them"
        )
        self.warnings = (touching,) if gap_wl < CLEARANCE_WL else ()

    @property
    def co_polar_title(self) -> str:
        is_named = isinstance(self.polarization, str)
        return super().co_polar_title if is_named else "linear along the dipoles (Ludwig 3)"


class _Wires(PortFields):
    """Each with a unit current, and its image in the ground."""

    polarization: str | float

    def __init__(self, dipoles: Dipoles, xyz_wl: Floats, polarization: str | float, frequency_ratio: float) -> None:
        xyz_wl, ground_wl = xyz_wl * frequency_ratio, (dipoles.ground_wl or 0) * frequency_ratio
        self._length_wl = LENGTH_WL * frequency_ratio
        self._positions_wl = centred(xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2])
        self._axis, self.polarization = dipoles.axis, polarization
        # Of the array's middle, above the ground.
        self._height_wl = ground_wl and ground_wl + (xyz_wl[:, 2].min() + xyz_wl[:, 2].max()) / 2
        self.radius_wl = (
            float(np.linalg.norm(self._positions_wl, axis=1).max()) + self._length_wl / 2 + (self._height_wl or 0)
        )

    def _element(self, towards: Floats) -> Complexes:
        """[part, direction]"""
        along, half_rad = self._axis @ towards, np.pi * self._length_wl
        # (cos(half · along) − cos half) / (1 − along²), without its 0/0 on the axis
        shape = (
            half_rad**2 / 2 * np.sinc(self._length_wl * (1 + along) / 2) * np.sinc(self._length_wl * (1 - along) / 2)
        )
        strength = math.sqrt(4 * _OHMS) * shape / math.sin(half_rad)
        return self._axis @ polarization_axes(self.polarization, towards) * strength

    def _with_images(self, summed: Callable[[Floats], Complexes], towards: Floats) -> Complexes:
        axes = self._positions_wl.shape[1]
        direct = summed(towards[:axes])
        if not self._height_wl:
            return direct
        lift = np.exp(2j * np.pi * self._height_wl * np.maximum(towards[2], 0)).astype(direct.dtype)
        mirrored = direct if axes == 2 else summed(np.array([*towards[:2], -towards[2]]))
        return (direct * lift - mirrored / lift) * (towards[2] >= 0)

    def basis(self, towards: Floats) -> Complexes:
        terms = self._with_images(partial(phasors, self._positions_wl), towards)
        return self._element(towards).astype(np.complex64)[:, None] * terms

    def driven(self, weights: Complexes) -> Field:
        def field(towards: Floats) -> Complexes:
            flat = towards.reshape(3, -1)
            factor = self._with_images(partial(array_factor, self._positions_wl, weights), flat)
            return (self._element(flat) * factor).reshape(2, *towards.shape[1:])

        return field
