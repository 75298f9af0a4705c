"""A binary heap inside kernels. The caller keeps its count, and `items[0]` is the item of the least key."""

import numpy as np

from evosched.core.compiler import inlined


@inlined
def heap_push(keys: np.ndarray, items: np.ndarray, hole: int, key: float, item: int) -> int:
    """Add an item to a heap whose first free place is `hole`. Returns the new count."""
    count = hole + 1
    while hole and keys[np.uint32((hole - 1) >> 1)] > key:
        parent = np.uint32((hole - 1) >> 1)
        items[np.uint32(hole)], keys[np.uint32(hole)] = items[parent], keys[parent]
        hole = (hole - 1) >> 1
    items[np.uint32(hole)], keys[np.uint32(hole)] = item, key
    return count


@inlined
def heap_pop(keys: np.ndarray, items: np.ndarray, count: int) -> int:
    """Take the item of the least key from a heap of `count` items, and return it."""
    first, hole = items[0], 0
    while 2 * hole + 2 < count:
        child = 2 * hole + 1
        child += keys[np.uint32(child + 1)] < keys[np.uint32(child)]
        items[np.uint32(hole)], keys[np.uint32(hole)] = items[np.uint32(child)], keys[np.uint32(child)]
        hole = child
    if hole < count - 1:
        heap_push(keys, items, hole, keys[count - 1], items[count - 1])
    return int(first)
