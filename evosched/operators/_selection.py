"""Selections: who becomes a parent."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core.compiler import inner
from evosched.operators._base import Selection
from evosched.operators._ranking import rank_and_crowding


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
