"""The simulator: a plan carried out under random durations, by the parallel scheme.

A segment of work starts once the policy, its links and its resources allow. Among several, the first in order of
priority goes first. Only under a negative lag or a link into a finish does one look at when another will end.

The switch `general` adds lags, calendars, changes of capacity, changeovers, work under way and tasks of several
segments. Segments under way then get their resources first, and pause while they lack them or their calendar rests.
"""

import math
from typing import NamedTuple

import numpy as np

from evosched.core import copy_into, sort_by_time, sort_scratch
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._load import Changeovers, Load
from evosched.encodings.robust._tables import CALENDAR, FROM_FINISH, IS_LAST, LAG, SOURCE, TO_FINISH, TimeRules
from evosched.model.robust import GRAIN, Work

# As planned, no task starts before its planned time. The others start each as soon as it can, and the activity-based
# policy never before a task of higher priority (Stork, "Stochastic resource-constrained project scheduling").
AS_PLANNED, RESOURCE_BASED, ACTIVITY_BASED = range(3)
DELAY, DELAYED, CAUSED = range(
    3
)  # of a task: ticks of delay; late starts; the weight of the late starts that it causes
FINISH, TOTAL, SLIP, CAUSE = range(4)  # of a run: the last finish, the delay with and without weights, the end's cause
_TASK, _SINCE, _UNTIL, _PIECE, _OFFSET, _UNBROKEN, _FINISH_LINKS, _FOLLOWS = range(8)
_WAITING, _PAUSED, _WORKING, _CLOSED = range(4)
_BLOCKED = -1  # as a cause: whatever finishes next


class Simulator(NamedTuple):
    """One thread's. A start's cause is the task whose planned start it goes back to, through those it waited for."""

    general: bool
    policy: int
    rules: TimeRules
    load: Load
    changeovers: Changeovers
    segments: np.ndarray  # in the columns above
    topological: np.ndarray
    last_segment: np.ndarray  # this and the next four are by task
    planned_duration: np.ndarray
    release: np.ndarray
    progress: np.ndarray  # rows of a start and a finish; of -1 for a task that has not started
    weight: np.ndarray  # of a tick of delay; last that of the end
    status_date: float
    tally: np.ndarray  # the rows above, summed over runs
    planned: np.ndarray  # this and the rest are by segment
    due: np.ndarray  # the time from which the policy considers it
    began: np.ndarray
    finish: np.ndarray  # foreseen, until it is closed
    left: np.ndarray  # the work left to one that lacks resources
    review_time: np.ndarray  # a heap of the times at which to look at a segment under way
    review: np.ndarray
    order: np.ndarray  # by priority
    waiting: np.ndarray
    awaited: np.ndarray  # how many of its predecessors are not closed
    state: np.ndarray
    cause: np.ndarray
    priority: np.ndarray
    sorting: np.ndarray

    @classmethod
    def of(cls, work: Work, policy: int = AS_PLANNED) -> "Simulator":
        timing, size, bound = work.timing, len(work.segments), {arc.target for arc in work.arcs if arc.to_finish}
        rules = TimeRules.of(work, work.arcs, [segment.calendar for segment in work.segments])
        columns = [
            (
                one.task,
                one.since,
                one.until,
                one.piece,
                one.offset,
                one.unbroken,
                number in bound,
                number in work.followers,
            )
            for number, one in enumerate(work.segments)
        ]
        progress = np.full((len(work.means), 2), -1.0)
        for task, started in timing.started.items():
            progress[task] = started.start, started.finish
        order, last = (np.array(numbers, np.uint32) for numbers in (work.segment_order, work.last_segments))
        tasks = work.durations, np.maximum(timing.release, timing.now).astype(float), progress, work.weights
        state = (
            *np.zeros((6, size)),
            *np.zeros((4, size), np.uint32),
            *np.zeros((3, size), np.int32),
            sort_scratch(size),
        )
        fixed = rules, Load.of(work), Changeovers.of(work), np.array(columns, np.int64), order, last, *tasks
        return cls(not work.plain, policy, *fixed, float(timing.now), np.zeros((3, len(work.weights))), *state)


