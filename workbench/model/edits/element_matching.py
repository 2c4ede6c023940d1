"""Which element of an old layout each element of a new one takes after."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.layout.array import Array, Grid, Layout, Points, Rings
from workbench.model.value import Booleans, Floats, Integers

Sources = Sequence[int | None]
_SAME_PLACE_WL = 1e-6
_AXIS_WL = 0.01  # An element's axis counts for much less than its place.


class Match(NamedTuple):
    """One entry per new element."""

    source: Integers  # the old element, from 0, that is most like it
    same: Booleans  # it is that very element, perhaps moved
    keeps_switch: Booleans  # it stands in for that element, so it is off if that was

    def is_akin(self, kept: Booleans, old_count: int) -> bool:
        """Whether `kept` covers most of the smaller array: another array may share a few places by chance."""
        return 2 * int(kept.sum()) > min(len(self.source), old_count)


def is_moved(old: Layout, new: Layout) -> bool:
    """Whether any element has come, gone or changed its place."""
    if len(old) != len(new):
        return True
    lift_wl = (0 if new.z_wl is None else new.z_wl) - (0 if old.z_wl is None else old.z_wl)
    return bool(max(np.abs(new.xy_wl - old.xy_wl).max(), np.max(np.abs(lift_wl))) > _SAME_PLACE_WL)


def match_elements(
    old_array: Array, old: Layout, new_array: Array, new: Layout, sources: Sources | None = None
) -> Match:
    """`sources` gives the old ring (for points, element), from 0, that each new one is, or None if it is new."""
    if isinstance(old_array, Rings) and isinstance(new_array, Rings):
        if sources is None:
            sources = [at if at < len(old_array.rings) else None for at in range(len(new_array.rings))]
        return _match_rings(old, new, sources)
    if sources is not None and isinstance(new_array, Points):
        source = np.array([-1 if each is None else each for each in sources])
        if not (same := source >= 0).all():
            source[~same] = _match_nearest(old.xy_wl, new.xy_wl[~same], 0).source
        return Match(source, same, same)
    if old_array == new_array or (type(old_array) is type(new_array) is Points and len(old) == len(new)):
        return Match(np.arange(len(new)), np.ones(len(new), bool), np.ones(len(new), bool))
    if isinstance(old_array, Grid) and isinstance(new_array, Grid):
        # In cells of the lattice. One more column moves the centred grid by half a cell.
        shift = np.array([new_array.columns - old_array.columns, new_array.rows - old_array.rows])
        old_cells = old.xy_wl / (old_array.dx, old_array.dy) - np.fmod(shift, 2) / 2
        return _match_nearest(old_cells, new.xy_wl / (new_array.dx, new_array.dy), 0.3)
    is_turned = old.frames is not None or new.frames is not None
    old_places, new_places = (_poses(each) if is_turned else each.xy_wl for each in (old, new))
    match = _match_nearest(old_places, new_places, _SAME_PLACE_WL)
    if type(old_array) is type(new_array) or match.same.all():
        return match
    # Rings and a grid may have places in common, but they are not the same hardware.
    return match._replace(same=match.same & isinstance(new_array, Points))


def _poses(layout: Layout) -> Floats:
    """Tells apart the front of a cylinder from its back, and the two of a crossed pair."""
    axis = np.eye(3)[[0] * len(layout)] if layout.frames is None else layout.frames[:, 0]
    return np.hstack([layout.xyz_wl, _AXIS_WL * axis])


def _match_nearest(old_xy: Floats, new_xy: Floats, tolerance: float) -> Match:
    if old_xy.shape == new_xy.shape and np.linalg.norm(old_xy - new_xy, axis=1).max() <= tolerance:
        return Match(np.arange(len(new_xy)), np.ones(len(new_xy), bool), np.ones(len(new_xy), bool))
    from scipy.spatial import KDTree

    distance, source = KDTree(old_xy).query(new_xy)
    return Match(source, distance <= tolerance, distance <= tolerance)


def _match_rings(old: Layout, new: Layout, ring_sources: Sources) -> Match:
    old_rings, new_rings = np.arange(1, old.ring.max() + 1), np.arange(1, new.ring.max() + 1)
    old_first, new_first = np.searchsorted(old.ring, old_rings), np.searchsorted(new.ring, new_rings)
    old_counts, new_counts = np.bincount(old.ring)[1:], np.bincount(new.ring)[1:]
    old_radii = np.hypot(*old.xy_wl[old_first].T)
    match = Match(np.zeros(len(new), int), np.zeros(len(new), bool), np.zeros(len(new), bool))
    match.same[0] = match.keeps_switch[0] = old.ring[0] == new.ring[0] == 0
    for first, count, kept in zip(new_first, new_counts, ring_sources, strict=True):
        ring = np.abs(old_radii - np.hypot(*new.xy_wl[first])).argmin() if kept is None else kept
        nearest_in_angle = (np.rint(np.arange(1, count + 1) * old_counts[ring] / count) - 1) % old_counts[ring]
        members = slice(first, first + count)
        match.source[members] = old_first[ring] + nearest_in_angle
        match.same[members] = kept is not None and count == old_counts[ring]
        match.keeps_switch[members] = kept is not None
    return match
