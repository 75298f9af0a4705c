"""The checker's own execution of a plan: plain Python that shares no code with the compiled simulator.

A segment of work starts once the policy, its links and its resources allow. Segments under way get their resources
first, and each group goes in order of priority. One pauses while its calendar does, and while it lacks resources.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

from evosched.model.project import Arc, WorkTime
from evosched.model.robust._work import GRAIN, Work


class Outcome(NamedTuple):
    """One run's last finish, each task's finish, and each task's delay in working ticks, followed by the end's."""

    finish: float
    finishes: list[float]
    delays: list[float]


class _Calendar:
    """A calendar's arithmetic for times that lie between ticks."""

    def __init__(self, calendar: WorkTime) -> None:
        self.begins, self.ends, self.before = calendar._lists
        self.always = calendar.always

    def stretch(self, time: float) -> tuple[float, float]:
        """The rest of the stretch at `time`, or the next one."""
        at = bisect_right(self.ends, time)
        return max(self.begins[at], time), self.ends[at]

    def worked(self, time: float) -> float:
        at = bisect_right(self.ends, time)
        return self.before[at] + max(time - self.begins[at], 0)

    def after(self, time: float, length: float) -> float:
        """The first time at which `length` more is worked than at `time`."""
        if self.always or time == math.inf:
            return time + length
        total = self.worked(time) + length
        at = bisect_right(self.before, math.ceil(total) - 1) - 1
        return self.begins[at] + total - self.before[at] if total > 0 else 0


