"""A mutation of the allocation that moves whole jobs: one employee's part in a task, or training in one skill."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import Links, random_below, random_share
from evosched.core.compiler import Compiled, by_address, inlined, inner, routine
from evosched.encodings.staffing import Tables, int64
from evosched.operators._base import CompiledMutation
from evosched.operators.staffing._edits import candidate, random_step


class Reassign(CompiledMutation):
    """Hand a task to somebody else, with training if needed; add or drop a helper; move a task; change a course."""

    name = "reassign"
    fits = ("allocation",)
    _tries = 10
    count: Annotated[int, Field(ge=1, le=10**6, description="The fewest changes to each genome.")] = 1

    def mover(self, problem: Any) -> Compiled:
        return Compiled(reassign, problem.encoding.scratch(new_roster, self.count))


class Roster(NamedTuple):
    tables: Tables
    shortlists: Links
    predecessors: Links
    width: int  # tasks and skills
    changes: int


def new_roster(encoding: Any, changes: int = 1) -> Roster:
    shortlists, predecessors = encoding.neighbours
    return by_address(Roster(encoding.tables, shortlists, predecessors, encoding.space.shape[2], changes))


@inner
def reassign(roster: Roster, genome: np.ndarray, stream: np.ndarray) -> int:
    key = 0
    changes = roster.changes
    while random_share(stream) < 0.25:  # a tight plan may get better only by several at once
        changes += 1
    for _ in range(changes):
        task, draw = _pick_task(roster, genome, stream), random_share(stream)
        if draw < 0.65:
            key += _change_team(roster, genome, task, stream)
        elif draw < 0.85:
            key += _shift_chain(roster, genome, task, stream)
        else:
            key += _change_course(roster, genome, stream)
    return key


@inlined
def _cell(roster: Roster, period: int, employee: int, column: int) -> int:
    return (period * len(roster.tables.staff) + employee) * roster.width + column


@routine
def _job(roster: Roster, genome: np.ndarray, employee: int, column: int) -> tuple[int, int]:
    """A job's summed load, and its last period."""
    load, last = int64(0), int64(roster.tables.horizon - 1)
    for period in range(roster.tables.horizon):
        gene = genome[_cell(roster, period, employee, column)]
        if gene:
            load, last = load + roster.tables.loads[gene], period
    return load, last


@routine
def _rebook(roster: Roster, genome: np.ndarray, employee: int, column: int, load: int, last: int) -> int:
    """Replace a job by `load` in full periods that end in `last`, or as near as they can. Returns the move's key."""
    loads, key = roster.tables.loads, 0
    periods = (load + loads[-1] - 1) // loads[-1]
    first = max(min(last + 1, roster.tables.horizon) - periods, 0)
    for period in range(roster.tables.horizon):
        cell, gene = _cell(roster, period, employee, column), 0
        while period >= first and loads[gene] < min(load, loads[-1]):
            gene += 1
        load -= loads[gene]
        key += (cell + 1) * (gene - int64(genome[cell]))
        genome[cell] = gene
    return key


@inlined
def _predecessor(roster: Roster, task: int, stream: np.ndarray) -> int:
    """A random one, or -1."""
    first, end = int64(roster.predecessors.first[task]), int64(roster.predecessors.first[task + 1])
    return int(int64(roster.predecessors.tasks[first + random_below(stream, end - first)])) if first < end else -1


