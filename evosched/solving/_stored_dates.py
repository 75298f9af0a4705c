"""Checking a reading against the dates that the file's own tool computed.

Each task is scheduled by its links and calendars alone, from the stored dates of its predecessors. So a task is named
only if the difference arises at that task, and not because an earlier one differs.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from graphlib import CycleError, TopologicalSorter

from evosched.model.project import Placement, Stretch
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Arc, stretches_of
from evosched.model.project._worktime import FAR

_TOLERANCE = 120  # seconds. Tools round their durations and dates to minutes


def unexplained_tasks(instance: ProjectInstance, explained: Collection[str]) -> list[int]:
    """The tasks whose stored dates do not follow from what was read, for no cause that we know.

    Args:
        instance: The project as the file has it, with the stored dates as its baseline.
        explained: The ids of tasks for which the reader knows a cause.

    Returns:
        Their numbers.
    """
    timing, tasks = instance._timing, instance.network.tasks
    arcs: dict[int, list[Arc]] = defaultdict(list)
    for arc in timing.arcs:
        arcs[arc.target].append(arc)
    try:
        graph = {task: [source for arc in arcs[task] for source in arc.sources] for task in range(len(tasks))}
        order = tuple(TopologicalSorter(graph).static_order())
    except CycleError:
        order = instance.network.order
    times = list(zip(instance._earliest_starts, instance._earliest_finishes, strict=True))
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
    def __init__(self, instance: ProjectInstance) -> None:
        self._timing, self._tasks = instance._timing, instance.network.tasks
        self._earliest = instance._earliest_starts
        self._held: dict[str, list[Stretch]] = defaultdict(list)  # what the stored plan books of each resource
        for task, placed in self._timing.baseline_plan.items():
            for stretch in stretches_of(task, placed):
                for name in stretch.uses:
                    self._held[name].append(stretch)

    def agrees(self, task: int, span: tuple[int, int]) -> bool:
        """Whether a span is the stored one, as closely as the file gives that."""
        timing, entry, stored = self._timing, self._tasks[task], self._timing.baseline_plan[task]
        if span[1] >= FAR:
            return False
        if isinstance(entry.baseline, date) and not isinstance(entry.baseline, datetime):
            days = (timing.dates(*span, opens) for opens in (False, True))
            if any(
                (one.get("start_date"), one.get("finish_date")) == (entry.baseline, entry.baseline_finish)
                for one in days
            ):
                return True
        calendar = stored.mode.calendar if stored.mode.duration else timing.project_time
        gaps = (
            calendar.worked(a) - calendar.worked(b) for a, b in zip(span, (stored.start, stored.finish), strict=True)
        )
        return all(abs(gap) * timing.tick <= _TOLERANCE for gap in gaps)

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
        return any(self._waits_for(name, task, stored, earliest) for name in stored.mode.peaks)

    def _waits_for(self, name: str, task: int, stored: Placement, earliest: int) -> bool:
        """Whether the tool levelled the task: it fits the resource where it is stored, and would not have before."""
        steps, amount = self._timing.resources[name].steps, stored.mode.peaks[name]
        others = [one for one in self._held[name] if one.task != task and earliest < one.finish]
        others = [one for one in others if one.start < stored.finish]

        def overloads(since: int, until: int) -> bool:
            ticks = {since, *(one.start for one in others), *(tick for tick, _ in steps)}
            return any(
                amount + sum(one.uses[name] for one in others if one.start <= tick < one.finish)
                > next(capacity for begin, capacity in reversed(steps) if begin <= tick)
                for tick in ticks
                if since <= tick < until
            )

        return overloads(earliest, stored.start) and (
            bool(stored.mode.partial) or not overloads(stored.start, stored.finish)
        )
