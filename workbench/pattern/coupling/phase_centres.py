"""Where each port's pattern seems to come from. That settles the phase origin, and checks the order of the files."""

from typing import Literal

import numpy as np

from workbench.model.sky.polarization import ludwig_3
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.field.sphere_grid import SphereGrid

_STRAY_WL = 0.3  # Coupling and edges move a phase centre by less.
_FAR_WL = 0.5
_LEAST_SPREAD_WL = 0.02  # Below this, both origins are the same.
# How widely the centres are spread, over how widely their elements are: 0 about each element, and 1 about one origin.
_TOGETHER, _APART = 0.4, 0.65
_ROUNDS = 3


def centre_wl(grid: SphereGrid, field: Complexes, starts_wl: Floats | None = None) -> Floats:
    """The point about which `field[component, θ, φ]` is smoothest.

    A coarse grid cannot follow the phase of a distant one, so that is found only from a start near it.
    """
    found = []
    for start_wl in np.zeros((1, 3)) if starts_wl is None else starts_wl:
        at_wl = start_wl
        for _ in range(_ROUNDS):
            at_wl = at_wl + (step_wl := _fitted_wl(grid, field * grid.phasors(-at_wl[None])))
            if np.linalg.norm(step_wl) < _STRAY_WL:
                break
        found.append(at_wl)
    return found[0] if len(found) == 1 else min(found, key=lambda at: _roughness(field * grid.phasors(-at[None])))


def judged(grid: SphereGrid, fields: Complexes, is_whole: bool) -> tuple[SphereGrid, Complexes]:
    """Without the back, unless the array radiates there: a back lobe comes from the ground's edges."""
    rows = len(grid.theta_deg) if is_whole else int(np.searchsorted(grid.theta_deg, 90, "right"))
    return SphereGrid(grid.theta_deg[:rows], grid.phi_deg), fields[..., :rows, :]


def located_wl(grid: SphereGrid, components: Complexes, starts_wl: Floats, is_whole: bool) -> Floats:
    """The centre of `components[θ, φ, (Eθ, Eφ)]`."""
    return centre_wl(*judged(grid, ludwig_3(components[..., 0], components[..., 1], grid.phi_deg), is_whole), starts_wl)


def spread_out(xyz_wl: Floats, count: int) -> list[int]:
    """Elements that lie far from each other."""
    chosen = [0]
    while (
        len(chosen) < count and (gaps_wl := np.linalg.norm(xyz_wl[:, None] - xyz_wl[chosen], axis=2).min(axis=1)).any()
    ):
        chosen.append(int(gaps_wl.argmax()))
    return chosen


def tells_origins_apart(xyz_wl: Floats) -> bool:
    return _spread_wl(xyz_wl) > _LEAST_SPREAD_WL


def origin_of(centres_wl: Floats, xyz_wl: Floats, is_whole: bool) -> Literal["array", "element"] | None:
    """What the phases refer to; None if the centres fit both. It holds whatever the order of the files."""
    centres_wl, xyz_wl = _across(centres_wl, xyz_wl, is_whole), _across(xyz_wl, xyz_wl, is_whole)
    if not tells_origins_apart(xyz_wl):
        return "array"
    spread_wl, share = _spread_wl(centres_wl), _spread_wl(centres_wl) / _spread_wl(xyz_wl)
    if share < _TOGETHER:
        return "element" if spread_wl < _STRAY_WL else None
    fits = _spread_wl(centres_wl - xyz_wl) < spread_wl or share > (1 + _APART) / 2
    return "array" if spread_wl > _STRAY_WL or (share > _APART and fits) else None


def if_far(common_wl: Floats) -> Floats:
    """A phase that all ports share changes no power. That of a far origin is better not interpolated."""
    return common_wl if np.linalg.norm(common_wl) > _FAR_WL else np.zeros(3)


def are_opposite(offsets_wl: Floats, xyz_wl: Floats) -> bool:
    return _spread_wl((offsets_wl + 2 * xyz_wl)[:, :2]) < _TOGETHER * _spread_wl(xyz_wl[:, :2])


def astray_doubts(offsets_wl: Floats, xyz_wl: Floats, is_whole: bool, ports: Integers) -> list[str]:
    """`offsets_wl` lead from each element to its pattern's centre."""
    astray_wl = np.linalg.norm(_across(offsets_wl, xyz_wl, is_whole), axis=1)
    if astray_wl.max() <= _STRAY_WL:
        return []
    if are_opposite(offsets_wl, xyz_wl):
        return ["each pattern seems to come from the opposite side: the files run backwards, or are for exp(-jωt)"]
    return [
        f"{np.count_nonzero(astray_wl > _STRAY_WL)} of the patterns seem to come from elsewhere than their "
        f"elements, port {ports[astray_wl.argmax()]} by {astray_wl.max():.2f} λ; "
        "check the layout and the order of the files"
    ]


def _across(points_wl: Floats, xyz_wl: Floats, is_whole: bool) -> Floats:
    """The front half alone tells heights poorly, so they count only where the layout has them."""
    return points_wl if is_whole or np.ptp(xyz_wl[:, 2]) > _FAR_WL else points_wl[:, :2]


def _spread_wl(points_wl: Floats) -> float:
    return float(np.linalg.norm(points_wl.std(axis=0)))


def _roughness(field: Complexes) -> float:
    return float(sum(np.linalg.norm(np.diff(field, axis=axis)) ** 2 for axis in (1, 2)))


def _fitted_wl(grid: SphereGrid, field: Complexes) -> Floats:
    """The point that best explains the turns of phase between neighbouring samples, weighted by their power."""
    normal, target = np.zeros((3, 3)), np.zeros(3)
    # Ludwig's axes spin about the back pole, which would pass for a turn of phase there.
    trust = np.minimum(1 + grid.towards[2], 1)
    for product, step in (
        ((field[:, 1:] * field[:, :-1].conj()).sum(axis=0) * trust[1:], np.diff(grid.towards, axis=1)),
        ((field[:, :, 1:] * field[:, :, :-1].conj()).sum(axis=0) * trust[:, 1:], np.diff(grid.towards, axis=2)),
    ):
        weighted = (step * np.abs(product)).reshape(3, -1)
        normal += weighted @ step.reshape(3, -1).T
        target += weighted @ np.angle(product).ravel() / (2 * np.pi)
    return np.linalg.lstsq(normal, target)[0]
