"""Putting tasks in order of time, and copying arrays inside kernels."""

import numpy as np

from evosched.core._links import NEVER
from evosched.core.compiler import inlined, leading_zeros, routine

_MOST_BITS = 10  # of one digit
_TALLIES = 2**_MOST_BITS + 1


def sort_scratch(tasks: int) -> np.ndarray:
    return np.zeros(tasks + _TALLIES, np.uint32)


@routine
def sort_by_time(order: np.ndarray, times: np.ndarray, falling: bool, scratch: np.ndarray, out: np.ndarray) -> None:
    """A radix sort of `order` into `out`, which may be the same. Tasks that tie keep their order.

    `falling` gives the exact reverse. `scratch` comes from `sort_scratch`, and says how many tasks there are.
    """
    size, least, most = len(scratch) - _TALLIES, np.int32(NEVER), np.int32(-NEVER)
    for task in range(size):
        least, most = min(least, times[task]), max(most, times[task])
        scratch[task] = order[task]
    bits = 64 - leading_zeros(np.uint64((most - least) | 1))
    digits = -(-bits // _MOST_BITS)
    width, tally = -(-bits // digits), scratch[size:]
    mask = (1 << width) - 1
    for digit in range(digits):
        if digit:
            copy_into(out[:size], scratch)
        shift, values = digit * width, min(mask, most - least) + 1
        for value in range(values + 1):
            tally[value] = 0
        for task in range(size):
            tally[np.uint32((((times[task] - least) >> shift) & mask) + 1)] += 1
        total, step = (size - 1, -1) if falling and digit == digits - 1 else (0, 1)
        for value in range(values):
            total += step * np.int64(tally[value])
            tally[value] = total
        for position in range(size):
            slot = np.uint32(((times[scratch[position]] - least) >> shift) & mask)
            out[tally[slot]] = scratch[position]
            tally[slot] += step


@inlined
def copy_into(source: np.ndarray, target: np.ndarray) -> None:
    """numba's `target[:] = source` allocates, in case the two overlap."""
    for cell in range(len(source)):
        target[cell] = source[cell]
