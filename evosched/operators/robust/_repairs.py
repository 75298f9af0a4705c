"""Repairs of a start-time vector: of its links, of its use of resources, and of its buffers."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import streams
from evosched.encodings.robust import FIT_PASSES, Descent, StartTimes, anneal_held, optimise_buffers, reinsert
from evosched.operators._base import Improvement, Repair
from evosched.operators.robust._variation import FITS
from evosched.problems import SchedulingProblem

_LONGEST_MICROSECONDS = 10_000  # of one plan's sweeps, so that a time limit is kept
_BATCH = 16  # scenarios that one gradient step simulates
_HELD_MOVES = 10  # whole-plan moves that stand in for one sweep under `hold_resources`


class PushLinks(Repair):
    """Bring each start into its critical-path window, and push tasks until the links hold."""

    name = "push-links"
    fits = FITS

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        plans = genomes.copy()
        problem.encoding.scratch().restore_links(plans, rng.random(len(plans)) < 0.5)
        return plans


class FitResources(Improvement):
    """Move tasks as little as serial passes can until links and capacities hold. Up to seven schedules a genome."""

    name = "fit-resources"
    fits = FITS

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding
        draws = streams(rng, len(genomes))

        def work(rows: slice) -> tuple[np.ndarray, float]:
            passes = encoding.scratch().fit(genomes[rows], draws[rows])[0]
            return encoding.measure(genomes[rows]), passes + (rows.stop - rows.start) * encoding.tables.general

        return problem.spend(genomes, work, FIT_PASSES + encoding.tables.general)


class PlaceBuffers(Improvement):
    """`fit-resources`, a local search on the order of tasks, then the best buffers for that order.

    They are optimal for robustness, and found by gradient steps for instability.
    """

    name = "place-buffers"
    fits = FITS
    sweeps: Annotated[int, Field(ge=0, le=10**6, description="Schedules of local search for each genome.")] = 8
    heat: Annotated[
        float, Field(ge=0, description="Its first temperature, as buffer for one task in mean durations.")
    ] = 1.0

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding: Any = problem.encoding
        goals = [name for name in encoding.objectives if name in ("robustness", "instability")]
        if {"makespan", "cost"}.isdisjoint(encoding.objectives) and encoding.work.due is not None:
            genomes[:, -1] = encoding.tables.deadline
        # With both objectives, each plan is improved for one of them, picked at random.
        for_stability = rng.random(len(genomes)) < goals.count("instability") / max(len(goals), 1)
        sweeps = min(self.sweeps, int(_LONGEST_MICROSECONDS / encoding.microseconds) + 1)
        tables, draws = encoding.tables, streams(rng, len(genomes))

        def work(rows: slice) -> tuple[np.ndarray, float]:
            workspace, plans, own = encoding.scratch(), genomes[rows], draws[rows]
            spent, broken = workspace.fit(plans, own)
            broken = broken if tables.general else plans[:, -1] > tables.deadline
            if tables.hold:
                moves, heat = sweeps * _HELD_MOVES, self._heat(encoding)
                anneal_held(workspace.evaluator, workspace.movable, np.zeros(2), plans, own, moves, heat)
                spent, broken = spent + moves * len(plans), encoding.judge(plans)[:, 0] > 0
            for row in np.flatnonzero(~broken & for_stability[rows]):
                spent += _lower_instability(encoding, plans[row], own[row : row + 1], sweeps)
            if (chosen := ~broken & ~for_stability[rows]).any():
                plans[chosen], more = self._raise_robustness(encoding, plans[chosen], own[chosen], sweeps)
                spent += more
            return encoding.measure(plans), spent + len(plans) * tables.general

        most = FIT_PASSES + 2 + sweeps * (1 + _HELD_MOVES * tables.hold)
        if tables.general:  # it takes a second repair, and has no local search for robustness
            most = 2 * FIT_PASSES + 4 + sweeps * ("instability" in goals)
        return problem.spend(genomes, work, most)

    def _heat(self, encoding: StartTimes) -> float:
        tables = encoding.tables
        return self.heat * max(float(tables.duration.mean()), 1.0) / len(tables.duration) / tables.scale

    def _raise_robustness(
        self, encoding: StartTimes, plans: np.ndarray, draws: np.ndarray, sweeps: int
    ) -> tuple[np.ndarray, int]:
        """Return more robust plans for these feasible ones, and the schedules spent."""
        workspace, tables, placed = encoding.scratch(), encoding.tables, plans.copy()
        parts = workspace.evaluator, workspace.network, workspace.program, placed
        optimise_buffers(*parts)
        if tables.general:  # the linear program takes each task's span as fixed, so its plan may need a repair
            passes, broken = workspace.fit(placed, draws)
            better = ~broken & (encoding.judge(placed)[:, 1] <= encoding.judge(plans)[:, 1])
            return np.where(better[:, None], placed, plans), passes + 3 * len(plans)
        if tables.hold or not sweeps:
            return placed, len(plans)
        reinsert(workspace.evaluator, workspace.ruin, placed, draws, sweeps, self._heat(encoding))
        optimise_buffers(*parts)
        return placed, (sweeps + 2) * len(plans)


def _lower_instability(encoding: StartTimes, plan: np.ndarray, stream: np.ndarray, sweeps: int) -> int:
    """Step through the scenarios `sweeps` times, in ever shorter steps. Returns the schedules spent."""
    scenarios, descent = encoding.scenarios, Descent(encoding.scratch(), plan, stream)
    batch = min(_BATCH, (len(scenarios) + 3) // 4)
    steps, longest = sweeps * (len(scenarios) // batch), 0.25 ** (0.3 + 1.5 * float(stream[0]) / 2**64)
    descent.step(scenarios, batch, longest * (1 - np.arange(steps) / max(steps, 1)))
    descent.settle()
    # The steps keep the order of the tasks, but know nothing of what buffers hold.
    if not encoding.tables.hold or encoding.scratch().is_feasible(descent.plan):
        plan[:] = descent.plan
    return sweeps + 1 + descent.passes
