"""An instance as the arrays that both schemes read, and the plan that they write."""

from bisect import insort
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from evosched.core._project import Project
from evosched.core.compiler import inlined, inner
from evosched.core.compiler.worker_sets import (
    first_few,
    get,
    nobody,
    pack,
    put,
    size,
    unpack,
    weight_of,
)
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule
from evosched.model.multiskill._matching import cheapest_crew, members


class Tables(NamedTuple):
    """Task t's needs are numbered `first[t]` to `first[t + 1]`, the one with the fewest to spare first."""

    duration: np.ndarray
    work: np.ndarray  # the ticks for which each task holds its crew
    first: np.ndarray
    owner: np.ndarray  # each need's task
    heads: np.ndarray
    pool: np.ndarray  # the set of workers who qualify for each need
    rate: np.ndarray


class Plan(NamedTuple):
    """What a genome asks for, and the schedule that a scheme makes of it."""

    preferred: np.ndarray  # a set for each need
    allowed: np.ndarray  # a set for each need: its pool, or the crew that its task waits for
    awaited: np.ndarray  # a set for each task: empty, unless the task waits for its crew
    crew: np.ndarray  # a set for each need
    finish: np.ndarray  # the scheme's own


class Layout:
    """The numbering of needs and workers. `order` lists the file's workers as the kernels number them."""

    def __init__(self, instance: MultiskillInstance, order: Sequence[int] | None = None) -> None:
        self.instance = instance
        self.order = list(range(len(instance.workers)) if order is None else order)
        self._numbers = {worker: number for number, worker in enumerate(self.order)}
        by_task = [sorted(needs, key=lambda need: need.pool.bit_count() - need.heads) for needs in instance._needs]
        self.needs = [need for needs in by_task for need in needs]
        pools = {pool: self.renumbered(pool) for pool in {need.pool for need in self.needs}}
        counts = [len(needs) for needs in by_task]
        self.project = Project.of(instance)
        self.tables = Tables(
            duration=self.project.duration,
            work=np.array(instance._work, np.int32),
            first=np.cumsum([0, *counts]).astype(np.uint32),
            owner=np.repeat(np.arange(len(counts), dtype=np.uint32), counts),
            heads=np.array([need.heads for need in self.needs], np.int32),
            pool=pack([pools[need.pool] for need in self.needs], len(self.order)),
            rate=np.array([instance.workers[worker].rate for worker in self.order], np.float64),
        )

    def renumbered(self, workers: int) -> int:
        """A set of the file's workers, in the kernels' numbers."""
        return sum(1 << self._numbers[worker] for worker in members(workers))

    @cached_property
    def qualified(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each need's stretch begins in a list of the workers who qualify, need after need, and that list."""
        pools = self.tables.pool
        bits = np.unpackbits(pools.view(np.uint8).reshape(len(pools), pools.itemsize), axis=1, bitorder="little")
        return np.append(0, np.cumsum(bits.sum(axis=1, dtype=np.int64))), np.nonzero(bits)[1].astype(np.int32)

    def cheapest_crews(self) -> list[int]:
        """For each need, its part of its task's cheapest crew, or where nobody has a rate its lightest."""
        rates, crews = (self.tables.rate if self.instance.priced else np.arange(len(self.order))).tolist(), []
        demands = list(zip(self.tables.heads.tolist(), unpack(self.tables.pool), strict=True))
        for begin, end in pairwise(self.tables.first.tolist()):
            chosen = iter(cheapest_crew(demands[begin:end], rates))
            crews += [sum(1 << worker for worker in islice(chosen, heads)) for heads, _ in demands[begin:end]]
        return crews

    def crews_of(self, schedule: MultiskillSchedule) -> list[int]:
        """For each need, who meets it in a feasible schedule. Within a skill, higher levels go to higher needs."""
        instance = self.instance
        numbers = {instance.workers[worker].id: (number, worker) for worker, number in self._numbers.items()}
        givers: dict[tuple[str, str], list[tuple[int, int]]] = {}
        for entry in schedule.tasks:
            for post in entry.staff:
                number, worker = numbers[post.worker]
                level = instance.workers[worker].levels.get(post.skill, 0)
                insort(givers.setdefault((entry.id, post.skill), []), (level, number))
        crews = [0] * len(self.needs)
        for index, need in sorted(enumerate(self.needs), key=lambda pair: -pair[1].level):
            left = givers[instance.network.tasks[self.tables.owner[index]].id, need.skill]
            crews[index] = sum(1 << left.pop()[1] for _ in range(need.heads))
        return crews

    def new_plan(self) -> Plan:
        pool, tasks = self.tables.pool, len(self.tables.duration)
        empty = np.zeros(len(pool), pool.dtype)
        return Plan(empty, pool.copy(), np.zeros(tasks, pool.dtype), empty.copy(), np.zeros(tasks + 1, np.int32))

    def schedule(self, scheme: Any, figures: dict[str, float]) -> MultiskillSchedule:
        """The forward schedule that a scheme holds. Its makespan, and its cost if any, join the figures."""
        instance, timing, finishes = self.instance, self.instance._timing, scheme.finish[:-1]
        starts = scheme.start[:-1] if scheme.general else finishes - scheme.duration
        entries = timing.entries(starts.tolist(), finishes.tolist())
        posts: list[list[tuple[int, str]]] = [[] for _ in finishes]
        crews = unpack(scheme.resources.plan.crew)
        for task, need, crew in zip(self.tables.owner.tolist(), self.needs, crews, strict=True):
            posts[task] += [(self.order[number], need.skill) for number in members(crew)]
        for entry, staff in zip(entries["tasks"], posts, strict=True):
            entry["staff"] = [{"worker": instance.workers[who].id, "skill": skill} for who, skill in sorted(staff)]
        more = {"makespan": timing.periods(int(finishes.max()))}
        if instance._has_costs and "cost" not in figures:
            paid = wages(self.tables, scheme.resources.plan) / timing.scale
            more["cost"] = round(paid + instance._fixed_cost + instance.overhead * more["makespan"], 7)
        return MultiskillSchedule.parse({"objectives": figures | more} | entries)


@inner
def wages(tables: Tables, plan: Plan) -> float:
    """The sum of rate x ticks of work."""
    total = 0.0
    for need in range(len(tables.heads)):
        total += tables.work[tables.owner[need]] * weight_of(get(plan.crew, need), tables.rate)
    return total


@inlined
def settle_crew(tables: Tables, plan: Plan, task: int, waits: bool) -> None:
    """A task that waits is bound to its preferred workers, unless they are too few for some need."""
    team: Any = nobody(plan.crew)
    if waits:
        for need in range(tables.first[task], tables.first[task + 1]):
            crew = first_few(get(plan.preferred, need) & get(tables.pool, need) & ~team, tables.heads[need])
            waits &= size(crew) == tables.heads[need]
            put(plan.allowed, need, crew)
            team |= crew
    if not waits:
        team = nobody(plan.crew)
        for need in range(tables.first[task], tables.first[task + 1]):
            put(plan.allowed, need, get(tables.pool, need))
    put(plan.awaited, task, team)
