"""The most robust start times for a plan's resource flow network.

They solve a linear program whose constraints are all `time[after] >= time[before] + gap`. Its dual is a minimum-cost
flow, solved here by successive shortest paths with the times as potentials. A general solver needs milliseconds to
start; this one starts from a feasible plan and ends in microseconds.
"""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._flows import HANDOVER, LINK_FROM_FINISH, FlowNetwork, find_arcs
from evosched.encodings.robust._plans import Evaluator
from evosched.encodings.robust._tables import Tables

_MOST_VISITS = 1_500_000  # of nodes, in one solve: a time limit must hold on the largest networks too
_FAR = 2**60
_DISTANCE, _VIA, _SETTLED, _SEEN = range(4)


class BufferProgram(NamedTuple):
    """Maximise the sum of `gain` x `time`, over a node for each start and a node for the end of each buffer.

    If only one link limits a buffer, the buffer ends at that successor's own node. In the dual, a node's gain is its
    supply of flow. Arc 2k is a constraint, and arc 2k + 1 is its reverse in the residual network.
    """

    end_node: np.ndarray  # by task, the node at which its buffer ends
    objective: np.ndarray  # the gains before any flow, in whole numbers so that the flows are exact
    sources: np.ndarray  # the nodes with a gain, the latest first
    floored: np.ndarray  # the tasks whose earliest start does not follow from their predecessors
    time: np.ndarray
    gain: np.ndarray
    first: np.ndarray  # each node's arcs are a linked list
    following: np.ndarray
    target: np.ndarray
    gap: np.ndarray
    room: np.ndarray  # the flow that an arc can still take
    search: np.ndarray  # the rows above, for the search of a shortest path

    @classmethod
    def of(cls, tables: Tables, network: FlowNetwork) -> "BufferProgram":
        size, links = len(tables.duration), tables.rules.successors
        tasks, counts = np.arange(size - 1), np.diff(links.first)
        end_node = np.where((counts[:-1] == 1) & (not tables.general), links.tasks[links.first[:-2]], size + tasks)
        weights, gain = np.rint(tables.weight[:-1] * 2.0**50).astype(np.int64), np.zeros(2 * size, np.int64)
        np.add.at(gain, end_node, weights)
        gain[tasks] -= weights
        implied = np.full(size, -1)
        np.maximum.at(implied, links.tasks, np.repeat(tables.earliest + tables.duration, counts))
        backwards = tables.order[::-1].astype(np.int64)
        nodes = np.column_stack([size + backwards, backwards]).ravel()
        time, residual, first = np.zeros((3, 2 * size), np.int64)
        following, target, gap, room = np.zeros((4, 2 * (4 * size + len(network.gap))), np.int64)
        arrays = time, residual, first, following, target, gap, room
        floored = np.flatnonzero(implied < tables.earliest)
        return cls(end_node, gain, nodes[gain[nodes] > 0], floored, *arrays, np.full((4, 2 * size), _FAR))

    @inlined
    def constrain(self, arc: int, before: int, after: int, gap: int) -> int:
        """Add a constraint as arc number `arc`, and return the next free number."""
        self.target[arc], self.gap[arc], self.room[arc] = after, gap, _FAR
        self.target[arc + 1], self.gap[arc + 1], self.room[arc + 1] = before, -gap, 0
        self.following[arc], self.first[before] = self.first[before], arc
        self.following[arc + 1], self.first[after] = self.first[after], arc + 1
        return arc + 2


@inner
def optimise_buffers(evaluator: Evaluator, network: FlowNetwork, program: BufferProgram, plans: np.ndarray) -> None:
    """Give each of these feasible plans the most robust starts that its flow network and its end allow."""
    for starts in plans:
        _constrain_all(evaluator, network, program, starts)
        if _maximise(program, program.sources):
            shift = starts[-1] - program.time[len(starts) - 1]
            for task in range(len(starts) - 1):
                starts[task] = program.time[task] + shift


