"""Where a moving hand will be when a step ends. A search for where it is now would always be a step behind."""

from typing import TypeVar

import numpy as np

from workbench.model.design import Design
from workbench.model.edits.revision import with_beams
from workbench.model.errors import InputError
from workbench.model.value import Value

Part = TypeVar("Part", bound=Value)
# Only places are led, since a level that overshoots may be out of reach. A move larger than these is a jump.
_ANGLE_KEYS = "steer_deg", "direction_deg", "around_deg", "theta_deg", "phi_deg", "az_deg", "el_deg"
_MOST_MOVE = dict.fromkeys(_ANGLE_KEYS, 15.0) | {"polygon_uv": 0.25}
_LISTS = "masks", "sidelobe_regions", "nulls"
# A result is on screen from one step after it was asked for until two steps after.
_STEPS_AHEAD = 1.5


def led(before: Design, now: Design) -> Design:
    """`now`, with whatever has moved since `before`, a step ago, moved on. `now` itself if nothing can be."""
    if len(before.beams) != len(now.beams):
        return now
    try:
        beams = tuple(map(_moved_on, before.beams, now.beams))
        if beams == now.beams:
            return now
        is_turned = any(old.steer_deg != new.steer_deg for old, new in zip(now.beams, beams, strict=True))
        return with_beams(now, beams) if is_turned else now.replace(beams=beams)
    except InputError:  # It would leave the sky, or run into another region.
        return now


def _moved_on(before: Part, now: Part) -> Part:
    changes: dict[str, object] = {}
    for key in type(now).model_fields:
        old, new = getattr(before, key), getattr(now, key)
        if (key not in _MOST_MOVE and key not in _LISTS) or not (old and new) or old == new or len(old) != len(new):
            continue
        if key in _LISTS:
            changes[key] = tuple(map(_moved_on, old, new))
        elif np.abs(move := np.subtract(new, old)).max() <= _MOST_MOVE[key]:
            changes[key] = (new + _STEPS_AHEAD * move).tolist()
    return now.replace(**changes) if changes else now
