"""Crossovers that keep precedence (Hartmann): a child takes each next task as one parent orders the rest."""

from functools import lru_cache
from threading import get_ident
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import NEVER, random_below, streams
from evosched.core.compiler import by_address, inlined, inner, kernel
from evosched.model import InputError, Share
from evosched.operators._base import Crossover

TWO_POINT, AS_IT_STANDS, REORDERED = range(3)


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


class Stretch(Crossover):
    """A stretch of the list follows the father and the rest the mother, in one of three ways at random.

    The ways: the two-point crossover; the father's stretch as it stands, with the tasks before and after it in
    the mother's order; and the mother's list, with the tasks of her stretch in the father's order.
    The tasks of the stretch take the father's modes, pieces and delays, if the genome has any.
    """

    name = "stretch"
    fits: ClassVar[tuple[str, ...]] = ("activity-list", "linked")
    shortest: Annotated[Share, Field(description="The shortest stretch, as a share of the list.")] = 0.25
    longest: Annotated[Share, Field(description="The longest stretch, as a share of the list.")] = 0.75

    def model_post_init(self, context: Any) -> None:
        if self.shortest > self.longest:
            raise InputError(f"shortest ({self.shortest}) is above longest ({self.longest})", ("shortest",))

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self._children(problem, mothers, fathers, rng, (TWO_POINT, AS_IT_STANDS, REORDERED), 1, 0)

    def _children(
        self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator, *choice: Any
    ) -> np.ndarray:
        segments = getattr(problem.space, "segments", [(problem.space, None)])
        size = segments[0][0].size
        linked = tuple(
            (genes.start, getattr(space, "first_task", 0), space.size)
            for space, genes in segments
            if space.kind in ("modes", "pieces", "delays")
        )
        lengths, children = (round(share * size) for share in (self.shortest, self.longest)), mothers.copy()
        _stretch(_rule(size, linked, *lengths, *choice, get_ident()), mothers, fathers, children, streams(rng))
        return children


class StretchRule(NamedTuple):
    """A genome is a list of `size` tasks, then segments with a gene for each task, then any other genes."""

    size: int
    linked: np.ndarray  # for each such segment: its first gene, the task of that gene, and its size
    shortest: int
    longest: int
    ways: np.ndarray  # one is drawn for each child
    tries: int
    checkpoints: int  # genes of pace, which are the last but one
    placed: np.ndarray

    @inlined
    def choose(self, mother: np.ndarray, father: np.ndarray, stream: np.ndarray) -> tuple[int, int]:
        """Of some random stretches, the one over which the father's pace most exceeds the mother's."""
        best, most = (0, 0), -NEVER
        for _ in range(self.tries):
            length = self.shortest + random_below(stream, self.longest - self.shortest + 1)
            begin, gain = random_below(stream, self.size - length + 1), 0
            if self.checkpoints:
                first, scale = len(mother) - 0.5 - self.checkpoints, (self.checkpoints - 1) / self.size
                since, until = np.uint64(first + begin * scale), np.uint64(first + (begin + length) * scale)
                gain = father[until] - father[since] - mother[until] + mother[since]
            if gain > most:
                best, most = (begin, begin + length), gain
        return best


@lru_cache(maxsize=64)
def _rule(
    size: int,
    linked: tuple[tuple[int, int, int], ...],
    shortest: int,
    longest: int,
    ways: tuple[int, ...],
    tries: int,
    checkpoints: int,
    thread: int,
) -> StretchRule:
    """One for each thread, since it holds scratch."""
    segments, placed = np.array(linked, np.int64).reshape(-1, 3), np.empty(size, np.int8)
    return by_address(StretchRule(size, segments, shortest, longest, np.array(ways), tries, checkpoints, placed))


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
            _two_point(mother, father, child, min(one, other), max(one, other), placed)
    return children


@inner
def _stretch(
    rule: StretchRule, mothers: np.ndarray, fathers: np.ndarray, children: np.ndarray, stream: np.ndarray
) -> None:
    size, placed = rule.size, rule.placed
    for row in range(len(children)):
        mother, father, child = mothers[row], fathers[row], children[row]
        (begin, end), way = rule.choose(mother, father, stream), rule.ways[random_below(stream, len(rule.ways))]
        for task in range(size):
            placed[task] = way != TWO_POINT
        if way == TWO_POINT:
            _two_point(mother, father, child, begin, end, placed)
        elif way == AS_IT_STANDS:
            _keep(father, child, begin, end)
            _reorder(father, mother, child, 0, begin, placed)
            _reorder(father, mother, child, end, size, placed)
        else:
            _reorder(mother, father, child, begin, end, placed)
        for segment in range(len(rule.linked)):
            for position in range(begin, end):
                place = child[np.uint64(position)] - rule.linked[segment, 1]
                if 0 <= place < rule.linked[segment, 2]:
                    gene = np.uint64(rule.linked[segment, 0] + place)
                    child[gene] = father[gene]


@inlined
def _two_point(
    mother: np.ndarray, father: np.ndarray, child: np.ndarray, begin: int, end: int, placed: np.ndarray
) -> None:
    take(mother, 0, child, 0, begin, placed)
    take(father, 0, child, begin, end, placed)
    take(mother, begin, child, end, len(placed), placed)


@inlined
def _keep(parent: np.ndarray, child: np.ndarray, begin: int, end: int) -> None:
    for position in range(np.uint64(begin), np.uint64(end)):
        child[position] = parent[position]


@inlined
def _reorder(owner: np.ndarray, guide: np.ndarray, child: np.ndarray, begin: int, end: int, placed: np.ndarray) -> None:
    """Fill `child[begin:end]` with the owner's tasks of that stretch, in the guide's order. All start as placed."""
    for position in range(begin, end):
        placed[np.uint32(owner[np.uint32(position)])] = 0
    take(guide, 0, child, begin, end, placed)
