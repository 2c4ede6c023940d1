"""The colour maps. Both are even to the eye, and readable by the colour-blind."""

from functools import cache
from typing import Any

import pyqtgraph as pg

LEVELS, CYCLIC = "viridis", "CET-CBC1"


@cache
def colour_map(name: str) -> Any:
    return pg.colormap.get(name)


def level_ticks(range_db: float) -> dict[float, str]:
    return {-down_db: f"{-down_db} dB" for down_db in range(0, round(range_db) + 1, 10 if range_db <= 60 else 20)}
