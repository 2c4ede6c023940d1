"""Where each port's pattern seems to come from: a check of the phase reference and of the order of the files."""

from dataclasses import dataclass

import numpy as np

from workbench.model.elements.port_data import centred
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.sphere_grid import SphereGrid

_STRAY_WL = 0.3  # Coupling and edges move a phase centre by less.
_CLEARLY_BETTER = 0.25  # as a ratio of roughness
_LEAST_EXTENT_WL = 0.15
_OTHER_ORIGIN = {"array": ("each element", "element"), "element": ("the array's origin", "array")}


@dataclass(frozen=True)
class PhaseCentres:
    common_wl: Floats  # (x, y, z) of all together, from where their elements are
    reach_wl: float  # the farthest that one lies from its element, besides that
    doubt: str | None


def phase_centres(grid: SphereGrid, fields: Complexes, xyz_wl: Floats, origin: str) -> PhaseCentres:
    """`fields[port, polarization, θ, φ]` should have their phases referred to their elements, if `origin` was true."""
    rows = grid.theta_deg <= 90
    front, fields = SphereGrid(grid.theta_deg[rows], grid.phi_deg), fields[:, :, rows]
    offsets_wl = np.array([_centre_wl(front, field) for field in fields])
    common_wl = np.median(offsets_wl, axis=0)
    astray_wl = np.linalg.norm((offsets_wl - common_wl)[:, :2], axis=1)
    from_middle_wl = centred(xyz_wl)

    def roughness(multiple: int) -> float:
        """If that multiple of each position's phase is still in the fields, and is taken out."""
        return sum(
            _roughness(field * front.phasors((-multiple * at_wl - common_wl)[None]))
            for field, at_wl in zip(fields, from_middle_wl, strict=True)
        )

    doubt = None
    if np.abs(from_middle_wl).max() > _LEAST_EXTENT_WL:
        bar = _CLEARLY_BETTER * roughness(0)
        if roughness(-1 if origin == "array" else 1) < bar:
            reference, option = _OTHER_ORIGIN[origin]
            doubt = f"the phases seem to refer to {reference}; if so, import again with --phase-origin {option}"
        elif origin == "array" and roughness(-2) < bar:
            doubt = (
                "each pattern seems to come from the opposite element: the files run backwards, or are for exp(-jωt)"
            )
    if doubt is None and astray_wl.max() > _STRAY_WL:
        doubt = (
            f"{np.count_nonzero(astray_wl > _STRAY_WL)} of the patterns seem to come from elsewhere than their "
            f"elements, port {astray_wl.argmax() + 1} by {astray_wl.max():.2f} λ; "
            "check the layout and the order of the files"
        )
    return PhaseCentres(common_wl, float(astray_wl.max()), doubt)


def _roughness(field: Complexes) -> float:
    return float(sum(np.linalg.norm(np.diff(field, axis=axis)) ** 2 for axis in (1, 2)))


def _centre_wl(grid: SphereGrid, field: Complexes) -> Floats:
    """The point that best explains the turns of phase between neighbouring samples, weighted by their power."""
    normal, target = np.zeros((3, 3)), np.zeros(3)
    for product, step in (
        ((field[:, 1:] * field[:, :-1].conj()).sum(axis=0), np.diff(grid.towards, axis=1)),
        ((field[:, :, 1:] * field[:, :, :-1].conj()).sum(axis=0), np.diff(grid.towards, axis=2)),
    ):
        weighted = (step * np.abs(product)).reshape(3, -1)
        normal += weighted @ step.reshape(3, -1).T
        target += weighted @ np.angle(product).ravel() / (2 * np.pi)
    return np.linalg.lstsq(normal, target)[0]
