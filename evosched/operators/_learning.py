"""Operators that learn: who bred each child, how it then scored, and the choice among operators by that."""

import zlib
from collections import defaultdict
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.model import InputError, Share
from evosched.operators._base import Crossover, Mutation, Operator
from evosched.problems import SchedulingProblem

_REMEMBERED = 100_000  # genomes; the scores of one that is a parent now and then are never forgotten
Scores = tuple[float, ...]


class _Adaptive(Operator):
    operators: Annotated[tuple[Any, ...], Field(description="Two or more to choose from.")] = ()
    floor: Annotated[Share, Field(description="The share of the children that is spread evenly.")] = 0.2
    memory: Annotated[int, Field(ge=1, description="An operator's last so many children count most.")] = 200

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return None if len(self.operators) > 1 else "give it two or more 'operators'"

    def __call__(self, problem: Any, *arguments: Any) -> np.ndarray:
        raise InputError("'adaptive' needs a search to learn from: give it to an algorithm, for_pymoo or for_deap")


class AdaptiveCrossover(_Adaptive, Crossover):
    """One of several crossovers for each child, in proportion to how often each has lately improved on the parents."""

    name = "adaptive"


class AdaptiveMutation(_Adaptive, Mutation):
    """One of several mutations for each child, in proportion to how often each has lately improved on the parents."""

    name = "adaptive"


ADAPTIVE = (AdaptiveCrossover, AdaptiveMutation)


class Tally:
    """One operator's record in one run. `recent` is a moving average of its successes, which begins hopeful."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self.children, self.improved, self.recent, self.memory = operator, 0, 0, 1.0, 1

    def add(self, improved: bool) -> None:
        self.children += 1
        self.improved += improved
        self.recent += (improved - self.recent) / min(self.children + 1, self.memory)


class Birth(NamedTuple):
    """The scores of a child's parents, and each operator that had a hand in it, with the genes that it returned."""

    parents: list[Scores]
    operators: list[tuple[Operator, np.ndarray]]


class Lineage:
    """Follows children from their parents to their scores by their genes, so that it works under every driver."""

    def __init__(self, problem: SchedulingProblem) -> None:
        self._problem = problem
        self._scores: dict[int, Scores] = {}
        self._older: dict[int, Scores] = {}
        self._unscored: defaultdict[int, list[Birth]] = defaultdict(list)
        self._tallies: dict[int, Tally] = {}

    def tally(self, operator: Operator) -> Tally:
        """An operator's record. One that learns is told when a run first meets it."""
        if id(operator) not in self._tallies:
            self._tallies[id(operator)] = Tally(operator)
            if operator.learns:
                operator.begin(self._problem)
        return self._tallies[id(operator)]

    def choose(self, adaptive: Any, options: list[Operator], count: int, rng: np.random.Generator) -> np.ndarray:
        """An option's number for each child, by probability matching (Goldberg, 1990)."""
        tallies = list(map(self.tally, options))
        for tally in tallies:
            tally.memory = adaptive.memory
        rates = np.array([tally.recent for tally in tallies]) + 1e-9
        return rng.choice(len(rates), count, p=adaptive.floor / len(rates) + (1 - adaptive.floor) * rates / rates.sum())

    def of_parents(self, *sides: np.ndarray) -> list[Birth]:
        """A new birth for each row of parents. A parent that was never scored has no scores there."""
        known = ([self._recalled(key) for key in self._keys(side)] for side in sides)
        return [Birth([scores or () for scores in parents], []) for parents in zip(*known, strict=True)]

    def take(self, genomes: np.ndarray) -> list[Birth]:
        """The births of children that are about to change again. Any other genome is its own parent."""
        births = self.of_parents(genomes)
        for row, key in enumerate(self._keys(genomes)):
            if waiting := self._unscored.get(key):
                births[row] = waiting.pop()
        return births

    def expect(self, genomes: np.ndarray, births: list[Birth], final: bool = False) -> None:
        """Wait for these children's scores. If nothing will change them any more, those known already serve."""
        if len(self._unscored) > _REMEMBERED:  # a framework drops some children unscored
            self._unscored.clear()
        keys = self._keys(genomes)
        for key, birth in zip(keys, births, strict=True):
            if birth.operators:
                self._unscored[key].append(birth)
        if final:
            self._credit(keys)

    def observe(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        """The tracker calls this with all that is scored."""
        if len(self._scores) > _REMEMBERED:
            self._older, self._scores = self._scores, {}
        keys = self._keys(genomes)
        self._scores.update(zip(keys, map(tuple, scores.tolist()), strict=True))
        self._credit(keys)

    def parent_scores(self, births: list[Birth], by_side: bool) -> np.ndarray:
        """Those of the mothers and of the fathers, or else of each child's better parent. Unknown ones are NaN."""
        unknown = (np.nan,) * (1 + self._problem.n_obj)
        if by_side:
            return np.array([[birth.parents[side] or unknown for birth in births] for side in (0, 1)])
        return np.array([min(filter(None, birth.parents), default=unknown) for birth in births])

    def rates(self) -> list[dict[str, Any]]:
        """For a result. Namesakes are told apart by the settings that were given to them."""
        totals = defaultdict[tuple[str, str], np.ndarray](lambda: np.zeros(2, int))
        for tally in self._tallies.values():
            totals[tally.operator.role, _title(tally.operator)] += tally.children, tally.improved
        return [
            {"role": role, "operator": title, "children": int(children), "improved": int(improved)}
            for (role, title), (children, improved) in totals.items()
        ]

    def _credit(self, keys: list[int]) -> None:
        lessons = defaultdict[int, list[Any]](list)
        for key in keys:
            scores = self._recalled(key)
            for birth in self._unscored.pop(key, ()) if scores else ():
                parents = list(filter(None, birth.parents))
                improved = not any(map(partial(_is_matched, scores), parents))
                for operator, child in birth.operators if parents else ():
                    self.tally(operator).add(improved)
                    if operator.learns:
                        lessons[id(operator)].append((child, min(parents), scores))
        for learner, rows in lessons.items():
            self._tallies[learner].operator.learn(self._problem, *map(np.array, zip(*rows, strict=True)))

    def _recalled(self, key: int) -> Any:
        if key in self._older and key not in self._scores:
            self._scores[key] = self._older[key]
        return self._scores.get(key)

    def _keys(self, genomes: np.ndarray) -> list[int]:
        rows = np.ascontiguousarray(genomes, self._problem.space.dtype)
        return [zlib.crc32(row) << 32 | zlib.adler32(row) for row in rows]


def _title(operator: Operator) -> str:
    given = getattr(operator, "parameters", None)
    given = {name: getattr(operator, name) for name in sorted(operator.model_fields_set)} if given is None else given
    settings = "" if isinstance(operator, ADAPTIVE) else ", ".join(f"{name}={value}" for name, value in given.items())
    return operator.label + (f" ({settings})" if settings else "")


def _is_matched(child: Scores, parent: Scores) -> bool:
    """Whether the parent ranks before the child, or is as good in every objective."""
    return parent[0] < child[0] or all(theirs <= own for theirs, own in zip(parent, child, strict=True))
