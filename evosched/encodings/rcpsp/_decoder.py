"""What `rcpsp` adds to the core: what follows the list in a genome, and its objectives."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined
from evosched.encodings._time_goals import COST, LEVELING, MAKESPAN, PEAK, TIE, TimeGoals, rounded
from evosched.encodings.rcpsp._pace import Pace


class Decoder(NamedTuple):
    """A decoder as `encodings._decoding` takes it. A genome is a list, then perhaps modes, delays and reserves."""

    scheme: Any
    goals: np.ndarray  # indexes into GOALS
    spare: np.ndarray
    times: TimeGoals
    beyond_makespan: bool  # whether any other objective counts
    has_modes: bool  # then the scheme's resources are a `ModeChoice`
    improving: np.ndarray  # one cell: its rate in a justification pass
    delays: bool
    earliest: np.ndarray
    usage: Any
    uses: bool  # whether `usage` is there
    weighs_projects: int
    fixed_cost: float  # of the tasks, if they have no modes
    overhead: float
    pace: Pace

    @inlined
    def read(self, genome: np.ndarray) -> None:
        tasks = len(self.times.project)
        rest = genome[tasks:]
        if self.has_modes:
            self.scheme.resources.read(rest)
            rest = rest[tasks:]
        if self.delays:
            for task in range(tasks):
                self.scheme.forward.release[task] = self.earliest[task] + rest[task]
            if self.uses:
                self.usage.hold_back(rest[tasks:])

    @inlined
    def turn(self, genome: np.ndarray, backward: bool, makespan: int) -> None:
        """Modes may improve on the way to the right. Where each project's own end counts, no task is pushed past it."""
        if not backward:
            self.keep(genome)
            return
        self.improve()
        if self.beyond_makespan and self.weighs_projects:
            self.times.find_project_ends(self.scheme)
            release, mirror = self.scheme.backward.release, self.scheme.anchor(makespan)
            for task in range(len(self.times.project)):
                end = self.times.project_end[self.times.project[task]]
                release[task] = max(mirror - end, release[task] * self.scheme.general)

    @inlined
    def improve(self) -> None:
        if self.has_modes:
            self.scheme.resources.rate[0] = self.improving[0]

    @inlined
    def keep(self, genome: np.ndarray) -> None:
        if self.has_modes:
            self.scheme.resources.write(genome[len(self.times.project) :])

    @inlined
    def objective(self, goal: int, makespan: int) -> float:
        times = self.times
        if not self.beyond_makespan:
            return float(times.periods(makespan))
        if self.uses and goal in (LEVELING, PEAK):
            self.usage.measure()
            squares, peak = self.usage.figures[0], self.usage.figures[1]
            if goal == LEVELING:
                return float(rounded(squares))
            # Few moves change the peak, so when it is the only objective a flatter use breaks the ties.
            return float(rounded(peak) + (len(self.goals) == 1) * TIE / 25 * np.log1p(squares) / 40)
        if goal == COST:
            return float(rounded(self._cost() + self.overhead * times.periods(makespan)))
        return float(times.periods(makespan) if goal == MAKESPAN else times.value(goal, self.scheme))

    @inlined
    def _cost(self) -> float:
        total = self.fixed_cost
        if self.has_modes:
            for way in self.scheme.resources.activities.way:
                total += self.scheme.resources.table.cost[way]
        return total
