"""Working calendars inside kernels, on a time line that serves forward and backward passes alike.

With horizon H, forward time is from 0 to H, and backward passes see time t at 3H - t. After each comes as much again
in which everything works, so that a pass always ends. A schedule that reaches into that room is infeasible.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._links import NEVER
from evosched.core.compiler import WINDOW, inlined, routine
from evosched.model.project import WorkTime

MIRROR, LINE = 3, 4  # in horizons: the instant that stands for time 0 in a backward pass, and the whole line


class Calendars(NamedTuple):
    """Calendar c works in the stretches `first[c]` to `first[c + 1]`, of which the last never ends."""

    first: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    before: np.ndarray  # the work before each stretch
    bits: np.ndarray  # by calendar and half window: a bit for each working tick, if `of` was asked for them

    @classmethod
    def of(cls, calendars: Sequence[WorkTime], horizon: int, with_bits: bool = False) -> "Calendars":
        lines, mirror = [], MIRROR * horizon
        for calendar in calendars:
            begins, ends = (
                side[calendar.begins < horizon].clip(max=horizon) for side in (calendar.begins, calendar.ends)
            )
            begins, ends = (
                np.r_[begins, horizon, mirror - ends, mirror],
                np.r_[ends, 2 * horizon, mirror - begins, NEVER],
            )
            lines.append(WorkTime(begins, ends))
        columns = zip(*((line.begins, line.ends, line.before[:-1]) for line in lines), strict=True)
        first = np.cumsum([0, *(len(line.begins) for line in lines)]).astype(np.uint32)
        ticks = (LINE * horizon // WINDOW + 3) * WINDOW * with_bits
        bits = np.array([_working_bits(line, ticks) for line in lines])
        begin, end, before = (np.concatenate(column).astype(np.int32) for column in columns)
        return cls(first, begin, end, before, bits)

    @inlined
    def stretch_at(self, calendar: int, time: int) -> int:
        """The first stretch that ends after `time`."""
        return int(_count_to(self.end, self.first[calendar], self.first[calendar + 1], time))

    @inlined
    def working(self, calendar: int, base: int) -> np.uint64:
        """A bit for each of the 64 ticks from `base`, a multiple of 32, in which the calendar works."""
        row, word = np.uint64(calendar), np.uint64(base >> 5)
        return np.uint64(self.bits[row, word]) | np.uint64(self.bits[row, word + np.uint64(1)]) << np.uint64(32)

    @inlined
    def worked(self, calendar: int, time: int) -> int:
        stretch = np.uint32(self.stretch_at(calendar, time))
        return int(self.before[stretch] + max(time - self.begin[stretch], 0))

    @inlined
    def reach(self, calendar: int, work: int) -> int:
        """The first time by which so much is worked."""
        if work <= 0:
            return 0
        stretch = np.uint32(_count_to(self.before, self.first[calendar], self.first[calendar + 1], work - 1) - 1)
        return int(self.begin[stretch] + work - self.before[stretch])

    @routine
    def later_by(self, calendar: int, time: int, work: int) -> int:
        """The first time by which so much more is worked than by `time`."""
        return int(self.reach(calendar, self.worked(calendar, time) + work))

    @inlined
    def ready_for(self, calendar: int, finish: int, duration: int) -> int:
        """The time before which work cannot start if it is to end no earlier than `finish`."""
        return int(self.later_by(calendar, finish - 1, 1 - duration)) if duration else finish


def _working_bits(calendar: WorkTime, ticks: int) -> np.ndarray:
    edges = np.column_stack([calendar.begins, calendar.ends]).ravel().clip(max=ticks)
    working = np.repeat(np.arange(len(edges)) % 2 == 1, np.diff(edges, prepend=0))
    return np.packbits(working, bitorder="little").view("<u4")


@inlined
def _count_to(rising: np.ndarray, low: int, high: int, value: int) -> int:
    """The first place from `low` to `high` that holds more than `value`."""
    count = high - low
    while count > 1:
        half = count >> 1
        low += half * (rising[np.uint32(low + half - 1)] <= value)
        count -= half
    return low + (rising[np.uint32(low)] <= value)


class Numbering(dict[WorkTime, int]):
    """Gives each calendar a number when it is first looked up."""

    def __missing__(self, calendar: WorkTime) -> int:
        self[calendar] = len(self)
        return self[calendar]
