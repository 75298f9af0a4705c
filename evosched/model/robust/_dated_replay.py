"""The checker's own execution of a plan with lags, calendars or work under way.

Tasks that have started get their resources first, then those that are due, each group in planned order. A task
pauses while its calendar does, and while it is left without resources.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache

from evosched.model.project._timing import Arc
from evosched.model.project._worktime import WorkTime
from evosched.model.robust._replay import Outcome
from evosched.model.robust._work import Work


class _Hours:
    """A calendar's arithmetic for times between ticks."""

    def __init__(self, calendar: WorkTime) -> None:
        self.begins, self.ends, self.before = calendar._lists

    def stretch(self, time: float) -> tuple[float, float]:
        """The rest of the stretch at `time`, or the next one."""
        at = bisect_right(self.ends, time)
        return max(self.begins[at], time), self.ends[at]

    def worked(self, time: float) -> float:
        at = bisect_right(self.ends, time)
        return self.before[at] + max(time - self.begins[at], 0)

    def after(self, time: float, length: float) -> float:
        """The first time at which `length` more is worked than at `time`."""
        if time == math.inf or (len(self.ends) == 1 and self.begins[0] == 0):
            return time + length
        total = self.worked(time) + length
        at = bisect_right(self.before, math.ceil(total) - 1) - 1
        return self.begins[at] + total - self.before[at] if total > 0 else 0


class DatedReplay:
    def __init__(self, work: Work, starts: Sequence[int], end: int) -> None:
        self._work, self._starts, self._end, timing = work, starts, end, work.timing
        self._hours = cache(lambda calendar: _Hours(work.endless(calendar)))
        self._own = [self._hours(way.calendar) for way in work.ways]
        self._means = work.means.tolist()
        self._order = sorted(work.order, key=lambda task: -1 if task in timing.started else starts[task])
        self._due = [max(start, timing.now) if task in timing.started else start for task, start in enumerate(starts)]
        self._changes = sorted((tick, name, level) for name, steps in work.steps.items() for tick, level in steps)
        self._entering: list[list[Arc]] = [[] for _ in starts]
        for arc in timing.arcs:
            self._entering[arc.target].append(arc)

    def run(self, durations: Sequence[float]) -> Outcome:
        timing, self._durations = self._work.timing, durations
        self._began: dict[int, float] = {task: fact.start for task, fact in timing.started.items()}
        self._finish: dict[int, float] = {}  # foreseen, for a task that has begun and is not closed
        self._left: dict[int, float] = {}  # of a task that lacks resources
        self._closed = {task for task, fact in timing.started.items() if not (fact.stretches and durations[task])}
        for task, fact in timing.started.items():
            done = task in self._closed
            self._finish[task] = fact.finish if done else self._own[task].after(self._due[task], durations[task])
        open_tasks = [task for task in self._order if task not in self._closed]
        now, changed, capacities = 0.0, 0, {}
        while open_tasks:
            while changed < len(self._changes) and self._changes[changed][0] <= now:
                capacities[self._changes[changed][1]] = self._changes[changed][2]
                changed += 1
            wakes: list[float] = [tick for tick, *_ in self._changes[changed : changed + 1]]
            wakes += self._decide(open_tasks, now, dict(capacities))
            open_tasks = [task for task in open_tasks if task not in self._closed]
            now = min(wakes)
        worked, last = self._hours(timing.project_time).worked, max(self._finish.values())
        delays = [worked(self._began[task]) - worked(start) for task, start in enumerate(self._starts)]
        return Outcome(last, [*delays, max(worked(last) - worked(self._end), 0)])

    def _decide(self, tasks: list[int], now: float, free: dict[str, int]) -> list[float]:
        """All that happens at one time. Returns the times at which to look again."""
        due, wakes = [], [math.inf]
        for task in tasks:
            if self._due[task] <= now:
                due.append(task)
            else:
                wakes.append(self._due[task])
                if task not in self._began:  # the rest are planned later still
                    break
        progress = len(self._began), len(self._closed)
        wakes += [self._go_on(task, now, free) for task in due if task in self._began and self._finish[task] > now]
        for task in due:
            if task not in self._began:
                wakes.append(self._start(task, now, free))
            if self._finish.get(task, math.inf) <= now:
                wakes.append(self._close(task, now))
        return wakes if progress == (len(self._began), len(self._closed)) else [now]

    def _take(self, task: int, free: dict[str, int]) -> bool:
        uses = self._work.ways[task].uses.items()
        fits = task in self._work.timing.started or all(amount <= free[name] for name, amount in uses)
        for name, amount in uses if fits else ():
            free[name] -= amount
        return fits

    def _go_on(self, task: int, now: float, free: dict[str, int]) -> float:
        hours = self._own[task]
        begin, end = hours.stretch(now)
        if begin > now:
            return begin
        if not self._take(task, free):
            if task not in self._left:
                self._left[task], self._finish[task] = hours.worked(self._finish[task]) - hours.worked(now), math.inf
            return math.inf
        if task in self._left:
            self._finish[task] = hours.after(now, self._left.pop(task))
        return min(end, self._finish[task])

    def _start(self, task: int, now: float, free: dict[str, int]) -> float:
        hours, mean, ready = self._own[task], self._means[task], now
        for arc in self._entering[task]:
            time = self._asked(arc, now, foreseen=arc.to_finish or arc.lag < 0)
            ready = max(ready, hours.after(time, -mean) if arc.to_finish else time)
        if ready == math.inf:
            return ready
        ready, end = hours.stretch(ready)
        while self._work.network.tasks[task].unbroken and ready + mean > end:
            ready, end = hours.stretch(end)
        if ready > now:
            return ready
        if self._take(task, free if self._durations[task] else dict(free)):
            self._began[task] = now
            self._finish[task] = hours.after(now, self._durations[task]) if self._durations[task] else now
        return math.inf

    def _close(self, task: int, now: float) -> float:
        times = (self._asked(arc, now, arc.lag < 0) for arc in self._entering[task] if arc.to_finish)
        if (time := max(times, default=now)) > now:
            return time
        self._closed.add(task)
        self._finish[task] = now
        return math.inf

    def _asked(self, arc: Arc, now: float, foreseen: bool) -> float:
        time = min(self._instant(source, arc.from_finish, now, foreseen) for source in arc.sources)
        return self._hours(arc.calendar).after(time, arc.lag)

    def _instant(self, task: int, finish: bool, now: float, foreseen: bool) -> float:
        """When a task started or finished; or when it will, by the plan for as long as it is not overdue."""
        if task in self._began:
            if finish:
                return self._finish[task] if foreseen or task in self._closed else math.inf
            return self._began[task]
        if not foreseen or self._starts[task] < now:
            return math.inf
        return self._own[task].after(self._starts[task], self._means[task]) if finish else self._starts[task]
