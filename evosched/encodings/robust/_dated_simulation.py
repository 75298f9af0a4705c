"""A plan with lags, calendars or work under way, carried out under random durations.

Tasks that have started get their resources first, then those that are due, each group in planned order. A task
pauses while its calendar does, and while it is left without resources.
"""

import math
from typing import NamedTuple

import numpy as np

from evosched.core._project import Demands
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._hours import CALENDAR, FROM_FINISH, LAG, LAST, SOURCE, TO_FINISH, Hours
from evosched.encodings.robust._simulation import FINISH, ROOT, SLIP, TOTAL, note_delay
from evosched.encodings.robust._tables import build_demands
from evosched.model.robust._work import Work

_WAITING, _RUNNING, _CLOSED = range(3)
_RESOURCES = -1  # as a root: the task waits for resources


class DatedSimulator(NamedTuple):
    hours: Hours
    demands: Demands
    changes: np.ndarray  # rows of a tick, a resource and its capacity from then on, in order of time
    mean: np.ndarray
    unbroken: np.ndarray
    facts: np.ndarray  # rows of a start and a finish; of -1 for a task that has not started
    weight: np.ndarray
    tally: np.ndarray
    planned: np.ndarray
    due: np.ndarray  # the time before which the policy does not let a task start or go on
    began: np.ndarray
    finish: np.ndarray  # foreseen, until the task is closed
    left: np.ndarray  # of a task that lacks resources
    state: np.ndarray
    root: np.ndarray
    active: np.ndarray
    capacity: np.ndarray
    free: np.ndarray


def new_dated_simulator(work: Work) -> DatedSimulator:
    size, facts = len(work.weights), np.full((len(work.weights), 2), -1.0)
    for task, fact in work.timing.started.items():
        facts[task] = fact.start, fact.finish
    steps = sorted((tick, number, level) for number, own in enumerate(work.steps.values()) for tick, level in own)
    unbroken = np.array([task.unbroken for task in work.network.tasks], np.uint8)
    rules = Hours.of(work), build_demands(work, True), np.array(steps, np.int64).reshape(-1, 3), work.means, unbroken
    state = *np.zeros((5, size)), *np.zeros((3, size), np.int64), *np.zeros((2, len(work.steps)), np.int64)
    return DatedSimulator(*rules, facts, work.weights, np.zeros((3, size)), *state)


@inner
def execute_dated(it: DatedSimulator, order: np.ndarray, early: int, scenarios: np.ndarray, runs: np.ndarray) -> None:
    """`order` has the facts, then the rest by planned start. Only its first `early` need not be in order of `due`."""
    size, hours = len(order), it.hours
    for run in range(len(scenarios)):
        _run(it, order, early, scenarios[run])
        total, slip, last = 0.0, 0.0, 0
        for task in range(size):
            last = task if it.finish[task] >= it.finish[last] else last
        it.began[size], it.root[size] = it.finish[last], it.root[last]
        for task in range(size + 1):
            if it.began[task] > it.planned[task]:
                project = hours.calendar[size]
                delay = hours.worked(project, it.began[task]) - hours.worked(project, it.planned[task])
                total, slip = total + note_delay(it, task, it.root[task], delay), slip + delay
        runs[run, FINISH], runs[run, TOTAL], runs[run, SLIP] = it.finish[last], total, slip
        runs[run, ROOT] = it.root[last]


@inlined
def _run(it: DatedSimulator, order: np.ndarray, early: int, durations: np.ndarray) -> None:
    _reset(it, order, durations)
    now, changed, coming, count, freed = 0.0, 0, 0, 0, order[0]
    while (count or coming < len(order)) and now < math.inf:
        while changed < len(it.changes) and it.changes[changed, 0] <= now:
            it.capacity[it.changes[changed, 1]] = it.changes[changed, 2]
            changed += 1
        while coming < len(order) and (coming < early or it.due[order[coming]] <= now):
            it.active[count] = order[coming]
            count, coming = count + (it.state[order[coming]] != _CLOSED), coming + 1
        wake = float(it.changes[changed, 0]) if changed < len(it.changes) else math.inf
        wake = min(wake, it.due[order[coming]]) if coming < len(order) else wake
        copy_into(it.capacity, it.free)
        for task in it.active[:count]:
            if it.due[task] > now:
                wake = min(wake, it.due[task])
            elif it.state[task] == _RUNNING and it.finish[task] > now:
                wake = min(wake, _go_on(it, task, now))
            elif it.state[task] == _RUNNING:
                freed = task
        kept = 0
        for task in it.active[:count]:
            if it.due[task] <= now and it.state[task] == _WAITING:
                wake = min(wake, _start(it, task, now, durations[task], freed))
            if it.due[task] <= now and it.finish[task] <= now:
                wake = min(wake, _close(it, task, now))
            it.active[kept] = task
            kept += it.state[task] != _CLOSED
        now, count = wake, kept


