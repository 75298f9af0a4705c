"""Staffed lists inside kernels: read a genome into a scheme, write its crews back, and score its schedule."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner, routine
from evosched.core.compiler.worker_sets import first_few, get, nobody, put, size, weight_of
from evosched.encodings._time_goals import COST, LEVELING, MAKESPAN, PEAK, TIE, TimeGoals, rounded


class Decoder(NamedTuple):
    """A decoder as `encodings._decoding` takes it.

    A genome is the list, any modes and pieces, `width` genes of 32 bits for each need's preferred workers, and which
    tasks wait for them. Delays may follow, then the resources' reserves, and last a ceiling on the workers at work.
    """

    scheme: Any
    goals: np.ndarray  # indexes into GOALS
    spare: np.ndarray
    times: TimeGoals
    overhead: float
    tasks: int
    has_modes: bool
    has_pieces: bool
    pieces: Any
    has_usage: bool  # whether resources count in `leveling` or `peak`
    usage: Any
    first_preference: int  # its place in a genome
    width: int  # 0 if the genome is a list alone
    preferred: np.ndarray  # `Matching.preferred` as a row of genes for each need
    crew: np.ndarray  # `Matching.crew` likewise
    earliest: np.ndarray  # each task's start if its delay is 0; empty without delays
    ceilings: np.ndarray  # empty without that gene

    @routine
    def read(self, genome: np.ndarray) -> None:
        scheme, roster, preferences = self.scheme, self.scheme.resources, genome[self.first_preference :]
        if self.has_modes or self.has_pieces:
            roster.clear()  # while it still knows the modes and pieces that it has booked
        if self.has_modes:
            roster.modes.read(genome[len(scheme.duration) :])
        if self.has_pieces:
            self.pieces.read(genome[self.first_preference - len(self.pieces.owner) :], scheme, roster.activities)
        waits = preferences[len(self.crew) * self.width :]
        for part in range(self.width):
            for need in range(len(self.crew)):
                self.preferred[need, part] = preferences[np.uint64(need * self.width + part)]
        for task in range(self.tasks if self.width else 0):
            self._bind_crew(task, waits[task] != 0)
        if scheme.general:
            for task in range(len(self.earliest)):
                scheme.forward.release[task] = self.earliest[task] + waits[self.tasks + task]
            if self.has_usage:
                self.usage.hold_back(waits[self.tasks + len(self.earliest) :])
            roster.begin(self.ceilings[genome[-1]] if len(self.ceilings) else np.inf)

    @inlined
    def turn(self, genome: np.ndarray, first: bool, makespan: int) -> None:
        """Each pass prefers the crews of the one before, but may change them."""
        preferences = genome[self.first_preference :]
        for task in range(self.tasks):
            for need in self.scheme.resources.needs_of(task):
                for part in range(self.width):
                    preferences[need * self.width + part] = self.preferred[need, part] = self.crew[need, part]
        if self.scheme.general:
            self.scheme.resources.justifying[0] = 1
        if not first:
            self.read(genome)

    @routine
    def objective(self, goal: int, makespan: int) -> float:
        times, scheme = self.times, self.scheme
        if goal == MAKESPAN:
            return float(times.periods(makespan))
        if goal == COST:
            return float(rounded(self._cost() + self.overhead * times.periods(makespan)))
        if scheme.general and goal in (LEVELING, PEAK):
            squares, peak = scheme.resources.use()
            squares /= times.scale
            if self.has_usage:
                self.usage.measure()
                squares, peak = squares + self.usage.figures[0], peak + self.usage.figures[1]
            if goal == LEVELING:
                return float(rounded(squares))
            # Few moves change the peak, so when it is the only objective a flatter use breaks the ties.
            return float(rounded(peak) + (len(self.goals) == 1) * TIE * np.log1p(squares) / 1000)
        return float(times.value(goal, scheme))

    @inlined
    def _bind_crew(self, task: int, waits: bool) -> None:
        """A task that waits is bound to its preferred workers, unless they are too few for some need."""
        tables, matching = self.scheme.resources.tables, self.scheme.resources.matching
        needs, team = self.scheme.resources.needs_of(task), nobody(tables.pool)
        if waits:
            for need in needs:
                crew = first_few(get(matching.preferred, need) & get(tables.pool, need) & ~team, tables.headcount[need])
                waits &= size(crew) == tables.headcount[need]
                put(matching.allowed, need, crew)
                team |= crew
        if not waits:
            for need in needs:
                put(matching.allowed, need, get(tables.pool, need))

    @inlined
    def _cost(self) -> float:
        """The cost of the modes, and the wages."""
        roster, tables, total, wages = self.scheme.resources, self.scheme.resources.tables, 0.0, 0.0
        for task in range(self.tasks):
            total += tables.cost[roster.line[task]]
            for need in roster.needs_of(task):
                wages += tables.work[need] * weight_of(get(roster.matching.crew, need), tables.rate)
        return total + wages / self.times.scale


@inner
def read_genome(decoder: Decoder, genome: np.ndarray) -> None:
    decoder.read(genome)


@inner
def score_in_hand(decoder: Decoder, goal: int, makespan: int) -> float:
    return float(decoder.objective(goal, makespan))
