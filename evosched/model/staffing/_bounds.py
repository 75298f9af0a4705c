"""Lower bounds for `staffing`. Training is taken to be free and instant, so they hold for every plan."""

import math
from functools import lru_cache

import numpy as np

from evosched.model.staffing._instance import SLOWEST, TOLERANCE, Employee, StaffingInstance


def fits(instance: StaffingInstance, grown: bool) -> np.ndarray:
    """Each employee's fit (15) for each task, at the start or at best. It is -1 where a skill is lacking."""
    staff = instance.employees
    levels = np.array([[person.skills.get(skill, 0.0) for person in staff] for skill in instance.skills])
    experience = np.array([instance.experience_of(person) / instance.experience_cap for person in staff])
    if grown:
        rates = np.array([person.learning_rate for person in staff])
        experience[rates > 0] = 1
        # The last lesson may carry a level past the training cap.
        top = instance.training_limit + rates * max(instance.loads) / 100 / instance.periods_per_month
        taught = np.array([person.can_train for person in staff]) & (levels.reshape(-1, len(staff)) < top)
        levels = np.where(taught & (instance.training_limit > 0), top, levels.reshape(-1, len(staff)))
    shares = dict(zip(instance.skills, np.minimum(levels / instance.skill_cap, 1), strict=True))
    table = np.empty((len(instance.network), len(staff)))
    for row, task in zip(table, instance.network.tasks, strict=True):
        needed = np.array([np.ones(len(staff)), *(shares[skill] for skill in task.skills)])
        row[:] = np.where(needed.all(axis=0), (needed.prod(axis=0) + experience) / 2, -1)
    return table


def slowdowns(fit: np.ndarray) -> np.ndarray:
    """V of (17) for people who work alone; infinite for those who may not."""
    return np.where(fit < 0, np.inf, np.maximum(1, SLOWEST - np.floor(SLOWEST * fit + TOLERANCE)))


def top_loads(instance: StaffingInstance) -> np.ndarray:
    """The most that each employee can give to one task, as a fraction."""
    allowed = (max(load for load in instance.loads if load <= person.max_load) for person in instance.employees)
    return np.fromiter(allowed, float) / 100


@lru_cache(maxsize=4)
def _least_work(instance: StaffingInstance) -> tuple[list[float], list[int]]:
    """For each task: the person-periods and the periods that it takes at the least."""
    step, top = math.gcd(*instance.loads) / 100, top_loads(instance)
    work, periods = [], []
    for task, slowdown in zip(instance.network.tasks, slowdowns(fits(instance, grown=True)), strict=True):
        able = np.isfinite(slowdown)
        needed = 0 if task.milestone else (task.effort - 2 * TOLERANCE) * instance.periods_per_month * slowdown.min()
        work.append(math.ceil(needed / step) * step)
        periods.append(math.ceil(needed / np.sort(top[able])[::-1][: task.max_staff].sum()) if needed else 0)
    return work, periods


def earliest_finishes(instance: StaffingInstance) -> list[int]:
    """When each task could finish if every task had its best team to itself."""
    periods = _least_work(instance)[1]
    return [head + length for head, length in zip(instance.network.heads(periods), periods, strict=True)]


def _periods_present(instance: StaffingInstance, employee: Employee, end: int) -> int:
    first, last = instance.periods_of(employee)
    return max(0, min(last, end) - first + 1)


def cheapest_rate(employee: Employee) -> float:
    """The least that a person-month of this employee can cost: below the salary if overtime is cheaper."""
    load = max(employee.max_load / 100, 1)
    return min(employee.salary, (employee.salary + employee.overtime_pay * (load - 1)) / load)


def cost_bound(instance: StaffingInstance) -> float:
    """The least work, bought from the cheapest hours within the horizon, plus the penalties that links force."""
    offers = []
    for employee in instance.employees:
        periods, rate = _periods_present(instance, employee, instance.last_period), cheapest_rate(employee)
        offers.append((rate, periods * min(employee.max_load, 100) / 100))
        offers.append((max(rate, employee.overtime_pay), periods * max(employee.max_load - 100, 0) / 100))
    wanted, wages = math.fsum(_least_work(instance)[0]), 0.0
    for rate, amount in sorted(offers):
        wages += rate * min(amount, wanted) / instance.periods_per_month
        wanted -= min(amount, wanted)
    tasks = zip(instance.network.tasks, earliest_finishes(instance), strict=True)
    penalties = sum(task.penalty * max(0, finish - (task.soft_deadline or finish)) for task, finish in tasks)
    return round(wages + penalties, 7)


def duration_bound(instance: StaffingInstance) -> int:
    """The longest chain of tasks, or the time that the whole staff needs for the least work."""
    wanted = math.fsum(_least_work(instance)[0]) - 1e-6
    low, high = max(earliest_finishes(instance)), instance.last_period
    while low < high:
        end = (low + high) // 2
        hours = sum(_periods_present(instance, person, end) * person.max_load / 100 for person in instance.employees)
        low, high = (low, end) if hours >= wanted else (end + 1, high)
    return low


def ample_horizon(instance: StaffingInstance) -> int:
    """Time for everyone to arrive, for lacking skills to be taught, and for each task in turn by a middling hand."""
    top, staff = top_loads(instance), instance.employees
    total = max(instance.periods_of(person)[0] for person in staff)
    for task, slowdown in zip(instance.network.tasks, slowdowns(fits(instance, grown=False)), strict=True):
        able = np.isfinite(slowdown)
        pace = np.median(slowdown[able] / top[able]) if able.any() else SLOWEST / top.min()
        total += math.ceil(task.effort * instance.periods_per_month * pace) + (0 if able.any() else len(task.skills))
    deadlines = (task.hard_deadline or task.soft_deadline or 0 for task in instance.network.tasks)
    return max(total, *deadlines)
