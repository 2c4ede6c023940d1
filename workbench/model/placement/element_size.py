"""How much room an element takes."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Discriminator, Tag

from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.placement.rules import CentreRules, Placement
from workbench.model.value import Floats, Length, single_or_list

# A round element's diameter; or a rectangle's sides along its own x and y.
ElementSize = Annotated[
    Annotated[Length, Tag("<single>")] | Annotated[tuple[Length, Length], Tag("<list>")], Discriminator(single_or_list)
]


def sides_wl(size: ElementSize) -> tuple[float, float]:
    return size if isinstance(size, tuple) else (size, size)


def diameter_wl(size: ElementSize) -> float:
    """Of the smallest circle that holds the element."""
    return math.hypot(*size) if isinstance(size, tuple) else size


def size_text(size: ElementSize, unit: str = "λ", per_wl: float = 1.0) -> str:
    width, height = (f"{side * per_wl:.4g}" for side in sides_wl(size))
    return f"{width} × {height} {unit}" if isinstance(size, tuple) else f"{width} {unit} across"


@lru_cache(maxsize=16)
def rules_for_centres(placement: Placement, size: ElementSize) -> Placement:
    """Those that keep whole elements in the area and apart. But for a box, a rectangle counts as its circle."""
    radius_wl, keys = diameter_wl(size) / 2, dict(placement)
    spacing_wl = 2 * radius_wl if placement.line_axis is None else sides_wl(size)[placement.line_axis]
    keys |= {"least_spacing_wl": max(placement.least_spacing_wl, spacing_wl), "clearance_wl": radius_wl}
    room_wl = []
    if placement.radius_wl:
        keys["radius_wl"] = placement.radius_wl - radius_wl
        room_wl.append(keys["radius_wl"])
    if placement.box_wl:
        keys["box_wl"] = [side and side - own for side, own in zip(placement.box_wl, sides_wl(size), strict=True)]
        room_wl += [left for left, side in zip(keys["box_wl"], placement.box_wl, strict=True) if side]
    if min(room_wl, default=1) < 1e-3:
        raise InputError(f"an element {size_text(size)} leaves no room in {placement.room_text()}", "element_size_wl")
    try:
        return CentreRules.parse(keys)
    except InputError as error:
        raise InputError(f"with elements {size_text(size)}, {error.cause}", f"placement.{error.field}") from None


def outlines_wl(size: ElementSize, layout: Layout) -> Floats:
    """[element, point, 2]: each element's border as it is seen from +z, closed."""
    if isinstance(size, tuple):
        own_wl = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * size / 2
    else:
        turn = np.linspace(0, 2 * np.pi, 25)
        own_wl = size / 2 * np.column_stack([np.cos(turn), np.sin(turn)])
    return layout.xy_wl[:, None] + (own_wl if layout.frames is None else own_wl @ layout.frames[:, :2, :2])
