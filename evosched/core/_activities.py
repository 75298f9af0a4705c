"""Renewable resources for tasks with modes and pauses, under capacities that change."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core._calendars import LINE, MIRROR, Calendars, Numbering
from evosched.core._links import NEVER
from evosched.core._profile import Profile
from evosched.core._project import Demands, is_dated
from evosched.core._sorting import copy_into
from evosched.core.compiler import ALL, WINDOW, inlined, routine, trailing_zeros
from evosched.model.project._timing import ExecutionMode, Timing
from evosched.model.project._worktime import ALWAYS

_MOST_COPIED = 2**22


class Activities(NamedTuple):
    """The resources of a serial scheme. The profile has a line for each mode of each task, and `way` picks them.

    A task holds nothing while it pauses (Kreter, Rieck and Zimmermann).
    """

    profile: Profile
    way: np.ndarray
    calendars: Calendars
    calendar: np.ndarray  # each way's; 0 always works
    unbroken: np.ndarray  # each way's
    pauses: int  # whether some way has a calendar
    dated: int
    unbooked: np.ndarray  # a copy of the profile's cells with no task booked, unless that is too large

    @classmethod
    def of(
        cls, timing: Timing, ways: Sequence[tuple[int, ExecutionMode]], every_resource: bool = False
    ) -> "Activities":
        """`ways` pairs a task with one of its modes. Work under way takes nothing here: the capacities lack it."""
        horizon, dated, numbers = max(timing.horizon, 1), is_dated(timing), Numbering({ALWAYS: 0})
        names = renewables(timing)
        most = {name: timing.resources[name].most for name in names}
        uses = [{} if task in timing.started else way.uses for task, way in ways]
        demands = Demands.of(uses, most, not (dated or every_resource))
        profile = Profile.of(demands, (LINE if dated else 2) * horizon)
        for row, name in enumerate(names if dated else ()):
            room = (capacities(timing, name) - work_under_way(timing, name)).clip(0, demands.capacity[row])
            cells = profile.free[row * profile.stride :]
            cells[:horizon], cells[2 * horizon : MIRROR * horizon] = room, room[::-1]
        calendar = np.array([0 if task in timing.started else numbers[way.calendar] for task, way in ways], np.uint32)
        unbroken = np.array([timing.outline.tasks.tasks[task].unbroken for task, _ in ways], np.uint8)
        first_ways = np.unique([task for task, _ in ways], return_index=True)[1].astype(np.uint32)
        calendars = Calendars.of(list(numbers), horizon)
        unbooked = profile.free[: len(profile.free) * (dated and len(profile.free) <= _MOST_COPIED)].copy()
        return cls(profile, first_ways, calendars, calendar, unbroken, len(numbers) - 1, int(dated), unbooked)

    @inlined
    def clear(self) -> None:
        profile, first, last = self.profile, NEVER, 0
        if not self.dated:
            profile.clear()
            return
        for way in range(len(self.calendar)):
            first, last = min(first, profile.begin[way] if profile.stop[way] else NEVER), max(last, profile.stop[way])
        if len(self.unbooked) and (last - first) * len(profile.capacity) <= WINDOW * len(profile.row):
            for row in range(len(profile.capacity) * (first < last)):
                copy_into(
                    self.unbooked[row * profile.stride :][first:last], profile.free[row * profile.stride + first :]
                )
        else:
            for way in range(len(self.calendar)):
                self.unbook(way)
        for way in range(len(self.calendar)):
            profile.begin[way] = profile.stop[way] = 0

    @inlined
    def place(self, task: int, ready: int, duration: int) -> int:
        way = self.way[task]
        if self.pauses and self.calendar[way]:
            start, finish = self.first_span(way, ready, duration)
            if finish - start == duration:
                self.profile.book(way, start, finish)
            else:
                self.book(way, start, finish)
            return int(finish)
        return int(self.profile.place(way, ready, duration))

    @inlined
    def start_of(self, task: int) -> int:
        return int(self.profile.begin[self.way[task]])

    @inlined
    def ready_for(self, task: int, finish: int, duration: int) -> int:
        if self.pauses:
            return int(self.calendars.ready_for(self.calendar[self.way[task]], finish, duration))
        return finish - duration

    @inlined
    def unplace(self, task: int) -> None:
        self.unbook(self.way[task])

    @inlined
    def book(self, way: int, start: int, finish: int) -> None:
        self.profile.begin[way], self.profile.stop[way] = start, finish
        self._change(way, False)

    @inlined
    def unbook(self, way: int) -> None:
        self._change(way, True)
        self.profile.stop[way] = self.profile.begin[way]

    @routine
    def first_span(self, way: int, start: int, duration: int) -> tuple[int, int]:
        """The first start and finish from `start` on such that each working period in between has room."""
        if not (self.pauses and self.calendar[way]) or duration == 0:
            start = self.profile.first_fit(way, duration, start, NEVER)
            return start, start + duration
        begin, end = self.calendars.begin, self.calendars.end
        stretch = np.uint64(self.calendars.stretch_at(self.calendar[way], start))
        while True:
            start, stretch = self._likely_start(way, start, min(duration, WINDOW // 2), stretch)
            if start + duration <= end[stretch] and duration <= WINDOW // 2:
                return start, start + duration
            if self.unbroken[way] and start + duration > end[stretch]:
                start = end[stretch]
                continue
            cursor, left = start, duration
            while True:  # from stretch to stretch, until the work is done or blocked
                stop = min(end[stretch], cursor + left)
                blocked, left = self.profile.blocked_until(way, cursor, stop), left - (stop - cursor)
                if blocked:
                    start = blocked
                    break
                if left == 0:
                    return start, stop
                stretch += np.uint64(1)
                cursor = begin[stretch]

    @inlined
    def _likely_start(self, way: int, start: int, length: int, stretch: np.uint64) -> tuple[int, np.uint64]:
        """The first working period from which no working period lacks room for `length` in a row, and its stretch."""
        begin, end, starts = self.calendars.begin, self.calendars.end, np.uint64(0)
        while True:
            while end[stretch] <= start:
                stretch += np.uint64(1)
            if starts:
                return start, stretch
            start = max(start, begin[stretch])
            base = start & -(WINDOW // 2)
            working = self.calendars.working(stretch, base)
            starts = self.profile.starts_in(way, base, length, ~working) & working & (ALL << np.uint64(start - base))
            start = base + (trailing_zeros(starts) if starts else WINDOW // 2)

    @inlined
    def _change(self, way: int, undo: bool) -> None:
        start, finish = np.int64(self.profile.begin[way]), np.int64(self.profile.stop[way])
        if self.pauses and self.calendar[way]:
            stretch = self.calendars.stretch_at(self.calendar[way], start)
            while self.calendars.end[stretch] < finish:
                self.profile.change(way, start, self.calendars.end[stretch], undo)
                stretch += 1
                start = np.int64(self.calendars.begin[stretch])
        self.profile.change(way, start, finish, undo)


def renewables(timing: Timing) -> list[str]:
    return [name for name, supply in timing.resources.items() if supply.steps]


def capacities(timing: Timing, resource: str) -> np.ndarray:
    """In each tick up to the horizon."""
    ticks, levels = np.array(timing.resources[resource].steps).T
    return np.asarray(levels[np.searchsorted(ticks, np.arange(max(timing.horizon, 1)), "right") - 1])


def work_under_way(timing: Timing, resource: str) -> np.ndarray:
    """What the tasks that have started hold in each tick up to the horizon."""
    use = np.zeros(max(timing.horizon, 1), np.int64)
    for task, fact in timing.started.items():
        for begin, end in fact.stretches:
            use[begin:end] += timing.modes[task][0].uses.get(resource, 0)
    return use
