"""Operators on the 3D allocation of period, employee, and task or skill."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share, streams
from evosched.core.compiler import Compiled, inner
from evosched.model import Share
from evosched.operators._base import CompiledMutation, Crossover, Improvement, Sampling
from evosched.problems import SchedulingProblem


class RandomLoads(Sampling):
    """Each cell of the allocation holds a random load with some chance, and is otherwise empty."""

    name = "random-loads"
    fits = ("allocation",)
    work: Annotated[Share, Field(description="The chance for a task's cell.")] = 0.8
    training: Annotated[Share, Field(description="The chance for a skill's cell.")] = 0.1

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        space = problem.space
        chances = np.full(space.shape[2], self.training)
        chances[: len(problem.instance.network)] = self.work
        genomes = np.empty((count, space.size), np.uint8)
        _fill(genomes.reshape(-1, len(chances)), chances, space.loads, streams(rng))
        return genomes


class CellReset(CompiledMutation):
    """Each cell of the allocation takes another load, or none, with a small chance."""

    name = "cell-reset"
    fits = ("allocation",)
    rate: Annotated[
        float | None, Field(gt=0, lt=1, description="The chance for each cell. Unset: 0.001, or one cell a genome.")
    ] = None

    def mover(self, problem: Any) -> Compiled:
        rate = self.rate or max(0.001, 1 / (problem.space.size + 1))
        return Compiled(_reset_cells, (math.log1p(-rate), problem.space.loads))


class _Cutting(Crossover):
    fits = ("allocation",)
    _axes: ClassVar[tuple[int, ...]]

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        shape = problem.space.shape
        begins, ends = np.zeros((len(mothers), 3), np.int64), np.tile(shape, (len(mothers), 1))
        for axis in self._axes:
            begins[:, axis], ends[:, axis] = self._cuts(shape[axis], len(mothers), rng)
        children = mothers.copy()
        for row, corners in enumerate(zip(begins.tolist(), ends.tolist(), strict=True)):
            box: Any = (row, *map(slice, *corners))
            children.reshape(-1, *shape)[box] = fathers.reshape(-1, *shape)[box]
        return children

    def _cuts(self, length: int, count: int, rng: np.random.Generator) -> tuple[Any, Any]:
        return rng.integers(1, max(length, 2), count), length


class PeriodCut(_Cutting):
    """The mother's allocation up to a period, and the father's after it."""

    name = "period-cut"
    _axes = (0,)


class EmployeeCut(_Cutting):
    """The mother's allocation for the employees up to a cut, and the father's for the others."""

    name = "employee-cut"
    _axes = (1,)


class Block(_Cutting):
    """The mother's allocation, with the father's in a random box of periods, employees and tasks or skills."""

    name = "block"
    _axes = (0, 1, 2)

    def _cuts(self, length: int, count: int, rng: np.random.Generator) -> tuple[Any, Any]:
        corners = rng.integers(length, size=(2, count))
        return corners.min(axis=0), corners.max(axis=0) + 1


class TaskUniform(Crossover):
    """Each task's cells come together from either parent, and so does all of one employee's training."""

    name = "task-uniform"
    fits = ("allocation",)

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        (periods, employees, width), tasks = problem.space.shape, len(problem.instance.network)
        owners = np.where(np.arange(width) < tasks, np.arange(width), tasks + np.arange(employees)[:, None]).ravel()
        paternal = rng.integers(2, size=(len(mothers), 1, tasks + employees), dtype=np.uint8).take(owners, axis=2)
        differences = (mothers ^ fathers).reshape(-1, periods, employees * width)  # several times faster than `where`
        return np.asarray(mothers ^ (differences * paternal).reshape(mothers.shape))


class Heuristics(Improvement):
    """The decoder's heuristics, written back into the allocation. They are Xiao and Wu's eight, or those listed."""

    name = "heuristics"
    fits = ("allocation",)

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding
        # A user's heuristic may change its own output again, so the scores belong to the genomes as they came.
        scored = genomes if encoding.options.heuristics is None else genomes.copy()

        def mended(first: int, count: int) -> np.ndarray:
            part = genomes[first : first + count]
            return problem.spend(scored[first:][:count], lambda rows: (encoding.mend(part[rows]), len(part[rows])))

        if scored is genomes or not problem.tracker.budget.seconds:
            return mended(0, len(genomes))
        return np.concatenate([mended(row, 1) for row in range(len(genomes))])  # plain Python may be very slow


@inner
def _fill(rows: np.ndarray, chances: np.ndarray, loads: int, stream: np.ndarray) -> None:
    for row in range(len(rows)):
        for column in range(len(chances)):
            filled = random_share(stream) < chances[column]
            rows[row, column] = filled * (1 + random_below(stream, loads))


@inner
def _reset_cells(data: tuple[float, int], genome: np.ndarray, stream: np.ndarray) -> int:
    """Geometric skips from one hit to the next, so that the cost is by the hit and not by the cell."""
    log_miss, loads = data
    key, cell = 0, -1
    while True:
        cell += 1 + int(min(math.log1p(-random_share(stream)) / log_miss, len(genome)))
        if cell >= len(genome):
            return key
        before = np.int64(genome[cell])
        genome[cell] = (before + 1 + random_below(stream, loads)) % (loads + 1)
        key += (cell + 1) * int(np.int64(genome[cell]) - before)
