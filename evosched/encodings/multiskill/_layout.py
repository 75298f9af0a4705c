"""An instance as the arrays that both schemes read, and their crews as a schedule."""

from bisect import insort
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from evosched.core._project import Project
from evosched.core.compiler.worker_sets import pack, unpack
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule
from evosched.model.multiskill._bounds import Pool, worker_pools
from evosched.model.multiskill._matching import cheapest_crew, members

_MOST_POOLS = 16
_LONGEST_MEAN = 256  # with longer tasks, scanning a profile takes more time than it saves


class Tables(NamedTuple):
    """Task t's needs are numbered `first[t]` to `first[t + 1]`, the one with the fewest to spare first."""

    duration: np.ndarray
    work: np.ndarray  # the ticks for which each task holds its crew
    first: np.ndarray
    owner: np.ndarray  # each need's task
    headcount: np.ndarray
    pool: np.ndarray  # the set of workers who qualify for each need
    rate: np.ndarray


class Layout:
    """The numbering of needs and workers. `order` lists the file's workers as the kernels number them."""

    def __init__(self, instance: MultiskillInstance, order: Sequence[int] | None = None) -> None:
        self.instance = instance
        self.order = list(range(len(instance.workers)) if order is None else order)
        self._numbers = {worker: number for number, worker in enumerate(self.order)}
        by_task = [
            sorted(needs, key=lambda need: need.pool.bit_count() - need.headcount) for _, needs in instance._first_modes
        ]
        self.needs = [need for needs in by_task for need in needs]
        pools = {pool: self.renumbered(pool) for pool in {need.pool for need in self.needs}}
        counts = [len(needs) for needs in by_task]
        self.project = Project.of(instance)
        self.tables = Tables(
            duration=self.project.duration,
            work=np.array([work for work, _ in instance._first_modes], np.int32),
            first=np.cumsum([0, *counts]).astype(np.uint32),
            owner=np.repeat(np.arange(len(counts), dtype=np.uint32), counts),
            headcount=np.array([need.headcount for need in self.needs], np.int32),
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

    @cached_property
    def pools(self) -> list[Pool]:
        """The busiest pools of workers, if it pays to keep a profile of them."""
        durations = np.array(self.instance.durations)
        pools = worker_pools(self.instance) if durations.mean() <= _LONGEST_MEAN else []
        return sorted(pools, key=lambda pool: -(durations @ pool.uses) / pool.size)[:_MOST_POOLS]

    def cheapest_crews(self) -> list[int]:
        """For each need, its part of its task's cheapest crew, or where nobody has a rate its lightest."""
        rates, crews = (self.tables.rate if self.instance.priced else np.arange(len(self.order))).tolist(), []
        demands = list(zip(self.tables.headcount.tolist(), unpack(self.tables.pool), strict=True))
        for begin, end in pairwise(self.tables.first.tolist()):
            chosen = iter(cheapest_crew(demands[begin:end], rates))
            crews += [sum(1 << worker for worker in islice(chosen, headcount)) for headcount, _ in demands[begin:end]]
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
            crews[index] = sum(1 << left.pop()[1] for _ in range(need.headcount))
        return crews

    def schedule(self, scheme: Any, figures: dict[str, float]) -> MultiskillSchedule:
        """The forward schedule that a scheme holds. Its makespan joins the figures."""
        instance, timing, finishes = self.instance, self.instance._timing, scheme.finish[:-1]
        starts = scheme.start[:-1] if scheme.general else finishes - scheme.duration
        entries = timing.entries(starts.tolist(), finishes.tolist())
        posts: list[list[tuple[int, str]]] = [[] for _ in finishes]
        crews = unpack(scheme.resources.matching.crew)
        for task, need, crew in zip(self.tables.owner.tolist(), self.needs, crews, strict=True):
            posts[task] += [(self.order[number], need.skill) for number in members(crew)]
        for entry, staff in zip(entries["tasks"], posts, strict=True):
            entry["staff"] = [{"worker": instance.workers[who].id, "skill": skill} for who, skill in sorted(staff)]
        figures = figures | {"makespan": timing.periods(int(finishes.max()))}
        return MultiskillSchedule.parse({"objectives": figures} | entries)
