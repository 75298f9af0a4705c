"""The one breeding loop on plain arrays, and its populations, which say who mates and whom a child replaces."""

from threading import Lock

import numpy as np

from evosched.core.compiler import kernel
from evosched.operators._niches import Members, no_worse, replace_member
from evosched.operators._toolkit import Toolkit
from evosched.problems import SchedulingProblem, share_rounds


class Population:
    concurrent = False  # whether several threads may breed from it at once

    def __init__(self, problem: SchedulingProblem, genomes: np.ndarray, scores: np.ndarray) -> None:
        self.problem, self.genomes, self.scores = problem, genomes, scores

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The mothers and fathers of one round."""
        raise NotImplementedError

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        """Let the children of the last `parents` compete for places."""
        raise NotImplementedError


class DeterministicCrowding(Population):
    """Deterministic crowding: a child competes with its more similar parent."""

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        self._partners = rng.permutation(len(self.genomes))
        self._fathers = self.genomes[self._partners]
        return self.genomes, self._fathers

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        distances = self.problem.space.distances
        like_father = distances(children, self._fathers) < distances(children, self.genomes)
        rivals = np.where(like_father, self._partners, np.arange(len(children)))
        nothing = np.empty((len(children), 0), np.uint8)
        _replace_rivals(Members(self.genomes, self.scores, nothing), Members(children, scores, nothing), rivals)


class SelectedPopulation(Population):
    """Members under a toolkit's selection and survival."""

    def __init__(self, toolkit: Toolkit, genomes: np.ndarray, scores: np.ndarray, rng: np.random.Generator) -> None:
        super().__init__(toolkit.problem, genomes, scores)
        self._toolkit, self._rng, self._replacement = toolkit, rng, toolkit.replacement()
        self._size, self._changing, self.concurrent = len(genomes), Lock(), self._replacement.concurrent
        self._children = max(int(self._size * self._replacement.children), min(self._size, 4))

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        with self._changing:
            chosen = self.genomes.take(self._toolkit.select(self.genomes, self.scores, 2 * self._children, rng), axis=0)
        return chosen[: self._children], chosen[self._children :]

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        with self._changing:
            self.genomes, self.scores = self._replacement.admit(
                (self.genomes, self.scores), (children, scores), self._size, self.problem.tracker.share, self._rng
            )


@kernel
def _replace_rivals(members: Members, children: Members, rivals: np.ndarray) -> None:
    for child, rival in enumerate(rivals):
        if no_worse(children, child, members, rival):
            replace_member(children, child, members, rival)


_SHARED_ROUNDS = 400  # generations that the workers take on at a time


def evolve(toolkit: Toolkit, population: Population, rng: np.random.Generator, crossover_rate: float = 1) -> None:
    """Breed generations until the tracker ends the search.

    If the toolkit has a selection and a survival, they take over the population's members from its own rules.
    """
    problem = toolkit.problem
    if toolkit.survives and not isinstance(population, SelectedPopulation):
        population = SelectedPopulation(toolkit, population.genomes, population.scores, rng)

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
