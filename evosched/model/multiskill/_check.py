"""The `multiskill` checker: plain Python that shares nothing with the decoders or their matching."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from evosched.model._errors import listing, quote
from evosched.model._kinds import Audit
from evosched.model.multiskill._entries import MultiskillSchedule, StaffedTask, Task, Worker
from evosched.model.multiskill._instance import MultiskillInstance, peak_weights
from evosched.model.multiskill._staffing import not_lent
from evosched.model.project import ExecutionMode, Stretch
from evosched.model.project._check import check_times, match_tasks, placements
from evosched.model.project._goals import shared_objectives
from evosched.model.rcpsp._check import audit_resources, check_changeovers


def audit(instance: MultiskillInstance, schedule: MultiskillSchedule) -> Audit:
    network, timing = instance.network, instance._timing
    workers = {worker.id: worker for worker in instance.workers}
    numbers = {name: number for number, name in enumerate(workers)}
    violations: list[str] = []
    matched = match_tasks(network, schedule.tasks, violations)
    placed = placements(instance, matched, violations)
    crews = {task: {post.worker: 1 for post in matched[task].staff if post.worker in workers} for task in placed}
    calendars = {
        task: instance._calendar_of(placed[task].mode, map(numbers.__getitem__, crews[task])) for task in crews
    }
    violations += check_times(instance, schedule, placed, calendars)
    for task, own in placed.items():
        begun, entry = timing.started.get(task), network.tasks[task]
        staffed = bool(begun.stretches or (entry.staff and own.mode.duration) if begun else own.mode.duration)
        faults = _staff_faults(entry, own.mode, matched[task], workers, staffed)
        violations += [f"{network.label(task)} {fault}" for fault in faults]
    booked = [stretch for task, own in placed.items() for stretch in timing.stretches(task, own, calendars[task])]
    duties: dict[str, list[Stretch]] = {name: [] for name in workers}
    for stretch in sorted(booked, key=lambda stretch: (stretch.start, stretch.finish, stretch.task)):
        for name in crews[stretch.task]:
            duties[name].append(stretch)
    for name, own_duties in duties.items():
        violations += [f"worker {quote(name)} {fault}" for fault in _duty_faults(instance, name, own_duties)]
    held = [stretch._replace(uses=crews[stretch.task]) for stretch in booked if timing.settings]
    violations += check_changeovers(instance, held, {task: crews[task] for task in crews if task in timing.started})
    of_resources, objectives = audit_resources(instance, placed, booked), shared_objectives(instance, placed)
    wages = (workers[name].rate * (duty.finish - duty.start) for name in workers for duty in duties[name])
    objectives["cost"] += math.fsum(wages) / timing.scale
    for name, figure in _use_of_workers(instance, list(duties.values())).items():
        objectives[name] = figure + of_resources.objectives[name]
    return Audit(violations + of_resources.violations, objectives)


def _duty_faults(instance: MultiskillInstance, name: str, duties: Sequence[Stretch]) -> Iterator[str]:
    """Started tasks that name the same worker have happened, and so may overlap each other and `changes`."""
    timing, network = instance._timing, instance.network
    calendar, left, told = timing.workers[name].calendar, not_lent(timing.workers[name]), set()
    named = {duty.task for duty in duties if duty.task in timing.started and network.tasks[duty.task].staff}
    running: list[Stretch] = []
    for duty in duties:
        task, start, finish, _ = duty
        if task in timing.started and calendar.within(start, finish) != [(start, finish)]:
            yield f"is not there for all that remains of {network.label(task)}"
        if task not in named and left.within(start, finish) != [(start, finish)]:
            yield f"is on {network.label(task)} from time {timing.when(start)}, into a time of capacity 0"
        running = [other for other in running if other.finish > start]
        for other in running:
            if (pair := frozenset((other.task, task))) not in told and not pair <= named:
                told.add(pair)
                yield f"is on both {network.label(other.task)} and {network.label(task)} at time {timing.when(start)}"
                break
        running.append(duty)


def _use_of_workers(instance: MultiskillInstance, by_worker: Sequence[Sequence[Stretch]]) -> dict[str, float]:
    changes: dict[int, list[tuple[int, float]]] = {}
    for weight, own in zip(peak_weights(instance), by_worker, strict=True):
        until = 0
        for _, start, finish, _ in own:
            if finish > until:
                changes.setdefault(max(start, until), []).append((1, weight))
                changes.setdefault(finish, []).append((-1, -weight))
                until = finish
    headcount, squares, load, peak = 0, 0, 0.0, 0.0
    for time, following in pairwise(sorted(changes)):
        headcount += sum(step for step, _ in changes[time])
        load = math.fsum([load, *(weight for _, weight in changes[time])])
        squares, peak = squares + headcount * headcount * (following - time), max(peak, load)
    return {"leveling": squares / instance._timing.scale, "peak": peak}


def _staff_faults(
    task: Task, mode: ExecutionMode, entry: StaffedTask, workers: Mapping[str, Worker], staffed: bool
) -> list[str]:
    times = Counter(post.worker for post in entry.staff)
    faults = [f"takes worker {quote(name)} {count} times" for name, count in times.items() if count > 1]
    if staffed and task.staff and set(task.staff) != times.keys():
        faults.append(f"must have the staff {listing(map(quote, task.staff))}")
    needs = task._headcounts(mode)
    held: dict[str, list[int]] = {skill: [] for skill in needs}
    for post in entry.staff:
        if post.worker not in workers:
            faults.append(f"takes worker {quote(post.worker)}, who is not in the instance")
        elif post.skill not in workers[post.worker].skills:
            faults.append(f"takes {quote(post.skill)} from worker {quote(post.worker)}, who lacks that skill")
        else:
            held.setdefault(post.skill, []).append(workers[post.worker].levels.get(post.skill, 0))
    for skill, levels in held.items():
        needed = needs.get(skill, 0) if staffed else 0
        wanted = sorted(task._entry_of(mode).levels.get(skill, (0,)))
        wanted = wanted * len(levels) if len(wanted) == 1 else wanted
        if len(levels) != needed:
            faults.append(f"has {len(levels)} of {quote(skill)}, but needs {needed}")
        elif any(level < least for level, least in zip(sorted(levels), wanted, strict=False)):
            faults.append(f"has {quote(skill)} at levels {sorted(levels)}, but needs at least {wanted}")
    return faults
