"""Sets of workers inside kernels: one integer with a bit for each worker, as wide as the workforce needs.

They take `&`, `|`, `^`, `~` and a truth test. Up to 64 workers a set is one register. The width is part of the type
of the array that stores them, so kernels are written once and compiled for each width that they meet.
"""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from evosched.core.compiler._interpreted import in_python
from evosched.core.compiler._parts import inlined

_WIDTHS = (8, 32, 256)  # bytes; few, since each is compiled anew


def pack(sets: Sequence[int], workers: int) -> np.ndarray:
    """Python's ints as an array for `get` and `put`."""
    width = next(width for width in _WIDTHS if 8 * width >= workers)
    return np.frombuffer(bytearray(b"".join(bits.to_bytes(width, "little") for bits in sets)), f"S{width}")


def unpack(sets: np.ndarray) -> list[int]:
    return [int.from_bytes(bits, "little") for bits in sets.tolist()]


class _Set(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"WorkerSet{bits}")


@register_model(_Set)
class _SetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Set) -> None:
        super().__init__(manager, kind, ir.IntType(kind.bits))


def _define(function: Any, arity: int, build: Any, returns: Any = None) -> None:
    def one(first: Any) -> Any:
        return (returns or first) if isinstance(first, _Set) else None

    def two(first: Any, second: Any) -> Any:
        return one(first) if first == second else None

    type_callable(function)(lambda _: one if arity == 1 else two)
    lower_builtin(function, *[_Set] * arity)(lambda _, builder, __, values: build(builder, *values))


for _name, _build in (("and", ir.IRBuilder.and_), ("or", ir.IRBuilder.or_), ("xor", ir.IRBuilder.xor)):
    _define(getattr(operator, f"__{_name}__"), 2, _build)
    _define(getattr(operator, f"__i{_name}__"), 2, _build)
_define(operator.invert, 1, ir.IRBuilder.not_)
_define(bool, 1, lambda builder, bits: builder.icmp_unsigned("!=", bits, bits.type(0)), types.boolean)
_define(operator.not_, 1, lambda builder, bits: builder.icmp_unsigned("==", bits, bits.type(0)), types.boolean)


def _element(sets: Any) -> _Set:
    return _Set(8 * sets.dtype.count)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    pointer = ir.IntType(_element(signature.args[0]).bits).as_pointer()
    return builder.bitcast(builder.gep(data, [arguments[1]]), pointer)


@in_python(lambda sets, index: int.from_bytes(sets[index], "little"))
@intrinsic
def get(_typing: Any, sets: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _element(sets)(sets, types.intp), generate


def _put(sets: np.ndarray, index: int, workers: int) -> None:
    sets[index] = (workers % 256**sets.itemsize).to_bytes(sets.itemsize, "little")


@in_python(_put)
@intrinsic
def put(_typing: Any, sets: Any, index: Any, workers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.void(sets, types.intp, _element(sets)), generate


@in_python(lambda _: 0)
@intrinsic
def nobody(_typing: Any, sets: Any) -> Any:
    """The empty set, as wide as those in `sets`."""
    return _element(sets)(sets), lambda *_: ir.IntType(_element(sets).bits)(0)


def _emitting(build: Any) -> Any:
    return lambda _context, builder, _signature, values: build(builder, *values)


@in_python(lambda _, worker: 1 << worker)
@intrinsic
def only(_typing: Any, sets: Any, worker: Any) -> Any:
    """The set of one worker, as wide as those in `sets`."""
    kind = ir.IntType(_element(sets).bits)
    return _element(sets)(sets, types.intp), _emitting(lambda ops, _, number: ops.shl(kind(1), ops.zext(number, kind)))


@in_python(lambda condition, workers: workers if condition else 0)
@intrinsic
def when(_typing: Any, condition: Any, workers: Any) -> Any:
    """The set if the condition holds and else nobody, without a branch."""
    return workers(types.boolean, workers), _emitting(lambda ops, held, bits: ops.and_(bits, ops.sext(held, bits.type)))


@in_python(int.bit_count)
@intrinsic
def size(_typing: Any, workers: Any) -> Any:
    return types.int64(workers), _emitting(lambda ops, bits: ops.trunc(ops.ctpop(bits), ir.IntType(64)))


@in_python(lambda workers: (workers & -workers).bit_length() - 1)
@intrinsic
def first_number(_typing: Any, workers: Any) -> Any:
    """The lowest number in a set that is not empty."""
    return types.int64(workers), _emitting(
        lambda ops, bits: ops.trunc(ops.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))
    )


@in_python(lambda workers: workers & (workers - 1))
@intrinsic
def rest(_typing: Any, workers: Any) -> Any:
    """The set without its lowest number."""
    return workers(workers), _emitting(lambda ops, bits: ops.and_(bits, ops.sub(bits, bits.type(1))))


@inlined
def first(workers: Any) -> Any:
    return workers ^ rest(workers)


@inlined
def first_few(workers: Any, count: int) -> Any:
    """The `count` lowest numbers of a set, or all if it has fewer."""
    others = workers
    for _ in range(count):
        others = rest(others)
    return workers ^ others


@inlined
def toggle(sets: np.ndarray, index: int, workers: Any) -> None:
    put(sets, index, get(sets, index) ^ workers)


@inlined
def weight_of(workers: Any, weights: np.ndarray) -> float:
    total = 0.0
    while workers:
        total += weights[first_number(workers)]
        workers = rest(workers)
    return total