@inlined
def _pick_task(roster: Roster, genome: np.ndarray, stream: np.ndarray) -> int:
    """Any task, but more often one that is booked past its hard deadline, or one that leads up to such a task."""
    tables = roster.tables
    for _ in range(min(len(tables.tasks) // 2, 16)):
        task, late = random_below(stream, len(tables.tasks)), False
        for period in range(tables.tasks[task].hard_deadline, tables.horizon):
            for employee in range(len(tables.staff)):
                late |= genome[_cell(roster, period, employee, task)] > 0
        if late:
            earlier = task
            while earlier >= 0:
                task, earlier = earlier, _predecessor(roster, earlier, stream) if random_share(stream) < 0.6 else -1
            return task
    return random_below(stream, len(tables.tasks))


@inlined
def _change_team(roster: Roster, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    """One member leaves, or all do, or none; and mostly somebody joins in that member's place."""
    member, members, load, last = -1, 0, roster.tables.loads[-1], roster.tables.horizon - 1
    draw, key = random_share(stream), 0
    for employee in range(len(roster.tables.staff)):
        own_load, own_last = _job(roster, genome, employee, task)
        members += own_load > 0
        if own_load and random_below(stream, members) == 0:
            member, load, last = employee, own_load, own_last
        if own_load and draw < 0.25:
            key += _rebook(roster, genome, employee, task, 0, 0)
    if member >= 0 and 0.25 <= draw < 0.8:
        key += _rebook(roster, genome, member, task, 0, 0)
    if 0.25 <= draw < 0.5 and members > 1:
        return key
    employee = candidate(roster, task, stream)
    for _ in range(3):  # somebody who needs no course is the likelier gain
        if _proficiency(roster, genome, employee, task, -1) < 0.6:
            employee = candidate(roster, task, stream)
    if random_share(stream) < 0.2 or _proficiency(roster, genome, employee, task, -1) == 0:
        change, trained = _train(roster, genome, employee, task, last, stream)
        key, last = key + change, max(last, trained + 1)
    return key + _rebook(roster, genome, employee, task, load, last)


@inlined
def _level(roster: Roster, genome: np.ndarray, employee: int, skill: int) -> float:
    """The level after the booked training."""
    tables, terms = roster.tables, roster.tables.staff[employee]
    load = _job(roster, genome, employee, len(tables.tasks) + skill)[0] * (1 - terms.manager)
    return float(min(tables.levels[employee, skill] + terms.skill_gain * load, 1.0))


@routine
def _proficiency(roster: Roster, genome: np.ndarray, employee: int, task: int, apart_from: int) -> float:
    needs, product = roster.tables.needs, 1.0
    for link in range(needs.first[task], needs.first[task + 1]):
        if needs.tasks[link] != apart_from:
            product *= _level(roster, genome, employee, needs.tasks[link])
    return product


@inlined
def _train(
    roster: Roster, genome: np.ndarray, employee: int, task: int, last: int, stream: np.ndarray
) -> tuple[int, int]:
    """Book courses that end before `last`, mostly for a V of 1. Returns the move's key, and when they end."""
    tables, terms, key, end = roster.tables, roster.tables.staff[employee], 0, 0
    if terms.manager or terms.skill_gain == 0:
        return key, end
    experience = terms.experience + (1 - terms.experience) * min(2 * random_share(stream), 1.0)
    slowdown = 1 + int(6 * random_share(stream) ** 6)
    wanted = max(2 * (7 - slowdown) / 7 - experience, 0.01)
    for link in range(tables.needs.first[task], tables.needs.first[task + 1]):
        skill = int64(tables.needs.tasks[link])
        target = wanted / max(_proficiency(roster, genome, employee, task, skill), wanted)
        if target > _level(roster, genome, employee, skill):
            column, most = len(tables.tasks) + skill, tables.horizon * tables.loads[-1]
            load = 1 + int(min((target - tables.levels[employee, skill]) / terms.skill_gain, most))
            ends = min(_job(roster, genome, employee, column)[1], random_below(stream, max(last, 1)))
            key += _rebook(roster, genome, employee, column, load, ends)
            end = max(end, _job(roster, genome, employee, column)[1])
    return key, end


@inlined
def _shift_chain(roster: Roster, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    """Move a task in time, and half the time a path of its predecessors with it."""
    step, key = random_step(stream, 1, roster.tables.horizon / 2), 0
    for _ in range(1 + random_below(stream, 2) * random_below(stream, 8)):
        for employee in range(len(roster.tables.staff)):
            load, last = _job(roster, genome, employee, task)
            if load:
                room = roster.tables.loads[-1] * max(last + step + 1, 1)
                key += _rebook(roster, genome, employee, task, min(load, room), last + step)
        task = _predecessor(roster, task, stream)
        if task < 0:
            break
    return key


@inlined
def _change_course(roster: Roster, genome: np.ndarray, stream: np.ndarray) -> int:
    """Drop a booked course, change its length, or move it."""
    tables, skills = roster.tables, roster.tables.levels.shape[1]
    courses = len(tables.staff) * skills
    start = random_below(stream, courses)
    for course in range(start, start + courses):
        employee, column = course % courses // skills, len(tables.tasks) + course % skills
        load, last = _job(roster, genome, employee, column)
        if load:
            draw = random_share(stream)
            if draw < 0.4:
                load = 0
            elif draw < 0.8:
                load = max(load + tables.loads[1] * random_step(stream, 1, load / tables.loads[1]), 0)
            else:
                last += random_step(stream, 1, tables.horizon / 2)
            return _rebook(roster, genome, employee, column, load, last)
    return 0
