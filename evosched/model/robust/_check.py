"""The `robust` checker and bounds: plain Python that shares nothing with the decoders."""

from collections.abc import Mapping, Sequence

import numpy as np

from evosched.model._kinds import Audit, problem_kind
from evosched.model._limits import MAX_PERIODS
from evosched.model._schedule import Schedule
from evosched.model.project import ALWAYS, Placement, ProjectInstance, Stretch, match_tasks, placements
from evosched.model.rcpsp._check import check_capacities, resource_profiles
from evosched.model.robust._check_risk import Sample, promise_faults, risk_faults
from evosched.model.robust._choices import choices_of
from evosched.model.robust._dates import end_tick
from evosched.model.robust._instance import RobustInstance, needs_choices
from evosched.model.robust._links import forward_arcs
from evosched.model.robust._replay import Replay
from evosched.model.robust._schedule import RobustSchedule

_MOST_LINKS = 5000  # beyond this the bound's linear program would take longer than a short search


def _certain_audit(certain: ProjectInstance, schedule: Schedule) -> Audit:
    """Check a plan's times, modes and crews with the checker of an `rcpsp` or `multiskill` instance."""
    return problem_kind(certain.problem).audit(certain, schedule)


def with_choices_of(instance: RobustInstance, schedule: Schedule, figures: Mapping[str, float] = {}) -> RobustInstance:
    """Return the instance in which each task has just the mode and crew that a feasible plan gives it."""
    if not (needs_choices(instance) or instance._choices):
        return instance
    certain = instance._certain
    return instance._with(choices_of(certain, schedule, figures or _certain_audit(certain, schedule).objectives))


def buffer_ends(instance: RobustInstance, placed: Mapping[int, Placement], end: int) -> dict[int, int]:
    """Return each task's latest finish that keeps its window, its links and the end, while all other tasks stay."""
    timing = instance._certain._timing
    limits = {task: min(timing.latest_finish[task], end) for task in placed}
    for arc in timing.arcs:
        if arc.from_finish and arc.sources[0] in placed and arc.target in placed:
            target, calendar = placed[arc.target], arc.calendar
            time = target.finish if arc.to_finish else target.start
            limit = time - arc.lag if calendar is ALWAYS else calendar.leave(calendar.worked(time) - arc.lag)
            limits[arc.sources[0]] = min(limits[arc.sources[0]], limit)
    return limits


def held_spans(placed: Mapping[int, Placement], limits: Mapping[int, int]) -> list[Stretch]:
    """Return when each task holds its resources under `hold_resources`. `limits` are the ends of the buffers."""
    return [Stretch(task, own.start, max(own.finish, limits[task]), own.mode.uses) for task, own in placed.items()]


def buffer_weights(instance: RobustInstance) -> np.ndarray:
    """Return what a period of each task's buffer adds to the robustness. With no sigmas, all count alike."""
    sigmas = np.array(instance.sigmas if any(instance.sigmas) else [1.0] * len(instance.sigmas))
    return np.asarray(sigmas / sigmas.sum())


def audit(instance: RobustInstance, schedule: RobustSchedule) -> Audit:
    """Check constraints 2 to 6 and objective 1 of He, Liu and Xu, and what the plan says of its risk."""
    network, timing, certain = instance.network, instance._timing, instance._certain
    times = (time for entry in schedule.tasks for time in (entry.start, entry.finish))
    if max(map(abs, (schedule.end, *times))) > MAX_PERIODS**2:  # too large for a float
        return Audit(_overrun(instance, schedule) or ["the plan's times are beyond all limits"], {})
    broken, figures = _certain_audit(certain, schedule)
    if not instance.workers:
        broken += ["a task has staff, but the instance has no workers"] * any(task.staff for task in schedule.tasks)
    instance = instance if broken else with_choices_of(instance, schedule, figures)
    violations, end = _overrun(instance, schedule) + broken, end_tick(timing, schedule.end, instance._work.last_end)
    matched = match_tasks(network, schedule.tasks, [])
    placed = placements(certain, matched, [])
    limits, weights, robustness = buffer_ends(instance, placed, end), buffer_weights(instance).tolist(), 0.0
    for task, own in placed.items():
        buffer, given = round(timing.periods(limits[task]) - timing.periods(own.finish), 9), matched[task].buffer
        robustness += weights[task] * buffer
        if own.finish > end:
            late = f"{timing.when(own.finish, True)}, after the planned end at {timing.when(end, True)}"
            violations.append(f"{network.label(task)} finishes at {late}")
        if not buffer - 1e-6 < given < buffer + 1e-6:
            violations.append(f"{network.label(task)} is given a buffer of {given}, but has {buffer}")
    if instance.hold_resources:
        spans = held_spans(placed, limits)
        overloads = check_capacities(certain, spans, resource_profiles(certain, spans))
        violations += [overload for overload in overloads if overload not in violations]
    cost = figures.get("cost", 0) + instance.overhead * (schedule.end - figures.get("makespan", 0))
    objectives = {"robustness": robustness, "makespan": schedule.end, "cost": cost}
    objectives["deviation"] = figures.get("deviation", 0)
    violations += _list_faults(instance, schedule, [matched[task].rank for task in sorted(matched)])
    if violations:
        return Audit(violations, objectives)
    simulated = instance.on_time is not None or not {"instability", "expected-makespan"}.isdisjoint(schedule.objectives)
    if simulated or schedule.risk:
        order = sorted(placed, key=lambda task: matched[task].rank or 0) if schedule.policy else ()
        starts = [placed[task].start for task in sorted(placed)]
        replay = Replay(instance._work, starts, end, order, schedule.policy == "activity-based")
        sample = Sample(instance._work, replay, simulated)
        objectives |= {"instability": sample.instability, "expected-makespan": sample.mean}
        violations += risk_faults(sample, schedule, matched)
    if schedule.risk:
        objectives["on-time"] = 1 - schedule.risk.late_probability
    elif "on-time" in schedule.objectives:
        violations.append("on-time is given without the risk from which it follows")
    return Audit(violations + promise_faults(instance._work, schedule), objectives)


