"""Linear programs whose constraints are all `time[after] >= time[before] + gap`.

Their dual is a minimum-cost flow, solved here by successive shortest paths with the times as potentials.
A general solver needs milliseconds to start; this one starts from a feasible plan and ends in microseconds.
"""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, routine

_MOST_VISITS = 1_500_000  # of nodes, in one solve: a time limit must hold on the largest networks too
_FAR = 2**60


class Program(NamedTuple):
    """Maximise the sum of `gain` x `time`. Arc 2k is a constraint, and arc 2k + 1 its reverse."""

    time: np.ndarray
    gain: np.ndarray  # adds up to 0
    first: np.ndarray  # each node's arcs are a linked list
    following: np.ndarray
    target: np.ndarray
    gap: np.ndarray
    room: np.ndarray  # the flow that an arc can still take
    search: np.ndarray  # the rows below


_DISTANCE, _VIA, _SETTLED, _SEEN = range(4)


def new_program(nodes: int, constraints: int) -> Program:
    time, gain, first = np.zeros((3, nodes), np.int64)
    following, target, gap, room = np.zeros((4, 2 * constraints), np.int64)
    return Program(time, gain, first, following, target, gap, room, np.full((4, nodes), _FAR))


@inlined
def constrain(program: Program, arc: int, before: int, after: int, gap: int) -> int:
    """Add a constraint as arc number `arc`, and return the next free number."""
    program.target[arc], program.gap[arc], program.room[arc] = after, gap, _FAR
    program.target[arc + 1], program.gap[arc + 1], program.room[arc + 1] = before, -gap, 0
    program.following[arc], program.first[before] = program.first[before], arc
    program.following[arc + 1], program.first[after] = program.first[after], arc + 1
    return arc + 2


@routine
def maximise(program: Program, nodes: np.ndarray) -> bool:
    """Move feasible times to an optimum, up to a common shift. Returns False if that takes too long."""
    visits = 0
    for source in nodes:
        while program.gain[source] > 0:
            visits += _push(program, np.int64(source))
            if visits > _MOST_VISITS:
                return False
    return True


@inlined
def _push(program: Program, source: int) -> int:
    """Move `source` later, with all that it runs into, until it meets a node that would rather be earlier."""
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
    """Settle the nearest of the nodes seen."""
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
def _augment(program: Program, source: int, sink: int) -> None:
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
