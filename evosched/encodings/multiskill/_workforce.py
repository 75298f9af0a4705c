"""The workers and the needs as the arrays that both schemes read, and as the crews of a schedule."""

from bisect import insort
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler.worker_sets import pack, unpack
from evosched.encodings.rcpsp._layout import Layout
from evosched.model.multiskill import (
    MultiskillInstance,
    Pool,
    cheapest_crew,
    least_costs,
    members,
    needs_of,
    work_of,
    worker_pools,
)
from evosched.model.project import timing_of

_MOST_POOLS = 16
_LONGEST_MEAN = 256  # with longer tasks, scanning a profile takes more time than it saves


class Tables(NamedTuple):
    """A line is one mode of a task or of a later piece. Its needs are numbered from `first[line]` to `last[line]`."""

    first: np.ndarray
    last: np.ndarray
    cost: np.ndarray  # by line, without wages
    owner: np.ndarray  # each need's task
    work: np.ndarray  # the ticks for which each need holds its workers
    headcount: np.ndarray
    pool: np.ndarray  # the set of workers who qualify for each need
    rate: np.ndarray  # each worker's


class Workforce:
    """The numbering of needs and workers. `order` lists the file's workers as the kernels number them."""

    def __init__(self, instance: MultiskillInstance, layout: Layout, order: Sequence[int]) -> None:
        self.instance, self.layout, self.order = instance, layout, list(order)
        self._numbers = {instance.workers[worker].id: number for number, worker in enumerate(self.order)}
        useful = layout.modes.modes if layout.modes else [[0]] * len(instance.network)
        self.owners = layout.pieces.owner if layout.pieces else range(len(useful))  # the task of each entry of a list
        self.lines = [(task, mode) for task in self.owners for mode in useful[task]]
        self.needs, self._ranges = list[Any](), dict[tuple[int, int], range]()
        for task, mode in dict.fromkeys(self.lines):  # the need with the fewest to spare comes first
            own = sorted(needs_of(instance)[task][mode], key=lambda need: need.pool.bit_count() - need.headcount)
            self._ranges[task, mode] = range(len(self.needs), len(self.needs) + len(own))
            self.needs += own
        self.need_modes = [line for line, needs in self._ranges.items() for _ in needs]
        pools = {pool: self.renumbered(pool) for pool in {need.pool for need in self.needs}}
        self.tables = Tables(
            first=np.array([self._ranges[line].start for line in self.lines], np.uint32),
            last=np.array([self._ranges[line].stop for line in self.lines], np.uint32),
            cost=np.array([timing_of(instance).modes[task][mode].cost for task, mode in self.lines], float),
            owner=np.array([task for task, _ in self.need_modes], np.uint32),
            work=np.array([work_of(instance)[task][mode] for task, mode in self.need_modes], np.int32),
            headcount=np.array([need.headcount for need in self.needs], np.int32),
            pool=pack([pools[need.pool] for need in self.needs], len(self.order)),
            rate=np.array([instance.workers[worker].rate for worker in self.order], float),
        )
        if layout.modes:  # the operators for modes weigh the load on the workers and their wages too
            table, costs = layout.modes.table, least_costs(instance)
            loads = self.pool_uses[: len(table.cost)] * table.duration[:, None] / [pool.size for pool in self.pools]
            cost = np.array([costs[task][mode] for task, mode in self._ranges])
            layout.modes.table = table._replace(work=np.hstack([table.work, loads]), cost=cost)

    def renumbered(self, workers: int) -> int:
        """A set of the file's workers, in the kernels' numbers."""
        return sum(1 << self._numbers[self.instance.workers[worker].id] for worker in members(workers))

    @cached_property
    def qualified(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each need's stretch begins in a list of the workers who qualify, need after need, and that list."""
        pools = self.tables.pool
        bits = np.unpackbits(pools.view(np.uint8).reshape(len(pools), pools.itemsize), axis=1, bitorder="little")
        return np.append(0, np.cumsum(bits.sum(axis=1, dtype=np.int64))), np.nonzero(bits)[1].astype(np.int32)

    @cached_property
    def mode_genes(self) -> np.ndarray:
        """By need: the place of its task's gene of mode or 0, that gene's value, and the range of its mode's needs."""
        modes, offset = self.layout.modes, self.layout.lists.size
        genes = [(offset + task, modes.modes[task].index(mode)) if modes else (0, 0) for task, mode in self.need_modes]
        ranges = [(self._ranges[line].start, self._ranges[line].stop) for line in self.need_modes]
        return np.hstack([genes, ranges])

    @cached_property
    def pools(self) -> list[Pool]:
        """The busiest pools of workers, if it pays to keep a profile of them."""
        pools = worker_pools(self.instance) if np.mean(self.instance.durations) <= _LONGEST_MEAN else []
        return sorted(pools, key=lambda pool: -sum(pool.work) / pool.size)[:_MOST_POOLS]

    @cached_property
    def pool_uses(self) -> np.ndarray:
        """By line and pool, how many of its workers the line must take. Work under way takes none."""
        needs, started = needs_of(self.instance), timing_of(self.instance).started
        uses = [
            [pool.use(needs[task][mode]) * (task not in started) for pool in self.pools] for task, mode in self.lines
        ]
        return np.array(uses, np.int64)

    @cached_property
    def baseline(self) -> dict[int, int]:
        """The set of workers who had each task in the baseline, for the tasks whose crew is still to be chosen."""
        tasks, started = self.instance.network.tasks, timing_of(self.instance).started
        had = {task: tasks[task].baseline_staff for task, _ in self.need_modes if task not in started}
        sets = {task: sum(1 << self._numbers[name] for name in {*had[task]} & self._numbers.keys()) for task in had}
        return {task: workers for task, workers in sets.items() if workers}

    def handovers(self, teams: Sequence[int]) -> int:
        """How many workers have lost a task of the baseline, given each task's set of workers."""
        return sum((workers & ~teams[task]).bit_count() for task, workers in self.baseline.items())

    def cheapest_crews(self, keep_baseline: bool = False) -> list[int]:
        """For each need, its part of its mode's cheapest crew, or where nobody has a rate its lightest.

        With `keep_baseline`, a task first gets as many as it can of those who had it in the baseline.
        """
        rates, crews = self.tables.rate if self.instance.priced else np.arange(len(self.order), dtype=float), []
        demands = list(zip(self.tables.headcount.tolist(), unpack(self.tables.pool), strict=True))
        for (task, _), needs in self._ranges.items():
            own, weights = demands[needs.start : needs.stop], rates.copy()
            weights[list(members(self.baseline.get(task, 0) * keep_baseline))] -= 1 + rates.sum()
            chosen = iter(cheapest_crew(own, weights.tolist()))
            crews += [sum(1 << worker for worker in islice(chosen, headcount)) for headcount, _ in own]
        return crews

    def crews_of(self, staff: Mapping[tuple[int, int], Sequence[Any]]) -> list[int]:
        """For each need, who meets it, given the posts of some modes. Higher levels go to higher needs of a skill."""
        crews = self.cheapest_crews() if self.layout.modes else [0] * len(self.needs)
        for line, posts in staff.items():
            givers: dict[str, list[tuple[int, int]]] = {}
            for post in posts:
                level = self.instance.workers[self.order[self._numbers[post.worker]]].levels.get(post.skill, 0)
                insort(givers.setdefault(post.skill, []), (level, self._numbers[post.worker]))
            for number in sorted(self._ranges.get(line, ()), key=lambda number: -self.needs[number].level):
                skill, _, headcount, _ = self.needs[number]
                crews[number] = sum(1 << givers[skill].pop()[1] for _ in range(headcount))
        return crews

    def staff(self, line: int, crews: Sequence[int]) -> list[dict[str, str]]:
        """The posts of a line as a schedule lists them, given the crew of each need."""
        needs = self._ranges[self.lines[line]]
        posts = [(self.order[number], self.needs[need].skill) for need in needs for number in members(crews[need])]
        return [{"worker": self.instance.workers[worker].id, "skill": skill} for worker, skill in sorted(posts)]
