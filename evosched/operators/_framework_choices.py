"""Selections and survivals written for pymoo or for DEAP, as functions of a batch."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from evosched.operators._ranking import rank_and_crowding


def choose_by_pymoo(
    operator: Any, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
) -> Any:
    """The individuals carry what NSGA-II's tournaments read, and so does a stand-in for the algorithm."""
    ranks, crowding = rank_and_crowding(scores)
    values, violations = problem._for_pymoo(scores)
    pop = Population.new(X=genomes, F=values, G=violations, CV=violations, rank=ranks, crowding=crowding)
    algorithm = SimpleNamespace(random_state=rng, tournament_type="comp_by_rank_and_crowding")
    if isinstance(operator, Survival):
        return operator.do(problem, pop, n_survive=count, return_indices=True, random_state=rng, algorithm=algorithm)
    pairs = operator.do(problem, pop, -(-count // 2), 2, to_pop=False, random_state=rng, algorithm=algorithm)
    return np.ravel(pairs)[:count]


def choose_by_deap(
    selector: Callable[..., Any], problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, _rng: Any
) -> list[int]:
    """The individuals have a plain fitness, and the crowding distance that `selTournamentDCD` reads."""
    from evosched.operators._individuals import plain_individuals

    individuals = plain_individuals(genomes, scores, [objective.sign for objective in problem.objectives])
    for individual, crowding in zip(individuals, rank_and_crowding(scores)[1].tolist(), strict=True):
        individual.fitness.crowding_dist = crowding
    rows = {id(individual): row for row, individual in enumerate(individuals)}
    return [rows[id(individual)] for individual in selector(individuals, count)]
