"""From a task's duration or work, its uses and its modes to `ExecutionMode`s, and from `split` to its limits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from evosched.model._errors import InputError, listing, owned_by, quote
from evosched.model._limits import MAX_STRETCHES, MAX_TEAM_SIZES
from evosched.model.project._entries import Demand, TeamRange
from evosched.model.project._placement import ExecutionMode, PartialDemand, SplitLimits, stacked
from evosched.model.project._scale import TOLERANCE, Scale
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import ALWAYS, WorkTime


class ModeBuilder:
    """Builds each task's modes. `stretches` counts the working time of all the calendars that it has combined."""

    def __init__(self, timing: Timing, scale: Scale) -> None:
        self._timing, self._scale, self.stretches = timing, scale, 0
        self._common: dict[frozenset[WorkTime], WorkTime] = {}

    def of_task(self, number: int) -> tuple[ExecutionMode, ...]:
        tasks = self._timing.outline.tasks
        task, found = tasks.tasks[number], list[ExecutionMode]()
        given = vars(task).get("modes", ())
        if not given and task.duration is None and task.work is None:
            raise tasks.error(number, "duration is missing", "duration")
        path: tuple[str | int, ...] = ()
        try:
            own = self._scale.work_time(task, self._timing.project_time)
            for at, entry in enumerate(given):
                path, name = ("modes", at), entry.id or str(at + 1)
                found += (mode._replace(id=name, source=at) for mode in self._of_entry(task, entry, own))
            return tuple(found or self._of_entry(task, task, own))
        except InputError as error:
            raise tasks.error(number, error.cause, *path, *error.path) from None

    def _of_entry(self, task: Any, entry: Any, own: WorkTime) -> list[ExecutionMode]:
        """The modes that a task, or one of its `modes` in the file, gives: one for each size of its team."""
        uses = vars(entry).get("uses", {})
        if entry.work is None:
            duration, elapsed = self._scale.length(entry.duration)
            return [self._mode(task, entry, uses, duration, ALWAYS if elapsed else own)]
        work, elapsed = self._scale.seconds(entry.work)
        if elapsed:
            raise InputError(f"work is working time, so it cannot be {quote(entry.work)}", ("work",))
        resource, sizes = self._team_sizes(entry, uses)
        found: list[ExecutionMode] = []
        for team in sizes:
            duration = math.ceil((work / (team or 1) - TOLERANCE) / self._scale.tick)
            if found and any(self._beyond(use, duration) for use in uses.values() if isinstance(use, tuple)):
                remark = "teams that would finish before a demand's 'from' or 'until' are left out"
                self._timing.note_on(task.id, remark)
                break
            if len(sizes) == 1 and duration * self._scale.tick > work / (team or 1) + TOLERANCE:
                self._timing.note_on(task.id, f"work is rounded up to whole steps of {self._timing.lasting(1)}")
            amounts = {**uses, resource: team} if resource else uses
            found.append(self._mode(task, entry, amounts, duration, own)._replace(team=team))
        return found

    def _team_sizes(self, entry: Any, uses: dict[str, Any]) -> tuple[str, Sequence[float | None]]:
        """The resource with a range, if one has, and the sizes that the team can have."""
        resources = self._timing.resources
        needs = vars(entry).get("needs", {})
        ranges = [name for name, use in (*uses.items(), *needs.items()) if isinstance(use, TeamRange)]
        if len(ranges) > 1:
            cause = f"only one resource can have a range of team sizes, but {listing(map(quote, ranges))} have"
            raise InputError(cause, ("uses" if ranges[1] in uses else "needs", ranges[1]))
        if ranges and isinstance(given := needs.get(ranges[0]), TeamRange):
            return "", range(given.min, max(given.min, min(given.max, len(self._timing.workers))) + 1)
        if ranges:
            name, given = ranges[0], uses[ranges[0]]
            if not resources[name].steps:
                raise InputError(f"{quote(name)} has no capacity, so it cannot be a team", ("uses", name))
            most = max(given.min, min(given.max, resources[name].most // resources[name].scale))
            if most - given.min >= MAX_TEAM_SIZES:
                cause = f"{most - given.min + 1:,} team sizes are beyond the limit of {MAX_TEAM_SIZES:,}"
                raise InputError(cause, ("uses", name))
            return name, range(given.min, most + 1)
        if headcount := sum(needs.values()):
            return "", [headcount]
        amounts = {use for name, use in uses.items() if use and resources[name].steps and not isinstance(use, tuple)}
        if len(amounts) > 1:
            cause = "it is not clear which resource does the 'work'; give that one a range, such as {min: 2, max: 2}"
            raise InputError(cause, ("uses",))
        return "", [*amounts] or [None]

    def _mode(self, task: Any, entry: Any, amounts: dict[str, Any], duration: int, own: WorkTime) -> ExecutionMode:
        uses, spends, cost = {}, {}, task.cost + (entry is not task and entry.cost)
        calendars, resources, partial = [own], self._timing.resources, list[PartialDemand]()
        for name, amount in amounts.items():
            limits, ticks = resources[name], duration
            if isinstance(amount, TeamRange):
                raise InputError("a range of team sizes needs 'work' in place of 'duration'", ("uses", name))
            if isinstance(amount, tuple):
                parts = self._parts(name, amount, duration, entry)
                if parts and parts[0].until - parts[0].since == duration:
                    uses[name] = parts[0].amount
                else:
                    partial += parts
                amount = sum(demand.amount for demand in amount)
                load = sum(part.amount * (part.until - part.since) for part in parts)
                ticks = amount and load / limits.scale / amount
            elif amount and duration and limits.steps:
                uses[name] = round(amount * limits.scale)
            if not amount:
                continue
            if limits.budget is not None:
                spends[name] = round(amount * limits.scale)
            if limits.rate:
                cost += limits.rate * amount * (ticks / self._timing.scale if limits.steps else 1)
            calendars.append(limits.calendar)
        calendars += [resources[name].calendar for name in vars(task).get("staff", ())]
        calendar = self._together(calendars) if duration or task.remaining else ALWAYS
        return ExecutionMode(None, duration, uses, spends, cost, calendar, tuple(partial), unbroken=task.unbroken)

    def _parts(self, name: str, demands: Sequence[Demand], duration: int, entry: Any) -> list[PartialDemand]:
        """Demands on one resource as parts that do not overlap. Where they do overlap, their amounts add up."""
        limits = self._timing.resources[name]
        if not limits.steps:
            raise InputError(f"{quote(name)} has no capacity, so it cannot be held for a while", ("uses", name))
        spans = []
        for number, demand in enumerate(demands):
            with owned_by(f"its demand on {quote(name)}", ("uses", name, number)):
                spans.append((*self._span(demand, duration, entry), round(demand.amount * limits.scale)))
        steps = pairwise(stacked(spans))
        return [PartialDemand(name, amount, since, until) for (since, amount), (until, _) in steps if amount]

    def _span(self, demand: Demand, duration: int, entry: Any) -> tuple[int, int]:
        scale, given = self._scale, (demand.since, demand.until or 0)
        elapsed = entry.duration is not None and scale.seconds(entry.duration)[1]
        if any(seconds and own != elapsed for seconds, own in map(scale.seconds, given)):
            raise InputError(f"'from' and 'until' must be {'elapsed' if elapsed else 'working'} time, as the task is")
        if demand.until is not None and scale.seconds(demand.until)[0] <= scale.seconds(demand.since)[0]:
            raise InputError(f"from {demand.since} until {demand.until} is no time at all")
        if self._beyond((demand,), duration):
            span = f"from {demand.since}" + f" until {demand.until}" * (demand.until is not None)
            raise InputError(f"{span} lies outside the task, which takes {self._timing.lasting(duration)}")
        return scale.length(demand.since)[0], duration if demand.until is None else scale.length(demand.until)[0]

    def _beyond(self, demands: Sequence[Demand], duration: int) -> bool:
        seconds, end = self._scale.seconds, duration * self._scale.tick
        return any(
            (one.since and seconds(one.since)[0] > end - TOLERANCE) or seconds(one.until or 0)[0] > end + TOLERANCE
            for one in demands
        )

    def _together(self, calendars: list[WorkTime]) -> WorkTime:
        key = frozenset(calendars) - {ALWAYS}
        if not key:
            return ALWAYS
        if key not in self._common:
            self._common[key] = WorkTime.common(key) if len(key) > 1 else next(iter(key))
            self.stretches += len(self._common[key].begins)
        if self.stretches > MAX_STRETCHES:
            raise InputError(
                f"the tasks up to this one combine calendars in {len(self._common):,} ways, which pass the limit of "
                f"{MAX_STRETCHES:,} stretches of work; give elapsed lengths in whole days, or use fewer calendars"
            )
        return self._common[key]


def add_splits(timing: Timing, scale: Scale, numbers: Sequence[int]) -> None:
    """Convert the `split` of the entries in `numbers`. A task that has started goes on in one piece."""
    entries = timing.outline.entries
    for number in numbers:
        if (split := entries.tasks[number].split) is None:
            continue
        (task,) = timing.outline.members[number]
        with timing.outline.reading(number, "split", "shortest"):
            ticks, elapsed = (timing.scale, False) if split.shortest is None else scale.length(split.shortest)
            duration = entries.tasks[number].duration
            if elapsed and not (duration and scale.seconds(duration)[1]):
                raise InputError("must be working time, as the task is")
        shortest = max(ticks, 1)
        pieces = min(split.pieces, max(mode.duration for mode in timing.modes[task]) // shortest)
        if pieces > 1 and task not in timing.started:
            timing.splits[task] = SplitLimits(pieces, shortest)


def excuse_days_off(timing: Timing) -> None:
    """The project's own days off are no pause, even where something else works on them.

    An unbroken task has to fit into one stretch of its calendar. So a task that could pause only on those days is no
    longer marked as unbroken.
    """
    if timing.project_time is ALWAYS:
        return
    outline = timing.outline
    tasks, crews = list(outline.tasks.tasks), [it.calendar for it in timing.workers.values()]
    for number, task in enumerate(tasks):
        if not task.unbroken:
            continue
        calendars = (*crews, *(mode.calendar for mode in timing.modes[number]))
        if all(one.covers(timing.project_time) for one in calendars):
            tasks[number] = task.model_copy(update={"unbroken": False})
            timing.modes[number] = tuple(mode._replace(unbroken=False) for mode in timing.modes[number])
        else:
            cause = "some work or elapsed time goes on while the project rests"
            timing.note_on(task.id, f"{cause}, so these unbroken tasks do not span that time either")
    outline.tasks = replace(outline.tasks, tasks=tuple(tasks))
