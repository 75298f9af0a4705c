"""Why each task of a schedule does not start sooner.

A task is tried one working step earlier, in its mode and with its crew, while all others stay. Its reason is what it
then runs into. Of a task that is split, only the first piece moves.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from evosched.model._schedule import Reason, Schedule
from evosched.model.project._check import match_tasks, plan_of
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._placement import Placement, Stretch, stacked, stretches_of
from evosched.model.project._timing import Arc
from evosched.model.project._worktime import FAR

ScheduleT = TypeVar("ScheduleT", bound=Schedule)
MOST_HOLDERS = 20  # that one reason names


def with_reasons(instance: ProjectInstance, schedule: ScheduleT) -> ScheduleT:
    """A schedule that has passed the checker, with `because` on every task."""
    finder = _Finder(instance, plan_of(instance, schedule))
    entries = match_tasks(instance.network, schedule.tasks, []).items()
    tasks = tuple(entry.model_copy(update={"because": finder.reason(task)}) for task, entry in entries)
    return schedule.model_copy(update={"tasks": tasks})


class _Load:
    """Who holds one resource when, and how much of it is spare."""

    def __init__(self, name: str, stretches: Sequence[Stretch], capacities: Sequence[tuple[int, int]]) -> None:
        self.held = sorted(stretches, key=lambda stretch: stretch.finish)
        self.finishes = [stretch.finish for stretch in self.held]
        self._starts = np.array([stretch.start for stretch in self.held])
        taken = ((stretch.start, stretch.finish, -stretch.uses[name]) for stretch in stretches)
        self._times, self._spare = zip(*stacked(taken, capacities), strict=True)

    def shortage(self, start: int, finish: int, amount: int) -> int | None:
        """The last tick from `start` up to `finish` in which less than `amount` is spare."""
        for step in reversed(range(bisect_right(self._times, start) - 1, bisect_left(self._times, finish))):
            if self._spare[step] < amount:
                return min([finish, *self._times[step + 1 : step + 2]]) - 1
        return None

    def holders(self, time: int) -> list[int]:
        """The tasks that hold it in a tick, the first to let go first."""
        first = bisect_right(self.finishes, time)
        holding = np.flatnonzero(self._starts[first:] <= time)[:MOST_HOLDERS].tolist()
        return [self.held[first + at].task for at in holding]


class _Finder:
    def __init__(self, instance: ProjectInstance, plan: Mapping[int, Placement]) -> None:
        self._timing, self._network, self._plan = instance._timing, instance.network, plan
        self._entering: list[list[Arc]] = [[] for _ in plan]
        for arc in self._timing.arcs:
            self._entering[arc.target].append(arc)
        self._stretches = {task: self._timing.stretches(task, placed) for task, placed in plan.items()}
        held: dict[str, list[Stretch]] = {name: [] for name in self._timing.resources}
        for stretch in (stretch for own in self._stretches.values() for stretch in own):
            for name in stretch.uses:
                held[name].append(stretch)
        self._loads = {name: _Load(name, own, self._timing.resources[name].steps) for name, own in held.items() if own}

    def reason(self, task: int) -> Reason:
        if task in self._timing.started:
            return Reason(kind="progress")
        if self._plan[task].start == 0:
            return Reason(kind="start")
        sooner = self._sooner(task)
        return self._time_reason(task, sooner) or self._resource_reason(task, sooner) or Reason(kind="choice")

    def _sooner(self, task: int) -> Placement:
        """The latest earlier placement that the task's calendar allows. It starts at -1 if there is none."""
        placed = self._plan[task]
        first, *rest = placed.pieces or [(placed.start, placed.finish)]
        pieces = [placed.mode.span_before(*first) or (-1, first[1]), *rest]
        return Placement(pieces[0][0], pieces[-1][1], placed.mode, pieces)

    def _time_reason(self, task: int, sooner: Placement) -> Reason | None:
        """The link or window that rules the sooner start out; or the calendar, if working time passes after that."""
        timing, start = self._timing, self._plan[task].start
        last_step = timing.project_time.reach(timing.project_time.worked(start)) - 1  # in which the project works
        blocked, release = max(sooner.start, last_step), timing.release[task]
        ready, _, source = max(self._broken_links(task, sooner), default=(-1, 0, task))
        is_window = release > max(blocked, 0)
        if ready > blocked and not (is_window and timing.latest_start[task] < FAR):
            return Reason(kind="link", task=self._name(task, source))
        if is_window:
            return Reason(kind="window" if release > timing.now else "progress")
        if max(ready, release) <= sooner.start:
            return None
        if last_step < 0:
            return Reason(kind="start")
        users = sooner.mode.peaks
        away = (name for name in users if not timing.resources[name].calendar.within(last_step, last_step + 1))
        return Reason(kind="calendar", resource=next(away, None))

    def _broken_links(self, task: int, sooner: Placement) -> Iterator[tuple[int, int, int]]:
        """Each link that the sooner start breaks: the start that it allows, and the tick and task at its other end."""
        for arc in self._entering[task]:
            others = ((sooner if source == task else self._plan[source], source) for source in arc.sources)
            end, source = min((other.finish if arc.from_finish else other.start, source) for other, source in others)
            earliest = arc.earliest(end)
            if earliest > (sooner.finish if arc.to_finish else max(sooner.start, 0)):
                yield self._plan[task].start if arc.to_finish else earliest, end, source

    def _resource_reason(self, task: int, sooner: Placement) -> Reason | None:
        moved, peaks = stretches_of(task, sooner), sooner.mode.peaks
        # Of several that are short, the one of which the task needs the largest share says the most.
        for name in sorted(peaks, key=lambda name: self._timing.resources[name].most / peaks[name]):
            load = self._loads[name]
            for start, finish, amount in _further_use(name, self._stretches[task], moved):
                if (time := load.shortage(start, finish, amount)) is not None:
                    return self._held(task, name, [other for other in load.holders(time) if other != task])
        for name in sooner.mode.peaks:
            if (other := self._changing_from(task, name, moved)) is not None:
                return self._held(task, name, [other])
        return None

    def _changing_from(self, task: int, name: str, moved: Sequence[Stretch]) -> int | None:
        """The task whose setting would leave too little time for a changeover."""
        timing, load = self._timing, self._loads[name]
        table, worked = timing.resources[name].changeover, timing.project_time.worked
        if not table or (setting := timing.settings[task]) < 0:
            return None
        longest = max(*table[setting], *(row[setting] for row in table))
        done = [other for other in timing.started if name in self._plan[other].mode.peaks]
        past = [(-1, timing.past_use(other, name), other) for other in done if not self._holds(other, name)]
        for own in (stretch for stretch in moved if name in stretch.uses):
            begin, end = worked(own.start), worked(own.finish)
            first = bisect_left(load.finishes, timing.project_time.reach(begin - longest))
            last = timing.project_time.leave(end + longest)
            near = [(one.start, one.finish, one.task) for one in load.held[first:] if one.start <= last]
            for start, finish, other in reversed(past + near):
                theirs = timing.settings[other]
                if theirs < 0 or not (table[theirs][setting] or table[setting][theirs]):
                    continue
                follows = finish <= own.start and begin - worked(finish) >= table[theirs][setting]
                if not (follows or (own.finish <= start and worked(start) - end >= table[setting][theirs])):
                    return other
        return None

    def _holds(self, task: int, name: str) -> bool:
        return any(name in stretch.uses for stretch in self._stretches[task])

    def _held(self, task: int, resource: str, holders: Sequence[int]) -> Reason:
        return Reason(kind="resource", resource=resource, tasks=tuple(self._name(task, other) for other in holders))

    def _name(self, task: int, other: int) -> str:
        """The other task, as `task` would name it in `after`."""
        network = self._network
        same_project = network.project_of[other] == network.project_of[task]
        return network.tasks[other].id if same_project else network.full_names[other]


def _further_use(name: str, own: Sequence[Stretch], moved: Sequence[Stretch]) -> Iterator[tuple[int, int, int]]:
    """The spans in which the moved task holds more of a resource than it does now, and how much more."""
    signed = ((sign, stretch) for sign, stretches in ((-1, own), (1, moved)) for stretch in stretches)
    steps = stacked((start, finish, sign * uses.get(name, 0)) for sign, (_, start, finish, uses) in signed)
    return ((start, finish, amount) for (start, amount), (finish, _) in pairwise(steps) if amount > 0)
