"""First crews for a staffed list, and small changes to it."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share
from evosched.core.compiler import Compiled, inlined, inner
from evosched.model import Share
from evosched.operators._base import CompiledMutation, Mutation, Sampling
from evosched.operators._fitting import Segment
from evosched.operators._list_moves import Insert, ListMoves, _move_tasks

_RELEASE_SHARE = 0.25  # of the changes to crews, if a task may wait


class PlainCrews(Sampling):
    """A random list, with staffing left to the weight rule. If rates count, some tasks wait for their cheapest crews.

    Their share runs from all in a batch's first genome, which is the cheapest plan, to none in its last. Otherwise each
    task prefers those who had it in the baseline.
    """

    name = "plain-crews"
    fits = ("staffed-list",)

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        encoding, genomes = problem.encoding, np.zeros((count, problem.space.size), np.int32)
        for space, genes in problem.space.segments:
            if genes not in (encoding.preferences, encoding.waits):
                genomes[:, genes] = space.random(count, rng)
        if encoding.weighs_crews:
            genomes[:, encoding.preferences], waits = encoding.cheapest_preferences, genomes[:, encoding.waits]
            waits[:] = rng.random(waits.shape) < np.linspace(1, 0, count)[:, None]
        elif encoding.baseline_preferences is not None:
            genomes[:, encoding.preferences] = encoding.baseline_preferences
        elif encoding.constrained:  # a task can wait only for a whole crew
            genomes[:, encoding.preferences] = encoding.cheapest_preferences
        return genomes


class HandBack(Mutation):
    """Have random tasks prefer the workers who had them in the baseline, and half of the time wait for them."""

    name = "hand-back"
    fits = ("staffed-list",)
    chance: Annotated[Share, Field(description="The chance that a genome is changed.")] = 0.5

    def refusal(self, problem: Any) -> str | None:
        return None if problem.encoding.workforce.baseline else "no task that is still to start has a 'baseline_staff'"

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding, mutants, baseline = problem.encoding, genomes.copy(), problem.encoding.baseline_preferences
        owner = np.repeat(encoding.workforce.tables.owner, encoding.width)
        for mutant in (mutants[row] for row in np.flatnonzero(rng.random(len(mutants)) < self.chance)):
            handed_over = np.unique(owner[mutant[encoding.preferences] != baseline])
            chosen = rng.permutation(handed_over)[: int((1 + len(handed_over)) ** rng.random() ** 2)]
            np.copyto(mutant[encoding.preferences], baseline, where=np.isin(owner, chosen))
            mutant[encoding.waits][chosen] = rng.random() < 0.5
        return mutants


class _Moves(NamedTuple):
    insert: ListMoves
    tries: int
    crew_share: float
    waiting: float  # the chance that a task then waits for its crew
    width: int
    preferences: int  # the place of the first such gene
    waits: int
    owner: np.ndarray
    first: np.ndarray  # need n's qualified workers are `qualified[first[n] : first[n + 1]]`
    qualified: np.ndarray


class StaffedMove(CompiledMutation):
    """Move a task in the list, or prefer another worker for a need. If rates count, the task then waits for them.

    Under lags, windows or calendars it waits half of the time, since the first crew to be free is not always the best.
    """

    name = "staffed-move"
    fits = ("staffed-list",)
    count: Annotated[int, Field(ge=0, le=10**6, description="Moves to make.")] = 1
    crew_share: Annotated[
        Share | None, Field(description="The share of moves that change a crew. Unset: 0.6 if rates count, else 0.2.")
    ] = None

    def mover(self, problem: Any) -> Compiled:
        encoding = problem.encoding
        workforce, priced = encoding.workforce, encoding.weighs_crews
        waiting = 1.0 if priced else 0.5 * encoding.constrained
        share = (0.6 if priced else 0.2) if self.crew_share is None else self.crew_share
        insert = Insert().mover(Segment(problem.instance, encoding.lists)).data
        places = encoding.width, encoding.preferences.start, encoding.waits.start
        moves = _Moves(insert, self.count, share, waiting, *places, workforce.tables.owner, *workforce.qualified)
        return Compiled(_move, moves)


@inlined
def prefers(genes: np.ndarray, worker: int) -> bool:
    """Whether a set of preferred workers, which begins at `genes[0]`, holds this one."""
    return bool(genes[worker >> 5] >> (worker & 31) & 1)


@inlined
def flip(genes: np.ndarray, worker: int) -> None:
    genes[worker >> 5] ^= 1 << (worker & 31)


@inner
def _move(moves: _Moves, genome: np.ndarray, stream: np.ndarray) -> int:
    tasks, key = len(moves.insert.positions), 0
    for _ in range(moves.tries):
        if len(moves.owner) and random_share(stream) < moves.crew_share:
            key += _change_crew(moves, genome, random_below(stream, len(moves.owner)), stream) << 20
        else:
            key += _move_tasks(moves.insert, genome[:tasks], stream)
    return key


@inlined
def _change_crew(moves: _Moves, genome: np.ndarray, need: int, stream: np.ndarray) -> int:
    """Swap a preferred worker for another, or stop waiting. Returns a key whose sign the reverse change flips."""
    genes, waits = genome[moves.preferences + need * moves.width :], moves.waits + np.int64(moves.owner[need])
    if genome[waits] and (not moves.waiting or random_share(stream) < _RELEASE_SHARE):
        genome[waits] = 0
        return -(need + 1)
    qualified = moves.qualified[moves.first[need] : moves.first[need + 1]]
    joining, leaving, seen = qualified[random_below(stream, len(qualified))], -1, 0
    waiting = moves.waiting == 1 or (moves.waiting > 0 and random_share(stream) < moves.waiting)
    if prefers(genes, joining):
        started_waiting = waiting and not genome[waits]
        genome[waits] = waiting
        return (need + 1) * started_waiting
    for worker in qualified:
        seen += prefers(genes, worker)
        if prefers(genes, worker) and random_below(stream, seen) == 0:
            leaving = worker
    if leaving >= 0:
        flip(genes, leaving)
    flip(genes, joining)
    genome[waits] = waiting
    return int((need + 1) * (joining - leaving) << 20)
