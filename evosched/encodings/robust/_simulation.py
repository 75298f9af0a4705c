"""The simulator's main loop: a plan carried out under random durations, by the parallel scheme.

Time moves from event to event. At each, the segments of work that are due are tried in order of priority, and one
starts if its links and its resources allow. The state, and what happens to one segment, is in `_segments.py`.
"""

import math
from typing import Any

import numpy as np

from evosched.core import copy_into, heap_pop, heap_push, sort_by_time
from evosched.core.compiler import by_address, inlined, inner
from evosched.encodings.robust._segments import (
    BLOCKED,
    PAUSED,
    WAITING,
    Simulator,
    allowed_time,
    close,
    go_on,
    let_go,
    share_out,
)
from evosched.model.robust import GRAIN, Work

# As planned, no task starts before its planned time. The others start each as soon as it can, and the activity-based
# policy never before a task of higher priority (Stork, "Stochastic resource-constrained project scheduling").
_AS_PLANNED, _RESOURCE_BASED, _ACTIVITY_BASED = range(3)
POLICIES = {
    "as-planned": _AS_PLANNED,
    "asap": _RESOURCE_BASED,
    "resource-based": _RESOURCE_BASED,
    "activity-based": _ACTIVITY_BASED,
}
# The rows of the tally, by task: its ticks of delay, its late starts, and the weight of the late starts that it causes.
DELAY, DELAYED, CAUSED = range(3)
# The figures of a run: the last finish, the sum of delays with and without their weights, and the last finish's cause.
FINISH, TOTAL, SLIP, CAUSE = range(4)


class Runner:
    """Carries out plans under one of the `POLICIES`. Each thread needs its own."""

    def __init__(self, work: Work, policy: str = "as-planned") -> None:
        self.work, self.policy, self.simulator = work, policy, by_address(Simulator.of(work, POLICIES[policy]))

    def run(
        self, plan: Any, durations: np.ndarray, priority: Any = None, finishes: np.ndarray | None = None
    ) -> np.ndarray:
        """Return `execute`'s row of figures for each row of `durations`. Unset, the starts are the `priority`."""
        plan, runs = np.ascontiguousarray(plan, np.int32), np.empty((len(durations), 4))
        keys = plan if priority is None else np.ascontiguousarray(priority, np.int32)
        execute(self.simulator, plan, keys, durations, runs, runs[:0] if finishes is None else finishes)
        return runs


@inner
def execute(
    sim: Simulator,
    plan: np.ndarray,
    priority: np.ndarray,
    scenarios: np.ndarray,
    runs: np.ndarray,
    finishes: np.ndarray,
) -> None:
    """Carry out the plan under each scenario, the task of least `priority` first.

    Each row of `runs` gets a run's figures, and `sim.tally` the sums over all runs. If `finishes` has rows, they get
    each task's finish.
    """
    _prepare(sim, plan, priority)
    tasks = len(sim.last_segment)
    for run in range(len(scenarios)):
        durations, figures = scenarios[run], runs[run]
        figures[TOTAL] = figures[SLIP] = 0.0
        _run(sim, durations, figures)
        last, end = sim.order[0], -1.0
        for segment in sim.order[::-1]:  # backwards, so that the last finish is met early
            if sim.finish[segment] > end:
                last, end = segment, sim.finish[segment]
        figures[FINISH], figures[CAUSE] = end, sim.cause[last]
        if len(durations) > tasks and durations[tasks]:  # a risk has delayed the whole project
            figures[FINISH] = sim.rules.after(sim.rules.project_calendar, end, durations[tasks])
        if figures[FINISH] > plan[tasks]:
            _note_delay(sim, tasks, sim.cause[last], float(plan[tasks]), figures[FINISH], figures)
        for task in range(tasks if len(finishes) else 0):
            finishes[run, task] = sim.finish[sim.last_segment[task]]