@inlined
def _reset(it: DatedSimulator, order: np.ndarray, durations: np.ndarray) -> None:
    for task in order:
        it.state[task], it.root[task], it.left[task], it.finish[task] = _WAITING, task, -1.0, math.inf
        if it.facts[task, 0] >= 0:
            it.state[task], it.began[task], it.finish[task] = _CLOSED, it.facts[task, 0], it.facts[task, 1]
            if it.mean[task] and durations[task]:
                it.state[task] = _RUNNING
                it.finish[task] = it.hours.after(it.hours.calendar[task], it.due[task], durations[task])


@routine
def _take(it: DatedSimulator, task: int, times: int) -> bool:
    """Whether the task fits. If so, it takes its demands that many `times`."""
    demands = it.demands
    for entry in range(demands.first[task], demands.first[task + 1]):
        if demands.amount[entry] > it.free[demands.resource[entry]] and it.facts[task, 0] < 0:
            return False
    for entry in range(demands.first[task], demands.first[task + 1]):
        it.free[demands.resource[entry]] -= times * demands.amount[entry]
    return True


@inlined
def _go_on(it: DatedSimulator, task: int, now: float) -> float:
    """Like `_start` and `_close`, it returns the time at which to look again."""
    hours, own = it.hours, it.hours.calendar[task]
    begin, end = hours.stretch(own, now)
    if begin > now:
        return begin
    if not _take(it, task, 1):
        if it.left[task] < 0:
            it.left[task], it.finish[task] = hours.worked(own, it.finish[task]) - hours.worked(own, now), math.inf
        return math.inf
    if it.left[task] >= 0:
        it.finish[task], it.left[task] = hours.after(own, now, it.left[task]), -1.0
    return float(min(end, it.finish[task]))


@inlined
def _start(it: DatedSimulator, task: int, now: float, duration: float, freed: int) -> float:
    hours, own = it.hours, it.hours.calendar[task]
    ready, source = _asked(it, task, now, 0)
    if ready == math.inf:
        return ready
    if ready > it.planned[task] and it.root[task] != _RESOURCES:
        it.root[task] = it.root[source] if it.state[source] != _WAITING else source
    ready, end = hours.stretch(own, max(ready, now))
    while it.unbroken[task] and ready + it.mean[task] > end:
        ready, end = hours.stretch(own, end)
    if ready > now:
        return ready
    if not _take(it, task, np.int64(duration > 0)):
        it.root[task] = _RESOURCES
        return math.inf
    it.root[task] = it.root[freed] if it.root[task] == _RESOURCES else it.root[task]
    it.root[task] = task if it.root[task] == _RESOURCES else it.root[task]
    it.state[task], it.began[task] = _RUNNING, now
    it.finish[task] = hours.after(own, now, duration) if duration else now
    return now


@inlined
def _close(it: DatedSimulator, task: int, now: float) -> float:
    time, source = _asked(it, task, now, 1)
    if time > now:
        return time
    if time > it.finish[task] and it.state[source] != _WAITING:
        it.root[task] = it.root[source]
    it.state[task], it.finish[task] = _CLOSED, now
    return now


@routine
def _asked(it: DatedSimulator, task: int, now: float, closing: int) -> tuple[float, int]:
    """The first time at which the task's links let it start, or close; and the task that sets it."""
    hours, latest, first, cause = it.hours, 0.0, math.inf, task
    for row in range(hours.first[task], hours.first[task + 1]):
        arc = hours.arcs[row]
        if closing and not arc[TO_FINISH]:
            continue
        aims = arc[TO_FINISH] == 1 and closing == 0
        first = min(first, _instant(it, arc[SOURCE], arc[FROM_FINISH], now, aims or arc[LAG] < 0))
        if arc[LAST]:
            time, first = hours.after(arc[CALENDAR], first, float(arc[LAG])), math.inf
            if aims:
                time = hours.after(hours.calendar[task], time, -it.mean[task])
            if time == math.inf:
                return time, task
            if time > latest:
                latest, cause = time, arc[SOURCE]
    return latest, cause


@inlined
def _instant(it: DatedSimulator, task: int, finish: int, now: float, foreseen: bool) -> float:
    """When a task started or finished; or when it will, by the plan for as long as it is not overdue."""
    if it.state[task] != _WAITING:
        if not finish:
            return float(it.began[task])
        return float(it.finish[task]) if foreseen or it.state[task] == _CLOSED else math.inf
    if not foreseen or it.planned[task] < now:
        return math.inf
    return float(
        it.hours.after(it.hours.calendar[task], it.planned[task], it.mean[task]) if finish else it.planned[task]
    )
