"""The usual CP-SAT model of `rcpsp`: an interval for each task, and a cumulative constraint for each resource."""

from ortools.sat.python import cp_model

import evosched
from benchmarks.cpsat.search import search
from evosched.model import Schedule
from evosched.model.rcpsp import RcpspInstance


def solve(instance: RcpspInstance, seconds: float, workers: int, seed: int) -> tuple[int | None, bool]:
    """The shortest makespan found, and whether it is proved optimal."""
    network, model = instance.network, cp_model.CpModel()
    heads, tails = network.heads(instance.durations, instance.releases), network.tails(instance.durations)
    makespan = model.new_int_var(0, instance.horizon, "makespan")
    starts = [
        model.new_int_var(head, instance.horizon - tail - duration, "")
        for head, tail, duration in zip(heads, tails, instance.durations, strict=True)
    ]
    for task, successors in enumerate(network.successors):
        for later in [starts[successor] for successor in successors] or [makespan]:
            model.add(starts[task] + instance.durations[task] <= later)
    working = [
        (task, model.new_fixed_size_interval_var(start, task.duration, ""))
        for task, start in zip(network.tasks, starts, strict=True)
        if task.duration
    ]
    for resource, capacity in instance.resources.items():
        users = [(interval, task.uses[resource]) for task, interval in working if task.uses.get(resource)]
        model.add_cumulative([interval for interval, _ in users], [amount for _, amount in users], capacity)
    model.minimize(makespan)
    solver, proved = search(model, seconds, workers, seed, starts)
    if solver is None:
        return None, False
    return _checked_makespan(instance, [solver.value(start) for start in starts]), proved


def _checked_makespan(instance: RcpspInstance, starts: list[int]) -> int:
    network = instance.network
    tasks = [
        {"id": task.id, "project": network.project_id(number), "start": start, "finish": start + task.duration}
        for number, (task, start) in enumerate(zip(network.tasks, starts, strict=True))
    ]
    schedule = Schedule.parse({"objectives": {}, "tasks": tasks})
    if violations := evosched.check(instance, schedule):
        raise RuntimeError(f"the CP-SAT model is unsound: {violations[0]}")
    return max(task.finish for task in schedule.tasks)