@inlined
def _constrain_all(evaluator: Evaluator, network: FlowNetwork, program: BufferProgram, starts: np.ndarray) -> None:
    """Set up the program for one plan, whose times are a feasible start."""
    tables, count, last = evaluator.tables, find_arcs(evaluator, network, starts), len(starts) - 1
    for node in range(len(program.gain)):
        program.first[node], program.gain[node] = -1, program.objective[node]
        program.time[node] = starts[node] if node <= last else _FAR
    arc, end = 0, starts[last]
    for task in range(last):
        arc = program.constrain(arc, task, program.end_node[task], network.span[task])
        if tables.general:
            limit = program.time[last + 1 + task] = max(min(end, tables.finish_by[task]), evaluator.stops[task])
            arc = program.constrain(arc, last + 1 + task, last, end - limit)
            arc = program.constrain(arc, task, last, end - network.latest[task])
    for task in program.floored:
        arc = program.constrain(arc, last, task, tables.earliest[task] - end)
    for at in range(count):
        before, after, gap = np.int64(network.before[at]), network.after[at], network.gap[at]
        if network.kind[at] == LINK_FROM_FINISH or (tables.hold and network.kind[at] == HANDOVER):
            before, gap = program.end_node[before], gap - network.span[before]
            if network.kind[at] != HANDOVER and before > last and program.time[before] > starts[after] - gap:
                program.time[before] = starts[after] - gap
                if tables.hold:  # resources are held until the first successor starts, so that one must stay first
                    arc = program.constrain(arc, after, before, 0)
        if before != after:
            arc = program.constrain(arc, before, after, gap)


@routine
def _maximise(program: BufferProgram, nodes: np.ndarray) -> bool:
    """Move feasible times to an optimum, up to a common shift. Returns False if that takes too long."""
    visits = 0
    for source in nodes:
        while program.gain[source] > 0:
            visits += _push(program, np.int64(source))
            if visits > _MOST_VISITS:
                return False
    return True


@inlined
def _push(program: BufferProgram, source: int) -> int:
    """Send flow along a shortest path from `source` to a node with a negative gain. Returns the nodes visited.

    This is Dijkstra's search, with all nodes of one distance settled together, since most arcs have no slack. In terms
    of times, `source` moves later and pushes along all that it runs into, until it meets a node that gains from being
    earlier.
    """
    distance, settled, seen = program.search[_DISTANCE], program.search[_SETTLED], program.search[_SEEN]
    distance[source], settled[0] = 0, source
    done, count, waiting, level, sink = 0, 1, 0, 0, -1
    while sink < 0:
        if done == count:
            count, waiting, level = _next_level(distance, settled, seen, count, waiting, level)
        node = np.uint64(settled[done])
        done += 1
        if program.gain[node] < 0:
            sink = settled[done - 1]
        arc = program.first[node]
        while arc >= 0 and sink < 0:
            index = np.uint64(arc)
            other = np.uint64(program.target[index])
            reach = level + program.time[other] - program.time[node] - program.gap[index]
            if program.room[index] > 0 and reach < distance[other]:
                if reach == level:
                    settled[count] = other
                    count += 1
                    sink = program.target[index] if program.gain[other] < 0 else sink
                elif distance[other] == _FAR:
                    seen[waiting] = other
                    waiting += 1
                distance[other], program.search[_VIA, other] = reach, arc
            arc = program.following[index]
    for position in range(count):
        program.time[settled[position]] += level - distance[settled[position]]
        distance[settled[position]] = _FAR
    for position in range(waiting):
        distance[seen[position]] = _FAR
    _augment(program, source, sink)
    return count + waiting


@inlined
def _next_level(
    distance: np.ndarray, settled: np.ndarray, seen: np.ndarray, count: int, waiting: int, level: int
) -> tuple[int, int, int]:
    """Settle the nearest of the nodes seen. Returns how many are then settled and seen, and the new distance."""
    nearest, kept = _FAR, 0
    for position in range(waiting):
        if distance[seen[position]] > level:
            nearest = min(nearest, distance[seen[position]])
    for position in range(waiting):
        node = seen[position]
        if distance[node] == nearest:
            settled[count] = node
            count += 1
        elif distance[node] > nearest:
            seen[kept] = node
            kept += 1
    return count, kept, nearest


@inlined
def _augment(program: BufferProgram, source: int, sink: int) -> None:
    """Send as much flow as the path that was found can take."""
    via = program.search[_VIA]
    amount, node = min(program.gain[source], -program.gain[sink]), sink
    while node != source:
        amount, node = min(amount, program.room[via[node]]), program.target[via[node] ^ 1]
    program.gain[source] -= amount
    program.gain[sink] += amount
    node = sink
    while node != source:
        program.room[via[node]] -= amount
        program.room[via[node] ^ 1] += amount
        node = program.target[via[node] ^ 1]
