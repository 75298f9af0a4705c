"""The `multiskill` checker: plain Python that shares nothing with the decoders or their matching."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from evosched.model._errors import listing, quote
from evosched.model._kinds import Audit
from evosched.model.multiskill._entries import Task, Worker
from evosched.model.multiskill._instance import MultiskillInstance
from evosched.model.multiskill._schedule import MultiskillSchedule, StaffedTask
from evosched.model.multiskill._staffing import untaken
from evosched.model.project._check import Placed, check_times, match_tasks, placements
from evosched.model.project._goals import shared_objectives
from evosched.model.project._worktime import WorkTime


class Duty(NamedTuple):
    """A stretch of ticks in which a task holds a worker."""

    start: int
    finish: int
    task: int


def audit(instance: MultiskillInstance, schedule: MultiskillSchedule) -> Audit:
    network, timing = instance.network, instance._timing
    workers = {worker.id: worker for worker in instance.workers}
    violations: list[str] = []
    matched = match_tasks(network, schedule.tasks, violations)
    placed = placements(instance, matched, violations)
    crews, calendars = _crews(instance, matched)
    violations += check_times(instance, schedule, placed, calendars)
    for task, own in placed.items():
        fact, entry = timing.started.get(task), network.tasks[task]
        staffed = bool(fact.stretches or (entry.staff and own.way.duration) if fact else own.way.duration)
        violations += [f"{network.label(task)} {it}" for it in _staff_faults(entry, matched[task], workers, staffed)]
    by_worker = _duties(instance, placed, crews, calendars)
    for name, own_duties in zip(workers, by_worker, strict=True):
        violations += [f"worker {quote(name)} {fault}" for fault in _duty_faults(instance, name, own_duties)]
    objectives = shared_objectives(instance, placed)
    objectives["cost"] += math.fsum(
        worker.rate * (duty.finish - duty.start) / timing.scale
        for worker, own_duties in zip(instance.workers, by_worker, strict=True)
        for duty in own_duties
    )
    return Audit(violations, objectives | _use_of_workers(instance, by_worker))


def _crews(
    instance: MultiskillInstance, matched: Mapping[int, StaffedTask]
) -> tuple[dict[int, set[int]], dict[int, WorkTime]]:
    """Each task's workers by number, and when it works with them."""
    numbers = {worker.id: number for number, worker in enumerate(instance.workers)}
    crews = {task: {numbers[it.worker] for it in own.staff if it.worker in numbers} for task, own in matched.items()}
    return crews, {task: instance._calendar_of(task, crew) for task, crew in crews.items()}


def _duties(
    instance: MultiskillInstance,
    placed: Mapping[int, Placed],
    crews: Mapping[int, set[int]],
    calendars: Mapping[int, WorkTime],
) -> list[list[Duty]]:
    facts = instance._timing.started
    found: list[list[Duty]] = [[] for _ in instance.workers]
    for task, (start, finish, _) in placed.items():
        stretches = facts[task].stretches if task in facts else calendars[task].within(start, finish)
        own = [Duty(*stretch, task) for stretch in stretches]
        for worker in crews[task]:
            found[worker] += own
    return list(map(sorted, found))


def _duty_faults(instance: MultiskillInstance, name: str, own: Sequence[Duty]) -> Iterator[str]:
    """Started tasks that name the same worker are facts, and may overlap each other and `changes`."""
    timing, network = instance._timing, instance.network
    calendar, told = timing.resources[name].calendar, set()
    running: list[Duty] = []
    left = untaken(timing.resources[name])
    for duty in own:
        start, finish, task = duty
        if task in timing.started and calendar.within(start, finish) != [(start, finish)]:
            yield f"is not there for all that remains of {network.label(task)}"
        if not (task in timing.started and network.tasks[task].staff) and left.within(start, finish) != [
            (start, finish)
        ]:
            yield f"is on {network.label(task)} from time {timing.when(start)}, into a time of capacity 0"
        running = [other for other in running if other.finish > start]
        for other in running:
            pair = other.task, task
            if frozenset(pair) not in told and not all(it in timing.started and network.tasks[it].staff for it in pair):
                told.add(frozenset(pair))
                yield f"is on both {network.label(other.task)} and {network.label(task)} at time {timing.when(start)}"
                break
        running.append(duty)


def _use_of_workers(instance: MultiskillInstance, by_worker: Sequence[Sequence[Duty]]) -> dict[str, float]:
    changes: dict[int, list[tuple[int, float]]] = {}
    for weight, own in zip(instance._peak_weights, by_worker, strict=True):
        until = 0
        for start, finish, _ in own:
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


def _staff_faults(task: Task, entry: StaffedTask, workers: Mapping[str, Worker], staffed: bool) -> list[str]:
    times = Counter(post.worker for post in entry.staff)
    faults = [f"takes worker {quote(name)} {count} times" for name, count in times.items() if count > 1]
    if staffed and task.staff and set(task.staff) != times.keys():
        faults.append(f"must have the staff {listing(map(quote, task.staff))}")
    held: dict[str, list[int]] = {skill: [] for skill in task.needs}
    for post in entry.staff:
        if post.worker not in workers:
            faults.append(f"takes worker {quote(post.worker)}, who is not in the instance")
        elif post.skill not in workers[post.worker].skills:
            faults.append(f"takes {quote(post.skill)} from worker {quote(post.worker)}, who lacks that skill")
        else:
            held.setdefault(post.skill, []).append(workers[post.worker].levels.get(post.skill, 0))
    for skill, levels in held.items():
        needed = task.needs.get(skill, 0) if staffed else 0
        wanted = sorted(task.levels.get(skill, (0,)))
        wanted = wanted * len(levels) if len(wanted) == 1 else wanted
        if len(levels) != needed:
            faults.append(f"has {len(levels)} of {quote(skill)}, but needs {needed}")
        elif any(level < least for level, least in zip(sorted(levels), wanted, strict=False)):
            faults.append(f"has {quote(skill)} at levels {sorted(levels)}, but needs at least {wanted}")
    return faults
