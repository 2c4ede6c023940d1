"""Large arrays of numbers as short text, so that a design stays one JSON file and is cheap to compare and copy."""

import base64
import math
import zlib
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, Strict

from workbench.model.errors import InputError
from workbench.model.value import Complexes, Integers

Packed = Annotated[str, Strict(), Field(repr=False)]
_FULL_SCALE = 32_000
_CENTRE = 128  # Added to small numbers of either sign, it makes their high bytes alike.


def pack(values: NDArray, kind: str) -> str:
    """Base64 of zlib of the numbers as `kind`: all their first bytes, then all their second, which compresses best."""
    planes = np.ascontiguousarray(values, kind).reshape(-1, 1).view(np.uint8).T
    return base64.b64encode(zlib.compress(planes.tobytes())).decode()


@lru_cache(maxsize=16)
def unpack(text: str, kind: str, shape: tuple[int, ...], field: str) -> NDArray:
    """Read-only. `field` is named if the text is damaged."""
    width = np.dtype(kind).itemsize
    size, stream = math.prod(shape) * width, zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(text, validate=True), size + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) == size and stream.eof:
        values = np.frombuffer(data, np.uint8).reshape(width, -1).T.copy().view(kind).reshape(shape)
        values.flags.writeable = False
        if np.isfinite(values).all():
            return values
    raise InputError("is damaged, or does not fit the keys beside it; remove these data and import them again", field)


def pack_smooth(values: Complexes) -> str:
    """For magnitudes of at most 1 that vary slowly along the last axis: second differences of 16-bit numbers."""
    whole = np.stack([np.rint(part * _FULL_SCALE).astype(np.int16) for part in (values.real, values.imag)])
    for _ in range(2):
        whole = np.diff(whole, prepend=np.int16(0))  # Overflow wraps, and the sums wrap back.
    return pack(whole + np.int16(_CENTRE), "<i2")


@lru_cache(maxsize=4)
def unpack_smooth(text: str, shape: tuple[int, ...], field: str) -> Integers:
    """[..., (real, imaginary)], still in 16 bits, since it may be large. `as_complex` takes any part of it."""
    whole = unpack.__wrapped__(text, "<i2", (2, *shape), field) - np.int16(_CENTRE)
    for _ in range(2):
        whole.cumsum(-1, np.int16, whole)
    return np.stack(list(whole), -1)


def as_complex(whole: Integers) -> Complexes:
    """What `pack_smooth` was given, within 2e-5."""
    return np.multiply(whole, np.float32(1 / _FULL_SCALE), order="C").view(np.complex64)[..., 0]