@inner
def execute(
    it: Simulator, plan: np.ndarray, priority: np.ndarray, scenarios: np.ndarray, runs: np.ndarray, finishes: np.ndarray
) -> float:
    """Carry out the plan under each scenario, the task of least `priority` first. Returns the mean weighted delay.

    Each row of `runs` gets the figures above, and any rows of `finishes` get each task's finish.
    """
    _prepare(it, plan, priority)
    total, tasks = 0.0, len(it.last_segment)
    for run in range(len(scenarios)):
        durations, figures, last = scenarios[run], runs[run], it.order[0]
        figures[TOTAL] = figures[SLIP] = 0.0
        _run(it, durations, figures)
        end = 0.0
        for segment in it.order:
            last, end = segment if it.finish[segment] >= end else last, max(end, it.finish[segment])
        figures[FINISH], figures[CAUSE] = end, it.cause[last]
        if len(durations) > tasks and durations[tasks]:  # a risk has delayed the whole project
            figures[FINISH] = it.rules.after(it.rules.project_calendar, end, durations[tasks])
        if figures[FINISH] > plan[tasks]:
            _note_delay(it, tasks, it.cause[last], float(plan[tasks]), figures[FINISH], figures)
        for task in range(tasks if len(finishes) else 0):
            finishes[run, task] = it.finish[it.last_segment[task]]
        total += figures[TOTAL]
    return total / len(scenarios)


@inlined
def _prepare(it: Simulator, plan: np.ndarray, priority: np.ndarray) -> None:
    """Work that is under way, or that follows on at once from other work, comes before all that is yet to start."""
    for row in it.tally:
        for task in range(len(row)):
            row[task] = 0.0
    for segment in range(len(it.order)):
        own = it.segments[segment]
        it.planned[segment] = plan[own[_TASK]] + own[_OFFSET]
        it.priority[segment] = priority[own[_TASK]] + own[_OFFSET] * (it.policy == AS_PLANNED)
        it.due[segment] = it.planned[segment] if it.policy == AS_PLANNED else 0.0
        if it.general:
            if own[_FOLLOWS] or it.progress[own[_TASK], 0] >= 0:
                it.priority[segment], it.due[segment] = -1, 0.0
            if segment != own[_TASK]:
                calendar, done = it.rules.calendar[segment], own[_SINCE] - it.segments[own[_PIECE], _SINCE]
                time = it.rules.after(calendar, max(it.planned[segment], it.status_date), float(done))
                it.planned[segment] = it.rules.stretch(calendar, time)[0]
    sort_by_time(it.topological, it.priority, False, it.sorting, it.order)


@inlined
def _run(it: Simulator, durations: np.ndarray, figures: np.ndarray) -> None:
    _reset(it, durations)
    size, changes, now, freed = len(it.order), it.load.changes, 0.0, it.cause[it.order[0]]
    coming = waiting = reviews = changed = 0
    paused = it.general  # whether the resources must be shared out anew
    while now < math.inf:
        wake, moved = math.inf, False
        reviews, freed, unfinished = _review(it, reviews, now, freed)
        if it.general:
            while changed < len(changes) and changes[changed, 0] <= now:
                it.load.used[changes[changed, 1]] += changes[changed, 2]
                changed, paused = changed + 1, True
            wake = float(changes[changed, 0]) if changed < len(changes) else wake
            if paused or unfinished:
                reviews, paused, moved = _share_out(it, now, it.order[: coming or size])
        while coming < size and it.due[it.order[coming]] <= now:
            it.waiting[waiting] = it.order[coming]
            waiting, coming = waiting + (not it.general or it.state[it.order[coming]] == _WAITING), coming + 1
        kept, halted = 0, False
        for position in range(waiting):
            segment = it.waiting[position]
            ready = math.inf if halted else _ready_time(it, segment, now, freed)
            if ready > now:
                it.waiting[kept], kept, wake = segment, kept + 1, min(wake, ready)
                halted |= it.policy == ACTIVITY_BASED and it.priority[segment] >= 0 and segment < len(it.last_segment)
                continue
            review = _start(it, segment, now, durations, figures)
            reviews = _push(it, reviews, segment, review) if review < math.inf else reviews
            if it.general:
                moved, paused = True, paused or it.state[segment] == _PAUSED
        waiting = kept
        if coming == size and not waiting and not (it.general and (reviews or paused)):
            return
        wake = min(wake, it.due[it.order[coming]]) if coming < size else wake
        wake = min(wake, it.review_time[0]) if reviews and (waiting or it.general) else wake
        # A start or a finish may meet a link of a segment that has been looked at already.
        now = now if moved and (waiting or paused) else wake


