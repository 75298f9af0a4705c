"""Operators for the pieces of split tasks."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.model import Share
from evosched.operators._base import Mutation


class Recut(Mutation):
    """Split random tasks at another point, or join their pieces again."""

    name = "recut"
    fits = ("pieces",)
    count: Annotated[float, Field(ge=0, le=10**6, description="The mean number of pieces to change.")] = 1.0
    join: Annotated[Share, Field(description="The chance that a changed piece is given back to its task.")] = 0.25

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        space, mutants = problem.space, genomes.copy()
        rows, pieces = np.divmod(rng.integers(genomes.size, size=rng.poisson(self.count * len(genomes))), space.size)
        lengths = rng.integers(space.shortest[pieces], space.upper[pieces], endpoint=True)
        mutants[rows, pieces] = lengths * (rng.random(len(rows)) >= self.join)
        return mutants
