"""Lower bounds for `multiskill`."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from evosched.model.multiskill._entries import Need
from evosched.model.multiskill._instance import MultiskillInstance, peak_weights
from evosched.model.multiskill._matching import cheapest_crew, members
from evosched.model.multiskill._staffing import presence
from evosched.model.project._bounds import capacity_bound
from evosched.model.project._worktime import ALWAYS, WorkTime
from evosched.model.rcpsp import makespan_bound as resource_bound

_MOST_POOLS = 300
_MOST_CELLS = 60_000  # tasks times pools, which is what the bounds take time for


class Pool(NamedTuple):
    """Some workers, as bits, and what each task must take of them in any mode because nobody else qualifies."""

    workers: int
    uses: list[int]  # so many of them
    work: list[int]  # for so many ticks in all

    @property
    def size(self) -> int:
        return self.workers.bit_count()

    def use(self, needs: Sequence[Need]) -> int:
        """How many of its workers these needs must take."""
        return sum(need.headcount for need in needs if need.pool | self.workers == self.workers)


def worker_pools(instance: MultiskillInstance) -> list[Pool]:
    """Unions of the sets of workers who qualify for a need, the simplest first if there are too many.

    By Hall's theorem, tasks can be staffed at one instant exactly when they overload no such union.
    """
    modes = [(task, mode) for task, own in enumerate(instance._runnable) for mode in own]
    ahead = [() if task in instance._timing.started else instance._needs[task][mode] for task, mode in modes]
    basic = {pool: number for number, pool in enumerate({need.pool: None for needs in ahead for need in needs})}
    most, everyone = max(1, min(_MOST_POOLS, _MOST_CELLS // len(modes))), 0
    for pool in basic:
        everyone |= pool
    unions = list(dict.fromkeys([everyone, *basic]))[:most] if basic else []
    for union in unions:
        if len(unions) >= most:
            break
        unions += sorted({union | pool for pool in basic}.difference(unions))
    rows = [(row, basic[need.pool], need.headcount) for row, needs in enumerate(ahead) for need in needs]
    owner, kind, headcount = np.array(rows, np.int64).reshape(-1, 3).T
    work = np.array([instance._work[task][mode] for task, mode in modes])
    first, pools = np.cumsum([0, *map(len, instance._runnable)])[:-1], []
    for union in unions[:most]:
        inside = np.array([pool | union == union for pool in basic])
        uses = np.bincount(owner, headcount * inside[kind], len(modes)).astype(np.int64)
        pools.append(Pool(union, *(np.minimum.reduceat(figures, first).tolist() for figures in (uses, uses * work))))
    return pools


def makespan_bound(instance: MultiskillInstance) -> float:
    """A makespan that no schedule beats.

    Args:
        instance: The project and its workers.

    Returns:
        The largest of the critical path and the loads on the resources and the pools of workers, in periods.
    """
    presences, bounds = list(map(presence, instance._timing.workers.values())), [resource_bound(instance)]
    for pool in worker_pools(instance):
        bounds.append(capacity_bound(instance, zip(range(len(pool.uses)), *pool[1:], strict=True), pool.size))
        bounds.append(_presence_bound(instance, pool, Counter(presences[worker] for worker in members(pool.workers))))
    return max(bounds)


def _presence_bound(instance: MultiskillInstance, pool: Pool, calendars: Counter[WorkTime]) -> float:
    """The first time by which the pool's workers have been there for as long as its tasks need them."""
    if calendars.keys() == {ALWAYS} or not (tasks := [task for task, work in enumerate(pool.work) if work]):
        return 0

    def present(time: int) -> int:
        return sum(count * calendar.worked(time) for calendar, count in calendars.items())

    first = min(instance._earliest_starts[task] for task in tasks)
    done = bisect_left(range(instance.horizon), present(first) + sum(pool.work), key=present)
    return instance._timing.periods(done + min(instance._tails[task] for task in tasks))


def cost_bound(instance: MultiskillInstance) -> float:
    """A cost that no schedule beats. With no overhead, budgets, windows or calendars, some schedule costs just this.

    Args:
        instance: The project and its workers.

    Returns:
        The cost of each task in its cheapest mode with its cheapest crew, and the overhead of the least makespan.
    """
    cheapest = math.fsum(min(costs.values()) for costs in least_costs(instance))
    return round(cheapest + (instance.overhead and instance.overhead * makespan_bound(instance)), 7)


def least_costs(instance: MultiskillInstance) -> list[dict[int, float]]:
    """By task and mode, the cost with the cheapest crew."""
    timing, rates = instance._timing, _least_sums(instance, [worker.rate for worker in instance.workers])
    return [
        {mode: modes[mode].cost + work[mode] * rate / timing.scale for mode, rate in own.items()}
        for modes, work, own in zip(timing.modes, instance._work, rates, strict=True)
    ]


def peak_bound(instance: MultiskillInstance) -> float:
    """The heaviest of the tasks' lightest crews."""
    crews = zip(instance._work, _least_sums(instance, peak_weights(instance)), strict=True)
    return round(max(min(weight * bool(work[mode]) for mode, weight in own.items()) for work, own in crews), 7)


def leveling_bound(instance: MultiskillInstance) -> float:
    """Each task alone. Started tasks may share a worker, so they are left out."""
    squares = (
        min(sum(need.headcount for need in needs[mode]) ** 2 * work[mode] for mode in instance._runnable[task])
        for task, (needs, work) in enumerate(zip(instance._needs, instance._work, strict=True))
        if task not in instance._timing.started
    )
    return sum(squares) / instance._timing.scale


def _least_sums(instance: MultiskillInstance, weights: Sequence[float]) -> list[dict[int, float]]:
    """For each task and each mode that can run, the least that the weights of a crew can add up to."""

    @cache
    def least(needs: tuple[Need, ...]) -> float:
        return sum(weights[worker] for worker in cheapest_crew([need[2:] for need in needs], weights))

    pairs = zip(instance._needs, instance._runnable, strict=True)
    return [{mode: least(needs[mode]) for mode in modes} for needs, modes in pairs]