@inlined
def _review(it: Simulator, reviews: int, now: float, freed: int) -> tuple[int, int, bool]:
    """Close the segments that finish. Returns the size of the heap, the last one's cause, and whether one goes on."""
    unfinished = False
    while reviews and it.review_time[0] <= now:
        segment = _pop(it, reviews)
        reviews, freed = reviews - 1, it.cause[segment]
        _let_go(it, segment, now)
        if it.general and (it.finish[segment] > now or it.segments[segment, _FINISH_LINKS]):
            unfinished = True
        else:
            _close(it, segment, now)
    return reviews, freed, unfinished


@inlined
def _reset(it: Simulator, durations: np.ndarray) -> None:
    first = it.rules.predecessors.first
    for word in range(len(it.load.used)):
        it.load.used[word] = 0
    for segment in range(len(it.order)):
        it.awaited[segment], it.cause[segment] = first[segment + 1] - first[segment], segment
    if it.general:
        for segment in range(len(it.order)):
            it.state[segment], it.cause[segment] = _WAITING, it.segments[segment, _TASK]
        copy_into(it.changeovers.initial, it.changeovers.ready)
        for task in range(len(it.progress)):
            if it.progress[task, 0] >= 0:
                it.state[task], it.began[task], it.left[task] = _PAUSED, it.progress[task, 0], -1.0
                duration = _duration(it, task, durations)
                if it.planned_duration[task] > 0 and duration > 0:
                    resumed = max(it.began[task], it.status_date)
                    it.finish[task] = it.rules.after(it.rules.calendar[task], resumed, duration)
                else:
                    _close(it, task, it.progress[task, 1] if it.last_segment[task] == task else 0.0)


@inlined
def _duration(it: Simulator, segment: int, durations: np.ndarray) -> float:
    """A task's segments share its duration in the proportions of the plan."""
    if not it.general:
        return float(durations[segment])
    own = it.segments[segment]
    whole, grains = it.planned_duration[own[_TASK]], durations[own[_TASK]] * GRAIN
    if own[_UNTIL] - own[_SINCE] == whole:
        return float(durations[segment])
    return float(np.rint(grains * own[_UNTIL] / whole) - np.rint(grains * own[_SINCE] / whole)) / GRAIN


@inlined
def _ready_time(it: Simulator, segment: int, now: float, freed: int) -> float:
    """`now` if the segment can start, and else the time at which to look again if nothing finishes before."""
    if it.awaited[segment] == 0:
        ready = _allowed_time(it, segment, now, freed) if it.general else max(now, it.release[segment])
        if ready > now:
            return ready
        if not it.load.overloads(segment) or (it.general and it.segments[segment, _FOLLOWS]):
            it.cause[segment] = freed if it.cause[segment] == _BLOCKED else it.cause[segment]
            return now
    it.cause[segment] = _BLOCKED
    return math.inf


