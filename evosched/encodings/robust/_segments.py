"""The state of a simulation, and how one segment of work in it gets ready, works, pauses and closes.

Most of this serves the switch `general`, which adds lags, calendars, changes of capacity, changeovers, work under way
and tasks of several segments. Segments under way then get their resources first, and pause while they lack them or
their calendar rests. A segment looks ahead to another's finish only under a negative lag or a link into a finish.
"""

import math
from typing import NamedTuple

import numpy as np

from evosched.core import heap_push, sort_scratch
from evosched.core.compiler import inlined, routine
from evosched.encodings.robust._load import Changeovers, Load
from evosched.encodings.robust._tables import TimeRules, whole_fields
from evosched.model.robust import Work

_SEGMENT = whole_fields("task since length piece offset unbroken finish_linked follows")
WAITING, PAUSED, WORKING, CLOSED = range(4)
BLOCKED = -1  # stands for the cause of a segment that waits, until it is known which finish lets it start


class Simulator(NamedTuple):
    """One thread's tables and state for carrying out plans.

    The `cause` of a start is the task at the head of the chain that it waited for, or itself if it did not wait. Had
    that task been planned later, this start would have been later too.
    """

    general: bool
    policy: int
    rules: TimeRules
    load: Load
    changeovers: Changeovers
    segments: np.ndarray  # see the model's `Segment`
    topological: np.ndarray
    last_segment: np.ndarray  # this and the next four are by task
    planned_duration: np.ndarray
    release: np.ndarray
    progress: np.ndarray  # rows of a start and a finish; of -1 for a task that has not started
    weight: np.ndarray  # of a tick of delay; one more cell has the end's
    status_date: float
    tally: np.ndarray  # three sums over the runs for each task; see `_simulation.py`
    planned: np.ndarray  # this and the rest are by segment
    due: np.ndarray  # the time from which the policy considers it
    began: np.ndarray
    finish: np.ndarray  # foreseen, until it is closed
    left: np.ndarray  # the work left to one that lacks resources
    review_time: np.ndarray  # a heap of the times at which to look at a segment under way
    review: np.ndarray  # the segment of each of those
    order: np.ndarray  # by priority
    waiting: np.ndarray
    awaited: np.ndarray  # how many of its predecessors are not closed
    state: np.ndarray
    cause: np.ndarray
    priority: np.ndarray
    sorting: np.ndarray

    @classmethod
    def of(cls, work: Work, policy: int) -> "Simulator":
        timing, size, linked = work.timing, len(work.segments), {arc.target for arc in work.arcs if arc.to_finish}
        rules = TimeRules.of(work, work.arcs, [segment.calendar for segment in work.segments])
        rows = [
            (one.task, one.since, one.length, one.piece, one.offset, one.unbroken, at in linked, at in work.followers)
            for at, one in enumerate(work.segments)
        ]
        progress = np.full((len(work.means), 2), -1.0)
        for task, started in timing.started.items():
            progress[task] = started.start, started.finish
        order, last = (np.array(numbers, np.uint32) for numbers in (work.segment_order, work.last_segments))
        tasks = work.durations, np.maximum(timing.release, timing.now).astype(float), progress, work.weights
        state = *np.zeros((6, size)), *np.zeros((4, size), np.uint32), *np.zeros((3, size), np.int32)
        fixed = rules, Load.of(work), Changeovers.of(work), np.array(rows, _SEGMENT), order, last, *tasks
        arrays = np.zeros((3, len(work.weights))), *state, sort_scratch(size)
        return cls(not work.plain, policy, *fixed, float(timing.now), *arrays)


@routine
def allowed_time(sim: Simulator, segment: int, now: float, freed: int) -> float:
    """Return the first start that the segment's release, further links, changeovers, calendar and resources allow."""
    own, calendar = sim.segments[segment], sim.rules.calendar[segment]
    linked, source = _linked_time(sim, segment, now, 0)
    if linked >= now and linked > sim.planned[segment] and sim.state[source] != WAITING:
        sim.cause[segment] = sim.cause[source]
    elif sim.cause[segment] == BLOCKED:
        sim.cause[segment] = freed
    ready = max(now, linked, sim.release[own.task], sim.changeovers.ready_time(segment))
    if ready < math.inf and own.length:
        ready, end = sim.rules.stretch(calendar, ready)
        while ready + own.unbroken > end:
            ready, end = sim.rules.stretch(calendar, end)
    if ready <= now and sim.load.overloads(segment) and not own.follows:
        sim.cause[segment] = BLOCKED
        return math.inf
    return ready


