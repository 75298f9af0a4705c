"""The algorithm behind `default`: pymoo's GA with a mating that breeds many rounds on plain arrays."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from evosched.algorithms._base import Algorithm, Crossovers, Mutations, Repairs, Samplings
from evosched.algorithms._genetic import PymooNSGA2, run_pymoo
from evosched.algorithms._herds import Families, Herd, Niches
from evosched.operators._registry import ROLES
from evosched.operators._toolkit import Toolkit
from evosched.problems import SchedulingProblem
from evosched.problems._threads import share_rounds

Replacement = Literal["parent", "nearest"]
REPLACEMENTS = "Whom a child must match: its more similar parent, or its nearest neighbour if near and else the worst."
_ROUNDS = 400  # rounds in one pymoo generation, which costs it about 50 microseconds an individual


class Memetic(Algorithm):
    """A GA in which a child competes only with its like. NSGA-II for several objectives."""

    name = "default"
    objective_counts = range(1, 100)
    _children_per_square: ClassVar[float] = 5.0  # the budget's schedules, over the square of the population

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    population: Annotated[
        int | None, Field(ge=2, le=1_000_000, description="Genomes in the population. Unset: from the budget.")
    ] = None
    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "parent"
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        if problem.n_obj > 1:
            operators = {role: getattr(self, role) for role in ROLES}
            PymooNSGA2(population=self.population or 60, **operators).search(problem, seed)
            return
        niches = partial(Niches, radius=self._radius_for(problem))
        breeding = _Breeding(self.toolkit(problem), niches if self.replacement == "nearest" else Families)
        size = self.population or self._population_for(problem)
        algorithm = GeneticAlgorithm(
            size, breeding.first, mating=breeding, survival=_Offspring(breeding), eliminate_duplicates=False
        )
        run_pymoo(algorithm, problem, seed)

    def _population_for(self, problem: SchedulingProblem) -> int:
        return int(
            np.clip(
                math.sqrt(expected_schedules(problem) / self._children_per_square),
                8,
                min(1000, 8 + 20 * problem.space.size),
            )
        )

    def _radius_for(self, problem: SchedulingProblem) -> float:
        """The first radius of a niche: a longer run can afford to stay wider apart."""
        return 0.085 * math.log10(max(expected_schedules(problem), 1))


def expected_schedules(problem: SchedulingProblem) -> float:
    """About how many decodes the budget will buy."""
    budget = problem.tracker.budget
    in_time = (budget.seconds or math.inf) * problem.workers * 1e6 / problem.encoding.microseconds
    expected = min(budget.schedules or math.inf, in_time)
    return expected if expected < math.inf else 50_000


class _Breeding:
    """pymoo's sampling and mating. The scores stay here, and pymoo's evaluation finds them remembered."""

    def __init__(self, toolkit: Toolkit, herd: Callable[..., Herd]) -> None:
        self._toolkit, self._new_herd = toolkit, herd

    def first(self, problem: SchedulingProblem, size: int, random_state: np.random.Generator, **_: Any) -> Any:
        self.herd = self._new_herd(
            problem, *self._toolkit.finish(self._toolkit.sample(size, random_state), random_state)
        )
        return self._population(problem)

    def do(self, problem: SchedulingProblem, *_: Any, random_state: np.random.Generator, **__: Any) -> Any:
        if self._may_breed_at_once(problem):
            self._breed_at_once(problem, random_state)
        else:
            for _round in range(1 if problem.tracker.budget.generations else _ROUNDS):
                self._breed(random_state)
        return self._population(problem)

    def _breed(self, rng: np.random.Generator) -> None:
        toolkit, (mothers, fathers) = self._toolkit, self.herd.parents(rng)
        self.herd.admit(*toolkit.finish(toolkit.mutate(toolkit.cross(mothers, fathers, rng), rng), rng))

    def _may_breed_at_once(self, problem: SchedulingProblem) -> bool:
        """A count of schedules or generations must repeat from its seed, and a user's code may not bear threads."""
        budget = problem.tracker.budget
        ours = problem.plain and not self._toolkit.foreign
        timed = budget.schedules is None and budget.generations is None
        return problem.workers > 1 and timed and ours and isinstance(self.herd, Niches)

    def _breed_at_once(self, problem: SchedulingProblem, rng: np.random.Generator) -> None:
        """Each worker breeds whole rounds of its own, so none waits for another to finish a batch."""
        workers, generators = problem.workers, rng.spawn(problem.workers)
        problem.workers = 1
        try:
            share_rounds(lambda thread: self._breed(generators[thread]), _ROUNDS, workers)
        finally:
            problem.workers = workers

    def _population(self, problem: SchedulingProblem) -> Any:
        problem.remember(self.herd.genomes, self.herd.scores)
        return Population.new(X=self.herd.genomes.copy())


class _Offspring(Survival):
    """The mating has already chosen who lives."""

    def __init__(self, breeding: _Breeding) -> None:
        super().__init__(filter_infeasible=False)
        self._breeding = breeding

    def _do(self, problem: Any, merged: Any, *_: Any, **__: Any) -> Any:
        return merged[-len(self._breeding.herd.genomes) :]
