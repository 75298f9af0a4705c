"""The arithmetic of one period, which all decoders share. Numbers in brackets are Xiao and Wu's equations."""

import numpy as np

from evosched.core.compiler import WINDOW, inlined, nonzero_bytes
from evosched.encodings.staffing._tables import State, Tables, int64

TINY = 1e-9


@inlined
def begin(tables: Tables, state: State) -> None:
    totals = state.totals[0]
    totals.finished = totals.followed_up = totals.released = totals.end = 0
    totals.wages = totals.penalties = totals.violation = 0.0
    for employee in range(len(tables.staff)):
        person = state.people[employee]
        person.work = person.training = 0
        person.experience = tables.staff[employee].experience
        for skill in range(tables.levels.shape[1]):
            state.levels[employee, skill] = tables.levels[employee, skill]
    for task in range(len(tables.tasks)):
        progress = state.progress[task]
        progress.waiting, progress.remaining = tables.tasks[task].predecessors, tables.tasks[task].effort
        progress.start = progress.finish = -1
        if progress.waiting == 0:
            _release(tables, state, task, int64(0))
    _follow_up(tables, state, int64(0))


@inlined
def fit_of(tables: Tables, state: State, employee: int, task: int) -> float:
    """(14) and (15); negative if the employee lacks a skill."""
    proficiency, lowest = 1.0, 1.0
    for link in range(tables.needs.first[task], tables.needs.first[task + 1]):
        level = state.levels[employee, tables.needs.tasks[link]]
        proficiency *= level
        lowest = min(lowest, level)
    return (proficiency + state.people[employee].experience) / 2 if lowest > 0 else -1.0


@inlined
def slowdown_of(fit: float) -> int:
    """V of (17)."""
    return max(1, 7 - int(7 * fit + TINY))


@inlined
def advance(tables: Tables, state: State, task: int, load: int, slowdown: int, period: int) -> None:
    """(18), for a team whose loads add up to `load`."""
    progress = state.progress[task]
    progress.remaining -= load * tables.unit / slowdown
    if progress.start < 0:
        progress.start = period
    if progress.remaining <= TINY:
        _finish(tables, state, task, period)


@inlined
def teach(tables: Tables, state: State, employee: int, skill: int, load: int) -> None:
    """(8). Call it once the period's work is done, which uses the levels of the period before."""
    state.levels[employee, skill] = min(state.levels[employee, skill] + tables.staff[employee].skill_gain * load, 1.0)


@inlined
def close_period(tables: Tables, state: State, period: int) -> None:
    """Pay wages (11), add experience (9), and release the successors of what has finished."""
    wages = 0.0
    for employee in range(len(tables.staff)):
        person, terms = state.people[employee], tables.staff[employee]
        load = person.work + person.training
        wages += terms.salary * min(load, 100) + terms.overtime * max(load - 100, 0)
        person.experience = min(person.experience + terms.experience_gain * person.work, 1.0)
        person.work = person.training = 0
    state.totals[0].wages += wages
    _follow_up(tables, state, period)


@inlined
def under_way(tables: Tables, state: State) -> bool:
    return bool(state.totals[0].finished < len(tables.tasks))


@inlined
def conclude(tables: Tables, state: State) -> None:
    """Grade what the horizon cut off: a period for each task, its work left, and its hard deadline's overrun."""
    totals = state.totals[0]
    if under_way(tables, state):
        totals.end = tables.horizon + 1
        for task in range(len(tables.tasks)):
            progress = state.progress[task]
            if progress.finish < 0:
                overrun = max(totals.end - tables.tasks[task].hard_deadline, 0)
                totals.violation += 1 + overrun + progress.remaining / (100 * tables.unit)


@inlined
def _finish(tables: Tables, state: State, task: int, period: int) -> None:
    """(12), with a graded violation in place of its infinity."""
    totals, terms = state.totals[0], tables.tasks[task]
    state.progress[task].finish = totals.end = period
    state.finished[totals.finished] = task
    totals.finished += 1
    totals.penalties += terms.penalty * max(period - terms.soft_deadline, 0)
    totals.violation += max(period - terms.hard_deadline, 0)


@inlined
def _release(tables: Tables, state: State, task: int, period: int) -> None:
    if tables.tasks[task].effort <= TINY:
        state.progress[task].start = period
        _finish(tables, state, task, period)
    else:
        state.released[state.totals[0].released] = task
        state.totals[0].released += 1


@inlined
def _follow_up(tables: Tables, state: State, period: int) -> None:
    totals, successors = state.totals[0], tables.successors
    while totals.followed_up < totals.finished:
        task = state.finished[totals.followed_up]
        totals.followed_up += 1
        for link in range(successors.first[task], successors.first[task + 1]):
            successor = int64(successors.tasks[link])
            state.progress[successor].waiting -= 1
            if state.progress[successor].waiting == 0:
                _release(tables, state, successor, period)


@inlined
def filled_cells(genome: np.ndarray, first: int, count: int) -> np.uint64:
    """A bit for each of the `count` cells from `first`, set where it is not 0. `count` is from 1 to 64."""
    if first + WINDOW <= len(genome):
        return np.uint64(nonzero_bytes(genome, first) & (~np.uint64(0) >> np.uint64(WINDOW - count)))
    bits = np.uint64(0)
    for cell in range(count):
        bits |= np.uint64(genome[first + cell] > 0) << np.uint64(cell)
    return bits
