"""How a task fits under general rules of time: with the crew that finishes it first, pauses included."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import MIRROR
from evosched.core._links import NEVER
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import first_few, get, nobody, put, size, toggle, weight_of
from evosched.encodings.multiskill._assignment import Matching, hire, new_matching
from evosched.encodings.multiskill._availability import Availability
from evosched.encodings.multiskill._tables import Layout, Plan, Tables, settle_crew

LEAST_FINISH, BACKWARD, RESTAFFS = range(3)


class Progress(NamedTuple):
    """The tasks that have started. Each group of needs is staffed by one matching: those that name no crew together."""

    started: np.ndarray  # for each task
    first: np.ndarray  # group g is `needs[first[g] : first[g + 1]]`
    needs: np.ndarray
    stretches: np.ndarray  # rows of task, begin and end, forwards and mirrored

    @classmethod
    def of(cls, layout: Layout, mirror: int) -> "Progress":
        facts, tasks, first = layout.instance._timing.started, layout.instance.network.tasks, layout.tables.first
        needs = {task: range(first[task], first[task + 1]) for task in facts}
        groups = [list(needs[task]) for task in facts if tasks[task].staff]
        groups.append([need for task in facts if not tasks[task].staff for need in needs[task]])
        rows = [(task, *stretch) for task, fact in facts.items() for stretch in fact.stretches if needs[task]]
        rows += [(task, mirror - end, mirror - begin) for task, begin, end in rows]
        return cls(
            np.array([task in facts for task in range(len(tasks))], np.uint8),
            np.cumsum([0, *map(len, groups)]),
            np.fromiter(chain.from_iterable(groups), np.int64),
            np.array(rows, np.int64).reshape(-1, 3),
        )


class Roster(NamedTuple):
    """The workers, as the resources of the core's general serial scheme. A backward pass begins at twice `horizon`."""

    tables: Tables
    plan: Plan
    matching: Matching
    free: Availability
    progress: Progress
    horizon: int
    latest_start: np.ndarray
    start: np.ndarray
    team: np.ndarray  # each placed task's set of workers
    state: np.ndarray  # for the task in hand, its least finish; for the pass, whether it is backward and may restaff

    @classmethod
    def of(cls, layout: Layout, plan: Plan, weight: np.ndarray) -> "Roster":
        tables, horizon, tasks = layout.tables, max(layout.instance.horizon, 1), len(layout.tables.duration)
        return cls(
            tables,
            plan,
            matching=new_matching(tables.heads, plan.allowed, plan.crew),
            free=Availability.of(layout, weight),
            progress=Progress.of(layout, MIRROR * horizon),
            horizon=horizon,
            latest_start=np.array(layout.instance._timing.latest_start, np.int64),
            start=np.zeros(tasks, np.int64),
            team=np.zeros(tasks, tables.pool.dtype),
            state=np.zeros(3, np.int64),
        )

    @routine
    def staff_started(self) -> None:
        """Work under way gets its crews before any other task. The instance has made sure that it can."""
        progress, owner, everyone = self.progress, self.tables.owner, ~nobody(self.team)
        for need in progress.needs:
            settle_crew(self.tables, self.plan, owner[need], False)
            put(self.team, owner[need], nobody(self.team))
        for group in range(len(progress.first) - 1):
            needs = progress.needs[progress.first[group] : progress.first[group + 1]]
            for position, need in enumerate(needs):
                self.matching.needs[position] = need
            self._match(len(needs), everyone)
            for need in needs:
                toggle(self.team, owner[need], get(self.plan.crew, need))

    @inlined
    def clear(self) -> None:
        stretches = self.progress.stretches
        self.free.booked.clear()
        for row in range(len(stretches)):
            self.free.booked.mark(stretches[row, 1], stretches[row, 2], get(self.team, stretches[row, 0]), True)

    @inlined
    def ready_for(self, task: int, finish: int, duration: int) -> int:
        """How early the task may start depends on its crew's pauses, so that is left to `place`, which follows."""
        if duration == 0 or self.progress.started[task]:
            return finish - duration
        self.state[LEAST_FINISH] = finish
        return 0

    @routine
    def place(self, task: int, ready: int, duration: int) -> int:
        self.state[BACKWARD], self.start[task] = ready >= 2 * self.horizon, ready
        if duration == 0 or self.progress.started[task]:
            return ready + duration
        self.start[task], finish, crew = self._first_span(task, ready, duration)
        self.state[LEAST_FINISH] = 0
        put(self.team, task, crew)
        self.free.mark(task, crew, self.start[task], duration, True)
        return int(finish)

    @inlined
    def start_of(self, task: int) -> int:
        return int(self.start[task])

    @inlined
    def unplace(self, task: int) -> None:
        if not self.progress.started[task]:
            self.free.mark(task, get(self.team, task), self.start[task], self.tables.duration[task], False)

    @routine
    def use(self) -> tuple[float, float]:
        """Of the last pass: the sum over ticks of the squared number of workers at work, and their highest weight."""
        booked, squares, peak = self.free.booked, 0.0, 0.0
        for step in range(booked.length[0] - 1):
            if (booked.time[step] >= 2 * self.horizon) == (self.state[BACKWARD] != 0):
                workers = get(booked.workers, step)
                squares += float(size(workers)) ** 2 * (booked.time[step + 1] - booked.time[step])
                peak = max(peak, weight_of(workers, self.free.weight))
        return squares, peak

    @inlined
    def _first_span(self, task: int, start: int, duration: int) -> tuple[int, int, Any]:
        """Try each time at which something changes: first for a crew that need not pause, then for any that can start.

        A crew that is blocked, or pauses, is tried again without those who are to blame. A task whose crew is
        settled gets the earliest span that there is.
        """
        free, least, pool = self.free, self.state[LEAST_FINISH], nobody(self.team)
        begin, end = self.tables.first[task], self.tables.first[task + 1]
        heads, pools = self.tables.heads[begin:end], self.plan.allowed[begin:end]
        for need in range(len(pools)):
            pool |= get(pools, need)
        best_start, best, best_barred = NEVER, NEVER, pool
        last = NEVER if self.state[BACKWARD] else self.latest_start[task]
        while start + duration < best:
            opening, following, unable = free.opening(start, heads, pools)
            start, own_end = free.own_stretch(task, opening)
            if best < NEVER and start > last:
                break
            if start >= following:
                continue
            if free.unbroken[task] and start + duration > own_end:
                start = own_end
                continue
            following = min(following, own_end)
            soonest, off, busy = free.alone(task, start, duration)
            barred, may_pause = off | busy, bool(off & pool) and not free.unbroken[task]
            while soonest < best:
                crew, found = self._crew(task, barred)
                if found:
                    finish, blamed = free.finish_with(task, crew, start, duration, best)
                    if finish < least:
                        following = start + 1 + free.worked(task, crew, finish, least - 1)
                        break
                    if finish < best:
                        best_start, best, best_barred = start, finish, barred
                    if not blamed:
                        break
                    barred |= blamed
                elif may_pause:
                    barred, may_pause = unable, False
                else:
                    break
            start = following
        return best_start, best, self._crew(task, best_barred)[0]

    @routine
    def _crew(self, task: int, barred: Any) -> tuple[Any, bool]:
        """A crew without these workers, and whether there is one. A late task moves with the crew that it has."""
        if self.state[BACKWARD] and not self.state[RESTAFFS]:
            return get(self.team, task), not get(self.team, task) & barred
        begin, count = np.int64(self.tables.first[task]), np.int64(self.tables.first[task + 1])
        count -= begin
        for position in range(count):
            if size(get(self.plan.allowed, begin + position) & ~barred) < self.tables.heads[begin + position]:
                return barred, False
            self.matching.needs[position] = begin + position
        return self._match(count, ~barred)

    @routine
    def _match(self, count: int, idle: Any) -> tuple[Any, bool]:
        """Staff the matching's first needs: the preferred workers first, then the lightest, then by hand-overs."""
        plan, heads, needs, left, missing = self.plan, self.tables.heads, self.matching.needs[:count], idle, 0
        for need in needs:
            put(plan.crew, need, first_few(get(plan.preferred, need) & get(plan.allowed, need) & left, heads[need]))
            left &= ~get(plan.crew, need)
        for need in needs:
            wanted = heads[need] - size(get(plan.crew, need))
            hired = first_few(get(plan.allowed, need) & left, wanted)
            toggle(plan.crew, need, hired)
            left ^= hired
            missing += wanted - size(hired)
        while missing:
            hired = hire(self.matching, count, left)
            if not hired:
                break
            left ^= hired
            missing -= 1
        return idle ^ left, missing == 0
