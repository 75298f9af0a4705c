"""The algorithm behind `default`: pymoo's GA with a mating that breeds many rounds on plain arrays."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from evosched.algorithms._base import Algorithm, Crossovers, Mutations, Repairs, Samplings
from evosched.algorithms._genetic import PymooNSGA2, run_pymoo
from evosched.encodings._kernel import kernel
from evosched.operators._registry import ROLES
from evosched.operators._toolkit import Toolkit
from evosched.problems import SchedulingProblem

_ROUNDS = 100  # rounds in one pymoo generation, which costs it about 50 microseconds an individual


class Memetic(Algorithm):
    """A GA in which a child competes only with its more similar parent. NSGA-II for several objectives."""

    name = "default"
    objective_counts = range(1, 100)
    _children_per_square: ClassVar[float] = 5.0  # the budget's schedules, over the square of the population

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    population: Annotated[
        int | None, Field(ge=2, le=1_000_000, description="Genomes in the population. Unset: from the budget.")
    ] = None
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        if problem.n_obj > 1:
            operators = {role: getattr(self, role) for role in ROLES}
            PymooNSGA2(population=self.population or 60, **operators).search(problem, seed)
            return
        breeding = _Breeding(self.toolkit(problem))
        size = self.population or self._population_for(problem)
        algorithm = GeneticAlgorithm(
            size, breeding.first, mating=breeding, survival=_Children(), eliminate_duplicates=False
        )
        run_pymoo(algorithm, problem, seed)

    def _population_for(self, problem: SchedulingProblem) -> int:
        return int(np.clip(math.sqrt(expected_schedules(problem) / self._children_per_square), 8, 2000))


def expected_schedules(problem: SchedulingProblem) -> float:
    """About how many decodes the budget will buy."""
    budget = problem.tracker.budget
    in_time = (budget.seconds or math.inf) * problem.workers * 1e6 / problem.encoding.microseconds
    expected = min(budget.schedules or math.inf, in_time)
    return expected if expected < math.inf else 50_000


class _Breeding:
    """pymoo's sampling and mating. The scores stay here, and pymoo's evaluation finds them remembered."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit = toolkit

    def first(self, problem: SchedulingProblem, size: int, random_state: np.random.Generator, **_: Any) -> Any:
        self._genomes, self._scores = self._toolkit.finish(self._toolkit.sample(size, random_state), random_state)
        return self._population(problem)

    def do(self, problem: SchedulingProblem, *_: Any, random_state: np.random.Generator, **__: Any) -> Any:
        for _round in range(1 if problem.tracker.budget.generations else _ROUNDS):
            self._breed(problem, random_state)
        return self._population(problem)

    def _breed(self, problem: SchedulingProblem, rng: np.random.Generator) -> None:
        toolkit, mothers = self._toolkit, self._genomes
        partners = rng.permutation(len(mothers))
        fathers = mothers[partners]
        children, scores = toolkit.finish(toolkit.mutate(toolkit.cross(mothers, fathers, rng), rng), rng)
        like_father = problem.space.distances(children, fathers) < problem.space.distances(children, mothers)
        _replace(self._genomes, self._scores, children, scores, partners, like_father)

    def _population(self, problem: SchedulingProblem) -> Any:
        problem.remember(self._genomes, self._scores)
        return Population.new(X=self._genomes.copy())


class _Children(Survival):
    """The mating has already chosen who lives."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, merged: Any, *_: Any, n_survive: int, **__: Any) -> Any:
        return merged[-n_survive:]


@kernel
def _replace(
    genomes: np.ndarray,
    scores: np.ndarray,
    children: np.ndarray,
    child_scores: np.ndarray,
    partners: np.ndarray,
    like_father: np.ndarray,
) -> None:
    for child in range(len(children)):
        parent = partners[child] if like_father[child] else child
        if (child_scores[child, 0], child_scores[child, 1]) <= (scores[parent, 0], scores[parent, 1]):
            scores[parent, 0], scores[parent, 1] = child_scores[child, 0], child_scores[child, 1]
            for gene in range(genomes.shape[1]):
                genomes[parent, gene] = children[child, gene]
