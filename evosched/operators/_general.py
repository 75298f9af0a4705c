"""Operators for any genome, and for any vector whose genes are free of one another."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share
from evosched.core.compiler import Compiled, inner
from evosched.model import Share
from evosched.operators._base import CompiledMutation, Crossover, Improvement, Sampling
from evosched.problems import SchedulingProblem

_VECTORS = ("vector", "integer", "random-key")


class UniformSampling(Sampling):
    """Every gene at random; in a list, every eligible task is as likely to go next."""

    name = "uniform"

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.asarray(problem.space.random(count, rng))


class GeneUniform(Crossover):
    """Each gene comes from either parent."""

    name = "gene-uniform"
    fits = _VECTORS
    bias: Annotated[Share, Field(description="The chance of the mother's gene.")] = 0.5

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return np.where(rng.random(mothers.shape, np.float32) < self.bias, mothers, fathers)


class GeneTwoPoint(Crossover):
    """The mother's genes, with the father's between two cuts."""

    name = "gene-two-point"
    fits = _VECTORS

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        one, other = rng.integers(mothers.shape[1] + 1, size=(2, len(mothers), 1))
        genes = np.arange(mothers.shape[1])
        return np.where((genes < one) != (genes < other), fathers, mothers)


class GeneReset(CompiledMutation):
    """Random genes take new random values."""

    name = "gene-reset"
    fits = _VECTORS
    count: Annotated[int, Field(ge=1, description="Genes to draw again.")] = 1

    def mover(self, problem: Any) -> Compiled:
        space = problem.space
        return Compiled(_reset, (space.lower, space.upper, self.count, int(space.dtype.kind != "f")))


class Justify(Improvement):
    """Double justification: push every task right, then left. Three schedules a genome; never a longer one."""

    name = "justify"
    fits = ("justifiable",)

    def refusal(self, problem: SchedulingProblem) -> str | None:
        if getattr(problem.encoding.options, "decoder", "serial") != "serial":
            return "it needs the serial decoder, since the parallel one cannot rebuild a justified schedule"
        return getattr(problem.encoding, "refuses_justification", None) or None

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding
        return problem.spend(genomes, lambda rows: (encoding.justify(genomes[rows]), 3 * len(genomes[rows])), 3)


@inner
def _reset(data: tuple[np.ndarray, np.ndarray, int, int], genome: np.ndarray, stream: np.ndarray) -> int:
    lower, upper, count, whole = data
    key = 0
    for _ in range(count):
        gene = random_below(stream, len(genome))
        before = float(genome[gene])
        step = random_share(stream) * (float(upper[gene]) - lower[gene] + whole)
        genome[gene] = lower[gene] + (np.floor(step) if whole else step)
        key += (gene + 1) * int(np.sign(genome[gene] - before))
    return key
