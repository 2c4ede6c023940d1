"""Make a design's feed that of some beamformer chips, or take them out again."""

import os
from collections.abc import Sequence
from typing import Any

from workbench.exchange.chips.catalogue import DEFAULT_CHIP, find_chip
from workbench.exchange.chips.gain_law import GainLaw, read_gain_law, stock_law
from workbench.exchange.chips.maps import RULES, map_by_rule, read_map
from workbench.exchange.files import FilePath
from workbench.model.design import Design
from workbench.model.edits.revision import with_feed
from workbench.model.hardware.chips import Chip
from workbench.model.hardware.feed import Feed

ASSUMED = "assumed"


def fit_chips(
    design: Design,
    chip: FilePath | Chip | None = None,
    *,
    map: FilePath | Sequence[Sequence[int]] | None = None,
    gain_law: FilePath | GainLaw | None = None,
    path: str | None = None,
    per_select: int | None = None,
    phase_sign: str | None = None,
) -> Design:
    """The design with beamformer chips as its feed, and its excitation rounded to their states. Raises `InputError`.

    `chip` is a name (ADAR1000, at first) or a .json file. `map` is "order" (at first), "blocks", a table's file, or
    each element's (chip, channel), both from 1. `gain_law` is a measurement's file, or "assumed" (at first). `path` is
    "receive" (at first) or "transmit"; `per_select`, how many chips share a select line; `phase_sign`, "lead" or
    "lag". What is not given stays as it is.
    """
    old = design.chips
    part = chip if isinstance(chip, Chip) else old.part if old and chip is None else find_chip(chip or DEFAULT_CHIP)
    kept = old if old and old.part == part else None
    feed = design.feed if kept else _feed_of(design.feed, part)
    if kept and gain_law is None:
        gain_bytes = list(kept.gain_bytes)
    else:
        gain_bytes, measured = _law(gain_law, part).at_steps(part)
        feed = feed.with_control("amplitude", bits=part.amplitude_bits, step_db=part.step_db, measured=measured)
    if phase_sign is not None and feed.phase:
        feed = feed.with_control("phase", part=feed.phase.part.replace(sign=phase_sign))
    bare = design.replace(chips=None)
    fitted = bare if feed == design.feed else with_feed(bare, feed)
    places: Any = map if map is not None else old.map if old and old.part.channels == part.channels else "order"
    if isinstance(places, str | os.PathLike):
        places = map_by_rule(fitted, part, str(places)) if places in RULES else read_map(places, fitted, part)
    chips = {
        "part": part,
        "path": path or (old.path if old and old.path in part.paths else next(iter(part.paths))),
        "per_select": per_select if per_select is not None else kept.per_select if kept else part.addresses,
        "gain_bytes": gain_bytes,
        "map": places,
    }
    return fitted.replace(chips=chips)


def without_chips(design: Design) -> Design:
    """The feed keeps its steps and a measured law. An assumed law goes, since nothing would warn of it any more."""
    feed, chips = design.feed, design.chips
    if chips is None:
        return design
    if chips.law_is_assumed(feed):
        feed = feed.with_control("amplitude", measured=None)
    for name, control in design.feed.controls().items():
        if control.part.name == chips.part.states_name:
            feed = feed.with_control(name, part=control.part.replace(name=""))
    return with_feed(design.replace(chips=None), feed)


def _law(given: FilePath | GainLaw | None, part: Chip) -> GainLaw:
    if isinstance(given, GainLaw):
        return given
    return stock_law(part) if given in (None, ASSUMED) else read_gain_law(given or "")


def _feed_of(feed: Feed, part: Chip) -> Feed:
    """A channel drives a subarray only if the feed had nothing finer. The chips steer: there is no other network."""
    amplitude, phase = feed.amplitude, feed.phase
    per = "group" if {each.per for each in (amplitude, phase) if each} == {"group"} else "element"
    common = {"per": per, "part": {"name": part.states_name}}
    return feed.replace(
        amplitude=common
        | {"shared": bool(amplitude and amplitude.shared), "min": amplitude.min if amplitude else 0.0}
        | {"bits": part.amplitude_bits, "step_db": part.step_db},
        phase=common | {"shared": bool(phase and phase.shared), "bits": part.phase_bits},
        switch=feed.switch and feed.switch.replace(part={}),
        steering="phase_shifters",
    )
