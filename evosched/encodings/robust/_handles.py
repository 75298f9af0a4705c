"""Named tuples of arrays, handed to kernels by address.

numba passes a tuple by value, seven words for each array, and types it anew on every call from Python. With tuples
as deep as ours, both cost more than the work. A kernel reads a `Handle` just as it would read the tuple.
"""

import zlib
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

Record = TypeVar("Record")

_WORD = ir.IntType(64)
_FIELD_WORDS = 3  # a number or an address, then an array's shape


class HandleType(types.Type):
    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"Handle({', '.join(f'{name}: {kind}' for name, kind in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Handle{zlib.crc32(self.name.encode())}", ()


class Handle:
    """Keeps the tuple's arrays alive. They must be contiguous, of one or two dimensions."""

    address: int

    def __init__(self, record: Any) -> None:
        self._record = record
        self._values = [Handle(value) if isinstance(value, tuple) else value for value in record]
        self._words = np.zeros((len(record), _FIELD_WORDS), np.int64)
        for words, value in zip(self._words, self._values, strict=True):
            if isinstance(value, np.ndarray):
                words[: 1 + value.ndim] = value.ctypes.data, *value.shape
            else:
                number = value.address if isinstance(value, Handle) else value
                words.view(np.float64 if isinstance(value, float) else np.int64)[0] = number
        self.address = self._words.ctypes.data
        self._numba_type_ = HandleType(dict(zip(record._fields, map(numba.typeof, self._values), strict=True)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Handle, (self._record,)


def by_address(record: Record) -> Record:
    return cast(Record, Handle(record))


@register_model(HandleType)
class _HandleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: HandleType) -> None:
        super().__init__(manager, kind, _WORD)


@unbox(HandleType)
def _unbox(kind: HandleType, handle: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(handle, "address")
    word = unboxing.pyapi.long_as_longlong(address)
    unboxing.pyapi.decref(address)
    return NativeValue(word)


@infer_getattr
class _HandleFields(AttributeTemplate):
    key = HandleType

    def generic_resolve(self, kind: HandleType, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(HandleType)
def _read_field(context: Any, builder: Any, kind: HandleType, address: Any, name: str) -> Any:
    field, first = kind.fields[name], list(kind.fields).index(name) * _FIELD_WORDS

    def word(number: int) -> Any:
        value = builder.load(builder.gep(builder.inttoptr(address, _WORD.as_pointer()), [_WORD(first + number)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that loops need not load it again
        return value

    if isinstance(field, types.Array):
        array, item = context.make_array(field)(context, builder), _WORD(field.dtype.bitwidth // 8)
        shape = [word(1 + axis) for axis in range(field.ndim)]
        strides = [*(builder.mul(length, item) for length in shape[1:]), item]
        populate_array(array, builder.inttoptr(word(0), array.data.type), shape, strides, item, None)
        return array._getvalue()
    if isinstance(field, types.Float):
        return builder.bitcast(word(0), ir.DoubleType())
    return builder.trunc(word(0), ir.IntType(1)) if isinstance(field, types.Boolean) else word(0)
