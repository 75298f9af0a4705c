"""An instance as the arrays that the decoders read, and the state that they write.

Skill levels and experience are shares of their caps here, and money is for one percent of one full period.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.core import Links
from evosched.model.staffing import TOLERANCE, StaffingInstance, barred, simple_cost_bound, skill_levels

NEVER = 2**30

# numba compiles a function anew for each type of argument, and a constant is a type of its own.
# Numbers that are passed on go through this first.
int64: Any = np.int64


def fields(whole: str, real: str = "") -> np.dtype:
    """A record of integer fields and floating-point ones. Kernels read them as attributes."""
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


_TASK = fields("max_staff release soft_deadline hard_deadline predecessors", "effort penalty priority")
# `times` is the employee's row of `Tables.shares`, and `last` the last period with any working time.
_EMPLOYEE = fields("manager max_load times last", "salary overtime experience experience_gain skill_gain")
# A task may be worked on once it is `waiting` for no predecessor, in the periods after `ready`.
_PROGRESS = fields("waiting ready start finish", "remaining")
_PERSON = fields("work training", "experience share")
_TOTALS = fields("decodes period finished followed_up released end deviation", "wages penalties violation")


class Tables(NamedTuple):
    tasks: np.ndarray
    staff: np.ndarray
    shares: np.ndarray  # by working pattern and period: the time that there is, as a share of a full period
    levels: np.ndarray  # by employee and skill
    barred: np.ndarray  # by task and employee
    newcomers: np.ndarray  # by task and employee: whether the baseline has the task, but not that employee on it
    needs: Links  # each task's skills
    successors: Links
    lags: np.ndarray  # for each of those links
    loads: np.ndarray  # 0, and then the allowed loads in rising order
    horizon: int
    unit: float  # the effort that one percent of a perfect fit does in one full period
    training_limit: float
    objective: int  # the first one's place among a decoder's scores
    usual_cost: float  # if above 0, cost breaks ties in the deviation, on this scale


class State(NamedTuple):
    progress: np.ndarray
    people: np.ndarray
    levels: np.ndarray
    joined: np.ndarray  # by task and employee: the last decode in which a newcomer was counted
    finished: np.ndarray  # tasks in the order in which they finish
    released: np.ndarray  # tasks in the order in which their predecessors finish
    totals: np.ndarray  # one record


def build_tables(instance: StaffingInstance, order: Sequence[int], objective: int, breaks_ties: bool) -> Tables:
    """`order` lists the employees' numbers as the tables shall hold them."""
    network, terms, unit = instance.network, instance._terms.tasks, 0.01 / instance.periods_per_month
    employees = [instance.employees[number] for number in order]
    tasks = [
        (
            *(min(task.max_staff or NEVER, len(employees)), own.release),
            *(NEVER if deadline is None else deadline for deadline in (own.soft_deadline, own.hard_deadline)),
            *(len(own.lags), own.effort, task.penalty, instance.priorities[project]),
        )
        for task, own, project in zip(network.tasks, terms, network.project_of, strict=True)
    ]
    patterns = {id(shares): shares for shares in instance._shares}
    rows = {key: row for row, key in enumerate(patterns)}
    staff = [
        (
            *(person.manager, person.max_load, rows[id(shares)], shares.nonzero()[0].max(initial=0)),
            *(person.salary * unit, person.overtime_pay * unit),
            instance.experience_of(person) / instance.experience_cap,
            *(person.learning_rate * unit / cap for cap in (instance.experience_cap, instance.skill_cap)),
        )
        for person, shares in zip(employees, (instance._shares[number] for number in order), strict=True)
    ]
    newcomers = np.zeros((len(network), len(employees)), np.uint8)
    for row, task in zip(newcomers, network.tasks, strict=True):
        if task.baseline_staff:
            row[:] = [person.id not in task.baseline_staff for person in employees]
    numbers = {skill: number for number, skill in enumerate(instance.skills)}
    lags = [terms[after].lags[task] for task, successors in enumerate(network.successors) for after in successors]
    return Tables(
        tasks=np.array(tasks, _TASK),
        staff=np.array(staff, _EMPLOYEE),
        shares=np.array([*patterns.values()]),
        levels=np.ascontiguousarray(skill_levels(instance, grown=False).T[order]),
        barred=np.ascontiguousarray(barred(instance)[:, order], np.uint8),
        newcomers=newcomers,
        needs=Links.of([[numbers[skill] for skill in task.skills] for task in network.tasks]),
        successors=Links.of(network.successors),
        lags=np.array(lags, np.int64),
        loads=np.array([0, *sorted(instance.loads)], np.int64),
        horizon=instance.last_period,
        unit=unit,
        training_limit=(instance.training_limit - TOLERANCE) / instance.skill_cap,
        objective=objective,
        usual_cost=float(breaks_ties and (simple_cost_bound(instance) or 1)),
    )


def new_state(tables: Tables) -> State:
    size = len(tables.tasks)
    return State(
        np.zeros(size, _PROGRESS),
        np.zeros(len(tables.staff), _PERSON),
        np.zeros_like(tables.levels),
        np.zeros(tables.newcomers.shape if tables.newcomers.any() else (0, 0), np.int64),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint32),
        np.zeros(1, _TOTALS),
    )