@routine
def share_out(sim: Simulator, now: float, segments: np.ndarray) -> tuple[int, bool, bool]:
    """Give out all resources anew. Returns the size of the heap, whether a segment pauses, and whether one closed."""
    reviews, paused, closed = 0, False, False
    for segment in segments:
        let_go(sim, segment, now)
    for segment in segments:
        if sim.state[segment] == PAUSED:
            review = go_on(sim, segment, now)
            reviews = heap_push(sim.review_time, sim.review, reviews, review, segment) if review < math.inf else reviews
            paused, closed = paused or sim.state[segment] == PAUSED, closed or sim.state[segment] == CLOSED
    return reviews, paused, closed


@routine
def go_on(sim: Simulator, segment: int, now: float) -> float:
    """Close a paused segment or let it work, if it can. Returns the time at which to review it."""
    rules, calendar = sim.rules, sim.rules.calendar[segment]
    if sim.finish[segment] <= now:
        time, source = _linked_time(sim, segment, now, 1)
        if time > now:
            return float(time)
        if time > sim.finish[segment] and sim.state[source] != WAITING:
            sim.cause[segment] = sim.cause[source]
        close(sim, segment, now)
        return math.inf
    begin, end = rules.stretch(calendar, max(now, sim.status_date, sim.began[segment]))
    if begin > now:
        return float(begin)
    if segment >= len(sim.progress) or sim.progress[segment, 0] < 0:  # a task that had started goes on regardless
        ready = math.inf if sim.load.overloads(segment) else sim.changeovers.ready_time(segment)
        if ready > now:
            if sim.left[segment] < 0:
                sim.left[segment] = rules.worked(calendar, sim.finish[segment]) - rules.worked(calendar, now)
            sim.finish[segment] = math.inf
            return float(ready)
    if sim.left[segment] >= 0:
        sim.finish[segment], sim.left[segment] = rules.after(calendar, now, sim.left[segment]), -1.0
    sim.state[segment] = WORKING
    sim.load.add(segment, 1)
    sim.changeovers.hold(rules, segment, now, 1)
    return float(min(end, sim.finish[segment]))


@inlined
def let_go(sim: Simulator, segment: int, now: float) -> None:
    """Give back the segment's resources, if it holds them."""
    if not sim.general:
        sim.load.add(segment, -1)
    elif sim.state[segment] == WORKING:
        sim.state[segment] = PAUSED
        sim.load.add(segment, -1)
        sim.changeovers.hold(sim.rules, segment, now, -1)


@inlined
def close(sim: Simulator, segment: int, now: float) -> None:
    """Finish a segment, and tell its successors. Without general rules that may come later than its finish."""
    links = sim.rules.successors
    if sim.general:
        sim.state[segment], sim.finish[segment] = CLOSED, now
    for link in range(links.first[segment], links.first[segment + 1]):
        sim.awaited[links.tasks[link]] -= 1


@routine
def _linked_time(sim: Simulator, segment: int, now: float, closing: int) -> tuple[float, int]:
    """Return the first time at which its further links let a segment start, or close; and the segment that sets it."""
    rules, latest, first, source = sim.rules, 0.0, math.inf, segment
    length = float(sim.segments[segment].length)
    for row in rules.entering.tasks[rules.entering.first[segment] : rules.entering.first[segment + 1]]:
        arc = rules.arcs[row]
        if closing and not arc.to_finish:
            continue
        ahead = arc.to_finish == 1 and closing == 0  # it starts so as to finish when the link allows
        first = min(first, _instant(sim, arc.source, arc.from_finish, now, ahead or arc.lag < 0))
        if arc.is_last:
            time, first = rules.after(arc.calendar, first, float(arc.lag)), math.inf
            time = rules.after(rules.calendar[segment], time, -length) if ahead and length else time
            if time > latest:
                latest, source = time, arc.source
    return latest, source


@inlined
def _instant(sim: Simulator, segment: int, finish: int, now: float, foreseen: bool) -> float:
    """Return when a segment started or finished. If that may be `foreseen`, the plan tells until it is overdue."""
    if sim.state[segment] != WAITING:
        if not finish:
            return float(sim.began[segment])
        return float(sim.finish[segment]) if foreseen or sim.state[segment] == CLOSED else math.inf
    if not foreseen or sim.planned[segment] < now:
        return math.inf
    planned, length = float(sim.planned[segment]), float(sim.segments[segment].length)
    return float(sim.rules.after(sim.rules.calendar[segment], planned, length)) if finish and length else planned
