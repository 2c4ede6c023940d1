"""What the editor fills in when the user switches something on: rules that suit the array as it is."""

import math
from typing import Any

import numpy as np

from workbench.model.design import Design
from workbench.model.placement.rules import Placement

_SPACING_WL = 0.5
_ROOM = 1.2  # A sparse layout wants more room than the regular one that it starts from.
_NO_OUTLINE: dict[str, Any] = {"radius_wl": None, "box_wl": None, "outline_wl": None}


def shape_of(rules: Placement) -> str:
    return (
        "polygon" if rules.outline_wl else "disc" if rules.radius_wl else "box" if rules.line_axis is None else "line"
    )


def outline_keys(design: Design, shape: str) -> dict[str, Any]:
    """The keys of a `Placement` for an area of this shape."""
    xy_wl, spacing_wl = design.layout.xy_wl, design.placement.least_spacing_wl if design.placement else _SPACING_WL
    least_wl = spacing_wl * math.sqrt(len(xy_wl))
    width, height = (_rounded(_ROOM * max(2 * each, least_wl)) for each in np.abs(xy_wl).max(axis=0))
    radius = _rounded(_ROOM * max(np.hypot(*xy_wl.T).max(), 0.6 * least_wl))
    if shape == "line":
        length = _rounded(max(width, height, _ROOM * spacing_wl * len(xy_wl)))
        return _NO_OUTLINE | {"box_wl": (length, 0.0) if np.ptp(xy_wl[:, 0]) or len(xy_wl) == 1 else (0.0, length)}
    if shape == "polygon":
        hexagon = radius * np.exp(1j * np.pi * np.arange(6) / 3)
        return _NO_OUTLINE | {"outline_wl": np.column_stack([hexagon.real, hexagon.imag]).round(2).tolist()}
    return _NO_OUTLINE | ({"radius_wl": radius} if shape == "disc" else {"box_wl": (width, height)})


def with_moves(design: Design, moves: str | None) -> Design:
    if moves is None:
        cannot_thin = design.objective == "fewest_elements" and design.feed.switch is None
        return design.replace(placement=None, objective="margin" if cannot_thin else design.objective)
    is_line = np.ptp(design.layout.xy_wl, axis=0).min() == 0
    shape = "disc" if moves == "rings" else "line" if is_line else "box" if design.array.kind == "grid" else "disc"
    rules = {"least_spacing_wl": _SPACING_WL} | outline_keys(design, shape)
    if design.placement and (moves == "points" or design.placement.line_axis is None):
        rules = dict(design.placement) | {"pinned_wl": ()}
    most = len(design.layout) if moves == "rings" else None
    return design.replace(placement=rules | {"moves": moves, "most_elements": most})


def _rounded(length_wl: float) -> float:
    return math.ceil(10 * length_wl - 1e-9) / 10
