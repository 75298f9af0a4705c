"""Lower bounds for `rcpsp`."""

from collections.abc import Sequence

from evosched.model.rcpsp._instance import ResourceInstance


def critical_path(instance: ResourceInstance) -> int:
    """The makespan if resources were unlimited."""
    heads = instance.network.heads(instance.durations, instance.releases)
    return max(head + duration for head, duration in zip(heads, instance.durations, strict=True))


def resource_bounds(instance: ResourceInstance) -> dict[str, int]:
    """For each resource, a makespan that its load alone rules out beating."""
    network = instance.network
    heads = network.heads(instance.durations, instance.releases)
    tails = network.tails(instance.durations)
    users: dict[str, list[tuple[int, int, int, int]]] = {resource: [] for resource in instance.resources}
    for task, head, tail in zip(network.tasks, heads, tails, strict=True):
        for resource, amount in task.uses.items():
            if amount and task.duration:
                users[resource].append((head, tail, task.duration, amount))
    bounds = {}
    for resource, capacity in instance.resources.items():
        load = [(head, tail, duration * amount) for head, tail, duration, amount in users[resource]]
        # Tasks that each take more than half of the resource run one at a time.
        alone = [(head, tail, duration) for head, tail, duration, amount in users[resource] if 2 * amount > capacity]
        bounds[resource] = max(load_bound(load, capacity), load_bound(alone, 1))
    return bounds


def load_bound(jobs: Sequence[tuple[int, int, int]], capacity: int) -> int:
    """The best of: least head + work / capacity + least tail, over the jobs of largest heads or tails."""
    best = 0
    for ordered in (jobs, [(tail, head, work) for head, tail, work in jobs]):
        total, least_tail = 0, None
        for head, tail, work in sorted(ordered, reverse=True):
            total += work
            least_tail = tail if least_tail is None else min(least_tail, tail)
            best = max(best, head - (-total // capacity) + least_tail)
    return best


def makespan_bound(instance: ResourceInstance) -> int:
    """The larger of the critical path and the resource loads."""
    return max([critical_path(instance), *resource_bounds(instance).values()])


def completion_bound(instance: ResourceInstance) -> float:
    """Each project at its own critical path."""
    network = instance.network
    if len(instance.weights) == 1:
        return instance.weights[0] * makespan_bound(instance)
    ends = [0] * len(instance.weights)
    for task, head in enumerate(network.heads(instance.durations, instance.releases)):
        project = network.project_of[task]
        ends[project] = max(ends[project], head + instance.durations[task])
    return sum(weight * end for weight, end in zip(instance.weights, ends, strict=True))
