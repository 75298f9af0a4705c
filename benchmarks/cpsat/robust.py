"""`robust` as a CP-SAT model: an exact oracle for tests, and a rival for benchmarks."""

from fractions import Fraction
from math import lcm

from ortools.sat.python import cp_model

from evosched import check
from evosched.model.robust import RobustSchedule


def solve(instance, seconds, workers, seed):
    """The best robustness found, or None, and whether it is proved optimal."""
    model, starts, buffers = build(instance)
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds, settings.num_workers, settings.random_seed = seconds, workers, seed
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    schedule = as_schedule(instance, list(map(solver.value, starts)), list(map(solver.value, buffers)))
    if violations := check(instance, schedule):
        raise AssertionError(f"CP-SAT's schedule breaks the model: {violations}")
    return schedule.objectives["robustness"], status == cp_model.OPTIMAL


def build(instance):
    """The plan ends at the deadline: a later end never lowers a buffer, and what is held to the end overlaps anyway."""
    model, network, deadline = cp_model.CpModel(), instance.network, instance.deadline
    durations = instance.durations
    earliest, tails = network.earliest_starts(durations, instance.releases), network.tails(durations)
    floats = [
        deadline - tail - duration - first for first, tail, duration in zip(earliest, tails, durations, strict=True)
    ]
    starts = [model.new_int_var(first, first + room, "") for first, room in zip(earliest, floats, strict=True)]
    buffers = [model.new_int_var(0, room, "") for room in floats]
    intervals = []
    for task, (start, duration, buffer) in enumerate(zip(starts, durations, buffers, strict=True)):
        following = [starts[other] for other in network.successors[task]] or [deadline]
        stop = model.new_int_var(earliest[task] + duration, deadline - tails[task], "")
        model.add_min_equality(stop, following)
        model.add(start + duration + buffer == stop)
        if instance.hold_resources:
            intervals.append(model.new_interval_var(start, duration + buffer, stop, ""))
        else:
            intervals.append(model.new_fixed_size_interval_var(start, duration, ""))
    for resource, capacity in instance.resources.items():
        amounts = [task.uses.get(resource, 0) if task.duration else 0 for task in network.tasks]
        model.add_cumulative(intervals, amounts, capacity)
    model.maximize(sum(weight * buffer for weight, buffer in zip(whole(instance.sigmas), buffers, strict=True)))
    return model, starts, buffers


def whole(sigmas):
    """Whole weights in the same ratios, exact for sigmas of up to six decimals."""
    fractions = [Fraction(round(sigma * 10**6), 10**6) for sigma in sigmas]
    scale = lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * scale) for fraction in fractions]


def as_schedule(instance, starts, buffers):
    network = instance.network
    tasks = [
        {"id": task.id, "project": network.project_id(number), "start": start, "finish": start + task.duration}
        | {"buffer": buffer}
        for number, (task, start, buffer) in enumerate(zip(network.tasks, starts, buffers, strict=True))
    ]
    robustness = sum(sigma * buffer for sigma, buffer in zip(instance.sigmas, buffers, strict=True))
    objectives = {"robustness": robustness / sum(instance.sigmas)}
    return RobustSchedule.parse({"objectives": objectives, "tasks": tasks, "end": instance.deadline})
