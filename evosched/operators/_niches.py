"""Survival in niches that shrink over the budget."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core.compiler import byte_distance, inlined, inner
from evosched.encodings import Composite, ListSpace, Space
from evosched.operators._base import Survival
from evosched.operators._selection import Replacement, Scored, one_objective_only
from evosched.problems import SchedulingProblem, expected_schedules

_SKETCH = 64  # bytes that stand for a genome when distances are taken


class Niches(Survival):
    """A child competes with its nearest neighbour if that lies within a radius, and else with the worst.

    The radius shrinks to nothing over the budget, and the population with it, so the search converges just
    as the budget ends.
    """

    name = "niches"
    radius: Annotated[
        float | None,
        Field(ge=0, description="The first, as a share of the usual distance between members. Unset: from the budget."),
    ] = None
    last_size: Annotated[float, Field(gt=0, le=1, description="The last population as a share of the first.")] = 0.3
    generations: Annotated[
        int | None, Field(ge=1, description="Generations to shrink over, for a loop that does not tell its end.")
    ] = None

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return one_objective_only(problem)

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        return NicheReplacement(problem, self).survivors((genomes, scores), count, count, 0, rng)


def usual_radius(problem: SchedulingProblem) -> float:
    """A longer run can afford to stay wider apart."""
    return 0.085 * math.log10(max(expected_schedules(problem), 1))


class NicheReplacement(Replacement):
    """Genomes are compared by their sketches, which are 64 bytes each whatever the size of the project."""

    children = 0.5
    concurrent = True

    def __init__(self, problem: SchedulingProblem, niches: Niches) -> None:
        super().__init__(problem, niches)
        self._niches, self._plan = niches, _sketch_plan(problem.space)
        self._sketches: np.ndarray | None = None  # of the members that `admit` returned
        self._rounds, self._radius, self._began = 0, 0.0, 0.0

    def survivors(
        self, candidates: Scored, members: int, count: int, progress: float, rng: np.random.Generator
    ) -> np.ndarray:
        """The same competition as in `admit`, with row numbers in place of the genomes."""
        genomes, scores = candidates
        rows = np.arange(len(genomes), dtype=np.int32).reshape(-1, 1)
        everyone = rows, np.array(scores, np.float64, order="C"), _sketched(self._plan, genomes)
        old, new = (Members(*(array[part] for array in everyone)) for part in (slice(members), slice(members, None)))
        return np.asarray(self._competed(old, new, count, progress).genomes[:, 0])

    def admit(self, members: Scored, children: Scored, count: int, progress: float, rng: np.random.Generator) -> Scored:
        old = Members(*members, _sketched(self._plan, members[0]) if self._sketches is None else self._sketches)
        new = Members(*children, _sketched(self._plan, children[0]))
        genomes, scores, self._sketches = self._competed(old, new, count, progress)
        return genomes, scores

    def _competed(self, members: "Members", children: "Members", count: int, progress: float) -> "Members":
        niches = self._niches
        if self._rounds == 0:
            wide = members.sketches.astype(np.int64)
            share = usual_radius(self._problem) if niches.radius is None else niches.radius
            self._radius = share * float(np.abs(wide - np.roll(wide, 1, axis=0)).sum(axis=1).mean())
            self._began = min(progress, 0.999)
        self._rounds += 1
        left = (1 - progress) / (1 - self._began)
        left = max(0, min(left, 1 - self._rounds / (niches.generations or math.inf)))
        wanted = max(min(count, 4), int(count * (niches.last_size + (1 - niches.last_size) * left)))
        _compete(members, children, self._radius * left, wanted)
        return Members(*(array[:wanted] for array in members))


class Members(NamedTuple):
    genomes: np.ndarray
    scores: np.ndarray
    sketches: np.ndarray


class SketchPlan(NamedTuple):
    """Gene g adds to byte `cell[g]`. In a list, the task at g adds its position to that task's byte."""

    cell: np.ndarray
    scale: np.ndarray  # brings a gene's range, or a list's length, to what one byte can hold
    lower: np.ndarray
    listed: int  # the genome's first genes that are a list


def _sketch_plan(space: Space) -> SketchPlan:
    first = space.segments[0][0] if isinstance(space, Composite) else space
    listed = first.size if isinstance(first, ListSpace) else 0
    cell = np.arange(space.size, dtype=np.uint32) % _SKETCH
    span = space.upper.astype(np.float64) - space.lower
    scale = 255 / np.maximum(span, 1) / -(-space.size // _SKETCH)
    if listed:  # beside a list, a switch such as its direction must not outweigh a task's place
        scale[listed:][span[listed:] == 1] /= 16
    for segment, genes in getattr(space, "segments", ()):
        scale[genes] *= segment.kind != "pace"
    return SketchPlan(cell, scale.astype(np.float32), space.lower.astype(np.float32), listed)


def _sketched(plan: SketchPlan, genomes: np.ndarray) -> np.ndarray:
    sketches = np.empty((len(genomes), _SKETCH), np.uint8)
    _sketch(plan, genomes, np.empty(_SKETCH, np.float32), sketches)
    return sketches


@inner
def _sketch(plan: SketchPlan, genomes: np.ndarray, sums: np.ndarray, sketches: np.ndarray) -> None:
    for row in range(len(genomes)):
        for cell in range(_SKETCH):
            sums[cell] = 0
        for gene in range(plan.listed):
            sums[np.uint32(genomes[row, gene]) % _SKETCH] += np.float32(gene) * plan.scale[0]
        for gene in range(plan.listed, genomes.shape[1]):
            sums[plan.cell[gene]] += (np.float32(genomes[row, gene]) - plan.lower[gene]) * plan.scale[gene]
        for cell in range(_SKETCH):
            sketches[row, cell] = sums[cell]


@inlined
def no_worse(one: Members, row: int, other: Members, rival: int) -> bool:
    return bool((one.scores[row, 0], one.scores[row, 1]) <= (other.scores[rival, 0], other.scores[rival, 1]))


@inlined
def replace_member(source: Members, row: int, target: Members, place: int) -> None:
    target.scores[place, 0], target.scores[place, 1] = source.scores[row, 0], source.scores[row, 1]
    for gene in range(source.genomes.shape[1]):
        target.genomes[place, gene] = source.genomes[row, gene]
    for cell in range(source.sketches.shape[1]):
        target.sketches[place, cell] = source.sketches[row, cell]


@inlined
def _worst(members: Members, count: int) -> int:
    worst = 0
    for row in range(1, count):
        if not no_worse(members, row, members, worst):
            worst = row
    return worst


@inner
def _compete(members: Members, children: Members, radius: float, wanted: int) -> None:
    """Let each child compete, then drop the worst members until `wanted` are left, at the front."""
    count = len(members.genomes)
    worst = _worst(members, count)
    for child in range(len(children.genomes)):
        if no_worse(children, child, members, worst):
            distance, nearest = _nearest(members.sketches, children.sketches[child])
            rival = nearest if distance <= radius else worst
            if no_worse(children, child, members, rival):
                replace_member(children, child, members, rival)
                worst = _worst(members, count) if rival == worst else worst
    for last in range(count - 1, wanted - 1, -1):
        replace_member(members, last, members, _worst(members, last + 1))


@inlined
def _nearest(sketches: np.ndarray, sketch: np.ndarray) -> tuple[int, int]:
    best = 2**62
    for row in range(len(sketches)):
        best = min(best, byte_distance(sketches, row * _SKETCH, sketch) << 32 | row)
    return best >> 32, best & (2**32 - 1)
