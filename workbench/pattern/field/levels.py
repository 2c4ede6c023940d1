"""Levels of one pattern, or of many builds at once."""

from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Of one pattern, a float, or None for NaN. Of many builds, the array as it is."""
    if np.ndim(value):
        return value
    return None if np.isnan(value) else float(value)
