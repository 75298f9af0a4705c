"""Moves of the genes that delay tasks on purpose, and that hold capacity back."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.model import Share
from evosched.operators._base import Mutation


class Delay(Mutation):
    """Change a task's delay: a little, to any length, to none, or to what suits the task alone; or shift several."""

    name = "delay"
    fits = ("delays",)
    chance: Annotated[Share, Field(description="The chance that a genome is changed.")] = 0.9

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        space, count = problem.space, len(genomes)
        task, (kind, share, reach, changes) = rng.integers(space.size, size=count), rng.random((4, count))
        rows, waits = np.arange(count), genomes.astype(np.int64)
        step = np.rint((2 * space.step) ** share * rng.choice([-1, 1], count)).astype(np.int64)
        choices = [0, space.favourite[task], np.rint(share**2 * space.upper[task])]
        new = np.select([kind < 0.1, kind < 0.2, kind < 0.35], choices, waits[rows, task] + step)
        # The tasks that wait until about the same time or later move together, since each alone would gain nothing.
        until = waits + space.earliest
        gap = until - until[rows, task, None]
        together = (kind > 0.75)[:, None] & (gap >= 0) & (gap <= space.upper.max() ** reach[:, None])
        waits += together * step[:, None]
        waits[rows, task] = new
        return np.where((changes < self.chance)[:, None], waits.clip(0, space.upper), genomes).astype(genomes.dtype)


class Reserve(Mutation):
    """Hold back a little more, or less, of one resource."""

    name = "reserve"
    fits = ("reserves",)
    chance: Annotated[Share, Field(description="The chance that a genome is changed.")] = 0.25

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        upper, rows = problem.space.upper, np.flatnonzero(rng.random(len(genomes)) < self.chance)
        resource, mutants = rng.integers(len(upper), size=len(rows)), genomes.copy()
        step = np.rint((1 + upper[resource]) ** (rng.random(len(rows)) ** 2)) * rng.choice([-1, 1], len(rows))
        mutants[rows, resource] = (genomes[rows, resource] + step).clip(0, upper[resource])
        return mutants
