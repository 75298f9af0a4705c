"""The serial scheme: each task of a list in turn, at its earliest feasible time."""

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings._lists import Links
from evosched.encodings._vectors import WINDOW, add_where, at_most, leading_zeros, trailing_zeros
from evosched.encodings.rcpsp._tables import BLOCK, Demands, Scratch, Tables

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
        finish = place(tables.demands, scratch.used, task, start, tables.duration[task])
        scratch.finish[task] = finish
        makespan = max(makespan, finish)
    scratch.dirty[0] = makespan
    return makespan


@inlined
def clear(tables: Tables, scratch: Scratch) -> None:
    for row in range(tables.rows):
        cells = scratch.used[row * tables.stride :]
        for period in range(scratch.dirty[0]):
            cells[period] = 0


@inlined
def earliest_start(links: Links, finish: np.ndarray, task: int, release: int) -> int:
    start, link = release, links.first[task]
    while True:
        for lane in range(BLOCK):
            start = max(start, finish[links.tasks[np.uint64(link + lane)]])
        link += BLOCK
        if link >= links.first[task + 1]:
            return start


@inlined
def place(demands: Demands, used: np.ndarray, task: int, start: int, duration: int) -> int:
    """Book the task's first fit at or after `start`, and return its finish."""
    if np.uint32(duration - 1) >= _HALF:
        start = _first_long_fit(demands, used, task, start, duration)
        book(demands, used, task, start, duration)
        return start + duration
    base = start & -_HALF
    starts = _run_starts(_fitting(demands, used, task, base), duration) & (_ALL << np.uint64(start - base))
    while starts == 0:
        base += _HALF
        starts = _run_starts(_fitting(demands, used, task, base), duration)
    offset = trailing_zeros(starts)
    _add(demands, used, task, base, (_ALL >> np.uint64(WINDOW - duration)) << np.uint64(offset))
    return int(base + offset + duration)


@inlined
def book(demands: Demands, used: np.ndarray, task: int, start: int, duration: int) -> None:
    """Add the task's demands to its periods, whether or not they fit."""
    for base in range(start, start + duration, WINDOW):
        _add(demands, used, task, base, _first_bits(start + duration - base))


@inlined
def _first_bits(count: int) -> np.uint64:
    return _ALL >> np.uint64(max(WINDOW - count, 0))


@inlined
def _fitting(demands: Demands, used: np.ndarray, task: int, base: int) -> np.uint64:
    """A bit for each of the 64 periods from `base` in which every resource has room for the task."""
    fits, block = _ALL, demands.first[task]
    while True:
        for lane in range(BLOCK):
            entry = np.uint64(block + lane)
            fits &= at_most(used, demands.row[entry] + base, demands.room[entry])
        block += BLOCK
        if block >= demands.first[task + 1]:
            return fits


@inlined
def _add(demands: Demands, used: np.ndarray, task: int, base: int, periods: np.uint64) -> None:
    block = demands.first[task]
    while True:
        for lane in range(BLOCK):
            entry = np.uint64(block + lane)
            add_where(used, demands.row[entry] + base, demands.amount[entry], periods)
        block += BLOCK
        if block >= demands.first[task + 1]:
            return


@inlined
def _run_starts(bits: np.uint64, length: int) -> np.uint64:
    """The bits at which `length` set bits in a row begin, for a `length` from 1 to 32."""
    for halving in range(5):  # these five shifts add up to length - 1
        bits &= bits >> np.uint64((length - 1 + (1 << halving)) >> (halving + 1))
    return bits


@inlined
def _first_long_fit(demands: Demands, used: np.ndarray, task: int, start: int, duration: int) -> int:
    cursor = start
    while cursor < start + duration:
        blocked = ~_fitting(demands, used, task, cursor) & _first_bits(start + duration - cursor)
        if blocked:
            start = cursor = cursor + WINDOW - leading_zeros(blocked)
        else:
            cursor += WINDOW
    return start
