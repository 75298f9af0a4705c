"""The part of a schedule that lies in a window of time, as a small project of its own."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from evosched.core import capacities, work_under_way
from evosched.model import Feature, InputError
from evosched.model.project import (
    ALWAYS,
    FAR,
    Arc,
    ExecutionMode,
    Placement,
    ResourceLimits,
    Timing,
    WorkTime,
    timing_of,
    with_timing,
)

_OF_THE_WHOLE = {Feature.SPLITS, Feature.PRIORITIES}  # a window's tasks are pieces already, and have no priorities


class Subproject:
    """Its time begins at `since`. A task that crosses an edge of the window is cut there, and keeps its mode.

    Links to tasks outside count only as release dates, so its best schedule is a proposal for the whole and no promise.

    Args:
        project: The whole project, with a task for each piece of a split one.
        modes: Each task's mode in the schedule.
        starts: Each task's start in the schedule.
        finishes: Each task's finish.
        since: The window's first tick.
        until: The tick at which it ends.

    Raises:
        InputError: The window has too few tasks.
    """

    def __init__(
        self,
        project: Any,
        modes: Sequence[ExecutionMode],
        starts: np.ndarray,
        finishes: np.ndarray,
        since: int,
        until: int,
    ) -> None:
        self._whole: Timing = timing_of(project)
        self._modes, self._starts, self._finishes, self._since, self._until = modes, starts, finishes, since, until
        inside = (starts < until) & ((finishes > since) | (starts >= since))
        inside[list(self._whole.started)] = False
        self.tasks: list[int] = np.flatnonzero(inside).tolist()  # each one's number in the whole project
        self.begun_before = starts[self.tasks] < since
        self._shifted = cache(self._shift)
        self.keeps_modes = [
            bool(starts[task] < since or finishes[task] > until or task in self._whole.splits) for task in self.tasks
        ]
        if len(self.tasks) < 2:
            raise InputError("the window has no tasks to put in order")
        self.instance = with_timing(project, self._timing())

    def plan(self) -> dict[int, Placement]:
        """Its part of the schedule that it was cut from."""
        plan, modes = {}, timing_of(self.instance).modes
        for at, (task, kept) in enumerate(zip(self.tasks, self.keeps_modes, strict=True)):
            span = max(int(self._starts[task]), self._since), min(int(self._finishes[task]), self._until)
            mode = modes[at][0 if kept else self._whole.modes[task].index(self._modes[task])]
            plan[at] = Placement(span[0] - self._since, span[1] - self._since, mode)
        return plan

    def _timing(self) -> Timing:
        whole, tasks, since = self._whole, self.tasks, self._since
        modes = [
            (self._cut(task),) if kept else tuple(map(self._with_shifted_calendar, whole.modes[task]))
            for task, kept in zip(tasks, self.keeps_modes, strict=True)
        ]
        arcs, release = self._arcs()
        longest_changeover = max(
            (max(map(max, one.changeover)) for one in whole.resources.values() if one.changeover), default=0
        )
        serial = sum(max(mode.duration for mode in own) + longest_changeover for own in modes)
        horizon = max(self._until - since, *release) + serial + sum(max(arc.lag, 0) for arc in arcs)
        outline = copy(whole.outline)
        outline.tasks = replace(
            outline.tasks,
            tasks=tuple(outline.tasks.tasks[task] for task in tasks),
            project_of=(0,) * len(tasks),
            paths=tuple(outline.tasks.paths[task] for task in tasks),
        )
        return Timing(
            *(outline, None, whole.tick, whole.scale, self._shifted(whole.project_time), whole.crewed),
            horizon=horizon,
            modes=modes,
            arcs=arcs,
            release=release,
            latest_start=[FAR] * len(tasks),
            latest_finish=[last - since * (last < FAR) for last in map(whole.latest_finish.__getitem__, tasks)],
            late=[False] * len(tasks),
            priority=[0] * len(tasks),
            settings=[whole.settings[task] for task in tasks] if whole.settings else [],
            resources={name: self._limits(name, horizon) for name in whole.resources},
            owners=whole.owners,
            features={feature: path for feature, path in whole.features.items() if feature not in _OF_THE_WHOLE},
        )

    def _arcs(self) -> tuple[list[Arc], list[int]]:
        """The arcs between instants in the window, and the release dates that those from before it amount to."""
        since, times = self._since, (self._starts.tolist(), self._finishes.tolist())
        number = {task: at for at, task in enumerate(self.tasks)}
        arcs, release = [], [max(self._whole.release[task] - since, 0) for task in self.tasks]
        for arc in self._whole.arcs:
            if arc.target not in number or not since <= times[arc.to_finish][arc.target] <= self._until:
                continue
            source = min(arc.sources, key=times[arc.from_finish].__getitem__)
            time, target = times[arc.from_finish][source], number[arc.target]
            if source in number and since <= time <= self._until:
                arcs.append(Arc((number[source],), target, *arc[2:5], self._shifted(arc.calendar)))
            elif time <= self._until and not arc.to_finish:
                release[target] = max(release[target], arc.earliest(time) - since)
        return arcs, release

    def _cut(self, task: int) -> ExecutionMode:
        """The work that the task does in the window. Its budgets are spent outside."""
        mode, start = self._modes[task], int(self._starts[task])
        done = mode.calendar.worked(max(start, self._since)) - mode.calendar.worked(start)
        work = mode.calendar.worked(min(int(self._finishes[task]), self._until)) - mode.calendar.worked(start) - done
        parts = (
            part._replace(since=max(part.since - done, 0), until=min(part.until - done, work)) for part in mode.partial
        )
        partial = tuple(part for part in parts if part.since < part.until)
        return self._with_shifted_calendar(mode._replace(duration=work, spends={}, partial=partial))

    def _limits(self, name: str, horizon: int) -> ResourceLimits:
        """What work under way leaves of a capacity, and what the other tasks leave of a budget."""
        limits = self._whole.resources[name]
        if limits.budget is not None:
            free = {task for task, kept in zip(self.tasks, self.keeps_modes, strict=True) if not kept}
            spent = sum(mode.spends.get(name, 0) for task, mode in enumerate(self._modes) if task not in free)
            limits = limits._replace(budget=limits.budget - spent)
        if len(limits.steps) > 1 or (limits.steps and self._whole.started):
            room = (capacities(self._whole, name) - work_under_way(self._whole, name))[self._since :][:horizon].clip(0)
            changes = np.flatnonzero(np.diff(room, prepend=-1))
            limits = limits._replace(
                steps=[*zip(changes.tolist(), room[changes].tolist(), strict=True), (len(room), limits.most)]
            )
        return limits

    def _with_shifted_calendar(self, mode: ExecutionMode) -> ExecutionMode:
        return mode if mode.calendar is ALWAYS else mode._replace(calendar=self._shifted(mode.calendar))

    def _shift(self, calendar: WorkTime) -> WorkTime:
        if calendar is ALWAYS:
            return calendar
        ahead = calendar.ends > self._since
        ends = np.where(calendar.ends[ahead] < FAR, calendar.ends[ahead] - self._since, FAR)
        return WorkTime((calendar.begins[ahead] - self._since).clip(0), ends)
