"""A mutation of the allocation that moves whole jobs: one employee's part in a task, or training in one skill."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share
from evosched.core.compiler import Compiled, by_address, inlined, inner, routine
from evosched.encodings.staffing import Neighbours, Tables
from evosched.operators._base import CompiledMutation
from evosched.operators.staffing._restaff import random_step


class Reassign(CompiledMutation):
    """Hand a task to somebody else, with training if needed; add or drop a helper; move a task; change a course."""

    name = "reassign"
    fits = ("allocation",)
    _tries = 10
    count: Annotated[int, Field(ge=1, le=10**6, description="The fewest changes to each genome.")] = 1

    def mover(self, problem: Any) -> Compiled:
        return Compiled(reassign, problem.encoding.scratch(Reassigner.of, self.count))


class Reassigner(NamedTuple):
    """The changes that `reassign` chooses from. Each returns its part of the move's key."""

    tables: Tables
    neighbours: Neighbours
    width: int  # tasks and skills
    changes: int

    @classmethod
    def of(cls, encoding: Any, changes: int = 1) -> "Reassigner":
        return by_address(cls(encoding.tables, encoding.neighbours, encoding.space.shape[2], changes))

    @inlined
    def _cell(self, period: int, employee: int, column: int) -> int:
        return (period * len(self.tables.staff) + employee) * self.width + column

    @routine
    def _job(self, genome: np.ndarray, employee: int, column: int) -> tuple[int, int]:
        """A job's summed load, and its last period."""
        load, last = 0, self.tables.horizon - 1
        for period in range(self.tables.horizon):
            gene = genome[self._cell(period, employee, column)]
            if gene:
                load, last = load + self.tables.loads[gene], period
        return load, last

    @routine
    def _rebook(self, genome: np.ndarray, employee: int, column: int, load: int, last: int) -> int:
        """Replace a job by `load` in full periods that end in `last`, or as near to it as they can."""
        loads, key = self.tables.loads, 0
        periods = (load + loads[-1] - 1) // loads[-1]
        first = max(min(last + 1, self.tables.horizon) - periods, 0)
        for period in range(self.tables.horizon):
            cell, gene = self._cell(period, employee, column), 0
            while period >= first and loads[gene] < min(load, loads[-1]):
                gene += 1
            load -= loads[gene]
            key += (cell + 1) * (gene - genome[cell])
            genome[cell] = gene
        return key

    @inlined
    def pick_task(self, genome: np.ndarray, stream: np.ndarray) -> int:
        """Any task, but more often one that is booked past its hard deadline, or one that leads up to such a task."""
        tables = self.tables
        for _ in range(min(len(tables.tasks) // 2, 16)):
            task, late = random_below(stream, len(tables.tasks)), False
            for period in range(tables.tasks[task].hard_deadline, tables.horizon):
                for employee in range(len(tables.staff)):
                    late |= genome[self._cell(period, employee, task)] > 0
            if late:
                earlier = task
                while earlier >= 0:
                    task = earlier
                    earlier = self.neighbours.predecessor(task, stream) if random_share(stream) < 0.6 else -1
                return task
        return random_below(stream, len(tables.tasks))

    @inlined
    def change_team(self, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
        """One member leaves, or all do, or none; and mostly somebody joins in that member's place."""
        member, members, load, last = -1, 0, self.tables.loads[-1], self.tables.horizon - 1
        draw, key = random_share(stream), 0
        for employee in range(len(self.tables.staff)):
            own_load, own_last = self._job(genome, employee, task)
            members += own_load > 0
            if own_load and random_below(stream, members) == 0:
                member, load, last = employee, own_load, own_last
            if own_load and draw < 0.25:
                key += self._rebook(genome, employee, task, 0, 0)
        if member >= 0 and 0.25 <= draw < 0.8:
            key += self._rebook(genome, member, task, 0, 0)
        if 0.25 <= draw < 0.5 and members > 1:
            return key
        employee = self.neighbours.candidate(task, stream)
        for _ in range(3):  # somebody who needs no course is the likelier gain
            if self._proficiency(genome, employee, task, -1) < 0.6:
                employee = self.neighbours.candidate(task, stream)
        if random_share(stream) < 0.2 or self._proficiency(genome, employee, task, -1) == 0:
            change, trained = self._train(genome, employee, task, last, stream)
            key, last = key + change, max(last, trained + 1)
        return key + self._rebook(genome, employee, task, load, last)

    @inlined
    def _level(self, genome: np.ndarray, employee: int, skill: int) -> float:
        """The level after the booked training."""
        tables, person = self.tables, self.tables.staff[employee]
        load = self._job(genome, employee, len(tables.tasks) + skill)[0] * (1 - person.manager)
        return float(min(tables.levels[employee, skill] + person.skill_gain * load, 1.0))

    @routine
    def _proficiency(self, genome: np.ndarray, employee: int, task: int, apart_from: int) -> float:
        product = 1.0
        for need in self.tables.needs_of(task):
            if self.tables.skill[need] != apart_from:
                product *= self._level(genome, employee, self.tables.skill[need])
        return product

    @inlined
    def _train(self, genome: np.ndarray, employee: int, task: int, last: int, stream: np.ndarray) -> tuple[int, int]:
        """Book courses that end before `last`, mostly for a V of 1. Returns the move's key, and when they end."""
        tables, person, key, end = self.tables, self.tables.staff[employee], 0, 0
        if person.manager or person.skill_gain == 0:
            return key, end
        experience = person.experience + (1 - person.experience) * min(2 * random_share(stream), 1.0)
        slowdown = 1 + int(6 * random_share(stream) ** 6)
        wanted = max(2 * (7 - slowdown) / 7 - experience, 0.01)
        for need in tables.needs_of(task):
            skill = tables.skill[need]
            target = wanted / max(self._proficiency(genome, employee, task, skill), wanted)
            if target > self._level(genome, employee, skill):
                column, most = len(tables.tasks) + skill, tables.horizon * tables.loads[-1]
                load = 1 + int(min((target - tables.levels[employee, skill]) / person.skill_gain, most))
                ends = min(self._job(genome, employee, column)[1], random_below(stream, max(last, 1)))
                key += self._rebook(genome, employee, column, load, ends)
                end = max(end, self._job(genome, employee, column)[1])
        return key, end

    @inlined
    def shift_chain(self, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
        """Move a task in time, and half the time a path of its predecessors with it."""
        step, key = random_step(stream, 1, self.tables.horizon / 2), 0
        for _ in range(1 + random_below(stream, 2) * random_below(stream, 8)):
            for employee in range(len(self.tables.staff)):
                load, last = self._job(genome, employee, task)
                if load:
                    room = self.tables.loads[-1] * max(last + step + 1, 1)
                    key += self._rebook(genome, employee, task, min(load, room), last + step)
            task = self.neighbours.predecessor(task, stream)
            if task < 0:
                break
        return key

    @inlined
    def change_course(self, genome: np.ndarray, stream: np.ndarray) -> int:
        """Drop a booked course, change its length, or move it."""
        tables, skills = self.tables, self.tables.levels.shape[1]
        courses = len(tables.staff) * skills
        start = random_below(stream, courses)
        for course in range(start, start + courses):
            employee, column = course % courses // skills, len(tables.tasks) + course % skills
            load, last = self._job(genome, employee, column)
            if load:
                draw = random_share(stream)
                if draw < 0.4:
                    load = 0
                elif draw < 0.8:
                    load = max(load + tables.loads[1] * random_step(stream, 1, load / tables.loads[1]), 0)
                else:
                    last += random_step(stream, 1, tables.horizon / 2)
                return self._rebook(genome, employee, column, load, last)
        return 0


@inner
def reassign(reassigner: Reassigner, genome: np.ndarray, stream: np.ndarray) -> int:
    key, changes = 0, reassigner.changes
    while random_share(stream) < 0.25:  # a tight plan may get better only by several at once
        changes += 1
    for _ in range(changes):
        task, draw = reassigner.pick_task(genome, stream), random_share(stream)
        if draw < 0.65:
            key += reassigner.change_team(genome, task, stream)
        elif draw < 0.85:
            key += reassigner.shift_chain(genome, task, stream)
        else:
            key += reassigner.change_course(genome, stream)
    return key
