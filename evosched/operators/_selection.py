"""Selections choose the parents, and survivals those who stay in the population.

Non-dominated sorting and crowding are those of Deb and others, "A fast and elitist multiobjective genetic algorithm".
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core.compiler import inner, kernel
from evosched.operators._base import Selection, Survival
from evosched.problems import SchedulingProblem


def best_first(scores: np.ndarray) -> np.ndarray:
    """The rows by violation, then by each objective in turn. Of equal rows the later comes first."""
    return np.asarray(len(scores) - 1 - np.lexsort(scores[::-1].T[::-1]))


def rank_and_crowding(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's front, from 0, and its crowding distance within it. Less violation always ranks first.

    A row also ranks behind a later one with the same scores, so that copies cannot fill a front.
    """
    scores = np.ascontiguousarray(scores, np.float64)
    order = best_first(scores)
    ranks = np.empty(len(scores), np.int64)
    ranks[order] = _ranks(scores[order])
    crowding = np.zeros(len(scores))
    for values in scores.T[1:].copy():
        _add_crowding(values, ranks, np.lexsort((values, ranks)), crowding)
    return ranks, crowding


@kernel
def _ranks(scores: np.ndarray) -> np.ndarray:
    """The rows are in lexical order, so only an earlier one can dominate a later one."""
    ranks = np.empty(len(scores), np.int64)
    for row in range(len(scores)):
        rank = 0
        for earlier in range(row - 1, -1, -1):
            if ranks[earlier] >= rank:
                covers = True
                for column in range(1, scores.shape[1]):
                    covers &= scores[earlier, column] <= scores[row, column]
                if covers or scores[earlier, 0] < scores[row, 0]:
                    rank = ranks[earlier] + 1
        ranks[row] = rank
    return ranks


@kernel
def _add_crowding(values: np.ndarray, ranks: np.ndarray, order: np.ndarray, crowding: np.ndarray) -> None:
    """`order` has the rows by front, and within a front by this objective."""
    first = 0
    for last in range(len(order)):
        if last + 1 == len(order) or ranks[order[last + 1]] != ranks[order[last]]:
            extent = values[order[last]] - values[order[first]]
            if extent > 0:
                for place in range(first + 1, last):
                    crowding[order[place]] += (values[order[place + 1]] - values[order[place - 1]]) / extent
            if extent > 0 or first == last:
                crowding[order[first]] = crowding[order[last]] = np.inf
            first = last + 1


class Tournament(Selection):
    """Each parent is the best of a few members drawn at random. On a front, by rank and then by crowding."""

    name = "tournament"
    size: Annotated[int, Field(ge=1, le=1000, description="Members in each tournament.")] = 2

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        if scores.shape[1] > 2:
            ranks, crowding = rank_and_crowding(scores)
            scores = np.column_stack((ranks, -crowding))
        winners = np.empty(count, np.int64)
        _draw_winners(np.ascontiguousarray(scores, np.float64), rng.random((count, self.size)), winners)
        return winners


class RandomSelection(Selection):
    """Every member is as likely to be a parent."""

    name = "random"

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        return rng.integers(len(scores), size=count)


@inner
def _draw_winners(keys: np.ndarray, draws: np.ndarray, winners: np.ndarray) -> None:
    """For each row of draws, which are numbers from 0 to 1, the entrant with the least pair of keys."""
    for row in range(len(draws)):
        winner = int(draws[row, 0] * len(keys))
        for column in range(1, draws.shape[1]):
            other = int(draws[row, column] * len(keys))
            if (keys[other, 0], keys[other, 1]) < (keys[winner, 0], keys[winner, 1]):
                winner = other
        winners[row] = winner


Scored = tuple[np.ndarray, np.ndarray]  # genomes and their scores


class Best(Survival):
    """The best of parents and children. A child wins a tie."""

    name = "best"

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return one_objective_only(problem)

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        return best_first(scores)[:count]


class RankAndCrowding(Survival):
    """NSGA-II's survival, compiled: by front, and then the least crowded. A copy of a point ranks behind it."""

    name = "rank-and-crowding"

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        ranks, crowding = rank_and_crowding(scores)
        return np.asarray(np.lexsort((-crowding, ranks))[:count])


def one_objective_only(problem: SchedulingProblem) -> str | None:
    return None if problem.n_obj == 1 else "it serves one objective, and 'rank-and-crowding' serves a front"


class Replacement:
    """A survival at work through one search, with any state that it keeps from one generation to the next.

    `progress` is the share of the search that is gone, and `count` the size that the population began with.
    """

    children = 1.0  # how many to breed in a generation, as a share of `count`
    concurrent = False  # whether a child's rival is free of its parents and round, so that threads may breed at once

    def __init__(self, problem: SchedulingProblem, survival: Callable[..., np.ndarray]) -> None:
        self._problem, self._survival = problem, survival

    def survivors(
        self, candidates: Scored, members: int, count: int, progress: float, rng: np.random.Generator
    ) -> np.ndarray:
        """The rows that stay. The first `members` candidates are the population so far, and the rest are children."""
        return self._survival(self._problem, *candidates, min(count, len(candidates[0])), rng)

    def admit(self, members: Scored, children: Scored, count: int, progress: float, rng: np.random.Generator) -> Scored:
        """`survivors` for a loop on arrays, which gives up `members` and passes the result in next time."""
        genomes, scores = map(np.concatenate, zip(members, children, strict=True))
        rows = self.survivors((genomes, scores), len(members[0]), count, progress, rng)
        return genomes[rows], scores[rows]
