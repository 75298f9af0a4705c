"""Activity lists: every task once, each after all its predecessors."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings._kernel import inlined, inner, kernel
from evosched.encodings._random import random_below, streams
from evosched.encodings._space import Space
from evosched.model._network import Network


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


class ListSpace(Space):
    """Topological orders of a network's task numbers."""

    kind = "activity-list"

    def __init__(self, network: Network[Any], durations: Sequence[int]) -> None:
        super().__init__(0, np.full(len(network), len(network) - 1))
        self.network = network
        self.graph = Graph(Links.of(network.predecessors), Links.of(network.successors))
        tails = np.array(network.tails(durations))
        self.latest_finish = (tails + np.array(durations)).max() - tails
        self.earliest_start = np.array(network.heads(durations))

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(_random_lists(self.graph, count, streams(rng)))

    def by_priority(self, keys: np.ndarray) -> np.ndarray:
        """For each row of keys, the list that always takes the eligible task of least key."""
        return np.asarray(_lists_by_priority(self.graph, np.ascontiguousarray(keys, np.float64)))

    def by_priority_backwards(self, keys: np.ndarray) -> np.ndarray:
        """`by_priority` from the end: of the tasks whose successors are listed, the one of greatest key."""
        mirrored = Graph(self.graph.successors, self.graph.predecessors)
        return np.asarray(_lists_by_priority(mirrored, np.ascontiguousarray(-keys, np.float64))[:, ::-1])

    def fault(self, genomes: np.ndarray) -> str | None:
        if fault := super().fault(genomes):
            return fault
        task = _repeated_task(np.ascontiguousarray(genomes, self.dtype))
        return f"{self.network.label(task)} is in a list twice" if task >= 0 else None

    def disorder(self, genomes: np.ndarray) -> str | None:
        task, predecessor = _broken_link(self.graph.predecessors, np.ascontiguousarray(genomes, self.dtype))
        if task < 0:
            return None
        label = self.network.label
        return f"{label(task)} comes before its predecessor {label(predecessor)}; use the repair 'topological'"

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(_displacements(first, second))


@inlined
def is_linked(links: Links, task: int, other: int) -> bool:
    found = False
    for link in range(links.first[task], links.first[task + 1]):
        found |= links.tasks[link] == other
    return found


@inner
def sort_by_time(order: np.ndarray, times: np.ndarray, latest: int, tally: np.ndarray, out: np.ndarray) -> None:
    """Sort `order` by falling time into `out`, with ties reversed, so that the links' order is reversed too.

    A counting sort: `tally` needs room for `latest` + 2 counts.
    """
    for time in range(latest + 2):
        tally[time] = 0
    for number in range(len(order)):
        tally[np.uint32(latest - times[number] + 1)] += 1
    total = 0
    for time in range(latest + 1):
        total += tally[time]
        tally[time] = total
    for position in range(len(order) - 1, -1, -1):
        task = np.uint32(order[np.uint32(position)])
        slot = np.uint32(latest - times[task])
        out[np.uint32(tally[slot])] = task
        tally[slot] += 1


@kernel
def _random_lists(graph: Graph, count: int, stream: np.ndarray) -> np.ndarray:
    size = len(graph.predecessors.first) - 1
    lists = np.empty((count, size), np.int32)
    waiting = np.empty(size, np.int32)
    for order in lists:
        # The eligible tasks stand in the list itself, right behind the chosen ones.
        end = _count_predecessors(graph.predecessors, waiting, order)
        for position in range(size):
            pick = position + random_below(stream, end - position)
            task = order[pick]
            order[pick], order[position] = order[position], task
            for link in range(graph.successors.first[task], graph.successors.first[task + 1]):
                successor = graph.successors.tasks[link]
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    order[end] = successor
                    end += 1
    return lists


@inlined
def _count_predecessors(predecessors: Links, waiting: np.ndarray, sources: np.ndarray) -> int:
    """Fill `waiting`, put the tasks without predecessors in `sources`, and return how many those are."""
    count = 0
    for task in range(len(waiting)):
        waiting[task] = predecessors.first[task + 1] - predecessors.first[task]
        if waiting[task] == 0:
            sources[count] = task
            count += 1
    return count


@kernel
def _lists_by_priority(graph: Graph, keys: np.ndarray) -> np.ndarray:
    lists = np.empty(keys.shape, np.int32)
    waiting, heap = np.empty(keys.shape[1], np.int32), np.empty(keys.shape[1], np.int32)
    for row in range(len(keys)):
        list_by_priority(graph, keys[row], waiting, heap, lists[row])
    return lists


@inner
def list_by_priority(graph: Graph, keys: np.ndarray, waiting: np.ndarray, heap: np.ndarray, out: np.ndarray) -> None:
    """Always take the eligible task of least key. `waiting` and `heap` are scratch, one cell a task."""
    eligible = _count_predecessors(graph.predecessors, waiting, out)
    for source in range(eligible):
        _rise(heap, keys, source, out[source])
    for position in range(len(waiting)):
        task = out[position] = heap[0]
        eligible -= 1
        hole = 0
        while 2 * hole + 1 < eligible:
            child = 2 * hole + 1
            child += child + 1 < eligible and keys[heap[child + 1]] < keys[heap[child]]
            heap[hole], hole = heap[child], child
        _rise(heap, keys, hole, heap[eligible])
        for link in range(graph.successors.first[task], graph.successors.first[task + 1]):
            successor = graph.successors.tasks[link]
            waiting[successor] -= 1
            if waiting[successor] == 0:
                _rise(heap, keys, eligible, np.int32(successor))
                eligible += 1


@inlined
def _rise(heap: np.ndarray, keys: np.ndarray, hole: int, task: int) -> None:
    while hole > 0 and keys[task] < keys[heap[(hole - 1) >> 1]]:
        heap[hole], hole = heap[(hole - 1) >> 1], (hole - 1) >> 1
    heap[hole] = task


@kernel
def _repeated_task(lists: np.ndarray) -> int:
    seen_in = np.zeros(lists.shape[1], np.int64)
    for row in range(len(lists)):
        for task in lists[row]:
            if seen_in[task] == row + 1:
                return int(task)
            seen_in[task] = row + 1
    return -1


@kernel
def _broken_link(predecessors: Links, lists: np.ndarray) -> tuple[int, int]:
    seen_in = np.zeros(lists.shape[1], np.int64)
    for row in range(len(lists)):
        for task in lists[row]:
            for link in range(predecessors.first[task], predecessors.first[task + 1]):
                if seen_in[predecessors.tasks[link]] != row + 1:
                    return int(task), int(predecessors.tasks[link])
            seen_in[task] = row + 1
    return -1, -1


@kernel
def _displacements(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    totals = np.zeros(len(first), np.int64)
    place = np.empty(first.shape[1], np.int32)
    for row in range(len(first)):
        for position in range(len(place)):
            place[np.uint32(first[row, position])] = position
        total = 0
        for position in range(len(place)):
            total += abs(place[np.uint32(second[row, position])] - position)
        totals[row] = total
    return totals
