"""Several annealing chains on dispatch genomes. Each aims at its own duration, and may trade lateness against cost."""

import numpy as np

from evosched.core._annealing import tolerated_rise
from evosched.core._random import random_share, streams
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner
from evosched.encodings.staffing import Dispatch
from evosched.encodings.staffing._dispatcher import dispatch, new_dispatcher
from evosched.encodings.staffing._hiring import Dispatcher
from evosched.encodings.staffing._tables import fields
from evosched.operators.staffing._dispatch import restaff
from evosched.operators.staffing._edits import Choices, choices_of
from evosched.operators.staffing._policies import apply_policy, draw_policy, policy_size, vary_policy
from evosched.problems import SchedulingProblem

CURRENT, TRIAL, BEST = range(3)  # rows of a chain's genomes and scores
VIOLATION, COST, DURATION, LATENESS = range(4)  # columns of its scores; lateness includes the violation
DRAW, VARY, RESTAFF = range(3)  # stages, whose neighbours are: any policy, a similar one, a changed task or course
_ATTEMPTS = 20  # at a change that changes something

# `target` is the period to finish by, and `penalty` what each period of lateness counts for.
TERMS = fields("target stage", "temperature penalty")


@inner
def anneal(
    dispatcher: Dispatcher,
    choices: Choices,
    terms: np.ndarray,
    genomes: np.ndarray,
    scores: np.ndarray,
    stream: np.ndarray,
    scratch: np.ndarray,
    steps: int,
    offered: bool,
) -> None:
    """Decode `steps` genomes. If `offered`, the first is the one in the TRIAL row, taken only if it is better."""
    penalty, temperature, stage, target = terms[0].penalty, terms[0].temperature, terms[0].stage, terms[0].target
    trial = genomes[TRIAL]
    for step in range(steps):
        allowance = 0.0
        if step or not offered:
            allowance = tolerated_rise(temperature, stream)
            _assign(genomes, scores, CURRENT, TRIAL)
            changes = 1 + (stage != DRAW and random_share(stream) < 0.3)
            for _attempt in range(_ATTEMPTS):
                if stage == DRAW:
                    draw_policy(choices, trial, stream)
                elif stage == VARY:
                    vary_policy(choices, trial, stream)
                changes -= stage != RESTAFF or restaff(choices, trial, stream) != 0
                if changes == 0:
                    break
            if stage != RESTAFF:
                apply_policy(choices, trial, target, scratch)
        scores[TRIAL, VIOLATION], scores[TRIAL, COST], scores[TRIAL, DURATION] = dispatch(dispatcher, trial)
        scores[TRIAL, LATENESS] = scores[TRIAL, VIOLATION] + _overrun(dispatcher.state.progress, target)
        if _beats(scores[TRIAL], scores[BEST]):
            _assign(genomes, scores, TRIAL, BEST)
        if _energy(scores[TRIAL], penalty) <= _energy(scores[CURRENT], penalty) + allowance:
            _assign(genomes, scores, TRIAL, CURRENT)


@inlined
def _overrun(progress: np.ndarray, target: int) -> int:
    """Summed over all tasks, so that a change counts before the very last task has moved."""
    total = 0
    for task in range(len(progress)):
        total += max(progress[task].finish - target, 0)
    return total


@inlined
def _energy(score: np.ndarray, penalty: float) -> float:
    return float(score[COST] + penalty * score[LATENESS])


@inlined
def _beats(score: np.ndarray, other: np.ndarray) -> bool:
    for column in (VIOLATION, LATENESS, COST):
        if score[column] != other[column]:
            return bool(score[column] < other[column])
    return bool(score[DURATION] < other[DURATION])


@inlined
def _assign(genomes: np.ndarray, scores: np.ndarray, source: int, target: int) -> None:
    copy_into(genomes[source], genomes[target])
    copy_into(scores[source], scores[target])


_SLICE_MICROSECONDS = 4000  # one chain's work between two looks at the clock
_LEAST_SLICES = 100  # of a budget, so that the temperature falls smoothly


class Chains:
    """`scale` is what a typical change is worth; penalties and temperatures are multiples of it."""

    def __init__(self, problem: SchedulingProblem, targets: list[int], scale: float, rng: np.random.Generator) -> None:
        assert isinstance(problem.encoding, Dispatch)
        self._problem, self._encoding, self._scale = problem, problem.encoding, scale
        count = len(targets)
        self.terms = np.zeros(count, TERMS)
        self.terms["target"], self.terms["penalty"] = targets, scale
        self._choices = choices_of(self._encoding)
        self.genomes = np.zeros((count, 3, policy_size(self._choices)), problem.space.dtype)
        self.scores = np.full((count, 3, 4), np.inf)
        self._offered = np.zeros(count, bool)
        self._streams = streams(rng, count)
        self._dispatchers = [new_dispatcher(self._encoding.tables, self._encoding.market) for _ in targets]

    def __len__(self) -> int:
        return len(self.terms)

    def offer(self, chain: int, genome: np.ndarray, forced: bool = False) -> None:
        """The chain's next step looks at this genome, and moves there if it is better or `forced`."""
        self.genomes[chain, TRIAL, : len(genome)], self._offered[chain] = genome, True
        if forced:
            self.scores[chain, CURRENT] = np.inf

    def retarget(self, chain: int, target: int) -> None:
        self.terms["target"][chain] = target
        self.scores[chain, BEST] = np.inf
        self.offer(chain, self.genomes[chain, BEST], forced=True)

    def energies(self) -> np.ndarray:
        """Each chain's current cost and lateness in one figure, at a common penalty."""
        return np.asarray(
            self.scores[:, CURRENT, COST] + self.terms["penalty"].max() * self.scores[:, CURRENT, LATENESS]
        )

    def run(self, stage: int, temperature: float) -> None:
        """A slice of work for every chain."""
        tracker = self._problem.tracker
        smooth = min((tracker.budget.schedules or np.inf) / _LEAST_SLICES, tracker.left) // len(self)
        brief = min(_SLICE_MICROSECONDS, (tracker.budget.seconds or np.inf) * 1e6 / _LEAST_SLICES / len(self))
        steps = int(max(1, min(brief / self._encoding.microseconds, smooth)))
        self.terms["stage"], self.terms["temperature"] = stage, temperature * self._scale
        self._problem.spend(
            self.genomes[:, BEST, : self._problem.space.size], lambda rows: self._work(rows, steps), steps
        )
        # A chain that stays late is penalised more and more, and one that stays on time may risk more.
        late = self.scores[:, CURRENT, LATENESS] > 0
        penalties = self.terms["penalty"] * np.where(late, 1.15, 0.97) ** min(1, steps / 50)
        self.terms["penalty"] = penalties.clip(self._scale, self._scale * 1e6)

    def _work(self, rows: slice, steps: int) -> tuple[np.ndarray, float]:
        scratch = np.empty(len(self._choices.order))
        for chain in range(rows.start, rows.stop):
            own = slice(chain, chain + 1)
            parts = self.terms[own], self.genomes[chain], self.scores[chain], self._streams[own]
            anneal(self._dispatchers[chain], self._choices, *parts, scratch, steps, bool(self._offered[chain]))
        self._offered[rows] = False
        return self.scores[rows, BEST].take(self._encoding.columns, axis=1), steps * (rows.stop - rows.start)
