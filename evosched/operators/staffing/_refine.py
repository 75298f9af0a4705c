"""Two parts that bring a framework's search of the allocation near to `default`: a good start, and a local search."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import anneal, copy_into, streams
from evosched.core.compiler import Compiled, inlined, inner, routine
from evosched.encodings.staffing import Dispatch, decode_genome
from evosched.operators._base import Sampling
from evosched.operators.staffing._policies import draw_genomes
from evosched.operators.staffing._reassign import Reassigner, reassign
from evosched.operators.staffing._repack import Packer, Repack
from evosched.problems import expected_schedules

_MOST_TRIES, _MOST_MOVES = 2000, 20
_SCHEDULES_A_MOVE = 5000  # of the budget, so that a population of 50 still gets 100 generations
_ATTEMPTS = 10  # at a move that changes something
_TRIES = "Policies for each genome, which is the best one's. Unset: 3% of the budget in all."


class Dispatched(Sampling):
    """Allocations that the dispatcher builds from random `policies`. Each policy that it tries costs one schedule."""

    name = "dispatched"
    fits = ("allocation",)
    tries: Annotated[int | None, Field(ge=1, le=10**6, description=_TRIES)] = None

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        dispatch = problem.encoding.scratch(_dispatch_for)
        tries = self.tries or int(np.clip(0.03 * expected_schedules(problem) / max(count, 1), 1, _MOST_TRIES))
        genomes = np.zeros((count, problem.space.size), np.uint8)

        def work(rows: slice) -> tuple[np.ndarray, int]:
            best = np.empty((rows.stop - rows.start, len(dispatch.columns)))
            for row in range(rows.start, rows.stop):
                policies = draw_genomes(dispatch, tries, np.random.default_rng(seeds[row]))
                scores = dispatch.measure(policies)
                chosen = np.lexsort(scores.T[::-1])[0]
                dispatch.allocate(policies[chosen], genomes[row].reshape(problem.space.shape))
                best[row - rows.start] = scores[chosen]
            return best, len(best) * (tries + 1)

        seeds = streams(rng, count)
        problem.spend(genomes, work, tries + 1)
        return genomes


def _dispatch_for(encoding: Any) -> Dispatch:
    return Dispatch(encoding.instance, encoding.objectives)


class Refine(Repack):
    """`repack`, and then hill climbing by `reassign` and `repack`. Each of its moves costs one more schedule."""

    name = "refine"
    moves: Annotated[
        int | None, Field(ge=1, le=10**6, description="Moves for each genome. Unset: up to 20, by the budget.")
    ] = None

    def improve(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding, seeds = problem.encoding, streams(rng, len(genomes))
        moves = self._moves(problem)

        def work(rows: slice) -> tuple[np.ndarray, int]:
            scores = np.empty((rows.stop - rows.start, 4))
            _climb_rows(encoding.scratch(_new_climber), genomes[rows], scores, moves, seeds[rows])
            return scores.take(encoding.columns, axis=1), len(scores) * (1 + moves)

        return problem.spend(genomes, work, 1 + moves)

    def scorer(self, problem: Any) -> Compiled | None:
        return None if self._moves(problem) else super().scorer(problem)

    def _moves(self, problem: Any) -> int:
        return self.moves or int(min(expected_schedules(problem) / _SCHEDULES_A_MOVE, _MOST_MOVES))


class Climber(NamedTuple):
    reassigner: Reassigner
    packer: Packer
    trial: np.ndarray
    columns: np.ndarray  # the objectives' places among the scores


def _new_climber(encoding: Any) -> Climber:
    trial = np.empty(encoding.space.size, np.uint8)
    return Climber(Reassigner.of(encoding), Packer.of(encoding), trial, np.array(encoding.columns[1:]))


@inner
def _climb_rows(climber: Climber, genomes: np.ndarray, scores: np.ndarray, moves: int, seeds: np.ndarray) -> None:
    for row in range(len(genomes)):
        for column, score in enumerate(decode_genome(climber.packer, genomes[row])):
            scores[row, column] = score
        anneal(_propose, _settle, (climber, genomes[row], scores[row]), 0.0, 1.0, moves, seeds[row : row + 1])


@routine  # a kernel that is first called from an `inlined` function is inlined too, and compiles for half a minute
def _propose(state: Any, _allowance: float, _progress: float, stream: np.ndarray) -> tuple[float, Any]:
    """A move is taken if it lowers the violation, or else worsens no objective."""
    climber, genome, scores = state
    copy_into(genome, climber.trial)
    for _ in range(_ATTEMPTS):
        if reassign(climber.reassigner, climber.trial, stream):
            break
    found = decode_genome(climber.packer, climber.trial)
    rise = -np.inf
    for column in climber.columns:
        rise = max(rise, found[column] - scores[column])
    return (found[0] - scores[0]) or rise, found


@inlined
def _settle(state: Any, found: Any, accepted: bool) -> None:
    climber, genome, scores = state
    if accepted:
        copy_into(climber.trial, genome)
        for column, score in enumerate(found):
            scores[column] = score
