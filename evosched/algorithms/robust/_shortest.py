"""Schedules without buffers, from the search for `rcpsp`."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from evosched.algorithms.rcpsp import Default
from evosched.algorithms.robust._shares import search_within, share_of
from evosched.encodings.rcpsp import TwoWayList
from evosched.model.project._check import ticks_of
from evosched.model.rcpsp import RcpspInstance, makespan_bound
from evosched.model.robust._documents import as_rcpsp
from evosched.problems._tracker import SearchOver

_FIRST_SHARE, _SEEDS_SHARE = 0.01, 0.15  # of the budget: for the first try at a deadline, and for all further seeds


class Shortener:
    """Searches for short schedules out of a robust problem's budget."""

    def __init__(self, problem: Any) -> None:
        self._outer = problem
        certain = RcpspInstance.parse(as_rcpsp(problem.instance.to_dict()))
        self._algorithm = Default()
        self._inner = self._algorithm.problem(certain, workers=problem.workers)
        self._bound, self._deadline = makespan_bound(certain), self._outer.encoding.tables.deadline
        self.kept = False  # whether the last plan keeps its windows and the deadline

    def plans_within(self, most: int, rng: np.random.Generator) -> np.ndarray:
        """Up to `most` plans that keep the deadline, from ever longer searches; or else the last one tried."""
        share, tracker = _FIRST_SHARE, self._outer.tracker
        enough = self._outer.instance._timing.periods(self._deadline)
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
        tries = [(self.plan(share / count, rng), self.kept) for _ in range(count)]
        found = [plan for plan, kept in tries if kept]
        return np.array(found) if found else self.plans_within(1, rng)

    def plan(self, share: float, rng: np.random.Generator, enough: float = 0) -> np.ndarray:
        """The shortest plan that this share of the budget finds. The search ends at a makespan of `enough`."""
        outer, inner = self._outer, self._inner
        inner.tracker = outer.tracker.nested(share_of(outer.tracker, share), max(enough, self._bound))
        with suppress(SearchOver):
            self._algorithm.search(inner, int(rng.integers(2**31)))
        best = inner.tracker.archive.genomes[0]
        plans = _as_plan(outer, inner, best)[None]
        self.kept = bool(inner.tracker.archive.feasible and plans[0, -1] <= self._deadline)
        turned = isinstance(inner.encoding, TwoWayList) and best[-1]  # a backward list takes one more pass to decode
        outer.spend(plans, lambda _: (outer.encoding.measure(plans), float(turned)))
        return np.asarray(plans[0])


def certain_front(problem: Any, names: list[str], share: float, seed: int) -> np.ndarray:
    """The best plans for objectives that `rcpsp` has too, among those that keep the deadline."""
    instance, algorithm = problem.instance, Default()
    last = min(instance._last_end, instance._timing.finish_by or math.inf)
    certain = RcpspInstance.parse(as_rcpsp(instance.to_dict()) | {"finish_by": instance._timing.periods(last)})
    inner = algorithm.problem(certain, names, problem.workers)
    search_within(problem.tracker, inner, share, lambda: algorithm.search(inner, seed))
    plans = [_as_plan(problem, inner, genome) for genome in inner.tracker.archive.genomes]
    return np.array(plans, np.int32).reshape(-1, problem.space.size)


def _as_plan(outer: Any, inner: Any, genome: np.ndarray) -> np.ndarray:
    spans = [ticks_of(inner.instance._timing, task) for task in inner.encoding.decode(genome).tasks]
    plan = [*(start for start, _ in spans), max(finish for _, finish in spans)]
    return np.asarray(np.clip(plan, outer.space.lower, outer.space.upper), np.int32)
