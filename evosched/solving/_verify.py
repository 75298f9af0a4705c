"""A result checked in full: by the checker, and where its bound came from a kernel, by running that again."""

from evosched.model import Instance, Result, problem_kind, same_figure
from evosched.model import verify as verify_schedules


def verify(instance: Instance, result: Result) -> list[str]:
    """Everything that is wrong with a result's schedules, its status or its bound.

    Args:
        instance: The instance that was solved.
        result: What `solve` or `read_result` gave. Its `on_trust` lists what cannot be checked.

    Returns:
        A line for each fault, and none if all is right.

    Raises:
        InputError: The result is for another problem.
    """
    violations, side = verify_schedules(instance, result), "lower" if result.upper_bound is None else "upper"
    bound = result.lower_bound if side == "lower" else result.upper_bound
    if violations or result.proved_by not in ("propagation", "enumeration") or bound is None:
        return violations
    from evosched.algorithms.exact import confirms

    if result.objectives == ("makespan",) and confirms(instance, bound, result.proved_by):
        return []
    plain = problem_kind(instance.problem).bound(result.objectives[0], instance) if result.objectives else None
    if plain is not None and ((bound < plain) == (side == "lower") or same_figure(bound, plain)):
        return []
    known = "" if plain is None else f", and the checker's own bound is {plain:g}"
    return [f"the {side} bound is given as {bound}, but {result.proved_by} does not show that{known}"]
