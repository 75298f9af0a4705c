"""The 3D allocation played period by period, with the eight heuristics of Xiao and Wu, section 3.1."""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner, trailing_zeros
from evosched.encodings.staffing._tables import State, Tables, fields, int64, new_state
from evosched.encodings.staffing._timeline import (
    WINDOW,
    advance,
    begin,
    close_period,
    conclude,
    filled_cells,
    fit_of,
    slowdown_of,
    teach,
    under_way,
)

FINISHED, PRECEDENCE, SKILL, AVAILABILITY, MANAGER, TRAINING_CAP, MAX_LOAD, MAX_STAFF, SOUND = range(9)


class Simulation(NamedTuple):
    tables: Tables
    state: State
    mends: np.ndarray  # for each heuristic, whether it is on
    write_back: bool
    kept: np.ndarray  # the period's assignments; one that is dropped has a load of 0
    teams: np.ndarray


def new_simulation(tables: Tables, mends: np.ndarray, write_back: bool) -> Simulation:
    cells = len(tables.staff) * (len(tables.tasks) + tables.levels.shape[1])
    kept = np.zeros(cells, fields("cell employee column load earlier", "fit"))
    teams = np.zeros(len(tables.tasks), fields("size latest"))  # a chain through `kept`, by `earlier`
    return Simulation(tables, new_state(tables), mends, write_back, kept, teams)


@inner
def simulate(run: Simulation, genome: np.ndarray) -> tuple[float, float, float]:
    """The violation, the cost and the duration. Cells after the last finish are neither read nor mended."""
    tables, state = run.tables, run.state
    begin(tables, state)
    period = int64(0)
    while period < tables.horizon and under_way(tables, state):
        period += 1
        count = int64(0)
        for employee in range(len(tables.staff)):
            first, count = count, _screen(run, genome, period, employee, count)
            _unload(run, genome, employee, first, count)
        _work(run, genome, period, count)
        for number in range(count):
            entry = run.kept[number]
            if entry.column < len(tables.tasks):
                state.people[entry.employee].work += entry.load
            else:
                state.people[entry.employee].training += entry.load
                teach(tables, state, entry.employee, entry.column - len(tables.tasks), entry.load)
        close_period(tables, state, period)
    conclude(tables, state)
    totals = state.totals[0]
    return totals.violation, totals.wages + totals.penalties, float(totals.end)


@inner
def score_allocation(data: tuple[Simulation, bool], genome: np.ndarray) -> tuple[float, float]:
    run, by_cost = data
    violation, cost, duration = simulate(run, genome)
    return violation, cost if by_cost else duration


@inlined
def _drop(run: Simulation, genome: np.ndarray, cell: int, heuristic: int) -> None:
    """With its heuristic off, a cell does no work either, but it stays in the plan as a violation."""
    if not run.mends[heuristic]:
        run.state.totals[0].violation += 1
    elif run.write_back:
        genome[cell] = 0


@inlined
def _screen(run: Simulation, genome: np.ndarray, period: int, employee: int, count: int) -> int:
    """Heuristics 1 to 6 on one employee's row. What passes is added to `kept`, whose new length is returned."""
    tables = run.tables
    width = len(tables.tasks) + tables.levels.shape[1]
    row = ((period - 1) * len(tables.staff) + employee) * width
    for window in range(row, row + width, WINDOW):
        filled = filled_cells(genome, window, min(row + width - window, WINDOW))
        while filled:
            cell = window + trailing_zeros(filled)
            filled &= filled - np.uint64(1)
            heuristic = _objection(run, period, employee, cell - row)
            if heuristic == SOUND:
                entry = run.kept[count]
                entry.cell, entry.employee, entry.column = cell, employee, cell - row
                entry.load = tables.loads[genome[cell]]
                count += 1
            else:
                _drop(run, genome, cell, heuristic)
    return count


@inlined
def _objection(run: Simulation, period: int, employee: int, column: int) -> int:
    """The first of heuristics 1 to 6 that clears a cell."""
    tables, state, terms = run.tables, run.state, run.tables.staff[employee]
    skill = column - len(tables.tasks)
    if skill < 0:
        if state.progress[column].finish >= 0:
            return FINISHED
        if state.progress[column].waiting > 0:
            return PRECEDENCE
        if fit_of(tables, state, employee, column) < 0:
            return SKILL
    if not terms.first <= period <= terms.last:
        return AVAILABILITY
    if skill >= 0 and terms.manager:
        return MANAGER
    if skill >= 0 and state.levels[employee, skill] >= tables.training_limit:
        return TRAINING_CAP
    return SOUND


@inlined
def _unload(run: Simulation, genome: np.ndarray, employee: int, first: int, end: int) -> None:
    """Heuristic 7: training first, then the lowest priority, the smallest load, the last column."""
    tasks = run.tables.tasks
    excess = -run.tables.staff[employee].max_load
    for number in range(first, end):
        excess += run.kept[number].load
    while excess > 0:
        least, least_priority, least_load = first, np.inf, 0
        for number in range(first, end):
            entry = run.kept[number]
            priority = tasks[entry.column].priority if entry.column < len(tasks) else -np.inf
            if entry.load and (priority < least_priority or (priority == least_priority and entry.load <= least_load)):
                least, least_priority, least_load = number, priority, entry.load
        excess -= least_load
        run.kept[least].load = 0
        _drop(run, genome, run.kept[least].cell, MAX_LOAD)


@inlined
def _work(run: Simulation, genome: np.ndarray, period: int, count: int) -> None:
    """Form the teams, thin them, and let them work."""
    tables = run.tables
    for number in range(count):
        entry = run.kept[number]
        if entry.load and entry.column < len(tables.tasks):
            team = run.teams[entry.column]
            entry.fit = fit_of(tables, run.state, entry.employee, entry.column)
            entry.earlier = team.latest if team.size else -1
            team.latest, team.size = number, team.size + 1
    for task in range(len(tables.tasks)):
        team = run.teams[task]
        if team.size:
            for _ in range(team.size - tables.tasks[task].max_staff):
                _dismiss(run, genome, team.latest)
            number, load, weighted_fit, team.size = team.latest, 0, 0.0, 0
            while number >= 0:
                entry = run.kept[number]
                number, load, weighted_fit = entry.earlier, load + entry.load, weighted_fit + entry.fit * entry.load
            advance(tables, run.state, task, load, slowdown_of(weighted_fit / load), period)


@inlined
def _dismiss(run: Simulation, genome: np.ndarray, number: int) -> None:
    """Heuristic 8: the lowest fit in the chain from `number` leaves; of equals, the last employee."""
    worst, worst_fit = number, np.inf
    while number >= 0:
        entry = run.kept[number]
        if entry.load and entry.fit < worst_fit - 1e-12:
            worst, worst_fit = number, entry.fit
        number = entry.earlier
    run.kept[worst].load = 0
    _drop(run, genome, run.kept[worst].cell, MAX_STAFF)
