"""The `rcpsp` checker: plain Python that shares nothing with the decoders."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from evosched.model._errors import listing, quote
from evosched.model._kinds import Audit
from evosched.model._schedule import Schedule
from evosched.model.project._check import check_times, match_tasks, placements
from evosched.model.project._goals import shared_objectives
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Placement, Stretch, Timing
from evosched.model.rcpsp._instance import ResourceInstance

Profile = list[tuple[int, int]]  # a tick, and the use from then on


def bookings(instance: ResourceInstance, placed: Mapping[int, Placement]) -> list[Stretch]:
    """The stretches of all tasks. A task holds nothing while it pauses, and the past no longer counts."""
    return [stretch for task, own in placed.items() for stretch in instance._timing.stretches(task, own)]


def resource_profiles(instance: ProjectInstance, booked: Sequence[Stretch]) -> dict[str, Profile]:
    changes: dict[str, Counter[int]] = {name: Counter() for name, it in instance._timing.resources.items() if it.steps}
    for _, start, finish, uses in booked:
        for resource, amount in uses.items():
            changes[resource][start] += amount
            changes[resource][finish] -= amount
    profiles = {}
    for resource, change in changes.items():
        times = sorted(change)
        profiles[resource] = list(zip(times, accumulate(change[time] for time in times), strict=True))
    return profiles


def level_at(profile: Sequence[tuple[int, int]], time: int) -> int:
    step = bisect_right(profile, (time, math.inf))
    return profile[step - 1][1] if step else 0


def check_capacities(
    instance: ResourceInstance, booked: Sequence[Stretch], profiles: Mapping[str, Profile]
) -> list[str]:
    """Each resource's first overload. Work under way may cause one, but no other task may join it."""
    timing, violations = instance._timing, []
    under_way = resource_profiles(instance, [one for one in booked if one.task in timing.started])
    for resource, profile in profiles.items():
        limits = timing.resources[resource]
        for time in sorted({time for time, _ in (*profile, *limits.steps)}):
            use, capacity = level_at(profile, time), level_at(limits.steps, max(time, 0))
            if use > capacity and use > level_at(under_way[resource], time):
                running = (one for one in booked if one.start <= time < one.finish and resource in one.uses)
                users = listing(instance.network.label(one.task) for one in running)
                violations.append(
                    f"resource {quote(resource)} is used {use / limits.scale:.15g} at time {timing.when(time)}, "
                    f"above its capacity of {capacity / limits.scale:.15g}: {users}"
                )
                break
    return violations


def check_changeovers(
    instance: ProjectInstance, booked: Sequence[Stretch], past: Mapping[int, Collection[str]]
) -> list[str]:
    """Each resource's or worker's first changeover that is too short. `past` is what each started task has used."""
    timing, label, violations = instance._timing, instance.network.label, []
    for name, limits in timing.resources.items():
        if limits.changeover and (clash := short_changeover(timing, name, held_settings(timing, name, booked, past))):
            before, after, time, needed = clash
            violations.append(
                f"{timing.owners[name][0]} is on {label(after)} at time {timing.when(time)}, "
                f"but needs {timing.lasting(needed)} to change over from {label(before)}"
            )
    return violations


def held_settings(
    timing: Timing, name: str, booked: Sequence[Stretch], past: Mapping[int, Collection[str]]
) -> list[tuple[int, int, int]]:
    """A start, a finish and a task for each use of a resource, in order. A use that is over starts at -1."""
    held = [(one.start, one.finish, one.task) for one in booked if name in one.uses]
    ahead = {task for _, _, task in held}
    held += [(-1, timing.past_use(task, name), task) for task in past if name in past[task] and task not in ahead]
    return sorted(held)


def short_changeover(timing: Timing, name: str, held: Sequence[tuple[int, int, int]]) -> tuple[int, ...] | None:
    """The earlier task, the later one, its start and the ticks needed. Two tasks that have both started pass."""
    last: dict[tuple[int, bool], tuple[int, int]] = {}  # by setting and progress, the latest finish and its task
    worked, table = timing.project_time.worked, timing.resources[name].changeover
    for start, finish, task in held:
        setting, begun = timing.settings[task], task in timing.started
        if setting < 0:
            continue
        for (earlier, was_begun), (end, other) in last.items():
            needed = table[earlier][setting]
            short = worked(start) - worked(end) < needed if needed else end > start and table[setting][earlier]
            if short and not (begun and was_begun):
                return other, task, start, needed or table[setting][earlier]
        last[setting, begun] = max(last.get((setting, begun), (-1, -1)), (finish, task))
    return None


def check_budgets(instance: ResourceInstance, placed: Mapping[int, Placement]) -> Iterator[str]:
    for name, limits in instance._timing.resources.items():
        if limits.budget is None:
            continue
        if (spent := sum(one.mode.spends.get(name, 0) for one in placed.values())) > limits.budget:
            amounts = f"{spent / limits.scale:.15g} in all, above its budget of {limits.budget / limits.scale:.15g}"
            yield f"resource {quote(name)} is used {amounts}"


def audit(instance: ResourceInstance, schedule: Schedule) -> Audit:
    violations: list[str] = []
    placed = placements(instance, match_tasks(instance.network, schedule.tasks, violations), violations)
    violations += check_times(instance, schedule, placed)
    faults, figures = audit_resources(instance, placed, bookings(instance, placed))
    return Audit(violations + faults, {**shared_objectives(instance, placed), **figures})


def audit_resources(instance: ResourceInstance, placed: Mapping[int, Placement], booked: Sequence[Stretch]) -> Audit:
    """Check capacities, budgets and changeovers, and work out the objectives that count the resources in use."""
    timing, profiles = instance._timing, resource_profiles(instance, booked)
    violations = [*check_capacities(instance, booked, profiles), *check_budgets(instance, placed)]
    past = {task: timing.modes[task][0].peaks for task in timing.started}
    violations += check_changeovers(instance, booked, past)
    leveling = peak = 0.0
    for name, profile in profiles.items():
        limits = timing.resources[name]
        squares = sum(use * use * (end - time) for (time, use), (end, _) in pairwise(profile))
        leveling += squares / (limits.scale**2 * timing.scale)
        peak += max((use for _, use in profile), default=0) / limits.scale * (1 if limits.rate is None else limits.rate)
    return Audit(violations, {"leveling": leveling, "peak": peak})
