"""Several annealing chains on dispatch genomes. Each aims at its own duration, and may trade lateness against cost."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core import anneal, copy_into, random_share, streams
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.staffing import Dispatch, Dispatcher, decode_genome, fields
from evosched.operators.staffing import Restaffer, apply_policy, draw_policy, policy_size, restaff, vary_policy
from evosched.problems import SchedulingProblem

CURRENT, TRIAL, BEST = range(3)  # rows of a chain's genomes and scores
VIOLATION, COST, DURATION, DEVIATION, LATENESS = range(5)  # columns of its scores; lateness includes the violation
DRAW, VARY, RESTAFF = range(3)  # stages, whose neighbours are: any policy, a similar one, a changed task or course
_ATTEMPTS = 20  # at a change that changes something

# `target` is the period to finish by, and `penalty` the cost of each period of lateness. `move_price` is the cost
# of each unit of deviation. While `offered` is set, the TRIAL row holds the next neighbour, a genome from outside.
_SETTINGS = fields("target stage offered", "temperature penalty move_price")


class Chain(NamedTuple):
    dispatcher: Dispatcher
    restaffer: Restaffer
    settings: np.ndarray  # one record
    genomes: np.ndarray
    scores: np.ndarray
    scratch: np.ndarray  # a cell for each task


@inner
def run_chain(chain: Chain, steps: int, stream: np.ndarray) -> None:
    """Decode `steps` neighbours at the chain's temperature."""
    anneal(_propose, _settle, chain, chain.settings[0].temperature, 1.0, steps, stream)


@routine
def _propose(chain: Chain, _allowance: float, _progress: float, stream: np.ndarray) -> tuple[float, int]:
    settings, scores, trial = chain.settings[0], chain.scores, chain.genomes[TRIAL]
    if not settings.offered:
        _copy_row(chain, CURRENT, TRIAL)
        _change(chain, trial, stream)
    for column, score in enumerate(decode_genome(chain.dispatcher, trial)):
        scores[TRIAL, column] = score
    scores[TRIAL, LATENESS] = scores[TRIAL, VIOLATION] + _overrun(chain.dispatcher.timeline.progress, settings.target)
    if _beats(scores[TRIAL], scores[BEST], settings.move_price):
        _copy_row(chain, TRIAL, BEST)
    rise = _energy(scores[TRIAL], settings) - _energy(scores[CURRENT], settings)
    return np.inf if settings.offered and rise > 0 else rise, 0


@inlined
def _settle(chain: Chain, _move: int, accepted: bool) -> None:
    chain.settings[0].offered = 0
    if accepted:
        _copy_row(chain, TRIAL, CURRENT)


@routine
def _change(chain: Chain, genome: np.ndarray, stream: np.ndarray) -> None:
    """Make one or two changes of the kind that the chain's stage asks for."""
    restaffer, stage = chain.restaffer, chain.settings[0].stage
    changes = 1 + (stage != DRAW and random_share(stream) < 0.3)
    for _attempt in range(_ATTEMPTS):
        if stage == DRAW:
            draw_policy(restaffer, genome, stream)
        elif stage == VARY:
            vary_policy(restaffer, genome, stream)
        changes -= stage != RESTAFF or restaff(restaffer, genome, stream) != 0
        if changes == 0:
            break
    if stage != RESTAFF:
        apply_policy(restaffer, genome, chain.settings[0].target, chain.scratch)


@inlined
def _overrun(progress: np.ndarray, target: int) -> int:
    """Summed over all tasks, so that a change counts before the very last task has moved."""
    total = 0
    for task in range(len(progress)):
        total += max(progress[task].finish - target, 0)
    return total


@inlined
def _energy(score: np.ndarray, settings: Any) -> float:
    return float(_priced(score, settings.move_price) + settings.penalty * score[LATENESS])


@inlined
def _priced(score: np.ndarray, move_price: float) -> float:
    return float(score[COST] + (move_price * score[DEVIATION] if move_price else 0.0))


