"""Who is there when, which tasks can be staffed, and who goes on with work under way. Sets of workers are ints."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise
from operator import xor
from typing import NamedTuple

from evosched.model._errors import listing, quote, unknown
from evosched.model.multiskill._entries import Need, Qualifications
from evosched.model.multiskill._matching import cheapest_crew, members, shortfall
from evosched.model.project import ExecutionMode
from evosched.model.project._timing import ResourceLimits, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_SHARED, _GONE = 1e9, 1e14  # a worker who has other work under way, or leaves too soon, counts as this late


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


def not_lent(worker: ResourceLimits) -> WorkTime:
    """The times at which `changes` leave the worker to the project."""
    steps = pairwise([*worker.steps, (FAR, 0)])
    gaps = [(begin, end) for (begin, capacity), (end, _) in steps if not capacity]
    return WorkTime.outside(gaps) if gaps else ALWAYS


def presence(worker: ResourceLimits) -> WorkTime:
    """The times at which the worker is neither off nor lent."""
    left = not_lent(worker)
    return worker.calendar if left is ALWAYS else WorkTime.common([worker.calendar, left])


def work_ahead(timing: Timing, task: int, mode: ExecutionMode) -> int:
    """The ticks for which a task will still hold its crew."""
    begun = timing.started.get(task)
    return sum(end - begin for begin, end in begun.stretches) if begun else mode.duration


class StaffingCheck:
    """Whether the whole workforce can staff a task alone, as in lines 2 to 6 of Hu and others' algorithm 2."""

    def __init__(self, timing: Timing, skills: Sequence[str]) -> None:
        self._timing, self._skills, calendars = timing, set(skills), list(map(presence, timing.workers.values()))
        self._groups, self._absences = _by_calendar(calendars), Absences.of(calendars)
        self._common = cache(lambda one, other: other if one is ALWAYS else WorkTime.common([one, other]))
        self._lack = cache(self._describe_lack)

    def staffable(self, task: int, modes: Mapping[int, tuple[Need, ...]], earliest: int) -> list[int]:
        """Return the numbers of those of a task's modes that can be staffed, or raise the reason why none can."""
        network, own, causes = self._timing.outline.tasks, self._timing.modes[task], {}
        staff = network.tasks[task].staff
        for mode, needs in modes.items():
            for skill in (need.skill for need in needs if need.skill not in self._skills):
                cause = f"no worker has the skill it needs: {unknown('skill', skill, sorted(self._skills))}"
                raise network.error(task, cause, *("modes", own[mode].source) * bool(own[mode].id), "needs", skill)
            if lack := self._lack(needs, -1):
                causes[mode] = f"cannot be staffed{' by those in ' + quote('staff') if staff else ''}: {lack}"
            elif needs and task not in self._timing.started and self._groups.keys() != {ALWAYS}:
                causes[mode] = self._lack_of_time(task, own[mode], needs, earliest)
        if found := [mode for mode in modes if not causes.get(mode)]:
            return found
        mode = next(iter(modes))
        if own[mode].id is not None:
            raise network.error(task, f"no mode can run: mode {quote(own[mode].id)} {causes[mode]}", "modes")
        raise network.error(task, causes[mode], "staff" if staff else "needs")

    def _lack_of_time(self, task: int, mode: ExecutionMode, needs: tuple[Need, ...], earliest: int) -> str:
        """Enough workers must have time for a task within its window, and be there together at least once."""
        timing, absences, able = self._timing, self._absences, 0
        unbroken = mode.unbroken and task not in timing.splits
        last_start, last_finish = timing.latest_start[task], min(timing.latest_finish[task], FAR - 2)
        for calendar, workers in self._groups.items():
            if any(need.pool & workers for need in needs):
                start, finish = self._common(mode.calendar, calendar).span(earliest, mode.duration, unbroken)
                able |= workers * (start <= last_start and finish <= last_finish)
        if lack := self._lack(needs, able):
            limits = [" without a pause"] * unbroken + [f" from {timing.when(earliest)} on"] * (earliest > 0)
            limits += [f", to start by {timing.when(last_start)}"] if last_start < FAR else []
            limits += [f", to finish by {timing.when(last_finish, True)}"] if last_finish < FAR - 2 else []
            return f"cannot be staffed by the workers who are there for long enough{''.join(limits)}: {lack}"
        steps = range(bisect_right(absences.times, earliest) - 1, len(absences.times) - 1)
        apart = all(self._lack(needs, able & ~absences.off[step]) for step in steps)
        return "cannot be staffed: the workers it needs are never there together" * apart

    def _describe_lack(self, needs: tuple[Need, ...], workers: int) -> str:
        """What these workers lack to meet the needs, or nothing."""
        short, pool = shortfall([(need.headcount, need.pool & workers) for need in needs])
        if not short:
            return ""
        names, wanted = list(self._timing.workers), " and ".join(_described(needs[number]) for number in short)
        able = [quote(names[worker]) for worker in members(pool)]
        have = f"only {len(able)} can serve: {listing(able)}" if able else "no worker can serve"
        return f"it needs {wanted}{' at once' * (len(short) > 1)}, but {have}"


