"""A set of workers that changes in time: who is off, or who is booked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core._links import NEVER
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, pack, put


class Steps(NamedTuple):
    """`workers[n]` holds from `time[n]` to `time[n + 1]`. The first time is 0, and `time[length[0]]` is NEVER."""

    length: np.ndarray
    time: np.ndarray
    workers: np.ndarray

    @classmethod
    def of(cls, times: Sequence[int], sets: Sequence[int], workers: int, room: int = 0) -> "Steps":
        """With `room` for so many more steps."""
        count = sum(time < NEVER for time in times)
        padded = np.array([*times[:count], *[NEVER] * (room + 1)], np.int64)
        return cls(np.array([count]), padded, pack([*sets[:count], *[0] * (room + 1)], workers))

    @inlined
    def clear(self) -> None:
        self.length[0], self.time[1] = 1, NEVER
        put(self.workers, 0, nobody(self.workers))

    @inlined
    def at(self, time: int) -> int:
        """The step in which a time lies."""
        low, steps = 0, self.length[0]
        while steps > 1:
            half = steps >> 1
            low += half * (self.time[np.uint64(low + half)] <= time)
            steps -= half
        return low

    @inlined
    def during(self, begin: int, end: int) -> Any:
        """Everyone who is in the set at some time from `begin` to `end`."""
        step, found = self.at(begin), nobody(self.workers)
        while self.time[step] < end:
            found |= get(self.workers, step)
            step += 1
        return found

    @routine
    def mark(self, begin: int, end: int, workers: Any, held: bool) -> None:
        """Put workers into the set for a while, or take them out."""
        first = self._split(begin)
        last = self._split(end)
        for step in range(first, last):
            put(self.workers, step, get(self.workers, step) | workers if held else get(self.workers, step) & ~workers)
        self._join(last)
        self._join(first)

    @routine
    def _split(self, time: int) -> int:
        step = self.at(time)
        if self.time[step] == time:
            return int(step)
        for later in range(self.length[0], step - 1, -1):
            self.time[later + 1] = self.time[later]
            put(self.workers, later + 1, get(self.workers, later))
        self.time[step + 1] = time
        self.length[0] += 1
        return int(step + 1)

    @routine
    def _join(self, step: int) -> None:
        """Drop a step at which nothing changes."""
        if step > 0 and not get(self.workers, step) ^ get(self.workers, step - 1):
            for later in range(step, self.length[0]):
                self.time[later] = self.time[later + 1]
                put(self.workers, later, get(self.workers, later + 1))
            self.length[0] -= 1