@routine
def _allowed_time(it: Simulator, segment: int, now: float, freed: int) -> float:
    """The first start that the segment's release, further links, changeovers and calendar allow."""
    own, calendar = it.segments[segment], it.rules.calendar[segment]
    linked, source = _linked_time(it, segment, now, 0)
    if linked >= now and linked > it.planned[segment] and it.state[source] != _WAITING:
        it.cause[segment] = it.cause[source]
    elif it.cause[segment] == _BLOCKED:
        it.cause[segment] = freed
    ready = max(now, linked, it.release[own[_TASK]], it.changeovers.ready_time(segment))
    if ready == math.inf or own[_SINCE] == own[_UNTIL]:
        return ready
    ready, end = it.rules.stretch(calendar, ready)
    while ready + own[_UNBROKEN] > end:
        ready, end = it.rules.stretch(calendar, end)
    return ready


@inlined
def _start(it: Simulator, segment: int, now: float, durations: np.ndarray, figures: np.ndarray) -> float:
    """Returns the time at which to review the segment, like `_go_on`."""
    duration = _duration(it, segment, durations)
    if now > it.planned[segment] and segment < len(it.last_segment):
        _note_delay(it, segment, it.cause[segment], it.planned[segment], now, figures)
    if it.general:
        it.state[segment], it.began[segment], it.left[segment] = _PAUSED, now, -1.0
        it.finish[segment] = it.rules.after(it.rules.calendar[segment], now, duration) if duration else now
        return float(_go_on(it, segment, now))
    it.finish[segment] = now + duration
    if duration == 0:
        _close(it, segment, now)
        return math.inf
    it.load.add(segment, 1)
    return now + duration


@routine
def _share_out(it: Simulator, now: float, segments: np.ndarray) -> tuple[int, bool, bool]:
    """Give out all resources anew. Returns the size of the heap, whether a segment pauses, and whether one closed."""
    reviews, paused, closed = 0, False, False
    for segment in segments:
        _let_go(it, segment, now)
    for segment in segments:
        if it.state[segment] == _PAUSED:
            review = _go_on(it, segment, now)
            reviews = _push(it, reviews, segment, review) if review < math.inf else reviews
            paused, closed = paused or it.state[segment] == _PAUSED, closed or it.state[segment] == _CLOSED
    return reviews, paused, closed


@routine
def _go_on(it: Simulator, segment: int, now: float) -> float:
    """Close a paused segment or let it work, if it can. Returns the time at which to review it."""
    rules, calendar = it.rules, it.rules.calendar[segment]
    if it.finish[segment] <= now:
        time, source = _linked_time(it, segment, now, 1)
        if time > now:
            return float(time)
        if time > it.finish[segment] and it.state[source] != _WAITING:
            it.cause[segment] = it.cause[source]
        _close(it, segment, now)
        return math.inf
    begin, end = rules.stretch(calendar, max(now, it.status_date, it.began[segment]))
    if begin > now:
        return float(begin)
    if segment >= len(it.progress) or it.progress[segment, 0] < 0:  # a task that had started goes on regardless
        ready = math.inf if it.load.overloads(segment) else it.changeovers.ready_time(segment)
        if ready > now:
            if it.left[segment] < 0:
                it.left[segment] = rules.worked(calendar, it.finish[segment]) - rules.worked(calendar, now)
            it.finish[segment] = math.inf
            return float(ready)
    if it.left[segment] >= 0:
        it.finish[segment], it.left[segment] = rules.after(calendar, now, it.left[segment]), -1.0
    it.state[segment] = _WORKING
    it.load.add(segment, 1)
    it.changeovers.hold(rules, segment, now, 1)
    return float(min(end, it.finish[segment]))


@inlined
def _let_go(it: Simulator, segment: int, now: float) -> None:
    if not it.general:
        it.load.add(segment, -1)
    elif it.state[segment] == _WORKING:
        it.state[segment] = _PAUSED
        it.load.add(segment, -1)
        it.changeovers.hold(it.rules, segment, now, -1)


