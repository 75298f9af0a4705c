"""The genetic algorithm behind `default`: our own operators in our own loop, with no framework in between."""

import math
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evosched._plugins import CHOOSING, ROLES
from evosched.algorithms._base import Algorithm, Crossovers, Mutations, Repairs, Samplings, Selections, Survivals
from evosched.model import InputError, Instance
from evosched.operators import (
    DeterministicCrowding,
    Niches,
    Population,
    RankAndCrowding,
    Tournament,
    evolve,
    usual_radius,
)
from evosched.problems import Budget, SchedulingProblem, SearchOver, expected_schedules

_FEWEST_SCHEDULES = 20  # that are worth a search of their own

Replacement = Literal["parent", "nearest"]
REPLACEMENTS = "Whom a child must match: its more similar parent, or its nearest neighbour if near and else the worst."


class GeneticDefault(Algorithm):
    """The settings that every `default` has."""

    name = "default"
    objective_counts = range(1, 100)

    stop_at_bound: Annotated[bool, Algorithm.model_fields["stop_at_bound"]] = True
    population: Annotated[
        int | None, Field(ge=2, le=1_000_000, description="Genomes in the population. Unset: from the budget.")
    ] = None
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None
    selection: Selections = None
    survival: Survivals = None

    @property
    def _names_operators(self) -> bool:
        return any(getattr(self, role) is not None for role in ROLES)

    def _operators(self, problem: SchedulingProblem) -> dict[str, Any]:
        """A selection needs a survival beside it, and the reverse."""
        operators = super()._operators(problem)
        if operators["selection"] or operators["survival"] or self._by_survival(problem):
            survival = RankAndCrowding() if problem.n_obj > 1 else Niches(radius=self._radius_for(problem))
            operators["selection"] = operators["selection"] or Tournament()
            operators["survival"] = operators["survival"] or survival
        return operators

    def _by_survival(self, problem: SchedulingProblem) -> bool:
        """Whether the usual selection and survival serve even where neither is named."""
        return False

    def _radius_for(self, problem: SchedulingProblem) -> float:
        return usual_radius(problem)

    def _nsga2(self, problem: SchedulingProblem, size: int, **settings: Any) -> "_Front":
        named = {role: spec for role, spec in self._operators(problem).items() if spec or role not in CHOOSING}
        return _Front(population=self.population or size, **named | settings)


class _Front(GeneticDefault):
    """NSGA-II in our own loop."""

    population: int
    crossover_rate: float = 0.9

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        first = toolkit.finish(toolkit.sample(self.population, rng), rng)
        evolve(toolkit, Population(problem, *first), rng, self.crossover_rate)

    def _by_survival(self, problem: SchedulingProblem) -> bool:
        return True


class Memetic(GeneticDefault):
    """A GA in which a child competes only with its like. NSGA-II for several objectives."""

    _children_per_square: ClassVar[float] = 5.0  # the budget's schedules, over the square of the population

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "parent"

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        problem = super().problem(instance, objectives, workers)
        if problem.n_obj > 1 and "replacement" in self.model_fields_set:
            raise InputError(
                "replacement serves one objective; a front survives by rank and crowding", ("replacement",)
            )
        if "replacement" in self.model_fields_set and (self.selection or self.survival):
            raise InputError("give a replacement, or a selection and a survival, not both", ("replacement",))
        return problem

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        if problem.n_obj > 1:
            size = int(np.clip(math.sqrt(expected_schedules(problem) / 5), 40, 200))
            return self._nsga2(problem, size).search(problem, seed)
        toolkit, rng = self.toolkit(problem), np.random.default_rng(seed)
        first = toolkit.finish(toolkit.sample(self.population or self._population_for(problem), rng), rng)
        evolve(toolkit, DeterministicCrowding(problem, *first), rng)

    def _by_survival(self, problem: SchedulingProblem) -> bool:
        return self.replacement == "nearest"

    def _population_for(self, problem: SchedulingProblem) -> int:
        return int(np.clip(self._wanted_population(problem), 8, min(1000, 8 + 20 * problem.space.size)))

    def _wanted_population(self, problem: SchedulingProblem) -> float:
        return math.sqrt(expected_schedules(problem) / self._children_per_square)


class Default(Memetic):
    """A GA in our own loop, with tournaments and shrinking niches. For a front, with rank and crowding."""

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"


def start_from_simpler(
    search: Memetic, problem: SchedulingProblem, instance: Instance, objective: str, seed: int, share: float = 0.25
) -> None:
    """Spend a share of the budget on an instance whose plans are plans of this one, and begin with its best."""
    tracker, budget = problem.tracker, problem.tracker.budget
    schedules = budget.schedules and int(share * tracker.left)
    if budget.generations or (schedules is not None and schedules < _FEWEST_SCHEDULES) or not budget.limited:
        return
    tracker.start()
    simpler = search.problem(instance, objective, problem.workers)
    part = Budget(schedules=schedules, seconds=budget.seconds and share * budget.seconds)
    simpler.tracker = tracker.nested(
        part, -math.inf if simpler.bound is None else simpler.objectives[0].sign * simpler.bound
    )
    simpler.tracker.called = None
    with suppress(SearchOver):
        search.search(simpler, seed)
    if simpler.tracker.archive.feasible:
        tracker.charge(simpler.encoding.report_passes)
        problem.starts.append(problem.encoding.encode(simpler.encoding.decode(simpler.tracker.archive.genomes[0])))
        problem.measure(np.array(problem.starts[-1:]))
