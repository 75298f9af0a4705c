"""An instance as the arrays that kernels read, and what its links mean for a vector of start times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evosched.core import NEVER, Calendars, Links, Numbering
from evosched.core.compiler import inlined, routine
from evosched.model.project import ALWAYS, Arc, WorkTime, earliest_finishes, earliest_starts, tails_of, timing_of
from evosched.model.robust import RobustInstance, Work, buffer_weights

# An arc from a summary's start has a row for each of its sources, and only the one that asks least must hold.
SOURCE, TARGET, FROM_FINISH, TO_FINISH, LAG, CALENDAR, SOURCES, IS_LAST = range(8)


class TimeRules(NamedTuple):
    """The links and calendars of some nodes, for times that may lie between ticks. Calendar 0 always works."""

    predecessors: Links  # by finish-to-start links without a lag
    successors: Links
    arcs: np.ndarray  # all other links, in the columns above
    entering: Links  # each node's rows of `arcs`
    leaving: Links
    calendars: Calendars
    calendar: np.ndarray  # each node's
    project_calendar: int

    @classmethod
    def of(cls, work: Work, arcs: Sequence[Arc], calendars: Sequence[WorkTime]) -> "TimeRules":
        numbers, rows = Numbering({ALWAYS: 0}), list[tuple[int, ...]]()
        before, after, entering, leaving = ([dict[int, None]() for _ in calendars] for _ in range(4))
        for arc in arcs:
            if arc.plain and len(arc.sources) == 1:
                before[arc.target][arc.sources[0]] = after[arc.sources[0]][arc.target] = None
                continue
            terms = arc.target, arc.from_finish, arc.to_finish, arc.lag, numbers[arc.calendar], len(arc.sources)
            for source in arc.sources:
                entering[arc.target][len(rows)] = leaving[source][len(rows)] = None
                rows.append((source, *terms, source == arc.sources[-1]))
        own, project = np.array([numbers[calendar] for calendar in calendars]), numbers[work.timing.project_time]
        # Time runs only forwards here, so the calendars need no mirror image.
        lines = list(map(work.endless, numbers))
        columns = zip(*((line.begins, line.ends, line.before[:-1]) for line in lines), strict=True)
        first = np.cumsum([0, *(len(line.begins) for line in lines)]).astype(np.uint32)
        plain = Links.of(list(map(list, before))), Links.of(list(map(list, after)))
        further = Links.of(list(map(list, entering))), Links.of(list(map(list, leaving)))
        begins, ends, worked = map(np.concatenate, columns)
        working = Calendars(first, begins, ends, worked, np.zeros((0, 0), np.uint32))
        return cls(*plain, np.array(rows, np.int64).reshape(-1, 8), *further, working, own, project)

    @inlined
    def stretch(self, calendar: int, time: float) -> tuple[float, float]:
        """The rest of the working stretch at `time`, or the next one."""
        if calendar == 0:
            return time, math.inf
        at = self.calendars.stretch_at(calendar, time)
        return max(float(self.calendars.begin[at]), time), float(self.calendars.end[at])

    @routine
    def worked(self, calendar: int, time: float) -> float:
        if calendar == 0:
            return time
        at = self.calendars.stretch_at(calendar, time)
        return float(self.calendars.before[at] + max(time - self.calendars.begin[at], 0.0))

    @routine
    def after(self, calendar: int, time: float, length: float) -> float:
        """The first time at which `length` more is worked than at `time`."""
        if calendar == 0 or time == math.inf:
            return time + length
        total = self.worked(calendar, time) + length
        whole = math.ceil(total)
        return float(self.calendars.reach(calendar, whole) - (whole - total)) if total > 0 else 0.0

    @inlined
    def latest_before(self, calendar: int, time: int, length: int) -> int:
        """The last tick from which at least `length` is worked until `time`."""
        return int(self.after(calendar, float(time), 1.0 - length)) - 1


class Tables(NamedTuple):
    """Times are ticks. The planned end is one more task, the last, of no duration.

    The switch `general` is set where a plan must keep more than finish-to-start links and steady capacities.
    """

    duration: np.ndarray
    earliest: np.ndarray  # the critical-path window runs from here to the end less `tail`
    tail: np.ndarray
    latest: np.ndarray  # the last start that a task's window allows
    finish_by: np.ndarray  # no buffer reaches beyond this
    rules: TimeRules  # a task with no other successor has the end
    order: np.ndarray  # topological
    weight: np.ndarray  # what a tick of the task's buffer adds to the robustness
    deadline: int
    horizon: int  # no plan reaches beyond it
    scale: float  # ticks in a period
    hold: bool
    general: bool

    @classmethod
    def of(cls, instance: RobustInstance) -> "Tables":
        work, timing, size = instance._work, timing_of(instance), len(instance.network)
        durations, earliest = np.array(instance.durations), earliest_starts(instance)
        latest = np.minimum(timing.latest_start, timing.latest_finish - durations)
        latest[list(timing.started)] = [earliest[task] for task in timing.started]
        followed = {arc.sources[0] for arc in timing.arcs if arc.plain}
        arcs = [*timing.arcs, *(Arc((task,), size) for task in range(size) if task not in followed)]
        calendars = [ALWAYS if task in timing.started else mode.calendar for task, mode in enumerate(work.modes)]
        times = (
            [*durations, 0],
            [*earliest, max(earliest_finishes(instance))],
            [*(tails_of(instance) + durations), 0],
            [*latest, NEVER],
            [*timing_of(instance._certain).latest_finish, NEVER],
        )
        duration, first, tail, last, finish_by = np.minimum(times, NEVER).astype(np.int32)
        return cls(
            *(duration, first, tail, last, finish_by),
            rules=TimeRules.of(work, arcs, [*calendars, ALWAYS]),
            order=np.array([*work.order, size], np.uint32),
            weight=np.append(buffer_weights(instance), 0) / timing.scale,
            deadline=instance._last_end,
            horizon=max(instance._last_end, instance.horizon),
            scale=float(timing.scale),
            hold=instance.hold_resources,
            general=instance._work.general,
        )


@inlined
def finish_of(tables: Tables, task: int, start: int) -> int:
    """The task's finish, if it starts in its last working tick up to `start`."""
    if tables.general:
        return int(tables.rules.after(tables.rules.calendar[task], start + 1.0, tables.duration[task] - 1.0))
    return int(start + tables.duration[task])


