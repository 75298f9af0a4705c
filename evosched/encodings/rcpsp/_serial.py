"""The serial scheme: each task of a list in turn, at its earliest feasible time."""

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings._lists import Links
from evosched.encodings._vectors import (
    BLOCK,
    WINDOW,
    leading_zeros,
    periods_with_room,
    scalar_load,
    take_room,
    trailing_zeros,
)
from evosched.encodings.rcpsp._tables import Demands, Scratch, Tables

# Windows begin at multiples of half their width: a load that matches an earlier store need not wait for it.
_HALF = WINDOW // 2
_ALL = np.uint64(2**64 - 1)


@inner
def place_serial(tables: Tables, links: Links, release: np.ndarray, order: np.ndarray, scratch: Scratch) -> int:
    """Fill `scratch.finish` and return the makespan. With successors for `links`, time runs backwards."""
    clear(tables, scratch)
    makespan = 0
    for position in range(len(order)):
        task = np.uint32(order[position])
        start = earliest_start(links, scratch.finish, task, release[task])
        finish = place(tables.demands, scratch.free, task, start, tables.duration[task])
        scratch.finish[task] = finish
        makespan = max(makespan, finish)
    scratch.dirty[0] = makespan
    return makespan


@inlined
def clear(tables: Tables, scratch: Scratch) -> None:
    periods = scratch.dirty[0]
    for row, capacity in enumerate(tables.demands.capacity):
        cells = scratch.free[row * tables.stride :]
        for period in range(periods):
            cells[period] = capacity


@inlined
def earliest_start(links: Links, finish: np.ndarray, task: int, release: int) -> int:
    # The first block stands outside the loop, where LLVM would turn its comparisons into branches.
    start = max(release, _last_finish(links, finish, links.first[task]))
    for block in range(links.first[task] + BLOCK, links.first[task + 1], BLOCK):
        start = max(start, _last_finish(links, finish, block))
    return start


@inlined
def _last_finish(links: Links, finish: np.ndarray, block: int) -> int:
    tasks = links.tasks
    return int(
        max(
            max(scalar_load(finish, scalar_load(tasks, block)), scalar_load(finish, scalar_load(tasks, block + 1))),
            max(scalar_load(finish, scalar_load(tasks, block + 2)), scalar_load(finish, scalar_load(tasks, block + 3))),
        )
    )


@inlined
def place(demands: Demands, free: np.ndarray, task: int, start: int, duration: int) -> int:
    """Book the task's first fit at or after `start`, and return its finish."""
    if np.uint32(duration - 1) >= _HALF:
        start = _first_long_fit(demands, free, task, start, duration)
        book(demands, free, task, start, duration)
        return start + duration
    base = start & -_HALF
    starts = _run_starts(_fitting(demands, free, task, base), duration) & (_ALL << np.uint64(start - base))
    while starts == 0:
        base += _HALF
        starts = _run_starts(_fitting(demands, free, task, base), duration)
    skip = trailing_zeros(starts)
    _take(demands, free, task, base, skip, duration)
    return int(base + skip + duration)


@inlined
def book(demands: Demands, free: np.ndarray, task: int, start: int, duration: int) -> None:
    """Take the task's demands from its periods, which must have room for them."""
    finish = start + duration
    while start < finish:
        skip = start & (_HALF - 1)
        length = min(finish - start, WINDOW - skip)
        _take(demands, free, task, start - skip, skip, length)
        start += length


@inlined
def _fitting(demands: Demands, free: np.ndarray, task: int, base: int) -> np.uint64:
    """A bit for each of the 64 periods from `base` in which every resource has room for the task."""
    fits, block, end = _ALL, np.int64(demands.first[task]), demands.first[task + 1]
    while True:
        fits &= periods_with_room(free, demands.row, demands.amount, block, base)
        block += BLOCK
        if block >= end:
            return fits


@inlined
def _take(demands: Demands, free: np.ndarray, task: int, base: int, skip: int, length: int) -> None:
    block, end = np.int64(demands.first[task]), demands.first[task + 1]
    while True:
        take_room(free, demands.row, demands.amount, block, base, np.uint8(skip), np.uint8(length))
        block += BLOCK
        if block >= end:
            return


@inlined
def _run_starts(bits: np.uint64, length: int) -> np.uint64:
    """The bits at which `length` set bits in a row begin, for a `length` from 1 to 32."""
    for halving in range(5):  # these five shifts add up to length - 1
        bits &= bits >> np.uint64((length - 1 + (1 << halving)) >> (halving + 1))
    return bits


@inlined
def _first_long_fit(demands: Demands, free: np.ndarray, task: int, start: int, duration: int) -> int:
    cursor = start
    while cursor < start + duration:
        wanted = _ALL >> np.uint64(max(WINDOW - (start + duration - cursor), 0))
        blocked = ~_fitting(demands, free, task, cursor) & wanted
        if blocked:
            start = cursor = cursor + WINDOW - leading_zeros(blocked)
        else:
            cursor += WINDOW
    return start
