"""Change a design's array, feed or beams, and keep as much of its excitation as still applies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.model.array import Array, Ring, Rings
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.element_matching import Match, match_elements
from workbench.model.excitation import Excitation
from workbench.model.feed import Feed
from workbench.model.value import Floats
from workbench.model.wiring import Wiring

Sources = Sequence[int | None]


def with_array(design: Design, array: Array, ring_sources: Sources | None = None) -> Design:
    """What only rings can have (per-ring controls, a free spacing) becomes per element or is dropped."""
    feed = design.feed
    if not isinstance(array, Rings):
        controls = {name: control.replace(per="element") for name, control in feed.controls().items()}
        feed = feed.replace(spacing=None, **controls)
    return _revised(design, {"array": array, "feed": feed}, ring_sources=ring_sources)


def with_ring(design: Design, ring: int, **changes: Any) -> Design:
    """Change the count or radius of one ring, numbered from 0."""
    assert isinstance(design.array, Rings)
    rings = list(design.array.rings)
    rings[ring] = rings[ring].replace(**changes)
    return with_array(design, design.array.replace(rings=rings))


def with_feed(design: Design, feed: Feed) -> Design:
    changes: dict[str, Any] = {"feed": feed}
    if feed.switch is None:
        changes["objective"] = "margin"
    if feed.spacing is None and isinstance(design.array, Rings):
        changes["array"] = design.array.replace(rings=rings_in_force(design))
    return _revised(design, changes)


def with_beams(design: Design, beams: Sequence[Beam], sources: Sources | None = None) -> Design:
    """`sources` gives, for each beam, the old beam whose excitation it takes; None starts it afresh."""
    return _revised(design, {"beams": tuple(beams)}, beam_sources=sources)


def with_beam(design: Design, beam: int, **changes: Any) -> Design:
    beams = list(design.beams)
    beams[beam] = beams[beam].replace(**changes)
    return with_beams(design, beams) if changes.keys() & {"steer_deg", "zero_phase"} else design.replace(beams=beams)


def rings_in_force(design: Design) -> tuple[Ring, ...]:
    """The rings as they are laid out: a free spacing overrides the written counts or radii."""
    assert isinstance(design.array, Rings)
    if design.feed.spacing is None:
        return design.array.rings
    counts, radii = design.array.counts_and_radii(design.wiring.spacing_wl, design.feed.spacing.keeps)
    return tuple(Ring(count=int(count), radius=float(radius)) for count, radius in zip(counts, radii, strict=True))


def _revised(
    design: Design, changes: dict[str, Any], ring_sources: Sources | None = None, beam_sources: Sources | None = None
) -> Design:
    bare = design.replace(excitation=None, found_by=None, failed_elements=(), **changes)
    spacing_wl, free = design.wiring.spacing_wl, bare.feed.spacing
    is_solved = design.excitation is not None
    kept_spacing_wl = min(max(spacing_wl, free.min), free.max) if free and spacing_wl and is_solved else None
    wiring = bare.wiring if kept_spacing_wl is None else bare.wiring_at(kept_spacing_wl)
    match = match_elements(design.array, design.layout, bare.array, wiring.layout, ring_sources)
    failed = np.flatnonzero(match.same & np.isin(match.source + 1, design.failed_elements)) + 1
    excitation = _carried(design, wiring, match, beam_sources or range(len(bare.beams))) if is_solved else None
    as_found = excitation == design.excitation and bare.array == design.array
    return bare.replace(
        excitation=excitation, failed_elements=failed.tolist(), found_by=design.found_by if as_found else None
    )


def _carried(design: Design, wiring: Wiring, match: Match, beam_sources: Sources) -> Excitation:
    old, old_pointing, new_pointing = design.settings, _pointing_deg(design.wiring), _pointing_deg(wiring)
    pointed_deg = design.feed.phase.snap(old_pointing) if design.feed.phase else old_pointing
    only_points = (old.phase_deg == pointed_deg).all(axis=1) | [beam.zero_phase for beam in design.beams]
    amplitude, phase_deg, on = np.ones(wiring.shape), new_pointing.copy(), np.ones(wiring.shape, bool)
    shared = {name for name, control in wiring.feed.controls().items() if control.shared}
    for beam, source in enumerate(beam_sources):
        donor = source or 0
        if source is not None or "amplitude" in shared:
            amplitude[beam] = old.amplitude[donor, match.source]
        if source is not None or "switch" in shared:
            on[beam] = old.on[donor, match.source] | ~match.keeps_switch
        if source is None and "phase" in shared:
            phase_deg[beam] = old.phase_deg[donor, match.source]
        # Phases that only point the beam are worked out anew, so that rounding errors do not pile up.
        elif source is not None and not only_points[source]:
            turn_deg = new_pointing[beam] - old_pointing[source, match.source]
            phase_deg[beam] = old.phase_deg[source, match.source] + turn_deg
    return wiring.snap(Excitation(amplitude, phase_deg, on))


def _pointing_deg(wiring: Wiring) -> Floats:
    """[beam, element]: the part of the shifters' phase that is there to steer."""
    feed = wiring.feed
    steers = feed.steering == "phase_shifters" and feed.phase and feed.phase.per == "element"
    return wiring.pointing_phase_deg() if steers else np.zeros(wiring.shape)
