"""The 3D allocation played period by period. Each period's loads go through the heuristics, and then do their work."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import WINDOW, by_address, call_address, inlined, inner, routine, trailing_zeros
from evosched.encodings.staffing._heuristics import PAPERS, Loads, PeriodState
from evosched.encodings.staffing._own_heuristics import HeuristicError, OwnHeuristic
from evosched.encodings.staffing._tables import State, Tables, fields, int64, new_state
from evosched.encodings.staffing._timeline import (
    Scores,
    advance,
    assign,
    begin,
    close_period,
    conclude,
    filled_cells,
    is_ready,
    open_period,
    proficiency_of,
    slowdown_of,
    teach,
    under_way,
)
from evosched.model import InputError

_finished, _precedence, _skill, _availability, _manager, _training_cap, _max_load, _max_staff = map(
    inlined, PAPERS.values()
)
_OWN = len(PAPERS)  # the code of a user's heuristic. Ours count from 0


class Simulation(NamedTuple):
    tables: Tables
    state: State
    steps: np.ndarray  # for each heuristic in turn: its code, and if it is a user's, its addresses
    loads: Loads
    shown: PeriodState
    genes: np.ndarray  # the gene of each load from 0 to 100, or 0 if that is not allowed
    kept: np.ndarray  # the period's assignments that the heuristics have left
    teams: np.ndarray
    settings: np.ndarray  # one record


def new_simulation(
    tables: Tables, heuristics: Sequence[Any], axes: Sequence[np.ndarray]
) -> tuple[Simulation, list[OwnHeuristic]]:
    """A simulation with these functions as its heuristics, and the users' among them, which must outlive it."""
    state, tasks, staff = new_state(tables), tables.tasks, tables.staff
    (employees, skills), ours = tables.levels.shape, [*PAPERS.values()]
    arrays = np.zeros((employees, len(tasks)), np.int16), np.zeros((employees, skills), np.int16)
    needs = np.zeros((len(tasks), skills), bool)
    needs[np.arange(len(tasks)).repeat(np.diff(tables.needs.first)), tables.needs.tasks] = True
    shown = PeriodState(
        *(0, tables.training_limit, np.zeros(len(tasks), bool), np.zeros(len(tasks), bool), np.zeros(len(tasks))),
        *(tasks["priority"].copy(), tasks["max_staff"].copy()),
        np.minimum(tasks["soft_deadline"], tasks["hard_deadline"]),
        *(np.zeros(employees), staff["max_load"].copy(), staff["manager"] > 0, staff["salary"] / tables.unit),
        *(np.zeros(employees), state.levels, needs, np.zeros(arrays[0].shape)),
    )
    own = {one: OwnHeuristic(one, Loads(*arrays, *axes), shown) for one in heuristics if one not in ours}
    steps = [(_OWN, *own[one].addresses) if one in own else (ours.index(one), 0, 0, 0, 0) for one in heuristics]
    genes = np.zeros(101, np.uint8)
    genes[tables.loads] = range(len(tables.loads))
    run = Simulation(
        tables,
        state,
        np.array(steps, np.int64).reshape(-1, 5),
        Loads(*arrays, *np.zeros((3, 0))),  # with no ids, whose length would be part of the kernel's type
        shown,
        genes,
        np.zeros(employees * (len(tasks) + skills), fields("employee column load")),
        np.zeros(len(tasks), fields("size", "load weighted_fit")),
        np.zeros(1, fields("write_back")),
    )
    return by_address(run), [*own.values()]


@inner
def simulate(run: Simulation, genome: np.ndarray) -> Scores:
    """Score a genome. Cells after the last finish are neither read nor mended."""
    tables, state = run.tables, run.state
    begin(tables, state)
    for employee in range(len(tables.staff)):
        _show_proficiency(run, employee)
    for period in range(1, tables.horizon + 1):
        if not under_way(tables, state):
            break
        open_period(tables, state, period)
        _show(run, genome, period)
        for step in range(len(run.steps)):
            _apply(run, run.steps[step, 0], step)
        count = _gather(run)
        if run.settings[0].write_back:
            _write_back(run, genome, period, count)
        if not _keeps_rules(run, count):
            # Each cell that the paper's heuristics would still clear does no work, and counts as a violation.
            for code in range(_OWN):
                _apply(run, code, 0)
            before, count = count, _gather(run)
            state.totals[0].violation += before - count
        _carry_out(run, count)
        close_period(tables, state)
    return conclude(tables, state)


@inner
def score_allocation(run: Simulation, genome: np.ndarray) -> tuple[float, float]:
    scores = simulate(run, genome)
    return scores[0], scores[run.tables.objective]


