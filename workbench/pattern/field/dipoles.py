"""Half-wave dipoles with sinusoidal currents, coupled by their induced-EMF impedances."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.model.elements.coupling import Polarization
from workbench.model.elements.dipoles import CLEARANCE_WL, LENGTH_WL, Dipoles
from workbench.model.elements.element import half_wave_factor
from workbench.model.layout.array import Layout, centred
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.mixed import MixedFields
from workbench.pattern.field.ports import Field, PortFields
from workbench.pattern.field.sums import array_factor, phasors

SELF_REACTANCE_OHMS = 42.5445
_OHMS = 30.0  # the impedance of free space over 4π
_THINNEST_WL = 1e-8


def mutual_impedance_ohms(along_wl: Floats, across_wl: Floats) -> Complexes:
    """Between two parallel dipoles; at no distance, a dipole's own.

    One's field along the other is two spherical waves from its ends. Against either travelling half of the other's
    current, each integrates to sine and cosine integrals.
    """
    from scipy.special import sici

    across_wl, total, tips = np.maximum(across_wl, _THINNEST_WL), 0j, (-LENGTH_WL / 2, LENGTH_WL / 2)
    for source in tips:
        for sign in -1, 1:
            for tip in tips:
                ahead = sign * (along_wl + tip - source)
                longer = np.hypot(across_wl, ahead) + np.abs(ahead)
                sine, cosine = sici(2 * np.pi * np.where(ahead < 0, across_wl**2 / longer, longer))
                wave = np.exp(-2j * np.pi * sign * (source - along_wl))
                total = total + sign * np.sign(tip) * wave * (cosine - 1j * sine)
    return 0.5j * _OHMS * np.asarray(total)


def impedances_ohms(dipoles: Dipoles, xyz_wl: Floats) -> Complexes:
    impedance = mutual_impedance_ohms(*dipoles.offsets_wl(xyz_wl, xyz_wl))
    if dipoles.ground_wl is not None:
        images_wl = xyz_wl * [1, 1, -1] - [0, 0, 2 * dipoles.ground_wl]
        impedance -= mutual_impedance_ohms(*dipoles.offsets_wl(xyz_wl, images_wl))
    return impedance - 1j * SELF_REACTANCE_OHMS * dipoles.tuned * np.eye(len(xyz_wl))


class DipoleFields(MixedFields):
    is_realized_gain = True

    def __init__(self, dipoles: Dipoles, xyz_wl: Floats, polarization: Polarization) -> None:
        impedance, unit, root = impedances_ohms(dipoles, xyz_wl), np.eye(len(xyz_wl)), math.sqrt(dipoles.source_ohms)
        wires = _Wires(dipoles, xyz_wl, dipoles.axis_deg if polarization == "auto" else polarization)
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

    def __init__(self, dipoles: Dipoles, xyz_wl: Floats, polarization: str | float) -> None:
        self._positions_wl = centred(xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2])
        self._axis, self.polarization = dipoles.axis, polarization
        # Of the array's middle, above the ground.
        self._height_wl = dipoles.ground_wl and dipoles.ground_wl + (xyz_wl[:, 2].min() + xyz_wl[:, 2].max()) / 2
        self.radius_wl = (
            float(np.linalg.norm(self._positions_wl, axis=1).max()) + LENGTH_WL / 2 + (self._height_wl or 0)
        )

    def _element(self, towards: Floats) -> Complexes:
        """[part, direction]"""
        strength = math.sqrt(4 * _OHMS) * half_wave_factor(self._axis @ towards)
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
