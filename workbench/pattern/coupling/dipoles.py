"""Half-wave dipoles with sinusoidal currents, coupled by their induced-EMF impedances."""

import math

import numpy as np

from workbench.model.elements.coupling import Polarization
from workbench.model.elements.dipoles import CLEARANCE_WL, LENGTH_WL, Dipoles
from workbench.model.layout.array import Layout
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.mixed import MixedFields
from workbench.pattern.coupling.polarization import POLARIZATION_TITLES, linear, projection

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
    polarizations = 2
    is_realized_gain = True

    def __init__(self, dipoles: Dipoles, xyz_wl: Floats, polarization: Polarization) -> None:
        impedance, unit, root = impedances_ohms(dipoles, xyz_wl), np.eye(len(xyz_wl)), math.sqrt(dipoles.source_ohms)
        super().__init__(2 * root * np.linalg.inv(impedance + dipoles.source_ohms * unit), xyz_wl)
        self.scattering = unit - root * self._mixing
        self.overlap = self._mixing.conj().T @ impedance.real @ self._mixing
        self._axis = dipoles.axis
        # Of the array's middle, above the ground.
        self._height_wl = dipoles.ground_wl and dipoles.ground_wl + (xyz_wl[:, 2].min() + xyz_wl[:, 2].max()) / 2
        self.radius_wl += LENGTH_WL / 2 + (self._height_wl or 0)
        self._projection = linear(dipoles.axis_deg) if polarization == "auto" else projection(polarization)
        self.co_polar_title = POLARIZATION_TITLES.get(polarization, "linear along the dipoles (Ludwig 3)")
        gap_wl, one, other = dipoles.least_gap_wl(Layout(xyz_wl[:, :2], np.zeros(len(xyz_wl)), z_wl=xyz_wl[:, 2]))
        touching = (
            f"the ends of dipoles {one} and {other} touch, where the induced-EMF model is poor; turn or part them"
        )
        self.warnings = (touching,) if gap_wl < CLEARANCE_WL else ()

    def _element(self, towards: Floats) -> Complexes:
        u, v, w = towards
        along = np.minimum(np.abs(self._axis @ towards), 1)
        # cos(π/2 · along) / (1 − along²), without its 0/0 on the axis
        strength = math.sqrt(4 * _OHMS) * np.pi / 2 * np.sinc((1 - along) / 2) / (1 + along)
        ludwig = self._axis[:2, None] - np.array([u, v]) * (self._axis @ towards) / (1 + w)
        return self._projection @ (ludwig * strength)

    def _terms(self, towards: Floats) -> Complexes:
        if not self._height_wl:
            return super()._terms(towards)
        lift = np.exp(2j * np.pi * self._height_wl * towards[2]).astype(np.complex64)
        direct = super()._terms(towards)
        return direct * lift - (direct if self._is_flat else super()._terms(_mirrored(towards))) / lift

    def _factor(self, currents: Complexes, towards: Floats) -> Complexes:
        if not self._height_wl:
            return super()._factor(currents, towards)
        lift = np.exp(2j * np.pi * self._height_wl * towards[2])
        direct = super()._factor(currents, towards)
        return direct * lift - (direct if self._is_flat else super()._factor(currents, _mirrored(towards))) / lift

    @property
    def _is_flat(self) -> bool:
        return self._positions_wl.shape[1] == 2


def _mirrored(towards: Floats) -> Floats:
    return towards * [[1], [1], [-1]]
