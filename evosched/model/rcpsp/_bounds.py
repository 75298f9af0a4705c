"""Lower bounds for `rcpsp`."""

import math

from evosched.model.project._bounds import capacity_bound, completion_bound, critical_path
from evosched.model.rcpsp._instance import ResourceInstance


def resource_bounds(instance: ResourceInstance) -> dict[str, float]:
    """For each renewable resource, a makespan that its load alone rules out beating."""
    timing = instance._timing
    users: dict[str, list[tuple[int, int, int]]] = {
        name: [] for name, limits in timing.resources.items() if limits.steps
    }
    for task, modes in enumerate(timing.modes):
        for name in modes[0].peaks:
            throughout, load = modes[0].uses.get(name, 0), modes[0].load(name)
            for mode in modes[1:]:
                throughout, load = min(throughout, mode.uses.get(name, 0)), min(load, mode.load(name))
            users[name].append((task, throughout, load))
    return {name: capacity_bound(instance, uses, timing.resources[name].most) for name, uses in users.items()}


def makespan_bound(instance: ResourceInstance) -> float:
    """A makespan that no schedule of `instance` beats.

    Args:
        instance: An `rcpsp` or `robust` instance.

    Returns:
        The larger of the critical path and the resource loads, in periods.
    """
    return max([critical_path(instance), *resource_bounds(instance).values()])


def loaded_completion_bound(instance: ResourceInstance) -> float:
    """A single project ends with the makespan, so the resources' loads bound it too."""
    return instance.weights[0] * makespan_bound(instance) if len(instance.weights) == 1 else completion_bound(instance)


def cost_bound(instance: ResourceInstance) -> float:
    """Each task in its cheapest mode, and the overhead of the least makespan."""
    cheapest = math.fsum(min(mode.cost for mode in modes) for modes in instance._timing.modes)
    return cheapest + (instance.overhead and instance.overhead * makespan_bound(instance))
