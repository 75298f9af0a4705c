"""A project's links as arrays, and the earliest start that they allow."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import BLOCK, inlined, scalar_load
from evosched.model import Network

NEVER = 2**31 - 1


class Links(NamedTuple):
    """Task t's neighbours are `tasks[first[t] : first[t + 1]]`."""

    first: np.ndarray
    tasks: np.ndarray

    @classmethod
    def of(cls, neighbours: Sequence[Sequence[int]]) -> "Links":
        first = np.cumsum([0, *map(len, neighbours)]).astype(np.uint32)
        return cls(first, np.fromiter(chain.from_iterable(neighbours), np.uint32))


class Graph(NamedTuple):
    predecessors: Links
    successors: Links

    @classmethod
    def of(cls, network: Network[Any]) -> "Graph":
        return cls(Links.of(network.predecessors), Links.of(network.successors))


class Ordering(NamedTuple):
    """A network's links in an order in which one sweep passes a value on to all successors, direct or not."""

    order: np.ndarray  # of the tasks, topological; the second row backwards
    source: np.ndarray
    target: np.ndarray

    @classmethod
    def of(cls, network: Network[Any]) -> "Ordering":
        links = [(source, task) for task in network.order for source in network.predecessors[task]]
        source, target = np.array(links, np.uint32).reshape(-1, 2).T.copy()
        return cls(np.array([network.order, network.order[::-1]], np.int32), source, target)

    @inlined
    def pass_on(self, keys: np.ndarray) -> None:
        """Raise each key to its predecessors'. A stable sort of `order[0]` by the keys then keeps every link."""
        for link in range(len(self.source)):
            keys[self.target[link]] = max(keys[self.target[link]], keys[self.source[link]])


def in_blocks(first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Stretch each task's entries to whole blocks. Returns the new `first`, and each old entry's new place."""
    counts = np.diff(first).astype(np.int64)
    stretched = np.append(0, np.cumsum(np.maximum(-(-counts // BLOCK), 1) * BLOCK))
    return stretched.astype(np.uint32), np.arange(first[-1]) + np.repeat(stretched[:-1] - first[:-1], counts)


class Predecessors(NamedTuple):
    """What holds tasks back in one direction of time. Links fill whole blocks, with a dummy whose finish is 0."""

    first: np.ndarray
    tasks: np.ndarray
    release: np.ndarray

    @classmethod
    def of(cls, links: Links, release: np.ndarray) -> "Predecessors":
        first, places = in_blocks(links.first)
        tasks = np.full(first[-1], len(release), np.uint32)
        tasks[places] = links.tasks
        return cls(first, tasks, release.copy())

    @inlined
    def ready_time(self, finish: np.ndarray, task: int) -> int:
        # The first block stands outside the loop, where LLVM would turn its comparisons into branches.
        start = max(self.release[task], _last_finish(self.tasks, finish, self.first[task]))
        for block in range(self.first[task] + BLOCK, self.first[task + 1], BLOCK):
            start = max(start, _last_finish(self.tasks, finish, block))
        return int(start)


@inlined
def _last_finish(tasks: np.ndarray, finish: np.ndarray, block: int) -> int:
    return int(
        max(
            max(scalar_load(finish, scalar_load(tasks, block)), scalar_load(finish, scalar_load(tasks, block + 1))),
            max(scalar_load(finish, scalar_load(tasks, block + 2)), scalar_load(finish, scalar_load(tasks, block + 3))),
        )
    )


@inlined
def is_linked(links: Links, task: int, other: int) -> bool:
    found = False
    for link in range(links.first[task], links.first[task + 1]):
        found |= links.tasks[link] == other
    return found
