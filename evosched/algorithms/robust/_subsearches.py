"""Searches on a share of the budget: for short schedules, and for the plan that is surest to end early."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from evosched.algorithms.rcpsp import Default
from evosched.encodings.rcpsp import TwoWayList
from evosched.encodings.robust import FINISH
from evosched.model.project import Placement, plan_of, timing_of
from evosched.model.rcpsp import makespan_bound
from evosched.operators.robust import Leap
from evosched.problems import Budget, SchedulingProblem, SearchOver, Tracker

_OPEN_SCHEDULES = 100_000  # stands in for a budget that counts neither schedules nor seconds
_FIRST_SHARE, _SEEDS_SHARE = 0.01, 0.15  # of the budget: for the first try at a deadline, and for all further seeds
_MOST_TRIES = 4000  # of a climb
_TRY = 3  # schedules: a pass for the links, one for the resources, and the simulation


def share_of(tracker: Tracker, share: float) -> Budget:
    """That share of the budget, less one schedule with which to score what is found."""
    seconds = tracker.budget.seconds
    schedules = min(tracker.left, 3 + share * (tracker.budget.schedules or (math.inf if seconds else _OPEN_SCHEDULES)))
    return Budget(
        schedules=max(int(schedules) - 1, 1) if schedules < math.inf else None,
        seconds=seconds and max(min(share * seconds, seconds - tracker.seconds), 1e-4),
    )


def search_within(outer: Tracker, inner: SchedulingProblem, share: float, search: Callable[[], None]) -> None:
    """Search another problem, and charge this budget for it."""
    budget = share_of(outer, share)
    if outer.budget.generations:
        budget = budget.replace(generations=outer.budget.generations)
    inner.tracker = outer.nested(budget, -math.inf)
    if outer.left >= 2:
        with suppress(SearchOver):
            search()


def steps_within(tracker: Tracker, share: float, most: int, cost: float) -> Iterator[float]:
    """Yield how much of the share is gone, for up to `most` steps. The caller charges up to `cost` for each."""
    began = tracker.share
    for step in range(most):
        done = max((tracker.share - began) / max(min(share, 1 - began), 1e-9), step / most)
        if done >= 1 or tracker.share >= 1 or tracker.left < cost or tracker.interrupted:
            return
        with suppress(SearchOver):
            tracker.check()  # to show progress
        yield done


class Shortener:
    """Finds short schedules with the search for `rcpsp`. Where modes or crews are chosen, it has just that plan."""

    def __init__(self, problem: Any) -> None:
        self._outer, self._algorithm, self._deadline = problem, Default(), problem.encoding.tables.deadline
        self._choices, certain = problem.instance._choices, problem.instance._certain
        if not self._choices:
            self._inner, self._bound = (
                self._algorithm.problem(certain, workers=problem.workers),
                makespan_bound(certain),
            )
        self.kept = False  # whether the last plan keeps its windows and the deadline

    def plans_within(self, most: int, rng: np.random.Generator) -> np.ndarray:
        """Up to `most` plans that keep the deadline, from ever longer searches; or else the last one tried."""
        share, tracker = _FIRST_SHARE, self._outer.tracker
        enough = timing_of(self._outer.instance).periods(self._deadline)
        plans = [self.plan(share, rng, enough)]
        while not self.kept and share < 1:
            share *= 4
            plans = [self.plan(share, rng, enough)]
        until = tracker.share + _SEEDS_SHARE
        for _ in range(most - 1):
            if tracker.share + share > until:
                break
            plan = self.plan(share, rng, enough)
            plans += [plan] * self.kept
        return np.array(plans)

    def shortest(self, count: int, share: float, rng: np.random.Generator) -> np.ndarray:
        """The feasible ones among `count` short plans; or with more effort one that is."""
        tries = [(self.plan(share / count, rng), self.kept) for _ in range(1 if self._choices else count)]
        found = [plan for plan, kept in tries if kept]
        return np.array(found) if found else self.plans_within(1, rng)

    def plan(self, share: float, rng: np.random.Generator, enough: float = 0) -> np.ndarray:
        """The shortest plan that this share of the budget finds. The search ends at a makespan of `enough`."""
        if self._choices:
            plans = _as_plan(self._outer, self._choices.placements)[None]
            self.kept = bool(plans[0, -1] <= self._deadline)
            self._outer.measure(plans)
            return np.asarray(plans[0])
        outer, inner = self._outer, self._inner
        inner.tracker = outer.tracker.nested(share_of(outer.tracker, share), max(enough, self._bound))
        with suppress(SearchOver):
            self._algorithm.search(inner, int(rng.integers(2**31)))
        best = inner.tracker.archive.genomes[0]
        plans = _decoded(outer, inner, best)[None]
        self.kept = bool(inner.tracker.archive.feasible and plans[0, -1] <= self._deadline)
        turned = isinstance(inner.encoding, TwoWayList) and best[-1]  # a backward list takes one more pass to decode
        if (
            outer.tracker.left < 1 and outer.plain
        ):  # the search has used the whole budget, and its plan must not be lost
            outer.tracker.record(plans, outer.encoding.measure(plans), 0)
        outer.spend(plans, lambda _: (outer.encoding.measure(plans), float(turned)))
        return np.asarray(plans[0])


def certain_front(problem: Any, names: list[str], share: float, seed: int) -> np.ndarray:
    """The best plans for objectives that `rcpsp` has too, among those that keep the deadline."""
    instance, algorithm = problem.instance, Default()
    if instance._choices:
        return _as_plan(problem, instance._choices.placements)[None]
    last = min(instance._last_end, timing_of(instance).finish_by or math.inf)
    certain = instance._certain.replace(finish_by=timing_of(instance).periods(last))
    inner = algorithm.problem(certain, names, problem.workers)
    search_within(problem.tracker, inner, share, lambda: algorithm.search(inner, seed))
    plans = [_decoded(problem, inner, genome) for genome in inner.tracker.archive.genomes]
    return np.array(plans, np.int32).reshape(-1, problem.space.size)


def _decoded(outer: Any, inner: Any, genome: np.ndarray) -> np.ndarray:
    return _as_plan(outer, list(plan_of(inner.instance, inner.encoding.decode(genome)).values()))


def _as_plan(outer: Any, placements: Sequence[Placement]) -> np.ndarray:
    plan = [*(own.start for own in placements), max(own.finish for own in placements)]
    return np.asarray(np.clip(plan, outer.space.lower, outer.space.upper), np.int32)


def late_finish(problem: Any, plan: np.ndarray, chance: float) -> float:
    """The mean finish of the search's runs around that quantile, which chance sways less than the quantile itself."""
    finishes = np.sort(problem.encoding.trial().run(plan, problem.encoding.scenarios)[:, FINISH])
    reach, count = min(chance, 1 - chance), len(finishes)
    return float(finishes[min(int((chance - reach) * count), count - 1) : int((chance + reach) * count) + 1].mean())


