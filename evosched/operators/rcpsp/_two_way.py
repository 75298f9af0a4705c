"""Operators for two-way lists, after Debels and Vanhoucke's left- and right-justified populations."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.model import Feature
from evosched.operators._base import Improvement, Sampling
from evosched.operators._list_crossovers import AS_IT_STANDS, REORDERED, Stretch
from evosched.problems import SchedulingProblem

_RANKED_FROM = 0.9
_WAYS = (AS_IT_STANDS, REORDERED, REORDERED, REORDERED)


class EitherEnd(Sampling):
    """Forward lists by latest finish and backward lists by earliest start, in turn, blurred at random."""

    name = "either-end"
    fits = ("two-way-list",)
    noise: Annotated[float, Field(ge=0, description="The widest blur, as a share of the critical path.")] = 0.4

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        lists = problem.space.segments[0][0]
        blur = self.noise * max(lists.latest_finish.max(), 1) * rng.random((count, lists.size))
        genomes = np.zeros((count, problem.space.size), np.int32)
        genomes[::2, : lists.size] = lists.by_priority(lists.with_baseline(lists.latest_finish + blur[::2]))
        genomes[1::2, : lists.size] = lists.by_priority_backwards(lists.earliest_start + blur[1::2])
        genomes[1::2, -1] = min(problem.space.upper[-1], 1)
        return genomes


class NonDelay(EitherEnd):
    """`either-end`, with each list then put in the order of its parallel schedule. That counts as a schedule.

    Such lists are the better start for a large project. They take at most a tenth of the budget.
    """

    name = "non-delay"

    def refusal(self, problem: SchedulingProblem) -> str | None:
        layout = problem.encoding.layout  # type: ignore[attr-defined]
        return "it cannot choose modes or pieces" if layout.modes or layout.pieces else None

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        genomes, layout, tracker = super().__call__(problem, count, rng), problem.encoding.layout, problem.tracker
        in_time = (tracker.budget.seconds or math.inf) * 1e6 / (layout.microseconds + layout.parallel_microseconds)
        changed = genomes[count - int(min(count - 1, min(tracker.left, in_time) / 10)) :]
        for backward in np.unique(changed[:, -1] == 1):
            rows = changed[:, -1] == backward
            changed[rows, : layout.lists.size] = layout.non_delay(changed[rows, : layout.lists.size], backward)
        tracker.charge(len(changed))
        return genomes


class DenseStretch(Stretch):
    """`stretch`, where the father's schedule got through the most work for its time, compared with the mother's.

    The idea is that of the peak crossover of Valls, Ballestin and Quintanilla. It reads the genes of pace.
    """

    name = "dense-stretch"
    fits = ("two-way-list",)
    tries: Annotated[int, Field(ge=1, le=1000, description="The random stretches that are compared.")] = 4

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return None if problem.encoding.options.checkpoints > 1 else "it needs the option 'checkpoints', such as 25"

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self._children(problem, mothers, fathers, rng, _WAYS, self.tries, problem.encoding.options.checkpoints)


class Turn(Improvement):
    """Decode each list in its own direction, and justify the better ones once in the other.

    A score is the justified makespan, which the new list's own decoding meets or beats unless dates matter. For
    another objective, or under a user's rule, the schedule is pushed back to the left and the scores are exact.
    """

    name = "turn"
    fits = ("two-way-list",)
    share: Annotated[float, Field(gt=0, le=1, description="The share of a batch that is justified.")] = 0.5

    def improve(self, problem: SchedulingProblem, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return turn_batch(problem, genomes, self.share, lambda rows, turn: turn(), 3)


def turn_batch(
    problem: Any, genomes: np.ndarray, share: float, work: Callable[[slice, Callable[[], Any]], Any], passes: float
) -> np.ndarray:
    """Turn two-way lists in place and pay for it. `work` gets some rows, and the call that turns them."""
    # A user's function is shown the forward list of each schedule, and then a backward list goes on as one.
    # Priorities need exact scores too, but only once the makespan has had most of the budget.
    ranked = problem.tracker.share > _RANKED_FROM or not problem.tracker.budget.limited
    exact = not problem.plain or (ranked and Feature.PRIORITIES in problem.instance.features)
    onward = genomes.copy() if exact else None

    def turn(rows: slice) -> Any:
        standing, record = _record_of(problem)
        return problem.encoding.turn(genomes[rows], share, record, standing, None if onward is None else onward[rows])

    scores = problem.spend(genomes, lambda rows: work(rows, partial(turn, rows)), passes)
    if onward is not None and problem.n_obj == 1:
        best = min(*map(tuple, scores), _record_of(problem))
        rows = (onward[:, -1] > 0) & (scores != best).any(axis=1)
        genomes[rows] = onward[rows]
    return np.asarray(scores)


def _record_of(problem: SchedulingProblem) -> tuple[float, float]:
    """The best scores so far. A toolbox may serve several of DEAP's runs, and then those are not known."""
    tracker = problem.tracker
    scores = tracker.archive.scores
    known = len(scores) and (tracker.budget.limited or tracker.run)
    return (float(scores[0, 0]), float(scores[0, 1])) if known else (math.inf, math.inf)
