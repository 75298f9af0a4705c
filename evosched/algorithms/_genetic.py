"""GA and NSGA-II, run by pymoo's and DEAP's own code."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field
from pymoo.core.termination import NoTermination

from evosched.algorithms._base import Algorithm, Crossovers, Mutations, PopulationSize, Repairs, Samplings
from evosched.model._records import Share
from evosched.operators._pymoo import adapt
from evosched.problems import SchedulingProblem

MANY = range(2, 100)


def run_pymoo(algorithm: Any, problem: SchedulingProblem, seed: int) -> None:
    """Step a pymoo algorithm until the tracker ends it, or its mating finds nothing new."""
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    algorithm.next()
    while algorithm.has_next():
        algorithm.next()
        problem.tracker.next_generation()


class Genetic(Algorithm):
    population: PopulationSize = 50
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None
    crossover_rate: Annotated[Share, Field(description="The chance that a pair is crossed.")] = 0.9
    mutation_rate: Annotated[Share, Field(description="The chance that a child is mutated.")] = 1.0

    def _pymoo_keywords(self, problem: SchedulingProblem) -> dict[str, Any]:
        toolkit = self.toolkit(problem)
        keywords = adapt(lambda _: toolkit, self.crossover_rate, self.mutation_rate, counted=False)
        return keywords | {"pop_size": self.population}


class PymooGA(Genetic):
    """pymoo's genetic algorithm: binary tournaments, and the best of parents and children survive."""

    name = "pymoo.ga"

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        run_pymoo(GA(**self._pymoo_keywords(problem)), problem, seed)


class PymooNSGA2(Genetic):
    """pymoo's NSGA-II."""

    name = "pymoo.nsga2"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        run_pymoo(NSGA2(**self._pymoo_keywords(problem)), problem, seed)


class _Deap(Genetic):
    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from deap import algorithms

        from evosched.operators._deap import toolbox_of

        toolbox = toolbox_of(self.toolkit(problem), np.random.default_rng(seed))
        with _seeded_random(seed):
            population = self._survivors(_evaluated(toolbox, toolbox.population(self.population)))
            while True:
                parents = self._parents(population)
                children = algorithms.varAnd(parents, toolbox, self.crossover_rate, self.mutation_rate)
                population = self._survivors(_unique(population + _evaluated(toolbox, children)))
                problem.tracker.next_generation()

    def _parents(self, population: list[Any]) -> list[Any]:
        raise NotImplementedError

    def _survivors(self, candidates: list[Any]) -> list[Any]:
        raise NotImplementedError


class DeapGA(_Deap):
    """DEAP's (mu + lambda) genetic algorithm: `selTournament`, `varAnd` and `selBest`."""

    name = "deap.ga"

    def _parents(self, population: list[Any]) -> list[Any]:
        from deap import tools

        return list(tools.selTournament(population, self.population, tournsize=2))

    def _survivors(self, candidates: list[Any]) -> list[Any]:
        from deap import tools

        return list(tools.selBest(candidates, self.population))


class DeapNSGA2(_Deap):
    """DEAP's NSGA-II: `selTournamentDCD`, `varAnd` and `selNSGA2`."""

    name = "deap.nsga2"
    objective_counts: ClassVar[range] = MANY

    def _parents(self, population: list[Any]) -> list[Any]:
        from deap import tools

        count = -(-self.population // 4) * 4  # its tournaments come in fours
        entrants = (population * count)[: max(count, len(population) // 4 * 4)]
        return list(tools.selTournamentDCD(entrants, count))[: self.population]

    def _survivors(self, candidates: list[Any]) -> list[Any]:
        from deap import tools

        return list(tools.selNSGA2(candidates, self.population))


@contextmanager
def _seeded_random(seed: int) -> Iterator[None]:
    """DEAP draws from the global `random`, so seed it and put the user's state back."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)


def _evaluated(toolbox: Any, individuals: list[Any]) -> list[Any]:
    changed = [individual for individual in individuals if not individual.fitness.valid]
    for individual, scores in zip(changed, toolbox.map(toolbox.evaluate, changed), strict=True):
        individual.fitness.values = scores
    return individuals


def _unique(individuals: list[Any]) -> list[Any]:
    return list({individual.genome.tobytes(): individual for individual in individuals}.values())