def raise_on_time_chance(
    problem: Any, plan: np.ndarray, chance: float, share: float, rng: np.random.Generator
) -> np.ndarray:
    """Hill-climb from a feasible plan through orders of tasks, to lower the finish that has this chance.

    Half the tries keep their delays, since a task that may start early can take a resource from a more urgent one.
    """
    encoding, tracker, move = problem.encoding, problem.tracker, Leap(end_rate=0)
    best = late_finish(problem, plan, chance)
    for _ in steps_within(tracker, share, min(_MOST_TRIES, 40 * len(plan)), _TRY):
        keys = plan[None].copy()
        keys[0, -1] = min(rng.integers(plan[-1], max(int(best), plan[-1]) + 1), encoding.tables.deadline)
        keys = move(problem, keys, rng)
        wanted = keys * (rng.random() < 0.5)
        wanted[:, -1] = 0
        (moved,) = encoding.scratch().placed_in_order(keys, wanted)
        tracker.charge(_TRY)
        if (moved != plan).any() and moved[-1] <= best and encoding.judge(moved[None])[0, 0] == 0:
            found = late_finish(problem, moved, chance)
            plan, best = (moved, found) if found <= best else (plan, best)
    return plan


def stretched(problem: Any, plans: np.ndarray, ends: Any) -> np.ndarray:
    """The plans with their times after the status date scaled to new ends. Growing keeps a plain plan feasible."""
    ends, now = np.reshape(ends, (-1, 1)).astype(np.int64), timing_of(problem.instance).now
    scaled = now + (plans - now) * (ends - now) // np.maximum(plans[:, -1:] - now, 1)
    scaled[:, -1:] = ends
    # A plan that was squeezed may start a task before its release, which no genome can.
    return np.asarray(np.clip(scaled, problem.space.lower, problem.space.upper), np.int32)
