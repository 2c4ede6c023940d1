"""The variables of a level 5 .mat file.

They are read here because SciPy's reader trusts the sizes that it is told, and texts are written here because
GNU Octave cuts short those that SciPy writes, by a character for each one beyond ASCII.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from workbench.model.codebook import MOST_BOOK_BEAMS
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_BEAMS, MOST_ELEMENTS, MOST_FILE_BYTES

_HEADER_BYTES = 128
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED, _UTF8, _UTF16 = 1, 5, 6, 14, 15, 16, 17
_CELL_CLASS, _STRUCT_CLASS, _CHAR_CLASS, _DOUBLE_CLASS = 1, 2, 4, 6
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<f4", 9: "<f8", 12: "<i8", 13: "<u8"}
_MOST_VARIABLES = 1000


def is_mat_file(data: bytes) -> bool:
    return data.startswith((b"MATLAB ", b"Octave ")) and b"\0" in data[:_HEADER_BYTES]


def mat_bytes(variables: Mapping[str, Any]) -> bytes:
    """Each value is an array, a number, a text or a list of texts."""
    from scipy.io import savemat

    texts = {name: value for name, value in variables.items() if isinstance(value, str | list)}
    file = io.BytesIO()
    savemat(file, {name: value for name, value in variables.items() if name not in texts}, oned_as="column")
    return file.getvalue() + b"".join(_text_matrix(name, value) for name, value in texts.items())


def _tagged(kind: int, content: bytes) -> bytes:
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def _text_matrix(name: str, value: str | list[str]) -> bytes:
    if isinstance(value, str):
        units = value.encode("utf-16-le")
        kind, length, content = _CHAR_CLASS, len(units) // 2, _tagged(_UTF16, units)
        if value.isascii():
            content = _tagged(_UTF8, value.encode())
    else:
        kind, length, content = _CELL_CLASS, len(value), b"".join(_text_matrix("", each) for each in value)
    head = _tagged(_UINT32, struct.pack("<II", kind, 0)) + _tagged(_INT32, struct.pack("<ii", 1, length))
    return _tagged(_MATRIX, head + _tagged(_INT8, name.encode()) + content)


def mat_variables(data: bytes) -> dict[str, Any]:
    """Numeric matrices, texts and short lists of texts; None for any other. A struct's fields are `name.field`."""
    if data[_HEADER_BYTES - 4 : _HEADER_BYTES] != b"\0\1IM":
        raise InputError("is not a level 5 .mat file; in MATLAB, save it with -v7")
    try:
        return dict(_variables(memoryview(data)[_HEADER_BYTES:]))
    except InputError:
        raise
    except (ValueError, LookupError, ArithmeticError, struct.error, zlib.error):
        raise InputError("is a damaged .mat file; save it again") from None


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """(type, content) of each tagged element."""
    for _ in range(_MOST_VARIABLES):
        if not data:
            return
        kind, size = struct.unpack_from("<II", data)
        if kind >> 16:  # A small element shares eight bytes with its tag.
            yield kind & 0xFFFF, data[4 : 4 + min(kind >> 16, 4)]
            data = data[8:]
            continue
        if size > len(data) - 8:
            raise ValueError
        yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]
    raise InputError(f"holds more than the limit of {_MOST_VARIABLES:,} variables")


def _variables(data: memoryview) -> Iterator[tuple[str, Any]]:
    room = MOST_FILE_BYTES
    for kind, content in _elements(data):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(f"unpacks to more than the limit of {MOST_FILE_BYTES // 1_000_000} MB")
            kind, content = next(_elements(memoryview(unpacked)), (0, content))
        if kind == _MATRIX:
            name, value = _matrix(content)
            if isinstance(value, dict):
                yield from ((f"{name}.{field}", each) for field, each in value.items())
            elif name:
                yield name, value


def _matrix(content: memoryview, is_member: bool = False) -> tuple[str, Any]:
    """Its name and its value."""
    (_, flags), (_, dimensions), (_, name_bytes), *parts = _elements(content)
    kind, shape, name = (
        flags[0],
        np.frombuffer(dimensions[:64], "<i4").tolist(),
        bytes(name_bytes[:64]).decode("latin-1"),
    )
    if kind == _CELL_CLASS and not is_member and len(parts) <= MOST_BOOK_BEAMS:
        members = [_matrix(part, True)[1] for _, part in parts if part]
        return name, members if all(isinstance(member, str) for member in members) else None
    if kind == _STRUCT_CLASS and not is_member and shape == [1, 1]:
        (_, width_bytes), (_, names), *fields = parts
        width = struct.unpack("<i", width_bytes)[0]
        keys = (bytes(names[at * width : (at + 1) * width][:64]).partition(b"\0")[0] for at in range(len(fields)))
        values = (_matrix(part, True)[1] if part else None for _, part in fields)
        return name, {key.decode("latin-1"): value for key, value in zip(keys, values, strict=True)}
    if kind == _CHAR_CLASS and parts:
        return name, bytes(parts[0][1][:4000]).decode("utf-8" if parts[0][0] in (2, _UTF8) else "utf-16-le", "replace")
    if not _DOUBLE_CLASS <= kind <= 15 or len(shape) != 2 or not parts:
        return name, None
    real, *imaginary = (np.frombuffer(part, _NUMBER_TYPES[part_kind]) for part_kind, part in parts[:2])
    if max(math.prod(shape), *map(len, (real, *imaginary))) > MOST_BEAMS * MOST_ELEMENTS:
        return name, None
    with np.errstate(all="ignore"):
        return name, (real + 1j * imaginary[0] if imaginary else real.astype(float)).reshape(shape, order="F")
