"""The workers as the resources of the core's serial scheme: a task starts as soon as some crew is free for it."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core._calendars import LINE, MIRROR
from evosched.core._links import NEVER
from evosched.core._profile import Profile
from evosched.core._project import Demands
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, put, size, toggle, unpack, weight_of
from evosched.encodings.multiskill._availability import Availability
from evosched.encodings.multiskill._bookings import Bookings
from evosched.encodings.multiskill._layout import Layout, Tables
from evosched.encodings.multiskill._matching import Matching, match
from evosched.encodings.multiskill._pausing import best_finish, crew_without
from evosched.encodings.multiskill._restaffing import staff_without_pause

_MOST_CELLS = 2**21  # periods of the pools' profile


class UnderWay(NamedTuple):
    """The tasks that have started. Each group of needs is staffed by one matching: those that name no crew together."""

    started: np.ndarray  # for each task
    first: np.ndarray  # group g is `needs[first[g] : first[g + 1]]`
    needs: np.ndarray
    stretches: np.ndarray  # rows of task, begin and end, forwards and mirrored

    @classmethod
    def of(cls, layout: Layout, mirror: int) -> "UnderWay":
        started, tasks, first = layout.instance._timing.started, layout.instance.network.tasks, layout.tables.first
        needs = {task: range(first[task], first[task + 1]) for task in started}
        groups = [list(needs[task]) for task in started if tasks[task].staff]
        groups.append([need for task in started if not tasks[task].staff for need in needs[task]])
        rows = [(task, *stretch) for task in started if needs[task] for stretch in started[task].stretches]
        rows += [(task, mirror - end, mirror - begin) for task, begin, end in rows]
        return cls(
            np.array([task in started for task in range(len(tasks))], np.uint8),
            np.cumsum([0, *map(len, groups)]),
            np.array([need for group in groups for need in group], np.uint32),
            np.array(rows, np.int64).reshape(-1, 3),
        )


class Roster(NamedTuple):
    """Under plain links and release dates, all that `general` guards is compiled away."""

    tables: Tables
    matching: Matching
    bookings: Bookings
    pools: Profile  # of workers, as resources: a quick test that rules out most starts
    pooled_until: int  # the last time that `pools` covers
    reach: int  # a chain of hand-overs that has met this many needs looks at no further task
    offered: np.ndarray  # scratch for a chain: the workers whom each need would hand over
    start: np.ndarray
    finish: np.ndarray
    general: bool
    availability: Any = None
    under_way: Any = None
    horizon: int = 0  # a backward pass begins at twice this
    latest_start: Any = None
    least_finish: Any = None  # one cell, for the task in hand
    backward: Any = None  # one cell, for the pass in hand
    justifying: Any = None  # one cell; any other backward pass moves late tasks, and keeps all crews
    weight: Any = None  # each worker's
    ceiling: Any = None  # one cell: no crew joins others if all at work would then weigh more

    @classmethod
    def of(cls, layout: Layout, reach: int, general: bool, weight: np.ndarray) -> "Roster":
        instance, tables, tasks = layout.instance, layout.tables, len(layout.tables.duration)
        horizon, stretches, rules = max(instance.horizon, 1), tasks, dict[str, Any]()
        if general:
            availability, under_way = Availability.of(layout), UnderWay.of(layout, MIRROR * horizon)
            # Each pause begins at a change in some calendar, and no worker has two tasks that pause there.
            changes = len(availability.absent.time) + len(availability.calendars.begin)
            stretches += len(under_way.stretches) + min(sum(instance.durations), changes * len(weight))
            rules = {"availability": availability, "under_way": under_way, "horizon": horizon, "weight": weight}
            rules |= {"latest_start": np.array(instance._timing.latest_start), "ceiling": np.full(1, np.inf)}
            rules |= {name: np.zeros(1, np.int64) for name in ("least_finish", "backward", "justifying")}
        until = min(horizon * (LINE if general else 1), _MOST_CELLS) if layout.pools else 0
        pools = _pool_profile(layout, until and until + 2 * max(instance.durations), rules.get("availability"))
        bookings, (start, finish) = Bookings.of(tasks, stretches, tables.pool.dtype), np.zeros((2, tasks), np.int32)
        matching, offered = Matching.of(tables.headcount, tables.pool), np.zeros_like(tables.pool)
        return cls(tables, matching, bookings, pools, until, reach, offered, start, finish, general, **rules)

    @routine
    def clear(self) -> None:
        bookings = self.bookings
        for entry in range(1, bookings.count[0]):
            self._change_pools(bookings.task[entry], bookings.begin[entry], bookings.end[entry], True)
        bookings.clear()
        if self.general:
            stretches = self.under_way.stretches
            for row in range(len(stretches)):
                bookings.add(stretches[row, 0], stretches[row, 1], stretches[row, 2])

    @routine
    def place(self, task: int, ready: int, duration: int) -> int:
        self.start[task] = ready
        if self.general:
            self.backward[0] = ready >= 2 * self.horizon
        if duration == 0 or (self.general and self.under_way.started[task]):
            return ready + duration
        put(self.bookings.fixed, task, self._forced(task))
        self._staff(task, ready, duration)
        self._book(task, duration)
        return int(self.finish[task])

    @inlined
    def ready_for(self, task: int, finish: int, duration: int) -> int:
        """How early the task may start depends on its crew's pauses, so that is left to `place`, which follows."""
        if duration == 0 or self.under_way.started[task]:
            return finish - duration
        self.least_finish[0] = finish
        return 0

    @inlined
    def start_of(self, task: int) -> int:
        return int(self.start[task])

    @routine
    def unplace(self, task: int) -> None:
        bookings = self.bookings
        for entry in range(0 if self.under_way.started[task] else bookings.count[0] - 1, 0, -1):
            if bookings.task[entry] == task:
                self._change_pools(task, bookings.begin[entry], bookings.end[entry], True)
                bookings.remove(entry)

    @routine
    def staff_started(self) -> None:
        """Work under way gets its crews before any other task. The instance has made sure that it can."""
        under_way, bookings, owner = self.under_way, self.bookings, self.tables.owner
        for need in under_way.needs:
            put(self.matching.allowed, need, get(self.tables.pool, need))
            put(bookings.team, owner[need], nobody(bookings.team))
        for group in range(len(under_way.first) - 1):
            needs = under_way.needs[under_way.first[group] : under_way.first[group + 1]]
            match(self.matching, needs, nobody(bookings.team))
            for need in needs:
                toggle(bookings.team, owner[need], get(self.matching.crew, need))
                put(bookings.fixed, owner[need], get(bookings.team, owner[need]))

    @routine
    def use(self) -> tuple[float, float]:
        """Of the last pass: the sum over ticks of the squared number of workers at work, and their highest weight."""
        time, squares, peak = 2 * self.horizon * self.backward[0], 0.0, 0.0
        while time < (NEVER if self.backward[0] else 2 * self.horizon):
            workers, until = self.bookings.at_work(time)
            squares += float(size(workers)) ** 2 * (until - time)
            time, peak = until, max(peak, weight_of(workers, self.weight))
        return squares, peak

    @inlined
    def needs_of(self, task: int) -> range:
        return range(self.tables.first[task], self.tables.first[task + 1])

    @inlined
    def unavailable(self, task: int) -> Any:
        """Who is absent or lent during a task that does not pause."""
        if self.general:
            return self.availability.missing(self.start[task], self.finish[task])
        return nobody(self.offered)

    @inlined
    def keeps_crew(self, task: int) -> bool:
        return bool(self.backward[0] and not self.justifying[0])

    @inlined
    def _staff(self, task: int, start: int, duration: int) -> None:
        """Set the task's start, finish and team. Each time at which something changes is tried in turn.

        A crew that pauses is taken only if no later start finishes sooner.
        """
        bookings, until = self.bookings, NEVER
        best_start, best, best_barred = start, NEVER, nobody(self.offered)
        while start + duration < best:
            if self.general:
                start, until = self.availability.steady(task, start)
                if best < NEVER and start > self.latest_start[task] and not self.backward[0]:
                    break
            following = self._opening(task, start, duration, until)
            if following == start:
                self.start[task], self.finish[task], entry = start, start + duration, bookings.after(start)
                simple = best == NEVER and self._runs_through(task)
                if simple and staff_without_pause(self, task, entry):
                    return
                following = min(bookings.end[entry], until)
                if self.general and (not simple or start + duration > until):
                    finish, barred, following = best_finish(self, task, start, duration, best, following)
                    if finish < best:
                        best_start, best, best_barred = start, finish, barred
            start = following
        if self.general:
            self.start[task], self.finish[task] = best_start, best
            put(bookings.team, task, crew_without(self, task, best_barred)[0])
            put(bookings.fixed, task, get(bookings.team, task))

    @inlined
    def _opening(self, task: int, start: int, duration: int, until: int) -> int:
        """A time from `start` on before which the task cannot start. Nothing makes it pause before `until`."""
        fixed, length, last = get(self.bookings.fixed, task), duration, until - duration + 1
        if self.general and start >= last:
            length, last = 1, NEVER
            start = max(self.pools.blocked_until(task, start, until), start) if start < self.pooled_until else start
        if start < self.pooled_until:
            last = min(last, self.pooled_until) if self.general else last
            start = self.pools.first_fit(task, length, start, last if self.general else NEVER)
        return int(min(self.bookings.released(fixed, start, length) if fixed else start, last))

    @inlined
    def _forced(self, task: int) -> Any:
        """The workers whom the task cannot do without, such as the crew that it waits for."""
        workers = nobody(self.offered)
        for need in self.needs_of(task):
            if size(get(self.matching.allowed, need)) == self.matching.headcount[need]:
                workers |= get(self.matching.allowed, need)
        return workers

    @inlined
    def _runs_through(self, task: int) -> bool:
        """Whether the span in hand may have room, and any crew that is free for it will do."""
        if not self.general:
            return True
        start, finish = self.start[task], self.finish[task]
        own_end = self.availability.own_stretch(task, start)[1]
        if self.ceiling[0] < np.inf or self.keeps_crew(task) or not self.least_finish[0] <= finish <= own_end:
            return False
        return bool(start >= self.pooled_until or not self.pools.blocked_until(task, start, finish))

    @inlined
    def _book(self, task: int, work: int) -> None:
        crew, begin, end = get(self.bookings.team, task), np.int64(self.start[task]), np.int64(self.finish[task])
        if self.general:
            self.least_finish[0] = 0
        while work and bool(crew):
            if self.general and end - begin != work:
                begin, end, _ = self.availability.stretch(task, crew, begin, work)
            self.bookings.add(task, begin, end)
            self._change_pools(task, begin, end, False)
            work -= end - begin
            begin = end

    @inlined
    def _change_pools(self, task: int, begin: int, end: int, undo: bool) -> None:
        if begin < self.pooled_until:
            self.pools.change(task, begin, end, undo)


def _pool_profile(layout: Layout, periods: int, availability: Availability | None) -> Profile:
    """Each pool is a resource, of which there are as many as are not absent."""
    uses = [dict(enumerate(pool.uses[task] for pool in layout.pools)) for task in range(len(layout.tables.duration))]
    profile = Profile.of(Demands.of(uses, dict(enumerate(pool.size for pool in layout.pools)), False), periods)
    if availability is not None and len(availability.absent.time) > 2:
        absent = unpack(availability.absent.workers)[:-1]
        lengths = np.diff(availability.absent.time.clip(max=profile.stride))
        for row, pool in enumerate(layout.pools):
            workers = layout.renumbered(pool.workers)
            present = np.minimum([(workers & ~off).bit_count() for off in absent], profile.capacity[row])
            profile.free[row * profile.stride :][: profile.stride] = np.repeat(present, lengths)
    return profile
