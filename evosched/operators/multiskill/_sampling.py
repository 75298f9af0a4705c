"""First preferences for a staffed list."""

from typing import Any

import numpy as np

from evosched.operators._base import Sampling


class PlainCrews(Sampling):
    """A random list, with staffing left to the weight rule. If cost counts, some tasks wait for their cheapest crews.

    Their share runs from all in a batch's first genome, which is the cheapest plan, to none in its last.
    """

    name = "plain-crews"
    fits = ("staffed-list",)

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        encoding = problem.encoding
        genomes = np.zeros((count, problem.space.size), np.int32)
        lists, preferences, waits = (genomes[:, genes] for _, genes in problem.space.segments)
        lists[:] = encoding.lists.random(count, rng)
        if "cost" in encoding.objectives:
            preferences[:] = encoding.cheapest_preferences
            waits[:] = rng.random(waits.shape) < np.linspace(1, 0, count)[:, None]
        return genomes