def _overrun(instance: RobustInstance, schedule: RobustSchedule) -> list[str]:
    """A policy plans no end, so for it the deadline is only a date whose chance is reported."""
    deadline = instance._timing.periods(instance._work.last_end)
    late = schedule.end > deadline and not schedule.policy
    return [f"the makespan is {schedule.end}, beyond the deadline of {deadline}"] * late


def _list_faults(instance: RobustInstance, schedule: RobustSchedule, ranks: Sequence[int | None]) -> list[str]:
    """Check that the ranks are a list of all tasks in an order of their links, or absent if there is no policy."""
    if not schedule.policy:
        return ["a task has a rank, but the plan has no policy"] * any(ranks)
    if set(ranks) != set(range(1, len(instance.network) + 1)) or len(ranks) != len(instance.network):
        return ["under a policy, the tasks must be ranked from 1, each with a rank of its own"]
    return [
        f"{instance.network.label(arc.target)} is ranked before its predecessor {instance.network.label(source)}"
        for arc in forward_arcs(instance._timing)
        for source in arc.sources
        if (ranks[source] or 0) > (ranks[arc.target] or 0)
    ]


def makespan_bound(instance: RobustInstance) -> float:
    """No planned end comes before the shortest schedule of the certain project."""
    return problem_kind(instance._certain.problem).bound("makespan", instance._certain) or 0


def robustness_bound(instance: RobustInstance) -> float:
    """Return the best robustness if resources were unlimited, which is a linear program.

    For a large network, or one with general rules of time, the bound is weaker: each task gets its whole float.
    """
    network, size, scale = instance.network, len(instance.network), instance._timing.scale
    if needs_choices(instance) or instance._choices:  # other modes would give the buffers other weights
        return float(instance._work.last_end - min(instance._certain._earliest_finishes)) / scale
    durations, earliest = np.array(instance.durations), np.array(instance._earliest_starts)
    latest, weights = instance._work.last_end - np.array(instance._tails), buffer_weights(instance) / scale
    links = [(size + task, other) for task in range(size) for other in network.successors[task]]
    if instance._work.general:  # a buffer may reach into what follows a link from its task's start
        return float(weights @ (instance._work.last_end - np.array(instance._earliest_finishes)))
    if size + len(links) > _MOST_LINKS:
        return float(weights @ (latest - earliest - durations))
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    # The variables are the starts, then the buffers' ends. Each row keeps one at or before another.
    pairs = np.array([(task, size + task) for task in range(size)] + links)
    rows = coo_array((np.tile([1, -1], len(pairs)), (np.repeat(np.arange(len(pairs)), 2), pairs.ravel())))
    limits = np.concatenate([-durations, np.zeros(len(links))])
    bounds = np.column_stack([np.tile(earliest, 2), np.tile(latest, 2)])
    costs = np.concatenate([weights, -weights]) / weights.max()
    times = linprog(costs, rows, limits, bounds=bounds, options={"dual_feasibility_tolerance": 1e-10}).x.round()
    return float(weights @ (times[size:] - times[:size] - durations))
