"""Operators that keep together the tasks which maximum lags tie into a cycle structure.

Such tasks fit most easily when nothing else is placed between them (Franck, Neumann and Schwindt).
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.model import Share
from evosched.operators._base import Mutation, Sampling


class WholeCycles(Sampling):
    """`latest-finish`, but in some lists the tasks of each cycle structure stand side by side."""

    name = "whole-cycles"
    fits = ("activity-list",)
    share: Annotated[Share, Field(description="The share of lists in which they do.")] = 0.5

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        space = problem.space
        blend, widths = rng.random((2, count, 1))
        keys = blend * space.latest_finish + (1 - blend) * space.earliest_start
        keys += 0.4 * widths**3 * max(space.latest_finish.max(), 1) * rng.random((count, space.size))
        last = np.zeros((count, space.cycle.max() + 1))
        np.maximum.at(last, (np.arange(count)[:, None], space.cycle), keys - keys.min())
        together = (np.arange(count) * self.share % 1 < self.share)[:, None]
        keys = np.where(together, last[:, space.cycle] + keys * 1e-7, keys)
        return np.asarray(space.by_priority(space.with_baseline(keys)))


class MoveCycle(Mutation):
    """Gather the tasks of one cycle structure at one place in the list, in the order that they had."""

    name = "move-cycle"
    fits = ("activity-list",)
    chance: Annotated[Share, Field(description="The chance that a genome is changed.")] = 0.2

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        space, rows = problem.space, np.flatnonzero(rng.random(len(genomes)) < self.chance)
        places, task = np.argsort(genomes[rows], axis=1), rng.integers(space.size, size=len(rows))
        target = places[np.arange(len(rows)), task] + rng.laplace(0, space.size / 10, len(rows))
        moved = space.cycle == space.cycle[task, None]
        mutants = genomes.copy()
        mutants[rows] = space.by_priority(np.where(moved, target[:, None] + places / space.size, places))
        return mutants
