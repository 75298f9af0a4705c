"""The arithmetic of one period, which all decoders share. Numbers in brackets are Xiao and Wu's equations.

A decoder calls `begin`, then for each period `open_period`, `assign`, `advance`, `teach` and `close_period`, and
lastly `conclude`.
"""

import numpy as np

from evosched.core.compiler import WINDOW, inlined, nonzero_bytes
from evosched.encodings.staffing._tables import State, Tables, int64

TINY = 1e-9
GOALS = ("cost", "duration", "deviation")
Scores = tuple[float, float, float, float]  # the violation, and then the goals


@inlined
def begin(tables: Tables, state: State) -> None:
    totals = state.totals[0]
    totals.decodes += 1
    totals.period = totals.finished = totals.followed_up = totals.released = totals.end = totals.deviation = 0
    totals.wages = totals.penalties = totals.violation = 0.0
    for employee in range(len(tables.staff)):
        person = state.people[employee]
        person.work = person.training = 0
        person.experience = tables.staff[employee].experience
        for skill in range(tables.levels.shape[1]):
            state.levels[employee, skill] = tables.levels[employee, skill]
    for task in range(len(tables.tasks)):
        progress, terms = state.progress[task], tables.tasks[task]
        progress.waiting, progress.ready, progress.remaining = terms.predecessors, terms.release, terms.effort
        progress.start = progress.finish = -1
        if progress.waiting == 0:
            _release(tables, state, task)
    _follow_up(tables, state)


@inlined
def open_period(tables: Tables, state: State, period: int) -> None:
    state.totals[0].period = period
    for employee in range(len(tables.staff)):
        state.people[employee].share = tables.shares[tables.staff[employee].times, period]


@inlined
def is_ready(state: State, task: int) -> bool:
    """Whether its predecessors, its lags and its release let a task be worked on in this period."""
    return bool(state.progress[task].waiting == 0 and state.progress[task].ready < state.totals[0].period)


@inlined
def proficiency_of(tables: Tables, state: State, employee: int, task: int) -> float:
    """(14). It is 0 if the employee lacks a skill, or may not work on the task."""
    proficiency = 1.0 - tables.barred[task, employee]
    for link in range(tables.needs.first[task], tables.needs.first[task + 1]):
        proficiency *= state.levels[employee, tables.needs.tasks[link]]
    return float(proficiency)


@inlined
def fit_of(tables: Tables, state: State, employee: int, task: int) -> float:
    """(15), or a negative number if the employee cannot work on the task."""
    proficiency = proficiency_of(tables, state, employee, task)
    return (proficiency + state.people[employee].experience) / 2 if proficiency > 0 else -1.0


@inlined
def slowdown_of(fit: float) -> int:
    """V of (17)."""
    return max(1, 7 - int(7 * fit + TINY))


@inlined
def assign(tables: Tables, state: State, employee: int, task: int, load: int) -> None:
    """Note an employee's work on a task, for the wages, the experience and the deviation."""
    totals = state.totals[0]
    state.people[employee].work += load
    if tables.newcomers[task, employee] and state.joined[task, employee] != totals.decodes:
        state.joined[task, employee] = totals.decodes
        totals.deviation += 1


@inlined
def advance(tables: Tables, state: State, task: int, load: float, slowdown: int) -> None:
    """(18), for a team whose loads, each times its member's share of the period, add up to `load`."""
    progress, period = state.progress[task], state.totals[0].period
    progress.remaining -= load * tables.unit / slowdown
    if progress.start < 0:
        progress.start = period
    if progress.remaining <= TINY:
        _finish(tables, state, task, period)


@inlined
def teach(tables: Tables, state: State, employee: int, skill: int, load: int) -> None:
    """(8). Call it once the period's work is done, which uses the levels of the period before."""
    person = state.people[employee]
    person.training += load
    gain = tables.staff[employee].skill_gain * load * person.share
    state.levels[employee, skill] = min(state.levels[employee, skill] + gain, 1.0)


@inlined
def close_period(tables: Tables, state: State) -> None:
    """Pay wages (11), add experience (9), and release the successors of what has finished."""
    wages = 0.0
    for employee in range(len(tables.staff)):
        person, terms = state.people[employee], tables.staff[employee]
        load = person.work + person.training
        if load:
            wages += (terms.salary * min(load, 100) + terms.overtime * max(load - 100, 0)) * person.share
            person.experience = min(person.experience + terms.experience_gain * person.work * person.share, 1.0)
            person.work = person.training = 0
    state.totals[0].wages += wages
    _follow_up(tables, state)


@inlined
def under_way(tables: Tables, state: State) -> bool:
    return bool(state.totals[0].finished < len(tables.tasks))


@inlined
def conclude(tables: Tables, state: State) -> Scores:
    """The scores. A task that the horizon cuts off counts a period, its work left, and its hard deadline's overrun."""
    totals = state.totals[0]
    if under_way(tables, state):
        totals.end = tables.horizon + 1
        for task in range(len(tables.tasks)):
            progress = state.progress[task]
            if progress.finish < 0:
                overrun = max(totals.end - tables.tasks[task].hard_deadline, 0)
                totals.violation += 1 + overrun + progress.remaining / (100 * tables.unit)
    cost = totals.wages + totals.penalties
    tie_break = cost / (cost + tables.usual_cost) / 2 if tables.usual_cost else 0.0
    return totals.violation, cost, float(totals.end), totals.deviation + tie_break


@inlined
def _finish(tables: Tables, state: State, task: int, period: int) -> None:
    """(12), with a graded violation in place of its infinity."""
    totals, terms = state.totals[0], tables.tasks[task]
    state.progress[task].finish, totals.end = period, max(totals.end, period)
    state.finished[totals.finished] = task
    totals.finished += 1
    totals.penalties += terms.penalty * max(period - terms.soft_deadline, 0)
    totals.violation += max(period - terms.hard_deadline, 0)


@inlined
def _release(tables: Tables, state: State, task: int) -> None:
    """A task's predecessors have all finished. If it takes no work, its own finish is known at once."""
    progress = state.progress[task]
    if tables.tasks[task].effort > TINY:
        state.released[state.totals[0].released] = task
        state.totals[0].released += 1
    elif progress.ready <= tables.horizon:
        progress.start = progress.ready
        _finish(tables, state, task, progress.ready)


@inlined
def _follow_up(tables: Tables, state: State) -> None:
    totals, successors = state.totals[0], tables.successors
    while totals.followed_up < totals.finished:
        task = state.finished[totals.followed_up]
        totals.followed_up += 1
        for link in range(successors.first[task], successors.first[task + 1]):
            successor = int64(successors.tasks[link])
            progress = state.progress[successor]
            progress.ready = max(progress.ready, state.progress[task].finish + tables.lags[link])
            progress.waiting -= 1
            if progress.waiting == 0:
                _release(tables, state, successor)


@inlined
def filled_cells(genome: np.ndarray, first: int, count: int) -> np.uint64:
    """A bit for each of the `count` cells of an allocation from `first`, set where it is not 0. `count` is 1 to 64."""
    if first + WINDOW <= len(genome):
        return np.uint64(nonzero_bytes(genome, first) & (~np.uint64(0) >> np.uint64(WINDOW - count)))
    bits = np.uint64(0)
    for cell in range(count):
        bits |= np.uint64(genome[first + cell] > 0) << np.uint64(cell)
    return bits
