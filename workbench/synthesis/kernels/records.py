"""Groups of arrays and numbers that kernels take by reference.

numba passes a tuple by value, as hundreds of machine words to every call, and LLVM spends minutes on that. A record is
one pointer to those words, which a kernel reads as it needs them.
"""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

from workbench.model.computed_once import computed_once

_WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True)
class Record:
    """A subclass is a frozen dataclass of arrays, numbers and other records. Kernels may write to its arrays."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    @computed_once
    def _values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    @computed_once
    def _numba_type_(self) -> "_RecordType":
        return _record_type(type(self).__name__, tuple((name, typeof(value)) for name, value in self._values.items()))

    @computed_once
    def _words(self) -> Any:
        """Kernels hold only the address, so a second array must never take the place of the first."""
        return np.array([word for value in self._values.values() for word in _as_words(value)], np.int64)

    @computed_once
    def _address(self) -> int:
        return int(self._words.ctypes.data)


def _as_words(value: Any) -> list[int]:
    if isinstance(value, np.ndarray):
        return [value.ctypes.data, value.size, *value.shape, *value.strides]
    if isinstance(value, Record):
        return [value._address]
    return [int(np.float64(value).view(np.int64) if isinstance(value, float) else value)]


class _RecordType(types.Type):
    def __init__(self, title: str, members: tuple[tuple[str, Any], ...]) -> None:
        self.members, first = {}, 0
        for name, kind in members:
            self.members[name] = kind, first
            first += 2 + 2 * kind.ndim if isinstance(kind, types.Array) else 1
        self._title = title
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind in members)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self._title, ()


_record_type = cache(_RecordType)


@register_model(_RecordType)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RecordType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_RecordType)
def _unbox(_: _RecordType, record: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(record, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer, is_error=c.pyapi.c_api_error())


@infer_getattr
class _Members(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, record: _RecordType, name: str) -> Any:
        return record.members[name][0] if name in record.members else None


@lower_getattr_generic(_RecordType)
def _read_member(context: Any, builder: Any, record: _RecordType, pointer: Any, name: str) -> Any:
    kind, first = record.members[name]

    def word(offset: int, as_type: Any = _WORD) -> Any:
        loaded = builder.load(builder.bitcast(builder.gep(pointer, [_WORD(first + offset)]), as_type.as_pointer()))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that loops need not read it again
        return loaded

    if isinstance(kind, types.Boolean):
        return builder.icmp_signed("!=", word(0), _WORD(0))
    if not isinstance(kind, types.Array):
        return word(0, context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    array.data, array.nitems = word(0, context.get_data_type(kind.dtype).as_pointer()), word(1)
    array.itemsize = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    array.shape = cgutils.pack_array(builder, [word(2 + axis) for axis in range(kind.ndim)])
    strides = [word(2 + kind.ndim + axis) for axis in range(kind.ndim)]
    array.strides = cgutils.pack_array(builder, [*strides[:-1], array.itemsize] if kind.layout == "C" else strides)
    return array._getvalue()
