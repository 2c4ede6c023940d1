"""A beam's sidelobe regions and masks as one list, to be named, described and edited."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.revision import with_beam
from workbench.model.errors import InputError
from workbench.model.sky.direction_systems import SYSTEMS, Pair
from workbench.model.sky.region import Mask, Region

ListKey = Literal["sidelobe_regions", "masks"]
LIST_TITLES: dict[ListKey, str] = {"sidelobe_regions": "sidelobes", "masks": "mask"}
_LEVEL_WORDS = {
    "at_most_db": "≤ {} dB",
    "at_most_dbi": "≤ {} dBi",
    "at_least_db": "≥ {} dB",
    "cross_at_most_db": "cross-polar ≤ {} dB",
}
_ANGLE_NAMES = {"az_deg": "az", "el_deg": "el", "theta_deg": "θ", "phi_deg": "φ"}
_USUAL_COVERAGE_DB, _USUAL_DIP_DB = -3.0, 10.0
_PATH = re.compile(r"(?:beams\[\d+\]\.)?(sidelobe_regions|masks)\[(\d+)\]\.?")


class Place(NamedTuple):
    key: ListKey
    at: int

    @property
    def title(self) -> str:
        return f"{LIST_TITLES[self.key]} {self.at + 1}"

    @property
    def tag(self) -> str:
        """For a map, where a title would hide the pattern."""
        return f"{self.key[0].upper()}{self.at + 1}"


def regions_of(beam: Beam) -> dict[Place, Region]:
    return {Place(key, at): region for key in LIST_TITLES for at, region in enumerate(getattr(beam, key))}


def with_regions(
    design: Design, beam: int, added: Sequence[Region] = (), removed: Sequence[Place] = (), **changes: Any
) -> Design:
    """A `Mask` joins the masks, and any other region the sidelobe regions. `changes` are further keys of the beam."""
    old = design.beams[beam]
    regions = [*(region for place, region in regions_of(old).items() if place not in removed), *added]
    masks = [region for region in regions if isinstance(region, Mask)]
    sidelobe_regions = [region for region in regions if not isinstance(region, Mask)]
    has_coverage = any(mask.is_coverage for mask in masks)
    if changes.get("shape", old.shape) == "custom" and not (sidelobe_regions and has_coverage):
        raise InputError("a custom beam must keep a sidelobe region, and a mask with a ripple or a least level")
    changes |= {} if has_coverage else {"coverage_dbi": None}
    return with_beam(design, beam, sidelobe_regions=sidelobe_regions, masks=masks, **changes)


def with_region(design: Design, beam: int, place: Place, region: Region) -> Design:
    """One region in place of another."""
    if isinstance(region, Mask) != (place.key == "masks"):
        return with_regions(design, beam, [region], [place])
    regions = regions_of(design.beams[beam]) | {place: region}
    return with_regions(design, beam, list(regions.values()), list(regions))


def usual_mask(beam: Beam, is_coverage: bool) -> dict[str, float]:
    """The level that a new mask starts with."""
    return (
        {"at_least_db": _USUAL_COVERAGE_DB} if is_coverage else {"at_most_db": max(beam.sll_db - _USUAL_DIP_DB, -200)}
    )


@contextmanager
def naming_regions() -> Iterator[None]:
    """Errors name a region as the window does, and say all in their cause."""
    try:
        yield
    except InputError as error:
        if not (named := _PATH.match(error.field)) and error.field not in LIST_TITLES:
            raise
        subject = named[0] if named else f"the list of {error.field.replace('_', ' ')}"
        raise InputError(_PATH.sub(_spoken, f"{subject} {error.cause}")) from None


def _spoken(path: re.Match[str]) -> str:
    return f"{'mask' if path[1] == 'masks' else 'sidelobe region'} {int(path[2]) + 1}"


def where_text(region: Region, direction_text: Callable[[Pair], str] = SYSTEMS["theta_phi"].text) -> str:
    if region.polygon_uv:
        return f"{'outside' if region.outside else 'inside'} an outline of {len(region.polygon_uv)} corners"
    if region.box_keys:
        return ", ".join(f"{_ANGLE_NAMES[key]} {_angles_text(getattr(region, key))}" for key in region.box_keys)
    first, last = region.listed_deg[0], region.listed_deg[-1]
    if region.plane_deg is not None:
        return f"θ = {first:g}° to {last:g}° at φ = {region.plane_deg:g}°"
    centre = "the aim" if region.around_deg is None else direction_text(region.around_deg)
    if first == 0:
        return "the whole sky" if last == 180 else f"within {last:g}° of {centre}"
    return f"beyond {first:g}° from {centre}" if last == 180 else f"{first:g}° to {last:g}° from {centre}"


def _angles_text(angles_deg: tuple[float, ...]) -> str:
    return " to ".join(f"{each:zg}°" for each in sorted({angles_deg[0], angles_deg[-1]}))


def levels_text(beam: Beam, region: Region) -> str:
    if not isinstance(region, Mask):
        return f"≤ {beam.sll_db:g} dB"
    levels = {key: level for key in _LEVEL_WORDS if (level := getattr(region, key)) is not None}
    parts = [_LEVEL_WORDS[key].format(_span_text(level)) for key, level in levels.items()]
    if region.ripple_db is not None:
        about = f" about {_span_text(region.template_db)} dB" if region.template_db else ""
        parts.append(f"ripple {region.ripple_db:g} dB{about}")
    return ", ".join(parts)


def _span_text(levels: float | tuple[float, ...]) -> str:
    high, low = round(float(np.max(levels)), 1), round(float(np.min(levels)), 1)
    return f"{np.max(levels):z.4g}" if high == low else f"{high:zg} to {low:zg}"
