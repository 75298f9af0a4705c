"""What the frameworks' genetic algorithms share, and pymoo's GA and NSGA-II."""

import math
from typing import Annotated, Any

from pydantic import Field

from evosched.algorithms._base import (
    Algorithm,
    Crossovers,
    Mutations,
    PopulationSize,
    Repairs,
    Samplings,
    Selections,
    Survivals,
)
from evosched.model import Share
from evosched.problems import SchedulingProblem

MANY = range(2, 100)


def run_pymoo(algorithm: Any, problem: SchedulingProblem, seed: int, view: Any = None, termination: Any = None) -> None:
    """Step a pymoo algorithm until the tracker ends it, or it ends by itself. It may see a `view` of the problem."""
    from pymoo.core.termination import NoTermination

    algorithm.setup(view or problem, termination=termination or NoTermination(), seed=seed)
    algorithm.next()
    while algorithm.has_next():
        generation = algorithm.n_iter
        algorithm.next()
        if algorithm.n_iter > generation:  # some take a step for each child
            problem.tracker.next_generation()


def partitions(objectives: int, population: int) -> int:
    """The finest grid of Das and Dennis whose directions do not outnumber the population, or else the axes."""
    count = 1
    while objectives > 1 and math.comb(count + objectives, objectives - 1) <= population:
        count += 1
    return count


class Breeding(Algorithm):
    population: PopulationSize = 50
    sampling: Samplings = None
    crossover: Crossovers = None
    mutation: Mutations = None
    repair: Repairs = None
    crossover_rate: Annotated[Share, Field(description="The chance that a pair is crossed.")] = 0.9
    mutation_rate: Annotated[Share, Field(description="The chance that a child is mutated.")] = 1.0

    def _pymoo_operators(self, problem: SchedulingProblem) -> dict[str, Any]:
        from evosched.operators._pymoo import adapt

        toolkit = self.toolkit(problem)
        roles = ["sampling", "crossover", "mutation", "repair"]
        roles += ["selection"] * toolkit.selects + ["survival"] * toolkit.survives
        return adapt(lambda _: toolkit, roles, self.crossover_rate, self.mutation_rate, counted=False)


class Selecting(Breeding):
    """An algorithm that is known by its survival, and so takes no other."""

    selection: Selections = None


class Genetic(Selecting):
    survival: Survivals = None


class PymooGA(Genetic):
    """pymoo's genetic algorithm: binary tournaments, and the best of parents and children survive."""

    name = "pymoo.ga"

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        run_pymoo(GA(self.population, **self._pymoo_operators(problem)), problem, seed)


class PymooNSGA2(Genetic):
    """pymoo's NSGA-II."""

    name = "pymoo.nsga2"
    objective_counts = MANY

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        run_pymoo(NSGA2(self.population, **self._pymoo_operators(problem)), problem, seed)
