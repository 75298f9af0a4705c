"""Operators for the mode of each task."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share, streams
from evosched.core.compiler import inlined, inner
from evosched.encodings.rcpsp import ModeTable
from evosched.model import Share
from evosched.operators._base import Crossover, Improvement, Mutation, Repair, Sampling
from evosched.operators.rcpsp._two_way import turn_batch
from evosched.problems import SchedulingProblem

_FITS = ("modes",)
_CANDIDATES = 8  # changes that `keep-budgets` compares before it makes one


class PricedModes(Sampling):
    """Modes that take little time, work and budget at their Lagrangian prices, blurred at random.

    If cost counts, a batch runs from the cheapest modes to the quickest.
    """

    name = "priced-modes"
    fits = _FITS
    noise: Annotated[float, Field(ge=0, description="The blur, as a share of the usual gap between modes.")] = 0.15

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        space = problem.space
        first, (burden, spent) = space.table.first, space.prices
        grid = np.minimum(first[:-1, None] + np.arange(space.upper.max() + 1), first[1:, None] - 1)
        worth = (burden + spent)[rng.integers(len(burden), size=count)][:, grid]
        worth /= np.ptp(worth, axis=2).mean() or 1
        worth += self.noise * rng.gumbel(size=(count, first[-1]))[:, grid]
        if space.priced:
            cost, thrift = space.table.cost[grid], np.linspace(1, 0, count)[:, None, None]
            worth = thrift * cost / (np.ptp(cost, axis=1).mean() or 1) + (1 - thrift + 1e-9) * worth
        genes = np.asarray(worth.argmin(axis=2), np.int32)
        genes[-1] = space.affordable if count > 1 and len(space.table.budget) else genes[-1]
        return genes


class ModeUniform(Crossover):
    """Each task's mode comes from either parent."""

    name = "mode-uniform"
    fits = _FITS

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return np.where(rng.random(mothers.shape, np.float32) < 0.5, mothers, fathers)


class ModeChange(Mutation):
    """Give random tasks another mode."""

    name = "mode-change"
    fits = _FITS
    count: Annotated[float, Field(ge=0, le=10**6, description="The mean number of tasks to change.")] = 1.0

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        upper, mutants = problem.space.upper, genomes.copy()
        rows, tasks = np.divmod(rng.integers(genomes.size, size=rng.poisson(self.count * len(genomes))), len(upper))
        steps = 1 + (rng.random(len(tasks)) * upper[tasks]).astype(genomes.dtype)
        mutants[rows, tasks] = (genomes[rows, tasks] + steps) % (upper[tasks] + 1)
        return mutants


class KeepBudgets(Repair):
    """Change modes until the budgets hold, each time where that costs least for what it saves. It decodes nothing."""

    name = "keep-budgets"
    fits = _FITS

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        space, mended = problem.space, genomes.copy()
        if len(space.table.budget):
            burden, left = space.prices[0][2], space.table.budget.copy()
            _keep_budgets(space.table, burden, space.affordable, mended, left, streams(rng))
        return mended


class ImproveModes(Improvement):
    """Justification in which a task may take the mode that ends first, as in Lova and others' forward-backward pass.

    On a two-way list it is `turn` with that choice. Each further mode that is tried counts as 1/n of a schedule.
    """

    name = "improve-modes"
    fits = ("mode-list", "two-way-list")
    rate: Annotated[Share, Field(description="The chance that a task tries its other modes.")] = 0.5
    share: Annotated[float, Field(gt=0, le=1, description="The share of two-way lists that is justified.")] = 0.5

    def refusal(self, problem: SchedulingProblem) -> str | None:
        encoding: Any = problem.encoding
        return None if encoding.layout.modes else "no task has modes"

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding
        space = encoding.layout.modes
        draws, price = streams(rng, len(genomes)), space.delay_to_others * 2 * rng.random()

        def with_choice(rows: slice, justify: Callable[[], tuple[np.ndarray, int]]) -> tuple[np.ndarray, float]:
            decoder = encoding._scratch
            choice = decoder.scheme.resources
            choice.stream[0], choice.tried[0] = draws[rows.start], 0
            choice.price[:], decoder.improving[0] = price, self.rate
            scores, passes = justify()
            decoder.improving[0] = 0
            return scores, passes + choice.tried[0] / space.size

        def work(rows: slice) -> tuple[np.ndarray, float]:
            return with_choice(rows, lambda: (encoding.justify(genomes[rows]), 3 * len(genomes[rows])))

        most = 3 + math.ceil(space.upper.mean())
        if encoding.name == "two-way-list":
            return turn_batch(problem, genomes, self.share, with_choice, most)
        return problem.spend(genomes, work, most)


@inner
def _keep_budgets(
    table: ModeTable,
    burden: np.ndarray,
    affordable: np.ndarray,
    genomes: np.ndarray,
    left: np.ndarray,
    stream: np.ndarray,
) -> None:
    """Where no single change helps, a task takes its mode of a choice that is known to keep the budgets."""
    tasks = genomes.shape[1]
    for row in range(len(genomes)):
        genes = genomes[row]
        for budget in range(len(left)):
            left[budget] = table.budget[budget]
            for task in range(tasks):
                left[budget] -= table.spend[table.first[task] + genes[task], budget]
        for _ in range(4 * tasks):
            excess = _excess_after(table, left, 0, 0)
            if excess == 0:
                break
            task = random_below(stream, tasks)
            best, mode, least, found = task, np.int64(affordable[task]), np.inf, 0
            for _look in range(tasks):
                own = table.first[task] + genes[task]
                for other in range(table.first[task], table.first[task + 1]):
                    saved = excess - _excess_after(table, left, own, other)
                    if saved > 1e-12:
                        found, loss = found + 1, (burden[other] - burden[own]) / saved * (0.5 + random_share(stream))
                        if loss < least:
                            best, mode, least = task, other - table.first[task], loss
                if found >= _CANDIDATES:
                    break
                task = (task + 1) % tasks
            for budget in range(len(left)):
                left[budget] -= (
                    table.spend[table.first[best] + mode, budget] - table.spend[table.first[best] + genes[best], budget]
                )
            genes[best] = mode


@inlined
def _excess_after(table: ModeTable, left: np.ndarray, own: int, other: int) -> float:
    total = 0.0
    for budget in range(len(left)):
        total += max(table.spend[other, budget] - table.spend[own, budget] - left[budget], 0) * table.unit[budget]
    return total