@inlined
def _show(run: Simulation, genome: np.ndarray, period: int) -> None:
    """Fill in what the heuristics see."""
    tables, state, shown, work, training = run.tables, run.state, run.shown, run.loads.work, run.loads.training
    tasks, width = work.shape[1], work.shape[1] + training.shape[1]
    for task in range(tasks):
        shown.finished[task], shown.ready[task] = state.progress[task].finish >= 0, is_ready(state, task)
        shown.remaining[task] = max(state.progress[task].remaining, 0.0)
    for employee in range(len(work)):
        person, row = state.people[employee], ((period - 1) * len(work) + employee) * width
        shown.available[employee], shown.experience[employee] = person.share, person.experience
        for task in range(tasks):
            work[employee, task] = 0
        for skill in range(width - tasks):
            training[employee, skill] = tables.loads[genome[row + tasks + skill]]
        for window in range(0, tasks, WINDOW):
            filled = filled_cells(genome, row + window, min(tasks - window, WINDOW))
            while filled:
                task = window + trailing_zeros(filled)
                filled &= filled - np.uint64(1)
                work[employee, task] = tables.loads[genome[row + task]]


@routine
def _show_proficiency(run: Simulation, employee: int) -> None:
    for task in range(len(run.teams)):
        run.shown.proficiency[employee, task] = proficiency_of(run.tables, run.state, employee, task)


@routine
def _apply(run: Simulation, code: int, step: int) -> None:
    loads, shown = run.loads, run.shown
    if code == 0:
        _finished(loads, shown)
    elif code == 1:
        _precedence(loads, shown)
    elif code == 2:
        _skill(loads, shown)
    elif code == 3:
        _availability(loads, shown)
    elif code == 4:
        _manager(loads, shown)
    elif code == 5:
        _training_cap(loads, shown)
    elif code == 6:
        _max_load(loads, shown)
    elif code == 7:
        _max_staff(loads, shown)
    else:
        own, period = run.steps[step], run.state.totals[0].period
        if (not own[1] or call_address(own[1], period, own[3], own[4])) and call_address(own[2], period, 0, 0):
            raise HeuristicError


@routine
def _gather(run: Simulation) -> int:
    """List the loads in `kept`, each employee's work before that employee's training. Returns how many there are."""
    count = 0
    for employee in range(len(run.loads.work)):
        for row, first in ((run.loads.work[employee], 0), (run.loads.training[employee], len(run.teams))):
            booked = 0
            for column in range(len(row)):
                booked |= row[column]
            for column in range(len(row) if booked else 0):
                load = row[column]
                if load:
                    if not (0 < load < len(run.genes) and run.genes[load]):
                        raise InputError("a heuristic left a load that is not one of the instance's loads")
                    entry = run.kept[count]
                    entry.employee, entry.column, entry.load = employee, first + column, load
                    count += 1
    return count


@inlined
def _write_back(run: Simulation, genome: np.ndarray, period: int, count: int) -> None:
    cells = genome[(period - 1) * len(run.kept) : period * len(run.kept)]
    cells[:] = 0
    for entry in run.kept[:count]:
        cells[entry.employee * (len(run.kept) // len(run.loads.work)) + entry.column] = run.genes[entry.load]


@inlined
def _keeps_rules(run: Simulation, count: int) -> bool:
    """Whether the paper's heuristics would leave the loads as they are. This is much quicker than to run them."""
    shown, tasks, sound, last, load = run.shown, len(run.teams), True, -1, 0
    for entry in run.kept[:count]:
        employee, column = entry.employee, entry.column
        last, load = employee, entry.load + load * (employee == last)
        sound &= shown.available[employee] > 0 and load <= shown.max_load[employee]
        if column < tasks:
            run.teams[column].size += 1
            sound &= shown.ready[column] and not shown.finished[column] and shown.proficiency[employee, column] > 0
            sound &= run.teams[column].size <= shown.max_staff[column]
        else:
            sound &= not shown.manager[employee] and shown.levels[employee, column - tasks] < shown.training_cap
    for entry in run.kept[:count]:
        run.teams[min(entry.column, tasks - 1)].size = 0
    return sound


@inlined
def _carry_out(run: Simulation, count: int) -> None:
    tables, state, tasks = run.tables, run.state, len(run.teams)
    for entry in run.kept[:count]:
        if entry.column < tasks:
            team, person = run.teams[entry.column], state.people[entry.employee]
            fit = (run.shown.proficiency[entry.employee, entry.column] + person.experience) / 2
            team.load += entry.load * person.share
            team.weighted_fit += fit * entry.load * person.share
            assign(tables, state, entry.employee, entry.column, entry.load)
    for number in range(count):
        entry = run.kept[number]
        if entry.column >= tasks:
            teach(tables, state, entry.employee, entry.column - tasks, entry.load)
            if number + 1 == count or run.kept[number + 1].employee != entry.employee:
                _show_proficiency(run, entry.employee)
        elif run.teams[entry.column].load:
            team = run.teams[entry.column]
            advance(tables, state, int64(entry.column), team.load, slowdown_of(team.weighted_fit / team.load))
            team.load = team.weighted_fit = 0.0
