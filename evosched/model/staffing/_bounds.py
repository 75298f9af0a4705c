"""Lower bounds for `staffing`. The simple ones take training to be free and instant."""

import math
from functools import lru_cache

import numpy as np

from evosched.model.staffing._entries import TOLERANCE
from evosched.model.staffing._instance import StaffingInstance
from evosched.model.staffing._linear_program import MOST_PAIRS, linear_bound
from evosched.model.staffing._productivity import fits, priced_hours, slowdowns, top_loads


@lru_cache(maxsize=4)
def least_work(instance: StaffingInstance) -> tuple[list[float], list[int]]:
    """For each task: the person-periods and the periods that it takes at the least."""
    shares = {id(one): one for one in instance._shares}.values()
    whole = all(np.isin(one, (0, 1)).all() for one in shares)  # so that work comes in steps of the loads
    step, top = math.gcd(*instance.loads) / 100, top_loads(instance) * max(1, *(one.max() for one in shares))
    work, periods = [], []
    for number, slowdown in enumerate(slowdowns(fits(instance, grown=True))):
        effort, most = instance._terms.tasks[number].effort, instance.network.tasks[number].max_staff
        needed = effort > TOLERANCE and (effort - 2 * TOLERANCE) * instance.periods_per_month * slowdown.min()
        work.append(math.ceil(needed / step) * step if whole else needed)
        periods.append(math.ceil(needed / np.sort(top[np.isfinite(slowdown)])[::-1][:most].sum()) if needed else 0)
    return work, periods


def simple_cost_bound(instance: StaffingInstance) -> float:
    """The least work, bought from the cheapest hours within the horizon, plus the penalties that links force."""
    (work, lengths), wages = least_work(instance), 0.0
    rates, hours = priced_hours(instance, [0, instance.last_period])
    wanted = math.fsum(work) / instance.periods_per_month
    for rate, amount in sorted(zip(rates.ravel().tolist(), hours.ravel().tolist(), strict=True)):
        wages += rate * min(amount, wanted)
        wanted -= min(amount, wanted)
    tasks = zip(instance.network.tasks, instance._terms.tasks, instance._terms.earliest_finishes(lengths), strict=True)
    return round(wages + sum(task.penalty * terms.periods_late(finish) for task, terms, finish in tasks), 7)


def cost_bound(instance: StaffingInstance) -> float:
    """The optimum of a linear program in which learning takes time and money, or a simpler bound for large teams.

    Args:
        instance: The projects and their staff.

    Returns:
        A cost that no plan can beat.
    """
    return _best_cost_bound(instance)


@lru_cache(maxsize=64)
def _best_cost_bound(instance: StaffingInstance) -> float:
    simple = simple_cost_bound(instance)
    if len(instance.network) * len(instance.employees) > MOST_PAIRS:
        return simple
    linear = linear_bound(instance, *least_work(instance))
    return round(linear, 7) if linear > simple * (1 + 1e-8) else simple


def duration_bound(instance: StaffingInstance) -> int:
    """The longest chain of tasks, or the time that the whole staff needs for the least work.

    Args:
        instance: The projects and their staff.

    Returns:
        A period before which no plan can finish.
    """
    work, lengths = least_work(instance)
    hours = sum(shares * one.max_load / 100 for one, shares in zip(instance.employees, instance._shares, strict=True))
    enough = int(np.searchsorted(np.cumsum(hours), math.fsum(work) - 1e-6))
    return max(min(enough, instance.last_period), *instance._terms.earliest_finishes(lengths))


def deviation_bound(instance: StaffingInstance) -> int:
    """The tasks with work left that nobody in the baseline's team can still work on."""
    ids = np.array([person.id for person in instance.employees], object)
    able = (fits(instance, grown=True) >= 0) & [shares.any() for shares in instance._shares]
    return sum(
        bool(task.baseline_staff) and terms.effort > TOLERANCE and not {*ids[row]} & {*task.baseline_staff}
        for task, terms, row in zip(instance.network.tasks, instance._terms.tasks, able, strict=True)
    )
