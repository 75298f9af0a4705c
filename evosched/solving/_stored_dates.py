"""Checking a reading against the dates that the file's own tool computed.

Each task is scheduled by its links and calendars alone, from the stored dates of its predecessors. So a task is named
only if the difference arises at that task, and not because an earlier one differs.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from graphlib import CycleError, TopologicalSorter

from evosched.model.project import (
    FAR,
    Arc,
    ProjectInstance,
    earliest_finishes,
    earliest_starts,
    stacked,
    stretches_of,
    timing_of,
)

_TOLERANCE = 120  # seconds. Tools round their durations and dates to minutes


def unexplained_tasks(instance: ProjectInstance, explained: Collection[str]) -> list[int]:
    """The tasks whose stored dates do not follow from what was read, for no cause that we know.

    Args:
        instance: The project as the file has it, with the stored dates as its baseline.
        explained: The ids of tasks for which the reader knows a cause.

    Returns:
        Their numbers.
    """
    timing, tasks = timing_of(instance), instance.network.tasks
    arcs: dict[int, list[Arc]] = defaultdict(list)
    for arc in timing.arcs:
        arcs[arc.target].append(arc)
    try:
        graph = {task: [source for arc in arcs[task] for source in arc.sources] for task in range(len(tasks))}
        order = tuple(TopologicalSorter(graph).static_order())
    except CycleError:
        order = instance.network.order
    times = list(zip(earliest_starts(instance), earliest_finishes(instance), strict=True))
    comparison, found = _Comparison(instance), []
    for task in order:
        stored = timing.baseline_plan.get(task)
        if task in timing.started:
            times[task] = times[task][0], stored.finish if stored and timing.started[task].stretches else times[task][1]
            continue
        mode, floors = stored.mode if stored else timing.modes[task][0], [timing.release[task], 0]
        for arc in arcs[task]:
            earliest = arc.earliest(min(times[source][arc.from_finish] for source in arc.sources))
            floors[arc.to_finish] = max(floors[arc.to_finish], earliest)
        span = mode.calendar.span(max(floors[0], mode.calendar.ready_for(floors[1], mode.duration)), mode.duration)
        times[task] = span
        if stored and not comparison.agrees(task, span):
            times[task] = stored.start, stored.finish
            if tasks[task].id not in explained and not comparison.has_cause(task, span[0]):
                found.append(task)
    return sorted(found)


class _Comparison:
    """Sets the dates that we compute against the stored ones."""

    def __init__(self, instance: ProjectInstance) -> None:
        self._timing, self._tasks = timing_of(instance), instance.network.tasks
        self._earliest = earliest_starts(instance)
        taken: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for task, placed in self._timing.baseline_plan.items():
            for stretch in stretches_of(task, placed):
                for name, amount in stretch.uses.items():
                    taken[name].append((stretch.start, stretch.finish, -amount))
        # What the stored plan leaves of each resource, as steps of a tick and a level.
        self._spare = {name: stacked(taken[name], limits.steps) for name, limits in self._timing.resources.items()}

    def agrees(self, task: int, span: tuple[int, int]) -> bool:
        """Whether a span is the stored one, as closely as the file gives that."""
        timing, entry, stored = self._timing, self._tasks[task], self._timing.baseline_plan[task]
        if span[1] >= FAR:
            return False
        if isinstance(entry.baseline, date) and not isinstance(entry.baseline, datetime):
            days = [timing.dates(*span, opens) for opens in (False, True)]
            stored_days = {"start_date": entry.baseline, "finish_date": entry.baseline_finish}
            if any(stored_days.items() <= one.items() for one in days):
                return True
        calendar = stored.mode.calendar if stored.mode.duration else timing.project_time
        pairs = zip(span, (stored.start, stored.finish), strict=True)
        return all(abs(calendar.worked(a) - calendar.worked(b)) * timing.tick <= _TOLERANCE for a, b in pairs)

    def has_cause(self, task: int, earliest: int) -> bool:
        """Whether the task is overtaken by the status date, or is as long as stored and was delayed on purpose."""
        timing, stored = self._timing, self._timing.baseline_plan[task]
        if stored.start < timing.now:
            return True
        if stored.start < earliest:
            return False
        # A date alone leaves open when on that day it starts, but then it ends no later than the day does.
        starts = {stored.start, stored.mode.calendar.ready_for(stored.finish, stored.mode.duration)}
        if not any(self.agrees(task, stored.mode.calendar.span(start, stored.mode.duration)) for start in starts):
            return False
        if timing.late[task] or stored.start == self._earliest[task]:  # which also waits for a limit to rise
            return True
        # The tool has levelled a task that fits a resource where it is stored, and would not have fitted before.
        return any(
            self._least_spare(name, earliest, stored.start) < amount
            and self._least_spare(name, stored.start, stored.finish) >= 0
            for name, amount in stored.mode.peaks.items()
        )

    def _least_spare(self, name: str, since: int, until: int) -> float:
        steps = self._spare[name]
        within = steps[bisect_right(steps, (since, math.inf)) - 1 : bisect_left(steps, (until,))]
        return min((level for _, level in within), default=math.inf)
