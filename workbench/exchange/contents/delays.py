"""A table's delays, and the delay lines that can make them."""

import math
from typing import Any

import numpy as np

from workbench.exchange.tables.import_options import needed
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.hardware.feed import USUAL_DELAY_LINE, DelayControl
from workbench.model.size_limits import MOST_BITS
from workbench.model.sky.direction import direction_deg
from workbench.model.value import Floats

_PICOSECONDS = {"ps": 1.0, "ns": 1e3, "us": 1e6, "μs": 1e6, "ms": 1e9, "s": 1e12}
_PICOSECONDS |= {f"{unit}ec": size for unit, size in _PICOSECONDS.items()}
_PICOSECONDS |= {"picoseconds": 1.0, "nanoseconds": 1e3, "microseconds": 1e6, "milliseconds": 1e9, "seconds": 1e12}
_FINEST_PS, _LONGEST_PS = 1e-3, 1e12
_MOST_RIPPLE_WL = 0.25  # of delays about a plane, if they are to say where the beam points


def read_delays_ps(table: Table) -> Floats | None:
    """Each row's. A delay in codes, samples or metres of cable is left unread, and the table's notes say so."""
    timed = [each for each in table.headings if each.role == "delay" and each.unit in ("", *_PICOSECONDS)]
    if not timed:
        return None
    if len(timed) > 1:
        raise needed("columns", f"both '{timed[0].text}' and '{timed[1].text}' are delays; list the one to read")
    column = table.numbers(timed[0])
    for value, unit, line in zip(column.values, column.units, column.lines, strict=True):
        if not unit and value:
            raise needed("columns", f"the file does not give the unit of '{column.title}'; name it, such as delay_ns")
        if (unit and unit not in _PICOSECONDS) or abs(value) * _PICOSECONDS.get(unit, 0) > _LONGEST_PS:
            raise InputError("should be a time of at most a second, such as 435 ps", f"line {line}, {column.title}")
    return (column.values * [_PICOSECONDS.get(unit, 0) for unit in column.units]).round(6)


def from_zero(delay_ps: Floats) -> Floats:
    """[beam, element]. A delay that is common to all elements changes no pattern, and no line can advance a signal."""
    return delay_ps - np.minimum(delay_ps.min(axis=1, keepdims=True), 0)


def delay_lines_for(delay_ps: Floats, notes: list[str]) -> DelayControl:
    """The coarsest that have every one of these delays as a state, or else the finest that span them."""
    keys: dict[str, Any] = dict(USUAL_DELAY_LINE)
    if step_ps := int(np.gcd.reduce(np.rint(delay_ps / _FINEST_PS).astype(np.int64), axis=None)) * _FINEST_PS:
        keys = {"step_ps": round(step_ps, 3), "bits": round(delay_ps.max() / step_ps).bit_length()}
    if keys["bits"] > MOST_BITS:
        keys = {"step_ps": math.ceil(delay_ps.max() / (2**MOST_BITS - 1) / _FINEST_PS) / 1000, "bits": MOST_BITS}
        notes.append(f"The delays were rounded by up to {keys['step_ps'] / 2:.3g} ps.")
    notes.append(
        f"The file names no part, so the delay lines have {keys['bits']} bits of {keys['step_ps']:g} ps. "
        "Pick the real part before using their codes."
    )
    return DelayControl.parse({"per": "element", "shared": False} | keys)


def delayed_aim_deg(positions_wl: Floats, lag_wl: Floats) -> tuple[float, float] | None:
    """Where delays point a flat array. Unlike phases, they tell the beam from its grating lobes."""
    offset_wl, lag_wl = positions_wl - positions_wl.mean(axis=0), lag_wl - lag_wl.mean()
    uv = np.linalg.lstsq(offset_wl, lag_wl, rcond=1e-6)[0]
    if len(uv) > 2 or math.hypot(*uv) > 1 or np.abs(offset_wl @ uv - lag_wl).max() > _MOST_RIPPLE_WL:
        return None
    theta_deg, phi_deg = direction_deg(*uv)
    return (round(theta_deg, 2), round(phi_deg, 2) % 360) if theta_deg >= 0.005 else (0.0, 0.0)
