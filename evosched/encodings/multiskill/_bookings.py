"""The stretches of work that the serial scheme has placed, whom they hold, and whom they leave with a setting."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evosched.core import NEVER, Changeovers
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import first, first_number, get, nobody, rest, when
from evosched.model.project import Timing

_ONE = np.uint64(1)


class Bookings(NamedTuple):
    """Entries are in order of their ends. Entry 0 comes before all others, and the one after the last ends NEVER."""

    entries: np.ndarray  # one cell: how many there are
    longest: np.ndarray  # one cell: the length of the longest
    begin: np.ndarray
    end: np.ndarray
    task: np.ndarray
    team: np.ndarray  # each task's set of workers
    fixed: np.ndarray  # for each task, those of its team whom it may not hand over
    near: np.ndarray  # the tasks that `overlapping` last found

    @classmethod
    def of(cls, tasks: int, stretches: int, sets: np.dtype) -> "Bookings":
        entries, longest = np.ones((2, 1), np.int64)
        begin, end = np.zeros((2, stretches + 2), np.int32)
        end[0] = -1
        task, near = np.zeros((2, stretches + 3), np.uint32)
        return cls(entries, longest, begin, end, task, np.zeros(tasks, sets), np.zeros(tasks, sets), near)

    @inlined
    def clear(self) -> None:
        self.entries[0], self.longest[0], self.end[1] = 1, 0, NEVER

    @inlined
    def add(self, task: int, begin: int, end: int) -> None:
        here = np.uint64(self.entries[0])
        self.entries[0] += 1
        self.longest[0], self.end[here + _ONE] = max(self.longest[0], end - begin), NEVER
        while self.end[here - _ONE] >= end:
            self._move(here - _ONE, here)
            here -= _ONE
        self.begin[here], self.end[here], self.task[here] = begin, end, task

    @inlined
    def remove(self, entry: int) -> None:
        for later in range(entry, self.entries[0]):
            self._move(later + 1, later)
        self.entries[0] -= 1

    @inlined
    def after(self, time: int) -> np.uint64:
        """The first entry that ends after `time`."""
        low, entries = 0, self.entries[0]
        while entries > 1:
            half = entries >> 1
            low += half * (self.end[np.uint64(low + half)] <= time)
            entries -= half
        return np.uint64(low + 1)

    @inlined
    def overlapping(self, entry: np.uint64, end: int, task: int) -> tuple[Any, Any, int]:
        """List in `near` the other tasks that work before `end`, from this entry on.

        Returns their workers, those of them whom no single hand-over can free, and the length of the list.
        """
        busy = tied = nobody(self.team)
        count, last = 0, end + self.longest[0]
        while self.end[entry] < last:
            other = self.task[entry]
            overlaps = (self.begin[entry] < end) & (other != task)
            team = when(overlaps, get(self.team, other))
            tied |= team & (busy | get(self.fixed, other))
            busy |= team
            self.near[np.uint64(count)] = other
            count += overlaps
            entry += _ONE
        return busy, tied, count

    @inlined
    def released(self, workers: Any, start: int, length: int) -> int:
        """The first time from `start` on at which none of these workers is fixed to a task for `length` ticks."""
        entry = self.after(start)
        while self.end[entry] < start + length + self.longest[0]:
            clash = bool(workers & get(self.fixed, self.task[entry])) & (self.begin[entry] < start + length)
            start = int(self.end[entry]) if clash else start
            entry += _ONE
        return start

    @inlined
    def next_end(self, entry: np.uint64, workers: Any) -> int:
        """The first end, from this entry on, of a booking that holds any of these workers; or NEVER."""
        while self.end[entry] < NEVER and not workers & get(self.team, self.task[entry]):
            entry += _ONE
        return int(self.end[entry])

    @inlined
    def _move(self, source: int, target: int) -> None:
        self.begin[target], self.end[target] = self.begin[source], self.end[source]
        self.task[target] = self.task[source]


class WorkerChangeovers(NamedTuple):
    """The core's table of changeovers, held against the bookings nearby, since a task's workers are not known ahead."""

    table: Changeovers
    row: np.ndarray  # each worker's in the table, or -1
    setting: np.ndarray  # each task's, or -1
    longest: int  # the most ticks that a changeover can span

    @classmethod
    def of(cls, timing: Timing, workers: list[str]) -> "WorkerChangeovers":
        changing = {name: timing.resources[name] for name in workers if timing.resources[name].changeover}
        table, rows = (
            Changeovers.of(replace(timing, resources=changing), []),
            dict(zip(changing, range(len(workers)), strict=False)),
        )
        time, most = timing.project_time, int(table.gap.max())
        rests = [0, *time.ends[time.ends < timing.horizon].tolist()]
        longest = max(min(time.reach(time.worked(tick) + most), timing.horizon + most) - tick for tick in rests)
        row = np.array([rows.get(name, -1) for name in workers], np.int64)
        return cls(table, row, np.array(timing.settings, np.int64), int(longest))

    @routine
    def changing(self, bookings: Bookings, task: int, begin: int, end: int) -> tuple[Any, int]:
        """Who would lack the time to change over for this stretch of the task, and when the first has had it."""
        table, own, workers, ready = self.table, self.setting[task], nobody(bookings.team), NEVER
        entry, backward = bookings.after(begin - self.longest), begin >= table.mirrored_from
        while own >= 0 and bookings.end[entry] < min(end + self.longest + bookings.longest[0] + 1, NEVER):
            other = self.setting[bookings.task[entry]], bookings.begin[entry], bookings.end[entry]
            left = get(bookings.team, bookings.task[entry])
            while bool(left) and other[0] >= 0 and (other[2] >= table.mirrored_from) == backward:
                row = self.row[first_number(left)]
                free = table.clash_until(row, (own, begin, end), other) if row >= 0 else 0
                if free:
                    workers, ready = workers | first(left), min(ready, free)
                left = rest(left)
            entry += _ONE
        return workers, ready