class Replay:
    """Carries out a plan as planned; or, given an `order` of its tasks, starts each as soon as the list policy allows.

    Under a policy that is `activity_based`, no task starts before one that is earlier in the order.
    """

    def __init__(
        self, work: Work, starts: Sequence[int], end: int, order: Sequence[int] = (), activity_based: bool = False
    ) -> None:
        self._work, self._end, self._segments, timing = work, end, work.segments, work.timing
        self._calendar = cache(lambda calendar: _Calendar(work.endless(calendar)))
        self._own = [self._calendar(segment.calendar) for segment in work.segments]
        self._planned: list[float] = [*starts]
        self._due = [max(time, timing.now) for time in (timing.release if order else starts)]
        for segment, own in list(zip(work.segments, self._own, strict=True))[len(starts) :]:
            piece = work.segments[segment.piece]
            start = max(starts[piece.task] + piece.offset, timing.now)
            self._planned.append(own.stretch(own.after(start, segment.since - piece.since))[0])
            self._due.append(start if not order else timing.now)
        for follower in work.followers:
            self._due[follower] = timing.now
        places = {task: place for place, task in enumerate(order)} or dict(enumerate(starts))

        def priority(one: int) -> int:
            segment = work.segments[one]
            under_way = one in work.followers or one in timing.started
            return -1 if under_way else places[segment.task] + (0 if order else segment.offset)

        self._rank = {one: rank for rank, one in enumerate(sorted(work.segment_order, key=priority))}
        listed = [task for task in order if priority(task) >= 0]
        self._previous = dict(zip(listed[1:], listed, strict=False)) if activity_based else {}
        self._changes = sorted(work.capacity_changes, reverse=True)
        self._finish_linked = {arc.target for arc in work.arcs if arc.to_finish}
        self._successors: list[list[int]] = [[] for _ in work.segments]
        self._predecessors, self._entering = [0] * len(work.segments), dict[int, list[Arc]]()
        for arc in work.arcs:
            if arc.plain and len(arc.sources) == 1:
                self._successors[arc.sources[0]].append(arc.target)
                self._predecessors[arc.target] += 1
            else:
                self._entering.setdefault(arc.target, []).append(arc)

    def run(self, durations: Sequence[float]) -> Outcome:
        """Carry out one scenario."""
        work, changes, now, disturbed = self._work, [*self._changes], 0.0, True
        self._reset(durations)
        while len(self._closed) < len(self._segments):
            while changes and changes[-1][0] <= now:
                _, resource, change = changes.pop()
                self._free[resource], disturbed = self._free[resource] + change, True
            progress = len(self._began) + len(self._closed)
            self._advance(now, disturbed)
            wake = min([self._start_all(now), *self._running.values(), changes[-1][0] if changes else math.inf])
            # A start or a finish may meet a link of a segment that has been looked at already.
            again = not work.plain and progress < len(self._began) + len(self._closed)
            now, disturbed = now if again else wake, False
        project, size = self._calendar(work.timing.project_time), len(work.means)
        last = max(self._finish.values())
        last = project.after(last, durations[size]) if any(durations[size:]) else last
        times = [*((self._began[task], self._planned[task]) for task in range(size)), (last, self._end)]
        delays = [project.worked(time) - project.worked(planned) if time > planned else 0 for time, planned in times]
        return Outcome(last, [self._finish[segment] for segment in work.last_segments], delays)

    def _reset(self, durations: Sequence[float]) -> None:
        work = self._work
        self._durations = list(durations[: len(work.means)]) + [0.0] * (len(self._segments) - len(work.means))
        for number, (task, since, until, *_) in enumerate(
            self._segments if len(self._segments) > len(work.means) else ()
        ):
            if whole := work.durations[task]:
                ends = [round(durations[task] * GRAIN * part / whole) / GRAIN for part in (since, until)]
                self._durations[number] = ends[1] - ends[0]
        self._free, self._set_up = dict(work.capacities), dict(work.set_up_times)
        self._began, self._closed = dict[int, float](), set[int]()
        self._finish: dict[int, float] = {}  # foreseen, for a segment that has begun and is not closed
        self._left: dict[int, float] = {}  # the work left to a segment that lacks resources
        self._running: dict[int, float] = {}  # when each segment under way must be looked at again
        self._holding, self._awaited = set[int](), [*self._predecessors]
        self._eligible: list[tuple[int, int]] = []  # a heap by rank
        self._coming = sorted(
            (self._due[one], one)
            for one, count in enumerate(self._awaited)
            if not (count or one in work.timing.started)
        )
        for task, progress in work.timing.started.items():
            self._began[task] = progress.start
            if progress.stretches and self._durations[task]:
                self._running[task] = 0
                self._finish[task] = self._own[task].after(max(progress.start, work.timing.now), self._durations[task])
            else:
                self._close(task, progress.finish if work.last_segments[task] == task else 0)

    def _advance(self, now: float, disturbed: bool) -> None:
        """Close the segments that finish. If anything else has happened, share out the resources anew."""
        for one in [one for one, time in self._running.items() if time <= now]:
            self._give_back(one, now)
            if self._finish[one] <= now and one not in self._finish_linked:
                self._close(one, now)
        if disturbed or len(self._holding) < len(self._running):
            running = sorted(self._running, key=self._rank.__getitem__)
            for one in running:
                self._give_back(one, now)
            for one in running:
                self._go_on(one, now)

    def _go_on(self, one: int, now: float) -> None:
        own = self._own[one]
        if self._finish[one] <= now:
            asked = (self._asked(arc, now, arc.lag < 0) for arc in self._entering.get(one, ()) if arc.to_finish)
            self._running[one] = max(asked, default=now)
            if self._running[one] <= now:
                self._close(one, now)
            return
        begin, end = own.stretch(max(now, self._work.timing.now, self._began[one]))
        started = one in self._work.timing.started
        if begin > now:
            self._running[one] = begin
        elif started or (self._fits(one) and self._set_up_time(one) <= now):
            if one in self._left:
                self._finish[one] = own.after(now, self._left.pop(one))
            self._hold(one, min(end, self._finish[one]))
        else:
            if one not in self._left:
                self._left[one], self._finish[one] = own.worked(self._finish[one]) - own.worked(now), math.inf
            self._running[one] = self._set_up_time(one) if self._fits(one) else math.inf

    def _hold(self, one: int, until: float) -> None:
        self._running[one] = until
        self._holding.add(one)
        for resource, amount in self._segments[one].uses.items():
            self._free[resource] -= amount

    def _start_all(self, now: float) -> float:
        """Start what can start. Returns the first time at which one of the rest can, resources aside."""
        blocked, wake, reached = [], math.inf, -1
        while True:
            while self._coming and self._coming[0][0] <= now:
                one = heappop(self._coming)[1]
                heappush(self._eligible, (self._rank[one], one))
            if not self._eligible:
                break
            rank, one = heappop(self._eligible)
            in_turn = rank > reached and (one not in self._previous or self._previous[one] in self._began)
            reached = max(reached, rank)
            ready = math.inf if not in_turn else now if self._work.plain else self._ready_time(one, now)
            if ready > now or not (self._fits(one) or one in self._work.followers):
                blocked.append((rank, one))
                wake = min(wake, ready) if ready > now else wake
                continue
            self._began[one], duration = now, self._durations[one]
            self._finish[one] = self._own[one].after(now, duration) if duration else now
            if duration and self._work.plain:
                self._hold(one, now + duration)
            else:
                self._go_on(one, now)
        self._eligible = sorted(blocked)
        return min(wake, self._coming[0][0]) if self._coming else wake

    def _ready_time(self, one: int, now: float) -> float:
        """The first start that the segment's calendar, changeovers and further links allow."""
        own, segment, ready = self._own[one], self._segments[one], max(now, self._set_up_time(one))
        length = segment.until - segment.since
        for arc in self._entering.get(one, ()):
            time = self._asked(arc, now, foreseen=arc.to_finish or arc.lag < 0)
            ready = max(ready, own.after(time, -length) if arc.to_finish and length else time)
        if ready == math.inf or not length:
            return ready
        ready, end = own.stretch(ready)
        while ready + segment.unbroken > end:
            ready, end = own.stretch(end)
        return ready

    def _fits(self, one: int) -> bool:
        free = self._free
        for resource, amount in self._segments[one].uses.items():  # noqa: SIM110 - `all` takes three times as long
            if amount > free[resource]:
                return False
        return True

    def _set_up_time(self, one: int) -> float:
        """When its resources have changed over to its setting; never while one is held for another."""
        if not self._work.changeovers:
            return 0
        segment, setting = self._segments[one], self._segments[one].setting
        for other in map(self._segments.__getitem__, self._holding):
            for name in segment.uses.keys() & other.uses.keys() & self._work.changeovers.keys():
                table = self._work.changeovers[name]
                if min(setting, other.setting) >= 0 and table[setting][other.setting] + table[other.setting][setting]:
                    return math.inf
        return max((self._set_up.get((name, setting), 0) for name in segment.uses), default=0)

    def _give_back(self, one: int, now: float) -> None:
        if one not in self._holding:
            return
        self._holding.remove(one)
        segment, work = self._segments[one], self._work
        for resource, amount in segment.uses.items():
            self._free[resource] += amount
            if resource in work.changeovers and segment.setting >= 0:
                for setting, length in enumerate(work.changeovers[resource][segment.setting]):
                    time = self._calendar(work.timing.project_time).after(now, length) if length else 0
                    self._set_up[resource, setting] = max(self._set_up.get((resource, setting), 0), time)

    def _close(self, one: int, now: float) -> None:
        self._closed.add(one)
        self._running.pop(one, None)
        self._finish[one] = now
        for successor in self._successors[one]:
            self._awaited[successor] -= 1
            if self._awaited[successor] == 0:
                heappush(self._coming, (self._due[successor], successor))

    def _asked(self, arc: Arc, now: float, foreseen: bool) -> float:
        time = min(self._instant(source, arc.from_finish, now, foreseen) for source in arc.sources)
        return self._calendar(arc.calendar).after(time, arc.lag)

    def _instant(self, one: int, finish: bool, now: float, foreseen: bool) -> float:
        """When a segment started or finished; or when it will, by the plan for as long as it is not overdue."""
        if one in self._began:
            if finish:
                return self._finish[one] if foreseen or one in self._closed else math.inf
            return self._began[one]
        if not foreseen or self._planned[one] < now:
            return math.inf
        length = self._segments[one].until - self._segments[one].since
        return self._own[one].after(self._planned[one], length) if finish and length else self._planned[one]
