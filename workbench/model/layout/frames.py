"""How each element is turned: the direction that it faces, and its axis."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.errors import InputError
from workbench.model.value import Floats

_LEAST_LENGTH = 1e-9
_LEAST_SINE = 1e-3  # of the angle between an axis and its facing: vectors in files are rounded about this much


def frames_of(facing: ArrayLike | None, axis: ArrayLike | None) -> Floats | None:
    """[element, (own x, y, z), 3], from vectors of any length; by default +z and +x. None if no element is turned."""
    given = {"facing": [[0, 0, 1]] if facing is None else facing, "axis": [[1, 0, 0]] if axis is None else axis}
    for key, vectors in given.items():
        for at in np.flatnonzero(np.linalg.norm(vectors, axis=1) < _LEAST_LENGTH)[:1]:
            raise InputError("is a zero vector, which has no direction", f"{key}[{at}]")
    z, x = np.broadcast_arrays(*(each / np.linalg.norm(each, axis=1, keepdims=True) for each in given.values()))
    x = x - z * (x * z).sum(axis=1, keepdims=True)
    for at in np.flatnonzero(np.linalg.norm(x, axis=1) < _LEAST_SINE)[:1]:
        if axis is None:
            raise InputError(f"is missing: element {at + 1} faces along x, the default axis", "axis")
        raise InputError(f"lies along the facing of element {at + 1}, and must point across it", f"axis[{at}]")
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    frames = np.stack([x, np.cross(z, x), z], axis=1)
    return None if np.abs(frames - np.eye(3)).max() < _LEAST_LENGTH else frames
