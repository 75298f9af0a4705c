"""The layout of a dispatch genome: a row of genes for each task, and then one for each course.

A course is one employee learning one skill. Tasks and courses are both jobs, and courses are numbered on from the
last task.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined
from evosched.encodings._space import Space
from evosched.encodings.staffing._tables import Tables, fields

TOP_PRIORITY = 2**16
TOP_PRICE = 14_000
LEVEL_STEPS = 1000
_TASK_GENES, _COURSE_GENES = 10, 4


class Gene(IntEnum):
    """A gene's place in its job's row. All jobs have the first three."""

    PRIORITY = 0  # the job of least value picks its people first
    LOAD = 1  # the most that the task's lead, or the course's learner, gives; as a place in `Tables.loads`
    FROM = 2  # the period from which a course runs, or from which a task takes the fastest people at any price
    TARGET = 3  # a course's last gene: the level at which it ends, in `LEVEL_STEPS` of the cap
    LEAD = 3  # an employee who works on the task whenever they have time, or -1
    MATE = 4  # a second such employee
    SLOWEST = 5  # the highest V at which these two do so, which makes a task wait for a course
    OVERTIME = 6  # whether these two may work overtime that costs more than their salary
    PRICE = 7  # the most that any further helper's work may cost, in `Market.price_step`
    CREW = 8  # the team's size beyond which no such helper joins
    KEEP = 9  # whether helpers come only from the baseline's team, whatever their price


class Market(NamedTuple):
    """What work costs, and what can be learnt. Employees are numbered from the cheapest."""

    tasks: int
    rate: np.ndarray  # the least that each employee's time can cost
    surcharge: np.ndarray  # what overtime costs above the salary
    price_step: float
    courses: np.ndarray
    course_of: np.ndarray  # by employee and skill: the course's number as a job, or -1
    holders: np.ndarray  # by skill and word: a bit for each employee who has it from the start
    eligible: np.ndarray  # likewise, two rows for each task: who may work on it, and who of those is in its baseline

    @classmethod
    def of(cls, tables: Tables) -> "Market":
        staff, tasks = tables.staff, len(tables.tasks)
        full = np.maximum(staff["max_load"], 100)
        rate = np.minimum(staff["salary"], (staff["salary"] * 100 + staff["overtime"] * (full - 100)) / full)
        surcharge = np.where(full > 100, np.maximum(staff["overtime"] - staff["salary"], 0), 0)
        needed = np.isin(np.arange(tables.levels.shape[1]), tables.skill)
        learners = (staff["manager"] == 0) & (staff["skill_gain"] > 0)
        teachable = (tables.levels < tables.training_limit) & learners[:, None] & needed
        course_of = np.full(teachable.shape, -1, np.int32)
        course_of[teachable] = tasks + np.arange(teachable.sum())
        courses = np.ascontiguousarray(np.argwhere(teachable), np.int64).view(fields("employee skill")).ravel()
        eligible = np.stack([tables.barred, tables.barred | tables.newcomers], axis=1).reshape(-1, len(staff)) == 0
        price_step = float((rate + surcharge).max() or 1) * 7 / (TOP_PRICE - 1)
        rising, holders = np.maximum.accumulate(rate), _bits(tables.levels.T > 0)
        return cls(tasks, rising, surcharge, price_step, courses, course_of, holders, _bits(eligible))

    def space(self, tables: Tables) -> Space:
        """The least and the greatest value of each gene."""
        last = len(tables.staff) - 1
        shared = [(0, TOP_PRIORITY), (1, len(tables.loads) - 1), (1, tables.horizon)]
        own = [(-1, last), (-1, last), (1, 7), (0, 1), (0, TOP_PRICE), (0, 0), (0, 0)]
        tasks = np.tile([*shared, *own], (self.tasks, 1))
        tasks[Gene.KEEP :: _TASK_GENES, 1] = tables.newcomers.any(axis=1)
        tasks[Gene.CREW :: _TASK_GENES, 1] = tables.tasks["max_staff"]
        courses = np.tile([*shared, (0, LEVEL_STEPS)], (len(self.courses), 1))
        return Space(*np.concatenate([tasks, courses]).T)

    def owners(self) -> np.ndarray:
        """For each gene: its task, or the count of tasks plus the employee whose course it is."""
        learners = self.tasks + self.courses["employee"]
        return np.append(np.arange(self.tasks).repeat(_TASK_GENES), learners.repeat(_COURSE_GENES))

    @inlined
    def place(self, job: int, gene: int) -> int:
        """Where one of a job's genes lies in a genome."""
        return job * _COURSE_GENES + min(job, self.tasks) * (_TASK_GENES - _COURSE_GENES) + gene

    @inlined
    def read(self, genome: np.ndarray, job: int, gene: int) -> Any:
        return np.int64(genome[np.uint64(self.place(job, gene))])

    @inlined
    def course(self, job: int) -> Any:
        """The `employee` and the `skill` of a course."""
        return self.courses[job - self.tasks]


def _bits(table: np.ndarray) -> np.ndarray:
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")
