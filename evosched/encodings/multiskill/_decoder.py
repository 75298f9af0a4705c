"""Staffed lists inside kernels: read a genome into a plan, write a plan's crews back, and score it."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner, routine
from evosched.core.compiler.worker_sets import first_few, get, nobody, put, size, weight_of
from evosched.encodings._time_goals import COST, LEVELING, MAKESPAN, PEAK, TIE, TimeGoals, rounded


class Decoder(NamedTuple):
    """A decoder as `encodings._decoding` takes it.

    A genome is the list, then `width` genes of 32 bits for each need's preferred workers, then who waits for them.
    Each task's delay may follow, and last the number of a ceiling on the workers at work.
    """

    scheme: Any
    goals: np.ndarray  # indexes into GOALS
    spare: np.ndarray
    width: int  # 0 if the genome is a list alone
    preferred: np.ndarray  # `Matching.preferred` as a row of genes for each need
    crew: np.ndarray  # `Matching.crew` likewise
    times: TimeGoals
    fixed_cost: float
    overhead: float
    earliest: np.ndarray  # each task's start if its delay is 0; empty without delays
    ceilings: np.ndarray  # empty without that gene

    @routine
    def read(self, genome: np.ndarray) -> None:
        resources, tasks = self.scheme.resources, len(self.scheme.duration)
        tables, preferences = resources.tables, genome[tasks:]
        waits = preferences[len(tables.headcount) * self.width :]
        for part in range(self.width):
            for need in range(len(tables.headcount)):
                self.preferred[need, part] = preferences[np.uint64(need * self.width + part)]
        for task in range(tasks if self.width else 0):
            self._bind_crew(task, waits[task] != 0)
        if self.scheme.general:
            for task in range(len(self.earliest)):
                self.scheme.forward.release[task] = self.earliest[task] + waits[tasks + task]
            if len(self.ceilings):
                resources.ceiling[0] = self.ceilings[waits[2 * tasks]]
            resources.justifying[0] = 0
            resources.staff_started()

    @inlined
    def turn(self, genome: np.ndarray, backward: bool, makespan: int) -> None:
        """Each pass prefers the crews of the one before, but may change them."""
        preferences = genome[len(self.scheme.duration) :]
        for part in range(self.width):
            for need in range(len(self.crew)):
                preferences[np.uint64(need * self.width + part)] = self.preferred[need, part] = self.crew[need, part]
        if self.scheme.general:
            self.scheme.resources.justifying[0] = 1
        if not backward:
            self.read(genome)

    @routine
    def objective(self, goal: int, makespan: int) -> float:
        times, scheme = self.times, self.scheme
        if goal == MAKESPAN:
            return float(times.periods(makespan))
        if goal == COST:
            paid = self._wages() / times.scale
            return float(rounded(paid + self.fixed_cost + self.overhead * times.periods(makespan)))
        if scheme.general and goal in (LEVELING, PEAK):
            squares, peak = scheme.resources.use()
            if goal == LEVELING:
                return float(rounded(squares / times.scale))
            # Few moves change the peak, so when it is the only objective a flatter use breaks the ties.
            return float(rounded(peak) + (len(self.goals) == 1) * TIE * np.log1p(squares) / 1000)
        return float(times.value(goal, scheme))

    @inlined
    def _bind_crew(self, task: int, waits: bool) -> None:
        """A task that waits is bound to its preferred workers, unless they are too few for some need."""
        tables, matching = self.scheme.resources.tables, self.scheme.resources.matching
        begin, end, team = tables.first[task], tables.first[task + 1], nobody(tables.pool)
        for need in range(begin, end if waits else begin):
            crew = first_few(get(matching.preferred, need) & get(tables.pool, need) & ~team, tables.headcount[need])
            waits &= size(crew) == tables.headcount[need]
            put(matching.allowed, need, crew)
            team |= crew
        for need in range(begin, begin if waits else end):
            put(matching.allowed, need, get(tables.pool, need))

    @inlined
    def _wages(self) -> float:
        """The sum of rate x ticks of work."""
        tables, crew, total = self.scheme.resources.tables, self.scheme.resources.matching.crew, 0.0
        for need in range(len(crew)):
            total += tables.work[tables.owner[need]] * weight_of(get(crew, need), tables.rate)
        return total


@inner
def read_genome(decoder: Decoder, genome: np.ndarray) -> None:
    decoder.read(genome)


@inner
def score_in_hand(decoder: Decoder, goal: int, makespan: int) -> float:
    return float(decoder.objective(goal, makespan))
