"""DEAP's individuals, and the two forms of their fitness."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cache
from typing import Any

import numpy as np
from deap import base

_INFEASIBLE = -1e30  # a weighted value below that of any feasible schedule


class Evaluation(tuple[float, ...]):
    """Fitness values, with what else an evaluation found. It is all that comes back from a worker process."""

    violation: float
    repair: tuple[np.ndarray, np.ndarray] | None = None  # the genome before and after


class _Fitness(base.Fitness):
    repair: tuple[np.ndarray, np.ndarray] | None = None  # made elsewhere, and waiting for the individual to take it

    def _set(self, values: Sequence[float]) -> None:
        self.setValues(values)
        self.repair = getattr(values, "repair", None)

    def __deepcopy__(self, memo: Any) -> "_Fitness":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return new_fitness, (self.weights, isinstance(self, _PlainFitness)), vars(self)


class _ColumnFitness(_Fitness):
    """The violation comes first, and decides dominance before the objectives do. All are minimised."""

    values = property(base.Fitness.getValues, _Fitness._set, base.Fitness.delValues)

    @property
    def violation(self) -> float:
        return float(-self.wvalues[0])

    @property
    def scores(self) -> Sequence[float]:
        return [-value for value in self.wvalues]

    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        if self.wvalues[0] != other.wvalues[0]:
            return bool(self.wvalues[0] > other.wvalues[0])
        return bool(super().dominates(other, obj))


class _PlainFitness(_Fitness):
    """`values` are the objectives alone. DEAP compares `wvalues`, so there an infeasible one is put behind the rest."""

    violation = 0.0

    def _get(self) -> tuple[float, ...]:
        return self._values if self.wvalues else ()

    def _set(self, values: Sequence[float]) -> None:
        super()._set(values)
        self._values, self.violation = tuple(values), getattr(values, "violation", self.violation)
        self.scores = (self.violation, *(-value for value in self.wvalues))
        if self.violation > 0:
            self.wvalues: tuple[float, ...] = (_INFEASIBLE * (1 + self.violation),) * len(values)

    values = property(_get, _set, base.Fitness.delValues)

    # Under `keep_due` feasible schedules differ in `violation` too, and that decides first.
    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        if self.violation != other.violation:
            return bool(self.violation < other.violation)
        return bool(super().dominates(other, obj))

    def _rank(self) -> tuple[Any, ...]:
        return (-self.violation, self.wvalues) if self.wvalues else ()

    def __le__(self, other: Any) -> bool:
        return bool(self._rank() <= other._rank())

    def __lt__(self, other: Any) -> bool:
        return bool(self._rank() < other._rank())

    def __eq__(self, other: Any) -> bool:
        return bool(self._rank() == other._rank())

    __hash__ = base.Fitness.__hash__


@cache
def _fitness_class(weights: tuple[float, ...], plain: bool) -> Any:
    return type("Fitness", (_PlainFitness if plain else _ColumnFitness,), {"weights": weights})


def new_fitness(weights: tuple[float, ...], plain: bool) -> Any:
    return _fitness_class(weights, plain)()


class Individual:
    """A genome and its fitness. It reads and writes like a list, so DEAP's own operators work on it."""

    def __init__(self, genome: np.ndarray, objectives: int, signs: Sequence[int] | None = None) -> None:
        """With the objectives' `signs`, the fitness has the plain form."""
        weights = (-1.0,) * (1 + objectives) if signs is None else tuple(-float(sign) for sign in signs)
        self.fitness = new_fitness(weights, signs is not None)
        self.genome = genome.copy()

    @property
    def genome(self) -> np.ndarray:
        """The array, with any repair that a worker process made to its own copy."""
        if (repair := self.fitness.repair) is not None:
            self.genome = repair[1].copy() if np.array_equal(repair[0], vars(self)["genome"]) else vars(self)["genome"]
        return self.__dict__["genome"]

    @genome.setter
    def genome(self, genome: np.ndarray) -> None:
        self.__dict__["genome"], self.fitness.repair = genome, None

    def __len__(self) -> int:
        return len(self.genome)

    def __getitem__(self, key: Any) -> Any:
        return self.genome[key].tolist()

    def __setitem__(self, key: Any, value: Any) -> None:
        self.genome[key] = value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.genome, dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Individual) and np.array_equal(self.genome, other.genome)

    def __deepcopy__(self, memo: Any) -> "Individual":
        """Other attributes, such as the `history_index` of DEAP's `History`, go along."""
        twin = object.__new__(type(self))
        twin.__dict__.update(genome=self.genome.copy(), fitness=self.fitness.__deepcopy__(memo))
        if len(self.__dict__) > 2:
            twin.__dict__.update({key: deepcopy(one, memo) for key, one in vars(self).items() if key not in vars(twin)})
        return twin


def plain_values(scores: Sequence[float], signs: Sequence[int]) -> Evaluation:
    values = Evaluation(sign * score for sign, score in zip(signs, scores[1:], strict=True))
    values.violation = scores[0]
    return values


def plain_individuals(genomes: Any, scores: np.ndarray, signs: Sequence[int]) -> list[Individual]:
    individuals = [Individual(genome, len(signs), signs) for genome in genomes]
    for individual, row in zip(individuals, scores.tolist(), strict=True):
        individual.fitness.values = plain_values(row, signs)
    return individuals
