"""Genetic algorithms in DEAP: its selectors and `varAnd`, in a (mu + lambda) loop that keeps our budget."""

import random
from typing import Any

import numpy as np

from evosched.algorithms._genetic import MANY, Genetic, Selecting, partitions
from evosched.operators import seeded_globals
from evosched.problems import SchedulingProblem


class _Deap(Selecting):
    def search(self, problem: SchedulingProblem, seed: int) -> None:
        from deap import algorithms

        from evosched.operators._deap import BatchedParts

        toolkit = self.toolkit(problem)
        # With one objective, the violation in front of it ranks infeasible genomes too by their objective.
        toolbox = BatchedParts(toolkit, np.random.default_rng(seed), plain=problem.n_obj > 1).toolbox()
        select_parents = toolbox.select_parents if toolkit.selects else self._parents
        select_survivors = toolbox.select if toolkit.survives else self._survivors
        distinct = list if toolkit.keeps_apart else _distinct
        with seeded_globals(seed):
            population = select_survivors(_evaluated(toolbox, toolbox.population(self.population)), self.population)
            while True:
                parents = select_parents(population, self.population)
                children = algorithms.varAnd(parents, toolbox, self.crossover_rate, self.mutation_rate)
                population = select_survivors(distinct(population + _evaluated(toolbox, children)), self.population)
                problem.tracker.next_generation()

    def _parents(self, population: list[Any], count: int) -> list[Any]:
        raise NotImplementedError

    def _survivors(self, candidates: list[Any], count: int) -> list[Any]:
        raise NotImplementedError


class DeapGA(_Deap, Genetic):
    """DEAP's (mu + lambda) genetic algorithm: `selTournament`, `varAnd` and `selBest`."""

    name = "deap.ga"

    def _parents(self, population: list[Any], count: int) -> list[Any]:
        from deap import tools

        return list(tools.selTournament(population, count, tournsize=2))

    def _survivors(self, candidates: list[Any], count: int) -> list[Any]:
        from deap import tools

        return list(tools.selBest(candidates, count))


class DeapNSGA2(_Deap, Genetic):
    """DEAP's NSGA-II: `selTournamentDCD`, `varAnd` and `selNSGA2`."""

    name = "deap.nsga2"
    objective_counts = MANY

    def _parents(self, population: list[Any], count: int) -> list[Any]:
        from deap import tools

        fours = -(-count // 4) * 4  # its tournaments come in fours
        entrants = (population * fours)[: max(fours, len(population) // 4 * 4)]
        return list(tools.selTournamentDCD(entrants, fours))[:count]

    def _survivors(self, candidates: list[Any], count: int) -> list[Any]:
        from deap import tools

        return list(tools.selNSGA2(candidates, count))


class DeapNSGA3(_Deap):
    """DEAP's NSGA-III: random mates, `varAnd` and `selNSGA3`, with as many directions as the population can hold."""

    name = "deap.nsga3"
    objective_counts = MANY

    def _parents(self, population: list[Any], count: int) -> list[Any]:
        return (random.sample(population, len(population)) * count)[:count]

    def _survivors(self, candidates: list[Any], count: int) -> list[Any]:
        from deap import tools

        objectives = len(candidates[0].fitness.weights)
        directions = tools.uniform_reference_points(objectives, partitions(objectives, count))
        # The faster sort reads the values alone, and so misses who is later under `keep_due`.
        sort = "standard" if any(one.fitness.violation < 0 for one in candidates) else "log"
        with np.errstate(all="ignore"):  # it scales by a front's extent, which may be 0
            return list(tools.selNSGA3(candidates, min(count, len(candidates)), directions, sort))


def _evaluated(toolbox: Any, individuals: list[Any]) -> list[Any]:
    changed = [individual for individual in individuals if not individual.fitness.valid]
    for individual, values in zip(changed, toolbox.map(toolbox.evaluate, changed), strict=True):
        individual.fitness.values = values
    return individuals


def _distinct(individuals: list[Any]) -> list[Any]:
    return list({individual.genome.tobytes(): individual for individual in individuals}.values())
