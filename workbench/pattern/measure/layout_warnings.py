"""What is wrong with a layout whatever its excitation: elements that overlap, and room for grating lobes."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.revision import rings_in_force
from workbench.model.errors import InputError
from workbench.model.generators.curved import is_curved
from workbench.model.layout.array import Grid, Layout, Rings
from workbench.model.placement.element_size import sides_wl, size_text
from workbench.model.sky.direction import direction_deg, steering_phasors, unit_vector
from workbench.model.value import Floats, Integers

OVERLAP_WL = 0.25
_CROSSED_COSINE = 0.9
_ROUNDING_WL = 1e-6
_TOUCHING = 0.9999  # of the least spacing: positions are rounded, in a search and in files
_CURVED_SINE = 0.87  # Wherever a curved array is aimed, elements that face up to 60° away do the work.
# This much power in one lobe stands at about −16 dB.
_NOTABLE_LOSS_DB = 0.1


@dataclass(frozen=True, eq=False)
class LayoutWarnings:
    texts: tuple[str, ...]
    overlapping: Integers  # as `misplaced_elements` gives them


def geometry_key(design: Design) -> object:
    """All that the warnings depend on."""
    aims = [(beam.name, beam.steer_deg) for beam in design.beams]
    feed = design.feed.spacing, design.wiring.spacing_wl, _groups_steer(design), _squints(design)
    return design.array, feed, design.placement, design.element_size_wl, aims, design.band_ratios


def least_spacing_wl(design: Design) -> float:
    """Any two centres that are closer are at fault. Rectangles can also overlap when further apart."""
    if design.rules:
        return design.rules.least_spacing_wl
    return min(sides_wl(design.element_size_wl)) if design.element_size_wl else OVERLAP_WL


def misplaced_elements(design: Design) -> Integers:
    """Those, from 0, that are too near another, or outside a placement's area."""
    if design.rules:
        return design.rules.offenders(design.layout.xy_wl)
    return np.flatnonzero(_nearest_in_sizes(design, design.layout)[0][:, 1] < _TOUCHING)


def layout_warnings(design: Design) -> LayoutWarnings:
    distance_wl, rules, texts = _neighbours(design.layout)[0], design.rules, _crowding_texts(design, design.layout)
    if rules and (outside := np.count_nonzero(rules.depth_wl(design.layout.xy_wl) > _ROUNDING_WL)):
        texts.append(f"{outside:,} of the elements {'is' if outside == 1 else 'are'} outside the placement's area")
    top, at_top = design.band_ratios[1], "at the top of the band, " if design.band_hz else ""
    for beam in design.beams:
        sine = _CURVED_SINE if is_curved(design.layout) else math.hypot(*beam.steer_uv)
        if isinstance(design.array, Grid):
            text = _lattice_lobe(
                design.array,
                np.multiply(beam.steer_uv, design.wiring.middle_ratio / top if _squints(design) else 1),
                top,
            )
        elif design.placement:  # Wide, uneven gaps are what it is for.
            text = ""
        elif isinstance(design.array, Rings):
            text = _wide_gap(top * _widest_ring_gap_wl(design), sine)
        else:
            text = _wide_gap(top * float(np.median(distance_wl[:, 1])) if len(distance_wl) > 1 else 0, sine)
        if text := (text and at_top + text) or _subarray_lobes(design, beam):
            texts.append(f"{beam.name}: {text}")
    return LayoutWarnings(tuple(texts), misplaced_elements(design))


def layout_faults(design: Design, layout: Layout) -> list[str]:
    """What could not be built: a placement's broken rules, or else elements of a stated size that overlap."""
    if design.rules:
        return list(design.rules.faults(layout))
    return _crowding_texts(design, layout) if design.element_size_wl else []


def check_elements_fit(design: Design) -> None:
    """Raises `InputError` for an overlap that no search could mend, or that a free spacing would let it choose."""
    if design.element_size_wl and not design.placement:
        free = design.feed.spacing
        for text in _crowding_texts(design, design.wiring_at(free.min).layout if free else design.layout):
            remedy = "raise feed.spacing.min" if free else "move them apart, or add placement"
            raise InputError(f"{text}; {remedy}", "element_size_wl")


def _crowding_texts(design: Design, layout: Layout) -> list[str]:
    sizes, neighbour = _nearest_in_sizes(design, layout)
    if not (count := np.count_nonzero(sizes[:, 1] < _TOUCHING)):
        return []
    first, second = sorted(neighbour[sizes[:, 1].argmin()])
    apart_wl = math.dist(*layout.xyz_wl[[first, second]])
    if design.rules:
        fault = f"are closer than the placement's least spacing of {least_spacing_wl(design):.4g} λ"
    elif design.element_size_wl:
        fault = f"overlap, each being {size_text(design.element_size_wl)}"
    else:
        fault = f"may overlap, being under {OVERLAP_WL:g} λ apart"
    return [f"{count:,} elements {fault}; {first + 1} and {second + 1} are {apart_wl:.3f} λ apart"]


