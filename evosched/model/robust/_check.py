"""The `robust` checker: plain Python that shares nothing with the decoders."""

from collections.abc import Mapping

from evosched.model._kinds import Audit
from evosched.model._limits import MAX_PERIODS
from evosched.model.project._check import Placed, check_times, match_tasks, placements
from evosched.model.project._goals import shared_objectives
from evosched.model.project._worktime import ALWAYS, FAR
from evosched.model.rcpsp._check import Booking, bookings, check_capacities, resource_profiles
from evosched.model.robust._check_risk import Sample, promise_faults, risk_faults
from evosched.model.robust._instance import RobustInstance
from evosched.model.robust._schedule import RobustSchedule
from evosched.model.robust._work import end_tick


def buffer_ends(instance: RobustInstance, placed: Mapping[int, Placed], end: int) -> dict[int, int]:
    """For each task, the latest finish that keeps its window and its links, while all other tasks stay."""
    timing = instance._timing
    limits = {task: min(timing.latest_finish[task], end) if instance._general else FAR for task in placed}
    for arc in timing.arcs:
        if arc.from_finish and arc.sources[0] in placed and arc.target in placed:
            time, calendar = placed[arc.target][:2][arc.to_finish], arc.calendar
            limit = time - arc.lag if calendar is ALWAYS else calendar.leave(calendar.worked(time) - arc.lag)
            limits[arc.sources[0]] = min(limits[arc.sources[0]], limit)
    return {task: end if limit == FAR else limit for task, limit in limits.items()}


def held_spans(instance: RobustInstance, placed: Mapping[int, Placed], limits: Mapping[int, int]) -> list[Booking]:
    """When each task holds its resources. `limits` are the ends of the buffers."""
    if not instance.hold_resources:
        return bookings(instance, placed)
    return [Booking(task, start, max(finish, limits[task]), way.uses) for task, (start, finish, way) in placed.items()]


def audit(instance: RobustInstance, schedule: RobustSchedule) -> Audit:
    """Constraints 2 to 6 and objective 1 of He, Liu and Xu, and what the plan says of its risk."""
    network, timing = instance.network, instance._timing
    violations: list[str] = []
    deadline = timing.periods(instance._last_end)
    if schedule.end > deadline:
        violations.append(f"the makespan is {schedule.end}, beyond the deadline of {deadline}")
    times = (time for entry in schedule.tasks for time in (entry.start, entry.finish))
    if max(map(abs, (schedule.end, *times))) > MAX_PERIODS**2:  # too large for a float
        return Audit(violations or ["the plan's times are beyond all limits"], {})
    end = end_tick(timing, schedule.end, instance._last_end)
    matched = match_tasks(network, schedule.tasks, violations)
    placed = placements(instance, matched, violations)
    violations += check_times(instance, schedule, placed)
    limits, weighted = buffer_ends(instance, placed, end), 0.0
    for task, own in placed.items():
        buffer, given = round(timing.periods(limits[task]) - timing.periods(own.finish), 9), matched[task].buffer
        weighted += instance.sigmas[task] * buffer
        if own.finish > end:
            late = f"{timing.when(own.finish, True)}, after the planned end at {timing.when(end, True)}"
            violations.append(f"{network.label(task)} finishes at {late}")
        if not buffer - 1e-6 < given < buffer + 1e-6:
            violations.append(f"{network.label(task)} is given a buffer of {given}, but has {buffer}")
    spans = held_spans(instance, placed, limits)
    violations += check_capacities(instance, spans, resource_profiles(instance, spans))
    objectives = {"robustness": weighted / sum(instance.sigmas), "makespan": schedule.end}
    if instance._timing.baselines or "cost" in schedule.objectives or not schedule.risk:
        shared = shared_objectives(instance, placed)
        objectives["deviation"] = shared["deviation"]
        objectives["cost"] = shared["cost"] + instance.overhead * (schedule.end - shared["makespan"])
    if violations:
        return Audit(violations, objectives)
    thorough = "instability" in schedule.objectives or instance.on_time is not None
    if thorough or schedule.risk:
        sample = Sample(instance, [placed[task].start for task in range(len(network))], end, thorough)
        objectives["instability"] = sample.instability
        violations += risk_faults(sample, schedule, matched)
    if schedule.risk:
        objectives["on-time"] = 1 - schedule.risk.late_probability
    elif "on-time" in schedule.objectives:
        violations.append("on-time is given without the risk from which it follows")
    return Audit(violations + promise_faults(instance, schedule), objectives)