@inlined
def _close(it: Simulator, segment: int, now: float) -> None:
    """Without general rules a finish may be noticed late, if nothing was waiting."""
    links = it.rules.successors
    if it.general:
        it.state[segment], it.finish[segment] = _CLOSED, now
    for link in range(links.first[segment], links.first[segment + 1]):
        it.awaited[links.tasks[link]] -= 1


@routine
def _linked_time(it: Simulator, segment: int, now: float, closing: int) -> tuple[float, int]:
    """The first time at which the further links let a segment start, or close; and the segment that sets it."""
    rules, latest, first, source = it.rules, 0.0, math.inf, segment
    length = float(it.segments[segment, _UNTIL] - it.segments[segment, _SINCE])
    for row in rules.entering.tasks[rules.entering.first[segment] : rules.entering.first[segment + 1]]:
        arc = rules.arcs[row]
        if closing and not arc[TO_FINISH]:
            continue
        aims = arc[TO_FINISH] == 1 and closing == 0  # it starts so as to finish when the link allows
        first = min(first, _instant(it, arc[SOURCE], arc[FROM_FINISH], now, aims or arc[LAG] < 0))
        if arc[IS_LAST]:
            time, first = rules.after(arc[CALENDAR], first, float(arc[LAG])), math.inf
            time = rules.after(rules.calendar[segment], time, -length) if aims and length else time
            if time > latest:
                latest, source = time, arc[SOURCE]
    return latest, source


@inlined
def _instant(it: Simulator, segment: int, finish: int, now: float, foreseen: bool) -> float:
    """When a segment started or finished; or when it will, by the plan for as long as it is not overdue."""
    if it.state[segment] != _WAITING:
        if not finish:
            return float(it.began[segment])
        return float(it.finish[segment]) if foreseen or it.state[segment] == _CLOSED else math.inf
    if not foreseen or it.planned[segment] < now:
        return math.inf
    planned, length = float(it.planned[segment]), float(it.segments[segment, _UNTIL] - it.segments[segment, _SINCE])
    return float(it.rules.after(it.rules.calendar[segment], planned, length)) if finish and length else planned


@inlined
def _note_delay(it: Simulator, task: int, cause: int, planned: float, actual: float, figures: np.ndarray) -> None:
    delay, project = actual - planned, it.rules.project_calendar
    if it.general:
        delay = it.rules.worked(project, actual) - it.rules.worked(project, planned)
    it.tally[DELAY, task] += delay
    it.tally[DELAYED, task] += delay > 0
    it.tally[CAUSED, cause] += it.weight[task] * (delay > 0)
    figures[TOTAL] += it.weight[task] * delay
    figures[SLIP] += delay


@inlined
def _push(it: Simulator, hole: int, segment: int, time: float) -> int:
    """Put a review into the heap, at the free place `hole` or above it. Returns `hole` + 1."""
    segments, times, count = it.review, it.review_time, hole + 1
    while hole and times[np.uint32((hole - 1) >> 1)] > time:
        parent = np.uint32((hole - 1) >> 1)
        segments[np.uint32(hole)], times[np.uint32(hole)] = segments[parent], times[parent]
        hole = (hole - 1) >> 1
    segments[np.uint32(hole)], times[np.uint32(hole)] = segment, time
    return count


@inlined
def _pop(it: Simulator, count: int) -> int:
    segments, times = it.review, it.review_time
    first, hole = segments[0], 0
    while 2 * hole + 2 < count:
        child = 2 * hole + 1
        child += times[np.uint32(child + 1)] < times[np.uint32(child)]
        segments[np.uint32(hole)], times[np.uint32(hole)] = segments[np.uint32(child)], times[np.uint32(child)]
        hole = child
    if hole < count - 1:
        _push(it, hole, segments[count - 1], times[count - 1])
    return first
