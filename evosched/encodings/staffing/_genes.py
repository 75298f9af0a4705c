"""The layout of a dispatch genome: a row of genes for each task, and then one for each course.

A course is one employee learning one skill. Tasks and courses are both jobs, and share their first genes.
"""

from typing import NamedTuple

import numpy as np

from evosched.core.compiler import inlined
from evosched.encodings.staffing._tables import Tables, fields

# PRIORITY: the job of least value picks its people first.
# LOAD:     the most that the task's lead, or the course's learner, gives; as a place in `Tables.loads`.
# FROM:     the period from which a course runs, or from which a task takes the fastest people at any price.
PRIORITY, LOAD, FROM = range(3)
# LEAD, MATE: the employees who work on the task whenever they have time; -1 for nobody.
# SLOWEST:    the highest V at which these two do so, which makes a task wait for a course.
# OVERTIME:   whether these two may work overtime that costs more than their salary.
# PRICE:      the most that any further helper's work may cost, in `Market.price_step`.
# CREW:       the team's size beyond which no such helper joins.
# KEEP:       whether helpers come only from the baseline's team, whatever their price.
LEAD, MATE, SLOWEST, OVERTIME, PRICE, CREW, KEEP, TASK_GENES = range(3, 11)
# TARGET: the level at which the course ends, in steps of the cap.
TARGET, COURSE_GENES = 3, 4

TOP_PRIORITY = 2**16
TOP_PRICE = 14_000
LEVEL_STEPS = 1000


class Market(NamedTuple):
    """What work costs, and what can be learnt. Employees are numbered from the cheapest."""

    rate: np.ndarray  # the least that each employee's time can cost
    surcharge: np.ndarray  # what overtime costs above the salary
    price_step: float
    courses: np.ndarray
    course_of: np.ndarray  # by employee and skill: the course's number, or -1
    holders: np.ndarray  # by skill and word: a bit for each employee who has it from the start
    eligible: np.ndarray  # likewise, two rows for each task: who may work on it, and who of those is in its baseline


def build_market(tables: Tables) -> Market:
    staff = tables.staff
    full = np.maximum(staff["max_load"], 100)
    rate = np.minimum(staff["salary"], (staff["salary"] * 100 + staff["overtime"] * (full - 100)) / full)
    surcharge = np.where(full > 100, np.maximum(staff["overtime"] - staff["salary"], 0), 0)
    needed = np.isin(np.arange(tables.levels.shape[1]), tables.needs.tasks)
    learners = (staff["manager"] == 0) & (staff["skill_gain"] > 0)
    teachable = (tables.levels < tables.training_limit) & learners[:, None] & needed
    course_of = np.full(teachable.shape, -1, np.int32)
    course_of[teachable] = np.arange(teachable.sum())
    courses = np.ascontiguousarray(np.argwhere(teachable), np.int64).view(fields("employee skill")).ravel()
    eligible = np.stack([tables.barred, tables.barred | tables.newcomers], axis=1).reshape(-1, len(staff)) == 0
    price_step = float((rate + surcharge).max() or 1) * 7 / (TOP_PRICE - 1)
    return Market(
        np.maximum.accumulate(rate),
        surcharge,
        price_step,
        courses,
        course_of,
        _bits(tables.levels.T > 0),
        _bits(eligible),
    )


def _bits(table: np.ndarray) -> np.ndarray:
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


def gene_bounds(tables: Tables, market: Market) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest value of each gene."""
    last = len(tables.staff) - 1
    shared = [(0, TOP_PRIORITY), (1, len(tables.loads) - 1), (1, tables.horizon)]
    own = [(-1, last), (-1, last), (1, 7), (0, 1), (0, TOP_PRICE), (0, 0), (0, 0)]
    tasks = np.tile([*shared, *own], (len(tables.tasks), 1))
    tasks[KEEP::TASK_GENES, 1] = tables.newcomers.any(axis=1)
    tasks[CREW::TASK_GENES, 1] = tables.tasks["max_staff"]
    courses = np.tile([*shared, (0, LEVEL_STEPS)], (len(market.courses), 1))
    lower, upper = np.concatenate([tasks, courses]).T
    return lower, upper


@inlined
def row_of(tables: Tables, job: int) -> int:
    """Where a job's genes begin. Courses are numbered on from the last task."""
    return job * COURSE_GENES + min(job, len(tables.tasks)) * (TASK_GENES - COURSE_GENES)