def _nearest_in_sizes(design: Design, layout: Layout) -> tuple[Floats, Integers]:
    """As `_neighbours`, in a measure that is under 1 where two elements are too close."""
    from scipy.spatial import KDTree

    size = design.element_size_wl
    if isinstance(size, tuple) and design.placement is None and layout.frames is None and layout.z_wl is None:
        return KDTree(layout.xy_wl / size).query(layout.xy_wl / size, 2, p=math.inf)
    distance_wl, neighbour = _neighbours(layout)
    return distance_wl / least_spacing_wl(design), neighbour


def typical_gap_wl(xy_wl: Floats) -> float:
    """The median distance to the nearest neighbour, up to a wavelength: how large an element can be drawn."""
    from scipy.spatial import KDTree

    xy_wl = np.unique(xy_wl.round(6), axis=0)  # A crossed pair has one place.
    return min(float(np.median(KDTree(xy_wl).query(xy_wl, 2)[0][:, 1])), 1.0)


def _neighbours(layout: Layout) -> tuple[Floats, Integers]:
    """[element, 2]: the distances to, and the numbers of, its two nearest elements, itself among them."""
    from scipy.spatial import KDTree

    places_wl = layout.xy_wl if layout.z_wl is None else layout.xyz_wl
    if (frames := layout.frames) is None:
        return KDTree(places_wl).query(places_wl, 2)
    # The other element of a crossed pair is no neighbour.
    distance_wl, nearest = KDTree(places_wl).query(places_wl, 3)
    axis, own = frames[:, 0], np.arange(len(frames))
    is_own = nearest == own[:, None]
    is_crossed = np.abs((axis[:, None] * axis[nearest % len(axis)]).sum(axis=2)) < _CROSSED_COSINE
    distance_wl[is_own | (is_crossed & (distance_wl < _ROUNDING_WL))] = np.inf
    other = nearest[own, distance_wl.argmin(axis=1)]
    return np.column_stack([0 * own, distance_wl.min(axis=1)]), np.column_stack([own, other])


def _lattice_lobe(grid: Grid, aim_uv: Floats, frequency_ratio: float) -> str:
    """The beam repeats at every point of the reciprocal lattice."""
    across, up = np.mgrid[-2:3, -2:3].reshape(2, -1)
    shear = across / 2 if grid.lattice == "triangular" and grid.rows > 1 else 0
    u, v = aim_uv[0] + across / grid.dx / frequency_ratio, aim_uv[1] + (up - shear) / grid.dy / frequency_ratio
    # A single row or column has a fan beam, whose repeat shows wherever it crosses the sky.
    repeats = ((across != 0) & (grid.columns > 1)) | ((up != 0) & (grid.rows > 1))
    u, v = (u * (grid.columns > 1))[repeats], (v * (grid.rows > 1))[repeats]
    if not len(u) or np.hypot(u, v).min() > 1:
        return ""
    nearest = np.hypot(u, v).argmin()
    return "the lattice puts a grating lobe at θ = {:.1f}°, φ = {:.1f}°".format(*direction_deg(u[nearest], v[nearest]))


def _widest_ring_gap_wl(design: Design) -> float:
    rings = rings_in_force(design)
    chords = [2 * ring.radius * math.sin(math.pi / ring.count) for ring in rings]
    return max(*chords, np.diff(sorted(ring.radius for ring in rings)).max(initial=0))


def _wide_gap(gap_wl: float, sine: float) -> str:
    most_wl = 1 / (1 + sine)
    if not most_wl <= gap_wl < math.inf:
        return ""
    return f"elements {gap_wl:.2f} λ apart can raise grating lobes; at this steering, keep under {most_wl:.2f} λ"


def _groups_steer(design: Design) -> bool:
    """Whether subarrays are the finest that steers."""
    pers = {control.per for control in (design.feed.phase, design.feed.delay) if control}
    return design.wiring.feed_steers and "element" not in pers


def _squints(design: Design) -> bool:
    return design.wiring.shifters_steer and not design.wiring.delays_steer


def _subarray_lobes(design: Design, beam: Beam) -> str:
    """A subarray's one shifter is right only for its centre, so the steering phase across it goes missing."""
    if not _groups_steer(design) or design.layout.group is None:
        return ""
    group = np.unique(design.layout.group, return_inverse=True)[1]
    phasors = steering_phasors(design.layout.xyz_wl, unit_vector(beam.steer_deg))
    kept = np.hypot(np.bincount(group, phasors.real), np.bincount(group, phasors.imag)).sum() / len(group)
    if (loss_db := -20 * math.log10(max(kept, 1e-5))) < _NOTABLE_LOSS_DB:
        return ""
    return f"steering whole subarrays loses {loss_db:.1f} dB at the aim, which goes into grating lobes"
