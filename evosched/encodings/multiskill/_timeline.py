"""The tasks that the serial scheme has placed, in order of finish, and their load on the busiest pools of workers."""

from typing import NamedTuple

import numpy as np

from evosched.core._links import NEVER
from evosched.core._profile import Profile
from evosched.core._project import Demands
from evosched.core.compiler import inlined
from evosched.model.multiskill import MultiskillInstance
from evosched.model.multiskill._bounds import worker_pools

_MOST_POOLS = 16
_LONGEST_MEAN = 256  # with longer tasks, scanning a profile takes more time than it saves


def pool_demands(instance: MultiskillInstance) -> Demands | None:
    """Pools of workers as resources: a quick test that rules out most starts."""
    durations = np.array(instance.durations)
    if durations.mean() > _LONGEST_MEAN:
        return None
    pools = sorted(worker_pools(instance), key=lambda pool: -(durations @ pool.uses) / pool.size)[:_MOST_POOLS]
    uses = [{number: pool.uses[task] for number, pool in enumerate(pools)} for task in range(len(durations))]
    return Demands.of(uses, {number: pool.size for number, pool in enumerate(pools)})


class Timeline(NamedTuple):
    """Event 0 is time 0, and each later one a task's finish."""

    pools: Profile
    pooled: bool  # whether there are any
    longest: int  # duration
    events: np.ndarray  # one cell: how many
    time: np.ndarray
    task: np.ndarray

    @classmethod
    def of(cls, instance: MultiskillInstance, demands: Demands | None) -> "Timeline":
        pools = Profile.of(demands, instance.horizon) if demands else Profile.of(Demands.of([], {}), 0)
        events = len(instance.network) + 2
        arrays = np.ones(1, np.int64), np.zeros(events, np.int32), np.zeros(events, np.uint32)
        return cls(pools, demands is not None, max(instance.durations), *arrays)

    @inlined
    def clear(self) -> None:
        self.pools.clear()
        self.events[0], self.time[1] = 1, NEVER

    @inlined
    def event_at(self, time: int) -> int:
        """The last event at or before `time`."""
        low, events = 0, self.events[0]
        while events > 1:
            half = events >> 1
            low += half * (self.time[np.uint64(low + half)] <= time)
            events -= half
        return low

    @inlined
    def first_opening(self, task: int, start: int, duration: int) -> int:
        return int(self.pools.first_fit(task, duration, start, NEVER)) if self.pooled else start

    @inlined
    def book(self, task: int, start: int, finish: int) -> None:
        """The finish becomes an event, ahead of any others at that time."""
        if self.pooled:
            self.pools.book(task, start, finish)
        here, one = np.uint64(self.events[0]), np.uint64(1)
        self.events[0] += 1
        self.time[here + one] = NEVER
        while self.time[here - one] >= finish:
            self.time[here], self.task[here] = self.time[here - one], self.task[here - one]
            here -= one
        self.time[here], self.task[here] = finish, task
