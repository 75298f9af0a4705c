"""The `rcpsp` checker: plain Python that shares nothing with the decoders."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from evosched.model._errors import listing, quote
from evosched.model._kinds import Audit
from evosched.model._schedule import Schedule
from evosched.model.project._check import Placed, check_times, match_tasks, placements, shared_objectives
from evosched.model.rcpsp._instance import ResourceInstance

Profile = list[tuple[int, int]]  # a tick, and the use from then on


class Booking(NamedTuple):
    """A stretch of ticks in which a task holds resources."""

    task: int
    start: int
    finish: int
    uses: Mapping[str, int]


def bookings(instance: ResourceInstance, placed: Mapping[int, Placed]) -> list[Booking]:
    """A task holds nothing while it pauses, and what lies before the status date no longer counts."""
    facts = instance._timing.started
    return [
        Booking(task, *stretch, way.uses)
        for task, (start, finish, way) in placed.items()
        for stretch in (facts[task].stretches if task in facts else way.calendar.within(start, finish))
    ]


def resource_profiles(instance: ResourceInstance, booked: Sequence[Booking]) -> dict[str, Profile]:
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
    step = bisect_right(profile, time, key=lambda step: step[0])
    return profile[step - 1][1] if step else 0


def check_capacities(
    instance: ResourceInstance, booked: Sequence[Booking], profiles: Mapping[str, Profile]
) -> list[str]:
    """Each resource's first overload. Work under way may cause one, but no other task may join it."""
    timing, violations = instance._timing, []
    under_way = resource_profiles(instance, [one for one in booked if one.task in timing.started])
    for resource, profile in profiles.items():
        supply = timing.resources[resource]
        for time in sorted({time for time, _ in (*profile, *supply.steps)}):
            use, capacity = level_at(profile, time), level_at(supply.steps, max(time, 0))
            if use > capacity and use > level_at(under_way[resource], time):
                running = (one for one in booked if one.start <= time < one.finish and resource in one.uses)
                users = listing(instance.network.label(one.task) for one in running)
                violations.append(
                    f"resource {quote(resource)} is used {use / supply.scale:.15g} at time {timing.when(time)}, "
                    f"above its capacity of {capacity / supply.scale:.15g}: {users}"
                )
                break
    return violations


def _overspent(instance: ResourceInstance, placed: Mapping[int, Placed]) -> Iterator[str]:
    for name, supply in instance._timing.resources.items():
        if (
            supply.budget is not None
            and (spent := sum(one.way.spends.get(name, 0) for one in placed.values())) > supply.budget
        ):
            amounts = f"{spent / supply.scale:.15g} in all, above its budget of {supply.budget / supply.scale:.15g}"
            yield f"resource {quote(name)} is used {amounts}"


def audit(instance: ResourceInstance, schedule: Schedule) -> Audit:
    network, timing = instance.network, instance._timing
    violations: list[str] = []
    placed = placements(instance, match_tasks(network, schedule.tasks, violations), violations)
    violations += check_times(instance, schedule, placed)
    booked = bookings(instance, placed)
    profiles = resource_profiles(instance, booked)
    violations += [*check_capacities(instance, booked, profiles), *_overspent(instance, placed)]
    ends = [0] * len(network.project_ids)
    for task, own in placed.items():
        ends[network.project_of[task]] = max(ends[network.project_of[task]], own.finish)
    leveling = peak = 0.0
    for name, profile in profiles.items():
        supply = timing.resources[name]
        squares = sum(use * use * (end - time) for (time, use), (end, _) in pairwise(profile))
        leveling += squares / (supply.scale**2 * timing.scale)
        peak += max((use for _, use in profile), default=0) / supply.scale * (1 if supply.rate is None else supply.rate)
    completion = sum(weight * timing.periods(end) for weight, end in zip(instance.weights, ends, strict=True))
    own_objectives = {"weighted-completion": completion, "leveling": leveling, "peak": peak}
    return Audit(violations, shared_objectives(instance, placed) | own_objectives)
