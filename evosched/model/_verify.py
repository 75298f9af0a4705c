"""`check` and `verify` run the independent checker. Each problem's own rules are in its package's `_check.py`."""

import math
from collections.abc import Collection

from evosched.model._errors import InputError
from evosched.model._instance import Instance
from evosched.model._kinds import problem_kind
from evosched.model._result import Result
from evosched.model._schedule import Schedule


def same_figure(first: float, second: float) -> bool:
    """Equal but for the rounding of sums taken in another order."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-6)


def check(instance: Instance, schedule: Schedule, user_objectives: Collection[str] = ()) -> list[str]:
    """Everything that a schedule breaks or misstates.

    Args:
        instance: The instance that the schedule is for.
        schedule: Any schedule, whoever made it.
        user_objectives: The names of objectives to take on trust.

    Returns:
        A line for each fault, and none if the schedule is right.

    Raises:
        InputError: The schedule is one of another problem.
    """
    kind = problem_kind(instance.problem)
    if not isinstance(schedule, kind.schedule):
        raise InputError(f"this is not a schedule for a {instance.problem} instance")
    violations, actual = kind.audit(instance, schedule)
    if not violations and any(task.because for task in schedule.tasks):
        from evosched.model.rcpsp._check_reasons import check_reasons

        violations = check_reasons(instance, schedule)
    for name, claimed in schedule.objectives.items():
        if name in actual:
            if not same_figure(claimed, actual[name]):
                violations.append(f"{name} is given as {claimed}, but is {actual[name]}")
        elif name not in kind.goals and name not in user_objectives:
            violations.append(f"{name} is not an objective of {instance.problem}")
    return violations


def verify(instance: Instance, result: Result) -> list[str]:
    """Everything that is wrong with a result's schedules or its status, as far as plain Python can tell.

    A bound that a kernel proved is taken on trust here. `evosched.verify` works that out again too.

    Args:
        instance: The instance that was solved.
        result: What `solve` or `read_result` gave.

    Returns:
        A line for each fault, and none if all is right.

    Raises:
        InputError: The result is for another problem.
    """
    if result.problem != instance.problem:
        raise InputError(f"the result is for {result.problem}, but the instance is {instance.problem}")
    if not result.solutions:
        return ["the result holds no schedule"]
    violations = [
        f"solution {number}: {violation}" if len(result.solutions) > 1 else violation
        for number, schedule in enumerate(result.solutions, 1)
        for violation in check(instance, schedule, result.user_objectives)
    ]
    return violations or _false_claims(instance, result)


def _false_claims(instance: Instance, result: Result) -> list[str]:
    if result.status == "not_found":
        return ["the status is not_found, but the result holds a schedule"]
    figures = result.best.objectives
    name = next(iter(result.objectives or figures), "")
    if name not in figures:
        return [f"the schedule gives no value for {name or 'any objective'}"]
    value, low, high = figures[name], result.lower_bound, result.upper_bound
    if any(bound is not None and same_figure(value, bound) for bound in (low, high)):
        own = result.status == "optimal" and result.proved_by in (None, "checker")
        return _unproved(instance, name, value) if own else []
    if result.status == "optimal":
        return [f"the status is optimal, but {name} {value} does not meet a bound"]
    if (low is not None and value < low) or (high is not None and value > high):
        return [f"{name} {value} lies beyond the result's own bound"]
    return []


def _unproved(instance: Instance, name: str, value: float) -> list[str]:
    """The result's own bound proves nothing, so it is worked out again."""
    bound = problem_kind(instance.problem).bound(name, instance)
    if bound is not None and same_figure(value, bound):
        return []
    known = "the checker knows no bound" if bound is None else f"the checker's own bound is {bound:g}"
    return [f"the status is optimal at {name} {value}, but {known}"]
