"""When a task can work with a crew, and whether that crew is free then. Kreter, Rieck and Zimmermann give the pauses.

Times lie on the core's line, which holds the calendars once forwards and once mirrored for backward passes.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import Calendars, Numbering
from evosched.core._links import NEVER
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, size, weight_of
from evosched.encodings.multiskill._steps import Steps
from evosched.encodings.multiskill._tables import Layout
from evosched.model.multiskill._staffing import Absences, untaken
from evosched.model.project._worktime import ALWAYS, WorkTime


class Availability(NamedTuple):
    calendars: Calendars
    calendar: np.ndarray  # each task's own
    unbroken: np.ndarray
    absent: Steps
    taken: Steps  # by `changes`
    booked: Steps
    weight: np.ndarray  # each worker's
    ceiling: np.ndarray  # one cell: no crew joins others if all at work would then weigh more

    @classmethod
    def of(cls, layout: Layout, weight: np.ndarray) -> "Availability":
        instance, workers = layout.instance, len(layout.order)
        timing, horizon = instance._timing, max(instance.horizon, 1)
        own = Numbering({ALWAYS: 0})
        calendar = np.array([own[ways[0].calendar] for ways in timing.modes], np.uint32)
        calendars, supplies = Calendars.of(list(own), horizon), list(timing.resources.values())
        absent = _outside([supplies[worker].calendar for worker in layout.order], horizon)
        taken = _outside([untaken(supplies[worker]) for worker in layout.order], horizon)
        # A booking begins and ends with a task, a stretch of work under way, or a change in some calendar.
        under_way = sum(len(fact.stretches) for fact in timing.started.values())
        room = len(absent.time) + 2 * (len(calendars.begin) + len(calendar) + 2 * under_way + 1)
        unbroken = np.array([task.unbroken for task in instance.network.tasks], np.uint8)
        booked = Steps.of([0], [0], workers, room)
        return cls(calendars, calendar, unbroken, absent, taken, booked, weight, np.full(1, np.inf))

    @inlined
    def own_stretch(self, task: int, time: int) -> tuple[int, int]:
        """The task's next working time by its own calendar."""
        stretch = np.uint64(self.calendars.stretch_at(self.calendar[task], time))
        return max(time, int(self.calendars.begin[stretch])), int(self.calendars.end[stretch])

    @inlined
    def busy(self, begin: int, end: int) -> Any:
        """Who is booked or taken at some time from `begin` to `end`."""
        return self.booked.during(begin, end) | self.taken.during(begin, end)

    @inlined
    def opening(self, time: int, heads: np.ndarray, pools: np.ndarray) -> tuple[int, int, Any]:
        """The first stretch from `time` on in which each of some needs has enough workers, and who cannot work then."""
        absent, booked, taken = self.absent, self.booked, self.taken
        away, held, lent = absent.at(time), booked.at(time), taken.at(time)
        while True:
            unable = get(absent.workers, away) | get(booked.workers, held) | get(taken.workers, lent)
            end, enough = min(absent.time[away + 1], booked.time[held + 1], taken.time[lent + 1]), True
            for need in range(len(heads)):
                enough &= size(get(pools, need) & ~unable) >= heads[need]
            if enough:
                return time, end, unable
            away += absent.time[away + 1] == end
            held += booked.time[held + 1] == end
            lent += taken.time[lent + 1] == end
            time = end

    @inlined
    def alone(self, task: int, time: int, work: int) -> tuple[int, Any, Any]:
        """The task's finish by its own calendar, who is off at some time of that work, and who is booked."""
        off = busy = nobody(self.booked.workers)
        while work:
            begin, end = self.own_stretch(task, time)
            time = min(end, begin + work)
            work -= time - begin
            off |= self.absent.during(begin, time)
            busy |= self.busy(begin, time)
        return time, off, busy

    @routine
    def stretch(self, task: int, crew: Any, time: int, most: int) -> tuple[int, int, Any]:
        """The next time in which the task and its crew work, `most` long at most, and who came back last for it."""
        absent, awaited = self.absent, nobody(self.absent.workers)
        while True:
            time, end = self.own_stretch(task, time)
            step = absent.at(time) + 1
            off = get(absent.workers, step - 1) & crew
            if not off:
                break
            awaited, time = off, absent.time[step]
        end = min(end, time + most)
        while absent.time[step] < end and not get(absent.workers, step) & crew:
            step += 1
        return time, min(end, absent.time[step]), awaited

    @routine
    def finish_with(self, task: int, crew: Any, time: int, work: int, limit: int) -> tuple[int, Any]:
        """The finish of work that starts at `time`, or NEVER if it is blocked or would reach `limit`.

        Also who is to blame: for the block, or else for the longest pause.
        """
        blamed, longest = nobody(self.booked.workers), 0
        while work:
            begin, end, awaited = self.stretch(task, crew, time, work)
            if bool(awaited) and begin - time > longest:
                blamed, longest = awaited, begin - time
            if begin + work >= limit:
                return NEVER, blamed
            blocking = self.busy(begin, end) & crew
            if bool(blocking) or self._overloads(crew, begin, end):
                return NEVER, blocking
            time, work = end, work - (end - begin)
        return time, blamed

    @inlined
    def worked(self, task: int, crew: Any, time: int, until: int) -> int:
        """The ticks from `time` to `until` in which the task and its crew work."""
        total = 0
        while time < until:
            begin, time, _ = self.stretch(task, crew, time, until - time)
            total += max(min(time, until) - begin, 0)
        return total

    @routine
    def mark(self, task: int, crew: Any, time: int, work: int, held: bool) -> None:
        """Book the crew for the task's working stretches from `time` on, or release it."""
        while work and bool(crew):
            begin, time, _ = self.stretch(task, crew, time, work)
            self.booked.mark(begin, time, crew, held)
            work -= time - begin

    @inlined
    def _overloads(self, crew: Any, begin: int, end: int) -> bool:
        if self.ceiling[0] == np.inf or not crew:
            return False
        step, found = self.booked.at(begin), False
        while self.booked.time[step] < end:
            others = get(self.booked.workers, step)
            found |= bool(others) and weight_of(others | crew, self.weight) > self.ceiling[0]
            step += 1
        return found


def _outside(times: Sequence[WorkTime], horizon: int) -> Steps:
    """Given a time for each worker: who is outside theirs, on the core's line."""
    distinct = Numbering({ALWAYS: 0})
    numbers = [distinct[own] for own in times]
    table = Calendars.of(list(distinct), horizon)
    lines = [WorkTime(table.begin[low:high], table.end[low:high]) for low, high in pairwise(table.first)]
    return Steps.of(*Absences.of([lines[number] for number in numbers]), len(times))
