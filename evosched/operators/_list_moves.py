"""Mutations of an activity list. Zhang, "Neighborhood Search Algorithm to Solve RCPSP", gives two of them."""

from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import Graph, is_linked, random_below
from evosched.core.compiler import Compiled, inlined, inner
from evosched.operators._base import CompiledMutation

_JUMP, _MICRO, _INSERT = range(3)


class ListMoves(NamedTuple):
    graph: Graph
    move: int
    tries: int
    positions: np.ndarray  # a permutation, shuffled in part for each genome to draw distinct positions


class _ListMutation(CompiledMutation):
    fits = ("activity-list",)
    _move: ClassVar[int]
    count: Annotated[int, Field(ge=0, description="Distinct random positions to try.")] = 1

    def mover(self, problem: Any) -> Compiled:
        size = problem.space.size
        return Compiled(_move_tasks, ListMoves(problem.space.graph, self._move, min(self.count, size), np.arange(size)))


class Jump(_ListMutation):
    """Move a task right, to just before its first successor (Zhang, section 3.5)."""

    name = "jump"
    _move = _JUMP


class Micro(_ListMutation):
    """Swap a task with its left neighbour, unless that is a predecessor (Zhang, section 3.6)."""

    name = "micro"
    _move = _MICRO


class Insert(_ListMutation):
    """Move a task to any other place between its last predecessor and its first successor."""

    name = "insert"
    _move = _INSERT


@inlined
def leftmost(graph: Graph, order: np.ndarray, position: int) -> int:
    task = order[position]
    while position > 0 and not is_linked(graph.predecessors, task, order[position - 1]):
        position -= 1
    return position


@inlined
def rightmost(graph: Graph, order: np.ndarray, position: int) -> int:
    task = order[position]
    while position + 1 < len(order) and not is_linked(graph.successors, task, order[position + 1]):
        position += 1
    return position


@inlined
def relocate(order: np.ndarray, source: int, target: int) -> None:
    task = order[source]
    for position in range(source, target):
        order[position] = order[position + 1]
    for position in range(source, target, -1):
        order[position] = order[position - 1]
    order[target] = task


@inlined
def _target(moves: ListMoves, order: np.ndarray, position: int, stream: np.ndarray) -> int:
    if moves.move == _MICRO:
        free = position > 0 and not is_linked(moves.graph.predecessors, order[position], order[position - 1])
        return position - 1 if free else position
    right = rightmost(moves.graph, order, position)
    left = right if moves.move == _JUMP else leftmost(moves.graph, order, position)
    if left == right:
        return int(right)
    target = left + random_below(stream, right - left)
    return int(target + (target >= position))


@inner
def _move_tasks(moves: ListMoves, order: np.ndarray, stream: np.ndarray) -> int:
    key, positions = 0, moves.positions
    for drawn in range(moves.tries):
        pick = drawn + random_below(stream, len(order) - drawn)
        positions[drawn], positions[pick] = positions[pick], positions[drawn]
        source = positions[drawn]
        target = _target(moves, order, source, stream)
        key += (order[source] + 1) * np.sign(target - source)
        relocate(order, source, target)
    return key
