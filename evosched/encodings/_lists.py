"""Activity lists: every task once, each after all its predecessors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.core import Graph, Links, acyclic_links, heap_pop, heap_push, random_below, streams
from evosched.core.compiler import inlined, inner, kernel
from evosched.encodings._space import Space
from evosched.model import Network
from evosched.model.project import ProjectInstance, earliest_finishes, earliest_starts, tails_of, timing_of


class ListSpace(Space):
    """Topological orders of a network's task numbers."""

    kind = "activity-list"

    def __init__(self, network: Network[Any], durations: Sequence[int]) -> None:
        super().__init__(0, np.full(len(network), len(network) - 1))
        self.network = network
        self.cycle = np.arange(len(network))  # tasks with one number here lie on a cycle of minimum and maximum lags
        self.graph = Graph.of(network)
        tails = np.array(network.tails(durations))
        self.latest_finish = (tails + np.array(durations)).max() - tails
        self.earliest_start = np.array(network.heads(durations))
        self._baseline: list[float] | None = None

    @property
    def has_cycles(self) -> bool:
        """Whether minimum and maximum lags tie some tasks into a cycle structure."""
        return len(set(self.cycle.tolist())) < self.size

    def follow(self, instance: ProjectInstance, _owners: Sequence[int] | None = None) -> None:
        """Take note of the instance's baseline, if it has one."""
        if told := timing_of(instance).baselines:
            self._baseline = [told.get(task, 0) for task in _owners or range(self.size)]

    def with_baseline(self, keys: np.ndarray) -> np.ndarray:
        """Let the first row of keys give the baseline's order, so that a plan that was levelled does not get longer."""
        if self._baseline:
            keys[:1] = self._baseline
        return keys

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(_random_lists(self.graph, count, streams(rng)))

    def by_priority(self, keys: np.ndarray) -> np.ndarray:
        """For each row of keys, the list that always takes the eligible task of least key."""
        return _by_priority(self.graph, keys)

    def by_priority_backwards(self, keys: np.ndarray) -> np.ndarray:
        """`by_priority` from the end: of the tasks whose successors are listed, the one of greatest key."""
        mirrored = Graph(self.graph.successors, self.graph.predecessors)
        return _by_priority(mirrored, -keys)[:, ::-1]

    def fault(self, genomes: np.ndarray) -> str | None:
        if fault := super().fault(genomes):
            return fault
        ranked = np.sort(genomes, axis=1)
        repeated = ranked[:, 1:][ranked[:, 1:] == ranked[:, :-1]]
        return f"{self.network.label(int(repeated[0]))} is in a list twice" if len(repeated) else None

    def disorder(self, genomes: np.ndarray) -> str | None:
        lists, seen_in = np.ascontiguousarray(genomes, self.dtype), np.zeros(self.size, np.int64)
        task, predecessor = _broken_link(self.graph.predecessors, lists, seen_in)
        if task < 0:
            return None
        label = self.network.label
        return f"{label(task)} comes before its predecessor {label(predecessor)}; use the repair 'topological'"

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(_displacements(first, second))


def project_lists(instance: ProjectInstance, network: Network[Any] | None = None) -> ListSpace:
    """The lists of a project with lags and windows, which its earliest and latest times then follow."""
    lists = ListSpace(network or instance.network, instance.durations)
    lists.earliest_start, lists.latest_finish = np.array(earliest_starts(instance)), _latest_finishes(instance)
    lists.cycle = acyclic_links(lists.network, timing_of(instance).arcs)[1]
    return lists


def _latest_finishes(instance: ProjectInstance) -> np.ndarray:
    """By the links, and by the windows and due dates of each task and of all that follow it."""
    timing, network, durations = timing_of(instance), instance.network, instance.durations
    end = max(earliest_finishes(instance))
    latest = np.minimum(
        end - np.array(tails_of(instance)), np.minimum(timing.latest_finish, np.add(timing.latest_start, durations))
    )
    for due in timing.dues if instance.keep_due else ():
        latest[list(due.tasks)] = latest[list(due.tasks)].clip(max=timing.tick_at(due.time))
    for task in reversed(network.order):
        for predecessor in network.predecessors[task]:
            latest[predecessor] = min(latest[predecessor], latest[task] - durations[task] + durations[predecessor])
    return np.asarray(latest)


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


def _by_priority(graph: Graph, keys: np.ndarray) -> np.ndarray:
    if keys.shape[1] != len(graph.predecessors.first) - 1:
        raise ValueError("a row of keys must have one for each entry of a list")
    lists, (waiting, heap) = np.empty(keys.shape, np.int32), np.empty((2, keys.shape[1]), np.int32)
    _lists_by_priority(graph, np.ascontiguousarray(keys, np.float64), waiting, np.empty(len(heap)), heap, lists)
    return lists


@inner
def _lists_by_priority(
    graph: Graph, keys: np.ndarray, waiting: np.ndarray, heap_keys: np.ndarray, heap: np.ndarray, lists: np.ndarray
) -> None:
    """Always take the eligible task of least key. `waiting` and the heap's two arrays are scratch, one cell a task."""
    for row in range(len(keys)):
        own, out = keys[row], lists[row]
        eligible = _count_predecessors(graph.predecessors, waiting, out)
        for source in range(eligible):
            heap_push(heap_keys, heap, source, own[out[source]], out[source])
        for position in range(len(waiting)):
            task = out[position] = heap_pop(heap_keys, heap, eligible)
            eligible -= 1
            for link in range(graph.successors.first[task], graph.successors.first[task + 1]):
                successor = graph.successors.tasks[link]
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    eligible = heap_push(heap_keys, heap, eligible, own[successor], successor)


@inner
def _broken_link(predecessors: Links, lists: np.ndarray, seen_in: np.ndarray) -> tuple[int, int]:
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
