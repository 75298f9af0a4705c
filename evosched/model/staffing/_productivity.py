"""How fast each employee can work on each task. An instance needs this to settle its own horizon."""

import math
from typing import Any

import numpy as np

from evosched.model._errors import owned_by, quote
from evosched.model.project._worktime import FAR
from evosched.model.staffing._entries import TOLERANCE, Employee

SLOWEST = 7  # V of (17) for a team with no fit at all


def skill_levels(instance: Any, grown: bool) -> np.ndarray:
    """By skill and employee: the level as a share of the cap, at the start or after all the training allowed."""
    staff = instance.employees
    levels = np.array([[person.skills.get(skill, 0.0) for person in staff] for skill in instance.skills])
    levels = levels.reshape(-1, len(staff))
    if grown:
        # The last lesson may carry a level past the training cap.
        lesson = max(instance.loads) / 100 / instance.periods_per_month * max(one.max() for one in instance._shares)
        top = instance.training_limit + lesson * np.array([person.learning_rate for person in staff])
        taught = np.array([person.can_train for person in staff]) & (levels < instance.training_limit - TOLERANCE)
        levels = np.where(taught, top, levels)
    return np.asarray(np.minimum(levels / instance.skill_cap, 1))


def fits(instance: Any, grown: bool) -> np.ndarray:
    """Each employee's fit (15) for each task, at the start or at best. It is -1 for those who cannot do it."""
    staff = instance.employees
    experience = np.array([instance.experience_of(person) / instance.experience_cap for person in staff])
    experience[[grown and person.learning_rate > 0 for person in staff]] = 1
    shares = dict(zip(instance.skills, skill_levels(instance, grown), strict=True))
    table = np.empty((len(instance.network), len(staff)))
    for row, task in zip(table, instance.network.tasks, strict=True):
        needed = np.array([np.ones(len(staff)), *(shares[skill] for skill in task.skills)])
        row[:] = np.where(needed.all(axis=0), (needed.prod(axis=0) + experience) / 2, -1)
    return np.where(barred(instance), -1, table)


def barred(instance: Any) -> np.ndarray:
    """By task and employee: whether the task's `staff` or `exclude` keeps the employee off it."""
    ids = np.array([person.id for person in instance.employees], object)
    table = np.zeros((len(instance.network), len(ids)), bool)
    for row, task in zip(table, instance.network.tasks, strict=True):
        if task.staff or task.exclude:
            row[:] = [name in task.exclude or (bool(task.staff) and name not in task.staff) for name in ids]
    return table


def slowdowns(fit: np.ndarray) -> np.ndarray:
    """V of (17) for people who work alone; infinite for those who may not."""
    return np.where(fit < 0, np.inf, np.maximum(1, SLOWEST - np.floor(SLOWEST * fit + TOLERANCE)))


def top_loads(instance: Any) -> np.ndarray:
    """The most that each employee can give to one task, as a fraction."""
    allowed = (max(load for load in instance.loads if load <= person.max_load) for person in instance.employees)
    return np.fromiter(allowed, float) / 100


def cheapest_rate(employee: Employee) -> float:
    """The least that a person-month of this employee can cost: below the salary if overtime is cheaper."""
    load = max(employee.max_load / 100, 1)
    return min(employee.salary, (employee.salary + employee.overtime_pay * (load - 1)) / load)


def priced_hours(instance: Any, edges: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The least price of a person-month, and the person-months between each two of the instants `edges`.

    Both have a first axis for plain time and overtime, and a second for the employees.
    """
    staff = instance.employees
    rates = [(cheapest_rate(one), max(cheapest_rate(one), one.overtime_pay)) for one in staff]
    loads = np.array([(min(one.max_load, 100), max(one.max_load - 100, 0)) for one in staff]) / 100
    months = np.array([np.diff(shares.cumsum()[edges]) for shares in instance._shares]) / instance.periods_per_month
    return np.array(rates).T, loads.T[:, :, None] * months


def ample_horizon(instance: Any) -> int:
    """Time for everyone to arrive, for lacking skills to be taught, and for each task in turn at the median pace."""
    staff, axis, tasks = instance.employees, instance._axis, instance._terms.tasks
    week = set(axis.calendar.week) if axis.calendar else set()
    days = np.array([max(len(week & {*one.week}), 1) / len(week) if one.week and week else 1 for one in staff])
    top, busy = top_loads(instance) * days, 0
    for task, terms, slowdown in zip(instance.network.tasks, tasks, slowdowns(fits(instance, False)), strict=True):
        able = np.isfinite(slowdown)
        pace = np.median(slowdown[able] / top[able]) if able.any() else SLOWEST / top.min()
        busy += math.ceil(terms.effort * instance.periods_per_month * pace) + (0 if able.any() else len(task.skills))
        busy += max(terms.lags.values(), default=0)
    begin, away = max(terms.release for terms in tasks) + 1, 0
    for number, person in enumerate(staff):
        with owned_by(f"employee {quote(person.id)}", ("employees", number)):
            begin = max(begin, instance.periods_of(person)[0], axis.instants(person.first_day or 0)[1] + 1)
            away = max(away, sum(math.ceil((end - at) / axis.length) for at, end in axis.absences(person) if end < FAR))
    end = begin + busy + away
    while axis.edge(end) - axis.edge(begin) < (busy + away) * axis.length and end < 2 * (begin + busy + away) + 8:
        end += 1  # holidays have shortened some periods
    return max(end, *(terms.hard_deadline or terms.soft_deadline or 0 for terms in tasks))
