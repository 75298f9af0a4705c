"""What `rcpsp` adds to the core: what follows the list in a genome, and its objectives."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core import project_ends
from evosched.core.compiler import inlined
from evosched.encodings._time_goals import COST, LEVELING, MAKESPAN, PEAK, TIE, TimeGoals, rounded


class Decoder(NamedTuple):
    """A decoder as `encodings._decoding` takes it. After the list may come modes, pieces, delays and reserves."""

    scheme: Any
    goals: np.ndarray  # indexes into GOALS
    spare: np.ndarray
    times: TimeGoals
    beyond_makespan: bool  # whether any other objective counts
    has_modes: bool  # then the scheme's resources are a `ModeChoice`
    improving: np.ndarray  # one cell: its rate in a justification pass
    has_pieces: bool
    pieces: Any
    has_delays: bool
    earliest: np.ndarray
    has_usage: bool
    usage: Any
    weighs_projects: int
    fixed_cost: float  # of the tasks, if they have no modes
    overhead: float

    @inlined
    def read(self, genome: np.ndarray) -> None:
        scheme, rest = self.scheme, genome[len(self.times.project) :]
        if self.has_modes:
            scheme.resources.read(rest)
            rest = rest[len(scheme.resources.table.first) - 1 :]
        if self.has_pieces:
            self.pieces.read(rest, scheme, scheme.resources.activities if self.has_modes else scheme.resources)
            rest = rest[len(self.pieces.owner) :]
        if self.has_delays:
            for task in range(len(self.earliest)):
                scheme.forward.release[task] = self.earliest[task] + rest[task]
            if self.has_usage:
                self.usage.hold_back(rest[len(self.earliest) :])

    @inlined
    def turn(self, genome: np.ndarray, first: bool, makespan: int) -> None:
        """Modes may improve in the first pass. Where each project's own end counts, no task is pushed past it."""
        if self.has_modes:
            self.scheme.resources.rate[0] = self.improving[0] * first
            if not first:
                self.scheme.resources.write(genome[len(self.times.project) :])
        if self.beyond_makespan and self.weighs_projects and first:
            project, ends = self.times.project, self.times.project_end
            project_ends(project, self.scheme.finish, ends)
            release, mirror = self.scheme.backward.release, self.scheme.anchor(makespan)
            for task in range(len(project)):
                release[task] = max(mirror - ends[project[task]], release[task] * self.scheme.general)

    @inlined
    def objective(self, goal: int, makespan: int) -> float:
        times = self.times
        if not self.beyond_makespan:
            return float(times.periods(makespan))
        if self.has_usage and goal in (LEVELING, PEAK):
            self.usage.measure()
            squares, peak = self.usage.figures[0], self.usage.figures[1]
            if goal == LEVELING:
                return float(rounded(squares))
            # Few moves change the peak, so when it is the only objective a flatter use breaks the ties.
            return float(rounded(peak) + (len(self.goals) == 1) * TIE / 25 * np.log1p(squares) / 40)
        if goal == COST:
            cost = self.scheme.resources.cost() if self.has_modes else self.fixed_cost
            return float(rounded(cost + self.overhead * times.periods(makespan)))
        return float(times.periods(makespan) if goal == MAKESPAN else times.value(goal, self.scheme))
