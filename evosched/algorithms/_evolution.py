"""The one breeding loop: selection, crossover, mutation, repair and survival, fused on plain arrays."""

import numpy as np

from evosched.algorithms._populations import Population, Selected
from evosched.operators._toolkit import Toolkit
from evosched.problems._threads import share_rounds

_SHARED_ROUNDS = 400  # generations that the workers take on at a time


def evolve(toolkit: Toolkit, population: Population, rng: np.random.Generator, crossover_rate: float = 1) -> None:
    """Breed generations until the tracker ends the search.

    If the toolkit has a selection and a survival, they take over the population's members from its own rules.
    """
    problem = toolkit.problem
    if toolkit.survives:
        population = Selected(toolkit, population.genomes, population.scores, rng)

    def breed(rng: np.random.Generator) -> None:
        mothers, fathers = population.parents(rng)
        if crossover_rate < 1:
            crossed, children = rng.random(len(mothers)) < crossover_rate, mothers.copy()
            if crossed.any():
                children[crossed] = toolkit.cross(mothers[crossed], fathers[crossed], rng)
        else:
            children = toolkit.cross(mothers, fathers, rng)
        population.admit(*toolkit.finish(toolkit.mutate(children, rng), rng))

    # A count of schedules or generations must repeat from its seed, and a user's code may not bear threads.
    budget, workers = problem.tracker.budget, problem.workers
    timed = budget.schedules is None and budget.generations is None
    alone = toolkit.external or problem.tracker.lineage or not problem.threaded
    if alone or not (workers > 1 and timed and population.concurrent):
        while True:
            breed(rng)
            problem.tracker.next_generation()
    # Each worker breeds whole generations of its own, so none waits for another to finish a batch.
    generators, problem.workers = rng.spawn(workers), 1
    try:
        while True:
            share_rounds(lambda thread: breed(generators[thread]), _SHARED_ROUNDS, workers)
    finally:
        problem.workers = workers
