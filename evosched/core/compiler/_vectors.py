"""Vector instructions for the capacity scan: 64 periods of four resources at a time.

These are LLVM's portable vectors. They become AVX-512, AVX2 or NEON code, whichever the machine has. Each has its
meaning in plain numpy beside it, which runs when kernels are interpreted.
"""

import ctypes
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from evosched.core.compiler._interpreted import in_python

WINDOW = 64
ALL = np.uint64(2**64 - 1)  # a bit for each period of a window
BLOCK = 4  # resources and links come in fours, so that loops have a length the processor can predict
_BYTES = ir.VectorType(ir.IntType(8), WINDOW)


def _element(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _spread(builder: Any, value: Any) -> Any:
    """The value in every lane."""
    vector = ir.VectorType(value.type, WINDOW)
    first_lane = builder.insert_element(ir.Constant(vector, ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first_lane, first_lane, ir.Constant(ir.VectorType(ir.IntType(32), WINDOW), None))


def _block(context: Any, builder: Any, signature: Any, arguments: Any) -> list[tuple[Any, Any]]:
    """For each of four demands: the address of its resource's window, and its amount in every lane."""
    (free, rows, amounts), (block, base) = zip(signature.args[:3], arguments, strict=False), arguments[3:5]
    found = []
    for lane in range(BLOCK):
        entry = builder.add(block, block.type(lane))
        amount = _spread(builder, builder.load(_element(context, builder, *amounts, entry)))
        cell = builder.add(builder.load(_element(context, builder, *rows, entry)), base)
        found.append((builder.bitcast(_element(context, builder, *free, cell), amount.type.as_pointer()), amount))
    return found


def _as_bits(flags: np.ndarray) -> np.uint64:
    return np.uint64(int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little"))


def _periods_with_room(free: Any, rows: Any, amounts: Any, block: int, base: int) -> np.uint64:
    fits = [free[rows[entry] + base :][:WINDOW] >= amounts[entry] for entry in range(block, block + BLOCK)]
    return _as_bits(np.all(fits, axis=0))


@in_python(_periods_with_room)
@intrinsic
def periods_with_room(_typing: Any, free: Any, rows: Any, amounts: Any, block: Any, base: Any) -> Any:
    """A bit for each of the 64 periods from `base`, set where the four demands from `block` all fit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        windows = _block(context, builder, signature, arguments)
        fits = [builder.icmp_unsigned(">=", builder.load(address, align=1), amount) for address, amount in windows]
        return builder.bitcast(reduce(builder.and_, fits), ir.IntType(WINDOW))

    return types.uint64(free, rows, amounts, types.intp, types.intp), generate


def _take_room(free: Any, rows: Any, amounts: Any, block: int, base: int, skip: int, length: int, undo: bool) -> None:
    for entry in range(block, block + BLOCK):
        room = free[rows[entry] + base :][skip:WINDOW][:length]
        (np.add if undo else np.subtract)(room, amounts[entry], out=room)


@in_python(_take_room)
@intrinsic
def take_room(
    _typing: Any, free: Any, rows: Any, amounts: Any, block: Any, base: Any, skip: Any, length: Any, undo: Any
) -> Any:
    """Subtract the four demands from `length` periods, `skip` into the window at `base`; or with `undo`, add them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        skipped, taken = (_spread(builder, value) for value in arguments[5:7])
        chosen = builder.icmp_unsigned("<", builder.sub(ir.Constant(_BYTES, list(range(WINDOW))), skipped), taken)
        for address, amount in _block(context, builder, signature, arguments):
            masked = builder.and_(amount, builder.sext(chosen, amount.type))
            room = builder.load(address, align=1)
            changed = builder.select(arguments[7], builder.add(room, masked), builder.sub(room, masked))
            builder.store(changed, address, align=1)
        return context.get_dummy_value()

    return types.void(free, rows, amounts, types.intp, types.intp, types.uint8, types.uint8, types.boolean), generate


@in_python(lambda array, index: array[index])
@intrinsic
def scalar_load(_typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, in a form that keeps LLVM from turning a loop of a few steps into slow gathers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _element(context, builder, signature.args[0], *arguments)
        return builder.load_atomic(address, "unordered", array.dtype.bitwidth // 8)

    return array.dtype(array, types.intp), generate


@in_python(lambda bits: (int(bits) & -int(bits)).bit_length() - 1 if bits else 64)
@intrinsic
def trailing_zeros(_typing: Any, bits: Any) -> Any:
    """The number of the lowest set bit, or 64 if there is none."""
    return types.int64(types.uint64), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(0))


@in_python(lambda bits: 64 - int(bits).bit_length())
@intrinsic
def leading_zeros(_typing: Any, bits: Any) -> Any:
    """The number of clear bits above the highest set bit, of 64."""
    return types.int64(types.uint64), lambda _, builder, __, values: builder.ctlz(values[0], ir.IntType(1)(0))


@in_python(lambda cells, first: _as_bits(cells[first:][:WINDOW] != 0))
@intrinsic
def nonzero_bytes(_typing: Any, cells: Any, first: Any) -> Any:
    """A bit for each of the 64 bytes from `first`, set where it is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_element(context, builder, signature.args[0], *arguments), _BYTES.as_pointer())
        filled = builder.icmp_unsigned("!=", builder.load(address, align=1), _BYTES(None))
        return builder.bitcast(filled, ir.IntType(WINDOW))

    return (types.uint64(cells, types.intp), generate) if cells.dtype == types.uint8 and cells.layout == "C" else None


@in_python(lambda address, *words: ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)(address)(*words))
@intrinsic
def call_address(_typing: Any, address: Any, first: Any, second: Any, third: Any) -> Any:
    """Call the C function at an address with three whole numbers. It returns one too."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 3)
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])

    return types.int64(*[types.int64] * 4), generate


def _byte_distance(table: Any, offset: int, probe: Any) -> int:
    return int(np.abs(table.ravel()[offset:][:WINDOW].astype(int) - probe.ravel()[:WINDOW]).sum())


@in_python(_byte_distance)
@intrinsic
def byte_distance(_typing: Any, table: Any, offset: Any, probe: Any) -> Any:
    """The sum of absolute differences between the 64 bytes at `offset` in a table and the first 64 of `probe`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(ir.IntType(32), WINDOW)
        starts = (signature.args[0], *arguments[:2]), (signature.args[2], arguments[2], arguments[1].type(0))
        addresses = (builder.bitcast(_element(context, builder, *start), _BYTES.as_pointer()) for start in starts)
        gaps = builder.sub(*(builder.zext(builder.load(address, align=1), wide) for address in addresses))
        sizes = builder.select(builder.icmp_signed("<", gaps, wide(None)), builder.sub(wide(None), gaps), gaps)
        total = ir.FunctionType(ir.IntType(32), [wide])
        add_lanes = cgutils.get_or_insert_function(builder.module, total, f"llvm.vector.reduce.add.v{WINDOW}i32")
        return builder.zext(builder.call(add_lanes, [sizes]), ir.IntType(64))

    return types.int64(table, types.intp, probe), generate
