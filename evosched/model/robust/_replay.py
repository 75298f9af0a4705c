"""The checker's own execution of a plan, in plain Python that shares no code with the compiled simulator.

Time moves from event to event. A segment of work starts once the policy, its links and its resources allow. Segments
that are under way get their resources before any new one does, and both groups go in order of priority. A segment
pauses while its calendar rests, and while it lacks resources.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

from evosched.model.project import Arc
from evosched.model.robust._work import GRAIN, Work

_NO_EVENT = (math.inf, -1)  # stays in each heap of events, so that none is ever empty


class Outcome(NamedTuple):
    """One run's last finish, each task's finish, and each task's delay in working ticks, followed by the end's."""

    finish: float
    finishes: list[float]
    delays: list[float]


class Replay:
    """Carries out a plan as planned; or, given an `order` of its tasks, starts each as soon as the list policy allows.

    Under a policy that is `activity_based`, no task starts before one that is earlier in the order.
    """

    def __init__(
        self, work: Work, starts: Sequence[int], end: int, order: Sequence[int] = (), activity_based: bool = False
    ) -> None:
        self.work, self.end, self.segments, timing = work, end, work.segments, work.timing
        self.calendar_for: Any = cache(work.endless)
        self.calendars: list[Any] = [self.calendar_for(segment.calendar) for segment in work.segments]
        self.uses = [list(segment.uses.items()) for segment in work.segments]
        self.planned = [float(start) for start in starts]
        self.due = [float(max(time, timing.now)) for time in (timing.release if order else starts)]
        for segment, calendar in zip(work.segments[len(starts) :], self.calendars[len(starts) :], strict=True):
            piece = work.segments[segment.piece]
            start = max(starts[piece.task] + piece.offset, timing.now)
            self.planned.append(_stretch(calendar, _after(calendar, start, segment.since - piece.since))[0])
            self.due.append(timing.now if order else start)
        for follower in work.followers:
            self.due[follower] = timing.now
        places = {task: place for place, task in enumerate(order)} or dict(enumerate(starts))

        def priority(one: int) -> int:
            segment = work.segments[one]
            under_way = one in work.followers or one in timing.started
            return -1 if under_way else places[segment.task] + (0 if order else segment.offset)

        self.by_rank = sorted(work.segment_order, key=priority)
        self.rank = {one: rank for rank, one in enumerate(self.by_rank)}
        listed = [task for task in order if activity_based and priority(task) >= 0]
        self.previous = {task: before for before, task in pairwise(listed)}
        self.finish_linked = {arc.target for arc in work.arcs if arc.to_finish}
        self.successors: list[list[int]] = [[] for _ in work.segments]
        self.predecessor_counts, self.further_links = [0] * len(work.segments), dict[int, list[Arc]]()
        for arc in work.arcs:
            if arc.plain and len(arc.sources) == 1:
                self.successors[arc.sources[0]].append(arc.target)
                self.predecessor_counts[arc.target] += 1
            else:
                self.further_links.setdefault(arc.target, []).append(arc)
        unlinked = (one for one, count in enumerate(self.predecessor_counts) if not (count or one in timing.started))
        self.first_due = sorted([_NO_EVENT, *((self.due[one], one) for one in unlinked)])

    def run(self, durations: Sequence[float]) -> Outcome:
        """Carry out one scenario."""
        run, size = _Run(self, durations), len(self.work.means)
        run.complete()
        project, last = self.calendar_for(self.work.timing.project_time), max(run.finish)
        last = _after(project, last, durations[size]) if any(durations[size:]) else last
        worked = float if project.always else project.worked
        times = zip([*self.planned[:size], self.end], [*run.began[:size], last], strict=True)
        delays = [worked(actual) - worked(planned) if actual > planned else 0 for planned, actual in times]
        return Outcome(last, [run.finish[segment] for segment in self.work.last_segments], delays)


class _Run:
    """The state of one run. A segment waits, then is `holding` its resources or is `paused`, and at last is closed."""

    def __init__(self, plan: Replay, durations: Sequence[float]) -> None:
        self.plan, self.work, work, count = plan, plan.work, plan.work, len(plan.segments)
        self.durations = durations if count == len(work.means) else _segment_durations(work, durations)
        self.free, self.set_up = dict(work.capacities), dict(work.set_up_times)
        self.began = [math.inf] * count
        self.finish = [math.inf] * count  # foreseen, for a segment that has begun and is not closed
        self.left: dict[int, float] = {}  # the work left to a segment that lacks resources
        self.holding, self.paused, self.closed = set[int](), set[int](), set[int]()
        self.awaited = [*plan.predecessor_counts]
        self.coming = [*plan.first_due]  # a heap of the times at which segments fall due
        self.eligible: list[int] = []  # a heap of the ranks of those that are due
        self.reviews = [_NO_EVENT]  # a heap of the times at which to look again at segments under way
        self.moved = False  # whether a segment has started or closed since the last event
        for task, progress in work.timing.started.items():
            self.began[task], duration = progress.start, self.durations[task]
            if progress.stretches and duration:
                self.paused.add(task)
                self.finish[task] = _after(plan.calendars[task], max(progress.start, work.timing.now), duration)
            else:
                self._close(task, progress.finish if work.last_segments[task] == task else 0)

    def complete(self) -> None:
        """Go from event to event until every segment is closed."""
        plan, reviews, coming, count, now = self.plan, self.reviews, self.coming, len(self.finish), 0.0
        changes = [(math.inf, "", 0), *reversed(self.work.capacity_changes)]
        general = not self.work.plain
        while len(self.closed) < count:
            self.moved = changed = False
            while changes[-1][0] <= now:
                _, resource, change = changes.pop()
                self.free[resource], changed = self.free[resource] + change, True
            while reviews[0][0] <= now:
                one = heappop(reviews)[1]
                if one in self.holding:
                    self._give_back(one, now)
                if self.finish[one] <= now and one not in plan.finish_linked:
                    self._close(one, now)
                else:
                    self.paused.add(one)
            if changed or self.paused:
                self._share_out(now)
            wake = self._start_all(now) if self.eligible or coming[0][0] <= now else math.inf
            # A start or a finish may meet a link of a segment that has been looked at already, so time then stays.
            if not (general and self.moved):
                now = min(wake, reviews[0][0], coming[0][0], changes[-1][0])

    def _share_out(self, now: float) -> None:
        """Take back all resources, and give them anew to the segments under way."""
        under_way = sorted(self.holding | self.paused, key=self.plan.rank.__getitem__)
        for one in list(self.holding):
            self._give_back(one, now)
        self.paused, self.reviews[:] = set(), [_NO_EVENT]
        for one in under_way:
            self._go_on(one, now)

    def _start_all(self, now: float) -> float:
        """Start what can start. Return the first time at which one of the rest can, if its resources are free."""
        plan, eligible, coming, plain = self.plan, self.eligible, self.coming, self.work.plain
        blocked, wake, reached = [], math.inf, -1
        while True:
            while coming[0][0] <= now:
                heappush(eligible, plan.rank[heappop(coming)[1]])
            if not eligible:
                break
            rank = heappop(eligible)
            one = plan.by_rank[rank]
            if rank < reached or (one in plan.previous and self.began[plan.previous[one]] > now):
                blocked.append(rank)  # its turn has passed, or has not come
                continue
            reached = rank
            if not plain and (ready := self._ready_time(one, now)) > now:
                blocked.append(rank)
                wake = min(wake, ready)
            elif self._fits(one) or one in self.work.followers:
                self.began[one], duration, self.moved = now, self.durations[one], True
                if plain and duration:
                    self.finish[one] = now + duration
                    self._hold(one, now + duration)
                else:
                    self.finish[one] = _after(plan.calendars[one], now, duration) if duration else now
                    self._go_on(one, now)
            else:
                blocked.append(rank)
        blocked.sort()
        self.eligible = blocked
        return wake

    def _go_on(self, one: int, now: float) -> None:
        """Close a segment that is under way, or let it work, or else pause it."""
        calendar = self.plan.calendars[one]
        if self.finish[one] <= now:
            links = (arc for arc in self.plan.further_links.get(one, ()) if arc.to_finish)
            review = max((self._allowed_by(arc, now, foreseen=arc.lag < 0) for arc in links), default=now)
            if review <= now:
                return self._close(one, now)
        else:
            review, end = _stretch(calendar, max(now, self.work.timing.now, self.began[one]))
            if review <= now and one not in self.work.timing.started:  # work under way goes on regardless
                review = self._set_up_time(one) if self._fits(one) else math.inf
                if review > now and one not in self.left:
                    self.left[one] = calendar.worked(self.finish[one]) - calendar.worked(now)
                    self.finish[one] = math.inf
            if review <= now:
                if one in self.left:
                    self.finish[one] = _after(calendar, now, self.left.pop(one))
                return self._hold(one, min(end, self.finish[one]))
        self.paused.add(one)
        heappush(self.reviews, (review, one))

    def _ready_time(self, one: int, now: float) -> float:
        """Return the first start that the segment's calendar, changeovers and further links allow."""
        calendar, segment, ready = self.plan.calendars[one], self.plan.segments[one], max(now, self._set_up_time(one))
        for arc in self.plan.further_links.get(one, ()):
            time = self._allowed_by(arc, now, foreseen=arc.to_finish or arc.lag < 0)
            ready = max(ready, _after(calendar, time, -segment.length) if arc.to_finish and segment.length else time)
        if ready == math.inf or not segment.length:
            return ready
        ready, end = _stretch(calendar, ready)
        while ready + segment.unbroken > end:
            ready, end = _stretch(calendar, end)
        return ready

    def _fits(self, one: int) -> bool:
        free = self.free
        for resource, amount in self.plan.uses[one]:  # noqa: SIM110 - `all` takes three times as long
            if amount > free[resource]:
                return False
        return True

    def _hold(self, one: int, until: float) -> None:
        heappush(self.reviews, (until, one))
        self.holding.add(one)
        free = self.free
        for resource, amount in self.plan.uses[one]:
            free[resource] -= amount

    def _give_back(self, one: int, now: float) -> None:
        self.holding.remove(one)
        free, changeovers = self.free, self.work.changeovers
        for resource, amount in self.plan.uses[one]:
            free[resource] += amount
        if changeovers and (segment := self.plan.segments[one]).setting >= 0:
            project = self.plan.calendar_for(self.work.timing.project_time)
            for resource in segment.uses.keys() & changeovers.keys():
                for setting, length in enumerate(changeovers[resource][segment.setting]):
                    time = _after(project, now, length) if length else 0
                    self.set_up[resource, setting] = max(self.set_up.get((resource, setting), 0), time)

    def _set_up_time(self, one: int) -> float:
        """Return when its resources have changed over to its setting, which is never while one is held for another."""
        if not self.work.changeovers:
            return 0
        segment, setting = self.plan.segments[one], self.plan.segments[one].setting
        for other in map(self.plan.segments.__getitem__, self.holding):
            for name in segment.uses.keys() & other.uses.keys() & self.work.changeovers.keys():
                table = self.work.changeovers[name]
                if min(setting, other.setting) >= 0 and table[setting][other.setting] + table[other.setting][setting]:
                    return math.inf
        return max((self.set_up.get((name, setting), 0) for name in segment.uses), default=0)

    def _close(self, one: int, now: float) -> None:
        self.closed.add(one)
        self.finish[one], self.moved, plan, awaited = now, True, self.plan, self.awaited
        for successor in plan.successors[one]:
            awaited[successor] -= 1
            if awaited[successor] == 0:
                heappush(self.coming, (plan.due[successor], successor))

    def _allowed_by(self, arc: Arc, now: float, foreseen: bool) -> float:
        """Return the first time that a link allows for its target's start or finish."""
        time = min(self._instant(source, arc.from_finish, now, foreseen) for source in arc.sources)
        return _after(self.plan.calendar_for(arc.calendar), time, arc.lag)

    def _instant(self, one: int, finish: bool, now: float, foreseen: bool) -> float:
        """Return when a segment started or finished. If that may be `foreseen`, the plan tells until it is overdue."""
        if self.began[one] < math.inf:
            if finish:
                return self.finish[one] if foreseen or one in self.closed else math.inf
            return self.began[one]
        planned, length = self.plan.planned[one], self.plan.segments[one].length
        if not foreseen or planned < now:
            return math.inf
        return _after(self.plan.calendars[one], planned, length) if finish and length else planned


def _after(calendar: Any, time: float, length: float) -> float:
    """Return the first time at which `length` more has been worked than at `time`, which may lie between ticks."""
    return time + length if calendar.always or time == math.inf else calendar.reach(calendar.worked(time) + length)


def _stretch(calendar: Any, time: float) -> tuple[float, float]:
    """Return the rest of the working stretch at `time`, or else the next stretch."""
    begins, ends, _ = calendar._lists
    at = bisect_right(ends, time)
    return max(begins[at], time), ends[at]


def _segment_durations(work: Work, durations: Sequence[float]) -> list[float]:
    """Share each task's duration among its segments, in the proportions of the plan."""
    shares = []
    for task, since, until, *_ in work.segments:
        whole, grains = work.durations[task], durations[task] * GRAIN
        part = round(grains * until / whole) - round(grains * since / whole) if whole else grains
        shares.append(part / GRAIN)
    return shares
