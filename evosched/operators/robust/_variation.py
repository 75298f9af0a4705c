"""Sampling, crossover and moves of a start-time vector."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import streams
from evosched.core.compiler import Compiled
from evosched.encodings.robust import StartTimes, draw_in_windows, leap, push_links, step_once
from evosched.operators._base import CompiledMutation, Crossover, Sampling

FITS = ("start-times",)


class TimeWindows(Sampling):
    """Random times in the critical-path windows, drawn until feasible (He, Liu and Xu, section 5.1).

    When the tries run out, the slack of a random serial schedule is spread at random. With lags, windows or
    calendars it always is, and the plan is then repaired.
    """

    name = "time-windows"
    fits = FITS
    tries: Annotated[int, Field(ge=0, le=100_000, description="Draws before the serial schedule.")] = 10

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        plans, found = np.zeros((count, problem.space.size), np.int32), np.zeros(count, bool)
        if self.tries and not problem.encoding.tables.general:
            draw_in_windows(problem.encoding.scratch().evaluator, plans, self.tries, streams(rng), found)
        if not found.all():
            plans[~found] = _loosened_serial(problem.encoding, int(np.count_nonzero(~found)), rng)
        return plans


def _loosened_serial(encoding: StartTimes, count: int, rng: np.random.Generator) -> np.ndarray:
    """Build serial schedules from the latest starts plus noise, and spread their slack at random."""
    workspace, tables, size = encoding.scratch(), encoding.tables, encoding.space.size
    blur = rng.integers(1, tables.earliest[-1] // 2 + 2, (count, 1))
    keys = (tables.earliest[-1] - tables.tail + rng.integers(blur, size=(count, size))).astype(np.int32)
    push_links(workspace.tables, keys, np.ones(count, bool))
    plans = workspace.placed_in_order(keys, np.zeros_like(keys))
    # No task is delayed less than an earlier one, so tasks that did not overlap still do not.
    slack = np.maximum(tables.deadline - plans[:, -1], 0).astype(np.int64)
    parts = slack.clip(1, size)
    delays = rng.multinomial(parts, np.full(size, 1 / size)).cumsum(axis=1) * slack[:, None] // parts[:, None]
    order = tables.order[np.argsort(plans[:, tables.order], axis=1, kind="stable")]
    plans[np.arange(count)[:, None], order] += delays.astype(np.int32)
    if tables.general:
        workspace.fit(plans, streams(rng, count))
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

    def mover(self, problem: Any) -> Compiled | None:
        saved = np.zeros(problem.space.size, np.int32)
        return Compiled(step_once, (problem.encoding.scratch().evaluator, saved, self.tries))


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
        return super().__call__(problem, plans, rng)

    def mover(self, problem: Any) -> Compiled | None:
        workspace = problem.encoding.scratch()
        return Compiled(leap, (workspace.tables, workspace.movable, self.count))