@inlined
def arc_time(tables: Tables, starts: np.ndarray, row: int) -> int:
    """The earliest time that a row of `arcs` allows its target's start or finish."""
    arc = tables.rules.arcs[row]
    time = finish_of(tables, arc[SOURCE], starts[arc[SOURCE]]) if arc[FROM_FINISH] else starts[arc[SOURCE]]
    return int(tables.rules.after(arc[CALENDAR], float(time), float(arc[LAG])))


@inlined
def ready_time(tables: Tables, starts: np.ndarray, task: int) -> int:
    """The earliest start that the task's release and its links allow, while all other tasks stay."""
    time, rules, links = np.int64(tables.earliest[task]), tables.rules, tables.rules.predecessors
    for link in range(links.first[task], links.first[task + 1]):
        time = max(time, finish_of(tables, links.tasks[link], starts[links.tasks[link]]))
    if tables.general:
        least = NEVER
        for row in rules.entering.tasks[rules.entering.first[task] : rules.entering.first[task + 1]]:
            least = min(least, arc_time(tables, starts, row))
            if rules.arcs[row, IS_LAST]:
                if rules.arcs[row, TO_FINISH]:
                    least = int(rules.after(rules.calendar[task], least - 1.0, 1.0 - tables.duration[task]))
                time, least = max(time, least), NEVER  # type: ignore[arg-type]
    return int(time)


@inlined
def buffer_end(tables: Tables, starts: np.ndarray, task: int) -> int:
    """The latest finish that the task's links, its window and the end allow, while all other tasks stay."""
    time, links = np.int64(starts[-1]), tables.rules.successors
    for link in range(links.first[task], links.first[task + 1]):
        time = min(time, starts[links.tasks[link]])
    if tables.general:
        time = min(time, tables.finish_by[task], _arc_limit(tables, starts, task, 1))
    return int(time)


@routine
def _arc_limit(tables: Tables, starts: np.ndarray, task: int, from_finish: int) -> int:
    """The latest start or finish of a task that its further links allow."""
    time, rules = NEVER, tables.rules
    for row in rules.leaving.tasks[rules.leaving.first[task] : rules.leaving.first[task + 1]]:
        arc = rules.arcs[row]
        if arc[FROM_FINISH] == from_finish and arc[SOURCES] == 1:
            target = finish_of(tables, arc[TARGET], starts[arc[TARGET]]) if arc[TO_FINISH] else starts[arc[TARGET]]
            time = min(time, rules.latest_before(arc[CALENDAR], target, arc[LAG]))
    return time


@routine
def push_later(tables: Tables, starts: np.ndarray) -> None:
    """Move tasks later until the links hold."""
    for task in tables.order:
        starts[task] = max(starts[task], ready_time(tables, starts, task))
        if tables.general:
            working = tables.rules.stretch(tables.rules.calendar[task], float(starts[task]))[0]
            starts[task] = min(int(working), tables.horizon)


@routine
def push_earlier(tables: Tables, starts: np.ndarray) -> None:
    """Move tasks earlier until the links hold."""
    for position in range(len(starts) - 2, -1, -1):
        task = tables.order[position]
        finish, duration = buffer_end(tables, starts, task), tables.duration[task]
        if tables.general:
            start = min(starts[task], _arc_limit(tables, starts, task, 0))
            finish = min(finish, finish_of(tables, task, start))
            start = tables.rules.latest_before(tables.rules.calendar[task], finish, duration)
            starts[task] = max(start, tables.earliest[task])
        else:
            starts[task] = min(starts[task], finish - duration)
