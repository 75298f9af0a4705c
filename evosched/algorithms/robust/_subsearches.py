"""Searches on a share of the budget: for short schedules, and for the plan that is likeliest to end early."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from evosched.algorithms.rcpsp import Default
from evosched.encodings.rcpsp import TwoWayList
from evosched.encodings.robust import FINISH
from evosched.model.project import Placement, plan_of
from evosched.model.rcpsp import makespan_bound
from evosched.model.robust import certain_of
from evosched.operators.robust import Leap
from evosched.problems import Budget, SchedulingProblem, SearchOver, Tracker

_OPEN_SCHEDULES = 100_000  # stands in for a budget that counts neither schedules nor seconds
_FIRST_SHARE, _FURTHER_SHARE = 0.01, 0.15  # of the budget: for a first try at the deadline, and for all further plans
_MOST_TRIES = 4000  # of a climb
_TRY = 3  # schedules that one try counts as: a pass for the links, one for the resources, and the simulation


def _share_of(tracker: Tracker, share: float) -> Budget:
    """Return that share of the budget, less one schedule with which to score what is found."""
    seconds = tracker.budget.seconds
    schedules = min(tracker.left, 3 + share * (tracker.budget.schedules or (math.inf if seconds else _OPEN_SCHEDULES)))
    return Budget(
        schedules=max(int(schedules) - 1, 1) if schedules < math.inf else None,
        seconds=seconds and max(min(share * seconds, seconds - tracker.seconds), 1e-4),
    )


def search_within(outer: Tracker, inner: SchedulingProblem, share: float, search: Callable[[], None]) -> None:
    """Run the `search` of another problem on a share of the `outer` budget, which is charged for it."""
    budget = _share_of(outer, share)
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
    """Finds short plans with the search for `rcpsp`. If modes or crews were chosen first, it has just that plan."""

    def __init__(self, problem: Any) -> None:
        self._outer, self._work, certain = problem, problem.encoding.work, certain_of(problem.instance)
        if not self._work.choices:
            self._inner, self._bound = Default().problem(certain, workers=problem.workers), makespan_bound(certain)

    def plans_within(self, most: int, rng: np.random.Generator) -> np.ndarray:
        """Find up to `most` plans that keep the deadline, by ever longer searches; or else return the last try."""
        share, tracker, enough = _FIRST_SHARE, self._outer.tracker, self._work.timing.periods(self._work.last_end)
        plan, feasible = self.plan(share, rng, enough)
        while not feasible and share < 1:
            share *= 4
            plan, feasible = self.plan(share, rng, enough)
        plans, until = [plan], tracker.share + _FURTHER_SHARE
        for _ in range(most - 1):
            if tracker.share + share > until:
                break
            plan, feasible = self.plan(share, rng, enough)
            plans += [plan] * feasible
        return np.array(plans)

    def shortest(self, count: int, share: float, rng: np.random.Generator) -> np.ndarray:
        """Return the feasible ones among `count` short plans. If there are none, spend more to find one."""
        tries = [self.plan(share / count, rng) for _ in range(1 if self._work.choices else count)]
        found = [plan for plan, feasible in tries if feasible]
        return np.array(found) if found else self.plans_within(1, rng)

    def plan(self, share: float, rng: np.random.Generator, enough: float = 0) -> tuple[np.ndarray, bool]:
        """Return the shortest plan that this share of the budget finds, and whether it keeps windows and deadline.

        The search ends early at a makespan of `enough`.
        """
        outer = self._outer
        if self._work.choices:
            plan = _as_plan(outer, self._work.choices.placements)
            outer.measure(plan[None])
            return plan, bool(plan[-1] <= self._work.last_end)
        inner = self._inner
        inner.tracker = outer.tracker.nested(_share_of(outer.tracker, share), max(enough, self._bound))
        with suppress(SearchOver):
            Default().search(inner, int(rng.integers(2**31)))
        best = inner.tracker.archive.genomes[0]
        plans = _decoded(outer, inner, best)[None]
        if outer.tracker.left < 1 and outer.plain:  # the budget is used up, and the plan must not be lost
            outer.tracker.record(plans, outer.encoding.measure(plans), 0)
        turned = isinstance(inner.encoding, TwoWayList) and best[-1]  # a backward list takes one more pass to decode
        outer.spend(plans, lambda _: (outer.encoding.measure(plans), float(turned)))
        return plans[0], bool(inner.tracker.archive.feasible and plans[0, -1] <= self._work.last_end)


def certain_front(problem: Any, names: list[str], share: float, seed: int) -> np.ndarray:
    """Find the best plans for objectives that `rcpsp` has too, among those that keep the deadline."""
    work, algorithm = problem.encoding.work, Default()
    if work.choices:
        return _as_plan(problem, work.choices.placements)[None]
    last = min(work.last_end, work.timing.finish_by or work.last_end)
    certain = certain_of(problem.instance).replace(finish_by=work.timing.periods(last))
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
    """Estimate the finish that has this chance, as the mean of the runs around that quantile, which is steadier."""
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
        if (moved != plan).any() and moved[-1] <= best and encoding.scratch().is_feasible(moved):
            found = late_finish(problem, moved, chance)
            plan, best = (moved, found) if found <= best else (plan, best)
    return plan


def stretched(problem: Any, plans: np.ndarray, ends: Any) -> np.ndarray:
    """Scale the plans' times after the status date to new ends. Without general rules, a longer plan stays feasible."""
    ends, now = np.reshape(ends, (-1, 1)).astype(np.int64), problem.encoding.work.timing.now
    scaled = now + (plans - now) * (ends - now) // np.maximum(plans[:, -1:] - now, 1)
    scaled[:, -1:] = ends
    # A plan that was squeezed may start a task before its release, which no genome can.
    return np.asarray(np.clip(scaled, problem.space.lower, problem.space.upper), np.int32)


def with_end(plan: np.ndarray, end: int) -> np.ndarray:
    """Return the same starts with another planned end."""
    return np.append(plan[:-1], end).astype(plan.dtype)
