"""Lower bounds for `multiskill`."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from evosched.model.multiskill._instance import MultiskillInstance
from evosched.model.multiskill._matching import cheapest_crew, members
from evosched.model.multiskill._staffing import presence
from evosched.model.project._bounds import capacity_bound, critical_path
from evosched.model.project._worktime import WorkTime

_MOST_POOLS = 300
_MOST_CELLS = 60_000  # tasks times pools, which is what the bounds take time for


class Pool(NamedTuple):
    """Some workers, as bits, and how many of them each task must take because nobody else qualifies."""

    workers: int
    uses: list[int]

    @property
    def size(self) -> int:
        return self.workers.bit_count()


def worker_pools(instance: MultiskillInstance) -> list[Pool]:
    """Unions of the sets of workers who qualify for a need, the simplest first if there are too many.

    By Hall's theorem, tasks can be staffed at one instant exactly when they overload no such union.
    """
    ahead = [(task, needs) for task, needs in enumerate(instance._needs) if task not in instance._timing.started]
    basic = list(dict.fromkeys(need.pool for _, needs in ahead for need in needs))
    most = max(1, min(_MOST_POOLS, _MOST_CELLS // len(instance.network)))
    everyone = 0
    for pool in basic:
        everyone |= pool
    unions = list(dict.fromkeys([everyone, *basic]))[:most] if basic else []
    for union in unions:
        if len(unions) >= most:
            break
        unions += sorted({union | pool for pool in basic}.difference(unions))
    takers: dict[int, Counter[int]] = {pool: Counter() for pool in basic}
    for task, needs in ahead:
        for need in needs:
            takers[need.pool][task] += need.headcount
    pools = [Pool(union, [0] * len(instance.network)) for union in unions[:most]]
    for union, uses in pools:
        for inside in (pool for pool in basic if pool | union == union):
            for task, headcount in takers[inside].items():
                uses[task] += headcount
    return pools


def pool_bounds(instance: MultiskillInstance) -> list[tuple[float, Pool]]:
    """For each pool of workers, a makespan that the work only they can do rules out beating."""
    presences = list(map(presence, instance._timing.resources.values())) if instance._has_absences else []

    def bound(pool: Pool) -> float:
        jobs = [(task, use, use * instance._work[task]) for task, use in enumerate(pool.uses)]
        return max(capacity_bound(instance, jobs, pool.size), _presence_bound(instance, pool, presences))

    return [(bound(pool), pool) for pool in worker_pools(instance)]


def _presence_bound(instance: MultiskillInstance, pool: Pool, presences: Sequence[WorkTime]) -> float:
    """The first time by which the pool's workers have been there for as long as its tasks need them."""
    if not presences or not (tasks := [task for task, use in enumerate(pool.uses) if use]):
        return 0
    calendars = Counter(presences[worker] for worker in members(pool.workers))

    def present(time: int) -> int:
        return sum(count * calendar.worked(time) for calendar, count in calendars.items())

    work = sum(pool.uses[task] * instance._work[task] for task in tasks)
    done = bisect_left(
        range(instance.horizon), present(min(instance._earliest_starts[t] for t in tasks)) + work, key=present
    )
    return instance._timing.periods(done + min(instance._tails[task] for task in tasks))


def makespan_bound(instance: MultiskillInstance) -> float:
    """A makespan that no schedule beats.

    Args:
        instance: The project and its workers.

    Returns:
        The larger of the critical path and the loads on the pools of workers, in periods.
    """
    return max([critical_path(instance), *(bound for bound, _ in pool_bounds(instance))])


def cost_bound(instance: MultiskillInstance) -> float:
    """A cost that no schedule beats. With no overhead, windows or calendars, some schedule costs just this.

    Args:
        instance: The project and its workers.

    Returns:
        The tasks' own costs, the wages of each task's cheapest crew, and the overhead of the least makespan.
    """
    timing, rates = instance._timing, _least_sums(instance, [worker.rate for worker in instance.workers])
    wages = math.fsum(work * rate for work, rate in zip(instance._work, rates, strict=True)) / timing.scale
    overhead = instance.overhead and instance.overhead * makespan_bound(instance)
    return round(wages + instance._fixed_cost + overhead, 7)


def peak_bound(instance: MultiskillInstance) -> float:
    """The heaviest of the tasks' lightest crews."""
    crews = zip(instance._work, _least_sums(instance, instance._peak_weights), strict=True)
    return round(max((weight for work, weight in crews if work), default=0), 7)


def leveling_bound(instance: MultiskillInstance) -> float:
    """Each task alone. Started tasks may share a worker, so they are left out."""
    ahead = (task for task in range(len(instance.network)) if task not in instance._timing.started)
    squares = sum(sum(need.headcount for need in instance._needs[task]) ** 2 * instance._work[task] for task in ahead)
    return squares / instance._timing.scale


def _least_sums(instance: MultiskillInstance, weights: Sequence[float]) -> list[float]:
    """For each task, the least that the weights of a crew can add up to."""

    @cache
    def least(demands: tuple[tuple[int, int], ...]) -> float:
        return sum(weights[worker] for worker in cheapest_crew(demands, weights))

    return [least(tuple((need.headcount, need.pool) for need in needs)) for needs in instance._needs]