@inlined
def _beats(score: np.ndarray, other: np.ndarray, move_price: float) -> bool:
    own = score[VIOLATION], score[LATENESS], _priced(score, move_price), score[DURATION]
    return bool(own < (other[VIOLATION], other[LATENESS], _priced(other, move_price), other[DURATION]))


@inlined
def _copy_row(chain: Chain, source: int, target: int) -> None:
    copy_into(chain.genomes[source], chain.genomes[target])
    copy_into(chain.scores[source], chain.scores[target])


_SLICE_MICROSECONDS = 4000  # one chain's work between two looks at the clock
_LEAST_SLICES = 100  # of a budget, so that the temperature falls smoothly


class Chains:
    """`scale` is what a typical change is worth; penalties and temperatures are multiples of it."""

    def __init__(
        self, problem: SchedulingProblem, targets: list[int], move_prices: Any, scale: float, rng: np.random.Generator
    ) -> None:
        assert isinstance(problem.encoding, Dispatch)
        self._problem, self._encoding, self._scale = problem, problem.encoding, scale
        count = len(targets)
        self.settings = np.zeros(count, _SETTINGS)
        self.settings["target"], self.settings["move_price"] = targets, np.multiply(move_prices, scale)
        self.settings["penalty"] = scale + 2 * self.settings["move_price"]
        self._restaffer = Restaffer.of(self._encoding)
        self.genomes = np.zeros((count, 3, policy_size(self._restaffer)), problem.space.dtype)
        self.scores = np.full((count, 3, 5), np.inf)
        self._streams = streams(rng, count)
        self._chains = [self._new_chain(number) for number in range(count)]

    def _new_chain(self, number: int) -> Chain:
        dispatcher = Dispatcher.of(self._encoding)
        own = self.settings[number : number + 1], self.genomes[number], self.scores[number]
        return Chain(dispatcher, self._restaffer, *own, np.empty(len(self._restaffer.order)))

    def __len__(self) -> int:
        return len(self.settings)

    def offer(self, chain: int, genome: np.ndarray, forced: bool = False) -> None:
        """The chain's next step looks at this genome, and moves there if it is better or `forced`."""
        self.genomes[chain, TRIAL, : len(genome)], self.settings["offered"][chain] = genome, 1
        if forced:
            self.scores[chain, CURRENT] = np.inf

    def retarget(self, chain: int, target: int) -> None:
        self.settings["target"][chain] = target
        self.scores[chain, BEST] = np.inf
        self.offer(chain, self.genomes[chain, BEST], forced=True)

    def energies(self) -> np.ndarray:
        """Each chain's current cost, deviation and lateness in one figure, at a common penalty."""
        weights = [1, self.settings["move_price"].max(), self.settings["penalty"].max()]
        return np.asarray(self.scores[:, CURRENT][:, [COST, DEVIATION, LATENESS]] @ weights)

    def run(self, stage: int, temperature: float) -> None:
        """A slice of work for every chain."""
        tracker = self._problem.tracker
        smooth = min((tracker.budget.schedules or np.inf) / _LEAST_SLICES, tracker.left) // len(self)
        brief = min(_SLICE_MICROSECONDS, (tracker.budget.seconds or np.inf) * 1e6 / _LEAST_SLICES / len(self))
        steps = int(max(1, min(brief / self._encoding.microseconds, smooth)))
        self.settings["stage"], self.settings["temperature"] = stage, temperature * self._scale
        self._problem.spend(
            self.genomes[:, BEST, : self._problem.space.size], lambda rows: self._work(rows, steps), steps
        )
        # A chain that stays late is penalised more and more, and one that stays on time may risk more.
        late = self.scores[:, CURRENT, LATENESS] > 0
        penalties = self.settings["penalty"] * np.where(late, 1.15, 0.97) ** min(1, steps / 50)
        self.settings["penalty"] = penalties.clip(self._scale, self._scale * 1e6)

    def _work(self, rows: slice, steps: int) -> tuple[np.ndarray, float]:
        for chain in range(rows.start, rows.stop):
            run_chain(self._chains[chain], steps, self._streams[chain : chain + 1])
        return self.scores[rows, BEST].take(self._encoding.columns, axis=1), steps * (rows.stop - rows.start)
