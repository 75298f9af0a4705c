"""The load on the busiest pools of workers, as one vector: a quick test that rules out most starts."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from evosched.model.multiskill import MultiskillInstance
from evosched.model.multiskill._bounds import worker_pools

LANES = 16
_VECTOR = ir.VectorType(ir.IntType(16), LANES)


def pool_loads(instance: MultiskillInstance) -> tuple[np.ndarray, np.ndarray]:
    """For each task and pool: how many workers the task takes, and how many that leaves for others."""
    durations = np.array(instance.durations)
    pools = sorted(worker_pools(instance), key=lambda pool: -(durations @ pool.uses) / pool.size)[:LANES]
    uses, sizes = np.zeros((len(durations), LANES), np.int16), np.zeros(LANES, np.int16)
    for lane, pool in enumerate(pools):
        uses[:, lane], sizes[lane] = pool.uses, pool.size
    return uses, sizes - uses


def _rows(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The addresses of the vectors that the arguments name, each by an array and a row."""
    arrays = (context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, 2))
    starts = (builder.bitcast(array.data, _VECTOR.as_pointer()) for array in arrays)
    return [builder.gep(start, [row]) for start, row in zip(starts, arguments[1::2], strict=True)]


@intrinsic
def exceeds(_typing: Any, loads: Any, row: Any, limits: Any, limit_row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        load, limit = (builder.load(address, align=2) for address in _rows(context, builder, signature, arguments))
        lanes = builder.bitcast(builder.icmp_signed(">", load, limit), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", lanes, lanes.type(0))

    return types.boolean(loads, types.intp, limits, types.intp), generate


def _update(combine: Any) -> Any:
    @intrinsic
    def update(_typing: Any, targets: Any, row: Any, sources: Any, source_row: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            target, source = _rows(context, builder, signature, arguments)
            builder.store(combine(builder, builder.load(target, align=2), builder.load(source, align=2)), target, 2)
            return context.get_dummy_value()

        return types.void(targets, types.intp, sources, types.intp), generate

    return update


add_row = _update(ir.IRBuilder.add)
copy_row = _update(lambda _builder, _old, new: new)
