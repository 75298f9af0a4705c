"""When workers are off, lent out or on work under way, and when a task can work with a crew.

Kreter, Rieck and Zimmermann give the pauses. Times lie on the core's line, which holds the calendars once forwards
and once mirrored for backward passes.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from evosched.core import MIRROR, NEVER, Calendars, Demands, Numbering, Profile
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, pack, put, unpack
from evosched.encodings.multiskill._workforce import Workforce
from evosched.model.multiskill import Absences, not_lent
from evosched.model.project import ALWAYS, WorkTime, timing_of


class Steps(NamedTuple):
    """A set of workers that changes in time: `workers[n]` holds from `time[n]` to `time[n + 1]`, and at last NEVER."""

    length: np.ndarray  # one cell: how many times there are
    time: np.ndarray
    workers: np.ndarray

    @classmethod
    def outside(cls, times: Sequence[WorkTime], horizon: int) -> "Steps":
        """Given a time for each worker: who is outside theirs."""
        distinct = Numbering({ALWAYS: 0})
        numbers = [distinct[own] for own in times]
        table = Calendars.of(list(distinct), horizon)
        lines = [WorkTime(table.begin[low:high], table.end[low:high]) for low, high in pairwise(table.first)]
        ticks, workers = Absences.of([lines[number] for number in numbers])
        return cls(np.array([len(ticks)]), np.minimum(ticks, NEVER), pack(workers, len(times)))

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

    @inlined
    def clear(self) -> None:
        self.length[0], self.time[1] = 2, NEVER
        put(self.workers, 0, nobody(self.workers))

    @routine
    def change(self, begin: int, end: int, leaving: Any, joining: Any) -> None:
        """Take some workers out of the set for a while, and put others in."""
        first, last = self._split(begin), self._split(end)
        for step in range(first, last):
            put(self.workers, step, get(self.workers, step) & ~leaving | joining)
        self._join(last)
        self._join(first)

    @routine
    def _split(self, time: int) -> int:
        """The step that begins at a time, which is made if there is none."""
        step = self.at(time)
        if self.time[step] == time:
            return int(step)
        for later in range(self.length[0], step, -1):
            self.time[later] = self.time[later - 1]
            put(self.workers, later, get(self.workers, later - 1))
        self.time[step + 1] = time
        self.length[0] += 1
        return int(step + 1)

    @routine
    def _join(self, step: int) -> None:
        """Drop a step if nothing changes at it."""
        if step > 0 and self.time[step] < NEVER and not get(self.workers, step) ^ get(self.workers, step - 1):
            self.length[0] -= 1
            for later in range(step, self.length[0]):
                self.time[later] = self.time[later + 1]
                put(self.workers, later, get(self.workers, later + 1))


class Availability(NamedTuple):
    """A task pauses while one of its crew is `absent`. It cannot run at all while one is `lent` by `changes`."""

    calendars: Calendars
    calendar: np.ndarray  # each line's own
    unbroken: np.ndarray  # each line's
    line: np.ndarray  # each task's
    absent: Steps
    lent: Steps

    @classmethod
    def of(cls, workforce: Workforce, activities: Any) -> "Availability":
        instance, horizon = workforce.instance, max(workforce.instance.horizon, 1)
        limits = [timing_of(instance).workers[instance.workers[worker].id] for worker in workforce.order]
        absent = Steps.outside([worker.calendar for worker in limits], horizon)
        lent = Steps.outside(list(map(not_lent, limits)), horizon)
        return cls(activities.calendars, activities.calendar, activities.unbroken, activities.mode, absent, lent)

    @inlined
    def own_stretch(self, task: int, time: int) -> tuple[int, int]:
        """The task's next working time by its own calendar."""
        stretch = np.uint64(self.calendars.stretch_at(self.calendar[self.line[task]], time))
        return max(time, int(self.calendars.begin[stretch])), int(self.calendars.end[stretch])

    @routine
    def steady(self, task: int, time: int) -> tuple[int, int]:
        """The task's next working time, and the first time after it at which anyone comes or goes, or it pauses."""
        time, end = self.own_stretch(task, time)
        return time, min(end, self.absent.time[self.absent.at(time) + 1], self.lent.time[self.lent.at(time) + 1])

    @routine
    def missing(self, begin: int, end: int) -> Any:
        """Who is absent or lent at some time from `begin` to `end`."""
        return self.absent.during(begin, end) | self.lent.during(begin, end)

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

    @inlined
    def worked(self, task: int, crew: Any, time: int, until: int) -> int:
        """The ticks from `time` to `until` in which the task and its crew work."""
        total = 0
        while time < until:
            begin, time, _ = self.stretch(task, crew, time, until - time)
            total += max(min(time, until) - begin, 0)
        return total


class UnderWay(NamedTuple):
    """The tasks that have started. Each group of needs is staffed by one matching: those that name no crew together."""

    started: np.ndarray  # for each task
    first: np.ndarray  # group g is `needs[first[g] : first[g + 1]]`
    needs: np.ndarray
    stretches: np.ndarray  # rows of task, begin and end, forwards and mirrored

    @classmethod
    def of(cls, workforce: Workforce) -> "UnderWay":
        timing, tasks = timing_of(workforce.instance), workforce.instance.network.tasks
        needs, mirror = dict[int, list[int]](), MIRROR * max(timing.horizon, 1)
        for need, (task, _) in enumerate(workforce.need_modes):
            if task in timing.started:
                needs.setdefault(task, []).append(need)
        groups = [own for task, own in needs.items() if tasks[task].staff]
        groups.append([need for task, own in needs.items() if not tasks[task].staff for need in own])
        rows = [(task, *stretch) for task in needs for stretch in timing.started[task].stretches]
        if timing.settings:  # a finished task has left its crew with its setting
            done = {task: timing.started[task].finish for task in needs if not timing.started[task].stretches}
            rows += [(task, finish, finish) for task, finish in done.items()]
        rows += [(task, mirror - end, mirror - begin) for task, begin, end in rows]
        return cls(
            np.array([task in timing.started for task in workforce.owners], np.uint8),
            np.cumsum([0, *map(len, groups)]),
            np.array([need for group in groups for need in group], np.uint32),
            np.array(rows, np.int64).reshape(-1, 3),
        )


def pool_profile(workforce: Workforce, periods: int, availability: Availability | None) -> Profile:
    """Each pool is a resource, of which there are as many as are not absent."""
    uses = [dict(enumerate(row)) for row in workforce.pool_uses.tolist()]
    profile = Profile.of(Demands.of(uses, dict(enumerate(pool.size for pool in workforce.pools)), False), periods)
    if availability is not None and len(availability.absent.time) > 2:
        absent = unpack(availability.absent.workers)[:-1]
        lengths = np.diff(availability.absent.time.clip(max=profile.stride))
        for row, pool in enumerate(workforce.pools):
            workers = workforce.renumbered(pool.workers)
            present = np.minimum([(workers & ~off).bit_count() for off in absent], profile.capacity[row])
            profile.free[row * profile.stride :][: profile.stride] = np.repeat(present, lengths)
    return profile
