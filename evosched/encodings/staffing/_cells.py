"""Finding the few cells of a repaired allocation that hold a load, 64 cells at a time."""

import numpy as np

from evosched.core.compiler import WINDOW, inlined, nonzero_bytes


@inlined
def filled_cells(genome: np.ndarray, first: int, count: int) -> np.uint64:
    """A bit for each of the `count` cells from `first`, set where it is not 0. `count` is from 1 to 64."""
    if first + WINDOW <= len(genome):
        return np.uint64(nonzero_bytes(genome, first) & (~np.uint64(0) >> np.uint64(WINDOW - count)))
    bits = np.uint64(0)
    for cell in range(count):
        bits |= np.uint64(genome[first + cell] > 0) << np.uint64(cell)
    return bits
