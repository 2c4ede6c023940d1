"""The limits' colours, and two colour maps that are even to the eye and readable by the colour-blind."""

from functools import cache
from typing import Any

import pyqtgraph as pg

from workbench.gui.theme import Theme
from workbench.pattern.views.beam_cut import CutLimit

LEVELS, CYCLIC = "viridis", "CET-CBC1"
MAP_INK, MASK_INK, BROKEN_INK = "#ffffff", "#ffc9f0", "#ff2d2d"  # over a map, whatever the theme


@cache
def colour_map(name: str) -> Any:
    return pg.colormap.get(name)


def level_ticks(range_db: float) -> dict[float, str]:
    return {-down_db: f"{-down_db} dB" for down_db in range(0, round(range_db) + 1, 10 if range_db <= 60 else 20)}


def limit_colour(theme: Theme, each: CutLimit) -> str:
    if each.limit.key == "sll_db":
        return theme.muted
    return theme.good if each.limit.is_floor or each.limit.key == "template_db" else theme.text
