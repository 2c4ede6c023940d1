"""Change a design's array, feed, frequency or beams, and keep as much of the rest as still applies.

What no longer holds is dropped; `outdated.losses` puts that into words.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.coupling_edits import surviving
from workbench.model.edits.element_matching import Match, Sources, match_elements
from workbench.model.hardware.chips import Chips, map_in_order
from workbench.model.hardware.feed import Feed
from workbench.model.layout.array import Array, Grid, Points, Ring, Rings
from workbench.model.wiring import Wiring

# Left out while the new layout is worked out, and then carried over to it.
_FOLLOWERS: dict[str, Any] = dict.fromkeys(["excitation", "found_by", "calibration", "coupling", "chips", "placement"])
_FOLLOWERS |= {"failed_elements": (), "objective": "margin"}


def with_array(design: Design, array: Array, sources: Sources | None = None) -> Design:
    """`sources` gives the old ring (for points, the old element) that each new one is, from 0, or None if it is new.

    An array without groups takes over the old one's, if it is still much the same array. A control per ring or per
    group acts per element once there are none.
    """
    if array.groups is None and design.array.groups is not None:
        match = match_elements(design.array, design.layout, array, array.layout(), sources)
        if match.is_akin(match.keeps_switch, len(design.layout)):
            array = array.replace(groups=np.array(design.array.groups)[match.source].tolist())
    return _revised(design, {"array": array, "feed": _feed_for(design.feed, array)}, sources)


def with_array_keys(design: Design, sources: Sources | None = None, **changes: Any) -> Design:
    """Change some keys of the array. Its groups follow, whatever becomes of the number of elements."""
    return with_array(design, design.array.replace(groups=None, **changes), sources)


def with_ring(design: Design, ring: int, **changes: Any) -> Design:
    """Change the count, radius or turn of one ring, numbered from 0."""
    assert isinstance(design.array, Rings)
    rings = list(design.array.rings)
    rings[ring] = rings[ring].replace(**changes)
    return with_array_keys(design, rings=rings)


def with_positions(design: Design, positions_wl: ArrayLike, sources: Sources | None = None) -> Design:
    """The array as free points, given as [element, 3]. Without `sources` they are the same elements, moved.

    Each stays turned as it was, and a new one is turned as its nearest neighbour.
    """
    xyz_wl, old = np.asarray(positions_wl, float), design.layout
    sources = range(len(xyz_wl)) if sources is None else sources
    points = {"positions": (xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2]).tolist()}
    if old.frames is not None:
        like = [
            np.linalg.norm(old.xyz_wl - place_wl, axis=1).argmin() if source is None else source
            for source, place_wl in zip(sources, xyz_wl, strict=True)
        ]
        points |= {"facing": old.frames[like, 2].round(12).tolist(), "axis": old.frames[like, 0].round(12).tolist()}
    return with_array(design, Points.parse(points), sources)


def with_groups(design: Design, groups: ArrayLike | None) -> Design:
    """Give each element a subarray, from 1, or do away with subarrays."""
    array = design.array.replace(groups=None if groups is None else np.asarray(groups).tolist())
    return _revised(design, {"array": array, "feed": _feed_for(design.feed, array)})


def with_feed(design: Design, feed: Feed) -> Design:
    changes: dict[str, Any] = {"feed": feed}
    if feed.spacing is None and isinstance(design.array, Rings):
        changes["array"] = design.array.replace(rings=rings_in_force(design))
    return _revised(design, changes)


def with_frequency(design: Design, frequency_hz: float | None, keeps_millimetres: bool = False) -> Design:
    """Lengths stay the same in wavelengths, or else in millimetres. What was measured at the old frequency goes.

    A band stays if the new frequency is in it, and otherwise moves with the frequency.
    """
    if frequency_hz == design.frequency_hz:
        return design
    changes: dict[str, Any] = {"frequency_hz": frequency_hz}
    if not (frequency_hz and design.frequency_hz):
        return _revised(design, changes | {"band_hz": None})
    if design.band_hz and not design.band_hz[0] <= frequency_hz <= design.band_hz[1]:
        changes["band_hz"] = [ratio * frequency_hz for ratio in design.band_ratios]
    # The chips' gain law is part of the chips, which say for themselves when they are out of their band.
    stepped = {"amplitude": None if design.chips else design.feed.amplitude, "phase": design.feed.phase}
    feed = design.feed.replace(**{name: each.replace(measured=None) for name, each in stepped.items() if each})
    scale = frequency_hz / design.frequency_hz if keeps_millimetres else 1.0
    if scale != 1:
        changes["element_size_wl"] = design.element_size_wl and np.multiply(design.element_size_wl, scale).tolist()
        changes["array"] = _scaled(design.array, scale)
        if design.element.kind == "dipole" and design.element.ground_wl:
            changes["element"] = design.element.replace(ground_wl=design.element.ground_wl * scale)
        if design.tolerances:
            changes["tolerances"] = design.tolerances.replace(position_wl=design.tolerances.position_wl * scale)
        if free := feed.spacing:
            feed = feed.replace(spacing=free.replace(min=free.min * scale, max=free.max * scale))
    return _revised(design, changes | {"feed": feed}, scale=scale)


def with_beams(design: Design, beams: Sequence[Beam], sources: Sources | None = None) -> Design:
    """`sources` gives, for each beam, the old beam whose excitation it takes; None starts it afresh."""
    return _revised(design, {"beams": tuple(beams)}, beam_sources=sources)


def with_beam(design: Design, beam: int, **changes: Any) -> Design:
    beams = list(design.beams)
    beams[beam] = beams[beam].replace(**changes)
    together = [at for at, each in enumerate(design.beams) if each.steer_deg == design.beams[beam].steer_deg]
    if "steer_deg" in changes and any(
        design.beams[at].comparator for at in together
    ):  # One set of phases aims them all.
        beams = [
            each.replace(steer_deg=changes["steer_deg"]) if at in together else each for at, each in enumerate(beams)
        ]
    return with_beams(design, beams) if changes.keys() & {"steer_deg", "zero_phase"} else design.replace(beams=beams)


def uniform_version(design: Design) -> Design:
    """The same elements, coupled as they are, but all on, equal and ideally steered, through perfect channels."""
    array = design.array.replace(rings=rings_in_force(design)) if design.feed.spacing else design.array
    return design.replace(**_FOLLOWERS | {"array": array, "feed": {}, "tolerances": None, "coupling": design.coupling})


def rings_in_force(design: Design) -> tuple[Ring, ...]:
    """The rings as they are laid out: a free spacing overrides the written counts or radii."""
    assert isinstance(design.array, Rings)
    if design.feed.spacing is None:
        return design.array.rings
    counts, radii = design.array.counts_and_radii(design.wiring.spacing_wl, design.feed.spacing.keeps)
    laid_out = zip(design.array.rings, counts, radii, strict=True)
    return tuple(ring.replace(count=int(count), radius=float(radius)) for ring, count, radius in laid_out)


def _feed_for(feed: Feed, array: Array) -> Feed:
    has = {"element": True, "ring": isinstance(array, Rings), "group": array.groups is not None}
    controls = {name: each.replace(per="element") for name, each in feed.controls().items() if not has[each.per]}
    return feed.replace(spacing=feed.spacing if has["ring"] else None, **controls)


def _scaled(array: Array, scale: float) -> Array:
    if isinstance(array, Rings):
        return array.replace(rings=[ring.replace(radius=ring.radius * scale) for ring in array.rings])
    if isinstance(array, Grid):
        return array.replace(dx=array.dx * scale, dy=array.dy * scale)
    if array.shape:
        return array.replace(shape=array.shape.scaled(scale))
    return array.replace(positions=[[each * scale for each in position] for position in array.positions])


def _revised(
    design: Design,
    changes: dict[str, Any],
    sources: Sources | None = None,
    beam_sources: Sources | None = None,
    scale: float = 1.0,
) -> Design:
    beams = changes.get("beams", design.beams)
    plain_beams = (
        [beam.without_polarization().replace(reflected_db=None) for beam in beams] if design.coupling else beams
    )
    bare = design.replace(**_FOLLOWERS | changes | {"beams": plain_beams})
    spacing_wl, free = design.wiring.spacing_wl, bare.feed.spacing
    is_solved = design.excitation is not None
    kept_spacing_wl = min(max(spacing_wl * scale, free.min), free.max) if free and spacing_wl and is_solved else None
    wiring = bare.wiring if kept_spacing_wl is None else bare.wiring_at(kept_spacing_wl)
    match = match_elements(design.array, design.layout, bare.array, wiring.layout, sources)
    failed = np.flatnonzero(match.same & np.isin(match.source + 1, design.failed_elements)) + 1
    excitation = None
    if is_solved:
        excitation = wiring.resteered(design.settings, design.wiring, beam_sources, match.source, match.keeps_switch)
    is_retuned = bool(design.frequency_hz and bare.frequency_hz and design.frequency_hz != bare.frequency_hz)
    # The design refuses a free spacing beside port data, and says why.
    outdated = {} if free else surviving(design, wiring.layout, bare.frequency_hz)
    placement = design.placement.scaled(scale) if design.placement and scale != 1 else design.placement
    can_thin = bare.feed.switch or placement
    calibration = None if is_retuned else _calibration_for(design, match)
    band = design.calibration_band if calibration else None
    return bare.replace(
        **{"beams": beams, "coupling": design.coupling} | outdated,
        objective=design.objective if can_thin or design.objective != "fewest_elements" else "margin",
        placement=placement,
        calibration=calibration,
        calibration_band=band and band.taken(match.source, match.same),
        chips=_chips_for(design, wiring, match),
        failed_elements=failed.tolist(),
        excitation=excitation,
        found_by=design.found_by if excitation == design.excitation and bare.array == design.array else None,
    )


def _calibration_for(design: Design, match: Match) -> list[tuple[float, float]] | None:
    """A channel stays with its element, wherever that moves. Nothing is known of a new element's."""
    if design.calibration is None or not match.is_akin(match.same, len(design.layout)):
        return None
    stays = zip(match.source.tolist(), match.same.tolist(), strict=True)
    return [design.calibration[source] if same else (0.0, 0.0) for source, same in stays]


def _chips_for(design: Design, wiring: Wiring, match: Match) -> Chips | None:
    chips, old, new = design.chips, design.feed.amplitude, wiring.feed.amplitude
    if chips and old and new and old.per != new.per:  # The map's entries were groups or rings.
        count = int(new.channel_of_element(wiring.layout).max()) + 1
        return chips.replace(map=map_in_order(count, chips.part.channels))
    return chips and chips.carried(match.source, match.same, wiring.layout, wiring.feed)
