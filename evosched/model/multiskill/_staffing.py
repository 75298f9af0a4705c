"""Who is off when, and the proof where a task can never be staffed. Sets of workers are bits of an int."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from operator import xor
from typing import NamedTuple

from evosched.model._errors import listing, quote, unknown
from evosched.model.multiskill._entries import Need
from evosched.model.multiskill._matching import members, shortfall
from evosched.model.project._timing import ResourceLimits, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime


class Absences(NamedTuple):
    """The workers in `off[n]` do not work from `times[n]` to `times[n + 1]`. The last time is FAR."""

    times: list[int]
    off: list[int]

    @classmethod
    def of(cls, calendars: Sequence[WorkTime]) -> "Absences":
        changes = Counter({0: (1 << len(calendars)) - 1, FAR: 0})
        for calendar, workers in _by_calendar(calendars).items():
            for time in (*calendar.begins.tolist(), *calendar.ends.tolist()):
                changes[time] ^= workers
        times = sorted(changes)
        return cls(times, list(accumulate(map(changes.__getitem__, times), xor)))


def untaken(supply: ResourceLimits) -> WorkTime:
    """The times at which `changes` leave the worker to the project."""
    steps = pairwise([*supply.steps, (FAR, 0)])
    gaps = [(begin, end) for (begin, capacity), (end, _) in steps if not capacity]
    return WorkTime.outside(gaps) if gaps else ALWAYS


def presence(supply: ResourceLimits) -> WorkTime:
    """The times at which the worker is neither off nor taken."""
    left = untaken(supply)
    return supply.calendar if left is ALWAYS else WorkTime.common([supply.calendar, left])


def check_skills(timing: Timing, all_needs: Sequence[tuple[Need, ...]], skills: Sequence[str]) -> None:
    """Lines 2 to 6 of Hu and others' algorithm 2: the whole workforce must be able to staff each task alone."""
    network, staffed = timing.outline.tasks, set()
    for task, needs in enumerate(all_needs):
        if needs in staffed:
            continue
        for need in needs:
            if need.skill not in skills:
                cause = f"no worker has the skill it needs: {unknown('skill', need.skill, skills)}"
                raise network.error(task, cause, "needs", need.skill)
        if lack := _lack(timing, needs, -1):
            key, by = ("staff", " by those in 'staff'") if network.tasks[task].staff else ("needs", "")
            raise network.error(task, f"cannot be staffed{by}: {lack}", key)
        staffed.add(needs)


def check_calendars(timing: Timing, all_needs: Sequence[tuple[Need, ...]], earliest: Sequence[int]) -> None:
    """Enough workers must have time for a task within its window, and be there together at least once."""
    calendars = list(map(presence, timing.resources.values()))
    groups, absences, network = _by_calendar(calendars), Absences.of(calendars), timing.outline.tasks
    common = cache(lambda one, other: other if one is ALWAYS else WorkTime.common([one, other]))
    lack_of = cache(lambda needs, workers: _lack(timing, needs, workers))
    for task, needs in enumerate(all_needs):
        if task in timing.started or not needs:
            continue
        way, unbroken, able = timing.modes[task][0], network.tasks[task].unbroken, 0
        last_start, last_finish = timing.latest_start[task], min(timing.latest_finish[task], FAR - 2)
        for calendar, workers in groups.items():
            if any(need.pool & workers for need in needs):
                start, finish = common(way.calendar, calendar).span(earliest[task], way.duration, unbroken)
                able |= workers * (start <= last_start and finish <= last_finish)
        if lack := lack_of(needs, able):
            limits = [" without a pause"] * unbroken + [f" from {timing.when(earliest[task])} on"] * (
                earliest[task] > 0
            )
            limits += [f", to start by {timing.when(last_start)}"] if last_start < FAR else []
            limits += [f", to finish by {timing.when(last_finish, True)}"] if last_finish < FAR - 2 else []
            cause = f"cannot be staffed by the workers who are there for long enough{''.join(limits)}: {lack}"
            raise network.error(task, cause, "needs")
        steps = range(bisect_right(absences.times, earliest[task]) - 1, len(absences.times) - 1)
        if all(lack_of(needs, able & ~absences.off[step]) for step in steps):
            raise network.error(task, "cannot be staffed: the workers it needs are never there together", "needs")


def _by_calendar(calendars: Sequence[WorkTime]) -> Counter[WorkTime]:
    groups: Counter[WorkTime] = Counter()
    for worker, calendar in enumerate(calendars):
        groups[calendar] += 1 << worker
    return groups


def _lack(timing: Timing, needs: Sequence[Need], workers: int) -> str:
    """What these workers lack to meet the needs, or nothing."""
    short, pool = shortfall([(need.headcount, need.pool & workers) for need in needs])
    if not short:
        return ""
    names = list(timing.resources)
    wanted = " and ".join(_described(needs[number]) for number in short)
    able = [quote(names[worker]) for worker in members(pool)]
    have = f"only {len(able)} can serve: {listing(able)}" if able else "no worker can serve"
    return f"it needs {wanted}{' at once' * (len(short) > 1)}, but {have}"


def _described(need: Need) -> str:
    return f"{need.headcount} of {quote(need.skill)}" + (f" at level {need.level} or above" if need.level else "")
