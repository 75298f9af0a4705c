"""The resource profile: what is left of each resource in each period, scanned 64 periods at a time."""

from typing import NamedTuple

import numpy as np

from evosched.core._links import NEVER, in_blocks
from evosched.core._project import Demands
from evosched.core.compiler import (
    ALL,
    BLOCK,
    WINDOW,
    inlined,
    leading_zeros,
    periods_with_room,
    routine,
    take_room,
    trailing_zeros,
)

# Windows begin at multiples of half their width: a load that matches an earlier store need not wait for it.
HALF = WINDOW // 2
_LANES = (np.uint8, np.uint16, np.uint32, np.int64)


class Profile(NamedTuple):
    """The free capacity, which no booking takes below 0. Task t's demands are entries `first[t]` to `first[t + 1]`."""

    first: np.ndarray
    row: np.ndarray  # where the entry's resource begins in `free`
    amount: np.ndarray  # zero in the entries that fill up a block
    need: np.ndarray  # the room that an entry asks for: its amount, unless a search holds some capacity back
    capacity: np.ndarray  # one for each row, in the narrowest type that holds them all
    stride: int  # periods in a row
    free: np.ndarray
    begin: np.ndarray  # each task is booked from `begin` to `stop`, or not at all if they are equal
    stop: np.ndarray

    @classmethod
    def of(cls, demands: Demands, periods: int) -> "Profile":
        stride, resources = (periods // WINDOW + 3) * WINDOW, len(demands.capacity)
        lane = next(kind for kind in _LANES if demands.capacity.max(initial=0) <= np.iinfo(kind).max)
        first, places = in_blocks(demands.first)
        # Fillers get rows of their own, so that they never wait for a store to a real one.
        row, amount = resources + np.arange(first[-1]) % BLOCK, np.zeros(first[-1], lane)
        row[places], amount[places] = demands.resource, demands.amount
        cells = np.zeros((resources + BLOCK) * stride + WINDOW, lane)
        free = cells[-cells.ctypes.data % WINDOW // cells.itemsize :]
        free[: resources * stride].reshape(resources, stride)[:] = demands.capacity[:, None]
        begin, stop = np.zeros((2, len(first) - 1), np.int32)
        return cls(first, row * stride, amount, amount, demands.capacity.astype(lane), stride, free, begin, stop)

    @routine
    def clear(self) -> None:
        periods = np.int32(0)
        for task in range(len(self.stop)):
            periods = max(periods, self.stop[task])
        # After a late release it is quicker to visit the tasks than the periods.
        if periods * len(self.capacity) > WINDOW * len(self.row):
            for task in range(len(self.stop)):
                self.unbook(task)
        else:
            for row, capacity in enumerate(self.capacity):
                cells = self.free[row * self.stride :]
                for period in range(periods):
                    cells[period] = capacity
        for task in range(len(self.stop)):
            self.begin[task] = self.stop[task] = 0

    @inlined
    def place(self, task: int, ready: int, duration: int) -> int:
        """For the serial scheme: book the task's first fit from `ready` on, and return its finish."""
        if np.uint32(duration - 1) >= HALF:
            start = self.first_fit(task, duration, ready, NEVER)
            self.book(task, start, start + duration)
        else:  # book in the window that was just read
            base, skip = self._short_fit(task, duration, ready, NEVER)
            self.book_in_window(task, base, skip, duration)
            start = base + skip
        return int(start + duration)

    @inlined
    def book_in_window(self, task: int, base: int, skip: int, duration: int) -> None:
        """`book`, for periods that all lie in the window at `base`."""
        self._change_window(task, base, skip, duration, False)
        self.begin[task], self.stop[task] = base + skip, base + skip + duration

    @inlined
    def open_decision(self, time: int) -> None:
        """For the parallel scheme, which needs nothing of a profile but `admit`."""

    @inlined
    def admit(self, task: int, start: int, duration: int) -> bool:
        """Book the task at `start` if it fits there."""
        fits = self.first_fit(task, duration, start, start) == start
        if fits:
            self.book(task, start, start + duration)
        return bool(fits)

    @inlined
    def close_decision(self) -> None:
        """See `open_decision`."""

    @inlined
    def first_fit(self, task: int, duration: int, start: int, last: int) -> int:
        """The first start from `start` on at which the task fits; or, if that is after `last`, any time after it."""
        if np.uint32(duration - 1) >= HALF:
            while start <= last:
                later = self.blocked_until(task, start, start + duration)
                if later == 0:
                    break
                start = later
            return start
        base, skip = self._short_fit(task, duration, start, last)
        return int(base + skip)

    @inlined
    def _short_fit(self, task: int, duration: int, start: int, last: int) -> tuple[int, int]:
        base = start & -HALF
        starts = _run_starts(self._fitting(task, base), duration) & (ALL << np.uint64(start - base))
        while starts == 0 and (last == NEVER or base + HALF <= last):
            base += HALF
            starts = _run_starts(self._fitting(task, base), duration)
        return base, trailing_zeros(starts)

    @inlined
    def starts_in(self, task: int, base: int, length: int, idle: np.uint64) -> np.uint64:
        """A bit for each period of a window from which `length` in a row have room, or are `idle` and need none."""
        return _run_starts(self._fitting(task, base) | idle, length)

    @inlined
    def last_fit(self, task: int, duration: int, start: int, first: int) -> int:
        """The last start up to `start` at which the task fits; or, if that is before `first`, any time before it."""
        cursor = start
        while cursor < start + duration and start >= first:
            blocked = self._blocked(task, cursor, start + duration)
            start = cursor + trailing_zeros(blocked) - duration if blocked else start
            cursor = start if blocked else cursor + WINDOW
        return start

    @inlined
    def blocked_until(self, task: int, begin: int, stop: int) -> int:
        """0 if the task fits in all these periods, and else the end of one in which it does not."""
        while begin < stop:
            blocked = self._blocked(task, begin, stop)
            begin += WINDOW
            if blocked:
                return int(begin - leading_zeros(blocked))
        return 0

    @inlined
    def book(self, task: int, begin: int, stop: int) -> None:
        """Take the task's demands from these periods, which must have room for them."""
        self.begin[task], self.stop[task] = begin, stop
        self.change(task, begin, stop, False)

    @inlined
    def unbook(self, task: int) -> None:
        self.change(task, self.begin[task], self.stop[task], True)
        self.stop[task] = self.begin[task]

    @routine
    def rebook(self, starts: np.ndarray, stops: np.ndarray) -> bool:
        """Whether these spans keep the capacities; if so, they are booked. Only spans that changed cost time."""
        for task in range(len(starts)):
            if self.begin[task] != starts[task] or self.stop[task] != stops[task]:
                self.unbook(task)
        for task in range(len(starts)):
            if self.begin[task] == self.stop[task] and not self.admit(task, starts[task], stops[task] - starts[task]):
                return False
        return True

    @inlined
    def _fitting(self, task: int, base: int) -> np.uint64:
        """A bit for each of the 64 periods from `base` in which every resource has room for the task."""
        fits, block, end = ALL, np.int64(self.first[task]), self.first[task + 1]
        while True:
            fits &= periods_with_room(self.free, self.row, self.need, block, base)
            block += BLOCK
            if block >= end:
                return fits

    @inlined
    def _blocked(self, task: int, begin: int, stop: int) -> np.uint64:
        """A bit for each of the 64 periods from `begin` that lies before `stop` and has no room."""
        return ~self._fitting(task, begin) & (ALL >> np.uint64(max(WINDOW - (stop - begin), 0)))

    @inlined
    def change(self, task: int, begin: int, stop: int, undo: bool) -> None:
        """Take the demands from these periods, or give them back, and leave `begin` and `stop` to the caller."""
        while begin < stop:
            skip = begin & (HALF - 1)
            length = min(stop - begin, WINDOW - skip)
            self._change_window(task, begin - skip, skip, length, undo)
            begin += length

    @inlined
    def _change_window(self, task: int, base: int, skip: int, length: int, undo: bool) -> None:
        block, end = np.int64(self.first[task]), self.first[task + 1]
        while True:
            take_room(self.free, self.row, self.amount, block, base, np.uint8(skip), np.uint8(length), undo)
            block += BLOCK
            if block >= end:
                return


def pass_microseconds(demands: Demands, duration: np.ndarray, links: np.ndarray) -> float:
    """A rough cost of one serial pass. A task scans more windows when the busiest resource is booked for longer."""
    work = np.repeat(duration, np.diff(demands.first)) * demands.amount.astype(np.float64)
    busiest = (np.bincount(demands.resource, work, len(demands.capacity)) / demands.capacity.clip(1)).max(initial=0)
    windows = 1 + busiest / 300 + duration.mean() / 32
    return float(0.3 + 0.003 * in_blocks(demands.first)[0][-1] * windows + 0.0005 * in_blocks(links)[0][-1])


@inlined
def _run_starts(bits: np.uint64, length: int) -> np.uint64:
    """The bits at which `length` set bits in a row begin, for a `length` from 1 to 32."""
    for halving in range(5):  # these five shifts add up to length - 1
        bits &= bits >> np.uint64((length - 1 + (1 << halving)) >> (halving + 1))
    return bits
