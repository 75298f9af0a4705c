"""The roles of an operator. Each works on a batch of genomes, one a row, and takes a numpy generator."""

from collections.abc import Set
from typing import Any, ClassVar, cast

import numpy as np

from evosched.core import streams
from evosched.core.compiler import Compiled, mutating_rows
from evosched.encodings import Encoding
from evosched.model import Feature, Record
from evosched.problems import SchedulingProblem


class Operator(Record):
    """An operator's fields are its parameters. It never changes the arrays that it is given."""

    name: ClassVar[str] = ""
    role: ClassVar[str]
    fits: ClassVar[tuple[str, ...]] = ()  # encodings, their traits, or kinds of segment; none means any
    supports: ClassVar[Set[Feature] | None] = None  # the features of a project that it handles; None: any
    learns: ClassVar[bool] = False  # a crossover or mutation then gets the keyword `scores`, its parents'

    @property
    def label(self) -> str:
        """What messages call it."""
        return self.name or type(self).__name__

    @classmethod
    def takes_whole(cls, encoding: Encoding | type[Encoding]) -> bool:
        """Whether it works on whole genomes.

        Args:
            encoding: An encoding, or its class.

        Returns:
            True if `fits` is empty, or names the encoding or one of its traits.
        """
        return not cls.fits or any(word in cls.fits for word in (encoding.name, *encoding.traits))

    @classmethod
    def suits(cls, encoding: Encoding | type[Encoding]) -> bool:
        """Whether it works on whole genomes or on some of their segments.

        Args:
            encoding: An encoding, or its class.

        Returns:
            True if it can serve the encoding.
        """
        return cls.takes_whole(encoding) or any(kind in cls.fits for kind in encoding.segment_kinds)

    def refusal(self, problem: SchedulingProblem) -> str | None:
        """Why this operator cannot serve a problem whose encoding it suits.

        Args:
            problem: The problem to be searched.

        Returns:
            The reason, or None if it can.
        """
        return None

    def begin(self, problem: SchedulingProblem) -> None:
        """An operator that `learns` is told of each new run, so that it can forget the last.

        Args:
            problem: The problem to be searched.
        """

    def learn(self, problem: SchedulingProblem, children: np.ndarray, parents: np.ndarray, scores: np.ndarray) -> None:
        """An operator that `learns` is told how its children did, at no charge.

        Args:
            problem: The problem that is searched.
            children: Some genomes, as this operator returned them.
            parents: The scores of each one's better parent.
            scores: Each one's own, after all further operators and repairs.
        """

    def __call__(self, problem: Any, *arguments: Any) -> np.ndarray:
        raise NotImplementedError


class Sampling(Operator):
    """Makes `count` new genomes."""

    role = "sampling"

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError


class Crossover(Operator):
    """Gives one child for each pair of parents."""

    role = "crossover"

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError


class Mutation(Operator):
    """Gives a changed copy of each genome."""

    role = "mutation"

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError

    def mover(self, problem: Any) -> Compiled | None:
        """A kernel `(data, genome, stream) -> key` that mutates in place, for compiled single-solution searches.

        The key is an int64 that names the move: the reverse move has the opposite sign, and 0 means no move.

        Args:
            problem: The problem to be searched.

        Returns:
            The kernel and its data, or None.
        """
        return None


class CompiledMutation(Mutation):
    """A mutation that is its `mover`, applied to each genome."""

    _tries: ClassVar[int] = 1  # at a move that changes something

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        mover, mutants = cast(Compiled, self.mover(problem)), genomes.copy()
        mutating_rows(mover.function)(mover.data, mutants, streams(rng), self._tries)
        return mutants


class Repair(Operator):
    """Gives a mended or improved copy of each genome, just before it is scored."""

    role = "repair"
    restores_order: ClassVar[bool] = False  # takes genomes that are well formed but cannot be decoded

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError


class Selection(Operator):
    """Gives the row numbers of `count` parents, which mate in pairs. A row may come more than once.

    A row of `scores` is a genome's violation and then its objectives, all minimised.
    """

    role = "selection"

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        raise NotImplementedError


class Survival(Operator):
    """Gives the row numbers of up to `count` survivors. The rows are the population so far, and then its children."""

    role = "survival"

    def __call__(
        self, problem: Any, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        raise NotImplementedError


class Improvement(Repair):
    """A repair that decodes. It pays through `problem.spend`, and knows the scores of what it returns."""

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Change sound genomes in place.

        Args:
            problem: The problem, through whose `spend` or `measure` every decode is paid for.
            genomes: One in each row.
            rng: The source of all randomness.

        Returns:
            The scores of the changed genomes.
        """
        raise NotImplementedError

    def scorer(self, problem: SchedulingProblem) -> Compiled | None:
        """This repair for compiled single-solution searches, if it costs one schedule.

        Args:
            problem: The problem to be searched.

        Returns:
            A kernel `(data, genome) -> (violation, first objective)` that repairs in place and its data, or None.
        """
        return None

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        genomes = problem.sound(genomes)
        problem.remember(genomes, self.improve(problem, genomes, rng))
        return genomes
