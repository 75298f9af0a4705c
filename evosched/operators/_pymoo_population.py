"""pymoo's populations: individuals that cost less to make and to tell apart, and our selections and survivals."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from evosched.operators._selection import Replacement, Scored, rank_and_crowding
from evosched.operators._toolkit import Toolkit

WIDE_BYTES = 2**13


class _Child(Individual):
    """Its unset arrays are the class's, and it shares its configuration with its batch."""

    _X = _F = _G = _H = _dF = _dG = _dH = _ddF = _ddG = _ddH = np.array([])
    _CV = None

    @property
    def feas(self) -> bool:
        return bool(self.CV[0] <= self.config.get("cv_eps", 0.0))

    def get(self, *keys: str) -> Any:
        """pymoo's own works out a property twice."""
        if len(keys) == 1 and hasattr(_Child, keys[0]):
            return getattr(self, keys[0])
        return super().get(*keys)


def new_individuals(genomes: np.ndarray) -> list[Individual]:
    config, individuals = Individual.default_config(), []
    for genome in genomes:
        child = object.__new__(_Child)
        child._X, child.config, child.data, child.evaluated = genome.copy(), config, {}, set()
        individuals.append(child)
    return individuals


class UniqueGenomes(DuplicateElimination):
    """A set of row bytes: pymoo's own elimination is quadratic in the population."""

    def _do(self, population: Any, others: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if others is None else set(map(_genes, others))
        for number, individual in enumerate(population):
            genes = _genes(individual)
            is_duplicate[number] = genes in seen
            seen.add(genes)
        return is_duplicate


def _genes(individual: Any) -> Any:
    """A genome's bytes. A wide one goes by the checksums of its halves, which are kept while it is unchanged."""
    genome = individual.X
    if genome.nbytes < WIDE_BYTES:
        return genome.tobytes()
    summed, sums = getattr(individual, "checksums", (None, None))
    if summed is not genome:
        genes, half = np.ascontiguousarray(genome), len(genome) // 2
        sums = zlib.crc32(genes[:half].data), zlib.crc32(genes[half:].data)
        individual.checksums = genome, sums
    return sums


ToolkitFor = Callable[[Any], Toolkit]


class Adapter:
    """One of pymoo's operators that calls a toolkit. The `settings` are those of pymoo's base class."""

    def __init__(self, toolkit_for: ToolkitFor, **settings: Any) -> None:
        super().__init__(**settings)
        self._toolkit_for = toolkit_for


class AsSelection(Adapter, Selection):
    def _do(self, problem: Any, pop: Any, n_select: int, n_parents: int, *_: Any, **kwargs: Any) -> np.ndarray:
        rows = self._toolkit_for(problem).select(*_scored(problem, pop), n_select * n_parents, kwargs["random_state"])
        return rows.reshape(n_select, n_parents)


class AsSurvival(Adapter, Survival):
    """On a front it leaves each survivor's `rank` and `crowding`, and its own `opt`, which the NSGAs read."""

    _replacement: Replacement | None = None
    _run: object = None

    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: int, algorithm: Any = None, **kwargs: Any) -> Any:
        run = getattr(algorithm, "start_time", None)
        if self._replacement is None or run != self._run:
            self._replacement, self._run = self._toolkit_for(problem).replacement(), run
        genomes, scores = _scored(problem, pop)
        members, count, progress = n_survive, n_survive, problem.tracker.share
        if algorithm is not None:  # pymoo cuts `n_survive` to the candidates, which may be fewer once niches shrink
            members, count = min(len(algorithm.pop), len(pop)), getattr(algorithm, "pop_size", None) or count
            progress = max(progress, min(algorithm.termination.perc, 1))
        rows = self._replacement.survivors((genomes, scores), members, count, progress, kwargs["random_state"])
        survivors = pop[rows]
        if problem.n_obj > 1:
            ranks, crowding = rank_and_crowding(scores[rows])
            survivors.set(rank=ranks, crowding=crowding)
            self.opt = survivors[ranks == 0]
        return survivors


def _scored(problem: Any, pop: Any) -> Scored:
    individuals = pop.tolist()
    scores = np.zeros((len(individuals), 1 + problem.n_obj))
    scores[:, 1:] = [one.F for one in individuals]
    if problem.n_ieq_constr:
        scores[:, :1] = [one.CV for one in individuals]
    return np.array([one.X for one in individuals], problem.space.dtype), scores