@inlined
def _prepare(sim: Simulator, plan: np.ndarray, priority: np.ndarray) -> None:
    """Work out each segment's planned start and priority. Work that is under way, or follows on at once, is first."""
    for row in sim.tally:
        for task in range(len(row)):
            row[task] = 0.0
    for segment in range(len(sim.order)):
        own = sim.segments[segment]
        sim.planned[segment] = plan[own.task] + own.offset
        sim.priority[segment] = priority[own.task] + own.offset * (sim.policy == _AS_PLANNED)
        sim.due[segment] = sim.planned[segment] if sim.policy == _AS_PLANNED else 0.0
        if sim.general:
            if own.follows or sim.progress[own.task, 0] >= 0:
                sim.priority[segment], sim.due[segment] = -1, 0.0
            if segment != own.task:
                calendar, done = sim.rules.calendar[segment], own.since - sim.segments[own.piece].since
                time = sim.rules.after(calendar, max(sim.planned[segment], sim.status_date), float(done))
                sim.planned[segment] = sim.rules.stretch(calendar, time)[0]
    sort_by_time(sim.topological, sim.priority, False, sim.sorting, sim.order)


@inlined
def _run(sim: Simulator, durations: np.ndarray, figures: np.ndarray) -> None:
    """Carry out one scenario.

    The segments of `order` up to `coming` have fallen due, and `waiting` of them have not started. `reviews` is the
    size of the heap, and `freed` is the cause of the segment that finished last.
    """
    _reset(sim, durations)
    size, changes, now, freed = len(sim.order), sim.load.changes, 0.0, sim.cause[sim.order[0]]
    coming = waiting = reviews = changed = 0
    paused = sim.general  # whether the resources must be shared out anew
    while now < math.inf:
        wake, moved = math.inf, False
        reviews, freed, unfinished = _review(sim, reviews, now, freed)
        if sim.general:
            while changed < len(changes) and changes[changed, 0] <= now:
                sim.load.used[changes[changed, 1]] += changes[changed, 2]
                changed, paused = changed + 1, True
            wake = float(changes[changed, 0]) if changed < len(changes) else wake
            if paused or unfinished:
                reviews, paused, moved = share_out(sim, now, sim.order[: coming or size])
        while coming < size and sim.due[sim.order[coming]] <= now:
            sim.waiting[waiting] = sim.order[coming]
            waiting, coming = waiting + (not sim.general or sim.state[sim.order[coming]] == WAITING), coming + 1
        kept, halted = 0, False
        for position in range(waiting):
            segment = sim.waiting[position]
            ready = math.inf if halted else _ready_time(sim, segment, now, freed)
            if ready > now:
                sim.waiting[kept], kept, wake = segment, kept + 1, min(wake, ready)
                halted |= (
                    sim.policy == _ACTIVITY_BASED and sim.priority[segment] >= 0 and segment < len(sim.last_segment)
                )
                continue
            review = _start(sim, segment, now, durations, figures)
            reviews = heap_push(sim.review_time, sim.review, reviews, review, segment) if review < math.inf else reviews
            if sim.general:
                moved, paused = True, paused or sim.state[segment] == PAUSED
        waiting = kept
        if coming == size and not waiting and not (sim.general and (reviews or paused)):
            return
        wake = min(wake, sim.due[sim.order[coming]]) if coming < size else wake
        wake = min(wake, sim.review_time[0]) if reviews and (waiting or sim.general) else wake
        # A start or a finish may meet a link of a segment that has been looked at already.
        now = now if moved and (waiting or paused) else wake


@inlined
def _review(sim: Simulator, reviews: int, now: float, freed: int) -> tuple[int, int, bool]:
    """Close the segments that finish. Returns the size of the heap, the last one's cause, and whether one goes on."""
    unfinished = False
    while reviews and sim.review_time[0] <= now:
        segment = heap_pop(sim.review_time, sim.review, reviews)
        reviews, freed = reviews - 1, sim.cause[segment]
        let_go(sim, segment, now)
        if sim.general and (sim.finish[segment] > now or sim.segments[segment].finish_linked):
            unfinished = True
        else:
            close(sim, segment, now)
    return reviews, freed, unfinished


