"""`default` for `multiskill`."""

import math
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._memetic import REPLACEMENTS, Memetic, Replacement
from evosched.operators._base import Sampling
from evosched.problems import Budget, SchedulingProblem
from evosched.problems._tracker import SearchOver

_SHORTEST_SHARE = 0.3  # of a front's budget, for finding its shortest plan first


class Default(Memetic):
    """A GA with justification. For a front it first finds the shortest plan, and NSGA-II goes on from there."""

    _children_per_square = 8.0

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        if problem.n_obj == 1 or problem.encoding.name != "staffed-list" or not problem.plain:
            super().search(problem, seed)
            return
        rng = np.random.default_rng(seed)
        toolkit = self.toolkit(problem)
        toolkit.finish(toolkit.sample(1, rng), rng)  # the cheapest plan, however small the budget
        if "makespan" in problem.encoding.objectives:
            self._add_shortest(problem, seed)
        self._nsga2(problem, 100, crossover_rate=0.2, sampling=_FromArchive(toolkit=toolkit)).search(problem, seed)

    def _add_shortest(self, problem: SchedulingProblem, seed: int) -> None:
        """Search for the makespan alone, whose best weights are not those for cost, and hand over the result."""
        outer = problem.tracker
        limits = {name: limit * _SHORTEST_SHARE for name, limit in outer.budget if limit}
        limits |= {name: math.floor(limit) for name, limit in limits.items() if name != "seconds"}
        if not all(limits.values()):
            return
        shortest = self.problem(problem.instance, "makespan", problem.workers)
        inner = shortest.tracker = outer.nested(Budget.parse(limits), shortest.bound or 0)
        with suppress(SearchOver):
            super().search(shortest, seed)
        encoding: Any = problem.encoding
        for genome in inner.archive.genomes if inner.archive.feasible else ():
            problem.measure(encoding.encode(shortest.encoding.decode(genome))[None])


class _FromArchive(Sampling):
    """The best genomes so far, and as many more as are wanted from the usual sampling."""

    toolkit: Any

    def __call__(self, problem: SchedulingProblem, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.concatenate([problem.tracker.archive.genomes, self.toolkit.sample(count, rng)])[:count]
