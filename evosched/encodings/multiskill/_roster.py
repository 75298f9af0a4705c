"""The workers as the resources of the core's serial scheme: a task starts as soon as some crew is free for it."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core import LINE, NEVER, Profile
from evosched.core.compiler import inlined, routine
from evosched.core.compiler.worker_sets import get, nobody, put, size, toggle, weight_of
from evosched.encodings.multiskill._availability import Availability, Steps, UnderWay, pool_profile
from evosched.encodings.multiskill._bookings import Bookings, WorkerChangeovers
from evosched.encodings.multiskill._matching import Matching, match
from evosched.encodings.multiskill._pausing import best_finish, crew_without, first_chance
from evosched.encodings.multiskill._restaffing import staff_without_pause
from evosched.encodings.multiskill._workforce import Tables, Workforce
from evosched.model import Feature
from evosched.model.project import timing_of

_MOST_CELLS = 2**21  # periods of the pools' profile


class Roster(NamedTuple):
    """The workers, and beside them the core's `Activities` for other resources. Each switch guards the fields below it.

    A task here is an entry of the list, and so may be a later piece of a split task.
    """

    tables: Tables
    line: np.ndarray  # each task's, which follows from its mode
    matching: Matching
    bookings: Bookings
    pools: Profile  # of workers, as resources: a quick test that rules out most starts
    pooled_until: int  # the last time that `pools` covers
    reach: int  # a chain of hand-overs that has met this many needs looks at no further task
    offered: np.ndarray  # scratch for a chain: the workers whom each need would hand over
    start: np.ndarray
    finish: np.ndarray
    booked: np.ndarray  # each task's ticks of work, or 0 if it is not booked
    modes: Any  # a `ModeChoice`, if there are modes
    general: bool
    availability: Any = None
    at_work: Any = None  # `Steps` of who is booked, which are quicker to ask than the bookings
    under_way: Any = None
    horizon: int = 0  # a backward pass begins at twice this
    latest_start: Any = None
    owner: Any = None  # the task of which each is a piece
    pieces: Any = None  # how many of each task's are booked
    least_finish: Any = None  # one cell, for the task in hand
    backward: Any = None  # one cell, for the pass in hand
    justifying: Any = None  # one cell; any other backward pass moves late tasks, and keeps all crews
    weight: Any = None  # each worker's
    ceiling: Any = None  # one cell: no crew joins others if all at work would then weigh more
    equipped: bool = False
    activities: Any = None
    has_changeovers: bool = False
    changeovers: Any = None

    @classmethod
    def of(cls, workforce: Workforce, resources: Any, reach: int, weight: np.ndarray) -> "Roster":
        """`resources` are those that the instance's scheme would have without its workers."""
        layout, tables, tasks = workforce.layout, workforce.tables, len(workforce.owners)
        timing, activities = timing_of(layout.project), resources.activities if layout.modes else resources
        durations = [timing.modes[task][mode].duration for task, mode in workforce.lines]
        horizon, stretches, rules = max(timing.horizon, 1), tasks, dict[str, Any]()
        if layout.general:
            availability, under_way = Availability.of(workforce, activities), UnderWay.of(workforce)
            # Each pause begins at a change in some calendar, and no worker has two tasks that pause there.
            changes = len(availability.absent.time) + len(availability.calendars.begin)
            stretches += len(under_way.stretches) + min(sum(durations), changes * len(weight))
            rules = {"availability": availability, "under_way": under_way, "horizon": horizon, "weight": weight}
            times = np.zeros(2 * stretches + 6, np.int64)
            rules |= {"at_work": Steps(np.zeros(1, np.int64), times, np.zeros(len(times), tables.pool.dtype))}
            rules |= {"latest_start": np.array(timing.latest_start), "ceiling": np.full(1, np.inf)}
            rules |= {"owner": np.array(workforce.owners, np.uint32), "pieces": np.zeros(tasks, np.int32)}
            rules |= {name: np.zeros(1, np.int64) for name in ("least_finish", "backward", "justifying")}
            if Feature.EQUIPMENT in timing.features or layout.pieces:
                rules |= {"equipped": True, "activities": activities}
            if any(worker.changeover for worker in timing.workers.values()):
                names = [workforce.instance.workers[worker].id for worker in workforce.order]
                rules |= {"has_changeovers": True, "changeovers": WorkerChangeovers.of(timing, names)}
        until = min(horizon * (LINE if layout.general else 1), _MOST_CELLS) if workforce.pools else 0
        start, finish, booked = np.zeros((3, tasks), np.int32)
        return cls(
            tables,
            activities.mode if layout.general or layout.modes else np.arange(tasks, dtype=np.uint32),
            Matching.of(tables.headcount, tables.pool),
            Bookings.of(tasks, stretches, tables.pool.dtype),
            pool_profile(workforce, until and until + 2 * max(durations), rules.get("availability")),
            until,
            0 if "changeovers" in rules else reach,  # a hand-over could leave too little time to change over
            np.zeros_like(tables.pool),
            start,
            finish,
            booked,
            modes=resources if layout.modes else None,
            general=layout.general,
            **rules,
        )

    @routine
    def begin(self, ceiling: float) -> None:
        """For a new genome, work under way gets its crews first. The instance has made sure that it can."""
        under_way, bookings, owner = self.under_way, self.bookings, self.tables.owner
        self.ceiling[0], self.justifying[0] = ceiling, 0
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
    def clear(self) -> None:
        self.bookings.clear()
        if not self.general:
            self.pools.clear()
            return
        for task in range(len(self.booked)):
            self._change(task, True)
        self.at_work.clear()
        stretches = self.under_way.stretches
        for row in range(len(stretches)):
            self._book(stretches[row, 0], stretches[row, 1], stretches[row, 2])

    @routine
    def place(self, task: int, ready: int, duration: int) -> int:
        self.start[task], self.finish[task] = ready, ready + duration
        if self.general:
            self.backward[0] = ready >= 2 * self.horizon
        if duration and not (self.general and self.under_way.started[task]):
            put(self.bookings.fixed, task, self._forced(task))
            self._staff(task, ready, duration)
            self.booked[task] = duration
            self._change(task, False)
        if self.general:
            self.least_finish[0] = 0
        if self.equipped:  # `Usage` reads the profile between these
            profile = self.activities.profile
            profile.begin[self.line[task]], profile.stop[self.line[task]] = self.start[task], self.finish[task]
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
        bookings, crew = self.bookings, get(self.bookings.team, task)
        for entry in range(bookings.entries[0] - 1 if self.booked[task] else 0, 0, -1):
            if bookings.task[entry] == task:
                self.at_work.change(bookings.begin[entry], bookings.end[entry], crew, nobody(self.offered))
                bookings.remove(entry)
        self._change(task, True)

    @inlined
    def excess(self) -> float:
        return float(self.modes.excess())

    @routine
    def use(self) -> tuple[float, float]:
        """Of the last pass: the sum over ticks of the squared number of workers at work, and their highest weight."""
        steps, squares, peak = self.at_work, 0.0, 0.0
        for step in range(steps.length[0] - 1):
            if (steps.time[step] >= 2 * self.horizon) == (self.backward[0] != 0):
                workers = get(steps.workers, step)
                squares += float(size(workers)) ** 2 * (steps.time[step + 1] - steps.time[step])
                peak = max(peak, weight_of(workers, self.weight))
        return squares, peak

    @inlined
    def needs_of(self, task: int) -> range:
        line = self.line[np.uint32(task)]
        return range(self.tables.first[line], self.tables.last[line])

    @inlined
    def unavailable(self, task: int) -> Any:
        """Who is absent, lent or changing over during a task that does not pause."""
        workers = nobody(self.offered)
        if self.general:
            workers = self.availability.missing(self.start[task], self.finish[task])
        if self.has_changeovers:
            workers |= self.changeovers.changing(self.bookings, task, self.start[task], self.finish[task])[0]
        return workers

    @inlined
    def keeps_crew(self, task: int) -> bool:
        """Whether the task's crew is settled: by another of its pieces, or because the pass only moves late tasks."""
        return bool(self.pieces[self.owner[task]] or (self.backward[0] and not self.justifying[0]))

    @inlined
    def _staff(self, task: int, start: int, duration: int) -> None:
        """Set the task's start, finish and team. Each time at which something changes is tried in turn.

        A crew that pauses is taken only if no later start finishes sooner.
        """
        bookings, until = self.bookings, NEVER
        best_start, best, best_barred = start, NEVER, nobody(self.offered)
        while start + duration < best:
            if self.general:
                start, until = self.availability.steady(task, first_chance(self, task, start))
                if best < NEVER and start > self.latest_start[task] and not self.backward[0]:
                    break
            following, tested = self._opening(task, start, duration, until)
            start = following if tested and best == NEVER else start
            if following == start:
                self.start[task], self.finish[task], entry = start, start + duration, bookings.after(start)
                simple = best == NEVER and self._runs_through(task)
                if simple and staff_without_pause(self, task, entry):
                    return
                following = min(self._next_end(task, entry), until)
                if self.has_changeovers:
                    following = min(following, self.changeovers.changing(bookings, task, start, start + duration)[1])
                if self.general and (not simple or start + duration > until):
                    finish, barred, following = best_finish(self, task, start, duration, best, following)
                    if finish < best:
                        best_start, best, best_barred = start, finish, barred
            start = following
        if self.general:
            self.start[task], self.finish[task] = best_start, best
            crew = crew_without(self, task, best_barred)[0]
            put(bookings.team, task, crew)
            put(bookings.fixed, task, crew)
            put(bookings.team, self.owner[task], crew)
            put(bookings.fixed, self.owner[task], crew)

    @inlined
    def _next_end(self, task: int, entry: np.uint64) -> int:
        """The next end of a booking that may let a task start. Without hand-overs it must hold a qualified worker."""
        if self.general or self.reach:
            return int(self.bookings.end[entry])
        qualified = nobody(self.offered)
        for need in self.needs_of(task):
            qualified |= get(self.matching.allowed, need)
        return int(self.bookings.next_end(entry, qualified))

    @inlined
    def _opening(self, task: int, start: int, duration: int, until: int) -> tuple[int, bool]:
        """A time from `start` on before which the task cannot start, and whether that time has passed the same tests.

        Nothing makes the task pause before `until`.
        """
        fixed, line, length, last = get(self.bookings.fixed, task), self.line[task], duration, until - duration + 1
        if self.equipped:
            later = self.activities.next_start(line, start, 0, duration, start, min(start + duration, until))
            if later:
                return int(min(later, last if start < last else until)), False
        if self.general and start >= last:
            length, last = 1, NEVER
            start = max(self.pools.blocked_until(line, start, until), start) if start < self.pooled_until else start
        if start < self.pooled_until:
            last = min(last, self.pooled_until) if self.general else last
            start = self.pools.first_fit(line, length, start, last if self.general else NEVER)
        found = min(self.bookings.released(fixed, start, length) if fixed else start, last)
        return int(found), found == start and start < min(last, until - duration + 1) and not self.equipped

    @inlined
    def _forced(self, task: int) -> Any:
        """The workers whom the task cannot do without, such as the crew that it waits for."""
        if self.general and self.keeps_crew(task):
            return get(self.bookings.team, self.owner[task])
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
        start, finish, line = self.start[task], self.finish[task], self.line[task]
        own_end = self.availability.own_stretch(task, start)[1]
        if self.ceiling[0] < np.inf or self.keeps_crew(task) or not self.least_finish[0] <= finish <= own_end:
            return False
        if self.equipped and self.activities.next_start(line, start, 0, finish - start, start, finish):
            return False
        return bool(
            self.owner[task] == task
            and not (start < self.pooled_until and self.pools.blocked_until(line, start, finish))
        )

    @inlined
    def _book(self, task: int, begin: int, end: int) -> None:
        self.bookings.add(task, begin, end)
        if self.general and begin < end:
            self.at_work.change(begin, end, nobody(self.offered), get(self.bookings.team, task))

    @inlined
    def _change(self, task: int, undo: bool) -> None:
        """Book each of the task's stretches, or give back what they take of the pools and the resources."""
        crew, line, duration, worked = get(self.bookings.team, task), self.line[task], self.booked[task], 0
        begin, end = self.start[task] + 0, self.finish[task] + 0  # as wide as the times that replace them
        while worked < duration:
            if self.general and end - begin != duration:
                begin, end, _ = self.availability.stretch(task, crew, begin, duration - worked)
            if bool(crew) and not undo:
                self._book(task, begin, end)
            if begin < self.pooled_until:
                self.pools.change(line, begin, end, undo)
                self.pools.begin[line], self.pools.stop[line] = begin, end
            if self.equipped:
                self.activities.change(line, worked, duration, begin, end, undo)
            worked, begin = worked + end - begin, end
        if self.general and duration:
            self.pieces[self.owner[task]] += -1 if undo else 1
        if self.equipped and undo:
            self.activities.profile.stop[line] = 0
        self.booked[task] *= not undo
