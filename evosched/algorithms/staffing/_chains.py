"""Several annealing chains that run in step, each towards its own duration, and pay through the problem."""

import numpy as np

from evosched.algorithms.staffing._chain import BEST, COST, CURRENT, LATENESS, TERMS, TRIAL, anneal
from evosched.encodings._random import streams
from evosched.encodings.staffing import Dispatch
from evosched.encodings.staffing._dispatcher import new_office
from evosched.operators.staffing._moves import choices_of
from evosched.problems import SchedulingProblem

_SLICE_MICROSECONDS = 4000  # one chain's work between two looks at the clock
_LEAST_SLICES = 60  # of a schedule budget, so that the temperature falls smoothly


class Chains:
    """`scale` is what a typical change is worth; fines and temperatures are multiples of it."""

    def __init__(self, problem: SchedulingProblem, targets: list[int], scale: float, rng: np.random.Generator) -> None:
        assert isinstance(problem.encoding, Dispatch)
        self._problem, self._encoding, self._scale = problem, problem.encoding, scale
        count = len(targets)
        self.terms = np.zeros(count, TERMS)
        self.terms["target"], self.terms["fine"] = targets, scale
        self.genomes = np.zeros((count, 3, problem.space.size), problem.space.dtype)
        self.scores = np.full((count, 3, 4), np.inf)
        self._offered = np.zeros(count, bool)
        self._streams = streams(rng, count)
        self._choices = choices_of(self._encoding)
        self._offices = [new_office(self._encoding.tables, self._encoding.market) for _ in targets]

    def __len__(self) -> int:
        return len(self.terms)

    def offer(self, chain: int, genome: np.ndarray, forced: bool = False) -> None:
        """The chain's next step looks at this genome, and moves there if it is better or `forced`."""
        self.genomes[chain, TRIAL], self._offered[chain] = genome, True
        if forced:
            self.scores[chain, CURRENT] = np.inf

    def retarget(self, chain: int, target: int) -> None:
        self.terms["target"][chain] = target
        self.scores[chain, BEST] = np.inf
        self.offer(chain, self.genomes[chain, BEST], forced=True)

    def energies(self) -> np.ndarray:
        """Each chain's current cost and lateness in one figure, at a common fine."""
        return np.asarray(self.scores[:, CURRENT, COST] + self.terms["fine"].max() * self.scores[:, CURRENT, LATENESS])

    def run(self, temperature: float, steps: int | None = None) -> None:
        """A slice of work for every chain."""
        tracker = self._problem.tracker
        if steps is None:
            smooth = (tracker.budget.schedules or np.inf) / _LEAST_SLICES / len(self)
            steps = int(max(1, min(_SLICE_MICROSECONDS / self._encoding.microseconds, smooth)))
        steps = int(max(1, min(steps, tracker.left // len(self))))
        self.terms["temperature"] = temperature * self._scale
        self._problem.spend(self.genomes[:, BEST], lambda rows: self._work(rows, steps), steps)
        # A chain that stays late is fined more and more, and one that stays on time may risk more.
        late = self.scores[:, CURRENT, LATENESS] > 0
        fines = self.terms["fine"] * np.where(late, 1.15, 0.97) ** min(1, steps / 50)
        self.terms["fine"] = fines.clip(self._scale, self._scale * 1e6)

    def _work(self, rows: slice, steps: int) -> tuple[np.ndarray, float]:
        for chain in range(rows.start, rows.stop):
            own = slice(chain, chain + 1)
            parts = self.terms[own], self.genomes[chain], self.scores[chain], self._streams[own]
            anneal(self._offices[chain], self._choices, *parts, steps, bool(self._offered[chain]))
        self._offered[rows] = False
        return self.scores[rows, BEST].take(self._encoding.columns, axis=1), steps * (rows.stop - rows.start)
