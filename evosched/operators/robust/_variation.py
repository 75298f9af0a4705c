"""Sampling, crossover and moves of a start-time vector."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core._random import streams
from evosched.core.compiler import Compiled
from evosched.encodings.robust._general_moves import leap_all, step_all
from evosched.encodings.robust._moves import leap, sample_all, step_once
from evosched.operators._base import CompiledMutation, Crossover, Sampling

FITS = ("start-times",)


class TimeWindows(Sampling):
    """Random times in the critical-path windows, drawn until feasible (He, Liu and Xu, section 5.1).

    When the tries run out, the slack of a random serial schedule is spread at random. With lags, windows or
    calendars, a single draw is repaired.
    """

    name = "time-windows"
    fits = FITS
    tries: Annotated[int, Field(ge=0, le=100_000, description="Draws before the serial schedule.")] = 10

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        if general := problem.encoding.scratch().general:
            plans = problem.space.random(count, rng)
            plans[:, -1] = problem.encoding.tables.deadline
            general.fit(plans, rng)
            return np.asarray(plans)
        plans = np.zeros((count, problem.space.size), np.int32)
        sample_all(problem.encoding.scratch().evaluator, plans, self.tries, streams(rng))
        return plans


class TimeSlice(Crossover):
    """The mother's plan, with the father's times for the tasks that either starts between two cuts in time."""

    name = "time-slice"
    fits = FITS

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        # Cuts beyond the plan make a slice at its start or its end as likely as one in its middle.
        cuts = np.sort(rng.uniform(-0.25, 1.25, (len(mothers), 2)), axis=1) * mothers[:, -1:]
        low, high = cuts[:, :1], cuts[:, 1:]
        chosen = ((low <= mothers) & (mothers < high)) | ((low <= fathers) & (fathers < high))
        chosen[:, -1] = False
        return np.where(chosen, fathers, mothers)


class OnePeriod(CompiledMutation):
    """Shift a start by one period and push other tasks; try again if a capacity breaks (He, Liu and Xu, 5.2)."""

    name = "one-period"
    fits = FITS
    tries: Annotated[int, Field(ge=1, le=100_000, description="Moves to try before giving up.")] = 20

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if general := problem.encoding.scratch().general:
            step_all(general, problem.encoding.tables, plans := genomes.copy(), self.tries, rng)
            return plans
        return super().__call__(problem, genomes, rng)

    def mover(self, problem: Any) -> Compiled | None:
        scratch = problem.encoding.scratch()
        return None if scratch.general else Compiled(step_once, (scratch.evaluator, scratch.saved, self.tries))


class Leap(CompiledMutation):
    """Move tasks anywhere in their windows and push others, whatever the capacities. It may move the end too."""

    name = "leap"
    fits = FITS
    count: Annotated[int, Field(ge=0, le=100_000, description="Tasks to move.")] = 1
    end_rate: Annotated[float, Field(ge=0, le=1, description="The chance of moving the end, in a population.")] = 0.3

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        plans = genomes.copy()
        if self.end_rate:
            low, high = problem.space.lower[-1], problem.encoding.tables.deadline
            steps = np.rint(rng.laplace(0, 1 + (high - low) / 20, len(plans)))
            moved = rng.random(len(plans)) < self.end_rate
            plans[moved, -1] = np.clip(plans[:, -1] + steps, low, high)[moved]
        if general := problem.encoding.scratch().general:
            leap_all(general, problem.encoding.tables, plans, self.count, rng)
            return plans
        return super().__call__(problem, plans, rng)

    def mover(self, problem: Any) -> Compiled | None:
        return None if problem.instance._general else Compiled(leap, (problem.encoding.tables_handle, self.count))