@inlined
def _reset(sim: Simulator, durations: np.ndarray) -> None:
    """Begin a run at the status date, with all resources free."""
    first = sim.rules.predecessors.first
    for word in range(len(sim.load.used)):
        sim.load.used[word] = 0
    for segment in range(len(sim.order)):
        sim.awaited[segment] = first[segment + 1] - first[segment]
    if sim.general:
        for segment in range(len(sim.order)):
            sim.state[segment], sim.cause[segment] = WAITING, sim.segments[segment].task
        copy_into(sim.changeovers.initial, sim.changeovers.ready)
        for task in range(len(sim.progress)):
            if sim.progress[task, 0] >= 0:
                sim.state[task], sim.began[task], sim.left[task] = PAUSED, sim.progress[task, 0], -1.0
                duration = _duration(sim, task, durations)
                if sim.planned_duration[task] > 0 and duration > 0:
                    resumed = max(sim.began[task], sim.status_date)
                    sim.finish[task] = sim.rules.after(sim.rules.calendar[task], resumed, duration)
                else:
                    close(sim, task, sim.progress[task, 1] if sim.last_segment[task] == task else 0.0)


@inlined
def _duration(sim: Simulator, segment: int, durations: np.ndarray) -> float:
    """A task's segments share its duration in the proportions of the plan."""
    if not sim.general:
        return float(durations[segment])
    own = sim.segments[segment]
    whole, grains = sim.planned_duration[own.task], durations[own.task] * GRAIN
    if own.length == whole:
        return float(durations[segment])
    return float(np.rint(grains * (own.since + own.length) / whole) - np.rint(grains * own.since / whole)) / GRAIN


@inlined
def _ready_time(sim: Simulator, segment: int, now: float, freed: int) -> float:
    """Return `now` if the segment can start, and else the time at which to look again if nothing finishes before."""
    if sim.awaited[segment] == 0:
        if sim.general:
            return float(allowed_time(sim, segment, now, freed))
        if not sim.load.overloads(segment):
            sim.cause[segment] = freed if now > sim.planned[segment] else segment
            return float(max(now, sim.release[segment]))
    if sim.general:
        sim.cause[segment] = BLOCKED
    return math.inf


@inlined
def _start(sim: Simulator, segment: int, now: float, durations: np.ndarray, figures: np.ndarray) -> float:
    """Start a segment. Returns the time at which to review it, or infinity if there is no need."""
    duration = _duration(sim, segment, durations)
    if now > sim.planned[segment] and segment < len(sim.last_segment):
        _note_delay(sim, segment, sim.cause[segment], sim.planned[segment], now, figures)
    if sim.general:
        sim.state[segment], sim.began[segment], sim.left[segment] = PAUSED, now, -1.0
        sim.finish[segment] = sim.rules.after(sim.rules.calendar[segment], now, duration) if duration else now
        return float(go_on(sim, segment, now))
    sim.finish[segment] = now + duration
    if duration == 0:
        close(sim, segment, now)
        return math.inf
    sim.load.add(segment, 1)
    return now + duration


@inlined
def _note_delay(sim: Simulator, task: int, cause: int, planned: float, actual: float, figures: np.ndarray) -> None:
    """Count a late start, or for the task after the last a late end."""
    delay, project = actual - planned, sim.rules.project_calendar
    if sim.general:
        delay = sim.rules.worked(project, actual) - sim.rules.worked(project, planned)
    sim.tally[DELAY, task] += delay
    sim.tally[DELAYED, task] += delay > 0
    sim.tally[CAUSED, cause] += sim.weight[task] * (delay > 0)
    figures[TOTAL] += sim.weight[task] * delay
    figures[SLIP] += delay
