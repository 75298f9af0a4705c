"""Zhang Kai, "Neighborhood Search Algorithm to Solve Resource Constrained Project Scheduling Problem"."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm, PopulationSize
from evosched.model import InputError
from evosched.operators import Jump, Micro, Population, Toolkit, evolve
from evosched.problems import Budget, SchedulingProblem

_BY_SIZE = "Unset: 2, 5 or 10, as the paper has for 30, 60 and 90 tasks."


class Zhang(Algorithm):
    """Zhang's neighbourhood search: elites and roulette, then `jump` and `micro`, for 50 generations."""

    name = "zhang"

    encoding: Literal["activity-list"] = "activity-list"
    population: PopulationSize = 8
    elites: Annotated[int, Field(ge=0, description="The best, kept unchanged.")] = 3
    jumps: Annotated[int | None, Field(ge=0, description=f"Positions for `jump`. {_BY_SIZE}")] = None
    micros: Annotated[int | None, Field(ge=0, description=f"Positions for `micro`. {_BY_SIZE}")] = None

    def model_post_init(self, context: Any) -> None:
        if self.elites >= self.population:
            raise InputError(f"{self.elites} elites leave no room in a population of {self.population}", ("elites",))

    def own_budget(self, problem: SchedulingProblem) -> Budget:
        return Budget(generations=50)

    def toolkit(self, problem: SchedulingProblem) -> Toolkit:
        usual = 2 if problem.space.size < 47 else 5 if problem.space.size < 77 else 10
        jumps, micros = (usual if count is None else count for count in (self.jumps, self.micros))
        return Toolkit(problem, "uniform", mutation=[Jump(count=jumps), Micro(count=micros)])

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        first = toolkit.finish(toolkit.sample(self.population, rng), rng)
        evolve(toolkit, _ElitesAndRoulette(problem, *first, self.elites), rng)


class _ElitesAndRoulette(Population):
    def __init__(self, problem: SchedulingProblem, genomes: np.ndarray, scores: np.ndarray, elites: int) -> None:
        super().__init__(problem, genomes, scores)
        self._elites = elites

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Section 3.4 names no fitness. This is the usual one for a cost: how far it lies below the worst, plus 1."""
        fitness = self.scores[:, 1].max() - self.scores[:, 1] + 1
        drawn = self.genomes[rng.choice(len(fitness), len(fitness) - self._elites, p=fitness / fitness.sum())]
        return drawn, drawn

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        elites = np.lexsort(self.scores.T[::-1])[: self._elites]
        self.genomes = np.concatenate([self.genomes[elites], children])
        self.scores = np.concatenate([self.scores[elites], scores])
