"""The parallel scheme: at each decision time, start every eligible task that fits, in list order."""

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings.rcpsp._serial import book, clear, earliest_start
from evosched.encodings.rcpsp._tables import Demands, Scratch, Tables

_NEVER = 2**31 - 1


@inner
def place_parallel(tables: Tables, order: np.ndarray, scratch: Scratch) -> int:
    """Fill `scratch.finish` and return the makespan."""
    clear(tables, scratch)
    finish, pending = scratch.finish, scratch.order
    count = len(order)
    for position in range(count):
        pending[position], finish[position] = order[position], _NEVER
    time = makespan = 0
    while count:
        kept, next_time = 0, _NEVER
        for position in range(count):
            task = np.uint32(pending[position])
            ready = earliest_start(tables.predecessors, finish, task, tables.release[task])
            if ready <= time and _fits_now(tables.demands, scratch.free, task, time):
                book(tables.demands, scratch.free, task, time, tables.duration[task])
                finish[task] = time + tables.duration[task]
                makespan = max(makespan, finish[task])
            else:
                pending[kept] = task
                kept += 1
                next_time = min(next_time, ready if ready > time else _NEVER)
        for other in range(len(order)):
            next_time = min(next_time, finish[other] if finish[other] > time else _NEVER)
        time, count = next_time, kept
    scratch.dirty[0] = makespan
    return makespan


@inlined
def _fits_now(demands: Demands, free: np.ndarray, task: int, time: int) -> bool:
    """No booked task starts later, so room in this period is room in all that follow."""
    fits = True
    for entry in range(demands.first[task], demands.first[task + 1]):
        fits &= free[demands.row[entry] + time] >= demands.amount[entry]
    return fits
