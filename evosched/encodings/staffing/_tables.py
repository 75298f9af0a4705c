"""An instance as the arrays that the decoders read.

Skill levels and experience are shares of their caps here, and money is for one percent of one full period.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core import Links
from evosched.core.compiler import inlined
from evosched.model.staffing import (
    TOLERANCE,
    StaffingInstance,
    barred,
    shares_of,
    simple_cost_bound,
    skill_levels,
    terms_of,
)

NEVER = 2**30


def fields(whole: str, real: str = "") -> np.dtype:
    """A record of integer fields and floating-point ones. Kernels read them as attributes."""
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


_TASK = fields("max_staff release soft_deadline hard_deadline predecessors", "effort penalty priority")
# `pattern` is the employee's row of `Tables.shares`, and `last` the last period with any working time.
_EMPLOYEE = fields("manager max_load pattern last", "salary overtime experience experience_gain skill_gain")


class Tables(NamedTuple):
    tasks: np.ndarray
    staff: np.ndarray
    shares: np.ndarray  # by working pattern and period: the time that there is, as a share of a full period
    levels: np.ndarray  # by employee and skill
    barred: np.ndarray  # by task and employee
    newcomers: np.ndarray  # by task and employee: whether the baseline has the task, but not that employee on it
    first_need: np.ndarray  # by task; see `needs_of`
    skill: np.ndarray  # by need
    successors: Links
    lags: np.ndarray  # for each of those links
    loads: np.ndarray  # 0, and then the allowed loads in rising order
    horizon: int
    unit: float  # the effort that one percent of a perfect fit does in one full period
    training_limit: float
    objective: int  # the first one's place among a decoder's scores
    usual_cost: float  # if above 0, cost breaks ties in the deviation, on this scale

    @classmethod
    def of(cls, instance: StaffingInstance, order: Sequence[int], objective: int, breaks_ties: bool) -> "Tables":
        """`order` lists the employees' numbers as the tables shall hold them."""
        network, terms, unit = instance.network, terms_of(instance).tasks, 0.01 / instance.periods_per_month
        employees = [instance.employees[number] for number in order]
        tasks = [
            (
                *(min(task.max_staff or NEVER, len(employees)), own.release),
                *(NEVER if deadline is None else deadline for deadline in (own.soft_deadline, own.hard_deadline)),
                *(len(own.lags), own.effort, task.penalty, instance.priorities[project]),
            )
            for task, own, project in zip(network.tasks, terms, network.project_of, strict=True)
        ]
        patterns = {id(shares): shares for shares in shares_of(instance)}
        rows = {key: row for row, key in enumerate(patterns)}
        staff = [
            (
                *(person.manager, person.max_load, rows[id(shares)], shares.nonzero()[0].max(initial=0)),
                *(person.salary * unit, person.overtime_pay * unit),
                instance.experience_of(person) / instance.experience_cap,
                *(person.learning_rate * unit / cap for cap in (instance.experience_cap, instance.skill_cap)),
            )
            for person, shares in zip(employees, (shares_of(instance)[number] for number in order), strict=True)
        ]
        newcomers = np.zeros((len(network), len(employees)), np.uint8)
        for row, task in zip(newcomers, network.tasks, strict=True):
            if task.baseline_staff:
                row[:] = [person.id not in task.baseline_staff for person in employees]
        numbers = {skill: number for number, skill in enumerate(instance.skills)}
        needs = Links.of([[numbers[skill] for skill in task.skills] for task in network.tasks])
        lags = [terms[after].lags[task] for task, successors in enumerate(network.successors) for after in successors]
        return cls(
            tasks=np.array(tasks, _TASK),
            staff=np.array(staff, _EMPLOYEE),
            shares=np.array([*patterns.values()]),
            levels=np.ascontiguousarray(skill_levels(instance, grown=False).T[order]),
            barred=np.ascontiguousarray(barred(instance)[:, order], np.uint8),
            newcomers=newcomers,
            first_need=needs.first,
            skill=needs.tasks,
            successors=Links.of(network.successors),
            lags=np.array(lags, np.int64),
            loads=np.array([0, *sorted(instance.loads)], np.int64),
            horizon=instance.last_period,
            unit=unit,
            training_limit=(instance.training_limit - TOLERANCE) / instance.skill_cap,
            objective=objective,
            usual_cost=float(breaks_ties and (simple_cost_bound(instance) or 1)),
        )

    @inlined
    def needs_of(self, task: int) -> range:
        """The places in `skill` of the skills that a task needs."""
        return range(self.first_need[task], self.first_need[task + 1])
