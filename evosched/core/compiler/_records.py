"""Named tuples of arrays, handed to kernels by address.

numba passes a tuple by value, seven words for each array, and types it anew on every call from Python. With tuples
as deep as ours, both cost more than the work. A kernel reads `by_address(record)` just as it would read the tuple,
and gains two things, both settled at compile time:

- It can call the record's `inlined` and `routine` methods. So one loop serves every record that has those methods.
- A field that holds a `bool` is a switch: the branch that `if record.switch` rules out is not compiled at all.
  Each combination of switches is compiled anew, so a flag that costs little at run time is an `int` instead.
"""

import zlib
from functools import cache, reduce
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

from evosched.core.compiler._cache import code_digest
from evosched.core.compiler._interpreted import INTERPRETED

types: Any = numba.core.types
Record = TypeVar("Record")

_WORD = ir.IntType(64)
_FIELD_WORDS = 3  # a number or an address, then an array's shape
_classes: dict[str, type] = {}


class HandleType(types.Type):
    """`title` names the record's class and its code, so that an edit to a method is never met by a cached kernel."""

    def __init__(self, title: str, fields: dict[str, Any]) -> None:
        self.title, self.fields = title, fields
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind in fields.items())})")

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
            elif value is not None:
                number = value.address if isinstance(value, Handle) else value
                words.view(np.float64 if isinstance(value, float) else np.int64)[0] = number
        self.address = self._words.ctypes.data
        kinds = (types.literal(value) if isinstance(value, bool) else numba.typeof(value) for value in self._values)
        self._numba_type_ = HandleType(_title(record.__class__), dict(zip(record._fields, kinds, strict=True)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Handle, (self._record,)


def by_address(record: Record) -> Record:
    """Wrap a named tuple of arrays for kernels. Python can still read its fields."""
    return record if INTERPRETED else cast(Record, Handle(record))


@cache
def _title(record_class: type) -> str:
    title = f"{record_class.__name__}@{code_digest(record_class)}"
    _classes[title] = record_class
    return title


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
        method = getattr(_classes[kind.title], name, None)
        return types.BoundFunction(_template(method), kind) if hasattr(method, "resolve") else kind.fields.get(name)


@cache
def _template(method: Any) -> Any:
    class Call(AbstractTemplate):
        key = f"method {id(method)}"

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            found = method.resolve((self.this, *arguments))[0]
            return signature(found.return_type, *found.args[1:], recvr=self.this)

    @lower_builtin(Call.key, types.VarArg(types.Any))
    def call(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return method.resolve(called.args)[1](context, builder, values)

    return Call


@lower_getattr_generic(HandleType)
def _read_field(context: Any, builder: Any, kind: HandleType, address: Any, name: str) -> Any:
    field, first = kind.fields[name], list(kind.fields).index(name) * _FIELD_WORDS

    def word(number: int) -> Any:
        value = builder.load(builder.gep(builder.inttoptr(address, _WORD.as_pointer()), [_WORD(first + number)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that loops need not load it again
        return value

    if isinstance(field, types.Array):
        return _array_at(context, builder, field, word(0), [word(1 + axis) for axis in range(field.ndim)])
    if isinstance(field, types.Float):
        return builder.bitcast(word(0), ir.DoubleType())
    if field == types.none:
        return context.get_dummy_value()
    return builder.trunc(word(0), ir.IntType(1)) if isinstance(field, types.Boolean) else word(0)


def _array_at(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """An array that owns nothing. It is built in registers, since numba's way through memory is slow to compile."""
    model, item = context.data_model_manager[kind], context.get_data_type(kind.dtype)
    size = _WORD(context.get_abi_sizeof(item))
    members = {
        "nitems": reduce(builder.mul, shape),
        "itemsize": size,
        "data": builder.inttoptr(address, item.as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, [*(builder.mul(length, size) for length in shape[1:]), size]),
    }
    array = model.get_value_type()(None)
    for name, value in members.items():
        array = model.set(builder, array, value, name)
    return array