def free_to_go_on(timing: Timing) -> dict[int, int]:
    """For each task under way that names no crew: who is there for all that remains, and named by no other task."""
    tasks, held = timing.outline.tasks.tasks, dict[str, list[tuple[int, int]]]()
    ahead = {task: begun.stretches for task, begun in timing.started.items() if begun.stretches}
    for task, stretches in ahead.items():
        for name in tasks[task].staff:
            held.setdefault(name, []).extend(stretches)
    free = [
        WorkTime.common([presence(worker), WorkTime.outside(held[name])]) if name in held else presence(worker)
        for name, worker in timing.workers.items()
    ]

    def able(stretches: Sequence[tuple[int, int]]) -> int:
        spare = (all(own.worked(end) - own.worked(begin) == end - begin for begin, end in stretches) for own in free)
        return sum(is_free << worker for worker, is_free in enumerate(spare))

    return {task: able(stretches) for task, stretches in ahead.items() if not tasks[task].staff}


def assumed_crews(timing: Timing, qualified: Qualifications) -> dict[int, list[int]]:
    """No crews if all those tasks can go on at full pace together. Else each gets the workers who are back soonest.

    A worker is then on two started tasks at once only if there are too few.
    """
    tasks, free = timing.outline.tasks.tasks, free_to_go_on(timing)
    needs = {task: own for task in free if (own := qualified.needs(tasks[task], timing.modes[task][0]))}
    if not shortfall([(need.headcount, need.pool & free[task]) for task in needs for need in needs[task]])[0]:
        return {}
    demands = {task: [(need.headcount, need.pool) for need in own] for task, own in needs.items()}
    if any(shortfall(own)[0] for own in demands.values()):  # the instance's own check says why
        return {}
    named = {name for task, begun in timing.started.items() if begun.stretches for name in tasks[task].staff}
    work, costs = max(work_ahead(timing, task, timing.modes[task][0]) for task in needs), []
    for name, limits in timing.workers.items():
        done = presence(limits).span(timing.now, work)[1]
        costs.append(_GONE if done >= FAR else done + _SHARED * (name in named))
    together = [demand for own in demands.values() for demand in own]
    usable = sum(1 << worker for worker, cost in enumerate(costs) if cost < _SHARED)
    if not shortfall([(count, pool & usable) for count, pool in together])[0]:
        chosen = iter(cheapest_crew(together, costs))
        return {task: [next(chosen) for count, _ in own for _ in range(count)] for task, own in demands.items()}
    crews = {}
    for task in demands:
        crews[task] = cheapest_crew(demands[task], costs)
        for worker in crews[task]:
            costs[worker] += _SHARED
    return crews


def _by_calendar(calendars: Sequence[WorkTime]) -> Counter[WorkTime]:
    groups: Counter[WorkTime] = Counter()
    for worker, calendar in enumerate(calendars):
        groups[calendar] += 1 << worker
    return groups


def _described(need: Need) -> str:
    return f"{need.headcount} of {quote(need.skill)}" + (f" at level {need.level} or above" if need.level else "")
