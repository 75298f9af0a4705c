"""Vector instructions for the capacity scan: 64 periods of one resource at a time.

These are LLVM's portable vectors. They become AVX-512, AVX2 or NEON code, whichever the machine has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WINDOW = 64


def _window(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """The address of `cells[offset : offset + 64]` as one vector, and the third argument in every lane."""
    cells, offset, value = arguments[:3]
    dtype = signature.args[0].dtype
    vector = ir.VectorType(context.get_data_type(dtype), WINDOW)
    data = context.make_array(signature.args[0])(context, builder, cells).data
    address = builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
    value = context.cast(builder, value, signature.args[2], dtype)
    first_lane = builder.insert_element(ir.Constant(vector, ir.Undefined), value, ir.IntType(32)(0))
    lanes = ir.Constant(ir.VectorType(ir.IntType(32), WINDOW), None)
    return address, builder.shuffle_vector(first_lane, first_lane, lanes)


@intrinsic
def at_most(_typing: Any, cells: Any, offset: Any, limit: Any) -> Any:
    """A bit for each of the 64 cells from `offset`, set where the cell is at most `limit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, limits = _window(context, builder, signature, arguments)
        return builder.bitcast(builder.icmp_unsigned("<=", builder.load(address, align=1), limits), ir.IntType(64))

    return types.uint64(cells, types.intp, limit), generate


@intrinsic
def add_where(_typing: Any, cells: Any, offset: Any, amount: Any, bits: Any) -> Any:
    """Add `amount` to those of the 64 cells from `offset` whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, amounts = _window(context, builder, signature, arguments)
        chosen = builder.bitcast(arguments[3], ir.VectorType(ir.IntType(1), WINDOW))
        old = builder.load(address, align=1)
        builder.store(builder.select(chosen, builder.add(old, amounts), old), address, align=1)
        return context.get_dummy_value()

    return types.void(cells, types.intp, amount, types.uint64), generate


@intrinsic
def trailing_zeros(_typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate


@intrinsic
def leading_zeros(_typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate
