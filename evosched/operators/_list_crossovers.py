"""Crossovers that keep precedence (Hartmann): a child takes each next task as one parent orders the rest."""

from typing import Any, ClassVar

import numpy as np

from evosched.encodings._kernel import inlined, kernel
from evosched.encodings._random import random_below, streams
from evosched.operators._base import Crossover


class _ListCrossover(Crossover):
    fits = ("activity-list",)
    _cuts: ClassVar[int]  # 0: a new choice of parent at every position

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(_crossed(mothers, fathers, self._cuts, streams(rng)))


class OnePoint(_ListCrossover):
    """The mother's list up to a cut, then the other tasks in the father's order."""

    name = "one-point"
    _cuts = 1


class TwoPoint(_ListCrossover):
    """The mother's order, but the father's between two cuts."""

    name = "two-point"
    _cuts = 2


class UniformCrossover(_ListCrossover):
    """Each position takes the first unplaced task of a random parent."""

    name = "uniform"
    _cuts = 0


@inlined
def take(parent: np.ndarray, cursor: int, child: np.ndarray, begin: int, end: int, placed: np.ndarray) -> int:
    """Fill `child[begin:end]` with the parent's unplaced tasks from `cursor` on. Returns the new cursor."""
    while begin < end:
        task = np.uint32(parent[np.uint32(cursor)])
        child[np.uint32(begin)] = task
        begin += 1 - placed[task]
        placed[task] = 1
        cursor += 1
    return cursor


@kernel
def _crossed(mothers: np.ndarray, fathers: np.ndarray, cuts: int, stream: np.ndarray) -> np.ndarray:
    children, size = np.empty_like(mothers), mothers.shape[1]
    placed = np.empty(size, np.int8)
    for row in range(len(children)):
        mother, father, child = mothers[row], fathers[row], children[row]
        placed[:] = 0
        from_mother = from_father = 0
        if cuts == 0:
            for position in range(size):
                if random_below(stream, 2):
                    from_mother = take(mother, from_mother, child, position, position + 1, placed)
                else:
                    from_father = take(father, from_father, child, position, position + 1, placed)
        else:
            one, other = random_below(stream, size + 1), random_below(stream, size + 1) if cuts == 2 else size
            from_mother = take(mother, 0, child, 0, min(one, other), placed)
            take(father, 0, child, min(one, other), max(one, other), placed)
            take(mother, from_mother, child, max(one, other), size, placed)
    return children
